//! What holds for every reader.

use itertools::Itertools;

use crate::Options;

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
    let options = Options { format: Some(crate::Format::Alchemy), ..Options::default() };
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
