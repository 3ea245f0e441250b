//! The calibration of each oracle, against counts by enumeration.

use std::sync::atomic::Ordering::Relaxed;

use itertools::Itertools;
use num_traits::ToPrimitive;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::cases::{self, Case, LATIN, POSETS, SMOKERS};
use super::interval::Interval;
use super::method::{Finding, Step};
use super::*;
use crate::control::Control;
use crate::error::Result;
use crate::exact::tests::{holds, models, random_instance, ratio, weight_where};
use crate::ground::{Instance, Lit};
use crate::options::{Options, Oracle, Split};
use crate::report::{self, Bounds, Guarantee};
use crate::testing::{self, Feature, Generator, compares, seeds};

fn settings(oracle: Oracle, tolerance: f64, delta: f64, seed: u64) -> Settings {
    let split = if seed.is_multiple_of(3) { Split::All } else { Split::Best };
    Settings { ln_ratio: tolerance.ln_1p(), delta, oracle, split, seed, stages: &settings::STAGES }
}

fn ends(bounds: &Bounds) -> [f64; 2] {
    [&bounds.lower, &bounds.upper].map(|end| end.parse().unwrap())
}

/// Checks what must hold of every stream, and says whether some interval misses `truth`.
fn misses(stream: &[Bounds], truth: f64, settings: Settings) -> bool {
    for pair in stream.windows(2) {
        let [outer, inner] = [&pair[0], &pair[1]].map(ends);
        assert!(outer[0] <= inner[0] && inner[0] <= inner[1] && inner[1] <= outer[1], "{outer:?} {inner:?}");
    }
    for bounds in stream {
        let ([lower, upper], sources) = (ends(bounds), &bounds.sources);
        let certain = [&sources.lower, &sources.upper].map(|source| source.guarantee == Guarantee::Certain);
        assert!(!certain[0] || lower <= truth * (1.0 + 1e-12), "{truth} {bounds:?}");
        assert!(!certain[1] || upper >= truth * (1.0 - 1e-12), "{truth} {bounds:?}");
        assert!(bounds.estimate.iter().all(|estimate| (lower..=upper).contains(&estimate.parse().unwrap())));
    }
    let last = stream.last().unwrap();
    let [lower, upper] = ends(last);
    assert!(upper <= lower * (settings.ln_ratio + 1e-9).exp(), "{lower} {upper}");
    let is_miss = truth < lower * (1.0 - 1e-12) || truth > upper * (1.0 + 1e-12);
    assert!(!is_miss || last.confidence < 1.0, "[{lower}, {upper}] is certain, and misses {truth}");
    is_miss
}

#[test]
fn an_exact_value_overrules_an_interval_that_missed() {
    struct Wrong(bool);
    impl Method for Wrong {
        fn next_seconds(&self, _: Interval) -> Option<f64> {
            (!self.0).then_some(0.0)
        }

        fn step(&mut self, _: Interval, _: &Control) -> Result<Step> {
            let bounds = Interval { lower: 0.0, upper: 1.0 };
            self.0 = true;
            Ok(Step::finding(Finding::new(bounds, report::Method::Sampling, "", Guarantee::Probable), 0.0))
        }
    }
    let settings = settings(Oracle::Auto, 0.2, 0.05, 0);
    let seventy = Oracles::from_value(&crate::number::Value::Exact(ratio(70, 1).factor), settings);
    let (count, mut stream) =
        (Portfolio::new(9.0, vec![Box::new(Wrong(false)), Box::new(seventy)]), Vec::new());
    Stream::of_count(count, settings).run(&Control::unlimited(), &mut |bounds| stream.push(bounds)).unwrap();
    assert!(stream.len() == 2 && ends(&stream[0])[1] < 3.0 && pins(&stream[1], 7.0, 1), "{stream:?}");
}

/// The runs that miss, and the runs that rest on chance, on random instances and queries.
fn calibrate(runs: u64, inputs: usize, settings: impl Fn(u64) -> Settings) -> (u64, u64) {
    let (mut missed, mut random_runs) = (0, 0);
    for seed in seeds(runs) {
        let random = &mut Pcg64::seed_from_u64(seed);
        let mut instance = random_instance(random.random_range(inputs / 2..=inputs), 0, random);
        let models = models(&instance);
        let query = seed.is_multiple_of(4).then(|| Lit::positive(instance.variables));
        let total = weight_where(&models, |_| true).to_f64().unwrap();
        let truth = query.map(|query| weight_where(&models, |model| holds(query, model)).to_f64().unwrap());
        let is_sampled = settings(seed).oracle == Oracle::Sampling;
        if total == 0.0 && (is_sampled || query.is_some()) || is_sampled && truth == Some(0.0) {
            continue;
        }
        // Free variables make the regions too large to be listed.
        let free = if settings(seed).oracle == Oracle::Hashing { 6 } else { 0 };
        (0..free).for_each(|_| _ = instance.variable());
        let mut stream = Vec::new();
        propositional(&instance, query, settings(seed), &Control::unlimited(), &mut |b| stream.push(b))
            .unwrap();
        missed += u64::from(misses(
            &stream,
            truth.map_or(total * f64::from(1 << free), |t| t / total),
            settings(seed),
        ));
        random_runs += u64::from(stream.last().unwrap().confidence < 1.0);
    }
    (missed, random_runs)
}

#[test]
fn the_exact_oracle_never_misses() {
    assert_eq!(calibrate(200, 9, |seed| settings(Oracle::Exact, (seed % 2) as f64, 0.1, seed)), (0, 0));
}

#[test]
fn sampling_misses_no_more_than_delta_allows() {
    const NARROW: [&[(usize, f64)]; 3] = [&[(0, 0.0)], &[(2, 0.0)], &[(0, 0.0), (3, 0.001)]];
    let narrow =
        |seed| Settings { stages: NARROW[seed as usize % 3], ..settings(Oracle::Sampling, 0.1, 0.1, seed) };
    let (missed, runs) = calibrate(300, 9, narrow);
    assert!(runs >= 60 && missed * 10 <= runs, "{missed} of {runs}");
}

#[test]
fn hashing_misses_no_more_than_delta_allows() {
    let (missed, runs) =
        calibrate(120, 10, |seed| settings(Oracle::Hashing, 2.0 + (seed % 5) as f64, 0.1, seed));
    assert!(runs >= 25 && missed * 10 <= runs, "{missed} of {runs}");
}

fn bounds(source: &str, options: &Options) -> Result<Vec<Bounds>> {
    let mut stream = Vec::new();
    crate::bounds(source, options, &(), |bounds| stream.push(bounds)).map(|()| stream)
}

/// Stops sampling after some rounds, as a tiny probability can be out of its reach.
struct Budget(std::sync::atomic::AtomicU32);

impl crate::Host for Budget {
    fn cancelled(&self) -> bool {
        self.0.load(Relaxed) > 400
    }

    fn progress(&self, progress: crate::Progress) {
        self.0.fetch_add((progress.stage == "sampling").into(), Relaxed);
    }
}

#[test]
fn every_oracle_bounds_random_sentences_and_queries() {
    let features = cases::features();
    let queries = ["exists x: E(x,x)", "forall x: exists y: E(x,y)", "exists x, y: E(x,y) & ~E(y,x)"];
    // By oracle: counts, and probabilities.
    let (mut compared, mut missed) = ([[0; 2]; 4], 0);
    for seed in seeds(40) {
        let mut generator = Generator::new(seed, &features);
        let (text, problem) = generator.problem();
        let sizes = generator.sizes(&problem, 10);
        let (total, query) = (testing::count(&problem, &sizes).approximate(), queries[seed as usize % 3]);
        let mut cases = vec![(None, total)];
        if total > 0.0 && problem.predicates.iter().any(|predicate| predicate.name == "E") {
            let given = testing::count(&testing::problem(&format!("{text}\n{query}")), &sizes);
            cases.push((Some(query), given.approximate() / total));
        }
        for (kind, (query, truth)) in cases.into_iter().enumerate() {
            for (i, oracle) in
                [Oracle::Auto, Oracle::Exact, Oracle::Sampling, Oracle::Hashing].into_iter().enumerate()
            {
                // Sampling cannot show that a count is 0.
                if truth > 0.0 || oracle != Oracle::Sampling {
                    let (n, queries) = (Some(sizes[0]), query.map(String::from).into_iter().collect());
                    let options =
                        Options { n, queries, oracle, seed, tolerance: Some(1.0), ..Options::default() };
                    let mut stream = Vec::new();
                    if let Err(error) = crate::bounds(&text, &options, &Budget(0.into()), |b| stream.push(b))
                    {
                        assert_eq!(
                            (error.kind, oracle),
                            (crate::ErrorKind::Cancelled, Oracle::Sampling),
                            "{text}"
                        );
                        println!(
                            "too rare to sample: {truth} of {total}, {:?}\n{text}",
                            stream.last().map(ends)
                        );
                        continue;
                    }
                    missed += u64::from(misses(&stream, truth, Settings::new(&options).unwrap()));
                    compared[i][kind] += 1;
                }
            }
        }
    }
    assert!(compared.iter().all(|&[counts, shares]| counts >= 20 && shares >= 12), "{compared:?}");
    assert!(missed * 10 <= seeds(40).end, "{missed}");
}

#[test]
fn hashing_bounds_tiny_projected_files() {
    let (mut compared, mut single) = ([0; 2], 0);
    for seed in seeds(600) {
        let random = &mut Pcg64::seed_from_u64(seed);
        let variables = random.random_range(1..=6i32);
        let literal =
            |random: &mut Pcg64| random.random_range(1..=variables) * [1, -1][random.random_range(0..2)];
        let clauses: Vec<Vec<i32>> = (0..random.random_range(0..6))
            .map(|_| (0..random.random_range(1..4)).map(|_| literal(random)).collect())
            .collect();
        let shown: Vec<i32> = (1..=variables).filter(|_| random.random_bool(0.35)).collect();
        let literals = shown.iter().flat_map(|&v| [v, -v]);
        let weights: Vec<_> = literals.map(|l| (l, f64::from(random.random_range(0..6)) / 4.0)).collect();
        let mut text =
            format!("p cnf {variables} {}\nc p show {} 0\n", clauses.len(), shown.iter().join(" "));
        text.extend(weights.iter().map(|(literal, w)| format!("c p weight {literal} {w} 0\n")));
        text.extend(clauses.iter().map(|clause| format!("{} 0\n", clause.iter().join(" "))));

        let holds = |literal: i32, model: u32| (model >> literal.abs() & 1 == 1) == (literal > 0);
        let models = (0..2 << variables).filter(|&m| clauses.iter().all(|c| c.iter().any(|&l| holds(l, m))));
        let projected = models.unique_by(|&m| shown.iter().map(|&v| holds(v, m)).collect_vec()).collect_vec();
        let weight = |&m: &u32| weights.iter().filter(|(l, _)| holds(*l, m)).map(|(_, w)| w).product::<f64>();
        let total: f64 = projected.iter().map(weight).sum();
        let query = shown.first().filter(|_| seed % 2 == 1 && total > 0.0);
        let share = |&v: &i32| projected.iter().filter(|&&m| holds(v, m)).map(weight).sum::<f64>() / total;
        let queries = query.iter().map(|query| query.to_string()).collect();
        let options = Options { oracle: Oracle::Hashing, queries, seed, ..Options::default() };
        let stream = bounds(&text, &options).unwrap();
        assert!(!misses(&stream, query.map_or(total, share), Settings::new(&options).unwrap()), "{text}");
        compared[usize::from(query.is_some())] += 1;
        single += u32::from(projected.len() == 1);
    }
    assert!(compared[0] >= 300 && compared[1] >= 100 && single >= 100, "{compared:?} {single}");
}

fn last(source: &str, options: Options) -> Bounds {
    bounds(source, &options).unwrap().pop().unwrap()
}

/// Whether the bounds hold `digits` · 10^`exponent`, and are exact.
fn pins(bounds: &Bounds, digits: f64, exponent: i64) -> bool {
    let [lower, upper] = [&bounds.lower, &bounds.upper].map(|end| {
        let (digits, own) = end.split_once('e').unwrap();
        digits.parse::<f64>().unwrap() * 10f64.powi((own.parse::<i64>().unwrap() - exponent) as i32)
    });
    bounds.exact && lower <= digits && digits <= upper && upper / lower < 1.0 + 2e-9
}

#[test]
fn one_projected_model_keeps_its_weight() {
    let text = "p cnf 3 2\nc p show 2 0\nc p weight 2 0.3 0\nc p weight -2 0.7 0\n-2 0\n1 3 0";
    let found = last(text, Options { oracle: Oracle::Hashing, ..Options::default() });
    assert!(pins(&found, 7.0, -1), "{found:?}");
}

#[test]
fn rounding_does_not_grow_along_a_chain() {
    let clauses = (1..6000).map(|v| format!("{v} {} 0\n", v + 1)).join("");
    let text = format!("p cnf 6000 5999\n{clauses}");
    let found = last(&text, Options { oracle: Oracle::Sampling, ..Options::default() });
    // The Fibonacci number F(6002).
    assert!(pins(&found, 9.870_332_393_029_02, 1253), "{found:?}");
}

#[test]
fn a_huge_count_is_narrow_or_not_called_exact() {
    let options = Options { n: Some(300_000_000), ..Options::default() };
    let decimal = crate::count("1.5 E(x,y)", &options, &()).unwrap().decimal;
    let ((digits, exponent), found) = (decimal.split_once('e').unwrap(), last("1.5 E(x,y)", options));
    assert!(pins(&found, digits.parse().unwrap(), exponent.parse().unwrap()), "{found:?} {decimal}");

    let options = Options { n: Some(40), tolerance: Some(0.0), ..Options::default() };
    let mut stream = Vec::new();
    let outcome = crate::bounds("1000000 E(x,y)", &options, &(), |bounds| stream.push(bounds));
    assert_eq!(outcome.unwrap_err().kind, crate::ErrorKind::Limit);
    assert!(!stream.is_empty() && stream.iter().all(|bounds| !bounds.exact));
}

#[test]
fn a_probability_just_below_1_is_not_rounded_up() {
    let options = Options { queries: vec!["1".into()], tolerance: Some(0.0), ..Options::default() };
    let found = last("p cnf 1 0\nc p weight 1 1e30 0\nc p weight -1 1 0", options);
    assert_eq!([found.lower, found.upper], ["9.99999999999e-1", "1.00000000000e0"]);
}

#[test]
fn the_coins_follow_the_paper() {
    let coins = "Heads(x) | Tails(x)\n~Heads(x) | ~Tails(x)\nweight Heads = 0.5\nweight Tails = 0.1\nV = 6";
    let stream = bounds(coins, &Options { tolerance: Some(0.0), ..Options::default() }).unwrap();
    let last = stream.last().unwrap();
    for (found, expected) in
        [(&stream[0], [1e-6, 64.0]), (&stream[1], [6.565_937_5e-4, 42.0022]), (last, [0.046_656; 2])]
    {
        assert!(
            ends(found).iter().zip(expected).all(|(found, end)| (found / end - 1.0).abs() < 1e-9),
            "{found:?}"
        );
    }
    assert!(last.exact && !stream[0].exact);
    assert!(stream.iter().enumerate().all(|(splits, bounds)| bounds.regions.len() == splits + 1));
}

#[test]
fn auto_turns_to_hashing_where_models_are_rare() {
    // Each of 30 parities over 40 inputs halves the chance of a model, and no proposal can take one in.
    let random = &mut Pcg64::seed_from_u64(1);
    let mut instance = Instance::with_variables(40);
    for own in 1..=30 {
        let others: Vec<_> = (31..=40).filter(|_| random.random_bool(0.8)).map(Lit::positive).collect();
        let parity = others.into_iter().fold(Lit::positive(own), |parity, other| instance.iff(other, parity));
        instance.require(parity);
    }
    instance.weigh([], ratio(1, 2), ratio(1, 2));
    let settings = Settings { stages: &[(0, 0.0)], ..settings(Oracle::Auto, 3.0, 0.01, 0) };
    let control = Control::unlimited();
    let mut stream = Vec::new();
    let space = Space::of(&instance, &[], &control).unwrap();
    let count = Oracles::start(instance.into(), space, settings, &control).unwrap().alone();
    Stream::of_count(count, settings).run(&control, &mut |bounds| stream.push(bounds)).unwrap();
    assert_eq!(stream.last().unwrap().oracle, Oracle::Hashing);
    assert!(!misses(&stream, 512.0, settings));
}

/// The lines of `auto` up to so many.
fn lines(source: &str, options: &Options, most: u32) -> Vec<Bounds> {
    struct Patience(std::sync::atomic::AtomicU32);
    impl crate::Host for Patience {
        fn cancelled(&self) -> bool {
            self.0.load(Relaxed) == 0
        }
    }
    let (host, mut stream) = (&Patience(most.into()), Vec::new());
    let note = |bounds| {
        stream.push(Bounds { seconds: 0.0, ..bounds });
        host.0.fetch_sub(1, Relaxed);
    };
    let outcome = crate::bounds(source, options, host, note);
    assert!(outcome.is_ok() || !stream.is_empty(), "{outcome:?}");
    stream
}

fn at(n: usize) -> Options {
    Options { n: Some(n), ..Options::default() }
}

fn log10(decimal: &str) -> f64 {
    let (digits, exponent) = decimal.split_once('e').unwrap();
    digits.parse::<f64>().unwrap().log10() + exponent.parse::<f64>().unwrap()
}

#[test]
fn the_methods_together_miss_no_more_than_delta_allows() {
    let (missed, random) = (std::sync::atomic::AtomicU32::new(0), std::sync::atomic::AtomicU32::new(0));
    compares(300, 0.7, |seed| {
        let Some(Case { sentence, ln_count, .. }) = cases::case(seed) else { return false };
        // At this tolerance the others often finish before the exact oracle has started.
        let (settings, control) = (settings(Oracle::Auto, 6.0, 0.2, seed), &Control::unlimited());
        let (count, mut stream) = (sentence.count(Vec::new(), settings, control).unwrap(), Vec::new());
        Stream::of_count(count, settings).run(control, &mut |bounds| stream.push(bounds)).unwrap();
        missed.fetch_add(misses(&stream, ln_count.exp(), settings).into(), Relaxed);
        random.fetch_add((stream.last().unwrap().confidence < 1.0).into(), Relaxed);
        true
    });
    assert!(missed.into_inner() * 5 <= random.into_inner());
}

#[test]
fn certain_bounds_hold_in_domains_that_only_lifting_can_count() {
    let features = cases::features().into_iter().filter(|&feature| feature != Feature::Ternary).collect_vec();
    compares(150, 0.4, |seed| {
        let (text, n) = (Generator::new(seed, &features).problem().0, 7 + seed as usize % 9);
        let options = Options { engine: crate::Engine::Lifted, ..at(n) };
        let is_quick =
            crate::inspect(&text, &options, &()).unwrap().plan.is_some_and(|plan| plan.seconds < 0.05);
        let Some(count) = is_quick.then(|| crate::count(&text, &options, &()).unwrap()) else { return false };
        let weights =
            cases::weights(&Sentence { problem: testing::problem(&text), sizes: vec![n], axes: Vec::new() });
        let lower = cases::after(8, Box::new(mean_field::MeanField::new(weights.clone(), seed))).bounds.lower;
        let entropy = cases::after(4, entropy::Entropy::start(weights, 1e-9, seed)).bounds.upper;
        let truth = log10(&count.decimal) * std::f64::consts::LN_10;
        assert!(lower <= truth + 1e-9 && truth <= entropy + 1e-9, "{lower} {truth} {entropy} at {n}\n{text}");
        entropy < f64::INFINITY
    });
}

#[test]
fn the_first_interval_is_positive_and_finite_at_any_size() {
    let sizes = [2, 5, 15, 100, 100_000, 1_000_000_000].map(|n| (SMOKERS, n));
    for (text, n) in sizes.into_iter().chain([(POSETS, 18), (POSETS, 1000), (LATIN, 8)]) {
        let Bounds { lower, upper, confidence, .. } = &lines(text, &at(n), 1)[0];
        assert!(
            log10(lower).is_finite() && log10(lower) <= log10(upper) && log10(upper).is_finite(),
            "{text}"
        );
        assert_eq!(*confidence, 1.0);
    }
}

#[test]
fn each_line_names_its_methods_and_is_the_same_on_any_number_of_threads() {
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(8 << 20).build().unwrap();
        pool.install(|| lines(POSETS, &at(12), 1000))
    });
    assert_eq!(one, three);
    // OEIS A001035.
    let (truth, last) = (414_864_951_055_853_499.0, one.last().unwrap());
    assert!(!misses(&one, truth, Settings::new(&at(12)).unwrap()));
    assert!((last.estimate.as_ref().unwrap().parse::<f64>().unwrap() / truth - 1.0).abs() < 0.1);
    assert_eq!(last.sources.estimate.as_ref().unwrap().guarantee, Guarantee::None);
    let methods = |end: fn(&Bounds) -> report::Method| one.iter().map(end).dedup().collect_vec();
    use report::Method::*;
    assert_eq!(methods(|bounds| bounds.sources.lower.method), [MeanField, Particles]);
    assert!(methods(|bounds| bounds.sources.upper.method).ends_with(&[Entropy, EntropySampling]));
}

#[test]
fn a_probability_has_an_estimate_where_its_bounds_say_little() {
    // An element is isolated in as many orders as there are on the others (OEIS A001035).
    let options = Options { queries: vec!["exists x: (x != V0 & (R(V0,x) | R(x,V0)))".into()], ..at(14) };
    let last = lines(&format!("V = n; {POSETS}"), &options, 40).pop().unwrap();
    let isolated = 171_850_728_381_587_059_351.0 / 98_484_324_257_128_207_032_183.0;
    let [estimate, error] =
        [last.estimate, last.standard_error].map(|own| own.unwrap().parse::<f64>().unwrap());
    assert!(error < 0.002 && (1.0 - estimate - isolated).abs() < 5.0 * error, "{estimate} {error}");
}

#[test]
fn a_ground_file_has_particles_too() {
    // The independent sets of a random graph, which no proposal takes in.
    let random = &mut Pcg64::seed_from_u64(0);
    let edges =
        (1..=120).tuple_combinations().filter(|_| random.random_bool(0.2)).collect::<Vec<(i32, i32)>>();
    let clauses = edges.iter().map(|(a, b)| format!("-{a} -{b} 0\n")).join("");
    let last =
        lines(&format!("p cnf 120 {}\n{clauses}", edges.len()), &Options::default(), 10).pop().unwrap();
    assert_eq!(last.sources.lower.method, report::Method::Particles);
    assert!(log10(&last.estimate.unwrap()) - log10(&last.lower) < 0.5);
}

#[test]
fn a_stream_that_can_do_no_more_says_why() {
    let (text, mut stream) = ("R(x,y) & R(y,z) -> R(x,z); R(x,y) | R(y,x)", Vec::new());
    let error = crate::bounds(text, &at(1000), &(), |bounds| stream.push(bounds)).unwrap_err();
    assert!(
        error.to_string().starts_with("the bounds can get no tighter: the grounding is too large"),
        "{error}"
    );
    assert_eq!(stream.last().unwrap().sources.upper.method, report::Method::Entropy);
}

#[test]
fn a_count_that_is_refused_names_bounds_if_they_apply() {
    for (more, is_offered) in [("", true), ("; weight R = -1", false), ("; up to isomorphism", false)] {
        let error = crate::count(&format!("{POSETS}{more}"), &at(1000), &()).unwrap_err();
        assert_eq!(
            error.diagnostics[0].help.as_ref().is_some_and(|help| help.contains("`bounds`")),
            is_offered
        );
    }
}

#[test]
fn a_stop_leaves_the_best_interval() {
    struct Impatient(std::sync::atomic::AtomicU32);
    impl crate::Host for Impatient {
        fn now(&self) -> f64 {
            self.0.fetch_add(1, Relaxed).into()
        }
    }
    let options =
        Options { n: Some(12), oracle: Oracle::Sampling, timeout: Some(300.0), ..Options::default() };
    let mut stream = Vec::new();
    let result =
        crate::bounds("0.7 F(x,y) & F(y,z) -> F(x,z)", &options, &Impatient(0.into()), |b| stream.push(b));
    assert_eq!(result.unwrap_err().kind, crate::ErrorKind::Timeout);
    assert!(!stream.is_empty());
}

#[test]
fn bad_requests_are_refused() {
    let query = Options { queries: vec!["P(V0)".into()], ..Options::default() };
    let cases = [
        ("P(x)\nweight P = -1\nV = 2", Options::default(), "negative"),
        ("P(x) & ~P(x)\nV = 2", query, "evidence"),
        ("P(x)\nV = 2", Options { delta: Some(0.0), ..Options::default() }, "delta"),
        ("P(x)\nV = 2", Options { tolerance: Some(f64::NAN), ..Options::default() }, "tolerance"),
    ];
    for (source, options, word) in cases {
        assert!(bounds(source, &options).unwrap_err().to_string().contains(word), "{source}");
    }
}
