//! Sentences that lift only once their meaning is recognised.

use super::cases::{Dice, lifts, titles};
use super::*;

/// Conditions on a witness `@`, each in two spellings.
const CONDITIONS: [[&str; 2]; 10] = [
    ["F(x,@)", "F(x,@)"],
    ["F(@,x)", "~~F(@,x)"],
    ["~F(x,@)", "~F(x,@)"],
    ["P(@)", "P(@)"],
    ["(F(x,@) & P(@))", "~(P(@) -> ~F(x,@))"],
    ["(F(x,@) | F(@,x))", "(~F(@,x) -> F(x,@))"],
    ["(F(x,@) & x != @)", "(@ != x & F(x,@))"],
    ["(F(x,@) <-> P(@))", "(P(@) <-> F(x,@))"],
    ["(forall u: F(u,@))", "(~exists v: ~F(v,@))"],
    ["(F(x,@) & exists u: F(@,u) & u != @)", "((exists v: @ != v & F(@,v)) & F(x,@))"],
];

const BESIDE: [&str; 7] = [
    "forall x: exists y: F(x,y)",
    "F(x,y) -> F(y,x)",
    "F(x,y) & P(x) -> P(y)",
    "exists x: P(x)",
    "F(x,x) | P(x) | ~P(x)\nweight F = 2, -1/3",
    "0.5 F(x,y) & P(y)",
    "forall x: exists<=1 y: F(x,y)",
];

/// A bound on the number of witnesses, spelt with equalities. The variable x is free in it.
fn spelling(dice: &mut Dice) -> String {
    let condition = CONDITIONS[dice.below(CONDITIONS.len())];
    let names = &["a", "b", "c"][..2 + dice.below(3) / 2];
    let [a, b, z] = ["a", "b", "z"].map(|name| dice.pick(&condition).replace('@', name));
    let each = names.iter().map(|name| dice.pick(&condition).replace('@', name)).collect_vec();
    let pairs =
        |sign| names.iter().tuple_combinations().map(|(y, z)| format!("{y} {sign} {z}")).collect_vec();
    let (all, equal) = (names.join(", "), dice.shuffled(pairs("="), " | "));
    let distinct = dice.shuffled([each.clone(), pairs("!=")].concat(), " & ");
    let (each, listed) = (each.join(" & "), names.iter().map(|name| format!("z = {name}")).join(" | "));
    match dice.below(12) {
        0 => format!("forall {all}: {each} -> {equal}"),
        1 => format!("forall {all}: ~({distinct})"),
        2 => format!("forall {all}: P(x) & {each} -> {equal}"),
        3 => format!("exists {all}: {distinct}"),
        4 => format!("exists {all}: {distinct} & forall z: {z} -> {listed}"),
        5 => format!("exists {all}: forall z: {z} -> {listed}"),
        6 => format!("forall a: {a} -> forall b: b != a -> ~{b}"),
        7 => format!("exists a: {a} & ~exists z: {z} & z != a"),
        8 => format!("exists a: forall z: {z} <-> z = a"),
        9 => format!("exists a: {a} & P(a) & forall z: {z} -> a = z"),
        10 => format!("exists a: {a} & exists b: {b} & a != b"),
        _ => format!("forall a, b: {a} & F(b,x) -> a = b"),
    }
}

#[test]
fn uniqueness_lifts_in_any_spelling() {
    compares(300, 0.95, |seed| {
        let dice = &mut Dice::new(seed);
        let around =
            ["forall x: @", "forall x: @", "forall x: ~(@)", "exists x: @", "forall x: P(x) <-> (@)"];
        let text = dice.pick(&around).replace('@', &spelling(dice));
        lifts(&format!("{text}\n{}", dice.some(1, &BESIDE)), 3)
    });
}

/// Most of these only look like a bound on witnesses.
#[test]
fn no_formula_with_equalities_changes_its_meaning() {
    compares(200, 0.9, |seed| {
        let dice = &mut Dice::new(seed);
        let atoms =
            ["F(x,y)", "F(x,z)", "F(x,y)", "F(x,z)", "F(z,x)", "F(y,z)", "P(x)", "P(y)", "P(z)", "x = y"];
        let mut body = dice.pick(&["y = z", "z != y"]).to_owned();
        for _ in 0..2 + dice.below(3) {
            let (sign, connective) = (dice.pick(&["", "~"]), dice.pick(&["&", "|", "|", "->", "->", "<->"]));
            body = format!("({sign}{} {connective} {body})", dice.pick(&atoms));
        }
        let [x, y, z] = [(); 3].map(|()| dice.pick(&["forall", "forall", "exists"]));
        lifts(&format!("{x} x: {y} y: {z} z: {body}"), 3)
    });
}

#[test]
fn the_textbook_bijection_has_two_exact_counters() {
    let text = "forall x: exists y: F(x,y)\n~exists y: forall x: ~F(x,y)
        F(x,y) & F(x,z) -> y = z\n(exists z: F(x,z) & F(y,z)) -> x = y";
    assert_eq!(titles(text), ["Uniqueness", "An exact number of witnesses", "Normal form"]);
    assert_eq!(exact(text, 300), (1..=300).map(BigInt::from).product::<BigInt>().into());
    assert!(lifts("F(x,y) & F(z,w) -> (x = z <-> y = w)", 4));
}

const LAWS: [&str; 14] = [
    "R(x,x)",
    "~R(x,x)",
    "R(x,y) -> R(y,x)",
    "R(x,y) & R(y,x) -> x = y",
    "R(x,y) -> ~R(y,x)",
    "R(x,y) | R(y,x)",
    "R(x,y) | x = y | R(y,x)",
    "R(x,y) & R(y,z) -> R(x,z)",
    "R(x,y) & R(x,z) -> R(y,z)",
    "R(x,y) -> (R(x,z) <-> R(y,z))",
    "R(x,z) -> R(x,y) | R(y,z)",
    "~exists x, y, z: R(x,y) & R(y,z) & R(z,x)",
    "(exists y: R(x,y) & R(y,z)) -> R(x,z)",
    "R(x,y) & R(y,z) -> R(z,x)",
];

const EQUIVALENCES: [&[usize]; 5] = [&[0, 2, 7], &[0, 8], &[0, 9], &[0, 13], &[0, 2, 12]];
const ORDERS: [&[usize]; 5] = [&[3, 5, 7], &[1, 6, 7], &[4, 6, 10], &[4, 6, 11], &[0, 3, 6, 12]];

#[test]
fn equivalences_and_linear_orders_lift_in_any_spelling() {
    let beside = [
        "forall x: exists y: R(x,y) & P(y)",
        "forall x: exists<=2 y: R(x,y)",
        "forall x: exists=1 y: R(x,y) & P(y)",
        "forall x: P(x) <-> exists 0 mod 2 y: R(x,y)",
        "R(x,y) & P(x) -> P(y)",
        "P(x) & P(y) -> R(x,y)",
        "R(x,y) & R(x,z) -> y = z | x = y | x = z",
        "weight R = 2, -1/3",
        "0.5 R(x,y) & P(y)",
        "|R| <= 6",
        "P(V0)\n~R(V0,V1)",
        "R(V1,V0)",
        "exists x: forall y: R(x,y)",
    ];
    compares(300, 1.0, |seed| {
        let dice = &mut Dice::new(seed);
        let laws = [EQUIVALENCES, ORDERS][dice.below(2)][dice.below(5)].iter().map(|&law| LAWS[law].into());
        lifts(&format!("V = 4\n{}\n{}", dice.shuffled(laws.collect(), "\n"), dice.some(2, &beside)), 4)
    });
}

#[test]
fn other_laws_are_not_mistaken_for_an_axiom() {
    compares(400, 0.3, |seed| lifts(&format!("R(x,x) | ~R(x,x)\n{}", Dice::new(seed).some(5, &LAWS)), 4));
    for laws in [&[0, 7][..], &[2, 7], &[0, 3, 7], &[5, 7]] {
        assert!(!lifts(&laws.iter().map(|&law| LAWS[law]).join("\n"), 4));
    }
}

#[test]
fn bell_numbers_follow_their_triangle() {
    let text = EQUIVALENCES[0].iter().map(|&law| LAWS[law]).join("\n");
    let mut row = vec![BigInt::from(1)];
    for _ in 0..60 {
        let first = row[row.len() - 1].clone();
        row = row
            .iter()
            .fold(vec![first], |next, above| [&next[..], &[&next[next.len() - 1] + above]].concat());
    }
    assert_eq!(exact(&text, 60), row.swap_remove(0).into());
    assert_eq!(titles(&text), ["An equivalence", "Normal form"]);
}

#[test]
fn acyclic_functions_are_forests() {
    let bounds =
        ["forall x: exists<=1 y: E(x,y)", "E(y,x) & E(z,x) -> y = z", "forall x: exists=1 y: E(y,x)"];
    let beside = [bounds[0], bounds[1], "E(x,y) & P(x) -> P(y)", "|E| >= 2", "weight E = 3, 1/2", "E(V0,V1)"];
    compares(60, 1.0, |seed| {
        let dice = &mut Dice::new(seed);
        lifts(&format!("V = 4\naxiom acyclic(E)\n{}\n{}", dice.pick(&bounds), dice.some(2, &beside)), 4)
    });
}

#[test]
fn a_separator_makes_the_count_a_power() {
    let wide = [
        "forall x, y: exists=1 z: M(x,y,z)",
        "M(x,y,z) -> M(x,z,y)",
        "M(y,x,z) -> E(x,y)",
        "M(x,y,z) & M(x,y,w) -> z = w",
        "E(x,y) & E(x,z) & y != z -> M(x,y,z)",
        "0.3 M(x,y,z) -> E(x,z)",
    ];
    let beside = [
        "~M(x,y,x)",
        "M(x,x,x)",
        "M(V0,V1,V1)",
        "M(V1,y,y) | M(V1,V0,y)",
        "forall x: exists y: E(x,y) & x != y",
        "M(x,y,z) -> M(y,x,z)",
        "exists x: M(x,x,x)",
        "M(x,y,y) | ~M(x,y,y)\nweight M = 1/2, -3",
        "M(x,y,y) | ~M(x,y,y)\n|M| = 4",
        "P(x) | P(y)",
    ];
    compares(200, 0.55, |seed| {
        let dice = &mut Dice::new(seed);
        lifts(&format!("V = 3\n{}\n{}", dice.pick(&wide), dice.some(2, &beside)), 3 - seed as usize % 4 / 3)
    });
    assert_eq!(exact(wide[0], 30), BigInt::from(30).pow(900).into());
    assert_eq!(titles(wide[0]), ["A separator", "Normal form"]);
}
