//! Warnings that take the whole text: where it has a reading, but was probably meant otherwise.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::slips::NOT_AN_ELEMENT;
use super::statements::Kind;
use super::survey::Survey;
use super::symbols::{FreeVariable, Symbols};
use crate::error::{Diagnostic, Span};
use crate::logic::{Predicate, Role};
use crate::syntax::cursor::Cursor;
use crate::syntax::reading::Reading;
use crate::syntax::tokens::Symbol::*;
use crate::theory::Property;
use crate::tuning::{COMPARED_NAMES, LONGEST_NAME};
use crate::wording::quote;

type Statements<'s, 'a> = &'s [(Kind, Cursor<'a>)];

pub fn raise(source: &str, statements: Statements, symbols: &Symbols, reading: &Reading) {
    let free =
        symbols.free_variables.iter().filter_map(|(&span, variable)| free_variable(variable, span, symbols));
    let lines = statements.iter().filter_map(|(kind, cursor)| line(*kind, cursor, symbols));
    let doubts = free.chain(lines).chain(similar_names(symbols)).chain(line_numbers(statements));
    let doubts = doubts
        .chain(unused_sorts(symbols))
        .chain(odd_symbols(symbols))
        .chain(named_in_passing(symbols))
        .chain(counted_comment(source));
    reading.poller.watch(doubts).for_each(|doubt| reading.warn(doubt));
    if reading.options.k.is_some() && symbols.theory.k.is_none() {
        reading.warn(Diagnostic::new("k is given, but nothing in the text uses it as a number"));
    }
}

fn free_variable(variable: &FreeVariable, span: Span, symbols: &Symbols) -> Option<Diagnostic> {
    let FreeVariable { name, is_single, is_beside_lower_case, is_beside_function } = variable;
    let domain = &symbols.theory.core.sorts[0].name;
    let is_capital = name.starts_with(char::is_uppercase);
    let is_numbered =
        |stem: &str| name.strip_prefix(stem).is_some_and(|digits| digits.parse::<usize>().is_ok());
    let stands_out = *is_beside_lower_case
        || *is_single && symbols.has_lower_case_variable && !matches!(&**name, "X" | "Y" | "Z");
    let help = if symbols.domains.is_empty() && (is_numbered(domain) || is_numbered("V")) {
        "no line gives the domain; to make it the element of that name, add a line such as `V = 10`".into()
    } else if symbols.find(name).is_some() {
        "it is also the name of a symbol; say it of each element, as in `A(x) <-> B(x)`".into()
    } else if name == "k" && symbols.theory.k.is_some() {
        NOT_AN_ELEMENT.into()
    } else if name == "f" && symbols.operation.as_deref() == Some("∘") {
        "`∘` is an operation on elements; functions are composed by nesting, as in `f(g(x))`".into()
    } else if is_capital && stands_out
        || matches!(&**name, "a" | "b") && *is_single
        || name == "e" && *is_beside_function
    {
        format!(
            "if it is a constant, list it in the domain; if it is an element to be chosen, add `{name}: {domain}`"
        )
    } else {
        return None;
    };
    Some(
        Diagnostic::at(
            span,
            format!("{} is read as a variable, so this is said of every element", quote(name)),
        )
        .help(help),
    )
}

/// A statement that is a formula only by accident.
fn line(kind: Kind, cursor: &Cursor, symbols: &Symbols) -> Option<Diagnostic> {
    let (word, whole) = (cursor.spelling(0), cursor.whole());
    let is_single = || symbols.find(&word).is_some_and(|id| symbols.mentions[id].1 == 1);
    let is_free = |at| cursor.peek(at) == Name && symbols.free_variables.contains_key(&cursor.span(at));
    let (message, help) = match (kind, cursor.remaining().len()) {
        (Kind::Hard, 1) if word.chars().count() > 1 && is_single() => (
            format!("{} is read as a proposition that is true, and nothing else uses it", quote(&word)),
            "if it is a title, make it a comment",
        ),
        (Kind::Function, 3)
            if word.chars().count() > 1
                && word.starts_with(char::is_uppercase)
                && is_single()
                && symbols.naming == Some(cursor.span(2)) =>
        {
            (
                format!("{} is read as an element to be chosen from {}", quote(&word), quote(cursor.text(2))),
                "if it is a title, make it a comment",
            )
        }
        (Kind::Hard, 3) if is_free(0) && is_free(2) && matches!(cursor.peek(1), Compare(_)) => {
            let doubt =
                Diagnostic::at(whole, "this compares two variables, and so is said of every two elements");
            return Some(doubt.hint("a size is a number, `n` or `k`; propositions are compared with `<->`"));
        }
        (Kind::Hard, 3) if is_free(0) && cursor.is_in(1) && !matches!(&*word, "x" | "y" | "z") => {
            let doubt = Diagnostic::at(
                whole,
                format!("this says that every element is in {}", quote(cursor.text(2))),
            );
            return Some(doubt.help(format!("to choose one element, write `{word}: {}`", cursor.text(2))));
        }
        (Kind::Hard, 4) if is_free(2) && !matches!(cursor.text(2), "x" | "y" | "z" | "X" | "Y" | "Z") => {
            let property = Property::all().find(|property| word.eq_ignore_ascii_case(property.name()))?;
            let doubt = Diagnostic::at(
                whole,
                format!("{} is read as a predicate that every element has", quote(&word)),
            );
            let axiom = format!("axiom {}({})", property.name(), cursor.text(2));
            return Some(doubt.help(format!("the axiom is written {}", quote(&axiom))).fix(whole, axiom));
        }
        _ => return None,
    };
    Some(Diagnostic::at(whole, message).hint(help).fix(Span { end: whole.start, ..whole }, "# "))
}

/// Symbols whose names differ only in case, or long ones that differ by a letter where one occurs once.
fn similar_names(Symbols { theory, mentions, .. }: &Symbols) -> Vec<Diagnostic> {
    let symbols = &theory.core.predicates;
    let doubt = |one: usize, other: usize, how: &str| {
        let (rare, usual) = if mentions[one].1 <= mentions[other].1 { (one, other) } else { (other, one) };
        let [name, meant] = [rare, usual].map(|id| &symbols[id].name);
        let doubt = Diagnostic::at(
            mentions[rare].0,
            format!("{} and {} are two symbols, {how}", quote(name), quote(meant)),
        );
        let doubt = doubt.help(format!("did you mean {}?", quote(meant)));
        if mentions[rare].1 == 1 { doubt.fix(mentions[rare].0, meant) } else { doubt }
    };
    let (mut folded, mut doubts) = (FxHashMap::default(), Vec::new());
    for (id, Predicate { name, role, .. }) in symbols.iter().enumerate() {
        let earlier = folded.insert((name.to_lowercase(), *role == Role::Function), id);
        doubts.extend(earlier.map(|earlier| doubt(id, earlier, "as case matters")));
    }
    // Names such as `Colour1` and `ColourB` belong to families, whose members differ at the end.
    let stem = |id: usize| symbols[id].name.trim_end_matches(|c: char| !c.is_lowercase());
    let long = (0..symbols.len()).filter(|&id| (5..LONGEST_NAME).contains(&stem(id).chars().count()));
    for (earlier, id) in long.take(COMPARED_NAMES).tuple_combinations() {
        let is_rare = mentions[id].1 == 1 || mentions[earlier].1 == 1;
        let letters = |id: usize| symbols[id].name.to_lowercase().replace(|c: char| c.is_ascii_digit(), "");
        if is_rare
            && stem(id) != stem(earlier)
            && strsim::damerau_levenshtein(&letters(id), &letters(earlier)) == 1
        {
            doubts.push(doubt(id, earlier, "though they differ by one letter"));
        }
    }
    doubts
}

/// Soft weights 1, 2, 3 on consecutive lines.
fn line_numbers(statements: Statements) -> Option<Diagnostic> {
    let is_numbered = |((kind, cursor), number): (&(Kind, Cursor), &str)| {
        *kind == Kind::Soft && cursor.text(0) == number && cursor.peek(1) != Slash
    };
    let first = statements.windows(3).find(|three| three.iter().zip(["1", "2", "3"]).all(is_numbered))?;
    let doubt = Diagnostic::at(
        first[0].1.span(0),
        "the numbers 1, 2, 3 that start these lines are read as soft weights",
    );
    Some(doubt.hint("if they number the lines, take them out; if they are weights, write `1.0`"))
}

fn unused_sorts(Symbols { theory, domains, .. }: &Symbols) -> impl Iterator<Item = Diagnostic> {
    let places = theory.core.predicates.iter().flat_map(|predicate| predicate.sorts.iter().copied());
    let used =
        places.chain(theory.core.variables.iter().map(|variable| variable.sort)).unique().collect_vec();
    let unused =
        domains.iter().enumerate().filter(move |(sort, _)| domains.len() > 1 && !used.contains(sort));
    unused.map(|(sort, domain)| {
        let [name, first] = [sort, 0].map(|sort| &theory.core.sorts[sort].name);
        let help = format!(
            "a variable is in {} unless something says otherwise, such as `forall x in {name}:`",
            quote(first)
        );
        Diagnostic::at(domain.span, format!("nothing ranges over the domain {}", quote(name))).help(help)
    })
}

/// `forall x in Red:`, where nothing else says what `Red` is.
fn named_in_passing(symbols: &Symbols) -> Option<Diagnostic> {
    let name = &symbols.theory.core.sorts[0].name;
    let is_once = symbols.survey.sets.get(name) == Some(&1) && !symbols.has_numbered_elements;
    let span = symbols.naming.filter(|_| is_once && name.chars().count() > 2)?;
    let help = format!("if so, add the line `{name} = n`; if it is only a part of it, add `{name} subset V`");
    Some(Diagnostic::at(span, format!("{} is read as the whole domain", quote(name))).help(help))
}

/// Predicates with names that suggest something else.
fn odd_symbols(symbols: &Symbols) -> impl Iterator<Item = Diagnostic> {
    let odd = |(predicate, &(span, uses)): (&Predicate, &(Span, usize))| {
        let name = &predicate.name;
        let doubt = Diagnostic::at(span, format!("{} is read as a predicate", quote(name)));
        let Survey { predicates, sets, .. } = &symbols.survey;
        let is_like_domain = name == "V" && sets.contains_key(name) || !predicates.contains(name);
        let is_shuffled = |word: &str| word.chars().sorted().eq(name.to_lowercase().chars().sorted());
        match predicate.arity() {
            1 if is_like_domain && symbols.domains.is_empty() && symbols.naming.is_none() => {
                Some(doubt.help(format!("to make it the domain, add a line such as `{name} = n`")))
            }
            0 if uses == 1 && ["true", "false"].into_iter().any(is_shuffled) => {
                Some(doubt.suggest(name, ["true", "false"]))
            }
            _ => None,
        }
    };
    symbols.theory.core.predicates.iter().zip(&symbols.mentions).filter_map(odd)
}

/// `#{x: P(x)} = 2` is a cardinality in many books, and a comment here.
fn counted_comment(source: &str) -> Option<Diagnostic> {
    let start = source.find("#{").or_else(|| source.find("#\\{"))?;
    let doubt = Diagnostic::at(
        Span::new(start, start + 1),
        "this `#` starts a comment, so the rest of the line is ignored",
    );
    Some(doubt.hint("the size of a set is written `|{x: P(x)}|`"))
}
