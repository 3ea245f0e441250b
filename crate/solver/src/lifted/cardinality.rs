//! Cardinality constraints by generating functions (Kuželka, "Weighted First-Order Model Counting in the
//! Two-Variable Fragment With Counting Quantifiers").
//!
//! For Σ cᵢ · |Pᵢ|, a true atom of Pᵢ has its weight multiplied by t^cᵢ. The count becomes a polynomial in the
//! variable t, and the constraint picks its coefficients. Where cᵢ < 0, false atoms are counted instead. So
//! they are for the whole constraint, if that lowers the degree: |E| ≥ n² − 3 takes only degree 3.

use itertools::Itertools;
use num_traits::{One, ToPrimitive};
use rustc_hash::FxHashMap;

use super::normal::{Condition, Constraint, NormalForm, Part};
use super::residual::{Counts, Residual, SignedSum, Signs};
use super::weight::{Variable, Weight};
use crate::candidate::{Attempt, Failure};
use crate::limits;
use crate::logic::{Comparator, Modulo, PredicateId, SortId};
use crate::number::Scalar;

/// The generating-function variable of a constraint.
#[derive(Clone, Debug)]
pub struct CardinalityVariable {
    /// Its exponent is Σ coefficient · (true atoms), with |coefficient| · (false atoms) for a negative one.
    terms: Vec<(i64, PredicateId)>,
    is_complemented: bool,
    /// Whether the terms are all that it counts.
    is_bounded: bool,
    /// The sort whose size is the n of the condition.
    sort: SortId,
    pub condition: Condition,
}

/// The exponent when no atom is true, and the greatest exponent.
fn range(form: &NormalForm, terms: &[(i64, PredicateId)], sizes: &[usize]) -> Attempt<(i128, i128)> {
    terms.iter().try_fold((0, 0), |(offset, most), &(coefficient, predicate)| {
        let too_many = || Failure::beyond_limit("a cardinality ranges over too many atoms");
        let atoms = form.vocabulary.predicates[predicate].atoms(sizes).to_i128();
        let atoms = atoms.filter(|atoms| atoms >> 72 == 0).ok_or_else(too_many)?;
        let span = i128::from(coefficient.abs()) * atoms;
        Ok((offset + if coefficient < 0 { span } else { 0 }, most + span))
    })
}

/// The right-hand side of a comparison.
fn bound(condition: Condition, n: usize, k: usize) -> Option<i128> {
    let Condition::Compare { constant, per_element, per_k, .. } = condition else { return None };
    Some(i128::from(constant) + i128::from(per_element) * n as i128 + i128::from(per_k) * k as i128)
}

/// The indicator of the exponents up to `most` for which (exponent − `offset`), reduced, compares so with `constant`.
fn remainders(
    modulo: Modulo,
    (comparator, constant): (Comparator, i64),
    (offset, most): (i128, i128),
    signs: Signs,
) -> Attempt<SignedSum> {
    let (modulus, constant, start) =
        (i128::from(modulo.modulus), i128::from(constant), modulo.reduce(-offset));
    // The exponents below the modulus, in stretches on which the comparison is the same.
    let end = modulus.min(most + 1);
    let cuts = [0, constant, constant + 1].map(|remainder| (remainder - start).rem_euclid(modulus).min(end));
    let stretches =
        cuts.into_iter().chain([0, end]).sorted().dedup().tuple_windows().map(|(low, high)| low..high);
    let (accepted, rejected): (Vec<_>, Vec<_>) =
        stretches.partition(|stretch| comparator.holds((stretch.start + start) % modulus, constant));
    let length: i128 = accepted.iter().map(|stretch| stretch.end - stretch.start).sum();
    let subtracts = signs == Signs::Any && end - length < length;
    if (if subtracts { end - length } else { length }) > limits::BRANCHES as i128 {
        return Err(Failure::beyond_limit("a cardinality may have too many different remainders"));
    }
    let of = |remainder: i128| {
        Counts::Modulo { remainder: remainder as u64, modulus: modulo.modulus }.signed_sum(true, most, signs)
    };
    Ok(match subtracts {
        true => {
            let less =
                rejected.into_iter().flatten().flat_map(of).map(|(factor, residual)| (-factor, residual));
            less.chain([(One::one(), Residual::Free)]).collect()
        }
        false => accepted.into_iter().flatten().flat_map(of).collect(),
    })
}

impl CardinalityVariable {
    /// It counts true or false atoms, whichever is better at these sizes and these values of k, which ascend.
    pub fn new(form: &NormalForm, constraint: &Constraint, sizes: &[usize], ks: &[usize]) -> Attempt<Self> {
        let Constraint { terms, condition, .. } = constraint;
        let (offset, most) = range(form, terms, sizes)?;
        let exponent = |&k: &usize| Some((offset + bound(*condition, sizes[0], k)?).clamp(0, most));
        let ends = [ks.first(), ks.last()].into_iter().flatten().filter_map(exponent);
        let is_complemented = ends.sum::<i128>() > most;
        let terms = terms.iter().map(|&(k, predicate)| (if is_complemented { -k } else { k }, predicate));
        Ok(Self { terms: terms.collect(), is_complemented, is_bounded: true, sort: 0, condition: *condition })
    }

    /// The variable for a forest's edges and components, which come to the size of its `sort`.
    pub fn edges(sort: SortId) -> Self {
        let condition =
            Condition::Compare { comparator: Comparator::Equal, constant: 0, per_element: 1, per_k: 0 };
        Self { terms: Vec::new(), is_complemented: false, condition, is_bounded: false, sort }
    }

    pub fn most(&self, form: &NormalForm, sizes: &[usize]) -> Attempt<u64> {
        Ok(range(form, &self.terms, sizes)?.1.try_into().unwrap_or(u64::MAX))
    }

    /// The condition on the exponent divided by `stride`, for the constraint to hold or else to fail.
    pub fn signed_sum(
        &self,
        form: &NormalForm,
        (sizes, k): (&[usize], usize),
        holds: bool,
        stride: u64,
        signs: Signs,
    ) -> Attempt<SignedSum> {
        let (offset, most) = range(form, &self.terms, sizes)?;
        let counts = match self.condition {
            Condition::Each => return Ok(vec![(One::one(), Residual::AtMost(self.most(form, sizes)?))]),
            Condition::Remainder { modulo, comparator, constant } => {
                let comparator = if holds { comparator } else { comparator.negated() };
                return remainders(modulo, (comparator, constant), (offset, most), signs);
            }
            Condition::Compare { comparator, .. } => {
                let bound = bound(self.condition, sizes[self.sort], k).expect("it is a comparison");
                if self.is_complemented {
                    Counts::Compare(comparator.mirrored(), offset - bound)
                } else {
                    Counts::Compare(comparator, offset + bound)
                }
            }
        };
        let most = if self.is_bounded { most } else { i128::MAX };
        let divided = |(factor, residual)| match residual {
            Residual::Exactly(bound) => {
                bound.is_multiple_of(stride).then_some((factor, Residual::Exactly(bound / stride)))
            }
            Residual::AtMost(bound) => Some((factor, Residual::AtMost(bound / stride))),
            other => Some((factor, other)),
        };
        Ok(counts.signed_sum(holds, most, signs).into_iter().filter_map(divided).collect())
    }

    /// The gcd of the exponents of variable `index` in these weights: 2, say, if edges are undirected.
    pub fn stride<'a>(&self, index: usize, weights: impl Iterator<Item = &'a Weight>) -> u64 {
        let Condition::Compare { .. } = self.condition else { return 1 };
        let powers = weights.flat_map(Weight::powers).filter(|&(v, _)| v == Variable::Cardinality(index));
        powers.fold(0, |stride, (_, power)| num_integer::gcd(stride, power)).max(1)
    }
}

/// For each predicate of the part, the weights of a false and of a true atom. `weight` stands for each scalar.
pub fn atom_weights(
    part: &Part,
    variables: &[CardinalityVariable],
    weight: &mut dyn FnMut(PredicateId, &Scalar) -> Weight,
) -> FxHashMap<PredicateId, [Weight; 2]> {
    let plain =
        |&id| (id, [&part.predicate(id).w_bar, &part.predicate(id).w].map(|scalar| weight(id, scalar)));
    let mut weights: FxHashMap<_, _> = part.predicates.iter().map(plain).collect();
    for (index, variable) in variables.iter().enumerate() {
        for &(coefficient, predicate) in &variable.terms {
            let both = weights.get_mut(&predicate).expect("a constraint joins its predicates");
            let weight = &mut both[usize::from(coefficient > 0)];
            *weight = &*weight * &Weight::power(Variable::Cardinality(index), coefficient.unsigned_abs());
        }
    }
    weights
}
