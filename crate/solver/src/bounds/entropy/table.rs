//! A certificate as a way to draw a whole structure, an element and a pair at a time, and the chance Q of a draw.

use std::iter::zip;

use itertools::Itertools;
use rand::RngExt;
use rustc_hash::FxHashMap;

use super::certificate::Certificate;
use super::classes::Classes;
use super::relaxation::Relaxation;
use crate::bounds::block::Random;
use crate::bounds::interval::{LN_ZERO, ln_sum};
use crate::error::Result;
use crate::orderly::bits;
use crate::poller::Poller;
use crate::tuning::{LABELLED_STRUCTURES, SAMPLED_ELEMENTS};

/// Whether the structures have one sort and only unary and binary atoms, and are few enough to list with labels.
pub fn applies(classes: &Classes, relaxation: &Relaxation) -> bool {
    let has_plain_atoms =
        relaxation.predicates().all(|(_, p)| matches!(p.arity(), 1 | 2)) && relaxation.arity() == 2;
    matches!(classes.whole[..], [n] if (classes.points() + 1..=SAMPLED_ELEMENTS).contains(&n))
        && has_plain_atoms
        && classes.atoms.len() < 64
        && (1.0..=LABELLED_STRUCTURES[1]).contains(&classes.labelled())
}

/// The labelled structures on k elements. A key has the first element's own atoms in its highest bits; and then
/// for each later element, its own atoms and its pair with each earlier one. So what a cut of the last element or
/// of the last two owns comes lowest, and the structures with one rest are neighbours.
pub struct Table {
    pub k: usize,
    /// The bits for an element's own atoms, and for the atoms from one element to another.
    own: usize,
    arc: usize,
    /// Ascending. There are no `places` if every key is there.
    keys: Vec<u64>,
    places: FxHashMap<u64, u32>,
    /// For the cuts of no element, one and two: ln q of each key, and the sum of q over its rest up to that key.
    ln_chances: [Vec<f64>; 3],
    cumulative: [Vec<f64>; 3],
}

/// A structure on n elements: the own atoms of each, and for each two the atoms in both directions.
pub struct Draw {
    n: usize,
    own: Vec<u64>,
    pairs: Vec<u64>,
}

impl Table {
    /// With the logarithm of the bound U that goes with it.
    pub fn new(certificate: &Certificate, poller: &Poller) -> Result<(Self, f64)> {
        let (Certificate { classes, best, .. }, k) = (certificate, certificate.classes.points());
        let count =
            |points: &[u32]| classes.atoms.iter().filter(|(_, own)| own.iter().dedup().eq(points)).count();
        let (own, arc, (keys, places, ln_chances, cumulative)) =
            (count(&[0]), count(&[0, 1]), Default::default());
        let mut table = Self { k, own, arc, keys, places, ln_chances, cumulative };

        let mut labelled = Vec::new();
        let orders = (0..k).permutations(k).collect_vec();
        for (index, class) in classes.linked.iter().enumerate() {
            let mut draw = Draw { n: k, own: vec![0; k], pairs: vec![0; k * k] };
            for (id, points) in bits(class.key).map(|bit| &classes.atoms[bit]) {
                let (x, y) = (points[0] as usize, points[points.len() - 1] as usize);
                let alike =
                    classes.atoms.iter().filter(|(_, other)| other.iter().dedup().eq(points.iter().dedup()));
                let bit = 1 << alike.take_while(|(other, _)| other != id).count();
                let pair = draw.pair(x, y) | bit;
                if x == y { draw.own[x] |= bit } else { table.join(&mut draw, x, y, pair) }
            }
            poller.spend(k * k * orders.len())?;
            let keys = orders.iter().map(|order| table.head(&draw, order)).sorted_unstable().dedup();
            labelled.extend(keys.map(|key| (key, index as u32)));
        }
        labelled.sort_unstable();
        table.keys = labelled.iter().map(|&(key, _)| key).collect();
        if table.keys.len() as u64 != 1 << classes.atoms.len() {
            table.places = poller.watch(zip(table.keys.iter().copied(), 0..)).collect();
        }

        let (exponents, mut ln_total) = (certificate.exponents(best).0, 0.0);
        for (cut, ln_masses) in [&exponents, best, best].into_iter().enumerate() {
            let owned = table.owned(cut);
            for rest in labelled.chunk_by(|a, b| a.0 >> owned == b.0 >> owned) {
                poller.spend(8 * rest.len())?;
                let ln_masses = rest.iter().map(|&(_, class)| ln_masses[class as usize]);
                let (ln_rest, mut sum) = (ln_sum(ln_masses.clone()), 0.0);
                for ln_chance in ln_masses.map(|ln| ln - ln_rest) {
                    sum += ln_chance.exp();
                    table.ln_chances[cut].push(ln_chance);
                    table.cumulative[cut].push(sum);
                }
                ln_total = if cut == 0 { ln_rest } else { ln_total };
            }
        }
        poller.spend(0).map(|()| (table, ln_total + certificate.ln_scale))
    }

    /// The bits that the cut of so many last elements owns.
    fn owned(&self, cut: usize) -> usize {
        [63, self.own + 2 * self.arc * (self.k - 1), 2 * self.arc][cut]
    }

    fn join(&self, draw: &mut Draw, x: usize, y: usize, pair: u64) {
        draw.pairs[x * draw.n + y] = pair;
        draw.pairs[y * draw.n + x] = pair >> self.arc | (pair % (1 << self.arc)) << self.arc;
    }

    /// Appends to a key an element's own atoms, and its pairs with some `earlier` ones.
    #[inline]
    fn extended(&self, key: u64, draw: &Draw, earlier: &[usize], element: usize) -> u64 {
        earlier.iter().fold(key << self.own | draw.own[element], |key, &x| {
            key << (2 * self.arc) | draw.pair(x, element)
        })
    }

    /// The key of the structure on these elements.
    fn head(&self, draw: &Draw, elements: &[usize]) -> u64 {
        (0..elements.len())
            .fold(0, |key, place| self.extended(key, draw, &elements[..place], elements[place]))
    }

    /// Each element after the first k − 1 is revealed with those, and then with each other earlier one beside the
    /// first k − 2. These are the places of the two last elements of each such step, and its cut.
    #[inline]
    pub fn steps(&self, n: usize) -> impl Iterator<Item = (usize, usize, usize)> {
        let k = self.k;
        let cut = move |x, y| if x > k - 2 { 2 } else { usize::from(y > k - 1) };
        (k - 1..n).flat_map(move |y| (k - 2..y).map(move |x| (x, y, cut(x, y))))
    }

    /// Nothing if it comes to a rest that no structure has.
    pub fn draw(&self, n: usize, random: &mut Random) -> Option<Draw> {
        let (mut draw, mut elements) =
            (Draw { n, own: vec![0; n], pairs: vec![0; n * n] }, (0..self.k).collect_vec());
        for (x, y, cut) in self.steps(n) {
            elements[self.k - 2..].copy_from_slice(&[x, y]);
            let (owned, rest) = (self.owned(cut), self.head(&draw, &elements) >> self.owned(cut));
            let [start, end] =
                [rest, rest + 1].map(|rest| self.keys.partition_point(|key| key >> owned < rest));
            let uniform = random.random::<f64>();
            let mut key = *self.keys[..end]
                .get(start + self.cumulative[cut][start..end].partition_point(|&sum| sum <= uniform))?;
            let mut take = |bits: usize| (key % (1 << bits), key >>= bits).0;
            for (place, &later) in elements.iter().enumerate().rev() {
                elements[..place]
                    .iter()
                    .rev()
                    .for_each(|&earlier| self.join(&mut draw, earlier, later, take(2 * self.arc)));
                draw.own[later] = take(self.own);
            }
        }
        Some(draw)
    }

    /// ln Q of the structure with its elements in this `order`. `tails` is room for a part of a key for each.
    #[cfg_attr(for_size, optimize(speed))]
    pub fn ln_chance(&self, draw: &Draw, order: &[usize], tails: &mut [u64]) -> f64 {
        let (first, tail) = (&order[..self.k - 2], self.own + 2 * self.arc * (self.k - 2));
        let (head, mut ln_chance) = (self.head(draw, first), 0.0);
        zip(&mut *tails, order)
            .skip(self.k - 2)
            .for_each(|(own, &element)| *own = self.extended(0, draw, first, element));
        for (x, y, cut) in self.steps(draw.n) {
            let key = ((head << tail | tails[x]) << tail | tails[y]) << (2 * self.arc)
                | draw.pair(order[x], order[y]);
            let place =
                if self.places.is_empty() { Some(key as u32) } else { self.places.get(&key).copied() };
            let Some(place) = place else { return LN_ZERO };
            ln_chance += self.ln_chances[cut][place as usize];
        }
        ln_chance
    }
}

impl Draw {
    #[inline]
    fn pair(&self, x: usize, y: usize) -> u64 {
        self.pairs[x * self.n + y]
    }
}
