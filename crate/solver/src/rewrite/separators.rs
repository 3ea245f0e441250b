//! Formulas whose count is a power.
//!
//! A *separator* is a universal variable that is in every atom of some formulas, at the same place of each
//! predicate. Its values then share no atom, and the count is a product with a factor for each. Elements that
//! no formula names have equal factors, so one of them stands for all.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use super::factor::{Factor, Kept, Rule, Statement};
use super::scope::prefix;
use crate::control::Control;
use crate::error::Result;
use crate::logic::*;
use crate::tuning::{SEPARATED_ITEMS, SEPARATOR_PLACES};

/// For each predicate, the place of the separator.
type Places = IndexMap<PredicateId, usize>;

/// Takes out of `factor` the formulas that are too wide and have a separator, and returns their factors.
/// There is `room` for so many.
pub fn separate(
    factor: &mut Factor,
    sizes: &[usize],
    kept: &Kept,
    room: usize,
    control: &Control,
) -> Result<Vec<Factor>> {
    let Kept::Predicates(kept) = kept else { return Ok(Vec::new()) };
    let mut separated = Vec::new();
    if !factor.problem.renaming.is_labelled() {
        return Ok(separated);
    }
    for predicates in groups(factor, kept, control)? {
        let is_inside = |formula: &Formula| formula.predicates().iter().any(|id| predicates.contains(id));
        let hard = factor.problem.hard.iter().filter(|sentence| is_inside(&sentence.formula));
        let soft = factor.problem.soft.iter().filter(|soft| is_inside(&soft.formula));
        let (hard, soft) = (hard.cloned().collect(), soft.cloned().collect());
        let group = Group { predicates: &predicates, hard, soft };
        let Some(places) = group.places(&factor.problem, control)? else { continue };
        let sort = factor.problem.predicates[predicates[0]].sorts[places[0]];
        let constants = group.formulas().flat_map(|(_, formula)| formula.constants());
        let named: BTreeSet<_> = constants.filter(|element| element.sort == sort).collect();
        // Each factor goes through all the formulas, and has a copy of all the names.
        let names: usize = factor.problem.sorts.iter().map(|sort| sort.constants.len()).sum();
        let items = named.len().saturating_mul(names + group.hard.len() + group.soft.len());
        if separated.len() + named.len() >= room || items > SEPARATED_ITEMS {
            continue;
        }
        factor.problem.hard.retain(|sentence| !is_inside(&sentence.formula));
        factor.problem.soft.retain(|soft| !is_inside(&soft.formula));
        factor.absent.extend(&predicates);

        let unnamed = (0..sizes[sort]).map(|index| Element { sort, index }).find(|e| !named.contains(e));
        if unnamed.is_some() {
            let (least, most) = factor.sizes[sort].clone().into_inner();
            factor.sizes[sort] = least.max(named.len() + 1)..=most;
        }
        for element in unnamed.into_iter().chain(named.iter().copied()) {
            control.check()?;
            let mut own = group.at(element, &places, factor);
            own.copies.0.extend((Some(element) == unnamed).then_some((sort, named.len())));
            separated.push(own);
        }
    }
    Ok(separated)
}

/// The sets of predicates that formulas join, where one of those is too wide and nothing else speaks of them.
fn groups(factor: &Factor, kept: &[PredicateId], control: &Control) -> Result<Vec<Vec<PredicateId>>> {
    let (problem, wide) = (&factor.problem, factor.wide_formulas(control)?);
    if wide.is_empty() {
        return Ok(Vec::new());
    }
    let mut joined = UnionFind::new(problem.predicates.len());
    let hard = problem.hard.iter().map(|sentence| &sentence.formula);
    for formula in hard.chain(problem.soft.iter().map(|soft| &soft.formula)) {
        formula.predicates().into_iter().tuple_windows().for_each(|(a, b)| _ = joined.union(a, b));
    }
    let group = joined.into_labeling();
    let bound = (problem.cardinalities.iter().flat_map(|cardinality| &cardinality.terms).map(|term| term.1))
        .chain(problem.axioms.iter().map(|axiom| axiom.predicate))
        .chain(problem.components.iter().map(|components| components.relation))
        .chain(problem.predicates.iter().positions(|predicate| predicate.order.is_some()))
        .chain(kept.iter().copied());
    let bound: BTreeSet<_> = bound.map(|predicate| group[predicate]).collect();
    let wanted = wide.iter().filter_map(|formula| Some(group[*formula.predicates().first()?])).unique();
    let members = |wanted| group.iter().positions(|&own| own == wanted).collect();
    Ok(wanted.filter(|wanted| !bound.contains(wanted)).map(members).collect())
}

/// Some predicates, and all the formulas that mention them.
struct Group<'a> {
    predicates: &'a [PredicateId],
    hard: Vec<Sentence>,
    soft: Vec<SoftFormula>,
}

/// What stands at the separator's place in each atom of `formula`, as far as the places are known.
fn separating_terms(formula: &Formula, places: &Places) -> Vec<Term> {
    let mut found = Vec::new();
    formula.visit(&mut |inner| {
        if let Formula::Atom(predicate, terms) = inner {
            found.extend(places.get(predicate).map(|&place| terms[place]));
        }
    });
    found
}

impl Group<'_> {
    /// Each with its universal variables.
    fn formulas(&self) -> impl Iterator<Item = (Vec<VariableId>, &Formula)> {
        let soft = self.soft.iter().map(|soft| (soft.variables.clone(), &soft.formula));
        self.hard.iter().map(|sentence| prefix(&sentence.formula)).chain(soft)
    }

    /// A search with backtracking, as a variable may fill several places of an atom.
    fn places(&self, problem: &Problem, control: &Control) -> Result<Option<Places>> {
        let mut open = vec![Places::new()];
        for _ in 0..SEPARATOR_PLACES {
            control.check()?;
            let Some(places) = open.pop() else { break };
            let separates = |(variables, formula): (Vec<_>, _)| match separating_terms(formula, &places)[..] {
                [Term::Variable(first), ..] if !variables.contains(&first) => false,
                ref terms => terms.iter().all_equal(),
            };
            if self.formulas().all(separates) {
                let Some(&next) = self.predicates.get(places.len()) else { return Ok(Some(places)) };
                let with = |place| places.clone().into_iter().chain([(next, place)]).collect();
                open.extend((0..problem.predicates[next].arity()).rev().map(with));
            }
        }
        Ok(None)
    }

    /// The factor of one `element`. Its predicates are added to the `parent` too, for the note.
    fn at(&self, element: Element, places: &Places, parent: &mut Factor) -> Factor {
        let first = parent.problem.predicates.len();
        places.iter().for_each(|(&predicate, &place)| _ = parent.add_slice(predicate, &[(place, element)]));
        parent.absent.extend(first..first + places.len());
        let fixed = |variables: &[VariableId], formula: &Formula| {
            let separator = separating_terms(formula, places)[0];
            if matches!(separator, Term::Constant(other) if other != element) {
                return None;
            }
            let formula =
                formula.substitute(&|term| if term == separator { Term::Constant(element) } else { term });
            let others = variables.iter().copied().filter(|&variable| Term::Variable(variable) != separator);
            Some((others.collect_vec(), sliced(&formula, places, first)))
        };
        let (mut hard, mut soft, mut before) = (Vec::new(), Vec::new(), Vec::new());
        for sentence in &self.hard {
            let (variables, body) = prefix(&sentence.formula);
            let Some((variables, body)) = fixed(&variables, body) else { continue };
            hard.push(Sentence {
                formula: body.quantify(Quantifier::Forall, &variables),
                span: sentence.span,
            });
            before.push(Statement::hard(sentence));
        }
        for whole in &self.soft {
            let Some((variables, formula)) = fixed(&whole.variables, &whole.formula) else { continue };
            soft.push(SoftFormula { variables, formula, ..whole.clone() });
            before.push(Statement::Soft(whole.clone()));
        }
        let after = hard.iter().map(Statement::hard).chain(soft.iter().cloned().map(Statement::Soft));
        parent.note(Rule::Separator, before, after);
        let Problem { sorts, predicates, variables, .. } = &parent.problem;
        let (sorts, predicates, variables) = (sorts.clone(), predicates.clone(), variables.clone());
        Factor {
            problem: Problem { sorts, predicates, variables, hard, soft, ..Problem::default() },
            absent: (0..first).collect(),
            copies: parent.copies.clone(),
            sizes: parent.sizes.clone(),
            notes: Vec::new(),
        }
    }
}

/// `formula` without the separator's place in its atoms. The new predicates are numbered from `first` on.
fn sliced(formula: &Formula, places: &Places, first: PredicateId) -> Formula {
    let Formula::Atom(predicate, terms) = formula else {
        return formula.map(|child| sliced(child, places, first));
    };
    let (index, _, &place) = places.get_full(predicate).expect("it is of the group");
    Formula::Atom(first + index, [&terms[..place], &terms[place + 1..]].concat())
}
