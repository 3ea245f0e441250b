use crate::{ErrorKind, Format, Options};

fn ask(source: &str, options: Options) -> crate::error::Result<Vec<(String, f64)>> {
    let answer = crate::query(source, &Options { format: Some(Format::Problog), ..options }, &())?;
    Ok(answer.probabilities.into_iter().collect())
}

#[test]
fn spellings() {
    let cases: [(&str, &[(&str, f64)]); 9] = [
        ("/* a\r\n*/ 2.5e-1::r('It''s'). % b\r\nw(C) <-\tr(C). query(w(_)).", &[("w('It''s')", 0.25)]),
        ("1/4::a; 1/2::b. c :- not a, \\+(b). query(c). query(\\+a).", &[("c", 0.25), ("\\+a", 0.75)]),
        ("l(-1). l(3). P::f(L) :- l(L), P is abs(L)/4. query(f(_)).", &[("f(-1)", 0.25), ("f(3)", 0.75)]),
        (
            "p(X) :- X is 7 // -2. p(X) :- X is -7 mod 3. p(X) :- X is 4/2. query(p(_)).",
            &[("p(-4)", 1.0), ("p(2)", 1.0), ("p(2.0)", 1.0)],
        ),
        ("same(X,X). 0.5::a(1). b :- same(Y,Z), Y = 1, a(Z). query(b).", &[("b", 0.5)]),
        ("0.5::e(a,b). s(X) :- \\+ e(X,_). query(s(a)). query(s(b)).", &[("s(a)", 0.5), ("s(b)", 1.0)]),
        ("e(1). e(2). 0.5::h :- e(_). query(h).", &[("h", 0.75)]),
        ("z(0). p(0). 0.5::p(T) :- \\+z(T), S is T-1, p(S). query(p(2)).", &[("p(2)", 0.25)]),
        (
            "0.5::a. 0.5::b. c :- a; b. evidence(c). evidence(b,false). query(a). d :- fail. query(d).",
            &[("a", 1.0), ("d", 0.0)],
        ),
    ];
    for (source, expected) in cases {
        let expected: Vec<_> = expected.iter().map(|&(key, chance)| (key.to_owned(), chance)).collect();
        assert_eq!(ask(source, Options::default()), Ok(expected), "{source}");
    }
}

#[test]
fn queries_evidence_and_n_come_from_the_options() {
    let source = "p(X) :- between(1,9,X). 0.5::s(X) :- p(X). any :- s(_). query(any).";
    let options = Options {
        n: Some(2),
        queries: vec!["s".into()],
        evidence: Some("any\n// c\n!s(1)".into()),
        ..Options::default()
    };
    // An instance that the evidence rules out is listed only if it is asked for by name.
    assert_eq!(ask(source, options.clone()), Ok(vec![("s(2)".into(), 1.0)]));
    assert_eq!(
        ask(source, Options { queries: vec!["s(1)".into()], ..options }),
        Ok(vec![("s(1)".into(), 0.0)])
    );
}

#[test]
fn what_is_outside_the_fragment_is_refused_by_name_and_place() {
    let cases = [
        ("a([x]).", "list"),
        ("a(f(x)).", "function symbol"),
        ("a :- b, !.", "cut"),
        ("a :- findall(X, b(X), L).", "findall"),
        ("a :- (b -> c ; d).", "if-then-else"),
        ("0.5::\\+a.", "negated head"),
        (":- use_module(x).", "directive"),
        ("1.5::a.", "probability"),
        ("0.6::a; 0.6::b.", "probability"),
        ("a :- b", "full stop"),
        ("a :- X is 2**3.", "`**`"),
        ("rain. a :- rian. query(a).", "`rian/0`"),
        ("a :- \\+b. b :- \\+a. query(a).", "cycle"),
        ("0.5::b(X). query(b(_)).", "unbound"),
        ("a :- X > 1. query(a).", "not bound"),
        ("a :- X is 1/0. query(a).", "zero"),
    ];
    for (source, words) in cases {
        let error = ask(source, Options::default()).unwrap_err();
        assert!(
            error.to_string().contains(words) && error.diagnostics[0].span.is_some(),
            "{source}: {error}"
        );
    }
    assert!(
        ask("0.0::a. evidence(a). query(a).", Options::default())
            .unwrap_err()
            .to_string()
            .contains("evidence")
    );
}

#[test]
fn limits_are_refusals() {
    let little = Options { memory: Some(16), ..Options::default() };
    let sources = [
        format!("a :- {}b{}.", "(".repeat(200_000), ")".repeat(200_000)),
        format!("a :- X is {}1.", "1+".repeat(200_000)),
        "n(0). n(X) :- n(Y), X is Y+1. query(n(_)).".into(),
        "a :- between(1,1000000000000,X), X < 0. query(a).".into(),
    ];
    sources
        .iter()
        .for_each(|source| assert_eq!(ask(source, little.clone()).unwrap_err().kind, ErrorKind::Limit));
}

/// The program alone, read with no budget.
pub fn read(source: &str, options: &crate::Options) -> crate::error::Result<crate::program::Program> {
    super::parse(source, &super::Reading::new(options, &crate::control::Control::unlimited()))
}
