//! Both counters against a plain enumerator, on seeded random instances.

use std::slice::from_ref;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::compiled::Compiled;
use super::compiled::{Method, probed};
use super::semiring::Plain;
use super::*;
use crate::control::Control;
use crate::ground::Gate;
use crate::ground::{Factor, Instance, Lit};
use crate::number::Scalar;
use crate::number::{self, Balls, BigBall, Meter, Recording, Value};

const METHODS: [Method; 2] = [Method::Search, Method::Elimination];

fn using(method: Method) -> Settings {
    Settings { method, ..Settings::default() }
}

pub fn ratio(numerator: i64, denominator: i64) -> Scalar {
    BigRational::new(numerator.into(), denominator.into()).into()
}

fn literals(count: usize, variables: usize, random: &mut Pcg64) -> Vec<Lit> {
    (0..count).map(|_| Lit::positive(random.random_range(1..=variables)).signed(random.random())).collect()
}

/// Clauses, exactly-one groups, gates and functions over `inputs` variables, with no weight below `least`.
pub fn random_instance(inputs: usize, least: i64, random: &mut Pcg64) -> Instance {
    let mut instance = Instance::with_variables(inputs);
    for _ in 0..random.random_range(0..4) {
        let operands = literals(3, instance.variables, random);
        match random.random_range(0..3) {
            0 => instance.and(operands),
            1 => instance.iff(operands[0], operands[1]),
            _ => instance.choice(operands[0], operands[1], operands[2]),
        };
    }
    for _ in 0..random.random_range(0..=2 * inputs) {
        let len = [1, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 4, 4, 4, 5][random.random_range(0..15)];
        instance.clause(literals(len, instance.variables, random));
    }
    if random.random_bool(0.4) {
        instance.exactly_one(&literals(random.random_range(3..5), instance.variables, random));
    }
    let values: Vec<_> =
        (0..4).map(|_| ratio(random.random_range(least..7), random.random_range(1..4))).collect();
    for _ in 0..random.random_range(0..=inputs) {
        let term = literals(random.random_range(0..4), instance.variables, random);
        let kind = random.random_range(0..3);
        instance.weigh(term, values[kind].clone(), if kind == 0 { values[3].clone() } else { Scalar::one() });
    }
    instance
}

pub fn holds(literal: Lit, model: &[bool]) -> bool {
    model[literal.variable()] == literal.is_positive()
}

/// Every model, as the value of each variable, with its weight.
pub fn models(instance: &Instance) -> Vec<(Vec<bool>, BigRational)> {
    let defined = instance.defined();
    let inputs: Vec<usize> = (1..=instance.variables).filter(|&v| !defined[v]).collect();
    let model = |bits: u32| {
        let mut model = vec![true; instance.variables + 1];
        inputs.iter().enumerate().for_each(|(bit, &v)| model[v] = bits >> bit & 1 == 1);
        for (gate, output) in &instance.gates {
            model[output.variable()] = match gate {
                Gate::And(inputs) => inputs.iter().all(|&l| holds(l, &model)),
                Gate::Choice([condition, then, otherwise]) => {
                    holds(if holds(*condition, &model) { *then } else { *otherwise }, &model)
                }
            };
        }
        instance.clauses.iter().all(|clause| clause.iter().any(|&l| holds(l, &model))).then_some(model)
    };
    let weighed = |model: Vec<bool>| {
        let value = |(term, factor): (&[Lit], usize)| {
            let factor = &instance.factors[factor];
            if term.iter().all(|&l| holds(l, &model)) { &factor.holds.factor } else { &factor.fails.factor }
        };
        let weight =
            instance.functions().map(value).fold(BigRational::one(), |product, value| product * value);
        (model, weight)
    };
    (0..1 << inputs.len()).filter_map(model).map(weighed).collect()
}

pub fn weight_where(models: &[(Vec<bool>, BigRational)], test: impl Fn(&[bool]) -> bool) -> BigRational {
    models.iter().filter(|(model, _)| test(model)).map(|(_, weight)| weight).sum()
}

pub fn rational(value: Value) -> BigRational {
    let Value::Exact(value) = value else { panic!("the weights are rational") };
    value
}

fn assert_close(found: &BigBall, expected: &BigRational) {
    let expected = expected.to_f64().unwrap();
    assert!(
        (found.to_f64() - expected).abs() <= 1e-9 * expected.abs(),
        "{} is not {expected}",
        found.to_f64()
    );
}

fn for_seeds(seeds: u64, test: impl Fn(&mut Pcg64, Method)) {
    for (seed, method) in itertools::iproduct!(0..seeds, METHODS) {
        test(&mut Pcg64::seed_from_u64(seed), method);
    }
}

#[test]
fn counts_agree_with_enumeration() {
    for_seeds(400, |random, method| {
        let instance = random_instance(random.random_range(1..11), -2, random);
        let found = count_with(&instance, using(method), &Control::unlimited()).unwrap();
        assert_eq!(
            rational(found.value),
            weight_where(&models(&instance), |_| true),
            "{method:?} {instance:?}"
        );
    });
}

#[test]
fn a_recording_agrees_with_enumeration() {
    for_seeds(200, |random, method| {
        let (instance, control) =
            (random_instance(random.random_range(1..11), -2, random), Control::unlimited());
        let compiled = Compiled::new(&instance, using(method), &control).unwrap();
        let recording = Recording::of(&Answer::new(from_ref(&compiled), Question::Count), &control).unwrap();
        let found = number::exact(
            &recording,
            &Compiled::denominator(from_ref(&compiled), &Control::unlimited()).unwrap(),
            &control,
        )
        .unwrap();
        assert_eq!(found, [weight_where(&models(&instance), |_| true)], "{method:?} {instance:?}");
    });
}

#[test]
fn a_long_clause_leaves_out_one_assignment() {
    for (shown, expected) in
        [(None, (BigInt::one() << 3000) - 1), (Some((2..=3000).collect()), BigInt::one() << 2999)]
    {
        let mut instance = Instance::with_variables(3000);
        instance.clause((1..=3000).map(Lit::positive));
        instance.shown = shown;
        assert_eq!(rational(count(&instance, &Control::unlimited()).unwrap()), BigRational::from(expected));
    }
}

#[test]
fn minimal_counts_agree_with_enumeration() {
    for_seeds(300, |random, method| {
        let instance = random_instance(random.random_range(1..10), -1, random);
        let (models, trues) = (models(&instance), |model: &[bool]| model.iter().filter(|&&v| v).count());
        let fewest = models.iter().map(|(model, _)| trues(model)).min();
        let found = count_minimal(&instance, using(method), &Control::unlimited()).unwrap();
        assert_eq!(rational(found.value), weight_where(&models, |model| Some(trues(model)) == fewest));
    });
}

#[test]
fn projected_counts_agree_with_enumeration() {
    for_seeds(300, |random, method| {
        let variables = random.random_range(2..13);
        let mut instance = Instance::with_variables(variables);
        for _ in 0..random.random_range(0..4 * variables) {
            instance.clause(literals(random.random_range(2..5), variables, random));
        }
        let shown: Vec<usize> = (1..=variables).filter(|_| random.random()).collect();
        shown
            .iter()
            .step_by(2)
            .for_each(|&v| instance.weigh([Lit::positive(v)], ratio(v as i64, 3), ratio(2, 1)));
        let project =
            |(model, weight): (Vec<bool>, _)| (shown.iter().map(|&v| model[v]).collect::<Vec<_>>(), weight);
        let projections: std::collections::BTreeMap<_, _> =
            models(&instance).into_iter().map(project).collect();
        instance.shown = Some(shown.clone());
        let found = count_with(&instance, using(method), &Control::unlimited()).unwrap();
        assert_eq!(rational(found.value), projections.into_values().sum(), "{method:?} {instance:?}");
    });
}

#[test]
fn marginals_and_histograms_agree_with_enumeration() {
    let control = Control::unlimited();
    for_seeds(150, |random, method| {
        let mut instance = random_instance(random.random_range(1..9), -2, random);
        let (models, probes) = (models(&instance), literals(5, instance.variables, random));
        let settings = Settings { keeps_tables: true, ..using(method) };
        let compiled =
            Compiled::new(&probed(&instance, &probes, &Control::unlimited()).unwrap(), settings, &control)
                .unwrap();
        let found = Answer::new(&[compiled], Question::Marginals(probes.len())).roughly(&control).unwrap();
        for (found, &probe) in found.iter().zip([Lit::TRUE].iter().chain(&probes)) {
            assert_close(found, &weight_where(&models, |model| holds(probe, model)));
        }

        let axes = [&probes[..2], &probes[2..]];
        for (mark, axis) in axes.iter().enumerate() {
            let factor = instance.factor(Factor::marker(mark));
            axis.iter().for_each(|&literal| instance.function([literal], factor));
        }
        let place =
            |model: &[bool]| axes.map(|axis| axis.iter().filter(|&&l| holds(l, model)).count() as u64);
        let bars = histogram(&instance, &[2, 3], using(method), &control).unwrap();
        bars.iter()
            .for_each(|(at, weight)| assert_close(weight, &weight_where(&models, |m| place(m) == at[..])));
        assert!(weight_where(&models, |model| bars.iter().all(|(at, _)| place(model) != at[..])).is_zero());
    });
}

#[test]
fn models_are_drawn_in_proportion() {
    const DRAWS: usize = 1000;
    let control = Control::unlimited();
    for_seeds(12, |random, method| {
        let instance = random_instance(5, 0, random);
        let models = models(&instance);
        let all: Vec<Lit> = (0..=instance.variables).map(Lit::positive).collect();
        let compiled =
            Compiled::new(&probed(&instance, &all, &Control::unlimited()).unwrap(), using(method), &control)
                .unwrap();
        let draws: Vec<Vec<u32>> =
            (0..DRAWS).filter_map(|_| compiled.draw(random, &control).unwrap()).collect();
        let total = weight_where(&models, |_| true);
        assert_eq!(draws.len(), if total.is_zero() { 0 } else { DRAWS });
        for (model, weight) in models.iter().filter(|_| !total.is_zero()) {
            let is_it = |marks: &&Vec<u32>| (0..).zip(model).all(|(v, &truth)| marks.contains(&v) == truth);
            let expected = (weight / &total).to_f64().unwrap() * DRAWS as f64;
            assert!((draws.iter().filter(is_it).count() as f64 - expected).abs() <= 5.0 * expected.sqrt());
        }
    });
}

/// Too large to enumerate, and hard enough for clauses to be learnt and the cache to overflow.
#[test]
fn search_agrees_with_elimination_in_little_memory() {
    for seed in 0..60 {
        let random = &mut Pcg64::seed_from_u64(seed);
        let mut instance = Instance::with_variables(60);
        for _ in 0..random.random_range(120..230) {
            let start = random.random_range(0..=50);
            let near = literals(3, 10, random).into_iter();
            instance.clause(near.map(|l| Lit::positive(start + l.variable()).signed(l.is_positive())));
        }
        let part = parts::Parts::of(&instance, true, &Control::unlimited()).unwrap().parts.into_keys().next();
        let Some(part) = part else { continue };
        let mut whole = Instance::with_variables(part.variables());
        for term in part.terms.iter() {
            whole.clause(term.iter().map(|l| Lit::positive(l.variable() + 1).signed(!l.is_positive())));
        }
        let control = Control::unlimited();
        let guidance = (0..part.variables()).map(|_| random.random_range(0.0..8.0)).collect();
        let trace = search::Search::new(&part, guidance, 1 << 17).run(u64::MAX, &control).unwrap().unwrap();
        let (meter, numbers) = (Meter::new(&control, ""), Plain(&Balls::REAL));
        let weights = [0, 1].map(|value| semiring::Weight { scalar: Scalar::integer(value), mark: None });
        let found =
            trace.values(&semiring::Pass::new(&numbers, &weights, 1.0, &meter).unwrap()).unwrap().nodes.pop();
        let expected = count_with(&whole, using(Method::Elimination), &control).unwrap().value;
        assert_close(&found.unwrap().into(), &rational(expected));
    }
}

#[test]
fn a_long_chain_needs_no_deep_stack() {
    let mut instance = Instance::with_variables(20_000);
    (1..20_000).for_each(|v| instance.clause([!Lit::positive(v), Lit::positive(v + 1)]));
    for method in METHODS {
        let found = count_with(&instance, using(method), &Control::unlimited()).unwrap();
        assert_eq!(rational(found.value), BigRational::from_integer(20_001.into()));
    }
}

#[test]
fn a_very_long_clause_is_chained() {
    let mut instance = Instance::with_variables(500);
    instance.clause((1..=500).map(|v| Lit::positive(v).signed(v % 3 == 0)));
    let all = BigRational::from_integer(2.into()).pow(500);
    for method in METHODS {
        let found = count_with(&instance, using(method), &Control::unlimited()).unwrap();
        assert_eq!(rational(found.value), &all - BigRational::one());
    }
    instance.shown = Some(vec![1, 2, 3]);
    assert_eq!(count(&instance, &Control::unlimited()).unwrap().fraction().unwrap(), "8");
}
