//! The walk down the counter recursion, which settles each element's cell and each pair's witnesses.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rand::seq::SliceRandom;
use rustc_hash::FxHashMap;

use super::dice::{Dice, Halt};
use crate::control::Control;
use crate::error::Result;
use crate::lifted::cells::{Atoms, Case, Cells, Graph, Setting, View};
use crate::lifted::need::{Need, Signs};
use crate::lifted::sums::recursion::check_size;
use crate::lifted::sums::recursion::counters::{Counters, removal, remove_one};
use crate::lifted::sums::recursion::histogram::{Histogram, KindId, each_composition};
use crate::lifted::sums::recursion::machine::{Machine, Tables};
use crate::lifted::tallies::Tallied;
use crate::lifted::weight::{Valuation, Variable, Weight};
use crate::number::{Arithmetic, BigBall, Circuit, Meter, Node, Polynomial, Polynomials, Tally};

/// The models under one case of the nullary predicates.
pub struct Space {
    pub case: Case,
    pub cells: Cells,
    pub graph: Graph,
    /// The indices of each class's elements.
    members: Vec<Vec<usize>>,
    /// The tallies that are constrained, with stride 1; their ring; and the needs of which one must be met.
    pub kept: Vec<(usize, u64)>,
    pub ring: Vec<Tally>,
    needs: Vec<Vec<Need>>,
    has_pairs: bool,
    tables: Tables,
    counters: Counters,
    /// Each way to share the elements among the cells, with its weight and that of its completions.
    starts: Vec<(Vec<u32>, [Node; 2])>,
    root: Node,
}

/// An element of the domain, by its index in its sort, and its cell.
#[derive(Clone, Copy, Debug)]
pub struct Placed {
    pub index: usize,
    pub cell: usize,
}

/// What a walk has settled. The weights say what is left to draw.
pub struct Pieces {
    pub elements: Vec<Placed>,
    /// Two elements, and the number of their weight.
    pub pairs: Vec<[u32; 3]>,
    pub weights: IndexSet<Weight>,
}

impl Space {
    pub fn new(
        atoms: &mut Atoms,
        case: Case,
        tallies: &[Tallied],
        setting: Setting,
        control: &Control,
    ) -> Result<Self> {
        let (form, part, cells) = (atoms.form, atoms.part, atoms.cells(&case, setting)?);
        let (graph, sizes) = (atoms.graph(&cells, &[View::Whole(None)])?, part.class_sizes(setting.sizes));
        check_size(&graph, &sizes)?;
        let has_pairs = !part.counters.is_empty()
            || part.predicates.iter().any(|&p| form.vocabulary.predicates[p].arity() > 1);
        control.afford(
            if has_pairs { 50.0 * (sizes.iter().sum::<usize>() as f64).powi(2) } else { 0.0 },
            "the pairs of a model",
        )?;
        let members = part.classes.iter().map(|class| {
            let named: IndexSet<_> = part
                .classes
                .iter()
                .filter(|other| other.sort == class.sort)
                .flat_map(|other| &other.named)
                .collect();
            if class.named.is_empty() {
                (0..setting.sizes[class.sort]).filter(|index| !named.contains(index)).collect()
            } else {
                class.named.clone()
            }
        });

        let (mut kept, mut ring, mut needs) = (Vec::new(), Vec::new(), Vec::new());
        for (index, (tally, constraint)) in tallies.iter().zip(&part.constraints).enumerate() {
            let (holds, most) = (
                constraint.guard.is_none_or(|guard| case.assignment[&atoms.own(guard)]),
                tally.most(form, setting.sizes)?,
            );
            let allowed = tally
                .mixture(form, setting.sizes, holds, 1, Signs::Positive)?
                .into_iter()
                .map(|(_, need)| need)
                .collect_vec();
            if allowed != [Need::Free] {
                kept.push((index, 1));
                ring.push(
                    allowed
                        .iter()
                        .map(|need| need.tally(most))
                        .max_by_key(|tally| tally.len())
                        .unwrap_or(Tally::UpTo(0)),
                );
                needs.push(allowed);
            }
        }

        let (mut tables, mut counters, mut starts) = (Tables::default(), Counters::default(), Vec::new());
        let machine = &mut Machine {
            tables: &mut tables,
            graph: &graph,
            edge: &Weight::one(),
            control,
            budget: u64::MAX,
        };
        let mut sharings = vec![vec![0; graph.cells.len()]];
        for (class, &size) in sizes.iter().enumerate() {
            let (own, mut longer) =
                (graph.cells.iter().positions(|cell| cell.class == class).collect_vec(), Vec::new());
            each_composition(size as u32, own.len(), |shares| {
                sharings.iter().cloned().try_for_each(|mut sharing: Vec<u32>| {
                    own.iter().zip(shares).for_each(|(&cell, &share)| sharing[cell] = share);
                    machine.tables.bytes += 64 + 4 * sharing.len();
                    longer.push(sharing);
                    machine.tick()
                })
            })?;
            sharings = longer;
        }
        let weights = graph.cells.iter().map(|cell| machine.input(cell.w.clone())).collect_vec();
        let kinds: Vec<_> = (0..graph.cells.len()).map(|cell| machine.kind_of_cell(cell)).try_collect()?;
        for sharing in sharings {
            let mut state = Histogram::default();
            kinds.iter().zip(&sharing).for_each(|(&kind, &share)| state.add(kind, share));
            let nodes = [
                machine.tables.circuit.exponential_term(&weights, &sharing),
                counters.pairs(machine, state)?,
            ];
            starts.extend((!nodes.contains(&Circuit::ZERO)).then_some((sharing, nodes)));
        }
        let root = tables.circuit.sum(&starts.iter().map(|(_, nodes)| *nodes).collect_vec());
        control.afford(
            24.0 * tables.circuit.gates() as f64
                * ring.iter().map(|tally| tally.len() as f64).product::<f64>(),
            "the table of partial sums",
        )?;
        Ok(Self {
            case,
            cells,
            graph,
            members: members.collect(),
            kept,
            ring,
            needs,
            has_pairs,
            tables,
            counters,
            starts,
            root,
        })
    }

    /// Whether the tallies at this coefficient meet the constraints.
    pub fn accepts<A: Arithmetic>(&self, ring: &Polynomials<A>, index: usize) -> bool {
        ring.exponents(index)
            .iter()
            .zip(&self.needs)
            .all(|(&count, needs)| needs.iter().any(|need| need.weight(count.into()) == 1))
    }

    fn accepted<A: Arithmetic<Number: Into<BigBall>>>(
        &self,
        a: &A,
        ring: &Polynomials<A>,
        value: &Polynomial<A::Number>,
    ) -> BigBall {
        let coefficients = (0..ring.len())
            .filter(|&index| self.accepts(ring, index))
            .filter_map(|index| value.coefficient(index));
        coefficients.fold(a.zero(), |sum, coefficient| a.add(&sum, coefficient)).into()
    }

    /// The weight of the nullary atoms, and the value of every gate.
    fn values<A: Arithmetic>(&self, ring: &A, meter: &Meter) -> Result<(A::Number, Vec<A::Number>)> {
        let (valuation, circuit) = (Valuation::new(ring, &self.kept, &[]), &self.tables.circuit);
        let inputs = self.tables.inputs.iter().map(|weight| valuation.of(weight)).collect_vec();
        Ok((
            valuation.of(&self.case.weight),
            circuit.evaluate(circuit.gates() as Node - 1, &inputs, ring, meter, 0.5)?,
        ))
    }

    /// Its weight, up to a factor that all cases share.
    pub fn total<A: Arithmetic<Number: Into<BigBall>>>(&self, a: &A, meter: &Meter) -> Result<BigBall> {
        let ring = Polynomials::new(a, &self.ring, meter);
        let (nullary, values) = self.values(&ring, meter)?;
        Ok(self.accepted(a, &ring, &ring.mul(&nullary, &values[self.root as usize])))
    }

    pub fn walk<A: Arithmetic<Number: Into<BigBall>>>(
        &mut self,
        a: &A,
        dice: &mut Dice,
        meter: &Meter,
    ) -> Result<Pieces, Halt> {
        let tallies = self.ring.clone();
        let ring = Polynomials::new(a, &tallies, meter);
        // The weight of all that is settled matters too, since it has its share of the tallies.
        let (mut settled, values) = self.values(&ring, meter)?;
        let mut choose = |space: &Self, dice: &mut Dice, options: &mut dyn Iterator<Item = [Node; 2]>| {
            let options = options.map(|nodes| nodes.map(|node| &values[node as usize])).collect_vec();
            let weigh = |[step, rest]: &[&Polynomial<_>; 2]| {
                space.accepted(a, &ring, &ring.mul(&ring.mul(&settled, step), rest))
            };
            let chosen = dice.choose(&options.iter().map(weigh).collect_vec())?;
            settled = ring.mul(&settled, options[chosen][0]);
            Ok::<_, Halt>(chosen)
        };

        let sharing = &self.starts[choose(self, dice, &mut self.starts.iter().map(|(_, nodes)| *nodes))?].0;
        let mut members = self.members.clone();
        members.iter_mut().for_each(|class| class.shuffle(&mut dice.random));
        let cells =
            sharing.iter().enumerate().flat_map(|(cell, &share)| std::iter::repeat_n(cell, share as usize));
        let elements = cells.map(|cell| Placed {
            cell,
            index: members[self.graph.cells[cell].class].pop().expect("shared out exactly"),
        });
        let mut pieces = Pieces { elements: elements.collect(), pairs: Vec::new(), weights: IndexSet::new() };
        if !self.has_pairs {
            return Ok(pieces);
        }

        let (mut tables, mut counters) =
            (std::mem::take(&mut self.tables), std::mem::take(&mut self.counters));
        let machine = &mut Machine {
            tables: &mut tables,
            graph: &self.graph,
            edge: &Weight::one(),
            control: meter.control(),
            budget: u64::MAX,
        };
        let outcome = settle(machine, &mut counters, &mut pieces, dice, &mut |dice, options| {
            choose(self, dice, &mut options.iter().copied())
        });
        (self.tables, self.counters) = (tables, counters);
        outcome.map(|()| pieces)
    }
}

type Chooser<'a> = dyn FnMut(&mut Dice, &[[Node; 2]]) -> Result<usize, Halt> + 'a;

/// Takes the elements out one by one, as the recursion did, and gives each of their pairs an outcome.
fn settle(
    machine: &mut Machine,
    counters: &mut Counters,
    pieces: &mut Pieces,
    dice: &mut Dice,
    choose: &mut Chooser,
) -> Result<(), Halt> {
    let mut present = IndexMap::<KindId, Vec<u32>>::new();
    for (element, placed) in pieces.elements.iter().enumerate() {
        present.entry(machine.kind_of_cell(placed.cell)?).or_default().push(element as u32);
    }
    let has_choices = machine.graph.has_counters();
    loop {
        let mut state = Histogram::default();
        present.iter().for_each(|(&kind, elements)| state.add(kind, elements.len() as u32));
        if state == Histogram::default() {
            break;
        }
        let (mut ways, mut options) = (Vec::new(), Vec::new());
        remove_one(machine, &state, &mut |_, picks, next| ways.push((picks.to_vec(), next)))?;
        for (picks, next) in ways.iter().filter(|_| has_choices) {
            options.push([machine.factor(picks), counters.pairs(machine, next.clone())?]);
        }
        let (picks, (own, groups)) =
            (&ways[if has_choices { choose(dice, &options)? } else { 0 }].0, removal(machine, &state));

        present.values_mut().for_each(|elements| elements.shuffle(&mut dice.random));
        let (element, mut after) =
            (present[&own].pop().expect("the kind is present"), IndexMap::<KindId, Vec<u32>>::new());
        for pick in picks {
            let (kind, next) = (groups[pick.group].kind, pick.outcome.next);
            let weight = pieces
                .weights
                .insert_full(machine.ways(0, kind, own)?[&(pick.outcome.gains, next)].clone())
                .0 as u32;
            let from = present[&kind].len() - pick.taken as usize;
            let taken = present[&kind].split_off(from);
            pieces.pairs.extend(taken.iter().map(|&other| [other, element, weight]));
            if !machine.is_spent(next) {
                after.entry(next).or_default().extend(taken);
            }
        }
        present = after;
    }

    // An element that was forgotten has no witness in common with those that it has not met.
    let mut is_met = vec![false; pieces.elements.len().pow(2)];
    let place = |a: u32, b: u32| a.min(b) as usize * pieces.elements.len() + a.max(b) as usize;
    pieces.pairs.iter().for_each(|&[a, b, _]| is_met[place(a, b)] = true);
    let mut known = FxHashMap::default();
    for (a, b) in
        (0..pieces.elements.len() as u32).tuple_combinations().filter(|&(a, b)| !is_met[place(a, b)])
    {
        let r = machine.graph.between(pieces.elements[a as usize].cell, pieces.elements[b as usize].cell);
        let idle = || {
            machine.graph.weights[r as usize]
                .substitute(|variable| matches!(variable, Variable::Witness(..)).then_some(0))
        };
        pieces.pairs.push([
            a,
            b,
            *known.entry(r).or_insert_with(|| pieces.weights.insert_full(idle()).0 as u32),
        ]);
    }
    Ok(())
}
