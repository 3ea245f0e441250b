//! The sum when every counter lies in its owner's row.
//!
//! Once it is known how many elements show each face, the rows are independent. A row's weight is a
//! product over the other elements, whose coefficients count its witnesses. No recursion is needed.

use indexmap::IndexMap;
use itertools::Itertools;

use super::{Context, compositions, largest, log_cost, pairs};
use crate::error::Result;
use crate::lifted::cells::{Cell, Graph, WeightId};
use crate::lifted::need::Need;
use crate::lifted::weight::{Powers, Side, Variable, Weight};
use crate::number::{Arithmetic, Polynomial, Polynomials, Tally};

/// The views of a graph for this sum.
pub const ROW: usize = 0;
pub const JOINT: usize = 1;

pub struct Rows {
    /// A profile for each face: all that matters of an element outside its own row.
    faces: Vec<usize>,
    /// The cells of one class with one face, class by class.
    groups: Vec<Group>,
    /// For each cell: its shape, and the number of its weight for another element with each face.
    cells: Vec<(usize, Vec<usize>)>,
    /// By the needs that they are for.
    shapes: IndexMap<Vec<Need>, Shape>,
}

/// What the rows with the same needs have in common.
struct Shape {
    /// The needs that take state, and how their counts are kept.
    needs: Vec<Need>,
    tallies: Vec<Tally>,
    /// The weights that occur, as a coefficient for each choice of witnesses.
    weights: IndexMap<WeightId, Vec<(Vec<u64>, Weight)>>,
}

impl Shape {
    fn new(needs: &[Need]) -> Self {
        let needs = needs.iter().copied().filter(|need| need.factor().is_none()).collect_vec();
        Self { tallies: needs.iter().map(|need| need.tally(0)).collect(), needs, weights: IndexMap::new() }
    }
}

fn by_witnesses(weight: &Weight, needs: &[Need]) -> Vec<(Vec<u64>, Weight)> {
    let stateless =
        |variable| if let Variable::Witness(counter, _) = variable { needs[counter].factor() } else { None };
    let term = |(witnesses, coefficient): (Powers, Weight)| {
        let gains = |counter| witnesses.contains(&(Variable::Witness(counter, Side::First), 1)).into();
        (needs.iter().positions(|need| need.factor().is_none()).map(gains).collect(), coefficient)
    };
    weight.substitute(stateless).split(Variable::is_structural).into_iter().map(term).collect()
}

struct Group {
    class: usize,
    face: usize,
    cells: Vec<usize>,
}

/// A shape in one arithmetic.
struct Row<'a, A: Arithmetic> {
    ring: Polynomials<'a, A>,
    weights: Vec<Polynomial<A::Number>>,
    /// The coefficients that meet its needs.
    accepted: Vec<usize>,
}

impl<'a, A: Arithmetic> Row<'a, A> {
    fn new(shape: &'a Shape, context: &'a Context<'a, A>) -> Self {
        let ring = Polynomials::new(context.weights.arithmetic, &shape.tallies, context.meter);
        let term = |(powers, weight): &(Vec<u64>, Weight)| {
            ring.tallied(ring.constant(context.weights.of(weight)), powers)
        };
        let weights = shape
            .weights
            .values()
            .map(|terms| terms.iter().fold(ring.zero(), |sum, t| ring.add(&sum, &term(t))));
        let is_met = |&index: &usize| {
            ring.exponents(index)
                .iter()
                .zip(&shape.needs)
                .all(|(&count, need)| need.weight(count.into()) == 1)
        };
        Self { weights: weights.collect(), accepted: (0..ring.len()).filter(is_met).collect(), ring }
    }
}

struct Evaluation<'a, A: Arithmetic> {
    rows: &'a Rows,
    context: &'a Context<'a, A>,
    shapes: Vec<Row<'a, A>>,
    w: Vec<A::Number>,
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
        let mut shapes = IndexMap::new();
        let mut cell = |cell: &Cell| {
            let entry = shapes.entry(cell.needs.clone());
            let (index, shape) = (entry.index(), entry.or_insert_with(|| Shape::new(&cell.needs)));
            let mut weight = |&face: &usize| {
                let entry = shape.weights.entry(graph.id(ROW, cell.profile, face));
                let number = entry.index();
                entry.or_insert_with(|| by_witnesses(graph.r(ROW, cell.profile, face), &cell.needs));
                number
            };
            (index, faces.iter().map(&mut weight).collect())
        };
        Self { cells: graph.cells.iter().map(&mut cell).collect(), faces, groups, shapes }
    }

    pub fn faces(&self) -> usize {
        self.faces.len()
    }

    fn groups_in(&self, class: usize) -> usize {
        self.groups.iter().filter(|group| group.class == class).count()
    }

    pub fn terms(&self, sizes: &[usize]) -> f64 {
        sizes.iter().enumerate().map(|(class, &size)| compositions(size, self.groups_in(class))).product()
    }

    fn lengths(&self) -> impl Iterator<Item = f64> {
        self.cells
            .iter()
            .map(|&(shape, _)| self.shapes[shape].tallies.iter().map(|tally| tally.len() as f64).product())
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
        let joint = (0..self.faces.len())
            .flat_map(|i| (0..=i).map(move |j| (i, j)))
            .map(|(i, j)| (i, j, graph.r(JOINT, self.faces[i], self.faces[j])));
        let evaluation = Evaluation {
            rows: self,
            context,
            shapes: self.shapes.values().map(|shape| Row::new(shape, context)).collect(),
            w: graph.cells.iter().map(|cell| weights.of(&cell.w)).collect(),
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
            for &cell in &group.cells {
                let (shape, factors) = &self.rows.cells[cell];
                let (Row { ring, weights, accepted }, w) = (&self.shapes[*shape], &self.w[cell]);
                let others = |face: usize| (showing[face] - usize::from(face == group.face)) as u64;
                let powers = factors
                    .iter()
                    .enumerate()
                    .map(|(face, &factor)| ring.power(&weights[factor], others(face)));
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
