//! The chances that give the best bound: a start from the SAT solver, and then one orbit after another.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::SliceRandom;

use super::circuit::{Circuit, Loss};
use super::writer::surely;
use crate::bounds::block::Random;
use crate::error::Result;
use crate::ground::{Gate, Lists, Lit};
use crate::poller::Poller;
use crate::sat::{Incremental, Outcome};
use crate::tuning::{ASCENT_SWEEPS, FIRST_CONFLICTS, LEAST_ASCENT, STARTS};

/// Raises `ln_lower` to the best bound that it finds, also if the `poller` ends the search.
pub fn maximise(circuit: &Circuit, ln_lower: &mut f64, random: &mut Random, poller: &Poller) -> Result<()> {
    let (instance, orbits) = (&circuit.instance, circuit.atoms.len());
    let mut solver = Incremental::new(&instance.defined(), &instance.cnf(), poller)?;
    let of_orbit =
        circuit.losses.iter().zip(0..).flat_map(|(loss, id)| loss.literals.iter().map(move |l| (l.0, id)));
    let losses = Lists::grouped(orbits, of_orbit.dedup());
    let mut state = State { circuit, poller, losses, chances: Vec::new(), truths: Vec::new() };
    for _ in 0..STARTS {
        // Orbits are made random in turn, unless that leaves no way to satisfy the hard formulas.
        let (mut order, mut assumed) = ((0..orbits).collect_vec(), Vec::new());
        order.shuffle(random);
        for orbit in [None].into_iter().chain(order.into_iter().map(Some)) {
            let before = assumed.len();
            assumed
                .extend(orbit.into_iter().flat_map(|orbit| [false, true].map(|value| !surely(orbit, value))));
            if orbit.is_some_and(|orbit| state.is_random(orbit)) {
                continue;
            }
            if solver.find(&assumed, FIRST_CONFLICTS as u64)? == Outcome::Found {
                let sure =
                    |orbit| [false, true].into_iter().find(|&value| solver.holds(surely(orbit, value)));
                let chance =
                    |orbit| sure(orbit).map_or([0.02, 0.5, 0.98][random.random_range(0..3)], f64::from);
                state.chances = (0..orbits).map(chance).collect();
                *ln_lower = ln_lower.max(state.bound());
            } else if orbit.is_none() {
                return Ok(());
            } else {
                assumed.truncate(before);
            }
        }
        for _ in 0..ASCENT_SWEEPS {
            let gain: f64 = poller.watch(0..orbits).map(|orbit| state.improve(orbit)).sum();
            *ln_lower = ln_lower.max(state.bound());
            if gain < LEAST_ASCENT {
                break;
            }
        }
    }
    poller.spend(0)
}

struct State<'a> {
    circuit: &'a Circuit,
    poller: &'a Poller<'a>,
    /// Those of each orbit.
    losses: Lists<u32>,
    chances: Vec<f64>,
    /// Of each variable of the circuit.
    truths: Vec<bool>,
}

impl State<'_> {
    fn is_random(&self, orbit: usize) -> bool {
        0.0 < self.chances[orbit] && self.chances[orbit] < 1.0
    }

    fn holds(&self, literal: Lit) -> bool {
        self.truths[literal.variable()] == literal.is_positive()
    }

    /// The logarithm of the bound from these chances, which is 0 unless the hard formulas are sure.
    #[cfg_attr(for_size, optimize(speed))]
    fn bound(&mut self) -> f64 {
        let Circuit { instance, losses, ln_scale, .. } = self.circuit;
        _ = self.poller.spend(2 * instance.variables + losses.len() + 8 * self.chances.len());
        self.truths
            .splice(.., [true].into_iter().chain(self.chances.iter().flat_map(|&p| [p == 0.0, p == 1.0])));
        for gate in instance.gates.keys() {
            self.truths.push(match *gate {
                Gate::And(ref inputs) => inputs.iter().all(|&input| self.holds(input)),
                Gate::Choice([test, then, otherwise]) => {
                    self.holds(if self.holds(test) { then } else { otherwise })
                }
            });
        }
        let is_sure = instance.clauses.iter().all(|clause| clause.iter().any(|&literal| self.holds(literal)));
        let entropy: f64 = (0..self.chances.len()).map(|orbit| self.entropy(orbit)).sum();
        f64::from(is_sure).ln()
            + entropy
            + losses.iter().map(|loss| self.expected(loss)).sum::<f64>()
            + ln_scale
    }

    fn entropy(&self, orbit: usize) -> f64 {
        let (p, atoms) = (self.chances[orbit], self.circuit.atoms[orbit]);
        if self.is_random(orbit) { -atoms * (p * p.ln() + (1.0 - p) * (-p).ln_1p()) } else { 0.0 }
    }

    #[inline]
    fn expected(&self, Loss { ln_factor, literals, unless }: &Loss) -> f64 {
        let chance = |&(orbit, value): &(usize, bool)| {
            if value { self.chances[orbit] } else { 1.0 - self.chances[orbit] }
        };
        if self.holds(*unless) { 0.0 } else { ln_factor * literals.iter().map(chance).product::<f64>() }
    }

    /// The losses that depend on an orbit, if it had this chance and all else stayed.
    #[cfg_attr(for_size, optimize(speed))]
    fn losses_at(&mut self, orbit: usize, chance: f64) -> f64 {
        self.chances[orbit] = chance;
        _ = self.poller.spend(8 + 2 * self.losses[orbit].len());
        self.losses[orbit].iter().map(|&id| self.expected(&self.circuit.losses[id as usize])).sum()
    }

    /// Gives an orbit a better chance if it can, and returns the gain.
    fn improve(&mut self, orbit: usize) -> f64 {
        const STEP: f64 = 1e-4;
        let (old, was_random) = (self.chances[orbit], self.is_random(orbit));
        let slope = (self.losses_at(orbit, old + STEP) - self.losses_at(orbit, old - STEP)) / (2.0 * STEP);
        // Where entropy's slope cancels that of the losses. It may overshoot, as an orbit can meet itself.
        let balanced = 1.0 / (1.0 + (-slope / self.circuit.atoms[orbit].max(f64::MIN_POSITIVE)).exp());
        let nearer = [1.0, 0.4, 0.1]
            .map(|share| (old + share * (balanced - old)).clamp(f64::MIN_POSITIVE, 1.0 - f64::EPSILON));
        let has_gates = !self.circuit.instance.gates.is_empty();
        let mut worth = |chance: f64| {
            let own = self.losses_at(orbit, chance) + self.entropy(orbit);
            if has_gates || !was_random { self.bound() } else { own }
        };
        let before = worth(old);
        let sure = [0.0, 1.0].into_iter().filter(|_| has_gates);
        let tried = nearer.into_iter().chain(sure).map(|chance| (worth(chance), chance));
        let (after, chance) = tried.fold((before, old), |best, own| if own.0 > best.0 { own } else { best });
        worth(chance);
        after - before
    }
}
