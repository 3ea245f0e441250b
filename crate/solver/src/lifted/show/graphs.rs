//! The cell graphs that a count uses.

use itertools::Itertools;

use super::equation::equation;
use super::{indexed, weight};
use crate::lifted::Lifted;
use crate::lifted::cells::{self, Assignment, Graph, Meaning};
use crate::lifted::compile::{Branch, Compiled};
use crate::lifted::need::Need;
use crate::lifted::sums::fast::{Layout, Optimisations};
use crate::lifted::sums::recursion::Structure;
use crate::lifted::sums::{Method, compositions};
use crate::lifted::weight::{Side, Variable};
use crate::logic::Element;
use crate::notation::{self, Notation};
use crate::report::{Cell, CellGraph, CellGraphs, Clique, Role, Saving};

const GRAPHS: usize = 16;
/// Cells in all the graphs that are shown. Their matrices grow as the square.
const CELLS: usize = 512;
const TWINS: usize = 16;

impl Lifted {
    pub fn cell_graphs(&self, sizes: Option<&[usize]>) -> CellGraphs {
        let has_elements = |compiled: &&Compiled| !compiled.part.classes.is_empty();
        let all = self
            .parts
            .iter()
            .filter(has_elements)
            .flat_map(|part| part.branches.iter().map(move |branch| (part, branch)))
            .collect_vec();
        let has_parts = self.parts.iter().filter(has_elements).count() > 1;
        let mut room = CELLS;
        let fits = |(_, branch): &&(_, &Branch)| {
            room.checked_sub(shown(branch).cells.len()).map(|left| room = left).is_some()
        };
        let graphs = all
            .iter()
            .filter(fits)
            .take(GRAPHS)
            .map(|&(compiled, branch)| Picture { lifted: self, compiled, branch }.draw(sizes, has_parts));
        let graphs = graphs.collect_vec();
        CellGraphs { omitted: all.len() - graphs.len(), graphs }
    }
}

fn shown(branch: &Branch) -> &Graph {
    branch.shown.as_ref().unwrap_or(&branch.graph)
}

struct Picture<'a> {
    lifted: &'a Lifted,
    compiled: &'a Compiled,
    branch: &'a Branch,
}

impl Picture<'_> {
    fn draw(&self, sizes: Option<&[usize]>, has_parts: bool) -> CellGraph {
        let (graph, part) = (shown(self.branch), &self.compiled.part);
        // An undirected edge leaves both its ends, and one mark is enough.
        let is_undirected = part.axioms.iter().any(|axiom| axiom.kind.is_undirected());
        let plain = |variable| (is_undirected && variable == Variable::Edge(Side::Second)).then_some(1);
        let weights = graph.weights.iter().map(|r| weight(&r.substitute(plain))).collect_vec();
        let r = |i, j| weights[graph.between(i, j) as usize].clone();
        let cell = |(index, cell): (usize, &cells::Cell)| {
            let mut twins = cell
                .origins
                .iter()
                .map(|&(case, _)| self.literals(&self.branch.cells.cases[case].assignment, false))
                .unique()
                .take(TWINS);
            let counters =
                cell.origins[0].1.iter().enumerate().filter_map(|(counter, &need)| self::need(counter, need));
            let literals = twins.next().unwrap_or_default();
            Cell {
                literals,
                twins: twins.collect(),
                class: self.class(cell.class),
                counters: counters.collect(),
                w: weight(&cell.w),
                s: r(index, index),
            }
        };
        let names = part
            .predicates
            .iter()
            .take(6)
            .map(|&predicate| &self.lifted.form.vocabulary.predicates[predicate].name)
            .join(", ");
        let case = self.literals(&self.branch.cells.given, true).join(" ∧ ");
        let title = [
            (has_parts, format!("the part on {names}")),
            (self.compiled.branches.len() > 1, format!("the case {case}")),
        ];
        let mut picture = CellGraph {
            title: title.into_iter().filter_map(|(is_needed, text)| is_needed.then_some(text)).join(", in "),
            method: self.method(),
            cells: graph.cells.iter().enumerate().map(cell).collect(),
            r: (0..graph.cells.len()).map(|i| (0..graph.cells.len()).map(|j| r(i, j)).collect()).collect(),
            ordered: matches!(self.branch.method.structure(), Some(Structure::Order(_))),
            cliques: self.cliques(),
            sum: equation(graph, &self.branch.method, self.compiled.is_ordered),
            savings: sizes.map_or(Vec::new(), |sizes| self.savings(&part.class_sizes(sizes))),
            dot: String::new(),
        };
        picture.dot = notation::dot(&picture);
        picture
    }

    /// Those of the nullary predicates, or else the others.
    fn literals(&self, assignment: &Assignment, is_nullary: bool) -> Vec<String> {
        let form = &self.lifted.form;
        // A marker shows in the class, and a soft formula's truth follows from the rest.
        let is_telling =
            |predicate| !form.markers.contains_key(&predicate) && !form.encoded.contains(&predicate);
        let atoms =
            assignment.iter().filter_map(|(&atom, &holds)| match self.compiled.meanings[atom as usize] {
                Meaning::Ground { predicate, .. } if is_telling(predicate) => Some((predicate, holds)),
                _ => None,
            });
        let predicates =
            atoms.sorted().map(|(predicate, holds)| (&form.vocabulary.predicates[predicate], holds));
        let literal = |(predicate, holds): (&crate::logic::Predicate, bool)| {
            let arguments = if is_nullary {
                String::new()
            } else {
                format!("({})", vec!["x"; predicate.arity()].join(","))
            };
            format!("{}{}{arguments}", if holds { "" } else { "¬" }, predicate.name)
        };
        let literals = predicates
            .filter(|(predicate, _)| predicate.order.is_none() && (predicate.arity() == 0) == is_nullary)
            .map(literal);
        literals.take(crate::limits::SHOWN).collect()
    }

    fn class(&self, class: usize) -> Option<String> {
        let (classes, vocabulary) = (&self.compiled.part.classes, &self.lifted.form.vocabulary);
        let (sort, named) = (classes[class].sort, &classes[class].named);
        let names =
            named.iter().take(3).map(|&index| vocabulary.element_name(Element { sort, index })).join(", ");
        Some(match named.len() {
            _ if classes.len() == 1 => return None,
            0 if classes.iter().filter(|other| other.sort == sort).count() == 1 => {
                vocabulary.sorts[sort].name.clone()
            }
            0 => format!("the rest of {}", vocabulary.sorts[sort].name),
            1..=3 => names,
            many => format!("{names} and {} more", many - 3),
        })
    }

    fn cliques(&self) -> Vec<Clique> {
        let Method::Fast(layout) = &self.branch.method else {
            return (0..shown(self.branch).cells.len())
                .map(|cell| Clique { cells: vec![cell], role: Role::Outer })
                .collect();
        };
        let roles = layout.blocks.iter().flat_map(|block| {
            [(&block.outer, Role::Outer), (&block.i1, Role::I1)]
                .into_iter()
                .chain(block.i2.iter().map(|family| (family, Role::I2)))
        });
        let cliques = roles.flat_map(|(nodes, role)| {
            nodes.iter().map(move |&node| Clique { cells: layout.nodes[node].cells(), role })
        });
        cliques.sorted_by_key(|clique| clique.cells[0]).collect()
    }

    fn method(&self) -> String {
        let (graph, part, notation) =
            (shown(self.branch), &self.compiled.part, Notation::new(&self.lifted.form.vocabulary));
        let mut sentences = vec![match &self.branch.method {
            Method::Fast(layout) if layout.meets_in_the_middle => "FastWFOMC sums over how many elements each cell gets. Here no independent set would save as much as summing half of the cells at a time.".into(),
            Method::Fast(_) => "FastWFOMC sums over how many elements each cell gets.".into(),
            Method::Rows(_) => "Each element's row of atoms is its own affair, so the rows multiply, and only what the others can see of it is enumerated.".into(),
            method => match &method.structure().unwrap_or(Structure::Plain) {
                Structure::Plain if graph.has_counters() => "One element at a time is taken out and meets all the others, whose counters then need less.".into(),
                Structure::Plain => "The classes are merged into one histogram of what the elements show to each other.".into(),
                Structure::Order(placings) if placings.len() > 1 => "The elements are added in order. The r shown is for two that are far apart; neighbours in the order have their own.".into(),
                Structure::Order(_) => "The elements are added in order, keeping the histogram of their cells.".into(),
                Structure::Axiom(axiom) => format!("A recurrence over histograms imposes {}. In r, ε marks an edge{}.", notation.axiom(axiom).text, if axiom.kind.is_undirected() { "" } else { " one way and δ the other" }),
            },
        }];
        if self.compiled.is_ordered && matches!(self.branch.method, Method::Fast(_)) {
            sentences.push("No r depends on which element comes first, so the order only gives n!.".into());
        }
        let variables = graph
            .all_weights()
            .flat_map(|weight| weight.powers())
            .map(|(variable, _)| variable)
            .unique()
            .collect_vec();
        for (index, counter) in part.counters.iter().enumerate().take(8) {
            let [c, u, v] = ["c", "u", "v"].map(|letter| indexed(letter, index).text);
            let is_marked = variables
                .iter()
                .any(|variable| matches!(variable, Variable::Witness(counter, _) if *counter == index));
            let marks = if is_marked {
                format!("; {u} and {v} mark a witness for the first and the second of a pair")
            } else {
                String::new()
            };
            sentences.push(format!(
                "{c} counts the other elements that witness {}{marks}.",
                notation.formula(&counter.body).text
            ));
        }
        for (index, constraint) in part.constraints.iter().enumerate().take(8) {
            let names = constraint
                .terms
                .iter()
                .take(6)
                .map(|&(_, predicate)| format!("|{}|", notation.predicate(predicate).text))
                .join(", ");
            sentences.push(format!("The power of {} tallies {names}.", indexed("t", index).text));
        }
        if variables.iter().any(|variable| matches!(variable, Variable::Named(_))) {
            sentences.push("Each a stands for a long sum of weights.".into());
        }
        sentences.join(" ")
    }

    fn savings(&self, sizes: &[usize]) -> Vec<Saving> {
        let (graph, Method::Fast(layout)) = (&self.branch.graph, &self.branch.method) else {
            return Vec::new();
        };
        let plain = |cells: &[cells::Cell]| {
            (0..sizes.len())
                .map(|class| {
                    compositions(sizes[class], cells.iter().filter(|cell| cell.class == class).count())
                })
                .product()
        };
        let independent = Layout::new(graph, sizes, Optimisations { independent_sets: true, cliques: false });
        let terms: [(_, f64); 4] = [
            ("Plain sum", plain(&self.branch.cells.cells)),
            ("Twins merged", plain(&graph.cells)),
            ("Independent sets", independent.all_terms(graph, sizes)),
            ("Cliques", layout.all_terms(graph, sizes)),
        ];
        terms
            .into_iter()
            .map(|(name, terms)| Saving { name: name.into(), log10: terms.clamp(1.0, f64::MAX).log10() })
            .collect()
    }
}

fn need(counter: usize, need: Need) -> Option<String> {
    let name = indexed("c", counter).text;
    Some(match need {
        Need::Free => return None,
        Need::Sign => format!("(−1)^{name}"),
        Need::Exactly(count) => format!("{name} = {count}"),
        Need::AtMost(count) => format!("{name} ≤ {count}"),
        Need::AtLeast(count) => format!("{name} ≥ {count}"),
        Need::Modulo { remainder, modulus } => format!("{name} ≡ {remainder} mod {modulus}"),
    })
}
