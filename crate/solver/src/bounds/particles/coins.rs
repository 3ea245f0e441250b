//! From logarithms that hold in some lanes to a number for each lane, and from that to a biased coin.

use rand::Rng;

use crate::bounds::block::{Block, LANES, Random};
use crate::bounds::interval::ln_add;

/// A logarithm, with the lanes to which it is added.
pub type Summand = (Block, f64);
pub type Sums = [f64; LANES];

/// Each bit of a byte, moved to a byte of its own.
static SPREAD: [u64; 256] = {
    let (mut table, mut byte) = ([0; 256], 1);
    while byte < 256 {
        table[byte] = table[byte >> 1] << 8 | byte as u64 & 1;
        byte += 1;
    }
    table
};

/// Adds eight summands at a time, through a table of their 256 sums.
#[cfg_attr(for_size, optimize(speed))]
pub fn add(sums: &mut Sums, summands: &[Summand]) {
    let mut table = [0.0; 256];
    for eight in summands.chunks(8) {
        let mut keys = [0u64; LANES / 8];
        for (place, (lanes, value)) in eight.iter().enumerate() {
            let (without, with) = table.split_at_mut(1 << place);
            with.iter_mut().zip(without).for_each(|(with, without)| *with = *without + value);
            for (keys, word) in keys.as_chunks_mut::<8>().0.iter_mut().zip(lanes.words()) {
                for (key, byte) in keys.iter_mut().zip(word.to_le_bytes()) {
                    *key |= SPREAD[byte as usize] << place;
                }
            }
        }
        for (sums, key) in sums.as_chunks_mut::<8>().0.iter_mut().zip(keys) {
            sums.iter_mut().zip(key.to_le_bytes()).for_each(|(sum, key)| *sum += table[key as usize]);
        }
    }
}

/// A coin whose odds are e^`logit`.
#[derive(Clone, Copy)]
pub struct Coin {
    logit: f64,
    /// The chance of its rarer side, times 2⁶⁴ and rounded down.
    rarer: u64,
    /// ln(1 + odds).
    pub ln_total: f64,
}

impl Coin {
    fn new(logit: f64) -> Self {
        Self { logit, rarer: (rarer(logit) * 2f64.powi(64)) as u64, ln_total: ln_add(0.0, logit) }
    }
}

fn rarer(logit: f64) -> f64 {
    1.0 / (1.0 + logit.abs().exp())
}

/// The same few odds come up again and again, so the coins are cached.
pub struct Coins(Box<[Coin]>);

impl Coins {
    const SLOT_BITS: u32 = 11;

    pub fn new() -> Self {
        Self(vec![Coin::new(0.0); 1 << Self::SLOT_BITS].into())
    }

    #[inline(always)]
    pub fn get(&mut self, logit: f64) -> Coin {
        let slot = logit.to_bits().wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - Self::SLOT_BITS);
        let coin = &mut self.0[slot as usize];
        if coin.logit != logit {
            *coin = Coin::new(logit);
        }
        *coin
    }

    /// Tosses a coin in each of the `lanes`, with the sum of the `summands` as its logit; the other lanes are
    /// arbitrary. Also says whether the logits differed, so that it had to go lane by lane.
    #[cfg_attr(for_size, optimize(speed))]
    pub fn toss(&mut self, summands: &[Summand], lanes: Block, random: &mut Random) -> (Block, bool) {
        let differs = |&(own, _): &Summand| (own & lanes).any() && (!own & lanes).any();
        if !summands.iter().any(differs) {
            let logit: f64 = summands.iter().filter(|(own, _)| (*own & lanes).any()).map(|own| own.1).sum();
            return (Block::bernoulli(rarer(logit), random) ^ Block::constant(logit > 0.0), false);
        }
        let (mut logits, mut heads) = ([0.0; LANES], Block::NONE);
        add(&mut logits, summands);
        for (word, logits) in heads.words_mut().iter_mut().zip(logits.as_chunks::<64>().0) {
            for (bit, &logit) in logits.iter().enumerate() {
                *word |= u64::from((random.next_u64() < self.get(logit).rarer) != (logit > 0.0)) << bit;
            }
        }
        (heads, true)
    }
}
