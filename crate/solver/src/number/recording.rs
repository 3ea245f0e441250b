//! A sum that is run once on gates in place of numbers, and replayed from then on.
//!
//! That pays where finding each multiplication costs far more than doing it, and there are many
//! batches of primes to do it for.

use std::sync::{Mutex, MutexGuard, PoisonError};

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::{Arithmetic, Circuit, Erased, Meter, Node, Scalar, Sum};
use crate::control::Control;
use crate::error::Result;

#[derive(Default)]
pub struct Recording {
    circuit: Circuit,
    inputs: IndexSet<Scalar, FxBuildHasher>,
    values: Vec<Node>,
}

impl Recording {
    /// `sum` must not divide, as no gate has a reciprocal.
    pub fn of(sum: &impl Sum, control: &Control) -> Result<Self> {
        let (recorder, meter) = (Recorder::default(), Meter::new(control, "listing the products"));
        let values = meter.finish(Erased::run(&recorder, |gates| sum.evaluate(gates, &meter)))?;
        Ok(Self { values, ..std::mem::take(&mut *recorder.recording()) })
    }
}

impl Sum for Recording {
    fn evaluate<A: Arithmetic>(&self, a: &A, meter: &Meter) -> Result<Vec<A::Number>> {
        let inputs = self.inputs.iter().map(|scalar| a.scalar(scalar)).collect_vec();
        let gates = self.circuit.evaluate(&self.values, &inputs, a, meter, 1.0)?;
        Ok(self.values.iter().map(|&node| gates[node as usize].clone()).collect())
    }

    fn footprint(&self) -> f64 {
        self.circuit.gates() as f64
    }
}

#[derive(Default)]
struct Recorder(Mutex<Recording>);

impl Recorder {
    fn recording(&self) -> MutexGuard<'_, Recording> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Arithmetic for Recorder {
    type Number = Node;

    fn integer(&self, value: i64) -> Node {
        self.recording().circuit.integer(value)
    }

    fn scalar(&self, scalar: &Scalar) -> Node {
        if scalar.is_zero() || scalar.is_one() {
            return self.integer(scalar.is_one().into());
        }
        let mut recording = self.recording();
        let index = recording.inputs.insert_full(scalar.clone()).0;
        recording.circuit.input(index)
    }

    fn add(&self, a: &Node, b: &Node) -> Node {
        self.recording().circuit.sum(&[[*a, Circuit::ONE], [*b, Circuit::ONE]])
    }

    fn sub(&self, a: &Node, b: &Node) -> Node {
        self.add(a, &self.mul(b, &self.integer(-1)))
    }

    fn mul(&self, a: &Node, b: &Node) -> Node {
        self.recording().circuit.sum(&[[*a, *b]])
    }

    fn invert(&self, _: &Node) -> Option<Node> {
        None
    }

    fn is_zero(&self, a: &Node) -> bool {
        *a == Circuit::ZERO
    }
}
