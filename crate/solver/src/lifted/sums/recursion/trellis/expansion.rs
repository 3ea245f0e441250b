//! One task of the search: it turns states into a block of the trellis, and sends on those that follow.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::encounter::{Encounter, Follower, Group, Party, Pick};
use super::exchange::normalise;
use super::moves::ONE;
use super::packing::{Unit, shard};
use super::search::Search;
use super::{Atom, Block};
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
struct Path {
    /// The start of its key on the stack.
    key: u32,
    /// The elements that have become spent.
    spent: u32,
    times: u32,
    factor: u32,
    /// A weight and its exponent, not yet in the factor, as the next pick may well have the same.
    power: [u32; 2],
}

/// Writes a term for each way that an encounter goes.
struct Writer<'a> {
    search: &'a Search<'a>,
    /// Each term names a slot of the outbox, until the states there have their numbers.
    ways: Sparse,
    /// The keys that follow: a slot for each shard, for 0, 1, … elements that have become spent.
    outbox: Vec<Vec<u64>>,
    factors: IndexSet<(u32, Atom), FxBuildHasher>,
    /// A stack, with the key after each pick.
    keys: Vec<u64>,
    /// That of the element in hand, unless it leaves.
    home: Option<usize>,
    /// The steps that the search has not been told of, and the terms that it has.
    steps: u64,
    recorded: usize,
}

/// What a recursion describes the ways on from a state to.
pub struct Expansion<'a> {
    encounter: Encounter<'a>,
    parties: Vec<Party>,
    partners: u64,
    writer: Writer<'a>,
}

/// The block for the `states` of a layer, and its outbox.
#[cfg_attr(for_size, optimize(speed))]
pub(super) fn expand(search: &Search, states: &[u64], layer: usize) -> Result<(Block, Vec<Vec<u64>>)> {
    let (width, (ways, outbox, factors, parties)) = (search.plan.packing.width, Default::default());
    let writer =
        Writer { search, ways, outbox, factors, keys: vec![0; 2 * width], home: None, steps: 0, recorded: 0 };
    let mut expansion =
        Expansion { encounter: Encounter::new(search.plan.moves), parties, partners: 0, writer };
    expansion.writer.ways.rows.reserve_exact(states.len() / width);
    for key in states.chunks_exact(width) {
        (search.rule)(&mut expansion, key, layer)?;
        expansion.writer.ways.end_row();
        expansion.writer.step()?;
    }
    expansion.writer.record()?;
    let Writer { mut ways, outbox, factors, .. } = expansion.writer;
    ways.terms.shrink_to_fit();
    ways.runs.shrink_to_fit();
    Ok((Block { factors: factors.into_iter().collect(), ways }, outbox))
}

impl Expansion<'_> {
    /// Starts on the next key with nothing in it.
    #[inline(always)]
    pub fn begin(&mut self) {
        self.writer.keys[..self.writer.search.plan.packing.width].fill(0);
        self.parties.clear();
        self.partners = 0;
    }

    /// Adds to the next key.
    #[inline(always)]
    pub fn mark(&mut self, unit: Unit, count: i64) {
        unit.add(&mut self.writer.keys, count);
    }

    /// Adds elements to the next key, and to those that are met.
    #[inline(always)]
    pub fn include(&mut self, party: Party) {
        let plan = &self.writer.search.plan;
        self.partners = self.partners.max(plan.moves.traits[party.kind as usize].partners);
        if party.count > 0 {
            self.mark(plan.homes[party.home][party.kind as usize], party.count.into());
            self.parties.push(party);
        }
    }

    /// The most others that an included kind needs. With fewer to come, a state leads nowhere.
    pub fn partners(&self) -> u64 {
        self.partners
    }

    /// Adds the ways for an element with the weight `w` to meet them, and then go to its `home` or leave.
    #[inline(always)]
    pub fn meet(&mut self, own: KindId, w: u32, home: Option<usize>) -> Result<()> {
        let path = Path { key: 0, spent: 0, times: 1, factor: 0, power: [w, 1] };
        self.writer.home = home;
        // Without counters there are no picks, and going through the parties is all the work.
        self.writer.steps += self.parties.len() as u64 / 2;
        self.encounter.each((own, home.is_none()), &self.parties, path, &mut self.writer)
    }
}

impl Writer<'_> {
    #[inline(always)]
    fn step(&mut self) -> Result<()> {
        self.steps += 1;
        if self.steps < STRETCH { Ok(()) } else { self.record() }
    }

    fn record(&mut self) -> Result<()> {
        let terms = self.ways.terms.len() - std::mem::replace(&mut self.recorded, self.ways.terms.len());
        self.search.record(std::mem::take(&mut self.steps), terms)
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
        let (from, width) = (from as usize, self.search.plan.packing.width);
        if self.keys.len() < from + 2 * width {
            self.keys.resize(from + 2 * width, 0);
        }
        for word in from..from + width {
            self.keys[word + width] = self.keys[word];
        }
        from + width
    }
}

impl Follower for Writer<'_> {
    type Path = Path;

    #[inline(always)]
    fn pick(&mut self, mut path: Path, Pick { kind, home, made, taken }: Pick, of: u32) -> Result<Path> {
        let (Search { plan, binomials, .. }, start) = (self.search, self.copy(path.key));
        let (key, home) = (&mut self.keys[start..], &plan.homes[home]);
        home[kind as usize].add(key, -i64::from(taken));
        home[made.next as usize].add(key, taken.into());
        path.key = start as u32;
        path.spent += if (made.next as usize) < plan.moves.live { 0 } else { taken };
        let k = taken.min(of - taken);
        match binomials.get(of, k).map(|ways| u64::from(ways) * u64::from(path.times)) {
            Some(times) if times <= MOST_TIMES.into() => path.times = times as u32,
            _ => path.factor = self.times(path.factor, Atom::Binomial { n: of, k }),
        }
        self.weigh(&mut path, made.weight, taken);
        self.step().map(|()| path)
    }

    #[inline(always)]
    fn finish(&mut self, mut path: Path, own: KindId, groups: &[Group]) -> Result<()> {
        let Search { plan, shards, .. } = self.search;
        for group in if plan.moves.weights.len() > 1 { groups } else { &[] } {
            if let Some(idle) = group.idle.filter(|_| group.left > 0) {
                self.weigh(&mut path, idle.weight, group.left);
            }
        }
        let (Path { key, spent, times, .. }, factor) = (path, self.whole_factor(&path));
        let is_symmetric = !plan.exchanges.is_empty();
        let start = if is_symmetric || self.home.is_some() { self.copy(key) } else { key as usize };
        if let Some(home) = self.home {
            plan.homes[home][own as usize].add(&mut self.keys[start..], 1);
        }
        if is_symmetric {
            normalise(&plan.exchanges, plan.packing, &mut self.keys[start..]);
        }
        let key = &self.keys[start..start + plan.packing.width];
        let slot = spent as usize * shards + shard(key, *shards);
        if self.outbox.len() <= slot {
            self.outbox.resize_with((spent as usize + 1) * shards, Vec::new);
        }
        key.iter().for_each(|&word| self.outbox[slot].push(word));
        self.ways.push(slot as u32, times, factor);
        Ok(())
    }
}
