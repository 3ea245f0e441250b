//! Listing as a candidate of the planner.

use itertools::Itertools;
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use rustc_hash::FxHashSet;

use super::formula::{Formula, Reception};
use super::{exhaustive, symmetry, walk};
use crate::candidate::{Attempt, Candidate, Estimate, Goal, Listed, Solver, Task, TrueAtom};
use crate::control::Control;
use crate::error::Result;
use crate::ground::{self, Grounding, Lit};
use crate::logic::PredicateId;
use crate::options::Engine;
use crate::poller::Poller;
use crate::sat::Incremental;
use crate::structure::{Class, Structure, class_of};
use crate::tuning::{CLASS_BYTES, GROUND_CLAUSE, LISTED_LITERAL, LISTED_MODEL, MODELS_PER_CLASS, STRIDE};

pub fn lister<'a>(task: Task<'a>, _: &Control<'a>) -> Option<Candidate<'a>> {
    let Goal::Models(wanted) = task.goal else { return None };
    Some(Box::new(Lister { task, wanted }))
}

struct Lister<'a> {
    task: Task<'a>,
    wanted: usize,
}

type Emit<'a> = &'a mut dyn FnMut(Listed) -> Result<bool>;

impl Solver for Lister<'_> {
    fn engine(&self) -> Engine {
        Engine::Ground
    }

    fn description(&self) -> String {
        match self.task.problem.renaming.is_labelled() {
            true => "A SAT solver searches the grounding",
            false => {
                "A SAT solver searches the grounding, and each model is kept if its canonical form is new"
            }
        }
        .into()
    }

    /// It takes each model to be easy to find, and as many to exist as are wanted.
    fn estimate(&mut self, control: &Control) -> Attempt<Estimate> {
        let Task { problem, sizes, .. } = self.task;
        ground::afford(problem, sizes, &[], control)?;
        let atoms: BigUint = problem.predicates.iter().map(|predicate| predicate.atoms(sizes)).sum();
        let wanted = (self.wanted as f64).min(atoms.to_f64().unwrap_or(f64::INFINITY).exp2());
        let found = wanted * if problem.renaming.is_labelled() { 1.0 } else { MODELS_PER_CLASS };
        let literals = ground::size(problem, sizes);
        Ok(Estimate::known(
            GROUND_CLAUSE * literals / 3.0 + found * (LISTED_MODEL + LISTED_LITERAL * literals),
        ))
    }

    fn models(&mut self, emit: Emit, control: &Control) -> Attempt<()> {
        let Task { problem, sizes, .. } = self.task;
        let grounding = ground::ground(problem, sizes, &[], control)?;
        let listed = (0..problem.predicates.len()).filter(|&id| self.is_listed(id));
        let atoms = listed.flat_map(|id| &grounding.atoms[id]).filter(|atom| !atom.is_constant());
        let support = atoms.map(|atom| Lit::positive(atom.variable())).sorted_unstable().dedup().collect();
        let (is_gate, clauses) = (grounding.instance.defined(), grounding.instance.polled_cnf(control)?);
        let formula = Formula { is_gate, clauses, support };

        let (mut forms, mut bytes) = (FxHashSet::default(), 0.0);
        let poller = &Poller::new(control);
        let receive = &mut |solver: &Incremental| {
            control.report("listing models", None)?;
            let mut model = Listed { atoms: self.true_atoms(&grounding, solver, control)?, size: 1u8.into() };
            if !problem.renaming.is_labelled() {
                let structure = Structure::of(problem, sizes, &model.atoms, control)?;
                let Class { form, size } = class_of(&structure, problem, control)?;
                let more = CLASS_BYTES + 8.0 * form.len() as f64;
                if !forms.insert(form) {
                    return Ok(Reception::Repeat);
                }
                (bytes, model.size) = (bytes + more, size);
                control.afford(2.0 * bytes, "the classes that have been listed")?;
            }
            let goes_on = self.emit_in_each_order(model, &grounding, emit)?;
            Ok(if goes_on { Reception::New } else { Reception::Enough })
        };
        if problem.renaming.is_labelled() {
            return Ok(exhaustive::search(&formula, receive, poller)?);
        }
        let pruned = symmetry::pruned(&formula, &grounding.atoms, problem, sizes, control)?;
        if walk::walk(&formula, &pruned, receive, poller)? {
            exhaustive::search(&pruned, receive, poller)?;
        }
        Ok(())
    }
}

impl Lister<'_> {
    /// Which element is the root of a component is no part of a model.
    fn is_listed(&self, id: PredicateId) -> bool {
        let problem = self.task.problem;
        !problem.predicates[id].is_hidden
            && problem.components.iter().all(|components| components.roots != id)
    }

    fn true_atoms(
        &self,
        grounding: &Grounding,
        solver: &Incremental,
        control: &Control,
    ) -> Result<Vec<TrueAtom>> {
        let (Task { problem, sizes, .. }, mut atoms) = (self.task, Vec::new());
        for (id, predicate) in problem.predicates.iter().enumerate().filter(|&(id, _)| self.is_listed(id)) {
            for place in
                control.polled(grounding.atoms[id].iter().positions(|&atom| solver.holds(atom)), STRIDE)
            {
                let (mut rest, mut arguments) = (place?, vec![0; predicate.arity()]);
                for (argument, &sort) in arguments.iter_mut().zip(&predicate.sorts).rev() {
                    (*argument, rest) = (rest % sizes[sort], rest / sizes[sort]);
                }
                atoms.push((id, arguments));
            }
        }
        Ok(atoms)
    }

    /// The grounding has one order of the interchangeable elements. Each other gives a model too, which is in the same
    /// class if they are renamed.
    fn emit_in_each_order(&self, model: Listed, grounding: &Grounding, emit: Emit) -> Result<bool> {
        let (problem, elements) = (self.task.problem, &grounding.interchangeable);
        if problem.ordered_sort().is_none_or(|sort| problem.renaming.sorts.contains(&sort)) {
            return emit(model);
        }
        for shuffled in elements.iter().copied().permutations(elements.len()) {
            let mut atoms = model.atoms.clone();
            atoms.iter_mut().for_each(|atom| grounding.shuffle(atom, &shuffled, problem));
            if !emit(Listed { atoms, size: model.size.clone() })? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
