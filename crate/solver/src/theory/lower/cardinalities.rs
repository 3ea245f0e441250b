//! Lowering cardinalities: each quantity becomes the number of true atoms of a predicate.

use std::collections::BTreeMap;

use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::lowering::{Lowering, whole_test};
use crate::error::{Diagnostic, Result, Span};
use crate::limits::COEFFICIENT;
use crate::logic::{self, Components, Formula, PredicateId, Quantifier, VariableId};
use crate::theory::formula;
use crate::theory::linear::Parameters;
use crate::theory::statements::{Cardinality, Modulo, Quantity};

impl Lowering<'_, '_> {
    pub fn cardinality(&mut self, cardinality: &Cardinality) -> Result<()> {
        let &Cardinality { comparator, span, .. } = cardinality;
        let mut sums = BTreeMap::<PredicateId, BigRational>::new();
        for (coefficient, quantity) in &cardinality.terms {
            self.poller.spend(self.problem.predicates.len())?;
            *sums.entry(self.counted(quantity, span)?).or_default() += coefficient;
        }
        let terms = sums.iter().map(|(&predicate, sum)| Ok((coefficient(sum, span)?, predicate)));
        let terms = terms.filter(|term| !matches!(term, Ok((0, _)))).collect::<Result<_>>()?;
        let mut lowered = logic::Cardinality {
            terms,
            comparator,
            constant: 0,
            per_element: 0,
            per_k: 0,
            modulo: None,
            span: Some(span),
        };
        if let Some(modulo) = &cardinality.modulo {
            let (comparator, bound) =
                whole_test(comparator, &cardinality.bound.given(self.parameters).constant);
            (lowered.comparator, lowered.constant) = (comparator, bound as i64);
            lowered.modulo = Some(self.modulo(modulo, span)?);
        } else {
            // The core can say "the size of the first sort", which lets one problem serve every n.
            let n = self.parameters.n.filter(|_| !self.theory.is_n_first_size());
            let bound = cardinality.bound.given(Parameters { n, ..self.parameters });
            let [per_n, per_k, constant] = bound.coefficients().map(|value| coefficient(value, span));
            (lowered.per_element, lowered.per_k, lowered.constant) = (per_n?, per_k?, constant?);
        }
        self.problem.to_mut().cardinalities.push(lowered);
        Ok(())
    }

    fn modulo(&self, Modulo { shift, modulus }: &Modulo, span: Span) -> Result<logic::Modulo> {
        let [shift, modulus] = [shift, modulus].map(|number| number.given(self.parameters).constant);
        if !modulus.is_positive() || !modulus.is_integer() {
            let fault = Diagnostic::at(span, format!("there is no remainder mod {modulus}"));
            return Err(fault.hint("a modulus is a whole number, from 1 up").into());
        }
        let shift = shift.to_integer().mod_floor(&modulus.to_integer()).into();
        Ok(logic::Modulo {
            modulus: coefficient(&modulus, span)? as u64,
            shift: coefficient(&shift, span)? as u64,
        })
    }

    /// A predicate with as many true atoms as the quantity.
    fn counted(&mut self, quantity: &Quantity, span: Span) -> Result<PredicateId> {
        match *quantity {
            Quantity::Atoms(predicate) => Ok(predicate),
            Quantity::Tuples(ref variables, _) if let Some(&known) = self.sets.get(variables) => Ok(known),
            Quantity::Tuples(ref variables, ref formula) => self
                .tuples(variables, formula, span)
                .inspect(|&new| _ = self.sets.insert(variables.clone(), new)),
            Quantity::Components(relation) => {
                if let Some(known) = self.problem.components.iter().find(|known| known.relation == relation) {
                    return Ok(known.roots);
                }
                let roots = self.defined("C", vec![self.problem.predicates[relation].sorts[0]], &[relation]);
                self.problem.to_mut().components.push(Components { relation, roots, span: Some(span) });
                Ok(roots)
            }
        }
    }

    fn tuples(
        &mut self,
        variables: &[VariableId],
        formula: &formula::Formula,
        span: Span,
    ) -> Result<PredicateId> {
        let formula = self.formula(formula)?;
        let formula =
            Formula::and(variables.iter().filter_map(|&v| self.guard(v)).chain([formula]).collect());
        if let Formula::Atom(predicate, _) = formula
            && formula == Formula::atom(predicate, variables)
        {
            return Ok(predicate);
        }
        let sorts = variables.iter().map(|&variable| self.problem.variables[variable].sort).collect();
        let predicate = self.defined("D", sorts, &formula.predicates());
        let definition = Formula::atom(predicate, variables).iff(formula);
        self.require(definition.quantify(Quantifier::Forall, variables), Some(span));
        Ok(predicate)
    }
}

fn coefficient(value: &BigRational, span: Span) -> Result<i64> {
    let message = || format!("the numbers in a cardinality constraint may be at most {COEFFICIENT:e}");
    let whole = value.to_integer().to_i64().filter(|whole| whole.unsigned_abs() <= COEFFICIENT);
    whole.ok_or_else(|| Diagnostic::at(span, message()).limit())
}
