//! The list of models.

use super::commands::FirstOrder;
use crate::candidate::{Attempt, Goal, Listed, Solver, Task};
use crate::control::Control;
use crate::error::Result;
use crate::limits;
use crate::number::{Arithmetic, BigBalls, Value};
use crate::options::Engine;
use crate::plan::Plan;
use crate::report::{Listing, Model};
use crate::structure::Structure;
use crate::theory::Lowered;

impl FirstOrder<'_> {
    pub fn models(&self, emit: &mut dyn FnMut(Model)) -> Result<Listing> {
        let (mut lowered, limit) = (self.lowered()?, self.options.limit.unwrap_or(limits::LISTED_MODELS));
        lowered.problem.to_mut().show_order();
        let Lowered { problem, sizes } = &lowered;
        self.afford_names(sizes)?;
        // One more than the limit shows whether the list is complete.
        let task = Task { problem, sizes, goal: Goal::Models(limit.saturating_add(1)) };
        let list = |solver: &mut dyn Solver, control: &Control| -> Attempt<Result<bool>> {
            let mut found = 0;
            let mut take = |listed| {
                found += 1;
                if found <= limit {
                    emit(self.model(&lowered, listed)?);
                }
                control.check().map(|()| found <= limit)
            };
            match solver.models(&mut take, control) {
                // Another method would repeat the models that have been handed over.
                Err(failure) if found > 0 => Ok(Err(failure.into())),
                outcome => outcome.map(|()| Ok(found <= limit)),
            }
        };
        let (complete, plan) = Plan::new(task, Engine::Auto, self.control)?.run(list)?;
        let (complete, elements) = (complete?, self.elements(&lowered)?);
        let (sorts, seconds) = (self.sorts(Some(sizes)), self.control.elapsed());
        Ok(Listing { complete, elements, sorts, reason: plan.reason, seconds, warnings: Vec::new() })
    }

    fn model(
        &self,
        lowered @ Lowered { problem, sizes }: &Lowered,
        Listed { atoms, size }: Listed,
    ) -> Result<Model> {
        let control = self.control;
        let weight = Structure::of(problem, sizes, &atoms, control)?.weight(problem, control)?;
        let weight = match problem.is_rational() {
            true => Value::Exact(weight.factor).print(control)?.expect("it is exact"),
            false => BigBalls::FINE.scalar(&weight).sure_decimal(),
        };
        let size = self.is_unlabelled().then(|| size.to_string());
        Ok(Model { atoms: self.shown_atoms(lowered, atoms)?, weight, size })
    }
}
