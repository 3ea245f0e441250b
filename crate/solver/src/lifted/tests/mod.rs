mod cases;
mod meaning;
mod recursions;
mod structures;

pub use cases::Dice;
use itertools::{Itertools, iproduct};
use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_pcg::Pcg64;
use rayon::prelude::*;

use super::methods::{AnyMethod, METHODS};
use super::{Compilation, Lifted, Restriction};
use crate::candidate::{Attempt, Axis, Failure, Goal, Task};
use crate::control::Control;
use crate::error::ErrorKind;
use crate::logic::Problem;
use crate::number::Value;
use crate::options::Engine;
use crate::plan::Plan;
use crate::testing::{self, Feature, Generator, compares};

const ANY: Restriction = only(None, true, true);

const fn only(method: Option<&'static str>, independent_sets: bool, cliques: bool) -> Restriction {
    Restriction { method, no_independent_sets: !independent_sets, no_cliques: !cliques }
}

/// With its methods chosen, and their estimate.
fn planned(
    problem: &Problem,
    n: usize,
    axes: &[Axis],
    restriction: Restriction,
) -> Attempt<(Lifted<'static>, f64)> {
    let control = Control::unlimited();
    let mut lifted = Lifted::new(problem, &[n], axes, true, &control)?;
    lifted.restriction = restriction;
    let seconds = lifted.estimate(&control)?.seconds;
    Ok((lifted, seconds))
}

fn compiled(problem: &Problem, n: usize, restriction: Restriction) -> Option<Lifted<'static>> {
    match planned(problem, n, &[], restriction) {
        Err(Failure::Error(error)) if error.kind != ErrorKind::Limit => panic!("{error}"),
        outcome => outcome.ok().map(|(lifted, _)| lifted),
    }
}

fn terms(lifted: &mut Lifted, sizes: impl IntoIterator<Item = usize>) -> Vec<Value> {
    lifted.count(&sizes.into_iter().map(|n| vec![n]).collect_vec(), &Control::unlimited()).unwrap()
}

fn lifted(problem: &Problem, n: usize, restriction: Restriction) -> Option<Vec<Value>> {
    compiled(problem, n, restriction).map(|mut lifted| terms(&mut lifted, [n]))
}

fn methods<'a>(lifted: &'a Lifted) -> impl Iterator<Item = &'a AnyMethod> {
    lifted.parts.iter().flat_map(|part| &part.branches).map(|branch| &branch.summation().method)
}

fn exact(source: &str, n: usize) -> BigRational {
    let Value::Exact(value) = lifted(&testing::problem(source), n, ANY).expect(source).remove(0) else {
        panic!("{source}")
    };
    value
}

/// The values at `n`, if they are expected to be quick enough for a test.
fn quickly(problem: &Problem, n: usize, axes: &[Axis], restriction: Restriction) -> Option<Vec<Value>> {
    let (mut lifted, _) =
        planned(problem, n, axes, restriction).ok().filter(|&(_, seconds)| seconds < 0.01)?;
    Some(terms(&mut lifted, [n]))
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
    let check = |seed: u64| {
        let mut generator = Generator::new(seed, &Feature::ALL);
        let (text, problem) = generator.problem();
        let n = generator.sizes(&problem, 12)[0];
        let expected = testing::count(&problem, &[n]);
        let mut values = vec![("ground", grounded(&problem, n))];
        for (name, restriction) in
            METHODS.iter().map(|&(name, _)| (name, only(Some(name), true, true))).chain([("any", ANY)])
        {
            values.extend(lifted(&problem, n, restriction).map(|mut values| (name, values.remove(0))));
        }
        for (name, value) in &values {
            let (found, wanted) = (value.decimal(), expected.approximate());
            assert!(expected.matches(value), "seed {seed}, n = {n}\n{text}\n{name}: {found} is not {wanted}");
        }
        values.into_iter().map(|(name, _)| name).collect_vec()
    };
    let compared = seeds.clone().into_par_iter().flat_map(check).collect::<Vec<_>>().into_iter().counts();
    println!("{compared:?}");
    for (name, share) in [("any", 0.8), ("fast", 0.4), ("rows", 0.1), ("recursion", 0.8)] {
        assert!(compared[name] as f64 >= share * seeds.end as f64, "{compared:?}");
    }
}

#[test]
fn the_engines_agree_beyond_enumeration() {
    compares(2 * 17 * 17, 0.6, |seed| {
        let ((text, problem), n) =
            (Generator::new(seed + (1 << 40), &Feature::ALL).problem(), 4 + seed as usize % 2);
        let (task, control) =
            (Task { problem: &problem, sizes: &[n], goal: Goal::Count }, Control::unlimited());
        let is_small = Plan::new(task, Engine::Ground, &control)
            .unwrap()
            .summary()
            .is_ok_and(|plan| plan.seconds < 0.02);
        let values = is_small.then(|| quickly(&problem, n, &[], ANY)).flatten();
        values
            .inspect(|values| assert!(same(&values[0], &grounded(&problem, n)), "n = {n}\n{text}"))
            .is_some()
    });
}

#[test]
fn no_method_or_optimisation_changes_a_count() {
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
    compares(600, 0.6, |seed| {
        let (text, problem) = Generator::new(seed, &features).problem();
        let n = 5 + seed as usize % 9;
        let fast =
            iproduct!([true, false], [true, false]).map(|(sets, cliques)| only(Some("fast"), sets, cliques));
        let restrictions = fast.chain(METHODS[1..].iter().map(|&(name, _)| only(Some(name), true, true)));
        let values =
            restrictions.filter_map(|restriction| quickly(&problem, n, &[], restriction)).collect_vec();
        assert!(values.iter().all(|other| same(&values[0][0], &other[0])), "seed {seed}, n = {n}\n{text}");
        values.len() > 1
    });
}

const PLAIN_SUM: Restriction = only(Some("fast"), false, false);

#[test]
fn families_of_i2_match_the_enumerator_and_the_plain_sum() {
    compares(100, 0.1, |seed| {
        let random = &mut Pcg64::seed_from_u64(seed);
        let mut literal = || *["P", "Q", "R", "~P", "~Q"].choose(random).unwrap();
        let mut rule = |edge| format!("{edge}(x,y) -> {}(x) & {}(y)", literal(), literal());
        let text = format!("{}\n{}\nP(x) | Q(x) | R(x)\nweight Q = 2, -1/3", rule("A"), rule("B"));
        let problem = testing::problem(&text);
        let mut fast = compiled(&problem, 24, only(Some("fast"), true, true)).unwrap();
        let values = terms(&mut fast, [2, 7]);
        assert!(testing::count(&problem, &[2]).matches(&values[0]), "{text}");
        assert!(same(&values[1], &lifted(&problem, 7, PLAIN_SUM).unwrap()[0]), "{text}");
        methods(&fast).any(|method| {
            matches!(method, AnyMethod::FastWfomc(fast) if fast.layout.blocks[0].i2.iter().any(|family| family.len() > 1))
        })
    });
}

/// The count, if some plain sum can be made to meet in the middle.
fn met_in_the_middle(problem: &Problem, n: usize, restriction: Restriction) -> Option<Value> {
    let (mut lifted, mut has_met) = (compiled(problem, n, restriction)?, false);
    for branch in lifted.parts.iter_mut().flat_map(|part| &mut part.branches) {
        let altered = branch.methods.run(&Control::unlimited(), |(_, built), _| {
            if let AnyMethod::FastWfomc(fast) = &mut built.as_mut().unwrap().method {
                fast.layout.meets_in_the_middle = fast.layout.can_meet_in_the_middle();
                has_met |= fast.layout.meets_in_the_middle;
            }
            Ok(())
        });
        altered.unwrap();
    }
    has_met.then(|| terms(&mut lifted, [n]).remove(0))
}

#[test]
fn meeting_in_the_middle_matches_the_enumerator_and_the_plain_sum() {
    use Feature::*;
    let cliques_only = only(Some("fast"), false, true);
    compares(400, 0.2, |seed| {
        let mut generator = Generator::new(seed, &[Existential, NegativeWeights, Soft, Nullary, Equality]);
        let (text, problem) = generator.problem();
        let (small, large) = (generator.sizes(&problem, 10)[0], 6 + seed as usize % 9);
        let Some(value) = met_in_the_middle(&problem, small, cliques_only) else { return false };
        assert!(testing::count(&problem, &[small]).matches(&value), "seed {seed}\n{text}");
        let Some(plain) = quickly(&problem, large, &[], cliques_only) else { return false };
        let met = met_in_the_middle(&problem, large, cliques_only);
        met.inspect(|value| assert!(same(value, &plain[0]), "seed {seed}\n{text}")).is_some()
    });
}

#[test]
fn many_points_meet_in_the_middle() {
    let text = "~A(x,x) & ~B(x,x)\nB(x,y) -> B(y,x) & ~A(x,y)\nforall x: exists y: A(x,y)
                forall x: exists y: A(y,x)\nforall x: exists y: B(x,y)";
    let problem = testing::problem(text);
    assert!(same(
        &met_in_the_middle(&problem, 10, PLAIN_SUM).unwrap(),
        &lifted(&problem, 10, PLAIN_SUM).unwrap()[0]
    ));
}

#[test]
fn an_idle_quantifier_only_asks_whether_its_domain_is_empty() {
    let quantifiers = ["forall", "exists", "exists=1", "exists<=1", "exists>=2", "exists 0 mod 2"];
    for (outer, inner, body) in iproduct!(quantifiers, quantifiers, ["E(x,y)", "P(x)", "N"]) {
        let text = format!("forall x, y: Q(y) <-> {outer} u: {inner} v: {body}");
        let problem = testing::problem(&text);
        for n in 0..3 {
            assert!(
                testing::count(&problem, &[n]).matches(&lifted(&problem, n, ANY).unwrap()[0]),
                "n = {n}\n{text}"
            );
        }
    }
    let idle = (0..100).map(|i| format!("z{i}")).join(", ");
    assert_eq!(exact(&format!("forall x, y: exists {idle}: E(x,y)"), 3).to_string(), "1");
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
            let counted = lifted(&problem, 2, ANY).unwrap();
            assert!(same(&counted[0], &grounded(&problem, 2)), "{text}");
        }
    }
}

#[test]
fn a_sequence_has_the_terms_of_single_counts() {
    compares(400, 0.7, |seed| {
        let (text, problem) = Generator::new(seed, &Feature::ALL).problem();
        let Some((mut shared, _)) =
            planned(&problem, 6, &[], ANY).ok().filter(|&(_, seconds)| seconds < 0.01)
        else {
            return false;
        };
        for chunk in [2..=4, 5..=6] {
            if !shared.serves(&[vec![*chunk.start()]]) {
                continue;
            }
            for (n, term) in chunk.clone().zip(terms(&mut shared, chunk)) {
                // Beside an axiom, whether a counter lifts can depend on n.
                let single = lifted(&problem, n, ANY)
                    .map_or_else(|| grounded(&problem, n), |mut values| values.remove(0));
                assert!(same(&term, &single), "seed {seed}, n = {n}\n{text}");
            }
        }
        true
    });
}

#[test]
fn laws_hold_beyond_enumeration() {
    let features = Feature::ALL
        .into_iter()
        .filter(|f| !matches!(f, Feature::Soft | Feature::ThreeVariables))
        .collect_vec();
    compares(400, 0.6, |seed| {
        let mut generator = Generator::new(seed, &features);
        let (text, q) = (generator.problem().0, generator.sentence(false));
        let renamed = text.lines().rev().join("\n").replace("P(", "Renamed(").replace("|P|", "|Renamed|");
        let renamed = renamed.replace(" P\n", " Renamed\n").replace(" P =", " Renamed =");
        let total = |text: &str, axes: &[Axis]| {
            let values = quickly(&testing::problem(text), 7, axes, ANY)?;
            Some(
                values
                    .iter()
                    .map(|bar| bar.fraction().unwrap().parse::<BigRational>().unwrap())
                    .sum::<BigRational>(),
            )
        };
        let texts = [text.clone(), format!("{text}\n{q}"), format!("{text}\n~({q})"), renamed];
        let [Some(whole), Some(with), Some(without), Some(renamed)] = texts.map(|text| total(&text, &[]))
        else {
            return false;
        };
        assert_eq!(whole, with + without, "seed {seed}\n{text}\n{q}");
        assert_eq!(whole, renamed, "seed {seed}\n{text}");
        total(&text, &[Axis::Predicate(0)])
            .inspect(|bars| assert_eq!(&whole, bars, "seed {seed}\n{text}"))
            .is_some()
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
        (0..k).fold(BigInt::from(1), |ways, taken| ways * n.saturating_sub(taken) / (taken + 1))
    };
    // Graphs with no isolated node and so many edges, by inclusion and exclusion.
    let graphs = |n: usize, edges: usize| {
        let term = |k: usize| {
            choose(n, k)
                * choose(super::combinatorics::pairs(n - k) as usize, edges)
                * (1 - 2 * (k as i32 % 2))
        };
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
    assert!(lifted(&problem, 30, ANY).unwrap()[0].is_zero());
}
