//! The normal form: ∀x∀y over formulas without quantifiers or constants, beside counters,
//! cardinality constraints and evidence. Its count is that of the problem, at every size.

mod abstraction;
mod constants;
mod parts;
mod quantifiers;
mod scope;

use indexmap::IndexMap;
pub use parts::{Class, Part};
use rustc_hash::FxHashMap;

use super::Axis;
use super::need::Signs;
use crate::error::{Diagnostic, Error, Result, Span};
use crate::logic::*;
use crate::number::Scalar;

/// Every way to fill an atom's places with two elements gets a variable, so there are 2^arity.
const LARGEST_ARITY: usize = 10;

/// `body` holds for all values of at most two `variables`.
#[derive(Clone, Debug)]
pub struct Clause {
    pub variables: Vec<VariableId>,
    pub body: Formula,
}

/// For each `owner`, the number of `other`s for which `body` holds meets `counting`; or, if there is
/// a `guard`, it does so exactly when the guard holds of the owner.
#[derive(Clone, Debug)]
pub struct Counter {
    pub owner: VariableId,
    pub other: VariableId,
    pub body: Formula,
    pub counting: Counting,
    pub guard: Option<PredicateId>,
}

/// Σ coefficient · |predicate| meets `condition`; or it does so exactly when a nullary `guard` holds.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub terms: Vec<(i64, PredicateId)>,
    pub condition: Condition,
    pub guard: Option<PredicateId>,
}

#[derive(Clone, Copy, Debug)]
pub enum Condition {
    Compare {
        comparator: Comparator,
        constant: i64,
        per_element: i64,
    },
    Modulo {
        remainder: u64,
        modulus: u64,
    },
    /// No condition: each value is counted apart, for a histogram.
    Each,
}

/// A ground literal on one or two elements.
#[derive(Clone, Debug)]
pub struct Fact {
    pub predicate: PredicateId,
    pub elements: Vec<Element>,
    pub holds: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Encoding,
    Scope,
    Constants,
    Skolemization,
    Counting,
    Abstraction,
}

/// What a formula became, and the predicates that were made for it.
#[derive(Clone, Debug)]
pub struct Rewriting {
    pub stage: Stage,
    pub before: Formula,
    pub after: Vec<Formula>,
    pub predicates: Vec<PredicateId>,
}

#[derive(Debug, Default)]
pub struct NormalForm {
    /// The problem's sorts, predicates and variables, and those that were added. It has no statements.
    pub vocabulary: Problem,
    pub clauses: Vec<Clause>,
    pub counters: Vec<Counter>,
    pub constraints: Vec<Constraint>,
    pub facts: Vec<Fact>,
    pub axioms: Vec<Axiom>,
    /// Unary predicates that hold of one element alone.
    pub markers: IndexMap<PredicateId, Element>,
    /// The predicate that stands for each soft formula.
    pub encoded: Vec<PredicateId>,
    /// The first few.
    pub rewritings: Vec<Rewriting>,
}

impl NormalForm {
    /// Fails with the reason, if the problem cannot be lifted.
    pub fn new(problem: &Problem, axes: &[Axis], signs: Signs) -> Result<Self> {
        if let Some(wide) = problem.predicates.iter().find(|predicate| predicate.arity() > LARGEST_ARITY) {
            return Err(Error::input(format!("`{}` has more than {LARGEST_ARITY} arguments", wide.name)));
        }
        let Problem { sorts, predicates, variables, .. } = problem;
        let vocabulary = Problem {
            sorts: sorts.clone(),
            predicates: predicates.clone(),
            variables: variables.clone(),
            ..Problem::default()
        };
        let mut rewriter = Rewriter {
            names: predicates.iter().map(|predicate| (predicate.name.clone(), 0)).collect(),
            form: Self { vocabulary, axioms: problem.axioms.clone(), ..Self::default() },
            signs,
            definitions: FxHashMap::default(),
            markers: FxHashMap::default(),
            span: None,
        };
        let encoded = problem.soft.iter().map(|soft| rewriter.soft(soft)).collect::<Result<Vec<_>>>()?;
        for Sentence { formula, span } in &problem.hard {
            rewriter.span = *span;
            rewriter.sentence(formula)?;
        }
        rewriter.abstract_single_elements()?;
        problem.axioms.iter().try_for_each(|axiom| rewriter.axiom(axiom))?;
        problem.cardinalities.iter().try_for_each(|cardinality| rewriter.cardinality(cardinality))?;
        rewriter.form.constraints.extend(axes.iter().map(|axis| {
            let predicate = match *axis {
                Axis::Predicate(predicate) => predicate,
                Axis::Soft(index) => encoded[index],
            };
            Constraint { terms: vec![(1, predicate)], condition: Condition::Each, guard: None }
        }));
        Ok(Self { encoded, ..rewriter.form })
    }

    pub fn sort(&self, variable: VariableId) -> SortId {
        self.vocabulary.variables[variable].sort
    }
}

struct Rewriter {
    form: NormalForm,
    signs: Signs,
    /// The predicate that stands for a formula, by that formula with its variables renumbered.
    definitions: FxHashMap<(Formula, Vec<SortId>), PredicateId>,
    markers: FxHashMap<Element, PredicateId>,
    /// The names that are taken, each with the last number that was put after it.
    names: FxHashMap<String, usize>,
    /// The statement in hand.
    span: Option<Span>,
}

impl Rewriter {
    /// The encoding of Van den Broeck, Meert and Darwiche: a predicate that weighs e^w.
    fn soft(&mut self, soft: &SoftFormula) -> Result<PredicateId> {
        self.span = soft.span;
        let predicate = self.predicate("F", &soft.variables, Scalar::exp(soft.weight.clone()), Scalar::one());
        let definition = Formula::atom(predicate, &soft.variables).iff(soft.formula.clone());
        let definition = definition.quantify(Quantifier::Forall, &soft.variables);
        self.note(Stage::Encoding, &soft.formula, std::slice::from_ref(&definition), &[predicate]);
        self.sentence(&definition).map(|()| predicate)
    }

    /// What an axiom says of single elements and pairs. The rest is left to the sum.
    fn axiom(&mut self, axiom: &Axiom) -> Result<()> {
        let sort = self.form.vocabulary.predicates[axiom.predicate].sorts[0];
        let [x, y] = ["x", "y"].map(|name| self.form.vocabulary.add_variable(name, sort));
        let edge = |from, to| Formula::atom(axiom.predicate, &[from, to]);
        if axiom.kind != AxiomKind::StronglyConnected {
            self.assert(&!edge(x, x), &[x])?;
        }
        if axiom.kind.is_undirected() {
            self.assert(&edge(x, y).implies(edge(y, x)), &[x, y])
        } else {
            Ok(())
        }
    }

    fn cardinality(&mut self, cardinality: &Cardinality) -> Result<()> {
        let &Cardinality { ref terms, comparator, constant, per_element, span } = cardinality;
        if terms.iter().any(|(coefficient, _)| coefficient.unsigned_abs() > u32::MAX.into()) {
            return Err(Diagnostic::at(span, "this constraint has a coefficient above 2^32").into());
        }
        let condition = Condition::Compare { comparator, constant, per_element };
        self.form.constraints.push(Constraint { terms: terms.clone(), condition, guard: None });
        Ok(())
    }

    /// A new predicate over these variables, named `stem` with a number.
    fn predicate(&mut self, stem: &str, variables: &[VariableId], w: Scalar, w_bar: Scalar) -> PredicateId {
        let name = loop {
            let number = self.names.entry(stem.into()).and_modify(|last| *last += 1).or_insert(1);
            let name = format!("{stem}{number}");
            if !self.names.contains_key(&name) {
                break name;
            }
        };
        let sorts = variables.iter().map(|&variable| self.form.sort(variable)).collect();
        self.form.vocabulary.add_predicate(Predicate { w, w_bar, ..Predicate::new(name, sorts) })
    }

    fn unweighted(&mut self, stem: &str, variables: &[VariableId]) -> PredicateId {
        self.predicate(stem, variables, Scalar::one(), Scalar::one())
    }

    /// The atom that stands for `formula`. Unless an equal formula has one already, `define` makes it.
    fn abbreviate(
        &mut self,
        formula: &Formula,
        define: impl FnOnce(&mut Self, &[VariableId]) -> Result<PredicateId>,
    ) -> Result<Formula> {
        let free = formula.free_variables();
        let mut order = free.clone();
        formula.visit(&mut |inner| {
            order.extend(if let Formula::Quantified(_, v, _) = inner { Some(*v) } else { None })
        });
        let number = |variable| order.iter().position(|&v| v == variable).expect("free or bound");
        let key = (formula.rename(&number), order.iter().map(|&variable| self.form.sort(variable)).collect());
        let predicate = match self.definitions.get(&key) {
            Some(&predicate) => predicate,
            None => define(self, &free)?,
        };
        self.definitions.insert(key, predicate);
        Ok(Formula::atom(predicate, &free))
    }

    fn note(&mut self, stage: Stage, before: &Formula, after: &[Formula], predicates: &[PredicateId]) {
        if self.form.rewritings.len() < 100 {
            let (before, after, predicates) = (before.clone(), after.to_vec(), predicates.to_vec());
            self.form.rewritings.push(Rewriting { stage, before, after, predicates });
        }
    }

    fn too_wide(&self, terms: impl Iterator<Item = Term>) -> Error {
        let name = |term| match term {
            Term::Variable(variable) => self.form.vocabulary.variables[variable].name.clone(),
            Term::Constant(element) => self.form.vocabulary.element_name(element),
        };
        let names: Vec<_> = terms.map(name).collect();
        let amount = if names.len() == 3 { "three".into() } else { names.len().to_string() };
        let message = format!(
            "this formula relates {amount} elements at once ({})",
            names[..names.len().min(6)].join(", ")
        );
        Diagnostic::at(self.span, message)
            .hint("lifted counting needs at most two variables at a time")
            .into()
    }
}
