//! Burnside's sum as a [`Sum`]: each branch is recorded once as a circuit, and replayed in each arithmetic.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::axioms;
use super::branch::{Branch, Edges};
use super::orbits::{Recorder, Setting, Sums};
use super::types::{Types, load};
use crate::candidate::Attempt;
use crate::control::Control;
use crate::error::Result;
use crate::lifted::passes::{Columns, Pass};
use crate::lifted::weight::{Valuation, Weight};
use crate::number::{Arithmetic, Balls, Circuit, Degree, Erased, Meter, Replay, Sum};

/// The circuit of one branch, whose values are its weight in each run.
pub struct BranchSum<'a> {
    pub branch: &'a Branch,
    pub passes: Vec<Pass>,
    pub replay: Replay,
    inputs: IndexSet<Weight, FxBuildHasher>,
    /// Those that it took to record.
    pub steps: u64,
}

impl<'a> BranchSum<'a> {
    /// `runs` has the size of each class in each run.
    pub fn new(branch: &'a Branch, passes: Vec<Pass>, runs: &[Vec<u64>], control: &Control) -> Attempt<Self> {
        let wanted = passes.iter().flat_map(|pass| pass.wanted.keys()).map(|&run| &runs[run]).collect_vec();
        let sizes = |class: usize| wanted.iter().map(|sizes| sizes[class]).sorted().dedup().collect_vec();
        let sizes = (0..branch.classes.len()).map(sizes).collect_vec();
        let degree = |index: usize| {
            let of =
                |pass: &Pass| match pass.kept.iter().zip(&pass.ring).find(|((kept, _), _)| *kept == index) {
                    Some((&(_, stride), &Degree::UpTo(degree))) => degree.saturating_mul(stride),
                    _ => u64::MAX,
                };
            passes.iter().map(of).fold(0, u64::max)
        };
        let largest = sizes.iter().map(|sizes| sizes.last().copied().unwrap_or(0));
        let capacity = largest.chain((0..branch.cardinalities.len()).map(degree)).collect_vec();

        let mut recorder = Recorder::new(branch, control);
        let setting = Setting { edges: Edges::Any, copies: 1 };
        let series = match &branch.axiom {
            Some(axiom) => axioms::sum(&mut recorder, axiom.kind, &capacity)?,
            None => Types { setting, capacity: &capacity, sizes: Some(&sizes), alternates: false }
                .sum(&mut recorder)?,
        };
        let (mut totals, nullary) = (Sums::default(), recorder.raised(&branch.weight, 1));
        for (histogram, &weight) in &series {
            recorder.add(
                &mut totals,
                load(branch, histogram)[..branch.classes.len()].to_vec(),
                [weight, Circuit::ONE],
            );
            recorder.spend(2, 0)?;
        }
        // Elements that stay are told apart, so their share 1/m! is taken back.
        let value = |sizes: &Vec<u64>| {
            let Some(&total) = totals.get(sizes) else { return Circuit::ZERO };
            let fixed = branch.classes.iter().zip(sizes).filter(|(class, _)| !class.is_moved);
            let factorials = fixed.map(|(_, &size)| recorder.circuit.factorial(size as usize)).collect_vec();
            factorials
                .into_iter()
                .chain([nullary])
                .fold(total, |product, factor| recorder.times(product, factor))
        };
        let values = runs.iter().map(value).collect_vec();
        let replay = Replay::new(&recorder.circuit, &values, control)?;
        Ok(Self { branch, passes, replay, inputs: recorder.inputs, steps: recorder.steps })
    }
}

/// Its values are, run by run, the count at each k or the whole histogram.
pub struct Recorded<'a> {
    pub branches: Vec<BranchSum<'a>>,
    /// The weights that the text gives.
    pub names: &'a [Weight],
    pub columns: Columns,
    pub runs: usize,
}

impl Recorded<'_> {
    fn passes(&self) -> impl Iterator<Item = (&BranchSum<'_>, &Pass)> {
        self.branches.iter().flat_map(|sum| sum.passes.iter().map(move |pass| (sum, pass)))
    }

    /// The weight of a branch in each run of a pass.
    fn sums<A: Arithmetic>(
        &self,
        sum: &BranchSum,
        pass: &Pass,
        a: &A,
        meter: &Meter,
    ) -> Result<Vec<A::Number>> {
        let (weights, share) =
            (Valuation::new(a, &pass.kept, self.names), 1.0 / self.passes().count() as f64);
        let values = sum.replay.evaluate(&|input| weights.of(&sum.inputs[input]), a, meter, share)?;
        Ok(pass.wanted.keys().map(|&run| values[run].clone()).collect())
    }
}

impl Sum for Recorded<'_> {
    fn evaluate<A: Arithmetic>(&self, a: &A, meter: &Meter) -> Result<Vec<A::Number>> {
        let mut values = vec![a.zero(); self.runs * self.columns.width];
        for (sum, pass) in self.passes() {
            let plain = || self.sums(sum, pass, a, meter);
            self.columns.add(
                &mut values,
                pass,
                a,
                meter,
                (&plain, &|ring: &Erased| self.sums(sum, pass, ring, meter)),
            )?;
        }
        Ok(values)
    }

    fn log2_bound(&self, meter: &Meter) -> Result<f64> {
        let mut largest = 0.0;
        for (sum, pass) in self.passes() {
            largest =
                pass.cauchy_bound(&|balls: &Balls| self.sums(sum, pass, balls, meter), meter)?.max(largest);
        }
        Ok(largest + (self.passes().count() as f64 + 1.0).log2())
    }

    fn footprint(&self) -> f64 {
        let held = self.passes().map(|(sum, pass)| (4 + sum.replay.footprint()) as f64 * pass.length());
        held.fold(0.0, f64::max) + self.runs as f64 * self.columns.width as f64
    }
}
