//! Generation against the definition where that can be run, and against the grounding a little further.

use itertools::Itertools;
use num_bigint::BigUint;

use crate::candidate::{Candidate, Failure, Goal, Listed, Method, Task};
use crate::control::Control;
use crate::logic::{Problem, Sentence};
use crate::number::{BigBall, Value};
use crate::testing::theories::{Theories, bits};
use crate::testing::{self, Feature, Generator, Structure, compares};
use crate::theory::{Parameters, lower};
use crate::{Options, exact};

/// The candidate of a `method`, if it applies.
fn ready<'a>(
    method: Method,
    problem: &'a Problem,
    sizes: &'a [usize],
    goal: Goal<'a>,
) -> Option<Candidate<'a>> {
    let control = Control::unlimited();
    let mut solver = method(Task { problem, sizes, goal }, &control)?;
    match solver.estimate(&control) {
        Err(Failure::Obstacle(_)) => None,
        outcome => outcome.map(|_| Some(solver)).unwrap(),
    }
}

fn count(method: Method, problem: &Problem, sizes: &[usize]) -> Option<Value> {
    let mut solver = ready(method, problem, sizes, Goal::Count)?;
    solver.count(&[sizes.to_vec()], &Control::unlimited()).unwrap().pop()
}

fn listed(problem: &Problem, sizes: &[usize]) -> Vec<Listed> {
    let (mut solver, mut models) =
        (ready(super::solver, problem, sizes, Goal::Models(usize::MAX)).unwrap(), Vec::new());
    let keep = &mut |model| {
        models.push(model);
        Ok(true)
    };
    solver.models(keep, &Control::unlimited()).unwrap();
    models
}

/// Checks the count, and the list of classes if there are any. It says whether generation applies.
fn meets_the_definition(text: &str, problem: &Problem, sizes: &[usize]) -> bool {
    let Some(value) = count(super::solver, problem, sizes) else { return false };
    if problem.renaming.is_labelled() {
        assert!(testing::count(problem, sizes).matches(&value), "{value:?} at {sizes:?}\n{text}");
        return true;
    }
    assert!(testing::count_classes(problem, sizes).matches(&value), "{value:?} at {sizes:?}\n{text}");
    let form = |Listed { atoms, size }| {
        let mut structure = Structure::empty(problem, sizes);
        atoms.iter().for_each(|(id, arguments)| structure.set(problem, *id, arguments));
        (testing::least_image(problem, &structure), size)
    };
    let classes = testing::classes(problem, sizes).into_iter();
    let expected = classes.map(|class| (testing::least_image(problem, &class.model), class.size.into()));
    assert!(listed(problem, sizes).into_iter().map(form).sorted().eq(expected.sorted()), "{sizes:?}\n{text}");
    true
}

fn without_orders() -> Vec<Feature> {
    Feature::ALL
        .into_iter()
        .filter(|feature| !matches!(feature, Feature::Order | Feature::Predecessor))
        .collect()
}

#[test]
fn random_problems_meet_the_definition() {
    compares(900, 0.4, |seed| {
        let mut generator = Generator::new(seed / 2, &without_orders());
        let (text, problem) =
            if seed % 2 == 0 { generator.problem() } else { generator.unlabelled_problem() };
        let sizes = generator.sizes(&problem, 13);
        problem.sorts[0].least < sizes[0] && meets_the_definition(&text, &problem, &sizes)
    });
}

#[test]
fn random_theories_meet_the_definition() {
    compares(1296, 0.3, |seed| {
        let text =
            if seed % 2 == 0 { Theories::new(seed / 2) } else { Theories::unlabelled(seed / 2) }.text(false);
        let theory = testing::theory(&text, &Options::default());
        let values = |n| theory.values(Parameters { n: Some(n), k: Some(2) }).ok();
        let Some(values) = (0..=5).rev().filter_map(values).find(|values| bits(&theory, values) <= 11.0)
        else {
            return false;
        };
        let lowered = lower(&theory, &values, &Control::unlimited()).unwrap();
        // The enumerator tries the predicates that lowering defines, too.
        let atoms = lowered
            .problem
            .predicates
            .iter()
            .filter(|p| p.role == crate::logic::Role::Defined && p.order.is_none());
        atoms.map(|p| p.atoms(&lowered.sizes)).sum::<BigUint>() <= 4u8.into()
            && meets_the_definition(&text, &lowered.problem, &lowered.sizes)
    });
}

/// Families that are thin enough to go beyond the enumerator, with their sizes.
const FAMILIES: [(&str, usize); 6] = [
    ("axiom graph(E)", 5),
    ("axiom partial_order(E)", 4),
    ("axiom forest(E)", 5),
    ("axiom equivalence(E)", 5),
    ("forall x: exists<=1 y: E(x,y)", 4),
    ("~E(x,x); forall x != y: E(x,y) xor E(y,x)", 5),
];

fn agree(ours: &[BigBall], theirs: &[BigBall]) -> bool {
    let largest = theirs.iter().map(|ball| ball.to_f64().abs()).fold(0.0, f64::max);
    ours.iter().zip_eq(theirs).all(|(a, b)| (a.to_f64() - b.to_f64()).abs() <= 1e-10 * largest)
}

#[test]
fn every_goal_agrees_with_the_grounding() {
    use Feature::*;
    compares(240, 0.9, |seed| {
        let mut generator =
            Generator::new(seed, &[Existential, Counting, Modular, Equality, Weights, ThreeVariables]);
        let ((family, n), control) = (FAMILIES[seed as usize % 6], &Control::unlimited());
        let (text, plain) = std::iter::repeat_with(|| generator.problem())
            .find(|(_, p)| p.predicates.len() < 3 && p.predicates.iter().all(|p| p.name != "F"))
            .unwrap();
        let (query, kind) = (generator.sentence(false), seed / 6 % 4);
        let row = if kind == 1 { "|{x: exists y: E(x,y) & x != y}| = k" } else { "" };
        let unlabelled = if seed / 24 % 2 == 0 { "up to isomorphism" } else { "" };
        let text = format!("{text}\n{family}\n{row}\nquery {query}\n{unlabelled}");
        let (problem, sizes) = (testing::problem(&text), [n + 1 - plain.predicates.len()]);
        let queries = [Sentence { formula: problem.queries[0].formula.clone(), span: None }];
        let goal =
            [Goal::Count, Goal::Row(&[0, 1, 2, 4]), Goal::Probabilities(&queries), Goal::Distribution(0)]
                [kind as usize];
        let answer = |method: Method| {
            let mut solver = ready(method, &problem, &sizes, goal)?;
            let balls = |values: Vec<Value>| values.iter().map(Value::ball).collect_vec();
            let answer = match goal {
                Goal::Count => solver.count(&[sizes.to_vec()], control).map(balls),
                Goal::Row(_) => solver.row(control).map(balls),
                Goal::Probabilities(_) => solver.probabilities(control).map(Option::unwrap_or_default),
                _ => solver.distribution(control),
            };
            Some(answer.unwrap())
        };
        answer(super::solver)
            .inspect(|ours| assert!(agree(ours, &answer(exact::solver).unwrap()), "{kind}\n{text}"))
            .is_some()
    });
}

#[test]
fn a_level_that_does_not_fit_the_memory_is_not_stored() {
    let (problem, sizes) = (testing::problem("axiom partial_order(R)"), [9]);
    let mut solver = ready(super::solver, &problem, &sizes, Goal::Count).unwrap();
    let count = solver.count(&[sizes.to_vec()], &Control::new(&(), None, Some(1))).unwrap();
    assert_eq!(count[0].fraction().unwrap(), "44511042511"); // A001035
}

/// With the entry of the OEIS that has the number of classes, and that which has the number of labelled models.
#[test]
fn classes_are_those_of_the_oeis_and_their_sizes_add_up() {
    let lattice = "forall x, y: exists j: forall z: R(x,z) & R(y,z) <-> R(j,z); exists b: forall x: R(b,x)";
    let cases = [
        ("axiom partial_order(R)", 7, 2045, 6_129_859u64), // A000112, A001035
        ("axiom graph(E)", 7, 1044, 2_097_152),            // A000088, A006125
        ("axiom graph(E); ~(E(x,y) & E(y,z) & E(z,x))", 9, 1897, 246_348_115), // A006785, A213434
        ("axiom graph(E); E(x,y) -> (Red(x) xor Red(y)); hidden Red", 8, 303, 2_922_446), // A033995, A047864
        ("axiom graph(E); forall x: exists=3 y: E(x,y)", 10, 21, 11_180_820), // A005638, A002829
        ("axiom tree(E)", 11, 235, 2_357_947_691),         // A000055, A000272
        ("R(x,y) | R(y,x); R(x,y) & R(y,z) -> R(x,z)", 10, 512, 102_247_563), // A011782, A000670
        (&format!("axiom partial_order(R); {lattice}"), 7, 53, 157_962), // A006966, A055512
        ("~T(x,x,y); T(x,y,z) -> T(y,x,z) & T(y,z,x)", 6, 2136, 1_048_576), // A000665, A125791
    ];
    for (text, n, classes, models) in cases {
        let (labelled, unlabelled) =
            (testing::problem(text), testing::problem(&format!("{text}\nup to isomorphism")));
        let counts = [&unlabelled, &labelled]
            .map(|problem| count(super::solver, problem, &[n]).unwrap().fraction().unwrap());
        assert_eq!(counts, [classes.to_string(), models.to_string()], "{text}");
        let sizes = listed(&unlabelled, &[n]).into_iter().map(|model| model.size).collect_vec();
        assert_eq!((sizes.len(), sizes.into_iter().sum::<BigUint>()), (classes, models.into()), "{text}");
    }
}
