//! The reader of one formula, and its connectives. Its quantifiers, atoms and terms each have a file.

use std::borrow::Cow;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::slips;
use super::symbols::{FreeVariable, Named, Symbols};
use crate::error::{Diagnostic, Result, Span};
use crate::logic::VariableId;
use crate::syntax::cursor::{Cursor, Descent};
use crate::syntax::tokens::Symbol::{self, *};
use crate::theory::Formula;
use crate::wording::quote;

pub struct Parser<'p, 'a> {
    pub cursor: &'p mut Cursor<'a>,
    pub symbols: &'p mut Symbols,
    /// Whether a new name may become a predicate or a function.
    pub may_declare: bool,
    /// Innermost last.
    pub bound: Vec<(Cow<'a, str>, VariableId)>,
    pub free: IndexMap<Cow<'a, str>, (VariableId, Span)>,
    /// The names that some quantifier of the statement binds.
    pub quantified: FxHashSet<Cow<'a, str>>,
    /// How often each variable has stood as a term.
    pub uses: FxHashMap<VariableId, usize>,
    /// The propositions that look like atoms without their brackets, such as `Px`, each with that atom.
    pub unbracketed: Vec<(Named<'a>, String)>,
    /// The functions and offsets so far. Lowering puts each of those in an atom one level deeper.
    pub compound_terms: usize,
}

impl<'a> Descent<'a> for Parser<'_, 'a> {
    fn cursor(&mut self) -> &mut Cursor<'a> {
        self.cursor
    }
}

impl<'p, 'a> Parser<'p, 'a> {
    pub fn new(cursor: &'p mut Cursor<'a>, symbols: &'p mut Symbols, may_declare: bool) -> Self {
        let (bound, free, quantified, uses, unbracketed, compound_terms) = Default::default();
        Self { cursor, symbols, may_declare, bound, free, quantified, uses, unbracketed, compound_terms }
    }

    /// The variable of the nearest quantifier that binds `name`.
    pub fn bound_variable(&self, name: &str) -> Option<VariableId> {
        self.bound.iter().rfind(|(bound, _)| bound == name).map(|&(_, variable)| variable)
    }

    /// Those of the whole statement. The symbols keep a note of each, as a free name may be a slip.
    pub fn free_variables(self) -> Vec<VariableId> {
        let is_lower = |name: &Cow<str>| name.starts_with(char::is_lowercase);
        let is_beside_lower_case = self.free.keys().chain(&self.quantified).any(is_lower);
        self.symbols.has_lower_case_variable |= is_beside_lower_case;
        let noted = |name: &str, variable| FreeVariable {
            name: name.into(),
            is_single: self.uses[&variable] == 1,
            is_beside_lower_case,
            is_beside_function: self.compound_terms > 0,
        };
        self.symbols
            .free_variables
            .extend(self.free.iter().map(|(name, &(variable, span))| (span, noted(name, variable))));
        self.free.values().map(|&(variable, _)| variable).collect()
    }

    /// The fault of a name that is free in one place of the statement and bound in another.
    pub fn outside_its_scope(&self) -> Option<Diagnostic> {
        let (name, (_, span)) = self.free.iter().find(|(name, _)| self.quantified.contains(*name))?;
        let message = format!("{} is free here, outside the scope of its quantifier", quote(name));
        let help = format!(
            "without a colon, a quantifier takes only the next atom or bracket: write `forall {name}: …` \
             to reach the end of the line, or put its whole scope in brackets"
        );
        Some(Diagnostic::at(*span, message).help(help))
    }

    pub fn refuse_free(&self, place: &str, help: &str) -> Result<()> {
        let Some((name, (_, span))) = self.free.first() else { return Ok(()) };
        Err(Diagnostic::at(*span, format!("{} is free in {place}", quote(name))).hint(help).into())
    }

    pub fn warn(&self, doubt: Diagnostic) {
        let is_placed = !self.symbols.is_in_option;
        self.cursor.reading.warn(if is_placed {
            doubt
        } else {
            Diagnostic { span: None, fix: None, ..doubt }
        });
    }

    /// Requires the statement to end here.
    pub fn end(&self) -> Result<()> {
        match self.cursor.peek(0) {
            End => self.doubt_unbracketed(),
            Close(bracket) => {
                return Err(self.cursor.span(0).fault(format!("this `{bracket}` closes nothing")));
            }
            _ => return Err(slips::missing_connective(self.cursor).into()),
        }
        Ok(())
    }

    pub fn doubt_unbracketed(&self) {
        for ((name, span), atom) in self.unbracketed.iter().filter(|_| self.may_declare) {
            let doubt = Diagnostic::at(*span, format!("{} is read as one proposition", quote(name)));
            self.warn(doubt.help(format!("arguments go in brackets: {}", quote(atom))).fix(*span, atom));
        }
    }

    /// Passes a connective, in any spelling, if it comes next.
    fn take(&mut self, connective: Symbol) -> bool {
        let is_next = self.cursor.connective(0) == connective;
        self.cursor.skip(usize::from(is_next));
        is_next
    }

    pub fn formula(&mut self) -> Result<Formula> {
        let left = self.implication(false)?;
        Ok(if self.take(Iff) { left.iff(self.nested(1, Self::formula)?) } else { left })
    }

    fn implication(&mut self, is_after_arrow: bool) -> Result<Formula> {
        let left = self.disjunction()?;
        if self.take(Implies) {
            return Ok(left.implies(self.nested(1, |parser| parser.implication(true))?));
        }
        let arrow = self.cursor.span(0);
        if !self.take(ImpliedBy) {
            return Ok(left);
        }
        let condition = self.nested(1, Self::disjunction)?;
        if is_after_arrow || matches!(self.cursor.connective(0), Implies | ImpliedBy) {
            let message = format!("{} stands beside another arrow", quote(self.cursor.source_of(arrow)));
            return Err(Diagnostic::at(arrow, message).hint("add brackets to say which comes first").into());
        }
        Ok(condition.implies(left))
    }

    /// "Or" and "exclusive or" are equally tight, and group to the left.
    fn disjunction(&mut self) -> Result<Formula> {
        let conjunction = |parser: &mut Self| parser.list(&[And], Self::unit).map(Formula::and);
        let (mut disjuncts, mut levels) = (vec![conjunction(self)?], 0);
        loop {
            if self.take(Xor) {
                levels += 3;
                disjuncts = vec![!Formula::or(disjuncts).iff(self.nested(levels, conjunction)?)];
            } else if self.take(Or) || self.take(Bar) {
                self.cursor.reading.poller.spend(1)?;
                disjuncts.push(conjunction(self)?);
            } else {
                return Ok(Formula::or(disjuncts));
            }
        }
    }

    pub fn unit(&mut self) -> Result<Formula> {
        match self.cursor.peek(0) {
            Not => Ok(!self.inside(Self::unit)?),
            Minus => {
                let (sign, mut after) = (self.cursor.span(0), self.cursor.clone());
                if after.skip(1).starts_term() {
                    let doubt =
                        Diagnostic::at(sign, "this `-` is read as \"not\", and denies the whole comparison");
                    self.warn(doubt.hint("an element has no negative; write `~` if \"not\" is meant"));
                }
                Ok(!self.inside(Self::unit)?)
            }
            Truth(_) => Ok(Formula::Truth(self.cursor.next() == Truth(true))),
            Forall | Exists | NotExists => self.quantified(false),
            Open(')') if self.is_bracketed_quantifier() => self.quantified(true),
            _ if self.cursor.starts_term() => self.comparison(),
            Open(closer @ (')' | ']')) => self.group(closer),
            Name => self.atom(),
            _ => Err(slips::missing_formula(self.cursor).into()),
        }
    }

    /// Whether `(∀x)` comes next. Nothing else in brackets has a formula right after it.
    fn is_bracketed_quantifier(&self) -> bool {
        let after = self.cursor.after(0);
        self.cursor.is_quantifier(1) && after > 1 && self.cursor.starts_scope(after)
    }

    fn group(&mut self, closer: char) -> Result<Formula> {
        let (opener, inner) = (self.cursor.span(0), self.inside(Self::formula)?);
        match self.cursor.peek(0) {
            End => Err(opener.fault(format!("this bracket has no `{closer}` to close it"))),
            Close(_) => self.cursor.expect(Close(closer), &format!("`{closer}`")).map(|()| inner),
            _ => Err(slips::missing_connective(self.cursor).into()),
        }
    }
}
