//! Writing out a sort with few elements, so that its variables go. A function into it becomes a colouring: a
//! unary predicate for each value, of which exactly one holds.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::clause::mentioned;
use super::factor::{Factor, Kept, Rule, Statement};
use super::scope::{length, statements};
use crate::control::Control;
use crate::error::Result;
use crate::logic::*;
use crate::tuning::{SMALL_SORT, WRITTEN_OUT_LENGTH};

/// Writes out the small sorts that are in the way, the smallest first.
pub fn write_out(factor: &mut Factor, sizes: &[usize], kept: &Kept, control: &Control) -> Result<()> {
    let Kept::Predicates(kept) = kept else { return Ok(()) };
    let small = (0..sizes.len()).rev().filter(|&sort| sizes.len() > 1 && sizes[sort] <= SMALL_SORT);
    for sort in small.sorted_by_key(|&sort| sizes[sort]) {
        let is_renamed = factor.problem.renaming.moved(sort, sizes).count() > 1;
        if !is_renamed && can_go(&factor.problem, sort, kept) && is_in_the_way(factor, sort, control)? {
            let (known, size) = (factor.problem.predicates.len(), sizes[sort]);
            let writer =
                Writer { factor, sort, size, slices: FxHashMap::default(), room: WRITTEN_OUT_LENGTH };
            if writer.problem().is_none() {
                factor.problem.predicates.truncate(known);
            }
        }
    }
    Ok(())
}

/// The relations that are not summed pair by pair: those with an axiom, or whose components are counted.
fn graphs(problem: &Problem) -> impl Iterator<Item = PredicateId> {
    let components = problem.components.iter().map(|components| components.relation);
    problem.axioms.iter().map(|axiom| axiom.predicate).chain(components)
}

fn can_go(problem: &Problem, sort: SortId, kept: &[PredicateId]) -> bool {
    let has_sort = |id: PredicateId| problem.predicates[id].sorts.contains(&sort);
    let is_decided = |id: PredicateId| {
        let mut terms = problem.cardinalities.iter().flat_map(|cardinality| &cardinality.terms);
        problem.has_fixed_order && !problem.predicates[id].is_weighted() && terms.all(|term| term.1 != id)
    };
    let orders = problem.predicates.iter().positions(|predicate| predicate.order.is_some());
    !graphs(problem).chain(kept.iter().copied()).chain(orders.filter(|&id| !is_decided(id))).any(has_sort)
}

/// Whether it shares a formula that is too wide with another sort, or colours one that has an order or a graph.
fn is_in_the_way(factor: &Factor, sort: SortId, control: &Control) -> Result<bool> {
    let problem = &factor.problem;
    let present = || (0..problem.predicates.len()).filter(|id| !factor.absent.contains(id));
    let orders = present().filter(|&id| problem.predicates[id].order.is_some());
    let structured = orders.chain(graphs(problem)).map(|id| problem.predicates[id].sorts[0]).collect_vec();
    let is_colouring = |id: PredicateId| match &problem.predicates[id] {
        Predicate { role: Role::Function, sorts, .. } if sorts.last() == Some(&sort) => {
            sorts.iter().any(|&other| other != sort && structured.contains(&other))
        }
        _ => false,
    };
    let is_shared = |formula: &Formula| {
        let sorts = mentioned(formula).into_iter().map(|variable| problem.variables[variable].sort);
        let sorts =
            sorts.chain(formula.constants().into_iter().map(|element| element.sort)).unique().collect_vec();
        sorts.len() > 1 && sorts.contains(&sort)
    };
    Ok(present().any(is_colouring) || factor.wide_formulas(control)?.into_iter().any(is_shared))
}

/// Its methods give nothing once there is no more `room`.
struct Writer<'a> {
    factor: &'a mut Factor,
    sort: SortId,
    size: usize,
    /// For each predicate with places of the sort, one for each way to fill them, the last varying fastest.
    slices: FxHashMap<PredicateId, Vec<PredicateId>>,
    room: usize,
}

impl Writer<'_> {
    fn problem(mut self) -> Option<()> {
        let (sort, Problem { predicates, hard, soft, .. }) = (self.sort, self.factor.problem.clone());
        let replaced = predicates.iter().positions(|predicate| predicate.sorts.contains(&sort));
        let replaced = replaced.filter(|id| !self.factor.absent.contains(id)).collect_vec();
        for &id in replaced.iter().filter(|&&id| predicates[id].order.is_none()) {
            let places = predicates[id].sorts.iter().positions(|&own| own == sort).collect_vec();
            let fill = |elements: Vec<Element>| places.iter().copied().zip(elements).collect_vec();
            let slices = self.tuples(places.len())?.into_iter().map(fill);
            let slices = slices.map(|filled| self.factor.add_slice(id, &filled)).collect();
            self.slices.insert(id, slices);
        }
        let hard_after: Vec<_> =
            hard.iter().map(|sentence| self.sentence(sentence)).collect::<Option<_>>()?;
        let soft_after: Vec<_> = soft.iter().map(|soft| self.soft(soft)).collect::<Option<_>>()?;

        let Self { factor, slices, size, .. } = self;
        for (before, after) in hard.iter().zip(&hard_after) {
            if !after.iter().map(|sentence| &sentence.formula).eq([&before.formula]) {
                factor.note(Rule::SmallSort, [Statement::hard(before)], after.iter().map(Statement::hard));
            }
        }
        for (before, after) in soft.into_iter().zip(&soft_after) {
            if !after.iter().map(|soft| &soft.formula).eq([&before.formula]) {
                factor.note(
                    Rule::SmallSort,
                    [Statement::Soft(before)],
                    after.iter().cloned().map(Statement::Soft),
                );
            }
        }
        for Cardinality { terms, .. } in &mut factor.problem.cardinalities {
            let each = |&(coefficient, id): &(i64, PredicateId)| {
                slices.get(&id).cloned().unwrap_or(vec![id]).into_iter().map(move |id| (coefficient, id))
            };
            *terms = terms.iter().flat_map(each).collect();
        }
        (factor.problem.hard, factor.problem.soft) = (hard_after.concat(), soft_after.concat());
        factor.absent.extend(replaced);
        factor.sizes[sort] = size..=size;
        Some(())
    }

    fn spend(&mut self, length: usize) -> Option<()> {
        self.room = self.room.checked_sub(length)?;
        Some(())
    }

    /// All those of the sort with this `length`, the last element varying fastest.
    fn tuples(&mut self, length: usize) -> Option<Vec<Vec<Element>>> {
        self.spend(self.size.checked_pow(length as u32)?)?;
        let elements = (0..self.size).map(|index| Element { sort: self.sort, index });
        Some(std::iter::repeat_n(elements, length).multi_cartesian_product().collect())
    }

    fn sentence(&mut self, Sentence { formula, span }: &Sentence) -> Option<Vec<Sentence>> {
        let statements = statements(&self.formula(formula)?, &self.factor.problem).into_iter();
        let open = statements.filter(|formula| *formula != Formula::Truth(true));
        Some(open.map(|formula| Sentence { formula, span: *span }).collect())
    }

    fn soft(&mut self, soft: &SoftFormula) -> Option<Vec<SoftFormula>> {
        let is_written = |variable: &VariableId| self.factor.problem.variables[*variable].sort == self.sort;
        let (written, variables): (Vec<_>, Vec<_>) = soft.variables.iter().copied().partition(is_written);
        let instances = self.instances(&soft.formula, &written)?.into_iter();
        Some(
            instances
                .map(|formula| SoftFormula { formula, variables: variables.clone(), ..soft.clone() })
                .collect(),
        )
    }

    /// `formula`, written out, for all values of these `variables` of the sort.
    fn instances(&mut self, formula: &Formula, variables: &[VariableId]) -> Option<Vec<Formula>> {
        let tuples = self.tuples(variables.len())?;
        let instance = |elements: Vec<Element>| {
            self.spend(length(formula))?;
            let place = |term| variables.iter().position(|&variable| term == Term::Variable(variable));
            self.formula(
                &formula.substitute(&|term| place(term).map_or(term, |i| Term::Constant(elements[i]))),
            )
        };
        tuples.into_iter().map(instance).collect()
    }

    fn formula(&mut self, formula: &Formula) -> Option<Formula> {
        let index = |term: &Term| match *term {
            Term::Constant(Element { sort, index }) if sort == self.sort => Some(index),
            _ => None,
        };
        let indices = formula.terms().filter_map(|term| index(&term)).collect_vec();
        Some(match formula {
            Formula::Equal(..) if indices.len() == 2 => Formula::Truth(indices[0] == indices[1]),
            Formula::Atom(id, terms) if !indices.is_empty() => {
                match self.factor.problem.predicates[*id].order {
                    Some(order) => Formula::Truth(order.holds(indices[0], indices[1], self.size)),
                    None => {
                        let slice = indices.iter().fold(0, |slice, index| slice * self.size + index);
                        let others = terms.iter().copied().filter(|term| index(term).is_none());
                        Formula::Atom(self.slices[id][slice], others.collect())
                    }
                }
            }
            Formula::Quantified(quantifier, variable, body)
                if self.factor.problem.variables[*variable].sort == self.sort =>
            {
                let cases = self.instances(body, &[*variable])?;
                match quantifier {
                    Quantifier::Forall => simplified(Formula::And(cases)),
                    Quantifier::Exists => simplified(Formula::Or(cases)),
                    Quantifier::Count(counting) => self.count(*counting, &cases)?,
                }
            }
            _ => simplified(formula.try_map(|child| self.formula(child).ok_or(())).ok()?),
        })
    }

    /// That the number of true `cases` is one that `counting` accepts, or none that it rejects.
    fn count(&mut self, counting: Counting, cases: &[Formula]) -> Option<Formula> {
        let (accepted, rejected): (Vec<_>, Vec<_>) =
            (0..=cases.len()).partition(|&k| counting.accepts(k as u64));
        let ways = |&k: &usize| if k == 1 { 1 } else { num_integer::binomial(cases.len(), k) };
        let [to_accept, to_reject] =
            [&accepted, &rejected].map(|counts| counts.iter().map(ways).sum::<usize>());
        self.spend(to_accept.min(to_reject).checked_mul(cases.iter().map(length).sum())?)?;
        let only = |chosen: Vec<usize>| {
            let signed =
                |(i, case): (_, &Formula)| if chosen.contains(&i) { case.clone() } else { !case.clone() };
            simplified(Formula::And(cases.iter().enumerate().map(signed).collect()))
        };
        let exactly = |k: usize| match k {
            1 => vec![Formula::ExactlyOne(cases.to_vec())],
            _ => (0..cases.len()).combinations(k).map(only).collect(),
        };
        let any =
            |counts: Vec<usize>| simplified(Formula::Or(counts.into_iter().flat_map(exactly).collect()));
        Some(if to_accept <= to_reject { any(accepted) } else { !any(rejected) })
    }
}

/// `formula` without the truth values among its immediate operands, where that is plain.
fn simplified(formula: Formula) -> Formula {
    let without =
        |parts: Vec<Formula>, idle| parts.into_iter().filter(|part| *part != Formula::Truth(idle)).collect();
    match formula {
        Formula::And(parts) if parts.contains(&Formula::Truth(false)) => Formula::Truth(false),
        Formula::Or(parts) if parts.contains(&Formula::Truth(true)) => Formula::Truth(true),
        Formula::And(parts) => Formula::and(without(parts, true)),
        Formula::Or(parts) => Formula::or(without(parts, false)),
        Formula::Implies(left, right)
            if [&left, &right].iter().any(|side| matches!(***side, Formula::Truth(_))) =>
        {
            simplified(Formula::Or(vec![!*left, *right]))
        }
        Formula::Quantified(Quantifier::Forall, _, body) if *body == Formula::Truth(true) => *body,
        Formula::Quantified(Quantifier::Exists, _, body) if *body == Formula::Truth(false) => *body,
        other => other,
    }
}
