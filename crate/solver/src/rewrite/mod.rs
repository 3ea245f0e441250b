//! Recognising what a problem means, where the way that it is written would keep it from lifting.
//!
//! ```text
//! axioms ────────► uniqueness ──► intervals ──► separators ──► small_sorts
//! equivalences,    equalities     ∃ and ∃≤1     a power of     colourings
//! linear orders    become ∃≤k     become ∃=1    a count
//! ```
//!
//! Every rule keeps the count. Those that serve labelled counts leave a note of what they replaced.

mod axioms;
mod chosen;
mod clause;
mod factor;
mod intervals;
mod scope;
mod separators;
mod shape;
mod small_sorts;
mod uniqueness;

pub use factor::{Copies, Factor, Kept, Rule, Statement};
pub use scope::{conjuncts, length, miniscope, prefix, width};

use crate::control::Control;
use crate::error::Result;
use crate::logic::Problem;
use crate::tuning::MOST_FACTORS;

/// Problems whose counts multiply to that of `problem`. The first has all that is `kept`. Up to
/// isomorphism it is the only one, as counts of classes do not multiply.
pub fn factors(problem: &Problem, sizes: &[usize], kept: &Kept, control: &Control) -> Result<Vec<Factor>> {
    let mut whole = Factor::new(problem, sizes, control)?;
    axioms::recognise(&mut whole, control)?;
    uniqueness::recognise(&mut whole, control)?;
    intervals::intersect(&mut whole, control)?;
    axioms::axioms_of_functions(&mut whole);
    chosen::name_outside(&mut whole, control)?;
    let (mut factors, mut next) = (vec![whole], 0);
    while next < factors.len() {
        let (room, factor) = (MOST_FACTORS - factors.len(), &mut factors[next]);
        let separated = separators::separate(factor, sizes, kept, room, control)?;
        small_sorts::write_out(factor, sizes, kept, control)?;
        factors.extend(separated);
        next += 1;
    }
    Ok(factors)
}
