//! Counting that is spelt with equalities. Each rule is matched in clause form, and ∃ as ¬∀¬, so that an
//! implication, a denial and a nested quantifier are all one spelling.
//!
//! | rule | written | becomes |
//! | --- | --- | --- |
//! | witnesses | ∀y₀…yₖ (φ(y₀) ∧ … ∧ φ(yₖ) → two of them are equal) | ∃≤k y φ(y) |
//! | closure | ∃y₁…yₖ (distinct ∧ φ(y₁) ∧ … ∧ φ(yₖ) ∧ ∀z (φ(z) → z is one of them)) | ∃=k z φ(z) |
//! | exception | ∀z (φ(z) → z = y) | ¬∃z φ(z) ∨ φ(y) ∧ ∃≤1 z φ(z) |

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::clause::{Clause, equalities, equated, renamed};
use super::factor::{Factor, Rule, Statement};
use super::scope::{disjuncts, is_wide, length, statements, universal};
use super::shape::Shape;
use crate::control::Control;
use crate::error::Result;
use crate::logic::*;
use crate::tuning::{MATCHED_LENGTH, MATCHING_STEPS};

pub fn recognise(factor: &mut Factor, control: &Control) -> Result<()> {
    for sentence in std::mem::take(&mut factor.problem.hard) {
        control.check()?;
        let Some(formula) = counted(&sentence.formula, &mut factor.problem, control) else {
            factor.problem.hard.push(sentence);
            continue;
        };
        let after = statements(&formula, &factor.problem);
        factor.note(
            Rule::Uniqueness,
            [Statement::hard(&sentence)],
            after.iter().cloned().map(Statement::Hard),
        );
        factor
            .problem
            .hard
            .extend(after.into_iter().map(|formula| Sentence { formula, span: sentence.span }));
    }
    for index in 0..factor.problem.soft.len() {
        control.check()?;
        let before = factor.problem.soft[index].clone();
        if let Some(formula) = counted(&before.formula, &mut factor.problem, control) {
            factor.problem.soft[index].formula = formula;
            let after = Statement::Soft(factor.problem.soft[index].clone());
            factor.note(Rule::Uniqueness, [Statement::Soft(before)], [after]);
        }
    }
    Ok(())
}

/// An equivalent formula with counting quantifiers for equalities, if that is a gain.
fn counted(formula: &Formula, problem: &mut Problem, control: &Control) -> Option<Formula> {
    if length(formula) > MATCHED_LENGTH || equalities(formula).is_empty() {
        return None;
    }
    let mut matcher = Matcher {
        problem,
        control,
        steps: MATCHING_STEPS,
        has_matched: false,
        opens_all: false,
        exceptions: 0,
    };
    // Each attempt goes further than the one before, and so leaves a longer formula.
    let mut rewritten = matcher.formula(formula)?;
    if !matcher.has_matched || is_wide(&rewritten) {
        matcher.opens_all = true;
        rewritten = matcher.formula(&rewritten).unwrap_or(rewritten);
    }
    if is_wide(&rewritten) {
        matcher.exceptions = 1;
        rewritten = matcher.formula(&rewritten).unwrap_or(rewritten);
    }
    let [was_wide, is_wide] = [formula, &rewritten].map(is_wide);
    (if was_wide == is_wide { matcher.has_matched } else { was_wide }).then_some(rewritten)
}

struct Matcher<'a> {
    problem: &'a mut Problem,
    control: &'a Control<'a>,
    /// Those that are left, one for each literal of each clause. Clause form can be exponentially long.
    steps: usize,
    has_matched: bool,
    /// Whether a subformula is taken apart even though it relates only two elements at once.
    opens_all: bool,
    /// The times that this rule may still be used. Each multiplies the cells by nine.
    exceptions: usize,
}

fn count(comparator: Comparator, bound: usize, witness: VariableId, body: Formula) -> Formula {
    body.quantify(Quantifier::Count(Counting::Compare(comparator, bound as u64)), &[witness])
}

/// The formula that holds where none of the `literals` does.
fn denied(literals: impl IntoIterator<Item = Formula>) -> Formula {
    Formula::and(literals.into_iter().map(|literal| !literal).collect())
}

fn mentions(literal: &Formula, variables: &[VariableId]) -> usize {
    literal.free_variables().iter().filter(|variable| variables.contains(variable)).count()
}

fn equates(literal: &Formula, variables: &[VariableId]) -> bool {
    equated(literal).is_some_and(|pair| pair.iter().all(|side| variables.contains(side)))
}

impl Matcher<'_> {
    /// Nothing if the steps run out, or if the work should stop.
    fn formula(&mut self, formula: &Formula) -> Option<Formula> {
        if equalities(formula).is_empty() {
            Some(formula.clone())
        } else if let Some(block) = universal(formula) {
            self.block(block)
        } else if let Some(block) = universal(&!formula.clone()) {
            Some(match self.block(block)? {
                Formula::Quantified(
                    Quantifier::Count(Counting::Compare(Comparator::AtMost, most)),
                    y,
                    body,
                ) => count(Comparator::AtLeast, most as usize + 1, y, *body),
                other => !other,
            })
        } else {
            formula.try_map(|child| self.formula(child).ok_or(())).ok()
        }
    }

    /// ∀`variable` `body` as a conjunction of clauses, in which no rule matches any more.
    fn block(&mut self, (variable, body): (VariableId, Formula)) -> Option<Formula> {
        let whole = Clause { variables: vec![variable], literals: disjuncts(&body) };
        let (mut open, mut done) = (vec![(whole, false)], Vec::new());
        while let Some((mut clause, has_looked_inside)) = open.pop() {
            self.steps = self.steps.checked_sub(1 + clause.literals.len())?;
            self.control.check().ok()?;
            if clause.resolve_equality() {
                open.push((clause, has_looked_inside));
            } else if let Some(matched) = self.closure(&clause).or_else(|| self.witnesses(&clause)) {
                self.has_matched = true;
                open.push((matched, has_looked_inside));
            } else if let Some(parts) = clause.opened(self.opens_all, self.problem) {
                open.extend(parts.into_iter().rev().map(|part| (part, has_looked_inside)));
            } else if let Some(matched) = (self.exceptions > 0).then(|| exception(&clause)).flatten() {
                self.exceptions -= 1;
                open.push((matched, has_looked_inside));
            } else if has_looked_inside {
                done.push(clause.formula());
            } else {
                let literals: Option<Vec<_>> =
                    clause.literals.iter().map(|literal| self.formula(literal)).collect();
                open.push((
                    Clause { literals: literals?.iter().flat_map(disjuncts).collect(), ..clause },
                    true,
                ));
            }
        }
        Some(Formula::and(done))
    }

    /// What these literals say of `witness`.
    fn shapes<'f>(
        &self,
        literals: impl Iterator<Item = &'f Formula>,
        witness: VariableId,
    ) -> BTreeSet<Shape> {
        let own = literals.filter(|literal| mentions(literal, &[witness]) > 0);
        own.map(|literal| Shape::of(literal, &[witness], self.problem)).collect()
    }

    fn witnesses(&self, clause: &Clause) -> Option<Clause> {
        // Two witnesses meet in their equality, and nowhere else.
        let mut meetings = FxHashMap::<(VariableId, VariableId), bool>::default();
        for literal in &clause.literals {
            for pair in literal.free_variables().into_iter().tuple_combinations() {
                *meetings.entry(pair).or_insert(true) &= equated(literal).is_some();
            }
        }
        let are_apart = |[x, y]: [VariableId; 2]| meetings.get(&(x.min(y), x.max(y))) == Some(&true);
        let pairs = clause.literals.iter().filter_map(equated);
        let pairs =
            pairs.filter(|&pair| pair.iter().all(|v| clause.variables.contains(v)) && are_apart(pair));
        let extended = |pair: [VariableId; 2]| {
            clause.variables.iter().fold(pair.to_vec(), |mut all, &next| {
                all.extend(all.iter().all(|&other| are_apart([other, next])).then_some(next));
                all
            })
        };
        let are_alike = |all: &Vec<VariableId>| {
            let others = || clause.literals.iter().filter(|literal| !equates(literal, all));
            all.iter().map(|&witness| self.shapes(others(), witness)).all_equal()
        };
        let all = pairs
            .clone()
            .map(extended)
            .unique_by(|all| BTreeSet::from_iter(all.clone()))
            .chain(pairs.map(Vec::from))
            .find(are_alike)?;

        let witness = *clause.variables.iter().find(|variable| all.contains(variable))?;
        let mut rest =
            clause.literals.iter().filter(|literal| !equates(literal, &all)).cloned().collect_vec();
        let mut own = rest.extract_if(.., |literal| mentions(literal, &[witness]) > 0).collect_vec();
        rest.retain(|literal| mentions(literal, &all) == 0);
        // A condition on the element that has the witnesses is cheaper inside the count than around it.
        let owners = own.iter().flat_map(Formula::free_variables).collect_vec();
        let is_condition = |literal: &mut Formula| {
            let free = literal.free_variables();
            literal.height() <= 1 && !free.is_empty() && free.iter().all(|variable| owners.contains(variable))
        };
        own.splice(..0, rest.extract_if(.., is_condition).collect_vec());
        rest.push(count(Comparator::AtMost, all.len() - 1, witness, denied(own)));
        let variables = clause.variables.iter().copied().filter(|variable| !all.contains(variable));
        Some(Clause { variables: variables.collect(), literals: rest })
    }

    fn closure(&self, clause: &Clause) -> Option<Clause> {
        clause.literals.iter().enumerate().find_map(|(index, literal)| {
            let (z, body) = universal(&!literal.clone())?;
            let listed = |part: &Formula| {
                let pair = equated(part).filter(|pair| pair.contains(&z))?;
                pair.into_iter().find(|variable| clause.variables.contains(variable))
            };
            let mut own = disjuncts(&body);
            let all = own.iter().filter_map(listed).unique().collect_vec();
            own.retain(|part| listed(part).is_none());
            if all.is_empty() || own.iter().any(|part| mentions(part, &all) > 0 || mentions(part, &[z]) == 0)
            {
                return None;
            }
            let mut rest = clause.clone();
            rest.literals.remove(index);
            let comparator = if rest.literals.iter().all(|other| mentions(other, &all) == 0) {
                Comparator::AtMost
            } else {
                self.absorb_witnesses(&mut rest, &all, &self.shapes(own.iter(), z))
                    .then_some(Comparator::Equal)?
            };
            rest.literals.push(!count(comparator, all.len(), z, denied(own)));
            Some(rest)
        })
    }

    /// Whether the clause holds unless `all` are distinct witnesses of what has these `shapes`. If that is all
    /// that it says of them, they are taken out.
    fn absorb_witnesses(&self, clause: &mut Clause, all: &[VariableId], shapes: &BTreeSet<Shape>) -> bool {
        let is_equated = |(&x, &y)| clause.literals.iter().any(|literal| equates(literal, &[x, y]));
        let others = || clause.literals.iter().filter(|literal| !equates(literal, all));
        let said = all.iter().map(|&witness| self.shapes(others(), witness)).collect_vec();
        if !all.iter().tuple_combinations().all(is_equated) || !said.iter().all(|own| own.is_superset(shapes))
        {
            return false;
        }
        if said.iter().all(|own| own == shapes) {
            clause.literals.retain(|literal| mentions(literal, all) == 0);
            clause.variables.retain(|variable| !all.contains(variable));
        }
        true
    }
}

/// It applies only where it brings three variables down to two.
fn exception(clause: &Clause) -> Option<Clause> {
    let pairs = clause.literals.iter().filter_map(equated).flat_map(|[x, y]| [[y, x], [x, y]]);
    pairs.filter(|[z, _]| clause.variables.contains(z)).find_map(|[z, y]| {
        let mut rest = clause.clone();
        rest.literals.retain(|literal| !equates(literal, &[z, y]));
        let body = denied(rest.literals.extract_if(.., |literal| mentions(literal, &[z]) > 0));
        if mentions(&body, &[y]) > 0 || body.free_variables().len() != 2 {
            return None;
        }
        rest.variables.retain(|&variable| variable != z);
        rest.literals.push(!body.clone().quantify(Quantifier::Exists, &[z]));
        rest.literals.push(Formula::And(vec![renamed(&body, z, y), count(Comparator::AtMost, 1, z, body)]));
        Some(rest)
    })
}
