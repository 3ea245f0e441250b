//! Lowering formulas: each compound term is given a variable, as close to its use as keeps the variables few.

use itertools::Itertools;

use super::lowering::{Lowering, whole_test};
use crate::error::Result;
use crate::logic::{self, Comparator, Counting, Order, VariableId};
use crate::theory::formula::{Formula, Quantifier, Relation, Term};

impl Lowering<'_, '_> {
    /// The whole formula of a statement.
    pub fn formula(&mut self, formula: &Formula) -> Result<logic::Formula> {
        let mut variables = variables(formula);
        formula.visit(&mut |f| {
            variables.extend(if let Formula::Quantified(_, v, _) = f { Some(*v) } else { None })
        });
        self.taken = variables.into_iter().map(|v| self.problem.variables[v].name.clone()).collect();
        self.subformula(formula, true)
    }

    /// It `is_positive` unless it stands under a negation.
    fn subformula(&mut self, formula: &Formula, is_positive: bool) -> Result<logic::Formula> {
        self.poller.spend(1)?;
        if let Some(term) = shared_application(formula) {
            return self.naming(term, formula, is_positive);
        }
        let mut all =
            |parts: &[Formula]| parts.iter().map(|part| self.subformula(part, is_positive)).try_collect();
        Ok(match formula {
            Formula::Truth(value) => logic::Formula::Truth(*value),
            Formula::Atom(..) | Formula::Equal(..) => self.atom(formula, is_positive)?,
            Formula::And(parts) => logic::Formula::And(all(parts)?),
            Formula::Or(parts) => logic::Formula::Or(all(parts)?),
            Formula::ExactlyOne(parts) => logic::Formula::ExactlyOne(all(parts)?),
            Formula::Not(inner) => !self.subformula(inner, !is_positive)?,
            Formula::Implies(left, right) => {
                self.subformula(left, !is_positive)?.implies(self.subformula(right, is_positive)?)
            }
            Formula::Iff(left, right) => self.subformula(left, true)?.iff(self.subformula(right, true)?),
            Formula::Quantified(quantifier, variable, body) => {
                let body = self.subformula(body, is_positive)?;
                let body = match (self.guard(*variable), quantifier) {
                    (None, _) => body,
                    (Some(guard), Quantifier::Forall) => guard.implies(body),
                    (Some(guard), _) => logic::Formula::And(vec![guard, body]),
                };
                body.quantify(self.quantifier(quantifier), &[*variable])
            }
        })
    }

    /// What the `in` of a variable says of it.
    pub fn guard(&self, variable: VariableId) -> Option<logic::Formula> {
        self.theory.guard(variable).map(|predicate| logic::Formula::atom(predicate, &[variable]))
    }

    fn quantifier(&self, quantifier: &Quantifier) -> logic::Quantifier {
        match quantifier {
            Quantifier::Forall => logic::Quantifier::Forall,
            Quantifier::Exists => logic::Quantifier::Exists,
            Quantifier::Count(counting) => logic::Quantifier::Count(*counting),
            Quantifier::Compare(comparator, threshold) => {
                let (comparator, bound) = whole_test(*comparator, &threshold.given(self.parameters).constant);
                logic::Quantifier::Count(Counting::Compare(comparator, bound))
            }
        }
    }

    fn atom(&mut self, atom: &Formula, is_positive: bool) -> Result<logic::Formula> {
        if let Some((term, value)) = equation(atom) {
            return Ok(self.has_value(term, value));
        }
        if let Some(formula) = self.strictly_apart(atom) {
            return Ok(formula);
        }
        // In an equality, the terms inside come first, as one side can then do without a variable.
        let inner = atom.arguments().into_iter().flat_map(Term::arguments).find_map(innermost);
        if let Some(term) = inner.or_else(|| atom.arguments().into_iter().find_map(innermost)) {
            return self.naming(term, atom, is_positive);
        }
        let terms = atom.arguments().into_iter().filter_map(simple).collect_vec();
        Ok(match atom {
            Formula::Atom(Relation::Predicate(predicate), _) => logic::Formula::Atom(*predicate, terms),
            Formula::Atom(Relation::Order(comparator), sides) => {
                let (sort, is_strict) = (sides[0].sort(&self.problem), !comparator.holds(0, 0));
                // x < y is ¬(y ≤ x).
                let is_turned = comparator.holds(1, 0) != is_strict;
                let sides = if is_turned { [terms[1], terms[0]] } else { [terms[0], terms[1]] };
                let at_most = self.in_order(Order::AtOrBefore, sort, sides);
                if is_strict { !at_most } else { at_most }
            }
            _ => logic::Formula::Equal(terms[0], terms[1]),
        })
    }

    /// `x + 1 < y` or `x < y - 1`, with no third variable: y comes after x, and is not next.
    fn strictly_apart(&mut self, atom: &Formula) -> Option<logic::Formula> {
        let Formula::Atom(Relation::Order(comparator), sides) = atom else { return None };
        let [low, high] =
            if comparator.holds(0, 1) { [&sides[0], &sides[1]] } else { [&sides[1], &sides[0]] };
        let (low, high, places) = match (low, high) {
            (Term::Offset(low, by @ 1..), high) => (&**low, high, *by),
            (low, Term::Offset(high, by @ ..0)) => (low, &**high, -by),
            _ => return None,
        };
        let (sort, pair) = (low.sort(&self.problem), [simple(low)?, simple(high)?]);
        let nearest =
            places as usize + usize::from(matches!(comparator, Comparator::Less | Comparator::Greater));
        (nearest <= crate::tuning::SPELT_OUT_PLACES).then(|| {
            let mut parts = vec![!self.in_order(Order::AtOrBefore, sort, [pair[1], pair[0]])];
            parts.extend((1..nearest).map(|places| !self.in_order(Order::Predecessor(places), sort, pair)));
            logic::Formula::and(parts)
        })
    }

    /// `formula`, with a new variable for a `term` whose arguments are simple.
    fn naming(&mut self, term: &Term, formula: &Formula, is_positive: bool) -> Result<logic::Formula> {
        let variable = self.variable(term.sort(&self.problem));
        let definition = self.has_value(term, logic::Term::Variable(variable));
        let body = self.subformula(&formula.replaced(term, &Term::Variable(variable)), is_positive)?;
        // A function has one value, so either quantifier will do, and this one needs no Skolemization.
        Ok(match is_positive && matches!(term, Term::Apply(..)) {
            true => definition.implies(body).quantify(logic::Quantifier::Forall, &[variable]),
            false => {
                logic::Formula::And(vec![definition, body]).quantify(logic::Quantifier::Exists, &[variable])
            }
        })
    }

    /// The atom that says `term` = `value`, for a compound term whose arguments are simple.
    fn has_value(&mut self, term: &Term, value: logic::Term) -> logic::Formula {
        let terms = term.arguments().iter().filter_map(simple).chain([value]).collect_vec();
        match *term {
            Term::Apply(function, _) => logic::Formula::Atom(function, terms),
            Term::Offset(_, by) => {
                let pair = if by > 0 { [terms[0], terms[1]] } else { [terms[1], terms[0]] };
                self.in_order(Order::Predecessor(by.unsigned_abs() as usize), term.sort(&self.problem), pair)
            }
            Term::Variable(_) | Term::Constant(_) => unreachable!("the term is compound"),
        }
    }
}

fn simple(term: &Term) -> Option<logic::Term> {
    match *term {
        Term::Variable(variable) => Some(logic::Term::Variable(variable)),
        Term::Constant(element) => Some(logic::Term::Constant(element)),
        _ => None,
    }
}

/// The first compound term in `term` whose own arguments are simple.
fn innermost(term: &Term) -> Option<&Term> {
    (!term.is_simple()).then(|| term.arguments().iter().find_map(innermost).unwrap_or(term))
}

/// The two sides of `f(x) = y` or `x + 1 = y`, which is an atom of the core as it stands.
fn equation(atom: &Formula) -> Option<(&Term, logic::Term)> {
    let Formula::Equal(left, right) = atom else { return None };
    let is_flat = |term: &Term| !term.is_simple() && term.arguments().iter().all(Term::is_simple);
    [(left, right), (right, left)]
        .into_iter()
        .find_map(|(a, b)| simple(b).filter(|_| is_flat(a)).map(|b| (a, b)))
}

fn variables(formula: &Formula) -> Vec<VariableId> {
    let variable = |term: &Term| if let Term::Variable(variable) = term { Some(*variable) } else { None };
    formula.subterms().into_iter().filter_map(variable).unique().collect()
}

/// An application such as f(x) that is best named around all of `formula`, and not in each atom: the formula has
/// no quantifier and at most one variable, so that it then is one clause on two.
fn shared_application(formula: &Formula) -> Option<&Term> {
    let (mut is_plain, mut needed) = (formula.children().next().is_some(), None);
    formula.visit(&mut |inner| {
        is_plain &= !matches!(inner, Formula::Quantified(..));
        if is_plain && needed.is_none() && equation(inner).is_none() {
            needed =
                inner.arguments().into_iter().filter_map(innermost).find(|t| matches!(t, Term::Apply(..)));
        }
    });
    needed.filter(|_| is_plain && variables(formula).len() <= 1)
}
