//! A problem, written out over blocks in place of elements.

use std::iter::zip;

use itertools::Itertools;
use smallvec::SmallVec;

use super::pattern::{Pattern, Place};
use super::shape::Shape;
use super::writer::{Atom, Writer, ranked, surely};
use crate::bounds::interval::LN_ZERO;
use crate::bounds::weights::{Penalty, Weights};
use crate::error::Result;
use crate::ground::{Instance, Lit, Sum};
use crate::logic::*;
use crate::poller::Poller;
use crate::tuning::TRIED_ATOMS;

pub struct Circuit {
    /// Its clauses say that the hard formulas are sure. Its first variables are the [`surely`] of the orbits.
    pub instance: Instance,
    /// For each orbit, the number of its atoms that count towards entropy.
    pub atoms: Vec<f64>,
    pub losses: Vec<Loss>,
    /// What is added to entropy and losses, with rounding allowed for.
    pub ln_scale: f64,
}

/// It adds `ln_factor` times the chance that distinct atoms of these orbits have these values, `unless` that holds.
pub struct Loss {
    pub ln_factor: f64,
    pub literals: SmallVec<[(usize, bool); 3]>,
    pub unless: Lit,
}

impl Circuit {
    pub fn new(weights: &Weights, shape: &Shape, poller: &Poller) -> Result<Self> {
        let Weights { problem, sizes, penalties, .. } = weights;
        let hard = problem.hard.iter().map(|sentence| &sentence.formula);
        let mut named =
            hard.chain(penalties.iter().map(|p| &p.formula)).flat_map(Formula::constants).collect_vec();
        named.sort_unstable();
        named.dedup();
        let ordered = named.iter().filter(|element| Some(element.sort) == problem.ordered_sort()).count();
        let blocks =
            |(sort, &size)| shape.blocks(sort, size, &named).into_iter().map(move |block| (sort, block));
        let blocks = sizes.iter().enumerate().flat_map(blocks).collect();

        let (orbits, instance, mut losses, bound, assumed) = <(_, _, Vec<_>, _, _)>::default();
        let mut writer =
            Writer { weights, shape, poller, pattern: Pattern { blocks, bound }, orbits, instance, assumed };
        writer.find_orbits()?;
        writer.require_hard()?;
        penalties.iter().try_for_each(|penalty| writer.penalise(penalty, &mut losses))?;

        let Writer { orbits, instance, .. } = writer;
        let counted =
            |((id, _), atoms): (Atom, f64)| if problem.predicates[id].is_hidden { 0.0 } else { atoms };
        let rounding = weights.rounding(losses.len() + orbits.len());
        let ln_scale = weights.ln_cap + weights.ln_orders(ordered)[0] - rounding;
        Ok(Self { instance, atoms: orbits.into_iter().map(counted).collect(), losses, ln_scale })
    }
}

impl Writer<'_> {
    fn find_orbits(&mut self) -> Result<()> {
        let Weights { problem, arguments, .. } = self.weights;
        for id in problem.predicates.iter().positions(|predicate| predicate.order.is_none()) {
            self.for_patterns(&arguments[id], &mut |this, atoms| {
                let atom = this.atom(id, arguments[id].iter().map(|&variable| Term::Variable(variable)));
                Ok(_ = this.orbits.insert(ranked(&atom), atoms))
            })?;
        }
        self.instance = Instance::with_variables(2 * self.orbits.len());
        (0..self.orbits.len())
            .for_each(|orbit| self.instance.at_most_one(&[false, true].map(|v| surely(orbit, v))));
        Ok(())
    }

    fn require_hard(&mut self) -> Result<()> {
        let Weights { problem, arguments, sizes, .. } = self.weights;
        for sentence in &problem.hard {
            self.settled(&sentence.formula, true).map(|sure| self.instance.require(sure))?;
        }
        for constraint in problem.cardinalities.iter().filter(|constraint| constraint.per_k == 0) {
            let (&Cardinality { modulo, comparator, .. }, mut summands) = (constraint, Vec::new());
            for &(coefficient, id) in &constraint.terms {
                self.for_patterns(&arguments[id], &mut |this, atoms| {
                    let atom = Formula::atom(id, &arguments[id]);
                    this.both(&atom).map(|sure| summands.push((coefficient as f64 * atoms, sure)))
                })?;
            }
            let test = Sum { terms: Vec::new(), modulo, comparator, bound: constraint.bound(sizes) };
            self.passes(&summands, test, true).map(|sure| self.instance.require(sure))?;
        }
        problem.axioms.iter().try_for_each(|&axiom| self.require_axiom(axiom))
    }

    /// More than the axiom asks: an acyclic graph leads forwards, and the others have a star around the first element.
    fn require_axiom(&mut self, Axiom { kind, predicate, .. }: Axiom) -> Result<()> {
        let Weights { problem, arguments, sizes, .. } = self.weights;
        let (variables, is_sparse) =
            (&arguments[predicate], matches!(kind, AxiomKind::Tree | AxiomKind::Forest));
        let is_empty = sizes[problem.predicates[predicate].sorts[0]] == 0;
        self.instance.require(Lit::constant(
            !is_empty && (self.shape.is_symmetric[predicate] || !kind.is_symmetric()),
        ));
        self.for_patterns(variables, &mut |this, _| {
            let [from, to] = [0, 1].map(|place| this.pattern.bound[place].1);
            let first = |(block, _): Place| this.pattern.blocks[block].1.start == 0;
            let [is_near, is_hub] = [
                first(from) || first(to),
                this.pattern.index(from) == Some(0) || this.pattern.index(to) == Some(0),
            ];
            let truth = match kind {
                AxiomKind::Acyclic => (from >= to).then_some(false),
                AxiomKind::Equivalence => Some(from.0 == to.0),
                _ if from == to => kind.is_undirected().then_some(false),
                _ if is_sparse && !is_hub => Some(false),
                AxiomKind::Forest => None,
                _ => is_near.then_some(true),
            };
            // A tree has no hub if its first block is larger, and then it cannot be connected.
            this.instance.require(Lit::constant(kind != AxiomKind::Tree || is_near == is_hub));
            let Some(truth) = truth else { return Ok(()) };
            this.sure(&Formula::atom(predicate, variables), truth).map(|sure| this.instance.require(sure))
        })
    }

    fn penalise(
        &mut self,
        Penalty { variables, formula, ln_factor, .. }: &Penalty,
        losses: &mut Vec<Loss>,
    ) -> Result<()> {
        self.for_patterns(variables, &mut |this, groundings| {
            if *ln_factor == LN_ZERO {
                return this.settled(formula, false).map(|sure| this.instance.require(sure));
            }
            let atoms = this.open_atoms(formula).into_iter().unique().take(TRIED_ATOMS).collect_vec();
            for values in 0..1u32 << atoms.len() {
                this.assumed =
                    zip(0.., &atoms).map(|(bit, atom)| (atom.clone(), values >> bit & 1 == 1)).collect();
                let unless = this.sure(formula, false)?;
                if unless != Lit::TRUE {
                    let literals =
                        this.assumed.iter().map(|(atom, value)| (this.orbit(atom), *value)).collect();
                    losses.push(Loss { ln_factor: groundings * ln_factor, literals, unless });
                }
            }
            this.assumed.clear();
            this.afford(losses.len())
        })
    }
}
