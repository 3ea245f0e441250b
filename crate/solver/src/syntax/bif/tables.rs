//! Turns a `probability` block into a table whose rows each add up to exactly 1.

use std::sync::Arc;

use itertools::Itertools;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive};

use super::tokens::Token;
use super::{Block, Entry, state, variable};
use crate::error::{Diagnostic, Result};
use crate::limits;
use crate::network::{Network, Row};
use crate::syntax::number;
use crate::wording::quote;

/// `entries` counts those of all tables so far.
pub fn fill(block: &Block, network: &mut Network, entries: &mut f64) -> Result<()> {
    let name = block.family[0];
    let family = block.family.iter().map(|token| variable(network, token.text, Some(token.span)));
    let family = family.collect::<Result<Vec<_>>>()?;
    if !family.iter().all_unique() {
        return Err(name.fault(format!("the table of {} names a variable twice", quote(name.text))));
    }
    if !network.nodes[family[0]].rows.is_empty() {
        return Err(name.fault(format!("{} has a second `probability` block", quote(name.text))));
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
        let (wanted, found) =
            (if entry.start.is("table") { height * size } else { size }, entry.numbers.len());
        if found != wanted {
            return Err(entry.start.fault(format!(
                "expected {wanted} probabilities for {}, and found {found}",
                quote(name.text)
            )));
        }
        let places = match entry.start {
            start if start.is("table") => 0..height,
            start if start.is("default") => height..height + 1,
            _ => place(entry, parents, network).map(|place| place..place + 1)?,
        };
        for (offset, place) in places.clone().enumerate() {
            let numbers = entry.numbers[offset..].iter().step_by(places.len()).copied().collect_vec();
            if rows[place].replace(row(&numbers, name)?).is_some() {
                return Err(entry
                    .start
                    .fault(format!("the table of {} has this row twice", quote(name.text))));
            }
        }
    }
    let default = rows.pop().flatten();
    let complete = rows.into_iter().enumerate().map(|(place, row)| {
        row.or_else(|| default.clone()).ok_or_else(|| {
            let states = network.states_of_row(parents, place).into_iter().zip(parents);
            let states = states.map(|(state, &parent)| &network.nodes[parent].states[state]).join(", ");
            let message =
                format!("the table of {} lacks the row {}", quote(name.text), quote(&format!("({states})")));
            Diagnostic::at(name.span, message).hint("add it, or a `default` row").into()
        })
    });
    network.nodes[family[0]].rows = complete.collect::<Result<_>>()?;
    network.nodes[family[0]].parents = parents.to_vec();
    Ok(())
}

fn place(entry: &Entry, parents: &[usize], network: &Network) -> Result<usize> {
    if entry.states.len() != parents.len() {
        let (wanted, found) = (parents.len(), entry.states.len());
        return Err(entry
            .start
            .fault(format!("expected a state for each of {wanted} parents, and found {found}")));
    }
    entry.states.iter().zip(parents).try_fold(0, |place, (token, &parent)| {
        Ok(place * network.size(parent) + state(network, parent, token.text, Some(token.span))?)
    })
}

/// Published rows miss 1 by a rounding error, so each is divided by its sum.
fn row(numbers: &[Token], name: Token) -> Result<Row> {
    let probability = |token: &Token| match number::rational(token.text, token.span)? {
        value if value.is_negative() => Err(token.fault("a probability cannot be negative")),
        value => Ok(value),
    };
    let values = numbers.iter().map(probability).collect::<Result<Vec<_>>>()?;
    let sum: BigRational = values.iter().sum();
    if sum.is_one() {
        return Ok(values.into());
    }
    if (sum.numer() - sum.denom()).abs() * 100 > *sum.denom() {
        let sum = sum.to_f64().unwrap_or(f64::INFINITY) as f32;
        return Err(numbers[0]
            .fault(format!("a row of probabilities of {} has the sum {sum:?}, not 1", quote(name.text))));
    }
    Ok(values.iter().map(|value| value / &sum).collect::<Arc<_>>())
}
