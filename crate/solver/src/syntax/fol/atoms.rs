//! Atoms: a predicate with its arguments, a comparison of terms, or a membership.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::formula::Parser;
use super::inference::Sorted;
use super::slips;
use super::symbols::Named;
use super::terms::Placed;
use crate::error::{Diagnostic, Fix, Result};
use crate::logic::{Comparator, Role};
use crate::syntax::cursor::Descent;
use crate::syntax::tokens::Symbol::*;
use crate::theory::{Formula, Quantifier, Relation, Term};
use crate::wording::quote;

impl Parser<'_, '_> {
    pub fn atom(&mut self) -> Result<Formula> {
        if self.cursor.peek(1) == Open(']') && self.cursor.is_word(0, "ExactlyOne") {
            return self.exactly_one();
        }
        if let Some(fault) = slips::misspelt_start(self.cursor) {
            return Err(fault.into());
        }
        let named @ (name, span) = &self.cursor.name("a predicate")?;
        if self.cursor.peek(0) != Open(')') {
            if self.bound_variable(name).is_some() {
                let message = format!("{} is a variable, where a formula is needed", quote(name));
                return Err(Diagnostic::at(*span, message)
                    .hint("say something of it, as in `P(x)` or `x = y`")
                    .into());
            }
            self.unbracketed.extend(self.with_brackets(name).map(|atom| (named.clone(), atom)));
        }
        let (earlier, arguments) = (self.compound_terms, self.term_list()?);
        self.cursor.check_depth(2 * (self.compound_terms - earlier))?;
        self.predicate(named, arguments)
    }

    /// The atom that a proposition such as `Px`, `Exy` or `xRy` may be meant for.
    fn with_brackets(&self, name: &str) -> Option<String> {
        let is_variable = |letter: char| {
            "xyz".contains(letter) || self.bound.iter().any(|(name, _)| name.chars().eq([letter]))
        };
        let is_term =
            |letter: char| is_variable(letter) || self.symbols.constants.contains_key(&*letter.to_string());
        let is_predicate = |stem: &str| {
            let is_letter =
                stem.starts_with(char::is_uppercase) && stem.chars().skip(1).all(|c| c.is_ascii_digit());
            is_letter || self.symbols.survey.predicates.contains(stem)
        };
        let mut inside = name.chars();
        let (first, last) = (inside.next()?, inside.next_back()?);
        if is_variable(first) && is_variable(last) && is_predicate(inside.as_str()) {
            return Some(format!("{}({first},{last})", inside.as_str()));
        }
        let ends =
            name.char_indices().rev().take(crate::limits::ARITY).take_while(|&(_, letter)| is_term(letter));
        let (stem, terms) = ends.map(|(at, _)| name.split_at(at)).find(|(stem, _)| is_predicate(stem))?;
        terms.contains(is_variable).then(|| format!("{stem}({})", terms.chars().join(",")))
    }

    fn predicate(&mut self, named: &Named, arguments: Vec<Placed>) -> Result<Formula> {
        let (predicate, terms) = self.applied(named, Role::Written, arguments)?;
        Ok(Formula::Atom(Relation::Predicate(predicate), terms))
    }

    fn exactly_one(&mut self) -> Result<Formula> {
        self.cursor.skip(2);
        let names = self.list(&[Comma], |parser| parser.cursor.name("a unary predicate"))?;
        self.cursor.expect(Close(']'), "`,` or `]`")?;
        let variable = self.symbols.theory.core.add_variable("x", 0);
        let (mut seen, mut atoms) = (FxHashSet::default(), Vec::new());
        for named @ (name, span) in &names {
            if !seen.insert(name) {
                return Err(span.fault(format!("{} is listed twice", quote(name))));
            }
            atoms.push(self.predicate(named, vec![(Term::Variable(variable), *span)])?);
        }
        Ok(Formula::ExactlyOne(atoms).quantify(Quantifier::Forall, &[variable]))
    }

    /// What starts with a term: `f(x) = y`, `x < y < z`, `x ∈ P` or `(x, y) ∉ E`.
    pub fn comparison(&mut self) -> Result<Formula> {
        if let Some(fault) = slips::misspelt_start(self.cursor) {
            return Err(fault.into());
        }
        let (start, earlier) = (self.cursor.span(0), self.compound_terms);
        let after = self.cursor.after(0);
        let is_tuple = self.cursor.peek(0) == Open(')')
            && (self.cursor.is_in(after) || self.cursor.not_in(after).is_some());
        let mut terms = if is_tuple { self.term_list()? } else { vec![self.term(false)?] };
        let excluded = self.cursor.not_in(0);
        let formula = if self.cursor.is_in(0) || excluded.is_some() {
            let set = self.cursor.skip(excluded.unwrap_or(1)).name("the name of a set")?;
            let member = self.member(terms, &set)?;
            if excluded.is_some() { !member } else { member }
        } else {
            let (mut links, mut before) = (Vec::new(), None);
            while let Compare(comparator) = self.cursor.peek(0) {
                self.refuse_unequal_chain(before.replace(comparator))?;
                self.cursor.skip(1);
                let right = self.term(false)?;
                let left = std::mem::replace(&mut terms[0], right.clone());
                self.doubt_comparison([&left, &right], comparator)?;
                links.push(self.compared(left, comparator, right)?);
            }
            if links.is_empty() {
                let fault =
                    Diagnostic::at(self.cursor.since(start), "this is a term, where a formula is needed");
                let help = match self.cursor.peek(0) {
                    Open(')') => "functions are composed by nesting, as in `f(g(x))`",
                    _ => "compare it, as in `x * y = z`; \"and\" is `&`, and \"or\" is `|`",
                };
                return Err(fault.hint(help).into());
            }
            Formula::and(links)
        };
        self.cursor.check_depth(2 * (self.compound_terms - earlier)).map(|()| formula)
    }

    /// `x != y != z` says nothing of x and z, which is seldom what is meant.
    pub fn refuse_unequal_chain(&self, before: Option<Comparator>) -> Result<()> {
        if before != Some(Comparator::Unequal) || self.cursor.peek(0) != Compare(Comparator::Unequal) {
            return Ok(());
        }
        let fault =
            Diagnostic::at(self.cursor.span(0), "a chain of `!=` leaves open whether its ends differ");
        Err(fault.hint("name each pair, as in `x != y & y != z & x != z`").into())
    }

    pub fn compared(
        &mut self,
        (left, _): Placed,
        comparator: Comparator,
        (right, span): Placed,
    ) -> Result<Formula> {
        self.symbols.join(((&right).into(), span), (&left).into(), || "it is compared with".into())?;
        Ok(match comparator {
            Comparator::Equal => Formula::Equal(left, right),
            Comparator::Unequal => !Formula::Equal(left, right),
            _ => {
                self.symbols.has_fixed_order = true;
                Formula::Atom(Relation::Order(comparator), vec![left, right])
            }
        })
    }

    /// Looks out for a number or a formula that is taken for a term.
    fn doubt_comparison(&self, sides: [&Placed; 2], comparator: Comparator) -> Result<()> {
        let is_order = !matches!(comparator, Comparator::Equal | Comparator::Unequal);
        for (term, span) in sides {
            let name = self.cursor.source_of(*span);
            let is_free =
                matches!(term, Term::Variable(v) if self.free.get(name).is_some_and(|free| free.0 == *v));
            let is_once = || self.cursor.mentions(name) == 1;
            if is_free && matches!(name, "n" | "k") && is_once() {
                let fault = Diagnostic::at(*span, format!("{} is read as a variable here", quote(name)))
                    .hint(slips::NOT_AN_ELEMENT);
                if is_order {
                    return Err(fault.into());
                }
                self.warn(fault);
            }
        }
        let like_predicate = |(term, _): &Placed| {
            let Term::Apply(function, _) = term else { return None };
            let name = &self.symbols.symbol(*function).name;
            let is_like = name.starts_with(char::is_uppercase) && !matches!(name.as_str(), "F" | "G" | "H");
            (is_like && !self.symbols.survey.functions.contains(name)).then_some(name)
        };
        if let [Some(name), Some(_)] = sides.map(like_predicate) {
            let doubt = Diagnostic::at(
                sides[0].1.to(sides[1].1),
                format!("{} is read as a function, as it is compared", quote(name)),
            );
            let help = format!(
                "predicates are compared with `<->`, `xor` and `->`; if a function is meant, declare it: `{name}: V -> V`"
            );
            let connective = match comparator {
                Comparator::Equal => Some("<->"),
                Comparator::Unequal => Some("xor"),
                _ => None,
            };
            let [left, right] = sides.map(|(_, span)| self.cursor.source_of(*span));
            let fix = doubt
                .span
                .zip(connective)
                .map(|(span, sign)| Fix { span, replacement: format!("({left} {sign} {right})") });
            self.warn(Diagnostic { fix, ..doubt.help(help) });
        }
        Ok(())
    }

    /// That a tuple is in a set.
    pub fn member(&mut self, mut tuple: Vec<Placed>, set: &Named) -> Result<Formula> {
        let Some(sort) = self.symbols.sort(&set.0) else { return self.predicate(set, tuple) };
        let name = quote(&set.0);
        let (Some((term, span)), []) = (tuple.pop(), &tuple[..]) else {
            return Err(set.1.fault(format!("{name} is a sort, whose elements are not tuples")));
        };
        self.symbols.join(((&term).into(), span), Sorted::Known(sort), || "it is said to be".into())?;
        let whole = span.to(set.1);
        if self.cursor.restarted().remaining().len() == 3 && self.may_declare {
            let declaration = format!("{}: {}", self.cursor.source_of(span), self.cursor.source_of(set.1));
            let fault = Diagnostic::at(whole, format!("this says nothing, as {name} is a whole sort"));
            return Err(fault
                .help(format!("to choose one element, write {}", quote(&declaration)))
                .fix(whole, declaration)
                .into());
        }
        // It fails only where the term falls off the end.
        Ok(Formula::Equal(term.clone(), term))
    }
}
