use super::MeanField;
use crate::bounds::cases::*;
use crate::bounds::interval::LN_ZERO;
use crate::bounds::methods::Sentence;
use crate::testing::compares;

fn ln_lower(sentence: &Sentence, steps: usize) -> f64 {
    after(steps, Box::new(MeanField::new(weights(sentence), 0))).bounds.lower
}

#[test]
fn it_never_misses_and_mostly_finds_a_model() {
    compares(1500, 0.4, |seed| {
        let Some(Case { text, sentence, ln_count }) = case(seed) else { return false };
        let (lower, upper) = (ln_lower(&sentence, 10), weights(&sentence).ln_most());
        assert!(lower <= ln_count + 1e-12 && ln_count <= upper + 1e-12, "{lower} {ln_count} {upper}\n{text}");
        lower > LN_ZERO
    });
}

#[test]
fn independent_atoms_are_counted_exactly() {
    let found = ln_lower(&sentence("1.5 E(x,y); -2 P(x); ~E(x,x)", 1000), 8);
    let expected = 999_000.0 * 1.5f64.exp().ln_1p() + 1000.0 * (-2f64).exp().ln_1p();
    assert!((expected - 1e-4..=expected).contains(&found), "{found} {expected}");
}

#[test]
fn it_finds_two_layers_in_a_large_domain() {
    for (text, soft) in [(POSETS, 0.0), (TRIANGLE_FREE, 0.0), (SMOKERS, 0.69e9 + 2.08e6 + 1220.0)] {
        let found = ln_lower(&sentence(text, 1000), 8);
        assert!(found >= soft + 249_999.0 * std::f64::consts::LN_2, "{found} for {text}");
    }
}

#[test]
fn it_finds_orders_witnesses_and_values_in_a_large_domain() {
    let texts = [
        "axiom partial_order(R); R(x,y) | R(y,x)",
        "axiom graph(E); forall x: exists y: E(x,y); ~(E(x,y) & E(y,z) & E(z,x))",
        "f(f(x)) = f(x); exists=1 x: f(x) = x",
        "axiom tree(E)",
        "V = n; axiom acyclic(E); E(V0,V1); |P| >= 10; P(x) -> ~E(x,x)",
    ];
    texts.into_iter().for_each(|text| assert!(ln_lower(&sentence(text, 100_000), 8) > LN_ZERO, "{text}"));
}
