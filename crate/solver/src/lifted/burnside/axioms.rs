//! Graph axioms up to isomorphism: Robinson, "Counting Unlabeled Acyclic Digraphs".
//!
//! The recurrences of the labelled case hold for cycles in place of elements. In a product of two series, each
//! term also has the weight of the orbits across its two sets of cycles.
//!
//! - Connected: log Z, where Z is all graphs. That leaves the graphs whose components are one orbit, so those
//!   with k > 1 copies of a connected graph are subtracted.
//! - Tree: grown from its root, if every non-edge weighs the same. Or else connected with n − 1 edges, which a
//!   variable counts.
//! - Forest, equivalence, components: exp of the orbits of trees, of blocks, or of connected graphs.
//! - Acyclic: 1/S, where S is the sets of sources, with a sign for each cycle, and edges only leave them.
//! - Strongly connected: likewise −log(1/Z), less the orbits of k > 1 strong components.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::branch::{Edges, Load, fit};
use super::orbits::{Cycle, Orbits, Recorder, Setting};
use super::trees::Trees;
use super::types::{Histogram, Series, Types, group_and_length, lengthened, load};
use crate::candidate::Attempt;
use crate::logic::AxiomKind::{self, *};
use crate::number::{Circuit, Node};

/// The structures that obey an axiom of this `kind`, with their components marked, up to the `capacity`.
pub fn sum(recorder: &mut Recorder, kind: Option<AxiomKind>, capacity: &[u64]) -> Attempt<Series> {
    let branch = recorder.branch;
    let whole = Level { copies: 1, capacity: capacity.into() };
    if kind == Some(Acyclic) && branch.axiom.as_ref().is_some_and(|axiom| axiom.roots.is_empty()) {
        return whole.acyclic(recorder);
    }
    let moved = branch.classes.iter().zip(capacity).filter(|(class, _)| class.is_moved);
    let most = moved.map(|(_, &size)| size as u32).fold(1, u32::max);
    // The connected structures, by the number of their copies.
    let mut connected = FxHashMap::<u32, Series>::default();
    let is_connected = matches!(kind, Some(Connected | Tree | StronglyConnected));
    let (mut orbits, mut trees) = (Series::default(), branch.grows_trees.then(Trees::default));
    recorder.spend(most.into(), 200 * u64::from(most))?;
    for copies in (1..=most).rev() {
        let is_kept =
            |index: usize| copies == 1 || branch.classes.get(index).is_none_or(|class| class.is_moved);
        let share = |(index, all): (usize, &u64)| if is_kept(index) { all / u64::from(copies) } else { 0 };
        let level = Level { copies, capacity: capacity.iter().enumerate().map(share).collect() };
        let series = match &mut trees {
            Some(trees) => trees.sum(recorder, copies, &level.capacity)?,
            None => {
                let mut series = level.single_orbits(recorder, kind)?;
                for k in (2..=most / copies).filter(|_| kind != Some(Equivalence)) {
                    level.add_orbits(recorder, &mut series, &connected[&(k * copies)], k, -1)?;
                }
                series
            }
        };
        if copies == 1 || !is_connected {
            let marked = level.marked(recorder, &series)?;
            whole.add_orbits(recorder, &mut orbits, &marked, copies, 1)?;
        }
        connected.insert(copies, series);
    }
    if is_connected { Ok(orbits) } else { whole.exponential(recorder, &orbits) }
}

/// The series in which each structure stands for so many `copies`.
struct Level {
    copies: u32,
    capacity: Load,
}

/// What the terms of a series are multiplied by, given their number of elements.
type Scale<'a> = &'a dyn Fn(&mut Circuit, u32) -> Node;

fn negated(circuit: &mut Circuit, elements: u32) -> Node {
    circuit.integer(if elements == 0 { 0 } else { -1 })
}

fn times_elements(circuit: &mut Circuit, elements: u32) -> Node {
    circuit.integer(elements.into())
}

fn over_elements(circuit: &mut Circuit, elements: u32) -> Node {
    circuit.reciprocal(elements.max(1))
}

fn unchanged(_: &mut Circuit, _: u32) -> Node {
    Circuit::ONE
}

fn one() -> Series {
    Series::from_iter([(Histogram::default(), Circuit::ONE)])
}

fn elements(recorder: &Recorder, histogram: &Histogram) -> u32 {
    histogram.entries().iter().map(|&[item, count]| group_and_length(recorder.branch, item).1 * count).sum()
}

fn scaled(recorder: &mut Recorder, series: &Series, scale: Scale) -> Attempt<Series> {
    let mut result = Series::default();
    for (histogram, &weight) in series {
        let elements = elements(recorder, histogram);
        let factor = scale(&mut recorder.circuit, elements);
        recorder.add(&mut result, histogram.clone(), [weight, factor]);
        recorder.spend(2, 0)?;
    }
    Ok(result)
}

/// A cycle that an item of a histogram stands for, made `k` times as long.
fn cycle(recorder: &mut Recorder, item: u32, k: u32) -> Cycle {
    let (group, length) = group_and_length(recorder.branch, item);
    recorder.cycle(recorder.branch.groups[group].cell, k * length)
}

impl Level {
    fn setting(&self, edges: Edges) -> Setting {
        Setting { edges, copies: self.copies }
    }

    fn all(&self, recorder: &mut Recorder, edges: Edges, alternates: bool) -> Attempt<Series> {
        Types { setting: self.setting(edges), capacity: &self.capacity, sizes: None, alternates }
            .sum(recorder)
    }

    fn acyclic(&self, recorder: &mut Recorder) -> Attempt<Series> {
        let sources = self.all(recorder, Edges::None, true)?;
        self.quotient(recorder, &one(), &sources, Edges::Forward)
    }

    /// The structures whose components are one orbit; or, for an equivalence, that are one block.
    fn single_orbits(&self, recorder: &mut Recorder, kind: Option<AxiomKind>) -> Attempt<Series> {
        let mut all = match kind {
            Some(Acyclic) => self.acyclic(recorder)?,
            Some(Equivalence) => self.all(recorder, Edges::Some, false)?,
            _ => self.all(recorder, Edges::Any, false)?,
        };
        match kind {
            Some(Equivalence) => {
                all.swap_remove(&Histogram::default());
                Ok(all)
            }
            Some(StronglyConnected) => {
                let sources = self.quotient(recorder, &one(), &all, Edges::Forward)?;
                let logarithm = self.logarithm(recorder, &sources)?;
                scaled(recorder, &logarithm, &negated)
            }
            _ => self.logarithm(recorder, &all),
        }
    }

    /// From D(log Z) = DZ / Z, where D multiplies each term by its number of elements.
    fn logarithm(&self, recorder: &mut Recorder, series: &Series) -> Attempt<Series> {
        let derivative = scaled(recorder, series, &times_elements)?;
        let quotient = self.quotient(recorder, &derivative, series, Edges::None)?;
        scaled(recorder, &quotient, &over_elements)
    }

    /// From D(exp C) = exp C · DC.
    fn exponential(&self, recorder: &mut Recorder, series: &Series) -> Attempt<Series> {
        let derivative = scaled(recorder, series, &times_elements)?;
        self.solve(recorder, &one(), &derivative, Edges::None, &over_elements)
    }

    /// The `divisor` has the constant term 1.
    fn quotient(
        &self,
        recorder: &mut Recorder,
        series: &Series,
        divisor: &Series,
        edges: Edges,
    ) -> Attempt<Series> {
        let rest = scaled(recorder, divisor, &negated)?;
        self.solve(recorder, series, &rest, edges, &unchanged)
    }

    /// X = `scale`(`start` + X · `step`), where `step` has no constant term, and such `edges` join X to it.
    fn solve(
        &self,
        recorder: &mut Recorder,
        start: &Series,
        step: &Series,
        edges: Edges,
        scale: Scale,
    ) -> Attempt<Series> {
        let (branch, setting) = (recorder.branch, self.setting(edges));
        let most = self.capacity[..branch.classes.len()].iter().sum::<u64>() as usize;
        let (mut layers, mut steps) = (vec![Series::default(); most + 1], vec![Vec::new(); most + 1]);
        for (histogram, &weight) in start {
            layers[elements(recorder, histogram) as usize].insert(histogram.clone(), weight);
        }
        for (histogram, &weight) in step {
            steps[elements(recorder, histogram) as usize].push((histogram, load(branch, histogram), weight));
        }
        let mut solution = Series::default();
        for size in 0..=most {
            let layer = scaled(recorder, &std::mem::take(&mut layers[size]), scale)?;
            for (first, &weight) in &layer {
                let (used, mut across) = (load(branch, first), FxHashMap::default());
                for (layer, steps) in layers[size..].iter_mut().zip(&steps) {
                    for (second, load, factor) in steps {
                        recorder.spend(2 + second.entries().len() as u64 / 2, 0)?;
                        if !fit(&used, load, &self.capacity) {
                            continue;
                        }
                        let mut weight = weight;
                        for &[item, count] in second.entries() {
                            let each = *across
                                .entry(item)
                                .or_insert_with(|| Self::across(recorder, setting, first, item));
                            let all = recorder.circuit.power(each, count.into());
                            weight = recorder.times(weight, all);
                        }
                        let known = layer.len();
                        recorder.add(layer, first.with(second.entries()), [weight, *factor]);
                        recorder.bytes += (4 * size_of::<Histogram>() * (layer.len() - known)) as u64;
                    }
                }
                recorder.spend(1 + (most - size) as u64 / 16, 0)?;
            }
            solution.extend(layer);
        }
        Ok(solution)
    }

    /// The weight of the orbits across the cycles of `histogram` and one more.
    fn across(recorder: &mut Recorder, setting: Setting, histogram: &Histogram, item: u32) -> Node {
        let (second, mut product) = (cycle(recorder, item, 1), Circuit::ONE);
        for &[item, count] in histogram.entries() {
            let first = cycle(recorder, item, 1);
            let each = recorder.weight(setting.across(recorder.branch, first, second));
            let all = recorder.circuit.power(each, count.into());
            product = recorder.circuit.product(product, all);
            recorder.steps += 2;
        }
        product
    }

    /// Each of the `connected` structures times the weight of its root, and of its other elements.
    fn marked(&self, recorder: &mut Recorder, connected: &Series) -> Attempt<Series> {
        let branch = recorder.branch;
        let [other, root] = branch.roots.each_ref().map(|weight| recorder.raised(weight, self.copies.into()));
        let mut marked = Series::default();
        for (histogram, &weight) in connected {
            let (group, _) = group_and_length(branch, histogram.entries()[0][0]);
            let others = recorder.circuit.power(other, (elements(recorder, histogram) - 1).into());
            let mark = if branch.groups[group].has_nodes {
                recorder.circuit.product(root, others)
            } else {
                Circuit::ONE
            };
            recorder.add(&mut marked, histogram.clone(), [weight, mark]);
            recorder.spend(2, 0)?;
        }
        Ok(marked)
    }

    /// Adds the orbits of `k` copies of each of the `connected` structures to `series`, with this `sign`.
    fn add_orbits(
        &self,
        recorder: &mut Recorder,
        series: &mut Series,
        connected: &Series,
        k: u32,
        sign: i64,
    ) -> Attempt<()> {
        let (branch, apart) = (recorder.branch, self.setting(Edges::None));
        let (sign, share) = (recorder.circuit.integer(sign), recorder.circuit.reciprocal(k));
        let share = recorder.circuit.product(sign, share);
        for (histogram, &weight) in connected {
            // A cycle of the whole runs through all copies. These are its orbits of pairs in different copies.
            let mut between = Vec::new();
            for (index, &[item, count]) in histogram.entries().iter().enumerate() {
                let (own, count) = (cycle(recorder, item, k), u64::from(count));
                let differences = own.length - own.length / k;
                between.push((Orbits { count: differences / 2, ..apart.along(branch, own) }, count));
                between.push((Orbits { count: differences % 2, ..apart.opposite(branch, own) }, count));
                for (place, &[item, others]) in histogram.entries()[index..].iter().enumerate() {
                    let all = apart.across(branch, own, cycle(recorder, item, k));
                    let pairs = if place == 0 { count * (count - 1) / 2 } else { count * u64::from(others) };
                    between.push((Orbits { count: all.count - all.count / k, ..all }, pairs));
                }
            }
            recorder.spend(2 * between.len() as u64, 0)?;
            let factors =
                between.into_iter().map(|(orbits, times)| (recorder.weight(orbits), times)).collect_vec();
            let factor = factors.into_iter().fold(share, |product, (each, times)| {
                let all = recorder.circuit.power(each, times);
                recorder.times(product, all)
            });
            recorder.add(series, lengthened(branch, histogram, k), [weight, factor]);
        }
        Ok(())
    }
}
