//! The statements that declare a function or a predicate, give it an axiom, or hide it.

use itertools::Itertools;

use super::inference::Sorted;
use super::symbols::{Named, Symbols};
use crate::error::{Diagnostic, Result};
use crate::limits::ARITY;
use crate::logic::{PredicateId, Role};
use crate::syntax::cursor::Cursor;
use crate::syntax::tokens::Symbol::*;
use crate::theory::{Axiom, Formula, Property, Quantifier, Range, Relation, Sentence, Term};
use crate::wording::quote;

/// The name of a symbol. All spellings of the binary operation give the first that the text uses.
pub fn symbol_name<'a>(cursor: &mut Cursor<'a>, symbols: &mut Symbols) -> Result<Named<'a>> {
    let (sign, span) = (cursor.text(0), cursor.span(0));
    if !cursor.take(Times) {
        return cursor.name("a predicate or a function");
    }
    let sign = match sign {
        "×" | "\\times" => {
            let fault = Diagnostic::at(span, "`×` is the product of sets, not of elements");
            return Err(fault
                .hint("the operation is `*`; a second one needs a name, as in `m(x,y)`")
                .fix(span, "*")
                .into());
        }
        "·" | "⋅" | "\\cdot" => "·",
        "∘" | "\\circ" => "∘",
        _ => "*",
    };
    Ok((symbols.operation.get_or_insert_with(|| sign.into()).clone().into(), span))
}

fn symbol_names<'a>(cursor: &mut Cursor<'a>, symbols: &mut Symbols) -> Result<Vec<Named<'a>>> {
    let mut names = vec![symbol_name(cursor, symbols)?];
    while cursor.take(Comma) {
        names.push(symbol_name(cursor, symbols)?);
    }
    Ok(names)
}

/// The factors of `A × B` or `V^2`. A comma separates them too, if it `takes_comma`.
pub fn factors<'a>(cursor: &mut Cursor<'a>, takes_comma: bool) -> Result<Vec<Named<'a>>> {
    let mut sets = Vec::new();
    loop {
        let (mut name, span) = cursor.name("the name of a set")?;
        let mut power = 1;
        if let Some(index) = ['²', '³', '⁴'].iter().position(|&raised| name.ends_with(raised)) {
            name.to_mut().pop();
            power = 2 + index;
        } else if cursor.text(0) == "^" && matches!(cursor.peek(1), Number | Open('}')) {
            let is_braced = cursor.skip(1).take(Open('}'));
            let exponent = cursor.text(0).parse().ok().filter(|power| (1..=ARITY).contains(power));
            power = exponent.ok_or_else(|| cursor.expected("a number of arguments"))?;
            cursor.skip(1 + usize::from(is_braced && cursor.peek(1) == Close('}')));
        }
        sets.extend(std::iter::repeat_n((name, span), power));
        let is_letter_x = cursor.text(0) == "x" && cursor.peek(1) == Name && takes_comma;
        if !(cursor.peek(0) == Times || cursor.peek(0) == Comma && takes_comma || is_letter_x) {
            return Ok(sets);
        }
        cursor.skip(1);
    }
}

/// `f: A × B -> C`, or `e: V`.
pub fn function(cursor: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let (start, names) = (cursor.span(0), symbol_names(cursor, symbols)?);
    let sets = signature(cursor.skip(1)).map_err(|_| not_a_declaration(&names[0], cursor))?;
    for named @ (name, span) in &names {
        if symbols.constants.contains_key(&**name) || symbols.sort(name).is_some() && sets.len() == 1 {
            return Err(span.fault(format!(
                "{} is already the name of a domain or of one of its elements",
                quote(name)
            )));
        }
        let function = symbols.mention(named, Role::Function, sets.len() - 1)?;
        symbols.theory.declarations.insert(function, cursor.since(start));
        for (place, set) in sets.iter().enumerate() {
            let Range::Sort(sort) = symbols.range(set)? else {
                let message = format!("{} is a predicate, and a function is between sorts", quote(&set.0));
                let help = "give the set a domain line, or say it in a formula such as `A(x) -> B(f(x))`";
                return Err(Diagnostic::at(set.1, message).hint(help).into());
            };
            symbols.fill(function, place, (Sorted::Known(sort), set.1))?;
        }
    }
    symbols.has_numbered_elements = true;
    Ok(())
}

/// The sets of the arguments, and then that of the value.
fn signature<'a>(cursor: &mut Cursor<'a>) -> Result<Vec<Named<'a>>> {
    let mut sets = factors(cursor, true)?;
    if sets.len() > 1 || cursor.peek(0) == Implies {
        cursor.expect(Implies, "`->`")?;
        sets.push(cursor.name("the name of a set")?);
    }
    cursor.end().map(|()| sets)
}

fn not_a_declaration((name, span): &Named, cursor: &Cursor) -> Diagnostic {
    let variable = |keyword| name.strip_prefix(keyword).filter(|rest| (1..=2).contains(&rest.len()));
    if let Some((keyword, variable)) = ["forall", "exists"].into_iter().find_map(|k| Some((k, variable(k)?)))
    {
        let fault = Diagnostic::at(*span, format!("{} needs a space before its variable", quote(keyword)));
        return fault.fix(*span, format!("{keyword} {variable}"));
    }
    let help = match cursor.peek(0) {
        Open('}') => "give the set a line of its own, such as `Colour = {red, green}`, and use its name here",
        Minus => "a rule is written `Q(x) -> P(x)` or `P(x) <- Q(x)`",
        _ => {
            "a name and a colon declare a function, as in `f: A, B -> C`, or an element, as in `e: V`; a label goes in a `#` comment"
        }
    };
    cursor.expected(&format!("a declaration of {}", quote(name))).hint(help)
}

/// `E subset V × V`. Where a set is a predicate, that also says something of each atom.
pub fn subset(cursor: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let (start, names) = (cursor.span(0), symbol_names(cursor, symbols)?);
    if matches!(cursor.text(0), "⊂" | "\\subset") {
        let fault = Diagnostic::at(cursor.span(0), "this may or may not mean a proper subset")
            .hint("write `⊆`, and for a proper subset add `exists x: ~P(x)`");
        return Err(fault.fix(cursor.span(0), if cursor.text(0) == "⊂" { "⊆" } else { "\\subseteq" }).into());
    }
    let words = 1 + usize::from(cursor.is_word(1, "of") && cursor.peek(2) == Name);
    let sets = factors(cursor.skip(words), true)?;
    cursor.end()?;
    for named in &names {
        if symbols.sort(&named.0).is_some() {
            let fault =
                Diagnostic::at(named.1, format!("{} is a sort, and sorts share no element", quote(&named.0)));
            return Err(fault.hint("a subset has no domain line; give its size as `|P| = 3`").into());
        }
        let predicate = symbols.mention(named, Role::Written, sets.len())?;
        symbols.theory.declarations.insert(predicate, cursor.since(start));
        let mut supersets = Vec::new();
        for (place, set) in sets.iter().enumerate() {
            let sorted = match symbols.range(set)? {
                Range::Sort(sort) => Sorted::Known(sort),
                Range::Predicate(superset) => {
                    supersets.push((place, superset));
                    Sorted::Place(superset, 0)
                }
            };
            symbols.fill(predicate, place, (sorted, set.1))?;
        }
        if !supersets.is_empty() {
            let formula = inclusion(predicate, &supersets, symbols, named)?;
            symbols.theory.hard.push(Sentence { formula, span: Some(cursor.since(start)) });
        }
    }
    symbols.has_numbered_elements |= symbols.naming.is_some();
    Ok(())
}

/// That the argument in each of these places of `predicate` has that unary predicate.
fn inclusion(
    predicate: PredicateId,
    supersets: &[(usize, PredicateId)],
    symbols: &mut Symbols,
    named: &Named,
) -> Result<Formula> {
    let mut variables = Vec::new();
    for place in 0..symbols.symbol(predicate).arity() {
        let name = ["x", "y", "z"].get(place).map_or_else(|| format!("x{}", place + 1), |&name| name.into());
        variables.push(symbols.theory.core.add_variable(name, 0));
        symbols.fill(predicate, place, (Sorted::Variable(variables[place]), named.1))?;
    }
    let atom = |predicate, variables: &[_]| {
        Formula::Atom(Relation::Predicate(predicate), variables.iter().copied().map(Term::Variable).collect())
    };
    let conclusions =
        supersets.iter().map(|&(place, superset)| atom(superset, &[variables[place]])).collect();
    Ok(atom(predicate, &variables)
        .implies(Formula::and(conclusions))
        .quantify(Quantifier::Forall, &variables))
}

pub fn axiom(cursor: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let start = cursor.span(0);
    let (name, span) = cursor.skip(1).name("the name of an axiom")?;
    let Some(property) = Property::all().find(|property| name.eq_ignore_ascii_case(property.name())) else {
        let names = Property::all().map(Property::name);
        let all = format!(
            "the axioms are {}; anything else is a formula, such as `R(x,y) -> R(y,x)`",
            names.clone().map(quote).join(", ")
        );
        let is_split = cursor.peek(0) == Name;
        let (name, span) = if is_split {
            (format!("{name} {}", cursor.text(0)).into(), span.to(cursor.span(0)))
        } else {
            (name, span)
        };
        let fault = Diagnostic::at(span, format!("there is no axiom {}", quote(&name)));
        return Err(fault.help(all).suggest(&name, names).into());
    };
    cursor.expect(Open(')'), "`(`")?;
    let named = symbol_name(cursor, symbols)?;
    cursor.expect(Close(')'), "`)`")?;
    cursor.end()?;
    let (role, arguments, needed) = match property.is_of_function() {
        true => (Role::Function, 1, "a function of one argument"),
        false => (Role::Written, 2, "a binary predicate"),
    };
    let symbol = symbols.mention(&named, role, arguments).map_err(|_| {
        named.1.fault(format!("`{}` needs {needed}, and {} is not one", property.name(), quote(&named.0)))
    })?;
    if role == Role::Written {
        on_one_sort(symbol, &named, symbols)?;
    }
    symbols.theory.axioms.push(Axiom { property, symbol, span: cursor.since(start) });
    Ok(())
}

/// Requires the arrows of a binary predicate or a unary function to stay within one sort.
pub fn on_one_sort(symbol: PredicateId, (name, span): &Named, symbols: &mut Symbols) -> Result<()> {
    let what = || format!("{} must stay within one sort here, and starts from", quote(name));
    symbols.join((Sorted::Place(symbol, 1), *span), Sorted::Place(symbol, 0), what)
}

pub fn hidden(cursor: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let names = symbol_names(cursor.skip(1), symbols)?;
    if cursor.peek(0) != End {
        return Err(cursor
            .expected("`,` or the end of the line")
            .hint("hide whole symbols: `hidden Red, f`")
            .into());
    }
    for named in &names {
        let symbol = symbols.known(named)?;
        if symbols.symbol(symbol).order.is_some() {
            return Err(named
                .1
                .fault(format!("{} belongs to the order, which cannot be hidden", quote(&named.0))));
        }
        symbols.theory.core.predicates[symbol].is_hidden = true;
    }
    Ok(())
}
