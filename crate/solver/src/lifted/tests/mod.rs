mod recursions;

use itertools::{Itertools, iproduct};
use num_bigint::BigInt;
use num_rational::BigRational;
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_pcg::Pcg64;

use super::*;
use crate::error::ErrorKind;
use crate::testing::{self, Feature, Generator};

fn lifted(problem: &Problem, n: usize, purpose: Purpose) -> Option<Vec<Value>> {
    let control = Control::unlimited();
    match Lifted::new(problem, &[n], purpose, &control) {
        Ok(mut lifted) => Some(lifted.count(&[vec![n]], &control).unwrap()),
        Err(error) if matches!(error.kind, ErrorKind::Input | ErrorKind::Limit) => None,
        Err(error) => panic!("{error}"),
    }
}

fn exact(source: &str, n: usize) -> BigRational {
    let Value::Exact(value) =
        lifted(&testing::problem(source), n, Purpose::default()).expect(source).remove(0)
    else {
        panic!("{source}")
    };
    value
}

/// Whether the count at `n` is quick enough for a test.
fn is_quick(problem: &Problem, n: usize, purpose: Purpose) -> bool {
    let (control, purpose) = (Control::unlimited(), Purpose { is_patient: false, ..purpose });
    Lifted::new(problem, &[n], purpose, &control)
        .and_then(|lifted| lifted.seconds(&[n], false, &control))
        .is_ok_and(|seconds| seconds < 0.01)
}

fn same(a: &Value, b: &Value) -> bool {
    let [x, y] = [a, b].map(|value| value.decimal().parse::<f64>().unwrap());
    a.fraction() == b.fraction() && (x == y || (x - y).abs() <= 1e-11 * x.abs())
}

fn grounded(problem: &Problem, n: usize) -> Value {
    let control = &Control::unlimited();
    crate::exact::count(&crate::ground::ground(problem, &[n], &[], control).unwrap().instance, control)
        .unwrap()
}

#[test]
fn on_every_pair_of_features_both_engines_match_the_enumerator() {
    let seeds = testing::seeds(4 * 17 * 17);
    let check = |&seed: &u64| {
        let mut generator = Generator::new(seed, &Feature::ALL);
        let (text, problem) = generator.problem();
        let n = generator.sizes(&problem, 12)[0];
        let expected = testing::count(&problem, &[n]);
        let purpose = Purpose { is_shown: seed % 3 == 0, ..Purpose::default() };
        let values = lifted(&problem, n, purpose);
        for (engine, value) in [("ground", &grounded(&problem, n))]
            .into_iter()
            .chain(values.iter().map(|values| ("lifted", &values[0])))
        {
            assert!(
                expected.matches(value),
                "seed {seed}, n = {n}\n{text}\n{engine}: {} is not {}",
                value.decimal(),
                expected.approximate()
            );
        }
        values.is_some()
    };
    let liftable = seeds.clone().into_par_iter().filter(check).count();
    println!("{liftable} of {} problems were lifted too", seeds.end);
    assert!(2 * liftable > seeds.count());
}

#[test]
fn the_engines_agree_beyond_enumeration() {
    testing::seeds(2 * 17 * 17).into_par_iter().for_each(|seed| {
        let ((text, problem), n) =
            (Generator::new(seed + (1 << 40), &Feature::ALL).problem(), 4 + seed as usize % 2);
        let is_small = || {
            crate::exact::estimate(&problem, &[n], 1.0, &Control::unlimited())
                .is_ok_and(|seconds| seconds < 0.02)
        };
        if is_quick(&problem, n, Purpose::default()) && is_small() {
            assert!(
                same(&lifted(&problem, n, Purpose::default()).unwrap()[0], &grounded(&problem, n)),
                "n = {n}\n{text}"
            );
        }
    });
}

#[test]
fn no_optimisation_changes_a_count() {
    use Feature::*;
    let features = [
        Existential,
        Counting,
        Modular,
        Weights,
        NegativeWeights,
        Soft,
        UnaryEvidence,
        Cardinality,
        Equality,
        Order,
    ];
    testing::seeds(600).into_par_iter().for_each(|seed| {
        let (text, problem) = Generator::new(seed, &features).problem();
        let n = 5 + seed as usize % 9;
        let purposes = iproduct!([true, false], [true, false]).map(|(independent_sets, cliques)| Purpose {
            optimisations: Optimisations { independent_sets, cliques },
            ..Purpose::default()
        });
        let values = purposes
            .filter(|&purpose| is_quick(&problem, n, purpose))
            .filter_map(|purpose| lifted(&problem, n, purpose));
        assert!(values.tuple_windows().all(|(a, b)| same(&a[0], &b[0])), "seed {seed}, n = {n}\n{text}");
    });
}

#[test]
fn families_of_i2_match_the_enumerator_and_the_plain_sum() {
    let optimisations = Optimisations { independent_sets: false, cliques: false };
    let check = |&seed: &u64| {
        let random = &mut Pcg64::seed_from_u64(seed);
        let mut literal = || *["P", "Q", "R", "~P", "~Q"].choose(random).unwrap();
        let mut rule = |edge| format!("{edge}(x,y) -> {}(x) & {}(y)", literal(), literal());
        let text = format!("{}\n{}\nP(x) | Q(x) | R(x)\nweight Q = 2, -1/3", rule("A"), rule("B"));
        let (problem, control) = (testing::problem(&text), Control::unlimited());
        let mut fast = Lifted::new(&problem, &[24], Purpose::default(), &control).unwrap();
        let values = fast.count(&[vec![2], vec![7]], &control).unwrap();
        assert!(testing::count(&problem, &[2]).matches(&values[0]), "{text}");
        let plain = lifted(&problem, 7, Purpose { optimisations, ..Purpose::default() }).unwrap();
        assert!(same(&values[1], &plain[0]), "{text}");
        fast.parts.iter().flat_map(|part| &part.branches).any(|branch| match &branch.method {
            sums::Method::Fast(layout) => layout.blocks[0].i2.iter().any(|family| family.len() > 1),
            _ => false,
        })
    };
    assert!(testing::seeds(100).into_par_iter().filter(check).count() > 5);
}

/// Makes each plain sum that can do so meet in the middle, and says whether there was one.
fn meet_in_the_middle(lifted: &mut Lifted) -> bool {
    let branches = lifted.parts.iter_mut().flat_map(|part| &mut part.branches);
    branches.fold(false, |any, branch| match &mut branch.method {
        sums::Method::Fast(layout) if layout.can_meet_in_the_middle() => {
            layout.meets_in_the_middle = true;
            true
        }
        _ => any,
    })
}

#[test]
fn meeting_in_the_middle_matches_the_enumerator_and_the_plain_sum() {
    use Feature::*;
    let optimisations = Optimisations { independent_sets: false, cliques: true };
    let (purpose, control) = (Purpose { optimisations, ..Purpose::default() }, Control::unlimited());
    let check = |&seed: &u64| {
        let mut generator = Generator::new(seed, &[Existential, NegativeWeights, Soft, Nullary, Equality]);
        let (text, problem) = generator.problem();
        let (small, large) = (generator.sizes(&problem, 10)[0], 6 + seed as usize % 9);
        let met = |n: usize| {
            let mut lifted = Lifted::new(&problem, &[n], purpose, &control).ok()?;
            meet_in_the_middle(&mut lifted).then(|| lifted.count(&[vec![n]], &control).unwrap().remove(0))
        };
        let Some(value) = met(small) else { return false };
        assert!(testing::count(&problem, &[small]).matches(&value), "seed {seed}\n{text}");
        if let Some(value) = is_quick(&problem, large, purpose).then(|| met(large)).flatten() {
            assert!(same(&value, &lifted(&problem, large, purpose).unwrap()[0]), "seed {seed}\n{text}");
        }
        true
    };
    assert!(testing::seeds(400).into_par_iter().filter(check).count() > 40);
}

#[test]
fn many_points_meet_in_the_middle() {
    let text = "~A(x,x) & ~B(x,x)\nB(x,y) -> B(y,x) & ~A(x,y)\nforall x: exists y: A(x,y)
                forall x: exists y: A(y,x)\nforall x: exists y: B(x,y)";
    let (problem, control) = (testing::problem(text), Control::unlimited());
    let optimisations = Optimisations { independent_sets: false, cliques: false };
    let purpose = Purpose { optimisations, ..Purpose::default() };
    let mut met = Lifted::new(&problem, &[10], purpose, &control).unwrap();
    assert!(meet_in_the_middle(&mut met));
    assert!(same(&met.count(&[vec![10]], &control).unwrap()[0], &lifted(&problem, 10, purpose).unwrap()[0]));
}

#[test]
fn what_a_clause_says_of_one_element_is_named() {
    let chain =
        |length, connective| (0..length).map(|i| format!("P{i}({})", ["x", "y"][i % 2])).join(connective);
    // Every element has the same parity in its even predicates, and in its odd ones.
    assert_eq!(exact(&chain(40, " <-> "), 5), BigRational::from(BigInt::from(2).pow(38 * 5 + 1)));
    for (connective, tail) in iproduct!([" <-> ", " | ", " -> ", " & "], ["", " | E(x,y)", " <-> E(y,x)"]) {
        for text in
            [format!("({}){tail}", chain(14, connective)), format!("~({}){tail}", chain(14, connective))]
        {
            let problem = testing::problem(&format!("{text}\nweight P3 = 2, 1/3"));
            let counted = lifted(&problem, 2, Purpose::default()).unwrap();
            assert!(same(&counted[0], &grounded(&problem, 2)), "{text}");
        }
    }
}

#[test]
fn a_sequence_has_the_terms_of_single_counts() {
    testing::seeds(400).into_par_iter().for_each(|seed| {
        let (text, problem) = Generator::new(seed, &Feature::ALL).problem();
        if is_quick(&problem, 6, Purpose::default()) {
            let control = Control::unlimited();
            let mut shared = Lifted::new(&problem, &[6], Purpose::default(), &control).unwrap();
            for chunk in [2..=4, 5..=6] {
                let terms = shared.count(&chunk.clone().map(|n| vec![n]).collect_vec(), &control).unwrap();
                for (n, term) in chunk.zip(terms) {
                    // Beside an axiom, whether a counter lifts can depend on n.
                    let single = lifted(&problem, n, Purpose::default());
                    let single = single.map_or_else(|| grounded(&problem, n), |mut values| values.remove(0));
                    assert!(same(&term, &single), "seed {seed}, n = {n}\n{text}");
                }
            }
        }
    });
}

#[test]
fn laws_hold_beyond_enumeration() {
    let features = Feature::ALL
        .into_iter()
        .filter(|feature| !matches!(feature, Feature::Soft | Feature::ThreeVariables))
        .collect_vec();
    testing::seeds(400).into_par_iter().for_each(|seed| {
        let mut generator = Generator::new(seed, &features);
        let (text, _) = generator.problem();
        let (q, n) = (generator.sentence(false), 7);
        let renamed = text
            .lines()
            .rev()
            .join("\n")
            .replace("P(", "Renamed(")
            .replace("|P|", "|Renamed|")
            .replace(" P\n", " Renamed\n")
            .replace(" P =", " Renamed =");
        let texts = [text.clone(), format!("{text}\n{q}"), format!("{text}\n~({q})"), renamed];
        if texts.iter().all(|text| is_quick(&testing::problem(text), n, Purpose::default())) {
            let [whole, with, without, renamed] = texts.map(|text| exact(&text, n));
            assert_eq!(whole, with + without, "seed {seed}\n{text}\n{q}");
            assert_eq!(whole, renamed, "seed {seed}\n{text}");
            let (problem, purpose) =
                (testing::problem(&text), Purpose { axes: &[Axis::Predicate(0)], ..Purpose::default() });
            if is_quick(&problem, n, purpose) {
                let bars = lifted(&problem, n, purpose)
                    .unwrap()
                    .into_iter()
                    .map(|bar| bar.fraction().unwrap().parse::<BigRational>().unwrap());
                assert_eq!(whole, bars.sum(), "seed {seed}\n{text}");
            }
        }
    });
}

#[test]
fn known_counts() {
    let graph = "~E(x,x)\nE(x,y) -> E(y,x)\n";
    let cases = [
        (format!("{graph}forall x: exists<=3 y: E(x,y)"), 4, "64"),
        (format!("{graph}forall x: exists=3 y: E(x,y)"), 10, "11180820"),
        (format!("{graph}forall x: exists=3 y: E(x,y)\naxiom connected(E)"), 10, "11166120"),
        (format!("{graph}forall x: exists<=2 y: E(x,y)\naxiom tree(E)"), 7, "2520"),
        (format!("{graph}axiom forest(E)"), 8, "561948"),
        (format!("{graph}E(x,y) -> (P(x) <-> ~P(y))\naxiom tree(E)"), 9, "9565938"),
        ((0..10).map(|i| format!("(P{i}(x) & ~P{}(x))", i + 1)).join(" | "), 1, "2036"),
        ("~E(x,x)\naxiom acyclic(E)".into(), 6, "3781503"),
        ("~E(x,x)\naxiom strongly_connected(E)".into(), 5, "565080"),
        ("CIRCULAR_PRED(x,y) -> ~(P(x) & P(y))".into(), 6, "12960"),
    ];
    for (source, n, expected) in cases {
        assert_eq!(exact(&source, n).to_string(), expected, "{source}");
    }
}

#[test]
fn long_polynomials_are_sized_on_circles() {
    let choose = |n: usize, k: usize| {
        if k > n { BigInt::ZERO } else { num_integer::binomial(BigInt::from(n), BigInt::from(k)) }
    };
    // Graphs with no isolated node and so many edges, by inclusion and exclusion.
    let graphs = |n: usize, edges: usize| {
        let term =
            |k: usize| choose(n, k) * choose(sums::pairs(n - k) as usize, edges) * (1 - 2 * (k as i32 % 2));
        BigRational::from((0..=n).map(term).sum::<BigInt>())
    };
    let sentence = "~E(x,x)\nE(x,y) -> E(y,x)\nforall x: exists y: E(x,y)";
    for ((n, edges), w) in
        iproduct!([(14, 70), (30, 65), (30, 430), (120, 80), (200, 70)], ["1", "-1000", "1/700"])
    {
        let weighted =
            |edges: usize| graphs(n, edges) * w.parse::<BigRational>().unwrap().pow(2 * edges as i32);
        let counted =
            |comparator| exact(&format!("{sentence}\nweight E = {w}, 1\n|E| {comparator} {}", 2 * edges), n);
        assert_eq!(counted("="), weighted(edges), "n = {n}, w = {w}");
        if n < 100 && edges < 100 {
            assert_eq!(counted("<="), (0..=edges).map(weighted).sum(), "n = {n}, w = {w}");
        }
    }
}

#[test]
fn nothing_overflows_where_the_work_is_small() {
    let power = |base: usize, exponent: usize| BigRational::from(BigInt::from(base).pow(exponent as u32));
    for n in [256, 65_536] {
        assert_eq!(exact("P(x) | Q(x)", n), power(3, n));
        assert_eq!(
            exact("LEQ(x,x)", n).numer(),
            &(1..=n).map(BigInt::from).tree_reduce(|a, b| a * b).unwrap()
        );
        assert_eq!(exact("P(x) & P(y) -> x = y", n), power(n + 1, 1));
        assert_eq!(exact("E(x,y) | ~E(x,y)\n|E| = 1", n), power(n, 2));
        assert_eq!(exact("E(x,y) | ~E(x,y)\n|E| > 0\nweight E = 1, 0", n), power(1, 1));
    }
    assert_eq!(exact("forall x: exists=1 y: f(x,y)", 256), power(256, 256));
    assert_eq!(exact("~E(x,x)\naxiom tree(E)", 256), power(256, 254));
    assert_eq!(exact("~P(x)", 1_000_000_000), power(1, 1));
}

#[test]
fn a_soft_formula_of_weight_zero_leaves_the_count_exact() {
    let text = "0 E(x,y) & P(x) -> P(y)";
    assert_eq!(exact(text, 5).to_string(), "1073741824");
    assert_eq!(grounded(&testing::problem(text), 5).fraction().as_deref(), Some("1073741824"));
}

#[test]
fn real_weights_may_cancel_to_exactly_zero() {
    let problem =
        testing::problem("1.5 E(x,y) & P(x)\nforall x: exists y: E(x,y) & P(y)\nexists x: forall y: ~E(x,y)");
    assert!(lifted(&problem, 30, Purpose::default()).unwrap()[0].is_zero());
}
