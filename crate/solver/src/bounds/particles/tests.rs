use std::sync::Mutex;

use rand::RngExt;

use super::*;
use crate::bounds::block::{Block, LANES};
use crate::bounds::cases::*;
use crate::bounds::interval::LN_ZERO;
use crate::bounds::method::Estimate;
use crate::bounds::methods::Sentence;
use crate::bounds::portfolio::Portfolio;
use crate::testing::{self, compares};

fn particles(sentence: &Sentence, delta: f64, seed: u64, steps: usize) -> Portfolio {
    let (control, queries) =
        (&Control::unlimited(), sentence.problem.queries.iter().map(|query| &query.formula));
    let (target, _) = sentence.grounded(&Vec::from_iter(queries), control).unwrap();
    after(steps, Box::new(Particles::new(target, delta, seed, control).unwrap()))
}

fn estimate(portfolio: &Portfolio) -> Option<Estimate> {
    portfolio.estimates().next().map(|(estimate, _)| *estimate)
}

#[test]
fn runs_are_unbiased_and_miss_no_more_than_delta_allows() {
    let outcomes = Mutex::new(Vec::new());
    compares(1000, 0.45, |seed| {
        let Some(Case { text, sentence, ln_count }) = case(seed) else { return false };
        let found = particles(&sentence, 0.1, seed, 8);
        let Some(Estimate { ln, error }) = estimate(&found) else {
            assert_eq!([ln_count, found.bounds.lower], [LN_ZERO; 2], "{text}");
            return false;
        };
        let deviation = (ln - ln_count).exp_m1();
        assert!(deviation.abs() <= 7.0 * error + 0.002, "{deviation} with the error {error}\n{text}");
        outcomes
            .lock()
            .unwrap()
            .push((found.bounds.lower > ln_count, (error > 1e-6).then_some(deviation / error)));
        true
    });
    let (misses, scores): (Vec<_>, Vec<_>) = outcomes.into_inner().unwrap().into_iter().unzip();
    assert!(misses.iter().filter(|&&has_missed| has_missed).count() * 10 <= misses.len());
    // A bias that is too small to show in any one case would show in all together.
    let scores: Vec<f64> = scores.into_iter().flatten().collect();
    let (sum, count) = (scores.iter().sum::<f64>(), scores.len() as f64);
    assert!(count >= 100.0 && sum.abs() <= 4.0 * count.sqrt(), "{sum} over {count}");
}

#[test]
fn witnesses_counters_and_functions_are_foreseen() {
    // OEIS A001035, A002860, A002829, A003024, A000085 and A047864; and two closed forms.
    let cases = [
        (POSETS, 12, 4.148_649_51e17),
        (LATIN, 6, 812_851_200.0),
        ("axiom graph(E); forall x: exists=3 y: E(x,y)", 20, 9.762_739_61e23),
        ("axiom acyclic(E)", 9, 1.213_442_454_8e15),
        ("f(f(x)) = x", 20, 23_758_664_096.0),
        ("axiom graph(E); hidden Red; E(x,y) -> (Red(x) <-> ~Red(y))", 6, 5177.0),
        ("forall x: exists y: E(x,y); weight E = 0.001", 20, (1.001f64.powi(20) - 1.0).powi(20)),
        ("E(x,y) | ~E(x,y); |E| = 3", 20, 400.0 * 399.0 * 398.0 / 6.0),
    ];
    for (text, n, count) in cases {
        let found = particles(&sentence(text, n), 0.001, 0, 14);
        let [lower, estimate] = [found.bounds.lower, estimate(&found).unwrap().ln].map(|ln| ln.exp() / count);
        assert!(
            (0.5..=1.0).contains(&lower) && (0.85..1.15).contains(&estimate),
            "{lower} {estimate} for {text}"
        );
    }
}

#[test]
fn the_share_of_a_query_is_its_probability() {
    let (text, query) = ("axiom acyclic(E); 0.8 E(x,y) & E(y,z); V = 4", "exists x: E(V0,x)");
    let count = |text: &str| testing::count(&testing::problem(text), &[4]).approximate();
    let expected = count(&format!("{text}; {query}")) / count(text);
    let found = particles(&sentence(&format!("{text}; query {query}"), 4), 0.1, 0, 24);
    let Estimate { ln, error } = estimate(&found).unwrap();
    assert!(error < 0.02 && (ln - expected.ln()).abs() < 4.0 * error, "{} {error} {expected}", ln.exp());
    assert_eq!(found.bounds, Interval::ANYTHING);
}

#[test]
fn the_lower_bound_holds_at_every_look_however_the_runs_vary() {
    // Each has the mean 1: nearly constant, often 0, and with a heavy tail.
    let laws: [fn(f64) -> f64; 3] =
        [|u| 0.9 + 0.2 * u, |u| if u < 0.25 { 4.0 } else { 0.0 }, |u| 0.3 * u.powf(-0.7)];
    for (law, least) in laws.into_iter().zip([0.85, 0.3, 0.3]) {
        let highest = (0..200).map(|seed| {
            let random = &mut random(seed, 0);
            let runs: Vec<_> = (0..60).map(|_| law(random.random()).ln()).collect();
            (1..=runs.len())
                .step_by(4)
                .map(|len| runs::lower_bound(&runs[..len], 0.2).exp())
                .fold(0.0, f64::max)
        });
        let highest: Vec<_> = highest.collect();
        assert!(highest.iter().filter(|&&lower| lower > 1.0).count() <= 40, "{highest:?}");
        assert!(highest.iter().filter(|&&lower| lower > least).count() >= 150, "{highest:?}");
    }
}

#[test]
fn resampling_copies_whole_particles_in_proportion() {
    let random = &mut random(0, 0);
    let weights: Vec<f64> =
        (0..2 * LANES).map(|particle| f64::from(particle % 3 != 0) * random.random::<f64>()).collect();
    let (ancestors, mean) = (resampling::ancestors(&weights, random), weights.iter().sum::<f64>() / 1024.0);
    for (particle, weight) in weights.iter().enumerate() {
        let copies = ancestors.iter().filter(|&&ancestor| ancestor == particle).count();
        assert!((copies as f64 - weight / mean).abs() < 1.0, "{copies} of {weight}");
    }
    let mut rows = || Vec::from_iter((0..100).map(|row| Block::bernoulli(f64::from(row % 5) / 4.0, random)));
    let before = [rows(), rows()];
    let mut after = before.clone();
    resampling::copy(&mut after.each_mut().map(|rows| &mut rows[..]), &ancestors);
    for (particle, ancestor) in ancestors.into_iter().enumerate() {
        let values = |islands: &[Vec<Block>], at: usize| {
            Vec::from_iter(islands[at / LANES].iter().map(|row| row.has(at % LANES)))
        };
        assert_eq!(values(&after, particle), values(&before, ancestor));
    }
}
