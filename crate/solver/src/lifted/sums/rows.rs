//! The sum when every counter lies in its owner's row.
//!
//! Once it is known how many elements show each face, the rows are independent. A row's weight is a
//! product over the other elements, whose coefficients count its witnesses. No recursion is needed.

use indexmap::IndexMap;
use itertools::Itertools;

use super::{Context, compositions, largest, log_cost, pairs};
use crate::error::Result;
use crate::lifted::cells::Graph;
use crate::lifted::weight::Variable;
use crate::number::{Arithmetic, Polynomial, Polynomials, Tally};

/// The views of a graph for this sum.
pub const ROW: usize = 0;
pub const JOINT: usize = 1;

pub struct Rows {
    /// A profile for each face: all that matters of an element outside its own row.
    faces: Vec<usize>,
    /// The cells of one class with one face, class by class.
    groups: Vec<Group>,
    /// For each cell, the counters that take state, and how they are kept.
    counters: Vec<(Vec<usize>, Vec<Tally>)>,
}

struct Group {
    class: usize,
    face: usize,
    cells: Vec<usize>,
}

/// A cell's weights in one arithmetic.
struct Row<'a, A: Arithmetic> {
    w: A::Number,
    ring: Polynomials<'a, A>,
    /// For another element with each face.
    factors: Vec<Polynomial<A::Number>>,
    /// The coefficients that meet its needs.
    accepted: Vec<usize>,
}

struct Evaluation<'a, A: Arithmetic> {
    rows: &'a Rows,
    context: &'a Context<'a, A>,
    cells: Vec<Row<'a, A>>,
    /// The joint weights of two faces, where they are not 1.
    joint: Vec<(usize, usize, A::Number)>,
    factorials: (Vec<A::Number>, Vec<A::Number>),
    term_cost: f64,
}

impl Rows {
    pub fn new(graph: &Graph) -> Self {
        let face = graph.representatives(|profile| (graph.column(ROW, profile), graph.row(JOINT, profile)));
        let faces = face.iter().copied().unique().collect_vec();
        let mut groups = IndexMap::<_, Vec<usize>>::new();
        for (index, cell) in graph.cells.iter().enumerate() {
            let face = faces.iter().position(|&profile| profile == face[cell.profile]).expect("listed");
            groups.entry((cell.class, face)).or_default().push(index);
        }
        let groups = groups
            .sorted_by(|a, _, b, _| a.cmp(b))
            .map(|((class, face), cells)| Group { class, face, cells })
            .collect();
        let counters = graph.cells.iter().map(|cell| {
            cell.needs
                .iter()
                .enumerate()
                .filter(|(_, need)| need.factor().is_none())
                .map(|(i, need)| (i, need.tally(0)))
                .unzip()
        });
        Self { faces, groups, counters: counters.collect() }
    }

    fn groups_in(&self, class: usize) -> usize {
        self.groups.iter().filter(|group| group.class == class).count()
    }

    pub fn terms(&self, sizes: &[usize]) -> f64 {
        sizes.iter().enumerate().map(|(class, &size)| compositions(size, self.groups_in(class))).product()
    }

    fn lengths(&self) -> impl Iterator<Item = f64> {
        self.counters.iter().map(|(_, tallies)| tallies.iter().map(|tally| tally.len() as f64).product())
    }

    fn term_cost(&self, sizes: &[usize]) -> f64 {
        let (faces, power) = (self.faces.len() as f64, log_cost(sizes.iter().sum()));
        self.lengths()
            .map(|length| faces * (power + 20.0 + 8.0 * length) + (faces - 1.0) * length * length / 5.0)
            .sum::<f64>()
            + faces * faces * power
    }

    pub fn cost(&self, graph: &Graph, sizes: &[usize]) -> f64 {
        self.terms(sizes) * self.term_cost(sizes) + self.footprint(graph, sizes)
    }

    fn longest(&self, sizes: &[usize]) -> usize {
        sizes
            .iter()
            .enumerate()
            .filter(|&(class, _)| self.groups_in(class) > 1)
            .map(|(_, &size)| size)
            .max()
            .unwrap_or(0)
    }

    pub fn footprint(&self, graph: &Graph, sizes: &[usize]) -> f64 {
        4.0 * self.lengths().sum::<f64>()
            + (2 * self.longest(sizes) + graph.cells.len() * self.faces.len()) as f64
    }

    pub fn evaluate<A: Arithmetic>(
        &self,
        graph: &Graph,
        runs: &[Vec<usize>],
        context: &Context<A>,
    ) -> Result<Vec<A::Number>> {
        let (weights, sizes) = (&context.weights, largest(runs));
        let row =
            |(cell, (counters, tallies)): (&crate::lifted::cells::Cell, &'_ (Vec<usize>, Vec<Tally>))| {
                let ring = Polynomials::new(weights.arithmetic, tallies, context.meter);
                let factor = |&face: &usize| {
                    let stateless = |variable| {
                        if let Variable::Witness(counter, _) = variable {
                            cell.needs[counter].factor()
                        } else {
                            None
                        }
                    };
                    let terms =
                        graph.r(ROW, cell.profile, face).substitute(stateless).split(Variable::is_structural);
                    terms.into_iter().fold(ring.zero(), |sum, (witnesses, weight)| {
                        let gains = |&counter: &usize| {
                            witnesses
                                .iter()
                                .any(|(v, _)| matches!(v, Variable::Witness(c, _) if *c == counter))
                        };
                        let powers = counters.iter().map(|counter| gains(counter).into()).collect_vec();
                        ring.add(&sum, &ring.tallied(ring.constant(weights.of(&weight)), &powers))
                    })
                };
                let factors = self.faces.iter().map(factor).collect();
                let is_met = |&index: &usize| {
                    ring.exponents(index)
                        .iter()
                        .zip(counters)
                        .all(|(&count, &c)| cell.needs[c].weight(count.into()) == 1)
                };
                let accepted = (0..ring.len()).filter(is_met).collect();
                (weights.of(&cell.w), factors, accepted)
            };
        let cells = graph.cells.iter().zip(&self.counters).map(|(cell, counters)| {
            let (w, factors, accepted) = row((cell, counters));
            Row {
                w,
                ring: Polynomials::new(weights.arithmetic, &counters.1, context.meter),
                factors,
                accepted,
            }
        });
        let joint = (0..self.faces.len())
            .flat_map(|i| (0..=i).map(move |j| (i, j)))
            .map(|(i, j)| (i, j, graph.r(JOINT, self.faces[i], self.faces[j])));
        let evaluation = Evaluation {
            rows: self,
            context,
            cells: cells.collect(),
            joint: joint.filter(|(.., r)| !r.is_one()).map(|(i, j, r)| (i, j, weights.of(r))).collect(),
            factorials: weights.arithmetic.factorials(self.longest(&sizes)),
            term_cost: self.term_cost(&sizes),
        };
        let count = |sizes: &Vec<usize>| match (0..sizes.len())
            .any(|class| sizes[class] > 0 && self.groups_in(class) == 0)
        {
            true => Ok(weights.arithmetic.zero()),
            false => evaluation.share_out(sizes, &[], context.share / runs.len() as f64),
        };
        runs.iter().map(count).collect()
    }
}

impl<A: Arithmetic> Evaluation<'_, A> {
    /// Sums over the sizes of the groups after those that are `taken`. Each class has `left` to place.
    fn share_out(&self, left: &[usize], taken: &[usize], share: f64) -> Result<A::Number> {
        let (a, groups) = (self.context.weights.arithmetic, &self.rows.groups);
        let (mut left, mut taken) = (left.to_vec(), taken.to_vec());
        while let Some(Group { class, .. }) = groups.get(taken.len()) {
            let size = left[*class];
            if size > 0 && groups.get(taken.len() + 1).is_some_and(|next| next.class == *class) {
                let (factorials, inverses) = &self.factorials;
                let place = |k: usize, share| {
                    let mut left = left.clone();
                    left[*class] -= k;
                    let choices = a.mul(&factorials[size], &a.mul(&inverses[k], &inverses[size - k]));
                    Ok(a.mul(&choices, &self.share_out(&left, &[taken.as_slice(), &[k]].concat(), share)?))
                };
                let later = groups[taken.len()..].iter().map(|group| group.class).dedup_with_count();
                let terms: f64 = later.map(|(places, class)| compositions(left[class], places)).product();
                return self.context.sum(size, terms / (size + 1) as f64 * self.term_cost, share, &place);
            }
            taken.push(std::mem::take(&mut left[*class]));
        }
        Ok(self.term(&taken))
    }

    fn term(&self, taken: &[usize]) -> A::Number {
        let a = self.context.weights.arithmetic;
        let mut showing = vec![0; self.rows.faces.len()];
        self.rows.groups.iter().zip(taken).for_each(|(group, k)| showing[group.face] += k);
        let mut product = a.one();
        for (i, j, r) in &self.joint {
            product = a.mul(
                &product,
                &a.power(
                    r,
                    if i == j { pairs(showing[*i]) } else { showing[*i] as u64 * showing[*j] as u64 },
                ),
            );
        }
        for (group, &k) in self.rows.groups.iter().zip(taken).filter(|(_, k)| **k > 0) {
            if a.is_zero(&product) {
                break;
            }
            let mut element = a.zero();
            for Row { w, ring, factors, accepted } in group.cells.iter().map(|&cell| &self.cells[cell]) {
                let others = |face: usize| (showing[face] - usize::from(face == group.face)) as u64;
                let powers =
                    factors.iter().enumerate().map(|(face, factor)| ring.power(factor, others(face)));
                let row = powers.reduce(|row, power| ring.mul(&row, &power)).expect("its own face is one");
                let met = accepted
                    .iter()
                    .filter_map(|&index| row.coefficient(index))
                    .fold(a.zero(), |sum, c| a.add(&sum, c));
                element = a.add(&element, &a.mul(w, &met));
            }
            product = a.mul(&product, &a.power(&element, k as u64));
        }
        product
    }
}
