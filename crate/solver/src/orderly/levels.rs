//! For each level, the atoms that its new element brings, and the constraints on them.
//!
//! The atoms of a level get at most 64 variables, so that a set of its literals is one number. Atoms that must agree,
//! such as E(a,b) and E(b,a) of a graph, share a variable, and those that must hold or fail get none.

use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::constraints::AtMost;
use super::statements::Statements;
use crate::candidate::{Attempt, Failure};
use crate::ground::Lit;
use crate::logic::PredicateId;
use crate::structure::{Point, Structure};

/// Literals of one level: bit 2i says that its variable i is true, and bit 2i + 1 that it is false.
pub type Set = u128;

pub const LITERALS: usize = Set::BITS as usize;
pub const VARIABLES: usize = LITERALS / 2;
pub const POSITIVE: Set = Set::MAX / 3;

#[inline]
pub fn negations(set: Set) -> Set {
    (set & POSITIVE) << 1 | set >> 1 & POSITIVE
}

/// The numbers of the bits that are set, in ascending order.
#[inline]
pub fn bits(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then_some(set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

/// The literal with this bit on this level. The first numbers are left to the constants.
#[inline]
fn literal(level: usize, bit: usize) -> Lit {
    Lit::from_index(LITERALS * (level + 1) + bit)
}

#[inline]
pub fn bit(literal: Lit) -> usize {
    literal.index() % LITERALS
}

#[derive(Clone)]
pub struct Atom {
    pub predicate: PredicateId,
    pub arguments: Vec<Point>,
}

impl Atom {
    /// What it adds to the *degree* of each argument. That is mostly the number of true atoms that a point is in,
    /// and less than one more tells their predicates and places apart.
    #[inline]
    pub fn degrees(&self) -> impl Iterator<Item = (Point, u64)> {
        let number = |place: usize| (4 * self.predicate + place) as u64 % 64;
        self.arguments
            .iter()
            .enumerate()
            .map(move |(place, &point)| (point, (1 << 20) + number(place).pow(2)))
    }

    pub fn index(&self, layout: &Structure) -> usize {
        layout.index(self.predicate, self.arguments.iter().copied())
    }
}

/// At most so many hold of some literals of this level and of earlier ones.
pub struct Constraint {
    pub own: Set,
    pub length: u32,
    /// By level. A clause, which one false literal satisfies, has its own in [`Level::satisfied`] instead.
    pub earlier: Vec<(usize, Set)>,
    pub most: u32,
}

#[derive(Default)]
pub struct Level {
    /// Every atom that is new on it.
    pub atoms: Vec<Atom>,
    /// For each variable, an atom that has its truth value.
    pub variables: Vec<Atom>,
    /// The atoms that always hold, and those that each literal makes true.
    pub certain: Vec<Atom>,
    pub consequences: Vec<Vec<Atom>>,
    /// The literals that have any.
    pub telling: Set,
    pub constraints: Vec<Constraint>,
    /// For each literal of each earlier level, the constraints that it satisfies: pieces of a row of bits, with
    /// their places.
    pub satisfied: Vec<[Vec<(usize, u64)>; LITERALS]>,
    /// Sets of literals that never hold together, whatever the earlier levels are.
    pub excluded: Vec<Set>,
}

impl Level {
    /// The atoms that are true if these `literals` are.
    #[inline(always)]
    pub fn atoms_of(&self, literals: Set) -> impl Iterator<Item = &Atom> {
        self.certain.iter().chain(bits(literals & self.telling).flat_map(|bit| &self.consequences[bit]))
    }
}

/// The levels, with just their `atoms`. The `points` are added in this order, from level 1 on.
pub fn with_atoms(statements: &Statements, layout: &Structure, points: &[Point]) -> Vec<Level> {
    let mut levels = (0..=points.len()).map(|_| Level::default()).collect_vec();
    let level_of = |point: &Point| 1 + points.iter().position(|other| other == point).expect("all are added");
    for (predicate, symbol) in statements.shown.predicates.iter().enumerate() {
        let tuples = symbol.sorts.iter().map(|&sort| layout.points_of(sort)).multi_cartesian_product();
        for arguments in tuples.take_while(|_| statements.is_generated(predicate)) {
            levels[arguments.iter().map(level_of).max().unwrap_or(0)]
                .atoms
                .push(Atom { predicate, arguments });
        }
    }
    // The atoms on one set of elements are chosen together, those on the new element alone first.
    let elements = |atom: &Atom| atom.arguments.iter().fold(0u128, |set, point| set | 1 << level_of(point));
    levels.iter_mut().for_each(|level| level.atoms.sort_by_cached_key(elements));
    levels
}

/// For each literal of the `atoms`, a number that it shares with those that the `constraints` make equivalent to it.
/// Only those on the same elements are compared.
pub fn equivalences<'a>(
    levels: &[Level],
    layout: &Structure,
    constraints: impl Iterator<Item = &'a AtMost>,
) -> Vec<usize> {
    let mut elements = vec![0; layout.atoms() + 1];
    for atom in levels.iter().flat_map(|level| &level.atoms) {
        elements[atom.index(layout) + 1] = atom.arguments.iter().fold(0u64, |set, point| set | 1 << point);
    }
    let mut implications = DiGraph::<(), ()>::default();
    let nodes = (0..2 * elements.len()).map(|_| implications.add_node(())).collect_vec();
    let mut excludes = |a: Lit, b: Lit| {
        [(a, !b), (b, !a)].map(|(from, to)| implications.add_edge(nodes[from.index()], nodes[to.index()], ()))
    };
    for AtMost { literals, most } in constraints {
        match (&literals[..], most) {
            (_, 0) => literals.iter().for_each(|&a| _ = [excludes(a, Lit::TRUE), excludes(!a, Lit::FALSE)]),
            (&[a, b], 1) if elements[a.variable()] == elements[b.variable()] => _ = excludes(a, b),
            _ => {}
        }
    }
    let mut numbers = vec![0; nodes.len()];
    for (number, component) in kosaraju_scc(&implications).into_iter().enumerate() {
        component.into_iter().for_each(|node| numbers[node.index()] = number);
    }
    numbers
}

/// Gives the levels their variables, and turns each of the `atoms` from a literal of the `equivalences` into one of
/// its level. There is no model if they contradict each other, and then any literal will do.
pub fn number(
    levels: &mut [Level],
    layout: &Structure,
    atoms: &mut [Lit],
    equivalences: &[usize],
) -> Attempt<()> {
    let mut known = vec![None; equivalences.len()];
    [Lit::TRUE, Lit::FALSE].into_iter().for_each(|truth| known[equivalences[truth.index()]] = Some(truth));
    for (number, level) in levels.iter_mut().enumerate() {
        for atom in &level.atoms {
            let (own, new) = (&mut atoms[atom.index(layout)], literal(number, 2 * level.variables.len()));
            let [positive, negative] = [*own, !*own].map(|literal| equivalences[literal.index()]);
            *own = match known[positive] {
                Some(literal) => literal,
                None if level.variables.len() == VARIABLES => {
                    return Err(Failure::beyond_limit(format!(
                        "an element is in more than {VARIABLES} atoms"
                    )));
                }
                None => {
                    (known[negative], known[positive]) = (Some(!new), Some(new));
                    level.variables.push(atom.clone());
                    level.consequences.extend([Vec::new(), Vec::new()]);
                    new
                }
            };
            match *own {
                Lit::FALSE => {}
                Lit::TRUE => level.certain.push(atom.clone()),
                literal => {
                    level.consequences[bit(literal)].push(atom.clone());
                    level.telling |= 1 << bit(literal);
                }
            }
        }
    }
    Ok(())
}

/// Gives a constraint to each level on which its literals so far could break it.
pub fn constrain(levels: &mut [Level], AtMost { literals, most }: &AtMost) {
    let (level_of, mut earlier, mut seen) =
        (|literal: Lit| literal.variable() / VARIABLES - 1, Vec::new(), 0);
    for part in literals.chunk_by(|&a, &b| level_of(a) == level_of(b)) {
        let (number, own) = (level_of(part[0]), part.iter().fold(0, |set, &literal| set | 1 << bit(literal)));
        let (level, length) = (&mut levels[number], part.len() as u32);
        if seen + part.len() == most + 1 {
            let (word, mask) = (level.constraints.len() / 64, 1 << (level.constraints.len() % 64));
            level.satisfied.resize_with(number, || [const { Vec::new() }; _]);
            for &literal in &literals[..seen] {
                let pieces = &mut level.satisfied[level_of(literal)][bit(!literal)];
                let old = pieces.pop_if(|piece| piece.0 == word).map_or(0, |piece| piece.1);
                pieces.push((word, old | mask));
            }
            level.excluded.extend((seen == 0).then_some(own));
            level.constraints.push(Constraint { own, length, earlier: Vec::new(), most: length - 1 });
        } else if seen + part.len() > *most {
            level.constraints.push(Constraint { own, length, earlier: earlier.clone(), most: *most as u32 });
        }
        earlier.push((number, own));
        seen += part.len();
    }
}
