//! Compiling a part: a cell graph for each case of its nullary predicates, and the best way to sum it.

use itertools::Itertools;
use num_bigint::BigUint;

use super::cells::{Atoms, Cells, Counter, Graph, Meaning, Placing, Setting, Sides, mixed_patterns};
use super::method::choose;
use super::normal::{NormalForm, Part};
use super::sums::fast::Optimisations;
use super::sums::recursion::Structure;
use super::sums::{Method, pairs};
use super::tallies::{Tallied, atom_weights};
use super::weight::Weight;
use crate::control::Control;
use crate::error::{Diagnostic, Error, Result};
use crate::limits;
use crate::logic::{Order, PredicateId};

/// How a problem is to be compiled.
#[derive(Clone, Copy)]
pub struct Recipe<'a> {
    pub setting: Setting<'a>,
    /// The steps that finding a part's cells may take.
    pub budget: u64,
    /// With any of these off, FastWFOMC is used wherever it applies.
    pub optimisations: Optimisations,
}

pub struct Compiled {
    pub part: Part,
    /// The part's constraints, and then one on edges for the sums that need it.
    pub tallies: Vec<Tallied>,
    pub branches: Vec<Branch>,
    pub is_ordered: bool,
    /// What each [`Named`](super::weight::Variable::Named) weight stands for.
    pub definitions: Vec<Weight>,
    /// The weight of an atom on three or more different elements, which nothing constrains.
    pub unconstrained: Vec<(PredicateId, Weight)>,
    /// What each atom of a case means.
    pub meanings: Vec<Meaning>,
}

pub struct Branch {
    pub cells: Cells,
    /// The weight of the nullary atoms.
    pub factor: Weight,
    /// For each tally in use: whether its constraint must hold or fail, and its stride.
    pub tallies: Vec<(bool, u64)>,
    pub graph: Graph,
    pub method: Method,
    /// The whole graph, if it is to be shown and the method has no use for it.
    pub shown: Option<Graph>,
}

impl Compiled {
    pub fn new(form: &NormalForm, part: Part, recipe: Recipe, control: &Control) -> Result<Self> {
        if part.classes.len() > limits::CELLS {
            return Err(Error::input("the sentence tells too many named elements apart"));
        }
        let sizes = recipe.setting.sizes;
        let structure = structure(form, &part, sizes)?;
        let tallies: Vec<_> =
            part.constraints.iter().map(|c| Tallied::new(form, c, sizes)).collect::<Result<_>>()?;
        let weights = atom_weights(form, &part, &tallies);
        let wide =
            part.predicates.iter().filter(|&&predicate| form.vocabulary.predicates[predicate].arity() > 2);
        let unconstrained =
            wide.map(|predicate| (*predicate, weights[predicate].iter().cloned().sum())).collect_vec();
        let sides = Sides::new(form, &part).filter(|_| matches!(structure, Structure::Plain));

        let mut atoms = Atoms::new(form, &part, &weights, Counter::new(control, recipe.budget, true));
        let mut branches = Vec::new();
        for case in atoms.branches()? {
            let cells = atoms.cells(&case, recipe.setting)?;
            let (graph, method, shown) =
                choose(&mut atoms, &cells, &structure, sides.as_ref(), recipe, control)?;
            let holds = part
                .constraints
                .iter()
                .map(|c| c.guard.is_none_or(|guard| case.assignment[&atoms.own(guard)]))
                .collect_vec();
            let others =
                atoms.counter.names.iter().flatten().chain(unconstrained.iter().map(|(_, weight)| weight));
            let all = graph.all_weights().chain(others).chain([&case.weight]).collect_vec();
            let stride = |(index, tally): (usize, &Tallied)| tally.stride(index, all.iter().copied());
            let mut used = holds.into_iter().zip(tallies.iter().enumerate().map(stride)).collect_vec();
            used.extend(
                matches!(&method, Method::Recursion(recursion) if recursion.tallies_edges())
                    .then_some((true, 1)),
            );
            branches.push(Branch { cells, factor: case.weight, tallies: used, graph, method, shown });
        }
        let definitions = atoms.counter.names.into_iter().flatten().collect();
        let meanings = atoms.meanings.into_iter().collect();
        let tallies = tallies.into_iter().chain([Tallied::edges()]).collect();
        let is_ordered = matches!(structure, Structure::Order(_));
        Ok(Self { part, tallies, branches, is_ordered, definitions, unconstrained, meanings })
    }

    /// The sum for an order is over sequences of cells, and each stands for as many orders as there are
    /// ways to permute the classes: the product of these factorials. Kept out, they take no primes.
    pub fn factorials(&self, sizes: &[usize]) -> Vec<usize> {
        if self.is_ordered { self.part.class_sizes(sizes) } else { Vec::new() }
    }
}

/// The atoms of `predicate` on three or more different elements.
pub fn unconstrained_atoms(form: &NormalForm, predicate: PredicateId, sizes: &[usize]) -> BigUint {
    let predicate = &form.vocabulary.predicates[predicate];
    let sorts = predicate.sorts.iter().copied().unique().collect_vec();
    let patterns = |sorts| mixed_patterns(&predicate.sorts, sorts).count();
    let narrow = match sorts[..] {
        [a] => BigUint::from(pairs(sizes[a])) * patterns([a, a]) + sizes[a],
        [a, b] => BigUint::from(sizes[a]) * sizes[b] * patterns([a, b]),
        _ => BigUint::ZERO,
    };
    predicate.atoms(sizes) - narrow
}

pub fn structure(form: &NormalForm, part: &Part, sizes: &[usize]) -> Result<Structure> {
    let orders = part
        .predicates
        .iter()
        .filter_map(|&predicate| form.vocabulary.predicates[predicate].order)
        .collect_vec();
    let axioms = part.axioms.iter().unique_by(|axiom| (axiom.kind.name(), axiom.predicate)).collect_vec();
    match (&axioms[..], orders.is_empty()) {
        ([], true) => Ok(Structure::Plain),
        ([axiom], true) => Ok(Structure::Axiom(**axiom)),
        ([axiom, ..], false) => {
            Err(Diagnostic::at(axiom.span, "an axiom has no lifted method beside an order").into())
        }
        ([_, second, ..], _) => {
            Err(Diagnostic::at(second.span, "two axioms on related predicates have no lifted method").into())
        }
        ([], false) => {
            let distance = |order: &Order| match *order {
                Order::AtOrBefore => None,
                Order::Predecessor(k) => Some(k).filter(|&k| k < sizes[0]),
                Order::Circular => Some(1),
            };
            let distances = [None].into_iter().chain(orders.iter().map(distance)).unique();
            let ends = [false].into_iter().chain(orders.contains(&Order::Circular).then_some(true));
            Ok(Structure::Order(
                distances
                    .cartesian_product(ends)
                    .map(|(distance, wraps)| Placing { distance, wraps })
                    .collect(),
            ))
        }
    }
}
