//! Seeded problems with their counts by enumeration, for the tests of each method.

use std::sync::Arc;

use super::method::Method;
use super::methods::Sentence;
use super::portfolio::Portfolio;
use super::weights::Weights;
use crate::control::Control;
use crate::logic::Role;
use crate::options::Options;
use crate::testing::theories::{Theories, bits};
use crate::testing::{self, Feature, Generator};
use crate::theory::{Parameters, lower};

pub const SMOKERS: &str = "1.22 stress(x) -> smokes(x); 2.08 friend(x,y) & smokes(x) -> smokes(y)
    0.69 friend(x,y) & friend(y,z) -> friend(x,z)";
pub const POSETS: &str = "axiom partial_order(R)";
pub const TRIANGLE_FREE: &str = "axiom graph(E); ~(E(x,y) & E(y,z) & E(z,x))";
pub const LATIN: &str = "x * y = x * z -> y = z; y * x = z * x -> y = z";

pub struct Case {
    pub text: String,
    pub sentence: Sentence,
    pub ln_count: f64,
}

pub fn features() -> Vec<Feature> {
    Feature::ALL.into_iter().filter(|&feature| feature != Feature::NegativeWeights).collect()
}

/// The sentence at one size.
pub fn sentence(text: &str, n: usize) -> Sentence {
    let theory = testing::theory(text, &Options::default());
    let values = theory.values(Parameters { n: Some(n), k: Some(2) }).unwrap();
    let lowered = lower(&theory, &values, &Control::unlimited()).unwrap();
    Sentence { problem: lowered.problem.into_owned(), sizes: lowered.sizes, axes: Vec::new() }
}

pub fn weights(Sentence { problem, sizes, .. }: &Sentence) -> Arc<Weights> {
    Arc::new(Weights::new(problem.clone(), sizes))
}

/// In turn from the core language, and from the one with functions, sorts and hidden symbols.
pub fn case(seed: u64) -> Option<Case> {
    let (text, sentence) = if seed.is_multiple_of(2) {
        let mut generator = Generator::new(seed / 2, &features());
        let (text, problem) = generator.problem();
        (text, Sentence { sizes: generator.sizes(&problem, 13), problem, axes: Vec::new() })
    } else {
        let text = Theories::new(seed / 2).text(false);
        let theory = testing::theory(&text, &Options::default());
        let fits = |&n: &usize| {
            theory
                .values(Parameters { n: Some(n), k: Some(2) })
                .is_ok_and(|values| bits(&theory, &values) <= 11.0)
        };
        let sentence = sentence(&text, (0..=5).rfind(fits)?);
        (text, sentence)
    };
    // The enumerator tries the predicates that lowering defines, too.
    let Sentence { problem, sizes, .. } = &sentence;
    let defined = problem.predicates.iter().filter(|p| p.role == Role::Defined && p.order.is_none());
    let is_small = defined.map(|p| p.atoms(sizes)).sum::<num_bigint::BigUint>() <= 4u8.into();
    let ln_count = is_small.then(|| testing::count(problem, sizes).approximate().ln())?;
    Some(Case { text: format!("{text}\nat {sizes:?}"), sentence, ln_count })
}

/// One method and its successors, after so many steps.
pub fn after(steps: usize, method: Box<dyn Method>) -> Portfolio {
    let mut portfolio = Portfolio::new(f64::INFINITY, vec![method]);
    (0..steps).for_each(|_| _ = portfolio.step(&Control::unlimited()).unwrap());
    portfolio
}
