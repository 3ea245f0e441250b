//! The formulas that a declaration or an axiom stands for.

use super::lowering::Lowering;
use crate::error::{Result, Span};
use crate::logic::{self, Comparator, Counting, Formula, PredicateId, Quantifier};
use crate::theory::statements::{Axiom, Property};

const EXACTLY_ONE: Quantifier = Quantifier::Count(Counting::Compare(Comparator::Equal, 1));
const AT_MOST_ONE: Quantifier = Quantifier::Count(Counting::Compare(Comparator::AtMost, 1));

impl Lowering<'_, '_> {
    /// Makes `graph` that of a total function.
    pub fn function(&mut self, graph: PredicateId, span: Span) -> Result<()> {
        let variables = self.variables(graph);
        let (arguments, value) = variables.split_at(variables.len() - 1);
        let has_value = Formula::atom(graph, &variables).quantify(EXACTLY_ONE, value);
        self.require(has_value.quantify(Quantifier::Forall, arguments), Some(span));
        self.poller.spend(variables.len())
    }

    pub fn axiom(&mut self, &Axiom { property, symbol, span }: &Axiom) -> Result<()> {
        if let Property::Core(kind) = property {
            self.problem.to_mut().axioms.push(logic::Axiom { kind, predicate: symbol, span: Some(span) });
            return Ok(());
        }
        let [x, y] = self.variables(symbol)[..] else { unreachable!("an axiom is about pairs") };
        let z = self.variable(self.problem.variables[x].sort);
        let r = |from, to| Formula::atom(symbol, &[from, to]);
        let both = |first, second| Formula::And(vec![first, second]);
        let symmetric = || r(x, y).implies(r(y, x));
        let transitive = || both(r(x, y), r(y, z)).implies(r(x, z));
        let same = Formula::Equal(logic::Term::Variable(x), logic::Term::Variable(y));
        let formulas = match property {
            Property::Graph => vec![!r(x, x), symmetric()],
            Property::Equivalence => vec![r(x, x), symmetric(), transitive()],
            Property::PartialOrder => vec![r(x, x), both(r(x, y), r(y, x)).implies(same), transitive()],
            Property::Injective => vec![r(x, y).quantify(AT_MOST_ONE, &[x])],
            Property::Surjective => vec![r(x, y).quantify(Quantifier::Exists, &[x])],
            Property::Bijective => vec![r(x, y).quantify(EXACTLY_ONE, &[x])],
            Property::Core(_) => unreachable!("the core has it"),
        };
        for formula in formulas {
            let free = formula.free_variables();
            self.require(formula.quantify(Quantifier::Forall, &free), Some(span));
        }
        self.poller.spend(1)
    }
}
