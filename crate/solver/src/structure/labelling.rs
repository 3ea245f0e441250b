//! Canonical labelling, by individualisation and refinement (McKay and Piperno, "Practical Graph Isomorphism, II").
//!
//! A node of the search is a refined partition. Its children each give one point of its first open block a block of
//! its own, and a leaf puts all points in a row. The canonical leaf has the least traces, and then the least atoms.
//! Two leaves that give the same atoms differ by an automorphism, which spares searching a subtree.

use petgraph::unionfind::UnionFind;

use super::partition::Partition;
use super::tables::{Point, Structure};
use crate::error::Result;
use crate::poller::Poller;

/// The automorphisms of a structure.
#[derive(Default)]
pub struct Group {
    /// Each has the image of every point.
    pub generators: Vec<Vec<Point>>,
    /// Their product is the order of the group.
    pub factors: Vec<u32>,
}

impl Group {
    /// Its order, or the greatest number if that is less.
    pub fn order(&self) -> u128 {
        self.factors.iter().fold(1, |order, &factor| order.saturating_mul(factor.into()))
    }

    pub fn is_one_orbit(&self, first: Point, second: Point) -> bool {
        let Some(some) = self.generators.first() else { return first == second };
        let mut orbits = UnionFind::new(some.len());
        self.generators.iter().for_each(|images| join(&mut orbits, images));
        orbits.equiv(first, second)
    }
}

fn join(orbits: &mut UnionFind<Point>, images: &[Point]) {
    (0..).zip(images).filter(|&(point, &image)| point != image).for_each(|(a, &b)| _ = orbits.union(a, b));
}

pub struct Labelling {
    /// The points that are present, in ascending order of colour. Isomorphic structures agree place by place.
    pub order: Vec<Point>,
    /// Those automorphisms that keep the colours.
    pub group: Group,
}

impl Labelling {
    /// Points of different sorts must have different `colours`.
    pub fn of(structure: &Structure, colours: &[u64], poller: &Poller) -> Result<Self> {
        let root = Partition::by_colour(structure, colours);
        let (scratch, places) = (vec![0; 2 * structure.points()], root.order.clone());
        let (group, path, leaves) = Default::default();
        let mut search = Search { structure, poller, scratch, places, group, path, leaves };
        search.visit(root)?;
        Ok(Self { order: search.leaves.pop().expect("a tree has a leaf").order, group: search.group })
    }
}

/// The permutation of so many `points` that takes each of `from` to the one at its place in `to`.
pub fn mapping(points: usize, from: &[Point], to: &[Point]) -> Vec<Point> {
    let mut images: Vec<_> = (0..points as Point).collect();
    from.iter().zip(to).for_each(|(&point, &image)| images[point as usize] = image);
    images
}

/// The way from the root to a node: the points that were individualised, and the trace of each node.
#[derive(Clone, Default)]
struct Path {
    points: Vec<Point>,
    traces: Vec<u64>,
}

struct Leaf {
    path: Path,
    order: Vec<Point>,
}

struct Search<'a> {
    structure: &'a Structure,
    poller: &'a Poller<'a>,
    scratch: Vec<u64>,
    /// The point that the one at each place of a leaf is renamed to.
    places: Vec<Point>,
    group: Group,
    path: Path,
    /// The first leaf, and then the best so far if that is another.
    leaves: Vec<Leaf>,
}

impl Search<'_> {
    /// Returns the depth of the node whose next child is to be visited, if that is known to be above the parent.
    fn visit(&mut self, mut node: Partition) -> Result<Option<usize>> {
        let trace = node.refine(self.structure, &mut self.scratch, self.poller)?;
        self.path.traces.push(trace);
        let resumed = if self.is_hopeless() { None } else { self.branch(node)? };
        self.path.traces.pop();
        Ok(resumed)
    }

    /// Whether no leaf below can be better than the best, or be like the first.
    fn is_hopeless(&self) -> bool {
        let (Some(first), Some(best)) = (self.leaves.first(), self.leaves.last()) else { return false };
        let (traces, rival) = (&self.path.traces[..], &best.path.traces);
        !first.path.traces.starts_with(traces) && traces > &rival[..traces.len().min(rival.len())]
    }

    fn branch(&mut self, mut node: Partition) -> Result<Option<usize>> {
        let (is_first, depth) = (self.leaves.is_empty(), self.path.points.len());
        let mut open = node.open_block(0);
        while let Some(block) = open.clone()
            && self.are_twins(&node.order[block.clone()], is_first)?
        {
            node.scatter(block.clone());
            open = node.open_block(block.end);
        }
        let Some(block) = open else { return self.leaf(node.order) };
        let (mut orbits, mut joined, mut visited) = (UnionFind::new(node.starts.len()), 0, Vec::new());
        for &point in &node.order[block.clone()] {
            if visited.iter().any(|&earlier| orbits.equiv(earlier, point)) {
                continue;
            }
            let mut child = node.clone();
            child.individualise(point);
            self.path.points.push(point);
            let resumed = self.visit(child)?;
            self.path.points.pop();
            if resumed.is_some_and(|resumed| resumed < depth) {
                return Ok(resumed);
            }
            visited.push(point);
            for images in &self.group.generators[joined..] {
                self.poller.spend(2 * images.len())?;
                if node.starts.iter().zip(images).all(|(&start, &image)| node.starts[image as usize] == start)
                {
                    join(&mut orbits, images);
                }
            }
            joined = self.group.generators.len();
        }
        // The order of the group is the product of the orbits' sizes along the first path.
        if is_first {
            let orbit = node.order[block].iter().filter(|&&point| orbits.equiv(point, visited[0]));
            self.group.factors.push(orbit.count() as u32);
        }
        Ok(None)
    }

    /// Whether every permutation of `points` is an automorphism, so that any order of them will do. If so, and if the
    /// node `is_first` on its level, they join the group.
    fn are_twins(&mut self, points: &[Point], is_first: bool) -> Result<bool> {
        // A swap and a rotation generate them all.
        let (mut generators, count) = (Vec::new(), points.len());
        for moved in [&points[..2], points].into_iter().take(count - 1) {
            self.poller.spend(self.structure.length() + self.structure.points())?;
            let mut images = mapping(self.structure.points(), moved, &moved[1..]);
            images[moved[moved.len() - 1] as usize] = moved[0];
            if !self.structure.is_automorphism(|point| images[point as usize]) {
                return Ok(false);
            }
            generators.push(images);
        }
        if is_first {
            self.group.generators.extend(generators);
            self.group.factors.extend(2..=count as u32);
        }
        Ok(true)
    }

    fn leaf(&mut self, order: Vec<Point>) -> Result<Option<usize>> {
        let Self { structure, path, leaves, .. } = self;
        for leaf in leaves.iter().filter(|leaf| leaf.path.traces == path.traces) {
            self.poller.spend(structure.length() + order.len())?;
            let images = mapping(structure.points(), &leaf.order, &order);
            if structure.is_automorphism(|point| images[point as usize]) {
                self.group.generators.push(images);
                return Ok(Some(
                    path.points.iter().zip(&leaf.path.points).take_while(|(a, b)| a == b).count(),
                ));
            }
        }
        let atoms = |order: &[Point]| structure.relabelled(&mapping(structure.points(), order, &self.places));
        let beats = |best: &Leaf| {
            path.traces.cmp(&best.path.traces).then_with(|| atoms(&order).cmp(&atoms(&best.order))).is_lt()
        };
        if leaves.last().is_none_or(beats) {
            leaves.truncate(1);
            leaves.push(Leaf { path: path.clone(), order });
        }
        Ok(None)
    }
}
