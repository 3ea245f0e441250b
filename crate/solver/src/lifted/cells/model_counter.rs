//! Weighted model counting on the small formulas of one cell or one pair, with symbolic weights.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::boolean::{Assignment, Atom, Boolean, Booleans};
use crate::candidate::{Attempt, Failure};
use crate::control::Control;
use crate::lifted::weight::{Monomial, Variable, Weight};
use crate::limits;
use crate::tuning::{CELL_STEP, DECISION_DEPTH, LONG_DISJUNCTION, LONG_WEIGHT};

pub struct ModelCounter<'a> {
    pub booleans: Booleans,
    /// For each atom, its weight when false and when true.
    pub weights: Vec<[Weight; 2]>,
    /// The definition of each [`Variable::Named`], unless weights must stay whole.
    pub names: Option<IndexSet<Weight>>,
    known: FxHashMap<Boolean, Weight>,
    pub control: Control<'a>,
    /// The value of [`seconds`](Self::seconds) at which to give up.
    deadline: f64,
    depth: usize,
}

pub fn too_many_cells() -> Failure {
    Failure::beyond_limit("the sentence has too many cells, or too many ways to relate two of them")
}

fn unassigned(atoms: &[Atom], assignment: &Assignment) -> impl Iterator<Item = Atom> {
    atoms.iter().copied().filter(|atom| !assignment.contains_key(atom))
}

impl<'a> ModelCounter<'a> {
    pub fn new(control: &Control<'a>, abbreviates: bool) -> Self {
        let ((booleans, weights, known), names) = (Default::default(), abbreviates.then(IndexSet::new));
        Self { booleans, weights, names, known, control: *control, deadline: f64::INFINITY, depth: 0 }
    }

    /// The seconds of counted work so far.
    pub fn seconds(&self) -> f64 {
        self.booleans.work as f64 * CELL_STEP
    }

    /// Starts afresh on the budget of `control`. Whatever has been counted stays cached.
    pub fn allow(&mut self, control: &Control) {
        (self.deadline, self.depth) = (self.seconds() + control.budget(), 0);
    }

    /// Accounts for some steps, and fails once there have been too many.
    pub fn spend(&mut self, steps: impl Into<f64>) -> Attempt<()> {
        let work = self.booleans.work.saturating_add(steps.into() as u64);
        if work as f64 * CELL_STEP > self.deadline {
            return Err(Failure::OverBudget);
        }
        self.booleans.work = work;
        let is_beyond_limit = work > limits::CELL_STEPS || self.depth > DECISION_DEPTH;
        if is_beyond_limit { Err(too_many_cells()) } else { Ok(self.control.check()?) }
    }

    pub fn weight(&self, atom: Atom, value: bool) -> &Weight {
        &self.weights[atom as usize][usize::from(value)]
    }

    pub fn times(&mut self, left: &Weight, right: &Weight) -> Attempt<Weight> {
        self.spend(4.0 + 12.0 * left.terms().len() as f64 * right.terms().len() as f64)?;
        Ok(self.abbreviated(left * right))
    }

    fn abbreviated(&mut self, weight: Weight) -> Weight {
        let Some(names) = self.names.as_mut().filter(|_| weight.terms().len() > LONG_WEIGHT) else {
            return weight;
        };
        let named = |(powers, part): (_, Weight)| {
            let structure = Weight::term(Monomial { powers, ..Monomial::default() }, num_traits::one());
            let is_long = part.terms().len() > 4;
            let part =
                if is_long { Weight::power(Variable::Named(names.insert_full(part).0), 1) } else { part };
            &structure * &part
        };
        weight.split(Variable::is_structural).into_iter().map(named).sum()
    }

    /// The weight of the models of `formula` over the atoms of `scope`, which include its own.
    pub fn count(&mut self, formula: Boolean, scope: impl IntoIterator<Item = Atom>) -> Attempt<Weight> {
        let (mut weight, support) = (self.count_support(formula)?, self.booleans.support(formula));
        for atom in scope.into_iter().filter(|atom| support.binary_search(atom).is_err()) {
            if weight.is_zero() {
                break;
            }
            weight = self.times(&weight, &(self.weight(atom, false).clone() + self.weight(atom, true)))?;
        }
        Ok(weight)
    }

    fn count_support(&mut self, formula: Boolean) -> Attempt<Weight> {
        match formula {
            Boolean::TRUE => return Ok(Weight::one()),
            Boolean::FALSE => return Ok(Weight::zero()),
            _ if let Some(weight) = self.known.get(&formula) => return Ok(weight.clone()),
            _ => self.spend(16)?,
        }
        self.depth += 1;
        let (forced, rest) = self.propagate(formula);
        let weight = if !forced.is_empty() {
            self.count_given(formula, &forced, rest)?
        } else if let components @ [_, _, ..] = &self.components(formula)[..] {
            components.iter().try_fold(Weight::one(), |product, &component| {
                let weight = self.count_support(component)?;
                self.times(&product, &weight)
            })?
        } else if self.booleans.conjuncts(&!formula).len() > LONG_DISJUNCTION {
            let all = self.count(Boolean::TRUE, self.booleans.support(formula).iter().copied())?;
            all + &(&self.count_support(!formula)? * &Weight::integer(-1))
        } else {
            let atom = self.decision(formula);
            let mut sum = Weight::zero();
            for decided in [false, true].map(|value| Assignment::from_iter([(atom, value)])) {
                let rest = self.booleans.condition(formula, &decided);
                sum = sum + &self.count_given(formula, &decided, rest)?;
            }
            self.abbreviated(sum)
        };
        self.depth -= 1;
        self.known.insert(formula, weight.clone());
        Ok(weight)
    }

    /// The weight of the models of `formula` that extend `assignment`, which leaves `rest` of it.
    fn count_given(&mut self, formula: Boolean, assignment: &Assignment, rest: Boolean) -> Attempt<Weight> {
        let support = self.booleans.support(formula);
        let mut weight = self.count(rest, unassigned(&support, assignment))?;
        for (&atom, &value) in assignment {
            if !self.weight(atom, value).is_one() {
                weight = self.times(&weight, &self.weight(atom, value).clone())?;
            }
        }
        Ok(weight)
    }

    /// The literals that `formula` forces, and what they leave of it. Sweeps go to and fro, so that a
    /// chain of implications takes two.
    pub fn propagate(&mut self, formula: Boolean) -> (Assignment, Boolean) {
        let (mut forced, mut open) = (Assignment::default(), self.booleans.conjuncts(&formula).to_vec());
        if open.iter().all(|&part| self.booleans.as_literal(part).is_none()) {
            return (forced, formula);
        }
        loop {
            let (before, mut left) = (forced.len(), Vec::new());
            for &part in open.iter().rev() {
                let part = self.booleans.condition(part, &forced);
                for &piece in self.booleans.conjuncts(&part) {
                    match self.booleans.as_literal(piece) {
                        Some((atom, value)) => _ = forced.insert(atom, value),
                        None if piece == Boolean::FALSE => return (forced, Boolean::FALSE),
                        None => left.push(piece),
                    }
                }
            }
            if forced.len() == before {
                return (forced, self.booleans.and(&left));
            }
            open = left;
        }
    }

    /// Formulas that share no atom, and whose conjunction is `formula`.
    fn components(&mut self, formula: Boolean) -> Vec<Boolean> {
        let (parts, support) = (self.booleans.conjuncts(&formula).to_vec(), self.booleans.support(formula));
        let place = |atom: &Atom| support.binary_search(atom).expect("in the support");
        let mut joined = UnionFind::new(support.len());
        for &part in &parts {
            let atoms = self.booleans.support(part);
            atoms.iter().map(place).tuple_windows().for_each(|(a, b)| _ = joined.union(a, b));
        }
        let mut groups = IndexMap::<usize, Vec<Boolean>>::new();
        for part in parts {
            groups.entry(joined.find_mut(place(&self.booleans.support(part)[0]))).or_default().push(part);
        }
        groups.values().map(|group| self.booleans.and(group)).collect()
    }

    /// An atom in the most conjuncts; of those the middle one, which cuts a chain in two.
    fn decision(&self, formula: Boolean) -> Atom {
        let atoms =
            self.booleans.conjuncts(&formula).iter().flat_map(|&part| self.booleans.support(part).to_vec());
        let busiest = atoms.sorted_unstable().dedup_with_count().max_set_by_key(|&(times, _)| times);
        busiest[busiest.len() / 2].1
    }

    /// Each assignment to `chosen` that `formula` allows, with the weight of its extensions to `scope`.
    pub fn enumerate(
        &mut self,
        formula: Boolean,
        chosen: &[Atom],
        scope: &[Atom],
        most: usize,
    ) -> Attempt<Vec<Case>> {
        let (mut cases, mut stack) = (Vec::new(), vec![(Assignment::default(), formula)]);
        while let Some((mut assignment, formula)) = stack.pop() {
            self.spend(chosen.len() as f64 + 8.0)?;
            let (forced, rest) = self.propagate(formula);
            if rest == Boolean::FALSE {
                continue;
            }
            assignment.extend(forced);
            if let Some(&atom) = chosen.iter().find(|atom| !assignment.contains_key(atom)) {
                for value in [false, true] {
                    let literal = self.booleans.literal(atom, value);
                    stack.push((assignment.clone(), self.booleans.and(&[rest, literal])));
                }
                continue;
            }
            let mut weight = self.count(rest, unassigned(scope, &assignment))?;
            for (&atom, &value) in &assignment {
                weight = self.times(&weight, &self.weight(atom, value).clone())?;
            }
            if !weight.is_zero() {
                cases.push(Case { assignment, rest, weight });
            }
            if cases.len() > most {
                return Err(too_many_cells());
            }
        }
        Ok(cases)
    }
}

#[derive(Clone, Debug)]
pub struct Case {
    /// The chosen atoms, and any others that they force.
    pub assignment: Assignment,
    /// What the assignment leaves of the formula.
    pub rest: Boolean,
    pub weight: Weight,
}
