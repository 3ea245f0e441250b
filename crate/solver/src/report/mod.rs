//! Results as plain data. Serialised, they are the JSON of the command line and of the npm package.

mod answers;
mod bounds;
mod cells;
mod inspection;
mod math;

pub use answers::*;
pub use bounds::*;
pub use cells::*;
pub use inspection::*;
pub use math::Math;
