//! A *branch* is one part of a sentence under one case of its nullary predicates. Its methods race.

use super::cells::{Atoms, Case, Cells};
use super::methods::{Constructor, Input, METHODS, Restriction};
use super::summation::Summation;
use crate::candidate::{Attempt, Estimate, Race};
use crate::control::Control;
use crate::tuning::SET_UP_STEPS;

pub struct Branch {
    pub case: Case,
    pub cells: Cells,
    restriction: Restriction,
    /// Each is set up only when it is first asked for an estimate.
    pub methods: Race<(Constructor, Option<Summation>)>,
}

impl Branch {
    pub fn new(case: Case, cells: Cells, restriction: Restriction) -> Self {
        let allowed = METHODS.iter().filter(|(name, _)| restriction.method.is_none_or(|only| only == *name));
        Self { case, cells, restriction, methods: allowed.map(|&(_, new)| (new, None)).collect() }
    }

    /// That of the quickest method, as far as the budget of `control` can tell.
    pub fn estimate(&mut self, atoms: &mut Atoms, is_exact: bool, control: &Control) -> Attempt<Estimate> {
        let (sizes, restriction) = (&atoms.part.class_sizes(&atoms.sizes), self.restriction);
        self.methods.refine(control, |(new, built), control| {
            let summation = match built {
                Some(summation) => summation,
                None => {
                    atoms.counter.allow(control);
                    atoms.counter.spend(SET_UP_STEPS)?;
                    let method = new(&mut Input { atoms, cells: &mut self.cells, sizes, restriction })?;
                    built.insert(Summation::new(method, atoms, &self.case)?)
                }
            };
            summation.estimate(atoms, is_exact, control)
        })?;
        Ok(self.methods.leader()?.1)
    }

    /// Gets the quickest method ready for these sizes of the sorts; or the next, if that one meets a limit.
    pub fn prepare(&mut self, atoms: &Atoms, runs: &[Vec<usize>], control: &Control) -> Attempt<()> {
        let prepare = |(_, built): &mut (_, Option<Summation>), control: &Control| {
            built.as_mut().expect("it has an estimate").prepare(atoms, runs, control)
        };
        while self.methods.run(control, prepare)?.is_none() {}
        Ok(())
    }

    /// The quickest method, once there has been an estimate.
    pub fn summation(&self) -> &Summation {
        let leader = self.methods.leader().ok();
        leader.and_then(|((_, built), _)| built.as_ref()).expect("there has been an estimate")
    }
}
