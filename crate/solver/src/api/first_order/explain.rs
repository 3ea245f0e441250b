//! What can be shown of a first-order problem without counting it.

use super::FirstOrder;
use crate::error::Result;
use crate::lifted::{self, Lifted, Purpose};
use crate::notation::Notation;
use crate::options::Format;
use crate::plan::{self, Task};
use crate::report::{CellGraphs, Inspection, Math, Plan, Rewrite, Signature, Step};
use crate::{ground, limits};

/// The size at which a problem without one is looked at.
const NOMINAL: usize = 20;

impl FirstOrder<'_> {
    /// The sizes, and whether they are the problem's own.
    fn some_sizes(&self) -> Result<(Vec<usize>, bool)> {
        let sizeless =
            self.problem.sorts.first().filter(|sort| sort.size.is_none() && self.options.n.is_none());
        Ok((
            self.problem.sizes(sizeless.map(|sort| sort.least.max(NOMINAL)).or(self.options.n))?,
            sizeless.is_none(),
        ))
    }

    pub fn inspect(&self, format: Format) -> Result<Inspection> {
        let (problem, (sizes, has_size)) = (self.problem, self.some_sizes()?);
        let task = Task {
            is_approximate: !(problem.queries.is_empty() && problem.queried.is_empty()),
            ..Task::count(self.options.engine)
        };
        let choice = has_size
            .then(|| plan::refusal(plan::choose(problem, &sizes, task, self.control)))
            .transpose()?
            .and_then(Result::ok);
        let lift = || {
            plan::refusal(Lifted::new(
                problem,
                &sizes,
                Purpose { is_patient: false, ..Purpose::default() },
                self.control,
            ))
        };
        let obstacle =
            if choice.as_ref().is_some_and(|choice| choice.lifted.is_some()) { None } else { lift()?.err() };
        let signature = |predicate: &crate::logic::Predicate| Signature {
            name: predicate.name.clone(),
            arity: predicate.arity(),
        };
        let queried = problem.queried.iter().map(|&predicate| &problem.predicates[predicate].name);
        Ok(Inspection {
            format,
            statements: Notation::new(problem).statements().take(limits::SHOWN).collect(),
            predicates: problem.predicates.iter().map(signature).collect(),
            constants: problem
                .sorts
                .iter()
                .flat_map(|sort| &sort.constants)
                .take(limits::SHOWN)
                .cloned()
                .collect(),
            n: sizes.first().copied().filter(|_| has_size),
            least_n: problem.sorts.first().map(|sort| sort.least),
            queries: crate::syntax::keys::shortened(
                problem.queries.iter().map(|query| &query.key).chain(queried),
            ),
            obstacle: obstacle.map(|mut error| error.diagnostics.swap_remove(0)),
            plan: choice.map(|choice| Plan {
                engine: choice.engine(),
                reason: choice.reason,
                seconds: choice.seconds.min(1e30),
            }),
            network: Vec::new(),
            warnings: Vec::new(),
        })
    }

    pub fn cell_graphs(&self) -> Result<CellGraphs> {
        let ((sizes, has_size), purpose) =
            (self.some_sizes()?, Purpose { is_shown: true, ..Purpose::default() });
        let lifted = plan::refusal(Lifted::new(self.problem, &sizes, purpose, self.control))?
            .map_err(plan::not_liftable)?;
        Ok(lifted.cell_graphs(has_size.then_some(&sizes)))
    }

    pub fn steps(&self) -> Result<Vec<Step>> {
        let listed = |math: Math| Rewrite { before: Vec::new(), after: vec![math] };
        let mut steps = vec![Step {
            title: "The problem".into(),
            explanation: "Free variables are quantified, and every scope is made explicit.".into(),
            lines: Notation::new(self.problem).statements().take(limits::SHOWN).map(listed).collect(),
        }];
        match plan::refusal(lifted::steps(self.problem))? {
            Ok(rewritings) => steps.extend(rewritings),
            Err(obstacle) => {
                let (sizes, _) = self.some_sizes()?;
                let atoms = self
                    .problem
                    .predicates
                    .iter()
                    .map(|predicate| predicate.atoms(&sizes))
                    .sum::<num_bigint::BigUint>();
                let explanation = format!(
                    "{} Each ∀ becomes a conjunction and each ∃ a disjunction, over {atoms} ground atoms in all, \
                     which takes about {:.0} literals. A soft formula becomes a function of its atoms, with no variable of its own.",
                    plan::grounding_reason(&obstacle.diagnostics[0]),
                    ground::size(self.problem, &sizes),
                );
                steps.push(Step { title: "Grounding".into(), explanation, lines: Vec::new() });
            }
        }
        Ok(steps)
    }
}
