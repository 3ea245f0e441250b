//! What holds for every reader.

use itertools::Itertools;

use crate::{Format, Options};

fn answers(source: &str, n: Option<usize>, queries: &[&str]) -> Vec<(String, f64)> {
    let options =
        Options { n, queries: queries.iter().map(|&query| query.into()).collect(), ..Options::default() };
    let found = crate::query(source, &options, &()).unwrap().probabilities;
    found.into_iter().map(|(key, p)| (key, (p * 1e9).round() / 1e9)).collect()
}

#[track_caller]
fn assert_answers(source: &str, n: Option<usize>, queries: &[&str], expected: &[(&str, f64)]) {
    assert_eq!(answers(source, n, queries), expected.iter().map(|&(key, p)| (key.into(), p)).collect_vec());
}

#[test]
fn a_padding_element_never_takes_a_listed_name() {
    let guests = "guest = {guest1, guest2}\nlate(x) | ~late(x)\nlate(guest2)";
    let late = [("late(guest1)", 0.5), ("late(guest2)", 1.0), ("late(guest0)", 0.5), ("late(guest3)", 0.5)];
    assert_answers(guests, Some(4), &["late"], &late);
    let typed = "T = 3 {}\nu = 2 {u1}\nP(T)\nQ(u)\nP(T2).";
    let expected = [("P(T2)", 1.0), ("P(T1)", 0.5), ("P(T0)", 0.5), ("Q(u1)", 0.5), ("Q(u0)", 0.5)];
    let options = Options { format: Some(Format::Alchemy), ..Options::default() };
    assert_eq!(crate::sample(typed, &options, &()).unwrap().elements, ["T2", "T1", "T0", "u1", "u0"]);
    assert_answers(typed, None, &["P, Q"], &expected);
}

#[test]
fn different_queries_have_different_keys() {
    let rain = "rain\nnotrain\nnotP(x)\nP(x)\nV = 1";
    assert_answers(rain, None, &["not rain", "not  rain"], &[("notrain", 0.0)]);
    assert_answers(rain, None, &["not rain", "notrain"], &[("not rain", 0.0), ("notrain", 1.0)]);
    assert_answers(rain, None, &["not P( V0 )", "notP"], &[("not P(V0)", 0.0), ("notP(V0)", 1.0)]);
    let quoted = "t = {\"a b\", \"ab\", \"c d\"}\nP(t)\nP(\"ab\").";
    assert_answers(quoted, None, &["P"], &[("P(\"a b\")", 0.5), ("P(\"ab\")", 1.0), ("P(\"cd\")", 0.5)]);
    assert_answers("0.5::p('a b').\n0.25::p('ab').", None, &["p"], &[("p('a b')", 0.5), ("p('ab')", 0.25)]);

    let node = |name: &str, state: &str, p: f64| {
        let table = format!("probability (\"{name}\") {{ table {p}, {}; }}", 1.0 - p);
        format!("variable \"{name}\" {{ type discrete [2] {{ {state}, no }}; }}\n{table}\n")
    };
    let nodes =
        [node("a b", "x", 0.25), node("ab", "x", 0.5), node("a", "b=c", 0.75), node("a=b", "c", 0.125)];
    let network = format!("network n {{}}\n{}", nodes.concat());
    assert_answers(&network, None, &["a b = x"], &[("ab=x", 0.25)]);
    assert_answers(&network, None, &["a b = x", "ab=x"], &[("a b=x", 0.25), ("ab=x", 0.5)]);
    assert_answers(&network, None, &["a=b=c", "\"a=b\"=c"], &[("a=b=c", 0.75), ("\"a=b\"=c", 0.125)]);
    assert_eq!(answers(&network, None, &[]).len(), 8);
}

/// The text after the fix of its first error or warning.
fn fixed(source: &str) -> String {
    let options = Options { n: source.contains("(x").then_some(2), ..Options::default() };
    let found =
        crate::count(source, &options, &()).map_or_else(|error| error.diagnostics, |count| count.warnings);
    let fix = found[0].fix.as_ref().unwrap_or_else(|| panic!("{source}: {found:?}"));
    let text = [&source[..fix.span.start], &fix.replacement, &source[fix.span.end..]].concat();
    assert_eq!(crate::count(&text, &options, &()).map(|count| count.warnings), Ok(Vec::new()), "{text}");
    text
}

#[test]
fn a_fix_leaves_nothing_to_say() {
    let cases = [
        ("V = {alice}\nsmokes(alcie)", "smokes(alice)"),
        ("smokes(x)\nweight smoks = 2", "weight smokes = 2"),
        ("E(x,y)\naxiom tre(E)", "tree(E)"),
        ("P(x) v Q(x) & R", "P(x) | Q"),
        ("P(x), Q(x)", "P(x) & Q(x)"),
        ("P(x) = Q(x)", "P(x) <-> Q(x)"),
        ("E(x,y) -> Red(x) != Red(y)", "-> (Red(x) xor Red(y))"),
        ("foral x: P(x)", "forall x"),
        ("exist=1 x: P(x)", "exists=1 x"),
        ("P(x)\nw(P) = 2", "weight P = 2"),
        ("axiom partial order(R)\nR(x,x)", "partial_order(R)"),
        ("forallx: P(x)", "forall x:"),
        ("Ax P(x)", "∀x P(x)"),
        (r"\foral x P(x)", r"\forall x"),
        ("axoim tree(E)\nP(x)", "axiom tree(E)"),
        ("tree(E)\nP(x)", "axiom tree(E)"),
        ("P(x) implis Q(x)", "implies Q"),
        ("P(x) :- Q(x)", "P(x) <- Q(x)"),
        ("V = 2\n∀x∃y xRy", "R(x,y)"),
        ("V = 2\nx R y", "R(x,y)"),
        ("exists xy: E(x,y)", "exists x, y:"),
        ("V = 2\ne ∈ V", "e: V"),
        ("V = {1,...,n}\nP(x)", "V = n"),
        ("V = N\nP(x)", "V = n"),
        ("1. P(x)", " P(x)"),
        ("Graphs\nE(x,y)", "# Graphs"),
        ("Friends(x,y) -> Friends(y,x)\n~Frends(x,x)", "~Friends(x,x)"),
        ("1,5 P(x)", "1.5 P(x)"),
        ("exists 2 x: P(x)", "exists =2 x"),
        ("t = {A}\nSmokes(t)\n1 Smoks(A)", "1 Smokes(A)"),
        ("t = {A}\nP(t)\n!P(A)", "!P(A)."),
        ("0.5::a :- 1 <= 2.", "1 =< 2"),
        ("variable a { type discrete [3] { y, n }; }\nprobability (a) { table 0.5, 0.5; }", "[2]"),
        ("p cnf 2 1\n1 2", "1 2 0"),
        ("p cnf 2 5\n1 2 0", "p cnf 2 1"),
        ("p cnf 2 0 2\nc p show 1 0", "p cnf 2 0 1"),
        ("p cnf 1 0\nc p weight 1 3 0", "c p weight 1 3 0\nc p weight -1 1 0"),
        ("p cnf 1 0\nc p weights 1 0.5 0", "c p weight 1"),
        ("c t pwmc\np cnf 1 0\nc p show 1 0", "c t pmc"),
    ];
    for (source, part) in cases {
        assert!(fixed(source).contains(part), "{}", fixed(source));
    }
}

#[test]
fn a_long_text_can_be_stopped() {
    struct Stopped;
    impl crate::Host for Stopped {
        fn cancelled(&self) -> bool {
            true
        }
    }
    let texts = [
        (Format::Fol, "P", " & P"),
        (Format::Alchemy, "t = {1,...,100000}", ""),
        (Format::Problog, "a :- b", ", b"),
        (Format::Cnf, "p cnf 1 1\n", "1 "),
        (Format::Bif, "network ", "a "),
    ];
    for (format, start, more) in texts {
        for format in [Some(format), None].into_iter().take(if more.is_empty() { 1 } else { 2 }) {
            let (text, control) =
                (start.to_owned() + &more.repeat(50_000), crate::control::Control::new(&Stopped, None, None));
            let outcome = super::read(&text, &Options { format, ..Options::default() }, &control);
            assert_eq!(outcome.err().map(|error| error.kind), Some(crate::ErrorKind::Cancelled), "{start}");
        }
    }
}
