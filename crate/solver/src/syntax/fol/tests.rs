use itertools::Itertools;

use crate::error::{Error, ErrorKind};
use crate::notation::Written;
use crate::options::Options;

/// Each statement, with its scopes made explicit.
fn echo(source: &str) -> String {
    let theory = super::read(source, &Options::default()).unwrap_or_else(|error| panic!("{source}: {error}"));
    Written::new(&theory).statements().map(|(_, math)| math.text).join("; ")
}

fn refusal(source: &str) -> Error {
    super::read(source, &Options::default())
        .and_then(|theory| theory.values(Default::default()))
        .expect_err(source)
}

#[test]
fn every_spelling_reads_the_same() {
    let spellings = [
        "forall x: exists y: E(x,y) -> ~P(x) & x != y",
        "∀x∃y (E(x,y) → ¬P(x) ∧ x ≠ y)",
        "FORALL x. Exists y. E(x,y) => NOT P(x) and x != y.",
        "∀x, ∃y, E(x,y) ⇒ !P(x) && x != y",
        r"$\forall x\, \exists y \left( E(x,y) \to \neg P(x) \land x \neq y \right)$",
        r"\forall x: (\exists y: [E(x,y) -> ~P(x) ^ x != y])",
        "exists y:\u{a0}E(x,y) ->  # why\r\n  ~P(x)\r  & x != y",
        "∀x.\n∃y.\nE(x,y) → ¬P(x) ∧ x ≠ y",
    ];
    for source in spellings {
        assert_eq!(echo(source), "∀x ∃y (E(x,y) → (¬P(x) ∧ x ≠ y))");
    }
}

#[test]
fn scope_and_precedence() {
    let cases = [
        ("A -> B -> C", "A → (B → C)"),
        ("A | B & C <-> D", "(A ∨ (B ∧ C)) ↔ D"),
        ("exists x: A(x) -> Q", "∃x (A(x) → Q)"),
        ("∃x A(x) → Q", "(∃x A(x)) → Q"),
        (r"\exists X: (A(X)) -> Q", "(∃X A(X)) → Q"),
        ("∀x,y (E(x,y) → Q)", "∀x ∀y (E(x,y) → Q)"),
        ("∀x, y E(x,y)", "∀x ∀y E(x,y)"),
        ("∀x, Q → P(x)", "∀x (Q → P(x))"),
        ("∀x, y, x = y", "∀x ∀y x = y"),
        ("A\n| B | C", "A ∨ B ∨ C"),
        ("A | B |\nC", "A ∨ B ∨ C"),
        ("P(x)\n|P| = 2", "∀x P(x); |P| = 2"),
        ("n/2 <= |P|\nP(x)", "∀x P(x); −2|P| ≤ −n"),
        ("E(x,y)\n|E| = 2(n - 1)", "∀x ∀y E(x,y); |E| = 2n − 2"),
        ("V = {a, b}\nE(a,x)\nE(a,b),\n~E(b,b)", "∀x E(a,x); E(a,b); ¬E(b,b)"),
        (
            r"\exists_{1mod2} X: (P(X)) & ∃^{≥2} y P(y) & exists! z P(z)",
            "(∃[1 mod 2]X P(X)) ∧ (∃[≥2]y P(y)) ∧ (∃[=1]z P(z))",
        ),
        ("-1.5 P(x)\n1/2 -1 P", "−1.5  P(x); w(P) = 0.5, w̄(P) = −1"),
        ("weight(x) | query(x)", "∀x (weight(x) ∨ query(x))"),
        ("Are\u{302}te -> Arête", "Arête → Arête"),
    ];
    for (source, expected) in cases {
        assert_eq!(echo(source), expected);
    }
}

#[test]
fn faults_name_their_cause_and_place() {
    let cases = [
        ("forall x: (P(x) | Q(x)\nV = 2", "(", "no `)`"),
        ("P(x))", ")", "closes nothing"),
        ("E(x,y) -> E(x)", "E", "1 argument here"),
        ("∀x A(x) → B(x)", "x", "scope"),
        ("∀xP(x)", "xP", "never used"),
        ("people = {alice}\nP(alcie)", "alcie", "`alice`?"),
        ("smokes(x)\nweight smoke = 2", "smoke", "`smokes`?"),
        ("P(x)\nV = -3", "-3", "cannot have"),
        ("P(x)\nV = 2\nW = 2", "W", "second domain"),
        ("P(x)\nweight P = 1/0", "1/0", "zero"),
        ("1,5 P(x)", ",", "`1.5`"),
        ("P(mother(x))", "mother", "function"),
        ("P(x) Q(x)", "Q", "connective"),
        ("A, B -> C", "B -> C", "comma"),
        ("forall: P(x)", ":", "variable"),
        ("exists 1 mod 0 y: P(y)", "1 mod 0", "remainder"),
        ("E(x,y)\naxiom planar(E)", "planar", "`connected`"),
        ("P(x)\nquery P(x)", "x", "free"),
        ("P(x)\n|P| = n * n", "n * n", "linear"),
        ("V = 4\nP(V4)", "V4", "`V4`"),
        ("LEQ(x)", "LEQ", "reserved"),
    ];
    for (source, place, words) in cases {
        let fault = refusal(source).diagnostics.remove(0);
        let (span, text) = (fault.span.expect(source), format!("{} {:?}", fault.message, fault.help));
        assert_eq!(&source[span.start..span.end], place, "{source}");
        assert!(text.contains(words), "{source}: {text}");
    }
}

#[test]
fn reading_goes_on_after_a_fault() {
    let error = refusal("(P(x)\nQ(x) & & R\nweight R = 2\nS(x) S(x)\nV = 2");
    assert_eq!(error.diagnostics.len(), 3);
}

#[test]
fn limits_are_refusals() {
    let deep = ["(".repeat(200_000), "A -> ".repeat(200_000), "~".repeat(200_000), "∀x ".repeat(200_000)];
    let large = ["V = 1000000000000\n", "weight A = 1e999999999999\n", "1e7 "].map(String::from);
    for start in deep.into_iter().chain(large) {
        assert_eq!(refusal(&(start + "A")).kind, ErrorKind::Limit);
    }
}
