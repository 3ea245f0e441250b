//! The SAT solver's lists against the definition.

use itertools::Itertools;

use super::lister;
use crate::candidate::{Goal, Listed, Task};
use crate::control::Control;
use crate::testing::{self, Feature, Generator, Structure, compares};

#[test]
fn each_class_is_listed_once_with_its_size() {
    compares(200, 1.0, |seed| {
        let mut generator = Generator::new(seed, &Feature::ALL);
        let (text, mut problem) =
            if seed % 3 == 0 { generator.problem() } else { generator.unlabelled_problem() };
        let (sizes, control) = (&generator.sizes(&problem, 11), &Control::unlimited());
        problem.show_order();
        let (problem, mut listed) = (&problem, Vec::new());
        let mut take = |Listed { atoms, size }| {
            let mut model = Structure::empty(problem, sizes);
            atoms.iter().for_each(|(predicate, arguments)| model.set(problem, *predicate, arguments));
            listed.push((testing::least_image(problem, &model), size));
            Ok(true)
        };
        let task = Task { problem, sizes, goal: Goal::Models(usize::MAX) };
        lister(task, control).unwrap().models(&mut take, control).unwrap();
        let classes = testing::classes(problem, sizes).into_iter();
        let expected = classes.map(|class| (testing::least_image(problem, &class.model), class.size.into()));
        assert!(listed.into_iter().sorted().eq(expected.sorted()), "at {sizes:?}\n{text}");
        true
    });
}
