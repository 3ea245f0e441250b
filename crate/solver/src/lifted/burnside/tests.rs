use itertools::Itertools;
use num_bigint::BigUint;

use super::burnside;
use crate::candidate::{Attempt, Failure, Goal, Method, Solver, Task};
use crate::control::Control;
use crate::exact;
use crate::lifted::tests::Dice;
use crate::logic::{Problem, Sentence};
use crate::number::Value;
use crate::testing::{self, Feature, Generator, compares};

/// With more ground atoms, Burnside's lemma on the grounding stands in for the definition.
const ENUMERATED_ATOMS: u32 = 13;

fn unlabelled(text: &str) -> Problem {
    testing::problem(&if text.contains("up to") { text.into() } else { format!("{text}\nup to isomorphism") })
}

/// The answer of `method`; nothing if it does not apply, or is slow.
fn ask<T>(
    method: Method,
    task: Task,
    ask: impl FnOnce(&mut dyn Solver, &Control) -> Attempt<T>,
) -> Option<T> {
    let control = Control::unlimited().within(1.0);
    let mut solver = method(task, &control)?;
    match solver.estimate(&control.within(0.05)).and_then(|_| ask(&mut *solver, &control)) {
        Err(Failure::Error(error)) => panic!("{error}"),
        answer => answer.ok(),
    }
}

fn counted(method: Method, problem: &Problem, runs: &[Vec<usize>]) -> Option<Vec<Value>> {
    let task = Task { problem, sizes: runs.last()?, goal: Goal::Count };
    ask(method, task, |solver, control| solver.count(runs, control))
}

/// Whether there was anything to hold `value` against.
fn check(problem: &Problem, sizes: &[usize], value: &Value, text: &str) -> bool {
    let atoms: BigUint = problem.predicates.iter().map(|predicate| predicate.atoms(sizes)).sum();
    let is_right = if atoms <= ENUMERATED_ATOMS.into() {
        testing::count_classes(problem, sizes).matches(value)
    } else {
        let Some(grounded) = counted(exact::solver, problem, &[sizes.to_vec()]) else { return false };
        let digits = |value: &Value| format!("{:.9e}", value.decimal().parse::<f64>().unwrap());
        value.fraction() == grounded[0].fraction() && digits(value) == digits(&grounded[0])
    };
    assert!(is_right, "{} is wrong at {sizes:?}\n{text}", value.decimal());
    true
}

/// Whether `text` lifts and was compared, for each size of the first sort up to `last`.
fn lifts(text: &str, last: usize) -> bool {
    let problem = unlabelled(text);
    let runs = (0..=last).filter_map(|n| problem.sizes(Some(n)).ok()).collect_vec();
    let Some(values) = counted(burnside, &problem, &runs) else { return false };
    runs.iter().zip_eq(&values).all(|(sizes, value)| check(&problem, sizes, value, text))
}

#[test]
fn generated_sentences_have_the_classes_of_the_definition() {
    use Feature::*;
    let is_lifted = |feature: &Feature| !matches!(feature, Order | Predecessor | Ternary | ThreeVariables);
    let features = Feature::ALL.into_iter().filter(is_lifted).collect_vec();
    compares(170, 0.9, |seed| {
        lifts(&Generator::new(seed, &features).unlabelled_problem().0, 3 + seed as usize % 2)
    });
}

const GRAPHS: [&str; 18] = [
    "",
    "axiom graph(E)",
    "axiom forest(E)",
    "axiom tree(E)",
    "axiom connected(E)",
    "axiom acyclic(E)",
    "axiom strongly_connected(E)",
    "axiom equivalence(E)",
    "x != y -> (E(x,y) xor E(y,x))\naxiom strongly_connected(E)",
    "forall x: exists=1 y: E(x,y)",
    "forall x: exists=1 y: E(x,y)\nforall y: exists=1 x: E(x,y)",
    "forall x: exists=1 y: E(x,y)\naxiom strongly_connected(E)",
    "forall x: exists=1 y: E(y,x)\naxiom strongly_connected(E)",
    "axiom acyclic(E)\nforall x: exists<=1 y: E(x,y)",
    "axiom graph(E)\nforall x: exists=2 y: E(x,y)",
    "axiom tree(E)\nroot: V\nP(root)",
    "axiom tree(E)\nroot: V\nexists<=1 y: E(root,y) & P(y)",
    "axiom forest(E)\nroot: V\n(exists y: ~E(y,root) & P(y)) -> exists=2 y: E(root,y)",
];

const BESIDE_A_GRAPH: [&str; 22] = [
    "E(x,y) & P(x) -> P(y)",
    "E(x,y) -> (P(x) xor P(y))",
    "P(x) & P(y) -> E(x,y) | x = y",
    "forall x: exists y: E(x,y) & P(y)",
    "forall x: exists y: ~E(x,y) & x != y",
    "forall x: exists<=2 y: E(x,y)",
    "P(x) <-> exists>=2 y: E(x,y)",
    "P(x) -> exists 1 mod 2 y: E(x,y)",
    "forall x: exists 0 mod 2 y: ~E(x,y)",
    "P(x) | exists 1 mod 3 y: E(y,x)",
    "weight E = 2, -1/3",
    "weight P = -1, 2",
    "0.5 E(x,y) & P(x)",
    "F(x,y) -> F(y,x) & x != y & (P(x) | E(x,y))",
    "F(x,y) -> E(x,y) & ~F(y,x)",
    "P(V0)",
    "~E(V0,V1)",
    "|P| = 2",
    "|E| mod 4 < 2",
    "|E| >= n + |P|",
    "components(E) = 2",
    "components(E) + |P| <= 3",
];

fn graph(dice: &mut Dice) -> String {
    format!("V = 4\nE subset V, V\nP subset V\n{}\n{}", dice.pick(&GRAPHS), dice.some(3, &BESIDE_A_GRAPH))
}

#[test]
fn axioms_hold_beside_counters_weights_and_components() {
    compares(160, 0.9, |seed| lifts(&graph(&mut Dice::new(seed)), if seed % 4 == 0 { 5 } else { 4 }));
}

#[test]
fn each_sort_has_its_cycle_type() {
    let lines = [
        "G(a,b) & P(a) -> Q(b)",
        "forall a: exists=1 b: G(a,b)",
        "forall b: exists a: G(a,b) & P(a)",
        "forall b: exists<=2 a: G(a,b)",
        "Q(b) <-> exists 1 mod 2 a: G(a,b)",
        "P(A1)",
        "G(A0,B1)",
        "|G| <= 4",
        "weight G = -1/2, 3",
        "E subset A, A\naxiom equivalence(E)\nG(a,b) -> E(a,a)",
        "D subset B, B\ncomponents(D) = 2",
        "f: A -> B\nf(a) != f(c) | (P(a) <-> P(c))",
    ];
    compares(80, 0.8, |seed| {
        let dice = &mut Dice::new(seed);
        let sorts = dice.pick(&["A = 4\nB = 3", "B = 4\nA = 2", "A = 4\nB = {B0, B1}"]);
        let (lines, renamed) = (dice.some(3, &lines), dice.pick(&["", "", " of A", " of B"]));
        lifts(
            &format!("{sorts}\nP subset A\nQ subset B\nG subset A, B\n{lines}\nup to isomorphism{renamed}"),
            4,
        )
    });
}

#[test]
fn rows_distributions_and_probabilities_agree_with_counts() {
    compares(30, 0.9, |seed| {
        let dice = &mut Dice::new(seed);
        let (text, ks) = (graph(dice), [0, 1, 2, 3, 4, 5]);
        let with = |line: &str| unlabelled(&format!("{text}\n{line}"));
        let count = |line: &str| Some(counted(burnside, &with(line), &[vec![5]])?.remove(0));
        let Some(counts) = ks.iter().map(|k| count(&format!("|P| = {k}"))).collect::<Option<Vec<_>>>() else {
            return false;
        };
        let float = |value: &Value| value.decimal().parse::<f64>().unwrap();
        let assert_close = |ball, expected: f64| {
            assert!((float(&Value::Real(ball)) - expected).abs() <= 1e-9 * expected.abs(), "{text}");
        };
        let (open, problem) = (with("|P| = k"), with(""));
        let task = Task { problem: &open, sizes: &[5], goal: Goal::Row(&ks) };
        let row = ask(burnside, task, |solver, control| solver.row(control)).unwrap();
        assert_eq!(
            row.iter().map(Value::fraction).collect_vec(),
            counts.iter().map(Value::fraction).collect_vec(),
            "{text}"
        );

        let red = problem.predicates.iter().position(|predicate| predicate.name == "P").unwrap();
        let task = Task { problem: &problem, goal: Goal::Distribution(red), ..task };
        let bars = ask(burnside, task, |solver, control| solver.distribution(control)).unwrap();
        bars.into_iter().zip_eq(&counts).for_each(|(bar, count)| assert_close(bar, float(count)));

        let problem = with("query forall x: ~P(x)");
        let queries = [Sentence { formula: problem.queries[0].formula.clone(), span: None }];
        let task = Task { problem: &problem, goal: Goal::Probabilities(&queries), ..task };
        let total = count("").unwrap();
        match ask(burnside, task, |solver, control| solver.probabilities(control)).unwrap() {
            Some(mut shares) => assert_close(shares.remove(0), float(&counts[0]) / float(&total)),
            None => assert!(total.is_zero(), "{text}"),
        }
        true
    });
}

#[test]
fn known_sequences_have_their_terms() {
    let known = [
        ("A000088", "axiom graph(E)", 12, "165091172592"),
        ("A001349", "axiom connected(E)", 12, "164059830476"),
        ("A000055", "axiom tree(E)", 30, "14830871802"),
        ("A000081", "axiom tree(E)\nroot: V", 20, "12826228"),
        ("A005195", "axiom forest(E)", 10, "329"),
        ("A000602", "axiom tree(E)\nforall x: exists<=4 y: E(x,y)", 20, "366319"),
        (
            "A001190",
            "axiom tree(E)\nroot: V\nexists<=2 y: E(root,y)\nforall x: exists<=3 y: E(x,y)",
            14,
            "4850",
        ),
        ("A000014", "axiom tree(E)\nforall x: exists!=2 y: E(x,y)", 10, "10"),
        ("A001372", "f: V -> V", 12, "57903"),
        ("A002861", "f: V -> V\ncomponents(f) = 1", 10, "2311"),
        ("A000041", "axiom bijective(f)", 18, "385"),
        ("A000009", "axiom equivalence(R)\nforall x: exists 1 mod 2 y: R(x,y)", 20, "64"),
        ("A005638", "axiom graph(E)\nforall x: exists=3 y: E(x,y)", 16, "4207"),
        ("A002851", "axiom connected(E)\nforall x: exists=3 y: E(x,y)", 16, "4060"),
        ("A003049", "axiom connected(E)\nforall x: exists 0 mod 2 y: E(x,y)", 10, "31026"),
        ("A003087", "axiom acyclic(E)", 9, "3424938010"),
        ("A035512", "~E(x,x)\naxiom strongly_connected(E)", 8, "1580348371788"),
        ("A051337", "~E(x,x)\nx != y -> (E(x,y) xor E(y,x))\naxiom strongly_connected(E)", 8, "6008"),
        ("A000031", "forall x: exists=1 y: E(x,y)\naxiom strongly_connected(E)\nBlack subset V", 12, "352"),
    ];
    for (name, text, n, expected) in known {
        let values = counted(burnside, &unlabelled(text), &[vec![n]]).expect(name);
        assert_eq!(values[0].fraction().unwrap(), expected, "{name}");
    }
}

/// A predicate that marks the pairs of black nodes without an edge changes no count, but keeps trees from being
/// grown, and a second choice for each such pair keeps the lengths of the cycles apart.
#[test]
fn the_recurrences_agree_at_larger_sizes() {
    let lines = [
        "weight E = 2, 3",
        "P(x) <-> exists=1 y: E(x,y)",
        "E(x,y) -> P(x) | P(y)",
        "P(x) | exists 0 mod 2 y: E(x,y)",
        "components(E) <= 2",
        "~P(V0)",
    ];
    compares(16, 0.9, |seed| {
        let dice = &mut Dice::new(seed);
        let text = format!(
            "V = 8\nP subset V\naxiom {}(E)\n{}",
            dice.pick(&["tree", "forest", "connected"]),
            dice.some(2, &lines)
        );
        let count = |more: &str| {
            Some(counted(burnside, &unlabelled(&format!("{text}\n{more}")), &[vec![8]])?[0].fraction())
        };
        let marked = "F(x,y) <-> P(x) & P(y) & ~E(x,y)\n|F| >= 0";
        let chosen = "F(x,y) -> x != y & ~E(x,y)\n|F| = 0";
        let Some(counts) = ["", marked, chosen].map(count).into_iter().collect::<Option<Vec<_>>>() else {
            return false;
        };
        assert!(counts.iter().all_equal(), "{counts:?}\n{text}");
        true
    });
}

#[test]
fn what_has_no_method_is_an_obstacle() {
    let refused = [
        ("E(x,y) & E(y,z) -> E(x,z)", "three elements at once"),
        ("T(x,y,x) -> T(y,y,x)", "moves triples"),
        ("T(x,y,z) -> T(x,z,y)", "three elements at once"),
        ("LEQ(x,y) -> E(x,y)", "an order"),
        ("axiom acyclic(E)\nforall x: exists<=2 y: E(x,y)", "beside a counting quantifier"),
        ("axiom tree(E)\nforall x: exists=2 y: ~E(x,y)", "along its edges"),
        ("E(x,y) -> P(x)\nhidden P", "hidden"),
    ];
    for (text, reason) in refused {
        let (problem, control) = (unlabelled(text), Control::unlimited());
        let mut solver =
            burnside(Task { problem: &problem, sizes: &[5], goal: Goal::Count }, &control).unwrap();
        let Err(Failure::Obstacle(obstacle)) = solver.estimate(&control) else { panic!("{text}") };
        assert!(obstacle.cause.message.contains(reason), "{}", obstacle.cause.message);
    }
}
