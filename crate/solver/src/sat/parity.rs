//! Parity constraints, propagated by Gauss-Jordan elimination (Han and Jiang, "When Boolean
//! Satisfiability Meets Gaussian Elimination in a Simplex Way").
//!
//! Each row has a basic column that is in no other row. While a row has an open column, its basic one
//! is open; so a row with one open column shows everything that the rows imply together. Row operations
//! keep the solutions, and are never undone.

use rand::{Rng, RngExt};
use smallvec::SmallVec;

use super::verdict::Verdict;
use crate::ground::Lit;
use crate::poller::Poller;

/// A bit for each variable of the support.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Bits(SmallVec<[u64; 2]>);

impl Bits {
    pub fn get(&self, column: usize) -> bool {
        self.0[column / 64] >> (column % 64) & 1 == 1
    }

    fn set(&mut self, column: usize, value: bool) {
        let word = &mut self.0[column / 64];
        *word = *word & !(1 << (column % 64)) | u64::from(value) << (column % 64);
    }

    /// The columns that are set in both.
    fn shared<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = usize> {
        self.0.iter().zip(&other.0).enumerate().flat_map(|(word, (a, b))| {
            let rest = std::iter::successors(Some(a & b), |bits| Some(bits & bits.wrapping_sub(1)));
            rest.take_while(|&bits| bits != 0).map(move |bits| 64 * word + bits.trailing_zeros() as usize)
        })
    }
}

impl FromIterator<bool> for Bits {
    fn from_iter<I: IntoIterator<Item = bool>>(values: I) -> Self {
        let mut bits = Self::default();
        for (column, value) in values.into_iter().enumerate() {
            bits.0.resize(column / 64 + 1, 0);
            bits.set(column, value);
        }
        bits
    }
}

/// That an odd, or an even, number of these variables is true.
#[derive(Clone, Debug, Default)]
pub struct Parity {
    columns: Bits,
    is_odd: bool,
}

impl Parity {
    pub fn random(columns: usize, random: &mut impl Rng) -> Self {
        Self { columns: (0..columns).map(|_| random.random::<bool>()).collect(), is_odd: random.random() }
    }

    pub fn holds(&self, values: &Bits) -> bool {
        let folded = self.columns.0.iter().zip(&values.0).fold(0, |folded, (a, b)| folded ^ a & b);
        (folded.count_ones() % 2 == 1) == self.is_odd
    }
}

pub struct GaussJordan<'a> {
    support: &'a [usize],
    /// The column of each variable up to the last of the support.
    columns: Vec<Option<u32>>,
    rows: Vec<Parity>,
    basics: Vec<usize>,
    open: Bits,
    /// The columns that are assigned and true.
    values: Bits,
    /// The row that last forced each column, as it then was.
    reasons: Vec<Bits>,
    has_changed: bool,
    /// Once it fails, nothing more is concluded.
    poller: &'a Poller<'a>,
}

impl<'a> GaussJordan<'a> {
    /// Nothing if the parities contradict one another, or the work should stop.
    pub fn new(parities: &[Parity], support: &'a [usize], poller: &'a Poller) -> Option<Self> {
        let mut columns = vec![None; support.iter().max().map_or(0, |last| last + 1)];
        support.iter().zip(0..).for_each(|(&variable, column)| columns[variable] = Some(column));
        let mut matrix = Self {
            support,
            columns,
            rows: parities.to_vec(),
            basics: Vec::new(),
            open: support.iter().map(|_| true).collect(),
            values: support.iter().map(|_| false).collect(),
            reasons: vec![Bits::default(); support.len()],
            has_changed: true,
            poller,
        };
        while let Some(row) = matrix.rows.get(matrix.basics.len()) {
            let first = row.columns.shared(&matrix.open).next();
            match first {
                Some(column) => {
                    matrix.basics.push(column);
                    matrix.pivot(matrix.basics.len() - 1, column)?;
                }
                None if row.is_odd => return None,
                None => drop(matrix.rows.swap_remove(matrix.basics.len())),
            }
        }
        Some(matrix)
    }

    fn pivot(&mut self, row: usize, column: usize) -> Option<()> {
        self.poller.spend(self.rows.len() * self.open.0.len()).ok()?;
        let pivot = std::mem::take(&mut self.rows[row]);
        let has_column = |other: &&mut Parity| !other.columns.0.is_empty() && other.columns.get(column);
        for other in self.rows.iter_mut().filter(has_column) {
            other.columns.0.iter_mut().zip(&pivot.columns.0).for_each(|(a, b)| *a ^= b);
            other.is_odd ^= pivot.is_odd;
        }
        (self.rows[row], self.basics[row]) = (pivot, column);
        Some(())
    }

    fn column(&self, literal: Lit) -> Option<usize> {
        Some((*self.columns.get(literal.variable())?)? as usize)
    }

    /// Gives a literal's variable its value, or takes that back.
    pub fn set(&mut self, literal: Lit, is_assigned: bool) {
        let Some(column) = self.column(literal) else { return };
        self.open.set(column, !is_assigned);
        self.values.set(column, is_assigned && literal.is_positive());
        self.has_changed = true;
    }

    pub fn check(&mut self) -> Verdict {
        let mut forced = Vec::new();
        if !std::mem::take(&mut self.has_changed) {
            return Verdict::Forced(forced);
        }
        for row in 0..self.rows.len() {
            if !self.open.get(self.basics[row]) {
                let open = self.rows[row].columns.shared(&self.open).next();
                if open.is_some_and(|column| self.pivot(row, column).is_none()) {
                    return Verdict::Forced(forced);
                }
            }
        }
        for (row, &basic) in self.rows.iter().zip(&self.basics) {
            if !self.open.get(basic) {
                if !row.holds(&self.values) {
                    return Verdict::Conflict(self.literals(&row.columns).collect());
                }
            } else if row.columns.shared(&self.open).nth(1).is_none() {
                self.reasons[basic] = row.columns.clone();
                self.reasons[basic].set(basic, false);
                forced.push(Lit::positive(self.support[basic]).signed(!row.holds(&self.values)));
            }
        }
        Verdict::Forced(forced)
    }

    fn literals<'b>(&'b self, columns: &'b Bits) -> impl Iterator<Item = Lit> {
        columns.shared(columns).map(|c| Lit::positive(self.support[c]).signed(self.values.get(c)))
    }

    /// The true literals that forced this one.
    pub fn explain(&self, literal: Lit) -> impl Iterator<Item = Lit> {
        self.literals(&self.reasons[self.column(literal).expect("only the support is forced")])
    }
}
