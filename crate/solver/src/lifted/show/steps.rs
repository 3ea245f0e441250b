//! The rewritings on the way to the normal form.

use crate::candidate::Attempt;
use crate::control::Control;
use crate::lifted::normal::{self, Condition, Constraint, NormalForm, Stage};
use crate::lifted::residual::Signs;
use crate::limits;
use crate::logic::{Cardinality, Formula, Problem, Quantifier, Term};
use crate::notation::Notation;
use crate::report::{Math, Rewrite, Step};
use crate::rewrite::{Factor, Kept, Rule, Statement};

const RULES: [(Rule, &str, &str); 8] = [
    (
        Rule::Equivalence,
        "An equivalence",
        "These laws hold of exactly the equivalence relations, as the relations on up to three elements show. An \
         equivalence is a division into blocks, so one block is counted and the exponential formula joins them.",
    ),
    (
        Rule::LinearOrder,
        "A linear order",
        "These laws make the relation a linear order, as the relations on up to three elements show. So it can be \
         written with LEQ, and the elements are added in that order.",
    ),
    (
        Rule::Uniqueness,
        "Uniqueness",
        "Witnesses that must be equal, or must differ, only say how many witnesses there are. A counting \
         quantifier says the same with one variable.",
    ),
    (
        Rule::Intervals,
        "An exact number of witnesses",
        "These bounds on the same witnesses leave just one number, so one counter does for all of them.",
    ),
    (
        Rule::Forest,
        "Arrows that form a forest",
        "With at most one arrow from each element, or at most one into each, every cycle runs one way. So there is \
         no cycle exactly if the arrows, taken without direction, form a forest.",
    ),
    (
        Rule::Cycle,
        "Arrows that form a cycle",
        "With exactly one arrow from each element, or exactly one into each, every element reaches every other \
         just if the arrows are a bijection, and connected when they are taken without direction.",
    ),
    (
        Rule::Separator,
        "A separator",
        "One variable is in every atom, at the same place of each predicate, so its values share no atom and their \
         counts multiply. Each named element is counted apart. One other element stands for all the rest, and its \
         count is raised to their number.",
    ),
    (
        Rule::SmallSort,
        "Writing out a small set",
        "Each element of a small set gets predicates of its own, so no variable ranges over that set any more. A \
         function into it becomes a colouring.",
    ),
];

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

pub fn steps(problem: &Problem, sizes: &[usize], control: &Control) -> Attempt<Vec<Step>> {
    let factors = normal::factors(problem, sizes, &Kept::Predicates(Vec::new()), control)?;
    let forms = factors.iter().map(|factor| NormalForm::new(factor, &[], Signs::Any, control));
    let forms = forms.collect::<Attempt<Vec<_>>>()?;
    let step = |title: &str, explanation: &str, lines| Step {
        title: title.into(),
        explanation: explanation.into(),
        lines,
    };
    let recognised = RULES.map(|(rule, title, explanation)| {
        step(
            title,
            explanation,
            factors.iter().flat_map(|factor| notes(factor, rule)).take(limits::SHOWN).collect(),
        )
    });
    let rewritten = STAGES.map(|(stage, title, explanation)| {
        step(
            title,
            explanation,
            forms.iter().flat_map(|form| rewritings(form, stage)).take(limits::SHOWN).collect(),
        )
    });
    let explanation = "What is left speaks of one or two elements at a time. With x = y it decides the valid \
                       cells and their w; with x ≠ y it gives the weights s and r of a pair.";
    let last =
        Step::listing("Normal form", explanation, forms.iter().flat_map(statements).take(limits::SHOWN));
    Ok(recognised.into_iter().chain(rewritten).filter(|step| !step.lines.is_empty()).chain([last]).collect())
}

fn notes(factor: &Factor, rule: Rule) -> impl Iterator<Item = Rewrite> {
    let notation = Notation::new(&factor.problem);
    let math = move |statement: &Statement| match statement {
        Statement::Hard(formula) => notation.formula(formula),
        Statement::Soft(soft) => notation.soft(soft),
        Statement::Axiom(axiom) => notation.axiom(axiom),
    };
    let own = factor.notes.iter().filter(move |note| note.rule == rule);
    own.map(move |note| Rewrite {
        before: note.before.iter().map(math).collect(),
        after: note.after.iter().map(math).collect(),
    })
}

fn rewritings(form: &NormalForm, stage: Stage) -> impl Iterator<Item = Rewrite> {
    let notation = Notation::new(&form.vocabulary);
    form.rewritings.iter().filter(move |rewriting| rewriting.stage == stage).map(move |rewriting| {
        let weights = rewriting.predicates.iter().map(|&predicate| notation.weights(predicate));
        let after = rewriting.after.iter().map(|formula| notation.formula(formula)).chain(weights);
        Rewrite { before: vec![notation.formula(&rewriting.before)], after: after.collect() }
    })
}

fn statements(form: &NormalForm) -> impl Iterator<Item = Math> {
    let notation = Notation::new(&form.vocabulary);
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
    (clauses.chain(counters).map(move |formula| notation.formula(&formula)))
        .chain(form.constraints.iter().filter_map(move |constraint| self::constraint(notation, constraint)))
        .chain(form.axioms.iter().map(move |axiom| notation.axiom(axiom)))
        .chain(form.components.iter().map(move |components| notation.components(components)))
        .chain(facts.map(move |formula| notation.formula(&formula)))
}

fn constraint(notation: Notation, Constraint { terms, condition, guard }: &Constraint) -> Option<Math> {
    let (comparator, constant, per_element, per_k, modulo) = match *condition {
        Condition::Compare { comparator, constant, per_element, per_k } => {
            (comparator, constant, per_element, per_k, None)
        }
        Condition::Remainder { modulo, comparator, constant } => (comparator, constant, 0, 0, Some(modulo)),
        Condition::Each => return None,
    };
    let cardinality =
        Cardinality { terms: terms.clone(), comparator, constant, per_element, per_k, modulo, span: None };
    let guard = guard.map(|guard| notation.predicate(guard).then(" ↔ ", " \\leftrightarrow "));
    Some(guard.unwrap_or_default().and(notation.cardinality(&cardinality)))
}
