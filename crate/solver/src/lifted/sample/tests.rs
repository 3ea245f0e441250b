use std::collections::HashMap;

use num_traits::ToPrimitive;
use rayon::prelude::*;

use crate::candidate::{Goal, Task};
use crate::control::Control;
use crate::logic::Problem;
use crate::options::Engine;
use crate::plan::Plan;
use crate::testing::{self, Feature, Generator, Structure};

/// Nothing if it cannot be drawn without grounding.
fn drawn(problem: &Problem, sizes: &[usize], seed: u64) -> Option<Option<Structure>> {
    let (task, control) = (Task { problem, sizes, goal: Goal::Sample }, Control::unlimited());
    let mut plan = Plan::new(task, Engine::Lifted, &control).unwrap();
    let (atoms, _) = plan.run(|solver, control| solver.sample(seed, control)).ok()?;
    Some(atoms.map(|atoms| {
        let mut structure = Structure::empty(problem, sizes);
        atoms.iter().for_each(|(predicate, arguments)| structure.set(problem, *predicate, arguments));
        structure
    }))
}

#[test]
fn samples_are_models() {
    use Feature::*;
    let features = [
        Existential,
        Counting,
        Modular,
        Nullary,
        Equality,
        Weights,
        Soft,
        Cardinality,
        UnaryEvidence,
        BinaryEvidence,
        Constants,
    ];
    let check = |&seed: &u64| {
        let mut generator = Generator::new(seed, &features);
        let (text, problem) = generator.problem();
        let sizes = generator.sizes(&problem, 13);
        match drawn(&problem, &sizes, seed) {
            Some(Some(structure)) => {
                assert!(structure.is_model(&problem), "seed {seed}, n = {sizes:?}\n{text}")
            }
            Some(None) => {
                assert!(testing::count(&problem, &sizes).is_zero(), "seed {seed}, n = {sizes:?}\n{text}")
            }
            None => return false,
        }
        true
    };
    assert!(testing::seeds(363).into_par_iter().filter(check).count() > 300);
}

#[test]
fn a_cubic_graph_on_fifty_nodes() {
    let problem = testing::problem("~E(x,x)\nE(x,y) -> E(y,x)\nforall x: exists=3 y: E(x,y)");
    assert!(drawn(&problem, &[50], 1).unwrap().unwrap().is_model(&problem));
}

#[test]
fn a_bijection_that_is_spelt_with_equalities() {
    let text = "forall x: exists y: F(x,y)\nF(x,y) & F(x,z) -> y = z\nF(x,y) & F(z,y) -> x = z";
    let problem = testing::problem(text);
    assert!(drawn(&problem, &[30], 1).unwrap().unwrap().is_model(&problem));
}

#[test]
fn frequencies_pass_a_chi_squared_test() {
    let cases = [
        ("~E(x,x)\nE(x,y) -> E(y,x)\nforall x: exists y: E(x,y)\nweight E = 3/4\n|E| <= 8", 4),
        (
            "~E(x,x)\nE(x,y) -> E(y,x)\nforall x: exists<=1 y: E(x,y)\nV = 4\nE(V0,V1) | E(V2,V3) | E(V0,V2)",
            4,
        ),
        ("forall x: P(x) <-> exists=1 y: E(x,y)\n0.5 P(x)\nV = 2\nE(V0,V1)", 2),
        ("N | exists 1 mod 2 x: P(x)\nP(x) -> Q(x)\nweight N = 1/3\n|Q| != 2\nV = 3\nQ(V1)", 3),
    ];
    for (text, n) in cases {
        let (problem, draws) = (testing::problem(text), 1500);
        let mut weights = HashMap::new();
        testing::models(&problem, &[n], |model| {
            let weight = model.weight(&problem);
            weights.insert(
                model.clone(),
                weight.factor.to_f64().unwrap() * weight.exponent.to_f64().unwrap().exp(),
            );
        });
        let samples: Vec<_> =
            (0..draws).into_par_iter().map(|seed| drawn(&problem, &[n], seed).unwrap().unwrap()).collect();
        assert!(samples.iter().all(|sample| weights.contains_key(sample)), "{text}");
        let (scale, freedom) = (draws as f64 / weights.values().sum::<f64>(), weights.len() as f64 - 1.0);
        let deviation = |(model, weight): (&Structure, &f64)| {
            (samples.iter().filter(|&sample| sample == model).count() as f64 - scale * weight).powi(2)
                / (scale * weight)
        };
        // Four standard deviations above the mean.
        assert!(
            weights.iter().map(deviation).sum::<f64>() < freedom + 4.0 * (2.0 * freedom).sqrt(),
            "{text}"
        );
    }
}
