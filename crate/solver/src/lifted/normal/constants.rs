//! Taking constants out. Evidence is kept as it is; any other constant gets a marker, a unary
//! predicate that holds of it alone.

use itertools::Itertools;

use super::form::{Fact, Stage};
use super::rewriter::Rewriter;
use crate::candidate::Attempt;
use crate::logic::*;

impl Rewriter<'_> {
    /// Keeps `formula` as a fact, if it is one.
    pub(super) fn evidence(&mut self, formula: &Formula) -> Attempt<bool> {
        let Some((predicate, elements, holds)) = formula.ground_literal() else { return Ok(false) };
        match elements.iter().unique().count() {
            0 => return Ok(false),
            1 | 2 => self.form.facts.push(Fact { predicate, elements, holds }),
            _ => return Err(self.too_wide(elements.into_iter().unique().map(Term::Constant))),
        }
        Ok(true)
    }

    fn marker(&mut self, element: Element, variable: VariableId) -> Formula {
        let marker = *self.markers.entry(element).or_insert_with(|| {
            let name = format!("is_{}", self.form.vocabulary.element_name(element));
            self.form.vocabulary.add_predicate(Predicate::new(name, vec![element.sort]))
        });
        self.form.markers.insert(marker, element);
        Formula::atom(marker, &[variable])
    }

    /// Turns φ(c) into ∀x (is_c(x) → φ(x)), where a clause has the variables to spare.
    pub(super) fn constants_as_variables(
        &mut self,
        mut variables: Vec<VariableId>,
        formula: &Formula,
    ) -> (Vec<VariableId>, Formula) {
        let (constants, mut is_plain) = (formula.constants(), true);
        formula.visit(&mut |inner| is_plain &= !matches!(inner, Formula::Quantified(..)));
        if constants.is_empty() || !is_plain || variables.len() + constants.len() > 2 {
            return (variables, formula.clone());
        }
        let before = formula.clone().quantify(Quantifier::Forall, &variables);
        let (mut body, mut markers) = (formula.clone(), Vec::new());
        for element in constants {
            let has_z = variables.iter().any(|&v| self.form.vocabulary.variables[v].name == "z");
            let variable = self.form.vocabulary.add_variable(if has_z { "w" } else { "z" }, element.sort);
            let (from, to) = (Term::Constant(element), Term::Variable(variable));
            body = body.substitute(&|term| if term == from { to } else { term });
            markers.push(self.marker(element, variable));
            variables.push(variable);
        }
        let body = Formula::and(markers).implies(body);
        self.note(Stage::Constants, &before, &[body.clone().quantify(Quantifier::Forall, &variables)], &[]);
        (variables, body)
    }

    /// What stands for an atom or an equality.
    pub(super) fn without_constants(&mut self, atom: &Formula) -> Attempt<Formula> {
        use Term::{Constant, Variable};
        match *atom {
            _ if atom.constants().is_empty() => Ok(atom.clone()),
            Formula::Equal(Variable(variable), Constant(element))
            | Formula::Equal(Constant(element), Variable(variable)) => Ok(self.marker(element, variable)),
            Formula::Equal(left, right) => Ok(Formula::Truth(left == right)),
            _ if atom.terms().unique().count() > 2 => Err(self.too_wide(atom.terms().unique())),
            _ => self.abbreviate(atom, |this, free| {
                let predicate = this.unweighted("K", free);
                let definition = Formula::atom(predicate, free).iff(atom.clone());
                let (variables, body) = this.constants_as_variables(free.to_vec(), &definition);
                this.clause(variables, body);
                Ok(predicate)
            }),
        }
    }
}
