//! The definition of counting up to isomorphism, run as it stands: try every renaming of every model.

use std::collections::HashMap;

use itertools::Itertools;

use super::enumerator::{Structure, Total, structures};
use crate::logic::Problem;

/// Models that renamings turn into each other.
pub struct Class {
    /// The first that the enumerator meets.
    pub model: Structure,
    /// How many they are.
    pub size: u64,
}

/// The tables of the symbols that a model shows.
pub type Image = Vec<Vec<bool>>;

/// What each renaming makes of `structure`, with its hidden symbols forgotten.
fn images(problem: &Problem, structure: &Structure) -> impl Iterator<Item = Image> {
    let sizes = &structure.sizes;
    let of_sort = |sort| {
        let moved = problem.renaming.moved(sort, sizes).collect_vec();
        let whole = |targets: Vec<usize>| {
            let mut images = (0..sizes[sort]).collect_vec();
            moved.iter().zip(targets).for_each(|(&from, to)| images[from] = to);
            images
        };
        moved.iter().copied().permutations(moved.len()).map(whole).collect_vec()
    };
    (0..sizes.len()).map(of_sort).multi_cartesian_product().map(move |renaming| {
        let shown = problem.predicates.iter().zip(&structure.tables).filter(|(symbol, _)| symbol.is_shown());
        let image = shown.map(|(symbol, table)| {
            let tuples =
                symbol.sorts.iter().map(|&sort| renaming[sort].iter().copied()).multi_cartesian_product();
            tuples.map(|tuple| table[structure.index(symbol, tuple.into_iter())]).collect()
        });
        image.collect()
    })
}

/// The same for two structures exactly if they are in one class.
pub fn least_image(problem: &Problem, structure: &Structure) -> Image {
    images(problem, structure).min().expect("the identity is a renaming")
}

/// The classes of the structures that pass the `test`.
pub fn classes_where(problem: &Problem, sizes: &[usize], test: impl Fn(&Structure) -> bool) -> Vec<Class> {
    let mut ordered = problem.clone();
    ordered.show_order();
    let (mut classes, mut known) = (Vec::<Class>::new(), HashMap::<Image, usize>::new());
    structures(&ordered, sizes, test, |model| {
        let own = images(&ordered, model).next().expect("the identity is the first renaming");
        if !known.contains_key(&own) {
            known.extend(images(&ordered, model).map(|image| (image, classes.len())));
            let tables = model.tables[..problem.predicates.len()].to_vec();
            classes.push(Class { model: Structure { sizes: sizes.to_vec(), tables }, size: 0 });
        }
        classes[known[&own]].size += 1;
    });
    classes
}

/// The classes of the models under `problem.renaming`.
pub fn classes(problem: &Problem, sizes: &[usize]) -> Vec<Class> {
    classes_where(problem, sizes, |structure| structure.is_model(problem))
}

/// Their weight.
pub fn count_classes(problem: &Problem, sizes: &[usize]) -> Total {
    let mut total = Total::default();
    classes(problem, sizes).iter().for_each(|class| total.add(class.model.weight(problem), 1));
    total
}
