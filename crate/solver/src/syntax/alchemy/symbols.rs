//! The problem so far, and the names of its types, constants and predicates.

use rustc_hash::FxHashMap;

use crate::error::{Diagnostic, Result, Span};
use crate::limits;
use crate::logic::{Element, PredicateId, Problem, Sort, SortId};
use crate::wording::quote;

#[derive(Default)]
pub struct Symbols {
    pub problem: Problem,
    pub predicates: FxHashMap<String, PredicateId>,
    /// Once the formulas and the evidence are read, a new constant can only name an unnamed element.
    pub is_closed: bool,
    sorts: FxHashMap<String, SortId>,
    constants: Vec<FxHashMap<String, usize>>,
}

impl Symbols {
    /// A type need not be declared.
    pub fn sort(&mut self, name: &str) -> SortId {
        *self.sorts.entry(name.to_owned()).or_insert_with(|| {
            self.problem.sorts.push(Sort { name: name.to_owned(), ..Sort::default() });
            self.constants.push(FxHashMap::default());
            self.constants.len() - 1
        })
    }

    pub fn has_constant(&self, sort: SortId, name: &str) -> bool {
        self.constants[sort].contains_key(name)
    }

    /// A constant joins its type where it is first met.
    pub fn constant(&mut self, id: SortId, name: &str, span: Span) -> Result<Element> {
        if let Some(&index) = self.constants[id].get(name) {
            return Ok(Element { sort: id, index });
        }
        let sort = &mut self.problem.sorts[id];
        if self.is_closed && sort.size.is_none_or(|size| size <= sort.least) {
            let message = format!("the type {} has no constant {}", quote(&sort.name), quote(name));
            let known = sort.constants.iter().map(String::as_str);
            return Err(Diagnostic::at(span, message).suggest(name, known).into());
        }
        if sort.least == limits::CONSTANTS {
            return Err(too_many_constants(span));
        }
        self.constants[id].insert(name.to_owned(), sort.least);
        sort.add_constant(name, (!self.is_closed).then_some(span));
        Ok(Element { sort: id, index: sort.least - 1 })
    }

    pub fn predicate(&self, name: &str, span: Span) -> Result<PredicateId> {
        self.predicates.get(name).copied().ok_or_else(|| {
            let fault = Diagnostic::at(span, format!("the predicate {} is not declared", quote(name)))
                .hint("declare it first, on a line of its own, with the types of its arguments");
            fault.suggest(name, self.problem.predicates.iter().map(|p| p.name.as_str())).into()
        })
    }

    pub fn finish(mut self) -> Problem {
        for sort in self.problem.sorts.iter_mut().filter(|sort| sort.least > 0) {
            sort.size = sort.size.max(Some(sort.least));
        }
        self.problem
    }
}

pub fn too_many_constants(span: Span) -> crate::Error {
    let message = format!("a type may name at most {} constants", limits::CONSTANTS);
    Diagnostic::at(span, message).hint("leave most of them unnamed, as in `person = 5000000 {Ann}`").limit()
}
