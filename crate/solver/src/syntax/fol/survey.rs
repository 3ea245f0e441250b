//! What must be known of the whole text before any statement is read, since statements come in any order.

use rustc_hash::{FxHashMap, FxHashSet};

use super::quantifier;
use super::statements::Kind;
use crate::syntax::cursor::Cursor;
use crate::syntax::tokens::Symbol::*;
use crate::theory::Quantifier;

#[derive(Default)]
pub struct Survey {
    /// The names that are used as predicates somewhere, other than after a quantifier's `in` or between bars.
    pub predicates: FxHashSet<String>,
    /// The names that stand between bars.
    pub counted: FxHashSet<String>,
    /// The names that stand after an `in`, each with how often it does.
    pub sets: FxHashMap<String, usize>,
    /// The names that are declared with a colon.
    pub functions: FxHashSet<String>,
    /// Whether the size of a domain mentions n.
    pub has_n_in_a_size: bool,
    /// Whether k stands for a number somewhere.
    pub has_k: bool,
}

impl Survey {
    pub fn add(&mut self, kind: Kind, statement: &Cursor) {
        let names = (0..statement.remaining().len()).filter(|&at| statement.peek(at) == Name);
        let spelt = |at| statement.spelling(at).into_owned();
        let before = |end: &dyn Fn(usize) -> bool| {
            names.clone().take_while(|&at| !end(at)).map(spelt).collect::<Vec<_>>()
        };
        match kind {
            Kind::Domain if statement.peek(2) == Open('}') => {}
            Kind::Domain => {
                self.has_n_in_a_size |= names.clone().skip(1).any(|at| spelt(at) == "n");
                self.has_k |= names.skip(1).any(|at| spelt(at) == "k");
            }
            Kind::Function => self.functions.extend(before(&|at| at > 0 && statement.peek(at - 1) == Colon)),
            Kind::Subset => self.predicates.extend(before(&|at| at > 0 && statement.peek(at - 1) != Comma)),
            Kind::Weights | Kind::Hidden => self.predicates.extend(names.map(spelt)),
            Kind::Query if statement.peek(2) == End => _ = self.predicates.insert(spelt(1)),
            _ => self.add_formulas(kind, statement.clone()),
        }
    }

    fn add_formulas(&mut self, kind: Kind, mut cursor: Cursor) {
        // A set's own variables end at its colon or bar, and a list of predicates at its bracket.
        let (mut braces, mut is_in_head, mut is_in_list) = (0, false, false);
        let mut has_quantifier = false;
        while cursor.peek(0) != End && cursor.reading.poller.spend(1).is_ok() {
            let is_arithmetic = kind == Kind::Cardinality && braces == 0;
            has_quantifier |= cursor.is_quantifier(0);
            match cursor.peek(0) {
                Open('}') => (braces, is_in_head) = (braces + 1, true),
                Close('}') => braces -= 1,
                Colon | Bar if is_in_head => is_in_head = false,
                Close(']') => is_in_list = false,
                Exists => {
                    let found = quantifier::read(&mut cursor.clone());
                    self.has_k |=
                        matches!(found, Ok((Quantifier::Compare(_, threshold), _)) if threshold.has_k());
                }
                _ if is_arithmetic && cursor.starts_quantity(0) && cursor.peek(1) != Open('}') => {
                    self.counted.extend((cursor.peek(0) == Bar).then(|| cursor.spelling(1).into_owned()));
                    cursor.skip(2);
                }
                _ if cursor.is_in(0) || cursor.peek(0) == NotIn => {
                    // After a quantifier's range comes its scope, and after an atom a connective or an end.
                    let is_last = matches!(cursor.peek(2), End | Close(']' | '}'))
                        || cursor.peek(2) == Close(')') && !cursor.starts_scope(3);
                    let is_atom = !is_in_head && (!has_quantifier || is_last || cursor.is_connective(2));
                    *self.sets.entry(cursor.spelling(1).into_owned()).or_default() += 1;
                    self.predicates.extend(is_atom.then(|| cursor.spelling(1).into_owned()));
                    cursor.skip(1);
                }
                Name if is_arithmetic => self.has_k |= cursor.spelling(0) == "k",
                Name if cursor.peek(1) == Open(']') => is_in_list = cursor.is_word(0, "ExactlyOne"),
                Name if (is_in_list || cursor.peek(1) == Open(')'))
                    && !self.predicates.contains(&*cursor.spelling(0)) =>
                {
                    self.predicates.insert(cursor.spelling(0).into_owned());
                }
                _ => {}
            }
            cursor.skip(1);
        }
    }
}
