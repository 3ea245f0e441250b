//! The rewritings on the way to the normal form.

use crate::candidate::Attempt;
use crate::control::Control;
use crate::lifted::normal::{Condition, Constraint, NormalForm, Stage};
use crate::lifted::residual::Signs;
use crate::limits;
use crate::logic::{Cardinality, Counting, Formula, Problem, Quantifier, Term};
use crate::notation::Notation;
use crate::report::{Math, Rewrite, Step};

const STAGES: [(Stage, &str, &str); 6] = [
    (
        Stage::Encoding,
        "Markov logic encoding",
        "Each soft formula gets a predicate that is true exactly where the formula is. Its true atoms weigh e^w, \
         so every world keeps its weight.",
    ),
    (
        Stage::Scope,
        "Narrowing scopes",
        "Each quantifier moves in as far as it can, so that at most two variables are live at once.",
    ),
    (
        Stage::Constants,
        "Constants",
        "A constant becomes a variable, with a predicate that holds of that element alone.",
    ),
    (
        Stage::Skolemization,
        "Skolemization",
        "∃ gives way to a predicate S whose false atoms weigh −1. With a witness, S must be true, and weighs 1. \
         Without one it is free, and 1 − 1 = 0 cancels the structure. A nested ∃ is first named by a predicate Z.",
    ),
    (
        Stage::Counting,
        "Counting quantifiers",
        "A nested counting quantifier is named by a predicate Z. Each element keeps a counter for it, and Z says \
         which final counts are accepted. A count that is the same for all elements becomes a cardinality.",
    ),
    (
        Stage::Abstraction,
        "Naming long conditions",
        "What a formula on two elements says of one alone is named by a predicate U. The other element sees only \
         U, so there are fewer cells.",
    ),
];

pub fn steps(problem: &Problem, control: &Control) -> Attempt<Vec<Step>> {
    let form = NormalForm::new(problem, &[], Signs::Any, control)?;
    let notation = Notation::new(&form.vocabulary);
    let stage = |(stage, title, explanation): (Stage, &str, &str)| {
        let lines = form.rewritings.iter().filter(|rewriting| rewriting.stage == stage).map(|rewriting| {
            let weights = rewriting.predicates.iter().map(|&predicate| notation.weights(predicate));
            let after = rewriting.after.iter().map(|formula| notation.formula(formula)).chain(weights);
            Rewrite { before: vec![notation.formula(&rewriting.before)], after: after.collect() }
        });
        Step { title: title.into(), explanation: explanation.into(), lines: lines.collect() }
    };
    let mut steps: Vec<_> = STAGES.into_iter().map(stage).filter(|step| !step.lines.is_empty()).collect();

    let clauses = form.clauses.iter().map(|c| c.body.clone().quantify(Quantifier::Forall, &c.variables));
    let counters = form.counters.iter().map(|counter| {
        let counted = counter.body.clone().quantify(Quantifier::Count(counter.counting), &[counter.other]);
        let guard = counter.guard.map(|guard| Formula::atom(guard, &[counter.owner]));
        let body = if let Some(guard) = guard { guard.iff(counted) } else { counted };
        body.quantify(Quantifier::Forall, &[counter.owner])
    });
    let facts = form.facts.iter().map(|fact| {
        let atom = Formula::Atom(fact.predicate, fact.elements.iter().copied().map(Term::Constant).collect());
        if fact.holds { atom } else { !atom }
    });
    let statements = (clauses.chain(counters).map(|formula| notation.formula(&formula)))
        .chain(form.constraints.iter().map(|constraint| self::constraint(notation, constraint)))
        .chain(form.axioms.iter().map(|axiom| notation.axiom(axiom)))
        .chain(facts.map(|formula| notation.formula(&formula)));
    let explanation = "What is left speaks of one or two elements at a time. With x = y it decides the valid \
                       cells and their w; with x ≠ y it gives the weights s and r of a pair.";
    steps.push(Step::listing("Normal form", explanation, statements.take(limits::SHOWN)));
    Ok(steps)
}

fn constraint(notation: Notation, Constraint { terms, condition, guard }: &Constraint) -> Math {
    let atoms = || Math::new("|", "\\lvert ").and(notation.predicate(terms[0].1)).then("|", "\\rvert ");
    let condition = match *condition {
        Condition::Compare { comparator, constant, per_element } => {
            let terms = terms.clone();
            notation.cardinality(&Cardinality {
                terms,
                comparator,
                constant,
                per_element,
                per_k: 0,
                modulo: None,
                span: None,
            })
        }
        Condition::Modulo { remainder, modulus } => {
            atoms().then(" ≡ ", " \\equiv ").and(Notation::counting(Counting::Modulo { remainder, modulus }))
        }
        Condition::Each => atoms(),
    };
    let guard = guard.map(|guard| notation.predicate(guard).then(" ↔ ", " \\leftrightarrow "));
    guard.unwrap_or_default().and(condition)
}
