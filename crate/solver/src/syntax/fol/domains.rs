//! The lines that give a sort its size or its elements, or a parameter its default.

use num_traits::{Signed, ToPrimitive};

use super::arithmetic::{self, Setting};
use super::symbols::{Domain, Symbols};
use crate::error::{Diagnostic, Result, Span};
use crate::limits::SORTS;
use crate::logic::{Element, Sort};
use crate::syntax::cursor::Cursor;
use crate::syntax::tokens::Symbol::*;
use crate::theory::Linear;
use crate::wording::quote;

pub fn read(cursor: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let (name, span) = cursor.name("the domain's name")?;
    let is_listed = cursor.skip(1).peek(0) == Open('}');
    let is_default = name == "n" && symbols.survey.has_n_in_a_size || name == "k" && symbols.survey.has_k;
    if is_default && !is_listed {
        return default(&name, span, cursor, symbols);
    }
    if symbols.sort(&name).is_some() {
        return Err(span.fault(format!("the domain {} already has a line", quote(&name))));
    }
    let (id, sorts) = (symbols.domains.len(), &mut symbols.theory.core.sorts);
    if id == SORTS {
        return Err(Diagnostic::at(span, format!("a text may have at most {SORTS} domains")).limit());
    }
    sorts.truncate(id);
    sorts.push(Sort { name: name.into_owned(), ..Sort::default() });
    symbols.domains.push(Domain { span, is_listed });
    symbols.has_numbered_elements = true;
    if is_listed {
        elements(cursor, symbols)?;
        return cursor.end();
    }
    let (start, size) = (cursor.span(0), number(cursor)?);
    symbols.theory.k = symbols.theory.k.or(size.has_k().then(|| cursor.since(start)));
    match whole(&size, cursor.since(start), cursor)? {
        Some(size) => {
            symbols.theory.core.sorts[id].size = Some(Sort::checked_size(size, Some(cursor.since(start)))?)
        }
        None => _ = symbols.theory.sizes.insert(id, (size, cursor.since(span))),
    }
    Ok(())
}

fn default(name: &str, span: Span, cursor: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let (start, value) = (cursor.span(0), number(cursor)?);
    let value = value.as_number().filter(|value| value.is_integer()).and_then(|value| value.to_usize());
    let value = value.ok_or_else(|| {
        cursor.since(start).fault(format!("the default of {name} is a whole number, from 0 up"))
    })?;
    let defaults = &mut symbols.theory.defaults;
    let earlier = if name == "n" { &mut defaults.n } else { &mut defaults.k }.replace(value);
    earlier.map_or(Ok(()), |_| Err(span.fault(format!("{name} already has a default"))))
}

/// The rest of the line.
fn number(cursor: &mut Cursor) -> Result<Linear> {
    let number = arithmetic::sum(cursor, &mut Setting::Alone)?.number;
    if cursor.peek(0) == Comma {
        let fault = cursor
            .expected("the end of the line")
            .hint("statements stand one to a line, or with `;` between");
        return Err(if cursor.is_equals(2) { fault.fix(cursor.span(0), ";") } else { fault }.into());
    }
    cursor.end().map(|()| number)
}

/// The size, if it depends on no parameter.
fn whole(size: &Linear, span: Span, cursor: &Cursor) -> Result<Option<usize>> {
    match size.as_number() {
        Some(size) if size.is_negative() || !size.is_integer() => {
            let message = format!("a domain cannot have {} elements", quote(cursor.source_of(span)));
            Err(Diagnostic::at(span, message).hint("its size is a whole number, from 0 up").into())
        }
        size => Ok(size.map(|size| size.to_usize().unwrap_or(usize::MAX))),
    }
}

fn elements(cursor: &mut Cursor, symbols: &mut Symbols) -> Result<()> {
    let end = cursor.after(0) - 1;
    if let Some(dots) = (0..end)
        .find(|&at| cursor.peek(at) == Ellipsis || [cursor.peek(at), cursor.peek(at + 1)] == [Dot, Number])
    {
        let fault = Diagnostic::at(cursor.span(dots), "a list names each of its elements")
            .hint("give the size alone, as in `V = n`; `<` and `+ 1` follow the order of the elements");
        let is_plain = cursor.text(1) == "1"
            && cursor.peek(end - 2) != Minus
            && cursor.is_arithmetic(end - 1)
            && !cursor.text(end - 1).starts_with('.')
            && !cursor.is_arithmetic(end - 2);
        return Err(if is_plain {
            fault.fix(cursor.span(0).to(cursor.span(end)), cursor.text(end - 1))
        } else {
            fault
        }
        .into());
    }
    let id = symbols.domains.len() - 1;
    let sort = &mut symbols.theory.core.sorts[id];
    cursor.members(|cursor| {
        let (constant, span) = cursor.constant("a constant")?;
        sort.add_constant(&constant, Some(span));
        let fault = Diagnostic::at(span, format!("{} is listed twice", quote(&constant)));
        match symbols.constants.insert(constant.to_string(), Element { sort: id, index: sort.least - 1 }) {
            Some(earlier) if earlier.sort != id => {
                Err(fault.hint("sorts share no element; a subset is a predicate, as in `P subset V`").into())
            }
            earlier => earlier.map_or(Ok(()), |_| Err(fault.into())),
        }
    })?;
    sort.size = Some(sort.least);
    Ok(())
}
