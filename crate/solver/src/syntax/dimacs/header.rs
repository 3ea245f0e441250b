//! What a file says of itself, in its header and its `c t` line, and whether the rest of it agrees.

use itertools::Itertools;

use super::words::{Word, lines};
use crate::error::{Diagnostic, Result, Span};
use crate::limits::GROUND_LITERALS;
use crate::syntax::reading::Reading;
use crate::wording::quote;

/// The tasks of the competition. In their names, p is for projected and w for weighted.
pub const TASKS: [&str; 5] = ["mc", "wmc", "pmc", "pwmc", "wpmc"];

pub struct Header<'a> {
    pub start: Span,
    pub is_wcnf: bool,
    pub variables: usize,
    /// The number of clauses, and perhaps that of the shown variables.
    sizes: Vec<Word<'a>>,
}

impl<'a> Header<'a> {
    pub fn find(source: &'a str, reading: &'a Reading) -> Result<Self> {
        let help = "it looks like `p cnf 3 2`, for 3 variables and 2 clauses";
        let line = lines(source, &reading.poller).find(|(first, _)| !first.starts_with(['c', 'w']));
        let words = line.into_iter().flat_map(|(_, words)| words).take(6).collect_vec();
        let [Word { text: "p", span: start }, ref rest @ ..] = words[..] else {
            let span = words.first().map(|word| word.span);
            return Err(Diagnostic::at(span, "expected the header before any clause").hint(help).into());
        };
        let whole = start.to(words[words.len() - 1].span);
        let has_counts = rest.iter().skip(1).all(|word| word.text.bytes().all(|byte| byte.is_ascii_digit()));
        let is_wcnf = match (rest.first().map_or("", |kind| kind.text), rest.len()) {
            (kind @ "cnf", 3 | 4) | (kind @ "wcnf", 3) if has_counts => kind == "wcnf",
            ("wcnf", 4) => {
                return Err(whole.fault("this is the header of a MaxSAT file, whose clauses have weights"));
            }
            _ => {
                let text = quote(&source[whole.start..whole.end]);
                let message = format!("the header {text} is not one of `p cnf` or `p wcnf`");
                return Err(Diagnostic::at(whole, message).hint(help).into());
            }
        };
        let Some(variables) = rest[1].text.parse().ok().filter(|&count| count <= GROUND_LITERALS) else {
            let message = format!("a file may have at most {GROUND_LITERALS} variables");
            return Err(Diagnostic::at(rest[1].span, message).limit());
        };
        Ok(Self { start, is_wcnf, variables, sizes: rest[2..].to_vec() })
    }

    /// Warns where its numbers are not those of the file, which are the ones that count.
    pub fn compare(&self, clauses: usize, shown: usize, reading: &Reading) {
        let sizes = self.sizes.iter().zip([(clauses, "clauses"), (shown, "shown variables")]);
        for (&Word { text, span }, (found, what)) in sizes.filter(|(w, size)| w.text.parse() != Ok(size.0)) {
            let message = format!("the header counts {} {what}, but the file has {found}", quote(text));
            reading.warn(Diagnostic::at(span, message).fix(span, found.to_string()));
        }
    }
}

/// Whether a task is projected, and whether it is weighted. It warns where that is not what the file `has`.
pub fn honour(task: Word, has: [bool; 2], reading: &Reading) -> [bool; 2] {
    let (name, [p, w]) = (quote(task.text), has.map(usize::from));
    let fitting = format!("{}{}mc", &"p"[..p], &"w"[..w]);
    let declared = ['p', 'w'].map(|letter| task.text.to_lowercase().contains(letter));
    let consequences = [
        ["is not projected, so projection is ignored", "has no `c p show` line, so every variable counts"],
        ["is not weighted, so the weights are ignored", "has no weights, so each literal weighs 1"],
    ];
    for i in (0..2).filter(|&i| declared[i] != has[i]) {
        let message = format!("the task {name} {}", consequences[i][usize::from(declared[i])]);
        reading.warn(Diagnostic::at(task.span, message).fix(task.span, &fitting));
    }
    declared
}
