//! The ways to add an element to a structure, such that none of its *rivals* has a lower degree. Those are the earlier
//! points of its colour: the ones that a renaming can take it to.
//!
//! Variables are set in a fixed order. Each literal rules out later ones, by the constraints as they are left by the
//! earlier levels.

use itertools::Itertools;

use super::levels::{self, Atom, Constraint, LITERALS, Level, POSITIVE, Set, VARIABLES, bits, negations};
use crate::error::Result;
use crate::ground::Lit;
use crate::poller::Poller;
use crate::structure::{Group, Point, Structure};
use crate::tuning::{DECISION_STEPS, TRIED_GAINS};

#[derive(Clone, Copy)]
pub struct Extension {
    /// A literal for each variable of the level.
    pub literals: Set,
    /// The other points of the new one's colour that then have its degree, a bit for each.
    pub ties: u64,
    /// The extensions that it stands for, as automorphisms of the parent turn it into them.
    pub orbit: u64,
}

/// What the atoms of a level add to the degree of one point.
struct Gain {
    point: Point,
    /// Whichever way each variable is set.
    least: u64,
    most: u64,
    /// What some literals add to the least.
    more: Vec<(usize, u64)>,
}

impl Gain {
    fn new(level: &Level, point: Point) -> Self {
        let sum = |atoms: &Vec<Atom>| -> u64 {
            atoms.iter().flat_map(Atom::degrees).filter(|&(own, _)| own == point).map(|(_, gain)| gain).sum()
        };
        let (mut least, mut more) = (sum(&level.certain), Vec::new());
        for (variable, (holds, fails)) in level.consequences.iter().map(sum).tuples().enumerate() {
            least += holds.min(fails);
            more.extend(
                (holds != fails)
                    .then_some((2 * variable + usize::from(fails > holds), holds.abs_diff(fails))),
            );
        }
        let total = |some: &[(usize, u64)]| least + some.iter().map(|(_, gain)| gain).sum::<u64>();
        let is_possible = |some: &Vec<(usize, u64)>| {
            let set = some.iter().fold(0, |set: Set, (bit, _)| set | 1 << bit);
            level.excluded.iter().all(|excluded| excluded & !set != 0)
        };
        let most = (more.len() <= TRIED_GAINS)
            .then(|| more.iter().copied().powerset().filter(is_possible).map(|some| total(&some)).max());
        Self { point, least, most: most.flatten().unwrap_or_else(|| total(&more)), more }
    }

    #[inline(always)]
    fn degree(&self, degrees: &[u64], set: Set) -> u64 {
        let mut degree = degrees[self.point as usize] + self.least;
        for &(bit, gain) in &self.more {
            degree += (set >> bit & 1) as u64 * gain;
        }
        degree
    }
}

/// How the degrees change on one level.
pub struct Gains {
    /// The new point's least degree, what each literal adds to it, and those that add anything.
    least: u64,
    own: [u64; LITERALS],
    costly: Set,
    /// The earlier points of its colour.
    rivals: Vec<Gain>,
}

impl Gains {
    pub fn new(level: &Level, new: Option<Point>, rivals: impl Iterator<Item = Point>) -> Self {
        let (new, rivals) =
            (new.map(|point| Gain::new(level, point)), rivals.map(|point| Gain::new(level, point)));
        let least = new.as_ref().map_or(0, |new| new.least);
        let mut gains = Self { least, own: [0; LITERALS], costly: 0, rivals: rivals.collect() };
        for (bit, gain) in new.into_iter().flat_map(|new| new.more) {
            (gains.own[bit], gains.costly) = (gain, gains.costly | 1 << bit);
        }
        gains
    }
}

/// Room for the search, which serves one parent after another.
pub struct Extender {
    /// A bit for each constraint that the parent does not satisfy.
    open: Vec<u64>,
    /// For each literal, those that follow from it.
    implied: [Set; LITERALS],
    /// For each literal, sets of literals that it may bring to their bound, each with how many of them must fail.
    watches: [Vec<(Set, u32)>; LITERALS],
    /// For each variable, the rivals that may get a lower degree than the new point, as is known once it is set.
    settled: [Vec<usize>; VARIABLES],
    /// The most extensions that the memory budget has room for.
    room: usize,
}

/// One structure, as the search for its extensions sees it.
pub struct Parent<'a> {
    pub level: &'a Level,
    pub gains: &'a Gains,
    /// The literals of each earlier level.
    pub path: &'a [Set],
    pub degrees: &'a [u64],
    pub poller: &'a Poller<'a>,
}

/// A node of the search. The new point's `degree` must stay within the `bound`, which falls as its rivals are settled.
#[derive(Clone, Copy)]
struct Node {
    set: Set,
    degree: u64,
    bound: u64,
}

impl Node {
    /// Adds some literals, and says whether that leaves any hope.
    #[inline(always)]
    fn add(&mut self, literals: Set, gains: &Gains) -> bool {
        let mut costly = literals & !self.set & gains.costly;
        while costly != 0 {
            self.degree += gains.own[costly.trailing_zeros() as usize];
            costly &= costly - 1;
        }
        self.set |= literals;
        self.degree <= self.bound && self.set & self.set >> 1 & POSITIVE == 0
    }
}

impl Extender {
    pub fn new(room: usize) -> Self {
        Self {
            open: Vec::new(),
            implied: [0; LITERALS],
            watches: [const { Vec::new() }; _],
            settled: [const { Vec::new() }; _],
            room,
        }
    }

    #[cfg_attr(for_size, optimize(speed))]
    pub fn extensions(&mut self, parent: &Parent) -> Result<Vec<Extension>> {
        let (Parent { level, gains, degrees, poller, .. }, mut found) = (parent, Vec::with_capacity(32));
        poller.spend(2 * level.constraints.len() + 32 * level.variables.len())?;
        let highest = gains.rivals.iter().map(|rival| degrees[rival.point as usize] + rival.most);
        let mut root = Node { set: 0, degree: gains.least, bound: highest.min().unwrap_or(u64::MAX) };
        self.settled[..level.variables.len()].iter_mut().for_each(Vec::clear);
        for (index, rival) in gains.rivals.iter().enumerate() {
            if let Some(&(bit, _)) = rival.more.last()
                && degrees[rival.point as usize] + rival.least < root.bound
            {
                self.settled[bit / 2].push(index);
            }
        }
        if self.prepare(parent).is_some_and(|forced| root.add(forced, gains)) {
            self.search(parent, 0, root, &mut found)?;
        }
        Ok(found)
    }

    /// Sorts what the parent leaves of the constraints, and returns the literals that they force, unless one fails.
    #[cfg_attr(for_size, optimize(speed))]
    fn prepare(&mut self, Parent { level, path, .. }: &Parent) -> Option<Set> {
        let (literals, mut forced) = (2 * level.variables.len(), 0);
        self.implied[..literals].fill(0);
        self.watches[..literals].iter_mut().for_each(Vec::clear);
        self.open.clear();
        self.open.resize(level.constraints.len().div_ceil(64), u64::MAX);
        for (satisfied, &literals) in level.satisfied.iter().zip(*path) {
            for bit in bits(literals) {
                satisfied[bit].iter().for_each(|&(word, mask)| self.open[word] &= !mask);
            }
        }
        let open = self.open.iter().zip(level.constraints.chunks(64));
        for constraint in open.flat_map(|(&word, all)| bits(word.into()).map_while(|index| all.get(index))) {
            let &Constraint { own, length, ref earlier, most } = constraint;
            let used = earlier.iter().map(|&(level, set)| (path[level] & set).count_ones()).sum();
            match most.checked_sub(used)? {
                most if most >= length => {}
                0 => forced |= negations(own),
                1 => bits(own).for_each(|bit| self.implied[bit] |= negations(own ^ 1 << bit)),
                most => {
                    // Before its place `most`, too few are set; and the last has none left to rule out.
                    let watched = bits(own).take(length as usize - 1).skip(most as usize - 1);
                    watched.for_each(|bit| self.watches[bit].push((own, length - most)));
                }
            }
        }
        Some(forced)
    }

    /// Sets the variables from `first` on.
    #[cfg_attr(for_size, optimize(speed))]
    fn search(
        &self,
        parent: &Parent,
        first: usize,
        mut node: Node,
        found: &mut Vec<Extension>,
    ) -> Result<()> {
        let Parent { level, gains, degrees, poller, .. } = parent;
        poller.spend(DECISION_STEPS * (1 + level.variables.len() - first))?;
        for variable in first..level.variables.len() {
            let (holds, known) = (2 * variable, (node.set >> (2 * variable)) as usize & 3);
            if known == 0 && node.degree + gains.own[holds] <= node.bound {
                let mut other = node;
                if self.set(parent, &mut other, holds) {
                    self.search(parent, variable + 1, other, found)?;
                }
            }
            if !self.set(parent, &mut node, holds + usize::from(known != 1)) {
                return Ok(());
            }
        }
        let mut ties = 0;
        for rival in if node.degree == node.bound { &gains.rivals[..] } else { &[] } {
            if degrees[rival.point as usize] <= node.degree && rival.degree(degrees, node.set) == node.degree
            {
                ties |= 1 << rival.point;
            }
        }
        found.push(Extension { literals: node.set, ties, orbit: 1 });
        if found.len() > self.room {
            poller.control().afford(f64::INFINITY, "the ways to add an element")
        } else {
            Ok(())
        }
    }

    /// Adds the literal of the next variable, with what follows from it, and says whether that leaves any hope.
    #[inline(always)]
    fn set(&self, Parent { gains, degrees, .. }: &Parent, node: &mut Node, bit: usize) -> bool {
        let mut more = 1 << bit | self.implied[bit];
        for &(literals, failing) in &self.watches[bit] {
            let open = literals & !(node.set | more);
            let mut beyond = open;
            for _ in 1..failing {
                beyond &= beyond.wrapping_sub(1);
            }
            if beyond == 0 {
                return false;
            }
            more |= if beyond & (beyond - 1) == 0 { negations(open) } else { 0 };
        }
        for &rival in &self.settled[bit / 2] {
            node.bound = node.bound.min(gains.rivals[rival].degree(degrees, node.set | more));
        }
        node.add(more, gains)
    }
}

/// Keeps one extension of each orbit of the parent's `group`. `atoms` has the literal of each ground atom.
#[cfg_attr(for_size, optimize(speed))]
pub fn keep_orbits(
    extensions: &mut Vec<Extension>,
    group: &Group,
    (level, layout, atoms): (&Level, &Structure, &[Lit]),
    poller: &Poller,
) -> Result<()> {
    if group.generators.is_empty() || extensions.len() < 2 {
        return Ok(());
    }
    // For each generator, the positive literals that it moves, with their images.
    let moves = |images: &Vec<Point>| {
        let image =
            |atom: &Atom| layout.index(atom.predicate, atom.arguments.iter().map(|&p| images[p as usize]));
        let pairs = (0..).step_by(2).zip(level.variables.iter().map(|atom| levels::bit(atoms[image(atom)])));
        pairs.filter(|(from, to)| from != to).collect_vec()
    };
    let generators = group.generators.iter().map(moves).collect_vec();
    let (work, mut pending) = (8 * generators.iter().map(|moves| 4 + moves.len()).sum::<usize>(), Vec::new());
    extensions.sort_unstable_by_key(|extension| extension.literals);
    for first in 0..extensions.len() {
        pending.extend((extensions[first].orbit > 0).then_some(extensions[first].literals));
        while let Some(set) = pending.pop() {
            poller.spend(work)?;
            for moves in &generators {
                let moved = |image: Set, &(from, to): &(usize, usize)| {
                    image & !(3 << (to & !1)) | 1 << (to ^ (set >> (from + 1) & 1) as usize)
                };
                let image = moves.iter().fold(set, moved);
                // An image is missing only if neither can become a model.
                if let Ok(index) = extensions.binary_search_by_key(&image, |extension| extension.literals)
                    && index > first
                    && extensions[index].orbit > 0
                {
                    (extensions[index].orbit, extensions[first].orbit) = (0, extensions[first].orbit + 1);
                    pending.push(image);
                }
            }
        }
    }
    extensions.retain(|extension| extension.orbit > 0);
    Ok(())
}
