//! The variables and states that a text names, in a table, a query or evidence.

use indexmap::IndexMap;
use itertools::Itertools;

use crate::error::{Diagnostic, Error, Result, Span};
use crate::network::Network;
use crate::syntax::keys;
use crate::syntax::names::{continues, is_space, normalised};
use crate::tuning::LISTED_STATES;
use crate::wording::quote;

/// The most `=` in a query that are tried as the end of the variable's name.
const SPLITS: usize = 8;

pub fn variable(network: &Network, name: &str, span: Option<Span>) -> Result<usize> {
    network.nodes.get_index_of(normalised(name).as_ref()).ok_or_else(|| {
        let unquoted = network.nodes.keys().map(String::as_str).filter(|name| name.chars().all(continues));
        let fault = Diagnostic::at(span, format!("the network has no variable {}", quote(name)));
        fault.suggest(name, unquoted).into()
    })
}

pub fn state(network: &Network, variable: usize, name: &str, span: Option<Span>) -> Result<usize> {
    let states = &network.nodes[variable].states;
    states.get_index_of(normalised(name).as_ref()).ok_or_else(|| {
        let listed = states.iter().take(LISTED_STATES).map(|state| quote(state)).join(", ");
        let more = if states.len() > LISTED_STATES { ", …" } else { "" };
        let message = format!("{} has no state {}", quote(network.name(variable)), quote(name));
        Diagnostic::at(span, message).help(format!("its states are {listed}{more}")).into()
    })
}

/// The variable of `VARIABLE` or `VARIABLE=STATE`, and the state if there is one.
fn event(network: &Network, text: &str) -> Result<(usize, Option<usize>)> {
    let bare = |name| str::trim_matches(name, is_space).trim_matches('"');
    // A state's name may hold `=`. So may a variable's, if it was in quotes.
    let is_outside_quotes = |at: &usize| text[..*at].matches('"').count().is_multiple_of(2);
    let splits = text.match_indices('=').map(|(at, _)| at).take(SPLITS).filter(is_outside_quotes);
    let readings =
        splits.map(|at| (bare(&text[..at]), Some(bare(&text[at + 1..])))).chain([(bare(text), None)]);
    let known = readings.clone().find(|(name, _)| variable(network, name, None).is_ok());
    let (name, value) = known.or(readings.clone().next()).unwrap_or_default();
    let id = variable(network, name, None)?;
    Ok((id, value.map(|value| state(network, id, value, None)).transpose()?))
}

/// The variable and the state of each query, by its key. With no queries, every state is one.
pub fn queries(network: &Network, texts: &[String]) -> Result<IndexMap<String, (usize, usize)>> {
    let states = |variable| (0..network.size(variable)).map(move |state| (None, (variable, state)));
    let mut events = (0..network.nodes.len()).filter(|_| texts.is_empty()).flat_map(states).collect_vec();
    for text in texts {
        match event(network, text)? {
            (variable, Some(state)) => events.push((Some(keys::short(text)), (variable, state))),
            (variable, None) => events.extend(states(variable)),
        }
    }
    let (short, events): (Vec<_>, Vec<_>) = events.into_iter().unzip();
    let full = events.iter().map(|&(variable, state)| network.event_name(variable, state)).collect_vec();
    let pairs = short.into_iter().zip(&full).map(|(short, full)| (short.unwrap_or(full.clone()), full));
    Ok(keys::chosen(&pairs.collect_vec()).into_iter().zip(events).collect())
}

/// Each of `given`, and each line of `file`, as a variable and its state.
pub fn evidence(network: &Network, given: &[String], file: Option<&str>) -> Result<Vec<(usize, usize)>> {
    let lines = file.into_iter().flat_map(|file| file.split(['\n', '\r']));
    let lines = lines.filter(|line| !line.split("//").next().unwrap_or("").chars().all(is_space));
    let observation = |text: &str| match event(network, text)? {
        (id, Some(state)) => Ok((id, state)),
        _ => Err(Error::input(format!("evidence is `VARIABLE=STATE`, and {} has no state", quote(text)))),
    };
    given.iter().map(String::as_str).chain(lines).map(observation).collect()
}
