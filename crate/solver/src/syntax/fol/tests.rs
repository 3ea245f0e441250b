use itertools::Itertools;

use crate::error::{Diagnostic, Error, ErrorKind};
use crate::notation::Written;
use crate::options::Options;
use crate::theory::Parameters;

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
        ("P(x)\nV = 2\nV = 3", "V", "already has a line"),
        ("P(x)\nweight P = 1/0", "1/0", "zero"),
        ("1,5 P(x)", ",", "`1.5`"),
        ("P(mother(x)) | mother(x)", "mother", "a function here"),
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
fn the_new_forms_are_read_as_written() {
    let cases = [
        ("f(f(x)) = x", "f: V → V; ∀x f(f(x)) = x"),
        (r"x · y · z = x ∘ (y \cdot z)", "·: V × V → V; ∀x ∀y ∀z (x · y) · z = x · (y · z)"),
        ("e: G; m: G² -> G; m(e,x) = x", "e: G; m: G × G → G; ∀x m(e,x) = x"),
        ("A = n; B = 2k; f: A -> B; P(f(x))", "|A| = n; |B| = 2k; f: A → B; ∀x ∈ A P(f(x))"),
        ("A = 2; B = 3; ∀x ∈ A, y ∈ B: R(x,y); ∃z R(A0,z)", "∀x ∈ A ∀y ∈ B R(x,y); ∃z ∈ B R(A0,z)"),
        ("A ⊆ V; B subset A", "A ⊆ V; B ⊆ V; ∀x (B(x) → A(x))"),
        ("forall x in Red: x ∉ Blue; ann in Red; V = {ann}", "∀x ∈ Red ¬Blue(x); Red(ann)"),
        ("∀x, x ∈ A → (x,x) not in E", "∀x (A(x) → ¬E(x,x))"),
        ("forall x < y <= z: T(x,y,z)", "∀x ∀y ∀z ((x < y ∧ y ≤ z) → T(x,y,z))"),
        ("forall x, y > x: E(x,y)", "∀x ∀y (y > x → E(x,y))"),
        ("P(x) -> exists y != x: P(y)", "∀x (P(x) → (∃y (y ≠ x ∧ P(y))))"),
        ("∀x ∀y≠x(E(x,y))", "∀x ∀y (y ≠ x → E(x,y))"),
        ("∀x ∃y < f(x) (P(y))", "f: V → V; ∀x ∃y (y < f(x) ∧ P(y))"),
        ("∀x, P(f(x))", "f: V → V; ∀x P(f(x))"),
        ("x < y < z -> ~P(y - 2)", "∀x ∀y ∀z ((x < y ∧ y < z) → ¬P(y − 2))"),
        ("exists>n/2 y: P(y)", "∃[>n/2]y P(y)"),
        ("exists=2k y: P(y)", "∃[=2k]y P(y)"),
        ("exists=2k: P(k)", "∃[=2]k P(k)"),
        ("∃=2k P(k)", "∃[=2]k P(k)"),
        ("∃=2k y (P(y))", "∃[=2k]y P(y)"),
        ("there is a unique x such that P(x)", "∃[=1]x P(x)"),
        ("exists unique: P(unique)", "∃unique P(unique)"),
        ("exists no x: exists no y: E(x,y)", "¬∃x ¬∃y E(x,y)"),
        ("exists at least three y: P(y)", "∃[≥3]y P(y)"),
        ("(∀x ∈ V)(∄y)(E(x,y)) /\\ -Q", "(∀x ∈ V ¬∃y E(x,y)) ∧ ¬Q"),
        ("A | B xor C & D <- F iff G", "(F → ¬((A ∨ B) ↔ (C ∧ D))) ↔ G"),
        ("(∀x P(x)) xor (Q)", "¬((∀x P(x)) ↔ Q)"),
        ("∀y ∈ Red P(y); x in Red xor (Q)", "∀y ∈ Red P(y); ∀x ¬(Red(x) ↔ Q)"),
        ("P subset V; |P| = |V| - 1", "P ⊆ V; |P| = n − 1"),
        ("A implies\nB\niff C\nxor | iff", "(A → B) ↔ C; xor ∨ iff"),
        (r"\forall x_{1} \in \Delta \, \mathit{P}(x_1) \text{ and } \rho", "(∀x_1 ∈ Δ P(x_1)) ∧ ρ"),
        (r"1 < |\{(x,y) \mid E(x,y)\}| - components(E)", "−|{x, y: E(x,y)}| + components(E) < −1"),
        ("|A| + 1 mod 3 = k; |{x: A(x)}| <-1", "(|A| + 1) mod 3 = k; |{x: A(x)}| < −1"),
        ("V = {0, 1}; e: V; e = 0; hidden e", "e: V; e = 0; hidden e"),
        ("in(x,y) -> hidden(x) | components(x)", "∀x ∀y (in(x,y) → (hidden(x) ∨ components(x)))"),
    ];
    for (source, expected) in cases {
        assert_eq!(echo(source), expected, "{source}");
    }
}

#[test]
fn parameters_give_the_sizes() {
    let cases: [(_, _, _, &[usize]); 7] = [
        ("n = 3; k = 2; A = n; B = 2k; f: A -> B", None, None, &[3, 4]),
        ("n = 3; k = 2; A = n; B = 2k; f: A -> B", Some(5), Some(0), &[5, 0]),
        ("A = 3; B = 4; f: A -> B", Some(7), None, &[7, 4]),
        ("A = k; B = (n - k)/2; f: A -> B", Some(7), Some(1), &[1, 3]),
        ("n = 4; f: G -> G", None, None, &[4]),
        ("n = 4; k = 3; f: n -> k", None, None, &[4, 3]),
        ("k = 3; P(k0)", None, None, &[3]),
    ];
    for (source, n, k, sizes) in cases {
        let values = crate::testing::theory(source, &Options::default()).values(Parameters { n, k });
        assert_eq!(values.unwrap().sizes, sizes, "{source}");
    }
}

#[test]
fn what_could_be_misread_is_refused() {
    let cases = [
        ("∀x (Px → Qx)", "Px", "`P(x)`"),
        ("∀x∃y Exy", "Exy", "`E(x,y)`"),
        ("exists several x: P(x)", "several", "never used"),
        ("exists two x: P(x)", "two", "exactly two"),
        ("exists distinct x, y: E(x,y)", "distinct", "x != y"),
        ("exists P: P(x)", "P", "`hidden`"),
        ("exists f: f(x) != x", "f", "`hidden`"),
        ("forall x < n: P(x)", "n", "not elements"),
        ("x <= k -> P(x)", "k", "not elements"),
        ("V = 3; f(1) = 2", "1", "`V0`"),
        ("x != y != z -> T(x,y,z)", "!=", "each pair"),
        ("A -> B <- C", "<-", "brackets"),
        ("x + y = y + x", "y", "`x * y`"),
        ("x * x^{-1} = x", "^", "powers"),
        ("f(x) = g; g(x) = x", "g", "no arguments"),
        ("P ⊂ V", "⊂", "proper"),
        ("P subset V; |P| = 1 mod 3", "mod 3", "`|P| mod 3 = 1`"),
        ("forall x: |{y: E(x,y)}| = 2", "|", "`exists=2 y"),
        ("|{x: E(x,w)}| = 2", "w", "free in this set"),
        ("forall s in Students: exists c in Courses: T(s,c)", "Courses", "no size"),
        ("A = {a, b}; B = {b}; P(x)", "b", "share no element"),
        ("V = 3; P(x); |P| = 2k", "|P| = 2k", "k has no value"),
        ("k = 4; n = 3; V = n - k; P(x)", "V = n - k", "-1 elements"),
        ("f(x) != x; weight f = 2", "f", "no weight"),
        ("f(x) != x; |f| = 2", "f", "no cardinality"),
        ("m(x,y) = x; axiom injective(m)", "m", "one argument"),
        ("P(x) | Q(x); hidden P; 1.5 Q(x) & exists y in P: Q(y)", "1.5 Q(x) & exists y in P: Q(y)", "hidden"),
        ("LEQ(x,y) -> P(x); hidden LEQ", "LEQ", "cannot be hidden"),
        ("P(x) -> P(x+1); PRED(x,y) -> P(x)", "PRED", "mixed"),
        ("A = 2; B = 2; f: A -> B; components(f) = 1", "B", "comes from here"),
        ("axiom graph(E); upto isomorphism", "upto isomorphism", "no statement"),
        ("axiom graph(E); up to isomorphisms of V", "up to isomorphisms", "no statement"),
        ("axiom graph(E); unlabelled", "unlabelled", "no statement"),
        ("axiom graph(E); unlabelled(E)", "unlabelled(E)", "no statement"),
        ("axiom graph(E); --unlabelled", "--unlabelled", "no statement"),
        ("axiom graph(E); up to isomorphism of E", "E", "not a sort"),
        ("axiom graph(E); up to isomorphism V", "V", "the end of the line"),
        ("axiom graph(E); up to isomorphism; up to isomorphism of V", "up to isomorphism of V", "already"),
        ("Seats = 3; P(x) -> P(x+1); up to isomorphism", "up to isomorphism", "`Seats` cannot be renamed"),
    ];
    for (source, place, words) in cases {
        let faults = refusal(source).diagnostics;
        let is_meant = |fault: &Diagnostic| {
            let text = format!("{} {}", fault.message, fault.help.as_deref().unwrap_or_default());
            fault.span.is_some_and(|span| &source[span.start..span.end] == place) && text.contains(words)
        };
        assert!(faults.iter().any(is_meant), "{source}: {faults:?}");
    }
}

#[test]
fn a_clash_of_sorts_shows_both_places() {
    let source = "A = 3\nB = 2\nforall a in A: Busy(a)\nforall b in B: Busy(b)";
    let lines = refusal(source)
        .diagnostics
        .iter()
        .map(|d| source[..d.span.unwrap().start].lines().count())
        .dedup()
        .collect_vec();
    assert_eq!(lines, [3, 4]);
}

#[test]
fn what_is_doubtful_gets_a_warning() {
    let warnings = |source| {
        let control = crate::control::Control::unlimited();
        crate::syntax::read(source, &Options::default(), &control)
            .unwrap_or_else(|error| panic!("{source}: {error}"))
            .warnings
    };
    let cases = [
        ("forall x, z7: P(x)", "z7"),
        ("Smokes(x) -> Ill(x); exists x: smokes(x)", "smokes"),
        ("Friends(x,y) -> Friends(y,x); ~Frends(x,x)", "Frends"),
        ("P(x); weight P = 0,5", "0,5"),
        ("P(x); weight P = 1,000", "1,000"),
        ("Tournaments; ~E(x,x)", "Tournaments"),
        ("1 P(x); 2 Q(x); 3 R(x)", "1"),
        ("Knows(x,J)", "J"),
        ("P(V3)", "V3"),
        ("Px -> Q", "Px"),
        ("f(x) < f(x+1)", "f(x) < f(x+1)"),
        ("P(a) -> Q", "a"),
        ("P(k); |P| = k", "k"),
        ("2x = y -> E(x,y)", "2"),
        ("P(x); weight P = 50%", "50"),
        ("P subset G; 2|P| = |G|", "G"),
        ("e * x = x", "e"),
        ("f(x) = n", "n"),
        ("-x = x", "-"),
        ("forall x in Red: Blue(x)", "Red"),
        ("V = 3; Colours = 3; E(x,y) -> c(x) != c(y)", "Colours"),
        ("P(x); #{x: P(x)} = 2", "#"),
        ("1.5 ∀x P(x) → Q(x)", "x"),
    ];
    for (source, place) in cases {
        let places = warnings(source)
            .iter()
            .map(|w| &source[w.span.unwrap().start..w.span.unwrap().end])
            .collect_vec();
        assert_eq!(places, [place], "{source}");
    }
    let plain = [
        "Colour1(x) | Colour2(x); ColourA(x) | Left(x) | Lift(x)",
        "E(X,Y) -> E(Y,X); forall x: E(x,x)",
        "Rain; Rain -> Wet; weight Rain = 2, 1",
        "exists x in Red: Sunny; Red subset V",
        "F(x) = F(y) -> x = y",
        "1 P(x); 2 Q(x); 0.5 R(x)",
    ];
    for source in plain {
        assert_eq!(warnings(source), [], "{source}");
    }
}

#[test]
fn reading_goes_on_after_a_fault() {
    let error = refusal("(P(x)\nQ(x) & & R\nweight R = 2\nS(x) S(x)\nV = 2");
    assert_eq!(error.diagnostics.len(), 3);
}

#[test]
fn limits_are_refusals() {
    let deep = ["(", "A -> ", "~", "∀x ", "A xor ", "f(", "x * ", "(∀x)"].map(|part| part.repeat(200_000));
    let large = ["V = 1000000000000\n", "weight A = 1e999999999999\n", "1e7 "].map(String::from);
    for start in deep.into_iter().chain(large) {
        assert_eq!(refusal(&(start + "A")).kind, ErrorKind::Limit);
    }
}
