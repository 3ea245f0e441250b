//! All that generation needs to know of a problem at one size, worked out once for every thread.

use itertools::Itertools;
use num_traits::ToPrimitive;

use super::checks::{Check, Quantity, early_truths};
use super::constraints::Constraints;
use super::extensions::Gains;
use super::hidden::Hidden;
use super::levels::{self, Level};
use super::statements::Statements;
use crate::candidate::{Attempt, Failure, Task};
use crate::control::Control;
use crate::ground::Lit;
use crate::logic::{Element, Formula, PredicateId, Problem, Renaming, Role, SortId};
use crate::poller::Poller;
use crate::rewrite::width;
use crate::structure::{Point, Structure};
use crate::tuning::{ATOM_WORK, GENERATED_ATOMS, GENERATED_GROUNDINGS};

/// A set of points is one word.
const POINTS: usize = 64;

pub struct Program {
    pub statements: Statements,
    pub sizes: Vec<usize>,
    /// The group whose classes are generated. For a labelled count it is the largest that keeps the problem.
    pub symmetry: Renaming,
    /// With no element yet.
    pub layout: Structure,
    pub colours: Vec<u64>,
    /// The point that each level adds, from level 1 on.
    pub points: Vec<Point>,
    pub levels: Vec<Level>,
    pub gains: Vec<Gains>,
    /// The literal of each ground atom.
    pub atoms: Vec<Lit>,
    /// Each with the first level on which it is tried.
    pub checks: Vec<(usize, Check)>,
    pub hidden: Option<Hidden>,
    pub is_contradictory: bool,
}

/// Whether there is any symmetry to gain by, and the problem is within reach.
pub fn applies(task: Task) -> bool {
    let Task { problem, sizes, .. } = task;

    let points = sizes.iter().fold(0, |sum: usize, &size| sum.saturating_add(size));
    if points > POINTS || atoms(task) > GENERATED_ATOMS as f64 || problem.ordered_sort().is_some() {
        return false;
    }
    // A class's share of a labelled count has an order of a group, times a number of points, as its denominator.
    let (bits, room) = (symmetry(task).order(sizes).bits(), u64::from(u128::BITS - POINTS.ilog2()));
    bits > 1 && (bits <= room || !problem.renaming.is_labelled())
}

fn atoms(Task { problem, sizes, .. }: Task) -> f64 {
    problem.predicates.iter().map(|predicate| predicate.atoms(sizes).to_f64().unwrap_or(f64::MAX)).sum()
}

fn symmetry(task: Task) -> Renaming {
    let Task { problem, sizes, .. } = task;
    let mut symmetry = problem.renaming.clone();
    if symmetry.is_labelled() {
        let is_ordered =
            |&sort: &SortId| problem.predicates.iter().any(|p| p.order.is_some() && p.sorts[0] == sort);
        symmetry.sorts.extend((0..sizes.len()).filter(|sort| !is_ordered(sort)));
        symmetry.fixed.extend(named(task));
    }
    symmetry
}

fn named(task: Task) -> Vec<Element> {
    let hard = task.problem.hard.iter().map(|sentence| &sentence.formula);
    let soft = task.problem.soft.iter().map(|soft| &soft.formula);
    hard.chain(soft).chain(task.queries()).flat_map(Formula::constants).collect()
}

/// The order in which points are added: first the fixed ones, and then sort by sort. A function's values come before
/// its arguments, so that each of those gets its value at once.
fn order(task: Task, symmetry: &Renaming, layout: &Structure) -> Vec<Point> {
    let functions = || task.problem.predicates.iter().filter(|symbol| symbol.role == Role::Function);
    let named = named(task);
    let rank = |&point: &Point| {
        let element @ Element { sort, .. } = layout.element(point);
        let has_values = functions().any(|function| function.sorts.last() == Some(&sort));
        (!named.contains(&element), symmetry.moves(element), !has_values, task.sizes[sort], point)
    };
    (0..layout.points() as Point).sorted_by_cached_key(rank).collect()
}

/// The most steps in going through every instance of `formula`.
fn groundings(formula: &Formula, problem: &Problem, sizes: &[usize]) -> f64 {
    let inner: f64 = formula.children().map(|child| groundings(child, problem, sizes)).sum();
    1.0 + inner
        * match formula {
            Formula::Quantified(_, variable, _) => sizes[problem.variables[*variable].sort] as f64,
            Formula::Iff(..) => 2.0,
            _ => 1.0,
        }
}

impl Program {
    pub fn new(task: Task, poller: &Poller, control: &Control) -> Attempt<Self> {
        poller.spend(ATOM_WORK * (atoms(task) as usize + task.problem.hard.len()))?;
        let (Task { problem, sizes, .. }, statements) = (task, Statements::of(task.problem, control)?);
        let steps = statements.shown.hard.iter().map(|s| groundings(&s.formula, &statements.shown, sizes));
        if steps.sum::<f64>() > GENERATED_GROUNDINGS as f64 {
            return Err(Failure::beyond_limit("the formulas have too many instances"));
        }
        if statements.hidden.iter().flat_map(|hidden| &hidden.cardinalities).any(|c| c.per_k != 0) {
            return Err(Failure::obstacle(None, "k counts a hidden symbol"));
        }
        let (layout, symmetry) = (Structure::empty(problem, sizes, control)?, symmetry(task));
        let (colours, points) = (layout.colours(&symmetry), order(task, &symmetry, &layout));
        let levels = levels::with_atoms(&statements, &layout, &points);
        let hidden =
            statements.hidden.as_ref().map(|hidden| Hidden::new(hidden, sizes, &levels, &layout, control));
        let ((gains, atoms, checks, is_contradictory), hidden) = (Default::default(), hidden.transpose()?);
        let sizes = sizes.to_vec();
        let mut program = Self {
            statements,
            sizes,
            symmetry,
            layout,
            colours,
            points,
            levels,
            gains,
            atoms,
            checks,
            hidden,
            is_contradictory,
        };
        program.find_variables(poller)?;
        program.find_constraints(poller)?;
        control.afford(
            128.0 * program.levels.iter().map(|l| l.constraints.len() as f64).sum::<f64>(),
            "the constraints",
        )?;
        program.gains = (0..program.levels.len()).map(|level| program.gains_of(level)).collect();
        Ok(program)
    }

    /// The level on which a structure has all its elements.
    pub fn last(&self) -> usize {
        self.points.len()
    }

    pub fn new_point(&self, level: usize) -> Option<Point> {
        Some(self.points[level.checked_sub(1)?])
    }

    fn find_variables(&mut self, poller: &Poller) -> Attempt<()> {
        let Self { statements: Statements { shown, .. }, layout, levels, atoms, sizes, .. } = self;
        *atoms = (1..=layout.atoms()).map(Lit::positive).collect();
        for atom in levels.iter().flat_map(|level| &level.atoms) {
            if let Some(order) = shown.predicates[atom.predicate].order {
                let [x, y] = [0, 1].map(|place| layout.element(atom.arguments[place]));
                atoms[atom.index(layout)] = Lit::constant(order.holds(x.index, y.index, sizes[x.sort]));
            }
        }
        // A formula on more elements than any atom has is long, and says little about single atoms.
        let widest = shown.predicates.iter().map(|predicate| predicate.arity()).max().unwrap_or(0);
        let mut constraints = Constraints::new(shown, layout, atoms, poller);
        for sentence in shown.hard.iter().filter(|sentence| width(&sentence.formula) <= widest) {
            constraints.add(&sentence.formula)?;
        }
        let equivalences = levels::equivalences(levels, layout, constraints.found.iter());
        self.is_contradictory = equivalences.iter().tuples().any(|(holds, fails)| holds == fails);
        levels::number(levels, layout, atoms, &equivalences)
    }

    fn find_constraints(&mut self, poller: &Poller) -> Attempt<()> {
        let problem = &self.statements.shown;
        let mut constraints = Constraints::new(problem, &self.layout, &self.atoms, poller);
        // Those elements come first.
        let named =
            |formula: &Formula| formula.constants().into_iter().map(|element| self.layout.point(element));
        let level_of =
            |point| 1 + self.points.iter().position(|&other| other == point).expect("all are added");
        let formulas = problem.hard.iter().map(|sentence| &sentence.formula);
        let defined = self.statements.definitions.values().map(|definition| &definition.formula);
        let first = formulas.clone().chain(defined).flat_map(named).map(level_of).max().unwrap_or(0);

        let last_sort = self.new_point(self.last()).map_or(0, |point| self.layout.element(point).sort);
        let mut checks = Vec::new();
        for axiom in &problem.axioms {
            checks.push((0, Check::Axiom(axiom.kind, axiom.predicate)));
        }
        for constraint in problem.cardinalities.iter().filter(|constraint| constraint.per_k == 0) {
            let quantities = constraint.terms.iter().map(|term| self.quantity(term.1)).collect();
            checks.push((first, Check::Cardinality(constraint.clone(), quantities)));
        }
        for formula in formulas {
            if !constraints.add(formula)? {
                let [fails_early, _] = early_truths(formula, &|v| problem.variables[v].sort, last_sort);
                checks.push((if fails_early { first } else { self.last() }, Check::Formula(formula.clone())));
            }
        }
        constraints.found.iter().for_each(|constraint| levels::constrain(&mut self.levels, constraint));
        (self.checks, self.is_contradictory) =
            (checks, self.is_contradictory || constraints.is_contradictory);
        Ok(())
    }

    /// The number of true atoms of a predicate that is not hidden.
    pub fn quantity(&self, id: PredicateId) -> Quantity {
        let Statements { shown, definitions, .. } = &self.statements;
        let components = shown.components.iter().find(|components| components.roots == id);
        let components = components.map(|components| Quantity::Components(components.relation));
        definitions.get(&id).cloned().map(Quantity::Tuples).or(components).unwrap_or(Quantity::Atoms(id))
    }

    /// The points before `level` that have the colour of its new one.
    pub fn rivals(&self, level: usize) -> impl Iterator<Item = Point> {
        let colour = self.new_point(level).map(|point| self.colours[point as usize]);
        let earlier = self.points[..level.saturating_sub(1)].iter().copied();
        earlier.filter(move |&point| Some(self.colours[point as usize]) == colour)
    }

    fn gains_of(&self, level: usize) -> Gains {
        Gains::new(&self.levels[level], self.new_point(level), self.rivals(level))
    }
}
