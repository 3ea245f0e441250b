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

use super::names::is_space;
use crate::error::{Error, ErrorKind, Origin, Result};
use crate::limits;
use crate::options::Options;
use crate::program::{Clause, Directive, Goal, Program, Term};
use crate::wording::quote;

pub fn read(source: &str, options: &Options) -> Result<Program> {
    let mut program = Program::default();
    let (mut parser, mut faults) = (Parser::new(source, 0, Origin::Source), Vec::new());
    while !parser.is_done() && faults.len() < limits::DIAGNOSTICS {
        match parser.statement(false).and_then(|tree| Reader::new(&mut program, true).statement(&tree)) {
            Err(error) if error.kind == ErrorKind::Input => faults.extend(error.diagnostics),
            outcome => outcome?,
        }
    }
    Error::unless_empty(faults)?;
    if program.clauses.is_empty() {
        return Err(Error::input("the program has no clause"));
    }
    evidence_file(options.evidence.as_deref().unwrap_or_default(), &mut program)?;
    if !options.queries.is_empty() {
        program.queries.clear();
    }
    for query in &options.queries {
        let mut parser = Parser::new(query, 0, Origin::Source);
        let read = parser.statement(true).and_then(|tree| Reader::new(&mut program, false).asked(&tree));
        read.map_err(|error| error.within(&format!("the query {}", quote(query))))?;
    }
    options.n.map_or(Ok(()), |n| program.set_n(n))?;
    Ok(program)
}

/// On each line `evidence(…)`, or a literal as ProbLog or a `.db` file spells it.
fn evidence_file(text: &str, program: &mut Program) -> Result<()> {
    let mut start = 0;
    for line in text.split_inclusive(['\n', '\r']) {
        let (end, rest) = (start + line.len(), line.trim_start_matches(is_space));
        let literal = rest.trim_start_matches(['!', '~']);
        let mut parser = Parser::new(&text[..end], end - literal.len(), Origin::Evidence);
        while !parser.is_done() && !rest.starts_with("//") {
            let (tree, mut reader) = (parser.statement(true)?, Reader::new(program, true));
            if tree.text == "evidence" {
                reader.statement(&tree)?;
            } else {
                let evidence =
                    reader.directive(&tree, (rest.len() - literal.len()).is_multiple_of(2), None)?;
                program.evidence.push(evidence);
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
            ("query", [literal]) => {
                self.directive(literal, true, body).map(|query| self.program.queries.push(query))
            }
            ("evidence", [literal, truth @ ..]) => {
                let truth = match truth {
                    [] => true,
                    [truth] if matches!(truth.text, "true" | "false") && truth.arguments.is_empty() => {
                        truth.text == "true"
                    }
                    [other, ..] => return Err(other.fault("evidence is `true` or `false`")),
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
                    return Err(
                        alternative.fault("each head of a disjunction needs a probability, as in `0.3::a`")
                    );
                }
                _ => alternative,
            };
            match (atom.text, atom.arguments.len()) {
                ("\\+" | "not", 1) => return Err(atom.fault("negated heads are not supported")),
                ("query" | "evidence", 1) | ("evidence", 2) => {
                    return Err(atom.fault("a query or evidence cannot have a probability"));
                }
                ("true" | "fail" | "false", 0) | ("between", 3) => {
                    return Err(atom.fault(format!("{} is built in", quote(atom.text))));
                }
                _ => heads.push(self.atom(atom)?),
            }
        }
        let (body, span) = (body.map_or(Ok(Goal::TRUE), |body| self.goal(body))?, self.span(whole));
        if probabilities.iter().flat_map(|p| p.terms()).all(|term| term.variable().is_none()) {
            self.program.constants.probabilities(&probabilities, &|term| term, span)?;
        }
        let variables = self.variables();
        self.program.clauses.push(Clause { heads, probabilities, body, variables, span });
        Ok(())
    }

    fn directive(
        &mut self,
        mut literal: &Tree,
        mut is_positive: bool,
        body: Option<&Tree>,
    ) -> Result<Directive> {
        while let ("\\+" | "not", [inner]) = (literal.text, &literal.arguments[..]) {
            (literal, is_positive) = (inner, !is_positive);
        }
        let (atom, body) = (self.atom(literal)?, body.map_or(Ok(Goal::TRUE), |body| self.goal(body))?);
        Ok(Directive { atom, is_positive, body, variables: self.variables() })
    }

    /// A query from outside the text. A bare name asks for all the atoms of its predicates.
    fn asked(&mut self, tree: &Tree) -> Result<()> {
        let namesakes = self
            .program
            .predicates
            .iter()
            .enumerate()
            .filter(|(_, (name, _))| name == tree.text && tree.arguments.is_empty());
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
