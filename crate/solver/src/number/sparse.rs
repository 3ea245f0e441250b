//! A sparse matrix whose entries are small integers times a few factors.

use std::ops::Range;

/// The largest integer that an entry may have.
pub const MOST_TIMES: u32 = (1 << 31) - 1;

/// Some rows of a matrix.
pub type Rows<'a> = (&'a Sparse, Range<usize>);

#[derive(Default)]
pub struct Sparse {
    /// A column, and the integer there.
    pub terms: Vec<[u32; 2]>,
    /// Terms of one row that have a factor in common: where they end, and its index. Factor 0 is 1.
    pub runs: Vec<[u32; 2]>,
    /// Where the runs of each row end.
    pub rows: Vec<u32>,
}

impl Sparse {
    /// Adds a term to the row that is not yet ended.
    #[inline(always)]
    pub fn push(&mut self, column: u32, times: u32, factor: u32) {
        let first = self.first_run(self.rows.len());
        self.terms.push([column, times]);
        match self.runs[first..].last_mut() {
            Some([end, common]) if *common == factor => *end += 1,
            _ => self.runs.push([self.terms.len() as u32, factor]),
        }
    }

    pub fn end_row(&mut self) {
        self.rows.push(self.runs.len() as u32);
    }

    #[inline(always)]
    fn first_run(&self, row: usize) -> usize {
        if row == 0 { 0 } else { self.rows[row - 1] as usize }
    }

    #[inline(always)]
    pub fn runs_of(&self, row: usize) -> Range<usize> {
        self.first_run(row)..self.rows[row] as usize
    }

    /// The terms of a run, and their factor.
    #[inline(always)]
    pub fn run(&self, run: usize) -> (&[[u32; 2]], usize) {
        let (start, [end, factor]) = (if run == 0 { 0 } else { self.runs[run - 1][0] }, self.runs[run]);
        (&self.terms[start as usize..end as usize], factor as usize)
    }

    pub fn bytes(&self) -> usize {
        8 * (self.terms.len() + self.runs.len()) + 4 * self.rows.len()
    }
}
