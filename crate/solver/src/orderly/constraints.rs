//! What the formulas say of the ground atoms, as constraints that a part of a model must meet as well.
//!
//! There are no auxiliary variables, so a subformula whose clauses would multiply is taken to be true, and its
//! sentence is left to a [check](super::checks).

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use crate::error::Result;
use crate::ground::{Lit, Literals, normalise_clause};
use crate::logic::{Formula, Problem, Quantifier, Term};
use crate::poller::Poller;
use crate::structure::{Point, Structure};
use crate::tuning::{CONSTRAINT_WORK, DISTRIBUTED_CLAUSES};

/// At most so many of these literals hold. They are sorted, and no two have one variable.
#[derive(PartialEq, Eq, Hash)]
pub struct AtMost {
    pub literals: Literals,
    pub most: usize,
}

pub struct Constraints<'a> {
    problem: &'a Problem,
    layout: &'a Structure,
    /// The literal for each ground atom, by its index in the `layout`.
    atoms: &'a [Lit],
    poller: &'a Poller<'a>,
    values: Vec<Point>,
    /// Whether all of the sentence at hand has been kept.
    is_whole: bool,
    pub found: IndexSet<AtMost, FxBuildHasher>,
    pub is_contradictory: bool,
}

type Clauses = Vec<Literals>;

/// How a formula comes to have a truth value: by all its operands, or by any.
#[derive(Clone, Copy, PartialEq)]
enum Junction {
    All,
    Any,
}

impl<'a> Constraints<'a> {
    pub fn new(problem: &'a Problem, layout: &'a Structure, atoms: &'a [Lit], poller: &'a Poller) -> Self {
        let (values, found) = (vec![0; problem.variables.len()], IndexSet::default());
        Self { problem, layout, atoms, poller, values, is_whole: true, found, is_contradictory: false }
    }

    /// Adds what follows from `sentence`, and says whether that implies it in turn.
    pub fn add(&mut self, sentence: &Formula) -> Result<bool> {
        self.is_whole = true;
        self.require(sentence, true).map(|()| self.is_whole)
    }

    fn require(&mut self, formula: &Formula, truth: bool) -> Result<()> {
        match formula {
            Formula::Not(inner) => self.require(inner, !truth),
            Formula::ExactlyOne(_) => self.count(formula, &|count| (count == 1) == truth),
            Formula::Quantified(Quantifier::Count(counting), ..) => {
                self.count(formula, &|count| counting.accepts(count as u64) == truth)
            }
            _ if junction(formula, truth) == Some(Junction::All) => {
                self.operands(formula, truth, &mut Self::require)
            }
            _ => {
                for clause in self.clauses(formula, truth)? {
                    let most = clause.len().checked_sub(1);
                    self.at_most(clause.into_iter().map(|literal| !literal).collect(), most);
                }
                Ok(())
            }
        }
    }

    /// No number of them may hold if `most` is nothing.
    fn at_most(&mut self, literals: Literals, most: Option<usize>) {
        self.is_contradictory |= most.is_none();
        self.found.extend(most.filter(|&most| most < literals.len()).map(|most| AtMost { literals, most }));
    }

    /// Bounds the number of true operands from both sides, if each is a literal.
    fn count(&mut self, formula: &Formula, accepts: &dyn Fn(usize) -> bool) -> Result<()> {
        let (mut literals, mut sure, mut are_literals) = (Literals::new(), 0, true);
        self.operands(formula, true, &mut |this, operand, _| {
            let was_whole = std::mem::replace(&mut this.is_whole, true);
            match &this.clauses(operand, true)?[..] {
                [] => sure += 1,
                [clause] if clause.len() <= 1 => literals.extend(clause.first().copied()),
                _ => are_literals = false,
            }
            are_literals &= std::mem::replace(&mut this.is_whole, was_whole);
            Ok(())
        })?;
        literals.sort_unstable();
        if !are_literals || literals.iter().tuple_windows().any(|(a, b)| a.variable() == b.variable()) {
            self.is_whole = false;
            return Ok(());
        }
        let accepted = (0..=literals.len()).filter(|count| accepts(sure + count)).collect_vec();
        self.is_whole &= accepted.iter().tuple_windows().all(|(a, b)| a + 1 == *b);
        let false_ones = accepted.first().map(|least| literals.len() - least);
        self.at_most(literals.iter().map(|&literal| !literal).collect(), false_ones);
        self.at_most(literals, accepted.last().copied());
        Ok(())
    }

    /// Clauses that follow if `formula` has this `truth`.
    fn clauses(&mut self, formula: &Formula, truth: bool) -> Result<Clauses> {
        let (mut literals, mut factors) = (Literals::new(), Vec::new());
        self.disjuncts(formula, truth, &mut literals, &mut factors)?;
        self.product(literals, factors)
    }

    /// Appends literals and sets of clauses, of which one must hold.
    fn disjuncts(
        &mut self,
        formula: &Formula,
        truth: bool,
        literals: &mut Literals,
        factors: &mut Vec<Clauses>,
    ) -> Result<()> {
        self.poller.spend(CONSTRAINT_WORK)?;
        match (formula, junction(formula, truth)) {
            (Formula::Truth(value), _) => literals.push(Lit::constant(*value == truth)),
            (Formula::Equal(left, right), _) => {
                literals.push(Lit::constant((self.value(*left) == self.value(*right)) == truth))
            }
            (Formula::Atom(predicate, terms), _) => {
                let index = self.layout.index(*predicate, terms.iter().map(|&term| self.value(term)));
                literals.push(self.atoms[index].signed(truth));
            }
            (Formula::Not(inner), _) => self.disjuncts(inner, !truth, literals, factors)?,
            (Formula::Iff(left, right), _) => {
                let mut both = Vec::new();
                for sign in [false, true] {
                    let sides = vec![self.clauses(left, sign)?, self.clauses(right, sign != truth)?];
                    both.extend(self.product(Literals::new(), sides)?);
                }
                factors.push(both);
            }
            (_, Some(Junction::Any)) => {
                self.operands(formula, truth, &mut |this, operand, truth| {
                    this.disjuncts(operand, truth, literals, factors)
                })?;
            }
            (_, Some(Junction::All)) => {
                let mut all = Vec::new();
                self.operands(formula, truth, &mut |this, operand, truth| {
                    this.clauses(operand, truth).map(|more| all.extend(more))
                })?;
                factors.push(all);
            }
            (_, None) => {
                self.is_whole = false;
                literals.push(Lit::TRUE);
            }
        }
        Ok(())
    }

    /// The disjunction of the `literals` and the `factors`, by the distributive law.
    fn product(&mut self, literals: Literals, factors: Vec<Clauses>) -> Result<Clauses> {
        let is_true = |_: &Literals| factors.iter().any(Vec::is_empty);
        let Some(literals) = normalise_clause(literals).filter(|clause| !is_true(clause)) else {
            return Ok(Vec::new());
        };
        let (lengths, mut clauses) = (factors.iter().map(Vec::len), vec![literals]);
        if lengths.clone().fold(1, usize::saturating_mul) > DISTRIBUTED_CLAUSES * lengths.max().unwrap_or(1) {
            self.is_whole = false;
            return Ok(Vec::new());
        }
        for factor in &factors {
            self.poller.spend(CONSTRAINT_WORK * clauses.len() * factor.len())?;
            let pairs = clauses.iter().cartesian_product(factor);
            clauses = pairs.filter_map(|(a, b)| normalise_clause(a.iter().chain(b).copied())).collect();
        }
        Ok(clauses)
    }

    /// Calls `f` on each operand of a connective and each instance of a quantifier, with the truth wanted of it.
    fn operands(
        &mut self,
        formula: &Formula,
        truth: bool,
        f: &mut dyn FnMut(&mut Self, &Formula, bool) -> Result<()>,
    ) -> Result<()> {
        match formula {
            Formula::Implies(condition, conclusion) => {
                f(self, condition, !truth).and_then(|()| f(self, conclusion, truth))
            }
            Formula::Quantified(_, variable, body) => {
                self.layout.points_of(self.problem.variables[*variable].sort).try_for_each(|point| {
                    self.values[*variable] = point;
                    f(self, body, truth)
                })
            }
            _ => formula.children().try_for_each(|operand| f(self, operand, truth)),
        }
    }

    fn value(&self, term: Term) -> Point {
        match term {
            Term::Variable(variable) => self.values[variable],
            Term::Constant(element) => self.layout.point(element),
        }
    }
}

fn junction(formula: &Formula, truth: bool) -> Option<Junction> {
    let is_conjunction = match formula {
        Formula::And(_) | Formula::Quantified(Quantifier::Forall, ..) => true,
        Formula::Or(_) | Formula::Implies(..) | Formula::Quantified(Quantifier::Exists, ..) => false,
        _ => return None,
    };
    Some(if is_conjunction == truth { Junction::All } else { Junction::Any })
}
