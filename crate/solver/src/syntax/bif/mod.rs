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

mod events;
mod tables;
#[cfg(test)]
mod tests;
mod tokens;

pub use events::queries;
use indexmap::IndexSet;
use tokens::{Token, Tokens};

use super::names::normalised;
use super::reading::Reading;
use crate::error::{Diagnostic, Error, Result};
use crate::network::{Network, Node};

/// The network, with the evidence of the options.
pub fn parse(source: &str, reading: &Reading) -> Result<Network> {
    let mut tokens = Tokens { source, at: 0, poller: &reading.poller };
    let (mut network, mut names, mut blocks) = (Network::default(), Vec::new(), Vec::new());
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
                    return Err(name.span.fault(format!("the variable {name} is declared twice")));
                }
                names.push(name);
            }
            token if token.is("probability") => blocks.push(tables::block(token, &mut tokens)?),
            token if token.is_end() => break,
            token => return Err(token.unexpected("`network`, `variable` or `probability`")),
        }
    }
    if network.nodes.is_empty() {
        return Err(Error::input("the network has no variable"));
    }
    let mut entries = 0.0;
    blocks.iter().try_for_each(|block| tables::fill(block, &mut network, &mut entries, reading))?;
    if let Some((_, name)) = network.nodes.values().zip(&names).find(|(node, _)| node.rows.is_empty()) {
        return Err(name.span.fault(format!("the variable {name} has no `probability` block")));
    }
    if let Some(name) = network.on_a_cycle().map(|id| names[id]) {
        return Err(name.span.fault(format!("the network has a cycle through {name}")));
    }
    let evidence = events::evidence(&network, &reading.options.given, reading.options.evidence.as_deref())?;
    Ok(Network { evidence, ..network })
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
                return Err(state.span.fault(format!("{name} has the state {state} twice")));
            }
        }
        if count.text.parse() != Ok(states.len()) {
            let message = format!("{name} is said to have {count} states, and lists {}", states.len());
            return Err(Diagnostic::at(count.span, message).fix(count.span, states.len().to_string()).into());
        }
    }
    if states.is_empty() { Err(name.span.fault(format!("{name} has no states"))) } else { Ok(states) }
}
