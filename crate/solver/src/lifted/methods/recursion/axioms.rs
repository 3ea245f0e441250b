//! Graph axioms, as recurrences over histograms: Malhotra, Bizzaro and Serafini, "Lifted Inference beyond
//! First-Order Logic", and van Bremen and Kuželka, "Lifted Inference with Tree Axioms".
//!
//! Each sequence is an exponential generating function, whose coefficient at a histogram h is divided by h!. In
//! a product, each term also has the weight r of the pairs between its two sets of elements:
//! (A ∗ B)(h) = Σ[g ≤ h] A(g) · B(h − g) · Π[i,j] rᵢⱼ^(gᵢ · (h − g)ⱼ).
//!
//! - Connected: C = log Z, where Z is all graphs, and r allows no edge.
//! - Tree: the matrix-tree theorem; or else C with n − 1 edges, which a variable counts.
//! - Forest: exp of the trees.
//! - Acyclic: A = 1 + S ∗ A, where S is the sets of sources, with alternating signs, and edges only leave them.
//! - Strongly connected: likewise U ∗ Z = 1 over the components that are sources, and the count is −log U.
//! - Equivalence: exp of the blocks, in each of which every pair is an edge.
//! - Components: exp(u · C), where the variable u marks each. C is the logarithm of the graphs that are allowed.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::counters;
use crate::candidate::{Attempt, Failure};
use crate::lifted::cells::{Atoms, Graph, GraphAxiom};
use crate::lifted::combinatorics::{each_composition, pairs, pairs_between};
use crate::lifted::weight::{Side, Variable, Weight};
use crate::logic::AxiomKind;
use crate::number::{Circuit, Node};
use crate::tuning::MATRIX_TREE_CELLS;

// The sequences. A *rooted* one has a chosen element in the first group that is present.
const ALL: usize = 0; // Z, or A.
const SOURCES: usize = 1; // S, or U.
const ROOTED: usize = 2; // C, rooted.
const MARKED: usize = 3; // C, times the variables that count components.
const ROOTED_MARKED: usize = 4;
const UNIONS: usize = 5; // The exponential of that.

/// Cells that the recurrence need not tell apart.
struct Group {
    class: usize,
    cells: Vec<usize>,
    /// Whether they are of the relation's sort.
    has_nodes: bool,
}

pub struct Axioms {
    kind: Option<AxiomKind>,
    /// The sequence that is the answer.
    wanted: usize,
    /// The weight of an element that is not the root of its component, and of one that is.
    roots: [Weight; 2],
    groups: Vec<Group>,
    /// The weight of two groups with no edge between them, with none from the second to the first, and
    /// with an edge; each row by row.
    matrices: [Vec<Weight>; 3],
    /// Whether trees are counted by the matrix-tree theorem.
    has_determinant: bool,
    /// A histogram's place in the table, in mixed radix.
    strides: Vec<u128>,
}

/// For each histogram, by its place, its coefficient in each sequence.
pub type Table = FxHashMap<u128, [Node; 6]>;

type Matrix = Vec<Node>;

fn without_edges(weight: &Weight) -> Weight {
    weight.substitute(|variable| matches!(variable, Variable::Edge(_)).then_some(0))
}

fn with_edges(weight: &Weight) -> Weight {
    let any = weight.substitute(|variable| matches!(variable, Variable::Edge(_)).then_some(1));
    any + &(&without_edges(weight) * &Weight::integer(-1))
}

impl Axioms {
    pub fn new(graph: &Graph, axiom: &GraphAxiom, atoms: &Atoms, sizes: &[usize]) -> Attempt<Self> {
        use AxiomKind::*;
        let (kind, name) = (axiom.kind, axiom.name());
        let has_sources = matches!(kind, Some(Acyclic | StronglyConnected));
        let apart = graph.weights.iter().map(without_edges).collect_vec();
        if graph.has_counters() && has_sources {
            let message = format!("`{name}` has no lifted method beside a counting quantifier");
            return Err(Failure::obstacle(axiom.span, message));
        }
        if apart.iter().flat_map(Weight::powers).any(|(variable, _)| variable.is_structural()) {
            let message =
                format!("`{name}` lifts only beside counting quantifiers that count along its edges");
            return Err(Failure::obstacle(axiom.span, message));
        }
        let is_tree = matches!(kind, Some(Tree | Forest));
        let has_determinant = is_tree
            && !graph.has_counters()
            && graph.cells.len() <= MATRIX_TREE_CELLS
            && apart.iter().all_equal();

        let mut groups = IndexMap::<_, Vec<usize>>::new();
        for (index, cell) in graph.cells.iter().enumerate() {
            let row = graph.row(0, cell.profile).iter().map(|&id| &apart[id as usize]).collect_vec();
            let own = (has_determinant || has_sources).then_some(index);
            groups.entry((cell.class, row, own)).or_default().push(index);
        }
        let has_nodes = |class: usize| atoms.part.classes[class].sort == axiom.sort;
        let groups = groups.into_iter().map(|((class, ..), cells)| Group {
            class,
            cells,
            has_nodes: has_nodes(class),
        });
        let groups = groups.sorted_by_key(|group| group.class).collect_vec();
        let matrix = |f: &dyn Fn(&Weight) -> Weight| {
            let weights = graph.weights.iter().map(f).collect_vec();
            let pairs = groups.iter().cartesian_product(&groups);
            pairs.map(|(a, b)| weights[graph.between(a.cells[0], b.cells[0]) as usize].clone()).collect()
        };
        let forward = |variable| {
            if let Variable::Edge(side) = variable { Some((side == Side::First).into()) } else { None }
        };
        let too_many = || Failure::beyond_limit(format!("`{name}` would be summed over too many histograms"));
        let mut strides = vec![1u128];
        for of in &groups {
            let stride = strides[strides.len() - 1].checked_mul(sizes[of.class] as u128 + 1);
            strides.push(stride.ok_or_else(too_many)?);
        }
        let matrices = [matrix(&without_edges), matrix(&|r| r.substitute(forward)), matrix(&with_edges)];
        let wanted = match kind {
            Some(Connected | Tree | StronglyConnected) => MARKED,
            Some(Acyclic) if axiom.roots.is_empty() => ALL,
            _ => UNIONS,
        };
        let roots =
            [0, 1].map(|value| axiom.roots.iter().map(|id| atoms.weights[id][value].clone()).product());
        Ok(Self { kind, wanted, roots, groups, matrices, has_determinant, strides })
    }

    /// For an equivalence, the graph of the pairs that are in one block.
    pub fn within_blocks(&self, graph: &Graph) -> Option<Graph> {
        (self.kind == Some(AxiomKind::Equivalence)).then(|| {
            let mut within =
                Graph { cells: graph.cells.clone(), profiles: graph.profiles, ..Graph::default() };
            let ids = graph.weights.iter().map(|r| within.intern(with_edges(r))).collect_vec();
            within.matrices.push(graph.matrices[0].iter().map(|&id| ids[id as usize]).collect());
            within
        })
    }

    /// Whether each edge and each component must be counted. Only in a forest do they come to n.
    pub fn counts_edges(&self) -> bool {
        matches!(self.kind, Some(AxiomKind::Tree | AxiomKind::Forest)) && !self.has_determinant
    }

    pub fn weigh(&self, builder: &mut Builder, table: &mut Table, sizes: &[usize]) -> Attempt<Node> {
        let is_plain = |weight: &Weight| weight.powers().all(|(variable, _)| !variable.is_structural());
        let matrices = self.matrices.each_ref().map(|matrix| {
            let node = |r: &Weight| if is_plain(r) { builder.input(r.clone()) } else { Circuit::ZERO };
            matrix.iter().map(node).collect_vec()
        });
        table.entry(0).or_insert(std::array::from_fn(|sequence| {
            if matches!(sequence, ALL | UNIONS) { Circuit::ONE } else { Circuit::ZERO }
        }));

        let mut wholes = vec![Vec::new()];
        for (class, &size) in sizes.iter().enumerate() {
            let mut longer = Vec::new();
            let places = self.groups.iter().filter(|of| of.class == class).count();
            each_composition(size as u32, places, |shares| {
                longer.extend(wholes.iter().map(|whole: &Vec<u32>| [whole, shares].concat()));
                builder.tables.other_bytes += 64 * wholes.len() as u64;
                wholes.iter().try_for_each(|_| builder.advance(1))
            })?;
            wholes = longer;
        }
        let mut terms = Vec::new();
        for whole in wholes {
            let is_direct = self.kind == Some(AxiomKind::Tree) && self.has_determinant;
            let mut part = if is_direct { whole.clone() } else { vec![0; whole.len()] };
            loop {
                builder.advance(1)?;
                if !table.contains_key(&self.place(&part)) {
                    self.solve(builder, table, &part, &matrices)?;
                }
                if !advance(&mut part, &whole) {
                    break;
                }
            }
            terms.push([table[&self.place(&whole)][self.wanted], Circuit::ONE]);
        }
        Ok(builder.tables.circuit.sum(&terms))
    }

    fn place(&self, histogram: &[u32]) -> u128 {
        histogram.iter().zip(&self.strides).map(|(&count, stride)| u128::from(count) * stride).sum()
    }

    /// Fills in the row of `h`, given those of all histograms below it.
    fn solve(
        &self,
        builder: &mut Builder,
        table: &mut Table,
        h: &[u32],
        [apart, outward, edge]: &[Matrix; 3],
    ) -> Attempt<()> {
        let lists = self.groups.iter().zip(h).map(|(of, &count)| (of.cells.as_slice(), count)).collect_vec();
        debug_assert!(!table.contains_key(&self.place(h)), "each histogram is solved once");
        let first = h.iter().position(|&count| count > 0).expect("the empty row is known");
        let circuit = &mut builder.tables.circuit;
        let (minus, share) = (circuit.integer(-1), circuit.reciprocal(h[first]));
        let minus_share = circuit.product(minus, share);
        let mut row = [Circuit::ZERO; 6];
        builder.advance(if self.has_determinant { 8 << h.len() } else { 8 })?;
        let sum = |builder: &mut Builder, terms: [[Node; 2]; 2]| builder.tables.circuit.sum(&terms);
        let n = h.iter().sum::<u32>() as usize;
        if self.kind == Some(AxiomKind::Acyclic) {
            let sign = if n % 2 == 1 { Circuit::ONE } else { minus };
            let (elements, sources) = (self.elements(builder, h), within(builder, apart, h));
            let signed = builder.tables.circuit.product(sign, elements);
            row[SOURCES] = builder.tables.circuit.product(signed, sources);
            let proper = self.convolve(builder, table, h, [SOURCES, ALL], outward, None)?;
            row[ALL] = sum(builder, [[proper, Circuit::ONE], [row[SOURCES], Circuit::ONE]]);
        } else if !self.has_determinant {
            row[ALL] = counters::weigh(builder, &lists)?;
        }
        let connected = match self.kind {
            _ if self.wanted == ALL => Circuit::ZERO,
            Some(AxiomKind::Equivalence) => row[ALL],
            Some(AxiomKind::StronglyConnected) => {
                let proper = self.convolve(builder, table, h, [SOURCES, ALL], outward, None)?;
                row[SOURCES] = sum(builder, [[proper, minus], [row[ALL], minus]]);
                let proper = self.convolve(builder, table, h, [ROOTED, SOURCES], apart, Some(first))?;
                sum(builder, [[proper, minus_share], [row[SOURCES], minus]])
            }
            _ if self.has_determinant => {
                let (elements, trees) = (self.elements(builder, h), spanning_trees(builder, edge, h));
                let others = builder.tables.circuit.power(apart[0], pairs(n - 1));
                let trees = builder.tables.circuit.product(trees, others);
                builder.tables.circuit.product(elements, trees)
            }
            _ => {
                let proper = self.convolve(builder, table, h, [ROOTED, ALL], apart, Some(first))?;
                sum(builder, [[proper, minus_share], [row[ALL], Circuit::ONE]])
            }
        };
        let mark = if self.groups[first].has_nodes { self.mark(builder, n) } else { Circuit::ONE };
        let circuit = &mut builder.tables.circuit;
        let choices = circuit.integer(h[first].into());
        row[MARKED] = circuit.product(connected, mark);
        row[ROOTED] = circuit.product(connected, choices);
        row[ROOTED_MARKED] = circuit.product(row[MARKED], choices);
        if self.wanted == UNIONS {
            let proper = self.convolve(builder, table, h, [ROOTED_MARKED, UNIONS], apart, Some(first))?;
            row[UNIONS] = sum(builder, [[proper, share], [row[MARKED], Circuit::ONE]]);
        }
        table.insert(self.place(h), row);
        builder.tables.other_bytes += 80;
        Ok(())
    }

    /// The factor for a component with so many `elements`. In a forest it also stands in for one more edge.
    fn mark(&self, builder: &mut Builder, elements: usize) -> Node {
        let [other, root] =
            [self.roots[0].clone(), &self.roots[1] * builder.edge].map(|weight| builder.input(weight));
        let others = builder.tables.circuit.power(other, elements as u64 - 1);
        builder.tables.circuit.product(root, others)
    }

    /// Σ left(g) · right(h − g) · the pairs between, over g strictly between 0 and h.
    /// With a `root` group, g must hold an element of it.
    fn convolve(
        &self,
        builder: &mut Builder,
        table: &Table,
        h: &[u32],
        [left, right]: [usize; 2],
        across: &Matrix,
        root: Option<usize>,
    ) -> Attempt<Node> {
        let (mut g, mut terms, whole) = (vec![0; h.len()], Vec::new(), self.place(h));
        let weights = across.iter().copied().filter(|&r| r != Circuit::ONE).unique().collect_vec();
        while advance(&mut g, h) && g != h {
            builder.advance(1 + (weights.len() * (8 + across.len())) as u64 / 16)?;
            if root.is_some_and(|root| g[root] == 0) {
                continue;
            }
            let (place, circuit) = (self.place(&g), &mut builder.tables.circuit);
            let mut factor = table[&place][left];
            for &r in &weights {
                let entries = across.iter().positions(|&entry| entry == r);
                let pairs = |(i, j): (usize, usize)| u64::from(g[i]) * u64::from(h[j] - g[j]);
                let power = circuit.power(r, entries.map(|at| pairs((at / h.len(), at % h.len()))).sum());
                factor = circuit.sum(&[[factor, power]]);
            }
            terms.push([factor, table[&(whole - place)][right]]);
        }
        Ok(builder.tables.circuit.sum(&terms))
    }

    /// Π w^h / h!, where each group is one cell.
    fn elements(&self, builder: &mut Builder, h: &[u32]) -> Node {
        let weights = self.groups.iter().map(|of| builder.w(of.cells[0])).collect_vec();
        builder.tables.circuit.exponential_term(&weights, h)
    }
}

/// Steps to the next histogram below `whole`, if there is one. Each comes after all those below it.
fn advance(part: &mut [u32], whole: &[u32]) -> bool {
    let Some(place) = part.iter().zip(whole).position(|(part, whole)| part < whole) else { return false };
    part[..place].fill(0);
    part[place] += 1;
    true
}

/// The weight of all pairs among the elements of `h`.
fn within(builder: &mut Builder, r: &Matrix, h: &[u32]) -> Node {
    let circuit = &mut builder.tables.circuit;
    (0..h.len()).flat_map(|i| (0..=i).map(move |j| (i, j))).fold(Circuit::ONE, |product, (i, j)| {
        let power = circuit.power(r[i * h.len() + j], pairs_between(h[i], h[j], i == j));
        circuit.sum(&[[product, power]])
    })
}

/// The matrix-tree theorem. Like elements give the Laplacian the eigenvalue dᵢ = Σ hⱼ·edgeᵢⱼ, hᵢ − 1
/// times over; what is left is the Laplacian of the groups.
fn spanning_trees(builder: &mut Builder, edge: &Matrix, h: &[u32]) -> Node {
    let circuit = &mut builder.tables.circuit;
    let present = h.iter().positions(|&count| count > 0).collect_vec();
    let degree_to = |circuit: &mut Circuit, i: usize, sign: i64, to: &dyn Fn(usize) -> bool| {
        let term = |&j: &usize| [circuit.integer(sign * i64::from(h[j])), edge[i * h.len() + j]];
        let terms = present.iter().filter(|&&j| to(j)).map(term).collect_vec();
        circuit.sum(&terms)
    };
    let mut product = circuit.reciprocal(h[present[0]]);
    for &i in &present {
        let degree = degree_to(circuit, i, 1, &|_| true);
        let power = circuit.power(degree, u64::from(h[i]) - 1);
        product = circuit.sum(&[[product, power]]);
    }
    // The minor of each set of columns with as many of the first rows.
    let (kept, mut minors) = (&present[1..], vec![Circuit::ONE]);
    for columns in 1usize..1 << kept.len() {
        let i = kept[columns.count_ones() as usize - 1];
        let terms = (0..kept.len()).filter(|column| columns >> column & 1 == 1).map(|column| {
            let (j, sign) = (kept[column], if (columns >> column).count_ones() % 2 == 1 { 1 } else { -1 });
            let entry = match i == j {
                true => degree_to(circuit, i, sign, &|other| other != i),
                false => degree_to(circuit, i, -sign, &|other| other == j),
            };
            [entry, minors[columns ^ 1 << column]]
        });
        let terms = terms.collect_vec();
        minors.push(circuit.sum(&terms));
    }
    circuit.sum(&[[product, minors[minors.len() - 1]]])
}
