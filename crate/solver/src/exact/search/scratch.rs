//! Components, and the buffers in which they are found.

use std::ops::Range;

/// Open variables and the undecided functions that connect them, both ascending, in the search's arena.
#[derive(Clone, Debug)]
pub struct Component {
    pub variables: Range<usize>,
    pub functions: Range<usize>,
}

/// Buffers that are kept between calls.
pub struct Scratch {
    pub sets: DisjointSets,
    /// How often each literal is in the term of an undecided function.
    pub occurrences: Vec<u32>,
    /// The same for each variable, where a shortened function counts thrice: it is nearer to being decided.
    pub frequencies: Vec<u32>,
    /// Each undecided function, with one of its variables.
    pub undecided: Vec<(u32, u32)>,
    /// The component of each variable.
    pub components: Vec<u32>,
}

impl Scratch {
    pub fn new(variables: usize) -> Self {
        let (sets, zeros) = (DisjointSets(vec![0; variables]), vec![0; variables]);
        let (occurrences, undecided) = (zeros.repeat(2), Vec::new());
        Self { sets, occurrences, frequencies: zeros.clone(), undecided, components: zeros }
    }
}

/// Union-find, in which the root of a set is its least member. Unlike petgraph's it can reset single
/// members, so that a branch costs only the size of its own component.
pub struct DisjointSets(Vec<u32>);

impl DisjointSets {
    #[inline]
    pub fn isolate(&mut self, member: usize) {
        self.0[member] = member as u32;
    }

    #[inline]
    pub fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] as usize != member {
            self.0[member] = self.0[self.0[member] as usize];
            member = self.0[member] as usize;
        }
        member
    }

    #[inline]
    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b) as u32;
    }
}
