//! What can be shown of a first-order problem without counting it.

use num_bigint::BigUint;

use super::commands::FirstOrder;
use super::queries::Queries;
use crate::candidate::{Failure, Goal, Task};
use crate::error::{Diagnostic, Result, unless_too_hard};
use crate::logic::Predicate;
use crate::notation::Notation;
use crate::options::{Engine, Format};
use crate::plan::Plan;
use crate::report::{CellGraphs, Inspection, Signature, Step};
use crate::syntax::keys;
use crate::tuning::{NOMINAL_SIZE, PREVIEW_BUDGET};
use crate::{ground, lifted, limits};

impl FirstOrder<'_> {
    /// The sizes, and whether they are the problem's own.
    fn some_sizes(&self) -> Result<(Vec<usize>, bool)> {
        let sizeless =
            self.problem.sorts.first().filter(|sort| sort.size.is_none() && self.options.n.is_none());
        let n = sizeless.map(|sort| sort.least.max(NOMINAL_SIZE)).or(self.options.n);
        Ok((self.problem.sizes(n)?, sizeless.is_none()))
    }

    /// Why the problem does not lift, if that shows soon.
    pub fn obstacle(&self) -> Result<Option<Diagnostic>> {
        let task = Task { problem: self.problem, sizes: &self.some_sizes()?.0, goal: Goal::Count };
        Ok(Plan::new(task, Engine::Lifted, &self.control.within(PREVIEW_BUDGET))?.obstacle())
    }

    pub fn inspect(&self, format: Format) -> Result<Inspection> {
        let (problem, (sizes, has_size)) = (self.problem, self.some_sizes()?);
        let queries =
            unless_too_hard(Queries::of(problem, &sizes, self.control))?.unwrap_or_default().distinct;
        let has_queries = !(problem.queries.is_empty() && problem.queried.is_empty());
        let goal = if has_queries { Goal::Probabilities(&queries) } else { Goal::Count };
        let mut plan = has_size.then(|| self.plan(&sizes, goal)).transpose()?;
        let signature = |p: &Predicate| Signature { name: p.name.clone(), arity: p.arity() };
        let queried = problem.queried.iter().map(|&predicate| &problem.predicates[predicate].name);
        let constants = problem.sorts.iter().flat_map(|sort| &sort.constants);
        Ok(Inspection {
            format,
            statements: Notation::new(problem).statements().take(limits::SHOWN).collect(),
            predicates: problem.predicates.iter().map(signature).collect(),
            constants: constants.take(limits::SHOWN).cloned().collect(),
            n: sizes.first().copied().filter(|_| has_size),
            least_n: problem.sorts.first().map(|sort| sort.least),
            queries: keys::shortened(problem.queries.iter().map(|query| &query.key).chain(queried)),
            plan: plan.as_mut().map(Plan::preview).transpose()?.flatten(),
            obstacle: match &plan {
                Some(plan) if self.options.engine != Engine::Ground => plan.obstacle(),
                _ => self.obstacle()?,
            },
            network: Vec::new(),
            warnings: Vec::new(),
        })
    }

    pub fn cell_graphs(&self) -> Result<CellGraphs> {
        let (sizes, has_size) = self.some_sizes()?;
        Ok(lifted::cell_graphs(self.problem, &sizes, has_size, self.control)?)
    }

    pub fn steps(&self) -> Result<Vec<Step>> {
        let explanation = "Free variables are quantified, and every scope is made explicit.";
        let statements = Notation::new(self.problem).statements().take(limits::SHOWN);
        let mut steps = vec![Step::listing("The problem", explanation, statements)];
        match lifted::steps(self.problem, self.control) {
            Err(Failure::Obstacle(obstacle)) => {
                let (sizes, _) = self.some_sizes()?;
                let atoms: BigUint = self.problem.predicates.iter().map(|p| p.atoms(&sizes)).sum();
                let explanation = format!(
                    "Every ground atom is written out, because {}. Each ∀ becomes a conjunction and each ∃ a \
                     disjunction, over {atoms} ground atoms in all, which takes about {:.0} literals. A soft formula \
                     becomes a function of its atoms, with no variable of its own.",
                    obstacle.cause.message,
                    ground::size(self.problem, &sizes),
                );
                steps.push(Step::listing("Grounding", &explanation, []));
            }
            rewritings => steps.extend(rewritings?),
        }
        Ok(steps)
    }
}
