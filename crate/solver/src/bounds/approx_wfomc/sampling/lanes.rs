//! Draws and weighs 512 assignments at a time, one to each lane of a block.

use std::array::from_fn;
use std::collections::BTreeMap;

use crate::bounds::block::{Block, LANES, Random, Tally, random};
use itertools::izip;
use rand::{Rng, RngExt};

use super::constraints::Constraint;
use super::proposal::{Draw, Proposal};
use crate::bounds::approx_wfomc::space::support;
use crate::bounds::confidence::Moments;
use crate::bounds::interval::{Interval, LN_ZERO};
use crate::control::Control;
use crate::error::Result;
use crate::ground::{Instance, Literals};
use crate::poller::Poller;
use crate::tuning::TASK_DRAWS;

/// A variable's value in each lane.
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
    pub fn add(&mut self, moments: Moments, models: f64, considered: f64) {
        self.moments = self.moments.plus(moments);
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
            _ if !thresholds.is_empty() => 2.0 + 0.12 * draw.parents.len() as f64,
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
    #[cfg_attr(for_size, optimize(speed))]
    pub fn run(
        &self,
        instance: &Instance,
        blocks: usize,
        keeps: bool,
        seed: [u64; 2],
        control: &Control,
    ) -> Result<Batch> {
        control.report("sampling", None)?;
        let (random, tally) = (&mut random(seed[0], seed[1]), &mut Tally::default());
        let mut values = vec![Block::ALL; instance.variables + 1];
        let mut bytes = vec![[0; LANES]; self.thresholds.iter().filter(|own| !own.is_empty()).count()];
        let (mut batch, poller) = (Batch::default(), Poller::new(control));
        for _ in 0..blocks {
            for (draw, thresholds) in poller.watch(self.draws.iter().zip(&self.thresholds)) {
                values[draw.variable] = match thresholds[..] {
                    [] => Block::bernoulli(draw.chances[0], random),
                    _ => self.by_lane(draw, thresholds, &mut bytes, random),
                };
            }
            for (gate, output) in &instance.gates {
                values[output.variable()] = Block::of_gate(gate, &values);
            }
            let (models, ln_weights) = self.weigh(&values, tally, &poller)?;
            let mut moments = Moments { draws: LANES as f64, ..Moments::default() };
            let mut considered = if keeps && batch.kept.len() < TASK_DRAWS { LANES } else { 0 };
            models.for_lanes(|lane| {
                let weight = if ln_weights[lane] == 0.0 { 1.0 } else { ln_weights[lane].exp() };
                (moments.sum, moments.squares) = (moments.sum + weight, moments.squares + weight * weight);
                if lane < considered && random.random::<f64>() < weight {
                    let counts = batch.kept.push_mut(vec![0; instance.factors.len()]);
                    for (term, factor) in poller.watch(instance.functions()) {
                        counts[factor] += u64::from(Block::of_term(term, &values).has(lane));
                    }
                    considered = if batch.kept.len() < TASK_DRAWS { LANES } else { lane + 1 };
                }
            });
            batch.add(
                moments,
                models.words().map(u64::count_ones).iter().sum::<u32>().into(),
                considered as f64,
            );
        }
        poller.spend(0).map(|()| batch)
    }

    #[cfg_attr(for_size, optimize(speed))]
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
        let mut block = Block::NONE;
        *block.words_mut() =
            from_fn(|word| u64::from_le_bytes(from_fn(|byte| gather(&eights[8 * word + byte]))));
        block
    }

    /// The lanes that are models, and the logarithm of each one's weight over the cap.
    #[cfg_attr(for_size, optimize(speed))]
    fn weigh(&self, values: &[Block], tally: &mut Tally, poller: &Poller) -> Result<(Block, [f64; LANES])> {
        let (mut models, mut ln_weights) = (Block::ALL, [0.0; LANES]);
        // The hard constraints sort first.
        for Class { ln_loss, terms } in &self.classes {
            poller.spend(terms.len())?;
            let losses =
                terms.iter().map(|(term, holds)| Block::of_term(term, values) ^ Block::constant(!holds));
            if *ln_loss == LN_ZERO {
                models = losses.fold(models, |models, lost| models & !lost);
            } else if models.any() {
                losses.for_each(|lost| tally.add(lost, 0));
                tally.drain(|digit, lanes| {
                    (lanes & models).for_lanes(|lane| ln_weights[lane] += ln_loss * f64::from(1u32 << digit));
                });
            }
        }
        Ok((models, ln_weights))
    }
}
