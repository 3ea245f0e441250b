//! One task of the search: it turns states into a block of the trellis, and sends on those that follow.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::moves::ONE;

use super::removal::{Follower, Group, Pick, Removal};
use super::search::{Search, shard};
use super::symmetry::normalise;
use super::trellis::{Atom, Block};
use crate::error::Result;
use crate::lifted::sums::recursion::histogram::KindId;
use crate::number::{MOST_TIMES, Sparse};

/// Steps between two looks at the clock and the budgets.
const STRETCH: u64 = 4096;

/// The binomials that fit a term: C(n, k) at `[k − 2][n]`.
pub struct Binomials(Vec<Vec<u32>>);

impl Binomials {
    pub fn new(last: usize) -> Self {
        let mut rows = Vec::<Vec<u32>>::new();
        // Beyond 16, either C(n, k) is too large or n − k is the smaller.
        for _ in 2..=(last / 2).min(16) {
            let above = |n: usize| rows.last().map_or(Some(n as u32), |row| row.get(n).copied());
            let mut sum = 0;
            let sums = (0..last).map_while(|n| {
                sum += above(n)?;
                (sum <= MOST_TIMES).then_some(sum)
            });
            rows.push([0].into_iter().chain(sums).collect());
        }
        Self(rows)
    }

    #[inline(always)]
    fn get(&self, n: u32, k: u32) -> Option<u32> {
        match k {
            0 => Some(1),
            1 => Some(n),
            _ => self.0.get(k as usize - 2)?.get(n as usize).copied(),
        }
    }
}

/// Where some picks have led.
#[derive(Clone, Copy)]
pub struct Path {
    /// The start of its key among the expansion's `keys`.
    key: u32,
    /// The elements that have become spent.
    spent: u32,
    times: u32,
    factor: u32,
    /// A weight and its exponent, not yet in the factor, as the next pick may well have the same.
    power: [u32; 2],
}

pub struct Expansion<'a> {
    search: &'a Search<'a>,
    /// Each term names a slot of the outbox, until the states there have their numbers.
    ways: Sparse,
    /// The keys that follow: a slot for each shard, for 0, 1, … elements that have become spent.
    outbox: Vec<Vec<u64>>,
    factors: IndexSet<(u32, Atom), FxBuildHasher>,
    /// A stack, with the key after each pick.
    keys: Vec<u64>,
    steps: u64,
}

/// The block for these `states` of `size` elements, and its outbox.
#[cfg_attr(for_size, optimize(speed))]
pub fn expand(search: &Search, states: &[u64], size: usize) -> Result<(Block, Vec<Vec<u64>>)> {
    let (Search { moves, packing, .. }, (ways, outbox, factors, keys)) = (search, Default::default());
    let mut expansion = Expansion { search, ways, outbox, factors, keys, steps: 0 };
    let (mut removal, mut present) = (Removal::new(moves), Vec::<(KindId, u32)>::new());
    expansion.ways.rows.reserve_exact(states.len() / packing.width);
    expansion.keys.resize(2 * packing.width, 0);
    for key in states.chunks_exact(packing.width) {
        let mut partners = 0;
        present.clear();
        packing.each(key, |kind, count| {
            present.push((kind, count));
            partners = partners.max(moves.traits[kind as usize].partners);
        });
        // If some element needs more others than there are, the state has no terms.
        if partners < size as u64 {
            expansion.keys[..packing.width].copy_from_slice(key);
            packing.add(&mut expansion.keys, present[0].0, -1);
            removal.each(
                &present,
                Path { key: 0, spent: 0, times: 1, factor: 0, power: [ONE, 0] },
                &mut expansion,
            )?;
        }
        expansion.ways.end_row();
        expansion.step()?;
    }
    search.record(expansion.steps)?;
    let Expansion { mut ways, outbox, factors, .. } = expansion;
    ways.terms.shrink_to_fit();
    ways.runs.shrink_to_fit();
    Ok((Block { factors: factors.into_iter().collect(), ways }, outbox))
}

impl Expansion<'_> {
    #[inline(always)]
    fn step(&mut self) -> Result<()> {
        self.steps += 1;
        if self.steps < STRETCH { Ok(()) } else { self.search.record(std::mem::take(&mut self.steps)) }
    }

    fn times(&mut self, factor: u32, atom: Atom) -> u32 {
        self.factors.insert_full((factor, atom)).0 as u32 + 1
    }

    #[inline(always)]
    fn weigh(&mut self, path: &mut Path, weight: u32, exponent: u32) {
        if weight == path.power[0] {
            path.power[1] += exponent;
        } else if weight != ONE {
            (path.factor, path.power) = (self.whole_factor(path), [weight, exponent]);
        }
    }

    #[inline(always)]
    fn whole_factor(&mut self, path: &Path) -> u32 {
        match path.power {
            [ONE, _] => path.factor,
            [weight, exponent] => self.times(path.factor, Atom::Power { weight, exponent }),
        }
    }

    /// A copy of the key at `from`, above it on the stack.
    #[inline(always)]
    fn copy(&mut self, from: u32) -> usize {
        let (from, width) = (from as usize, self.search.packing.width);
        if self.keys.len() < from + 2 * width {
            self.keys.resize(from + 2 * width, 0);
        }
        for word in from..from + width {
            self.keys[word + width] = self.keys[word];
        }
        from + width
    }
}

impl Follower for Expansion<'_> {
    type Path = Path;

    #[inline(always)]
    fn pick(&mut self, mut path: Path, Pick { kind, made, taken }: Pick, of: u32) -> Result<Path> {
        let (Search { moves, packing, binomials, .. }, start) = (self.search, self.copy(path.key));
        let key = &mut self.keys[start..];
        packing.add(key, kind, -i64::from(taken));
        packing.add(key, made.next, taken.into());
        path.key = start as u32;
        path.spent += if (made.next as usize) < moves.live { 0 } else { taken };
        let k = taken.min(of - taken);
        match binomials.get(of, k).map(|ways| u64::from(ways) * u64::from(path.times)) {
            Some(times) if times <= MOST_TIMES.into() => path.times = times as u32,
            _ => path.factor = self.times(path.factor, Atom::Binomial { n: of, k }),
        }
        self.weigh(&mut path, made.weight, taken);
        self.step().map(|()| path)
    }

    #[inline(always)]
    fn finish(&mut self, mut path: Path, groups: &[Group]) -> Result<()> {
        let Search { moves, packing, symmetries, shards, .. } = self.search;
        for group in if moves.weights.len() > 1 { groups } else { &[] } {
            if let Some(idle) = group.idle.filter(|_| group.left > 0) {
                self.weigh(&mut path, idle.weight, group.left);
            }
        }
        let (Path { key, spent, times, .. }, factor) = (path, self.whole_factor(&path));
        let mut start = key as usize;
        if !symmetries.is_empty() {
            start = self.copy(key);
            normalise(symmetries, packing, &mut self.keys[start..]);
        }
        let key = &self.keys[start..start + packing.width];
        let slot = spent as usize * shards + shard(key, *shards);
        if self.outbox.len() <= slot {
            self.outbox.resize_with((spent as usize + 1) * shards, Vec::new);
        }
        key.iter().for_each(|&word| self.outbox[slot].push(word));
        self.ways.push(slot as u32, times, factor);
        Ok(())
    }
}
