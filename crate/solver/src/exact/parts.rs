//! Simplifies an instance, and splits it into parts that share no variable.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::resolution::resolve_away;
use super::semiring::{ONE, Weight, WeightId, ZERO};
use crate::control::Control;
use crate::error::Result;
use crate::ground::{Implied, Instance, Lists, Lit, normalise_clause, normalise_term};
use crate::number::Scalar;

/// A connected product of functions, over variables numbered from 0. A clause is the function that
/// is 0 where all its literals are false.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Part {
    /// For each variable, whether it is only asked to have some value, instead of being summed over.
    pub hidden: Vec<bool>,
    pub terms: Lists<Lit>,
    /// Each function's weight where its term holds, and elsewhere.
    pub values: Vec<[WeightId; 2]>,
}

/// The most literals in a clause that is left whole.
const LONG: usize = 160;

pub const CLAUSE: [WeightId; 2] = [ZERO, ONE];

/// A product of weights and parts, each to a power.
#[derive(Debug, Default)]
pub struct Parts {
    pub weights: IndexSet<Weight, FxBuildHasher>,
    pub constants: IndexMap<WeightId, u64, FxBuildHasher>,
    pub parts: IndexMap<Part, u64, FxBuildHasher>,
}

impl Parts {
    /// With `zero_forbids`, an assignment of weight 0 need not be told from one that is no model.
    pub fn of(instance: &Instance, zero_forbids: bool, control: &Control) -> Result<Self> {
        let mut parts = Self::default();
        // Where a weight of 0 must be told from "no model", `ZERO` carries a mark that nothing else has.
        let no_model = Weight { scalar: Scalar::integer(0), mark: (!zero_forbids).then_some(u32::MAX) };
        parts.weights.extend([no_model, Weight { scalar: Scalar::one(), mark: None }]);
        let mut weight = |scalar: &Scalar, mark| parts.intern(Weight { scalar: scalar.clone(), mark });
        let values: Vec<[WeightId; 2]> =
            instance.factors.iter().map(|f| [weight(&f.holds, f.mark), weight(&f.fails, None)]).collect();

        let mut clauses = instance.cnf();
        let mut functions = Vec::new();
        for (term, factor) in instance.functions() {
            let mut values = values[factor];
            if values[0] == ZERO {
                normalise_clause(term.iter().map(|&l| !l))
                    .into_iter()
                    .for_each(|clause| clauses.push(clause));
                values[0] = values[1];
            }
            if values[1] == ZERO {
                term.iter().for_each(|&l| clauses.push((l != Lit::FALSE).then_some(l)));
                values[1] = values[0];
            }
            functions.push((if values[0] == values[1] { &[] } else { term }, values));
        }

        let (mut hidden, mut variables) = (instance.hidden(), instance.variables + 1);
        let mut dependent: Vec<bool> = hidden.iter().zip(instance.defined()).map(|(&h, d)| h || d).collect();
        let clauses = chain_long_clauses(clauses, &mut variables);
        hidden.resize(variables, instance.shown.is_some());
        dependent.resize(variables, true);
        let Some(Implied { images, clauses }) = Implied::find(clauses, &dependent, control)? else {
            parts.multiply(ZERO, 1);
            return Ok(parts);
        };

        let mut whole = Part { hidden, ..Part::default() };
        let mut removable = dependent.clone();
        for (term, values) in functions {
            match normalise_term(term.iter().map(|l| l.under(&images))) {
                None => parts.multiply(values[1], 1),
                Some(term) if term.is_empty() => parts.multiply(values[0], 1),
                Some(term) => {
                    term.iter().for_each(|l| removable[l.variable()] = false);
                    whole.terms.push(term);
                    whole.values.push(values);
                }
            }
        }
        for clause in resolve_away(clauses, &removable, control)?.iter() {
            if clause.is_empty() {
                parts.multiply(ZERO, 1);
                return Ok(parts);
            }
            whole.terms.push(clause.iter().map(|&l| !l));
            whole.values.push(CLAUSE);
        }

        let mut is_free: Vec<bool> = (0..images.len()).map(|v| v > 0 && images[v].variable() == v).collect();
        whole.terms.items().iter().for_each(|l| is_free[l.variable()] = false);
        let free = is_free.iter().zip(&dependent).filter(|&(&free, &dependent)| free && !dependent).count();
        let two = parts.intern(Weight { scalar: Scalar::integer(2), mark: None });
        parts.multiply(two, free as u64);
        control.check()?;
        whole.split().for_each(|part| *parts.parts.entry(part).or_default() += 1);
        Ok(parts)
    }

    fn intern(&mut self, weight: Weight) -> WeightId {
        self.weights.insert_full(weight).0 as WeightId
    }

    fn multiply(&mut self, weight: WeightId, times: u64) {
        if weight != ONE && times > 0 {
            *self.constants.entry(weight).or_default() += times;
        }
    }
}

/// A very long clause would cost search its length at every branch, and rule out elimination. So it
/// becomes a chain of new variables, each equivalent to the disjunction of the literals up to it.
fn chain_long_clauses(clauses: Lists<Lit>, variables: &mut usize) -> Lists<Lit> {
    if clauses.iter().all(|clause| clause.len() <= LONG) {
        return clauses;
    }
    let mut chained: Lists<Lit> =
        clauses.iter().filter(|c| c.len() <= LONG).map(|c| c.iter().copied()).collect();
    for clause in clauses.iter().filter(|clause| clause.len() > LONG) {
        let any = clause[1..].iter().fold(clause[0], |before, &literal| {
            let link = Lit::positive(std::mem::replace(variables, *variables + 1));
            [before, literal].into_iter().for_each(|input| chained.push([!input, link]));
            chained.push([before, literal, !link]);
            link
        });
        chained.push([any]);
    }
    chained
}

impl Part {
    pub fn variables(&self) -> usize {
        self.hidden.len()
    }

    fn split(&self) -> impl Iterator<Item = Self> {
        let mut sets = DisjointSets::new(self.variables());
        for term in self.terms.iter() {
            term[1..].iter().for_each(|l| sets.join(term[0].variable(), l.variable()));
        }
        let roots: Vec<usize> = self.terms.iter().map(|term| sets.find(term[0].variable())).collect();
        let functions = Lists::grouped(self.variables(), roots.iter().copied().zip(0u32..));
        let mut images = vec![Lit::TRUE; self.variables()];
        (0..functions.len()).filter_map(move |root| {
            let terms = functions[root].iter().map(|&f| &self.terms[f as usize]);
            let mut variables: Vec<usize> = terms.clone().flatten().map(|l| l.variable()).collect();
            variables.sort_unstable();
            variables.dedup();
            variables.iter().enumerate().for_each(|(new, &old)| images[old] = Lit::positive(new));
            (!variables.is_empty()).then(|| Self {
                hidden: variables.iter().map(|&v| self.hidden[v]).collect(),
                terms: terms.map(|term| term.iter().map(|l| l.under(&images))).collect(),
                values: functions[root].iter().map(|&f| self.values[f as usize]).collect(),
            })
        })
    }
}

/// Union-find. The root of a set is its least member.
pub struct DisjointSets(Vec<u32>);

impl DisjointSets {
    pub fn new(len: usize) -> Self {
        Self((0..len as u32).collect())
    }

    #[inline]
    pub fn isolate(&mut self, member: usize) {
        self.0[member] = member as u32;
    }

    #[inline]
    pub fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] as usize != member {
            self.0[member] = self.0[self.0[member] as usize];
            member = self.0[member] as usize;
        }
        member
    }

    #[inline]
    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b) as u32;
    }
}
