//! Groundings against the plain enumerator of structures.

use super::*;
use crate::candidate::{Goal, Reduction, Task};
use crate::control::Control;
use crate::testing::{self, Feature, Generator, Structure, seeds};
use crate::{ErrorKind, exact};

fn count(source: &str, n: usize) -> crate::error::Result<String> {
    let control = Control::unlimited();
    let grounding = ground(&testing::problem(source), &[n], &[], &control)?;
    Ok(exact::count(&grounding.instance, &control)?.fraction().unwrap())
}

#[test]
fn counts_agree_with_enumeration() {
    let control = Control::unlimited();
    for seed in seeds(600) {
        let mut generator = Generator::new(seed, &Feature::ALL);
        let (text, problem) = generator.problem();
        let sizes = generator.sizes(&problem, 12);
        let instance = ground(&problem, &sizes, &[], &control).unwrap().instance;
        let found = exact::count(&instance, &control).unwrap();
        assert!(testing::count(&problem, &sizes).matches(&found), "seed {seed}, n = {sizes:?}\n{text}");
        let literals = instance.cnf().items().len() + instance.functions().map(|f| f.0.len()).sum::<usize>();
        assert!(literals as f64 <= 6.0 * size(&problem, &sizes) + 20.0, "{literals} literals, seed {seed}");
    }
}

#[test]
fn probabilities_and_samples_agree_with_enumeration() {
    let control = Control::unlimited();
    let features: Vec<_> =
        Feature::ALL.into_iter().filter(|&feature| feature != Feature::NegativeWeights).collect();
    for seed in seeds(200) {
        let mut generator = Generator::new(seed, &features);
        let text = format!("{}\nquery {}", generator.problem().0, generator.sentence(false));
        let problem = testing::problem(&text);
        let (sizes, query) = (generator.sizes(&problem, 10), &problem.queries.last().unwrap().formula);
        let total = testing::count(&problem, &sizes);
        let grounding = ground(&problem, &sizes, &[query], &control).unwrap();
        let found = exact::probabilities(&grounding.instance, &grounding.queries, &control).unwrap();
        let sample = exact::draw::sample(&problem, &sizes, seed, &control).unwrap();
        assert_eq!((found.is_none(), sample.is_none()), (total.is_zero(), total.is_zero()), "{text}");
        let Some((found, atoms)) = found.zip(sample) else { continue };
        let expected =
            testing::count(&problem.given(query.clone(), None), &sizes).approximate() / total.approximate();
        assert!((found[0].to_f64() - expected).abs() < 1e-9, "n = {sizes:?}\n{text}");
        let mut structure = Structure::empty(&problem, &sizes);
        atoms.iter().for_each(|(predicate, arguments)| structure.set(&problem, *predicate, arguments));
        assert!(structure.is_model(&problem), "n = {sizes:?}\n{text}");
    }
}

#[test]
fn known_sequences_beyond_enumeration() {
    let transitive = "R(x,y) & R(y,z) -> R(x,z)";
    let cases = [
        (format!("R(x,x)\nR(x,y) & R(y,x) -> x = y\n{transitive}"), 6, "130023"),
        (format!("R(x,x)\nR(x,y) -> R(y,x)\n{transitive}"), 8, "4140"),
        ("exists! s: L(r,c,s)\nexists! y: L(r,y,t)\nexists! x: L(x,c,t)".into(), 4, "576"),
        ("~E(x,x)\naxiom tree(E)".into(), 6, "1296"),
        ("~E(x,x)\naxiom forest(E)".into(), 6, "2932"),
        ("~E(x,x)\naxiom connected(E)".into(), 6, "26704"),
        ("~E(x,x)\naxiom acyclic(E)".into(), 5, "29281"),
        ("~E(x,x)\naxiom strongly_connected(E)".into(), 4, "1606"),
        ("~E(x,x)\nE(x,y) -> E(y,x)\nexists=3 z: E(x,z)".into(), 8, "19355"),
        ("PRED(V0,V1) & LEQ(V1,V2)\nV = 7".into(), 7, "360"),
    ];
    for (source, n, expected) in cases {
        assert_eq!(count(&source, n).as_deref(), Ok(expected), "{source}");
    }
}

#[test]
fn nested_quantifiers_cost_their_sum_and_not_their_product() {
    let walk = (0..20).fold("P(x)".to_owned(), |inner, depth| {
        let (from, to) = if depth % 2 == 0 { ("y", "x") } else { ("x", "y") };
        format!("exists {to}: ({from} != {to} & {inner})")
    });
    assert_eq!(count(&format!("forall x: {walk}"), 10).as_deref(), Ok("1023"));
}

#[test]
fn a_huge_grounding_is_refused_with_a_size_that_fits() {
    let source = "R(a,b,c,d,e,f) | R(b,a,c,d,e,f)";
    let error = count(source, 1000).unwrap_err();
    assert_eq!(error.kind, ErrorKind::Limit);
    assert!(error.to_string().contains("3.0e18"), "{error}");
    assert_eq!(error.diagnostics[0].help.as_deref(), Some("n = 13 would fit"));
}

#[test]
fn burnside_on_the_grounding_weighs_the_classes() {
    testing::compares(289, 1.0, |seed| {
        let mut generator = Generator::new(seed, &Feature::ALL);
        let (text, problem) = generator.unlabelled_problem();
        let (sizes, control) = (generator.sizes(&problem, 12), Control::unlimited());
        let task = Task { problem: &problem, sizes: &sizes, goal: Goal::Count };
        let candidate = match Reduction::of(task, &control) {
            Some(reduction) => reduction.candidate(exact::solver),
            None => exact::solver(task, &control),
        };
        let value = &candidate.unwrap().count(std::slice::from_ref(&sizes), &control).unwrap()[0];
        assert!(testing::count_classes(&problem, &sizes).matches(value), "{value:?} at {sizes:?}\n{text}");
        true
    });
}

#[test]
fn burnside_on_the_grounding_weighs_the_classes_by_cardinality() {
    testing::compares(64, 0.3, |seed| {
        let mut generator =
            Generator::new(seed, &[Feature::Existential, Feature::Weights, Feature::Soft, Feature::Axiom]);
        let (text, problem) = generator.unlabelled_problem();
        let (sizes, control) = (generator.sizes(&problem, 12), Control::unlimited());
        let mut expected: Vec<_> = (0..=sizes[0].pow(2)).map(|_| testing::Total::default()).collect();
        for class in testing::classes(&problem, &sizes) {
            expected[class.model.cardinality(0)].add(class.model.weight(&problem), 1);
        }
        let task = Task { problem: &problem, sizes: &sizes, goal: Goal::Distribution(0) };
        let bars = exact::solver(task, &control).unwrap().distribution(&control).unwrap();
        assert_eq!(bars.len(), expected.len());
        for (bar, expected) in bars.iter().zip(&expected) {
            assert!(
                (bar.to_f64() - expected.approximate()).abs() <= 1e-10 * expected.approximate(),
                "{text}"
            );
        }
        bars.iter().any(|bar| !bar.is_zero())
    });
}
