//! Tree decompositions, found by eliminating one vertex at a time.
//!
//! Eliminating a vertex joins its remaining neighbours into a clique; with them it forms a bag.
//! Min-fill takes the vertex that adds the fewest edges. It does badly on grids, so sweeps are tried too.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::control::Control;
use crate::error::Result;
use crate::ground::Lists;
use crate::tuning::{self, DECOMPOSITION_STEPS, LARGEST_BAG, STRIDE};

/// The primal graph: variables are neighbours if some function mentions both.
pub struct Graph {
    scopes: Lists<u32>,
    /// The binary logarithm of each vertex's number of values.
    bits: Vec<f64>,
    /// Vertices that must go before all others.
    early: Vec<bool>,
    patience: u64,
}

/// What is left of a graph during an elimination.
struct Edges {
    neighbours: Vec<FxHashSet<u32>>,
    /// A buffer, which is all false between two eliminations.
    is_changed: Vec<bool>,
    /// Whether some scope was too large to be written as a clique.
    is_partial: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Decomposition {
    /// The vertices in the order of their elimination. Those that are missing form one last bag.
    pub order: Vec<u32>,
    /// The neighbours that each of those had left.
    separators: Lists<u32>,
    vertices: usize,
    /// The binary logarithm of the number of entries in the largest bag.
    pub width: f64,
    /// The number of entries in all bags; infinite if the elimination was given up.
    pub cost: f64,
    /// The steps that were taken to find it.
    pub steps: u64,
}

impl Graph {
    pub fn new(bits: Vec<f64>, early: Vec<bool>, scopes: impl Iterator<Item = impl AsRef<[u32]>>) -> Self {
        let scopes = scopes.map(|scope| SmallVec::<[u32; 6]>::from(scope.as_ref())).collect();
        Self { scopes, bits, early, patience: DECOMPOSITION_STEPS }
    }

    fn edges(&self, control: &Control) -> Result<Edges> {
        let mut neighbours = vec![FxHashSet::default(); self.bits.len()];
        let (mut room, mut is_partial) =
            (DECOMPOSITION_STEPS.min((control.memory() / tuning::EDGE_BYTES) as u64) as i64, false);
        for scope in control.polled(self.scopes.iter(), tuning::SHORT_STRIDE) {
            let scope = scope?;
            let is_cut = scope.len() > LARGEST_BAG || room < 0;
            is_partial |= is_cut;
            for (i, &a) in scope.iter().enumerate() {
                for &b in scope[i + 1..].iter().take(if is_cut { 1 } else { scope.len() }) {
                    neighbours[a as usize].insert(b);
                    neighbours[b as usize].insert(a);
                    room -= 2;
                }
            }
        }
        Ok(Edges { neighbours, is_changed: vec![false; self.bits.len()], is_partial })
    }

    /// The same graph, on which an attempt gives up after this many steps at the latest.
    pub fn within(self, steps: u64) -> Self {
        Self { patience: steps.min(DECOMPOSITION_STEPS), ..self }
    }

    /// The best of several attempts. It keeps trying while that costs little beside using the result.
    pub fn decompose(&self, effort: u64, control: &Control) -> Result<Decomposition> {
        let (mut random, mut steps, edges) = (Pcg32::seed_from_u64(0), 0, self.edges(control)?);
        let mut best = self.eliminate(&edges, &mut steps, control, |v, fill| (fill, v))?;
        for attempt in 1..tuning::DECOMPOSITION_ATTEMPTS {
            if steps as f64 > best.cost / 8.0 || steps > effort {
                break;
            }
            let rank: Vec<u32> = match attempt {
                1 => edges.sweep(edges.sweep(0).iter().position_max().unwrap_or(0)),
                2 => (0..self.bits.len() as u32).collect(),
                _ => self.bits.iter().map(|_| random.random()).collect(),
            };
            let next = self.eliminate(&edges, &mut steps, control, |v, fill| match attempt {
                1 | 2 => (fill.min(1), rank[v as usize]),
                // Half of the attempts also blur the fill, by up to a quarter.
                _ if attempt % 2 == 0 => (fill * (768 + u64::from(rank[v as usize] & 255)), rank[v as usize]),
                _ => (fill, rank[v as usize]),
            })?;
            if (next.cost, next.width) < (best.cost, best.width) {
                best = next;
            }
        }
        Ok(Decomposition { steps, ..best })
    }

    /// Always takes the vertex of least `priority`, which is given its fill.
    fn eliminate(
        &self,
        edges: &Edges,
        steps: &mut u64,
        control: &Control,
        priority: impl Fn(u32, u64) -> (u64, u32),
    ) -> Result<Decomposition> {
        let neighbours = control.polled(&edges.neighbours, STRIDE).map_ok(Clone::clone).try_collect()?;
        control.check()?;
        let mut graph = Edges { neighbours, is_changed: edges.is_changed.clone(), ..*edges };
        let vertices = self.bits.len();
        let mut found = Decomposition { vertices, ..Decomposition::default() };
        let limit = *steps + self.patience.min(control.memory() as u64 / 8) + 64 * vertices as u64;
        let mut fills = Vec::with_capacity(vertices);
        for v in control.polled(0..vertices as u32, tuning::SHORT_STRIDE) {
            let v = v?;
            if *steps > limit {
                return Ok(found.given_up());
            }
            let links =
                graph.neighbours[v as usize].iter().map(|&u| graph.common(v, u, steps).count() as u64);
            fills.push((graph.degree(v) * graph.degree(v).saturating_sub(1) - links.sum::<u64>()) / 2);
        }
        let early = &self.early;
        let key = |v: u32, fills: &[u64]| Reverse((!early[v as usize], priority(v, fills[v as usize]), v));
        let mut queue: BinaryHeap<_> = (0..vertices as u32).map(|v| key(v, &fills)).collect();
        let mut is_gone = vec![false; vertices];
        for step in control.polled(0u64.., STRIDE / 4) {
            let Some(entry @ Reverse((_, _, v))) = step.map(|_| queue.pop())? else { break };
            if is_gone[v as usize] || entry != key(v, &fills) {
                continue;
            }
            if graph.degree(v) > LARGEST_BAG as u64 || *steps > limit {
                return Ok(found.given_up());
            }
            if graph.degree(v) > 16 {
                control.check()?;
            }
            let separator = graph.neighbours[v as usize].iter().copied().sorted_unstable().collect_vec();
            let changed = graph.remove(v, &separator, &mut fills, steps);
            is_gone[v as usize] = true;
            queue.extend(changed.into_iter().map(|u| key(u, &fills)));
            let bits: f64 = separator.iter().chain([&v]).map(|&u| self.bits[u as usize]).sum();
            (found.width, found.cost) = (found.width.max(bits), found.cost + bits.exp2());
            found.order.push(v);
            found.separators.push(separator);
        }
        Ok(if graph.is_partial { found.given_up() } else { found })
    }
}

impl Edges {
    /// The rank of each vertex in a breadth-first search.
    fn sweep(&self, start: usize) -> Vec<u32> {
        let mut rank = vec![u32::MAX; self.neighbours.len()];
        let (mut queue, mut next) = (VecDeque::from([start as u32]), 0);
        rank[start] = 0;
        while let Some(vertex) = queue.pop_front() {
            for &neighbour in self.neighbours[vertex as usize].iter().sorted_unstable() {
                if rank[neighbour as usize] == u32::MAX {
                    next += 1;
                    rank[neighbour as usize] = next;
                    queue.push_back(neighbour);
                }
            }
        }
        rank
    }

    fn common(&self, a: u32, b: u32, steps: &mut u64) -> impl Iterator<Item = u32> + use<'_> {
        let (a, b) = (&self.neighbours[a as usize], &self.neighbours[b as usize]);
        *steps += 1 + a.len().min(b.len()) as u64;
        a.intersection(b).copied()
    }

    fn degree(&self, vertex: u32) -> u64 {
        self.neighbours[vertex as usize].len() as u64
    }

    /// Eliminates `vertex`, keeps every fill up to date, and returns the vertices whose fill may differ.
    fn remove(&mut self, vertex: u32, separator: &[u32], fills: &mut [u64], steps: &mut u64) -> Vec<u32> {
        let mut changed = separator.to_vec();
        *steps += 16 + (separator.len() * separator.len()) as u64 / 2;
        for (&a, &b) in separator.iter().tuple_combinations() {
            if self.neighbours[a as usize].contains(&b) {
                continue;
            }
            let before = changed.len();
            changed.extend(self.common(a, b, steps));
            changed[before..].iter().for_each(|&c| fills[c as usize] -= 1);
            for (end, other) in [(a, b), (b, a)] {
                fills[end as usize] += self.degree(end) - (changed.len() - before) as u64;
                self.neighbours[end as usize].insert(other);
            }
        }
        for &a in separator {
            fills[a as usize] -= self.degree(a) - separator.len() as u64;
            self.neighbours[a as usize].remove(&vertex);
        }
        changed.retain(|&v| !std::mem::replace(&mut self.is_changed[v as usize], true));
        changed.iter().for_each(|&v| self.is_changed[v as usize] = false);
        changed
    }
}

impl Decomposition {
    fn given_up(self) -> Self {
        let width = self.width.max((self.vertices - self.order.len()) as f64).max(LARGEST_BAG as f64);
        Self { width, cost: f64::INFINITY, ..self }
    }

    /// For each vertex, how many bags lie between the middle of the tree and the nearest that holds it.
    /// Branching on the middle first splits the problem into halves (Korhonen and Järvisalo,
    /// "Integrating Tree Decompositions into Decision Heuristics of Propositional Model Counters").
    pub fn depths(&self, control: &Control) -> Result<Vec<u32>> {
        let last = self.order.len();
        let mut bag_of = vec![last; self.vertices];
        self.order.iter().enumerate().for_each(|(bag, &v)| bag_of[v as usize] = bag);
        let parent =
            |bag: usize| self.separators[bag].iter().map(|&v| bag_of[v as usize]).min().unwrap_or(last);
        let mut below = vec![1; last + 1];
        (0..last).for_each(|bag| below[parent(bag)] += below[bag]);
        let middle = (0..last).find(|&bag| 2 * below[bag] > self.vertices).unwrap_or(last);

        let edges = (0..last).flat_map(|bag| [(bag, parent(bag)), (parent(bag), bag)]);
        let adjacent = Lists::grouped(last + 1, edges);
        let mut depths = vec![u32::MAX; self.vertices];
        let mut pending = vec![(middle, middle, 0)];
        for step in control.polled(0u64.., STRIDE) {
            let Some((bag, from, depth)) = step.map(|_| pending.pop())? else { break };
            let members = match self.order.get(bag) {
                Some(&v) => self.separators[bag].iter().chain([&v]).map(|&v| v as usize).collect_vec(),
                None => (0..self.vertices).filter(|&v| bag_of[v] == last).collect(),
            };
            let new = members.into_iter().filter(|&v| depths[v] == u32::MAX).collect_vec();
            new.iter().for_each(|&v| depths[v] = depth);
            let onward = adjacent[bag].iter().filter(|&&next| next != from);
            pending.extend(onward.map(|&next| (next, bag, depth + u32::from(!new.is_empty()))));
        }
        Ok(depths)
    }
}
