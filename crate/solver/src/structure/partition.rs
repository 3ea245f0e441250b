//! Colour refinement: telling points apart by the atoms that they are in, and by the colours of the others there.

use super::tables::{Point, Structure};
use crate::error::Result;
use crate::poller::Poller;

/// Scrambles the bits of `value`, one to one.
#[inline]
fn mix(value: u64) -> u64 {
    let spread = (value ^ value >> 31).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (spread ^ spread >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9)
}

/// One round: each point's `next` colour is a hash of its colour and of its atoms, as `colours` show them.
/// Isomorphic points get one colour. So may others by chance, which only leaves more to search.
#[cfg_attr(for_size, optimize(speed))]
pub fn recolour(structure: &Structure, colours: &mut [u64], next: &mut [u64]) {
    for (colour, next) in colours.iter_mut().zip(&mut *next) {
        *colour = mix(colour.wrapping_add(1));
        *next = *colour;
    }
    let mut add = |point: Point, hash: u64| next[point as usize] = next[point as usize].wrapping_add(hash);
    for (predicate, arity, tuples) in structure.relations() {
        let salt = mix(predicate as u64 + 1) | 1;
        if arity == 2 {
            let back = mix(salt) | 1;
            for &[from, to] in structure.arrows(predicate) {
                let colour = |other: Point| if from == to { 1 } else { colours[other as usize] };
                add(from, colour(to).wrapping_mul(salt));
                add(to, colour(from).wrapping_mul(back));
            }
            continue;
        }
        for tuple in tuples.chunks(arity) {
            let hash = tuple.iter().fold(salt, |hash, &point| mix(hash ^ colours[point as usize]));
            (0..).zip(tuple).for_each(|(place, &point)| add(point, mix(hash.wrapping_add(place))));
        }
    }
}

/// Points in a row, which is cut into *blocks*. Only the order of the blocks means anything.
#[derive(Clone)]
pub struct Partition {
    pub order: Vec<Point>,
    /// For each point, the place at which its block starts.
    pub starts: Vec<u32>,
}

impl Partition {
    /// The points that are present, with a block for each of their `colours`, in ascending order.
    pub fn by_colour(structure: &Structure, colours: &[u64]) -> Self {
        let mut partition = Self { order: structure.present.concat(), starts: vec![0; structure.points()] };
        partition.split(0..partition.order.len(), colours);
        partition
    }

    /// The places of the block that starts at `start`.
    #[inline]
    pub fn block(&self, start: usize) -> std::ops::Range<usize> {
        let inside =
            self.order[start..].iter().take_while(|&&point| self.starts[point as usize] as usize == start);
        start..start + inside.count()
    }

    /// The first block from `start` on that has several points.
    #[inline]
    pub fn open_block(&self, start: usize) -> Option<std::ops::Range<usize>> {
        let is_inner = |&place: &usize| self.starts[self.order[place] as usize] as usize != place;
        (start..self.order.len()).find(is_inner).map(|second| self.block(second - 1))
    }

    /// Cuts a block by `colours`, and says whether they differ in it.
    #[cfg_attr(for_size, optimize(speed))]
    fn split(&mut self, block: std::ops::Range<usize>, colours: &[u64]) -> bool {
        let (points, mut start) = (&mut self.order[block.clone()], block.start);
        points.sort_unstable_by_key(|&point| colours[point as usize]);
        for equals in points.chunk_by(|&a, &b| colours[a as usize] == colours[b as usize]) {
            equals.iter().for_each(|&point| self.starts[point as usize] = start as u32);
            start += equals.len();
        }
        points.first().map(|&point| colours[point as usize])
            != points.last().map(|&point| colours[point as usize])
    }

    /// Gives `point` a block of its own, at the start of the one that it is in.
    pub fn individualise(&mut self, point: Point) {
        let block = self.block(self.starts[point as usize] as usize);
        let points = &mut self.order[block.clone()];
        points.swap(0, points.iter().position(|&other| other == point).expect("it is in its block"));
        points[1..].iter().for_each(|&other| self.starts[other as usize] += 1);
    }

    /// Gives each point of a block one of its own.
    pub fn scatter(&mut self, block: std::ops::Range<usize>) {
        block.for_each(|place| self.starts[self.order[place] as usize] = place as u32);
    }

    /// Cuts blocks until no round cuts another, and returns a hash of how that went, which is called its *trace*.
    #[cfg_attr(for_size, optimize(speed))]
    pub fn refine(&mut self, structure: &Structure, scratch: &mut [u64], poller: &Poller) -> Result<u64> {
        let ((colours, next), mut trace) = (scratch.split_at_mut(self.starts.len()), 0u64);
        while let mut open @ Some(_) = self.open_block(0) {
            poller.spend(structure.length() + 8 * self.order.len())?;
            colours.iter_mut().zip(&self.starts).for_each(|(colour, &start)| *colour = start.into());
            recolour(structure, colours, next);
            trace =
                self.order.iter().fold(mix(trace), |sum, &point| sum.wrapping_add(mix(next[point as usize])));
            let mut is_cut = false;
            while let Some(block) = open {
                is_cut |= self.split(block.clone(), next);
                open = self.open_block(block.end);
            }
            if !is_cut {
                break;
            }
        }
        Ok(trace)
    }
}
