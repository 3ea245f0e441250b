//! Exit statuses.

use std::io::{self, Write};

use liftlab::{Error, ErrorKind};

pub const FAILURE: u8 = 1;
pub const BAD_INPUT: u8 = 2;
const LIMIT: u8 = 3;
/// What a shell reports for a process that Ctrl-C ended.
pub const INTERRUPTED: u8 = 130;

pub fn of(error: &Error) -> u8 {
    match error.kind {
        ErrorKind::Input => BAD_INPUT,
        ErrorKind::Limit | ErrorKind::Timeout => LIMIT,
        ErrorKind::Cancelled => INTERRUPTED,
        _ => FAILURE,
    }
}

/// Shows an error that has no place in a text, and passes on the exit status.
pub fn complain(message: &str, status: u8) -> u8 {
    // With standard error closed there is nobody left to tell.
    let _ = writeln!(io::stderr(), "error: {message}");
    status
}
