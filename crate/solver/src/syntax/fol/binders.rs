//! What binds variables: a quantifier, or a set such as `{x, y: E(x,y)}`.

use super::declarations::factors;
use super::formula::Parser;
use super::inference::Sorted;
use super::quantifier::{self, NUMBER_WORDS};
use super::slips;
use super::symbols::Named;
use crate::error::{Diagnostic, Error, ErrorKind, Result};
use crate::logic::VariableId;
use crate::syntax::cursor::{Cursor, Descent};
use crate::syntax::names::looks_like_variable;
use crate::syntax::tokens::Symbol::*;
use crate::theory::{Formula, Quantifier, Quantity, Range, Term};
use crate::wording::quote;

struct Binder<'a> {
    named: Named<'a>,
    variable: VariableId,
    /// Whether it stands beside another variable with no comma between them.
    lacks_comma: bool,
    /// Whether it is bound on the right of a condition, as y is in `forall x < y:`. That is its first use.
    is_on_right: bool,
}

/// The variables that a quantifier or a set binds, and the conditions on them.
#[derive(Default)]
struct Head<'a> {
    binders: Vec<Binder<'a>>,
    conditions: Vec<Formula>,
}

impl<'a> Parser<'_, 'a> {
    /// If it `is_bracketed`, it is written `(∀x) …`.
    pub fn quantified(&mut self, is_bracketed: bool) -> Result<Formula> {
        let mut after_bracket = self.cursor.clone();
        after_bracket.skip(self.cursor.after(0));
        let start = self.cursor.skip(usize::from(is_bracketed)).span(0);
        let is_tex = self.cursor.text(0).starts_with('\\') && !self.cursor.text(0).contains('{');
        let (quantifier, is_negated) = quantifier::read(self.cursor)?;
        if matches!(&quantifier, Quantifier::Compare(_, threshold) if threshold.has_k()) {
            self.symbols.theory.k.get_or_insert(self.cursor.since(start));
        }
        let (outer, unbracketed) = (self.bound.len(), self.unbracketed.len());
        let Head { binders, mut conditions } = self.head(false)?;
        if let (Quantifier::Compare(..) | Quantifier::Count(_), [_, second, ..]) = (&quantifier, &binders[..])
        {
            let head = quote(self.cursor.source_of(self.cursor.since(start)));
            let fault = Diagnostic::at(second.named.1, format!("{head} counts one variable, not several"));
            return Err(fault
                .hint("give each variable its own quantifier, or count pairs as `|{x, y: E(x,y)}| = 2`")
                .into());
        }
        if is_bracketed && !self.cursor.take(Close(')')) {
            return Err(slips::missing_connective(&after_bracket).into());
        }
        let touches_bracket = self.cursor.peek(0) == Open(')')
            && binders[binders.len() - 1].named.1.end == self.cursor.span(0).start;
        let is_narrow = is_tex && matches!(self.cursor.text(0), ":" | "\\colon");
        let reaches_far =
            (self.cursor.take(Colon) || self.cursor.take(Dot) || self.cursor.take(Comma)) && !is_narrow;
        let body = self
            .nested(binders.len() + conditions.len(), if reaches_far { Self::formula } else { Self::unit })?;
        self.bound.truncate(outer);
        self.check_uses(&binders, unbracketed, touches_bracket)?;

        let body = match quantifier {
            _ if conditions.is_empty() => body,
            Quantifier::Forall => Formula::and(conditions).implies(body),
            _ => {
                conditions.push(body);
                Formula::And(conditions)
            }
        };
        let formula =
            body.quantify(quantifier, &binders.iter().map(|binder| binder.variable).collect::<Vec<_>>());
        Ok(if is_negated { !formula } else { formula })
    }

    /// `{x, y: φ}`, or `{(x, y) | φ}`.
    pub fn set(mut self) -> Result<Quantity> {
        self.cursor.skip(1);
        let Head { binders, mut conditions } = self.head(true)?;
        if self.cursor.take(Colon) || self.cursor.take(Bar) {
            conditions.push(self.nested(binders.len() + conditions.len(), Self::formula)?);
            self.check_uses(&binders, 0, false)?;
        } else if conditions.is_empty() && !self.symbols.theory.ranges.contains_key(&binders[0].variable) {
            return Err(self.cursor.expected("`:`").hint("a set is written `{x: P(x)}`").into());
        }
        if !self.cursor.take(Close('}')) {
            return Err(slips::missing_connective(self.cursor).into());
        }
        self.refuse_free(
            "this set",
            "a set has no free variable; to count for each x, write `forall x: exists=2 y: E(x,y)`",
        )?;
        self.doubt_unbracketed();
        Ok(Quantity::Tuples(binders.iter().map(|binder| binder.variable).collect(), Formula::and(conditions)))
    }

    /// Groups of names, each with its range and its conditions.
    fn head(&mut self, is_set: bool) -> Result<Head<'a>> {
        let mut head = Head::default();
        loop {
            let first = head.binders.len();
            let is_tuple = self.cursor.has_plain_arguments(0) && self.cursor.take(Open(')'));
            self.bind(&mut head, false)?;
            while self.has_another_variable(is_set || is_tuple) {
                let lacks_comma = !self.cursor.take(Comma);
                self.bind(&mut head, lacks_comma)?;
            }
            self.cursor.skip(usize::from(is_tuple));
            let has_range = self.range(&mut head, first, is_tuple)?;
            if matches!(self.cursor.peek(0), Compare(_)) {
                self.conditions(&mut head, first, has_range)?;
            }
            let is_finished = head.conditions.is_empty() && !has_range;
            if is_finished || !self.has_another_variable(is_set) || !self.cursor.take(Comma) {
                return Ok(head);
            }
        }
    }

    fn bind(&mut self, head: &mut Head<'a>, lacks_comma: bool) -> Result<()> {
        self.cursor.check_depth(head.binders.len())?;
        let named = self.cursor.name("a variable")?;
        let variable = self.symbols.theory.core.add_variable(&*named.0, 0);
        self.bound.push((named.0.clone(), variable));
        self.quantified.insert(named.0.clone());
        head.binders.last_mut().into_iter().for_each(|last| last.lacks_comma |= lacks_comma);
        head.binders.push(Binder { named, variable, lacks_comma, is_on_right: false });
        Ok(())
    }

    /// Tells `∀x, y E(x,y)` from `∀x, E(x,x)`, where the comma starts the body. It cannot if the list `is_closed`.
    fn has_another_variable(&self, is_closed: bool) -> bool {
        let cursor = &*self.cursor;
        let is_new = || self.bound_variable(&cursor.spelling(1)).is_none();
        match [cursor.peek(0), cursor.peek(1), cursor.peek(2)] {
            [Comma, Name, _] if is_closed => true,
            [Comma, Name, _] if cursor.is_in(2) => {
                cursor.starts_scope(4)
                    || matches!(cursor.peek(4), Dot | Comma | Compare(_))
                    || cursor.peek(4) == Close(')') && cursor.starts_scope(5) && is_new()
            }
            [Comma, Name, Compare(_)] => ends_in_colon(cursor, 2),
            [Comma, Name, Open(')')] => !cursor.is_call(1),
            [Comma, Name, Open(']')] => !cursor.is_word(1, "ExactlyOne"),
            [Comma, Name, Close(')')] => cursor.starts_scope(3),
            [Comma, Name, Minus] => cursor.peek(3) != Number,
            [Comma, Name, next] => {
                matches!(next, Colon | Comma | Dot) || cursor.starts_formula(2) && cursor.not_in(2).is_none()
            }
            [Name, ..] if !cursor.is_in(0) => {
                let is_listed =
                    |at: &usize| matches!(cursor.peek(*at), Name | Comma | In) && !cursor.is_connective(*at);
                (1..).find(|at| !is_listed(at)).is_some_and(|at| cursor.peek(at) == Colon)
            }
            _ => false,
        }
    }

    /// Reads an `in`, if there is one, for the binders from `first` on.
    fn range(&mut self, head: &mut Head<'a>, first: usize, is_tuple: bool) -> Result<bool> {
        let excluded = self.cursor.not_in(0);
        if !self.cursor.is_in(0) && excluded.is_none() {
            return Ok(false);
        }
        if self.cursor.skip(excluded.unwrap_or(1)).peek(0) == Open('}') {
            let help = "give the set a line such as `Colour = {red, green}`, or use a predicate";
            return Err(self.cursor.expected("the name of a set").hint(help).into());
        }
        let (start, sets) = (self.cursor.span(0), factors(self.cursor, false)?);
        let binders = &head.binders[first..];
        let is_relation = sets.len() == 1 && is_tuple && binders.len() > 1;
        if is_relation || excluded.is_some() && sets.len() == 1 {
            let terms = binders.iter().map(|binder| (Term::Variable(binder.variable), binder.named.1));
            let tuples: Vec<Vec<_>> =
                if is_relation { vec![terms.collect()] } else { terms.map(|t| vec![t]).collect() };
            binders.iter().for_each(|binder| *self.uses.entry(binder.variable).or_default() += 1);
            for tuple in tuples {
                let member = self.member(tuple, &sets[0])?;
                head.conditions.push(if excluded.is_some() { !member } else { member });
            }
            return Ok(true);
        }
        if excluded.is_some() || sets.len() > 1 && sets.len() != binders.len() {
            return Err(self.cursor.since(start).fault("this product does not give each variable one set"));
        }
        for (Binder { named, variable, .. }, set) in binders.iter().zip(sets.iter().cycle()) {
            let range = self.range_named(set)?;
            self.symbols.theory.ranges.insert(*variable, range);
            let variable = (Sorted::Variable(*variable), named.1);
            match range {
                Range::Sort(sort) => self.symbols.join(variable, Sorted::Known(sort), String::new)?,
                Range::Predicate(predicate) => self.symbols.fill(predicate, 0, variable)?,
            }
        }
        Ok(true)
    }

    fn range_named(&mut self, set: &Named) -> Result<Range> {
        // A query brings no new name.
        if !self.may_declare && self.symbols.theory.core.sorts.iter().all(|sort| sort.name != set.0) {
            self.symbols.known(set)?;
        }
        self.symbols.range(set)
    }

    /// Reads `!= y` or `< y < z` after the binders from `first` on, and any `in` after that.
    fn conditions(&mut self, head: &mut Head<'a>, first: usize, has_range: bool) -> Result<()> {
        let listed =
            head.binders[first..].iter().map(|binder| (Term::Variable(binder.variable), binder.named.1));
        let (mut lefts, mut earlier) = (listed.collect::<Vec<_>>(), None);
        head.binders[first..].iter().for_each(|binder| *self.uses.entry(binder.variable).or_default() += 1);
        while let Compare(comparator) = self.cursor.peek(0) {
            self.refuse_unequal_chain(earlier.replace(comparator))?;
            let is_bare = self.cursor.skip(1).peek(0) == Name && !self.continues_term(true);
            let is_new = is_bare && !self.is_known(&self.cursor.spelling(0), self.cursor.span(0))?;
            if is_new {
                let before = self.cursor.clone();
                self.bind(head, false)?;
                *self.cursor = before;
                head.binders.last_mut().into_iter().for_each(|last| last.is_on_right = true);
            }
            let right = self.term(true)?;
            // In `forall x, y > x:` the condition is on y alone.
            let is_on_right = |left: &Term| right.0.contains(left);
            let (skipped, others): (Vec<_>, Vec<_>) =
                lefts.into_iter().partition(|(left, _)| is_on_right(left));
            for left in if others.is_empty() { skipped } else { others } {
                head.conditions.push(self.compared(left, comparator, right.clone())?);
            }
            lefts = vec![right];
        }
        if !has_range {
            self.range(head, first, false)?;
        }
        Ok(())
    }

    /// A variable that is never used is a slip or a misreading. The propositions from `unbracketed` on are in
    /// its scope; and the last binder may be a predicate if it `touches_bracket`, as in `∀xP(x)`.
    fn check_uses(&self, binders: &[Binder], unbracketed: usize, touches_bracket: bool) -> Result<()> {
        for (index, Binder { named: (name, span), variable, lacks_comma, is_on_right }) in
            binders.iter().enumerate()
        {
            let uses = self.uses.get(variable).copied().unwrap_or(0);
            let is_number = matches!(&**name, "n" | "k");
            if *is_on_right && uses == 1 && (is_number || !looks_like_variable(name)) {
                let message =
                    format!("{} would be one more variable here, which nothing else uses", quote(name));
                let help =
                    if is_number { slips::NOT_AN_ELEMENT } else { "an element must be listed in its domain" };
                return Err(Diagnostic::at(*span, message).hint(help).into());
            }
            if uses > 0 || self.symbols.theory.guard(*variable).is_some() {
                continue;
            }
            let hidden_uses =
                self.unbracketed[unbracketed..].iter().filter(|((word, _), _)| word.contains(&**name));
            let fault = |((word, span), atom): &(Named, String)| {
                let message = format!(
                    "{} reads as one proposition, so that {} is never used",
                    quote(word),
                    quote(name)
                );
                Diagnostic::at(*span, message)
                    .help(format!("arguments go in brackets: {}", quote(atom)))
                    .fix(*span, atom)
            };
            let diagnostics: Vec<_> = hidden_uses.map(fault).take(crate::limits::DIAGNOSTICS).collect();
            if !diagnostics.is_empty() {
                return Err(Error { kind: ErrorKind::Input, diagnostics });
            }
            let unused = Diagnostic::at(
                *span,
                format!("{} reads as a variable here, but is never used as one", quote(name)),
            );
            let is_word = !looks_like_variable(name);
            let letters: Vec<_> = name.chars().map(String::from).collect();
            if touches_bracket && index + 1 == binders.len() && (is_word || index > 0) {
                return Err(unused.hint("put a colon between the variables and the formula").into());
            } else if is_word && letters.iter().all(|letter| self.free.contains_key(letter.as_str())) {
                return Err(unused
                    .hint("variables have commas between them")
                    .fix(*span, letters.join(", "))
                    .into());
            } else if name.starts_with(char::is_uppercase) && self.symbols.find(name).is_some() {
                return Err(unused.hint(slips::SECOND_ORDER).into());
            } else if is_word && *lacks_comma {
                return Err(unused.help(quantifier_help(name)).into());
            } else {
                self.warn(Diagnostic::at(*span, format!("the variable {} is never used", quote(name))));
            }
        }
        Ok(())
    }
}

/// Whether nothing but comparisons of terms lies between `from` and a colon.
fn ends_in_colon(cursor: &Cursor, from: usize) -> bool {
    let end = (from..).find(|&at| !cursor.is_in_term(at) && !matches!(cursor.peek(at), Compare(_) | In));
    end.is_some_and(|at| cursor.peek(at) == Colon)
}

fn quantifier_help(word: &str) -> String {
    match word {
        "distinct" | "different" => "for different elements, write `exists x != y:`".into(),
        _ if NUMBER_WORDS.contains(&word) => {
            format!("say which is meant: `exists exactly {word} x:` or `exists at least {word} x:`")
        }
        _ => "the words of a quantifier are `unique`, `no`, `exactly 2`, `at most 2` and `at least 2`".into(),
    }
}
