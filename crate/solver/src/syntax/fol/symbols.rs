//! The problem so far, and the names by which the text refers to its parts.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{Diagnostic, Error, ErrorKind, Result, Span};
use crate::limits;
use crate::logic::{Element, Order, Predicate, PredicateId, Problem, Sort};
use crate::syntax::names::check_arity;
use crate::wording::quote;

#[derive(Default)]
pub struct Symbols {
    pub problem: Problem,
    pub constants: FxHashMap<String, usize>,
    pub has_domain: bool,
    pub has_list: bool,
    pub weighted: FxHashSet<PredicateId>,
    /// Whether an earlier round lost a statement to a fault.
    pub is_incomplete: bool,
    predicates: FxHashMap<String, PredicateId>,
}

impl Symbols {
    pub fn new() -> Self {
        let mut symbols = Self::default();
        symbols.problem.sorts.push(Sort { name: "V".into(), ..Sort::default() });
        symbols
    }

    /// The fault for an unknown name; a silent one, if an earlier fault may be its cause.
    pub fn unknown(&self, diagnostic: Diagnostic) -> Error {
        let diagnostics = if self.is_incomplete { Vec::new() } else { vec![diagnostic] };
        Error { kind: ErrorKind::Input, diagnostics }
    }

    /// A predicate that a formula names, which brings it into being.
    pub fn mention(&mut self, name: &str, arity: usize, span: Span) -> Result<PredicateId> {
        if self.predicates.contains_key(name) {
            return self.known_with_arity(name, arity, span);
        }
        check_arity(arity, span)?;
        let order = order(name);
        if order.is_some() && arity != 2 || order == Some(Order::Predecessor(0)) {
            let help = "the built-ins are `LEQ(x,y)`, `PRED(x,y)`, `PRED2(x,y)`, … and `CIRCULAR_PRED(x,y)`";
            let message = format!("{} is reserved for the order", quote(name));
            return Err(Diagnostic::at(span, message).hint(help).into());
        }
        let id = self.problem.add_predicate(Predicate { order, ..Predicate::new(name, vec![0; arity]) });
        self.predicates.insert(name.to_owned(), id);
        Ok(id)
    }

    /// A predicate that some formula must have named.
    pub fn known(&self, name: &str, span: Span) -> Result<PredicateId> {
        self.predicates.get(name).copied().ok_or_else(|| {
            let fault = Diagnostic::at(span, format!("no formula names the predicate {}", quote(name)))
                .hint("to leave a predicate P free, name it in a tautology: `P(x) | ~P(x)`");
            self.unknown(fault.suggest(name, self.problem.predicates.iter().map(|p| p.name.as_str())))
        })
    }

    pub fn known_with_arity(&self, name: &str, arity: usize, span: Span) -> Result<PredicateId> {
        let id = self.known(name, span)?;
        let earlier = self.problem.predicates[id].arity();
        if earlier == arity {
            return Ok(id);
        }
        let arguments = |count| if count == 1 { "1 argument".into() } else { format!("{count} arguments") };
        let message =
            format!("{} has {} here, but {} earlier", quote(name), arguments(arity), arguments(earlier));
        Err(Diagnostic::at(span, message).hint("a predicate keeps its number of arguments").into())
    }

    /// The element that `name` stands for, if any. Under `V = 10` these are `V0`, `V1` and so on;
    /// whether the domain holds them depends on the caller's n, so that is checked later.
    pub fn constant(&mut self, name: &str, span: Span) -> Result<Option<Element>> {
        if let Some(&index) = self.constants.get(name) {
            return Ok(Some(Element { sort: 0, index }));
        }
        let sort = &mut self.problem.sorts[0];
        let digits = name.strip_prefix(&sort.name).unwrap_or_default();
        if !self.has_domain || digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Ok(None);
        }
        let Some(index) = sort.number_in(name).filter(|&index| index < limits::DOMAIN_SIZE && !self.has_list)
        else {
            let [domain, name] = [&sort.name, name].map(quote);
            return Err(span.fault(format!("the domain {domain} has no element {name}")));
        };
        if index >= sort.least {
            (sort.least, sort.last) = (index + 1, Some(span));
        }
        Ok(Some(Element { sort: 0, index }))
    }
}

fn order(name: &str) -> Option<Order> {
    match (name, name.strip_prefix("PRED")) {
        ("LEQ", _) => Some(Order::AtOrBefore),
        ("CIRCULAR_PRED", _) => Some(Order::Circular),
        ("PRED", _) => Some(Order::Predecessor(1)),
        (_, Some(digits)) if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
            // No two places of any domain are further apart than its size.
            Some(Order::Predecessor(digits.parse().unwrap_or(usize::MAX).min(limits::DOMAIN_SIZE)))
        }
        _ => None,
    }
}
