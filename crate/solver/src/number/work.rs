//! A count of the operations on numbers, by which the test of budgets measures work without a clock.

/// Records so many operations. Outside tests it does nothing.
#[inline(always)]
pub fn count(_operations: usize) {
    #[cfg(test)]
    crate::testing::budgets::work(_operations);
}
