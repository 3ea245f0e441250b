//! One task of the search: it turns states into a block of the trellis, and lists the states that follow.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::layers::{Block, Direction, Entry};
use super::packing::{Packing, Unit, shard};
use super::pairs::{ONE, PairTable};
use super::swap::{Swap, canonicalise};
use super::transitions::{Group, Pick, Remaining, Transitions, Visitor};
use crate::candidate::Attempt;
use crate::control::Control;
use crate::lifted::methods::recursion::builder::check_budgets;
use crate::lifted::methods::recursion::histogram::KindId;
use crate::number::{MOST_TIMES, Sparse};
use crate::tuning::STATE_STRIDE;

/// What a recursion's states look like, and which are wanted.
pub struct Layout<'a> {
    pub table: &'a PairTable,
    pub packing: &'a Packing,
    /// A *region* of a key is a histogram, or the place of one element. For each, what an element of each kind adds.
    pub regions: Vec<Vec<Unit>>,
    /// The keys whose values are wanted, each with its layer. Layers count down to 0, where all paths end.
    pub outputs: Vec<(usize, Vec<u64>)>,
    pub direction: Direction,
    /// The symmetries of the recursion.
    pub swaps: Vec<Swap>,
    /// No transition leads to a key that fails this.
    pub is_viable: Option<&'a Test<'a>>,
}

/// A test of a key in a layer.
pub type Test<'a> = dyn Fn(&[u64], usize) -> bool + Sync + 'a;

/// Gives the transitions from a key in a layer.
pub type Rule<'a> = dyn Fn(&mut Expansion, &[u64], usize) -> Attempt<()> + Sync + 'a;

/// What all tasks share.
pub struct Search<'a> {
    pub layout: Layout<'a>,
    pub binomials: Binomials,
    /// A power of two.
    pub shards: usize,
    pub control: &'a Control<'a>,
    pub steps: AtomicU64,
    /// The bytes that finished layers hold, and the terms of the present one.
    pub held: f64,
    pub terms: AtomicUsize,
}

impl Search<'_> {
    /// Counts some steps and the terms that they gave, and sees whether to go on.
    fn record(&self, steps: u64, terms: usize) -> Attempt<()> {
        let terms = self.terms.fetch_add(terms, Relaxed) + terms;
        let before = self.steps.fetch_add(steps, Relaxed);
        if before / 1024 == (before + steps) / 1024 {
            return Ok(());
        }
        // A term has a run and a key, in lists that grow by doubling.
        let growing = terms as f64 * (32 + 16 * self.layout.packing.width) as f64;
        check_budgets(self.control, before + steps, self.held + growing)
    }
}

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

/// The state and the weight after some picks.
#[derive(Clone, Copy)]
struct Path {
    /// The start of its key on the stack.
    key: u32,
    /// The elements that have become inert.
    inert: u32,
    times: u32,
    factor: u32,
    /// A weight and its exponent, not yet in the factor, as the next pick may well have the same.
    power: [u32; 2],
}

/// Writes a term for each transition.
struct Writer<'a> {
    search: &'a Search<'a>,
    /// That of the states which are expanded.
    layer: usize,
    /// Each term names a slot of the outbox, until the states there have their numbers.
    transitions: Sparse,
    /// The keys that follow: a slot for each shard, for 0, 1, … elements that have become inert.
    outbox: Vec<Vec<u64>>,
    factors: IndexSet<(u32, Entry), FxBuildHasher>,
    /// A stack, with the key after each pick.
    keys: Vec<u64>,
    /// Where the element that is being paired goes, unless it is taken out.
    region: Option<usize>,
    /// The steps that the search has not been told of, and the terms that it has.
    steps: u64,
    recorded: usize,
}

/// A [`Rule`] describes the transitions from a state by calls on this.
pub struct Expansion<'a> {
    transitions: Transitions<'a>,
    others: Vec<Group>,
    partners: u64,
    writer: Writer<'a>,
}

/// The block for the `states` of a layer, and its outbox.
#[cfg_attr(for_size, optimize(speed))]
pub fn expand(search: &Search, rule: &Rule, states: &[u64], layer: usize) -> Attempt<(Block, Vec<Vec<u64>>)> {
    let Layout { table, packing: &Packing { width, .. }, .. } = search.layout;
    let ((transitions, outbox, factors), keys) = (Default::default(), vec![0; 2 * width]);
    let writer =
        Writer { search, layer, transitions, outbox, factors, keys, region: None, steps: 0, recorded: 0 };
    let mut expansion =
        Expansion { transitions: Transitions::new(table), others: Vec::new(), partners: 0, writer };
    expansion.writer.transitions.rows.reserve_exact(states.len() / width);
    for key in states.chunks_exact(width) {
        rule(&mut expansion, key, layer)?;
        expansion.writer.transitions.end_row();
        expansion.writer.step()?;
    }
    expansion.writer.record()?;
    let Writer { mut transitions, outbox, factors, .. } = expansion.writer;
    transitions.terms.shrink_to_fit();
    transitions.runs.shrink_to_fit();
    Ok((Block { factors: factors.into_iter().collect(), transitions }, outbox))
}

impl Expansion<'_> {
    /// Starts on the next key with nothing in it.
    #[inline(always)]
    pub fn begin(&mut self) {
        self.writer.keys[..self.writer.search.layout.packing.width].fill(0);
        self.others.clear();
        self.partners = 0;
    }

    /// Adds to the next key.
    #[inline(always)]
    pub fn mark(&mut self, unit: Unit, count: i64) {
        unit.add(&mut self.writer.keys, count);
    }

    /// Adds elements to the next key, and to those that will be paired with.
    #[inline(always)]
    pub fn include(&mut self, group: Group) {
        let layout = &self.writer.search.layout;
        self.partners = self.partners.max(layout.table.info[group.kind as usize].partners);
        if group.count > 0 {
            self.mark(layout.regions[group.region][group.kind as usize], group.count.into());
            self.others.push(group);
        }
    }

    /// The most witnesses that an included element lacks. With fewer elements to come, the state has the value 0.
    pub fn partners(&self) -> u64 {
        self.partners
    }

    /// Adds the transitions for an element of weight `w` with all of those. It then goes to `region`, or is taken out.
    #[inline(always)]
    pub fn pair_with(&mut self, own: KindId, w: u32, region: Option<usize>) -> Attempt<()> {
        let path = Path { key: 0, inert: 0, times: 1, factor: 0, power: [w, 1] };
        self.writer.region = region;
        // Without counters there are no picks, and going through the groups is all the work.
        self.writer.steps += self.others.len() as u64 / 2;
        self.transitions.each((own, region.is_none()), &self.others, path, &mut self.writer)
    }
}

impl Writer<'_> {
    #[inline(always)]
    fn step(&mut self) -> Attempt<()> {
        self.steps += 1;
        if self.steps < STATE_STRIDE { Ok(()) } else { self.record() }
    }

    fn record(&mut self) -> Attempt<()> {
        let before = std::mem::replace(&mut self.recorded, self.transitions.terms.len());
        self.search.record(std::mem::take(&mut self.steps), self.recorded - before)
    }

    fn times(&mut self, factor: u32, entry: Entry) -> u32 {
        self.factors.insert_full((factor, entry)).0 as u32 + 1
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
            [weight, exponent] => self.times(path.factor, Entry::Power { weight, exponent }),
        }
    }

    /// A copy of the key at `from`, above it on the stack.
    #[inline(always)]
    fn copy(&mut self, from: u32) -> usize {
        let (from, width) = (from as usize, self.search.layout.packing.width);
        if self.keys.len() < from + 2 * width {
            self.keys.resize(from + 2 * width, 0);
        }
        for word in from..from + width {
            self.keys[word + width] = self.keys[word];
        }
        from + width
    }
}

impl Visitor for Writer<'_> {
    type Path = Path;

    #[inline(always)]
    fn pick(&mut self, mut path: Path, pick: Pick, of: u32) -> Attempt<Path> {
        let Pick { kind, region, outcome, taken } = pick;
        let (Search { layout, binomials, .. }, start) = (self.search, self.copy(path.key));
        debug_assert!(0 < taken && taken <= of, "a pick takes some of those that are left");
        let (key, region) = (&mut self.keys[start..], &layout.regions[region]);
        region[kind as usize].add(key, -i64::from(taken));
        region[outcome.next as usize].add(key, taken.into());
        path.key = start as u32;
        path.inert += if (outcome.next as usize) < layout.table.active { 0 } else { taken };
        let k = taken.min(of - taken);
        match binomials.get(of, k).map(|binomial| u64::from(binomial) * u64::from(path.times)) {
            Some(times) if times <= MOST_TIMES.into() => path.times = times as u32,
            _ => path.factor = self.times(path.factor, Entry::Binomial { n: of, k }),
        }
        self.weigh(&mut path, outcome.weight, taken);
        self.step().map(|()| path)
    }

    #[inline(always)]
    fn finish(&mut self, mut path: Path, own: KindId, groups: &[Remaining]) -> Attempt<()> {
        let Search { layout, shards, .. } = self.search;
        for group in if layout.table.weights.len() > 1 { groups } else { &[] } {
            if let Some(unchanged) = group.unchanged.filter(|_| group.left > 0) {
                self.weigh(&mut path, unchanged.weight, group.left);
            }
        }
        let (Path { key, inert, times, .. }, factor) = (path, self.whole_factor(&path));
        let is_symmetric = !layout.swaps.is_empty();
        let start = if is_symmetric || self.region.is_some() { self.copy(key) } else { key as usize };
        if let Some(region) = self.region {
            layout.regions[region][own as usize].add(&mut self.keys[start..], 1);
        }
        if layout.is_viable.is_some_and(|is_viable| !is_viable(&self.keys[start..], self.layer - 1)) {
            return Ok(());
        }
        if is_symmetric {
            canonicalise(&layout.swaps, layout.packing, &mut self.keys[start..]);
        }
        let key = &self.keys[start..start + layout.packing.width];
        let lowers = |swap: &Swap| swap.lowers(layout.packing, key);
        debug_assert!(!layout.swaps.iter().any(lowers), "the key is canonical");
        let slot = inert as usize * shards + shard(key, *shards);
        if self.outbox.len() <= slot {
            self.outbox.resize_with((inert as usize + 1) * shards, Vec::new);
        }
        key.iter().for_each(|&word| self.outbox[slot].push(word));
        self.transitions.push(slot as u32, times, factor);
        Ok(())
    }
}
