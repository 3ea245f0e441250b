//! Domains, and the declarations of predicates.

use itertools::Itertools;

use super::symbols::{Symbols, too_many_constants};
use crate::error::Result;
use crate::limits;
use crate::logic::*;
use crate::syntax::cursor::{Cursor, Descent};
use crate::syntax::names::{check_arity, normalised};
use crate::syntax::tokens::Symbol::*;
use crate::wording::quote;

pub fn domain(line: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let (name, span) = line.name("a type")?;
    let sort = symbols.sort(&name);
    if symbols.problem.sorts[sort].size.is_some() {
        return Err(span.fault(format!("the type {} is declared twice", quote(&name))));
    }
    let start = line.skip(1).span(0);
    let size = (line.peek(0) == Number).then(|| whole(line)).transpose()?;
    symbols.problem.sorts[sort].size = Some(Sort::checked_size(size.unwrap_or(0), Some(start))?);
    line.members(|line| {
        let (start, names) = (line.span(0), constants(line)?);
        for name in line.reading.poller.watch(names) {
            if symbols.has_constant(sort, &name) {
                return Err(line.since(start).fault(format!("{} is listed twice", quote(&name))));
            }
            symbols.constant(sort, &name, line.since(start))?;
        }
        Ok(())
    })?;
    if size.is_some_and(|size| size < symbols.problem.sorts[sort].least) {
        return Err(start.fault(format!("the type {} lists more constants than this", quote(&name))));
    }
    line.end()
}

/// One constant, or a range such as `1,...,10`.
fn constants(line: &mut Cursor) -> Result<Box<dyn Iterator<Item = String>>> {
    if [line.peek(1), line.peek(2)] != [Comma, Ellipsis] {
        return Ok(Box::new([line.constant("a constant")?.0.into_owned()].into_iter()));
    }
    let (start, first) = (line.span(0), whole(line)?);
    line.skip(2).expect(Comma, "`,`")?;
    match whole(line)? {
        last if last < first => Err(line.since(start).fault("this range ends before it starts")),
        last if last - first >= limits::CONSTANTS => Err(too_many_constants(line.since(start))),
        last => Ok(Box::new((first..=last).map(|number| number.to_string()))),
    }
}

fn whole(line: &mut Cursor) -> Result<usize> {
    let (digits, span) = (line.text(0), line.span(0));
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) || !line.take(Number) {
        return Err(line.expected("a whole number").into());
    }
    Sort::checked_size(digits.parse().unwrap_or(usize::MAX), Some(span))
}

/// Whether the line is the first bare mention of a predicate. It refuses what else can be declared.
pub fn is_declaration(line: &Cursor, symbols: &Symbols) -> Result<bool> {
    let unsupported = |what: &str| Err(line.span(0).fault(format!("{what} is not supported")));
    let closer = (2..).find(|&ahead| !matches!(line.peek(ahead), Name | Not | Comma));
    let after = closer.filter(|_| line.peek(1) == Open(')')).map_or(1, |closer| closer + 1);
    match [line.peek(0), line.peek(1), line.peek(after), line.peek(after + 1)] {
        _ if line.text(0) == "#" => unsupported(&format!("the directive `#{}`", line.text(1))),
        [Name, Name, _, Open(')')] if line.text(1) != "v" => unsupported("declaring a function"),
        [Name, Open(')'), Compare(Comparator::Equal), Open('}') | Number] => unsupported("a subdomain"),
        [Name, _, End | Number | Minus | Plus, _] => {
            Ok(!symbols.predicates.contains_key(&*normalised(line.text(0))))
        }
        _ => Ok(false),
    }
}

pub fn predicate(line: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let (name, start) = line.name("a predicate")?;
    let types = line.arguments(|line| Ok((line.name("a type")?.0, line.take(Not))))?;
    check_arity(types.len(), start)?;
    let sorts: Vec<_> = types.iter().map(|(name, _)| symbols.sort(name)).collect();
    let marked: Vec<_> = types.iter().map(|&(_, is_marked)| is_marked).collect();
    let mut predicate = Predicate::new(name.as_ref(), sorts.clone());
    if line.peek(0) != End {
        (predicate.w, predicate.w_bar) = (line.rational()?.into(), line.rational()?.into());
    }
    line.end()?;
    let id = symbols.problem.add_predicate(predicate);
    symbols.predicates.insert(name.into_owned(), id);
    if marked.contains(&true) {
        let variable = |(sort, place)| symbols.problem.add_variable(format!("x{place}"), sort);
        let variables: Vec<_> = sorts.into_iter().zip(1..).map(variable).collect();
        let formula = exactly_one(id, &variables, &marked);
        symbols.problem.hard.push(Sentence { formula, span: Some(line.since(start)) });
    }
    Ok(())
}

/// For each value of the unmarked arguments, exactly one atom is true.
fn exactly_one(predicate: PredicateId, variables: &[VariableId], marked: &[bool]) -> Formula {
    let having = |mark| marked.iter().positions(|&m| m == mark).map(|place| variables[place]).collect_vec();
    let (given, chosen) = (having(false), having(true));
    // The first marked argument has exactly one value, and under it each further one has at most one.
    let one = |index: usize| {
        let counting = Counting::Compare(if index == 0 { Comparator::Equal } else { Comparator::AtMost }, 1);
        let some = Formula::atom(predicate, variables).quantify(Quantifier::Exists, &chosen[index + 1..]);
        let counted = some.quantify(Quantifier::Count(counting), &chosen[index..=index]);
        counted.quantify(Quantifier::Forall, &chosen[..index])
    };
    Formula::and((0..chosen.len()).map(one).collect()).quantify(Quantifier::Forall, &given)
}
