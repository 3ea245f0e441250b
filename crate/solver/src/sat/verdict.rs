//! What a propagator concludes from the literals that it has been told.

use crate::ground::Lit;

pub enum Verdict {
    Forced(Vec<Lit>),
    /// These true literals cannot all hold.
    Conflict(Vec<Lit>),
}
