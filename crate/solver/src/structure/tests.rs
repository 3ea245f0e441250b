use itertools::Itertools;
use num_bigint::BigUint;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::*;
use crate::candidate::TrueAtom;
use crate::control::Control;
use crate::logic::Problem;
use crate::testing::{self, compares};

/// The predicates 0, 1 and 2 have so many arguments and one more.
fn problem() -> Problem {
    let mut problem = testing::problem("P(x) | E(x,y) | T(x,y,z)");
    problem.renaming.sorts.insert(0);
    problem
}

fn class(n: usize, atoms: &[TrueAtom]) -> Class {
    let (problem, control) = (problem(), Control::unlimited());
    class_of(&Structure::of(&problem, &[n], atoms, &control).unwrap(), &problem, &control).unwrap()
}

fn renamed(atoms: &[TrueAtom], images: &[usize]) -> Vec<TrueAtom> {
    atoms.iter().map(|(id, tuple)| (*id, tuple.iter().map(|&i| images[i]).collect())).sorted().collect()
}

fn shuffled(n: usize, random: &mut Pcg64Mcg) -> Vec<usize> {
    let mut images = (0..n).collect_vec();
    images.shuffle(random);
    images
}

#[test]
fn a_class_has_the_images_of_its_structure() {
    compares(600, 1.0, |seed| {
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        let (n, mut atoms) = (random.random_range(1..=6), Vec::new());
        // Whole orbits of one permutation, so that there are automorphisms to find.
        let symmetry = shuffled(n, &mut random);
        for _ in 0..random.random_range(0..5) {
            let id = [0, 1, 1, 1, 2][random.random_range(0..5)];
            let atom = vec![(id, (0..=id).map(|_| random.random_range(0..n)).collect())];
            atoms
                .extend(std::iter::successors(Some(atom), |a| Some(renamed(a, &symmetry))).take(6).flatten());
        }
        let atoms = atoms.into_iter().unique().collect_vec();
        let images = (0..n).permutations(n).map(|images| renamed(&atoms, &images)).unique().count();
        let (own, other) = (class(n, &atoms), class(n, &renamed(&atoms, &shuffled(n, &mut random))));
        assert_eq!((&own.size, &own.form), (&images.into(), &other.form), "{atoms:?}");
        true
    });
}

#[test]
fn graphs_that_refinement_cannot_tell_apart_get_their_groups() {
    let differ = |a: usize, b: usize| ((a / 4 + 4 - b / 4) % 4, (a + 4 - b % 4) % 4);
    let pair = |i: usize| (0..5).combinations(2).nth(i).unwrap();
    let cycles = |a: usize, b: usize| {
        let (start, length) = [(0, 3), (3, 3), (6, 4), (10, 5), (15, 6), (21, 7)]
            .into_iter()
            .rfind(|&(start, _)| start <= a)
            .unwrap();
        b == start + (a - start + 1) % length
    };
    type Graph<'a> = (usize, &'a dyn Fn(usize, usize) -> bool, u64);
    let graphs: [Graph; 6] = [
        (10, &|a, b| pair(a).iter().all(|x| !pair(b).contains(x)), 120), // Petersen
        (16, &|a, b| (a / 4 == b / 4) != (a % 4 == b % 4), 1152),        // the rook's
        (16, &|a, b| matches!(differ(a, b), (0, 1 | 3) | (1 | 3, 0) | (1, 1) | (3, 3)), 192), // Shrikhande
        (32, &|a, b| (a ^ b).count_ones() == 1, 3840),                   // the 5-cube
        (20, &|a, b| a ^ b == 1, 1024 * 3_628_800),                      // a matching
        (28, &cycles, 2 * 3 * 3 * 4 * 5 * 6 * 7),
    ];
    for (n, has_edge, automorphisms) in graphs {
        let pairs = (0..n).cartesian_product(0..n).filter(|&(a, b)| has_edge(a, b));
        let (atoms, mut random) =
            (pairs.map(|(a, b)| (1, vec![a, b])).collect_vec(), Pcg64Mcg::seed_from_u64(0));
        let own = class(n, &atoms);
        assert_eq!(own.size * automorphisms, (1..=n).map(BigUint::from).product());
        (0..5).for_each(|_| assert_eq!(class(n, &renamed(&atoms, &shuffled(n, &mut random))).form, own.form));
    }
}
