//! Burnside's sum by cycle type, as a step to be shown.

use itertools::Itertools;
use num_bigint::BigInt;
use num_rational::BigRational;

use super::commands::FirstOrder;
use crate::candidate::{Goal, Task};
use crate::error::{Result, unless_too_hard};
use crate::exact::{fixed_weight, writing_seconds};
use crate::logic::{CycleType, Problem};
use crate::number::{Arithmetic, BigBall, BigBalls, Value};
use crate::report::{Math, Rewrite, Step};
use crate::theory::Lowered;
use crate::tuning::{PREVIEW_BUDGET, SHOWN_CYCLE_TYPES, SHOWN_RENAMED};

impl FirstOrder<'_> {
    /// Burnside's sum, with its terms if they are few and soon found.
    pub(super) fn burnside_step(&self, lowered: &Lowered, is_settled: bool) -> Result<Step> {
        let lines = if is_settled { unless_too_hard(self.burnside_sum(lowered))?.flatten() } else { None };
        let terms = match lines {
            Some(_) => {
                "Each line has the lengths of the cycles (2² 1 is two swaps and an element that stays), and then \
                 the number of such renamings times the weight of the models that one of them leaves unchanged."
            }
            None => "At a smaller size, the sum is written out here.",
        };
        let explanation = format!(
            "The weight of the classes is the mean, over all renamings, of the weight of the models that a renaming \
             leaves unchanged. That depends only on its cycle type. {terms} The identity leaves every model \
             unchanged, so its term is the labelled count. Any further steps are those of that count."
        );
        Ok(Step { title: "Burnside's lemma".into(), explanation, lines: lines.unwrap_or_default() })
    }

    fn burnside_sum(&self, Lowered { problem, sizes }: &Lowered) -> Result<Option<Vec<Rewrite>>> {
        let (renaming, fine) = (&problem.renaming, BigBalls::FINE);
        let types = CycleType::number(renaming, sizes);
        if types > SHOWN_CYCLE_TYPES || renaming.sorts.iter().any(|&sort| sizes[sort] > SHOWN_RENAMED) {
            return Ok(None);
        }
        let (task, control) =
            (Task { problem, sizes, goal: Goal::Count }, self.control.within(PREVIEW_BUDGET));
        if writing_seconds(task) > control.budget() {
            return Ok(None);
        }
        let order = BigInt::from(renaming.order(sizes));
        let (mut lines, mut exact, mut real) = (Vec::new(), BigRational::default(), BigBall::ZERO);
        for cycle_type in CycleType::all(renaming, sizes) {
            let changes_order = |(sort, lengths): &(_, Vec<usize>)| {
                Some(*sort) == problem.ordered_sort() && lengths.iter().any(|&length| length > 1)
            };
            let weight = match cycle_type.0.iter().any(changes_order) {
                true => Value::Exact(BigRational::default()),
                false => fixed_weight(&cycle_type, task, &control.within(PREVIEW_BUDGET / types.sqrt()))?,
            };
            let renamings = BigRational::from(&order / BigInt::from(cycle_type.centraliser()));
            let term = Math::rational(&renamings).then(" × ", " \\times ").and(Math::value(&weight));
            lines.push(Rewrite { before: vec![cycles(&cycle_type, problem)], after: vec![term] });
            real = fine.add(&real, &fine.mul(&weight.ball(), &fine.scalar(&renamings.clone().into())));
            if let Value::Exact(weight) = weight {
                exact += weight * renamings;
            }
        }
        let order = BigRational::from(order);
        let mean = match problem.is_rational() {
            true => Math::rational(&(exact / &order)),
            false if real.sure_bits() < 20.0 && !real.is_zero() => return Ok(None),
            false => Math::rounded(&fine.mul(&real, &fine.scalar(&order.recip().into())).sure_decimal()),
        };
        let sum = Math::words("the sum").then(" / ", " \\,/\\, ").and(Math::rational(&order));
        lines.push(Rewrite { before: vec![sum], after: vec![mean] });
        Ok(Some(lines))
    }
}

/// Such as `2² 1`, after the name of each sort if there are several.
fn cycles(cycle_type: &CycleType, problem: &Problem) -> Math {
    let of_sort = |(sort, lengths): &(usize, Vec<usize>)| {
        let powers = lengths.iter().dedup_with_count().map(|(times, length)| Math::power(*length, times));
        let powers = if lengths.is_empty() {
            Math::words("identity")
        } else {
            Math::joined(powers, " ", "\\enspace ")
        };
        let name = (problem.sorts.len() > 1).then(|| Math::name(&problem.sorts[*sort].name));
        Math::joined(name.into_iter().chain([powers]), ": ", " \\colon ")
    };
    Math::joined(cycle_type.0.iter().map(of_sort), ", ", ",\\ ")
}
