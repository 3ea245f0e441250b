//! Every command on random theories, against their meaning as it is written.

use std::collections::HashMap;

use itertools::Itertools;
use num_traits::ToPrimitive;

use super::*;
use crate::error::Result;
use crate::logic::{Element, Problem};
use crate::report::GroundAtom;
use crate::testing::semantics::{self, Interpretation};
use crate::testing::theories::{Theories, bits};
use crate::testing::{self, Structure, compares};
use crate::{Engine, Options};

/// The most structures that one case enumerates, as a power of 2.
const BITS: f64 = 12.5;

/// The values at n and k, if they are valid and small.
fn small(theory: &Theory, n: usize, k: usize) -> Option<Values> {
    theory.values(Parameters { n: Some(n), k: Some(k) }).ok().filter(|values| bits(theory, values) <= BITS)
}

/// The largest that are, and the options that give them.
fn largest(theory: &Theory, seed: u64) -> Option<(Values, Options)> {
    let k = [1, 2, 0, 2, 1][seed as usize % 5];
    let values = (0..=5).rev().find_map(|n| small(theory, n, k))?;
    Some((values.clone(), Options { n: Some(values.n), k: values.k, ..Options::default() }))
}

/// Checks the answer of each engine. Only the lifted one may refuse; it says whether that one answered.
fn on_each_engine<T>(
    text: &str,
    options: &Options,
    command: impl Fn(&Options) -> Result<T>,
    is_right: impl Fn(T) -> bool,
) -> bool {
    let check = |engine| {
        let context =
            format!("{engine:?}, n = {:?}, k = {:?}, {:?}\n{text}", options.n, options.k, options.queries);
        match command(&Options { engine, ..options.clone() }) {
            Ok(answer) => assert!(is_right(answer), "{context}"),
            Err(error) if engine == Engine::Lifted && error.to_string().contains("cannot be lifted") => {
                return false;
            }
            Err(error) => panic!("{error}\n{context}"),
        }
        true
    };
    check(Engine::Ground) && check(Engine::Lifted)
}

fn is_count(theory: &Theory, values: &Values, decimal: &str) -> bool {
    let expected = semantics::count(theory, values).approximate();
    (decimal.parse::<f64>().unwrap() - expected).abs() <= 1e-11 * expected.abs()
}

fn weight(model: Interpretation) -> f64 {
    let weight = model.weight();
    weight.factor.to_f64().unwrap() * weight.exponent.to_f64().unwrap().exp()
}

/// Runs `check` on so many labelled theories, and on fewer up to isomorphism.
#[track_caller]
fn compares_both(seeds: u64, share: f64, check: impl Fn(Theories, u64) -> bool + Sync) {
    compares(seeds, share, |seed| check(Theories::new(seed), seed));
    // Every other pair of constructs, as the black squares of a chessboard.
    compares(162, 0.8 * share, |seed| check(Theories::unlabelled(2 * seed + seed / 9 % 2), seed));
}

#[test]
fn counts_are_those_of_the_text() {
    compares_both(972, 0.5, |mut theories, seed| {
        let text = theories.text(false);
        let theory = testing::theory(&text, &Options::default());
        let Some((values, options)) = largest(&theory, seed) else { return false };
        let count = |options: &Options| crate::count(&text, options, &());
        on_each_engine(&text, &options, count, |count| is_count(&theory, &values, &count.decimal))
    });
}

#[test]
fn sequences_are_those_of_the_text() {
    compares_both(324, 0.5, |mut theories, _| {
        let text = theories.text(false);
        let theory = testing::theory(&text, &Options::default());
        let all =
            (0..=4).map(|n| small(&theory, n, 1)).skip_while(Option::is_none).while_some().collect_vec();
        let [first, .., last] = &all[..] else { return false };
        let options = Options { from: Some(first.n), to: Some(last.n), k: Some(1), ..Options::default() };
        let sequence = |options: &Options| {
            let mut terms = Vec::new();
            crate::sequence(&text, options, &(), |term| terms.push(term)).map(|()| terms)
        };
        on_each_engine(&text, &options, sequence, |terms| {
            terms
                .iter()
                .zip_eq(&all)
                .all(|(term, values)| term.n == values.n && is_count(&theory, values, &term.decimal))
        })
    });
}

#[test]
fn rows_are_those_of_the_text() {
    compares_both(324, 0.5, |mut theories, _| {
        let text = theories.text(true);
        let theory = testing::theory(&text, &Options::default());
        let row = |n| (1..=3).map(|k| small(&theory, n, k)).collect::<Option<Vec<_>>>();
        let Some(all) = (0..=4).rev().find_map(row).filter(|_| theory.k.is_some()) else { return false };
        let n = Some(all[0].n);
        let options = Options { from: n, to: n, k_from: Some(1), k_to: Some(3), ..Options::default() };
        let table = |options: &Options| {
            let mut entries = Vec::new();
            crate::table(&text, options, &(), |row| entries.extend(row.entries)).map(|()| entries)
        };
        on_each_engine(&text, &options, table, |entries| {
            entries
                .iter()
                .zip_eq(&all)
                .all(|(entry, values)| Some(entry.k) == values.k && is_count(&theory, values, &entry.decimal))
        })
    });
}

#[test]
fn probabilities_are_those_of_the_text() {
    compares_both(648, 0.25, |mut theories, seed| {
        let (text, queries) = (theories.text(false), vec![theories.query()]);
        let mut theory = testing::theory(&text, &Options { queries: queries.clone(), ..Options::default() });
        for term in theory.queries[0].formula.subterms() {
            theory.core.renaming.fixed.extend(if let Term::Constant(element) = term {
                Some(*element)
            } else {
                None
            });
        }
        let Some((values, options)) = largest(&theory, seed) else { return false };
        let mut weights = [0.0; 2];
        semantics::models(&theory, &values, |model| {
            weights[usize::from(model.satisfies(&theory.queries[0].formula))] += weight(model)
        });
        let (total, query) = (weights[0] + weights[1], |options: &Options| crate::query(&text, options, &()));
        total > 0.0
            && on_each_engine(&text, &Options { queries, ..options }, query, |answer| {
                (answer.probabilities[0] - weights[1] / total).abs() < 1e-10
            })
    });
}

/// The structure that a result describes.
fn structure(atoms: &[GroundAtom], core: &Problem, sizes: &[usize]) -> Structure {
    let mut structure = Structure::empty(core, sizes);
    for atom in atoms {
        let id = core.predicates.iter().position(|symbol| symbol.name == atom.predicate).unwrap();
        let index = |(name, &sort): (&String, &usize)| {
            (0..sizes[sort]).find(|&index| core.element_name(Element { sort, index }) == *name).unwrap()
        };
        let elements = atom.arguments.iter().chain(&atom.value).zip_eq(&core.predicates[id].sorts);
        assert!(!core.predicates[id].is_hidden && atom.arguments.len() == core.predicates[id].arguments());
        structure.set(core, id, &elements.map(index).collect_vec());
    }
    structure
}

#[test]
fn a_list_has_each_class_once_with_its_weight_and_size() {
    compares_both(162, 0.8, |mut theories, seed| {
        let text = theories.text(false);
        let theory = &testing::theory(&text, &Options::default());
        let Some((ref values, options)) = largest(theory, seed) else { return false };
        let mut core = theory.core.clone();
        core.show_order();
        let classes = testing::classes_where(&core, &values.sizes, |structure| {
            Interpretation { theory, values, structure }.is_model()
        });
        let mut unlisted: HashMap<_, _> =
            classes.iter().map(|class| (testing::least_image(&core, &class.model), class)).collect();
        let (limit, mut labelled) = (classes.len().saturating_sub(usize::from(seed % 4 == 0)), 0);
        let listing = crate::models(&text, &Options { limit: Some(limit), ..options }, &(), |model| {
            let image = testing::least_image(&core, &structure(&model.atoms, &core, &values.sizes));
            let class = unlisted.remove(&image).unwrap_or_else(|| panic!("{model:?}\n{text}"));
            let expected = weight(Interpretation { theory, values, structure: &class.model });
            let found = model.weight.split('/').map(|part| part.parse::<f64>().unwrap()).reduce(|a, b| a / b);
            assert!((found.unwrap() - expected).abs() <= 1e-11 * expected, "{model:?}\n{text}");
            assert_eq!(model.size, theory.isomorphism.map(|_| class.size.to_string()), "{text}");
            labelled += class.size;
        });
        let is_whole = limit == classes.len();
        assert_eq!(
            (listing.expect(&text).complete, unlisted.len()),
            (is_whole, classes.len() - limit),
            "{text}"
        );
        let (mut all, mut plain) = (0, theory.clone());
        plain.core.renaming = Default::default();
        semantics::models(&plain, values, |_| all += 1);
        assert!(!is_whole || labelled == all, "{text}");
        true
    });
}

#[test]
fn a_sample_is_a_model_in_the_words_of_the_text() {
    compares(324, 0.1, |seed| {
        let text = Theories::new(seed).text(false);
        let theory = testing::theory(&text, &Options::default());
        let Some((values, options)) = largest(&theory, seed) else { return false };
        let core = &theory.core;
        let shown = |structure: &Structure| {
            let tables = structure.tables.iter().zip(&core.predicates);
            tables.filter(|(_, symbol)| !symbol.is_hidden).map(|(table, _)| table.clone()).collect_vec()
        };
        let mut models = Vec::new();
        semantics::models(&theory, &values, |model| {
            models.extend((weight(model) > 0.0).then(|| shown(model.structure)))
        });
        let sample = |options: &Options| crate::sample(&text, &Options { seed, ..options.clone() }, &());
        !models.is_empty()
            && on_each_engine(&text, &options, sample, |sample| {
                models.contains(&shown(&structure(&sample.atoms, core, &values.sizes)))
            })
    });
}

#[test]
fn bounds_hold_the_count_of_the_text() {
    compares(108, 0.8, |seed| {
        let text = Theories::new(3 * seed).text(false);
        let theory = testing::theory(&text, &Options::default());
        let Some((values, options)) = largest(&theory, seed) else { return false };
        let (count, mut last) = (semantics::count(&theory, &values).approximate(), None);
        let oracle = if seed % 2 == 0 { crate::Oracle::Hashing } else { crate::Oracle::Auto };
        let options = Options { oracle, delta: Some(1e-3), tolerance: Some(1.0), ..options };
        crate::bounds(&text, &options, &(), |bounds| last = Some([bounds.lower, bounds.upper])).expect(&text);
        let [lower, upper] = last.expect(&text).map(|bound| bound.parse::<f64>().unwrap());
        assert!(
            lower * (1.0 - 1e-9) <= count && count <= upper * (1.0 + 1e-9),
            "{lower} {count} {upper}\n{text}"
        );
        true
    });
}

#[test]
fn lowering_keeps_the_variables_few() {
    let cases = [
        ("f(f(x)) = x", "∀x ∀y (f(x,y) → f(y,x))"),
        ("f(x) != x", "∀x ¬f(x,x)"),
        ("P(f(x)) | Q(f(x))", "∀x ∀y (f(x,y) → (P(y) ∨ Q(y)))"),
        ("f(x) = f(y) -> x = y", "∀x ∀y ((∃z (f(x,z) ∧ f(y,z))) → x = y)"),
        ("f(x) > x", "∀x ∀y (f(x,y) → ¬(y ≤ x))"),
        ("P(x) -> ~P(x+1)", "∀x (P(x) → (¬∃y (x + 1 = y ∧ P(y))))"),
        ("E(x,y) -> x + 1 < y", "∀x ∀y (E(x,y) → (¬(y ≤ x) ∧ ¬(x + 1 = y)))"),
        ("exists x in P: P(x) & Q", "∃x (P(x) ∧ (P(x) ∧ Q))"),
    ];
    for (text, lowered) in cases {
        let problem = testing::problem(text);
        assert_eq!(crate::notation::Notation::new(&problem).statements().last().unwrap().text, lowered);
    }
}
