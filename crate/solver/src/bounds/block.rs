//! 512 truth values side by side, one to each bit, or *lane*, of a block.
//!
//! The operations are written out on vectors of 128 bits, as a build for size vectorises no loop.

use std::ops::{BitAnd, BitOr, BitXor, Not, Shl, Shr};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};
use wide::u64x2;

use crate::ground::{Gate, Lit};

pub const LANES: usize = 512;

pub type Random = Xoshiro256PlusPlus;

/// The random numbers of one task, which are the same whichever thread runs it.
pub fn random(seed: u64, task: u64) -> Random {
    Random::seed_from_u64(Random::seed_from_u64(seed).next_u64() ^ task)
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Block([u64x2; 4]);

macro_rules! operator {
    ($trait:ident, $method:ident) => {
        impl $trait for Block {
            type Output = Self;

            #[inline(always)]
            fn $method(self, Self([e, f, g, h]): Self) -> Self {
                let Self([a, b, c, d]) = self;
                Self([a.$method(e), b.$method(f), c.$method(g), d.$method(h)])
            }
        }
    };
    ($trait:ident, $method:ident, within words) => {
        impl $trait<u32> for Block {
            type Output = Self;

            #[inline(always)]
            fn $method(self, by: u32) -> Self {
                let Self([a, b, c, d]) = self;
                Self([a.$method(by), b.$method(by), c.$method(by), d.$method(by)])
            }
        }
    };
}

operator!(BitAnd, bitand);
operator!(BitOr, bitor);
operator!(BitXor, bitxor);
operator!(Shl, shl, within words);
operator!(Shr, shr, within words);

impl Not for Block {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::ALL
    }
}

impl Block {
    pub const NONE: Self = Self::repeating(0);
    pub const ALL: Self = Self::repeating(!0);

    #[inline(always)]
    pub const fn repeating(word: u64) -> Self {
        let pair = u64x2::from_array([word, word]);
        Self([pair, pair, pair, pair])
    }

    #[inline(always)]
    pub fn constant(value: bool) -> Self {
        Self::repeating(u64::from(value).wrapping_neg())
    }

    #[inline(always)]
    pub fn words(&self) -> &[u64; LANES / 64] {
        bytemuck::cast_ref(&self.0)
    }

    #[inline(always)]
    pub fn words_mut(&mut self) -> &mut [u64; LANES / 64] {
        bytemuck::cast_mut(&mut self.0)
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        let Self([a, b, c, d]) = self;
        let [low, high] = (a | b | c | d).to_array();
        low | high != 0
    }

    #[inline(always)]
    pub fn has(&self, lane: usize) -> bool {
        self.words()[lane / 64] >> (lane % 64) & 1 == 1
    }

    /// Sets a lane that is clear.
    #[inline(always)]
    pub fn put(&mut self, lane: usize, value: bool) {
        self.words_mut()[lane / 64] |= u64::from(value) << (lane % 64);
    }

    /// `then` in these lanes, and `otherwise` in the rest.
    #[inline(always)]
    pub fn choose(self, then: Self, otherwise: Self) -> Self {
        otherwise ^ self & (then ^ otherwise)
    }

    #[inline(always)]
    pub fn for_lanes(self, mut f: impl FnMut(usize)) {
        for word in 0..LANES / 64 {
            let mut bits = self.words()[word];
            while bits != 0 {
                f(64 * word + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
    }

    /// Each lane is set with this chance: its uniform number is compared with it a digit at a time.
    #[cfg_attr(for_size, optimize(speed))]
    pub fn bernoulli(chance: f64, random: &mut Random) -> Self {
        let mut block = Self::NONE;
        for below in block.words_mut() {
            let (mut rest, mut undecided) = (chance, !0u64);
            while undecided != 0 && rest > 0.0 {
                let digits = random.next_u64();
                rest *= 2.0;
                if rest >= 1.0 {
                    (rest, *below, undecided) =
                        (rest - 1.0, *below | undecided & !digits, undecided & digits);
                } else {
                    undecided &= !digits;
                }
            }
        }
        block
    }

    /// Where a literal holds, given the `values` of the variables.
    #[inline(always)]
    pub fn of(literal: Lit, values: &[Self]) -> Self {
        values[literal.variable()] ^ Self::constant(!literal.is_positive())
    }

    #[inline(always)]
    pub fn of_term(term: &[Lit], values: &[Self]) -> Self {
        let mut all = Self::ALL;
        for &literal in term {
            all = all & Self::of(literal, values);
        }
        all
    }

    #[inline]
    pub fn of_gate(gate: &Gate, values: &[Self]) -> Self {
        match *gate {
            Gate::And(ref inputs) => Self::of_term(inputs, values),
            Gate::Choice([condition, then, otherwise]) => {
                Self::of(condition, values).choose(Self::of(then, values), Self::of(otherwise, values))
            }
        }
    }
}

/// A sum in each lane, by carry-save addition. It must stay below 2³².
#[derive(Default)]
pub struct Tally {
    digits: [Block; 32],
    /// For each binary digit that is set in `most`, a block that waits for a partner to be added to that digit.
    waiting: [Block; 32],
    /// The sum in a lane that was set in every block.
    most: u32,
}

impl Tally {
    /// Adds 2^`digit` in these `lanes`.
    #[inline(always)]
    pub fn add(&mut self, mut lanes: Block, mut digit: usize) {
        let before = self.most;
        self.most += 1 << digit;
        while before >> digit & 1 == 1 {
            lanes = full_adder(&mut self.digits[digit], self.waiting[digit], lanes);
            digit += 1;
        }
        self.waiting[digit] = lanes;
    }

    /// Hands over each binary digit that is set in some lane, with those lanes, and starts again from 0.
    #[inline]
    pub fn drain(&mut self, mut f: impl FnMut(usize, Block)) {
        let (most, mut carry) = (std::mem::take(&mut self.most), Block::NONE);
        for digit in 0..(u32::BITS - most.leading_zeros()) as usize {
            let mut lanes = std::mem::take(&mut self.digits[digit]);
            carry =
                full_adder(&mut lanes, self.waiting[digit] & Block::constant(most >> digit & 1 == 1), carry);
            if lanes.any() {
                f(digit, lanes);
            }
        }
    }
}

/// Returns the carry.
#[inline(always)]
fn full_adder(digit: &mut Block, a: Block, b: Block) -> Block {
    let carry = (a ^ b).choose(*digit, a);
    *digit = *digit ^ a ^ b;
    carry
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tally_adds_in_each_lane() {
        let (random, mut tally) = (&mut random(0, 0), Tally::default());
        for len in 0..70 {
            let (mut found, mut expected) = ([0; LANES], [0; LANES]);
            for digit in (0..len).map(|index| index % (1 + len % 4)) {
                let lanes = Block::bernoulli(0.8, random);
                lanes.for_lanes(|lane| expected[lane] += 1 << digit);
                tally.add(lanes, digit);
            }
            tally.drain(|digit, lanes| lanes.for_lanes(|lane| found[lane] += 1 << digit));
            assert_eq!(found, expected);
        }
    }
}
