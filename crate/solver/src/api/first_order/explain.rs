//! What can be shown of a first-order problem without counting it.

use std::borrow::Cow;

use indexmap::IndexMap;
use itertools::Itertools;
use num_bigint::BigUint;

use super::commands::FirstOrder;
use super::queries::{Queries, for_queries};
use crate::candidate::{Failure, Goal, Task};
use crate::error::{Diagnostic, Result, Span, unless_too_hard};
use crate::logic::{Problem, Renaming, Role};
use crate::notation::{Notation, Written};
use crate::options::{Engine, Format};
use crate::plan::Plan;
use crate::report::{CellGraphs, Inspection, Math, Rewrite, Signature, Step};
use crate::syntax::keys;
use crate::theory::{Lowered, Parameters, lower};
use crate::tuning::{NOMINAL_K, NOMINAL_SIZE, PREVIEW_BUDGET};
use crate::{ground, lifted, limits};

impl FirstOrder<'_> {
    /// The problem at the caller's parameters, or at nominal ones where they have no value; and whether all have.
    fn some_problem(&self) -> Result<(Lowered<'_>, bool)> {
        let (theory, Parameters { n, k }) = (self.theory, self.parameters());
        let (has_n, has_k) = (n.is_some() || theory.has_default_n(), k.is_some() || theory.k.is_none());
        // A size such as n/3 or n - k rules some values out.
        let ks =
            (0..=NOMINAL_K).rev().map(|nominal| k.or(Some(nominal))).take(if has_k { 1 } else { usize::MAX });
        let tries = ks.flat_map(|k| {
            let least = theory.least_n(k).unwrap_or(0).max(NOMINAL_SIZE);
            let ns = (least..least.saturating_add(if has_n { 1 } else { NOMINAL_SIZE }))
                .map(move |nominal| n.or((!has_n).then_some(nominal)));
            ns.map(move |n| theory.values(Parameters { n, k }))
        });
        let values =
            tries.find_or_first(Result::is_ok).unwrap_or_else(|| theory.values(self.parameters()))?;
        Ok((lower(theory, &values, self.control)?, has_n && has_k))
    }

    fn parameters(&self) -> Parameters {
        self.theory.with_defaults(Parameters { n: self.options.n, k: self.options.k })
    }

    /// Why the problem does not lift, if that shows soon.
    pub fn obstacle(&self) -> Result<Option<Diagnostic>> {
        self.obstacle_to(&self.some_problem()?.0)
    }

    fn obstacle_to(&self, Lowered { problem, sizes }: &Lowered) -> Result<Option<Diagnostic>> {
        let task = Task { problem, sizes, goal: Goal::Count };
        Ok(Plan::new(task, Engine::Lifted, &self.control.within(PREVIEW_BUDGET))?.obstacle())
    }

    pub fn inspect(&self, format: Format) -> Result<Inspection> {
        let (theory, Parameters { n, k }) = (self.theory, self.parameters());
        let &(ref lowered @ Lowered { ref problem, ref sizes }, is_settled) = &self.some_problem()?;
        let has_queries = !(problem.queries.is_empty() && problem.queried.is_empty());
        let asking = has_queries
            .then(|| for_queries(Lowered { problem: Cow::Borrowed(problem), sizes: sizes.clone() }));
        let asking = asking.and_then(Result::ok);
        let queries =
            unless_too_hard(Queries::of(problem, sizes, self.control))?.unwrap_or_default().distinct;
        let (planned, goal) =
            asking.as_ref().map_or((lowered, Goal::Count), |asking| (asking, Goal::Probabilities(&queries)));
        let mut plan = is_settled.then(|| self.plan(planned, goal)).transpose()?;
        let signatures = |role| {
            let symbols = theory.core.predicates.iter().filter(|symbol| symbol.role == role);
            symbols.map(|symbol| Signature { name: symbol.name.clone(), arity: symbol.arguments() }).collect()
        };
        let queried = problem.queried.iter().map(|&predicate| &problem.predicates[predicate].name);
        let constants = problem.sorts.iter().flat_map(|sort| &sort.constants);
        let is_first_size = theory.has_default_n() && (is_settled || !theory.sizes.contains_key(&0));
        Ok(Inspection {
            format,
            statements: Written::new(theory).statements().map(|(_, math)| math).take(limits::SHOWN).collect(),
            predicates: signatures(Role::Written),
            functions: signatures(Role::Function),
            sorts: self.sorts(is_settled.then_some(sizes)),
            constants: constants.take(limits::SHOWN).cloned().collect(),
            n: n.or(sizes.first().copied().filter(|_| is_first_size)).filter(|_| !sizes.is_empty()),
            uses_k: theory.k.is_some(),
            k,
            unlabelled: self.is_unlabelled(),
            boundable: false,
            least_n: theory.least_n(k),
            queries: keys::shortened(problem.queries.iter().map(|query| &query.key).chain(queried)),
            plan: plan.as_mut().map(Plan::preview).transpose()?.flatten(),
            obstacle: match &plan {
                Some(plan) if self.options.engine != Engine::Ground => plan.obstacle(),
                _ => self.obstacle_to(lowered)?,
            },
            network: Vec::new(),
            warnings: Vec::new(),
        })
    }

    pub fn cell_graphs(&self) -> Result<CellGraphs> {
        self.require_labelled("cells")?;
        let (Lowered { problem, sizes }, is_settled) = self.some_problem()?;
        Ok(lifted::cell_graphs(&problem, &sizes, is_settled, self.control)?)
    }

    pub fn steps(&self) -> Result<Vec<Step>> {
        let (lowered, is_settled) = self.some_problem()?;
        let explanation = "Free variables are quantified, and every scope is made explicit.";
        let statements = Written::new(self.theory).statements().take(limits::SHOWN).collect_vec();
        let mut steps =
            vec![Step::listing("The problem", explanation, statements.iter().map(|(_, math)| math.clone()))];
        steps.extend(lowering(statements, &lowered.problem, is_settled));
        let is_unlabelled = !lowered.problem.renaming.is_labelled();
        steps.extend(is_unlabelled.then(|| self.burnside_step(&lowered, is_settled)).transpose()?);
        let Lowered { mut problem, sizes } = lowered;
        if is_unlabelled {
            problem.to_mut().renaming = Renaming::default();
        }
        match lifted::steps(&problem, &sizes, self.control) {
            Err(Failure::Obstacle(obstacle)) => {
                let atoms: BigUint = problem.predicates.iter().map(|p| p.atoms(&sizes)).sum();
                let explanation = format!(
                    "Every ground atom is written out, because {}. Each ∀ becomes a conjunction and each ∃ a \
                     disjunction, over {atoms} ground atoms in all, which takes about {:.0} literals. A soft formula \
                     becomes a function of its atoms, with no variable of its own.",
                    obstacle.cause.message,
                    ground::size(&problem, &sizes),
                );
                steps.push(Step::listing("Grounding", &explanation, []));
            }
            rewritings => steps.extend(rewritings?),
        }
        Ok(steps)
    }
}

/// What became of each of the `statements` that the core does not have as it stands.
fn lowering(statements: Vec<(Option<Span>, Math)>, problem: &Problem, is_settled: bool) -> Option<Step> {
    let mut lines: IndexMap<_, _> =
        statements.into_iter().filter_map(|(span, math)| Some((span?, (math, Vec::new())))).collect();
    let notation = Notation::new(problem);
    for (span, math) in notation.placed_statements(|span| lines.contains_key(&span)).collect_vec() {
        lines[&span].1.push(math);
    }
    let changed = lines
        .into_values()
        .filter(|(before, after)| !after.is_empty() && after != std::slice::from_ref(before));
    let lines = changed.map(|(before, after)| Rewrite { before: vec![before], after }).collect_vec();
    let explanation = format!(
        "Each statement is said with predicates alone, and each model stays one model. A function becomes the \
         relation between its arguments and its value, and a set that is counted becomes a predicate.{}",
        if is_settled { "" } else { " A parameter that has no value is given one here, as an example." },
    );
    (!lines.is_empty()).then(|| Step { title: "Lowering".into(), explanation, lines })
}
