//! Cardinality constraints as tallies: each atom that counts gets a power of a variable in its weight,
//! and the constraint picks coefficients of the result.
//!
//! A negative coefficient is turned round by counting false atoms instead. So is a whole constraint,
//! if that makes the degree lower: |E| ≥ n² − 3 needs only three.

use itertools::Itertools;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::need::{Counts, Mixture, Need, Signs};
use super::normal::{Condition, Constraint, NormalForm, Part};
use super::weight::{Variable, Weight};
use crate::error::{Error, Result};
use crate::logic::{Comparator, PredicateId};

/// A constraint, by how it is tallied.
#[derive(Clone, Debug)]
pub struct Tallied {
    /// The tally is Σ coefficient · (true atoms), with |coefficient| · (false atoms) for a negative one.
    terms: Vec<(i64, PredicateId)>,
    is_turned: bool,
    /// Whether the terms are all that it counts.
    is_bounded: bool,
    pub condition: Condition,
}

/// The value of a tally when no atom is true, and its greatest.
fn range(form: &NormalForm, terms: &[(i64, PredicateId)], sizes: &[usize]) -> Result<(i128, i128)> {
    terms.iter().try_fold((0, 0), |(offset, most), &(coefficient, predicate)| {
        let atoms =
            form.vocabulary.predicates[predicate].atoms(sizes).to_i128().filter(|atoms| atoms >> 72 == 0);
        let span = i128::from(coefficient.abs())
            * atoms.ok_or_else(|| Error::limit("a cardinality ranges over too many atoms"))?;
        Ok((offset + if coefficient < 0 { span } else { 0 }, most + span))
    })
}

impl Tallied {
    /// Turned whichever way is better at these sizes.
    pub fn new(form: &NormalForm, constraint: &Constraint, sizes: &[usize]) -> Result<Self> {
        let Constraint { terms, condition, .. } = constraint;
        let (offset, most) = range(form, terms, sizes)?;
        let is_turned = matches!(*condition, Condition::Compare { constant, per_element, .. }
            if 2 * (offset + i128::from(constant) + i128::from(per_element) * sizes[0] as i128) > most);
        let terms = terms.iter().map(|&(k, predicate)| (if is_turned { -k } else { k }, predicate)).collect();
        Ok(Self { terms, is_turned, is_bounded: true, condition: *condition })
    }

    /// The tally of a forest's edges and components, which come to n.
    pub fn edges() -> Self {
        let condition = Condition::Compare { comparator: Comparator::Equal, constant: 0, per_element: 1 };
        Self { terms: Vec::new(), is_turned: false, condition, is_bounded: false }
    }

    pub fn most(&self, form: &NormalForm, sizes: &[usize]) -> Result<u64> {
        Ok(range(form, &self.terms, sizes)?.1.try_into().unwrap_or(u64::MAX))
    }

    /// The needs on the tally over `stride`, which divides it, if the constraint `holds` or if it fails.
    pub fn mixture(
        &self,
        form: &NormalForm,
        sizes: &[usize],
        holds: bool,
        stride: u64,
        signs: Signs,
    ) -> Result<Mixture> {
        let (offset, most) = range(form, &self.terms, sizes)?;
        let counts = match self.condition {
            Condition::Each => return Ok(vec![(num_traits::one(), Need::AtMost(self.most(form, sizes)?))]),
            Condition::Modulo { remainder, modulus } => Counts::Modulo { remainder, modulus },
            Condition::Compare { comparator, constant, per_element } => {
                let bound = i128::from(constant) + i128::from(per_element) * sizes[0] as i128;
                if self.is_turned {
                    Counts::Compare(comparator.mirrored(), offset - bound)
                } else {
                    Counts::Compare(comparator, offset + bound)
                }
            }
        };
        let most = if self.is_bounded { most } else { i128::MAX };
        let divided = |(factor, need)| match need {
            Need::Exactly(bound) => {
                bound.is_multiple_of(stride).then_some((factor, Need::Exactly(bound / stride)))
            }
            Need::AtMost(bound) => Some((factor, Need::AtMost(bound / stride))),
            other => Some((factor, other)),
        };
        Ok(counts.mixture(holds, most, signs).into_iter().filter_map(divided).collect_vec())
    }

    /// The step in which tally `index` moves under these weights: an undirected edge is two atoms.
    pub fn stride<'a>(&self, index: usize, weights: impl Iterator<Item = &'a Weight>) -> u64 {
        let powers =
            weights.flat_map(Weight::powers).filter(|&(variable, _)| variable == Variable::Tally(index));
        match self.condition {
            Condition::Compare { .. } => {
                powers.fold(0, |stride, (_, power)| num_integer::gcd(stride, power)).max(1)
            }
            _ => 1,
        }
    }
}

/// For each predicate of the part, the weights of a false and of a true atom.
pub fn atom_weights(
    form: &NormalForm,
    part: &Part,
    tallies: &[Tallied],
) -> FxHashMap<PredicateId, [Weight; 2]> {
    let plain = |&id: &PredicateId| {
        (id, [&form.vocabulary.predicates[id].w_bar, &form.vocabulary.predicates[id].w].map(Weight::from))
    };
    let mut weights: FxHashMap<_, _> = part.predicates.iter().map(plain).collect();
    for (index, tally) in tallies.iter().enumerate() {
        for &(coefficient, predicate) in &tally.terms {
            let weight = &mut weights.get_mut(&predicate).expect("a constraint joins its predicates")
                [usize::from(coefficient > 0)];
            *weight = &*weight * &Weight::power(Variable::Tally(index), coefficient.unsigned_abs());
        }
    }
    weights
}
