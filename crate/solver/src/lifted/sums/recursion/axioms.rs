//! Graph axioms, as recurrences over histograms of types.
//!
//! Every value is divided by the factorials of its histogram, so that choosing a subset costs no
//! binomial. The products are twisted: each carries the weight of the pairs between its two sets.
//!
//! - Connected: all graphs are the exponential of the connected ones, so take the logarithm.
//! - Tree: the matrix-tree theorem; or else a connected graph with n − 1 edges, counted by a tally.
//! - Forest: the exponential of the trees.
//! - Acyclic: inclusion and exclusion over the set of sources.
//! - Strongly connected: the same over the components that are sources, solved for the component.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::counters;
use super::histogram::each_composition;
use super::machine::Machine;
use crate::error::{Diagnostic, Error, Result};
use crate::lifted::cells::Graph;
use crate::lifted::sums::pairs;
use crate::lifted::weight::{Side, Variable, Weight};
use crate::logic::{Axiom, AxiomKind};
use crate::number::{Circuit, Node};

/// The determinant is expanded over subsets, as no arithmetic is sure to divide.
const MATRIX_TREE_CELLS: usize = 8;

/// The columns of the table: all structures, the axiom's pieces, and the two sequences in between.
const ALL: usize = 0;
const PIECES: usize = 1;
const UNIONS: usize = 2;
const ROOTED: usize = 3;

/// Cells that the recurrence need not tell apart.
struct Type {
    class: usize,
    cells: Vec<usize>,
}

pub struct Axioms {
    kind: AxiomKind,
    types: Vec<Type>,
    /// The weight of two types with no edge between them, with none from the second to the first, and
    /// with an edge.
    matrices: [Vec<Weight>; 3],
    /// Whether trees are counted by the matrix-tree theorem.
    has_determinant: bool,
    /// A histogram's place in the table, in mixed radix.
    strides: Vec<u128>,
    table: FxHashMap<u128, [Node; 4]>,
}

type Matrix = Vec<Node>;

fn without_edges(weight: &Weight) -> Weight {
    weight.substitute(|variable| matches!(variable, Variable::Edge(_)).then_some(0))
}

impl Axioms {
    pub fn new(graph: &Graph, axiom: &Axiom, sizes: &[usize]) -> Result<Self> {
        let (kind, name) = (axiom.kind, axiom.kind.name());
        let apart = graph.weights.iter().map(without_edges).collect_vec();
        if graph.has_counters() && !kind.is_undirected() {
            return Err(Diagnostic::at(
                axiom.span,
                format!("`{name}` has no lifted method beside a counting quantifier"),
            )
            .into());
        }
        if apart.iter().flat_map(Weight::powers).any(|(variable, _)| variable.is_structural()) {
            let message =
                format!("`{name}` lifts only beside counting quantifiers that count along its edges");
            return Err(Diagnostic::at(axiom.span, message).into());
        }
        let is_tree = matches!(kind, AxiomKind::Tree | AxiomKind::Forest);
        let has_determinant = is_tree
            && !graph.has_counters()
            && graph.cells.len() <= MATRIX_TREE_CELLS
            && apart.iter().all_equal();

        let mut types = IndexMap::<_, Vec<usize>>::new();
        for (index, cell) in graph.cells.iter().enumerate() {
            let row = graph.row(0, cell.profile).iter().map(|&id| &apart[id as usize]).collect_vec();
            types
                .entry((cell.class, row, (has_determinant || !kind.is_undirected()).then_some(index)))
                .or_default()
                .push(index);
        }
        let types = types
            .into_iter()
            .map(|((class, ..), cells)| Type { class, cells })
            .sorted_by_key(|t| t.class)
            .collect_vec();
        let matrix = |f: &dyn Fn(&Weight) -> Weight| {
            types
                .iter()
                .cartesian_product(&types)
                .map(|(a, b)| f(&graph.weights[graph.between(a.cells[0], b.cells[0]) as usize]))
                .collect()
        };
        let edges = |backward| {
            move |variable| {
                if let Variable::Edge(side) = variable {
                    Some(if side == Side::First { 1 } else { backward })
                } else {
                    None
                }
            }
        };
        let matrices = [
            matrix(&without_edges),
            matrix(&|r| r.substitute(edges(0))),
            matrix(&|r| r.substitute(edges(1)) + &(&without_edges(r) * &Weight::integer(-1))),
        ];
        let mut strides = vec![1u128];
        for of in &types {
            let stride = strides[strides.len() - 1].checked_mul(sizes[of.class] as u128 + 1);
            strides.push(
                stride.ok_or_else(|| {
                    Error::limit(format!("`{name}` would be summed over too many histograms"))
                })?,
            );
        }
        Ok(Self { kind, types, matrices, has_determinant, strides, table: FxHashMap::default() })
    }

    /// Whether each edge and each component must be tallied. Only a forest has no more than n of them.
    pub fn tallies_edges(&self) -> bool {
        matches!(self.kind, AxiomKind::Tree | AxiomKind::Forest) && !self.has_determinant
    }

    pub fn weigh(&mut self, machine: &mut Machine, sizes: &[usize]) -> Result<Node> {
        let counts_unions = matches!(self.kind, AxiomKind::Forest | AxiomKind::Acyclic);
        let is_plain = |weight: &Weight| weight.powers().all(|(variable, _)| !variable.is_structural());
        let matrices = self.matrices.each_ref().map(|matrix| {
            matrix
                .iter()
                .map(|r| if is_plain(r) { machine.input(r.clone()) } else { Circuit::ZERO })
                .collect_vec()
        });
        self.table.entry(0).or_insert([Circuit::ONE, Circuit::ZERO, Circuit::ONE, Circuit::ZERO]);

        let mut wholes = vec![Vec::new()];
        for (class, &size) in sizes.iter().enumerate() {
            let mut longer = Vec::new();
            each_composition(
                size as u32,
                self.types.iter().filter(|of| of.class == class).count(),
                |shares| {
                    longer.extend(wholes.iter().map(|whole: &Vec<u32>| [whole, shares].concat()));
                    machine.tables.bytes += 64 * wholes.len();
                    wholes.iter().try_for_each(|_| machine.tick())
                },
            )?;
            wholes = longer;
        }
        let mut terms = Vec::new();
        for whole in wholes {
            let is_direct = self.kind == AxiomKind::Tree && self.has_determinant;
            let mut part = if is_direct { whole.clone() } else { vec![0; whole.len()] };
            loop {
                machine.tick()?;
                if !self.table.contains_key(&self.place(&part)) {
                    self.solve(machine, &part, &matrices)?;
                }
                if !advance(&mut part, &whole) {
                    break;
                }
            }
            terms.push([
                self.table[&self.place(&whole)][if counts_unions { UNIONS } else { PIECES }],
                Circuit::ONE,
            ]);
        }
        let sum = machine.tables.circuit.sum(&terms);
        let component =
            if self.kind == AxiomKind::Tree { machine.input(machine.edge.clone()) } else { Circuit::ONE };
        Ok(machine.tables.circuit.product(sum, component))
    }

    fn place(&self, histogram: &[u32]) -> u128 {
        histogram.iter().zip(&self.strides).map(|(&count, stride)| u128::from(count) * stride).sum()
    }

    /// Fills in the row of `h`, given those of all histograms below it.
    fn solve(
        &mut self,
        machine: &mut Machine,
        h: &[u32],
        [apart, outward, edge]: &[Matrix; 3],
    ) -> Result<()> {
        let lists = self.types.iter().zip(h).map(|(of, &count)| (of.cells.as_slice(), count)).collect_vec();
        let first = h.iter().position(|&count| count > 0).expect("the empty row is known");
        let (minus, share) =
            (machine.tables.circuit.integer(-1), machine.tables.circuit.reciprocal(h[first]));
        let minus_share = machine.tables.circuit.product(minus, share);
        let mut row = [Circuit::ZERO; 4];
        if !self.has_determinant && self.kind != AxiomKind::Acyclic {
            row[ALL] = counters::weigh(machine, &lists)?;
        }
        let sum = |machine: &mut Machine, terms: [[Node; 2]; 2]| machine.tables.circuit.sum(&terms);
        match self.kind {
            AxiomKind::Acyclic => {
                let sign = if h.iter().sum::<u32>() % 2 == 1 { Circuit::ONE } else { minus };
                let (elements, sources) = (self.elements(machine, h), within(machine, apart, h));
                let signed = machine.tables.circuit.product(sign, elements);
                row[PIECES] = machine.tables.circuit.product(signed, sources);
                let proper = self.convolve(machine, h, [PIECES, UNIONS], outward, None)?;
                row[UNIONS] = sum(machine, [[proper, Circuit::ONE], [row[PIECES], Circuit::ONE]]);
            }
            AxiomKind::StronglyConnected => {
                let proper = self.convolve(machine, h, [UNIONS, ALL], outward, None)?;
                row[UNIONS] = sum(machine, [[proper, minus], [row[ALL], minus]]);
                let proper = self.convolve(machine, h, [ROOTED, UNIONS], apart, Some(first))?;
                row[PIECES] = sum(machine, [[proper, minus_share], [row[UNIONS], minus]]);
            }
            _ if self.has_determinant => {
                let (elements, trees) = (self.elements(machine, h), spanning_trees(machine, edge, h));
                let n = h.iter().sum::<u32>() as usize;
                let others = machine.tables.circuit.power(apart[0], pairs(n - 1));
                let trees = machine.tables.circuit.product(trees, others);
                row[PIECES] = machine.tables.circuit.product(elements, trees);
            }
            _ => {
                let proper = self.convolve(machine, h, [ROOTED, ALL], apart, Some(first))?;
                row[PIECES] = sum(machine, [[proper, minus_share], [row[ALL], Circuit::ONE]]);
            }
        }
        if self.kind == AxiomKind::Forest {
            let (component, proper) = (
                machine.input(machine.edge.clone()),
                self.convolve(machine, h, [ROOTED, UNIONS], apart, Some(first))?,
            );
            let unions = sum(machine, [[proper, share], [row[PIECES], Circuit::ONE]]);
            row[UNIONS] = machine.tables.circuit.product(unions, component);
        }
        let roots = machine.tables.circuit.integer(h[first].into());
        row[ROOTED] = machine.tables.circuit.product(row[PIECES], roots);
        self.table.insert(self.place(h), row);
        machine.tables.bytes += 64;
        Ok(())
    }

    /// Σ left(g) · right(h − g) · the pairs between, over g strictly between 0 and h.
    /// With a `root` type, g must hold an element of it.
    fn convolve(
        &self,
        machine: &mut Machine,
        h: &[u32],
        [left, right]: [usize; 2],
        across: &Matrix,
        root: Option<usize>,
    ) -> Result<Node> {
        let (mut g, mut terms, whole) = (vec![0; h.len()], Vec::new(), self.place(h));
        let weights = across.iter().copied().filter(|&r| r != Circuit::ONE).unique().collect_vec();
        while advance(&mut g, h) && g != h {
            machine.tick()?;
            if root.is_some_and(|root| g[root] == 0) {
                continue;
            }
            let (place, circuit) = (self.place(&g), &mut machine.tables.circuit);
            let mut factor = self.table[&place][left];
            for &r in &weights {
                let entries = across
                    .iter()
                    .positions(|&entry| entry == r)
                    .map(|entry| (entry / h.len(), entry % h.len()));
                let power =
                    circuit.power(r, entries.map(|(i, j)| u64::from(g[i]) * u64::from(h[j] - g[j])).sum());
                factor = circuit.sum(&[[factor, power]]);
            }
            terms.push([factor, self.table[&(whole - place)][right]]);
        }
        Ok(machine.tables.circuit.sum(&terms))
    }

    /// Π w^h / h!, where each type is one cell.
    fn elements(&self, machine: &mut Machine, h: &[u32]) -> Node {
        let weights = self
            .types
            .iter()
            .map(|of| machine.input(machine.graph.cells[of.cells[0]].w.clone()))
            .collect_vec();
        machine.tables.circuit.exponential_term(&weights, h)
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
fn within(machine: &mut Machine, r: &Matrix, h: &[u32]) -> Node {
    let circuit = &mut machine.tables.circuit;
    (0..h.len()).flat_map(|i| (0..=i).map(move |j| (i, j))).fold(Circuit::ONE, |product, (i, j)| {
        let power = circuit.power(
            r[i * h.len() + j],
            if i == j { pairs(h[i] as usize) } else { u64::from(h[i]) * u64::from(h[j]) },
        );
        circuit.sum(&[[product, power]])
    })
}

/// The matrix-tree theorem. Like elements give the Laplacian the eigenvalue dᵢ = Σ hⱼ·edgeᵢⱼ, hᵢ − 1
/// times over; what is left is the Laplacian of the types.
fn spanning_trees(machine: &mut Machine, edge: &Matrix, h: &[u32]) -> Node {
    let (circuit, present) =
        (&mut machine.tables.circuit, h.iter().positions(|&count| count > 0).collect_vec());
    let pull = |circuit: &mut Circuit, i: usize, sign: i64, to: &dyn Fn(usize) -> bool| {
        let terms = present
            .iter()
            .filter(|&&j| to(j))
            .map(|&j| [circuit.integer(sign * i64::from(h[j])), edge[i * h.len() + j]])
            .collect_vec();
        circuit.sum(&terms)
    };
    let mut product = circuit.reciprocal(h[present[0]]);
    for &i in &present {
        let degree = pull(circuit, i, 1, &|_| true);
        let power = circuit.power(degree, u64::from(h[i]) - 1);
        product = circuit.sum(&[[product, power]]);
    }
    // The minor of each set of columns with as many of the first rows.
    let (kept, mut minors) = (&present[1..], vec![Circuit::ONE]);
    for columns in 1usize..1 << kept.len() {
        let i = kept[columns.count_ones() as usize - 1];
        let terms = (0..kept.len()).filter(|column| columns >> column & 1 == 1).map(|column| {
            let (j, sign) = (kept[column], if (columns >> column).count_ones() % 2 == 1 { 1 } else { -1 });
            let entry = if i == j {
                pull(circuit, i, sign, &|other| other != i)
            } else {
                pull(circuit, i, -sign, &|other| other == j)
            };
            [entry, minors[columns ^ 1 << column]]
        });
        let terms = terms.collect_vec();
        minors.push(circuit.sum(&terms));
    }
    circuit.sum(&[[product, minors[minors.len() - 1]]])
}
