//! The commands. Each reads the text, and hands it to the code for its kind of document.

mod answers;
mod convert;
mod first_order;
mod program;
mod propositional;
#[cfg(test)]
mod tests;

use first_order::FirstOrder;
use program::Probabilistic;

use crate::bounds::Settings;
use crate::control::{Control, Host};
use crate::error::{Diagnostic, Error, ErrorKind, Result};
use crate::options::Options;
use crate::report::*;
use crate::syntax::{self, Document, Propositional, Text};

/// Reads the text and runs a command on it. The warnings go to the host, and into the result.
fn run<T: Answer>(
    source: &str,
    options: &Options,
    host: &dyn Host,
    command: impl FnOnce(&Text, &Control) -> Result<T>,
) -> Result<T> {
    if options.timeout.is_some_and(|seconds| seconds.is_nan() || seconds < 0.0) {
        return Err(Error::input("a timeout is a number of seconds, from 0 up"));
    }
    let control = Control::new(host, options.timeout, options.memory);
    let text = syntax::read(source, options, &control)?;
    text.warnings.iter().for_each(|warning| host.warning(warning));
    Ok(command(&text, &control)?.with(text.warnings))
}

/// [`run`], for a command whose answer `bounds` could bound. A refusal for want of time or memory says so.
fn run_exactly<T: Answer>(
    source: &str,
    options: &Options,
    host: &dyn Host,
    command: impl FnOnce(&Text, &Control) -> Result<T>,
) -> Result<T> {
    run(source, options, host, |text, control| {
        command(text, control).map_err(|mut error| {
            if matches!(error.kind, ErrorKind::Limit | ErrorKind::Timeout) && can_be_bounded(text, options) {
                let (help, offer) = (
                    &mut error.diagnostics[0].help,
                    "`bounds` gives bounds instead, and an estimate if it can",
                );
                *help = Some(help.take().map_or(offer.to_owned(), |own| format!("{own}; {offer}")));
            }
            error
        })
    })
}

fn can_be_bounded(text: &Text, options: &Options) -> bool {
    match &text.document {
        Document::FirstOrder(theory) => {
            theory.isomorphism.is_none() && !options.unlabelled && !theory.core.has_negative_weight()
        }
        Document::Propositional(Propositional::Formula(instance)) => {
            !options.minimum_cardinality && !instance.has_negative_weight()
        }
        _ => !options.unlabelled,
    }
}

/// What a command gives. If it has no field for warnings, only the host hears them.
trait Answer: Sized {
    fn with(self, _warnings: Vec<Diagnostic>) -> Self {
        self
    }
}

macro_rules! carry_warnings {
    ($($answer:ty),*) => {$(
        impl Answer for $answer {
            fn with(self, warnings: Vec<Diagnostic>) -> Self {
                Self { warnings, ..self }
            }
        }
    )*};
}

carry_warnings!(Count, Probabilities, Sample, Listing, Distribution, Inspection, CellGraphs, Bounds);
impl Answer for Vec<Step> {}
impl Answer for String {}
impl Answer for () {}

fn has_no_domain(what: &str) -> Error {
    Error::input(format!("a propositional file has no domain, and so no {what}"))
}

/// Reads a text, and says what counting it would take.
pub fn inspect(source: &str, options: &Options, host: &dyn Host) -> Result<Inspection> {
    run(source, options, host, |text, control| {
        let inspection = match &text.document {
            Document::FirstOrder(theory) => FirstOrder::new(theory, options, control).inspect(text.format),
            Document::Program(program) => Probabilistic::new(program, options, control).inspect(source),
            Document::Propositional(file) => file.inspect(text.format, control),
        };
        Ok(Inspection { boundable: can_be_bounded(text, options), ..inspection? })
    })
}

/// The weighted model count.
pub fn count(source: &str, options: &Options, host: &dyn Host) -> Result<Count> {
    run_exactly(source, options, host, |text, control| match &text.document {
        Document::FirstOrder(theory) => FirstOrder::new(theory, options, control).count(),
        Document::Program(program) => Probabilistic::new(program, options, control).count(),
        Document::Propositional(file) => file.count(options, control),
    })
}

/// The count at each n from `from` to `to`, handed to `emit` on the calling thread.
pub fn sequence(source: &str, options: &Options, host: &dyn Host, mut emit: impl FnMut(Term)) -> Result<()> {
    run_exactly(source, options, host, |text, control| match &text.document {
        Document::FirstOrder(theory) => FirstOrder::new(theory, options, control).sequence(&mut emit),
        Document::Program(program) => Probabilistic::new(program, options, control).sequence(&mut emit),
        Document::Propositional(_) => Err(has_no_domain("sequence")),
    })
}

/// The count at each n from `from` to `to` and each k from `k_from` to `k_to`. Each row is handed to `emit` on the
/// calling thread, as soon as it is known.
pub fn table(source: &str, options: &Options, host: &dyn Host, mut emit: impl FnMut(Row)) -> Result<()> {
    run(source, options, host, |text, control| match &text.document {
        Document::FirstOrder(theory) if theory.k.is_some() => {
            FirstOrder::new(theory, options, control).table(&mut emit)
        }
        _ => {
            let fault = Diagnostic::new("a table needs the parameter k, and the text does not use it");
            Err(fault
                .hint("put k in a cardinality such as `|P| = k`, in a size or in a counting quantifier")
                .into())
        }
    })
}

/// The probability of each query.
pub fn query(source: &str, options: &Options, host: &dyn Host) -> Result<Probabilities> {
    run_exactly(source, options, host, |text, control| match &text.document {
        Document::FirstOrder(theory) => FirstOrder::new(theory, options, control).query(),
        Document::Program(program) => Probabilistic::new(program, options, control).query(),
        Document::Propositional(file) => file.query(options, control),
    })
}

/// The cell graphs that the lifted engine sums over.
pub fn cell_graphs(source: &str, options: &Options, host: &dyn Host) -> Result<CellGraphs> {
    run(source, options, host, |text, control| match &text.document {
        Document::FirstOrder(theory) => FirstOrder::new(theory, options, control).cell_graphs(),
        Document::Program(program) => Probabilistic::new(program, options, control).cell_graphs(),
        Document::Propositional(_) => Err(has_no_domain("cells")),
    })
}

/// Each rewriting on the way from the text to the count.
pub fn steps(source: &str, options: &Options, host: &dyn Host) -> Result<Vec<Step>> {
    run(source, options, host, |text, control| match &text.document {
        Document::FirstOrder(theory) => FirstOrder::new(theory, options, control).steps(),
        Document::Program(program) => Probabilistic::new(program, options, control).steps(source),
        Document::Propositional(file) => file.steps(options, control),
    })
}

/// A model, drawn in proportion to its weight.
pub fn sample(source: &str, options: &Options, host: &dyn Host) -> Result<Sample> {
    run(source, options, host, |text, control| match &text.document {
        Document::FirstOrder(theory) => FirstOrder::new(theory, options, control).sample(),
        Document::Program(program) => Probabilistic::new(program, options, control).sample(),
        Document::Propositional(file) => file.sample(options, control),
    })
}

/// Each model once, whatever its weight, or one of each class up to isomorphism. Up to `limit` of them are handed to
/// `emit` on the calling thread, as they are found.
pub fn models(
    source: &str,
    options: &Options,
    host: &dyn Host,
    mut emit: impl FnMut(Model),
) -> Result<Listing> {
    run(source, options, host, |text, control| match &text.document {
        Document::FirstOrder(theory) => FirstOrder::new(theory, options, control).models(&mut emit),
        _ => {
            let fault = Diagnostic::new("models are listed for the liftlab language and Markov logic only");
            Err(fault.hint("`sample` draws a model of any file").into())
        }
    })
}

/// The distribution of the number of true atoms of `predicate`.
pub fn distribution(source: &str, options: &Options, host: &dyn Host) -> Result<Distribution> {
    run(source, options, host, |text, control| match &text.document {
        Document::FirstOrder(theory) => FirstOrder::new(theory, options, control).distribution(),
        Document::Program(_) => Err(Error::input("a ProbLog program has no distribution of cardinalities")),
        Document::Propositional(_) => Err(has_no_domain("cardinalities")),
    })
}

/// Ever tighter bounds on the count, or on the probability of the one query in `options`, handed to
/// `emit` on the calling thread. If it ends in an error, the last that was emitted still holds.
pub fn bounds(source: &str, options: &Options, host: &dyn Host, mut emit: impl FnMut(Bounds)) -> Result<()> {
    run(source, options, host, |text, control| {
        let (settings, emit) =
            (Settings::new(options)?, &mut |bounds: Bounds| emit(bounds.with(text.warnings.clone())));
        match &text.document {
            Document::FirstOrder(theory) => FirstOrder::new(theory, options, control).bounds(settings, emit),
            Document::Program(program) => {
                Probabilistic::new(program, options, control).bounds(settings, emit)
            }
            Document::Propositional(file) => file.bounds(options, settings, control, emit),
        }
    })
}

/// The problem as a CNF or PBP file with the same count.
pub fn convert(source: &str, options: &Options, host: &dyn Host) -> Result<String> {
    run(source, options, host, |text, control| convert::file(text, options, control))
}
