//! ProbLog programs. `docs/problog.md` describes the fragment.
//!
//! ```text
//! clause    = (heads | directive) [(":-" | "<-") body] "."
//! heads     = atom | expression "::" atom (";" expression "::" atom)*
//! directive = "query(" literal ")" | "evidence(" literal ["," ("true" | "false")] ")"
//! body      = body ";" body | body "," body | ("\+" | "not") body | "(" body ")" | built-in | atom
//! atom      = NAME ["(" term ("," term)* ")"]
//! term      = NAME | NUMBER | VARIABLE
//! ```

mod goals;
mod terms;
#[cfg(test)]
mod tests;

use goals::Reader;
use terms::{Parser, Tree};
#[cfg(test)]
pub use tests::read;

use super::names::is_space;
use super::reading::Reading;
use crate::error::{Error, Origin, Result};
use crate::program::{Clause, Directive, Goal, Program, Term};
use crate::wording::quote;

pub fn parse(source: &str, reading: &Reading) -> Result<Program> {
    let (mut program, options) = (Program::default(), reading.options);
    let mut parser = Parser::new(source, 0, Origin::Source, reading);
    while !parser.is_done() {
        let mut reader = Reader::new(&mut program, true, reading);
        reading.recover(parser.statement(false).and_then(|tree| reader.statement(&tree)))?;
    }
    reading.faults()?;
    if program.clauses.is_empty() {
        return Err(Error::input("the program has no clause"));
    }
    evidence_file(options.evidence.as_deref().unwrap_or_default(), &mut program, reading)?;
    if !options.queries.is_empty() {
        program.queries.clear();
    }
    reading.queries(|query| {
        let tree = Parser::new(query, 0, Origin::Source, reading).statement(true)?;
        Reader::new(&mut program, false, reading).asked(&tree)
    })?;
    options.n.map_or(Ok(()), |n| program.set_n(n))?;
    Ok(program)
}

/// On each line `evidence(…)`, or a literal as ProbLog or a `.db` file spells it.
fn evidence_file(text: &str, program: &mut Program, reading: &Reading) -> Result<()> {
    let mut start = 0;
    for line in text.split_inclusive(['\n', '\r']) {
        let (end, rest) = (start + line.len(), line.trim_start_matches(is_space));
        let literal = rest.trim_start_matches(['!', '~']);
        let is_positive = (rest.len() - literal.len()).is_multiple_of(2);
        let mut parser = Parser::new(&text[..end], end - literal.len(), Origin::Evidence, reading);
        while !parser.is_done() && !rest.starts_with("//") {
            let (tree, mut reader) = (parser.statement(true)?, Reader::new(program, true, reading));
            if tree.text == "evidence" {
                reader.statement(&tree)?;
            } else {
                reader.directive(&tree, is_positive, None).map(|evidence| program.evidence.push(evidence))?;
            }
        }
        start = end;
    }
    Ok(())
}

impl Reader<'_> {
    fn statement(&mut self, tree: &Tree) -> Result<()> {
        let (head, body) = match (tree.text, &tree.arguments[..]) {
            (":-" | "<-", [head, body]) => (head, Some(body)),
            _ => (tree, None),
        };
        match (head.text, &head.arguments[..]) {
            ("query", [literal]) => self.directive(literal, true, body).map(|q| self.program.queries.push(q)),
            ("evidence", [literal, truth @ ..]) => {
                let truth = match truth {
                    [] => true,
                    [word] if let (Ok(truth), []) = (word.text.parse(), &word.arguments[..]) => truth,
                    [other, ..] => return Err(other.span.fault("evidence is `true` or `false`")),
                };
                self.directive(literal, truth, body).map(|evidence| self.program.evidence.push(evidence))
            }
            _ => self.clause(head, body, tree),
        }
    }

    fn clause(&mut self, head: &Tree, body: Option<&Tree>, whole: &Tree) -> Result<()> {
        let alternatives = if head.text == ";" { &head.arguments[..] } else { std::slice::from_ref(head) };
        let (mut heads, mut probabilities) = (Vec::new(), Vec::new());
        for alternative in alternatives {
            let atom = match (alternative.text, &alternative.arguments[..]) {
                ("::", [probability, atom]) => {
                    probabilities.push(self.expression(probability)?);
                    atom
                }
                _ if alternatives.len() > 1 => {
                    let message = "each head of a disjunction needs a probability, as in `0.3::a`";
                    return Err(alternative.span.fault(message));
                }
                _ => alternative,
            };
            match (atom.text, atom.arguments.len()) {
                ("\\+" | "not", 1) => return Err(atom.span.fault("negated heads are not supported")),
                ("query" | "evidence", 1) | ("evidence", 2) => {
                    return Err(atom.span.fault("a query or evidence cannot have a probability"));
                }
                ("true" | "fail" | "false", 0) | ("between", 3) => {
                    return Err(atom.span.fault(format!("{} is built in", quote(atom.text))));
                }
                _ => heads.push(self.atom(atom)?),
            }
        }
        let (body, span) = (body.map_or(Ok(Goal::TRUE), |body| self.goal(body))?, self.span(whole));
        let clause = Clause { heads, probabilities, body, variables: self.variables(), span };
        if clause.has_fixed_probabilities() {
            self.program.constants.probabilities(&clause.probabilities, &|term| term, span)?;
        }
        self.program.clauses.push(clause);
        Ok(())
    }

    fn directive(&mut self, literal: &Tree, is_positive: bool, body: Option<&Tree>) -> Result<Directive> {
        if let ("\\+" | "not", [inner]) = (literal.text, &literal.arguments[..]) {
            return self.directive(inner, !is_positive, body);
        }
        let (atom, body) = (self.atom(literal)?, body.map_or(Ok(Goal::TRUE), |body| self.goal(body))?);
        Ok(Directive { atom, is_positive, body, variables: self.variables() })
    }

    /// A query from outside the text. A bare name asks for all the atoms of its predicates.
    fn asked(&mut self, tree: &Tree) -> Result<()> {
        let predicates = self.program.predicates.iter().enumerate();
        let namesakes = predicates.filter(|(_, (name, _))| name == tree.text && tree.arguments.is_empty());
        let namesakes: Vec<_> = namesakes.map(|(predicate, &(_, arity))| (predicate, arity)).collect();
        let query = self.directive(tree, true, None)?;
        if namesakes.iter().any(|&(_, arity)| arity == 0) || namesakes.is_empty() {
            self.program.queries.push(query);
            return Ok(());
        }
        for (predicate, arity) in namesakes {
            let mut all = Directive { variables: vec!["_".into(); arity], ..query.clone() };
            (all.atom.predicate, all.atom.arguments) = (predicate, (0..arity).map(Term::Variable).collect());
            self.program.queries.push(all);
        }
        Ok(())
    }
}
