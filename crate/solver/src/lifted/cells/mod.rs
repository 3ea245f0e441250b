//! From a part's clauses to its cell graphs: one for each case of the nullary predicates.
//!
//! Only the atoms that something else depends on are enumerated; the others are summed into a weight.
//! So the work follows the number of valid cells, and never 2^predicates.

mod atoms;
mod boolean;
mod counting;
mod graph;
mod involutions;
mod sides;

use std::collections::BTreeSet;

pub use atoms::{Atoms, Meaning, Placing, Scoped, View, mixed_patterns};
pub use boolean::{Assignment, Atom, Boolean};
use counting::too_intricate;
pub use counting::{Case, Counter};
pub use graph::{Cell, Graph, WeightId};
use indexmap::IndexSet;
use itertools::Itertools;
use num_rational::BigRational;
use num_traits::One;
use rustc_hash::FxHashMap;
pub use sides::Sides;

use super::need::{Counts, Need, Signs};
use super::weight::{Monomial, Side, Weight};
use crate::error::Result;
use crate::limits;
use crate::logic::SortId;

/// Atoms up to which all are enumerated when the cells are to be shown.
const SHOWN_ATOMS: usize = 8;

/// What one element shows to another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Profile {
    pub sort: SortId,
    /// Its class, if it has facts in common with other elements.
    linked: Option<usize>,
    literals: Vec<(Atom, bool)>,
}

/// The valid cells under one case of the nullary predicates.
pub struct Cells {
    pub given: Assignment,
    pub cells: Vec<Cell>,
    pub cases: Vec<Case>,
    pub profiles: IndexSet<Profile>,
}

/// What the cells are for.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    /// The largest that each sort will be.
    pub sizes: &'a [usize],
    pub signs: Signs,
    pub is_shown: bool,
}

impl Atoms<'_> {
    fn sorts_in_use(&self) -> Vec<SortId> {
        self.part.classes.iter().map(|class| class.sort).unique().collect()
    }

    /// The cases of the nullary predicates that an element or a constraint can see.
    pub fn branches(&mut self) -> Result<Vec<Case>> {
        let (part, Scoped { formula, scope }) = (self.part, self.nullary());
        let open =
            part.clauses.iter().filter(|clause| !clause.variables.is_empty()).map(|clause| &clause.body);
        let seen =
            open.chain(part.counters.iter().map(|counter| &counter.body)).flat_map(|body| body.predicates());
        let seen: BTreeSet<_> =
            seen.chain(part.constraints.iter().filter_map(|constraint| constraint.guard)).collect();
        let nullary =
            seen.into_iter().filter(|&p| self.form.vocabulary.predicates[p].arity() == 0).collect_vec();
        let chosen = nullary.into_iter().map(|predicate| self.own(predicate)).collect_vec();
        self.counter.enumerate(formula, &chosen, &scope, limits::BRANCHES)
    }

    pub fn cells(&mut self, branch: &Case, setting: Setting) -> Result<Cells> {
        let (part, given) = (self.part, &branch.assignment);
        let mut found =
            Cells { given: given.clone(), cells: Vec::new(), cases: Vec::new(), profiles: IndexSet::new() };
        let class_sizes = part.class_sizes(setting.sizes);
        for sort in self.sorts_in_use() {
            let mut visible = BTreeSet::new();
            for other in self.sorts_in_use() {
                let pair = self.pair([sort, other], View::Whole(None)).formula;
                let pair = self.counter.booleans.condition(pair, given);
                visible.extend(self.counter.booleans.support(pair).iter().filter(|&&atom| self.is_own(atom)));
            }
            let Scoped { formula, scope } = self.cell(sort, setting.sizes[sort] == 1);
            let formula = self.counter.booleans.condition(formula, given);
            let guards = part
                .counters
                .iter()
                .filter_map(|counter| counter.guard)
                .map(|guard| self.own(guard))
                .collect_vec();
            let shows_all = setting.is_shown && scope.len() <= SHOWN_ATOMS;
            let is_chosen = |atom: &Atom| {
                shows_all || visible.contains(atom) || guards.contains(atom) || !self.is_own(*atom)
            };
            let chosen = scope.iter().copied().filter(is_chosen).collect_vec();

            for (index, class) in
                part.classes.iter().enumerate().filter(|(i, class)| class.sort == sort && class_sizes[*i] > 0)
            {
                let evidence = self.evidence(class);
                let formula = self.counter.booleans.and(&[formula, evidence]);
                for case in self.counter.enumerate(formula, &chosen, &scope, limits::CELLS)? {
                    let literals = visible.iter().map(|&atom| (atom, case.assignment[&atom])).collect();
                    let profile = Profile { sort, linked: class.is_linked.then_some(index), literals };
                    let profile = found.profiles.insert_full(profile).0;
                    for (factor, needs) in self.needs(sort, &case.assignment, setting)? {
                        let w = &case.weight * &Weight::term(Monomial::default(), factor);
                        found.cells.push(Cell {
                            class: index,
                            profile,
                            origins: vec![(found.cases.len(), needs.clone())],
                            needs,
                            w,
                        });
                    }
                    found.cases.push(case);
                    if found.profiles.len() > limits::CELLS || found.cells.len() > 16 * limits::CELLS {
                        return Err(too_intricate());
                    }
                }
            }
        }
        Ok(found)
    }

    /// What the counters of an element with this `assignment` need from the other elements.
    fn needs(
        &mut self,
        sort: SortId,
        assignment: &Assignment,
        setting: Setting,
    ) -> Result<Vec<(BigRational, Vec<Need>)>> {
        let mut combinations = vec![(BigRational::one(), Vec::new())];
        for (index, counter) in self.part.counters.iter().enumerate() {
            let mut mixture = vec![(BigRational::one(), Need::Free)];
            if self.form.sort(counter.owner) == sort {
                let holds = counter.guard.is_none_or(|guard| assignment[&self.own(guard)]);
                let most = setting.sizes[self.form.sort(counter.other)] as i128;
                mixture = Counts::from(counter.counting).mixture(holds, most, setting.signs);
            }
            let itself =
                self.atom(Meaning::Witness { counter: index, owner: Side::First, other: Side::First });
            if assignment.get(&itself) == Some(&true) {
                let after = |(factor, need): (BigRational, Need)| {
                    Some((if need == Need::Sign { -factor } else { factor }, need.after_witness()?))
                };
                mixture = mixture.into_iter().filter_map(after).collect();
            }
            if combinations.len() * mixture.len() > limits::CELLS {
                return Err(too_intricate());
            }
            let both = combinations.iter().cartesian_product(&mixture);
            combinations =
                both.map(|((a, needs), (b, need))| (a * b, [needs.as_slice(), &[*need]].concat())).collect();
        }
        Ok(combinations)
    }

    /// The graph on `cells`, with a matrix for each of the `views`.
    pub fn graph(&mut self, cells: &Cells, views: &[View]) -> Result<Graph> {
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
    ) -> Result<()> {
        let Scoped { formula, scope } = self.pair(sorts, view);
        let formula = self.counter.booleans.condition(formula, &cells.given);
        let of_sort =
            |sort| cells.profiles.iter().enumerate().filter(move |(_, profile)| profile.sort == sort);
        let firsts = of_sort(sorts[0])
            .map(|(p, profile)| (p, profile, self.assignment(profile, Side::First)))
            .collect_vec();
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
                matrix[p * graph.profiles + q] = match known.get(&pair) {
                    Some(&id) => id,
                    None => *known
                        .entry(pair)
                        .or_insert(graph.intern(self.counter.count(pair, scope.iter().copied())?)),
                };
            }
            self.counter.spend(firsts.len())?;
        }
        Ok(())
    }

    /// A profile's literals, said of one side of a pair.
    pub fn assignment(&mut self, profile: &Profile, side: Side) -> Assignment {
        profile
            .literals
            .iter()
            .map(|&(atom, value)| (if side == Side::First { atom } else { self.mirrored(atom) }, value))
            .collect()
    }
}
