//! The walk down the counter recursion, which settles each element's cell and each pair's witnesses.

use indexmap::IndexSet;
use itertools::Itertools;
use rand::seq::SliceRandom;
use rustc_hash::FxHashMap;

use super::choice::{Chooser, Drawn, Floating, Interruption};
use crate::candidate::Attempt;
use crate::control::Control;
use crate::error::Result;
use crate::lifted::cells::{Atoms, Case, Cells, Graph, View};
use crate::lifted::combinatorics::{each_composition, total};
use crate::lifted::methods::recursion::builder::{Builder, Tables};
use crate::lifted::methods::recursion::counters;
use crate::lifted::methods::recursion::histogram::{Histogram, KindId};
use crate::lifted::methods::recursion::kinds::check_size;
use crate::lifted::methods::recursion::trellis::{self, Direction, Group, PairTable, Trellis};
use crate::lifted::normal::Class;
use crate::lifted::residual::{Residual, Signs};
use crate::lifted::weight::{Valuation, Variable, Weight};
use crate::number::{Arithmetic, BigBall, Circuit, Degree, Meter, Node, Polynomial, Polynomials};
use crate::tuning::{DRAWN_PIECE, FLOATING_PRODUCT};

/// The models under one case of the nullary predicates.
pub struct Models {
    pub case: Case,
    pub cells: Cells,
    pub graph: Graph,
    /// The indices of each class's elements.
    members: Vec<Vec<usize>>,
    /// The cardinalities that are constrained, with stride 1; their ring; and residuals of which one must be met.
    pub kept: Vec<(usize, u64)>,
    pub ring: Vec<Degree>,
    residuals: Vec<Vec<Residual>>,
    has_pairs: bool,
    tables: Tables,
    /// Of each cell, in those tables.
    kinds: Vec<KindId>,
    /// Nothing if no residual ever changes.
    counters: Option<(PairTable, Trellis)>,
    /// Each way to share the elements among the cells, with its weight and that of its completions.
    starts: Vec<(Vec<u32>, [Node; 2])>,
    root: Node,
    /// Roughly what a draw takes.
    pub seconds: f64,
}

/// An element of the domain, by its index in its sort, and its cell.
#[derive(Clone, Copy, Debug)]
pub struct Placed {
    pub index: usize,
    pub cell: usize,
}

/// What a walk has settled. Each element and each pair is a *piece*, whose weight says what is left to draw.
pub struct Pieces {
    pub elements: Vec<Placed>,
    /// Two elements, and the index of their weight.
    pub pairs: Vec<[u32; 3]>,
    pub weights: IndexSet<Weight>,
}

/// The weights of [`Models`] in one arithmetic.
struct Values<'a, A: Arithmetic> {
    /// The weight of the nullary atoms.
    nullary: A::Number,
    gates: Vec<A::Number>,
    states: Option<trellis::Values<'a, A>>,
}

fn histogram(kinds: &[KindId], sharing: &[u32]) -> Histogram {
    let mut state = Histogram::default();
    kinds.iter().zip(sharing).for_each(|(&kind, &share)| state.add(kind, share));
    state
}

impl Models {
    pub fn new(atoms: &mut Atoms, case: Case, control: &Control) -> Attempt<Self> {
        let (part, cells) = (atoms.part.clone(), atoms.cells(&case, 0)?);
        let (graph, sizes) = (atoms.graph(&cells, &[View::Whole(None)])?, part.class_sizes(&atoms.sizes));
        check_size(&graph, &sizes)?;
        let has_pairs =
            !part.counters.is_empty() || part.predicates.iter().any(|&p| part.predicate(p).arity() > 1);
        let pieces = (total(&sizes) as f64).powi(if has_pairs { 2 } else { 1 });
        control.afford(50.0 * pieces, "the pairs of a model")?;
        let named: IndexSet<_> =
            part.classes.iter().flat_map(|c| c.named.iter().map(|&index| (c.sort, index))).collect();
        let unnamed = |sort: usize| (0..atoms.sizes[sort]).filter(|&i| !named.contains(&(sort, i))).collect();
        let members = |c: &Class| if c.named.is_empty() { unnamed(c.sort) } else { c.named.clone() };
        let members = part.classes.iter().map(members).collect();

        let (mut kept, mut ring, mut residuals) = (Vec::new(), Vec::new(), Vec::new());
        for (index, holds) in atoms.constraints_that_hold(&case).into_iter().enumerate() {
            let variable = &atoms.cardinalities[index];
            let allowed = variable.signed_sum(&part.form, (&atoms.sizes, 0), holds, 1, Signs::Positive)?;
            let allowed = allowed.into_iter().map(|(_, residual)| residual).collect_vec();
            if allowed != [Residual::Free] {
                let most = variable.most(&part.form, &atoms.sizes)?;
                let longest = allowed.iter().map(|residual| residual.degree(most)).max_by_key(|d| d.len());
                kept.push((index, 1));
                ring.push(longest.unwrap_or(Degree::UpTo(0)));
                residuals.push(allowed);
            }
        }

        let (mut tables, mut starts) = (Tables::default(), Vec::new());
        let builder = &mut Builder { tables: &mut tables, graph: &graph, edge: &Weight::one(), control };
        let mut sharings = vec![vec![0; graph.cells.len()]];
        for (class, &size) in sizes.iter().enumerate() {
            let (own, mut longer) = (graph.cells_of(class), Vec::new());
            each_composition(size as u32, own.len(), |shares| {
                sharings.iter().cloned().try_for_each(|mut sharing: Vec<u32>| {
                    own.iter().zip(shares).for_each(|(&cell, &share)| sharing[cell] = share);
                    builder.tables.other_bytes += 64 + 4 * sharing.len() as u64;
                    longer.push(sharing);
                    builder.advance(1)
                })
            })?;
            sharings = longer;
        }
        let weights = (0..graph.cells.len()).map(|cell| builder.w(cell)).collect_vec();
        let kinds: Vec<_> = (0..graph.cells.len()).map(|cell| builder.kind_of_cell(cell)).try_collect()?;
        for sharing in sharings {
            let elements = builder.tables.circuit.exponential_term(&weights, &sharing);
            let nodes = [elements, counters::pairs(builder, histogram(&kinds, &sharing))?];
            starts.extend((!nodes.contains(&Circuit::ZERO)).then_some((sharing, nodes)));
        }
        let mut counters = None;
        if graph.has_counters() {
            let table = PairTable::new(builder, counters::kinds(&graph)?)?;
            // A walk must know which elements are of which kind, so it takes no symmetry.
            let trellis = counters::trellis(builder, &table, Direction::Sampled)?;
            counters = Some((table, trellis));
        }
        let root = tables.circuit.sum(&starts.iter().map(|(_, nodes)| *nodes).collect_vec());
        let length: f64 = ring.iter().map(|degree| degree.len() as f64).product();
        let trellis = counters.as_ref().map(|(_, trellis)| trellis);
        let numbers = tables.circuit.gates() as f64 + trellis.map_or(0.0, Trellis::footprint);
        control.afford((48.0 + 24.0 * length) * numbers, "the table of partial sums")?;
        let steps = tables.circuit.size() as f64 + trellis.map_or(0.0, Trellis::size) + pieces;
        let products = steps * (4.0 + length * length / 8.0);
        let seconds = FLOATING_PRODUCT * products + DRAWN_PIECE * pieces;
        Ok(Self {
            case,
            cells,
            graph,
            members,
            kept,
            ring,
            residuals,
            has_pairs,
            tables,
            kinds,
            counters,
            starts,
            root,
            seconds,
        })
    }

    /// Whether the cardinalities at this coefficient meet the constraints.
    pub fn accepts<A: Arithmetic>(&self, ring: &Polynomials<A>, index: usize) -> bool {
        let is_met = |(&k, any): (&u32, &Vec<Residual>)| any.iter().any(|left| left.weight(k.into()) == 1);
        ring.exponents(index).iter().zip(&self.residuals).all(is_met)
    }

    fn accepted<A: Floating>(&self, a: &A, ring: &Polynomials<A>, value: &Polynomial<A::Number>) -> BigBall {
        let coefficients =
            value.indices().filter(|&i| self.accepts(ring, i)).filter_map(|i| value.coefficient(i));
        coefficients.fold(a.zero(), |sum, coefficient| a.add(&sum, coefficient)).into()
    }

    fn values<'a, A: Arithmetic>(&'a self, ring: &'a A, meter: &Meter) -> Result<Values<'a, A>> {
        let (weights, circuit) = (Valuation::new(ring, &self.kept, []), &self.tables.circuit);
        let states = self.counters.as_ref().map(|(_, trellis)| trellis.evaluate(&weights, meter, 0.4));
        let states = states.transpose()?;
        let inputs = self.tables.inputs(&weights, states.as_ref().map_or(&[], |states| &states.outputs));
        let gates = circuit.evaluate(&[circuit.gates() as Node - 1], &inputs, ring, meter, 0.1)?;
        Ok(Values { nullary: weights.of(&self.case.weight), gates, states })
    }

    /// Its weight, up to a factor that all cases share.
    pub fn total<A: Floating>(&self, a: &A, meter: &Meter) -> Result<BigBall> {
        let ring = Polynomials::new(a, &self.ring, meter);
        let Values { nullary, gates, .. } = self.values(&ring, meter)?;
        Ok(self.accepted(a, &ring, &ring.mul(&nullary, &gates[self.root as usize])))
    }

    pub fn walk<A: Floating>(&self, a: &A, chooser: &mut Chooser, meter: &Meter) -> Drawn<Pieces> {
        let ring = Polynomials::new(a, &self.ring, meter);
        // The weight of all that is settled matters too, since it has its share of the cardinalities.
        let Values { nullary: mut settled, gates, states } = self.values(&ring, meter)?;
        let mut choose = |chooser: &mut Chooser, options: Vec<[&Polynomial<_>; 2]>| {
            let weigh = |[step, rest]: &[&Polynomial<_>; 2]| -> Result<BigBall> {
                meter.control().check()?;
                Ok(self.accepted(a, &ring, &ring.mul(&ring.mul(&settled, step), rest)))
            };
            let weights: Vec<_> = options.iter().map(weigh).try_collect()?;
            let chosen = chooser.choose(&weights)?;
            settled = ring.mul(&settled, options[chosen][0]);
            Ok::<_, Interruption>(chosen)
        };

        let options = self.starts.iter().map(|(_, nodes)| nodes.map(|node| &gates[node as usize]));
        let sharing = &self.starts[choose(chooser, options.collect())?].0;
        let mut members = self.members.clone();
        members.iter_mut().for_each(|class| class.shuffle(&mut chooser.random));
        let cells = sharing.iter().enumerate().flat_map(|(cell, &k)| std::iter::repeat_n(cell, k as usize));
        let mut take = |cell: usize| members[self.graph.cells[cell].class].pop().expect("shared out exactly");
        let elements = cells.map(|cell| Placed { cell, index: take(cell) });
        let mut pieces = Pieces { elements: elements.collect(), pairs: Vec::new(), weights: IndexSet::new() };
        if !self.has_pairs {
            return Ok(pieces);
        }

        if let Some(((table, trellis), states)) = self.counters.as_ref().zip(states) {
            let start = histogram(&self.kinds, sharing);
            let mut state = trellis.outputs[self.tables.starts.get_index_of(&start).expect("listed")];
            settle(table, &mut pieces, chooser, |chooser| {
                let transitions = states.transitions(state);
                let chosen =
                    choose(chooser, transitions.iter().map(|(weight, _, rest)| [weight, rest]).collect())?;
                state = transitions[chosen].1;
                Ok(chosen)
            })?;
        }
        settle_the_rest(&self.graph, &mut pieces, meter.control())?;
        Ok(pieces)
    }
}

/// Takes the elements out one by one, as the recursion did, by the transitions that are chosen.
fn settle(
    table: &PairTable,
    pieces: &mut Pieces,
    chooser: &mut Chooser,
    mut choose: impl FnMut(&mut Chooser) -> Drawn<usize>,
) -> Drawn<()> {
    let mut by_kind = vec![Vec::new(); table.info.len()];
    for (element, placed) in pieces.elements.iter().enumerate() {
        by_kind[table.cells[placed.cell].0 as usize].push(element as u32);
    }
    loop {
        by_kind.iter_mut().for_each(|elements| elements.shuffle(&mut chooser.random));
        let mut active = (0..).zip(&mut by_kind[..table.active]);
        let first = active.find_map(|(kind, elements)| Some((kind, elements.pop()?)));
        let Some((own, element)) = first else { return Ok(()) };
        let counts = (0..).zip(by_kind[..table.active].iter().map(|elements| elements.len() as u32));
        let groups = counts.map(|(kind, count)| Group { kind, count, view: 0, region: 0 });
        let others = groups.filter(|group| group.count > 0).collect_vec();
        let picks = trellis::picks(table, own, &others, choose(chooser)?)?;
        let mut after = vec![Vec::new(); by_kind.len()];
        for pick in picks {
            let marked = table.marked[pick.outcome.marked as usize].clone();
            let weight = pieces.weights.insert_full(marked).0 as u32;
            let others = &mut by_kind[pick.kind as usize];
            let taken = others.split_off(others.len() - pick.taken as usize);
            pieces.pairs.extend(taken.iter().map(|&other| [other, element, weight]));
            after[pick.outcome.next as usize].extend(taken);
        }
        by_kind = after;
    }
}

/// The pairs that are left bring no witness to an element that counts them.
fn settle_the_rest(graph: &Graph, pieces: &mut Pieces, control: &Control) -> Result<()> {
    let mut is_settled = vec![false; pieces.elements.len().pow(2)];
    let place = |a: u32, b: u32| a.min(b) as usize * pieces.elements.len() + a.max(b) as usize;
    pieces.pairs.iter().for_each(|&[a, b, _]| is_settled[place(a, b)] = true);
    let mut known = FxHashMap::default();
    let pairs = (0..pieces.elements.len() as u32).tuple_combinations();
    for (a, b) in pairs.filter(|&(a, b)| !is_settled[place(a, b)]) {
        if pieces.pairs.len().is_multiple_of(4096) {
            control.check()?;
        }
        let cells = [a, b].map(|element| pieces.elements[element as usize].cell);
        let absent = |variable| {
            let Variable::Witness(counter, side) = variable else { return None };
            (graph.cells[cells[side as usize]].residuals[counter] != Residual::Free).then_some(0)
        };
        let r = &graph.weights[graph.between(cells[0], cells[1]) as usize];
        let weight = || pieces.weights.insert_full(r.substitute(absent)).0 as u32;
        pieces.pairs.push([a, b, *known.entry(cells).or_insert_with(weight)]);
    }
    Ok(())
}
