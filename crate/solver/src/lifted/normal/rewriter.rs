//! A normal form in the making, and the predicates that are made for it.

use rustc_hash::FxHashMap;

use super::form::{NormalForm, Rewriting, Stage};
use crate::candidate::{Attempt, Failure};
use crate::control::Control;
use crate::error::{Diagnostic, Span};
use crate::lifted::residual::Signs;
use crate::logic::*;
use crate::number::Scalar;
use crate::rewrite::Factor;

pub struct Rewriter<'a> {
    pub control: Control<'a>,
    pub form: NormalForm,
    pub signs: Signs,
    /// The predicate that stands for a formula, by that formula with its variables renumbered.
    definitions: FxHashMap<(Formula, Vec<SortId>), PredicateId>,
    pub markers: FxHashMap<Element, PredicateId>,
    /// The names that are taken, each with the last number that was put after it.
    names: FxHashMap<String, usize>,
    /// Where the statement that is being rewritten stands in the text.
    pub span: Option<Span>,
}

impl<'a> Rewriter<'a> {
    pub fn new(factor: &Factor, signs: Signs, control: &Control<'a>) -> Self {
        let Factor { problem, absent, copies, .. } = factor;
        let vocabulary = Problem {
            sorts: problem.sorts.clone(),
            predicates: problem.predicates.clone(),
            variables: problem.variables.clone(),
            has_fixed_order: problem.has_fixed_order,
            ..Problem::default()
        };
        Self {
            control: *control,
            names: problem.predicates.iter().map(|predicate| (predicate.name.clone(), 0)).collect(),
            form: NormalForm {
                vocabulary,
                absent: absent.clone(),
                copies: copies.clone(),
                axioms: problem.axioms.clone(),
                components: problem.components.clone(),
                ..NormalForm::default()
            },
            signs,
            definitions: FxHashMap::default(),
            markers: FxHashMap::default(),
            span: None,
        }
    }

    /// A new predicate `over` these variables, named `stem` with a number.
    pub fn predicate(&mut self, stem: &str, over: &[VariableId], w: Scalar, w_bar: Scalar) -> PredicateId {
        let name = loop {
            let number = self.names.entry(stem.into()).and_modify(|last| *last += 1).or_insert(1);
            let name = format!("{stem}{number}");
            if !self.names.contains_key(&name) {
                break name;
            }
        };
        let sorts = over.iter().map(|&variable| self.form.sort(variable)).collect();
        self.form.vocabulary.add_predicate(Predicate { w, w_bar, ..Predicate::new(name, sorts) })
    }

    pub fn unweighted(&mut self, stem: &str, variables: &[VariableId]) -> PredicateId {
        self.predicate(stem, variables, Scalar::one(), Scalar::one())
    }

    /// The atom that stands for `formula`. Unless an equal formula has one already, `define` makes it.
    pub fn abbreviate(
        &mut self,
        formula: &Formula,
        define: impl FnOnce(&mut Self, &[VariableId]) -> Attempt<PredicateId>,
    ) -> Attempt<Formula> {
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

    pub fn note(&mut self, stage: Stage, before: &Formula, after: &[Formula], predicates: &[PredicateId]) {
        if self.form.rewritings.len() < 100 {
            let (before, after, predicates) = (before.clone(), after.to_vec(), predicates.to_vec());
            self.form.rewritings.push(Rewriting { stage, before, after, predicates });
        }
    }

    pub fn too_wide(&self, terms: impl Iterator<Item = Term>) -> Failure {
        let name = |term| match term {
            Term::Variable(variable) => self.form.vocabulary.variables[variable].name.clone(),
            Term::Constant(element) => self.form.vocabulary.element_name(element),
        };
        let names: Vec<_> = terms.map(name).collect();
        let amount = if names.len() == 3 { "three".into() } else { names.len().to_string() };
        let listed = names[..names.len().min(6)].join(", ");
        let message = format!("this formula relates {amount} elements at once ({listed})");
        let help = "lifted counting needs at most two variables at a time";
        Diagnostic::at(self.span, message).hint(help).into()
    }
}
