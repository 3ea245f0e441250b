//! Each command: one call to the library, and its result as text or JSON.

use liftlab::report::Inspection;
use liftlab::{Error, Host, Options};
use serde::Serialize;
use serde_json::{Value, json};

use crate::arguments::{Arguments, Command};
use crate::terminal::Terminal;
use crate::text;

/// Estimated seconds above which a watcher is told before the work starts.
const LONG: f64 = 10.0;

pub fn run(arguments: &Arguments, source: &str, options: &Options, terminal: &Terminal) -> Result<(), Error> {
    let output = Output { terminal, is_json: arguments.common.json };
    match arguments.command {
        Command::Count { .. } => {
            announce_if_long(source, options, terminal)?;
            output.print(&liftlab::count(source, options, terminal)?, text::count);
        }
        Command::Sequence { .. } if output.is_json => sequence_as_json(source, options, terminal)?,
        Command::Sequence { .. } => {
            liftlab::sequence(source, options, terminal, |term| output.print(&term, text::term))?;
        }
        Command::Table { .. } if output.is_json => table_as_json(source, options, terminal)?,
        Command::Table { .. } => {
            liftlab::table(source, options, terminal, |row| output.print(&row, text::row))?
        }
        Command::Query { .. } => {
            output.print(&liftlab::query(source, options, terminal)?, text::probabilities)
        }
        Command::Bounds { .. } => {
            liftlab::bounds(source, options, terminal, |bounds| output.print(&bounds, text::bounds))?;
        }
        Command::Cells { dot, .. } => {
            let graphs = liftlab::cell_graphs(source, options, terminal)?;
            output.print(&graphs, if dot { text::dot } else { text::cell_graphs });
        }
        Command::Sample { .. } => output.print(&liftlab::sample(source, options, terminal)?, text::sample),
        Command::Models { .. } if output.is_json => models_as_json(source, options, terminal)?,
        Command::Models { .. } => {
            if !liftlab::models(source, options, terminal, |model| output.print(&model, text::model))?
                .complete
            {
                terminal.note("there are more models; raise --limit to see them");
            }
        }
        Command::Convert { .. } => terminal.print(liftlab::convert(source, options, terminal)?.trim_end()),
    }
    Ok(())
}

struct Output<'a> {
    terminal: &'a Terminal<'a>,
    is_json: bool,
}

impl Output<'_> {
    fn print<T: Serialize>(&self, result: &T, as_text: fn(&T) -> String) {
        if self.is_json {
            print_json(json!(result), self.terminal)
        } else {
            self.terminal.print(as_text(result))
        }
    }
}

/// Every command's JSON lists the warnings, whether or not the library's result has a field for them.
fn print_json(mut object: Value, terminal: &Terminal) {
    object["warnings"] = json!(terminal.warnings());
    terminal.print(object);
}

fn announce_if_long(source: &str, options: &Options, terminal: &Terminal) -> Result<(), Error> {
    if terminal.is_watched()
        && let Inspection { plan: Some(plan), boundable, .. } = liftlab::inspect(source, options, terminal)?
        && plan.seconds > LONG
    {
        let offer =
            if boundable { " `liftlab bounds` gives bounds at once, and an estimate if it can." } else { "" };
        terminal.remark(&format!("{} This may take {}.{offer}", plan.reason, text::duration(plan.seconds)));
    }
    Ok(())
}

/// The terms that were found are printed even if a later one is refused.
fn sequence_as_json(source: &str, options: &Options, terminal: &Terminal) -> Result<(), Error> {
    let (mut from, mut terms) = (None, Vec::new());
    let outcome = liftlab::sequence(source, options, terminal, |term| {
        from.get_or_insert(term.n);
        terms.push(term.count.unwrap_or(term.decimal));
    });
    if from.is_some() {
        print_json(json!({ "from": from, "terms": terms, "seconds": terminal.now() }), terminal);
    }
    outcome
}

/// As with a sequence, the rows that were found are printed even if a later one is refused.
fn table_as_json(source: &str, options: &Options, terminal: &Terminal) -> Result<(), Error> {
    let (mut from, mut rows) = (None, Vec::<Vec<String>>::new());
    let outcome = liftlab::table(source, options, terminal, |row| {
        from.get_or_insert(row.n);
        rows.push(row.entries.into_iter().map(|entry| entry.count.unwrap_or(entry.decimal)).collect());
    });
    if from.is_some() {
        let table =
            json!({ "from": from, "k_from": options.k_from, "rows": rows, "seconds": terminal.now() });
        print_json(table, terminal);
    }
    outcome
}

/// One object, which is written as the models come. It is closed even if a later model is refused.
fn models_as_json(source: &str, options: &Options, terminal: &Terminal) -> Result<(), Error> {
    const START: &str = r#"{"models":["#;
    let mut has_started = false;
    let outcome = liftlab::models(source, options, terminal, |model| {
        let before = if std::mem::replace(&mut has_started, true) { "," } else { START };
        terminal.print_part(format!("{before}{}", serde_json::to_string(&model).expect("it is plain data")));
    });
    if has_started || outcome.is_ok() {
        let mut rest = outcome.as_ref().map_or(json!({ "complete": false }), |listing| json!(listing));
        rest["warnings"] = json!(terminal.warnings());
        terminal.print(format!("{}],{}", if has_started { "" } else { START }, &rest.to_string()[1..]));
    }
    outcome.map(drop)
}
