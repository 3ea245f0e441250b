//! From a part's clauses to its cell graphs: one for each case of the nullary predicates.
//!
//! Only the atoms that something else depends on are enumerated; the others are summed into a weight.
//! So the work follows the number of valid cells, and never 2^predicates.

mod atoms;
mod boolean;
mod graph;
mod involutions;
mod model_counter;
mod owners;
mod structure;

use std::collections::BTreeSet;
use std::collections::hash_map::Entry;
use std::sync::Arc;

pub use atoms::{Atoms, Meaning, Scoped, View, mixed_patterns};
pub use boolean::{Assignment, Atom, Boolean};
pub use graph::{Cell, Graph, WeightId};
use indexmap::IndexSet;
use itertools::Itertools;
pub use model_counter::Case;
use model_counter::too_many_cells;
use num_rational::BigRational;
use num_traits::One;
pub use owners::Owners;
use rustc_hash::FxHashMap;
pub use structure::{GraphAxiom, Separation, Structure};

use super::residual::{Counts, JointSum, Residual};
use super::weight::{Monomial, Side, Weight};
use crate::candidate::Attempt;
use crate::limits;
use crate::logic::SortId;

/// The atoms of one element that its pairs depend on, with their truth values. See [`Graph`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Profile {
    pub sort: SortId,
    /// Its class, if it has facts in common with other elements.
    linked: Option<usize>,
    literals: Vec<(Atom, bool)>,
}

/// The valid cells under one case of the nullary predicates.
#[derive(Default)]
pub struct Cells {
    pub given: Assignment,
    pub cells: Vec<Cell>,
    pub cases: Vec<Case>,
    pub profiles: IndexSet<Profile>,
    /// Their [cell graph](Atoms::cell_graph), once it has been asked for.
    graph: Option<Arc<Graph>>,
}

impl Atoms<'_> {
    fn sorts_in_use(&self) -> Vec<SortId> {
        self.part.classes.iter().map(|class| class.sort).unique().collect()
    }

    /// The cases of the nullary predicates that an element or a constraint can see.
    pub fn cases(&mut self) -> Attempt<Vec<Case>> {
        let (part, Scoped { formula, scope }) = (self.part.clone(), self.nullary());
        let open = part.clauses.iter().filter(|clause| !clause.variables.is_empty());
        let bodies = open.map(|clause| &clause.body).chain(part.counters.iter().map(|counter| &counter.body));
        let guards = part.constraints.iter().filter_map(|constraint| constraint.guard);
        let seen: BTreeSet<_> = bodies.flat_map(|body| body.predicates()).chain(guards).collect();
        let nullary = seen.into_iter().filter(|&p| part.predicate(p).arity() == 0).collect_vec();
        let chosen = nullary.into_iter().map(|predicate| self.own(predicate)).collect_vec();
        self.counter.enumerate(formula, &chosen, &scope, limits::BRANCHES)
    }

    /// For each cardinality constraint, whether it holds in this case of the nullary predicates, or fails.
    pub fn constraints_that_hold(&mut self, case: &Case) -> Vec<bool> {
        let guards = self.part.constraints.iter().map(|constraint| constraint.guard).collect_vec();
        guards.into_iter().map(|guard| guard.is_none_or(|guard| case.assignment[&self.own(guard)])).collect()
    }

    /// In a sort with at most `listed` atoms, the cells give a value to all of them.
    pub fn cells(&mut self, nullary: &Case, listed: usize) -> Attempt<Cells> {
        let (part, given) = (self.part.clone(), &nullary.assignment);
        let mut found = Cells { given: given.clone(), ..Cells::default() };
        let class_sizes = part.class_sizes(&self.sizes);
        for sort in self.sorts_in_use() {
            let mut visible = BTreeSet::new();
            for other in self.sorts_in_use() {
                let pair = self.pair([sort, other], View::Whole(None)).formula;
                let pair = self.counter.booleans.condition(pair, given);
                visible.extend(self.counter.booleans.support(pair).iter().filter(|&&atom| self.is_own(atom)));
            }
            let Scoped { formula, scope } = self.cell(sort, self.sizes[sort] == 1);
            let formula = self.counter.booleans.condition(formula, given);
            let guards = part.counters.iter().filter_map(|counter| counter.guard);
            let guards = guards.map(|guard| self.own(guard)).collect_vec();
            let is_needed = |atom| visible.contains(&atom) || guards.contains(&atom) || !self.is_own(atom);
            let lists_all = scope.len() <= listed;
            let chosen = scope.iter().copied().filter(|&atom| lists_all || is_needed(atom)).collect_vec();

            let classes = part.classes.iter().enumerate();
            for (index, class) in classes.filter(|(i, class)| class.sort == sort && class_sizes[*i] > 0) {
                let evidence = self.evidence(class);
                let formula = self.counter.booleans.and(&[formula, evidence]);
                for case in self.counter.enumerate(formula, &chosen, &scope, limits::CELLS)? {
                    let literals = visible.iter().map(|&atom| (atom, case.assignment[&atom])).collect();
                    let profile = Profile { sort, linked: class.is_linked.then_some(index), literals };
                    let profile = found.profiles.insert_full(profile).0;
                    for (factor, residuals) in self.residuals(sort, &case.assignment)? {
                        let w = &case.weight * &Weight::term(Monomial::default(), factor);
                        let origins = vec![(found.cases.len(), residuals.clone())];
                        found.cells.push(Cell { class: index, profile, origins, residuals, w });
                    }
                    found.cases.push(case);
                    if found.profiles.len() > limits::CELLS || found.cells.len() > 16 * limits::CELLS {
                        return Err(too_many_cells());
                    }
                }
            }
        }
        Ok(found)
    }

    /// What the counting quantifiers ask of the other elements, for one with this `assignment`.
    fn residuals(&mut self, sort: SortId, assignment: &Assignment) -> Attempt<JointSum> {
        let mut combinations = vec![(BigRational::one(), Vec::new())];
        for (index, counter) in self.part.clone().counters.iter().enumerate() {
            let mut signed_sum = vec![(BigRational::one(), Residual::Free)];
            if self.part.form.sort(counter.owner) == sort {
                let holds = counter.guard.is_none_or(|guard| assignment[&self.own(guard)]);
                let most = self.sizes[self.part.form.sort(counter.other)] as i128;
                signed_sum = Counts::from(counter.counting).signed_sum(holds, most, self.signs);
            }
            let itself =
                self.atom(Meaning::Witness { counter: index, owner: Side::First, other: Side::First });
            if assignment.get(&itself) == Some(&true) {
                let after = |(factor, residual): (BigRational, Residual)| {
                    let factor = if residual == Residual::Sign { -factor } else { factor };
                    Some((factor, residual.after_witness()?))
                };
                signed_sum = signed_sum.into_iter().filter_map(after).collect();
            }
            if combinations.len() * signed_sum.len() > limits::CELLS {
                return Err(too_many_cells());
            }
            let extended = |residuals: &[Residual], last| [residuals, &[last]].concat();
            let both = combinations.iter().cartesian_product(&signed_sum);
            combinations = both.map(|((a, earlier), (b, last))| (a * b, extended(earlier, *last))).collect();
        }
        Ok(combinations)
    }

    /// The paper's cell graph, with twins merged. Beside an order it has a matrix for each separation.
    pub fn cell_graph(&mut self, cells: &mut Cells) -> Attempt<Arc<Graph>> {
        if let Some(graph) = &cells.graph {
            return Ok(graph.clone());
        }
        let views = match &self.structure {
            Structure::Order(separations) => separations.iter().map(|&s| View::Whole(Some(s))).collect(),
            _ => vec![View::Whole(None)],
        };
        let control = self.counter.control;
        let mut graph = self.graph(cells, &views)?.shrunk(&control)?;
        if !graph.has_counters() && !self.part.counters.is_empty() {
            self.afford_matrices(graph.cells.len(), views.len())?;
            graph = graph.without_constant_residuals(&control)?.shrunk(&control)?;
        }
        Ok(cells.graph.insert(graph.into()).clone())
    }

    fn afford_matrices(&mut self, profiles: usize, views: usize) -> Attempt<()> {
        let entries = (profiles as f64).powi(2) * views as f64;
        self.counter.spend(entries)?;
        Ok(self.counter.control.afford(24.0 * entries, "the cell graph")?)
    }

    /// The graph on `cells`, with a matrix for each of the `views`.
    pub fn graph(&mut self, cells: &Cells, views: &[View]) -> Attempt<Graph> {
        self.afford_matrices(cells.profiles.len(), views.len())?;
        let mut graph =
            Graph { cells: cells.cells.clone(), profiles: cells.profiles.len(), ..Graph::default() };
        for &view in views {
            let mut matrix = vec![0; graph.profiles * graph.profiles];
            for sorts in self.sorts_in_use().into_iter().cartesian_product(self.sorts_in_use()) {
                self.fill(cells, sorts.into(), view, &mut graph, &mut matrix)?;
            }
            graph.matrices.push(matrix);
        }
        Ok(graph)
    }

    /// The block of a matrix for two sorts.
    fn fill(
        &mut self,
        cells: &Cells,
        sorts: [SortId; 2],
        view: View,
        graph: &mut Graph,
        matrix: &mut [WeightId],
    ) -> Attempt<()> {
        let Scoped { formula, scope } = self.pair(sorts, view);
        let formula = self.counter.booleans.condition(formula, &cells.given);
        let of_sort = |sort| cells.profiles.iter().enumerate().filter(move |(_, p)| p.sort == sort);
        let as_first = |(p, profile)| (p, profile, self.assignment(profile, Side::First));
        let firsts = of_sort(sorts[0]).map(as_first).collect_vec();
        let (mut columns, mut known) = (FxHashMap::default(), FxHashMap::default());
        for (q, second) in of_sort(sorts[1]) {
            let assignment = self.assignment(second, Side::Second);
            let half = self.counter.booleans.condition(formula, &assignment);
            let booleans = &mut self.counter.booleans;
            let column = columns.entry(half).or_insert_with(|| {
                firsts.iter().map(|(.., first)| booleans.condition(half, first)).collect_vec()
            });
            for (&(p, first, _), &(mut pair)) in firsts.iter().zip(&*column) {
                if let (Some(a), Some(b)) = (first.linked, second.linked) {
                    let links = self.links([a, b], &scope);
                    pair = self.counter.booleans.and(&[pair, links]);
                }
                matrix[p * graph.profiles + q] = match known.entry(pair) {
                    Entry::Occupied(id) => *id.get(),
                    Entry::Vacant(id) => {
                        *id.insert(graph.intern(self.counter.count(pair, scope.iter().copied())?))
                    }
                };
            }
            self.counter.spend(firsts.len() as f64)?;
        }
        Ok(())
    }

    /// For each profile, the weight of the 2-tables on two of its elements that exchanging them leaves alone.
    pub fn symmetric_pairs(&mut self, cells: &Cells) -> Attempt<Vec<Weight>> {
        let weight = |profile: &Profile| {
            let Scoped { formula, scope } = self.pair([profile.sort; 2], View::Whole(None));
            let mut parts = vec![formula];
            for &atom in &scope {
                let exchanged = self.mirrored(atom);
                let [atom, exchanged] =
                    [atom, exchanged].map(|atom| self.counter.booleans.literal(atom, true));
                parts.push(self.counter.booleans.iff(atom, exchanged));
            }
            let mut given = cells.given.clone();
            Side::BOTH.into_iter().for_each(|side| given.extend(self.assignment(profile, side)));
            let formula = self.counter.booleans.and(&parts);
            let formula = self.counter.booleans.condition(formula, &given);
            self.counter.count(formula, scope)
        };
        cells.profiles.iter().map(weight).collect()
    }

    /// A profile's literals, said of one side of a pair.
    pub fn assignment(&mut self, profile: &Profile, side: Side) -> Assignment {
        let mut of_side = |atom| if side == Side::First { atom } else { self.mirrored(atom) };
        profile.literals.iter().map(|&(atom, value)| (of_side(atom), value)).collect()
    }
}
