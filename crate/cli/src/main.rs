//! The `liftlab` command: files in, results out. All counting is the library's.

mod arguments;
mod commands;
mod diagnostics;
mod file;
mod status;
mod terminal;
mod text;

use std::process::ExitCode;

use arguments::Arguments;
use clap::Parser;
use diagnostics::{Inputs, Severity};
use file::File;
use status::{FAILURE, complain};
use terminal::Terminal;

/// Sums make many short-lived vectors, which the system's allocator is slow to align.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Formulas and searches are walked by recursion.
const STACK_BYTES: usize = 16 << 20;

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let threads = arguments.common.threads.map_or(0, |threads| threads.get().min(1024));
    let status = match rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build() {
        Ok(pool) => pool.install(|| run(&arguments)),
        Err(error) => Err(complain(&format!("cannot start the threads: {error}"), FAILURE)),
    };
    status.err().unwrap_or(0).into()
}

/// Fails with the exit status, once the cause has been shown.
fn run(arguments: &Arguments) -> Result<(), u8> {
    let (input, mut options) = arguments.options();
    let source = File::read(&input.file)?;
    let evidence = input.evidence.as_deref().map(File::read).transpose()?;
    options.evidence = evidence.as_ref().map(|file| file.text.clone());

    let inputs = Inputs { source, evidence };
    let terminal = Terminal::new(&inputs);
    let outcome = commands::run(arguments, &inputs.source.text, &options, &terminal);
    match (terminal.close(), outcome) {
        // Whoever was reading has seen enough, as `head` does.
        (Err(error), _) if error.kind() == std::io::ErrorKind::BrokenPipe => Ok(()),
        (Err(error), _) => Err(complain(&format!("cannot write the result: {error}"), FAILURE)),
        (Ok(()), Ok(())) => Ok(()),
        (Ok(()), Err(error)) => {
            error.diagnostics.iter().for_each(|diagnostic| inputs.show(Severity::Error, diagnostic));
            Err(status::of(&error))
        }
    }
}
