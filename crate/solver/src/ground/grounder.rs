//! Writes out a first-order problem over its domain.
//!
//! A hard formula becomes clauses, and a soft formula becomes functions, with no parameter variable.
//! Whatever nests too deeply for that goes through gates. An existential quantifier is a disjunction,
//! so no negative weight arises.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::order::{LinearOrder, named_elements};
use super::{Factor, FactorId, Instance, Lit, Literals, Sum, axioms, functions, size};
use crate::control::Control;
use crate::error::Result;
use crate::logic::*;
use crate::number::Scalar;
use crate::tuning::{PAIRWISE_LITERALS, STRIDE};

const ONE: Counting = Counting::Compare(Comparator::Equal, 1);
const AT_MOST_ONE: Counting = Counting::Compare(Comparator::AtMost, 1);

/// The functions that stand for the groundings of a weighted predicate or a soft formula.
#[derive(Clone, Copy, Debug)]
pub struct Axis {
    pub factor: FactorId,
    /// Whether their terms hold where the formula is false.
    pub is_turned: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Grounding {
    pub instance: Instance,
    /// The truth of each query.
    pub queries: Vec<Lit>,
    /// One for each weighted predicate, and then for each soft formula.
    pub axes: Vec<Axis>,
    /// Elements of the [ordered sort](Problem::ordered_sort) that were put in one fixed order.
    /// Each shuffle of them turns a model into another.
    pub interchangeable: Vec<usize>,
    /// Those of each predicate, with the last argument changing fastest.
    pub atoms: Vec<Vec<Lit>>,
    /// The sums that are required by way of gates, each with the literal of its unit clause.
    pub sums: Vec<(Sum, Lit)>,
}

/// An atom, with its predicate and its arguments.
type GroundAtom = (Lit, PredicateId, Vec<usize>);

impl Grounding {
    /// Replaces each [interchangeable](Self::interchangeable) element of an atom by the one at its place in `shuffled`.
    pub fn shuffle(
        &self,
        (predicate, arguments): &mut (PredicateId, Vec<usize>),
        shuffled: &[usize],
        problem: &Problem,
    ) {
        for (element, &sort) in arguments.iter_mut().zip(&problem.predicates[*predicate].sorts) {
            match self.interchangeable.binary_search(element) {
                Ok(place) if Some(sort) == problem.ordered_sort() => *element = shuffled[place],
                _ => {}
            }
        }
    }

    pub fn atoms(&self, problem: &Problem, sizes: &[usize]) -> impl Iterator<Item = GroundAtom> {
        self.atoms.iter().enumerate().flat_map(move |(predicate, atoms)| {
            let ranges = problem.predicates[predicate].sorts.iter().map(|&sort| 0..sizes[sort]);
            let tuples = ranges.multi_cartesian_product();
            atoms.iter().zip(tuples).map(move |(&atom, tuple)| (atom, predicate, tuple))
        })
    }
}

/// The grounding of `problem`, with a literal for each of the closed formulas `queries`. A cardinality that
/// depends on k is left to the caller.
pub fn ground(
    problem: &Problem,
    sizes: &[usize],
    queries: &[&Formula],
    control: &Control,
) -> Result<Grounding> {
    ground_fixed_by(&[], problem, sizes, queries, control)
}

/// The same for the models that a renaming leaves as they are, once their hidden symbols are forgotten. It has the
/// `images` of the elements of each sort that it moves, and moves none that a formula names.
pub fn ground_fixed_by(
    images: &[Vec<usize>],
    problem: &Problem,
    sizes: &[usize],
    queries: &[&Formula],
    control: &Control,
) -> Result<Grounding> {
    size::afford(problem, sizes, queries, control)?;
    let (values, (out, free, remembered)) = (vec![0; problem.variables.len()], Default::default());
    let mut grounder =
        Grounder { problem, sizes, control, out, values, bound: 0, free, remembered, steps: 0 };
    grounder.create_atoms(images, queries)?;
    grounder.weigh_atoms()?;
    // All are made first and kept, as the grounder remembers subformulas by their addresses.
    let hard = problem.hard.iter().map(|sentence| functions::flattened(&sentence.formula, problem, sizes));
    let hard: Vec<_> = control.polled(hard, STRIDE).try_collect()?;
    hard.iter().try_for_each(|formula| grounder.require(formula, true))?;
    functions::add_surjections(&mut grounder.out.instance, &grounder.out.atoms, problem, sizes, control)?;
    for soft in &problem.soft {
        // A disjunction fails on a term, so its functions are those of its negation, with the two values exchanged.
        let is_turned = splits(&soft.formula, false);
        let axis = grounder.axis(Scalar::exp(soft.weight.clone()), Scalar::one(), is_turned);
        grounder.soften(&soft.formula, &soft.variables, axis)?;
    }
    grounder.constrain()?;
    grounder.out.queries = queries.iter().map(|query| grounder.literal(query)).collect::<Result<_>>()?;
    grounder.hide();
    Ok(grounder.out)
}

struct Grounder<'a> {
    problem: &'a Problem,
    sizes: &'a [usize],
    control: &'a Control<'a>,
    out: Grounding,
    /// The element that each variable stands for, and the number of variables that are bound.
    values: Vec<usize>,
    bound: usize,
    /// The free variables of each quantified subformula.
    free: FxHashMap<*const Formula, Vec<VariableId>>,
    remembered: FxHashMap<Occurrence, Lit>,
    steps: usize,
}

/// A subformula, and the values of its free variables.
type Occurrence = (*const Formula, SmallVec<[usize; 2]>);

impl Grounder<'_> {
    /// Atoms that evidence decides are constants from the start, which folds away what they satisfy. Those that
    /// the renaming turns into each other share a variable, unless they are hidden.
    fn create_atoms(&mut self, images: &[Vec<usize>], queries: &[&Formula]) -> Result<()> {
        let (problem, sizes, control) = (self.problem, self.sizes, self.control);
        let mut evidence = FxHashMap::default();
        let mut pending: Vec<_> = problem.hard.iter().map(|sentence| (&sentence.formula, true)).collect();
        while let Some((formula, truth)) = pending.pop() {
            match formula {
                Formula::Atom(id, terms) => _ = evidence.insert((*id, self.place(*id, terms)), truth),
                Formula::Not(inner) => pending.push((inner, !truth)),
                Formula::And(parts) if truth => pending.extend(parts.iter().map(|part| (part, true))),
                _ => {}
            }
        }
        let instance = &mut self.out.instance;
        let derived = |id: PredicateId| {
            problem.predicates[id].order.is_some() || problem.components.iter().any(|c| c.roots == id)
        };
        let places = |id: PredicateId| {
            let atoms =
                problem.predicates[id].sorts.iter().map(|&sort| sizes[sort]).fold(1, usize::saturating_mul);
            control.polled(0..atoms, STRIDE)
        };
        // The variables come before every gate, so that a hidden one is kept where it equals a gate.
        for (id, predicate) in problem.predicates.iter().enumerate() {
            let images = if predicate.is_hidden { &[] } else { images };
            let (mut atoms, mut orbits) = (Vec::new(), FxHashMap::default());
            for place in places(id).take_while(|_| !derived(id)) {
                let place = place?;
                let known =
                    orbits.remove(&place).or_else(|| evidence.get(&(id, place)).map(|&t| Lit::constant(t)));
                atoms.push(known.unwrap_or_else(|| {
                    let (variable, next) =
                        (instance.variable(), |&place: &_| Some(image(place, predicate, images, sizes)));
                    let rest = std::iter::successors(next(&place), next).take_while(|&other| other != place);
                    orbits.extend(rest.map(|other| (other, variable)));
                    variable
                }));
            }
            self.out.atoms.push(atoms);
        }
        let order = |sort: SortId| {
            LinearOrder::new(instance, sizes[sort], &named_elements(problem, sort, queries), control)
        };
        let linear = problem.ordered_sort().map(order).transpose()?;
        for (id, predicate) in problem.predicates.iter().enumerate() {
            let Some(order) = predicate.order else { continue };
            let n = sizes[predicate.sorts[0]];
            let atom = |place: usize| match &linear {
                Some(linear) => linear.atom(instance, order, place / n, place % n),
                None => Lit::constant(order.holds(place / n, place % n, n)),
            };
            self.out.atoms[id] = places(id).map_ok(atom).try_collect()?;
        }
        for &Components { relation, roots, .. } in &problem.components {
            self.out.atoms[roots] = axioms::roots(instance, &self.out.atoms[relation], control)?;
        }
        self.out.interchangeable = linear.map(|linear| linear.unnamed).unwrap_or_default();
        Ok(())
    }

    /// Projects the hidden predicates out.
    fn hide(&mut self) {
        let Grounding { instance, atoms, .. } = &mut self.out;
        let hidden = self.problem.predicates.iter().positions(|predicate| predicate.is_hidden).collect_vec();
        if !hidden.is_empty() {
            let mut is_left_out = instance.defined();
            let roots =
                |id: &&usize| self.problem.components.iter().any(|components| components.roots == **id);
            hidden
                .iter()
                .filter(|id| !roots(id))
                .flat_map(|&id| &atoms[id])
                .for_each(|atom| is_left_out[atom.variable()] = true);
            instance.shown =
                Some((1..=instance.variables).filter(|&variable| !is_left_out[variable]).collect());
        }
    }

    fn axis(&mut self, w: Scalar, w_bar: Scalar, is_turned: bool) -> Axis {
        let factor = if is_turned { Factor::new(w_bar, w) } else { Factor::new(w, w_bar) };
        let axis = Axis { factor: self.out.instance.factor(factor), is_turned };
        self.out.axes.push(axis);
        axis
    }

    fn weigh_atoms(&mut self) -> Result<()> {
        for (id, predicate) in self.problem.predicates.iter().enumerate().filter(|(_, p)| p.is_weighted()) {
            let factor = self.axis(predicate.w.clone(), predicate.w_bar.clone(), false).factor;
            let mut atoms = self.control.polled(&self.out.atoms[id], STRIDE);
            atoms.try_for_each(|atom| atom.map(|&atom| self.out.instance.function([atom], factor)))?;
        }
        Ok(())
    }

    /// The cardinality constraints and the axioms.
    fn constrain(&mut self) -> Result<()> {
        for constraint in self.problem.cardinalities.iter().filter(|constraint| constraint.per_k == 0) {
            self.control.check()?;
            let (&Cardinality { modulo, comparator, .. }, atoms) = (constraint, &self.out.atoms);
            let scaled = |&(times, id): &(i64, PredicateId)| atoms[id].iter().map(move |&atom| (times, atom));
            let terms = constraint.terms.iter().flat_map(scaled).collect();
            self.require_sum(Sum { terms, modulo, comparator, bound: constraint.bound(self.sizes) })?;
        }
        let Grounding { instance, atoms, .. } = &mut self.out;
        for axiom in &self.problem.axioms {
            axioms::require(instance, axiom.kind, &atoms[axiom.predicate], self.control)?;
        }
        Ok(())
    }

    /// Adds a function for each grounding of `variables`.
    fn soften(&mut self, formula: &Formula, variables: &[VariableId], axis: Axis) -> Result<()> {
        if let Some((&first, rest)) = variables.split_first() {
            return self.for_each(first, |this| this.soften(formula, rest, axis));
        }
        let mut negations = Literals::new();
        self.disjuncts(formula, axis.is_turned, &mut negations)?;
        self.out.instance.function(negations.into_iter().map(|literal| !literal), axis.factor);
        Ok(())
    }

    fn value(&self, term: Term) -> usize {
        match term {
            Term::Variable(variable) => self.values[variable],
            Term::Constant(element) => element.index,
        }
    }

    fn place(&self, predicate: PredicateId, terms: &[Term]) -> usize {
        let sorts = &self.problem.predicates[predicate].sorts;
        terms.iter().zip(sorts).fold(0, |place, (&term, &sort)| place * self.sizes[sort] + self.value(term))
    }

    fn step(&mut self) -> Result<()> {
        self.steps = self.steps.wrapping_add(1);
        if self.steps.is_multiple_of(STRIDE) { self.control.report("grounding", None) } else { Ok(()) }
    }

    fn for_each(&mut self, variable: VariableId, mut f: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        self.bound += 1;
        for element in 0..self.sizes[self.problem.variables[variable].sort] {
            self.step()?;
            self.values[variable] = element;
            f(self)?;
        }
        self.bound -= 1;
        Ok(())
    }

    /// Set for a quantifier that will be met again with the same values, as it ignores a bound variable.
    fn repeated(&mut self, formula: &Formula) -> Option<Occurrence> {
        if !matches!(formula, Formula::Quantified(..)) {
            return None;
        }
        let free = self.free.entry(formula).or_insert_with(|| formula.free_variables());
        (free.len() < self.bound).then(|| (formula as _, free.iter().map(|&v| self.values[v]).collect()))
    }

    /// Adds clauses that give `formula` this `truth`.
    fn require(&mut self, formula: &Formula, truth: bool) -> Result<()> {
        let is_new = self.repeated(formula).is_none();
        match (formula, truth) {
            (Formula::Not(inner), _) => self.require(inner, !truth)?,
            (Formula::And(parts), true) | (Formula::Or(parts), false) => {
                parts.iter().try_for_each(|part| self.require(part, truth))?;
            }
            (Formula::Implies(premise, conclusion), false) => {
                self.require(premise, true)?;
                self.require(conclusion, false)?;
            }
            (Formula::Iff(left, right), _) => {
                let (left, right) = (self.literal(left)?, self.literal(right)?.signed(truth));
                self.out.instance.clause([!left, right]);
                self.out.instance.clause([left, !right]);
            }
            (Formula::ExactlyOne(parts), true) => {
                let literals: Vec<_> = parts.iter().map(|part| self.literal(part)).try_collect()?;
                self.require_count(&literals, ONE)?;
            }
            (Formula::Quantified(_, variable, body), _) if is_new && splits(formula, truth) => {
                self.for_each(*variable, |this| this.require(body, truth))?;
            }
            (Formula::Quantified(Quantifier::Count(counting), variable, body), true) if is_new => {
                let witnesses = self.witnesses(*variable, body)?;
                self.require_count(&witnesses, *counting)?;
            }
            _ => {
                let mut clause = Literals::new();
                self.disjuncts(formula, truth, &mut clause)?;
                self.out.instance.clause(clause);
            }
        }
        Ok(())
    }

    fn require_count(&mut self, literals: &[Lit], counting: Counting) -> Result<()> {
        let instance = &mut self.out.instance;
        match counting {
            ONE if literals.len() <= PAIRWISE_LITERALS => instance.exactly_one(literals),
            AT_MOST_ONE if literals.len() <= PAIRWISE_LITERALS => instance.at_most_one(literals),
            _ => self.require_sum(Sum::counting(literals, counting))?,
        }
        Ok(())
    }

    fn require_sum(&mut self, sum: Sum) -> Result<()> {
        let holds = self.out.instance.sum(&sum, self.control)?;
        self.out.instance.require(holds);
        self.out.sums.push((sum, holds));
        Ok(())
    }

    /// Appends literals whose disjunction says that `formula` has this `truth`.
    fn disjuncts(&mut self, formula: &Formula, truth: bool, clause: &mut Literals) -> Result<()> {
        if let Formula::Not(inner) = formula {
            return self.disjuncts(inner, !truth, clause);
        }
        if splits(formula, !truth) && self.repeated(formula).is_none() {
            return self.operands(formula, truth, clause);
        }
        clause.push(self.literal(formula)?.signed(truth));
        Ok(())
    }

    /// The disjuncts of the operands of a connective or quantifier that [`splits`].
    fn operands(&mut self, formula: &Formula, truth: bool, clause: &mut Literals) -> Result<()> {
        match formula {
            Formula::Implies(premise, conclusion) => {
                self.disjuncts(premise, false, clause)?;
                self.disjuncts(conclusion, true, clause)
            }
            Formula::Quantified(_, x, body) => self.for_each(*x, |this| this.disjuncts(body, truth, clause)),
            _ => formula.children().try_for_each(|part| self.disjuncts(part, truth, clause)),
        }
    }

    fn witnesses(&mut self, variable: VariableId, body: &Formula) -> Result<Vec<Lit>> {
        let mut witnesses = Vec::new();
        self.for_each(variable, |this| this.literal(body).map(|witness| witnesses.push(witness)))?;
        Ok(witnesses)
    }

    /// A literal that is equivalent to `formula`.
    fn literal(&mut self, formula: &Formula) -> Result<Lit> {
        self.step()?;
        let occurrence = self.repeated(formula);
        if let Some(&known) = occurrence.as_ref().and_then(|occurrence| self.remembered.get(occurrence)) {
            return Ok(known);
        }
        let literal = match formula {
            Formula::Truth(value) => Lit::constant(*value),
            Formula::Atom(predicate, terms) => self.out.atoms[*predicate][self.place(*predicate, terms)],
            Formula::Equal(left, right) => Lit::constant(self.value(*left) == self.value(*right)),
            Formula::Not(inner) => !self.literal(inner)?,
            Formula::Iff(left, right) => {
                let (left, right) = (self.literal(left)?, self.literal(right)?);
                self.out.instance.iff(left, right)
            }
            Formula::ExactlyOne(parts) => {
                let literals: Vec<_> = parts.iter().map(|part| self.literal(part)).try_collect()?;
                self.out.instance.sum(&Sum::counting(&literals, ONE), self.control)?
            }
            Formula::Quantified(Quantifier::Count(counting), variable, body) => {
                let found = self.remembering(&occurrence, |this| this.witnesses(*variable, body))?;
                self.out.instance.sum(&Sum::counting(&found, *counting), self.control)?
            }
            Formula::And(_) | Formula::Or(_) | Formula::Implies(..) | Formula::Quantified(..) => {
                let (truth, mut clause) = (splits(formula, false), Literals::new());
                self.remembering(&occurrence, |this| this.operands(formula, truth, &mut clause))?;
                self.out.instance.or(clause).signed(truth)
            }
        };
        self.remembered.extend(occurrence.map(|occurrence| (occurrence, literal)));
        Ok(literal)
    }

    /// Inside a remembered quantifier, only its own free variables count as bound.
    fn remembering<T>(&mut self, occurrence: &Option<Occurrence>, f: impl FnOnce(&mut Self) -> T) -> T {
        let around = self.bound;
        self.bound = occurrence.as_ref().map_or(around, |(_, values)| values.len());
        let result = f(self);
        self.bound = around;
        result
    }
}

/// The place to which a renaming takes the atom at `place`.
fn image(mut place: usize, predicate: &Predicate, images: &[Vec<usize>], sizes: &[usize]) -> usize {
    let (mut image, mut stride) = (0, 1);
    for &sort in predicate.sorts.iter().rev() {
        let element = place % sizes[sort];
        image += stride * images.get(sort).and_then(|images| images.get(element)).unwrap_or(&element);
        (place, stride) = (place / sizes[sort], stride * sizes[sort]);
    }
    image
}

/// Whether giving `formula` this `truth` is a conjunction of demands on its operands.
fn splits(formula: &Formula, truth: bool) -> bool {
    match formula {
        Formula::Not(inner) => splits(inner, !truth),
        Formula::And(_) | Formula::Quantified(Quantifier::Forall, ..) => truth,
        Formula::Or(_) | Formula::Implies(..) | Formula::Quantified(Quantifier::Exists, ..) => !truth,
        _ => false,
    }
}
