//! The cell graph under one case of the nullary predicates, as the sums over cycles need it.
//!
//! The weights of the text are [variables](Variable::Named) here, since an orbit of k atoms raises them to the
//! power k. It does not raise a coefficient: a number of choices, or a sign of inclusion and exclusion.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use num_traits::One;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::candidate::{Attempt, Failure};
use crate::lifted::cells::{Atoms, Case, Graph, GraphAxiom, Structure, View, WeightId};
use crate::lifted::passes;
use crate::lifted::residual::Residual;
use crate::lifted::weight::{Side, Variable, Weight};
use crate::logic::AxiomKind;

/// Elements with the same sort and evidence, of which a renaming moves all or none.
#[derive(Clone, Copy)]
pub struct Class {
    /// The class of the part that they belong to.
    pub whole: usize,
    pub is_moved: bool,
}

/// What some elements use up: a place in each class, and then, at the least, a degree of each cardinality.
pub type Load = SmallVec<[u64; 6]>;

pub struct Cell {
    pub class: usize,
    pub group: usize,
    pub profile: usize,
    pub residuals: Vec<Residual>,
    pub w: Weight,
    pub load: Load,
}

/// Cells that the recurrence of an axiom need not tell apart. Without an axiom, those of a class.
pub struct Group {
    /// One of them.
    pub cell: usize,
    pub load: Load,
    /// Whether they are of the sort of the axiom's relation.
    pub has_nodes: bool,
}

/// Which edges of an axiom's relation a pair may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edges {
    Any,
    None,
    /// None from the second element to the first.
    Forward,
    /// At least one.
    Some,
}

pub struct Branch {
    /// That of the nullary predicates.
    pub weight: Weight,
    /// See [`passes::cardinalities`].
    pub cardinalities: Vec<(bool, u64)>,
    pub classes: Vec<Class>,
    pub cells: Vec<Cell>,
    pub groups: Vec<Group>,
    pub axiom: Option<GraphAxiom>,
    /// The weight of an element that is not the root of its component, and of one that is.
    pub roots: [Weight; 2],
    /// Whether the recurrence of the axiom depends on how a group's elements are divided into cycles.
    pub needs_lengths: bool,
    /// Whether the axiom asks for trees, and every pair without an edge has the same single 2-table.
    pub grows_trees: bool,
    /// Its second matrix has, all along each row, the weight of the 2-tables that are symmetric.
    pub graph: Graph,
    pub weights: IndexSet<Weight, FxBuildHasher>,
    /// For each of the [`Edges`], what is left of each weight of the graph.
    restricted: [Vec<WeightId>; 4],
}

impl Branch {
    pub fn new(atoms: &mut Atoms, case: &Case, classes: &[Class]) -> Attempt<Self> {
        let cells = atoms.cells(case, 0)?;
        let mut graph = atoms.graph(&cells, &[View::Whole(None)])?;
        let symmetric = atoms.symmetric_pairs(&cells)?.into_iter().map(|weight| graph.intern(weight));
        let symmetric = symmetric.flat_map(|id| std::iter::repeat_n(id, cells.profiles.len())).collect();
        graph.matrices.push(symmetric);
        let graph = graph.shrunk(&atoms.counter.control)?;

        let axiom = if let Structure::Axiom(axiom) = &atoms.structure { Some(axiom.clone()) } else { None };
        let kind = axiom.as_ref().and_then(|axiom| axiom.kind);
        let is_forest = matches!(kind, Some(AxiomKind::Tree | AxiomKind::Forest));
        let mut apart = graph.weights.iter().map(|r| restrict(r, Edges::None, &Weight::one()));
        let grows_trees = is_forest && apart.all_equal_value().is_ok_and(|r| is_forced(&r));
        let counts_edges = is_forest && !grows_trees;
        let cardinalities = passes::cardinalities(atoms, case, &graph, counts_edges);
        let edge = Weight::power(Variable::Cardinality(atoms.part.constraints.len()), counts_edges.into());
        let roots = || axiom.iter().flat_map(|axiom| &axiom.roots);
        let [other, root] = [0, 1].map(|value| roots().map(|id| atoms.weights[id][value].clone()).product());

        let mut weights = IndexSet::default();
        let restricted = [Edges::Any, Edges::None, Edges::Forward, Edges::Some].map(|edges| {
            let each = graph.weights.iter().map(|r| weights.insert_full(restrict(r, edges, &edge)).0);
            each.map(|id| id as WeightId).collect()
        });
        let mut branch = Self {
            weight: case.weight.clone(),
            cells: cells_of(&graph, classes, cardinalities.len()),
            cardinalities,
            classes: classes.to_vec(),
            groups: Vec::new(),
            axiom,
            // Where edges are counted, each root stands in for one more: a forest has n of both.
            roots: [other, &root * &edge],
            needs_lengths: false,
            grows_trees,
            graph,
            weights,
            restricted,
        };
        branch.find_groups(atoms).map(|()| branch)
    }

    /// The weight of two profiles.
    pub fn pair(&self, edges: Edges, first: usize, second: usize) -> WeightId {
        self.restricted[edges as usize][self.graph.id(0, first, second) as usize]
    }

    /// The weight of two elements of one profile that a renaming exchanges.
    pub fn symmetric_pair(&self, edges: Edges, profile: usize) -> WeightId {
        self.restricted[edges as usize][self.graph.id(1, profile, profile) as usize]
    }

    pub fn is_moved(&self, cell: &Cell) -> bool {
        self.classes[cell.class].is_moved
    }

    /// Groups the cells by their weights in the pairs that the axiom's recurrence sums for itself.
    fn find_groups(&mut self, atoms: &Atoms) -> Attempt<()> {
        let views: &[Edges] = match self.axiom.as_ref().map(|axiom| axiom.kind) {
            None => &[],
            Some(Some(AxiomKind::Acyclic | AxiomKind::StronglyConnected)) => &[Edges::None, Edges::Forward],
            Some(_) => &[Edges::None],
        };
        let row = |p: usize| {
            let pairs = views.iter().cartesian_product(0..self.graph.profiles);
            let pairs = pairs.flat_map(|(&edges, q)| [self.pair(edges, p, q), self.pair(edges, q, p)]);
            pairs.chain(views.first().map(|&edges| self.symmetric_pair(edges, p))).collect_vec()
        };
        let rows: Vec<_> =
            atoms.counter.control.polled(0..self.graph.profiles, 16).map_ok(row).try_collect()?;
        let weights = rows.iter().flatten().unique().map(|&id| &self.weights[id as usize]).collect_vec();
        let counter = |(x, _)| if let Variable::Witness(counter, _) = x { Some(counter) } else { None };
        let counters = weights.iter().flat_map(|r| r.powers()).filter_map(counter).unique().collect_vec();
        let residuals = |cell: &Cell| counters.iter().map(|&counter| cell.residuals[counter]).collect_vec();
        if let Some(axiom) = &self.axiom
            && self.cells.iter().flat_map(residuals).any(|residual| residual.factor().is_none())
        {
            let message = match views {
                [_] => "lifts only beside counting quantifiers that count along its edges",
                _ => "has no lifted method beside a counting quantifier",
            };
            return Err(Failure::obstacle(axiom.span, format!("`{}` {message}", axiom.name())));
        }
        let needs_lengths = !weights.into_iter().all(is_forced);

        let mut groups = IndexMap::<_, Group>::new();
        for (index, cell) in self.cells.iter_mut().enumerate() {
            let sort = atoms.part.classes[self.classes[cell.class].whole].sort;
            let has_nodes = self.axiom.as_ref().is_some_and(|axiom| axiom.sort == sort);
            let entry = groups.entry((cell.class, &rows[cell.profile], residuals(cell)));
            cell.group = entry.index();
            let group = entry.or_insert_with(|| Group { cell: index, load: cell.load.clone(), has_nodes });
            lower(&mut group.load, &cell.load);
        }
        (self.groups, self.needs_lengths) = (groups.into_values().collect(), needs_lengths);
        Ok(())
    }
}

/// Whether a pair has one 2-table at most, and no witness. It then weighs the same, whichever orbit it is in.
fn is_forced(r: &Weight) -> bool {
    r.terms().len() < 2
        && r.terms().all(|(_, factor)| factor.is_one())
        && r.powers().all(|(variable, _)| !variable.is_structural())
}

/// The terms of `r` that have such `edges`. With [`Edges::Any`], each edge has the weight `edge`.
fn restrict(r: &Weight, edges: Edges, edge: &Weight) -> Weight {
    let parts = r.split(|variable| matches!(variable, Variable::Edge(_))).into_iter();
    let kept = parts.filter(|(powers, _)| match edges {
        Edges::Any => true,
        Edges::None => powers.is_empty(),
        Edges::Forward => powers.iter().all(|&(variable, _)| variable == Variable::Edge(Side::First)),
        Edges::Some => !powers.is_empty(),
    });
    kept.map(|(powers, part)| if powers.is_empty() { part } else { &part * edge }).sum()
}

fn cells_of(graph: &Graph, classes: &[Class], cardinalities: usize) -> Vec<Cell> {
    let mut cells = Vec::new();
    for (class, of) in classes.iter().enumerate() {
        for cell in graph.cells.iter().filter(|cell| cell.class == of.whole) {
            let degree = |index| {
                let parts = cell.w.split(|variable| variable == Variable::Cardinality(index)).into_keys();
                parts.map(|powers| powers.first().map_or(0, |&(_, power)| power)).min().unwrap_or(0)
            };
            let places = (0..classes.len()).map(|other| u64::from(other == class));
            let load = places.chain((0..cardinalities).map(degree)).collect();
            let (profile, residuals, w) = (cell.profile, cell.residuals.clone(), cell.w.clone());
            cells.push(Cell { class, group: 0, profile, residuals, w, load });
        }
    }
    cells
}

/// Lowers each entry of `load` to that of `other`.
pub fn lower(load: &mut Load, other: &Load) {
    load.iter_mut().zip(other).for_each(|(own, &other)| *own = other.min(*own));
}

/// `load`, and so many `times` `each` more.
pub fn loaded(load: &[u64], each: &[u64], times: u64) -> Load {
    load.iter().zip(each).map(|(&own, &each)| own.saturating_add(each.saturating_mul(times))).collect()
}

/// The most times that `each` can be added to `load` within the `capacity`.
pub fn room(capacity: &[u64], load: &[u64], each: &[u64]) -> u64 {
    let times = itertools::izip!(capacity, load, each)
        .filter_map(|(all, used, &each)| (all - used).checked_div(each));
    times.min().unwrap_or(u64::MAX)
}

/// Whether two loads together are within the `capacity`.
pub fn fit(first: &Load, second: &Load, capacity: &[u64]) -> bool {
    itertools::izip!(first, second, capacity).all(|(a, &b, &all)| a.saturating_add(b) <= all)
}
