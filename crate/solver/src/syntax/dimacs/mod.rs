//! Weighted DIMACS in its four dialects, and PBP. `docs/cnf.md` describes them.
//!
//! ```text
//! p cnf N M [K] | p wcnf N M        the header; M and K are not relied on
//! c t TASK                          whether weights and projection count
//! L… 0                              a clause, on any number of lines
//! c p show V… [0] | c ind V… [0]    the projection set
//! c p weight L W [0]                competition, from 2021
//! w L W [0]                         competition 2020, under `p wcnf`
//! w V P                             Cachet
//! c weights W… [S]                  miniC2D; a final `\` continues the line
//! w L… A B | w 0 S                  PBP
//! c …                               a comment
//! %                                 the end
//! ```

mod header;
#[cfg(test)]
mod tests;
mod weights;
mod words;
mod write;

use header::{Header, TASKS};
use itertools::Itertools;
use weights::{Dialect, Weights};
use words::{Word, lines};
pub use write::{WeightStyle, write_cnf, write_pbp};

use super::reading::Reading;
use crate::error::{Diagnostic, Error, Result, Span};
use crate::ground::{Instance, Lit};
use crate::options::Format;
use crate::wording::quote;

pub fn parse(source: &str, format: Format, reading: &Reading) -> Result<Instance> {
    let header = Header::find(source, reading)?;
    let mut instance = Instance::with_variables(header.variables);
    let mut weights = Weights::new(header.variables, reading);
    let (mut clause, mut clauses, mut last, mut task) = (Vec::new(), 0, header.start, None::<Word>);
    let mut lines = lines(source, &reading.poller);
    while let Some((first, words)) = lines.next() {
        if !first.starts_with('c') && !matches!(first, "p" | "w") {
            for word in words {
                match word.literal(header.variables)? {
                    Some(literal) => clause.push(literal),
                    None => instance.clause(clause.drain(..)),
                }
                (last, clauses) = (word.span, clauses + usize::from(clause.is_empty()));
            }
            continue;
        }
        let words = words.collect_vec();
        let text = |place: usize| words.get(place).map_or("", |word| word.text);
        let is_numeric = |place: usize| words.get(place).is_some_and(|word| word.is_numeric());
        let is = |task: &str| text(2).eq_ignore_ascii_case(task);
        match (first, text(1), text(2)) {
            ("p", ..) if words[0].span != header.start => {
                return Err(words[0].span.fault("the file has a second header"));
            }
            ("c", "t", _) if format == Format::Pbp => {}
            ("c", "t", _) if TASKS.into_iter().any(is) => {
                let earlier = task.replace(words[2]);
                if earlier.is_some_and(|earlier| !is(earlier.text)) {
                    return Err(words[2].span.fault("the file declares two different tasks"));
                }
            }
            ("c", "t", _) if words.len() == 3 => reading.warn(unknown("task", words[2], &TASKS)),
            ("c", "p", "show") => show(&words[3..], &mut instance)?,
            ("c", "ind", _) if is_numeric(2) => show(&words[2..], &mut instance)?,
            ("c", "p", "weight") => weights.literal(Dialect::Competition, &words[2..])?,
            ("c", "p", _) if is_numeric(3) && !is_numeric(2) => {
                reading.warn(unknown("`c p` line", words[2], &["show", "weight"]))
            }
            ("c", "weights", next) if is_numeric(2) || next == "\\" => {
                weights.list(&continued(&words[1..], lines.by_ref().map(|line| line.1.collect())))?
            }
            ("w", ..) if format == Format::Pbp => weights.function(&words, &mut instance)?,
            ("w", ..) if header.is_wcnf => weights.literal(Dialect::Competition2020, &words)?,
            ("w", ..) => weights.cachet(&words)?,
            _ => {}
        }
    }
    if !clause.is_empty() {
        let fault = Diagnostic::at(last, "the last clause does not end in 0").hint("is the file cut short?");
        return Err(fault.fix(last.after(), " 0").into());
    }
    instance.shown = instance.shown.take().map(|shown| shown.into_iter().sorted_unstable().dedup().collect());
    let has = [instance.shown.is_some(), weights.dialect.is_some()];
    if format == Format::Cnf {
        header.compare(clauses, instance.shown.as_ref().map_or(header.variables, Vec::len), reading);
    } else if instance.shown.is_some() {
        return Err(Error::input("a PBP file cannot have a projection set"));
    }
    let [is_projected, is_weighted] = task.map_or(has, |task| header::honour(task, has, reading));
    instance.shown.take_if(|_| !is_projected);
    if is_weighted {
        weights.apply(&mut instance);
    }
    Ok(instance)
}

fn unknown(what: &str, Word { text: name, span }: Word, known: &[&str]) -> Diagnostic {
    let message = format!("there is no {what} {}, so this line is read as a comment", quote(name));
    Diagnostic::at(span, message).suggest(name, known.iter().copied())
}

/// The literal that a query names.
pub fn query(text: &str, instance: &Instance) -> Result<Lit> {
    let literal = Word { text: text.trim(), span: Span::default() }.proper_literal(instance.variables);
    let literal = literal.map_err(|error| error.within("the query"))?;
    let variable = literal.variable();
    if instance.shown.as_ref().is_some_and(|shown| !shown.contains(&variable)) {
        return Err(Error::input(format!("the variable {variable} is not in the projection set")));
    }
    Ok(literal)
}

fn show(words: &[Word], instance: &mut Instance) -> Result<()> {
    let words = words.split_last().filter(|(last, _)| last.text == "0").map_or(words, |(_, rest)| rest);
    let shown = words.iter().map(|word| word.variable(instance.variables)).collect::<Result<Vec<_>>>()?;
    instance.shown.get_or_insert_default().extend(shown);
    Ok(())
}

/// These words, and those of the next line for as long as one ends in a backslash.
fn continued<'a>(first: &[Word<'a>], mut lines: impl Iterator<Item = Vec<Word<'a>>>) -> Vec<Word<'a>> {
    let mut words = first.to_vec();
    while let Some(last) = words.pop_if(|last| last.text.ends_with('\\')) {
        let text = last.text.trim_end_matches('\\');
        words.extend((!text.is_empty()).then_some(Word { text, ..last }));
        words.extend(lines.next().into_iter().flatten());
    }
    words
}
