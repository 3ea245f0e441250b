//! From the parameters to the sizes of the sorts.
//!
//! Where no size mentions n, n is the size of the first sort: a given n replaces the size in the text.

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::formula::{Formula, Quantifier};
use super::linear::{Linear, Parameters};
use super::statements::Theory;
use crate::error::{Diagnostic, Error, Result, Span};
use crate::logic::{Sort, SortId};
use crate::wording::quote;

/// Parameters that have been settled, and the sizes that follow.
#[derive(Clone, Debug)]
pub struct Values {
    /// It is 0 in a problem without a domain.
    pub n: usize,
    /// Nothing if the text has no k, or if k is left open for a whole row of a table.
    pub k: Option<usize>,
    pub sizes: Vec<usize>,
}

impl Values {
    pub fn parameters(&self) -> Parameters {
        Parameters { n: Some(self.n), k: self.k }
    }
}

impl Theory {
    /// The caller's parameters, and the text's where there are none.
    pub fn with_defaults(&self, given: Parameters) -> Parameters {
        Parameters {
            n: given.n.or(self.defaults.n),
            k: given.k.or(self.defaults.k).filter(|_| self.k.is_some()),
        }
    }

    pub fn values(&self, given: Parameters) -> Result<Values> {
        let parameters = self.with_defaults(given);
        match self.k.filter(|_| parameters.k.is_none()) {
            Some(span) => Err(without_value("k", span)),
            None => self.open_values(parameters),
        }
    }

    /// The same without defaults, where k needs a value only if a size mentions it.
    pub fn open_values(&self, parameters: Parameters) -> Result<Values> {
        let sizes = (0..self.core.sorts.len()).map(|sort| self.size(sort, parameters));
        let sizes: Vec<_> = sizes.collect::<Result<_>>()?;
        Ok(Values { n: parameters.n.or(sizes.first().copied()).unwrap_or(0), k: parameters.k, sizes })
    }

    fn size(&self, sort: SortId, parameters: Parameters) -> Result<usize> {
        let replaced = parameters.n.filter(|_| sort == 0 && !self.has_n_in_a_size());
        let Some((size, span)) = self.sizes.get(&sort).filter(|_| replaced.is_none()) else {
            return self.core.size(sort, replaced);
        };
        let rest = size.given(parameters);
        let value =
            rest.as_number().ok_or_else(|| without_value(if rest.has_n() { "n" } else { "k" }, *span))?;
        if value.is_negative() || !value.is_integer() {
            let used =
                [("n", parameters.n.filter(|_| size.has_n())), ("k", parameters.k.filter(|_| size.has_k()))];
            let used: Vec<_> =
                used.iter().filter_map(|(name, v)| Some(format!("{name} = {}", (*v)?))).collect();
            let name = quote(&self.core.sorts[sort].name);
            let message = format!("at {}, the domain {name} would have {value} elements", used.join(" and "));
            return Err(Diagnostic::at(*span, message).hint("a size is a whole number, from 0 up").into());
        }
        self.core.size(sort, Some(Sort::checked_size(whole(value), Some(*span))?))
    }

    /// The size of a sort, in terms of the parameters.
    pub fn size_of(&self, sort: SortId) -> Linear {
        match self.sizes.get(&sort) {
            _ if sort == 0 && self.is_n_first_size() => Linear::n(),
            Some((size, _)) => size.clone(),
            None => Linear::number(BigRational::from_integer(self.core.sorts[sort].size.unwrap_or(0).into())),
        }
    }

    fn has_n_in_a_size(&self) -> bool {
        self.sizes.values().any(|(size, _)| size.has_n())
    }

    /// Whether n is the size of the first sort.
    pub fn is_n_first_size(&self) -> bool {
        !self.has_n_in_a_size() || self.sizes.get(&0).is_some_and(|(size, _)| *size == Linear::n())
    }

    /// Whether n has a value when the caller gives none.
    pub fn has_default_n(&self) -> bool {
        let has_size =
            self.sizes.contains_key(&0) || self.core.sorts.first().is_none_or(|s| s.size.is_some());
        self.defaults.n.is_some() || !self.has_n_in_a_size() && has_size
    }

    /// The least n at which each sort that grows with n holds its named elements; nothing without a domain.
    pub fn least_n(&self, k: Option<usize>) -> Option<usize> {
        let first = self.core.sorts.first()?;
        let least = |(&sort, (size, _)): (&SortId, &(Linear, Span))| {
            let Linear { constant, per_n, .. } = size.given(Parameters { n: None, k });
            let needed = BigRational::from_integer(self.core.sorts[sort].least.into()) - constant;
            if per_n.is_positive() && needed.is_positive() { whole(&(needed / per_n).ceil()) } else { 0 }
        };
        if self.has_n_in_a_size() { self.sizes.iter().map(least).max() } else { Some(first.least) }
    }

    /// Whether a larger n only makes the first sort larger, so that one lowering serves a sequence.
    pub fn is_uniform_in_n(&self) -> bool {
        let grows = |(&sort, (size, _)): (&SortId, &(Linear, _))| {
            !size.has_n() || sort == 0 && size.per_n.is_positive()
        };
        let is_free_of_n = self.cardinalities.iter().all(|cardinality| !cardinality.bound.has_n());
        self.sizes.iter().all(grows)
            && (is_free_of_n || self.is_n_first_size())
            && !self.needs_value(Linear::has_n)
    }

    /// Whether k stands only on the right of plain cardinalities, so that one pass can serve every k.
    /// With hidden symbols it cannot, as one structure may then have several cardinalities.
    pub fn is_uniform_in_k(&self) -> bool {
        !self.sizes.values().any(|(size, _)| size.has_k())
            && !self.needs_value(Linear::has_k)
            && !self.core.predicates.iter().any(|predicate| predicate.is_hidden)
    }

    /// Whether a parameter stands where the core has only numbers: in a threshold, or beside `mod`.
    fn needs_value(&self, has_parameter: fn(&Linear) -> bool) -> bool {
        let mut is_found = self.cardinalities.iter().any(|cardinality| {
            let numbers = cardinality.modulo.iter().flat_map(|m| [&m.shift, &m.modulus, &cardinality.bound]);
            numbers.into_iter().any(has_parameter)
        });
        for formula in self.formulas().chain(self.queries.iter().map(|query| &query.formula)) {
            formula.visit(&mut |inner| {
                is_found |= matches!(inner, Formula::Quantified(Quantifier::Compare(_, t), ..) if has_parameter(t));
            });
        }
        is_found
    }
}

fn whole(value: &BigRational) -> usize {
    value.to_integer().to_usize().unwrap_or(usize::MAX)
}

fn without_value(parameter: &str, span: Span) -> Error {
    let help = format!("add a line such as `{parameter} = 3`, or give it with `-{parameter}`");
    Diagnostic::at(span, format!("the parameter {parameter} has no value")).help(help).into()
}
