use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::*;
use crate::control::Control;
use crate::exact::tests::{holds, models, random_instance};

#[test]
fn enumeration_finds_exactly_the_models() {
    for seed in crate::testing::seeds(600) {
        let random = &mut Pcg64::seed_from_u64(seed);
        let inputs = random.random_range(1..12);
        let shown = if seed % 2 == 0 { inputs } else { random.random_range(0..=inputs.min(2)) };
        let instance = random_instance(inputs, 1, random);
        let literal = |random: &mut Pcg64| {
            Lit::positive(random.random_range(0..=if shown < inputs { shown } else { instance.variables }))
                .signed(random.random())
        };
        let lists: Vec<Vec<Lit>> =
            (0..2).map(|_| (0..random.random_range(0..12)).map(|_| literal(random)).collect()).collect();
        let mut range = |len: u64| [random.random_range(0..=len / 2), random.random_range(len / 2..=len)];
        let cardinalities: Vec<_> = lists
            .iter()
            .map(|literals| Cardinality { literals, range: range(literals.len() as u64) })
            .collect();
        let parities: Vec<_> =
            (0..random.random_range(0..5)).map(|_| Parity::random(shown, random)).collect();

        let model = |(values, _): (Vec<bool>, _)| Model {
            support: values[1..shown + 1].iter().copied().collect(),
            cardinalities: lists
                .iter()
                .map(|ls| ls.iter().filter(|&&l| holds(l, &values)).count() as u64)
                .collect(),
        };
        let fits = |model: &Model| {
            parities.iter().all(|parity| parity.holds(&model.support))
                && cardinalities
                    .iter()
                    .zip(&model.cardinalities)
                    .all(|(c, k)| (c.range[0]..=c.range[1]).contains(k))
        };
        let expected: Models = models(&instance).into_iter().map(model).filter(fits).collect();
        let formula = Formula {
            variables: instance.variables,
            clauses: instance.cnf(),
            support: (1..=shown).collect(),
        };
        let mut found = Models::default();
        for limit in [3, usize::MAX] {
            formula
                .enumerate(&cardinalities, &parities, &mut found, limit, &Poller::new(&Control::unlimited()))
                .unwrap();
            assert_eq!(found.len(), expected.len().min(limit), "seed {seed}");
        }
        assert_eq!(found, expected, "seed {seed}");
    }
}
