//! The command line, as a user meets it.

mod commands;
mod docs;
mod faults;
mod isomorphism;
mod parameters;
mod support;
mod surface;
