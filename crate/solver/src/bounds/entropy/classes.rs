//! The models of a relaxation on a few elements, up to isomorphism, with what the bound needs to know of each.
//!
//! A *cut* is a set of elements. It *owns* the atoms that mention them all, and the *rest* of a structure is what is
//! left without those. Two rests are the same if a renaming that keeps the cut turns one into the other.

use std::iter::zip;

use itertools::Itertools;
use num_traits::ToPrimitive;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::relaxation::Relaxation;
use crate::bounds::interval::{LN_ZERO, ln_add};
use crate::bounds::weights::Penalty;
use crate::candidate::{Failure, Goal, Listed, Task};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::logic::{Element, PredicateId};
use crate::orderly::{self, bits};
use crate::poller::Poller;
use crate::structure::{Evaluation, Labelling, Point, Structure, mapping};
use crate::tuning::*;

/// A structure, with a bit for each of the [`atoms`](Classes::atoms).
pub type Key = u128;

pub struct Cut {
    points: Vec<Point>,
    owned: Key,
    /// The same for all cuts with as many elements of each sort.
    kind: u8,
    /// How often a cut of its kind is revealed in the whole domain, shared among those.
    pub times: f64,
}

pub struct Classes {
    /// The elements of each sort: here, and in the whole domain.
    pub sizes: Vec<usize>,
    pub whole: Vec<usize>,
    /// With every element, and no true atom.
    layout: Structure,
    pub atoms: Vec<(PredicateId, Vec<Point>)>,
    /// The bit of each atom of the layout.
    bits: Vec<u8>,
    pub cuts: Vec<Cut>,
    /// Those that are not linked yet, each with the number of labelled structures in it.
    pending: Vec<(Key, f64)>,
    pub linked: Vec<Class>,
    /// For each linked class in turn, the index of its rest under each cut.
    pub rests: Vec<u32>,
    /// For each rest, the number of ways to label it and to place its cut.
    pub labellings: Vec<f64>,
    indices: FxHashMap<(Key, u8), u32>,
    /// The terms that add up to an energy.
    pub summands: usize,
}

pub struct Class {
    pub key: Key,
    pub size: f64,
    /// The logarithm of its penalties, each scaled from these elements to the whole domain.
    pub energy: f64,
}

/// A penalty at each tuple of points, with the logarithm of its scaled factor there.
type Groundings<'a> = (&'a Penalty, Vec<(Vec<Point>, f64)>);

fn binomial(n: usize, j: usize) -> f64 {
    (0..j).fold(1.0, |product, i| product * n.saturating_sub(i) as f64 / (i + 1) as f64)
}

fn sizes(relaxation: &Relaxation, k: usize) -> Vec<usize> {
    relaxation.weights.sizes.iter().map(|&size| size.min(k)).collect()
}

/// The most classes that there is room for at this k.
pub fn most(relaxation: &Relaxation, k: usize, control: &Control) -> f64 {
    let sizes = sizes(relaxation, k);
    let atoms = relaxation.predicates().map(|(_, p)| p.atoms(&sizes).to_f64().unwrap_or(f64::INFINITY));
    let links = ENTROPY_LINKS.min(control.memory() as f64 / LINK_BYTES);
    let cuts = (0..=relaxation.arity()).map(|j| binomial(sizes.iter().sum(), j));
    if atoms.sum::<f64>() > f64::from(Key::BITS) { 0.0 } else { links / cuts.sum::<f64>() }
}

impl Classes {
    /// Nothing if there are more than `most`, or if they would take longer than so many.
    pub fn list(relaxation: &Relaxation, k: usize, most: usize, control: &Control) -> Result<Option<Self>> {
        let (problem, sizes, whole) =
            (&relaxation.problem, sizes(relaxation, k), relaxation.weights.sizes.clone());
        let layout = Structure::of(problem, &sizes, &[], control)?;
        let (mut atoms, mut bits) = (Vec::new(), vec![0; layout.atoms()]);
        for (id, predicate) in relaxation.predicates() {
            for points in predicate.sorts.iter().map(|&sort| layout.points_of(sort)).multi_cartesian_product()
            {
                bits[layout.index(id, points.iter().copied())] = atoms.len() as u8;
                atoms.push((id, points));
            }
        }
        let (cuts, pending, linked, rests, labellings, indices, summands) = Default::default();
        let mut classes = Self {
            sizes,
            whole,
            layout,
            atoms,
            bits,
            cuts,
            pending,
            linked,
            rests,
            labellings,
            indices,
            summands,
        };
        classes.cuts = classes.find_cuts(relaxation.arity());

        let (task, mut found) =
            (Task { problem, sizes: &classes.sizes, goal: Goal::Models(usize::MAX) }, Vec::new());
        let (control, seconds) =
            (&control.shared_by(LISTING_MEMORY), (most as f64 * LISTED_CLASS).max(LISTING_SECONDS));
        let mut solver =
            orderly::solver(task, control).ok_or_else(|| Error::limit("there are no classes to list"))?;
        match solver.estimate(&control.within(seconds)) {
            Ok(estimate) if estimate.seconds <= seconds => {}
            Ok(_) | Err(Failure::OverBudget) => return Ok(None),
            Err(failure) => return Err(failure.into()),
        }
        let note = &mut |Listed { atoms, size }| {
            let bit = |(id, indices): (PredicateId, Vec<usize>)| {
                let elements =
                    zip(&problem.predicates[id].sorts, indices).map(|(&sort, index)| Element { sort, index });
                classes.bit(id, elements.map(|element| classes.layout.point(element)))
            };
            found.push((atoms.into_iter().map(bit).sum(), size.to_f64().expect("it is finite")));
            Ok(found.len() <= most)
        };
        solver.models(note, control)?;
        drop(solver);
        Ok((found.len() <= most).then_some(Self { pending: found, ..classes }))
    }

    #[inline]
    fn bit(&self, id: PredicateId, points: impl Iterator<Item = Point>) -> Key {
        1 << self.bits[self.layout.index(id, points)]
    }

    /// For each sort, how many distinct points of it are among these.
    fn profile(&self, points: &[Point]) -> Vec<usize> {
        let of = |sort| self.layout.points_of(sort).filter(|point| points.contains(point)).count();
        (0..self.sizes.len()).map(of).collect()
    }

    /// The product over the sorts of `f`, at the size of the whole, the size here, and the points of that sort.
    fn product(&self, points: &[Point], f: fn(usize, usize, usize) -> f64) -> f64 {
        zip(&self.whole, &self.sizes).zip(self.profile(points)).map(|((&n, &k), j)| f(n, k, j)).product()
    }

    fn find_cuts(&self, arity: usize) -> Vec<Cut> {
        let (mut cuts, mut kinds) = (Vec::new(), FxHashMap::default());
        for points in (1..=arity).flat_map(|j| (0..self.layout.points() as Point).combinations(j)) {
            let is_owned = |(_, own): &(_, Vec<Point>)| points.iter().all(|point| own.contains(point));
            let owned: Key = self.atoms.iter().positions(is_owned).map(|bit| 1 << bit).sum();
            let times = self.product(&points, |n, k, j| binomial((n - k + j).saturating_sub(1), j));
            if owned != 0 && times > 0.0 {
                let (next, alike) = (kinds.len() as u8, self.product(&points, |_, k, j| binomial(k, j)));
                let kind = *kinds.entry(self.profile(&points)).or_insert(next);
                cuts.push(Cut { points, owned, kind, times: times / alike });
            }
        }
        cuts
    }

    pub fn len(&self) -> usize {
        self.pending.len() + self.linked.len()
    }

    pub fn points(&self) -> usize {
        self.layout.points()
    }

    /// The labelled structures in all of them.
    pub fn labelled(&self) -> f64 {
        self.pending.iter().map(|class| class.1).chain(self.linked.iter().map(|class| class.size)).sum()
    }

    pub fn is_linked(&self) -> bool {
        self.pending.is_empty()
    }

    /// Finds the energies and the rests of more classes for about so many `seconds`, and returns what that took.
    pub fn link(&mut self, relaxation: &Relaxation, seconds: f64, control: &Control) -> Result<f64> {
        let groundings =
            relaxation.penalties.iter().filter_map(|p| self.groundings(p, relaxation)).collect_vec();
        let tuples: usize = groundings.iter().map(|(_, tuples)| tuples.len()).sum();
        self.summands =
            tuples + ((self.points() * relaxation.private_penalties.len()) << relaxation.private.len());
        let each = (1 + self.cuts.len()) as f64 * LINKED_POINT * self.points() as f64
            + self.summands as f64 * ENERGY_TUPLE;
        let batch = self.pending.split_off(self.pending.len().saturating_sub(1 + (seconds / each) as usize));
        let chunks = batch.par_chunks(SHORT_STRIDE).map(|chunk| {
            let (poller, mut structure) = (&Poller::new(control), self.layout.clone());
            let link = |&(key, size): &(Key, f64)| {
                let energy =
                    self.filled(&mut structure, key, |own| self.energy(own, &groundings, relaxation, poller));
                let rest = |cut: &Cut| {
                    self.filled(&mut structure, key & !cut.owned, |own| self.rest(own, cut, poller))
                };
                let rests: Vec<_> = self.cuts.iter().filter(|_| energy != LN_ZERO).map(rest).try_collect()?;
                poller.spend(0).map(|()| (Class { key, size, energy }, rests))
            };
            chunk.iter().map(link).collect::<Result<Vec<_>>>()
        });
        for (class, rests) in chunks.collect::<Result<Vec<_>>>()?.into_iter().flatten() {
            for (rest, labellings) in rests {
                let next = self.labellings.len() as u32;
                if *self.rests.push_mut(*self.indices.entry(rest).or_insert(next)) == next {
                    self.labellings.push(labellings);
                }
            }
            self.linked.extend((class.energy != LN_ZERO).then_some(class));
        }
        if self.is_linked() {
            self.indices = FxHashMap::default();
        }
        Ok(batch.len() as f64 * each)
    }

    /// Nothing if they are too many, which drops the penalty.
    fn groundings<'a>(&self, penalty: &'a Penalty, relaxation: &Relaxation) -> Option<Groundings<'a>> {
        let ranges = penalty
            .variables
            .iter()
            .map(|&variable| self.layout.points_of(relaxation.weights.sort_of(variable)));
        let tuples = ranges.multi_cartesian_product().take(ENERGY_TUPLES + 1).collect_vec();
        let scaled = |points: Vec<_>| {
            let scale = self.product(&points, |n, k, j| binomial(n, j) / binomial(k, j));
            (points, scale * penalty.ln_factor)
        };
        (tuples.len() <= ENERGY_TUPLES).then(|| (penalty, tuples.into_iter().map(scaled).collect()))
    }

    /// Calls `f` while the empty `structure` has the atoms of a key.
    #[inline]
    fn filled<T>(&self, structure: &mut Structure, key: Key, f: impl FnOnce(&mut Structure) -> T) -> T {
        bits(key).for_each(|bit| structure.insert(self.atoms[bit].0, &self.atoms[bit].1));
        let result = f(structure);
        bits(key).for_each(|bit| structure.remove_last(self.atoms[bit].0));
        result
    }

    #[cfg_attr(for_size, optimize(speed))]
    fn energy(
        &self,
        structure: &mut Structure,
        all: &[Groundings],
        relaxation: &Relaxation,
        poller: &Poller,
    ) -> f64 {
        let Relaxation { problem, private, private_penalties, weights, .. } = relaxation;
        let values = &mut vec![0; problem.variables.len()];
        let mut applies = |structure: &Structure, penalty: &Penalty, points: &[Point]| {
            zip(&penalty.variables, points).for_each(|(&variable, &point)| values[variable] = point);
            Evaluation { problem, structure, values, poller }.truth(&penalty.formula) == Some(true)
        };
        let mut energy = 0.0;
        for (penalty, tuples) in all {
            energy += tuples
                .iter()
                .filter(|(points, _)| applies(structure, penalty, points))
                .map(|t| t.1)
                .sum::<f64>();
        }
        for point in (0..self.points() as Point).filter(|_| !private.is_empty()) {
            let (sort, mut ln_sum) = (self.layout.element(point).sort, LN_ZERO);
            let own =
                private.iter().copied().filter(|&id| problem.predicates[id].sorts[0] == sort).collect_vec();
            let penalties =
                private_penalties.iter().filter(|penalty| weights.sort_of(penalty.variables[0]) == sort);
            for chosen in 0..1 << own.len() {
                bits(chosen).for_each(|bit| structure.insert(own[bit], &[point]));
                let applying = penalties.clone().filter(|penalty| applies(structure, penalty, &[point]));
                ln_sum = ln_add(ln_sum, applying.map(|penalty| penalty.ln_factor).sum());
                bits(chosen).for_each(|bit| structure.remove_last(own[bit]));
            }
            energy += ln_sum * self.whole[sort] as f64 / self.sizes[sort] as f64;
        }
        energy
    }

    /// The canonical form of a rest, and its [`labellings`](Self::labellings).
    #[cfg_attr(for_size, optimize(speed))]
    fn rest(&self, structure: &Structure, cut: &Cut, poller: &Poller) -> Result<((Key, u8), f64)> {
        let places = (0..self.points() as Point).collect_vec();
        let colour = |point: &Point| {
            2 * self.layout.element(*point).sort as u64 + u64::from(cut.points.contains(point))
        };
        let Labelling { order, group } =
            Labelling::of(structure, &places.iter().map(colour).collect_vec(), poller)?;
        let (images, mut form) = (mapping(places.len(), &order, &places), 0);
        let nullary = self
            .atoms
            .iter()
            .filter(|(id, points)| points.is_empty() && structure.holds(*id, [].into_iter()));
        nullary.for_each(|&(id, _)| form |= self.bit(id, [].into_iter()));
        for (id, arity, tuples) in structure.relations() {
            tuples
                .chunks(arity)
                .for_each(|tuple| form |= self.bit(id, tuple.iter().map(|&p| images[p as usize])));
        }
        let renamings: f64 = self.sizes.iter().flat_map(|&k| 1..=k).map(|factor| factor as f64).product();
        Ok((
            (form, cut.kind),
            renamings / group.factors.iter().map(|&factor| f64::from(factor)).product::<f64>(),
        ))
    }
}
