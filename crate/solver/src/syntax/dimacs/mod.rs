//! Weighted DIMACS in its four dialects, and PBP. `docs/cnf.md` describes them.
//!
//! ```text
//! p cnf N M | p wcnf N M            the header; M is not relied on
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

#[cfg(test)]
mod tests;
mod weights;
mod write;

use weights::{Dialect, Weights};
pub use write::{WeightStyle, write_cnf, write_pbp};

use super::names::is_space;
use super::number;
use super::reading::Reading;
use crate::error::{Diagnostic, Error, Result, Span};
use crate::ground::{Instance, Lit};
use crate::limits;
use crate::options::Format;
use crate::wording::quote;

#[derive(Clone, Copy)]
struct Word<'a> {
    text: &'a str,
    span: Span,
}

impl Word<'_> {
    fn fault(self, message: impl Into<String>) -> Error {
        Diagnostic::at(self.span, message).into()
    }

    fn is_numeric(self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
            && self.text.contains(|c: char| c.is_ascii_digit())
    }

    fn rational(self) -> Result<num_rational::BigRational> {
        number::rational(self.text, self.span)
    }

    /// Nothing for 0.
    fn literal(self, variables: usize) -> Result<Option<Lit>> {
        let digits = self.text.strip_prefix(['-', '+']).unwrap_or(self.text);
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(self
                .fault(format!("expected a literal, such as `3` or `-3`, and found {}", quote(self.text))));
        }
        match digits.parse::<usize>() {
            Ok(0) => Ok(None),
            Ok(v) if v <= variables => Ok(Some(Lit::positive(v).signed(!self.text.starts_with('-')))),
            _ => Err(self.fault(format!(
                "the literal {} is beyond the {variables} variables of the header",
                quote(self.text)
            ))),
        }
    }

    fn proper_literal(self, variables: usize) -> Result<Lit> {
        self.literal(variables)?.ok_or_else(|| self.fault("0 is not a literal"))
    }

    fn variable(self, variables: usize) -> Result<usize> {
        let literal = self.proper_literal(variables)?;
        literal
            .is_positive()
            .then_some(literal.variable())
            .ok_or_else(|| self.fault("expected a variable, without a sign"))
    }
}

/// The words of each line that has some, up to a line `%`.
fn lines(source: &str) -> impl Iterator<Item = Vec<Word<'_>>> {
    let word = |text: &'_ str| {
        let start = text.as_ptr().addr() - source.as_ptr().addr();
        Word { text: &source[start..start + text.len()], span: Span::new(start, start + text.len()) }
    };
    let lines =
        source.split(['\n', '\r']).map(move |line| line.split(is_space).filter(|w| !w.is_empty()).map(word));
    lines.map(Vec::from_iter).filter(|words| !words.is_empty()).take_while(|words| words[0].text != "%")
}

pub fn read(source: &str, format: Format, reading: &Reading) -> Result<Instance> {
    let (variables, is_wcnf, header) = header(source)?;
    let mut instance = Instance::with_variables(variables);
    let mut weights = Weights::default();
    let (mut clause, mut unended) = (Vec::new(), None);
    let mut lines = lines(source);
    while let Some(words) = lines.next() {
        let text = |place: usize| words.get(place).map_or("", |word| word.text);
        let is_numeric = |place: usize| words.get(place).is_some_and(|word| word.is_numeric());
        match (text(0), text(1), text(2)) {
            ("p", ..) if words[0].span == header => {}
            ("p", ..) => return Err(words[0].fault("the file has a second header")),
            ("c", "p", "show") => show(&words[3..], &mut instance)?,
            ("c", "ind", _) if is_numeric(2) => show(&words[2..], &mut instance)?,
            ("c", "p", "weight") => {
                weights.literal(Dialect::Competition, words[2], &words[3..], variables)?
            }
            ("c", "weights", next) if is_numeric(2) || next == "\\" => {
                weights.list(words[1], &continued(&words[2..], &mut lines), variables)?;
            }
            ("w", ..) if format == Format::Pbp => weights.function(words[0], &words[1..], &mut instance)?,
            ("w", ..) if is_wcnf => {
                weights.literal(Dialect::Competition2020, words[0], &words[1..], variables)?
            }
            ("w", ..) => weights.cachet(words[0], &words[1..], variables)?,
            (first, ..) if first.starts_with('c') => {}
            _ => {
                for word in words {
                    match word.literal(variables)? {
                        Some(literal) => clause.push(literal),
                        None => instance.clause(clause.drain(..)),
                    }
                    unended = (!clause.is_empty()).then_some(word);
                }
            }
        }
    }
    if let Some(word) = unended {
        return Err(Diagnostic::at(word.span, "the last clause does not end in 0")
            .hint("is the file cut short?")
            .into());
    }
    if format == Format::Pbp && instance.shown.is_some() {
        return Err(Error::input("a PBP file cannot have a projection set"));
    }
    if let Some(shown) = &mut instance.shown {
        shown.sort_unstable();
        shown.dedup();
    }
    weights.apply(&mut instance, reading);
    Ok(instance)
}

/// The number of variables, whether the header is `p wcnf`, and where it starts.
fn header(source: &str) -> Result<(usize, bool, Span)> {
    let help = "it looks like `p cnf 3 2`, for 3 variables and 2 clauses";
    let first = lines(source).find(|words| !words[0].text.starts_with(['c', 'w']));
    let Some(words) = first.as_ref().filter(|words| words[0].text == "p") else {
        let span = first.map(|words| words[0].span);
        return Err(Diagnostic::at(span, "expected the header before any clause").hint(help).into());
    };
    let is_count = |word: &Word| word.text.bytes().all(|byte| byte.is_ascii_digit());
    let whole = words[0].span.to(words[words.len() - 1].span);
    match words[1..] {
        [kind, variables, clauses]
            if matches!(kind.text, "cnf" | "wcnf") && is_count(&variables) && is_count(&clauses) =>
        {
            let most = limits::GROUND_LITERALS;
            let Some(count) = variables.text.parse().ok().filter(|&count| count <= most) else {
                return Err(Diagnostic::at(
                    variables.span,
                    format!("a file may have at most {most} variables"),
                )
                .limit());
            };
            Ok((count, kind.text == "wcnf", words[0].span))
        }
        [Word { text: "wcnf", .. }, _, _, _] => {
            Err(Diagnostic::at(whole, "this is the header of a MaxSAT file, whose clauses have weights")
                .into())
        }
        _ => {
            let message = format!(
                "the header {} is not one of `p cnf` or `p wcnf`",
                quote(&source[whole.start..whole.end])
            );
            Err(Diagnostic::at(whole, message).hint(help).into())
        }
    }
}

/// The literal that a query names.
pub fn query(text: &str, instance: &Instance) -> Result<Lit> {
    let word = Word { text: text.trim(), span: Span::default() };
    let literal = word
        .proper_literal(instance.variables)
        .map_err(|error| Error::input(format!("in the query: {error}")))?;
    match instance.shown.as_ref().is_none_or(|shown| shown.contains(&literal.variable())) {
        true => Ok(literal),
        false => {
            Err(Error::input(format!("the variable {} is not in the projection set", literal.variable())))
        }
    }
}

fn show(words: &[Word], instance: &mut Instance) -> Result<()> {
    let words = words.split_last().filter(|(last, _)| last.text == "0").map_or(words, |(_, rest)| rest);
    let shown = words.iter().map(|word| word.variable(instance.variables)).collect::<Result<Vec<_>>>()?;
    instance.shown.get_or_insert_default().extend(shown);
    Ok(())
}

/// These words, and those of the next line for as long as one ends in a backslash.
fn continued<'a>(first: &[Word<'a>], lines: &mut impl Iterator<Item = Vec<Word<'a>>>) -> Vec<Word<'a>> {
    let mut words = first.to_vec();
    while let Some(last) = words.pop_if(|last| last.text.ends_with('\\')) {
        let text = last.text.trim_end_matches('\\');
        words.extend((!text.is_empty()).then_some(Word { text, ..last }));
        words.extend(lines.next().into_iter().flatten());
    }
    words
}
