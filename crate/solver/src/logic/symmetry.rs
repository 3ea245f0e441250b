//! Elements that a problem cannot tell apart. Queries that differ only in these have one answer.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Element, Formula, Problem, Term};

pub struct Symmetry {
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
            match (literal, &formula.constants()[..]) {
                (Some((predicate, _, holds)), &[element]) => {
                    _ = known.entry(element).or_default().0.insert((predicate, holds))
                }
                (_, constants) => {
                    constants.iter().for_each(|&element| known.entry(element).or_default().1 = Some(element))
                }
            }
        }
        let gaps = (0..problem.sorts.len()).map(|sort| {
            let named = || known.keys().filter(|element| element.sort == sort).map(|element| element.index);
            [0].into_iter()
                .chain(named().map(|index| index + 1))
                .zip(named().chain([usize::MAX]))
                .filter(|(start, end)| start < end)
                .collect()
        });
        let gaps = gaps.collect();
        let members = known
            .into_iter()
            .map(|(element, known)| ((element.sort, known), element))
            .into_group_map()
            .into_values()
            .collect_vec();
        let classes = members
            .iter()
            .enumerate()
            .flat_map(|(class, all)| all.iter().map(move |&element| (element, class)))
            .collect();
        Self { classes, members, gaps }
    }

    /// An equally likely formula, whose constants are the first of their classes.
    pub fn canonical(&self, formula: &Formula) -> Formula {
        let (mut taken, mut images) = (FxHashMap::<_, usize>::default(), FxHashMap::default());
        formula.visit(&mut |atom| {
            for term in atom.terms() {
                let Term::Constant(element @ Element { sort, .. }) = term else { continue };
                images.entry(term).or_insert_with(|| {
                    let class = self.classes.get(&element);
                    let rank = *taken.entry((sort, class)).and_modify(|rank| *rank += 1).or_default();
                    let unnamed = || {
                        self.gaps[sort]
                            .iter()
                            .flat_map(|&(start, end)| start..end)
                            .nth(rank)
                            .expect("the last gap is endless")
                    };
                    Term::Constant(class.map_or_else(
                        || Element { sort, index: unnamed() },
                        |&class| self.members[class][rank],
                    ))
                });
            }
        });
        formula.substitute(&|term| images.get(&term).copied().unwrap_or(term))
    }
}
