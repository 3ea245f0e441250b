//! The sum where each element [owns](Owners) the atoms that its counting quantifiers count, as with functions.
//!
//! Group the cells that every other element sees alike. Given the size kₚ of each group, the rows of atoms
//! are independent, as in Kuusisto and Lutz, "Weighted Model Counting Beyond Two-Variable Logic". So the count is
//!
//! ```text
//! Σ[k] multinomial(n; k) · Π[p≤q] jointₚq^pairs(p,q) · Π[p] (Σ[i∈p] wᵢ · [cᵢ] Π[q] rowᵢq^(kq − δₚq))^kₚ
//! ```
//!
//! Here rowᵢq is the weight of the atoms that an element of cell i owns with one of group q. It is a
//! polynomial in a variable for each kind of witness, and `[cᵢ]` adds up the coefficients that cell i accepts.

use indexmap::IndexMap;
use itertools::Itertools;

use super::context::Context;
use super::method::{Cost, Explanation, Input, Method, largest};
use crate::candidate::{Attempt, Failure};
use crate::control::Control;
use crate::error::Result;
use crate::lifted::cells::{Atoms, Cell, Graph, Owners, Structure, View, WeightId};
use crate::lifted::combinatorics::{compositions, power_cost, total};
use crate::lifted::residual::Residual;
use crate::lifted::weight::{Powers, Side, Variable, Weight};
use crate::number::{Arithmetic, Degree, Polynomial, Polynomials};

/// The views of a graph for this sum.
const ROW: usize = 0;
const JOINT: usize = 1;

pub struct Rows {
    graph: Graph,
    /// One of each set of profiles that differ only in their own rows.
    profiles: Vec<usize>,
    /// Class by class.
    groups: Vec<Group>,
    /// For each cell: its type of row, and the index there of its weight with each of the `profiles`.
    cells: Vec<(usize, Vec<usize>)>,
    /// By their residuals.
    types: IndexMap<Vec<Residual>, RowType>,
}

/// What the rows with the same residuals have in common.
struct RowType {
    /// The residuals that change with a witness, and the degrees of their variables.
    residuals: Vec<Residual>,
    degrees: Vec<Degree>,
    /// The weights that occur, as a coefficient for each choice of witnesses.
    weights: IndexMap<WeightId, Vec<(Vec<u64>, Weight)>>,
}

impl RowType {
    fn new(residuals: &[Residual]) -> Self {
        let residuals = residuals.iter().copied().filter(|r| r.factor().is_none()).collect_vec();
        let degrees = residuals.iter().map(|residual| residual.degree(0)).collect();
        Self { degrees, residuals, weights: IndexMap::new() }
    }
}

fn by_witnesses(weight: &Weight, residuals: &[Residual]) -> Vec<(Vec<u64>, Weight)> {
    let stateless = |variable| {
        if let Variable::Witness(counter, _) = variable { residuals[counter].factor() } else { None }
    };
    let term = |(witnesses, coefficient): (Powers, Weight)| {
        let gains = |counter| witnesses.contains(&(Variable::Witness(counter, Side::First), 1)).into();
        (residuals.iter().positions(|residual| residual.factor().is_none()).map(gains).collect(), coefficient)
    };
    weight.substitute(stateless).split(Variable::is_structural).into_iter().map(term).collect()
}

/// The cells of one class that the other elements see alike.
struct Group {
    class: usize,
    profile: usize,
    cells: Vec<usize>,
}

/// A type of row in one arithmetic.
struct Row<'a, A: Arithmetic> {
    ring: Polynomials<'a, A>,
    weights: Vec<Polynomial<A::Number>>,
    /// The coefficients that its residuals accept.
    accepted: Vec<usize>,
}

impl<'a, A: Arithmetic> Row<'a, A> {
    fn new(row_type: &'a RowType, context: &'a Context<'a, A>) -> Self {
        let ring = Polynomials::new(context.weights.arithmetic, &row_type.degrees, context.meter);
        let term = |(powers, weight): &(Vec<u64>, Weight)| {
            ring.times_monomial(ring.constant(context.weights.of(weight)), powers)
        };
        let sum = |terms: &Vec<_>| terms.iter().fold(ring.zero(), |sum, t| ring.add(&sum, &term(t)));
        let weights = row_type.weights.values().map(sum);
        let is_met = |&index: &usize| {
            ring.exponents(index).iter().zip(&row_type.residuals).all(|(&k, left)| left.weight(k.into()) == 1)
        };
        Self { weights: weights.collect(), accepted: (0..ring.len()).filter(is_met).collect(), ring }
    }
}

struct Terms<'a, A: Arithmetic> {
    rows: &'a Rows,
    context: &'a Context<'a, A>,
    types: Vec<Row<'a, A>>,
    w: Vec<A::Number>,
    /// The joint weights of two profiles, where they are not 1.
    joint: Vec<(usize, usize, A::Number)>,
    factorials: (Vec<A::Number>, Vec<A::Number>),
    term_cost: f64,
}

impl Method for Rows {
    fn new(input: &mut Input) -> Attempt<Self> {
        let Input { atoms, cells, .. } = input;
        let owners = Owners::new(&atoms.part).filter(|_| matches!(atoms.structure, Structure::Plain));
        let owners =
            owners.ok_or_else(|| Failure::obstacle(None, "the rows of atoms constrain each other"))?;
        let control = atoms.counter.control;
        let graph = atoms.graph(cells, &[View::Row(&owners), View::Joint(&owners)])?.shrunk(&control)?;
        let first = graph.representatives(|profile| (graph.column(ROW, profile), graph.row(JOINT, profile)));
        let profiles = first.iter().copied().unique().collect_vec();
        let mut groups = IndexMap::<_, Vec<usize>>::new();
        for (index, cell) in graph.cells.iter().enumerate() {
            let profile = profiles.iter().position(|&p| p == first[cell.profile]).expect("listed");
            groups.entry((cell.class, profile)).or_default().push(index);
        }
        let group = |((class, profile), cells)| Group { class, profile, cells };
        let groups = groups.sorted_by(|a, _, b, _| a.cmp(b)).map(group).collect();
        let mut types = IndexMap::new();
        let mut cell = |cell: &Cell| {
            let entry = types.entry(cell.residuals.clone());
            let (index, row_type) = (entry.index(), entry.or_insert_with(|| RowType::new(&cell.residuals)));
            let mut weight = |&profile: &usize| {
                let entry = row_type.weights.entry(graph.id(ROW, cell.profile, profile));
                let number = entry.index();
                entry.or_insert_with(|| by_witnesses(graph.r(ROW, cell.profile, profile), &cell.residuals));
                number
            };
            control.check().map(|()| (index, profiles.iter().map(&mut weight).collect()))
        };
        Ok(Self { cells: graph.cells.iter().map(&mut cell).try_collect()?, profiles, groups, types, graph })
    }

    fn graph(&self) -> &Graph {
        &self.graph
    }

    fn cost(&mut self, sizes: &[usize], _: &Control) -> Attempt<Cost> {
        let terms = sizes.iter().enumerate().map(|(class, &size)| compositions(size, self.groups_in(class)));
        Ok(Cost::of_products(terms.product::<f64>() * self.term_cost(sizes) + self.footprint(sizes)))
    }

    fn footprint(&self, sizes: &[usize]) -> f64 {
        let indices = self.cells.len() * self.profiles.len();
        4.0 * self.lengths().sum::<f64>() + 2.0 * self.longest(sizes) as f64 + indices as f64
    }

    fn evaluate<A: Arithmetic>(&self, runs: &[Vec<usize>], context: &Context<A>) -> Result<Vec<A::Number>> {
        let (graph, weights, sizes) = (&self.graph, &context.weights, largest(runs));
        let pairs = (0..self.profiles.len()).flat_map(|i| (0..=i).map(move |j| (i, j)));
        let joint = pairs.map(|(i, j)| (i, j, graph.r(JOINT, self.profiles[i], self.profiles[j])));
        let terms = Terms {
            rows: self,
            context,
            types: self.types.values().map(|row_type| Row::new(row_type, context)).collect(),
            w: graph.cells.iter().map(|cell| weights.of(&cell.w)).collect(),
            joint: joint.filter(|(.., r)| !r.is_one()).map(|(i, j, r)| (i, j, weights.of(r))).collect(),
            factorials: weights.arithmetic.factorials(self.longest(&sizes)),
            term_cost: self.term_cost(&sizes),
        };
        let count = |sizes: &Vec<usize>| {
            if (0..sizes.len()).any(|class| sizes[class] > 0 && self.groups_in(class) == 0) {
                return Ok(weights.arithmetic.zero());
            }
            terms.share_out(sizes, &[], context.share / runs.len() as f64)
        };
        runs.iter().map(count).collect()
    }

    fn summary(&self) -> &'static str {
        "a product of independent rows sums over"
    }

    fn explain(&self, _: &Atoms) -> Result<Explanation> {
        Ok(Explanation::new(
            "No element's row of atoms constrains another's, so the rows multiply. Only the sizes of the groups of \
             cells that the other elements can tell apart are enumerated.",
            "Σ[k] multinomial(n; k) · Π[p≤q] jointₚq^pairs(p,q) · Π[p] (Σ[i∈p] wᵢ · [cᵢ] Π[q] rowᵢq^(kq − [p=q]))^kₚ",
            r"\sum_{k} \binom{n}{k} \prod_{p \le q} \mathit{joint}_{pq}^{\,\mathit{pairs}(p,q)} \prod_p \Big(\sum_{i \in p} w_i\, [c_i] \prod_q \mathit{row}_{iq}^{\,k_q - [p=q]}\Big)^{k_p}",
        ))
    }
}

impl Rows {
    fn groups_in(&self, class: usize) -> usize {
        self.groups.iter().filter(|group| group.class == class).count()
    }

    /// The number of coefficients in each cell's row.
    fn lengths(&self) -> impl Iterator<Item = f64> {
        let length = |row_type: &RowType| row_type.degrees.iter().map(|degree| degree.len() as f64).product();
        self.cells.iter().map(move |&(row_type, _)| length(&self.types[row_type]))
    }

    fn term_cost(&self, sizes: &[usize]) -> f64 {
        let (groups, power) = (self.profiles.len() as f64, power_cost(total(sizes)));
        let row =
            |length: f64| groups * (power + 20.0 + 8.0 * length) + (groups - 1.0) * length * length / 5.0;
        self.lengths().map(row).sum::<f64>() + groups * groups * power
    }

    /// The largest class that is shared among groups.
    fn longest(&self, sizes: &[usize]) -> usize {
        let shared = (0..sizes.len()).filter(|&class| self.groups_in(class) > 1);
        shared.map(|class| sizes[class]).max().unwrap_or(0)
    }
}

impl<A: Arithmetic> Terms<'_, A> {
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
        // A group can span several sorts, so its pairs may be too many for 64 bits.
        let mut counts = vec![0u64; self.rows.profiles.len()];
        self.rows.groups.iter().zip(taken).for_each(|(group, k)| counts[group.profile] += *k as u64);
        let mut product = a.one();
        for (i, j, r) in &self.joint {
            let [k, m] = [counts[*i], counts[*j]].map(u128::from);
            let pairs = if i == j { k * k.saturating_sub(1) / 2 } else { k * m };
            let power = u64::try_from(pairs)
                .map_or_else(|_| a.big_power(r, &pairs.into()), |pairs| a.power(r, pairs));
            product = a.mul(&product, &power);
        }
        for (group, &k) in self.rows.groups.iter().zip(taken).filter(|(_, k)| **k > 0) {
            if a.is_zero(&product) {
                break;
            }
            let mut element = a.zero();
            for &cell in &group.cells {
                let (row_type, factors) = &self.rows.cells[cell];
                let (Row { ring, weights, accepted }, w) = (&self.types[*row_type], &self.w[cell]);
                let others = |profile: usize| counts[profile] - u64::from(profile == group.profile);
                let powers = factors.iter().enumerate().map(|(p, &r)| ring.power(&weights[r], others(p)));
                let row = powers.reduce(|row, power| ring.mul(&row, &power)).expect("its own group is one");
                let met = accepted.iter().filter_map(|&index| row.coefficient(index));
                let met = met.fold(a.zero(), |sum, c| a.add(&sum, c));
                element = a.add(&element, &a.mul(w, &met));
            }
            product = a.mul(&product, &a.power(&element, k as u64));
        }
        product
    }
}
