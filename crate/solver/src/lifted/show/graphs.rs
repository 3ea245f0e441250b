//! The cell graphs of a problem, with the method that a count would use on each.

use itertools::Itertools;

use crate::candidate::Attempt;
use crate::control::Control;
use crate::error::Result;
use crate::lifted::branch::Branch;
use crate::lifted::cells::{self, Assignment, Atom, Atoms, Graph, Meaning, Structure};
use crate::lifted::combinatorics::compositions;
use crate::lifted::methods::Restriction;
use crate::lifted::normal;
use crate::lifted::residual::{Residual, Signs};
use crate::lifted::typeset::{indexed, weight};
use crate::lifted::weight::{Side, Variable};
use crate::logic::{Element, Predicate, PredicateId, Problem};
use crate::notation::{self, Notation};
use crate::report::{Cell, CellGraph, CellGraphs, Clique, Math, Role, Saving};
use crate::rewrite::Kept;
use crate::tuning::{LISTED_ATOMS, SHOWN_CELLS, SHOWN_GRAPHS, SHOWN_TWINS};

/// The numbers of terms are given only if the `sizes` are the problem's own.
pub fn cell_graphs(
    problem: &Problem,
    sizes: &[usize],
    has_size: bool,
    control: &Control,
) -> Attempt<CellGraphs> {
    let factors = normal::factors(problem, sizes, &Kept::Predicates(Vec::new()), control)?;
    let parts = normal::parts(&factors, &[], Signs::Any, control)?;
    let parts = parts.into_iter().filter(|part| !part.classes.is_empty()).collect_vec();
    let (mut graphs, mut omitted, mut room) = (Vec::new(), 0, SHOWN_CELLS);
    for part in &parts {
        let atoms = &mut Atoms::new(part.clone(), sizes, &[0], Signs::Any, control)?;
        let cases = atoms.cases()?;
        let (has_parts, has_cases) = (parts.len() > 1, cases.len() > 1);
        omitted += cases.len();
        for case in cases {
            if graphs.len() == SHOWN_GRAPHS {
                break;
            }
            let mut cells = atoms.cells(&case, LISTED_ATOMS)?;
            let graph = atoms.cell_graph(&mut cells)?;
            let Some(left) = room.checked_sub(graph.cells.len()) else { continue };
            let branch = &mut Branch::new(case, cells, Restriction::default());
            branch.estimate(atoms, false, control)?;
            atoms.counter.allow(control);
            graphs.push(Picture { atoms, branch, graph: &graph }.draw(has_size, has_parts, has_cases)?);
            (room, omitted) = (left, omitted - 1);
        }
    }
    Ok(CellGraphs { graphs, omitted, warnings: Vec::new() })
}

struct Picture<'a> {
    atoms: &'a Atoms<'a>,
    branch: &'a Branch,
    graph: &'a Graph,
}

impl Picture<'_> {
    fn draw(&self, has_size: bool, has_parts: bool, has_cases: bool) -> Result<CellGraph> {
        let (graph, part) = (self.graph, &self.atoms.part);
        // An undirected edge leaves both its ends, and one mark is enough.
        let is_undirected = matches!(&self.atoms.structure, Structure::Axiom(axiom) if axiom.is_symmetric());
        let plain = |variable| (is_undirected && variable == Variable::Edge(Side::Second)).then_some(1);
        let weights = graph.weights.iter().map(|r| weight(&r.substitute(plain))).collect_vec();
        let r = |i, j| weights[graph.between(i, j) as usize].clone();
        let cell = |(index, cell): (usize, &cells::Cell)| {
            let cases = cell.origins.iter().map(|&(case, _)| &self.branch.cells.cases[case]);
            let twins = cases.map(|case| self.literals(&case.assignment, false));
            let mut twins = twins.unique().take(SHOWN_TWINS);
            let residuals = cell.origins[0].1.iter().enumerate();
            let counters = residuals.filter_map(|(counter, &residual)| self::residual(counter, residual));
            Cell {
                literals: twins.next().unwrap_or_default(),
                twins: twins.collect(),
                class: self.class(cell.class),
                counters: counters.collect(),
                w: weight(&cell.w),
                s: r(index, index),
            }
        };
        let names = part.predicates.iter().take(6).map(|&id| &part.predicate(id).name).join(", ");
        let case = self.literals(&self.branch.cells.given, true).join(" ∧ ");
        let title = [(has_parts, format!("the part on {names}")), (has_cases, format!("the case {case}"))];
        let method = self.branch.summation().method.get().explain(self.atoms)?;
        let in_class = |class| self.branch.cells.cells.iter().filter(|cell| cell.class == class).count();
        let plain =
            (0..).zip(part.class_sizes(&self.atoms.sizes)).map(|(class, n)| compositions(n, in_class(class)));
        let plain = (!method.savings.is_empty()).then(|| ("Plain sum", plain.product()));
        let log10 = |terms: f64| terms.clamp(1.0, f64::MAX).log10();
        let saving = |(name, terms): (&str, f64)| Saving { name: name.into(), log10: log10(terms) };
        let (all, is_ordered) = (0..graph.cells.len(), matches!(self.atoms.structure, Structure::Order(_)));
        let alone = all.clone().map(|cell| Clique { cells: vec![cell], role: Role::Outer });
        let orders =
            if part.counted_sort().is_some() { Math::new("n! · ", "n! \\cdot ") } else { Math::default() };
        let mut picture = CellGraph {
            title: title.into_iter().filter_map(|(is_needed, text)| is_needed.then_some(text)).join(", in "),
            method: self.legend(method.caption),
            cells: graph.cells.iter().enumerate().map(cell).collect(),
            r: all.clone().map(|i| all.clone().map(|j| r(i, j)).collect()).collect(),
            ordered: is_ordered && method.cliques.is_none(),
            cliques: method.cliques.unwrap_or_else(|| alone.collect()),
            sum: orders.and(method.formula),
            savings: plain.into_iter().chain(method.savings).filter(|_| has_size).map(saving).collect(),
            dot: String::new(),
        };
        picture.dot = notation::dot(&picture);
        Ok(picture)
    }

    /// Those of the nullary predicates, or else the others.
    fn literals(&self, assignment: &Assignment, is_nullary: bool) -> Vec<String> {
        let form = &self.atoms.part.form;
        // A marker shows in the class, and a soft formula's truth follows from the rest.
        let is_shown = |id| !form.markers.contains_key(&id) && !form.encoded.contains(&id);
        let ground = |(&atom, &holds): (&Atom, &bool)| match self.atoms.meanings[atom as usize] {
            Meaning::Ground { predicate, .. } if is_shown(predicate) => Some((predicate, holds)),
            _ => None,
        };
        let literals = assignment.iter().filter_map(ground).sorted().filter_map(|(predicate, holds)| {
            let Predicate { name, sorts, order, .. } = &form.vocabulary.predicates[predicate];
            let (sign, places) = (if holds { "" } else { "¬" }, vec!["x"; sorts.len()].join(","));
            let text = if is_nullary { format!("{sign}{name}") } else { format!("{sign}{name}({places})") };
            (order.is_none() && sorts.is_empty() == is_nullary).then_some(text)
        });
        literals.take(crate::limits::SHOWN).collect()
    }

    fn class(&self, class: usize) -> Option<String> {
        let (classes, vocabulary) = (&self.atoms.part.classes, &self.atoms.part.form.vocabulary);
        let (sort, named) = (classes[class].sort, &classes[class].named);
        let names =
            named.iter().take(3).map(|&index| vocabulary.element_name(Element { sort, index })).join(", ");
        let whole = &vocabulary.sorts[sort].name;
        Some(match named.len() {
            _ if classes.len() == 1 => return None,
            0 if classes.iter().filter(|other| other.sort == sort).count() == 1 => whole.clone(),
            0 => format!("the rest of {whole}"),
            1..=3 => names,
            many => format!("{names} and {} more", many - 3),
        })
    }

    /// The method's caption, and what each variable in the weights stands for.
    fn legend(&self, caption: String) -> String {
        let (graph, part, mut sentences) = (self.graph, &self.atoms.part, vec![caption]);
        let notation = Notation::new(&part.form.vocabulary);
        let variables = graph.all_weights().flat_map(|w| w.powers()).map(|(v, _)| v).unique().collect_vec();
        for (index, counter) in part.counters.iter().enumerate().take(8) {
            let [c, u, v] = ["c", "u", "v"].map(|letter| indexed(letter, index).text);
            let is_marked =
                Side::BOTH.iter().any(|&side| variables.contains(&Variable::Witness(index, side)));
            let marks = format!("; {u} and {v} mark a witness for the first and the second of a pair");
            let marks = if is_marked { marks.as_str() } else { "" };
            let body = notation.formula(&counter.body).text;
            sentences.push(format!("{c} counts the other elements that witness {body}{marks}."));
        }
        for (index, constraint) in part.constraints.iter().enumerate().take(8) {
            let name = |&(_, id): &(i64, PredicateId)| match part.components.iter().find(|of| of.roots == id)
            {
                Some(of) => format!("the components of {}", notation.predicate(of.relation).text),
                None => format!("|{}|", notation.predicate(id).text),
            };
            let names = constraint.terms.iter().take(6).map(name).join(", ");
            sentences.push(format!("The power of {} counts {names}.", indexed("t", index).text));
        }
        if variables.iter().any(|variable| matches!(variable, Variable::Named(_))) {
            sentences.push("Each a stands for a long sum of weights.".into());
        }
        if !part.form.copies.0.is_empty() {
            let copies = part.form.copies.at(&self.atoms.sizes);
            sentences.push(format!(
                "The sum is raised to the power {copies}, as the separator has so many values that are alike."
            ));
        }
        sentences.join(" ")
    }
}

fn residual(counter: usize, residual: Residual) -> Option<String> {
    let name = indexed("c", counter).text;
    Some(match residual {
        Residual::Free => return None,
        Residual::Sign => format!("(−1)^{name}"),
        Residual::Exactly(count) => format!("{name} = {count}"),
        Residual::AtMost(count) => format!("{name} ≤ {count}"),
        Residual::AtLeast(count) => format!("{name} ≥ {count}"),
        Residual::Modulo { remainder, modulus } => format!("{name} ≡ {remainder} mod {modulus}"),
    })
}
