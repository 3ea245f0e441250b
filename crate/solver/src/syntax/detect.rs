//! Telling a text's format from its file name and its content.

use rustc_hash::FxHashSet;

use super::names;
use crate::options::Format;
use crate::poller::Poller;

pub fn detect(source: &str, file_name: Option<&str>, poller: &Poller) -> Format {
    let extension = file_name.and_then(|name| name.rsplit_once('.')).map(|(_, end)| end.to_lowercase());
    match extension.as_deref() {
        Some("fol" | "wfomcs") => Format::Fol,
        Some("pl" | "problog") => Format::Problog,
        Some("bif") => Format::Bif,
        Some("pbp") => Format::Pbp,
        Some("cnf" | "wcnf" | "dimacs") => dimacs(source, poller).unwrap_or(Format::Cnf),
        Some("mln") => markov_logic(&code(source, poller), true, poller),
        _ => dimacs(source, poller).unwrap_or_else(|| match &code(source, poller) {
            code if is_bif(code) => Format::Bif,
            code if is_problog(code, poller) => Format::Problog,
            code => markov_logic(code, false, poller),
        }),
    }
}

/// Both formats have a `p cnf` header. Only PBP has `w 0 s`, or `w` with more than two numbers.
fn dimacs(source: &str, poller: &Poller) -> Option<Format> {
    let (mut has_header, mut has_function) = (false, false);
    for line in lines(source, poller).filter(|line| line.starts_with(['p', 'w'])) {
        match line.split_whitespace().take(4).collect::<Vec<_>>()[..] {
            ["p", "wcnf", ..] => return Some(Format::Cnf),
            ["p", "cnf", ..] => has_header = true,
            ["w", "0", _] | ["w", _, _, _] => has_function = true,
            _ => {}
        }
    }
    has_header.then_some(if has_function { Format::Pbp } else { Format::Cnf })
}

/// The text without its comments, and with nothing between its double quotes.
fn code(mut rest: &str, poller: &Poller) -> String {
    let mut code = String::new();
    while let Some(c) = rest.chars().next().filter(|_| poller.spend(1).is_ok()) {
        let line_end = || rest.find(['\n', '\r']).unwrap_or(rest.len());
        let length = match c {
            '/' if rest.starts_with("/*") => rest[2..].find("*/").map_or(rest.len(), |end| end + 4),
            '/' if rest.starts_with("//") => line_end(),
            '#' | '%' => line_end(),
            '"' => {
                code.push('Q');
                rest[1..].find(['"', '\n']).map_or(rest.len(), |end| end + 2)
            }
            _ => {
                code.push(c);
                c.len_utf8()
            }
        };
        rest = &rest[length..];
    }
    code
}

fn lines<'a>(text: &'a str, poller: &Poller) -> impl Iterator<Item = &'a str> {
    poller.watch(text.split(['\n', '\r'])).map(|line| line.trim_matches(names::is_space))
}

fn is_bif(code: &str) -> bool {
    let head = code.split_once('{').map_or("", |(head, _)| head);
    let first = head.split(names::is_space).find(|word| !word.is_empty());
    matches!(first, Some("network" | "variable")) && !head.contains('=')
}

fn is_problog(code: &str, poller: &Poller) -> bool {
    let is_directive = |line: &str| line.starts_with("query(") || line.starts_with("evidence(");
    let has_directive = || lines(code, poller).any(|line| is_directive(line) && line.ends_with(")."));
    // In ProbLog a head starts in lower case, a clause ends in a period, and `x` is not a variable.
    let is_clause = |line: &str, arrow: &str| {
        line.split_once(arrow).is_some_and(|(head, _)| !head.starts_with(char::is_uppercase))
    };
    let has_clause = |arrow| lines(code, poller).any(|line| is_clause(line, arrow));
    let has_old_clause = || has_clause("<-") && code.trim_end().ends_with('.') && !code.contains("(x");
    !has_own_statement(code, poller)
        && (code.contains("::")
            || has_clause(":-")
            || (has_directive() || has_old_clause()) && !has_own_spelling(code, poller))
}

/// Whether some line can only start a statement of first-order logic, whatever slips the others have.
fn has_own_statement(code: &str, poller: &Poller) -> bool {
    let starts = [
        "forall ", "exists ", "exists=", "for all ", "axiom ", "weight ", "hidden ", "up to ", "\\forall",
        "\\exists", "∀", "∃",
    ];
    let is_own = |line: &str| {
        starts
            .iter()
            .any(|start| line.strip_prefix(start).is_some_and(|rest| !rest.starts_with([':', '(', '<'])))
    };
    // Inside a clause, `X = 1` comes after a line that has not ended.
    let is_between_clauses = |before: &str| !before.ends_with([',', ';', '-', '(']);
    let mut before = "";
    lines(code, poller)
        .filter(|line| !line.is_empty())
        .any(|line| is_between_clauses(std::mem::replace(&mut before, line)) && is_size(line) || is_own(line))
}

fn is_size(line: &str) -> bool {
    line.split_once('=').is_some_and(|(name, size)| {
        let is_number = matches!(size.trim(), "n" | "k") || size.trim().parse::<u64>().is_ok();
        name.trim().chars().all(names::continues) && is_number
    })
}

/// Whether the text has something that only the liftlab language spells that way.
fn has_own_spelling(code: &str, poller: &Poller) -> bool {
    poller.watch(code.chars()).any(|c| ['~', '&', '|', ':', '¬', '∧', '∨', '→', '↔', '∀', '∃'].contains(&c))
        || code.split('\\').skip(1).any(|after| after.starts_with(char::is_alphabetic))
        || code.contains("->")
        || lines(code, poller)
            .any(|line| is_size(line) || line.starts_with("axiom ") || line.contains(" subset "))
}

/// Alchemy's dialect declares its predicates, and the liftlab language does not.
fn markov_logic(code: &str, is_mln: bool, poller: &Poller) -> Format {
    if has_own_spelling(code, poller) {
        return Format::Fol;
    }
    let words = |text| poller.watch(str::split(text, |c| !names::continues(c))).filter(|w| !w.is_empty());
    let domains: Vec<_> =
        lines(code, poller).filter(|l| l.contains('{')).filter_map(|l| l.split_once('=')).collect();
    let types: FxHashSet<_> = domains.iter().map(|(name, _)| name.trim()).collect();
    let constants: FxHashSet<_> = domains.iter().flat_map(|(_, list)| words(list)).collect();
    // A type need not be declared, but without the extension it could as well be a misspelt constant.
    let is_formula =
        |line: &str| line.ends_with('.') || line.starts_with(|c: char| c.is_ascii_digit() || c == '-');
    let is_like_alchemy = !constants.iter().any(|constant| constant.starts_with(char::is_lowercase))
        && lines(code, poller).any(is_formula);
    let is_type = |name: &str| {
        types.contains(name)
            || !constants.contains(name) && (is_mln || is_like_alchemy && !names::looks_like_variable(name))
    };
    let mut mentioned = FxHashSet::default();
    for line in lines(code, poller) {
        let (head, weights) = line.split_once(')').unwrap_or((line, ""));
        let (name, arguments) = head.split_once('(').unwrap_or((head, ""));
        let name = name.trim_end();
        let is_bare = name.starts_with(char::is_alphabetic)
            && name.chars().all(names::continues)
            && weights.split_whitespace().all(|weight| weight.parse::<f64>().is_ok());
        let has_types = words(arguments).all(is_type) && (is_mln || !arguments.is_empty());
        if is_bare && has_types && !mentioned.contains(name) || line.contains(" v ") && is_mln {
            return Format::Alchemy;
        }
        mentioned.extend(words(line));
    }
    Format::Fol
}

#[cfg(test)]
mod tests {
    use super::*;

    fn detect(source: &str, file_name: Option<&str>) -> Format {
        super::detect(source, file_name, &Poller::new(&crate::control::Control::unlimited()))
    }

    #[test]
    fn content_tells_the_format() {
        let cases = [
            ("forall x: P(x)\nV = 3", Format::Fol),
            ("P(x)", Format::Fol),
            ("smokes(ann)", Format::Fol),
            ("people = {alice}\nsmokes(alcie).", Format::Fol),
            ("people = {ann}\nsmokes(ann)\n1.5 smokes(x) => ill(x)", Format::Fol),
            ("# 0.5::a.\nA <-> B", Format::Fol),
            ("P(x) | Q(x)\n|P| - |Q| <-1", Format::Fol),
            ("P(x) <- Q(x)", Format::Fol),
            ("p(x) <- q(x).", Format::Fol),
            ("P(x) :- Q(x)", Format::Fol),
            ("forall x:-P(x)", Format::Fol),
            ("V = 3\np(x) :- q(x).", Format::Fol),
            ("forall x:: P(x)", Format::Fol),
            ("a <- b.\nb.", Format::Problog),
            ("p(X) :-\n  X = 1\n.", Format::Problog),
            ("t = {A, B}\np(t)\n1.5 p(x)", Format::Alchemy),
            ("Smokes(person) // a -> b\n1.5 Smokes(x)", Format::Alchemy),
            ("0.5::a.\nquery(a).", Format::Problog),
            ("a.\nquery(a).", Format::Problog),
            ("c hello\np cnf 2 1\n1 2 0\nw 1 0.5", Format::Cnf),
            ("p wcnf 2 1\nw 1 0.5 0", Format::Cnf),
            ("p cnf 2 0\nw 1 -2 0.5 1", Format::Pbp),
            ("// a network\nnetwork unknown {\n}", Format::Bif),
        ];
        for (text, format) in cases {
            assert_eq!(detect(text, None), format, "{text}");
        }
    }

    #[test]
    fn the_two_dialects_share_an_extension() {
        assert_eq!(detect("rain\n1.5 rain", Some("A.MLN")), Format::Alchemy);
        assert_eq!(detect("1.5 rain\nV = 2", Some("a.mln")), Format::Fol);
    }
}
