//! The linear order behind `LEQ` and `PRED`.
//!
//! No formula tells the unnamed elements apart, so they are put in one fixed order and the count is
//! multiplied by the number of their orders. Only the places of named elements are left to variables.

use std::collections::BTreeSet;

use itertools::iproduct;
use num_rational::BigRational;

use super::{Instance, Lit};
use crate::control::Control;
use crate::error::Result;
use crate::logic::{Formula, Order, Problem, SortId};
use crate::number::factorial;
use crate::tuning::STRIDE;

type Elements = BTreeSet<usize>;

pub struct LinearOrder {
    /// Whether one element comes before another.
    before: Vec<Vec<Lit>>,
    /// The places that each element can take, with the condition for each.
    places: Vec<Vec<(usize, Lit)>>,
    pub unnamed: Vec<usize>,
}

/// The elements of `sort` that some formula mentions, or that stay where they are when it is renamed.
pub fn named_elements(problem: &Problem, sort: SortId, queries: &[&Formula]) -> Elements {
    let hard = problem.hard.iter().map(|sentence| &sentence.formula);
    let soft = problem.soft.iter().map(|soft| &soft.formula);
    let named = hard.chain(soft).chain(queries.iter().copied()).flat_map(Formula::constants);
    let fixed = problem.renaming.fixed.iter().copied().filter(|_| problem.renaming.sorts.contains(&sort));
    named.chain(fixed).filter(|element| element.sort == sort).map(|element| element.index).collect()
}

impl LinearOrder {
    pub fn new(instance: &mut Instance, n: usize, named: &Elements, control: &Control) -> Result<Self> {
        let unnamed: Vec<usize> = (0..n).filter(|element| !named.contains(element)).collect();
        instance.scale(BigRational::from(factorial(unnamed.len(), control)?).into());

        let mut before = vec![vec![Lit::FALSE; n]; n];
        for pair in control.polled(iproduct!(0..n, 0..n).filter(|(x, y)| x < y), STRIDE) {
            let (x, y) = pair?;
            let is_open = named.contains(&x) || named.contains(&y);
            before[x][y] = if is_open { instance.variable() } else { Lit::TRUE };
            before[y][x] = !before[x][y];
        }
        for (&x, y, z) in iproduct!(named, 0..n, 0..n).filter(|&(&x, y, z)| x != y && y != z && z != x) {
            instance.clause([!before[x][y], !before[y][z], !before[z][x]]);
        }
        let of = |x: usize| control.check().map(|()| places(instance, (0..n).map(|y| before[y][x])));
        Ok(Self { places: (0..n).map(of).collect::<Result<_>>()?, before, unnamed })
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
        let next = |k: usize| instance.choice(literal, at(k.wrapping_sub(1)), at(k));
        exactly = (0..=exactly.len()).map(next).collect();
    }
    (least..).zip(exactly).collect()
}
