//! Residual constraints: what a count must still come to, given the witnesses so far. They serve counting
//! quantifiers and cardinality constraints alike.
//!
//! An upper bound leaves a count few states and a lower bound does not, so a condition is written as a signed
//! sum of residuals: [c ≥ k] = 1 − [c ≤ k − 1], and [c is even] = ½ + ½(−1)^c. For k = 1 that is Skolemization.

use num_rational::BigRational;

use crate::logic::{Comparator, Counting};
use crate::number::Degree;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Residual {
    Free,
    /// Any count c, with the weight (−1)^c.
    Sign,
    Exactly(u64),
    AtMost(u64),
    AtLeast(u64),
    Modulo {
        remainder: u64,
        modulus: u64,
    },
}

/// Whether negative weights may be brought in. They shorten a sum, but cannot be sampled from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signs {
    Any,
    Positive,
}

/// A set of counts.
#[derive(Clone, Copy, Debug)]
pub enum Counts {
    Compare(Comparator, i128),
    Modulo { remainder: u64, modulus: u64 },
}

impl From<Counting> for Counts {
    fn from(counting: Counting) -> Self {
        match counting {
            Counting::Compare(comparator, bound) => Self::Compare(comparator, bound.into()),
            Counting::Modulo { remainder, modulus } => Self::Modulo { remainder, modulus },
        }
    }
}

/// Σ coefficient · residual, where a residual stands for the [weight](Residual::weight) that it gives a count.
pub type SignedSum = Vec<(BigRational, Residual)>;

/// A signed sum over several counts, with a residual for each of them in each term.
pub type JointSum = Vec<(BigRational, Vec<Residual>)>;

impl Counts {
    /// The indicator of this set if `holds`, and else of its complement, on the counts up to `most`.
    pub fn signed_sum(self, holds: bool, most: i128, signs: Signs) -> SignedSum {
        let with = |factor: i64, residual| (BigRational::from_integer(factor.into()), residual);
        let whole = |bound: i128| u64::try_from(bound).unwrap_or(u64::MAX);
        let all_but = |residual| vec![with(1, Residual::Free), with(-1, residual)];
        let between = |low: i128, high: i128| match (low.max(0), high.min(most)) {
            (low, high) if low > high => vec![],
            (0, high) if high == most => vec![with(1, Residual::Free)],
            (0, high) => vec![with(1, Residual::at_most(whole(high)))],
            (low, high) if low == high => vec![with(1, Residual::Exactly(whole(low)))],
            (low, _) if signs == Signs::Positive => vec![with(1, Residual::AtLeast(whole(low)))],
            (low, _) => all_but(Residual::at_most(whole(low - 1))),
        };
        match self {
            Self::Compare(comparator, bound) => match if holds { comparator } else { comparator.negated() } {
                Comparator::Equal => between(bound, bound),
                Comparator::Less => between(0, bound - 1),
                Comparator::AtMost => between(0, bound),
                Comparator::Greater => between(bound + 1, most),
                Comparator::AtLeast => between(bound, most),
                Comparator::Unequal if bound < 0 || bound > most => between(0, most),
                Comparator::Unequal if signs == Signs::Any => all_but(Residual::Exactly(whole(bound))),
                Comparator::Unequal => [between(0, bound - 1), between(bound + 1, most)].concat(),
            },
            Self::Modulo { remainder, modulus } if i128::from(modulus) > most => {
                Self::Compare(Comparator::Equal, remainder.into()).signed_sum(holds, most, signs)
            }
            Self::Modulo { modulus: 1, .. } => between(0, if holds { most } else { -1 }),
            Self::Modulo { remainder, modulus: 2 } if signs == Signs::Any => {
                let half = |sign: i64| BigRational::new(sign.into(), 2.into());
                let sign = if (remainder == 0) == holds { 1 } else { -1 };
                vec![(half(1), Residual::Free), (half(sign), Residual::Sign)]
            }
            Self::Modulo { remainder, modulus } => match (holds, signs) {
                (true, _) => vec![with(1, Residual::Modulo { remainder, modulus })],
                (false, Signs::Any) => all_but(Residual::Modulo { remainder, modulus }),
                (false, Signs::Positive) => (0..modulus)
                    .filter(|&other| other != remainder)
                    .map(|remainder| with(1, Residual::Modulo { remainder, modulus }))
                    .collect(),
            },
        }
    }
}

impl Residual {
    fn at_most(bound: u64) -> Self {
        if bound == 0 { Self::Exactly(0) } else { Self::AtMost(bound) }
    }

    /// The residual after one more witness; nothing if that was one too many.
    pub fn after_witness(self) -> Option<Self> {
        Some(match self {
            Self::Free | Self::Sign => self,
            Self::Exactly(left) => Self::Exactly(left.checked_sub(1)?),
            Self::AtMost(left) => Self::at_most(left - 1),
            Self::AtLeast(1) => Self::Free,
            Self::AtLeast(left) => Self::AtLeast(left - 1),
            Self::Modulo { remainder, modulus } => {
                Self::Modulo { remainder: (remainder + modulus - 1) % modulus, modulus }
            }
        })
    }

    /// The weight of a final count: 0, 1 or −1.
    pub fn weight(self, count: u64) -> i8 {
        i8::from(match self {
            Self::Free => true,
            Self::Sign => return if count.is_multiple_of(2) { 1 } else { -1 },
            Self::Exactly(bound) => count == bound,
            Self::AtMost(bound) => count <= bound,
            Self::AtLeast(bound) => count >= bound,
            Self::Modulo { remainder, modulus } => count % modulus == remainder,
        })
    }

    /// The fewest witnesses that it asks for, leaving remainders aside.
    pub fn lower_bound(self) -> u64 {
        if let Self::Exactly(left) | Self::AtLeast(left) = self { left } else { 0 }
    }

    /// The most witnesses that it allows.
    pub fn upper_bound(self) -> Option<u64> {
        if let Self::Exactly(left) | Self::AtMost(left) = self { Some(left) } else { None }
    }

    /// The factor for each witness, if the residual never changes, so that it takes no state.
    pub fn factor(self) -> Option<i8> {
        match self {
            Self::Free => Some(1),
            Self::Sign => Some(-1),
            Self::Exactly(0) => Some(0),
            _ => None,
        }
    }

    /// The least that a polynomial must keep of a count of at most `most`, to tell its weight.
    pub fn degree(self, most: u64) -> Degree {
        match self {
            Self::Free => Degree::Modulo(1),
            Self::Sign => Degree::Modulo(2),
            Self::Exactly(bound) | Self::AtMost(bound) => Degree::UpTo(bound),
            Self::AtLeast(_) => Degree::UpTo(most),
            Self::Modulo { modulus, .. } => Degree::Modulo(modulus),
        }
    }
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;

    use super::*;

    #[test]
    fn a_signed_sum_is_the_indicator_of_its_set() {
        use Comparator::*;
        let compared = iproduct!([Equal, Unequal, Less, AtMost, Greater, AtLeast], 0..6);
        let modular = (1..6)
            .flat_map(|modulus| (0..modulus).map(move |remainder| Counting::Modulo { remainder, modulus }));
        let countings =
            compared.map(|(comparator, bound)| Counting::Compare(comparator, bound)).chain(modular);
        for (counting, holds, most, signs) in
            iproduct!(countings, [true, false], 0..5, [Signs::Any, Signs::Positive])
        {
            let signed_sum = Counts::from(counting).signed_sum(holds, most, signs);
            for count in 0..=most as u64 {
                let weight = |(factor, residual): &(BigRational, Residual)| {
                    factor * BigRational::from_integer(residual.weight(count).into())
                };
                let expected = BigRational::from_integer(u8::from(counting.accepts(count) == holds).into());
                assert_eq!(
                    signed_sum.iter().map(weight).sum::<BigRational>(),
                    expected,
                    "{counting:?} {holds} {most}"
                );
            }
        }
    }
}
