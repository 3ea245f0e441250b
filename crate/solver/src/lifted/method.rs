//! Choosing the cheapest way to sum over one case's cells.

use super::cells::{Atoms, Cells, Graph, Sides, View};
use super::compile::Recipe;
use super::sums::chain::Chain;
use super::sums::fast::{Layout, Optimisations};
use super::sums::recursion::{Recursion, Structure};
use super::sums::rows::Rows;
use super::sums::{Method, compositions, pairs};
use crate::control::Control;
use crate::error::Result;

/// Multiplications below which a sum is not worth bettering.
const CHEAP: f64 = 2e4;
/// What finding a state costs, in multiplications for each of a few batches of primes.
const STATE: f64 = 10.0;
/// The lead that a recursion needs over rows, whose cost is known and which hold no states.
const DOUBT: f64 = 4.0;

/// The method, its graph, and a graph to show where that is another.
pub fn choose(
    atoms: &mut Atoms,
    cells: &Cells,
    structure: &Structure,
    sides: Option<&Sides>,
    recipe: Recipe,
    control: &Control,
) -> Result<(Graph, Method, Option<Graph>)> {
    let (sizes, is_free) =
        (atoms.part.class_sizes(recipe.setting.sizes), recipe.optimisations == Optimisations::ALL);
    let n: usize = sizes.iter().sum();
    // A sum is repeated for each batch of primes, and the pairs mostly decide how many there are.
    let cheap = CHEAP / (1.0 + pairs(n) as f64 / 1000.0);
    let mut rows = None;
    if let Some(sides) = sides.filter(|_| is_free) {
        let graph = atoms.graph(cells, &[View::Row(sides), View::Joint(sides)])?.shrunk();
        let method = Rows::new(&graph);
        let cost = method.cost(&graph, &sizes);
        // The whole graph may cost more to build and to study than this sum does to run.
        let is_clear = (graph.has_counters() || graph.profiles > 64.max(4 * method.faces()))
            && cost < CHEAP.max((graph.cells.len() as f64).powi(3));
        if is_clear && !recipe.setting.is_shown {
            return Ok((graph, Method::Rows(method), None));
        }
        rows = Some((if is_clear { 0.0 } else { cost }, graph, Method::Rows(method)));
    }

    let views = match structure {
        Structure::Order(placings) => placings.iter().map(|&placing| View::Whole(Some(placing))).collect(),
        _ => vec![View::Whole(None)],
    };
    let graph = atoms.graph(cells, &views)?.shrunk().without_stateless_needs().shrunk();
    let recursion = Recursion::new(&graph, structure.clone(), &sizes, atoms.part.constraints.len())
        .map(|recursion| Method::Recursion(recursion.into()));
    let tried = |rival: f64| match &recursion {
        Ok(Method::Recursion(recursion)) => recursion
            .cost(&graph, &sizes, rival / STATE, control)
            .map(|cost| STATE * cost.states + cost.products),
        _ => Ok(f64::INFINITY),
    };
    let is_chain =
        is_free && matches!(structure, Structure::Order(_)) && views.len() == 1 && sizes.len() == 1;
    let (cost, method) = match (structure, graph.has_counters()) {
        (Structure::Plain, false) => {
            let layout = Layout::new(&graph, &sizes, recipe.optimisations);
            let cost = layout.cost(&graph, &sizes);
            // Many classes of evidence multiply the outer sum, but not the histograms of profiles.
            let shares = sizes.iter().map(|&size| compositions(size, graph.profiles)).sum::<f64>();
            let merged =
                4.0 * STATE * compositions(n, graph.profiles) * (shares + graph.profiles.pow(2) as f64);
            match is_free && cost > cheap && merged < cost.min(2e9) && recursion.is_ok() {
                true => (merged, recursion),
                // FastWFOMC is left only for a real gain.
                false => (cost / 2.0 - cheap, Ok(Method::Fast(layout))),
            }
        }
        // Summing over sequences of cells is then the same as giving each element a cell.
        (_, false) if is_chain && graph.is_undirected() => {
            (0.0, Ok(Method::Fast(Layout::new(&graph, &sizes, recipe.optimisations))))
        }
        (_, false) if is_chain => {
            // Where r = 0 or a symmetry cuts most histograms off, finding the others is the quicker way.
            let is_cut =
                || graph.weights.iter().any(|r| r.is_zero()) || !graph.involutions(|_| ()).is_empty();
            match Chain::new(&graph) {
                Some(chain)
                    if chain.cost(n) < cheap || !is_cut() || chain.cost(n) < tried(chain.cost(n))? =>
                {
                    (0.0, Ok(Method::Chain(chain)))
                }
                _ => (0.0, recursion),
            }
        }
        _ => match rows {
            Some((rival, ..)) if rival > 0.0 => (DOUBT * tried(rival)?, recursion),
            _ => (f64::INFINITY, recursion),
        },
    };
    match rows {
        Some((less, split, rows)) if less == 0.0 || less < cost => {
            Ok((split, rows, recipe.setting.is_shown.then_some(graph)))
        }
        _ => Ok((graph, method?, None)),
    }
}
