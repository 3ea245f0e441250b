//! The definition of a weighted model count, run as it stands: try every structure.

use itertools::Itertools;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use crate::logic::*;
use crate::number::{Scalar, Value};

/// A truth value for each ground atom.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Structure {
    sizes: Vec<usize>,
    /// By predicate, with the last argument varying fastest.
    pub tables: Vec<Vec<bool>>,
}

impl Structure {
    /// The structure in which no atom is true.
    pub fn empty(problem: &Problem, sizes: &[usize]) -> Self {
        let table = |p: &Predicate| vec![false; p.sorts.iter().map(|&sort| sizes[sort]).product()];
        Self { sizes: sizes.to_vec(), tables: problem.predicates.iter().map(table).collect() }
    }

    fn index(&self, predicate: &Predicate, arguments: impl Iterator<Item = usize>) -> usize {
        predicate
            .sorts
            .iter()
            .zip(arguments)
            .fold(0, |index, (&sort, value)| index * self.sizes[sort] + value)
    }

    pub fn set(&mut self, problem: &Problem, predicate: PredicateId, arguments: &[usize]) {
        let index = self.index(&problem.predicates[predicate], arguments.iter().copied());
        self.tables[predicate][index] = true;
    }

    pub fn cardinality(&self, predicate: PredicateId) -> usize {
        self.tables[predicate].iter().filter(|&&value| value).count()
    }

    /// Whether a closed formula holds.
    pub fn satisfies(&self, problem: &Problem, formula: &Formula) -> bool {
        self.holds(problem, formula, &mut vec![0; problem.variables.len()])
    }

    fn holds(&self, problem: &Problem, formula: &Formula, values: &mut [usize]) -> bool {
        let value = |term: &Term| match *term {
            Term::Variable(variable) => values[variable],
            Term::Constant(element) => element.index,
        };
        match formula {
            Formula::Truth(truth) => *truth,
            Formula::Atom(p, terms) => {
                self.tables[*p][self.index(&problem.predicates[*p], terms.iter().map(value))]
            }
            Formula::Equal(left, right) => value(left) == value(right),
            Formula::Not(inner) => !self.holds(problem, inner, values),
            Formula::And(parts) => parts.iter().all(|part| self.holds(problem, part, values)),
            Formula::Or(parts) => parts.iter().any(|part| self.holds(problem, part, values)),
            Formula::ExactlyOne(parts) => {
                parts.iter().filter(|p| self.holds(problem, p, values)).count() == 1
            }
            Formula::Implies(a, b) => !self.holds(problem, a, values) || self.holds(problem, b, values),
            Formula::Iff(a, b) => self.holds(problem, a, values) == self.holds(problem, b, values),
            Formula::Quantified(quantifier, variable, body) => {
                let witnesses = self.groundings(problem, &[*variable], body, values);
                match quantifier {
                    Quantifier::Forall => witnesses == self.sizes[problem.variables[*variable].sort],
                    Quantifier::Exists => witnesses > 0,
                    Quantifier::Count(counting) => counting.accepts(witnesses as u64),
                }
            }
        }
    }

    fn groundings(
        &self,
        problem: &Problem,
        free: &[VariableId],
        body: &Formula,
        values: &mut [usize],
    ) -> usize {
        let Some((&first, rest)) = free.split_first() else {
            return self.holds(problem, body, values).into();
        };
        let with = |value| {
            values[first] = value;
            self.groundings(problem, rest, body, values)
        };
        (0..self.sizes[problem.variables[first].sort]).map(with).sum()
    }

    fn obeys(&self, problem: &Problem, axiom: &Axiom) -> bool {
        let n = self.sizes[problem.predicates[axiom.predicate].sorts[0]];
        let edge = |x: usize, y: usize| self.tables[axiom.predicate][x * n + y];
        let pairs = || (0..n).cartesian_product(0..n);
        let mut path = self.tables[axiom.predicate].clone();
        for (via, (x, y)) in (0..n).cartesian_product(pairs()) {
            path[x * n + y] |= path[x * n + via] && path[via * n + y];
        }
        let is_graph = pairs().all(|(x, y)| edge(x, y) == edge(y, x) && !edge(x, x));
        let is_connected = n > 0 && pairs().all(|(x, y)| x == y || path[x * n + y]);
        let components = (0..n).filter(|&x| (0..x).all(|y| !path[x * n + y])).count();
        let is_forest = is_graph && self.cardinality(axiom.predicate) == 2 * (n - components);
        match axiom.kind {
            AxiomKind::Connected => is_graph && is_connected,
            AxiomKind::Tree => is_forest && is_connected,
            AxiomKind::Forest => is_forest,
            AxiomKind::Acyclic => (0..n).all(|x| !path[x * n + x]),
            AxiomKind::StronglyConnected => is_connected,
        }
    }

    pub fn is_model(&self, problem: &Problem) -> bool {
        let meets = |constraint: &Cardinality| {
            let sum =
                constraint.terms.iter().map(|&(k, p)| i128::from(k) * self.cardinality(p) as i128).sum();
            constraint.comparator.holds(sum, constraint.bound(&self.sizes))
        };
        problem.cardinalities.iter().all(meets)
            && problem.hard.iter().rev().all(|sentence| self.satisfies(problem, &sentence.formula))
            && problem.axioms.iter().all(|axiom| self.obeys(problem, axiom))
    }

    /// The true atoms of each weighted predicate, and then the true groundings of each soft formula.
    fn exponents(&self, problem: &Problem) -> Vec<usize> {
        let values = &mut vec![0; problem.variables.len()];
        let weighted =
            problem.predicates.iter().positions(Predicate::is_weighted).map(|p| self.cardinality(p));
        weighted
            .chain(
                problem
                    .soft
                    .iter()
                    .map(|soft| self.groundings(problem, &soft.variables, &soft.formula, values)),
            )
            .collect()
    }

    pub fn weight(&self, problem: &Problem) -> Scalar {
        let (mut weight, mut exponents) = (Scalar::one(), self.exponents(problem).into_iter());
        let weighted = problem.predicates.iter().zip(&self.tables).filter(|(p, _)| p.is_weighted());
        for ((predicate, table), trues) in weighted.zip(&mut exponents) {
            for (scalar, times) in [(&predicate.w, trues), (&predicate.w_bar, table.len() - trues)] {
                weight.factor *= scalar.factor.pow(times as i32);
                weight.exponent += &scalar.exponent * BigRational::from_integer(times.into());
            }
        }
        for (soft, times) in problem.soft.iter().zip(exponents) {
            weight.exponent += &soft.weight * BigRational::from_integer(times.into());
        }
        weight
    }
}

/// Calls `found` on each model; once for each order, if there is one.
pub fn models(problem: &Problem, sizes: &[usize], mut found: impl FnMut(&Structure)) {
    let mut structure = Structure::empty(problem, sizes);
    let (built_in, free): (Vec<_>, Vec<_>) =
        (0..problem.predicates.len()).partition(|&p| problem.predicates[p].order.is_some());
    let atoms: Vec<_> =
        free.iter().flat_map(|&p| (0..structure.tables[p].len()).map(move |i| (p, i))).collect();
    let n = if built_in.is_empty() { 0 } else { sizes[0] };
    for places in (0..n).permutations(n) {
        for &p in &built_in {
            let order = problem.predicates[p].order.expect("a built-in");
            structure.tables[p] = (0..n * n).map(|i| order.holds(places[i / n], places[i % n], n)).collect();
        }
        for bits in 0..1u64 << atoms.len() {
            for (bit, &(p, index)) in atoms.iter().enumerate() {
                structure.tables[p][index] = bits >> bit & 1 == 1;
            }
            if structure.is_model(problem) {
                found(&structure);
            }
        }
    }
}

/// A count as a sum of rationals times powers of e.
#[derive(Debug, Default)]
pub struct Total(std::collections::BTreeMap<BigRational, BigRational>);

impl Total {
    fn terms(&self) -> impl Iterator<Item = f64> {
        self.0.iter().map(|(exponent, factor)| factor.to_f64().unwrap() * exponent.to_f64().unwrap().exp())
    }

    pub fn approximate(&self) -> f64 {
        self.terms().sum()
    }

    pub fn is_zero(&self) -> bool {
        self.0.values().all(Zero::is_zero)
    }

    /// Equality if `value` is exact or zero, and else agreement to 11 digits of the largest term.
    pub fn matches(&self, value: &Value) -> bool {
        match value {
            _ if value.is_zero() || self.is_zero() => value.is_zero() && self.is_zero(),
            Value::Exact(exact) => {
                self.0.iter().all(|(e, factor)| if e.is_zero() { factor == exact } else { factor.is_zero() })
                    && self.0.contains_key(&BigRational::zero())
            }
            Value::Real(_) => {
                let error = value.decimal().parse::<f64>().unwrap() - self.approximate();
                error.abs() <= 1e-11 * self.terms().map(f64::abs).sum::<f64>()
            }
        }
    }
}

pub fn count(problem: &Problem, sizes: &[usize]) -> Total {
    // Fractions are slow, so models that must have the same weight are weighed once.
    let (mut total, mut alike) = (Total::default(), std::collections::HashMap::new());
    models(problem, sizes, |model| {
        alike.entry(model.exponents(problem)).or_insert_with(|| (model.clone(), 0u64)).1 += 1
    });
    for (model, times) in alike.into_values() {
        let weight = model.weight(problem);
        *total.0.entry(weight.exponent).or_default() +=
            weight.factor * BigRational::from_integer(times.into());
    }
    total
}
