//! Compiling a part: a cell graph for each case of its nullary predicates, and the best way to sum it.

use itertools::Itertools;
use num_bigint::BigUint;

use super::cells::{Atoms, Cells, Counter, Graph, Meaning, Placing, Setting, Sides, View, mixed_patterns};
use super::normal::{NormalForm, Part};
use super::sums::fast::{Layout, Optimisations};
use super::sums::recursion::{Recursion, Structure};
use super::sums::rows::Rows;
use super::sums::{Method, compositions, pairs};
use super::tallies::{Tallied, atom_weights};
use super::weight::Weight;
use crate::control::Control;
use crate::error::{Diagnostic, Result};
use crate::logic::{Order, PredicateId};

/// Multiplications below which a sum is not worth bettering.
const CHEAP: f64 = 2e4;

/// How a problem is to be compiled.
#[derive(Clone, Copy)]
pub struct Recipe<'a> {
    pub setting: Setting<'a>,
    /// The steps that finding a part's cells may take.
    pub budget: u64,
    /// With any of these off, FastWFOMC is used wherever it applies.
    pub optimisations: Optimisations,
}

pub struct Compiled {
    pub part: Part,
    /// The part's constraints, and then one on edges for the sums that need it.
    pub tallies: Vec<Tallied>,
    pub branches: Vec<Branch>,
    /// What each [`Named`](super::weight::Variable::Named) weight stands for.
    pub definitions: Vec<Weight>,
    /// The weight of an atom on three or more different elements, which nothing constrains.
    pub unconstrained: Vec<(PredicateId, Weight)>,
    /// What each atom of a case means.
    pub meanings: Vec<Meaning>,
}

pub struct Branch {
    pub cells: Cells,
    /// The weight of the nullary atoms.
    pub factor: Weight,
    /// For each tally in use: whether its constraint must hold or fail, and its stride.
    pub tallies: Vec<(bool, u64)>,
    pub graph: Graph,
    pub method: Method,
    /// The whole graph, if it is to be shown and the method has no use for it.
    pub shown: Option<Graph>,
}

impl Compiled {
    pub fn new(form: &NormalForm, part: Part, recipe: Recipe, control: &Control) -> Result<Self> {
        let sizes = recipe.setting.sizes;
        let structure = structure(form, &part, sizes)?;
        let tallies: Vec<_> = part.constraints.iter().map(|c| Tallied::new(form, c, sizes)).collect::<Result<_>>()?;
        let weights = atom_weights(form, &part, &tallies);
        let wide = part.predicates.iter().filter(|&&predicate| form.vocabulary.predicates[predicate].arity() > 2);
        let unconstrained = wide.map(|predicate| (*predicate, weights[predicate].iter().cloned().sum())).collect_vec();
        let sides = Sides::new(form, &part).filter(|_| matches!(structure, Structure::Plain));

        let mut atoms = Atoms::new(form, &part, &weights, Counter::new(control, recipe.budget, true));
        let mut branches = Vec::new();
        for case in atoms.branches()? {
            let cells = atoms.cells(&case, recipe.setting)?;
            let (graph, method, shown) = choose(&mut atoms, &cells, &structure, sides.as_ref(), recipe, control)?;
            let holds = part.constraints.iter().map(|c| c.guard.is_none_or(|guard| case.assignment[&atoms.own(guard)])).collect_vec();
            let others = atoms.counter.names.iter().flatten().chain(unconstrained.iter().map(|(_, weight)| weight));
            let all = graph.all_weights().chain(others).chain([&case.weight]).collect_vec();
            let stride = |(index, tally): (usize, &Tallied)| tally.stride(index, all.iter().copied());
            let mut used = holds.into_iter().zip(tallies.iter().enumerate().map(stride)).collect_vec();
            used.extend(matches!(&method, Method::Recursion(recursion) if recursion.tallies_edges()).then_some((true, 1)));
            branches.push(Branch { cells, factor: case.weight, tallies: used, graph, method, shown });
        }
        let definitions = atoms.counter.names.into_iter().flatten().collect();
        let meanings = atoms.meanings.into_iter().collect();
        let tallies = tallies.into_iter().chain([Tallied::edges()]).collect();
        Ok(Self { part, tallies, branches, definitions, unconstrained, meanings })
    }
}

/// The atoms of `predicate` on three or more different elements.
pub fn unconstrained_atoms(form: &NormalForm, predicate: PredicateId, sizes: &[usize]) -> BigUint {
    let predicate = &form.vocabulary.predicates[predicate];
    let sorts = predicate.sorts.iter().copied().unique().collect_vec();
    let patterns = |sorts| mixed_patterns(&predicate.sorts, sorts).count();
    let narrow = match sorts[..] {
        [a] => BigUint::from(pairs(sizes[a])) * patterns([a, a]) + sizes[a],
        [a, b] => BigUint::from(sizes[a]) * sizes[b] * patterns([a, b]),
        _ => BigUint::ZERO,
    };
    predicate.atoms(sizes) - narrow
}

pub fn structure(form: &NormalForm, part: &Part, sizes: &[usize]) -> Result<Structure> {
    let orders = part.predicates.iter().filter_map(|&predicate| form.vocabulary.predicates[predicate].order).collect_vec();
    let axioms = part.axioms.iter().unique_by(|axiom| (axiom.kind.name(), axiom.predicate)).collect_vec();
    match (&axioms[..], orders.is_empty()) {
        ([], true) => Ok(Structure::Plain),
        ([axiom], true) => Ok(Structure::Axiom(**axiom)),
        ([axiom, ..], false) => Err(Diagnostic::at(axiom.span, "an axiom has no lifted method beside an order").into()),
        ([_, second, ..], _) => Err(Diagnostic::at(second.span, "two axioms on related predicates have no lifted method").into()),
        ([], false) => {
            let distance = |order: &Order| match *order {
                Order::AtOrBefore => None,
                Order::Predecessor(k) => Some(k).filter(|&k| k < sizes[0]),
                Order::Circular => Some(1),
            };
            let distances = [None].into_iter().chain(orders.iter().map(distance)).unique();
            let ends = [false].into_iter().chain(orders.contains(&Order::Circular).then_some(true));
            Ok(Structure::Order(distances.cartesian_product(ends).map(|(distance, wraps)| Placing { distance, wraps }).collect()))
        }
    }
}

/// The cheapest method, its graph, and a graph to show where that is another.
fn choose(
    atoms: &mut Atoms,
    cells: &Cells,
    structure: &Structure,
    sides: Option<&Sides>,
    recipe: Recipe,
    control: &Control,
) -> Result<(Graph, Method, Option<Graph>)> {
    let (sizes, is_free) = (atoms.part.class_sizes(recipe.setting.sizes), recipe.optimisations == Optimisations::ALL);
    let mut rows = None;
    if let Some(sides) = sides.filter(|_| is_free) {
        let graph = atoms.graph(cells, &[View::Row(sides), View::Joint(sides)])?.shrunk();
        let method = Rows::new(&graph);
        // Without counters FastWFOMC applies too, and is left only for a real gain.
        let cost = method.cost(&graph, &sizes) * if graph.has_counters() { 1.0 } else { 2.0 };
        if !recipe.setting.is_shown && (graph.has_counters() || graph.cells.len() > 64) && cost < CHEAP.max(graph.cells.len().pow(3) as f64) {
            return Ok((graph, Method::Rows(method), None));
        }
        rows = Some((cost, graph, method));
    }

    let views = match structure {
        Structure::Order(placings) => placings.iter().map(|&placing| View::Whole(Some(placing))).collect(),
        _ => vec![View::Whole(None)],
    };
    let graph = atoms.graph(cells, &views)?.shrunk().without_stateless_needs().shrunk();
    let recursion = |graph: &Graph| Ok(Method::Recursion(Recursion::new(graph, structure.clone(), &sizes, atoms.part.constraints.len())?.into()));
    let (cost, method) = if matches!(structure, Structure::Plain) && !graph.has_counters() {
        let layout = Layout::new(&graph, &sizes, recipe.optimisations);
        let (cost, n) = (layout.cost(&graph, &sizes), sizes.iter().sum());
        // Many classes of evidence multiply the outer sum, but not the histograms of profiles.
        let shares = sizes.iter().map(|&size| compositions(size, graph.profiles)).sum::<f64>();
        let merged = 40.0 * compositions(n, graph.profiles) * (shares + graph.profiles.pow(2) as f64);
        match recursion(&graph) {
            Ok(method) if is_free && cost > CHEAP && merged < cost && merged < 2e9 => (merged, Ok(method)),
            _ => (cost.max(CHEAP) - CHEAP, Ok(Method::Fast(layout))),
        }
    } else {
        let method: Result<Method> = recursion(&graph);
        let cost = match (&rows, &method) {
            (Some((cost, ..)), Ok(method)) if *cost > CHEAP => method.cost(&graph, &sizes, control).map(|cost| 10.0 * cost.states + cost.products)?,
            _ => f64::INFINITY,
        };
        (cost, method)
    };
    match rows {
        Some((less, split, rows)) if less < cost || method.is_err() => Ok((split, Method::Rows(rows), recipe.setting.is_shown.then_some(graph))),
        _ => Ok((graph, method?, None)),
    }
}
