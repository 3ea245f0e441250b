//! A problem, sorted for generation: what is generated, what is defined from that, and what is hidden.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use crate::control::Control;
use crate::error::Result;
use crate::logic::*;
use crate::rewrite::{length, prefix};
use crate::tuning::MATCHED_LENGTH;

/// The tuples that satisfy a formula.
#[derive(Clone)]
pub struct Tuples {
    pub variables: Vec<VariableId>,
    pub formula: Formula,
}

pub struct Statements {
    /// With no statement about a hidden predicate, and no formula that mentions a defined one.
    pub shown: Problem,
    /// The statements about hidden predicates, if there are any.
    pub hidden: Option<Problem>,
    /// A predicate that a quantifier defines may change as elements are added, so it is not generated.
    pub definitions: BTreeMap<PredicateId, Tuples>,
}

impl Statements {
    pub fn of(problem: &Problem, control: &Control) -> Result<Self> {
        let is_hidden = |id: PredicateId| problem.predicates[id].is_hidden;
        let (mut shown, (soft, queries, renaming)) = (problem.clone(), Default::default());
        let hidden = Problem {
            hard: shown.hard.extract_if(.., |s| s.formula.predicates().into_iter().any(is_hidden)).collect(),
            cardinalities: shown
                .cardinalities
                .extract_if(.., |c| c.terms.iter().any(|t| is_hidden(t.1)))
                .collect(),
            axioms: shown.axioms.extract_if(.., |axiom| is_hidden(axiom.predicate)).collect(),
            soft,
            queries,
            renaming,
            ..problem.clone()
        };
        let mut needed = mentioned(&hidden);
        let hidden = (!needed.is_empty()).then_some(hidden);
        needed.extend(problem.axioms.iter().map(|axiom| axiom.predicate));
        needed.extend(problem.components.iter().map(|components| components.relation));

        let (hard, mut rest) = (std::mem::take(&mut shown.hard), Vec::new());
        let mut statements = Self { shown, hidden, definitions: BTreeMap::new() };
        for sentence in hard {
            control.check()?;
            match statements.definition(&sentence.formula).filter(|(id, _)| !needed.contains(id)) {
                Some((id, definition)) => {
                    needed.extend(definition.formula.predicates());
                    statements.definitions.insert(id, definition);
                }
                None => rest.push(sentence),
            }
        }
        for Sentence { formula, span } in rest {
            control.check()?;
            let formula = statements.expanded(&formula);
            statements.shown.hard.push(Sentence { formula, span });
        }
        statements.require_graphs();
        Ok(statements)
    }

    /// Whether the atoms of a predicate are written into the structures.
    pub fn is_generated(&self, id: PredicateId) -> bool {
        let is_derived =
            self.definitions.contains_key(&id) || self.shown.components.iter().any(|c| c.roots == id);
        !is_derived && !self.shown.predicates[id].is_hidden
    }

    /// The P and the φ of ∀x (P(x) ↔ φ), if P had better not be generated.
    fn definition(&mut self, sentence: &Formula) -> Option<(PredicateId, Tuples)> {
        let (prefix, Formula::Iff(left, right)) = prefix(sentence) else { return None };
        [(left, right), (right, left)].into_iter().find_map(|(atom, formula)| {
            let Formula::Atom(id, terms) = &**atom else { return None };
            let variable = |term: &Term| if let Term::Variable(v) = *term { Some(v) } else { None };
            let variables: Vec<_> = terms.iter().map(variable).collect::<Option<_>>()?;
            let (formula, mut is_quantified) = (self.expanded(formula), false);
            formula.visit(&mut |inner| is_quantified |= matches!(inner, Formula::Quantified(..)));
            let predicate = &self.shown.predicates[*id];
            let is_definition = variables.iter().sorted().eq(prefix.iter().sorted())
                && predicate.order.is_none()
                && !self.definitions.contains_key(id)
                && !formula.predicates().contains(id);
            (is_definition
                && length(&formula) <= MATCHED_LENGTH
                && (is_quantified || predicate.role == Role::Defined))
                .then_some((*id, Tuples { variables, formula }))
        })
    }

    /// `formula`, with each defined atom replaced by its definition.
    pub fn expanded(&mut self, formula: &Formula) -> Formula {
        let Formula::Atom(id, terms) = formula else { return formula.map(|child| self.expanded(child)) };
        let Some(Tuples { variables, formula }) = self.definitions.get(id) else { return formula.clone() };
        // Its own quantifiers get new variables, which cannot capture an argument.
        let mut bound = BTreeMap::new();
        formula.visit(&mut |inner| {
            if let &Formula::Quantified(_, variable, _) = inner {
                let Variable { name, sort } = self.shown.variables[variable].clone();
                bound.insert(variable, self.shown.add_variable(name, sort));
            }
        });
        let argument =
            |term| variables.iter().position(|&v| Term::Variable(v) == term).map_or(term, |i| terms[i]);
        formula.rename(&|variable| bound.get(&variable).copied().unwrap_or(variable)).substitute(&argument)
    }

    /// What the axioms say of single elements and pairs.
    fn require_graphs(&mut self) {
        let problem = &mut self.shown;
        for Axiom { kind, predicate, span } in problem.axioms.clone() {
            let [x, y] =
                ["x", "y"].map(|name| problem.add_variable(name, problem.predicates[predicate].sorts[0]));
            let (there, back) = (Formula::atom(predicate, &[x, y]), Formula::atom(predicate, &[y, x]));
            let law = match kind {
                AxiomKind::Acyclic => there.implies(!back),
                _ if kind.is_undirected() => {
                    Formula::And(vec![there.implies(back), !Formula::atom(predicate, &[x, x])])
                }
                _ => continue,
            };
            problem.hard.push(Sentence { formula: law.quantify(Quantifier::Forall, &[x, y]), span });
        }
    }
}

/// The predicates that the hard statements of `problem` depend on.
pub fn mentioned(problem: &Problem) -> BTreeSet<PredicateId> {
    let formulas = problem.hard.iter().flat_map(|sentence| sentence.formula.predicates());
    let counted = problem.cardinalities.iter().flat_map(|constraint| &constraint.terms).map(|term| term.1);
    let mut all: BTreeSet<_> =
        formulas.chain(counted).chain(problem.axioms.iter().map(|a| a.predicate)).collect();
    let relations =
        problem.components.iter().filter(|c| all.contains(&c.roots)).map(|c| c.relation).collect_vec();
    all.extend(relations);
    all
}
