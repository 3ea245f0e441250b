use std::f64::consts::LN_10;

use super::*;
use crate::bounds::cases::*;
use crate::bounds::methods::Sentence;
use crate::testing::{Feature, Generator, compares};
use crate::{exact, ground};

/// The settled certificate on k elements, if there are few classes.
fn certificate(sentence: &Sentence, k: usize) -> Option<(Certificate, Relaxation)> {
    let control = &Control::unlimited();
    let relaxation = Relaxation::new(weights(sentence), control).unwrap();
    let applies = k >= relaxation.arity() && sentence.sizes.iter().any(|&size| size > 1);
    let mut classes = applies.then(|| Classes::list(&relaxation, k, 50_000, control).unwrap())??;
    classes.link(&relaxation, 1e6, control).unwrap();
    let mut certificate = Certificate::new(classes, &relaxation);
    certificate.descend(f64::INFINITY, control).unwrap();
    Some((certificate, relaxation))
}

#[test]
fn a_certificate_never_misses() {
    compares(1500, 0.6, |seed| {
        let Some(Case { text, sentence, ln_count }) = case(seed) else { return false };
        let certificates = (2..=3).filter_map(|k| certificate(&sentence, k));
        let holds =
            |(own, _): &(Certificate, _)| assert!(ln_count <= own.ln_upper, "{}\n{text}", own.ln_upper);
        certificates.inspect(holds).count() > 0
    });
}

fn grounded(Sentence { problem, sizes, .. }: &Sentence) -> f64 {
    let control = &Control::unlimited();
    let instance = ground::ground(problem, sizes, &[], control).unwrap().instance;
    exact::roughly(&instance, exact::Settings::default(), control).unwrap().to_f64().ln()
}

#[test]
fn every_kind_of_cut_is_counted_as_often_as_it_is_revealed() {
    // The atoms on each set of elements are independent of all others here, so the bound is the count.
    let texts = [
        ("0.5 T(x,y,z); T(x,y,z) -> T(y,x,z) & T(y,z,x)", 3),
        ("A = n; B = n + 2; R subset A * B; S subset A * B; 0.7 R(x,y) & S(x,y); R(x,y) | S(x,y)", 2),
        ("A = n; B = 2; R subset A * B; P subset A; -0.4 R(x,y); 1 P(x)", 3),
        ("1.5 E(x,y) & E(y,x); 2 P(x) -> E(x,x); weight Q = 3; Q(x) | ~Q(x)", 2),
    ];
    for (text, k) in texts {
        let sentence = sentence(text, 5);
        let (found, expected) = (certificate(&sentence, k).unwrap().0.ln_upper, grounded(&sentence));
        assert!((expected..expected + 0.03).contains(&found), "{found} {expected} for {text}");
    }
}

#[test]
fn the_bound_falls_as_k_rises() {
    for (text, n, ks, log10) in
        [(POSETS, 18, 6..=7, [41.71, 39.93]), (SMOKERS, 100, 3..=4, [310_646.9, 310_324.7])]
    {
        for (k, expected) in ks.zip(log10) {
            let found = certificate(&sentence(text, n), k).unwrap().0.ln_upper / LN_10;
            assert!((found - expected).abs() < 0.05, "{found} at k = {k} for {text}");
        }
    }
}

fn sampled(sentence: &Sentence, k: usize, delta: f64, seed: u64, steps: usize) -> Option<[f64; 2]> {
    let (certificate, _) =
        certificate(sentence, k).filter(|(c, relaxation)| table::applies(&c.classes, relaxation))?;
    let sampling = Sampling::new(&certificate, delta, seed, &Control::unlimited()).unwrap();
    Some([after(steps, Box::new(sampling)).bounds.upper, certificate.ln_upper])
}

#[test]
fn sampling_misses_no_more_than_delta_allows() {
    use Feature::*;
    let outcomes = crate::testing::seeds(150).filter_map(|seed| {
        let (text, problem) =
            Generator::new(seed, &[Counting, Equality, Weights, Soft, ThreeVariables]).problem();
        let sentence = Sentence { problem, sizes: vec![4], axes: Vec::new() };
        let k = if text.contains("F(") || text.contains("Q(") { 2 } else { 2 + seed as usize % 2 };
        let [upper, _] = sampled(&sentence, k, 0.1, seed, 2)?;
        Some(upper < grounded(&sentence))
    });
    let outcomes: Vec<_> = outcomes.collect();
    let missed = outcomes.iter().filter(|&&has_missed| has_missed).count();
    assert!(outcomes.len() >= 80 && missed * 10 <= outcomes.len(), "{missed} of {}", outcomes.len());
}

#[test]
fn sampling_closes_the_gap_that_a_certificate_leaves() {
    // OEIS A001035 and A213434; and the sum over every friendship graph.
    let cases =
        [(POSETS, 8, 4, 431_723_379.0), (TRIANGLE_FREE, 9, 4, 246_348_115.0), (SMOKERS, 6, 3, 6.029_362e110)];
    for (text, n, k, count) in cases {
        let [sampled, certain] =
            sampled(&sentence(text, n), k, 0.001, 0, 25).unwrap().map(|ln| ln.exp() / count);
        assert!((1.0..1.3).contains(&sampled) && certain > 2.0, "{sampled} {certain} for {text}");
    }
}
