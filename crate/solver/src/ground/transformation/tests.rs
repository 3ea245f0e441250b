//! The transformation against enumeration, on formulas that meet its conditions and ones that just miss.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::*;
use crate::exact::tests::{models, ratio, rational, weight_where};
use crate::exact::{self, Settings};

const INDICATORS: usize = 4;

fn literal(variables: usize, random: &mut Pcg64) -> Lit {
    Lit::positive(random.random_range(1..=variables)).signed(random.random())
}

/// Clauses and weights that meet the conditions of `grounds`.
fn fitting(grounds: Grounds, random: &mut Pcg64) -> (Vec<Vec<Lit>>, Vec<[Scalar; 2]>) {
    let mut clauses: Vec<Vec<Lit>> = (0..random.random_range(0..3))
        .map(|_| (0..2).map(|_| literal(INDICATORS, random)).collect())
        .collect();
    let mut weights = Vec::new();
    for parameter in (INDICATORS + 1..=INDICATORS + 3).map(Lit::positive) {
        let tenths = [0, 2, 3, 7, 15, -4][random.random_range(0..6)];
        weights.push([
            ratio(tenths, 10),
            if grounds == Grounds::Implication { ratio(10 - tenths, 10) } else { Scalar::one() },
        ]);
        let scope = (1..=INDICATORS)
            .filter(|&v| v == 1 && grounds == Grounds::Equivalence || random.random())
            .collect_vec();
        let rows = if grounds == Grounds::Equivalence { 1 } else { random.random_range(0..4) };
        for _ in 0..rows {
            let term = scope.iter().map(|&v| Lit::positive(v).signed(random.random())).collect_vec();
            clauses.push(term.iter().map(|&l| !l).chain([parameter]).collect());
            clauses.extend(
                term.iter().filter(|_| grounds == Grounds::Equivalence).map(|&l| vec![l, !parameter]),
            );
        }
    }
    (clauses, weights)
}

#[test]
fn it_never_changes_a_count() {
    let (control, mut refused) = (Control::unlimited(), 0);
    for seed in crate::testing::seeds(1500) {
        let random = &mut Pcg64::seed_from_u64(seed);
        let grounds = [Grounds::Equivalence, Grounds::Implication, Grounds::Minimality][seed as usize % 3];
        let (mut clauses, mut weights) = fitting(grounds, random);
        let (fault, place) = (random.random_range(0..7), random.random_range(0..clauses.len().max(1)));
        let stray = literal(INDICATORS + 3, random);
        match (fault, clauses.get_mut(place)) {
            (0, Some(_)) => drop(clauses.remove(place)),
            (1, Some(clause)) => clause.push(stray),
            (2, Some(clause)) => drop(clause.remove(0)),
            (3, _) => clauses.push(vec![stray, literal(INDICATORS + 3, random)]),
            (4, _) => weights[0][random.random_range(0..2)] = ratio(random.random_range(1..3), 2),
            _ => {}
        }
        let mut instance = Instance::with_variables(INDICATORS);
        weights.into_iter().for_each(|[w, w_bar]| _ = instance.weighted(w, w_bar));
        clauses.into_iter().for_each(|clause| instance.clause(clause));

        let minimal = grounds == Grounds::Minimality;
        let Ok(transformed) = transform(&instance, minimal, &control).unwrap() else {
            assert!(fault < 5, "seed {seed} meets the conditions");
            refused += 1;
            continue;
        };
        assert!(fault < 5 || transformed.instance.variables <= INDICATORS);
        let (models, trues) = (models(&instance), |model: &[bool]| model.iter().filter(|&&v| v).count());
        let fewest = models.iter().map(|(model, _)| trues(model)).min();
        let count = if minimal { exact::count_fewest_marks } else { exact::count_with };
        let found = count(&transformed.instance, Settings::default(), &control).unwrap().value;
        assert_eq!(
            rational(found),
            weight_where(&models, |model| !minimal || Some(trues(model)) == fewest),
            "seed {seed}"
        );
    }
    assert!(refused > 200);
}

#[test]
fn the_slides_example_becomes_one_function() {
    let cnf = "p cnf 3 5\n1 2 0\n-1 -2 0\n-1 3 0\n1 -3 0\n-1 0\nc weights 1 1 0.2 1 0.8 1";
    let pbp =
        crate::convert(cnf, &crate::Options { target: Some(crate::Format::Pbp), ..Default::default() }, &());
    assert!(pbp.unwrap().ends_with("p cnf 1 3\n-1 0\nw 1 0.8 0.2\nw 0 1\n"));
}

#[test]
fn the_failed_condition_is_named() {
    let cases = [
        ("1 2 0\n1 2 3 0\nc weights 1 1 0.2 0.8 0.3 0.7", false, "two parameters, 2 and 3"),
        ("1 2 0\nc weights 1 1 0.2 0.7 1 1", false, "the weights of 2 and -2 do not add up to 1"),
        ("1 2 0\n3 2 0\nc weights 1 1 0.2 0.8 1 1", false, "two clauses may force parameter 2"),
        ("1 -2 0\nc weights 1 1 0.2 0.8 1 1", false, "parameter 2 occurs negated"),
        ("1 2 0\nc weights 1 1 0.2 1 1 1", false, "do not make it equivalent"),
        ("-1 2 0\n-3 0\nc weights 1 1 0.2 1 1 1", true, "the same number of true variables"),
    ];
    for (clauses, minimum_cardinality, words) in cases {
        let options =
            crate::Options { target: Some(crate::Format::Pbp), minimum_cardinality, ..Default::default() };
        let error = crate::convert(&format!("p cnf 3 0\n{clauses}"), &options, &()).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}
