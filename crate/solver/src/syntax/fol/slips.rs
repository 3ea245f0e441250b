//! Errors for the slips that people make, each with its cause, and its fix where one is plain.

use itertools::Itertools;

use super::arithmetic::CONGRUENCE;
use crate::error::{Diagnostic, Error};
use crate::logic::Comparator;
use crate::syntax::cursor::Cursor;
use crate::syntax::names::looks_like_variable;
use crate::syntax::tokens::Symbol::*;
use crate::wording::{nearest, quote};

pub const COMMA: &str = "a comma joins only evidence, such as `P(ann), ~P(bob)`; join formulas with `&`";
pub const NOT_AN_ELEMENT: &str =
    "the numbers n and k are not elements; to count the elements before x, write `exists<k y: y < x`";
pub const SECOND_ORDER: &str =
    "quantifiers range over elements; to say that some function or predicate exists, name it in `hidden`";
pub const COUNTED_SET: &str = "what satisfies a formula is counted as `|{x: P(x) & Q(x)}| = 2`";
pub const INNER_CARDINALITY: &str =
    "a cardinality is a statement of its own; inside a formula, write `exists=2 y: E(x,y)`";
const QUANTIFIER_FIRST: &str = "a quantifier stands before its formula, as in `forall x: P(x)`";

const QUANTIFIERS: [&str; 2] = ["forall", "exists"];
const STATEMENTS: [&str; 4] = ["axiom", "weight", "query", "hidden"];
const CONNECTIVES: [&str; 7] = ["and", "or", "xor", "implies", "iff", "in", "subset"];
#[rustfmt::skip]
const COMMANDS: [&str; 12] = [
    "\\forall", "\\exists", "\\land", "\\lor", "\\neg", "\\wedge", "\\vee", "\\implies", "\\rightarrow",
    "\\leftrightarrow", "\\notin", "\\subseteq",
];

/// The fault, if what comes next is a mistyped keyword, or an atom in another notation.
pub fn misspelt_start(cursor: &Cursor) -> Option<Diagnostic> {
    let is_weight = cursor.is_word(0, "weight") || cursor.is_word(0, "w");
    if is_weight
        && cursor.peek(1) == Open(')')
        && cursor.text(2).starts_with(char::is_uppercase)
        && cursor.is_equals(4)
        && cursor.peek(5) == Number
    {
        let (span, fix) = (cursor.span(0).to(cursor.span(3)), format!("weight {}", cursor.text(2)));
        return Some(
            Diagnostic::at(span, "a weight has no brackets")
                .help(format!("write `{fix} = …`"))
                .fix(span, fix),
        );
    }
    let is_word = |at| cursor.peek(at) == Name && !cursor.is_connective(at) && !cursor.is_in(at);
    let is_counting = matches!(cursor.peek(1), Compare(_)) && cursor.is_arithmetic(2) && is_word(3)
        || cursor.peek(1) == Not && is_word(2);
    if cursor.peek(0) != Name
        || !(is_word(1) || is_counting || cursor.is_quantifier(1) || cursor.peek(1) == Number)
        || cursor.not_in(1).is_some()
    {
        return None;
    }
    let (word, span) = (&*cursor.spelling(0), cursor.span(0));
    let is_term = |at| is_word(at) && cursor.peek(at + 1) != Open(')') && cursor.is_lower_variable(at);
    let with_fix = |message: String, last: usize, fix: String| {
        let fault =
            Diagnostic::at(span.to(cursor.span(last)), message).help(format!("write {}", quote(&fix)));
        Some(fault.fix(span.to(cursor.span(last)), fix))
    };
    if is_term(0) && cursor.peek(1) == Not {
        return Some(
            Diagnostic::at(cursor.span(1), "this sign is \"not\"")
                .hint("a relation has a name, as in `R(x,y)`"),
        );
    }
    if is_term(0)
        && is_word(1)
        && is_term(2)
        && cursor.text(1) != "v"
        && (cursor.text(1).len() < 3 || nearest(cursor.text(1), CONNECTIVES).is_none())
    {
        let atom = format!("{}({word},{})", cursor.text(1), cursor.text(2));
        return with_fix("a relation stands before its arguments".into(), 2, atom);
    }
    let glued = QUANTIFIERS
        .into_iter()
        .find_map(|k| word.strip_prefix(k).filter(|v| looks_like_variable(v) && *v != "s").map(|v| (k, v)));
    if let Some((keyword, variable)) = glued.filter(|_| !cursor.is_bare_variable(1)) {
        return with_fix(
            format!("{} needs a space before its variable", quote(keyword)),
            0,
            format!("{keyword} {variable}"),
        );
    }
    if let Some((sign, variable)) = word.split_at_checked(1).filter(|(_, v)| matches!(*v, "x" | "y" | "z"))
        && let Some((_, keyword)) = [("A", "∀"), ("E", "∃")].into_iter().find(|pair| pair.0 == sign)
    {
        return with_fix(format!("{} is not a quantifier", quote(word)), 0, format!("{keyword}{variable}"));
    }
    let is_first = cursor.rewound(1).is_none();
    let keywords = QUANTIFIERS.into_iter().chain(["not"]).chain(STATEMENTS.into_iter().filter(|_| is_first));
    let keyword = match &*word.to_lowercase() {
        "all" | "every" | "each" | "any" | "for_all" | "foreach" => Some("forall"),
        "some" | "thereexists" => Some("exists"),
        "no" | "none" => Some("exists no"),
        "hide" if is_first => Some("hidden"),
        "let" => return Some(Diagnostic::at(span, "a declaration needs no `let`").fix(span, "")),
        "if" => {
            return Some(
                Diagnostic::at(span, "there is no `if`").hint("\"if A then B\" is written `A -> B`"),
            );
        }
        _ => nearest(word, keywords).filter(|keyword| !word.eq_ignore_ascii_case(keyword)),
    };
    if let Some(keyword) = keyword {
        let fault = Diagnostic::at(span, format!("{} is not a keyword", quote(word)));
        return Some(fault.help(format!("did you mean {}?", quote(keyword))).fix(span, keyword));
    }
    let arguments =
        (1..).take_while(|&at| is_term(at) && cursor.text(at) != "v").map(|at| cursor.text(at)).collect_vec();
    let is_complete = matches!(cursor.peek(arguments.len() + 1), End | Close(_))
        || cursor.is_connective(arguments.len() + 1);
    let atom = format!("{word}({})", arguments.join(","));
    with_fix("arguments go in brackets".into(), arguments.len(), atom)
        .filter(|_| is_complete && !arguments.is_empty() && !is_term(0))
}

/// For a token that has no place in the language.
fn foreign(cursor: &Cursor, fault: Diagnostic) -> Diagnostic {
    match cursor.text(0) {
        "∩" | "∪" | "∖" | "∅" | "\\cap" | "\\cup" | "\\setminus" | "\\emptyset" => {
            fault.hint("a set is a predicate: say it of each element, as in `A(x) & ~B(x)`")
        }
        "\\begin" | "\\end" => {
            fault.hint("paste the formulas without their environment, and without the `&` that aligns them")
        }
        command if command.starts_with('\\') => fault.suggest(command, COMMANDS),
        _ => fault,
    }
}

pub fn missing_formula(cursor: &Cursor) -> Diagnostic {
    let fault = cursor.expected("a formula");
    match cursor.peek(0) {
        Bar if cursor.starts_quantity(0) && cursor.rewound(1).is_none() => fault.hint(CONGRUENCE),
        Bar if cursor.starts_quantity(0) => fault.hint(INNER_CARDINALITY),
        Bar if cursor.rewound(1).is_none() => fault.hint(COUNTED_SET),
        Open('}') => fault.hint(COUNTED_SET),
        _ => foreign(cursor, fault),
    }
}

pub fn missing_term(cursor: &Cursor) -> Diagnostic {
    let fault = cursor.expected("a variable or a constant");
    match cursor.peek(0) {
        Truth(_) | Not | Forall | Exists => {
            fault.hint("only elements are compared or are arguments; for formulas, write `<->`")
        }
        Bar => fault.hint(INNER_CARDINALITY),
        Minus => fault.hint("an element has no negative; an inverse is a function, as in `inv(x)`"),
        Compare(Comparator::Greater) => fault.hint("\"is not\" is written `!=`"),
        _ => foreign(cursor, fault),
    }
}

/// Adds the likely cause to an `error` at the cursor, inside a list of arguments.
pub fn in_arguments(cursor: &Cursor, mut error: Error) -> Error {
    let is_here = |fault: &&mut Diagnostic| fault.span == Some(cursor.span(0)) && fault.help.is_none();
    if let Some(fault) = error.diagnostics.iter_mut().find(is_here) {
        fault.help = match cursor.peek(0) {
            _ if cursor.is_connective(0) || matches!(cursor.peek(0), Compare(_)) => {
                Some("arguments are elements, not formulas; is a `)` missing, or a keyword misspelt?".into())
            }
            Name => Some("arguments have commas between them".into()),
            _ => None,
        };
    }
    error
}

pub fn missing_connective(cursor: &Cursor) -> Diagnostic {
    let (fault, span) = (cursor.expected("a connective"), cursor.span(0));
    match (cursor.peek(0), cursor.text(0)) {
        (Comma, _) if cursor.is_quantifier(1) && cursor.peek(3) == End => fault.hint(QUANTIFIER_FIRST),
        (Comma, _) => fault.hint(COMMA).fix(span, " &"),
        (Dot, _) => fault.hint("give each statement a line of its own, or put `;` between them"),
        (Colon, _) if cursor.peek(1) == Minus && cursor.touches_next(0) => {
            fault.hint("\"is implied by\" is written `<-`").fix(span.to(cursor.span(1)), "<-")
        }
        (Colon, _) if cursor.is_equals(1) => {
            fault.hint("a definition is written with `<->`").fix(span.to(cursor.span(1)), "<->")
        }
        (Colon, _) => fault.hint("a colon follows the variables of a quantifier, as in `forall x, y:`"),
        (_, "v" | "V") => fault.hint("write \"or\" as `|` or `∨`").fix(span, "|"),
        (Compare(Comparator::Equal), _) => {
            fault.hint("`=` compares elements; for formulas, write `<->`").fix(span, "<->")
        }
        (Compare(Comparator::Unequal), _) => {
            fault.hint("`!=` compares elements; for formulas, write `xor`").fix(span, "xor")
        }
        (Compare(_), _) => fault.hint("implication is `->`, from the condition to the conclusion"),
        (Subset, _) => {
            fault.hint("`⊆` makes a statement of its own; inside a formula, write `forall x: A(x) -> B(x)`")
        }
        (Forall | Exists, _) => fault.hint(QUANTIFIER_FIRST),
        (Name, "mod") => {
            fault.hint("elements are not numbers; x is at an even place if `exists 0 mod 2 y: y < x`")
        }
        (Number, _) => fault.hint("a weight stands before its formula, as in `1.5 P(x) -> Q(x)`"),
        (Open(']'), _) => fault.hint("arguments go in round brackets"),
        (Name, "nand" | "nor") => fault.hint("write it with a negation: `~(A & B)` or `~(A | B)`"),
        (Name, "is") => fault.hint("say it as a formula, or as an axiom such as `axiom equivalence(R)`"),
        (Name, "only") if cursor.is_word(1, "if") => {
            fault.hint("\"A only if B\" is written `A -> B`").fix(span.to(cursor.span(1)), "->")
        }
        (Name, "if") => fault.hint("\"A if B\" is written `A <- B`").fix(span, "<-"),
        (Name, word) if word.len() > 2 && cursor.peek(1) != End && !cursor.is_call(0) => {
            fault.hint("the connectives are `&`, `|`, `xor`, `->` and `<->`").suggest(word, CONNECTIVES)
        }
        (Unknown, _) => foreign(cursor, fault),
        _ => fault.hint("the connectives are `&`, `|`, `xor`, `->` and `<->`"),
    }
}
