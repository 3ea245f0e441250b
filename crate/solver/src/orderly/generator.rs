//! One thread's walk through the tree of structures.
//!
//! The element that would be taken away is one of least degree among those of the new one's colour. Colour refinement
//! narrows that choice, and only what is left of it needs a canonical labelling.

use std::cmp::Ordering;

use super::extensions::{Extender, Extension, Parent, keep_orbits};
use super::levels::{Set, bits};
use super::program::Program;
use crate::error::Result;
use crate::poller::Poller;
use crate::sat::Incremental;
use crate::structure::{Evaluation, Group, Labelling, Point, Structure, recolour};
use crate::tuning::{CHILD_WORK, EXTENSION_BYTES, NARROWING_ROUNDS};

/// How a walk treats the structures on its last level.
#[derive(Clone, Copy)]
pub struct Walk {
    pub last: usize,
    /// Whether it takes one of each class. Otherwise it takes several, each with its [`Share`].
    pub wants_classes: bool,
    /// Whether the visitor looks at them, and does not just count them.
    pub looks: bool,
}

/// A structure stands for `orbit`/`of` times as many labelled ones as there are renamings.
#[derive(Clone, Copy)]
pub struct Share {
    pub orbit: u64,
    pub of: u128,
}

/// It says whether to go on.
pub type Visitor<'v, 'a> = &'v mut dyn FnMut(&mut Generator<'a>, Share) -> Result<bool>;

pub struct Generator<'a> {
    pub program: &'a Program,
    pub poller: &'a Poller<'a>,
    /// The literals of each level so far, and what they come to.
    pub path: Vec<Set>,
    structure: Structure,
    degrees: Vec<u64>,
    extender: Extender,
    solver: Option<Incremental<'a>>,
    /// Room for the values of variables, and for the colours of two rounds.
    values: Vec<Point>,
    colours: [Vec<u64>; 2],
}

/// What is known of a child whose new element is the one to take away.
enum Kept {
    /// Every automorphism fixes that element.
    Alone,
    Twinned,
    Labelled(Group),
}

impl<'a> Generator<'a> {
    pub fn new(program: &'a Program, poller: &'a Poller<'a>) -> Result<Self> {
        let (points, lists) = (program.layout.points(), program.levels.len() * rayon::current_num_threads());
        Ok(Self {
            program,
            poller,
            path: Vec::new(),
            structure: program.layout.clone(),
            degrees: vec![0; points],
            extender: Extender::new(poller.control().memory() / EXTENSION_BYTES / lists),
            solver: program.hidden.as_ref().map(|hidden| hidden.solver(poller)).transpose()?,
            values: vec![0; program.statements.shown.variables.len()],
            colours: [vec![0; points], vec![0; points]],
        })
    }

    /// Visits the descendants of the structure with this `path`, and says whether it came to their end.
    pub fn walk(&mut self, path: &[Set], walk: Walk, visit: Visitor<'_, 'a>) -> Result<bool> {
        while !self.path.is_empty() {
            self.pop();
        }
        path.iter().for_each(|&literals| self.push(literals));
        if self.program.is_contradictory {
            Ok(true)
        } else {
            self.descend(&self.automorphisms()?, walk, visit)
        }
    }

    pub fn evaluation(&mut self) -> Evaluation<'_> {
        let Self { program, structure, values, poller, .. } = self;
        Evaluation { problem: &program.statements.shown, structure, values, poller }
    }

    #[cfg_attr(for_size, optimize(speed))]
    fn descend(&mut self, group: &Group, walk: Walk, visit: Visitor<'_, 'a>) -> Result<bool> {
        let (program, poller, number) = (self.program, self.poller, self.path.len());
        let (level, gains) = (&program.levels[number], &program.gains[number]);
        let parent = Parent { level, gains, path: &self.path, degrees: &self.degrees, poller };
        let mut extensions = self.extender.extensions(&parent)?;
        keep_orbits(&mut extensions, group, (level, &program.layout, &program.atoms), poller)?;

        let (is_last, order) = (number == walk.last, group.order());
        let is_checked = program.hidden.is_some() || program.checks.iter().any(|&(first, _)| first <= number);
        for Extension { literals, ties, orbit } in extensions {
            let share = Share { orbit, of: order.saturating_mul(1 + u128::from(ties.count_ones())) };
            let ties = if is_last && !walk.wants_classes { 0 } else { ties };
            poller.spend(CHILD_WORK)?;
            if is_last && ties == 0 && !is_checked && !walk.looks {
                visit(self, share)?;
                continue;
            }
            self.push(literals);
            let goes_on = match self.keep(ties)? {
                Some(_) if is_checked && !self.may_be_model()? => true,
                Some(_) if is_last => visit(self, share)?,
                Some(kept) => {
                    let group = match kept {
                        Kept::Alone if u128::from(orbit) == order => Group::default(),
                        Kept::Alone | Kept::Twinned => self.automorphisms()?,
                        Kept::Labelled(group) => group,
                    };
                    self.descend(&group, walk, visit)?
                }
                None => true,
            };
            self.pop();
            if !goes_on {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Nothing unless the new element is the one to take away, among those that it `ties` with.
    #[cfg_attr(for_size, optimize(speed))]
    fn keep(&mut self, mut ties: u64) -> Result<Option<Kept>> {
        let Self { program, structure, colours: [colours, next], degrees, poller, .. } = self;
        let Some(new) = program.new_point(self.path.len() - 1).filter(|_| ties != 0) else {
            return Ok(Some(Kept::Alone));
        };
        let points = |set: u64| bits(set.into()).map(|point| point as Point);
        // With as many atoms as the new point, it is a twin if it has an image of each.
        let atoms = || program.levels[self.path.len() - 1].atoms_of(self.path[self.path.len() - 1]);
        let is_twin = |twin: Point| {
            let swapped =
                |&point: &Point| if point == new || point == twin { point ^ new ^ twin } else { point };
            atoms().all(|atom| structure.holds(atom.predicate, atom.arguments.iter().map(swapped)))
        };
        let twins = points(ties).filter(|&point| is_twin(point)).fold(0, |set, point| set | 1 << point);
        for round in 0..NARROWING_ROUNDS {
            if ties == twins {
                break;
            }
            if round == 0 {
                next.iter_mut()
                    .zip(&program.colours)
                    .zip(&*degrees)
                    .for_each(|((mixed, own), degree)| *mixed = degree << 16 | own);
            }
            poller.spend(2 * structure.length() + 4 * next.len())?;
            std::mem::swap(colours, next);
            recolour(structure, colours, next);
            for point in points(ties) {
                match next[point as usize].cmp(&next[new as usize]) {
                    Ordering::Less => return Ok(None),
                    Ordering::Equal => {}
                    Ordering::Greater => ties ^= 1 << point,
                }
            }
        }
        if ties == twins {
            return Ok(Some(if twins == 0 { Kept::Alone } else { Kept::Twinned }));
        }
        // The points that are still in question come first.
        colours.iter_mut().zip(&program.colours).for_each(|(colour, own)| *colour = 1 + own);
        points(ties).chain([new]).for_each(|point| colours[point as usize] = 0);
        let Labelling { order, group } = Labelling::of(structure, colours, poller)?;
        Ok(group.is_one_orbit(order[0], new).then_some(Kept::Labelled(group)))
    }

    fn automorphisms(&self) -> Result<Group> {
        let colours =
            self.program.colours.iter().zip(&self.degrees).map(|(colour, degree)| degree << 16 | colour);
        Ok(Labelling::of(&self.structure, &Vec::from_iter(colours), self.poller)?.group)
    }

    fn may_be_model(&mut self) -> Result<bool> {
        let (program, levels, mut evaluation) = (self.program, self.path.len(), self.evaluation());
        let mut due = program.checks.iter().filter(|&&(first, _)| first < levels);
        let passes = due.all(|(_, check)| check.may_hold(&mut evaluation, &program.sizes));
        self.poller.spend(0)?;
        match (&program.hidden, &mut self.solver) {
            (Some(hidden), Some(solver)) if passes => hidden.can_be_chosen(&self.structure, levels, solver),
            _ => Ok(passes),
        }
    }

    #[cfg_attr(for_size, optimize(speed))]
    fn push(&mut self, literals: Set) {
        if let Some(point) = self.program.new_point(self.path.len()) {
            self.structure.present[self.program.layout.element(point).sort].push(point);
        }
        self.program.levels[self.path.len()].atoms_of(literals).for_each(|atom| {
            self.structure.insert(atom.predicate, &atom.arguments);
            atom.degrees().for_each(|(point, gain)| self.degrees[point as usize] += gain);
        });
        self.path.push(literals);
    }

    #[cfg_attr(for_size, optimize(speed))]
    fn pop(&mut self) {
        let literals = self.path.pop().expect("there is a level to take away");
        self.program.levels[self.path.len()].atoms_of(literals).for_each(|atom| {
            self.structure.remove_last(atom.predicate);
            atom.degrees().for_each(|(point, gain)| self.degrees[point as usize] -= gain);
        });
        if let Some(point) = self.program.new_point(self.path.len()) {
            self.structure.present[self.program.layout.element(point).sort].pop();
        }
    }
}
