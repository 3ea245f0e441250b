//! The counter and order recursions: symmetries, threads, and numbers too large for a term.

use num_integer::binomial;
use rand::RngExt;

use super::*;

const RECURSION: Restriction = only(Some("recursion"), true, true);

fn is_symmetric(lifted: &Lifted) -> bool {
    methods(lifted).any(|method| match method {
        AnyMethod::Recursion(recursion) => {
            recursion.states.trellis.as_ref().is_some_and(|trellis| trellis.is_symmetric)
        }
        _ => false,
    })
}

/// Two counters, or two colours, that can change places unless a last line tells them apart.
fn nearly_symmetric(seed: u64) -> String {
    let random = &mut Pcg64::seed_from_u64(seed);
    let quantifiers = ["exists=1", "exists=2", "exists<=1", "exists<=2", "exists>=2", "exists!=1"];
    let [first, other] = [(); 2].map(|()| *quantifiers.choose(random).unwrap());
    let second = if random.random_ratio(3, 4) { first } else { other };
    let body = match seed % 4 {
        0 => format!("forall x: {first} y: E(x,y)\nforall x: {second} y: E(y,x)"),
        1 => format!("forall x: {first} y: E(x,y)\nE(x,y) -> E(y,x) & (P(x) <-> ~P(y))"),
        2 => format!(
            "forall x: {first} y: E(x,y) & P(y)\nforall x: {second} y: E(x,y) & ~P(y)\nE(x,y) -> E(y,x)"
        ),
        _ => format!("forall x: {first} y: E(x,y)\nforall x: {second} y: E(y,x)\nE(x,y) -> (P(x) <-> P(y))"),
    };
    let tails = [
        "",
        "weight E = 2, -3",
        "P(x) | ~P(x)\nweight P = 5, 1/2",
        "|E| <= 4",
        "0.5 E(x,y) & P(x)",
        "E(x,y) & P(x) -> E(y,x)",
    ];
    format!("~E(x,x)\n{body}\n{}", tails.choose(random).unwrap())
}

#[test]
fn exchanging_counters_or_colours_changes_no_count() {
    let check = |&seed: &u64| {
        let (text, control) = (nearly_symmetric(seed), Control::unlimited());
        let problem = testing::problem(&text);
        let small = lifted(&problem, 3, RECURSION).unwrap();
        assert!(testing::count(&problem, &[3]).matches(&small[0]), "{text}");
        let mut five = compiled(&problem, 5, RECURSION).unwrap();
        assert!(same(&five.count(&[vec![5]], &control).unwrap()[0], &grounded(&problem, 5)), "{text}");
        is_symmetric(&five)
    };
    assert!(testing::seeds(80).into_par_iter().filter(check).count() > 40);
}

/// Colours beside an order. They can change places unless a rule, a weight or a fact tells them apart.
fn ordered_colours(seed: u64, orders: &[&'static str], tails: &[&'static str]) -> String {
    let random = &mut Pcg64::seed_from_u64(seed);
    let mut any = |choices: &[&'static str]| *choices.choose(random).unwrap();
    let (order, same) = (any(orders), "(R(x) & R(y) | G(x) & G(y) | B(x) & B(y))");
    let rule = any(&["~SAME", "SAME | ~E(x,y)", "~SAME | E(x,y)"]).replace("SAME", same);
    let fourth = any(&["Y(x) & Y(y)", "Y(x) & ~Y(y)", "R(x) & Y(y)", "R(x) & G(y)"]);
    let edges = any(&["E(x,y) -> ~SAME", "E(x,y) -> SAME", "E(x,y) -> LEQ(x,y)"]).replace("SAME", same);
    let habit = any(&["", "", "E(x,y) & S(x) & LEQ(x,y) -> S(y)", "E(x,y) & S(x) -> ~Y(y)"]);
    let (only_one, tail) = (format!("ExactlyOne[R, G, B, Y]\n~E(x,x)\n{habit}"), any(tails));
    format!("V = 4\n{only_one}\n{edges}\n{order}(x,y) & x != y -> ({rule}) & ({fourth} -> E(x,y))\n{tail}")
}

/// Checks the counts at three sizes in one go, and gives the engine that found them.
fn checked(text: &str, restriction: Restriction) -> Lifted<'static> {
    let (problem, control) = (testing::problem(text), Control::unlimited());
    let mut lifted = compiled(&problem, 4, restriction).unwrap();
    let terms = lifted.count(&[2, 3, 4].map(|n| vec![n]), &control).unwrap();
    assert!(testing::count(&problem, &[2]).matches(&terms[0]), "{text}");
    assert!(same(&terms[1], &grounded(&problem, 3)) && same(&terms[2], &grounded(&problem, 4)), "{text}");
    lifted
}

#[test]
fn exchanging_colours_beside_an_order_changes_no_count() {
    let tails = [
        "",
        "weight R = 3, 1",
        "|G| <= 1",
        "R(V0)",
        "Y(V0), ~Y(V1)",
        "forall x: exists<=1 y: E(x,y)",
        "forall x: exists<=1 y: E(x,y)\nforall x: exists<=1 y: E(y,x)",
    ];
    let check = |&seed: &u64| {
        let text = ordered_colours(seed, &["LEQ", "PRED", "PRED2", "CIRCULAR_PRED"], &tails);
        is_symmetric(&checked(&text, RECURSION))
    };
    assert!(testing::seeds(100).into_par_iter().filter(check).count() > 40);
}

/// Four colours, each with its smokers and its non-smokers.
fn coloured_smokers(rules: &str, n: usize) -> Lifted<'static> {
    let colouring =
        "ExactlyOne[R, G, B, Y]\nE(x,y) -> ~(R(x) & R(y) | G(x) & G(y) | B(x) & B(y) | Y(x) & Y(y))";
    let problem = testing::problem(&format!("{colouring}\n{rules}"));
    compiled(&problem, n, ANY).unwrap()
}

#[test]
fn colours_of_several_cells_change_places_as_wholes() {
    let mut lifted = coloured_smokers("E(x,y) -> E(y,x)\nE(x,y) & LEQ(x,y) & S(x) -> S(y)", 20);
    assert_eq!(methods(&lifted).next().unwrap().get().graph().involutions(|_| ()).len(), 3);
    // By the Python WFOMC.
    let expected = "43917122980576049177938160762955061670449086267032158256462620668177285120000";
    assert_eq!(lifted.count(&[vec![20]], &Control::unlimited()).unwrap()[0].fraction().unwrap(), expected);
    assert!(is_symmetric(&lifted));
}

#[test]
fn rows_are_kept_where_small_trials_flatter_a_symmetric_recursion() {
    let mut lifted = coloured_smokers("E(x,y) & S(x) -> S(y)\nforall x: exists=2 y: E(x,y)", 12);
    terms(&mut lifted, [12]);
    assert!(matches!(methods(&lifted).next(), Some(AnyMethod::Rows(_))));
}

#[test]
fn collapsing_cliques_beside_an_order_changes_no_count() {
    let tails =
        ["", "weight R = 3, -1/2", "|G| <= 1", "|E| = 3", "0.5 E(x,y) & Y(y)", "Y(x) -> exists y: E(x,y)"];
    let check = |seed: u64| {
        let text = ordered_colours(seed, &["LEQ"], &tails);
        let problem = testing::problem(&text);
        let [fast, plain] = [ANY, RECURSION].map(|restriction| lifted(&problem, 9, restriction));
        assert!(same(&fast.unwrap()[0], &plain.unwrap()[0]), "{text}");
        match methods(&checked(&text, ANY)).next().unwrap() {
            AnyMethod::Incremental(chain) if chain.has_cliques() => "cliques",
            AnyMethod::FastWfomc(_) => "undirected",
            _ => "other",
        }
    };
    let methods = testing::seeds(100).into_par_iter().map(check).collect::<Vec<_>>().into_iter().counts();
    assert!(methods["cliques"] > 20 && methods["undirected"] > 5, "{methods:?}");
}

#[test]
fn the_number_of_threads_changes_no_digit() {
    let pools =
        [1, 3, 16].map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    for seed in testing::seeds(24) {
        let problem = testing::problem(&nearly_symmetric(seed));
        let count = || lifted(&problem, 7, RECURSION).unwrap().remove(0);
        let values = pools.iter().map(|pool| pool.install(count));
        assert!(values.map(|value| (value.fraction(), value.decimal())).all_equal(), "seed {seed}");
    }
}

#[test]
fn orders_with_counters_and_evidence_match_the_ground_engine_all_along_a_sequence() {
    testing::seeds(60).into_par_iter().for_each(|seed| {
        let random = &mut Pcg64::seed_from_u64(seed);
        let mut any = |choices: &[&'static str]| *choices.choose(random).unwrap();
        let order = any(&["LEQ", "PRED", "PRED2", "CIRCULAR_PRED"]);
        let rule = any(&["E(x,y)", "~E(x,y) | P(y)", "P(y) | E(x,y)"]);
        let counter = any(&["exists", "exists=1", "exists=2", "exists<=1", "exists 1 mod 3"]);
        let tail = any(&["", "weight E = 2, -3", "|P| <= 2", "P(V0)", "P(V0), ~P(V1)"]);
        let text = format!(
            "V = 5\nE(x,y) -> E(y,x)\n{order}(x,y) & P(x) -> {rule}\nforall x: {counter} y: E(x,y)\n{tail}"
        );
        let (problem, control) = (testing::problem(&text), Control::unlimited());
        let mut shared = compiled(&problem, 5, RECURSION).unwrap();
        let terms = shared.count(&[2, 3, 5].map(|n| vec![n]), &control).unwrap();
        assert!(testing::count(&problem, &[2]).matches(&terms[0]), "{text}");
        assert!(same(&terms[1], &grounded(&problem, 3)) && same(&terms[2], &grounded(&problem, 5)), "{text}");
    });
}

#[test]
fn a_choice_of_witnesses_may_exceed_a_word() {
    for (n, k) in [(36, 16), (37, 17), (45, 12), (70, 35)] {
        let problem = testing::problem(&format!("forall x: P(x) -> exists={k} y: f(x,y) & ~P(y)"));
        let choose = |n: u32, k: u32| binomial(BigInt::from(n), BigInt::from(k));
        let with = |p: u32| (choose(n, p) * choose(n - p, k).pow(p)) << (n * n - p * (n - p));
        let (expected, n) = ((0..=n).map(with).sum::<BigInt>(), n as usize);
        assert_eq!(lifted(&problem, n, RECURSION).unwrap()[0].fraction(), Some(expected.to_string()));
    }
}

#[test]
fn dense_regular_graphs_are_as_many_as_their_complements() {
    let regular = |k: usize| exact(&format!("~E(x,x)\nE(x,y) -> E(y,x)\nforall x: exists={k} y: E(x,y)"), 30);
    (0..=3).for_each(|k| assert_eq!(regular(k), regular(29 - k)));
}

#[test]
fn a_cardinality_that_cannot_be_met_takes_no_states() {
    let text = "forall x: P(x) -> exists=9 y: E(x,y)\nforall x: exists=9 y: E(y,x)\n|P| > 2n";
    assert_eq!(exact(text, 60), BigRational::default());
}
