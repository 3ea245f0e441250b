//! The theory so far, and the names by which the text refers to its parts.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::inference::{Inference, Sorted};
use super::survey::Survey;
use crate::error::{Diagnostic, Error, ErrorKind, Result, Span};
use crate::limits;
use crate::logic::{Element, Order, Predicate, PredicateId, Role, Sort, SortId};
use crate::syntax::names::check_arity;
use crate::theory::{Quantity, Range, Theory};
use crate::wording::quote;

/// A name, and where it stands.
pub type Named<'a> = (std::borrow::Cow<'a, str>, Span);

#[derive(Default)]
pub struct Symbols {
    pub theory: Theory,
    pub survey: Survey,
    pub constants: FxHashMap<String, Element>,
    /// The sorts that have a line.
    pub domains: Vec<Domain>,
    /// Where the text gives the one sort a name in passing, as `in G` does.
    pub naming: Option<Span>,
    /// Whether names such as `V3` are constants.
    pub has_numbered_elements: bool,
    pub weighted: FxHashSet<PredicateId>,
    /// For each symbol, its first mention and the number of them.
    pub mentions: Vec<(Span, usize)>,
    /// Whether there is a `<` or a `+ 1`.
    pub has_fixed_order: bool,
    /// Each `{x: …}`, by where it starts.
    pub sets: FxHashMap<usize, Quantity>,
    /// By their first places in their statements.
    pub free_variables: IndexMap<Span, FreeVariable>,
    pub has_lower_case_variable: bool,
    /// Whether an earlier round lost a statement to a fault.
    pub is_incomplete: bool,
    /// Whether a query of the options is being read, into which no span can point.
    pub is_in_option: bool,
    /// The name that the binary operation has, whichever way it is spelt.
    pub operation: Option<String>,
    predicates: FxHashMap<String, PredicateId>,
    inference: Inference,
}

pub struct Domain {
    pub span: Span,
    pub is_listed: bool,
}

/// A name that was taken for a variable although no quantifier binds it.
pub struct FreeVariable {
    pub name: String,
    /// Whether its statement has it only once, has a variable in lower case, and applies a function.
    pub is_single: bool,
    pub is_beside_lower_case: bool,
    pub is_beside_function: bool,
}

impl Symbols {
    pub fn new(survey: Survey) -> Self {
        let mut symbols = Self { survey, ..Self::default() };
        symbols.theory.core.sorts.push(Sort { name: "V".into(), ..Sort::default() });
        symbols
    }

    /// The fault for an unknown name; a silent one, if an earlier fault may be its cause.
    pub fn unknown(&self, diagnostic: Diagnostic) -> Error {
        let diagnostics = if self.is_incomplete { Vec::new() } else { vec![diagnostic] };
        Error { kind: ErrorKind::Input, diagnostics }
    }

    pub fn find(&self, name: &str) -> Option<PredicateId> {
        self.predicates.get(name).copied()
    }

    pub fn symbol(&self, id: PredicateId) -> &Predicate {
        &self.theory.core.predicates[id]
    }

    /// A predicate or a function with so many `arguments`. Naming it brings it into being.
    pub fn mention(&mut self, (name, span): &Named, role: Role, arguments: usize) -> Result<PredicateId> {
        if self.predicates.contains_key(&**name) {
            return self.known_as(&(name.clone(), *span), role, arguments);
        }
        let arity = arguments + usize::from(role == Role::Function);
        check_arity(arity, *span)?;
        let order = order(name);
        if order.is_some() && (arity != 2 || role == Role::Function) || order == Some(Order::Predecessor(0)) {
            let help = "the built-ins are `LEQ(x,y)`, `PRED(x,y)`, `PRED2(x,y)`, … and `CIRCULAR_PRED(x,y)`";
            let message = format!("{} is reserved for the order", quote(name));
            return Err(Diagnostic::at(*span, message).hint(help).into());
        }
        let predicate = Predicate { order, role, ..Predicate::new(&**name, vec![0; arity]) };
        let id = self.theory.core.add_predicate(predicate);
        self.predicates.insert(name.to_string(), id);
        self.mentions.push((*span, 1));
        self.theory.declarations.extend((role == Role::Function).then_some((id, *span)));
        for place in (0..arity).filter(|_| order.is_some()) {
            self.join((Sorted::Place(id, place), *span), Sorted::Ordered, String::new)?;
        }
        Ok(id)
    }

    /// A predicate or a function that some formula or declaration must have named.
    pub fn known(&mut self, (name, span): &Named) -> Result<PredicateId> {
        let id = self.find(name).ok_or_else(|| {
            let fault = Diagnostic::at(*span, format!("no formula names the predicate {}", quote(name)))
                .hint("to leave a symbol free, declare it: `P subset V`, `E subset V, V` or `f: V -> V`");
            self.unknown(fault.suggest(name, self.theory.core.predicates.iter().map(|p| p.name.as_str())))
        })?;
        self.mentions[id].1 += 1;
        Ok(id)
    }

    /// A known predicate, where a function would have no `what`.
    pub fn known_predicate(&mut self, named: &Named, what: &str) -> Result<PredicateId> {
        let id = self.known(named)?;
        if self.symbol(id).role != Role::Function {
            return Ok(id);
        }
        let fault =
            Diagnostic::at(named.1, format!("{} is a function, and so has no {what}", quote(&named.0)));
        Err(fault.hint("only a predicate has one; name what you mean, as in `Fixed(x) <-> f(x) = x`").into())
    }

    pub fn known_as(&mut self, named: &Named, role: Role, arguments: usize) -> Result<PredicateId> {
        let (id, name) = (self.known(named)?, quote(&named.0));
        let (earlier, first) = (self.symbol(id), self.mentions[id].0);
        let kind = |role| if role == Role::Function { "a function" } else { "a predicate" };
        let number = |count| if count == 1 { "1 argument".into() } else { format!("{count} arguments") };
        if earlier.role != role {
            let help =
                "a name is a function or a predicate, never both; `=` compares elements, and `<->` formulas";
            let here = format!("{name} is {} here, but {} elsewhere", kind(role), kind(earlier.role));
            let there = Diagnostic::at(first, format!("{name} is {} here", kind(earlier.role)));
            return Err(Error {
                kind: ErrorKind::Input,
                diagnostics: vec![Diagnostic::at(named.1, here).hint(help), there],
            });
        }
        if earlier.arguments() != arguments {
            let message =
                format!("{name} has {} here, but {} earlier", number(arguments), number(earlier.arguments()));
            return Err(Diagnostic::at(named.1, message)
                .help(format!("{} keeps its number of arguments", kind(role)))
                .into());
        }
        Ok(id)
    }

    /// See [`Inference::join`].
    pub fn join(
        &mut self,
        term: (Sorted, Span),
        wanted: Sorted,
        what: impl FnOnce() -> String,
    ) -> Result<()> {
        self.inference.join(term, wanted, what, &self.theory.core)
    }

    /// Puts the term at a span in an argument place.
    pub fn fill(&mut self, symbol: PredicateId, place: usize, term: (Sorted, Span)) -> Result<()> {
        let core = &self.theory.core;
        let Predicate { name, role, sorts, .. } = &core.predicates[symbol];
        let what = || match sorts.len() {
            length if *role == Role::Function && place + 1 == length => format!("{} gives", quote(name)),
            1 => format!("{} takes", quote(name)),
            _ => format!("argument {} of {} is", place + 1, quote(name)),
        };
        self.inference.join(term, Sorted::Place(symbol, place), what, core)
    }

    pub fn settle_sorts(&mut self) {
        self.inference.settle(&mut self.theory.core);
    }

    /// The sort of that name.
    pub fn sort(&self, name: &str) -> Option<SortId> {
        let is_named = !self.domains.is_empty() || self.naming.is_some();
        self.theory.core.sorts.iter().position(|sort| sort.name == name).filter(|_| is_named)
    }

    /// What a name after a quantifier's `in`, or in a declaration, stands for.
    pub fn range(&mut self, named @ (name, span): &Named) -> Result<Range> {
        if let Some(sort) = self.sort(name) {
            return Ok(Range::Sort(sort));
        }
        // Without a domain line, `|V|` is the size of the domain.
        let is_counted = self.survey.counted.contains(&**name) && (name != "V" || !self.domains.is_empty());
        if is_counted || self.survey.predicates.contains(&**name) || self.find(name).is_some() {
            return self.mention(named, Role::Written, 1).map(Range::Predicate);
        }
        let sorts = &mut self.theory.core.sorts;
        // `n = 5` by itself gives the size of the domain, whatever the text goes on to call it.
        let is_nameless =
            self.domains.is_empty() || sorts.len() == 1 && sorts[0].name == "n" && sorts[0].least == 0;
        if is_nameless && self.naming.is_none() && !matches!(&**name, "n" | "k") {
            (sorts[0].name, self.naming) = (name.to_string(), Some(*span));
            return Ok(Range::Sort(0));
        }
        let help = match &**name {
            "Bool" | "bool" | "Boolean" => "what is true or false is a predicate: `P subset V`".into(),
            _ if self.domains.is_empty() => {
                format!("give each set a line with its size or its elements, such as `{name} = 3`")
            }
            _ => format!(
                "give its size or its elements on a line such as `{name} = 3`, or declare it: `{name} subset {}`",
                sorts[0].name
            ),
        };
        let fault = Diagnostic::at(*span, format!("the set {} has no size", quote(name))).help(help);
        let known =
            self.theory.core.sorts.iter().map(|sort| sort.name.as_str()).filter(|_| name.chars().count() > 2);
        Err(self.unknown(fault.suggest(name, known)))
    }

    /// The element that `name` stands for, if any. Under `V = 10` these are `V0`, `V1` and so on;
    /// whether the domain holds them depends on the caller's n, so that is checked later.
    pub fn constant(&mut self, name: &str, span: Span) -> Result<Option<Element>> {
        if let Some(&element) = self.constants.get(name) {
            return Ok(Some(element));
        }
        let is_number = |digits: &str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        let sorts = self.theory.core.sorts.iter_mut().enumerate().filter(|_| self.has_numbered_elements);
        let mut fitting = sorts.filter(|(_, sort)| name.strip_prefix(&sort.name).is_some_and(is_number));
        let Some((id, sort)) = fitting.next() else { return Ok(None) };
        let [domain, element] = [&sort.name, name].map(quote);
        if let Some((_, other)) = fitting.next() {
            return Err(
                span.fault(format!("{element} could be an element of {domain} or of {}", quote(&other.name)))
            );
        }
        let is_listed = self.domains.get(id).is_some_and(|domain| domain.is_listed);
        let index = sort.number_in(name).filter(|&index| index < limits::DOMAIN_SIZE && !is_listed);
        let index =
            index.ok_or_else(|| span.fault(format!("the domain {domain} has no element {element}")))?;
        if index >= sort.least {
            (sort.least, sort.last) = (index + 1, Some(span));
        }
        Ok(Some(Element { sort: id, index }))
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
