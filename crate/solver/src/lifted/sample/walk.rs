//! The walk down the counter recursion, which settles each element's cell and each pair's witnesses.

use indexmap::IndexSet;
use itertools::Itertools;
use rand::seq::SliceRandom;
use rustc_hash::FxHashMap;

use super::dice::{Dice, Halt};
use crate::control::Control;
use crate::error::Result;
use crate::lifted::cells::{Atoms, Case, Cells, Graph, Setting, View};
use crate::lifted::need::{Need, Signs};
use crate::lifted::sums::recursion::check_size;
use crate::lifted::sums::recursion::counters;
use crate::lifted::sums::recursion::histogram::{Histogram, KindId, each_composition};
use crate::lifted::sums::recursion::machine::{Machine, Tables};
use crate::lifted::sums::recursion::trellis::{self, Direction, Evaluation, Moves, Party, Trellis};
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
    /// Of each cell, in those tables.
    kinds: Vec<KindId>,
    /// Nothing if no need takes state.
    counters: Option<(Moves, Trellis)>,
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

/// A space in one arithmetic.
struct Values<'a, A: Arithmetic> {
    /// The weight of the nullary atoms.
    nullary: A::Number,
    gates: Vec<A::Number>,
    states: Option<Evaluation<'a, A>>,
}

fn histogram(kinds: &[KindId], sharing: &[u32]) -> Histogram {
    let mut state = Histogram::default();
    kinds.iter().zip(sharing).for_each(|(&kind, &share)| state.add(kind, share));
    state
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

        let (mut tables, mut starts) = (Tables::default(), Vec::new());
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
            let state = histogram(&kinds, &sharing);
            let nodes = [
                machine.tables.circuit.exponential_term(&weights, &sharing),
                counters::pairs(machine, state)?,
            ];
            starts.extend((!nodes.contains(&Circuit::ZERO)).then_some((sharing, nodes)));
        }
        let moves =
            graph.has_counters().then(|| Moves::new(machine, counters::kinds(&graph)?)).transpose()?;
        let counters =
            moves.map(|moves| counters::trellis(machine, &moves, Direction::Walked).map(|t| (moves, t)));
        let counters = counters.transpose()?;
        let numbers =
            tables.circuit.gates() + counters.as_ref().map_or(0, |(_, trellis)| trellis.footprint());
        let root = tables.circuit.sum(&starts.iter().map(|(_, nodes)| *nodes).collect_vec());
        control.afford(
            24.0 * numbers as f64 * ring.iter().map(|tally| tally.len() as f64).product::<f64>(),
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
            kinds,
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

    fn values<'a, A: Arithmetic>(&'a self, ring: &'a A, meter: &Meter) -> Result<Values<'a, A>> {
        let (weights, circuit) = (Valuation::new(ring, &self.kept, &[]), &self.tables.circuit);
        let states = self.counters.as_ref().map(|(_, trellis)| trellis.evaluate(&weights, meter, 0.4));
        let states = states.transpose()?;
        let inputs = self.tables.inputs(&weights, states.as_ref().map_or(&[], |states| &states.watched));
        let gates = circuit.evaluate(circuit.gates() as Node - 1, &inputs, ring, meter, 0.1)?;
        Ok(Values { nullary: weights.of(&self.case.weight), gates, states })
    }

    /// Its weight, up to a factor that all cases share.
    pub fn total<A: Arithmetic<Number: Into<BigBall>>>(&self, a: &A, meter: &Meter) -> Result<BigBall> {
        let ring = Polynomials::new(a, &self.ring, meter);
        let Values { nullary, gates, .. } = self.values(&ring, meter)?;
        Ok(self.accepted(a, &ring, &ring.mul(&nullary, &gates[self.root as usize])))
    }

    pub fn walk<A: Arithmetic<Number: Into<BigBall>>>(
        &self,
        a: &A,
        dice: &mut Dice,
        meter: &Meter,
    ) -> Result<Pieces, Halt> {
        let ring = Polynomials::new(a, &self.ring, meter);
        // The weight of all that is settled matters too, since it has its share of the tallies.
        let Values { nullary: mut settled, gates, states } = self.values(&ring, meter)?;
        let mut choose = |dice: &mut Dice, options: Vec<[&Polynomial<_>; 2]>| {
            let weigh = |[step, rest]: &[&Polynomial<_>; 2]| {
                self.accepted(a, &ring, &ring.mul(&ring.mul(&settled, step), rest))
            };
            let chosen = dice.choose(&options.iter().map(weigh).collect_vec())?;
            settled = ring.mul(&settled, options[chosen][0]);
            Ok::<_, Halt>(chosen)
        };

        let options = self.starts.iter().map(|(_, nodes)| nodes.map(|node| &gates[node as usize]));
        let sharing = &self.starts[choose(dice, options.collect())?].0;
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

        if let Some(((moves, trellis), states)) = self.counters.as_ref().zip(states) {
            let start = histogram(&self.kinds, sharing);
            let mut state = trellis.watched[self.tables.starts.get_index_of(&start).expect("listed")];
            settle(moves, &mut pieces, dice, |dice| {
                meter.control().check()?;
                let ways = states.ways(state);
                let chosen = choose(dice, ways.iter().map(|(weight, _, rest)| [weight, rest]).collect())?;
                state = ways[chosen].1;
                Ok(chosen)
            })?;
        }
        settle_the_rest(&self.graph, &mut pieces);
        Ok(pieces)
    }
}

/// Takes the elements out one by one, as the recursion did, in the ways that are chosen.
fn settle(
    moves: &Moves,
    pieces: &mut Pieces,
    dice: &mut Dice,
    mut choose: impl FnMut(&mut Dice) -> Result<usize, Halt>,
) -> Result<(), Halt> {
    let mut by_kind = vec![Vec::new(); moves.traits.len()];
    for (element, placed) in pieces.elements.iter().enumerate() {
        by_kind[moves.cells[placed.cell].0 as usize].push(element as u32);
    }
    loop {
        by_kind.iter_mut().for_each(|elements| elements.shuffle(&mut dice.random));
        let first =
            (0..).zip(&mut by_kind[..moves.live]).find_map(|(kind, elements)| Some((kind, elements.pop()?)));
        let Some((own, element)) = first else { return Ok(()) };
        let party = |(kind, elements): (KindId, &Vec<u32>)| Party {
            kind,
            count: elements.len() as u32,
            view: 0,
            home: 0,
        };
        let parties =
            (0..).zip(&by_kind[..moves.live]).map(party).filter(|party| party.count > 0).collect_vec();
        let picks = trellis::picks(moves, own, &parties, choose(dice)?)?;
        let mut after = vec![Vec::new(); by_kind.len()];
        for pick in picks {
            let weight = pieces.weights.insert_full(moves.marked[pick.made.marked as usize].clone()).0 as u32;
            let others = &mut by_kind[pick.kind as usize];
            let taken = others.split_off(others.len() - pick.taken as usize);
            pieces.pairs.extend(taken.iter().map(|&other| [other, element, weight]));
            after[pick.made.next as usize].extend(taken);
        }
        by_kind = after;
    }
}

/// The pairs that are left bring no witness to an element that counts them.
fn settle_the_rest(graph: &Graph, pieces: &mut Pieces) {
    let mut is_met = vec![false; pieces.elements.len().pow(2)];
    let place = |a: u32, b: u32| a.min(b) as usize * pieces.elements.len() + a.max(b) as usize;
    pieces.pairs.iter().for_each(|&[a, b, _]| is_met[place(a, b)] = true);
    let mut known = FxHashMap::default();
    for (a, b) in
        (0..pieces.elements.len() as u32).tuple_combinations().filter(|&(a, b)| !is_met[place(a, b)])
    {
        let cells = [a, b].map(|element| pieces.elements[element as usize].cell);
        let absent = |variable| match variable {
            Variable::Witness(counter, side)
                if graph.cells[cells[side as usize]].needs[counter] != Need::Free =>
            {
                Some(0)
            }
            _ => None,
        };
        let r = &graph.weights[graph.between(cells[0], cells[1]) as usize];
        let weight = || pieces.weights.insert_full(r.substitute(absent)).0 as u32;
        pieces.pairs.push([a, b, *known.entry(cells).or_insert_with(weight)]);
    }
}
