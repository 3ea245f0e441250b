//! The weights of a first-order problem, as a greatest weight and the penalties that lower it.

use std::f64::consts::TAU;

use num_traits::ToPrimitive;

use super::interval::{LN_ZERO, ln_add, ln_of, ln_power};
use crate::logic::{Formula, PredicateId, Problem, Role, SortId, VariableId};

/// More than the roundings of one logarithm here, besides those of the sum that it goes into.
const ROUNDINGS: usize = 64;

/// Each grounding of the `variables` that satisfies the `formula` multiplies the weight by less than 1.
#[derive(Clone)]
pub struct Penalty {
    pub variables: Vec<VariableId>,
    pub formula: Formula,
    pub ln_factor: f64,
    /// Set if it stands for the two weights of this predicate.
    pub predicate: Option<PredicateId>,
}

pub struct Weights {
    /// With the variables of `arguments` added.
    pub problem: Problem,
    pub sizes: Vec<usize>,
    /// For each predicate, a variable for each of its places.
    pub arguments: Vec<Vec<VariableId>>,
    pub penalties: Vec<Penalty>,
    /// The logarithm of the weight of a structure that has no penalty.
    pub ln_cap: f64,
    /// A bound on the size of the logarithm of any weight or any number of structures.
    magnitude: f64,
}

impl Weights {
    pub fn new(mut problem: Problem, sizes: &[usize]) -> Self {
        let (mut arguments, mut weighted) = (Vec::new(), Vec::new());
        for id in 0..problem.predicates.len() {
            let predicate = problem.predicates[id].clone();
            let variables: Vec<_> =
                predicate.sorts.iter().map(|&sort| problem.add_variable("x", sort)).collect();
            let ln_values = [ln_of(&predicate.w), ln_of(&predicate.w_bar)];
            weighted.push((variables.clone(), Formula::atom(id, &variables), ln_values, Some(id)));
            arguments.push(variables);
        }
        for soft in &problem.soft {
            let ln_values = [soft.weight.to_f64().expect("a weight is bounded"), 0.0];
            weighted.push((soft.variables.clone(), soft.formula.clone(), ln_values, None));
        }
        let sizes = sizes.to_vec();
        let mut weights =
            Self { problem, sizes, arguments, penalties: Vec::new(), ln_cap: 0.0, magnitude: 1.0 };
        for (variables, formula, [holds, fails], predicate) in weighted {
            let (groundings, size) =
                (weights.tuples(&variables), |ln: f64| if ln == LN_ZERO { 0.0 } else { ln.abs() });
            weights.ln_cap += ln_power(holds.max(fails), groundings);
            weights.magnitude += groundings * (2.0 + size(holds) + size(fails));
            if holds != fails && groundings > 0.0 {
                let (formula, ln_factor) =
                    (if holds < fails { formula } else { !formula }, -(holds - fails).abs());
                weights.penalties.push(Penalty { variables, formula, ln_factor, predicate });
            }
        }
        weights
    }

    pub fn sort_of(&self, variable: VariableId) -> SortId {
        self.problem.variables[variable].sort
    }

    fn tuples(&self, variables: &[VariableId]) -> f64 {
        variables.iter().map(|&variable| self.sizes[self.sort_of(variable)] as f64).product()
    }

    /// Whether the logarithms fit a double, with room for all that is done to them.
    pub fn is_in_range(&self) -> bool {
        self.magnitude < 1e200
    }

    /// The most that rounding does to a sum of so many `terms`, none of whose partial sums exceeds the magnitude.
    pub fn rounding(&self, terms: usize) -> f64 {
        let own = self.problem.predicates.len() + self.problem.soft.len() + self.problem.variables.len();
        f64::EPSILON * (ROUNDINGS + 2 * own + terms) as f64 * self.magnitude
    }

    /// The logarithm of a bound on the sum of a predicate's own penalty over all that it can be, given the others.
    pub fn ln_freedom(&self, id: PredicateId) -> f64 {
        let (predicate, variables) = (&self.problem.predicates[id], &self.arguments[id]);
        let is_roots = self.problem.components.iter().any(|components| components.roots == id);
        match (predicate.role, variables.split_last()) {
            _ if !predicate.is_shown() || predicate.order.is_some() || is_roots => 0.0,
            (Role::Function, Some((&value, arguments))) => {
                ln_power(self.tuples(&[value]).ln(), self.tuples(arguments))
            }
            _ => {
                let own = self.penalties.iter().find(|penalty| penalty.predicate == Some(id));
                ln_add(0.0, own.map_or(0.0, |penalty| penalty.ln_factor)) * self.tuples(variables)
            }
        }
    }

    /// Bounds on the logarithm of the number of linear orders that are counted, if so many elements keep their places.
    pub fn ln_orders(&self, kept: usize) -> [f64; 2] {
        // Robbins's form of Stirling's formula.
        let n = self.problem.ordered_sort().map_or(0, |sort| self.sizes[sort] - kept) as f64;
        let ln = n * (n.ln() - 1.0) + (TAU * n).ln() / 2.0;
        if n < 2.0 { [0.0; 2] } else { [ln + 1.0 / (12.0 * n + 1.0), ln + 1.0 / (12.0 * n)] }
    }

    /// The logarithm of the count without any hard formula, and with each soft formula at its greatest.
    pub fn ln_most(&self) -> f64 {
        let freedom: f64 = (0..self.problem.predicates.len()).map(|id| self.ln_freedom(id)).sum();
        self.ln_cap + freedom + self.ln_orders(0)[1] + self.rounding(0)
    }
}
