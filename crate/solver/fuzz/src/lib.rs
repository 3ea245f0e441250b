//! What every fuzz target checks: no panic, no failed self-check, every span inside its text, and the
//! same count from both engines.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use liftlab::{Diagnostic, Engine, Error, ErrorKind, Format, Host, Options, Origin};

/// Cancels after so many looks, which bounds the work without a clock.
struct Patience(AtomicUsize);

impl Host for Patience {
    fn cancelled(&self) -> bool {
        self.0.fetch_add(1, Relaxed) > 400
    }
}

/// After a line `===` comes evidence, and after another a query. An empty first line leaves the format
/// to be detected, which is also how a PBP file is reached.
pub fn check(bytes: &[u8], format: Format) {
    let Ok(text) = liftlab::decode(bytes) else { return };
    let mut pieces = text.split("\n===\n");
    let (source, mut options) = (pieces.next().unwrap_or_default(), Options::default());
    options.format = (!source.starts_with('\n')).then_some(format);
    options.evidence = pieces.next().filter(|evidence| !evidence.is_empty()).map(String::from);
    options.queries.extend(pieces.map(String::from));
    options.memory = Some(8);
    options.n = (format == Format::Fol).then_some(3);

    let host = || Patience(0.into());
    let Some(inspection) = checked(liftlab::inspect(source, &options, &host()), source, &options) else {
        return;
    };
    check_places(&inspection.warnings, source, &options);
    if inspection.uses_k {
        (options.k, options.from, options.to) = (Some(1), Some(2), Some(2));
        checked(liftlab::table(source, &options, &host(), drop), source, &options);
    }
    checked(liftlab::sample(source, &options, &host()), source, &options);
    checked(liftlab::steps(source, &options, &host()), source, &options);
    checked(liftlab::query(source, &options, &host()), source, &options);
    checked(liftlab::cell_graphs(source, &options, &host()), source, &options);
    let [lifted, ground] = [Engine::Lifted, Engine::Ground].map(|engine| {
        options.engine = engine;
        checked(liftlab::count(source, &options, &host()), source, &options)
    });
    if let (Some(lifted), Some(ground)) = (lifted, ground) {
        assert_eq!(lifted.count, ground.count);
    }
}

/// The answer, if there is one; and if not, the refusal must be well formed.
fn checked<T>(outcome: Result<T, Error>, source: &str, options: &Options) -> Option<T> {
    let Error { kind, diagnostics, .. } = match outcome {
        Ok(answer) => return Some(answer),
        Err(error) => error,
    };
    assert!(kind != ErrorKind::Internal && !diagnostics.is_empty(), "{diagnostics:?}");
    check_places(&diagnostics, source, options);
    None
}

fn check_places(diagnostics: &[Diagnostic], source: &str, options: &Options) {
    let fixes = diagnostics.iter().filter_map(|diagnostic| Some(diagnostic.fix.as_ref()?.span));
    for span in diagnostics.iter().filter_map(|diagnostic| diagnostic.span).chain(fixes) {
        let text =
            if span.origin == Origin::Evidence { options.evidence.as_deref().unwrap() } else { source };
        assert!(text.get(span.start..span.end).is_some(), "{diagnostics:?}");
    }
}
