//! Draws and weighs 512 assignments at a time, one to each bit, or *lane*, of a block of words.
//!
//! Every loop runs over a whole block, and so compiles to SIMD instructions.

use std::array::from_fn;
use std::collections::BTreeMap;

use itertools::izip;
use rand::rngs::Xoshiro256PlusPlus as Random;
use rand::{Rng, RngExt, SeedableRng};

use super::confidence::Moments;
use super::constraints::Constraint;
use super::proposal::{Draw, Proposal};
use crate::bounds::interval::{Interval, LN_ZERO};
use crate::bounds::space::support;
use crate::control::Control;
use crate::error::Result;
use crate::ground::{Gate, Instance, Lit, Literals};
use crate::poller::Poller;
use crate::tuning::TASK_DRAWS;

const WORDS: usize = 8;
pub const LANES: usize = 64 * WORDS;

/// A variable's value in each lane, as a bit and as a byte.
type Block = [u64; WORDS];
type Bytes = [u8; LANES];

/// Constraints that lose the same share of their cap where they fall short of it.
struct Class {
    ln_loss: f64,
    /// Each term, with whether the loss is where it holds.
    terms: Vec<(Literals, bool)>,
}

/// A proposal, laid out for drawing.
pub struct Sampler {
    pub cap: Interval,
    /// Roughly the time for one draw.
    pub seconds: f64,
    draws: Vec<Draw>,
    /// The first 16 bits of each chance, which nearly always decide; empty for an independent input.
    thresholds: Vec<Vec<u16>>,
    /// For each input that is drawn lane by lane, its place among those.
    slots: Vec<usize>,
    classes: Vec<Class>,
}

#[derive(Default)]
pub struct Batch {
    /// Of the draws' weights, over the cap.
    pub moments: Moments,
    /// The number of draws that were models.
    pub models: f64,
    /// Of the first `considered` draws, each was kept with a chance equal to its weight over the cap.
    /// For each, the number of functions of each factor that hold.
    pub kept: Vec<Vec<u64>>,
    pub considered: f64,
}

impl Batch {
    pub fn add(&mut self, Moments { draws, sum, squares }: Moments, models: f64, considered: f64) {
        let own = &mut self.moments;
        *own = Moments { draws: own.draws + draws, sum: own.sum + sum, squares: own.squares + squares };
        (self.models, self.considered) = (self.models + models, self.considered + considered);
    }
}

impl Sampler {
    pub fn new(instance: &Instance, all: &[Constraint], width: usize, control: &Control) -> Result<Self> {
        let Proposal { draws, rest, cap } = Proposal::new(all, &support(instance), width, control)?;
        let poller = Poller::new(control);
        let (mut slots, mut linked) = (vec![None; instance.variables + 1], 0..);
        for variable in draws.iter().flat_map(|d| d.parents.iter().flat_map(|&p| [p as usize, d.variable])) {
            slots[variable] = slots[variable].or_else(|| linked.next());
        }
        let thresholds = |draw: &Draw| {
            let chances = draw.chances.iter().filter(|_| slots[draw.variable].is_some());
            chances.map(|chance| (chance * 65536.0) as u16).collect()
        };
        let thresholds = draws.iter().map(thresholds).collect();
        // By the bits of the loss's size, which sort as it does.
        let mut classes = BTreeMap::<u64, Vec<_>>::new();
        for Constraint { term, ln_values: [holds, fails], .. } in rest.iter().map(|&id| &all[id]) {
            poller.spend(1)?;
            if holds != fails {
                let class = classes.entry((holds - fails).abs().to_bits()).or_default();
                class.push((term.clone(), holds < fails));
            }
        }
        let classes =
            classes.into_iter().rev().map(|(size, terms)| Class { ln_loss: -f64::from_bits(size), terms });
        let slots = slots.into_iter().map(Option::unwrap_or_default).collect();
        let sampler = Self { cap, seconds: 0.0, draws, thresholds, slots, classes: classes.collect() };
        Ok(Self { seconds: sampler.nanoseconds(instance) * 1e-9, ..sampler })
    }

    /// Whether every draw weighs the cap, which is then the count.
    pub fn is_exact(&self) -> bool {
        self.classes.is_empty() || self.cap == Interval::ZERO
    }

    /// A rough model of the time for one draw.
    fn nanoseconds(&self, instance: &Instance) -> f64 {
        let draw = |(draw, thresholds): (&Draw, &Vec<u16>)| match draw.chances[..] {
            _ if !thresholds.is_empty() => 1.5 + 0.06 * draw.parents.len() as f64,
            [0.5] => 0.02,
            _ => 0.2,
        };
        let drawing: f64 = self.draws.iter().zip(&self.thresholds).map(draw).sum();
        let terms = self.classes.iter().flat_map(|class| &class.terms).map(|(term, _)| term.len() + 2);
        let literals: usize = terms.chain(instance.gates.keys().map(|gate| gate.inputs().len() + 1)).sum();
        let soft = self.classes.iter().filter(|class| class.ln_loss != LN_ZERO).count() as f64;
        drawing + 0.005 * literals as f64 + 2.0 * soft + 8.0 * soft.min(1.0) + 0.1
    }

    /// Draws so many blocks, and if it `keeps`, keeps a few draws for the map.
    pub fn run(
        &self,
        instance: &Instance,
        blocks: usize,
        keeps: bool,
        seed: [u64; 2],
        control: &Control,
    ) -> Result<Batch> {
        control.report("sampling", None)?;
        let random = &mut Random::seed_from_u64(Random::seed_from_u64(seed[0]).next_u64() ^ seed[1]);
        let mut values = vec![[!0; WORDS]; instance.variables + 1];
        let mut bytes = vec![[0; LANES]; self.thresholds.iter().filter(|own| !own.is_empty()).count()];
        let (mut batch, poller) = (Batch::default(), Poller::new(control));
        for _ in 0..blocks {
            for (draw, thresholds) in poller.watch(self.draws.iter().zip(&self.thresholds)) {
                values[draw.variable] = match thresholds[..] {
                    [] => from_fn(|_| bernoulli(draw.chances[0], random)),
                    _ => self.by_lane(draw, thresholds, &mut bytes, random),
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
            let (models, ln_weights) = self.weigh(&values, &poller)?;
            let mut moments = Moments { draws: LANES as f64, ..Moments::default() };
            let mut considered = if keeps && batch.kept.len() < TASK_DRAWS { LANES } else { 0 };
            for_lanes(models, |lane| {
                let weight = if ln_weights[lane] == 0.0 { 1.0 } else { ln_weights[lane].exp() };
                (moments.sum, moments.squares) = (moments.sum + weight, moments.squares + weight * weight);
                if lane < considered && random.random::<f64>() < weight {
                    let bit = |l: &Lit| values[l.variable()][lane / 64] >> (lane % 64) & 1 == 1;
                    let counts = batch.kept.push_mut(vec![0; instance.factors.len()]);
                    for (term, factor) in poller.watch(instance.functions()) {
                        counts[factor] += u64::from(term.iter().all(|l| bit(l) == l.is_positive()));
                    }
                    considered = if batch.kept.len() < TASK_DRAWS { LANES } else { lane + 1 };
                }
            });
            batch.add(moments, models.map(u64::count_ones).iter().sum::<u32>().into(), considered as f64);
        }
        poller.spend(0).map(|()| batch)
    }

    fn by_lane(&self, draw: &Draw, thresholds: &[u16], bytes: &mut [Bytes], random: &mut Random) -> Block {
        let mut rows = [0u32; LANES];
        for (group, parents) in draw.parents.chunks(8).enumerate() {
            let mut byte = [0u8; LANES];
            for &parent in parents.iter().rev() {
                let bits = &bytes[self.slots[parent as usize]];
                byte.iter_mut().zip(bits).for_each(|(byte, bit)| *byte = byte.wrapping_add(*byte) | bit);
            }
            rows.iter_mut().zip(byte).for_each(|(row, byte)| *row |= u32::from(byte) << (8 * group));
        }
        let limits: [u16; LANES] = from_fn(|lane| thresholds[rows[lane] as usize]);
        let uniforms: [u64; LANES / 4] = from_fn(|_| random.next_u64());
        let uniforms: &[u16] = bytemuck::cast_slice(&uniforms);
        let own = &mut bytes[self.slots[draw.variable]];
        izip!(own.iter_mut(), uniforms, limits).for_each(|(own, &u, limit)| *own = u8::from(u < limit));
        if uniforms.iter().zip(limits).fold(false, |tie, (&u, limit)| tie | (u == limit)) {
            for lane in (0..LANES).filter(|&lane| uniforms[lane] == limits[lane]) {
                let remainder = draw.chances[rows[lane] as usize] * 65536.0 - f64::from(limits[lane]);
                own[lane] = u8::from(random.random::<f64>() < remainder);
            }
        }
        // The multiplication gathers the low bits of eight bytes in the top byte.
        let gather =
            |eight: &[u8; 8]| (u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
        let (eights, _) = own.as_chunks::<8>();
        from_fn(|word| u64::from_le_bytes(from_fn(|byte| gather(&eights[8 * word + byte]))))
    }

    /// The lanes that are models, and the logarithm of each one's weight over the cap.
    fn weigh(&self, values: &[Block], poller: &Poller) -> Result<(Block, [f64; LANES])> {
        let (mut models, mut ln_weights) = ([!0; WORDS], [0.0; LANES]);
        // The hard constraints sort first.
        for Class { ln_loss, terms } in &self.classes {
            poller.spend(terms.len())?;
            let losses =
                terms.iter().map(|(term, holds)| all(term, values).map(|w| if *holds { w } else { !w }));
            if *ln_loss == LN_ZERO {
                models = losses.fold(models, |models, lost| from_fn(|i| models[i] & !lost[i]));
            } else if models != [0; WORDS] {
                for (bit, plane) in count_bits(losses).into_iter().enumerate() {
                    let loss = ln_loss * (1u64 << bit) as f64;
                    for_lanes(from_fn(|i| plane[i] & models[i]), |lane| ln_weights[lane] += loss);
                }
            }
        }
        Ok((models, ln_weights))
    }
}

/// 64 bits, each set with this chance: their uniform numbers are compared with it a digit at a time.
fn bernoulli(chance: f64, random: &mut Random) -> u64 {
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
fn count_bits(blocks: impl Iterator<Item = Block>) -> Vec<Block> {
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
    fn bits_are_counted_by_lane() {
        let random = &mut Random::seed_from_u64(0);
        for len in 0..70 {
            let blocks: Vec<Block> = (0..len).map(|_| from_fn(|_| bernoulli(0.8, random))).collect();
            let (mut found, mut expected) = ([0; LANES], [0; LANES]);
            blocks.iter().for_each(|&block| for_lanes(block, |lane| expected[lane] += 1));
            for (bit, plane) in count_bits(blocks.into_iter()).into_iter().enumerate() {
                for_lanes(plane, |lane| found[lane] += 1 << bit);
            }
            assert_eq!(found, expected);
        }
    }
}
