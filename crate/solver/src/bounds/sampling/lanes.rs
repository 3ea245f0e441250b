//! Draws and weighs 512 assignments at a time, one to each bit of a block of words.
//!
//! Every loop runs over a whole block, and so compiles to SIMD instructions.

use std::array::from_fn;

use itertools::Itertools;
use rand::rngs::Xoshiro256PlusPlus as Random;
use rand::{Rng, RngExt, SeedableRng};

use super::confidence::Moments;
use super::constraints::Constraint;
use super::proposal::{Draw, Proposal};
use crate::bounds::interval::NOTHING;
use crate::ground::{Gate, Instance, Lit, Literals};

const WORDS: usize = 8;
pub const LANES: usize = 64 * WORDS;
/// The most draws that one task keeps for the map.
const KEPT: usize = 32;

type Block = [u64; WORDS];

/// Constraints that lose the same share of their cap where they fall short of it.
struct Class {
    ln_loss: f64,
    /// Each term, with whether the loss is where it holds.
    terms: Vec<(Literals, bool)>,
}

/// A proposal, laid out for drawing.
pub struct Program {
    pub ln_cap: f64,
    draws: Vec<Draw>,
    /// The first 16 bits of each chance, which nearly always decide; empty for an independent input.
    thresholds: Vec<Vec<u16>>,
    /// For each input that is drawn lane by lane, its place among those.
    slots: Vec<usize>,
    classes: Vec<Class>,
}

#[derive(Default)]
pub struct Harvest {
    /// Of the draws' weights, over the cap.
    pub moments: Moments,
    /// The number of draws that were models.
    pub models: f64,
    /// Of the first `surveyed` draws, each was kept with a chance equal to its weight over the cap.
    /// For each, the number of functions of each factor that hold.
    pub kept: Vec<Vec<u64>>,
    pub surveyed: f64,
}

impl Program {
    pub fn new(proposal: Proposal, constraints: &[Constraint], variables: usize) -> Self {
        let Proposal { draws, rest, ln_cap } = proposal;
        let mut slots = vec![usize::MAX; variables + 1];
        let linked =
            draws.iter().flat_map(|draw| draw.parents.iter().flat_map(|&p| [p as usize, draw.variable]));
        linked.unique().enumerate().for_each(|(slot, variable)| slots[variable] = slot);
        let thresholds = |draw: &Draw| {
            let chances = draw.chances.iter().filter(|_| slots[draw.variable] != usize::MAX);
            chances.map(|chance| (chance * 65536.0) as u16).collect()
        };
        let rest = rest.iter().map(|&id| &constraints[id]).filter(|c| c.ln_values[0] != c.ln_values[1]);
        let losses = rest.map(|Constraint { term, ln_values: [holds, fails], .. }| {
            (-(holds - fails).abs(), (term.clone(), holds < fails))
        });
        let losses = losses.sorted_by(|a, b| a.0.total_cmp(&b.0)).chunk_by(|loss| loss.0);
        let classes = losses
            .into_iter()
            .map(|(ln_loss, all)| Class { ln_loss, terms: all.map(|loss| loss.1).collect() });
        Self {
            ln_cap,
            thresholds: draws.iter().map(thresholds).collect(),
            classes: classes.collect(),
            draws,
            slots,
        }
    }

    /// Whether every draw weighs the cap, which is then the count.
    pub fn is_exact(&self) -> bool {
        self.classes.is_empty() || self.ln_cap == NOTHING
    }

    /// Roughly the nanoseconds that a draw takes.
    pub fn cost(&self, instance: &Instance) -> f64 {
        let draws =
            self.draws.iter().zip(&self.thresholds).map(|(draw, thresholds)| match draw.chances[..] {
                _ if !thresholds.is_empty() => 1.5 + 0.06 * draw.parents.len() as f64,
                [0.5] => 0.02,
                _ => 0.2,
            });
        let literals = self.classes.iter().flat_map(|class| &class.terms).map(|(term, _)| term.len() + 2);
        let gates = instance.gates.keys().map(|gate| gate.inputs().len() + 1);
        let weighing = self.classes.iter().filter(|class| class.ln_loss != NOTHING).count() as f64;
        draws.sum::<f64>()
            + 0.005 * literals.chain(gates).sum::<usize>() as f64
            + 2.0 * weighing
            + 8.0 * weighing.min(1.0)
            + 0.1
    }

    pub fn run(&self, instance: &Instance, blocks: usize, is_surveying: bool, seed: [u64; 2]) -> Harvest {
        let random = &mut Random::seed_from_u64(Random::seed_from_u64(seed[0]).next_u64() ^ seed[1]);
        let mut values = vec![[!0; WORDS]; instance.variables + 1];
        let mut bytes =
            vec![[0; LANES]; self.thresholds.iter().filter(|thresholds| !thresholds.is_empty()).count()];
        let mut harvest = Harvest::default();
        for _ in 0..blocks {
            for (draw, thresholds) in self.draws.iter().zip(&self.thresholds) {
                values[draw.variable] = if thresholds.is_empty() {
                    from_fn(|_| coins(draw.chances[0], random))
                } else {
                    self.draw_by_lane(draw, thresholds, &mut bytes, random)
                };
            }
            for (gate, output) in &instance.gates {
                values[output.variable()] = match gate {
                    Gate::And(inputs) => all(inputs, &values),
                    Gate::Choice(inputs) => {
                        let [condition, then, otherwise] = inputs.map(|input| all(&[input], &values));
                        from_fn(|i| condition[i] & then[i] | !condition[i] & otherwise[i])
                    }
                };
            }
            self.weigh(instance, &values, is_surveying, &mut harvest, random);
        }
        harvest
    }

    fn draw_by_lane(
        &self,
        draw: &Draw,
        thresholds: &[u16],
        bytes: &mut [[u8; LANES]],
        random: &mut Random,
    ) -> Block {
        let mut rows = [0u32; LANES];
        for (group, parents) in draw.parents.chunks(8).enumerate() {
            let mut byte = [0u8; LANES];
            for &parent in parents.iter().rev() {
                let bits = &bytes[self.slots[parent as usize]];
                byte.iter_mut().zip(bits).for_each(|(byte, bit)| *byte = byte.wrapping_add(*byte) | bit);
            }
            rows.iter_mut().zip(byte).for_each(|(row, byte)| *row |= u32::from(byte) << (8 * group));
        }
        let bars: [u16; LANES] = from_fn(|lane| thresholds[rows[lane] as usize]);
        let dice: [u64; LANES / 4] = from_fn(|_| random.next_u64());
        let dice: &[u16] = bytemuck::cast_slice(&dice);
        let own = &mut bytes[self.slots[draw.variable]];
        itertools::izip!(own.iter_mut(), dice, bars).for_each(|(own, &die, bar)| *own = u8::from(die < bar));
        if dice.iter().zip(bars).fold(false, |tie, (&die, bar)| tie | (die == bar)) {
            for lane in (0..LANES).filter(|&lane| dice[lane] == bars[lane]) {
                let remainder = draw.chances[rows[lane] as usize] * 65536.0 - f64::from(bars[lane]);
                own[lane] = u8::from(random.random::<f64>() < remainder);
            }
        }
        // The multiplication gathers the low bits of eight bytes in the top byte.
        let gather =
            |eight: &[u8; 8]| (u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
        let (eights, _) = own.as_chunks::<8>();
        from_fn(|word| u64::from_le_bytes(from_fn(|byte| gather(&eights[8 * word + byte]))))
    }

    fn weigh(
        &self,
        instance: &Instance,
        values: &[Block],
        is_surveying: bool,
        harvest: &mut Harvest,
        random: &mut Random,
    ) {
        let mut alive = [!0; WORDS];
        let mut ln_weights = [0.0f64; LANES];
        // The hard constraints sort first.
        for class in &self.classes {
            let losers = class
                .terms
                .iter()
                .map(|(term, holds)| all(term, values).map(|w| if *holds { w } else { !w }));
            if class.ln_loss == NOTHING {
                alive = losers.fold(alive, |alive, lost| from_fn(|i| alive[i] & !lost[i]));
            } else if alive != [0; WORDS] {
                for (bit, plane) in tally(losers).into_iter().enumerate() {
                    let loss = class.ln_loss * (1u64 << bit) as f64;
                    for_lanes(from_fn(|i| plane[i] & alive[i]), |lane| ln_weights[lane] += loss);
                }
            }
        }
        let mut moments = Moments { draws: LANES as f64, ..Moments::default() };
        let is_surveying = is_surveying && harvest.kept.len() < KEPT;
        let mut surveyed = if is_surveying { LANES } else { 0 };
        for_lanes(alive, |lane| {
            let weight = if ln_weights[lane] == 0.0 { 1.0 } else { ln_weights[lane].exp() };
            (moments.sum, moments.squares) = (moments.sum + weight, moments.squares + weight * weight);
            if lane < surveyed && random.random::<f64>() < weight {
                let holds =
                    |l: &Lit| (values[l.variable()][lane / 64] >> (lane % 64) & 1 == 1) == l.is_positive();
                let mut counts = vec![0; instance.factors.len()];
                instance
                    .functions()
                    .for_each(|(term, factor)| counts[factor] += u64::from(term.iter().all(holds)));
                harvest.kept.push(counts);
                surveyed = if harvest.kept.len() < KEPT { LANES } else { lane + 1 };
            }
        });
        harvest.moments.add(moments);
        harvest.models += f64::from(alive.iter().map(|word| word.count_ones()).sum::<u32>());
        harvest.surveyed += surveyed as f64;
    }
}

/// 64 bits, each set with this chance: their uniform numbers are compared with it a digit at a time.
fn coins(chance: f64, random: &mut Random) -> u64 {
    let (mut rest, mut undecided, mut below) = (chance, !0u64, 0);
    while undecided != 0 && rest > 0.0 {
        let digits = random.next_u64();
        rest *= 2.0;
        if rest >= 1.0 {
            (rest, below, undecided) = (rest - 1.0, below | undecided & !digits, undecided & digits);
        } else {
            undecided &= !digits;
        }
    }
    below
}

#[inline]
fn all(literals: &[Lit], values: &[Block]) -> Block {
    literals.iter().fold([!0; WORDS], |all, literal| {
        let (block, flip) = (&values[literal.variable()], if literal.is_positive() { 0 } else { !0 });
        from_fn(|i| all[i] & (block[i] ^ flip))
    })
}

/// The binary digits of each lane's number of set bits, by carry-save addition.
fn tally(blocks: impl Iterator<Item = Block>) -> Vec<Block> {
    let add = |plane: &mut Block, a: Block, b: Block| -> Block {
        let carry = from_fn(|i| plane[i] & (a[i] ^ b[i]) | a[i] & b[i]);
        *plane = from_fn(|i| plane[i] ^ a[i] ^ b[i]);
        carry
    };
    // Each digit, with a block that waits for a partner to be added to it.
    let mut digits: Vec<(Block, Option<Block>)> = Vec::new();
    for block in blocks {
        let mut carry = Some(block);
        for (plane, waiting) in &mut digits {
            let Some(block) = carry else { break };
            carry = waiting.take().map(|other| add(plane, block, other));
            *waiting = carry.is_none().then_some(block);
        }
        digits.extend(carry.map(|block| (block, None)));
    }
    let mut carry = [0; WORDS];
    digits.iter_mut().for_each(|(plane, waiting)| carry = add(plane, carry, waiting.unwrap_or_default()));
    digits.into_iter().map(|digit| digit.0).chain([carry]).collect()
}

#[inline]
fn for_lanes(block: Block, mut f: impl FnMut(usize)) {
    for (word, mut bits) in block.into_iter().enumerate() {
        while bits != 0 {
            f(64 * word + bits.trailing_zeros() as usize);
            bits &= bits - 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tallies_count_each_lane() {
        let random = &mut Random::seed_from_u64(0);
        for len in 0..70 {
            let blocks: Vec<Block> = (0..len).map(|_| from_fn(|_| coins(0.8, random))).collect();
            let (mut found, mut expected) = ([0; LANES], [0; LANES]);
            blocks.iter().for_each(|&block| for_lanes(block, |lane| expected[lane] += 1));
            for (bit, plane) in tally(blocks.into_iter()).into_iter().enumerate() {
                for_lanes(plane, |lane| found[lane] += 1 << bit);
            }
            assert_eq!(found, expected);
        }
    }
}
