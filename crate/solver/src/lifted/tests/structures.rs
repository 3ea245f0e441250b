//! Fixed orders, several sorts, components, remainders and rows.

use super::cases::{Dice, assert_count, counted, lifts, titles};
use super::*;

const ALONG_AN_ORDER: [&str; 14] = [
    "P(x) -> ~P(x+1)",
    "P(x) -> Q(x+2) | Q(x-1)",
    "x < y & P(x) -> Q(y)",
    "x < y & E(x,y) -> P(y)",
    "P(x) <-> exists=1 y: y < x & Q(y)",
    "forall x: exists<=1 y: E(x,y) & x <= y",
    "forall x: exists=1 y: E(x,y)\nforall y: exists=1 x: E(x,y)\nP(x) <-> exists y: E(x,y) & y > x",
    "P(V0)",
    "~P(V2)\n~Q(V1)",
    "x > V1 -> Q(x)",
    "E(V2,V0)",
    "|{x: P(x)}| = 2",
    "0.5 P(x) & Q(y) & y < x",
    "P(x) | Q(x)\nweight P = 2, -1/3",
];

#[test]
fn a_fixed_order_has_each_element_at_its_place() {
    compares(200, 0.9, |seed| {
        let dice = &mut Dice::new(seed);
        lifts(&format!("V = 4\n{}\n{}", dice.pick(&ALONG_AN_ORDER[..7]), dice.some(3, &ALONG_AN_ORDER)), 4)
    });
    assert_eq!(exact("P(x) -> ~P(x+1)", 80).to_string(), "61305790721611591");
}

const TWO_SORTS: [&str; 8] = [
    "G(a,b) & P(a) -> Q(b)",
    "forall a: exists=1 b: G(a,b)",
    "forall b: exists a: G(a,b) & P(a)",
    "P(A1)",
    "~Q(B0)",
    "G(A0,B1)",
    "|G| <= 2",
    "weight Q = 1/2, 3",
];

/// With the sorts A and B in either order, so that either is the one that a sequence varies.
fn with_two_sorts(dice: &mut Dice, lines: &str) -> String {
    let sorts = dice.pick(&["A = 3\nB = 2", "B = 2\nA = 3"]);
    format!("{sorts}\nP subset A\nQ subset B\nG subset A, B\n{lines}\n{}", dice.some(3, &TWO_SORTS))
}

#[test]
fn orders_lift_beside_other_sorts() {
    let fixed = ["P(a) -> ~P(a+1)", "Q(b) & b < c -> Q(c)", "G(a,b) -> P(a+1)", "G(a,b) -> Q(b-1)"];
    let counted = [
        "LEQ(a,c) & P(a) -> P(c)",
        "PRED(a,c) -> P(a) | P(c)",
        "CIRCULAR_PRED(a,c) -> P(a) | P(c)",
        "R subset B, B\n~R(b,b)\nR(b,c) | b = c | R(c,b)\nR(b,c) & R(c,d) -> R(b,d)\nR(b,c) & Q(b) -> Q(c)",
    ];
    compares(200, 0.9, |seed| {
        let dice = &mut Dice::new(seed);
        let lines = if seed % 2 == 0 { dice.some(3, &fixed) } else { dice.pick(&counted).into() };
        lifts(&with_two_sorts(dice, &lines), 3)
    });
}

#[test]
fn axioms_beside_another_sort_are_right_or_refused() {
    let axioms = ["connected", "tree", "forest", "acyclic", "strongly_connected", "equivalence"];
    compares(200, 0.8, |seed| {
        let dice = &mut Dice::new(seed);
        let axiom = format!("axiom {}(E)", dice.pick(&axioms));
        let lines = dice.some(3, &[&axiom, "components(E) = 2", "E(a,c) & P(a) -> P(c)"]);
        lifts(&with_two_sorts(dice, &format!("E subset A, A\n{lines}")), 3)
    });
}

#[test]
fn a_small_sort_is_written_out() {
    let wide = [
        "E(x,y) -> f(x) != f(y)",
        "f(x) != f(x+1)",
        "x < y -> f(x) <= f(y)",
        "0.5 E(x,y) & f(x) = f(y)",
        "forall x, y: x != y -> exists=2 c: L(x,c) | L(y,c)",
        "forall x, y: P(x) <-> exists 1 mod 2 c: L(x,c) & L(y,c)",
        "0.25 L(x,c) & L(y,c) & E(x,y)",
    ];
    let beside = [
        "f(V0) = C0",
        "axiom surjective(f)",
        "|{x: f(x) = C1}| = 1",
        "|L| <= 3",
        "weight L = 2, 1/3",
        "exists x: forall c: L(x,c)",
        "L(x,f(x))",
    ];
    compares(200, 0.95, |seed| {
        let dice = &mut Dice::new(seed);
        let sorts = format!("V = 3\nC = {}\nf: V -> C\nL subset V, C", 2 + dice.below(2));
        lifts(&format!("{sorts}\n{}\n{}", dice.pick(&wide), dice.some(2, &beside)), 3)
    });
    let coloured_trees = "V = 9\nC = 3\nf: V -> C\naxiom tree(E)\nE(x,y) -> f(x) != f(y)";
    let count = counted(&testing::problem(coloured_trees), &[vec![9, 3]], Engine::Lifted).unwrap();
    assert_eq!(count[0].fraction().unwrap(), (9u64.pow(7) * 3 * 2u64.pow(8)).to_string());
    assert!(titles(coloured_trees).contains(&"Writing out a small set".into()));
}

#[test]
fn a_run_with_other_sizes_is_rewritten_afresh() {
    for text in ["E(x,y) -> f(x) != f(y)", "f(x) = f(x+1) | P(x)", "m: V, C -> V\nm(x,c) != x"] {
        let problem = testing::problem(&format!("V = 3\nC = 3\nf: V -> C\n{text}"));
        let runs = [[0, 0], [1, 0], [2, 1], [1, 2], [2, 3], [3, 3]].map(Vec::from);
        for (sizes, value) in runs.iter().zip_eq(counted(&problem, &runs, Engine::Lifted).unwrap()) {
            assert_count(&problem, sizes, &value, text);
        }
    }
}

const COMPARATORS: [&str; 6] = ["=", "!=", "<", "<=", ">", ">="];

const GRAPHS: [&str; 11] = [
    "",
    "axiom graph(E)",
    "axiom forest(E)",
    "axiom tree(E)",
    "axiom connected(E)",
    "axiom acyclic(E)",
    "axiom strongly_connected(E)",
    "axiom equivalence(E)",
    "forall x: exists=1 y: E(x,y)",
    "forall x: exists=1 y: E(x,y)\nforall y: exists=1 x: E(x,y)",
    "axiom acyclic(E)\nforall x: exists<=1 y: E(x,y)",
];

const BESIDE_A_GRAPH: [&str; 7] = [
    "E(x,y) & P(x) -> P(y)",
    "P(x) & P(y) -> E(x,y) | x = y",
    "forall x: exists y: E(x,y) & P(y)",
    "forall x: exists<=2 y: E(x,y)",
    "weight E = 2, -1/3",
    "0.5 E(x,y) & P(x)",
    "P(V0)\n~E(V0,V1)",
];

#[test]
fn components_are_marked() {
    compares(250, 0.9, |seed| {
        let dice = &mut Dice::new(seed);
        let sums = ["components(E)", "2 components(E) - |P|", "|E| - components(E)", "components(E) mod 2"];
        let constraint = format!("{} {} {}", dice.pick(&sums), dice.pick(&COMPARATORS), dice.below(4));
        let lines = format!("{}\n{}", dice.pick(&GRAPHS), dice.some(2, &BESIDE_A_GRAPH));
        lifts(&format!("V = 4\nE subset V, V\nP subset V\n{lines}\n{constraint}"), 3 + seed as usize % 4 / 3)
    });
}

#[test]
fn remainders_take_every_comparator() {
    compares(300, 1.0, |seed| {
        let dice = &mut Dice::new(seed);
        let sum = dice.pick(&["|P|", "|P| + 2", "|P| - 2|Q|", "3|Q| - |P| - 1", "|P| - |P|"]);
        let (modulus, comparator) = (dice.pick(&["1", "2", "3", "4", "7", "100"]), dice.pick(&COMPARATORS));
        let constant = dice.pick(&["0", "1", "2", "3", "98"]);
        lifts(&format!("P(x) | Q(x)\nweight P = 2\n{sum} mod {modulus} {comparator} {constant}"), 5)
    });
}

#[test]
fn a_row_has_the_count_at_each_k() {
    compares(200, 0.9, |seed| {
        let dice = &mut Dice::new(seed);
        let sums = ["|E|", "|P|", "|Q|", "|E| - 2|P|", "components(E)", "|{x: E(x,x)}|"];
        let mut constraint = || format!("{} {} {}", dice.pick(&sums), dice.pick(&COMPARATORS), dice.below(3));
        let constraints = (0..=seed % 2).map(|_| constraint()).join("\n");
        let lines = format!("{}\n{}", dice.pick(&GRAPHS), dice.some(1, &BESIDE_A_GRAPH));
        let text = format!("V = 3\nE subset V, V\nP subset V\nQ subset V\n{lines}\n{constraints}");
        let (mut problem, control) = (testing::problem(&text), Control::unlimited());
        problem.cardinalities.iter_mut().for_each(|c| c.per_k = [1, 1, 2, -1, 0][dice.below(5)]);
        let ks = (0..10).filter(|&k| k == 2 || dice.below(2) == 0).collect_vec();
        let task = Task { problem: &problem, sizes: &[3], goal: Goal::Row(&ks) };
        let mut plan = Plan::new(task, Engine::Lifted, &control).unwrap();
        let Ok((values, _)) = plan.run(|solver, control| solver.row(control)) else { return false };
        for (&k, value) in ks.iter().zip_eq(values) {
            let mut single = problem.clone();
            single
                .cardinalities
                .iter_mut()
                .for_each(|c| c.constant += std::mem::take(&mut c.per_k) * k as i64);
            assert_count(&single, &[3], &value, &format!("k = {k} in {:?}\n{text}", problem.cardinalities));
        }
        true
    });
}

#[test]
fn hidden_symbols_are_an_obstacle() {
    assert!(lifts("E(x,y) -> (Red(x) <-> ~Red(y))", 3));
    assert!(!lifts("hidden Red\nE(x,y) -> (Red(x) <-> ~Red(y))", 3));
}
