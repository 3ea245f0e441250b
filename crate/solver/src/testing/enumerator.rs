//! The definition of a weighted model count, run as it stands: try every structure.

use itertools::Itertools;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use crate::logic::*;
use crate::number::{Scalar, Value};

/// A truth value for each ground atom.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Structure {
    pub sizes: Vec<usize>,
    /// By predicate, with the last argument varying fastest.
    pub tables: Vec<Vec<bool>>,
}

impl Structure {
    /// The structure in which no atom is true.
    pub fn empty(problem: &Problem, sizes: &[usize]) -> Self {
        let table = |p: &Predicate| vec![false; p.sorts.iter().map(|&sort| sizes[sort]).product()];
        Self { sizes: sizes.to_vec(), tables: problem.predicates.iter().map(table).collect() }
    }

    pub fn index(&self, predicate: &Predicate, arguments: impl Iterator<Item = usize>) -> usize {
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

    /// For each element, whether it is the first of its component, with `relation` taken without direction.
    pub fn roots(&self, relation: PredicateId) -> Vec<bool> {
        let (edges, n) = (&self.tables[relation], self.tables[relation].len().isqrt());
        let path = closure((0..n * n).map(|i| edges[i] || edges[i % n * n + i / n]).collect());
        (0..n).map(|x| (0..x).all(|y| !path[x * n + y])).collect()
    }

    pub fn obeys(&self, kind: AxiomKind, relation: PredicateId) -> bool {
        let (path, n) = (closure(self.tables[relation].clone()), self.tables[relation].len().isqrt());
        let edge = |x: usize, y: usize| self.tables[relation][x * n + y];
        let pairs = || (0..n).cartesian_product(0..n);
        let is_graph = pairs().all(|(x, y)| edge(x, y) == edge(y, x) && !edge(x, x));
        let is_connected = n > 0 && pairs().all(|(x, y)| x == y || path[x * n + y]);
        let components = (0..n).filter(|&x| (0..x).all(|y| !path[x * n + y])).count();
        let is_forest = is_graph && self.cardinality(relation) == 2 * (n - components);
        match kind {
            AxiomKind::Connected => is_graph && is_connected,
            AxiomKind::Tree => is_forest && is_connected,
            AxiomKind::Forest => is_forest,
            AxiomKind::Acyclic => (0..n).all(|x| !path[x * n + x]),
            AxiomKind::StronglyConnected => is_connected,
            AxiomKind::Equivalence => unreachable!("no reader gives it"),
        }
    }

    pub fn is_model(&self, problem: &Problem) -> bool {
        let meets = |constraint: &Cardinality| {
            let sum =
                constraint.terms.iter().map(|&(k, p)| i128::from(k) * self.cardinality(p) as i128).sum();
            constraint.holds(sum, &self.sizes, 0)
        };
        problem.cardinalities.iter().all(meets)
            && problem.hard.iter().rev().all(|sentence| self.satisfies(problem, &sentence.formula))
            && problem.axioms.iter().all(|axiom| self.obeys(axiom.kind, axiom.predicate))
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

/// The pairs that a path joins, in a square matrix of edges.
fn closure(mut path: Vec<bool>) -> Vec<bool> {
    let n = path.len().isqrt();
    for (via, x, y) in itertools::iproduct!(0..n, 0..n, 0..n) {
        path[x * n + y] |= path[x * n + via] && path[via * n + y];
    }
    path
}

/// Calls `found` on each structure that passes the `test`; once for each order, if orders are counted. Of those
/// that differ only in hidden symbols it takes the first. A function's graph is always that of a function.
pub fn structures(
    problem: &Problem,
    sizes: &[usize],
    test: impl Fn(&Structure) -> bool,
    mut found: impl FnMut(&Structure),
) {
    let mut structure = Structure::empty(problem, sizes);
    // Each choice is of one value among so many, for a stretch of a table. The hidden ones change fastest.
    let mut choices = Vec::new();
    for (id, predicate) in problem.predicates.iter().enumerate().sorted_by_key(|(_, p)| !p.is_hidden) {
        if predicate.order.is_none() && problem.components.iter().all(|components| components.roots != id) {
            let (arguments, value) = predicate.sorts.split_at(predicate.arguments());
            let rows = 0..arguments.iter().map(|&sort| sizes[sort]).product();
            choices.extend(rows.map(|row| (id, row, value.first().map(|&sort| sizes[sort]))));
        }
    }
    let ways = |hidden: bool| -> usize {
        let some = choices.iter().filter(|choice| problem.predicates[choice.0].is_hidden == hidden);
        some.map(|choice| choice.2.unwrap_or(2)).product()
    };
    let n = problem.ordered_sort().map_or(0, |sort| sizes[sort]);
    let (hidden_ways, mut digits) = (ways(true), vec![0; choices.len()]);
    for places in (0..n).permutations(n) {
        for (predicate, table) in problem.predicates.iter().zip(&mut structure.tables) {
            let (n, place) = (table.len().isqrt(), |x: usize| places.get(x).copied().unwrap_or(x));
            if let Some(order) = predicate.order {
                *table = (0..n * n).map(|i| order.holds(place(i / n), place(i % n), n)).collect();
            }
        }
        for shown in 0..ways(false) {
            let is_model = |hidden: usize| {
                let mut rest = shown * hidden_ways + hidden;
                for (&(id, row, values), digit) in choices.iter().zip(&mut digits) {
                    let (table, radix) = (&mut structure.tables[id], values.unwrap_or(2));
                    let earlier = std::mem::replace(digit, rest % radix);
                    match values {
                        Some(values) => {
                            (table[row * values + earlier], table[row * values + *digit]) = (false, true)
                        }
                        None => table[row] = *digit == 1,
                    }
                    rest /= radix;
                }
                problem
                    .components
                    .iter()
                    .for_each(|c| structure.tables[c.roots] = structure.roots(c.relation));
                test(&structure)
            };
            if (0..hidden_ways).any(is_model) {
                found(&structure);
            }
        }
    }
}

/// Calls `found` on each model.
pub fn models(problem: &Problem, sizes: &[usize], found: impl FnMut(&Structure)) {
    structures(problem, sizes, |structure| structure.is_model(problem), found);
}

/// A count as a sum of rationals times powers of e.
#[derive(Debug, Default)]
pub struct Total(std::collections::BTreeMap<BigRational, BigRational>);

impl Total {
    pub fn add(&mut self, weight: Scalar, times: u64) {
        *self.0.entry(weight.exponent).or_default() +=
            weight.factor * BigRational::from_integer(times.into());
    }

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
        total.add(model.weight(problem), times);
    }
    total
}
