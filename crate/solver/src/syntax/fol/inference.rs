//! Sort inference. Whatever is compared, or fills the same argument place, has the same sort.

use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;

use crate::error::{Diagnostic, Error, ErrorKind, Result, Span};
use crate::logic::{PredicateId, Problem, SortId, VariableId};
use crate::theory::Term;
use crate::wording::quote;

/// Something that has a sort.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sorted {
    Variable(VariableId),
    /// An argument place of a predicate. The last place of a function is its value.
    Place(PredicateId, usize),
    /// Any element of this sort.
    Known(SortId),
    /// The places of `LEQ` and `PRED`.
    Ordered,
}

impl From<&Term> for Sorted {
    fn from(term: &Term) -> Self {
        match term {
            Term::Variable(variable) => Self::Variable(*variable),
            Term::Constant(element) => Self::Known(element.sort),
            Term::Apply(function, arguments) => Self::Place(*function, arguments.len()),
            Term::Offset(inner, _) => (&**inner).into(),
        }
    }
}

#[derive(Default)]
pub struct Inference {
    items: IndexSet<Sorted>,
    classes: UnionFind<usize>,
    /// For each item, its sort if it has one, and the place that last said so. The root speaks for its class.
    sorts: Vec<Option<(SortId, Option<Span>)>>,
}

impl Inference {
    fn class(&mut self, item: Sorted) -> usize {
        let (index, is_new) = self.items.insert_full(item);
        if is_new {
            self.classes.new_set();
            self.sorts.push(None);
        }
        self.classes.find_mut(index)
    }

    /// Gives the term at `span` the sort of `wanted`. A clash reads "…, but `what` an element of …".
    pub fn join(
        &mut self,
        (term, span): (Sorted, Span),
        wanted: Sorted,
        what: impl FnOnce() -> String,
        vocabulary: &Problem,
    ) -> Result<()> {
        if vocabulary.sorts.len() == 1 {
            return Ok(());
        }
        let [(first, here), (second, there)] = [term, wanted].map(|item| match item {
            Sorted::Known(sort) => (None, Some((sort, None))),
            _ => (Some(self.class(item)), None),
        });
        let here = here.or_else(|| self.sorts[first?]);
        let there = there.or_else(|| self.sorts[second?]);
        if let (Some(here), Some(there)) = (here, there)
            && here.0 != there.0
        {
            let name = |sort: SortId| quote(&vocabulary.sorts[sort].name);
            let message = format!(
                "this is an element of {}, but {} an element of {}",
                name(here.0),
                what(),
                name(there.0)
            );
            let mut diagnostics = vec![
                Diagnostic::at(span, message)
                    .hint("sorts share no element, and each argument place has one sort"),
            ];
            for (sort, origin) in [here, there] {
                let message = format!("the sort {} in that clash comes from here", name(sort));
                diagnostics.extend(origin.map(|origin| Diagnostic::at(origin, message)));
            }
            return Err(Error { kind: ErrorKind::Input, diagnostics });
        }
        let known = match (here, there) {
            (Some(_), Some((sort, origin @ Some(_)))) | (Some((sort, origin)), Some(_)) => {
                Some((sort, origin))
            }
            _ => here.or(there).map(|(sort, _)| (sort, Some(span))),
        };
        first.zip(second).inspect(|&(first, second)| _ = self.classes.union(first, second));
        first.or(second).inspect(|&class| self.sorts[self.classes.find_mut(class)] = known);
        Ok(())
    }

    /// Writes the sorts into the vocabulary. What nothing has settled gets the first sort, for good.
    pub fn settle(&mut self, vocabulary: &mut Problem) {
        if vocabulary.sorts.len() == 1 {
            return;
        }
        let mut sort = |item| {
            let class = self.class(item);
            self.sorts[class].get_or_insert((0, None)).0
        };
        for (id, variable) in vocabulary.variables.iter_mut().enumerate() {
            variable.sort = sort(Sorted::Variable(id));
        }
        for (id, predicate) in vocabulary.predicates.iter_mut().enumerate() {
            predicate.sorts = (0..predicate.arity()).map(|place| sort(Sorted::Place(id, place))).collect();
        }
    }
}
