//! Turns a `probability` block into a table whose rows each add up to exactly 1.

use itertools::Itertools;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive};

use super::events::{state, variable};
use super::tokens::{Token, Tokens};
use crate::error::{Diagnostic, Result};
use crate::limits;
use crate::network::{Network, Row};
use crate::syntax::number;
use crate::syntax::reading::Reading;
use crate::wording::quote;

/// A row may miss 1 by one part in this many.
const ROW_SLACK: u32 = 100;

/// A `probability` block, before its names are looked up.
pub struct Block<'a> {
    /// The child, and then its parents.
    family: Vec<Token<'a>>,
    entries: Vec<Entry<'a>>,
}

struct Entry<'a> {
    /// `(`, `default` or `table`.
    start: Token<'a>,
    states: Vec<Token<'a>>,
    numbers: Vec<Token<'a>>,
}

pub fn block<'a>(start: Token, tokens: &mut Tokens<'a>) -> Result<Block<'a>> {
    tokens.expect("(")?;
    let family = tokens.words_until(")")?;
    if family.is_empty() {
        return Err(start.span.fault("this `probability` block names no variable"));
    }
    tokens.expect("{")?;
    let mut entries = Vec::new();
    while let Some(start) = tokens.statement()? {
        if !["(", "default", "table"].into_iter().any(|text| start.is(text)) {
            return Err(start.unexpected("a row in brackets, `default` or `table`"));
        }
        let states = if start.is("(") { tokens.words_until(")")? } else { Vec::new() };
        entries.push(Entry { start, states, numbers: tokens.words_until(";")? });
    }
    Ok(Block { family, entries })
}

/// `entries` counts those of all tables so far.
pub fn fill(block: &Block, network: &mut Network, entries: &mut f64, reading: &Reading) -> Result<()> {
    let name = block.family[0];
    let family = block.family.iter().map(|token| variable(network, token.text, Some(token.span)));
    let family = family.collect::<Result<Vec<_>>>()?;
    if !family.iter().all_unique() {
        return Err(name.span.fault(format!("the table of {name} names a variable twice")));
    }
    if !network.nodes[family[0]].rows.is_empty() {
        return Err(name.span.fault(format!("{name} has a second `probability` block")));
    }
    *entries += family.iter().map(|&id| network.size(id) as f64).product::<f64>();
    if *entries > limits::NETWORK_ENTRIES as f64 || family.len() > limits::NETWORK_PARENTS + 1 {
        let (entries, parents) = (limits::NETWORK_ENTRIES, limits::NETWORK_PARENTS);
        let message =
            format!("a network may have at most {entries} table entries, and a variable {parents} parents");
        return Err(Diagnostic::at(name.span, message).limit());
    }

    let (size, parents) = (network.size(family[0]), &family[1..]);
    let height: usize = parents.iter().map(|&parent| network.size(parent)).product();
    // The default row comes last.
    let mut rows: Vec<Option<Row>> = vec![None; height + 1];
    for entry in &block.entries {
        let (start, found) = (entry.start, entry.numbers.len());
        let wanted = if start.is("table") { height * size } else { size };
        if found != wanted {
            let message = format!("expected {wanted} probabilities for {name}, and found {found}");
            return Err(start.span.fault(message));
        }
        let places = match entry {
            _ if start.is("table") => 0..height,
            _ if start.is("default") => height..height + 1,
            _ => place(entry, parents, network).map(|place| place..place + 1)?,
        };
        for (offset, place) in places.clone().enumerate() {
            let numbers = entry.numbers[offset..].iter().step_by(places.len()).copied().collect_vec();
            if rows[place].replace(row(&numbers, name, reading)?).is_some() {
                return Err(start.span.fault(format!("the table of {name} has this row twice")));
            }
        }
    }
    let default = rows.pop().flatten();
    let complete = rows.into_iter().enumerate().map(|(place, row)| {
        row.or_else(|| default.clone()).ok_or_else(|| {
            let states = network.states_of_row(parents, place).into_iter().zip(parents);
            let states = states.map(|(state, &parent)| &network.nodes[parent].states[state]).join(", ");
            let message = format!("the table of {name} lacks the row {}", quote(&format!("({states})")));
            Diagnostic::at(name.span, message).hint("add it, or a `default` row").into()
        })
    });
    network.nodes[family[0]].rows = complete.collect::<Result<_>>()?;
    network.nodes[family[0]].parents = parents.to_vec();
    Ok(())
}

fn place(entry: &Entry, parents: &[usize], network: &Network) -> Result<usize> {
    let (span, wanted, found) = (entry.start.span, parents.len(), entry.states.len());
    if found != wanted {
        return Err(span.fault(format!("expected a state for each of {wanted} parents, and found {found}")));
    }
    entry.states.iter().zip(parents).try_fold(0, |place, (token, &parent)| {
        Ok(place * network.size(parent) + state(network, parent, token.text, Some(token.span))?)
    })
}

/// Published rows miss 1 by a rounding error, so each is divided by its sum.
fn row(numbers: &[Token], name: Token, reading: &Reading) -> Result<Row> {
    let probability = |token: &Token| match number::rational(token.text, token.span, reading)? {
        value if value.is_negative() => Err(token.span.fault("a probability cannot be negative")),
        value => Ok(value),
    };
    let values = numbers.iter().map(probability).collect::<Result<Vec<_>>>()?;
    let sum: BigRational = reading.poller.watch(values.iter()).sum();
    if sum.is_one() {
        return Ok(values.into());
    }
    if (sum.numer() - sum.denom()).abs() * ROW_SLACK > *sum.denom() {
        let sum = sum.to_f64().unwrap_or(f64::INFINITY) as f32;
        let message = format!("a row of probabilities of {name} has the sum {sum:?}, not 1");
        return Err(numbers[0].span.fault(message));
    }
    Ok(reading.poller.watch(values.iter()).map(|value| value / &sum).collect())
}
