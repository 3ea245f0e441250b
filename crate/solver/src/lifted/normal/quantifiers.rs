//! Taking quantifiers out, innermost first: ∃ by the Skolemization of Van den Broeck, Meert and
//! Darwiche, "Skolemization for Weighted First-Order Model Counting", and counting ones into counters.

use super::form::{Clause, Condition, Constraint, Counter, Stage};
use super::rewriter::Rewriter;

use crate::candidate::Attempt;
use crate::lifted::residual::Signs;
use crate::logic::*;
use crate::number::Scalar;
use crate::rewrite::{conjuncts, miniscope, width};

impl Rewriter<'_> {
    pub(super) fn sentence(&mut self, formula: &Formula) -> Attempt<()> {
        if width(formula) <= 2 {
            return self.assert(formula, &[]);
        }
        let narrowed = miniscope(formula);
        self.note(Stage::Scope, formula, std::slice::from_ref(&narrowed), &[]);
        self.assert(&narrowed, &[])
    }

    /// Requires `formula` for all values of the variables `around` it.
    pub(super) fn assert(&mut self, formula: &Formula, around: &[VariableId]) -> Attempt<()> {
        for conjunct in conjuncts(formula) {
            self.control.check()?;
            if let Formula::Quantified(Quantifier::Forall, variable, body) = &conjunct {
                self.assert(body, &[around, &[*variable]].concat())?;
                continue;
            }
            // A variable that is not mentioned still matters if its sort is empty.
            let free = conjunct.free_variables();
            let mut variables: Vec<_> = around.iter().copied().filter(|v| free.contains(v)).collect();
            if variables.len() > 2 {
                return Err(self.too_wide(variables.into_iter().map(Term::Variable)));
            }
            let mut escapes = Vec::new();
            for &variable in around {
                if variables.iter().all(|&kept| self.form.sort(kept) != self.form.sort(variable)) {
                    match variables.len() {
                        0 | 1 => variables.push(variable),
                        _ => escapes.push(Formula::Truth(false).quantify(Quantifier::Forall, &[variable])),
                    }
                }
            }
            escapes.push(conjunct);
            self.statement(&Formula::or(escapes), variables)?;
        }
        Ok(())
    }

    /// A formula that is neither a conjunction nor universal.
    fn statement(&mut self, formula: &Formula, variables: Vec<VariableId>) -> Attempt<()> {
        if variables.is_empty() && self.evidence(formula)? {
            return Ok(());
        }
        if let Formula::Quantified(quantifier, other, body) = formula
            && variables.len() <= 1
            && variables == formula.free_variables()
        {
            let inner = self.quantifier_free(body)?;
            match self.counting(*quantifier) {
                Some(counting) => self.count(&variables, *other, inner, counting, None),
                None if *quantifier == Quantifier::Exists => {
                    // Proposition 5: a quantifier that must hold needs no predicate to stand for it.
                    let skolem = self.skolem(&variables);
                    let clause = Formula::Or(vec![Formula::atom(skolem, &variables), !inner]);
                    let clause = self.clause([variables.as_slice(), &[*other]].concat(), clause);
                    let before = formula.clone().quantify(Quantifier::Forall, &variables);
                    self.note(Stage::Skolemization, &before, &[clause], &[skolem]);
                }
                None => {
                    let body = self.replace(*quantifier, *other, inner)?;
                    self.clause(variables, body);
                }
            }
            return Ok(());
        }
        let (variables, formula) = self.constants_as_variables(variables, formula);
        let body = self.quantifier_free(&formula)?;
        self.clause(variables, body);
        Ok(())
    }

    /// Adds a clause, and returns it as a sentence.
    pub(super) fn clause(&mut self, variables: Vec<VariableId>, body: Formula) -> Formula {
        let sentence = body.clone().quantify(Quantifier::Forall, &variables);
        self.form.clauses.push(Clause { variables, body });
        sentence
    }

    fn quantifier_free(&mut self, formula: &Formula) -> Attempt<Formula> {
        match formula {
            Formula::Atom(..) | Formula::Equal(..) => self.without_constants(formula),
            Formula::Quantified(quantifier, variable, body) => {
                let body = self.quantifier_free(body)?;
                self.replace(*quantifier, *variable, body)
            }
            _ => formula.try_map(|child| self.quantifier_free(child)),
        }
    }

    /// A formula without quantifiers that stands for one quantifier over `body`, which has none.
    fn replace(&mut self, quantifier: Quantifier, variable: VariableId, body: Formula) -> Attempt<Formula> {
        self.control.check()?;
        let free = body.free_variables();
        if free.len() > 2 {
            return Err(self.too_wide(free.into_iter().map(Term::Variable)));
        }
        if !free.contains(&variable) && body != Formula::Truth(true) && quantifier != Quantifier::Forall {
            // Either every element is a witness or none is. The body is kept once, as it may be nested again.
            let with_all = self.replace(quantifier, variable, Formula::Truth(true))?;
            let accepts_none = matches!(quantifier, Quantifier::Count(counting) if counting.accepts(0));
            let replaced =
                if accepts_none { body.implies(with_all) } else { Formula::And(vec![body, with_all]) };
            return Ok(replaced);
        }
        if let Some(counting) = self.counting(quantifier) {
            return self.abbreviate(&body.clone().quantify(quantifier, &[variable]), |this, free| {
                let guard = this.unweighted("Z", free);
                this.count(free, variable, body, counting, Some(guard));
                Ok(guard)
            });
        }
        match quantifier {
            Quantifier::Exists => self.skolemize(variable, body),
            Quantifier::Forall => Ok(!self.replace(Quantifier::Exists, variable, !body)?),
            Quantifier::Count(counting) => Ok(match (counting.accepts(0), counting.accepts(1)) {
                (true, false) => !self.replace(Quantifier::Exists, variable, body)?,
                (false, true) => self.replace(Quantifier::Exists, variable, body)?,
                (always, _) => Formula::Truth(always),
            }),
        }
    }

    /// The condition on its witnesses, unless it only tells none from some, for which Skolemization will do.
    fn counting(&self, quantifier: Quantifier) -> Option<Counting> {
        use Comparator::*;
        match quantifier {
            Quantifier::Count(Counting::Compare(_, 0) | Counting::Compare(Less | AtLeast, 1)) => None,
            Quantifier::Count(counting) => Some(counting),
            Quantifier::Exists if self.signs == Signs::Positive => Some(Counting::Compare(AtLeast, 1)),
            Quantifier::Exists | Quantifier::Forall => None,
        }
    }

    fn skolem(&mut self, variables: &[VariableId]) -> PredicateId {
        self.predicate("S", variables, Scalar::one(), Scalar::integer(-1))
    }

    /// Definition 3. Where Z is true without a witness, S is free, and its two weights cancel.
    fn skolemize(&mut self, variable: VariableId, body: Formula) -> Attempt<Formula> {
        let existential = body.clone().quantify(Quantifier::Exists, &[variable]);
        self.abbreviate(&existential, |this, free| {
            let (tseitin, skolem) = (this.unweighted("Z", free), this.skolem(free));
            let [z, s] = [tseitin, skolem].map(|predicate| Formula::atom(predicate, free));
            let both = [free, &[variable]].concat();
            let after = [
                z.clone(),
                this.clause(both.clone(), Formula::Or(vec![z.clone(), !body.clone()])),
                this.clause(free.to_vec(), Formula::Or(vec![s.clone(), z])),
                this.clause(both, Formula::Or(vec![s, !body])),
            ];
            this.note(Stage::Skolemization, &existential, &after, &[skolem]);
            Ok(tseitin)
        })
    }

    /// A counter; or, where the count is the same for every element, a cardinality constraint.
    fn count(
        &mut self,
        free: &[VariableId],
        other: VariableId,
        body: Formula,
        counting: Counting,
        guard: Option<PredicateId>,
    ) {
        let counted = body.clone().quantify(Quantifier::Count(counting), &[other]);
        if let Some(guard) = guard {
            let z = Formula::atom(guard, free);
            let definition = z.clone().iff(counted.clone()).quantify(Quantifier::Forall, free);
            self.note(Stage::Counting, &counted, &[z, definition], &[]);
        }
        if let &[owner] = free {
            return self.form.counters.push(Counter { owner, other, body, counting, guard });
        }
        let is_marker = |predicate| self.form.markers.contains_key(predicate);
        let predicate = match &body {
            Formula::Atom(predicate, terms) if terms.len() == 1 && !is_marker(predicate) => *predicate,
            _ => {
                let predicate = self.unweighted("A", &[other]);
                let atom = Formula::atom(predicate, &[other]);
                let definition = self.clause(vec![other], atom.clone().iff(body));
                let after = [atom.quantify(Quantifier::Count(counting), &[other]), definition];
                self.note(Stage::Counting, &counted, &after, &[]);
                predicate
            }
        };
        let condition = match counting {
            Counting::Compare(comparator, bound) => {
                Condition::Compare { comparator, constant: bound as i64, per_element: 0, per_k: 0 }
            }
            Counting::Modulo { remainder, modulus } => Condition::Remainder {
                modulo: Modulo { shift: 0, modulus },
                comparator: Comparator::Equal,
                constant: remainder as i64,
            },
        };
        self.form.constraints.push(Constraint { terms: vec![(1, predicate)], condition, guard });
    }
}
