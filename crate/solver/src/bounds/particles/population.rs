//! One run. After each step the particles stand for the product of the terms that are complete and of the
//! outlooks, on the assignments in which unit propagation meets no conflict. `docs/bounds.md` shows that drawing,
//! resampling and moving each keep that so.

use std::f64::consts::LOG2_E;

use super::coins::{Coins, Summand, add};
use super::foresight::Counter;
use super::layout::{Input, Layout, Scheduled};
use super::propagation::Propagator;
use super::resampling::{ancestors, copy};
use crate::bounds::block::{Block, LANES, Random, Tally};
use crate::bounds::interval::LN_ZERO;
use crate::control::Control;
use crate::error::Result;
use crate::ground::Lit;
use crate::poller::Poller;
use crate::sat::{Incremental, Outcome};
use crate::tuning::{FIRST_CONFLICTS, LANE_WORK, MOST_SWEEPS, RESAMPLING_SHARE, ROW_WORK};

pub struct Run {
    /// The logarithm of an estimate whose mean is the count, and the most that rounding can add to that of the mean.
    pub ln_count: f64,
    pub rounding: f64,
    /// The share of the final weight on which the query holds.
    pub share: f64,
    pub blocks: usize,
    pub work: u64,
}

/// 512 of the particles.
#[derive(Clone)]
struct Island {
    /// The value of each variable, which is 0 until it is complete. Then, for each literal, where it is implied.
    rows: Vec<Block>,
    alive: Block,
    ln_weights: [f64; LANES],
}

struct Population<'a> {
    layout: &'a Layout,
    poller: &'a Poller<'a>,
    random: Random,
    propagator: Propagator<'a>,
    /// What is implied before the first step.
    given: Vec<Block>,
    coins: Coins,
    tally: Tally,
    summands: Vec<Summand>,
}

/// The memory of a run, for each block of its population.
pub fn bytes(layout: &Layout) -> f64 {
    (8 * (layout.instance.variables + LANES) * size_of::<Block>()) as f64
}

/// A guess at the work of a run, for each block of its population.
pub fn work(layout: &Layout) -> f64 {
    let movable = layout.inputs.iter().filter(|input| input.is_movable).count();
    let searches =
        if layout.instance.shown.is_some() { LANES * ROW_WORK * layout.instance.variables } else { 0 };
    let literals = layout.factors.terms.items().len() + layout.clauses.all().items().len();
    let sweeps = pauses(layout).count() as f64 / 3.0;
    (4 * LANE_WORK * layout.inputs.len()) as f64
        + (1.0 + sweeps) * (3 * literals + LANE_WORK * movable + searches) as f64
}

/// The steps after which the particles are moved, or under projection pruned. With binary predicates, that is about
/// once for each element.
fn pauses(layout: &Layout) -> impl Iterator<Item = usize> {
    let steps = layout.inputs.len();
    let next = move |&step: &usize| Some(step + (2 * step.isqrt() + 1).max(steps / MOST_SWEEPS));
    let is_useful = move |input: &Input| input.is_movable || layout.instance.shown.is_some();
    std::iter::successors(Some(0), next)
        .take_while(move |&step| step < steps)
        .filter(move |&step| layout.inputs[..step].iter().any(is_useful))
}

pub fn run(layout: &Layout, blocks: usize, random: Random, control: &Control) -> Result<Run> {
    control.report("moving particles", None)?;
    let (poller, variables) = (&Poller::new(control), layout.instance.variables + 1);
    let mut propagator = Propagator::new(&layout.clauses);
    let mut given = vec![Block::NONE; if layout.clauses.all().len() == 0 { 2 } else { 2 * variables }];
    given[Lit::TRUE.index()] = Block::ALL;
    let alive = propagator.propagate(Block::constant(layout.ln_start != LN_ZERO), &mut given, poller)?;
    let mut rows = [&vec![Block::NONE; variables][..], &given].concat();
    rows[0] = Block::ALL;
    let ln_weights = [if alive.any() { 0.0 } else { LN_ZERO }; LANES];
    let mut islands = vec![Island { rows, alive, ln_weights }; blocks];

    let (coins, tally, summands) = (Coins::new(), Tally::default(), Vec::new());
    let mut population = Population { layout, poller, random, propagator, given, coins, tally, summands };
    let (mut ln_count, mut pauses) = (layout.ln_start, pauses(layout).peekable());
    let solver = |_| Incremental::new(&layout.instance.defined(), layout.clauses.all(), poller);
    let mut solver = layout.instance.shown.as_ref().map(solver).transpose()?;
    for step in 1..=layout.inputs.len() {
        if !islands.iter().any(|island| island.alive.any()) {
            break;
        }
        population.propagator.step = step as u32;
        islands.iter_mut().try_for_each(|island| population.draw(island, step))?;
        let is_pause = pauses.next_if_eq(&step).is_some();
        if is_pause && let Some(solver) = &mut solver {
            islands
                .iter_mut()
                .try_for_each(|island| prune(island, &layout.inputs[..step], solver, Outcome::GaveUp))?;
        }
        if step < layout.inputs.len() {
            ln_count += population.resample(&mut islands)?;
        }
        if is_pause && solver.is_none() {
            islands.iter_mut().try_for_each(|island| population.sweep(island, step))?;
        }
    }
    if let Some(solver) = &mut solver {
        islands.iter_mut().try_for_each(|island| prune(island, &layout.inputs, solver, Outcome::Found))?;
    }

    let (weights, ln_unit) = weights(&islands);
    let (total, query) = (weights.iter().sum::<f64>(), layout.query.unwrap_or(Lit::TRUE));
    let holds =
        |&(particle, _): &(usize, _)| Block::of(query, &islands[particle / LANES].rows).has(particle % LANES);
    let share =
        weights.iter().enumerate().filter(holds).map(|(_, weight)| weight).sum::<f64>() / total.max(1.0);
    // Each addition to a logarithm is counted as work, and errs by less than ε times the magnitude.
    let (work, ln_count) = (poller.spent(), ln_count + ln_unit + (total / weights.len() as f64).ln());
    let rounding = f64::EPSILON * (work + LANE_WORK as u64) as f64 * (layout.magnitude + 1.0);
    Ok(Run { ln_count, rounding, share, blocks, work: work + ROW_WORK as u64 * LANES as u64 })
}

/// Drops the particles whose values of these `inputs` the solver does not extend to a model, unless it ends as is
/// `also_kept`.
fn prune(island: &mut Island, inputs: &[Input], solver: &mut Incremental, also_kept: Outcome) -> Result<()> {
    let Island { rows, alive, ln_weights } = island;
    let before = std::mem::take(alive);
    for lane in (0..LANES).filter(|&lane| before.has(lane)) {
        let value = |input: &Input| Lit::positive(input.variable).signed(rows[input.variable].has(lane));
        let outcome = solver.find(&Vec::from_iter(inputs.iter().map(value)), FIRST_CONFLICTS as u64)?;
        alive.put(lane, [Outcome::Found, also_kept].contains(&outcome));
    }
    (!*alive).for_lanes(|lane| ln_weights[lane] = LN_ZERO);
    Ok(())
}

/// Each particle's weight over the greatest, and the logarithm of that.
fn weights(islands: &[Island]) -> (Vec<f64>, f64) {
    let top = heaviest(islands);
    (islands.iter().flat_map(|island| &island.ln_weights).map(|ln| (ln - top).exp()).collect(), top)
}

#[cfg_attr(for_size, optimize(speed))]
fn heaviest(islands: &[Island]) -> f64 {
    let mut top = f64::MIN;
    for Island { ln_weights, .. } in islands {
        ln_weights.iter().for_each(|&ln| top = if ln > top { ln } else { top });
    }
    top
}

/// Whether the effective number of particles is small, but not 0. It is asked at each step, and may err a little.
#[cfg_attr(for_size, optimize(speed))]
fn is_degenerate(islands: &[Island]) -> bool {
    let (top, mut sum, mut squares) = (heaviest(islands), 0.0, 0.0);
    for Island { ln_weights, .. } in islands {
        for ln in ln_weights {
            // A power of 2 is near the float whose bits are its exponent, in fixed point.
            let weight = f32::from_bits((((ln - top) * LOG2_E + 127.0) * f64::from(1 << 23)) as u32);
            (sum, squares) = (sum + weight, squares + weight * weight);
        }
    }
    f64::from(sum * sum) < RESAMPLING_SHARE * (islands.len() * LANES) as f64 * f64::from(squares)
}

/// Those that are complete after this step.
#[inline(always)]
fn complete(scheduled: &Scheduled, step: usize) -> &[(u32, u32)] {
    &scheduled[..scheduled.partition_point(|&(own, _)| own as usize <= step)]
}

impl Population<'_> {
    /// Draws the input of this step in proportion to what it completes, and weighs by the sum of both ways.
    #[cfg_attr(for_size, optimize(speed))]
    fn draw(&mut self, Island { rows, alive, ln_weights }: &mut Island, step: usize) -> Result<()> {
        let (layout, input) = (self.layout, &self.layout.inputs[step - 1]);
        let ((values, known), literal) =
            (rows.split_at_mut(layout.instance.variables + 1), Lit::positive(input.variable));
        let implied = |literal: Lit| known.get(literal.index()).copied().unwrap_or_default();
        self.summands.clear();
        for &counter in &input.counters {
            self.outlook(&layout.counters[counter as usize], step - 1, -1.0, values);
        }
        add(ln_weights, &self.summands);

        let (allowed, unset) = self.weigh(input, step, values);
        let [may_fail, may_hold] = [allowed[0] & !implied(literal), allowed[1] & !implied(!literal)];
        let (is_free, mut logits) = (may_fail & may_hold & *alive, [0.0; LANES]);
        let value = may_hold & (!may_fail | self.toss(is_free));
        add(&mut logits, &self.summands);
        self.summands.truncate(unset);
        self.summands.iter_mut().for_each(|summand| summand.1 = -summand.1);
        add(ln_weights, &self.summands);
        is_free.for_lanes(|lane| ln_weights[lane] += self.coins.get(logits[lane]).ln_total);
        (value & !is_free).for_lanes(|lane| ln_weights[lane] += logits[lane]);
        self.set(input, value, step, values);

        *alive = *alive & (may_fail | may_hold);
        if layout.clauses.all().len() > 0 {
            self.propagator.assign(literal, value & *alive, known);
            self.propagator.assign(!literal, !value & *alive, known);
            *alive = self.propagator.propagate(*alive, known, self.poller)?;
        }
        (!*alive).for_lanes(|lane| ln_weights[lane] = LN_ZERO);
        self.poller.spend(3 * LANE_WORK)
    }

    /// Resamples if the effective number of particles is small, and returns the logarithm of the mean weight then.
    fn resample(&mut self, islands: &mut [Island]) -> Result<f64> {
        if !is_degenerate(islands) {
            return Ok(0.0);
        }
        let (weights, ln_unit) = weights(islands);
        islands.iter_mut().for_each(|island| (island.alive, island.ln_weights) = (Block::ALL, [0.0; LANES]));
        let mut rows: Vec<_> = islands.iter_mut().map(|island| &mut island.rows[..]).collect();
        let copied = copy(&mut rows, &ancestors(&weights, &mut self.random));
        self.poller.spend(rows.len() * (ROW_WORK * copied + rows[0].len() + LANE_WORK))?;
        Ok(ln_unit + (weights.iter().sum::<f64>() / weights.len() as f64).ln())
    }

    /// A Gibbs sweep that sees only the clauses that are complete. If there are any clauses it goes there and back,
    /// which makes it reversible, so that it may be undone in the lanes where propagation then meets a conflict.
    #[cfg_attr(for_size, optimize(speed))]
    fn sweep(&mut self, Island { rows, alive, .. }: &mut Island, step: usize) -> Result<()> {
        let inputs = &self.layout.inputs[..step];
        let before = (self.layout.clauses.all().len() > 0).then(|| rows.clone());
        let (values, known) = rows.split_at_mut(self.layout.instance.variables + 1);
        let back = inputs.iter().rev().skip(1).filter(|_| before.is_some());
        for input in inputs.iter().chain(back).filter(|input| input.is_movable) {
            let ([may_fail, may_hold], _) = self.weigh(input, step, values);
            let value = may_hold & (!may_fail | self.toss(may_fail & may_hold & *alive));
            self.set(input, value, step, values);
            self.poller.spend(0)?;
        }
        let Some(before) = before else { return Ok(()) };
        known.copy_from_slice(&self.given);
        let mut kept = *alive;
        for literal in inputs.iter().map(|input| Lit::positive(input.variable)).flat_map(|l| [l, !l]) {
            kept = kept & !(Block::of(literal, values) & known[(!literal).index()]);
            self.propagator.assign(literal, Block::of(literal, values) & kept, known);
        }
        kept = self.propagator.propagate(kept, known, self.poller)?;
        rows.iter_mut().zip(before).for_each(|(row, before)| *row = kept.choose(*row, before));
        self.poller.spend(2 * rows.len())
    }

    fn toss(&mut self, lanes: Block) -> Block {
        let (heads, is_by_lane) = self.coins.toss(&self.summands, lanes, &mut self.random);
        _ = self.poller.spend(if is_by_lane { LANE_WORK * (8 + self.summands.len()) / 16 } else { ROW_WORK });
        heads
    }

    #[inline]
    fn set(&self, input: &Input, value: Block, step: usize, values: &mut [Block]) {
        values[input.variable] = value;
        for &(_, id) in complete(&input.gates, step) {
            let (gate, output) = self.layout.instance.gates.get_index(id as usize).expect("it was listed");
            values[output.variable()] = Block::of_gate(gate, values);
            _ = self.poller.spend(1 + gate.inputs().len());
        }
    }

    /// Returns where each value of the input is allowed, and leaves summands that add up to its logit. The first so
    /// many of them are for the value false, and have the opposite sign.
    #[cfg_attr(for_size, optimize(speed))]
    fn weigh(&mut self, input: &Input, step: usize, values: &mut [Block]) -> ([Block; 2], usize) {
        let (layout, mut allowed, mut unset) = (self.layout, [Block::ALL; 2], 0);
        self.summands.clear();
        for (value, sign) in [(0, -1.0), (1, 1.0)] {
            unset = self.summands.len();
            self.set(input, Block::constant(value == 1), step, values);
            for &(ln_ratio, ref terms) in &input.terms[value] {
                let (terms, mut literals) = (complete(terms, step), 0);
                for &(_, id) in terms {
                    let term = &layout.factors.terms[id as usize];
                    let holds = Block::of_term(term, values);
                    if ln_ratio == LN_ZERO {
                        allowed[value] = allowed[value] & !holds;
                    } else {
                        self.tally.add(holds, 0);
                    }
                    literals += term.len();
                }
                let summand = |digit, lanes| (lanes, sign * ln_ratio * f64::from(1u32 << digit));
                self.tally.drain(|digit, lanes| self.summands.push(summand(digit, lanes)));
                _ = self.poller.spend(4 + literals);
            }
            for &counter in &input.counters {
                let is_possible = self.outlook(&layout.counters[counter as usize], step, sign, values);
                allowed[value] = allowed[value] & is_possible;
            }
        }
        (allowed, unset)
    }

    /// Adds the outlook of a counter after this step to the summands, and returns the lanes where it is not 0.
    #[cfg_attr(for_size, optimize(speed))]
    fn outlook(&mut self, counter: &Counter, step: usize, sign: f64, values: &[Block]) -> Block {
        let (terms, ln_outlooks) = counter.after(step as u32);
        if ln_outlooks.iter().all(|&ln| ln == 0.0) {
            return Block::ALL;
        }
        for &(_, coefficient, literal) in terms {
            let digits = (0..=coefficient.ilog2() as usize).filter(|digit| coefficient >> digit & 1 == 1);
            digits.for_each(|digit| self.tally.add(Block::of(literal, values), digit));
        }
        // The lanes, divided by their sums. Those at the greatest sum that matters stay together.
        let (mut parts, most) = (vec![(Block::ALL, 0)], ln_outlooks.len() - 1);
        self.tally.drain(|digit, set| {
            for index in 0..parts.len() {
                let (lanes, sum) = parts[index];
                if sum < most && (lanes & set).any() {
                    parts[index].0 = lanes & !set;
                    parts.push((lanes & set, (sum + (1 << digit)).min(most)));
                }
            }
        });
        _ = self.poller.spend(ROW_WORK + 2 * terms.len() + 4 * parts.len());
        let mut is_possible = Block::ALL;
        for (lanes, sum) in parts.into_iter().filter(|&(lanes, sum)| ln_outlooks[sum] != 0.0 && lanes.any()) {
            match ln_outlooks[sum] {
                LN_ZERO => is_possible = is_possible & !lanes,
                ln => self.summands.push((lanes, sign * ln)),
            }
        }
        is_possible
    }
}
