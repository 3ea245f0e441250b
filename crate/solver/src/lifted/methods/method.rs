//! What the lifted engine asks of a way to sum over a cell graph.

use super::context::Context;
use crate::candidate::Attempt;
use crate::control::Control;
use crate::error::Result;
use crate::lifted::cells::{Atoms, Cells, Graph};
use crate::number::Arithmetic;
use crate::report::{Clique, Math};

/// One part of a sentence, under one case of its nullary predicates.
pub struct Input<'a, 'b> {
    pub atoms: &'b mut Atoms<'a>,
    pub cells: &'b mut Cells,
    /// The largest that each class will be.
    pub sizes: &'b [usize],
    pub restriction: Restriction,
}

/// Here `sizes` are those of the classes, and `runs` are several such in ascending order, which share work.
pub trait Method {
    /// It builds the graph that it wants, and fails with an obstacle if it does not apply.
    fn new(input: &mut Input) -> Attempt<Self>
    where
        Self: Sized;

    fn graph(&self) -> &Graph;

    /// It may spend the budget of `control` to find that out.
    fn cost(&mut self, sizes: &[usize], control: &Control) -> Attempt<Cost>;

    /// Does whatever all evaluations of these runs have in common.
    fn prepare(&mut self, _runs: &[Vec<usize>], _control: &Control) -> Attempt<()> {
        Ok(())
    }

    /// The numbers that one evaluation holds at once.
    fn footprint(&self, sizes: &[usize]) -> f64;

    /// Whether its value is a polynomial in the last of [`Atoms::cardinalities`].
    fn counts_edges(&self) -> bool {
        false
    }

    /// The sum for each run. Beside a counted order, that is for one order of the elements of each class.
    fn evaluate<A: Arithmetic>(&self, runs: &[Vec<usize>], context: &Context<A>) -> Result<Vec<A::Number>>
    where
        Self: Sized;

    /// What it does, in words that can be followed by "3 cells".
    fn summary(&self) -> &'static str;

    fn explain(&self, atoms: &Atoms) -> Result<Explanation>;
}

/// The work of a sum.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// Steps that are taken once, to find the states of a recursion.
    pub states: f64,
    /// Multiplications in each evaluation.
    pub products: f64,
    /// The factor by which both may be too high; 1 unless they are extrapolated.
    pub doubt: f64,
    /// The seconds of the trials that were just run to find this out.
    pub spent: f64,
}

impl Cost {
    pub fn of_products(products: f64) -> Self {
        Self { states: 0.0, products, doubt: 1.0, spent: 0.0 }
    }
}

/// A method as the cell graph view shows it.
#[derive(Default)]
pub struct Explanation {
    pub caption: String,
    pub formula: Math,
    /// Nothing if each cell is summed apart.
    pub cliques: Option<Vec<Clique>>,
    /// The terms that are left, as each optimisation is added.
    pub savings: Vec<(&'static str, f64)>,
}

impl Explanation {
    pub fn new(caption: impl Into<String>, text: &str, tex: &str) -> Self {
        Self { caption: caption.into(), formula: Math::new(text, tex), ..Self::default() }
    }
}

/// What tests and the benchmark can take away from the planner.
#[derive(Clone, Copy, Debug, Default)]
pub struct Restriction {
    /// The one method to use, by the name of its folder.
    pub method: Option<&'static str>,
    /// FastWFOMC's two optimisations.
    pub no_independent_sets: bool,
    pub no_cliques: bool,
}

/// The most elements that each class has in any of the `runs`.
pub fn largest(runs: &[Vec<usize>]) -> Vec<usize> {
    (0..runs[0].len()).map(|class| runs.iter().map(|sizes| sizes[class]).max().unwrap_or(0)).collect()
}
