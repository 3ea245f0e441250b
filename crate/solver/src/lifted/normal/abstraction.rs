//! Gives a name to what a formula on two elements says of one alone. Pair weights then depend on the name and
//! not on the k atoms behind it, so there are two profiles in place of 2^k.

use indexmap::IndexMap;
use itertools::Itertools;

use super::form::Stage;
use super::rewriter::Rewriter;
use crate::candidate::Attempt;
use crate::logic::Formula;
use crate::tuning::UNNAMED_ATOMS;

impl Rewriter<'_> {
    pub(super) fn abstract_single_elements(&mut self) -> Attempt<()> {
        for index in self.form.clauses.iter().positions(|clause| clause.variables.len() == 2).collect_vec() {
            self.form.clauses[index].body = self.abstracted(&self.form.clauses[index].body.clone())?;
        }
        for index in 0..self.form.counters.len() {
            self.form.counters[index].body = self.abstracted(&self.form.counters[index].body.clone())?;
        }
        Ok(())
    }

    fn abstracted(&mut self, formula: &Formula) -> Attempt<Formula> {
        self.control.check()?;
        if formula.predicates().len() <= UNNAMED_ATOMS {
            return Ok(formula.clone());
        }
        if formula.free_variables().len() == 1 {
            return self.abbreviate(formula, |this, free| {
                let predicate = this.unweighted("U", free);
                let name = Formula::atom(predicate, free);
                let definition = this.clause(free.to_vec(), name.clone().iff(formula.clone()));
                this.note(Stage::Abstraction, formula, &[name, definition], &[]);
                Ok(predicate)
            });
        }
        let Some(connective) = Connective::of(formula) else {
            return formula.try_map(|child| self.abstracted(child));
        };
        let mut groups = IndexMap::<_, Vec<Formula>>::new();
        for operand in connective.operands(formula) {
            groups.entry(operand.free_variables()).or_default().push(operand);
        }
        let mut operands = Vec::new();
        for (free, group) in groups {
            for operand in if free.len() == 1 { vec![connective.join(group)] } else { group } {
                operands.push(self.abstracted(&operand)?);
            }
        }
        Ok(connective.join(operands))
    }
}

/// Those whose operands may be regrouped at will.
#[derive(Clone, Copy, PartialEq)]
enum Connective {
    And,
    Or,
    Iff,
}

impl Connective {
    fn of(formula: &Formula) -> Option<Self> {
        match formula {
            Formula::And(_) => Some(Self::And),
            Formula::Or(_) | Formula::Implies(..) => Some(Self::Or),
            Formula::Iff(..) => Some(Self::Iff),
            _ => None,
        }
    }

    fn operands(self, formula: &Formula) -> Vec<Formula> {
        match formula {
            _ if Self::of(formula) != Some(self) => vec![formula.clone()],
            Formula::Implies(condition, conclusion) => {
                [vec![!(**condition).clone()], self.operands(conclusion)].concat()
            }
            _ => formula.children().flat_map(|child| self.operands(child)).collect(),
        }
    }

    fn join(self, operands: Vec<Formula>) -> Formula {
        match self {
            Self::And => Formula::and(operands),
            Self::Or => Formula::or(operands),
            Self::Iff => operands.into_iter().tree_reduce(Formula::iff).unwrap_or(Formula::Truth(true)),
        }
    }
}
