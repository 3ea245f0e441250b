//! The true atoms of a structure, which may grow and shrink at its end.

use itertools::Itertools;
use num_traits::ToPrimitive;

use crate::candidate::TrueAtom;
use crate::control::Control;
use crate::error::Result;
use crate::logic::{Element, PredicateId, Problem, SortId};

pub type Point = u32;

#[derive(Clone)]
pub struct Structure {
    /// The first point of each sort, and last the number of points.
    firsts: Vec<Point>,
    /// For each sort, the points that it has so far. No true atom mentions another.
    pub present: Vec<Vec<Point>>,
    tables: Vec<Table>,
    /// For each ground atom, by its [`index`](Self::index).
    truth: Vec<bool>,
}

#[derive(Clone)]
struct Table {
    /// An atom's index is this plus each argument times its stride, all wrapping round.
    offset: usize,
    strides: Vec<usize>,
    /// The arguments of the true atoms, one after another.
    tuples: Vec<Point>,
}

impl Structure {
    /// With room for these `sizes`, and no element yet.
    pub fn empty(problem: &Problem, sizes: &[usize], control: &Control) -> Result<Self> {
        let count = |id: usize| problem.predicates[id].atoms(sizes).to_f64().unwrap_or(f64::INFINITY);
        let points: f64 = sizes.iter().map(|&size| size as f64).sum();
        control.afford((0..problem.predicates.len()).map(count).sum::<f64>() + 64.0 * points, "a model")?;
        let mut firsts = vec![0];
        sizes.iter().for_each(|&size| firsts.push(firsts[firsts.len() - 1] + size as Point));
        let (mut tables, mut atoms) = (Vec::new(), 0usize);
        for predicate in &problem.predicates {
            let (mut offset, mut strides, mut stride) = (atoms, Vec::new(), 1usize);
            for &sort in predicate.sorts.iter().rev() {
                offset = offset.wrapping_sub(stride.wrapping_mul(firsts[sort] as usize));
                strides.insert(0, stride);
                stride = stride.wrapping_mul(sizes[sort]);
            }
            atoms += stride;
            tables.push(Table { offset, strides, tuples: Vec::new() });
        }
        Ok(Self { firsts, present: vec![Vec::new(); sizes.len()], tables, truth: vec![false; atoms] })
    }

    /// With every element, and just these `atoms`.
    pub fn of(problem: &Problem, sizes: &[usize], atoms: &[TrueAtom], control: &Control) -> Result<Self> {
        let mut structure = Self::empty(problem, sizes, control)?;
        structure.present = (0..sizes.len()).map(|sort| structure.points_of(sort).collect()).collect();
        for (predicate, indices) in atoms {
            let elements = problem.predicates[*predicate].sorts.iter().zip(indices);
            let points = elements.map(|(&sort, &index)| structure.point(Element { sort, index }));
            structure.insert(*predicate, &points.collect_vec());
        }
        Ok(structure)
    }

    /// The number of points that it has room for.
    pub fn points(&self) -> usize {
        self.firsts[self.firsts.len() - 1] as usize
    }

    pub fn points_of(&self, sort: SortId) -> std::ops::Range<Point> {
        self.firsts[sort]..self.firsts[sort + 1]
    }

    #[inline]
    pub fn point(&self, element: Element) -> Point {
        self.firsts[element.sort] + element.index as Point
    }

    pub fn element(&self, point: Point) -> Element {
        let sort = self.firsts.partition_point(|&first| first <= point) - 1;
        Element { sort, index: (point - self.firsts[sort]) as usize }
    }

    /// The number of ground atoms that it has room for.
    pub fn atoms(&self) -> usize {
        self.truth.len()
    }

    /// The number of a ground atom among all.
    #[inline]
    pub fn index(&self, predicate: PredicateId, arguments: impl Iterator<Item = Point>) -> usize {
        let Table { offset, strides, .. } = &self.tables[predicate];
        let add = |index: usize, (point, stride): (Point, &usize)| {
            index.wrapping_add(stride.wrapping_mul(point as usize))
        };
        arguments.zip(strides).fold(*offset, add)
    }

    #[inline]
    pub fn holds(&self, predicate: PredicateId, arguments: impl Iterator<Item = Point>) -> bool {
        self.truth[self.index(predicate, arguments)]
    }

    /// Makes a false atom true.
    #[inline]
    pub fn insert(&mut self, predicate: PredicateId, arguments: &[Point]) {
        let index = self.index(predicate, arguments.iter().copied());
        self.truth[index] = true;
        arguments.iter().for_each(|&point| self.tables[predicate].tuples.push(point));
    }

    /// Makes false again the atom of `predicate` that was inserted last.
    #[inline]
    pub fn remove_last(&mut self, predicate: PredicateId) {
        let Table { strides, tuples, .. } = &self.tables[predicate];
        let start = tuples.len() - strides.len();
        let index = self.index(predicate, tuples[start..].iter().copied());
        self.truth[index] = false;
        self.tables[predicate].tuples.truncate(start);
    }

    /// The number of true atoms of `predicate`.
    pub fn cardinality(&self, predicate: PredicateId) -> usize {
        let Table { offset, strides, tuples } = &self.tables[predicate];
        tuples.len().checked_div(strides.len()).unwrap_or_else(|| self.truth[*offset].into())
    }

    /// Each predicate that has arguments, with its arity and the arguments of its true atoms in a row.
    #[inline]
    pub fn relations(&self) -> impl Iterator<Item = (PredicateId, usize, &[Point])> {
        let all =
            self.tables.iter().enumerate().map(|(id, table)| (id, table.strides.len(), &table.tuples[..]));
        all.filter(|(.., tuples)| !tuples.is_empty())
    }

    /// The arrows of a binary predicate.
    pub fn arrows(&self, predicate: PredicateId) -> &[[Point; 2]] {
        self.tables[predicate].tuples.as_chunks().0
    }

    /// The number of arguments in all true atoms, which is what one pass over them costs.
    #[inline]
    pub fn length(&self) -> usize {
        self.tables.iter().map(|table| table.tuples.len()).sum()
    }

    /// Whether this permutation, which keeps each point in its sort, leaves the structure as it is.
    #[inline]
    #[cfg_attr(for_size, optimize(speed))]
    pub fn is_automorphism(&self, image: impl Fn(Point) -> Point) -> bool {
        self.relations().all(|(predicate, arity, tuples)| match &self.tables[predicate].strides[..] {
            [_, _] => self
                .arrows(predicate)
                .iter()
                .all(|arrow| self.holds(predicate, arrow.map(&image).into_iter())),
            _ => tuples
                .chunks(arity)
                .all(|tuple| self.holds(predicate, tuple.iter().map(|&point| image(point)))),
        })
    }

    /// The indices of the true atoms once each point is replaced by its image, in ascending order.
    pub fn relabelled(&self, images: &[Point]) -> Vec<u64> {
        let nullary = self.tables.iter().filter(|table| table.strides.is_empty() && self.truth[table.offset]);
        let mut indices = nullary.map(|table| table.offset as u64).collect_vec();
        for (predicate, arity, tuples) in self.relations() {
            let index =
                |tuple: &[Point]| self.index(predicate, tuple.iter().map(|&point| images[point as usize]));
            indices.extend(tuples.chunks(arity).map(|tuple| index(tuple) as u64));
        }
        indices.sort_unstable();
        indices
    }
}
