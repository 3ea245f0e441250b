//! A recursion, recorded once and replayed in each arithmetic.
//!
//! Finding a recursion's states takes hashing and branching; replaying it takes only multiplications.

use rustc_hash::FxHashMap;

use super::arithmetic::reciprocals;
use super::{Arithmetic, Meter};
use crate::control::Control;
use crate::error::Result;
use crate::tuning::STRIDE;

/// A gate's place in its circuit.
pub type Node = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Gate {
    Integer(i64),
    Reciprocal(u32),
    /// The caller's number with this index.
    Input(u32),
    Power(Node, u64),
    /// The sum of the products in this range of the circuit's list.
    Sum(u32, u32),
}

impl Gate {
    #[inline(always)]
    fn value<A: Arithmetic>(
        self,
        products: &[[Node; 2]],
        values: &[A::Number],
        reciprocals: &[A::Number],
        input: &dyn Fn(usize) -> A::Number,
        arithmetic: &A,
    ) -> A::Number {
        match self {
            Self::Integer(value) => arithmetic.integer(value),
            Self::Reciprocal(k) => reciprocals[k as usize].clone(),
            Self::Input(index) => input(index as usize),
            Self::Power(base, exponent) => arithmetic.power(&values[base as usize], exponent),
            Self::Sum(start, end) => arithmetic.dot_gathered(values, &products[start as usize..end as usize]),
        }
    }
}

/// An arithmetic circuit in which every gate comes after those that it reads.
#[derive(Clone, Debug)]
pub struct Circuit {
    gates: Vec<Gate>,
    products: Vec<[Node; 2]>,
    known_gates: FxHashMap<Gate, Node>,
    known_products: FxHashMap<[Node; 2], Node>,
    /// k! and 1/k!.
    factorials: Vec<[Node; 2]>,
    largest_reciprocal: u32,
}

impl Default for Circuit {
    fn default() -> Self {
        let gates = vec![Gate::Integer(0), Gate::Integer(1)];
        let known_gates = gates.iter().copied().zip(0..).collect();
        let (factorials, (products, known_products)) = (vec![[Self::ONE; 2]], Default::default());
        Self { gates, products, known_gates, known_products, factorials, largest_reciprocal: 0 }
    }
}

impl Circuit {
    pub const ZERO: Node = 0;
    pub const ONE: Node = 1;

    pub fn gates(&self) -> usize {
        self.gates.len()
    }

    /// The number of multiplications in one replay, roughly.
    pub fn size(&self) -> usize {
        self.gates.len() + self.products.len()
    }

    pub fn bytes(&self) -> usize {
        let known = self.known_gates.len() + self.known_products.len();
        16 * self.gates.len() + 8 * self.products.len() + 24 * known
    }

    fn shared(&mut self, gate: Gate) -> Node {
        *self.known_gates.entry(gate).or_insert_with(|| {
            self.gates.push(gate);
            (self.gates.len() - 1) as Node
        })
    }

    pub fn integer(&mut self, value: i64) -> Node {
        self.shared(Gate::Integer(value))
    }

    pub fn input(&mut self, index: usize) -> Node {
        self.shared(Gate::Input(index as u32))
    }

    pub fn reciprocal(&mut self, k: u32) -> Node {
        self.largest_reciprocal = self.largest_reciprocal.max(k);
        if k == 1 { Self::ONE } else { self.shared(Gate::Reciprocal(k)) }
    }

    pub fn power(&mut self, base: Node, exponent: u64) -> Node {
        match (base, exponent) {
            (_, 0) => Self::ONE,
            (Self::ZERO | Self::ONE, _) | (_, 1) => base,
            _ => self.shared(Gate::Power(base, exponent)),
        }
    }

    /// A product that is likely to be wanted again.
    pub fn product(&mut self, a: Node, b: Node) -> Node {
        let pair = [a.min(b), a.max(b)];
        match pair {
            [Self::ZERO, _] => Self::ZERO,
            [Self::ONE, other] => other,
            _ => self.known_products.get(&pair).copied().unwrap_or_else(|| {
                let node = self.sum(&[pair]);
                self.known_products.insert(pair, node);
                node
            }),
        }
    }

    /// The sum of these products.
    pub fn sum(&mut self, products: &[[Node; 2]]) -> Node {
        let start = self.products.len();
        self.products.extend(products.iter().filter(|pair| !pair.contains(&Self::ZERO)));
        match self.products[start..] {
            [] => Self::ZERO,
            [[Self::ONE, other] | [other, Self::ONE]] => {
                self.products.pop();
                other
            }
            _ => {
                self.gates.push(Gate::Sum(start as u32, self.products.len() as u32));
                (self.gates.len() - 1) as Node
            }
        }
    }

    pub fn factorial(&mut self, n: usize) -> Node {
        for k in self.factorials.len()..=n {
            let factors = [self.integer(k as i64), self.reciprocal(k as u32)];
            let next = [0, 1].map(|side| self.sum(&[[self.factorials[k - 1][side], factors[side]]]));
            self.factorials.push(next);
        }
        self.factorials[n][0]
    }

    /// Π `bases[i]`^`counts[i]` / `counts[i]`!.
    pub fn exponential_term(&mut self, bases: &[Node], counts: &[u32]) -> Node {
        let present = bases.iter().zip(counts).filter(|(_, count)| **count > 0);
        present.fold(Self::ONE, |product, (&base, &count)| {
            let (power, _) = (self.power(base, count.into()), self.factorial(count as usize));
            let factor = self.product(power, self.factorials[count as usize][1]);
            self.sum(&[[product, factor]])
        })
    }

    /// The value of every gate up to the last that is `wanted`. It counts for `share` of the meter.
    pub fn evaluate<A: Arithmetic>(
        &self,
        wanted: &[Node],
        inputs: &[A::Number],
        arithmetic: &A,
        meter: &Meter,
        share: f64,
    ) -> Result<Vec<A::Number>> {
        let gates = &self.gates[..=*wanted.iter().max().unwrap_or(&0) as usize];
        let reciprocals = reciprocals(arithmetic, self.largest_reciprocal as usize);
        let input = |index: usize| inputs[index].clone();
        let mut values = Vec::with_capacity(gates.len());
        for stretch in gates.chunks(2048) {
            for gate in stretch {
                values.push(gate.value(&self.products, &values, &reciprocals, &input, arithmetic));
            }
            meter.advance(share * stretch.len() as f64 / gates.len() as f64)?;
        }
        Ok(values)
    }
}

/// The gates that some values depend on. Each puts its value in a *register*, which is used again after the
/// last gate that reads it, so a long circuit can be run on long polynomials.
#[derive(Default)]
pub struct Replay {
    /// Each reads registers in place of nodes, and comes with its own.
    gates: Vec<(Gate, u32)>,
    products: Vec<[u32; 2]>,
    wanted: Vec<u32>,
    registers: usize,
    largest_reciprocal: u32,
}

impl Replay {
    pub fn new(circuit: &Circuit, wanted: &[Node], control: &Control) -> Result<Self> {
        let mut replay = Self { largest_reciprocal: circuit.largest_reciprocal, ..Self::default() };
        let mut registers = Registers { held: vec![None; circuit.gates.len()], ..Registers::default() };
        replay.wanted = wanted.iter().map(|&node| registers.of(node)).collect();
        for step in control.polled(circuit.gates.iter().enumerate().rev(), STRIDE) {
            let (node, &gate) = step?;
            let Some(register) = registers.held[node] else { continue };
            registers.free.push(register);
            let gate = match gate {
                Gate::Power(base, exponent) => Gate::Power(registers.of(base), exponent),
                Gate::Sum(start, end) => {
                    let (first, products) =
                        (replay.products.len(), &circuit.products[start as usize..end as usize]);
                    replay.products.extend(products.iter().map(|pair| pair.map(|node| registers.of(node))));
                    Gate::Sum(first as u32, replay.products.len() as u32)
                }
                leaf => leaf,
            };
            replay.gates.push((gate, register));
        }
        replay.gates.reverse();
        Ok(Self { registers: registers.count as usize, ..replay })
    }

    /// The number of multiplications, roughly.
    pub fn size(&self) -> usize {
        self.gates.len() + self.products.len()
    }

    /// The numbers that it holds at once.
    pub fn footprint(&self) -> usize {
        self.registers + 3 * self.largest_reciprocal as usize
    }

    /// The wanted values. It counts for `share` of the meter.
    pub fn evaluate<A: Arithmetic>(
        &self,
        input: &dyn Fn(usize) -> A::Number,
        a: &A,
        meter: &Meter,
        share: f64,
    ) -> Result<Vec<A::Number>> {
        let reciprocals = reciprocals(a, self.largest_reciprocal as usize);
        let mut values = vec![a.zero(); self.registers];
        for stretch in self.gates.chunks(STRIDE) {
            for &(gate, register) in stretch {
                values[register as usize] = gate.value(&self.products, &values, &reciprocals, input, a);
            }
            meter.advance(share * stretch.len() as f64 / self.gates.len() as f64)?;
        }
        Ok(self.wanted.iter().map(|&register| values[register as usize].clone()).collect())
    }
}

/// They are given out from the last gate to the first.
#[derive(Default)]
struct Registers {
    /// That of each node which a later gate reads.
    held: Vec<Option<u32>>,
    free: Vec<u32>,
    count: u32,
}

impl Registers {
    fn of(&mut self, node: Node) -> u32 {
        *self.held[node as usize].get_or_insert_with(|| {
            self.free.pop().unwrap_or_else(|| {
                self.count += 1;
                self.count - 1
            })
        })
    }
}
