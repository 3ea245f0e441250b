//! Writes as gates whether a formula is sure.
//!
//! An *orbit* is the atoms of one predicate whose arguments have one pattern. Those are all false, all true, or
//! random, and two variables say which. A formula is *sure* if it has its truth value however the random atoms fall.
//! That is judged by Kleene's rules, after trying both values of an atom that occurs twice.

use std::iter::zip;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::pattern::{Pattern, Place};
use super::shape::Shape;
use crate::bounds::weights::Weights;
use crate::error::Result;
use crate::ground::{Instance, Lit, Sum};
use crate::logic::*;
use crate::poller::Poller;
use crate::tuning::{PATTERN_BYTES, PATTERN_WORK, TRIED_ATOMS, WEIGHTED_SUMMANDS};

/// Whether every atom of an orbit has this value.
pub fn surely(orbit: usize, value: bool) -> Lit {
    Lit::positive(1 + 2 * orbit + usize::from(value))
}

pub type Atom = (PredicateId, SmallVec<[Place; 3]>);
/// A number of groundings, and whether they are surely false and surely true.
type Summand = (f64, [Lit; 2]);

pub struct Writer<'a> {
    pub weights: &'a Weights,
    pub shape: &'a Shape,
    pub poller: &'a Poller<'a>,
    pub pattern: Pattern,
    /// Each as a [`ranked`] atom, with the number of its atoms.
    pub orbits: IndexMap<Atom, f64, FxBuildHasher>,
    pub instance: Instance,
    /// The atoms whose values are being tried.
    pub assumed: Vec<(Atom, bool)>,
}

impl Writer<'_> {
    /// Fails unless there is room for what has been written, and for so many `more` items.
    pub fn afford(&self, more: usize) -> Result<()> {
        let items = more + self.orbits.len() + self.instance.variables + self.instance.clauses.len();
        self.poller.control().afford(PATTERN_BYTES * items as f64, "the blocks of the mean field")
    }

    /// Calls `f` at each pattern of the `variables`, with the number of tuples that have it.
    pub fn for_patterns(
        &mut self,
        variables: &[VariableId],
        f: &mut dyn FnMut(&mut Self, f64) -> Result<()>,
    ) -> Result<()> {
        let Some((&first, rest)) = variables.split_first() else {
            self.poller.spend(PATTERN_WORK + self.pattern.blocks.len()).and(self.afford(0))?;
            return f(self, self.pattern.tuples());
        };
        for place in
            self.pattern.choices(self.weights.sort_of(first)).into_iter().flat_map(|(_, places)| places)
        {
            self.pattern.bound.push((first, place));
            self.for_patterns(rest, f)?;
            self.pattern.bound.pop();
        }
        Ok(())
    }

    pub fn atom(&self, id: PredicateId, terms: impl Iterator<Item = Term>) -> Atom {
        let mut places: SmallVec<_> = terms.map(|term| self.pattern.place(term)).collect();
        if self.shape.is_symmetric[id] && self.weights.problem.predicates[id].order.is_none() {
            places.sort_unstable();
        }
        (id, places)
    }

    pub fn orbit(&self, atom: &Atom) -> usize {
        self.orbits.get_index_of(&ranked(atom)).expect("every pattern has been listed")
    }

    /// The atoms outside any quantifier that are not being tried, with repeats.
    pub fn open_atoms(&self, formula: &Formula) -> Vec<Atom> {
        match formula {
            Formula::Atom(id, _) if self.weights.problem.predicates[*id].order.is_none() => {
                let atom = self.atom(*id, formula.terms());
                Vec::from_iter(self.assumed.iter().all(|(own, _)| *own != atom).then_some(atom))
            }
            Formula::Quantified(..) => Vec::new(),
            _ => formula.children().flat_map(|child| self.open_atoms(child)).collect(),
        }
    }

    /// [`sure`](Self::sure), with both values tried for each atom that occurs twice.
    pub fn settled(&mut self, formula: &Formula, truth: bool) -> Result<Lit> {
        let repeated = self.open_atoms(formula).into_iter().duplicates().next();
        let Some(atom) = repeated.filter(|_| self.assumed.len() < TRIED_ATOMS) else {
            return self.sure(formula, truth);
        };
        let (orbit, mut cases) = (self.orbit(&atom), Vec::new());
        for value in [false, true] {
            self.assumed.push((atom.clone(), value));
            let sure = self.settled(formula, truth)?;
            self.assumed.pop();
            cases.push(self.instance.or([surely(orbit, !value), sure]));
        }
        Ok(self.instance.and(cases))
    }

    pub fn both(&mut self, formula: &Formula) -> Result<[Lit; 2]> {
        Ok([self.sure(formula, false)?, self.sure(formula, true)?])
    }

    /// Whether the formula is sure to have this `truth`.
    pub fn sure(&mut self, formula: &Formula, truth: bool) -> Result<Lit> {
        self.poller.spend(PATTERN_WORK / 4)?;
        let (parts, needs_all): (Vec<_>, _) = match formula {
            Formula::Truth(value) => return Ok(Lit::constant(*value == truth)),
            Formula::Equal(a, b) => {
                return Ok(Lit::constant((self.pattern.place(*a) == self.pattern.place(*b)) == truth));
            }
            Formula::Atom(id, _) => return Ok(self.sure_atom(self.atom(*id, formula.terms()), truth)),
            Formula::Not(inner) => return self.sure(inner, !truth),
            Formula::And(parts) | Formula::Or(parts) => {
                let needs_all = truth == matches!(formula, Formula::And(_));
                (parts.iter().map(|part| self.sure(part, truth)).try_collect()?, needs_all)
            }
            Formula::Implies(left, right) => {
                (vec![self.sure(left, !truth)?, self.sure(right, truth)?], !truth)
            }
            Formula::Iff(left, right) => {
                let (left, right) = (self.both(left)?, self.both(right)?);
                let case = |value: bool| [left[usize::from(value)], right[usize::from(value == truth)]];
                (vec![self.instance.and(case(false)), self.instance.and(case(true))], false)
            }
            Formula::ExactlyOne(parts) => {
                let summands: Vec<_> =
                    parts.iter().map(|part| self.both(part).map(|sure| (1.0, sure))).try_collect()?;
                return self.passes(
                    &summands,
                    Sum::counting(&[], Counting::Compare(Comparator::Equal, 1)),
                    truth,
                );
            }
            Formula::Quantified(Quantifier::Count(counting), variable, body) => {
                let (fail, hold) =
                    (self.instances(*variable, body, false)?, self.instances(*variable, body, true)?);
                let summands = zip(fail, hold).map(|((many, fail), (_, hold))| (many as f64, [fail, hold]));
                return self.passes(&summands.collect_vec(), Sum::counting(&[], *counting), truth);
            }
            Formula::Quantified(quantifier, variable, body) => {
                let instances = self.instances(*variable, body, truth)?.into_iter().map(|(_, sure)| sure);
                (instances.collect(), truth == (*quantifier == Quantifier::Forall))
            }
        };
        Ok(if needs_all { self.instance.and(parts) } else { self.instance.or(parts) })
    }

    fn sure_atom(&self, atom: Atom, truth: bool) -> Lit {
        let predicate = &self.weights.problem.predicates[atom.0];
        let Some(order) = predicate.order else {
            let assumed = self.assumed.iter().find(|(own, _)| *own == atom);
            return assumed
                .map_or_else(|| surely(self.orbit(&atom), truth), |own| Lit::constant(own.1 == truth));
        };
        let (x, y, n) = (atom.1[0], atom.1[1], self.weights.sizes[predicate.sorts[0]]);
        let value = match (order, self.pattern.index(x).zip(self.pattern.index(y))) {
            (_, Some((x, y))) => Some(order.holds(x, y, n)),
            (Order::AtOrBefore, _) => Some(x <= y),
            (Order::Predecessor(_), _) => (x >= y).then_some(false),
            (Order::Circular, _) => (x == y).then_some(false),
        };
        Lit::constant(value == Some(truth))
    }

    /// For each of the [`choices`](Pattern::choices), its elements, and whether `body` is sure at all its places.
    fn instances(&mut self, variable: VariableId, body: &Formula, truth: bool) -> Result<Vec<(usize, Lit)>> {
        let mut instances = Vec::new();
        for (elements, places) in self.pattern.choices(self.weights.sort_of(variable)) {
            let mut everywhere = Vec::new();
            for place in places {
                self.pattern.bound.push((variable, place));
                everywhere.push(self.settled(body, truth)?);
                self.pattern.bound.pop();
            }
            instances.push((elements, self.instance.and(everywhere)));
        }
        self.afford(0)?;
        Ok(instances)
    }

    /// Whether the sum is sure to pass the `test`, or else to fail it. It is not, where that would be long to say.
    pub fn passes(&mut self, summands: &[Summand], mut test: Sum, truth: bool) -> Result<Lit> {
        let weighted = summands.iter().filter(|(many, _)| many.abs() > 1.0).count();
        if weighted > WEIGHTED_SUMMANDS || summands.iter().any(|(many, _)| many.abs() > 2f64.powi(44)) {
            return Ok(Lit::FALSE);
        }
        test.comparator = if truth { test.comparator } else { test.comparator.negated() };
        let extreme = |is_most: bool, comparator| {
            let term = |&(many, [fail, hold]): &Summand| {
                (many as i64, if is_most == (many > 0.0) { !fail } else { hold })
            };
            Sum { terms: summands.iter().map(term).collect(), comparator, ..test }
        };
        use Comparator::*;
        let (tests, needs_all) = match test.comparator {
            own if test.modulo.is_some() => (vec![extreme(true, own)], true),
            own @ (Less | AtMost) => (vec![extreme(true, own)], true),
            own @ (Greater | AtLeast) => (vec![extreme(false, own)], true),
            Equal => (vec![extreme(true, AtMost), extreme(false, AtLeast)], true),
            Unequal => (vec![extreme(true, Less), extreme(false, Greater)], false),
        };
        let gates = self.instance.variables;
        let mut parts: Vec<_> =
            tests.iter().map(|sum| self.instance.sum(sum, self.poller.control())).try_collect()?;
        // A remainder is sure only if nothing in the sum is random.
        parts.extend(
            summands.iter().filter(|_| test.modulo.is_some()).map(|(_, sure)| self.instance.or(*sure)),
        );
        self.poller.spend(PATTERN_WORK * (self.instance.variables - gates))?;
        Ok(if needs_all { self.instance.and(parts) } else { self.instance.or(parts) })
    }
}

/// With the ranks of its arguments in their blocks, in place of their numbers.
pub fn ranked((id, places): &Atom) -> Atom {
    let rank =
        |place: &Place| places.iter().filter(|other| other.0 == place.0 && *other < place).unique().count();
    (*id, places.iter().map(|place| (place.0, rank(place) as u64)).collect())
}
