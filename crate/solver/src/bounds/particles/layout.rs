//! An instance, laid out for drawing its inputs one after another.
//!
//! The *step* of an input is its place in that order, from 1. A gate or a term is *complete* at the last step
//! among the inputs that it reads.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::foresight::{Counter, foresee};
use super::propagation::Clauses;
use crate::bounds::factors::Factors;
use crate::control::Control;
use crate::error::Result;
use crate::ground::{Instance, Lists, Lit, Sum};
use crate::poller::Poller;
use crate::tuning::{MOVED_GATES, PARTICLE_LITERAL_BYTES};

/// The step of what depends on a variable that projection hides.
const NEVER: u32 = u32::MAX;

/// What the particles are to weigh.
#[derive(Clone, Default)]
pub struct Target {
    pub instance: Arc<Instance>,
    /// The inputs to draw last, in order. Constants, gates and repeats among them are passed over.
    pub order: Vec<Lit>,
    /// As in a [`Grounding`](crate::ground::Grounding).
    pub sums: Vec<(Sum, Lit)>,
    pub query: Option<Lit>,
}

/// The indices of some gates or terms, each after the step that completes it, in ascending order.
pub type Scheduled = Vec<(u32, u32)>;

/// All that depends on one input; or if it is not movable, all that is complete at its own step.
pub struct Input {
    pub variable: usize,
    /// Whether it is drawn again, given the inputs after it.
    pub is_movable: bool,
    pub gates: Scheduled,
    /// For each of its two values, the terms that can then hold, by the logarithm of their ratio.
    pub terms: [Vec<(f64, Scheduled)>; 2],
    pub counters: Vec<u32>,
}

pub struct Layout {
    pub instance: Arc<Instance>,
    pub inputs: Vec<Input>,
    pub factors: Factors,
    pub counters: Vec<Counter>,
    /// The hard constraints, with the definitions of the gates that they read.
    pub clauses: Clauses,
    pub query: Option<Lit>,
    /// The logarithm of the weight of a particle before its first step.
    pub ln_start: f64,
    /// A bound on the size of any logarithm on the way to a weight.
    pub magnitude: f64,
}

/// What reads each variable.
struct Readers<'a> {
    instance: &'a Instance,
    factors: &'a Factors,
    counters: &'a [Counter],
    steps: &'a [u32],
    term_steps: Vec<u32>,
    gates: Lists<u32>,
    /// By literal.
    terms: Lists<u32>,
    counting: Lists<u32>,
}

impl Layout {
    pub fn new(Target { instance, order, sums, query }: Target, control: &Control) -> Result<Self> {
        let afford = |literals: usize| {
            control.afford(PARTICLE_LITERAL_BYTES * literals as f64, "the tables for the particles")
        };
        afford(instance.literals())?;
        let (poller, dependent) = (&Poller::new(control), instance.dependent());
        let listed = order.iter().map(|l| l.variable()).filter(|&v| v != 0 && !dependent[v]).unique();
        let listed = listed.collect_vec();
        let mut is_left = dependent.iter().map(|is_dependent| !is_dependent).collect_vec();
        listed.iter().for_each(|&variable| is_left[variable] = false);
        let order = (1..=instance.variables).filter(|&v| is_left[v]).chain(listed).collect_vec();
        let steps = steps(&instance, &order);

        // A counter does all that the gates of its sum did, so those are left out.
        let counted = sums.iter().filter_map(|(sum, root)| Some((Counter::new(sum, &steps)?, *root)));
        let (mut counters, roots): (Vec<_>, FxHashSet<_>) = poller.watch(counted).unzip();
        let factors =
            Factors::of(&instance, |clause| matches!(clause, [root] if roots.contains(root)), poller)?;
        let mut clauses = factors.clauses();
        counters.extend(Counter::of_clauses(&clauses, &steps, poller));
        foresee(&mut counters, &instance, &factors, poller)?;

        let is_constrained = needed(&instance, clauses.items().iter().copied());
        let gates =
            poller.watch(instance.gates.iter()).filter(|(_, output)| is_constrained[output.variable()]);
        gates.for_each(|(gate, &output)| gate.define(output, &mut clauses));
        let readers = Readers::new(&instance, &factors, &counters, &steps, query);
        let (mut inputs, mut entries) = (Vec::new(), 0);
        for &variable in &order {
            let Input { gates, terms, .. } = inputs.push_mut(readers.input(variable, poller)?);
            entries += gates.len() + terms.iter().flatten().map(|(_, terms)| terms.len()).sum::<usize>();
            afford(entries)?;
        }

        let certain = factors.iter().filter(|(term, _)| term.is_empty()).map(|(_, ln_ratio)| ln_ratio);
        let outlooks = counters.iter().map(|counter| counter.after(0).1[0]);
        let ln_start = factors.ln_scale + certain.chain(outlooks).sum::<f64>();
        let foreseen: f64 = counters.iter().map(Counter::magnitude).sum();
        let magnitude = factors.magnitude + 4.0 * foreseen + order.len() as f64;
        // A clause with a gate in it is still needed to give that gate its value.
        let has_gate = |clause: &[Lit]| clause.iter().any(|literal| dependent[literal.variable()]);
        let settled = |clause: &[Lit]| if has_gate(clause) { NEVER } else { last_step(clause, &steps) };
        let clauses = Clauses::new(clauses, instance.variables, settled);
        Ok(Self { instance, inputs, factors, counters, clauses, query, ln_start, magnitude })
    }
}

/// The step at which each variable gets its value.
fn steps(instance: &Instance, order: &[usize]) -> Vec<u32> {
    let mut steps = vec![NEVER; instance.variables + 1];
    [0].iter().chain(order).zip(0..).for_each(|(&variable, step)| steps[variable] = step);
    for (gate, output) in &instance.gates {
        steps[output.variable()] = last_step(gate.inputs(), &steps);
    }
    steps
}

fn last_step(literals: &[Lit], steps: &[u32]) -> u32 {
    literals.iter().map(|literal| steps[literal.variable()]).max().unwrap_or(0)
}

/// For each variable, whether one of these literals depends on it.
fn needed(instance: &Instance, literals: impl Iterator<Item = Lit>) -> Vec<bool> {
    let mut is_needed = vec![false; instance.variables + 1];
    literals.for_each(|literal| is_needed[literal.variable()] = true);
    for (gate, output) in instance.gates.iter().rev() {
        if is_needed[output.variable()] {
            gate.inputs().iter().for_each(|input| is_needed[input.variable()] = true);
        }
    }
    is_needed
}

impl<'a> Readers<'a> {
    fn new(
        instance: &'a Instance,
        factors: &'a Factors,
        counters: &'a [Counter],
        steps: &'a [u32],
        query: Option<Lit>,
    ) -> Self {
        let counted =
            counters.iter().zip(0..).flat_map(|(c, id)| c.terms.iter().map(move |term| (term.2, id)));
        let read = factors.terms.items().iter().copied().chain(counted.clone().map(|(literal, _)| literal));
        let is_needed = needed(instance, read.chain(query));
        let gates = instance.gates.iter().zip(0..).filter(|((_, output), _)| is_needed[output.variable()]);
        let gates = gates.flat_map(|((gate, _), id)| gate.inputs().iter().map(move |l| (l.variable(), id)));
        Self {
            term_steps: factors.terms.iter().map(|term| last_step(term, steps)).collect(),
            gates: Lists::grouped(steps.len(), gates),
            terms: factors.terms.occurrences(steps.len()),
            counting: Lists::grouped(steps.len(), counted.map(|(literal, id)| (literal.variable(), id))),
            instance,
            factors,
            counters,
            steps,
        }
    }

    fn output(&self, gate: u32) -> usize {
        self.instance.gates[gate as usize].variable()
    }

    /// The gates that depend on `variable` and are complete by the step `last`, unless there are over `most`.
    fn cone(&self, variable: usize, last: u32, most: usize) -> Option<Scheduled> {
        let (mut found, mut pending) = (FxHashSet::default(), vec![variable]);
        while let Some(read) = pending.pop().filter(|_| found.len() <= most) {
            let gates = self.gates[read].iter().filter(|&&gate| self.steps[self.output(gate)] <= last);
            pending.extend(gates.filter(|&&gate| found.insert(gate)).map(|&gate| self.output(gate)));
        }
        let scheduled = found.iter().map(|&gate| (self.steps[self.output(gate)], gate));
        (found.len() <= most).then(|| scheduled.sorted_unstable().collect())
    }

    fn input(&self, variable: usize, poller: &Poller) -> Result<Input> {
        let is_rigid = self.counting[variable].iter().any(|&id| self.counters[id as usize].is_rigid());
        let most = MOVED_GATES * (1 + self.gates[variable].len());
        let whole = if is_rigid { None } else { self.cone(variable, NEVER - 1, most) };
        let (is_movable, last) =
            if whole.is_some() { (true, NEVER - 1) } else { (false, self.steps[variable]) };
        let gates = whole.or_else(|| self.cone(variable, last, usize::MAX)).unwrap_or_default();
        let outputs = gates.iter().map(|&(_, gate)| Lit::positive(self.output(gate)));
        let terms = [false, true].map(|value| {
            let literals =
                outputs.clone().flat_map(|l| [l, !l]).chain([Lit::positive(variable).signed(value)]);
            let ids = literals.flat_map(|literal| &self.terms[literal.index()]);
            let scheduled =
                ids.map(|&id| (self.term_steps[id as usize], id)).filter(|&(step, _)| step <= last);
            let keyed = scheduled.map(|term| (self.factors.ln_ratios[term.1 as usize].to_bits(), term));
            let sorted = keyed.sorted_unstable().dedup().collect_vec();
            _ = poller.spend(most + sorted.len());
            let group =
                |group: &[(u64, _)]| (f64::from_bits(group[0].0), group.iter().map(|t| t.1).collect());
            sorted.chunk_by(|a, b| a.0 == b.0).map(group).collect()
        });
        let read = outputs.map(Lit::variable).chain([variable]);
        let counters =
            read.flat_map(|read| &self.counting[read]).copied().sorted_unstable().dedup().collect();
        poller.spend(0).map(|()| Input { variable, is_movable, gates, terms, counters })
    }
}
