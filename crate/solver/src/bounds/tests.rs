//! The calibration of each oracle, against counts by enumeration.

use num_traits::ToPrimitive;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::*;
use crate::exact::tests::{holds, models, random_instance, ratio, weight_where};
use crate::testing::{self, Feature, Generator, seeds};

fn settings(oracle: Oracle, tolerance: f64, delta: f64, seed: u64) -> Settings {
    let split = if seed.is_multiple_of(3) { Split::All } else { Split::Best };
    Settings { ln_ratio: tolerance.ln_1p(), delta, oracle, split, seed, stages: None }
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
    let last = stream.last().unwrap();
    let [lower, upper] = ends(last);
    assert!(upper <= lower * (settings.ln_ratio + 1e-9).exp(), "{lower} {upper}");
    let is_miss = truth < lower * (1.0 - 1e-12) || truth > upper * (1.0 + 1e-12);
    assert!(!is_miss || last.confidence < 1.0, "[{lower}, {upper}] is certain, and misses {truth}");
    is_miss
}

#[test]
fn an_exact_value_overrules_an_interval_that_missed() {
    let settings = settings(Oracle::Auto, 0.2, 0.05, 0);
    let seven = crate::number::Value::Exact(ratio(7, 1).factor);
    let (counts, best) = (vec![Estimate::from_value(&seven, settings)], Interval::point(0.0));
    let mut stream = Stream { counts, settings, latest: 0, best, unreported: 0, emitted: 0 };
    stream.step(&Control::unlimited()).unwrap();
    let [lower, upper] = ends(&stream.report(&Control::unlimited()));
    assert!(lower <= 7.0 && 7.0 <= upper && upper - lower < 1e-9, "{lower} {upper}");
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
    let narrow = |seed| Settings {
        stages: Some(NARROW[seed as usize % 3]),
        ..settings(Oracle::Sampling, 0.1, 0.1, seed)
    };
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

#[test]
fn every_oracle_bounds_random_sentences() {
    let features: Vec<_> =
        Feature::ALL.into_iter().filter(|&feature| feature != Feature::NegativeWeights).collect();
    let mut missed = 0;
    for seed in seeds(160) {
        let mut generator = Generator::new(seed / 4, &features);
        let (text, problem) = generator.problem();
        let sizes = generator.sizes(&problem, 10);
        let oracle = [Oracle::Auto, Oracle::Exact, Oracle::Sampling, Oracle::Hashing][seed as usize % 4];
        let truth = testing::count(&problem, &sizes).approximate();
        if truth > 0.0 || oracle != Oracle::Sampling {
            let options =
                Options { n: Some(sizes[0]), oracle, seed, tolerance: Some(1.0), ..Options::default() };
            missed +=
                u64::from(misses(&bounds(&text, &options).unwrap(), truth, Settings::new(&options).unwrap()));
        }
    }
    assert!(missed * 40 <= seeds(160).end, "{missed}");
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
    let settings = Settings { stages: Some(&[(0, 0.0)]), ..settings(Oracle::Auto, 3.0, 0.01, 0) };
    let control = Control::unlimited();
    let mut stream = Vec::new();
    let count =
        Estimate::past_a_glance(instance.clone(), Space::of(&instance, &[]), settings, &control).unwrap();
    super::stream(vec![count], settings, &control, &mut |bounds| stream.push(bounds)).unwrap();
    assert_eq!((stream[0].oracle, stream.last().unwrap().oracle), (Oracle::Sampling, Oracle::Hashing));
    assert!(!misses(&stream, 512.0, settings));
}

#[test]
fn a_stop_leaves_the_best_interval() {
    struct Impatient(std::sync::atomic::AtomicU32);
    impl crate::Host for Impatient {
        fn now(&self) -> f64 {
            self.0.fetch_add(1, std::sync::atomic::Ordering::Relaxed).into()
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
