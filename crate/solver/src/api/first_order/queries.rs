//! The queries of a problem, with those that are sure to have the same answer taken as one.

use indexmap::IndexMap;
use itertools::Itertools;
use num_bigint::BigUint;

use crate::control::Control;
use crate::error::{Diagnostic, Result};
use crate::limits;
use crate::logic::{Element, Formula, PredicateId, Problem, Role, Sentence, Symmetry, Term};
use crate::report::GroundAtom;
use crate::syntax::keys;
use crate::theory::Lowered;
use crate::wording::quote;

#[derive(Default)]
pub struct Queries {
    pub distinct: Vec<Sentence>,
    /// For the full key of each query, the index of its own among those.
    pub asked: IndexMap<String, usize>,
}

impl Queries {
    /// A predicate that is asked for by name gives one for each of its atoms.
    pub fn of(problem: &Problem, sizes: &[usize], control: &Control) -> Result<Self> {
        let wanted: BigUint = problem.queried.iter().map(|&p| problem.predicates[p].atoms(sizes)).sum();
        if wanted > limits::QUERIES.into() {
            let message = format!("more than {} atoms are asked for", limits::QUERIES);
            return Err(Diagnostic::new(message).hint("name the atoms that you want").limit());
        }
        let atoms = problem.queried.iter().flat_map(|&predicate| {
            let sorts = &problem.predicates[predicate].sorts;
            sorts.iter().map(|&sort| 0..sizes[sort]).multi_cartesian_product().map(move |arguments| {
                let constant = |(&sort, &index)| Term::Constant(Element { sort, index });
                let atom = Formula::Atom(predicate, sorts.iter().zip(&arguments).map(constant).collect());
                let (key, is_function) = (
                    named(problem, predicate, &arguments).to_string(),
                    problem.predicates[predicate].role == Role::Function,
                );
                (if is_function { keys::full(&key) } else { key }, atom, None)
            })
        });
        let written = problem.queries.iter().map(|q| (q.key.clone(), q.formula.clone(), q.span));
        let (symmetry, mut distinct, mut asked) = (Symmetry::of(problem), IndexMap::new(), IndexMap::new());
        for (key, formula, span) in written.chain(atoms) {
            control.check()?;
            control.afford(400.0 * asked.len() as f64, "the answers")?;
            let entry = distinct.entry(symmetry.canonical(&formula));
            asked.insert(key, entry.index());
            entry.or_insert(span);
        }
        let distinct = distinct.into_iter().map(|(formula, span)| Sentence { formula, span }).collect();
        Ok(Self { distinct, asked })
    }
}

/// The problem with the elements that its queries name fixed, so that a class has one answer to each query.
pub fn for_queries<'a>(Lowered { mut problem, sizes }: Lowered<'a>) -> Result<Lowered<'a>> {
    if problem.renaming.is_labelled() {
        return Ok(Lowered { problem, sizes });
    }
    let Problem { renaming, queries, queried, predicates, .. } = problem.to_mut();
    renaming.fixed.extend(queries.iter().flat_map(|query| query.formula.constants()));
    let moves = |&sort: &usize| renaming.moved(sort, &sizes).next().is_some();
    if let Some(&moving) = queried.iter().find(|&&predicate| predicates[predicate].sorts.iter().any(moves)) {
        let name = quote(&predicates[moving].name);
        let message =
            format!("the atoms of {name} cannot all be asked for: up to isomorphism, elements have no names");
        let help = "ask for a closed formula, or for one atom, whose elements then stay fixed";
        return Err(Diagnostic::new(message).hint(help).into());
    }
    Ok(Lowered { problem, sizes })
}

pub fn named(problem: &Problem, predicate: PredicateId, arguments: &[usize]) -> GroundAtom {
    let predicate = &problem.predicates[predicate];
    let name = |(&sort, &index)| problem.element_name(Element { sort, index });
    let mut arguments = predicate.sorts.iter().zip(arguments).map(name).collect_vec();
    let value = arguments.pop_if(|_| predicate.role == Role::Function);
    GroundAtom { predicate: predicate.name.clone(), arguments, value }
}
