//! What the tokens ahead can be. Many words are keywords only where a name could not stand.

use crate::logic::Comparator;
use crate::syntax::cursor::Cursor;
use crate::syntax::names::looks_like_variable;
use crate::syntax::tokens::Symbol::{self, *};

impl Cursor<'_> {
    /// The symbol that stands there, if a connective is expected.
    pub(super) fn connective(&self, ahead: usize) -> Symbol {
        let words = [("xor", Xor), ("implies", Implies), ("iff", Iff)];
        let word = words.into_iter().find(|(word, _)| self.is_word(ahead, word));
        word.map_or(self.peek(ahead), |(_, symbol)| symbol)
    }

    pub(super) fn is_connective(&self, ahead: usize) -> bool {
        matches!(self.connective(ahead), And | Or | Bar | Xor | Implies | ImpliedBy | Iff)
    }

    /// Whether a formula starts there, where a connective could stand too.
    pub(super) fn starts_formula(&self, ahead: usize) -> bool {
        let starts =
            |symbol| matches!(symbol, Name | Not | Minus | Forall | Exists | NotExists | Truth(_) | Open(_));
        let has_operand = starts(self.peek(ahead + 1)) && !self.is_call(ahead);
        starts(self.peek(ahead)) && !(self.is_connective(ahead) && has_operand)
    }

    /// Whether a quantifier's scope starts there, where `xor (…)` is far more likely a connective than an atom.
    pub(super) fn starts_scope(&self, ahead: usize) -> bool {
        self.peek(ahead) == Colon || self.starts_formula(ahead) && !self.is_connective(ahead)
    }

    pub(super) fn is_quantifier(&self, ahead: usize) -> bool {
        matches!(self.peek(ahead), Forall | Exists | NotExists)
    }

    /// Whether `in` or `∈` stands there, before a name.
    pub(super) fn is_in(&self, ahead: usize) -> bool {
        self.peek(ahead) == In
            || self.is_word(ahead, "in") && matches!(self.peek(ahead + 1), Name | Open('}'))
    }

    /// The length of `∉` or `not in`, if one stands there.
    pub(super) fn not_in(&self, ahead: usize) -> Option<usize> {
        match self.peek(ahead) {
            NotIn => Some(1),
            Not if self.is_in(ahead + 1) => Some(2),
            _ => None,
        }
    }

    pub(super) fn is_subset(&self, ahead: usize) -> bool {
        self.peek(ahead) == Subset || self.is_word(ahead, "subset") || self.is_word(ahead, "subseteq")
    }

    pub(super) fn is_parameter(&self, ahead: usize) -> bool {
        self.peek(ahead) == Name && matches!(&*self.spelling(ahead), "n" | "k")
    }

    /// Whether it can be part of a number such as `2(n - k)`.
    pub(super) fn is_arithmetic(&self, ahead: usize) -> bool {
        matches!(self.peek(ahead), Number | Plus | Minus | Times | Slash | Open(')') | Close(')'))
            || self.is_parameter(ahead)
    }

    /// Whether it can be part of a term such as `f(x, y) + 1`.
    pub(super) fn is_in_term(&self, ahead: usize) -> bool {
        matches!(
            self.connective(ahead),
            Name | Number | Plus | Minus | Times | Comma | Open(')') | Close(')')
        )
    }

    pub(super) fn is_lower_variable(&self, ahead: usize) -> bool {
        let name = self.spelling(ahead);
        self.peek(ahead) == Name && looks_like_variable(&name) && !name.starts_with(char::is_uppercase)
    }

    /// Whether a bracket with only names and numbers in it, such as `(x, ann)`, starts there.
    pub(super) fn has_plain_arguments(&self, ahead: usize) -> bool {
        let is_term = |i: &usize| matches!(self.peek(*i), Name | Number);
        let last = (ahead + 1..).step_by(2).take_while(is_term).find(|i| self.peek(i + 1) != Comma);
        self.peek(ahead) == Open(')') && last.is_some_and(|i| self.peek(i + 1) == Close(')'))
    }

    /// Whether the name there is applied, as in `P(f(x))`, and not followed by a formula, as in `∀y (P(y))`.
    pub(super) fn is_call(&self, ahead: usize) -> bool {
        let mut inside = ahead + 2..self.after(ahead + 1) - 1;
        let is_bare = |i: usize| self.text(i) == self.text(ahead) && self.peek(i + 1) != Open(')');
        self.has_plain_arguments(ahead + 1)
            || self.peek(ahead + 1) == Open(')')
                && self.touches_next(ahead)
                && !matches!(self.text(ahead), "x" | "y" | "z")
                && inside.all(|i| self.is_in_term(i) && !is_bare(i))
    }

    /// Whether the name there comes again before its bracket closes, other than as a word of a quantifier.
    pub(super) fn is_used_later(&self, ahead: usize) -> bool {
        let is_word =
            |i: usize| self.peek(i + 1) == Name && (self.peek(i - 1) == Exists || self.is_word(i - 1, "a"));
        let mut scope = self.reading.poller.watch(ahead + 1..self.remaining().len()).scan(0, |depth, i| {
            *depth +=
                i32::from(matches!(self.peek(i), Open(_))) - i32::from(matches!(self.peek(i), Close(_)));
            // The scope of `(∃x)` comes after its bracket.
            (*depth >= 0 || self.starts_scope(i + 1)).then(|| *depth = 0.max(*depth)).map(|()| i)
        });
        scope.any(|i| self.text(i) == self.text(ahead) && !is_word(i))
    }

    /// How often the whole statement has this name.
    pub(super) fn mentions(&self, name: &str) -> usize {
        let start = self.restarted();
        self.reading.poller.watch(0..start.remaining().len()).filter(|&at| start.text(at) == name).count()
    }

    /// Whether what comes next is a term, and so the start of a comparison or of a membership.
    pub(super) fn starts_term(&self) -> bool {
        let next = match self.peek(0) {
            Name if self.peek(1) == Open(')') => self.after(1),
            Name | Number | Open(')') => self.after(0),
            _ => return false,
        };
        let is_operator = matches!(self.peek(next), Compare(_) | Times | Plus)
            || self.peek(next) == Minus && (self.peek(next + 1) == Number || self.is_bare_variable(next + 1));
        let is_formula = self.peek(0) == Open(')') && !(1..next - 1).all(|i| self.is_in_term(i));
        (is_operator
            || self.is_lower_variable(0) && self.is_power(next)
            || self.is_in(next)
            || self.not_in(next).is_some())
            && !is_formula
    }

    /// Whether `^2` or `^{-1}` stands there, where `^` can hardly be "and".
    pub(super) fn is_power(&self, ahead: usize) -> bool {
        let number = ahead + 1 + usize::from(self.peek(ahead + 1) == Minus);
        self.text(ahead) == "^" && matches!(self.peek(number), Number | Open('}')) && self.touches_next(ahead)
    }

    pub(super) fn is_bare_variable(&self, ahead: usize) -> bool {
        self.is_lower_variable(ahead) && self.peek(ahead + 1) != Open(')')
    }

    pub(super) fn is_equals(&self, ahead: usize) -> bool {
        self.peek(ahead) == Compare(Comparator::Equal)
    }

    /// Whether `|P|`, `|{…}|` or `components(E)` starts there.
    pub(super) fn starts_quantity(&self, ahead: usize) -> bool {
        match [self.peek(ahead), self.peek(ahead + 1), self.peek(ahead + 2)] {
            [Bar, Name, Bar] | [Bar, Open('}'), _] => true,
            _ => self.is_word(ahead, "components") && self.has_plain_arguments(ahead + 1),
        }
    }
}
