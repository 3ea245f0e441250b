//! Graph axioms, by removing one vertex at a time and keeping what it says of the paths between
//! the others. That takes about n³/3 gates, and no variable that the edges do not determine.

use super::{Instance, Lit};
use crate::control::Control;
use crate::error::Result;
use crate::logic::AxiomKind;

/// Requires `kind` of the graph whose adjacency matrix is `edges`, row by row.
pub fn require(instance: &mut Instance, kind: AxiomKind, edges: &[Lit], control: &Control) -> Result<()> {
    let n = edges.len().isqrt();
    if n == 0 && !matches!(kind, AxiomKind::Forest | AxiomKind::Acyclic) {
        instance.require(Lit::FALSE);
    }
    let mut graph: Vec<Vec<Lit>> = edges.chunks(n.max(1)).map(<[Lit]>::to_vec).collect();
    if kind.is_undirected() {
        for (i, j) in (0..n).flat_map(|i| (i..n).map(move |j| (i, j))) {
            let back = if i == j { Lit::FALSE } else { graph[j][i] };
            instance.clause([!graph[i][j], back]);
            instance.clause([graph[i][j], !back]);
        }
    }
    for k in 0..n {
        control.check()?;
        if k + 1 < n && !matches!(kind, AxiomKind::Forest | AxiomKind::Acyclic) {
            instance.clause(graph[k][k + 1..].iter().copied());
        }
        match kind {
            AxiomKind::Acyclic => instance.require(!graph[k][k]),
            AxiomKind::StronglyConnected if k + 1 < n => instance.clause((k + 1..n).map(|i| graph[i][k])),
            _ => {}
        }
        if kind.is_undirected() {
            contract(instance, &mut graph, k, kind != AxiomKind::Connected);
        } else {
            bypass(instance, &mut graph, k);
        }
    }
    Ok(())
}

/// For each vertex, whether it is the last of its component, with the `edges` taken without direction.
pub fn roots(instance: &mut Instance, edges: &[Lit], control: &Control) -> Result<Vec<Lit>> {
    let n = edges.len().isqrt();
    let mut graph = vec![vec![Lit::FALSE; n]; n];
    for (i, row) in graph.iter_mut().enumerate() {
        control.check()?;
        (i + 1..n).for_each(|j| row[j] = instance.or([edges[i * n + j], edges[j * n + i]]));
    }
    let root = |k: usize| {
        contract(instance, &mut graph, k, false);
        control.check().map(|()| !instance.or(graph[k][k + 1..].iter().copied()))
    };
    (0..n).map(root).collect()
}

/// Replaces each path through `k` by an edge.
fn bypass(instance: &mut Instance, graph: &mut [Vec<Lit>], k: usize) {
    let later = k + 1..graph.len();
    for (i, j) in itertools::iproduct!(later.clone(), later) {
        let through = instance.and([graph[i][k], graph[k][j]]);
        graph[i][j] = instance.or([graph[i][j], through]);
    }
}

/// Merges `k` into its first later neighbour. Two edges fall together only if there is a cycle.
fn contract(instance: &mut Instance, graph: &mut [Vec<Lit>], k: usize, forbid_cycles: bool) {
    let mut none_before = Lit::TRUE;
    let (done, later) = graph.split_at_mut(k + 1);
    for (i, row) in (k + 1..).zip(later) {
        let is_first = instance.and([none_before, done[k][i]]);
        for (edge, &leaving) in row.iter_mut().zip(&done[k]).skip(i + 1) {
            let moved = instance.and([is_first, leaving]);
            if forbid_cycles {
                instance.clause([!*edge, !moved]);
            }
            *edge = instance.or([*edge, moved]);
        }
        none_before = instance.and([none_before, !done[k][i]]);
    }
}
