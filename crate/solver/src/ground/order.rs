//! The linear order behind `LEQ` and `PRED`.
//!
//! No formula tells the unnamed elements apart, so they are put in one fixed order and the count is
//! multiplied by the number of their orders. Only the places of named elements are left to variables.

use std::collections::BTreeSet;

use itertools::iproduct;
use num_bigint::BigInt;
use num_rational::BigRational;

use super::{Instance, Lit};
use crate::logic::{Formula, Order, Problem, Term};

pub struct LinearOrder {
    /// Whether one element comes before another.
    before: Vec<Vec<Lit>>,
    /// The places that each element can take, with the condition for each.
    places: Vec<Vec<(usize, Lit)>>,
    pub unnamed: Vec<usize>,
}

/// The elements that some formula mentions.
pub fn named_elements(problem: &Problem, queries: &[&Formula]) -> BTreeSet<usize> {
    let hard = problem.hard.iter().map(|sentence| &sentence.formula);
    let soft = problem.soft.iter().map(|soft| &soft.formula);
    let mut named = BTreeSet::new();
    for formula in hard.chain(soft).chain(queries.iter().copied()) {
        formula.visit(&mut |part| {
            named.extend(part.terms().filter_map(|term| match term {
                Term::Constant(element) => Some(element.index),
                Term::Variable(_) => None,
            }));
        });
    }
    named
}

impl LinearOrder {
    pub fn new(instance: &mut Instance, n: usize, named: &BTreeSet<usize>) -> Self {
        let unnamed: Vec<usize> = (0..n).filter(|element| !named.contains(element)).collect();
        instance.scale(BigRational::from((1..=unnamed.len()).map(BigInt::from).product::<BigInt>()).into());

        let mut before = vec![vec![Lit::FALSE; n]; n];
        for (x, y) in iproduct!(0..n, 0..n).filter(|(x, y)| x < y) {
            let is_open = named.contains(&x) || named.contains(&y);
            before[x][y] = if is_open { instance.variable() } else { Lit::TRUE };
            before[y][x] = !before[x][y];
        }
        for (&x, y, z) in iproduct!(named, 0..n, 0..n).filter(|&(&x, y, z)| x != y && y != z && z != x) {
            instance.clause([!before[x][y], !before[y][z], !before[z][x]]);
        }
        let places = (0..n).map(|x| places(instance, (0..n).map(|y| before[y][x]))).collect();
        Self { before, places, unnamed }
    }

    pub fn atom(&self, instance: &mut Instance, order: Order, x: usize, y: usize) -> Lit {
        if order == Order::AtOrBefore {
            return !self.before[y][x];
        }
        let n = self.places.len();
        let pairs = iproduct!(&self.places[x], &self.places[y]);
        let related = pairs.filter(|((i, _), (j, _))| order.holds(*i, *j, n) && (x == y) == (i == j));
        let ways: Vec<Lit> = related.map(|(&(_, here), &(_, there))| instance.and([here, there])).collect();
        instance.or(ways)
    }
}

/// For each possible number of true literals, the condition that it is so.
fn places(instance: &mut Instance, earlier: impl Iterator<Item = Lit>) -> Vec<(usize, Lit)> {
    let (mut least, mut exactly) = (0, vec![Lit::TRUE]);
    for literal in earlier {
        if literal.is_constant() {
            least += usize::from(literal == Lit::TRUE);
            continue;
        }
        let at = |k: usize| exactly.get(k).copied().unwrap_or(Lit::FALSE);
        exactly =
            (0..=exactly.len()).map(|k| instance.choice(literal, at(k.wrapping_sub(1)), at(k))).collect();
    }
    (least..).zip(exactly).collect()
}
