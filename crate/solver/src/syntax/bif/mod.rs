//! Bayesian networks in the Bayesian Interchange Format. `docs/networks.md` describes it.
//!
//! ```text
//! file        = (network | variable | probability)*
//! network     = "network" NAME* "{" "}"
//! variable    = "variable" NAME "{" "type" "discrete" "[" COUNT "]" "{" NAME* "}" ";" "}"
//! probability = "probability" "(" NAME NAME* ")" "{" entry* "}"
//! entry       = ("(" NAME* ")" | "default" | "table") NUMBER* ";"
//! ```
//!
//! A block may also hold `property … ;`. Commas and `|` are read as spaces.

mod tables;
#[cfg(test)]
mod tests;
mod tokens;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use tokens::{Token, Tokens};

use super::keys;
use super::names::normalised;
use crate::error::{Diagnostic, Error, Result, Span};
use crate::network::{Network, Node};
use crate::wording::{quote, suggestion};

/// A `probability` block, before its names are looked up.
struct Block<'a> {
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

pub fn read(source: &str) -> Result<Network> {
    let mut tokens = Tokens::new(source);
    let (mut network, mut declarations, mut blocks) = (Network::default(), Vec::new(), Vec::new());
    loop {
        match tokens.next()? {
            token if token.is("network") => {
                tokens.words_until("{")?;
                tokens.statement()?.map_or(Ok(()), |token| Err(token.unexpected("`property` or `}`")))?;
            }
            token if token.is("variable") => {
                let name = tokens.word("the name of a variable")?;
                let node = Node { states: states(name, &mut tokens)?, parents: Vec::new(), rows: Vec::new() };
                if network.nodes.insert(normalised(name.text).into(), node).is_some() {
                    return Err(name.fault(format!("the variable {} is declared twice", quote(name.text))));
                }
                declarations.push(name);
            }
            token if token.is("probability") => blocks.push(block(token, &mut tokens)?),
            token if token.is_end() => break,
            token => return Err(token.unexpected("`network`, `variable` or `probability`")),
        }
    }
    if network.nodes.is_empty() {
        return Err(Error::input("the network has no variable"));
    }
    let mut entries = 0.0;
    blocks.iter().try_for_each(|block| tables::fill(block, &mut network, &mut entries))?;
    if let Some(name) =
        network.nodes.values().position(|node| node.rows.is_empty()).map(|id| declarations[id])
    {
        return Err(name.fault(format!("the variable {} has no `probability` block", quote(name.text))));
    }
    match network.on_a_cycle().map(|id| declarations[id]) {
        Some(name) => Err(name.fault(format!("the network has a cycle through {}", quote(name.text)))),
        None => Ok(network),
    }
}

fn states(name: Token, tokens: &mut Tokens) -> Result<IndexSet<String, rustc_hash::FxBuildHasher>> {
    tokens.expect("{")?;
    let mut states = IndexSet::default();
    while let Some(start) = tokens.statement()? {
        if !start.is("type") || !states.is_empty() {
            return Err(start.unexpected(if states.is_empty() { "`type`" } else { "`}`" }));
        }
        tokens.expect("discrete")?;
        tokens.expect("[")?;
        let count = tokens.word("the number of states")?;
        tokens.expect("]")?;
        tokens.expect("{")?;
        for state in tokens.words_until("}")? {
            if !states.insert(normalised(state.text).into()) {
                return Err(state.fault(format!(
                    "{} has the state {} twice",
                    quote(name.text),
                    quote(state.text)
                )));
            }
        }
        if count.text.parse() != Ok(states.len()) {
            let (name, listed) = (quote(name.text), states.len());
            return Err(count
                .fault(format!("{name} is said to have {} states, and lists {listed}", quote(count.text))));
        }
    }
    if states.is_empty() {
        Err(name.fault(format!("{} has no states", quote(name.text))))
    } else {
        Ok(states)
    }
}

fn block<'a>(start: Token, tokens: &mut Tokens<'a>) -> Result<Block<'a>> {
    tokens.expect("(")?;
    let family = tokens.words_until(")")?;
    if family.is_empty() {
        return Err(start.fault("this `probability` block names no variable"));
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

fn variable(network: &Network, name: &str, span: Option<Span>) -> Result<usize> {
    network.nodes.get_index_of(normalised(name).as_ref()).ok_or_else(|| {
        let help = suggestion(name, network.nodes.keys().map(String::as_str));
        Diagnostic::at(span, format!("the network has no variable {}", quote(name))).help(help).into()
    })
}

fn state(network: &Network, variable: usize, name: &str, span: Option<Span>) -> Result<usize> {
    let states = &network.nodes[variable].states;
    states.get_index_of(normalised(name).as_ref()).ok_or_else(|| {
        let listed: Vec<_> = states.iter().take(12).map(|state| quote(state)).collect();
        let help =
            format!("its states are {}{}", listed.join(", "), if states.len() > 12 { ", …" } else { "" });
        Diagnostic::at(span, format!("{} has no state {}", quote(network.name(variable)), quote(name)))
            .help(help)
            .into()
    })
}

/// The variable of `VARIABLE` or `VARIABLE=STATE`, and the state if there is one.
fn event(network: &Network, text: &str) -> Result<(usize, Option<usize>)> {
    let bare = |name| str::trim_matches(name, super::names::is_space).trim_matches('"');
    // A state's name may hold `=`. So may a variable's, if it was in quotes.
    let is_outside_quotes = |at: &usize| text[..*at].matches('"').count().is_multiple_of(2);
    let splits = text.match_indices('=').map(|(at, _)| at).take(8).filter(is_outside_quotes);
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
    let lines =
        lines.filter(|line| !line.split("//").next().unwrap_or("").chars().all(super::names::is_space));
    let observation = |text: &str| match event(network, text)? {
        (id, Some(state)) => Ok((id, state)),
        _ => Err(Error::input(format!("evidence is `VARIABLE=STATE`, and {} has no state", quote(text)))),
    };
    given.iter().map(String::as_str).chain(lines).map(observation).collect()
}
