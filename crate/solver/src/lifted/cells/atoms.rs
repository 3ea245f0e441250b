//! A part's clauses as propositional formulas: ψ(c,c) for a cell, and ψ(a,b) ∧ ψ(b,a) for a pair.

use std::sync::Arc;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::boolean::{Atom, Boolean};
use super::model_counter::ModelCounter;
use super::owners::{Item, Owners};
use super::structure::{Separation, Structure};
use crate::candidate::{Attempt, Failure};
use crate::control::Control;
use crate::lifted::cardinality::{CardinalityVariable, atom_weights};
use crate::lifted::normal::{Class, Condition, Fact, Part};
use crate::lifted::residual::Signs;
use crate::lifted::weight::Side::{self, First, Second};
use crate::lifted::weight::{Variable, Weight};
use crate::limits;
use crate::logic::{Formula, Order, Predicate, PredicateId, SortId, Term, VariableId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
    /// Bit i of `pattern` is set if argument i is the second element.
    Ground { predicate: PredicateId, pattern: u32 },
    /// The body of a counting quantifier holds of these elements.
    Witness { counter: usize, owner: Side, other: Side },
}

/// Which of a pair's clauses and atoms are meant.
#[derive(Clone, Copy)]
pub enum View<'a> {
    Whole(Option<Separation>),
    /// Those that the first element [owns](Owners).
    Row(&'a Owners),
    /// Those that neither element owns.
    Joint(&'a Owners),
}

/// A formula and the atoms that it is counted over.
#[derive(Clone)]
pub struct Scoped {
    pub formula: Boolean,
    pub scope: Vec<Atom>,
}

/// A part, with the propositional atoms of one or two of its elements.
pub struct Atoms<'a> {
    pub part: Arc<Part>,
    /// The largest that each sort will be.
    pub sizes: Vec<usize>,
    /// The values of k that the part is counted at. There is just one unless a constraint has k.
    pub ks: Vec<usize>,
    pub signs: Signs,
    pub structure: Structure,
    /// One for each of the part's constraints, and a last one for methods that count an axiom's edges.
    pub cardinalities: Vec<CardinalityVariable>,
    pub counter: ModelCounter<'a>,
    pub meanings: IndexSet<Meaning>,
    /// The weights of a false and of a true atom, with the variables of the cardinalities.
    pub weights: FxHashMap<PredicateId, [Weight; 2]>,
}

impl<'a> Atoms<'a> {
    pub fn new(
        part: Arc<Part>,
        sizes: &[usize],
        ks: &[usize],
        signs: Signs,
        control: &Control<'a>,
    ) -> Attempt<Self> {
        if part.classes.len() > limits::CELLS {
            return Err(Failure::obstacle(None, "the sentence tells too many named elements apart"));
        }
        let has_k = part
            .constraints
            .iter()
            .any(|c| matches!(c.condition, Condition::Compare { per_k, .. } if per_k != 0));
        let ks = if has_k { ks.to_vec() } else { vec![0] };
        let variables = part.constraints.iter().map(|c| CardinalityVariable::new(&part.form, c, sizes, &ks));
        let nodes = part.axioms.first().map_or(0, |axiom| part.predicate(axiom.predicate).sorts[0]);
        let cardinalities: Vec<_> = variables.chain([Ok(CardinalityVariable::edges(nodes))]).try_collect()?;
        Ok(Self {
            structure: Structure::of(&part, sizes)?,
            weights: atom_weights(&part, &cardinalities, &mut |_, scalar| scalar.into()),
            // A model can only be drawn from weights that are written out.
            counter: ModelCounter::new(control, signs == Signs::Any),
            meanings: IndexSet::new(),
            sizes: sizes.to_vec(),
            ks,
            signs,
            cardinalities,
            part,
        })
    }

    pub fn atom(&mut self, meaning: Meaning) -> Atom {
        let (index, is_new) = self.meanings.insert_full(meaning);
        if is_new {
            let plain = || [Weight::one(), Weight::one()];
            let ([w_bar, w], mark) = match meaning {
                Meaning::Witness { counter, owner, other } => {
                    (plain(), (owner != other).then_some(Variable::Witness(counter, owner)))
                }
                Meaning::Ground { predicate, pattern } => {
                    let is_edge = matches!(&self.structure, Structure::Axiom(axiom) if axiom.relation == predicate)
                        && matches!(pattern, 0b01 | 0b10);
                    let edge =
                        is_edge.then_some(Variable::Edge(if pattern == 0b10 { First } else { Second }));
                    (self.weights.get(&predicate).map_or_else(plain, Clone::clone), edge)
                }
            };
            self.counter.weights.push([w_bar, mark.map_or(w.clone(), |mark| &w * &Weight::power(mark, 1))]);
        }
        index as Atom
    }

    /// The atom with the first element in every place.
    pub fn own(&mut self, predicate: PredicateId) -> Atom {
        self.atom(Meaning::Ground { predicate, pattern: 0 })
    }

    /// Whether `atom` is about the first element alone.
    pub fn is_own(&self, atom: Atom) -> bool {
        matches!(self.meanings[atom as usize], Meaning::Ground { predicate, pattern: 0 } if !self.sorts(predicate).is_empty())
    }

    /// What `atom` says, with the two elements exchanged.
    pub fn mirrored(&mut self, atom: Atom) -> Atom {
        self.atom(match self.meanings[atom as usize] {
            Meaning::Ground { predicate, pattern } => {
                Meaning::Ground { predicate, pattern: pattern ^ ((1 << self.sorts(predicate).len()) - 1) }
            }
            Meaning::Witness { counter, owner, other } => {
                Meaning::Witness { counter, owner: owner.other(), other: other.other() }
            }
        })
    }

    fn sorts(&self, predicate: PredicateId) -> &[SortId] {
        &self.part.predicate(predicate).sorts
    }

    fn literal(&mut self, meaning: Meaning, holds: bool) -> Boolean {
        let atom = self.atom(meaning);
        self.counter.booleans.literal(atom, holds)
    }

    /// `formula`, with the variable `second` as the second element and any other as the first.
    fn instantiate(&mut self, formula: &Formula, second: Option<VariableId>) -> Boolean {
        let is_second = |term: Term| second.is_some_and(|second| term == Term::Variable(second));
        let parts = formula.children().map(|child| self.instantiate(child, second)).collect_vec();
        let booleans = &mut self.counter.booleans;
        booleans.work += 6;
        match formula {
            Formula::Truth(value) => Boolean::TRUE.signed(*value),
            Formula::Equal(left, right) => Boolean::TRUE.signed(is_second(*left) == is_second(*right)),
            &Formula::Atom(predicate, ref terms) => {
                let pattern = pattern(terms.iter().map(|&term| is_second(term)));
                self.literal(Meaning::Ground { predicate, pattern }, true)
            }
            Formula::Not(_) => !parts[0],
            Formula::And(_) => booleans.and(&parts),
            Formula::Or(_) => booleans.or(&parts),
            Formula::Implies(..) => booleans.or(&[!parts[0], parts[1]]),
            Formula::Iff(..) => booleans.iff(parts[0], parts[1]),
            Formula::ExactlyOne(_) => booleans.exactly_one(&parts),
            Formula::Quantified(..) => unreachable!("the normal form has no quantifiers"),
        }
    }

    /// The definition of a witness atom.
    fn witness(&mut self, counter: usize, owner: Side, other: Side) -> Boolean {
        let definition = &self.part.clone().counters[counter];
        let second =
            (owner != other).then_some(if owner == Second { definition.owner } else { definition.other });
        let body = self.instantiate(&definition.body, second);
        let atom = self.literal(Meaning::Witness { counter, owner, other }, true);
        self.counter.booleans.iff(atom, body)
    }

    /// What holds of the nullary predicates alone.
    pub fn nullary(&mut self) -> Scoped {
        let part = self.part.clone();
        let closed = part.clauses.iter().filter(|clause| clause.variables.is_empty());
        let parts = closed.map(|clause| self.instantiate(&clause.body, None)).collect_vec();
        let nullary = part.predicates.iter().filter(|&&p| self.sorts(p).is_empty()).collect_vec();
        let formula = self.counter.booleans.and(&parts);
        Scoped { formula, scope: nullary.into_iter().map(|&p| self.own(p)).collect() }
    }

    /// What holds of any one element of `sort`. It `is_alone` if it is the whole domain.
    pub fn cell(&mut self, sort: SortId, is_alone: bool) -> Scoped {
        let part = self.part.clone();
        let fits = |variables: &[VariableId]| {
            !variables.is_empty() && variables.iter().all(|&v| part.form.sort(v) == sort)
        };
        let clauses = part.clauses.iter().filter(|clause| fits(&clause.variables));
        let mut parts = clauses.map(|clause| self.instantiate(&clause.body, None)).collect_vec();
        let mut scope = Vec::new();
        // No element chooses to be a root: the recurrence weighs one for each component.
        let is_chosen = |&&predicate: &&PredicateId| part.components.iter().all(|of| of.roots != predicate);
        for &predicate in part.predicates.iter().chain(&part.markers).filter(is_chosen) {
            if self.sorts(predicate).iter().all_equal_value() == Ok(&sort) {
                scope.push(self.own(predicate));
                if let Some(order) = part.predicate(predicate).order {
                    let holds = order == Order::AtOrBefore || order == Order::Circular && is_alone;
                    parts.push(self.literal(Meaning::Ground { predicate, pattern: 0 }, holds));
                }
            }
        }
        for (counter, _) in part.counters.iter().enumerate().filter(|(_, c)| fits(&[c.owner, c.other])) {
            parts.push(self.witness(counter, First, First));
            scope.push(self.atom(Meaning::Witness { counter, owner: First, other: First }));
        }
        Scoped { formula: self.counter.booleans.and(&parts), scope }
    }

    /// What is known of each element of `class`.
    pub fn evidence(&mut self, class: &Class) -> Boolean {
        let part = self.part.clone();
        let markers = part.markers.iter().filter(|&&marker| self.sorts(marker) == [class.sort]);
        let others = markers.filter(|&&marker| !class.evidence.contains(&(marker, true)));
        let others = others.map(|&marker| (marker, false)).collect_vec();
        let literal = |&(predicate, holds)| self.literal(Meaning::Ground { predicate, pattern: 0 }, holds);
        let literals = class.evidence.iter().chain(&others).map(literal).collect_vec();
        self.counter.booleans.and(&literals)
    }

    /// What holds of two different elements with these sorts.
    pub fn pair(&mut self, sorts: [SortId; 2], view: View) -> Scoped {
        let part = self.part.clone();
        let is_seen = |item: Item, is_flipped: bool| match view {
            View::Whole(_) => true,
            View::Row(owners) => owners.owner(item) == Some(if is_flipped { Second } else { First }),
            View::Joint(owners) => owners.owner(item).is_none(),
        };
        let fits =
            |x, y, is_flipped| (if is_flipped { [y, x] } else { [x, y] }).map(|v| part.form.sort(v)) == sorts;
        let (mut parts, mut scope) = (Vec::new(), Vec::new());
        for is_flipped in [false, true] {
            for (index, clause) in part.clauses.iter().enumerate() {
                if let [x, y] = clause.variables[..]
                    && fits(x, y, is_flipped)
                    && is_seen(Item::Clause(index), is_flipped)
                {
                    parts.push(self.instantiate(&clause.body, Some(if is_flipped { x } else { y })));
                }
            }
            let owner = if is_flipped { Second } else { First };
            for (counter, definition) in part.counters.iter().enumerate() {
                if fits(definition.owner, definition.other, is_flipped)
                    && is_seen(Item::Counter(counter), is_flipped)
                {
                    parts.push(self.witness(counter, owner, owner.other()));
                    scope.push(self.atom(Meaning::Witness { counter, owner, other: owner.other() }));
                }
            }
        }
        for &predicate in &part.predicates {
            let Predicate { sorts: places, order, .. } = part.predicate(predicate);
            let is_seen = |pattern: &u32| is_seen(Item::Predicate(predicate), pattern & 1 == 1);
            for pattern in mixed_patterns(places, sorts).filter(is_seen) {
                let meaning = Meaning::Ground { predicate, pattern };
                scope.push(self.atom(meaning));
                if let (Some(order), View::Whole(Some(separation))) = (*order, view) {
                    parts.push(self.literal(meaning, separation.relates(order, pattern == 0b10)));
                }
            }
        }
        Scoped { formula: self.counter.booleans.and(&parts), scope }
    }

    /// The facts on the single elements of two classes, as far as they are in `scope`.
    pub fn links(&mut self, [first, second]: [usize; 2], scope: &[Atom]) -> Boolean {
        let part = self.part.clone();
        let mut literals = Vec::new();
        for (classes, starts_second) in [([first, second], false), ([second, first], true)] {
            for Fact { predicate, elements, holds } in part.links.get(&classes).into_iter().flatten() {
                let pattern = pattern(elements.iter().map(|&e| (e == elements[0]) == starts_second));
                let atom = self.atom(Meaning::Ground { predicate: *predicate, pattern });
                literals.extend(scope.contains(&atom).then(|| self.counter.booleans.literal(atom, *holds)));
            }
        }
        self.counter.booleans.and(&literals)
    }
}

fn pattern(is_second: impl DoubleEndedIterator<Item = bool>) -> u32 {
    is_second.rfold(0, |pattern, bit| pattern << 1 | u32::from(bit))
}

/// The [patterns](Meaning::Ground) that fill `places` with both of two elements that have these `sorts`.
pub fn mixed_patterns(places: &[SortId], sorts: [SortId; 2]) -> impl Iterator<Item = u32> {
    let fits = move |pattern: &u32| {
        places.iter().enumerate().all(|(i, &sort)| sorts[(pattern >> i & 1) as usize] == sort)
    };
    (1..(1u32 << places.len()) - 1).filter(fits)
}
