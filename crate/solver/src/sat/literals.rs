//! Between our literals and those of batsat.

use crate::ground::Lit;

pub fn theirs(literal: Lit) -> batsat::Lit {
    batsat::Lit::new(batsat::Var::unsafe_from_idx(literal.variable() as u32), literal.is_positive())
}

pub fn ours(literal: batsat::Lit) -> Lit {
    Lit::positive(literal.var().idx() as usize).signed(literal.sign())
}
