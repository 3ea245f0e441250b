//! Hidden symbols: a structure is kept only if they, and the atoms still to come, can be chosen to suit it.

use itertools::Itertools;

use super::levels::{Atom, Level};
use super::statements::mentioned;
use crate::control::Control;
use crate::error::Result;
use crate::ground::{self, Lists, Lit};
use crate::logic::Problem;
use crate::poller::Poller;
use crate::sat::Incremental;
use crate::structure::Structure;

pub struct Hidden {
    /// The grounding of the statements about them, and which of its variables are gates.
    clauses: Lists<Lit>,
    is_gate: Vec<bool>,
    /// For each level, its atoms that these mention, with their literals.
    atoms: Vec<Vec<(Atom, Lit)>>,
}

impl Hidden {
    pub fn new(
        problem: &Problem,
        sizes: &[usize],
        levels: &[Level],
        layout: &Structure,
        control: &Control,
    ) -> Result<Self> {
        let (grounding, mentioned) = (ground::ground(problem, sizes, &[], control)?, mentioned(problem));
        let with_literal = |atom: &Atom| {
            let elements = atom.arguments.iter().map(|&point| layout.element(point));
            let place = elements.fold(0, |place, element| place * sizes[element.sort] + element.index);
            (atom.clone(), grounding.atoms[atom.predicate][place])
        };
        let of_level = |level: &Level| {
            level.atoms.iter().filter(|atom| mentioned.contains(&atom.predicate)).map(with_literal).collect()
        };
        let (is_gate, clauses) = (grounding.instance.defined(), grounding.instance.polled_cnf(control)?);
        Ok(Self { clauses, is_gate, atoms: levels.iter().map(of_level).collect() })
    }

    pub fn solver<'a>(&self, poller: &'a Poller) -> Result<Incremental<'a>> {
        Incremental::new(&self.is_gate, &self.clauses, poller)
    }

    /// For a `structure` that has so many `levels`.
    pub fn can_be_chosen(
        &self,
        structure: &Structure,
        levels: usize,
        solver: &mut Incremental,
    ) -> Result<bool> {
        let known = |(atom, literal): &(Atom, Lit)| {
            literal.signed(structure.holds(atom.predicate, atom.arguments.iter().copied()))
        };
        solver.is_satisfiable(&self.atoms[..levels].iter().flatten().map(known).collect_vec())
    }
}
