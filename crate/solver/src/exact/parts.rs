//! Simplifies an instance, and splits it into parts that share no variable.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxBuildHasher;

use super::resolution::resolve_away;
use super::semiring::{ONE, Weight, WeightId, ZERO};
use crate::control::Control;
use crate::error::Result;
use crate::ground::{Implied, Instance, Lists, Lit, normalise_clause, normalise_term};
use crate::number::Scalar;
use crate::tuning::{LONG_CLAUSE, SIMPLIFYING_BYTES, STRIDE};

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
        let factors = control.polled(&instance.factors, STRIDE);
        let values = factors.map_ok(|f| [weight(&f.holds, f.mark), weight(&f.fails, None)]);
        let values: Vec<[WeightId; 2]> = values.try_collect()?;

        let (mut clauses, mut functions) = (instance.polled_cnf(control)?, Vec::new());
        for function in control.polled(instance.functions(), STRIDE) {
            let (term, mut values) = function.map(|(term, factor)| (term, values[factor]))?;
            if values[0] == ZERO {
                normalise_clause(term.iter().map(|&l| !l)).into_iter().for_each(|c| clauses.push(c));
                values[0] = values[1];
            }
            if values[1] == ZERO {
                term.iter().for_each(|&l| clauses.push((l != Lit::FALSE).then_some(l)));
                values[1] = values[0];
            }
            functions.push((if values[0] == values[1] { &[] } else { term }, values));
        }

        let (mut hidden, mut variables) = (instance.hidden(), instance.variables + 1);
        let mut dependent = instance.dependent();
        let clauses = chain_long_clauses(clauses, &mut variables);
        control.afford(SIMPLIFYING_BYTES * (clauses.items().len() + variables) as f64, "the clauses")?;
        hidden.resize(variables, instance.shown.is_some());
        dependent.resize(variables, true);
        let Some(Implied { images, clauses }) = Implied::find(clauses, &dependent, control)? else {
            parts.multiply(ZERO, 1);
            return Ok(parts);
        };

        // What equals a shown variable is as good as shown.
        for variable in (1..variables).filter(|_| instance.shown.is_some()) {
            hidden[images[variable].variable()] &= hidden[variable];
        }

        let mut whole = Part { hidden, ..Part::default() };
        let mut removable = dependent.clone();
        for function in control.polled(functions, STRIDE) {
            let (term, values) = function?;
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
        for part in control.polled(whole.split(control)?, STRIDE) {
            *parts.parts.entry(part?).or_default() += 1;
        }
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
    if clauses.iter().all(|clause| clause.len() <= LONG_CLAUSE) {
        return clauses;
    }
    let mut chained =
        Lists::from_iter(clauses.iter().filter(|c| c.len() <= LONG_CLAUSE).map(|c| c.iter().copied()));
    for clause in clauses.iter().filter(|clause| clause.len() > LONG_CLAUSE) {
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

    /// What it takes, with the instance that it came from and the counters' indices.
    pub fn bytes(&self) -> f64 {
        let (literals, terms) = (self.terms.items().len() as f64, self.terms.len() as f64);
        24.0 * literals + 100.0 * terms + 200.0 * self.variables() as f64
    }

    /// In the order of their least variables.
    fn split(&self, control: &Control) -> Result<impl Iterator<Item = Self>> {
        let mut sets = UnionFind::<u32>::new(self.variables());
        for term in control.polled(self.terms.iter(), STRIDE) {
            term?.iter().map(|l| l.variable() as u32).tuple_windows().for_each(|(a, b)| _ = sets.union(a, b));
        }
        let (labels, mut least) = (sets.into_labeling(), vec![0; self.variables()]);
        labels.iter().enumerate().rev().for_each(|(variable, &label)| least[label as usize] = variable);
        let roots = self.terms.iter().map(|term| least[labels[term[0].variable()] as usize]).collect_vec();
        let functions = Lists::grouped(self.variables(), roots.iter().copied().zip(0u32..));
        let mut images = vec![Lit::TRUE; self.variables()];
        control.check()?;
        Ok((0..functions.len()).filter_map(move |root| {
            let terms = functions[root].iter().map(|&f| &self.terms[f as usize]);
            let variables =
                terms.clone().flatten().map(|l| l.variable()).sorted_unstable().dedup().collect_vec();
            variables.iter().enumerate().for_each(|(new, &old)| images[old] = Lit::positive(new));
            (!variables.is_empty()).then(|| Self {
                hidden: variables.iter().map(|&v| self.hidden[v]).collect(),
                terms: terms.map(|term| term.iter().map(|l| l.under(&images))).collect(),
                values: functions[root].iter().map(|&f| self.values[f as usize]).collect(),
            })
        }))
    }
}
