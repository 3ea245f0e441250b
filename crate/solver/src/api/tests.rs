//! The commands from the outside, on each engine, against the enumerator.

use itertools::Itertools;
use num_traits::ToPrimitive;

use super::*;
use crate::error::ErrorKind;
use crate::logic::Problem;
use crate::options::Engine;
use crate::testing::{self, Feature, Generator, Structure, compares};

const ENGINES: [Engine; 3] = [Engine::Auto, Engine::Ground, Engine::Lifted];

/// A generated problem without negative weights, at a size that can be enumerated.
fn generated(seed: u64, generator: &mut Option<Generator>) -> (String, Problem, Options) {
    let features =
        Feature::ALL.into_iter().filter(|&feature| feature != Feature::NegativeWeights).collect_vec();
    let generator = generator.insert(Generator::new(seed, &features));
    let (text, problem) = generator.problem();
    let n = generator.sizes(&problem, 11)[0].max(2);
    (text, problem, Options { n: Some(n), seed, ..Options::default() })
}

/// The weight of the models with each `key`.
fn weights(problem: &Problem, options: &Options, keys: usize, key: impl Fn(&Structure) -> usize) -> Vec<f64> {
    let mut weights = vec![0.0; keys];
    testing::models(problem, &[options.n.unwrap()], |model| {
        let weight = model.weight(problem);
        weights[key(model)] += weight.factor.to_f64().unwrap() * weight.exponent.to_f64().unwrap().exp();
    });
    weights
}

fn is_small(problem: &Problem, options: &Options) -> bool {
    problem.predicates.iter().map(|p| options.n.unwrap().pow(p.arity() as u32)).sum::<usize>() <= 16
}

/// Checks the answer of each engine, and says whether there was one from all of them.
fn on_each_engine<T>(
    (text, options): (&str, &Options),
    has_model: bool,
    command: fn(&str, &Options, &dyn Host) -> Result<T>,
    is_right: impl Fn(T) -> bool,
) -> bool {
    let check = |&engine: &Engine| {
        let context = format!("{engine:?}, n = {:?}, {:?}\n{text}", options.n, options.queries);
        match command(text, &Options { engine, ..options.clone() }, &()) {
            Ok(answer) => assert!(has_model && is_right(answer), "{context}"),
            Err(error) if engine == Engine::Lifted && error.to_string().contains("cannot be lifted") => {
                return false;
            }
            Err(error) => {
                assert!(!has_model && error.to_string().contains("the count is 0"), "{error}\n{context}")
            }
        }
        has_model
    };
    ENGINES.iter().filter(|engine| check(engine)).count() == ENGINES.len()
}

#[test]
fn queries_match_the_enumerator() {
    compares(400, 0.45, |seed| {
        let mut generator = None;
        let (text, problem, mut options) = generated(seed, &mut generator);
        options.queries = vec![generator.unwrap().sentence(false), "E(V0,V1)".into(), "~E(V1,V1)".into()];
        let asked = testing::problem_with(&text, &options);
        is_small(&problem, &options) && {
            let holding = |model: &Structure| {
                asked
                    .queries
                    .iter()
                    .rfold(0, |bits, q| 2 * bits + usize::from(model.satisfies(&asked, &q.formula)))
            };
            let weights = weights(&problem, &options, 8, holding);
            let total: f64 = weights.iter().sum();
            let chance = |query: usize| {
                (0..8).filter(|bits| bits >> query & 1 == 1).map(|bits| weights[bits]).sum::<f64>() / total
            };
            on_each_engine((&text, &options), total > 0.0, query, |answer| {
                answer.probabilities.len() == 3
                    && answer.probabilities.values().enumerate().all(|(i, p)| (p - chance(i)).abs() < 1e-10)
            })
        }
    });
}

#[test]
fn distributions_match_the_enumerator() {
    compares(400, 0.45, |seed| {
        let (text, problem, mut options) = generated(seed, &mut None);
        let id = seed as usize % problem.predicates.len();
        options.predicate = Some(problem.predicates[id].name.clone());
        is_small(&problem, &options) && {
            let atoms = options.n.unwrap().pow(problem.predicates[id].arity() as u32);
            let weights = weights(&problem, &options, atoms + 1, |model| model.cardinality(id));
            let total: f64 = weights.iter().sum();
            on_each_engine((&text, &options), total > 0.0, distribution, |answer| {
                answer
                    .probabilities
                    .iter()
                    .zip_eq(&weights)
                    .all(|(p, weight)| (p - weight / total).abs() < 1e-7)
            })
        }
    });
}

#[test]
fn samples_are_models() {
    compares(400, 0.2, |seed| {
        let (text, problem, options) = generated(seed, &mut None);
        is_small(&problem, &options) && {
            let sizes = [options.n.unwrap()];
            let mut models = Vec::new();
            testing::models(&problem, &sizes, |model| models.push(model.clone()));
            on_each_engine(
                (&text, &options),
                !models.is_empty(),
                sample,
                |Sample { elements, atoms, .. }| {
                    let mut drawn = Structure::empty(&problem, &sizes);
                    for atom in atoms {
                        let predicate =
                            problem.predicates.iter().position(|p| p.name == atom.predicate).unwrap();
                        let index =
                            |name: &String| elements.iter().position(|element| element == name).unwrap();
                        drawn.set(&problem, predicate, &atom.arguments.iter().map(index).collect_vec());
                    }
                    models.contains(&drawn)
                },
            )
        }
    });
}

fn at(n: usize) -> Options {
    Options { n: Some(n), ..Options::default() }
}

#[test]
fn a_query_that_does_not_lift_is_planned_for_wherever_it_stands() {
    let text = "V = 3\nE(x,y) -> E(y,x)\nquery E(V0,V1)\nquery forall x, y, z: E(x,y) & E(y,z) -> E(x,z)";
    let (inspection, answer) = (inspect(text, &at(3), &()).unwrap(), query(text, &at(3), &()).unwrap());
    assert_eq!((inspection.plan.unwrap().engine, answer.engine), (Engine::Ground, Engine::Ground));
    assert!(inspection.obstacle.unwrap().span.is_some_and(|span| text[span.start..].contains("forall")));
    // Of 64 symmetric relations, 15 are transitive.
    assert_eq!(answer.probabilities.values().copied().collect_vec(), [0.5, 15.0 / 64.0]);
}

#[test]
fn more_queries_than_are_planned_are_all_answered() {
    let queries = (0..70).map(|k| format!("query exists={k} x: P(x)")).join("\n");
    let options = Options { engine: Engine::Lifted, ..at(69) };
    let answer = query(&format!("P(x) | ~P(x)\n{queries}"), &options, &()).unwrap();
    assert!((answer.probabilities.values().sum::<f64>() - 1.0).abs() < 1e-9);
    assert_eq!(answer.probabilities[69], 0.5f64.powi(69));
}

#[test]
fn a_limit_is_reported_where_the_other_engine_is_hopeless() {
    let cubic = "~E(x,x)\nE(x,y) -> E(y,x)\nforall x: exists=3 y: E(x,y)";
    let error = count(cubic, &Options { memory: Some(1), ..at(2000) }, &()).unwrap_err();
    assert!(error.kind == ErrorKind::Limit && error.to_string().contains("memory budget"), "{error}");
}

#[test]
fn many_small_parts_are_not_announced_as_years() {
    let grounded = Options { engine: Engine::Ground, ..at(30) };
    let plan = inspect("T(x,y,z) | U(x,y,z)", &grounded, &()).unwrap().plan.unwrap();
    assert!(plan.engine == Engine::Ground && (0.01..1.0).contains(&plan.seconds), "{plan:?}");
}

#[test]
fn a_program_lists_the_same_instances_on_each_engine() {
    let text = "person(X) :- between(1, 30, X).\n0.5::ill(X) :- person(X).\nevidence(ill(2), false).\nquery(ill(X)).";
    let keys = |text: &str, engine| {
        let answer = query(text, &Options { engine, ..Options::default() }, &()).unwrap();
        answer.probabilities.into_keys().sorted().collect_vec()
    };
    for (text, instances) in [(text.to_owned(), 29), (format!("{text}\nquery(ill(2))."), 30)] {
        let [ground, lifted] = [Engine::Ground, Engine::Lifted].map(|engine| keys(&text, engine));
        assert_eq!((ground.len(), &ground), (instances, &lifted));
    }
}
