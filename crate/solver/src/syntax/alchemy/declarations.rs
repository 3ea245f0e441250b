//! Domains, and the declarations of predicates.

use super::symbols::{Symbols, too_many_constants};
use crate::error::{Diagnostic, Result};
use crate::limits;
use crate::logic::{
    Comparator, Counting, Formula, Predicate, PredicateId, Quantifier, Sentence, Sort, VariableId,
};
use crate::syntax::cursor::{Cursor, Symbol::*};
use crate::wording::quote;

pub fn domain(line: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let (name, span) = line.name("a type")?;
    let sort = symbols.sort(&name);
    if symbols.problem.sorts[sort].size.is_some() {
        return Err(Diagnostic::at(span, format!("the type {} is declared twice", quote(&name))).into());
    }
    let start = line.skip(1).span(0);
    let size = (line.peek(0) == Number).then(|| whole(line)).transpose()?;
    symbols.problem.sorts[sort].size = Some(Sort::checked_size(size.unwrap_or(0), Some(start))?);
    let mut is_open = line.take(Open('}')) && !line.take(Close('}'));
    while is_open {
        let start = line.span(0);
        let names = if [line.peek(1), line.peek(2)] == [Comma, Ellipsis] {
            let first = whole(line)?;
            line.skip(2).expect(Comma, "`,`")?;
            let last = whole(line)?;
            match last.checked_sub(first) {
                None => {
                    return Err(Diagnostic::at(line.since(start), "this range ends before it starts").into());
                }
                Some(length) if length >= limits::CONSTANTS => {
                    return Err(too_many_constants(line.since(start)));
                }
                Some(_) => (first..=last).map(|number| number.to_string()).collect(),
            }
        } else {
            vec![line.constant("a constant")?.0.into_owned()]
        };
        for constant in names {
            if symbols.has_constant(sort, &constant) {
                return Err(Diagnostic::at(
                    line.since(start),
                    format!("{} is listed twice", quote(&constant)),
                )
                .into());
            }
            symbols.constant(sort, &constant, line.since(start))?;
        }
        is_open = !line.take(Close('}'));
        if is_open {
            line.expect(Comma, "`,` or `}`")?;
        }
    }
    if size.is_some_and(|size| size < symbols.problem.sorts[sort].least) {
        return Err(Diagnostic::at(
            start,
            format!("the type {} lists more constants than this", quote(&name)),
        )
        .into());
    }
    line.end()
}

fn whole(line: &mut Cursor) -> Result<usize> {
    let digits = Some(line.text(0))
        .filter(|text| line.peek(0) == Number && text.bytes().all(|byte| byte.is_ascii_digit()));
    let digits = digits.ok_or_else(|| line.expected("a whole number"))?;
    let value = Sort::checked_size(digits.parse().unwrap_or(usize::MAX), Some(line.span(0)))?;
    line.skip(1);
    Ok(value)
}

/// Whether the line is the first bare mention of a predicate. It refuses what else can be declared.
pub fn is_declaration(line: &Cursor, symbols: &Symbols) -> Result<bool> {
    let unsupported =
        |what: &str| Err(Diagnostic::at(line.span(0), format!("{what} is not supported")).into());
    let arguments = (2..)
        .find(|&ahead| !matches!(line.peek(ahead), Name | Not | Comma))
        .filter(|_| line.peek(1) == Open(')'));
    let after = arguments.map_or(1, |end| end + 1);
    match [line.peek(0), line.peek(1), line.peek(after), line.peek(after + 1)] {
        _ if line.text(0) == "#" => unsupported(&format!("the directive `#{}`", line.text(1))),
        [Name, Name, _, Open(')')] if line.text(1) != "v" => unsupported("declaring a function"),
        [Name, Open(')'), Compare(Comparator::Equal), Open('}') | Number] => unsupported("a subdomain"),
        [Name, _, End | Number | Minus | Plus, _] => {
            Ok(!symbols.predicates.contains_key(&*crate::syntax::names::normalised(line.text(0))))
        }
        _ => Ok(false),
    }
}

pub fn predicate(line: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let (name, start) = line.name("a predicate")?;
    let (mut sorts, mut marked) = (Vec::new(), Vec::new());
    let mut is_open = line.take(Open(')')) && !line.take(Close(')'));
    while is_open {
        if sorts.len() == limits::ARITY {
            return Err(Diagnostic::at(
                start,
                format!("a predicate may have at most {} arguments", limits::ARITY),
            )
            .limit());
        }
        sorts.push(symbols.sort(&line.name("a type")?.0));
        marked.push(line.take(Not));
        is_open = !line.take(Close(')'));
        if is_open {
            line.expect(Comma, "`,` or `)`")?;
        }
    }
    let mut predicate = Predicate::new(name.as_ref(), sorts.clone());
    if line.peek(0) != End {
        (predicate.w, predicate.w_bar) = (line.rational()?.into(), line.rational()?.into());
    }
    line.end()?;
    let id = symbols.problem.add_predicate(predicate);
    symbols.predicates.insert(name.into_owned(), id);
    if marked.contains(&true) {
        let variables: Vec<_> = sorts
            .iter()
            .enumerate()
            .map(|(place, &sort)| symbols.problem.add_variable(format!("x{}", place + 1), sort))
            .collect();
        symbols
            .problem
            .hard
            .push(Sentence { formula: exactly_one(id, &variables, &marked), span: Some(line.since(start)) });
    }
    Ok(())
}

/// For each value of the unmarked arguments, exactly one atom is true.
fn exactly_one(predicate: PredicateId, variables: &[VariableId], marked: &[bool]) -> Formula {
    let having = |mark: bool| {
        variables.iter().zip(marked).filter(|(_, m)| **m == mark).map(|(&v, _)| v).collect::<Vec<_>>()
    };
    let (given, chosen) = (having(false), having(true));
    // The first marked argument has exactly one value, and under it each further one has at most one.
    let one = |index: usize| {
        let counting = Counting::Compare(if index == 0 { Comparator::Equal } else { Comparator::AtMost }, 1);
        (Formula::atom(predicate, variables).quantify(Quantifier::Exists, &chosen[index + 1..]))
            .quantify(Quantifier::Count(counting), &chosen[index..=index])
            .quantify(Quantifier::Forall, &chosen[..index])
    };
    Formula::and((0..chosen.len()).map(one).collect()).quantify(Quantifier::Forall, &given)
}
