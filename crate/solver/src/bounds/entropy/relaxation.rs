//! A problem whose count is no less, and in which every part of a model is a model and no element is special.
//!
//! What is not universal is dropped, and so is all that names an element. A penalty is dropped unless it is free
//! of quantifiers.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use crate::bounds::interval::LN_ZERO;
use crate::bounds::weights::{Penalty, Weights};
use crate::control::Control;
use crate::error::Result;
use crate::logic::*;
use crate::orderly::Statements;
use crate::rewrite::prefix;
use crate::tuning::{PRIVATE_PREDICATES, WEAKENED_HEIGHT};

pub struct Relaxation {
    pub weights: Arc<Weights>,
    /// Its models are listed up to isomorphism. The predicates that they do not have are hidden.
    pub problem: Problem,
    pub penalties: Vec<Penalty>,
    /// Unary predicates that only formulas on one element mention, and those formulas. They are summed out.
    pub private: Vec<PredicateId>,
    pub private_penalties: Vec<Penalty>,
    /// The logarithm of what the count is multiplied by.
    pub ln_scale: f64,
}

impl Relaxation {
    pub fn new(weights: Arc<Weights>, control: &Control) -> Result<Self> {
        let mut statements = Statements::of(&weights.problem, control)?;
        let is_generated = |(id, p): (_, &Predicate)| statements.is_generated(id) && p.order.is_none();
        let relaxer =
            Relaxer { is_usable: weights.problem.predicates.iter().enumerate().map(is_generated).collect() };
        let expanded = |p: &Penalty| Penalty { formula: statements.expanded(&p.formula), ..p.clone() };
        let mut penalties =
            weights.penalties.iter().map(expanded).filter(|p| relaxer.is_plain(&p.formula)).collect_vec();
        let mut problem = statements.shown;
        let hard = problem.hard.iter().map(|sentence| relaxer.weakened(&sentence.formula, true));
        let mut hard: Vec<_> =
            control.polled(hard.filter(|formula| *formula != Formula::Truth(true)), 1).try_collect()?;
        problem.axioms.retain_mut(|axiom| {
            axiom.kind = if axiom.kind == AxiomKind::Tree { AxiomKind::Forest } else { axiom.kind };
            matches!(axiom.kind, AxiomKind::Forest | AxiomKind::Acyclic) && relaxer.is_usable[axiom.predicate]
        });

        // A predicate that only has its own weights is a factor by itself.
        let is_own = |p: &Penalty| p.predicate.is_some_and(|id| relaxer.is_usable[id]);
        let formulas = hard.iter().chain(penalties.iter().filter(|p| !is_own(p)).map(|p| &p.formula));
        let mut mentioned: BTreeSet<_> = formulas.flat_map(Formula::predicates).collect();
        mentioned.extend(problem.axioms.iter().map(|axiom| axiom.predicate));
        penalties
            .retain(|penalty| mentioned.is_superset(&penalty.formula.predicates().into_iter().collect()));
        let free =
            (0..problem.predicates.len()).filter(|id| relaxer.is_usable[*id] && !mentioned.contains(id));
        let ln_scale =
            weights.ln_cap + weights.ln_orders(0)[1] + free.map(|id| weights.ln_freedom(id)).sum::<f64>();

        let as_penalty = |sentence: &Formula| {
            let (variables, body) = prefix(sentence);
            Penalty { variables, formula: !body.clone(), ln_factor: LN_ZERO, predicate: None }
        };
        let all = penalties.iter().cloned().chain(hard.iter().map(as_penalty));
        let wide = all.filter(|penalty| penalty.variables.len() != 1 || !relaxer.is_plain(&penalty.formula));
        let seen: BTreeSet<_> = wide.flat_map(|penalty| penalty.formula.predicates()).collect();
        let private = mentioned.difference(&seen).copied().filter(|&id| problem.predicates[id].arity() == 1);
        let private = private.take(PRIVATE_PREDICATES).collect_vec();
        let is_private = |formula: &Formula| formula.predicates().iter().any(|id| private.contains(id));
        let mut private_penalties =
            penalties.extract_if(.., |penalty| is_private(&penalty.formula)).collect_vec();
        private_penalties.extend(hard.extract_if(.., |formula| is_private(formula)).map(|f| as_penalty(&f)));

        for (id, predicate) in problem.predicates.iter_mut().enumerate() {
            let is_hidden = !mentioned.contains(&id) || private.contains(&id);
            *predicate = Predicate { is_hidden, ..Predicate::new("", predicate.sorts.clone()) };
        }
        let Problem { sorts, predicates, variables, axioms, .. } = problem;
        let renaming = Renaming { sorts: (0..sorts.len()).collect(), fixed: BTreeSet::new() };
        let hard = hard.into_iter().map(|formula| Sentence { formula, span: None }).collect();
        let problem = Problem { sorts, predicates, variables, axioms, hard, renaming, ..Problem::default() };
        Ok(Self { weights, problem, penalties, private, private_penalties, ln_scale })
    }

    /// The predicates that its models have.
    pub fn predicates(&self) -> impl Iterator<Item = (PredicateId, &Predicate)> {
        self.problem.predicates.iter().enumerate().filter(|(_, predicate)| !predicate.is_hidden)
    }

    pub fn arity(&self) -> usize {
        self.predicates().map(|(_, predicate)| predicate.arity()).max().unwrap_or(0)
    }
}

struct Relaxer {
    /// For each predicate, whether it is neither hidden nor determined by the others.
    is_usable: Vec<bool>,
}

impl Relaxer {
    /// Whether it has no quantifier, no constant, and only usable predicates.
    fn is_plain(&self, formula: &Formula) -> bool {
        let is_usable = !matches!(formula, Formula::Atom(id, _) if !self.is_usable[*id]);
        is_usable
            && !matches!(formula, Formula::Quantified(..))
            && formula.terms().all(|term| matches!(term, Term::Variable(_)))
            && formula.children().all(|child| self.is_plain(child))
    }

    /// A formula that holds in every part of a structure in which `formula` has this `truth`.
    fn weakened(&self, formula: &Formula, truth: bool) -> Formula {
        let joined = |needs_all: bool, mut parts: Vec<Formula>| {
            let has_true = parts.contains(&Formula::Truth(true));
            parts.retain(|part| *part != Formula::Truth(true));
            match needs_all {
                true => Formula::and(parts),
                false if has_true => Formula::Truth(true),
                false => Formula::or(parts),
            }
        };
        let either = |a: &Formula, a_truth, b: &Formula, b_truth| {
            vec![self.weakened(a, a_truth), self.weakened(b, b_truth)]
        };
        match formula {
            _ if self.is_plain(formula) => {
                if truth {
                    formula.clone()
                } else {
                    !formula.clone()
                }
            }
            Formula::Not(inner) => self.weakened(inner, !truth),
            Formula::And(parts) | Formula::Or(parts) => {
                let needs_all = truth == matches!(formula, Formula::And(_));
                joined(needs_all, parts.iter().map(|part| self.weakened(part, truth)).collect())
            }
            Formula::Implies(left, right) => joined(!truth, either(left, !truth, right, truth)),
            // Each one doubles its operands, so they must not lie deep inside one another.
            Formula::Iff(left, right) if formula.height() <= WEAKENED_HEIGHT => joined(
                true,
                [true, false].map(|value| joined(false, either(left, !value, right, value == truth))).into(),
            ),
            Formula::Quantified(quantifier, variable, body) => {
                let (comparator, bound, witness) = match *quantifier {
                    Quantifier::Forall => (Comparator::AtMost, 0, false),
                    Quantifier::Exists => (Comparator::Greater, 0, true),
                    Quantifier::Count(Counting::Compare(comparator, bound)) => (comparator, bound, true),
                    Quantifier::Count(Counting::Modulo { .. }) => return Formula::Truth(true),
                };
                // Only an upper limit on the witnesses survives the loss of elements.
                let most = match if truth { comparator } else { comparator.negated() } {
                    Comparator::AtMost | Comparator::Equal => bound,
                    Comparator::Less => bound.saturating_sub(1),
                    _ => return Formula::Truth(true),
                };
                match self.weakened(body, !witness) {
                    Formula::Truth(true) => Formula::Truth(true),
                    other if most == 0 => other.quantify(Quantifier::Forall, &[*variable]),
                    other => (!other).quantify(
                        Quantifier::Count(Counting::Compare(Comparator::AtMost, most)),
                        &[*variable],
                    ),
                }
            }
            _ => Formula::Truth(true),
        }
    }
}
