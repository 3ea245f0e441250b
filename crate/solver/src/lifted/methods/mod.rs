//! The methods that sum over a cell graph. Each is a folder with a [`Method`], and a name in the list below.

mod context;
mod fast;
mod incremental;
mod method;
pub mod recursion;
mod rows;

pub use context::Context;
pub use method::{Input, Method, Restriction};

use crate::candidate::Attempt;
use crate::error::Result;
use crate::number::Arithmetic;

pub type Constructor = fn(&mut Input) -> Attempt<AnyMethod>;

/// Makes an enum of the methods, as [`Method::evaluate`] is generic and so cannot go through a `dyn`.
macro_rules! methods {
    ($($folder:ident::$name:ident),* $(,)?) => {
        pub enum AnyMethod { $($name(Box<$folder::$name>)),* }

        pub const METHODS: &[(&str, Constructor)] =
            &[$((stringify!($folder), |input| Ok(AnyMethod::$name($folder::$name::new(input)?.into())))),*];

        impl AnyMethod {
            pub fn get(&self) -> &dyn Method {
                match self { $(Self::$name(method) => &**method),* }
            }

            pub fn get_mut(&mut self) -> &mut dyn Method {
                match self { $(Self::$name(method) => &mut **method),* }
            }

            pub fn evaluate<A: Arithmetic>(&self, runs: &[Vec<usize>], context: &Context<A>) -> Result<Vec<A::Number>> {
                match self { $(Self::$name(method) => method.evaluate(runs, context)),* }
            }
        }
    };
}

// In order of preference. The last is the most general, so its obstacle is the one that users are told.
methods![fast::FastWfomc, incremental::Incremental, rows::Rows, recursion::Recursion];
