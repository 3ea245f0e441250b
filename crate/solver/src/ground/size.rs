//! The size of a grounding, known before it is built.

use itertools::Itertools;

use super::functions::flattened;
use super::order::named_elements;
use crate::control::Control;
use crate::error::{Diagnostic, Result};
use crate::limits;
use crate::logic::{Cardinality, Counting, Formula, Problem, Quantifier, VariableId};
use crate::tuning::{GATE_LITERALS, LITERAL_BYTES};

/// An upper estimate of the number of literals in the grounding.
pub fn size(problem: &Problem, sizes: &[usize]) -> f64 {
    Sizer { problem, sizes }.total(&[])
}

/// Fails if the grounding would be too large to hold, naming a size of domain that would fit.
pub fn afford(problem: &Problem, sizes: &[usize], queries: &[&Formula], control: &Control) -> Result<()> {
    let limit = limits::GROUND_LITERALS.min(control.memory() / LITERAL_BYTES) as f64;
    let size_at = |sizes: &[usize]| Sizer { problem, sizes }.total(queries);
    let size = size_at(sizes);
    if size <= limit {
        return Ok(());
    }
    let fits = |n: usize| size_at(&sizes.iter().map(|&size| size.min(n)).collect_vec()) <= limit;
    let (mut fitting, mut too_large) = (0, sizes.iter().copied().max().unwrap_or(0));
    while fitting + 1 < too_large {
        control.check()?;
        let middle = fitting.midpoint(too_large);
        *(if fits(middle) { &mut fitting } else { &mut too_large }) = middle;
    }
    let help = match sizes {
        _ if fitting == 0 => "raise the memory budget, or use fewer variables in one formula".to_owned(),
        [_] => format!("n = {fitting} would fit"),
        _ => format!("at most n = {fitting} elements of each type would fit"),
    };
    let size = if size.is_finite() { format!("about {size:.1e}") } else { "over 1e308".into() };
    let message = format!("the grounding is too large: it has {size} literals, and the limit is {limit:.1e}");
    Err(Diagnostic::new(message).help(help).limit())
}

struct Sizer<'a> {
    problem: &'a Problem,
    sizes: &'a [usize],
}

impl Sizer<'_> {
    fn total(&self, queries: &[&Formula]) -> f64 {
        let problem = self.problem;
        let atoms = (0..problem.predicates.len()).map(|predicate| self.atoms(predicate));
        let hard = problem
            .hard
            .iter()
            .map(|sentence| self.formula(&flattened(&sentence.formula, problem, self.sizes), 1.0));
        let closed = hard.chain(queries.iter().map(|query| self.formula(query, 1.0)));
        let soft = problem.soft.iter().map(|soft| self.formula(&soft.formula, self.tuples(&soft.variables)));
        let cardinalities = problem.cardinalities.iter().map(|constraint| self.cardinality(constraint));
        let graphs = problem
            .axioms
            .iter()
            .map(|axiom| axiom.predicate)
            .chain(problem.components.iter().map(|c| c.relation));
        let axioms = graphs.map(|edges| 5.0 * self.atoms(edges).powf(1.5));
        atoms.chain(closed).chain(soft).chain(cardinalities).chain(axioms).sum::<f64>() + self.order(queries)
    }

    fn product(&self, sorts: impl Iterator<Item = usize>) -> f64 {
        // Capped, so that an empty sort gives 0 however large the others are.
        sorts.fold(1.0, |product, sort| (product * self.sizes[sort] as f64).min(f64::MAX))
    }

    fn atoms(&self, predicate: usize) -> f64 {
        self.product(self.problem.predicates[predicate].sorts.iter().copied())
    }

    fn tuples(&self, variables: &[VariableId]) -> f64 {
        self.product(variables.iter().map(|&variable| self.problem.variables[variable].sort))
    }

    /// The cost of grounding `formula` this many `times`.
    fn formula(&self, formula: &Formula, times: f64) -> f64 {
        match formula {
            Formula::Quantified(quantifier, variable, body) => {
                // The grounder remembers a quantifier's result for each value of its free variables.
                let distinct = times.min(self.tuples(&formula.free_variables()));
                let n = self.tuples(&[*variable]);
                let states = match *quantifier {
                    Quantifier::Forall | Quantifier::Exists => 0.0,
                    Quantifier::Count(Counting::Compare(_, bound)) => n.min(bound as f64 + 1.0),
                    Quantifier::Count(Counting::Modulo { modulus, .. }) => n.min(modulus as f64),
                };
                let inside = (distinct * n).min(f64::MAX);
                (times - distinct) + inside * states * GATE_LITERALS + self.formula(body, inside)
            }
            Formula::Truth(_) | Formula::Atom(..) | Formula::Equal(..) => times,
            _ => {
                let gates = match formula {
                    Formula::ExactlyOne(parts) => 2.0 * parts.len() as f64,
                    Formula::Iff(..) => 0.5,
                    _ => 0.0,
                };
                times * gates * GATE_LITERALS
                    + formula.children().map(|child| self.formula(child, times)).sum::<f64>()
            }
        }
    }

    fn cardinality(&self, constraint: &Cardinality) -> f64 {
        let terms = constraint.terms.iter().map(|&(coefficient, id)| (coefficient, self.atoms(id)));
        let atoms: f64 = terms.clone().map(|(_, atoms)| atoms).sum();
        let span: f64 = terms.clone().map(|(coefficient, atoms)| (coefficient as f64).abs() * atoms).sum();
        let mut states = (span + 1.0).min(terms.clone().map(|(_, atoms)| atoms + 1.0).product());
        if let Some(modulo) = constraint.modulo {
            states = states.min(modulo.modulus as f64);
        } else if terms.map(|(coefficient, _)| coefficient > 0).all_equal() {
            let bound = (constraint.bound(self.sizes) as f64).abs();
            states = states.min(bound + 1.0).min((span - bound).abs() + 1.0);
        }
        atoms * (1.0 + states * GATE_LITERALS)
    }

    fn order(&self, queries: &[&Formula]) -> f64 {
        let built_ins = self.problem.predicates.iter().filter(|predicate| predicate.order.is_some()).count();
        let Some(sort) = self.problem.ordered_sort() else { return 0.0 };
        let (n, named) = (self.sizes[sort] as f64, named_elements(self.problem, sort, queries).len() as f64);
        n * n * (1.0 + named * GATE_LITERALS * (1.0 + built_ins as f64 * (1.0 + named) / 4.0))
    }
}
