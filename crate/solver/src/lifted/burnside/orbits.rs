//! The weights of the orbits of pairs, as gates of a circuit.
//!
//! | pairs | orbits | pairs in each | witnesses from each |
//! | --- | --- | --- | --- |
//! | across cycles of lengths a and b | g = gcd(a,b) | lcm(a,b) | b/g for the first, a/g for the second |
//! | along a cycle of length a | ⌊(a−1)/2⌋ | a | those of both ends |
//! | opposite each other, for even a | 1 | a/2 | those of one end |

use std::hash::Hash;
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::branch::{Branch, Cell, Edges};
use crate::candidate::{Attempt, Failure};
use crate::control::Control;
use crate::lifted::cells::WeightId;
use crate::lifted::residual::Residual;
use crate::lifted::weight::{Variable, Weight};
use crate::number::{Circuit, Node};
use crate::tuning::{CYCLE_STEP, ORBIT_STEPS, STATE_STRIDE};

/// A weight for each key.
pub type Sums<K> = IndexMap<K, Node, FxBuildHasher>;

/// One way for the elements of a cycle to be.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Choice {
    /// One for each counter.
    pub residuals: Vec<Residual>,
    /// The cell, if its weight is still to be taken.
    pub cell: Option<usize>,
    pub is_negated: bool,
}

/// The number that the [`Recorder`] has for a sum of choices. Cells of one profile are left open in this way,
/// as other cycles cannot tell them apart.
pub type Choices = u32;

/// A cycle of a renaming, with the profile that its elements share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cycle {
    pub length: u32,
    pub profile: usize,
    pub choices: Choices,
}

/// Which structures a sum is over.
#[derive(Clone, Copy)]
pub struct Setting {
    pub edges: Edges,
    /// Each stands for so many copies, which a renaming takes one to the next. That raises every weight.
    pub copies: u32,
}

/// Orbits of pairs that are alike.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Orbits {
    pub count: u32,
    pub weight: WeightId,
    /// The pairs in each, with their copies.
    pub size: u64,
    /// For each side of a pair: the cycle that its witnesses go to, and how often each element gets them.
    pub gains: [(u8, u32); 2],
    pub before: [Choices; 2],
}

impl Setting {
    pub fn across(self, branch: &Branch, first: Cycle, second: Cycle) -> Orbits {
        let count = first.length.gcd(&second.length);
        Orbits {
            count,
            weight: branch.pair(self.edges, first.profile, second.profile),
            size: u64::from(first.length / count) * u64::from(second.length) * u64::from(self.copies),
            gains: [(0, second.length / count), (1, first.length / count)],
            before: [first.choices, second.choices],
        }
    }

    pub fn along(self, branch: &Branch, cycle: Cycle) -> Orbits {
        Orbits { count: (cycle.length - 1) / 2, gains: [(0, 1); 2], ..self.across(branch, cycle, cycle) }
    }

    pub fn opposite(self, branch: &Branch, cycle: Cycle) -> Orbits {
        Orbits {
            count: cycle.length.is_even().into(),
            weight: branch.symmetric_pair(self.edges, cycle.profile),
            size: u64::from(cycle.length / 2) * u64::from(self.copies),
            gains: [(0, 1), (0, 0)],
            before: [cycle.choices; 2],
        }
    }
}

/// The choices that two cycles may be left with, and the weight of that.
type Outcomes = Rc<[([Choices; 2], Node)]>;

/// A circuit in the making, and the work and memory that it has taken.
pub struct Recorder<'a> {
    pub branch: &'a Branch,
    pub circuit: Circuit,
    pub inputs: IndexSet<Weight, FxBuildHasher>,
    pub choices: IndexSet<Vec<Choice>, FxBuildHasher>,
    known: FxHashMap<Orbits, Outcomes>,
    control: Control<'a>,
    pub steps: u64,
    next_poll: u64,
    /// Those of the tables that are in use, apart from the circuit.
    pub bytes: u64,
}

impl<'a> Recorder<'a> {
    pub fn new(branch: &'a Branch, control: &Control<'a>) -> Self {
        let (circuit, inputs, choices, known) = Default::default();
        Self { branch, circuit, inputs, choices, known, control: *control, steps: 0, next_poll: 0, bytes: 0 }
    }

    /// Accounts for some steps, and for the `bytes` that they take, before they are taken.
    #[inline]
    pub fn spend(&mut self, steps: u64, bytes: u64) -> Attempt<()> {
        (self.steps, self.bytes) = (self.steps.saturating_add(steps), self.bytes.saturating_add(bytes));
        if self.steps < self.next_poll { Ok(()) } else { self.poll() }
    }

    fn poll(&mut self) -> Attempt<()> {
        self.next_poll = self.steps.saturating_add(STATE_STRIDE / 4);
        // The circuit is copied once, when it is made ready to run.
        let bytes = self.bytes as f64 + 2.0 * self.circuit.bytes() as f64 + 128.0 * self.known.len() as f64;
        self.control.afford(bytes + 400.0 * self.inputs.len() as f64, "the sum over the cycle types")?;
        if self.steps as f64 * CYCLE_STEP > self.control.budget() {
            return Err(Failure::OverBudget);
        }
        Ok(self.control.report("listing the cycle types", None)?)
    }

    /// A cycle of elements in this cell, whose weight is left to the caller.
    pub fn cycle(&mut self, cell: usize, length: u32) -> Cycle {
        let Cell { profile, ref residuals, .. } = self.branch.cells[cell];
        let choice = Choice { residuals: residuals.clone(), cell: None, is_negated: false };
        Cycle { length, profile, choices: self.number(vec![choice]) }
    }

    /// A cycle of elements in any one of these `cells`, which have one profile.
    pub fn open_cycle(&mut self, cells: &[usize], length: u32) -> Cycle {
        let all = &self.branch.cells;
        let choice = |&cell: &usize| Choice {
            residuals: all[cell].residuals.clone(),
            cell: Some(cell),
            is_negated: false,
        };
        Cycle {
            length,
            profile: all[cells[0]].profile,
            choices: self.number(cells.iter().map(choice).collect()),
        }
    }

    fn number(&mut self, choices: Vec<Choice>) -> Choices {
        self.choices.insert_full(choices).0 as Choices
    }

    /// The weight of the choices of `cycle` that need no more witnesses.
    pub fn closed(&mut self, cycle: Cycle, copies: u32) -> Node {
        let is_met = |choice: &&Choice| choice.residuals.iter().all(|residual| residual.weight(0) != 0);
        let weight = |choice: &Choice| {
            let w = choice.cell.map_or_else(Weight::one, |cell| self.branch.cells[cell].w.clone());
            signed(w, choice.is_negated)
        };
        let weight = self.choices[cycle.choices as usize].iter().filter(is_met).map(weight).sum();
        self.raised(&weight, u64::from(cycle.length) * u64::from(copies))
    }

    /// The weight of an orbit of so many elements or pairs, each with the `weight`.
    pub fn raised(&mut self, weight: &Weight, size: u64) -> Node {
        self.steps += ORBIT_STEPS * weight.terms().len() as u64;
        match weight.terms().at_most_one() {
            Ok(None) => Circuit::ZERO,
            Ok(Some((monomial, factor)))
                if monomial.powers.is_empty()
                    && monomial.exponent.is_zero()
                    && factor.is_integer()
                    && let Some(factor) = factor.to_i64() =>
            {
                self.circuit.integer(factor)
            }
            _ => self.circuit.input(self.inputs.insert_full(weight.raised(size)).0),
        }
    }

    /// A product that is not likely to be wanted again.
    pub fn times(&mut self, a: Node, b: Node) -> Node {
        self.circuit.sum(&[[a, b]])
    }

    /// Adds a product to the weight of `key`. It is added at once, so that its factors need not be kept.
    pub fn add<K: Hash + Eq>(&mut self, sums: &mut Sums<K>, key: K, product: [Node; 2]) {
        if !product.contains(&Circuit::ZERO) {
            let sum = sums.entry(key).or_insert(Circuit::ZERO);
            *sum = self.circuit.sum(&[[*sum, Circuit::ONE], product]);
        }
    }

    /// The weight of `orbits` that change no choice.
    pub fn weight(&mut self, orbits: Orbits) -> Node {
        if self.branch.weights[orbits.weight as usize].is_one() {
            return Circuit::ONE;
        }
        let outcomes = self.outcomes(orbits);
        debug_assert!(outcomes.iter().all(|&(after, _)| after == orbits.before));
        outcomes.first().map_or(Circuit::ZERO, |&(_, weight)| weight)
    }

    pub fn outcomes(&mut self, orbits: Orbits) -> Outcomes {
        if let Some(known) = self.known.get(&orbits) {
            return known.clone();
        }
        let mut sums = Sums::default();
        match orbits.count {
            0 => _ = sums.insert(orbits.before, Circuit::ONE),
            1 => self.one_orbit(orbits, &mut sums),
            count => match self.outcomes(Orbits { count: 1, ..orbits })[..] {
                [(after, weight)] if after == orbits.before => {
                    sums.insert(after, self.circuit.power(weight, count.into()));
                }
                _ => {
                    for &(before, first) in self.outcomes(Orbits { count: count / 2, ..orbits }).iter() {
                        let others = Orbits { count: count.div_ceil(2), before, ..orbits };
                        for &(after, second) in self.outcomes(others).iter() {
                            self.steps += 1;
                            self.add(&mut sums, after, [first, second]);
                        }
                    }
                }
            },
        }
        self.known.entry(orbits).or_insert(sums.into_iter().collect()).clone()
    }

    fn one_orbit(
        &mut self,
        Orbits { weight, size, gains, before, .. }: Orbits,
        sums: &mut Sums<[Choices; 2]>,
    ) {
        let mut weights = IndexMap::<_, Weight, FxBuildHasher>::default();
        'tables: for (witnesses, part) in self.branch.weights[weight as usize].split(Variable::is_structural)
        {
            self.steps += ORBIT_STEPS;
            let mut after = before.map(|id| self.choices[id as usize].clone());
            for (variable, _) in witnesses {
                let Variable::Witness(counter, side) = variable else { unreachable!("edges are split off") };
                let (cycle, times) = gains[side as usize];
                after[usize::from(cycle)].retain_mut(|Choice { residuals, is_negated, .. }| {
                    *is_negated ^= residuals[counter] == Residual::Sign && times.is_odd();
                    let left = (0..times).try_fold(residuals[counter], |left, _| left.after_witness());
                    left.map(|left| residuals[counter] = left).is_some()
                });
            }
            // The sign of each first choice goes into the weight, so that a single choice never changes.
            let mut is_negated = false;
            for choices in &mut after {
                let Some(&Choice { is_negated: sign, .. }) = choices.first() else { continue 'tables };
                choices.iter_mut().for_each(|choice| choice.is_negated ^= sign);
                is_negated ^= sign;
            }
            let sum = weights.entry(after.map(|choices| self.number(choices))).or_default();
            *sum = std::mem::take(sum) + &signed(part, is_negated);
        }
        for (after, weight) in weights {
            let weight = self.raised(&weight, size);
            self.add(sums, after, [weight, Circuit::ONE]);
        }
    }
}

fn signed(weight: Weight, is_negated: bool) -> Weight {
    if is_negated { &weight * &Weight::integer(-1) } else { weight }
}
