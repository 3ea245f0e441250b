//! Axioms by their meaning.
//!
//! A universal sentence in three variables holds of a structure if it holds of every part with at most three
//! elements. So the 530 relations on one, two or three elements decide whether some such sentences imply others.

use indexmap::IndexMap;
use itertools::{Itertools, iproduct};

use super::factor::{Factor, Rule, Statement};
use super::intervals::Interval;
use super::scope::{is_wide, length};
use crate::control::Control;
use crate::error::{Result, Span};
use crate::logic::*;
use crate::tuning::MATCHED_LENGTH;

#[derive(Clone, Copy)]
enum Meaning {
    Equivalence,
    LinearOrder,
    StrictLinearOrder,
}

/// A binary relation on at most three elements, with a bit for each pair.
#[derive(Clone, Copy)]
struct Relation {
    elements: usize,
    pairs: u32,
}

impl Relation {
    fn all() -> impl Iterator<Item = Self> {
        (1..=3)
            .flat_map(|elements| (0..1 << (elements * elements)).map(move |pairs| Self { elements, pairs }))
    }

    fn relates(self, x: usize, y: usize) -> bool {
        self.pairs >> (x * self.elements + y) & 1 == 1
    }

    fn is(self, meaning: Meaning) -> bool {
        let all = || 0..self.elements;
        iproduct!(all(), all(), all()).all(|(x, y, z)| {
            let (there, back) = (self.relates(x, y), self.relates(y, x));
            let is_transitive = !(there && self.relates(y, z)) || self.relates(x, z);
            is_transitive
                && match meaning {
                    Meaning::Equivalence | Meaning::LinearOrder if x == y => there,
                    Meaning::StrictLinearOrder if x == y => !there,
                    Meaning::Equivalence => there == back,
                    Meaning::LinearOrder | Meaning::StrictLinearOrder => there != back,
                }
        })
    }

    /// `formula` speaks of this relation alone, and `values` has the element of each bound variable.
    fn satisfies(self, formula: &Formula, values: &mut Vec<(Term, usize)>) -> bool {
        let value = |term: &Term| values.iter().rfind(|(bound, _)| bound == term).expect("it is bound").1;
        match formula {
            Formula::Truth(truth) => *truth,
            Formula::Atom(_, terms) => self.relates(value(&terms[0]), value(&terms[1])),
            Formula::Equal(left, right) => value(left) == value(right),
            Formula::Not(inner) => !self.satisfies(inner, values),
            Formula::And(parts) => parts.iter().all(|part| self.satisfies(part, values)),
            Formula::Or(parts) => parts.iter().any(|part| self.satisfies(part, values)),
            Formula::Implies(left, right) => !self.satisfies(left, values) || self.satisfies(right, values),
            Formula::Iff(left, right) => self.satisfies(left, values) == self.satisfies(right, values),
            Formula::ExactlyOne(parts) => {
                parts.iter().filter(|part| self.satisfies(part, values)).count() == 1
            }
            Formula::Quantified(quantifier, variable, body) => {
                let mut each = (0..self.elements).map(|element| {
                    values.push((Term::Variable(*variable), element));
                    let holds = self.satisfies(body, values);
                    values.pop();
                    holds
                });
                match quantifier {
                    Quantifier::Forall => each.all(|holds| holds),
                    Quantifier::Exists => each.any(|holds| holds),
                    Quantifier::Count(counting) => {
                        counting.accepts(each.filter(|&holds| holds).count() as u64)
                    }
                }
            }
        }
    }
}

/// The variables of `formula`, or else of its negation, with all quantifiers in front; nothing unless those are ∀.
fn universal_variables(formula: &Formula, holds: bool) -> Option<usize> {
    let each = || formula.children().map(|child| universal_variables(child, holds));
    let most = |a: usize, b: Option<usize>| Some(a.max(b?));
    match (formula, holds) {
        (Formula::Not(inner), _) => universal_variables(inner, !holds),
        (Formula::And(_), true) | (Formula::Or(_), false) => each().try_fold(0, most),
        (Formula::And(_), false) | (Formula::Or(_), true) => each().sum(),
        (Formula::Implies(left, right), _) => {
            let (left, right) = (universal_variables(left, !holds)?, universal_variables(right, holds)?);
            Some(if holds { left + right } else { left.max(right) })
        }
        (Formula::Quantified(Quantifier::Forall, _, body), true)
        | (Formula::Quantified(Quantifier::Exists, _, body), false) => {
            Some(1 + universal_variables(body, holds)?)
        }
        _ => {
            let mut has_quantifier = false;
            formula.visit(&mut |inner| has_quantifier |= matches!(inner, Formula::Quantified(..)));
            (!has_quantifier).then_some(0)
        }
    }
}

/// The relation of which `sentence` is a law: a universal sentence in three variables, about nothing else.
fn subject(sentence: &Formula, problem: &Problem) -> Option<PredicateId> {
    let relation = sentence.predicates().into_iter().all_equal_value().ok()?;
    let Predicate { sorts, order: None, .. } = &problem.predicates[relation] else { return None };
    let mut is_plain = sorts.len() == 2 && sorts[0] == sorts[1] && sentence.constants().is_empty();
    sentence.visit(&mut |inner| {
        if let Formula::Quantified(_, variable, _) = inner {
            is_plain = is_plain && problem.variables[*variable].sort == sorts[0];
        }
    });
    (is_plain && length(sentence) <= MATCHED_LENGTH && universal_variables(sentence, true)? <= 3)
        .then_some(relation)
}

/// Where the laws of a relation imply an axiom, it takes the place of those that it implies in turn.
pub fn recognise(factor: &mut Factor, control: &Control) -> Result<()> {
    let mut hard = std::mem::take(&mut factor.problem.hard).into_iter().map(Some).collect_vec();
    let mut laws = IndexMap::<_, Vec<_>>::new();
    for (index, Sentence { formula, .. }) in hard.iter().flatten().enumerate() {
        control.check()?;
        if let Some(relation) = subject(formula, &factor.problem) {
            laws.entry(relation).or_default().push((index, formula.clone()));
        }
    }
    for (relation, laws) in laws.into_iter().filter(|(_, laws)| laws.iter().any(|(_, law)| is_wide(law))) {
        let mut models = Relation::all().collect_vec();
        for (_, law) in &laws {
            control.check()?;
            models.retain(|model| model.satisfies(law, &mut Vec::new()));
        }
        // The engine sums over one order at most.
        let has_order = factor.problem.predicates.iter().any(|predicate| predicate.order.is_some());
        let orders = [Meaning::LinearOrder, Meaning::StrictLinearOrder].into_iter().filter(|_| !has_order);
        let mut meanings = [Meaning::Equivalence].into_iter().chain(orders);
        let Some(meaning) = meanings.find(|&meaning| models.iter().all(|model| model.is(meaning))) else {
            continue;
        };
        let meant = Relation::all().filter(|relation| relation.is(meaning)).collect_vec();
        let follows = |law: &Formula| meant.iter().all(|model| model.satisfies(law, &mut Vec::new()));
        let replaced = laws.iter().filter(|(_, law)| follows(law)).collect_vec();
        if let Some(&&(wide, _)) = replaced.iter().find(|(_, law)| is_wide(law)) {
            let span = hard[wide].as_ref().and_then(|sentence| sentence.span);
            let before = replaced.iter().filter_map(|&&(index, _)| hard[index].take()).collect_vec();
            let (rule, after) = impose(&mut factor.problem, relation, meaning, span);
            factor.note(rule, before.iter().map(Statement::hard), [after]);
        }
    }
    factor.problem.hard.splice(..0, hard.into_iter().flatten());
    Ok(())
}

fn impose(
    problem: &mut Problem,
    relation: PredicateId,
    meaning: Meaning,
    span: Option<Span>,
) -> (Rule, Statement) {
    if let Meaning::Equivalence = meaning {
        let axiom = Axiom { kind: AxiomKind::Equivalence, predicate: relation, span };
        problem.axioms.push(axiom);
        return (Rule::Equivalence, Statement::Axiom(axiom));
    }
    let (order, [x, y]) = companion(problem, relation, "LEQ".into());
    (problem.predicates[order].order, problem.has_fixed_order) = (Some(Order::AtOrBefore), false);
    let is_strict = matches!(meaning, Meaning::StrictLinearOrder);
    let ordered = if is_strict { !Formula::atom(order, &[y, x]) } else { Formula::atom(order, &[x, y]) };
    let formula = Formula::atom(relation, &[x, y]).iff(ordered).quantify(Quantifier::Forall, &[x, y]);
    problem.hard.push(Sentence { formula: formula.clone(), span });
    (Rule::LinearOrder, Statement::Hard(formula))
}

/// A new predicate on the same sort as `relation`, and two variables for it.
fn companion(problem: &mut Problem, relation: PredicateId, name: String) -> (PredicateId, [VariableId; 2]) {
    let sort = problem.predicates[relation].sorts[0];
    let predicate = Predicate { role: Role::Defined, ..Predicate::new(name, vec![sort; 2]) };
    (problem.add_predicate(predicate), ["x", "y"].map(|name| problem.add_variable(name, sort)))
}

/// A sentence that allows each element at most one arrow of this relation, with the fewest that it asks for, and whether it
/// speaks of the arrows that leave.
fn single_arrows(problem: &Problem, arrow: PredicateId) -> impl Iterator<Item = (Statement, u64, bool)> {
    problem.hard.iter().filter_map(move |sentence| {
        let Interval { owners, witness, body, least, most: 1 } = Interval::of(&sentence.formula)? else {
            return None;
        };
        let [owner] = owners[..] else { return None };
        let [leaves, enters] =
            [[owner, witness], [witness, owner]].map(|ends| body == Formula::atom(arrow, &ends));
        (leaves || enters).then(|| (Statement::hard(sentence), least, leaves))
    })
}

/// If at most one arrow leaves each element, or at most one enters, every cycle runs one way. So `acyclic` then
/// says that the arrows without their direction are a forest. If it is exactly one, `strongly_connected` says
/// that they are a bijection, and connected. Both of those lift beside counting quantifiers.
pub fn axioms_of_functions(factor: &mut Factor) {
    for index in 0..factor.problem.axioms.len() {
        let directed @ Axiom { kind, predicate: arrow, span } = factor.problem.axioms[index];
        let (rule, kind, fewest) = match kind {
            AxiomKind::Acyclic => (Rule::Forest, AxiomKind::Forest, 0),
            AxiomKind::StronglyConnected => (Rule::Cycle, AxiomKind::Connected, 1),
            _ => continue,
        };
        let bounds =
            single_arrows(&factor.problem, arrow).filter(|&(_, least, _)| least >= fewest).collect_vec();
        let Some((bound, _, leaves)) = bounds.first().cloned() else { continue };
        let name = format!("{}±", factor.problem.predicates[arrow].name);
        let (edge, [x, y]) = companion(&mut factor.problem, arrow, name);
        let (there, back) = (Formula::atom(arrow, &[x, y]), Formula::atom(arrow, &[y, x]));
        let (joined, either) = (Formula::atom(edge, &[x, y]), Formula::Or(vec![there.clone(), back.clone()]));
        let for_pairs = |body: Formula| body.quantify(Quantifier::Forall, &[x, y]);
        let added = if rule == Rule::Forest {
            vec![for_pairs(joined.iff(either)), for_pairs(there.implies(!back))]
        } else {
            let differ = !Formula::Equal(Term::Variable(x), Term::Variable(y));
            let one = Quantifier::Count(Counting::Compare(Comparator::Equal, 1));
            let inverse =
                if leaves { back } else { there }.quantify(one, &[y]).quantify(Quantifier::Forall, &[x]);
            let is_new = bounds.iter().all(|&(.., other)| other == leaves);
            [for_pairs(joined.iff(Formula::And(vec![differ, either])))]
                .into_iter()
                .chain(is_new.then_some(inverse))
                .collect()
        };
        let undirected = Axiom { kind, predicate: edge, span };

        let Problem { axioms, components, hard, .. } = &mut factor.problem;
        axioms[index] = undirected;
        components.iter_mut().filter(|of| of.relation == arrow).for_each(|of| of.relation = edge);
        hard.extend(added.iter().map(|formula| Sentence { formula: formula.clone(), span }));
        let after = [Statement::Axiom(undirected), bound.clone()]
            .into_iter()
            .chain(added.into_iter().map(Statement::Hard));
        factor.note(rule, [Statement::Axiom(directed), bound], after);
    }
}
