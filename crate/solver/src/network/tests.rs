//! Queries and encodings on random networks, against a sum over all their worlds.

use std::fmt::Write;

use itertools::Itertools;
use num_traits::{ToPrimitive, Zero};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::*;
use crate::syntax::{Document, Propositional, read};
use crate::{Encoding, Format, Options};

/// Small entries, so that many are equal, 0 or 1.
fn random_network(random: &mut Pcg64) -> (String, Vec<String>) {
    let sizes = (0..random.random_range(1..6))
        .map(|_| [1, 2, 2, 2, 3, 3, 5][random.random_range(0..7)])
        .collect_vec();
    let (mut text, mut given) = (String::from("network n { }\n"), Vec::new());
    for (v, &size) in sizes.iter().enumerate() {
        let states = (0..size).map(|state| format!("s{state}")).join(", ");
        _ = writeln!(text, "variable v{v} {{ type discrete [ {size} ] {{ {states} }}; }}");
        let parents = (0..v).filter(|_| random.random_bool(0.5)).take(2).collect_vec();
        _ = writeln!(
            text,
            "probability ( v{v} {} ) {{",
            parents.iter().map(|parent| format!("v{parent}")).join(" ")
        );
        for row in parents.iter().map(|&parent| 0..sizes[parent]).multi_cartesian_product() {
            let mut shares = (0..size).map(|_| random.random_range(0..3)).collect_vec();
            shares[0] += u32::from(shares.iter().all(|&share| share == 0));
            let entries =
                shares.iter().map(|share| format!("{share}/{}", shares.iter().sum::<u32>())).join(", ");
            _ = writeln!(text, "({}) {entries};", row.iter().map(|state| format!("s{state}")).join(", "));
        }
        text.push_str("}\n");
        given.extend(random.random_bool(0.35).then(|| format!("v{v}=s{}", random.random_range(0..size))));
    }
    (text, given)
}

fn probability(network: &Network, events: &[(usize, usize)]) -> BigRational {
    let worlds = network.nodes.values().map(|node| 0..node.states.len()).multi_cartesian_product();
    let weight = |world: Vec<usize>| -> BigRational {
        let row = |node: &Node| node.parents.iter().fold(0, |row, &p| row * network.size(p) + world[p]);
        network.nodes.values().zip(&world).map(|(node, &state)| &node.rows[row(node)][state]).product()
    };
    worlds.filter(|world| events.iter().all(|&(variable, state)| world[variable] == state)).map(weight).sum()
}

fn for_networks(test: impl Fn(&str, Options, &Network)) {
    for seed in crate::testing::seeds(60) {
        let (text, given) = random_network(&mut Pcg64::seed_from_u64(seed));
        let options = Options { given, ..Options::default() };
        let Document::Propositional(Propositional::Network(network)) =
            read(&text, &options, &crate::control::Control::unlimited()).unwrap().document
        else {
            panic!("{text}");
        };
        test(&text, options, &network);
    }
}

#[test]
fn converting_and_counting_gives_the_probability_of_the_evidence() {
    use Encoding::*;
    for_networks(|text, options, network| {
        let expected = Some(probability(network, &network.evidence).to_string());
        assert_eq!(crate::count(text, &options, &()).unwrap().count, expected);
        for (encoding, target) in
            itertools::iproduct!([D02, Sbk05, Cd05, Cd06, Bklm16], [Format::Cnf, Format::Pbp])
        {
            let file =
                crate::convert(text, &Options { encoding, target: Some(target), ..options.clone() }, &());
            if (encoding, target) == (Sbk05, Format::Pbp) {
                assert!(file.unwrap_err().to_string().contains("sbk05"));
                continue;
            }
            let (file, minimum_cardinality) =
                (file.unwrap(), target == Format::Cnf && counts_minimal_models(encoding));
            let counting = Options { minimum_cardinality, ..Options::default() };
            assert_eq!(
                crate::count(&file, &counting, &()).unwrap().count,
                expected,
                "{encoding:?}\n{text}\n{file}"
            );
            if target == Format::Cnf && encoding != Sbk05 {
                let file =
                    crate::convert(&file, &Options { target: Some(Format::Pbp), ..counting }, &()).unwrap();
                assert_eq!(
                    crate::count(&file, &Options::default(), &()).unwrap().count,
                    expected,
                    "{encoding:?}\n{file}"
                );
            }
        }
    });
}

#[test]
fn marginals_agree_with_enumeration() {
    for_networks(|text, options, network| {
        let (evidence, answer) = (probability(network, &network.evidence), crate::query(text, &options, &()));
        if evidence.is_zero() {
            return assert!(answer.unwrap_err().to_string().contains("evidence"));
        }
        let found = answer.unwrap().probabilities;
        for (v, state) in
            (0..network.nodes.len()).flat_map(|v| (0..network.size(v)).map(move |state| (v, state)))
        {
            let expected = probability(network, &[&network.evidence[..], &[(v, state)]].concat()) / &evidence;
            assert!(
                (found[&network.event_name(v, state)] - expected.to_f64().unwrap()).abs() < 1e-12,
                "{text}"
            );
        }
    });
}
