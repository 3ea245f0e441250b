//! Elements that a problem cannot tell apart. Queries that differ only in these have one answer.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Element, Formula, Problem, Term};

pub struct Symmetry {
    /// A fixed order tells all elements apart, and a renaming tells those that it fixes from the rest.
    is_trivial: bool,
    /// For each element that the problem names, its class.
    classes: FxHashMap<Element, usize>,
    members: Vec<Vec<Element>>,
    /// For each sort, the runs of unnamed elements, as the index at which each starts and ends.
    gaps: Vec<Vec<(usize, usize)>>,
}

impl Symmetry {
    pub fn of(problem: &Problem) -> Self {
        // An element's evidence, and the element itself if it is named in any other way.
        let mut known = BTreeMap::<Element, (BTreeSet<_>, Option<Element>)>::new();
        let hard = problem.hard.iter().map(|sentence| (&sentence.formula, sentence.formula.ground_literal()));
        for (formula, literal) in hard.chain(problem.soft.iter().map(|soft| (&soft.formula, None))) {
            let constants = formula.constants();
            if let (Some((predicate, _, holds)), &[element]) = (literal, &constants[..]) {
                known.entry(element).or_default().0.insert((predicate, holds));
            } else {
                constants.iter().for_each(|&element| known.entry(element).or_default().1 = Some(element));
            }
        }
        let named = known.keys().copied().collect_vec();
        let gaps = |sort| {
            let named = named.iter().filter(|element| element.sort == sort).map(|element| element.index);
            let starts = [0].into_iter().chain(named.clone().map(|index| index + 1));
            starts.zip(named.chain([usize::MAX])).filter(|(start, end)| start < end).collect()
        };
        let members = known.into_iter().map(|(element, facts)| ((element.sort, facts), element));
        let members = members.into_group_map().into_values().collect_vec();
        let classes =
            members.iter().enumerate().flat_map(|(class, all)| all.iter().map(move |&e| (e, class)));
        let gaps = (0..problem.sorts.len()).map(gaps).collect();
        let is_trivial = problem.has_fixed_order || !problem.renaming.is_labelled();
        Self { is_trivial, classes: classes.collect(), members, gaps }
    }

    /// An equally likely formula, whose constants are the first of their classes.
    pub fn canonical(&self, formula: &Formula) -> Formula {
        if self.is_trivial {
            return formula.clone();
        }
        let (mut taken, mut images) = (FxHashMap::<_, usize>::default(), FxHashMap::default());
        formula.visit(&mut |atom| {
            for term in atom.terms() {
                let Term::Constant(element @ Element { sort, .. }) = term else { continue };
                images.entry(term).or_insert_with(|| {
                    let class = self.classes.get(&element);
                    let rank = *taken.entry((sort, class)).and_modify(|rank| *rank += 1).or_default();
                    let mut unnamed = self.gaps[sort].iter().flat_map(|&(start, end)| start..end);
                    Term::Constant(match class {
                        Some(&class) => self.members[class][rank],
                        None => Element { sort, index: unnamed.nth(rank).expect("the last gap is endless") },
                    })
                });
            }
        });
        formula.substitute(&|term| images.get(&term).copied().unwrap_or(term))
    }
}
