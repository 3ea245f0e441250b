//! Cliques: cells that have the same r with every other cell, and one r among themselves. The weight of k
//! elements in a clique, the paper's J, depends on nothing outside it, so the clique is summed as one node.

use itertools::Itertools;

use crate::control::Control;
use crate::error::Result;
use crate::lifted::cells::{Graph, WeightId};

#[derive(Clone, Debug)]
pub enum Node {
    Cell(usize),
    /// Any two members have the weight `r` between them.
    Clique {
        members: Vec<Node>,
        r: WeightId,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Collapse {
    Nothing,
    /// The paper's symmetric cliques, whose members also have the same w and s.
    Symmetric,
    /// Any cells that look alike from outside, and any such cliques in turn.
    Alike,
}

impl Node {
    /// A cell that stands for it, as seen from outside.
    pub fn cell(&self) -> usize {
        match self {
            Self::Cell(cell) => *cell,
            Self::Clique { members, .. } => members[0].cell(),
        }
    }

    pub fn cells(&self) -> Vec<usize> {
        match self {
            Self::Cell(cell) => vec![*cell],
            Self::Clique { members, .. } => members.iter().flat_map(Self::cells).collect(),
        }
    }

    /// Whether two lists of nodes have the same weights inside.
    pub fn are_equal(left: &[Self], right: &[Self], graph: &Graph) -> bool {
        left.len() == right.len()
            && left.iter().zip(right).all(|pair| match pair {
                (&Self::Cell(a), &Self::Cell(b)) => {
                    graph.cells[a].w == graph.cells[b].w && graph.between(a, a) == graph.between(b, b)
                }
                (Self::Clique { members: a, r }, Self::Clique { members: b, r: other }) => {
                    r == other && Self::are_equal(a, b, graph)
                }
                _ => false,
            })
    }

    /// The most convolutions that its whole series takes.
    pub fn convolutions(&self, graph: &Graph) -> usize {
        fn of_all(members: &[Node], graph: &Graph) -> usize {
            match members.split_at(members.len() / 2) {
                ([], [only]) => only.convolutions(graph),
                (left, right) if Node::are_equal(left, right, graph) => 1 + of_all(left, graph),
                (left, right) => 1 + of_all(left, graph) + of_all(right, graph),
            }
        }
        if let Self::Clique { members, .. } = self { of_all(members, graph) } else { 0 }
    }
}

pub fn nodes(graph: &Graph, collapse: Collapse, control: &Control) -> Result<Vec<Node>> {
    let mut nodes = (0..graph.cells.len()).map(Node::Cell).collect_vec();
    // Each round of cliques of cliques costs a pass over the matrix, and few graphs have more than two.
    for _ in 0..if collapse == Collapse::Nothing { 0 } else { 4 } {
        let cells = nodes.iter().map(Node::cell).collect_vec();
        let are_alike = |a: usize, b: usize| {
            // Beside an order, r depends on which element comes first.
            let both = |x, y| (graph.between(x, y), graph.between(y, x));
            graph.cells[a].class == graph.cells[b].class
                && both(a, b) == both(b, a)
                && cells.iter().all(|&c| c == a || c == b || both(a, c) == both(b, c))
        };
        let mut groups: Vec<Vec<Node>> = Vec::new();
        for node in nodes {
            control.check()?;
            let fits = |group: &&mut Vec<Node>| {
                let is_equal = || Node::are_equal(&group[..1], std::slice::from_ref(&node), graph);
                (collapse == Collapse::Alike || is_equal()) && are_alike(group[0].cell(), node.cell())
            };
            match groups.iter_mut().find(fits) {
                Some(group) => group.push(node),
                None => groups.push(vec![node]),
            }
        }
        let node = |mut members: Vec<Node>| match &members[..] {
            [first, second, ..] => Node::Clique { r: graph.between(first.cell(), second.cell()), members },
            _ => members.remove(0),
        };
        nodes = groups.into_iter().map(node).collect();
        if nodes.len() == cells.len() {
            break;
        }
    }
    Ok(nodes)
}
