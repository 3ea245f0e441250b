use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use rayon::prelude::*;

use crate::control::Control;
use crate::lifted::{Compilation, Lifted};
use crate::notation::Notation;
use crate::options::Options;
use crate::{exact, ground, testing};

const HEAD: &str = "t = {A, B}\nu = 3 {}\nP(t)\nQ(t)\nR(t,u)\na\nb\nc\n";

#[test]
fn formulas_group_as_in_forclift() {
    let cases = [
        ("a => b => c.", "(a → b) → c"),
        ("a <= b v !c ^ a.", "(b ∨ (¬c ∧ a)) → a"),
        ("1.5 EXIST y R(x,y) v\n P(x) // more\n", "1.5  ∃y (R(x,y) ∨ P(x))"),
        ("[forall v P(v)] ^ /* and\n*/ Q(\"New York\").", "(∀v P(v)) ∧ Q(\"New York\")"),
        ("P(x) => !x = A v y = x.", "∀x ∀y (P(x) → (x ≠ A ∨ y = x))"),
        ("J(t,u!) 2 -1", "∀x1 ∃[=1]x2 J(x1,x2); w(J) = 2, w̄(J) = −1"),
    ];
    for (line, expected) in cases {
        let problem = read(&format!("{HEAD}{line}"), &Options::default()).unwrap();
        assert_eq!(Notation::new(&problem).statements().map(|math| math.text).join("; "), expected);
    }
}

#[test]
fn constants_join_their_type() {
    let options = Options { evidence: Some("!P(C)\r\n?Q(D)\nR(A,Z)".into()), ..Options::default() };
    let problem = read(&format!("{HEAD}S(w)\n1 S(1st) v S(2)"), &options).unwrap();
    assert_eq!((problem.sizes(None).unwrap(), problem.hard.len()), (vec![4, 3, 2], 2));
}

#[test]
fn refusals_name_the_construct_and_its_line() {
    let cases = [
        ("1 R(x,y) => P(y)", "two types"),
        ("1 EXIST y P(x)", "no type"),
        ("1 P(x) => Coughs(x)", "`Coughs` is not declared"),
        ("P(x) => Q(x)", "weight"),
        ("1 P(+x)", "`+`"),
        ("1 *P(x)", "`*`"),
        ("1 P(f(x))", "function"),
        ("t mother(t)", "function"),
        ("1 P(x) ^ x < 3", "arithmetic"),
        ("#include \"other.mln\"", "#include"),
        ("male(t) = {A}", "subdomain"),
        ("1 P(x), x in male", "trailing constraint"),
        ("w = {1,...,999999999}", "at most"),
        ("/* P(x)", "never closed"),
    ];
    for (line, words) in cases {
        let fault = read(&format!("{HEAD}{line}"), &Options::default()).unwrap_err().diagnostics.remove(0);
        assert!(
            fault.message.contains(words) && fault.span.unwrap().start >= HEAD.len(),
            "{line}: {fault:?}"
        );
    }
}

/// Over `x` and `z` of type t and `y` of type u.
fn random_formula(random: &mut Pcg64Mcg, depth: usize) -> String {
    let atoms =
        ["P(x)", "!P(z)", "P(A)", "Q(y)", "R(x,y)", "!R(x,y)", "R(z,y)", "R(A,y)", "a", "(P(x) ^ x = A)"];
    match random.random_range(0..if depth == 0 { 1 } else { 5 }) {
        0 => atoms[random.random_range(0..atoms.len())].into(),
        1 => {
            let head = ["EXIST y Q(y) ^", "FORALL y Q(y) v", "EXIST x R(x,y) ^", "FORALL x P(x) =>"]
                [random.random_range(0..4)];
            format!("({head} {})", random_formula(random, depth - 1))
        }
        _ => {
            let connective = ["v", "^", "=>", "<=>"][random.random_range(0..4)];
            format!(
                "({} {connective} {})",
                random_formula(random, depth - 1),
                random_formula(random, depth - 1)
            )
        }
    }
}

#[test]
fn both_engines_count_typed_networks_as_the_enumerator_does() {
    let check = |&seed: &u64| {
        let (random, control) = (&mut Pcg64Mcg::seed_from_u64(seed), &Control::unlimited());
        let [t, u] = [random.random_range(1..=3), random.random_range(0..=2)];
        let marks = ["t,u", "t,u", "t,u!", "t!,u", "t!,u!"][random.random_range(0..5)];
        let mut text = format!("t = {t} {{A}}\nu = {u} {{}}\nP(t) 2 -0.5\nQ(u)\nR({marks})\na\n");
        for ends in [["1.5 ", ""], ["", "."], ["-0.3 ", ""]].into_iter().take(random.random_range(1..=3)) {
            text += &format!("{}{}{}\n", ends[0], random_formula(random, 2), ends[1]);
        }
        let problem = read(&text, &Options::default()).unwrap();
        let (sizes, expected) = (vec![t, u], testing::count(&problem, &[t, u]));
        let grounding = ground::ground(&problem, &sizes, &[], control).unwrap();
        assert!(expected.matches(&exact::count(&grounding.instance, control).unwrap()), "{text}");
        let Ok(mut lifted) = Lifted::new(&problem, &sizes, &[], true, control) else { return false };
        assert!(expected.matches(&lifted.count(&[sizes], control).unwrap()[0]), "{text}");
        true
    };
    assert!(testing::seeds(400).into_par_iter().filter(check).count() > 200);
}

fn read(source: &str, options: &Options) -> crate::error::Result<crate::logic::Problem> {
    super::parse(source, &super::Reading::new(options, &crate::control::Control::unlimited()))
}
