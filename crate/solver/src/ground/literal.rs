//! Literals over numbered variables. Variable 0 is the constant true, so the others keep their
//! DIMACS numbers.

use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(u32);

/// A clause or a term, most of which are short.
pub type Literals = SmallVec<[Lit; 4]>;

impl Lit {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    #[inline]
    pub fn positive(variable: usize) -> Self {
        Self((variable as u32) << 1)
    }

    pub fn constant(value: bool) -> Self {
        Self::TRUE.signed(value)
    }

    pub fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    pub fn variable(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Its place in a table with two entries for each variable.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    pub fn is_constant(self) -> bool {
        self.variable() == 0
    }

    /// This literal if `keep`, and otherwise its negation.
    #[inline]
    pub fn signed(self, keep: bool) -> Self {
        Self(self.0 ^ u32::from(!keep))
    }

    /// This literal once each variable is replaced by its image.
    #[inline]
    pub fn under(self, images: &[Self]) -> Self {
        images[self.variable()].signed(self.is_positive())
    }

    pub fn dimacs(self) -> i64 {
        if self.is_positive() { self.variable() as i64 } else { -(self.variable() as i64) }
    }
}

impl std::ops::Not for Lit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// A conjunction, sorted and without repeats or constants; nothing if it cannot hold.
pub fn normalise_term(literals: impl IntoIterator<Item = Lit>) -> Option<Literals> {
    normalise(literals, Lit::TRUE)
}

/// A disjunction, sorted and without repeats or constants; nothing if it always holds.
pub fn normalise_clause(literals: impl IntoIterator<Item = Lit>) -> Option<Literals> {
    normalise(literals, Lit::FALSE)
}

fn normalise(literals: impl IntoIterator<Item = Lit>, neutral: Lit) -> Option<Literals> {
    let mut kept: Literals = literals.into_iter().filter(|&literal| literal != neutral).collect();
    kept.sort_unstable();
    kept.dedup();
    let is_decided = kept.first() == Some(&!neutral) || kept.windows(2).any(|pair| pair[0] == !pair[1]);
    (!is_decided).then_some(kept)
}
