//! Counts at many values of the parameters: a sequence in n, and a table in n and k.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use itertools::Itertools;

use super::commands::FirstOrder;
use crate::candidate::{Goal, Solver};
use crate::control::Control;
use crate::error::{Error, Result, unless_too_hard};
use crate::number::Value;
use crate::options::Engine;
use crate::report::{Entry, Row, Term};
use crate::theory::{Lowered, Parameters, lower};
use crate::tuning::{SLOW_TERM, TABLE_ENTRY_BYTES};

impl FirstOrder<'_> {
    /// The values of n in `what`.
    fn range(&self, what: &str, k: Option<usize>) -> Result<RangeInclusive<usize>> {
        let least =
            self.theory.least_n(k).ok_or_else(|| Error::input("there is no domain whose size could vary"))?;
        let first = self.options.from.unwrap_or(least);
        let last = self.options.to.ok_or_else(|| Error::input(format!("a {what} needs its last n")))?;
        if last < first {
            return Err(Error::input(format!("the {what} would start at {first}, after its end at {last}")));
        }
        Ok(first..=last)
    }

    /// One lifted plan serves a long stretch of terms, and a few of them at a time share each sum.
    pub fn sequence(&self, emit: &mut dyn FnMut(Term)) -> Result<()> {
        let Self { theory, options, control } = *self;
        let k = theory.with_defaults(Parameters { n: None, k: options.k }).k;
        let (mut next, last) = self.range("sequence", k)?.into_inner();
        let values = |n| theory.values(Parameters { n: Some(n), k });
        values(next).and(values(last))?;
        let is_uniform = theory.is_uniform_in_n();
        while next <= last {
            let is_alone = !is_uniform || values(next)?.sizes[0] <= 1;
            let end = if is_alone { next } else { last.min((2 * next).max(128)) };
            let (largest, mut is_slow) = (lower(theory, &values(end)?, control)?, false);
            let mut shared = self.plan(&largest, Goal::Count)?;
            while next <= end {
                let is_shared = next == end || shared.summary().is_ok_and(|s| s.engine == Engine::Lifted);
                let more = if is_shared && !is_slow { (next / 4).clamp(2, 64) } else { 0 };
                let runs: Vec<_> =
                    (next..=end.min(next + more)).map(values).map_ok(|v| v.sizes).try_collect()?;
                let started = control.elapsed();
                let (values, plan) = if is_shared {
                    shared.run(|solver: &mut dyn Solver, control: &Control| solver.count(&runs, control))?
                } else {
                    let alone = Lowered { problem: Cow::Borrowed(&largest.problem), sizes: runs[0].clone() };
                    self.value(&alone).map(|(value, plan)| (vec![value], plan))?
                };
                for value in values {
                    let (count, decimal) = (value.print(control)?, value.decimal());
                    emit(Term { n: next, count, decimal, engine: plan.engine });
                    next += 1;
                }
                is_slow = control.elapsed() - started > SLOW_TERM * runs.len() as f64;
            }
        }
        Ok(())
    }

    pub fn table(&self, emit: &mut dyn FnMut(Row)) -> Result<()> {
        let (first, last) = (self.options.k_from.unwrap_or(0), self.options.k_to);
        if let Some(last) = last.filter(|&last| last < first) {
            return Err(Error::input(format!(
                "each row would start at k = {first}, after its end at k = {last}"
            )));
        }
        for n in self.range("table", Some(first))? {
            let ks = first..=last.unwrap_or(n);
            self.control.afford(TABLE_ENTRY_BYTES * ks.size_hint().0 as f64, "a row of the table")?;
            let ks = ks.collect_vec();
            let (values, engine) = self.row(n, &ks)?;
            let entry = |(k, value): (usize, Value)| {
                Ok(Entry { k, count: value.print(self.control)?, decimal: value.decimal() })
            };
            emit(Row { n, entries: ks.into_iter().zip(values).map(entry).collect::<Result<_>>()?, engine });
        }
        Ok(())
    }

    /// The count at each of `ks`: from one pass where k is only in cardinalities, and else one by one.
    fn row(&self, n: usize, ks: &[usize]) -> Result<(Vec<Value>, Engine)> {
        let Self { theory, control, .. } = *self;
        let lowered = |k| lower(theory, &theory.open_values(Parameters { n: Some(n), k })?, control);
        control.check()?;
        if ks.len() > 1 && theory.is_uniform_in_k() {
            let lowered = lowered(None)?;
            let row = self.plan(&lowered, Goal::Row(ks))?.run(|solver, control| solver.row(control));
            // A row keeps every degree up to its last k, so it may meet a limit that single counts do not.
            if let Some((values, plan)) = unless_too_hard(row)? {
                return Ok((values, plan.engine));
            }
        }
        let counts: Vec<_> = ks.iter().map(|&k| self.value(&lowered(Some(k))?)).try_collect()?;
        let is_ground = counts.iter().any(|(_, plan)| plan.engine == Engine::Ground);
        Ok((
            counts.into_iter().map(|(value, _)| value).collect(),
            if is_ground { Engine::Ground } else { Engine::Lifted },
        ))
    }
}
