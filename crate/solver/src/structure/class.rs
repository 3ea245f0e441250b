//! The isomorphism class of a model.

use num_bigint::BigUint;

use super::labelling::{Labelling, mapping};
use super::tables::{Point, Structure};
use crate::control::Control;
use crate::error::Result;
use crate::logic::{Problem, Renaming};
use crate::poller::Poller;

pub struct Class {
    /// The same for two structures exactly if a renaming turns one into the other.
    pub form: Vec<u64>,
    /// The structures in it.
    pub size: BigUint,
}

impl Structure {
    /// For each point, a colour that it shares with just those that a renaming can take it to.
    pub fn colours(&self, renaming: &Renaming) -> Vec<u64> {
        let colour = |point: Point| match self.element(point) {
            element if renaming.moves(element) => element.sort as u64,
            _ => self.present.len() as u64 + u64::from(point),
        };
        (0..self.points() as Point).map(colour).collect()
    }
}

/// Under the renamings of `problem`. The structure must have all its elements.
pub fn class_of(structure: &Structure, problem: &Problem, control: &Control) -> Result<Class> {
    let colours = structure.colours(&problem.renaming);
    let Labelling { order, group } = Labelling::of(structure, &colours, &Poller::new(control))?;
    let mut places: Vec<_> = (0..structure.points() as Point).collect();
    places.sort_by_key(|&point| colours[point as usize]);
    let sizes: Vec<_> = structure.present.iter().map(Vec::len).collect();
    let automorphisms: BigUint = group.factors.into_iter().map(BigUint::from).product();
    Ok(Class {
        form: structure.relabelled(&mapping(structure.points(), &order, &places)),
        size: problem.renaming.order(&sizes) / automorphisms,
    })
}
