//! Prolog's terms, by precedence climbing. Nothing here knows what a term means.

use crate::error::{Diagnostic, Error, Origin, Result, Span};
use crate::limits::NESTING;
use crate::syntax::names::{continues, is_space};
use crate::syntax::number;
use crate::syntax::reading::Reading;
use crate::wording::quote;

/// Longer ones come before their beginnings.
const SYMBOLS: [&str; 36] = [
    "=:=", "=\\=", "\\==", "=..", "@=<", "@>=", ":-", "<-", "?-", "::", "\\+", "\\=", "==", "=<", ">=", "<=",
    "->", "//", "**", "@<", "@>", "=", "<", ">", "+", "-", "*", "/", "^", "(", ")", ",", ";", ".", "!", "[",
];
/// The precedence of a whole clause, and of an argument.
const CLAUSE: u16 = 1200;
const ARGUMENT: u16 = 999;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Variable,
    Number,
    Symbol,
    Stray,
    End,
}

/// A token, applied to any number of terms.
#[derive(Clone, Debug)]
pub struct Tree<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub arguments: Vec<Tree<'a>>,
    pub span: Span,
}

impl Tree<'_> {
    fn is(&self, symbol: &str) -> bool {
        self.kind == Kind::Symbol && self.text == symbol
    }
}

pub struct Parser<'a> {
    source: &'a str,
    next: Tree<'a>,
    depth: usize,
    reading: &'a Reading<'a>,
}

impl<'a> Parser<'a> {
    /// Reads `source` from `start` on.
    pub fn new(source: &'a str, start: usize, origin: Origin, reading: &'a Reading<'a>) -> Self {
        let span = Span { start, end: start, origin };
        let next = Tree { kind: Kind::End, text: "", arguments: Vec::new(), span };
        let mut parser = Self { source, next, depth: 0, reading };
        parser.advance();
        parser
    }

    pub fn is_done(&self) -> bool {
        self.next.kind == Kind::End
    }

    /// A term and its full stop, which may be left out at the end of a `line` of evidence or of a query.
    /// After a fault, the parser stands behind the next full stop.
    pub fn statement(&mut self, is_line: bool) -> Result<Tree<'a>> {
        self.depth = 0;
        let tree = self.term(CLAUSE).and_then(|tree| match self.next.is(".") || is_line && self.is_done() {
            true => Ok(tree),
            false => Err(self.unexpected("an operator or a full stop")),
        });
        while !self.is_done() && !self.advance().is(".") {}
        tree
    }

    fn advance(&mut self) -> Tree<'a> {
        let mut rest = &self.source[self.next.span.end..];
        loop {
            rest = rest.trim_start_matches(is_space);
            rest = match rest.strip_prefix("/*").and_then(|inside| inside.split_once("*/")) {
                Some((_, after)) => after,
                None if rest.starts_with('%') => rest.trim_start_matches(|c| c != '\n' && c != '\r'),
                None => break,
            };
        }
        let (kind, length) = self.reading.poller.spend(1).map_or((Kind::End, 0), |()| token(rest));
        let start = self.source.len() - rest.len();
        let span = Span { start, end: start + length, ..self.next.span };
        std::mem::replace(&mut self.next, Tree { kind, text: &rest[..length], arguments: Vec::new(), span })
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let span = self.next.span;
        span.fault(match self.next.text {
            "" => format!("expected {wanted}, and found the end of the text"),
            "[" => "lists are not supported".into(),
            "!" => "the cut is not supported".into(),
            "<=" => return Diagnostic::at(span, "Prolog writes `=<` for `<=`").fix(span, "=<").into(),
            text if text.starts_with("/*") => "this comment is never closed".into(),
            "'" | "\"" => "this quotation is never closed".into(),
            text => format!("expected {wanted}, and found {}", quote(text)),
        })
    }

    fn expect(&mut self, symbol: &str) -> Result<Span> {
        if self.next.is(symbol) { Ok(self.advance().span) } else { Err(self.unexpected(&quote(symbol))) }
    }

    fn deepen(&mut self) -> Result<()> {
        self.depth += 1;
        let message = || format!("terms are nested more than {NESTING} deep");
        if self.depth <= NESTING { Ok(()) } else { Err(Diagnostic::at(self.next.span, message()).limit()) }
    }

    fn term(&mut self, most: u16) -> Result<Tree<'a>> {
        let outer = self.depth;
        self.deepen()?;
        let mut left = self.operand()?;
        while let Some(precedence) = infix(&self.next).filter(|&precedence| precedence <= most) {
            let mut operator = self.advance();
            let mut operands = vec![left, self.term(precedence - 1)?];
            // However long a conjunction or a disjunction is, it is one level.
            while matches!(operator.text, "," | ";") && self.next.is(operator.text) {
                self.advance();
                operands.push(self.term(precedence - 1)?);
            }
            self.deepen()?;
            operator.span = operands[0].span.to(operands[operands.len() - 1].span);
            left = Tree { arguments: operands, ..operator };
        }
        self.depth = outer;
        Ok(left)
    }

    fn operand(&mut self) -> Result<Tree<'a>> {
        let prefix = match (self.next.kind, self.next.text) {
            (Kind::Symbol, "(") => {
                let (open, inner, close) = (self.advance().span, self.term(CLAUSE)?, self.expect(")")?);
                return Ok(Tree { span: open.to(close), ..inner });
            }
            (Kind::Symbol, ":-" | "?-") => {
                return Err(self.next.span.fault("directives that start with `:-` are not supported"));
            }
            (Kind::Symbol, "\\+") | (Kind::Name, "not") => Some(900),
            (Kind::Symbol, "-" | "+") => Some(200),
            (Kind::Symbol | Kind::Stray | Kind::End, _) => return Err(self.unexpected("a term")),
            _ => None,
        };
        let mut tree = self.advance();
        if let Some(precedence) = prefix {
            tree.arguments.push(self.term(precedence)?);
            tree.span = tree.span.to(tree.arguments[0].span);
        } else if tree.kind == Kind::Name && self.next.is("(") {
            while self.next.is(if tree.arguments.is_empty() { "(" } else { "," }) {
                self.advance();
                tree.arguments.push(self.term(ARGUMENT)?);
            }
            tree.span = tree.span.to(self.expect(")")?);
        }
        Ok(tree)
    }
}

fn infix(token: &Tree) -> Option<u16> {
    match token.text {
        ":-" | "<-" => Some(CLAUSE),
        ";" => Some(1100),
        "->" => Some(1050),
        "," => Some(1000),
        "::" => Some(950),
        "=" | "\\=" | "==" | "\\==" | "is" | "<" | "=<" | ">" | ">=" | "=:=" | "=\\=" => Some(700),
        "=.." | "@<" | "@=<" | "@>" | "@>=" => Some(700),
        "+" | "-" => Some(500),
        "*" | "/" | "//" | "mod" => Some(400),
        "**" | "^" => Some(200),
        _ => None,
    }
}

/// The kind and the length of the token that `rest` starts with.
fn token(rest: &str) -> (Kind, usize) {
    let word = || rest.find(|c| !continues(c) || matches!(c, '\'' | '′')).unwrap_or(rest.len());
    match rest.chars().next() {
        None => (Kind::End, 0),
        Some(c) if c.is_ascii_digit() => (Kind::Number, number::length(rest)),
        Some(c) if c.is_uppercase() || c == '_' => (Kind::Variable, word().max(c.len_utf8())),
        Some(c) if c.is_alphabetic() => (Kind::Name, word().max(c.len_utf8())),
        Some(mark @ ('\'' | '"')) if let Some(length) = quoted(rest, mark) => (Kind::Name, length),
        _ if rest.starts_with("/*") => (Kind::Stray, rest.len()),
        _ if let Some(sign) = SYMBOLS.iter().find(|s| rest.starts_with(*s)) => (Kind::Symbol, sign.len()),
        Some(c) => (Kind::Stray, c.len_utf8()),
    }
}

/// Within quotes, the mark is written twice or after a backslash.
fn quoted(rest: &str, mark: char) -> Option<usize> {
    let mut characters = rest.char_indices().skip(1).take_while(|&(_, c)| c != '\n' && c != '\r').peekable();
    while let Some((at, c)) = characters.next() {
        if characters.next_if(|&(_, next)| c == '\\' || c == mark && next == mark).is_none() && c == mark {
            return Some(at + 1);
        }
    }
    None
}
