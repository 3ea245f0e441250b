//! Finds the populations of a program, and the one that each argument and variable ranges over.
//!
//! A population is a predicate of one argument that only has certain facts, or only `between`.

use indexmap::IndexSet;
use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::candidate::{Attempt, Failure};
use crate::error::Span;
use crate::limits;
use crate::logic::{self, Element, SortId};
use crate::program::{Atom, BuiltIn, Clause, Constant, Definition, Goal, Program};
use crate::wording::quote;

enum Members {
    Range([i64; 2]),
    Listed(IndexSet<Constant, FxBuildHasher>),
}

impl Members {
    fn of(program: &Program, definition: &[(usize, usize)]) -> Option<Self> {
        let clauses = definition.iter().map(|&(clause, _)| &program.clauses[clause]).collect_vec();
        if let Some(range) = clauses.iter().exactly_one().ok().and_then(|only| only.range()) {
            return Some(Self::Range(range));
        }
        let fact = |clause: &&Clause| {
            let is_fact = matches!(&clause.body, Goal::And(none) if none.is_empty());
            let constant = clause.heads[0].arguments.iter().exactly_one().ok()?.constant();
            constant.filter(|_| is_fact && clause.probabilities.is_empty())
        };
        clauses.iter().map(fact).collect::<Option<_>>().map(Self::Listed)
    }

    fn len(&self) -> i128 {
        match self {
            Self::Range([low, high]) => i128::from(*high) - i128::from(*low) + 1,
            Self::Listed(constants) => constants.len() as i128,
        }
    }

    fn contains(&self, constant: Constant) -> bool {
        match self {
            &Self::Range([low, high]) => matches!(constant, Constant::Integer(k) if low <= k && k <= high),
            Self::Listed(constants) => constants.contains(&constant),
        }
    }
}

struct Population {
    predicate: usize,
    members: Members,
    /// Those that have been mentioned, which are the first elements of the sort.
    named: IndexSet<Constant, FxBuildHasher>,
}

pub struct Sorts<'a> {
    program: &'a Program,
    /// Over the arguments of all predicates, and then the variables of all clauses.
    classes: UnionFind<usize>,
    arguments: Vec<usize>,
    variables: Vec<usize>,
    sort_of_class: FxHashMap<usize, SortId>,
    populations: Vec<Population>,
}

impl<'a> Sorts<'a> {
    /// Only the clauses of these `predicates` matter.
    pub fn new(program: &'a Program, definitions: &[Definition], predicates: &[usize]) -> Attempt<Self> {
        let mut slots = 0;
        let mut place = |len: usize| {
            slots += len;
            slots - len
        };
        let arguments = program.predicates.iter().map(|(_, arity)| place(*arity)).collect();
        let variables = program.clauses.iter().map(|clause| place(clause.variables.len())).collect();
        let (classes, sort_of_class, populations) = (UnionFind::new(slots), FxHashMap::default(), Vec::new());
        let mut sorts = Self { program, classes, arguments, variables, sort_of_class, populations };
        for id in predicates.iter().flat_map(|&id| &definitions[id]).map(|&(clause, _)| clause).unique() {
            let (clause, first) = (&program.clauses[id], sorts.variables[id]);
            for atom in clause.heads.iter().chain(clause.body.calls()) {
                let slots = (sorts.arguments[atom.predicate]..).zip(&atom.arguments);
                for (slot, variable) in slots.filter_map(|(slot, term)| Some((slot, term.variable()?))) {
                    sorts.classes.union(slot, first + variable);
                }
            }
            clause.body.visit(&mut |goal| {
                if let Goal::BuiltIn(BuiltIn::Unify(a, b) | BuiltIn::Identical(a, b), _) = goal
                    && let Some((a, b)) = a.variable().zip(b.variable())
                {
                    sorts.classes.union(first + a, first + b);
                }
            });
        }
        // The largest population of a class is its sort. Any other is an ordinary predicate within it.
        let unary = predicates.iter().filter(|&&predicate| program.predicates[predicate].1 == 1);
        let found = unary.filter_map(|&id| Some((id, Members::of(program, &definitions[id])?)));
        for (predicate, members) in found.sorted_by_key(|(predicate, members)| (-members.len(), *predicate)) {
            if !(1..=limits::DOMAIN_SIZE as i128).contains(&members.len()) {
                let name = quote(&program.predicates[predicate].0);
                let message = format!("the population {name} is empty or beyond the limit on domains");
                return Err(Failure::obstacle(None, message));
            }
            sorts.sort_of_class.entry(sorts.classes.find(sorts.arguments[predicate])).or_insert_with(|| {
                sorts.populations.push(Population { predicate, members, named: IndexSet::default() });
                sorts.populations.len() - 1
            });
        }
        Ok(sorts)
    }

    /// The sort of which this predicate holds everywhere, if it is a population.
    pub fn population(&self, predicate: usize) -> Option<SortId> {
        self.populations.iter().position(|population| population.predicate == predicate)
    }

    fn of_slot(&self, slot: usize, span: Option<Span>) -> Attempt<SortId> {
        let sort = self.sort_of_class.get(&self.classes.find(slot)).copied();
        let message = "an argument does not range over a population, such as `person(X)`";
        sort.ok_or_else(|| Failure::obstacle(span, message))
    }

    pub fn of_argument(&self, atom: &Atom, place: usize) -> Attempt<SortId> {
        self.of_slot(self.arguments[atom.predicate] + place, atom.span)
    }

    pub fn of_variable(&self, clause: usize, variable: usize) -> Attempt<SortId> {
        self.of_slot(self.variables[clause] + variable, self.program.clauses[clause].span)
    }

    pub fn element(&mut self, sort: SortId, constant: Constant, span: Option<Span>) -> Attempt<Element> {
        let population = &mut self.populations[sort];
        if !population.members.contains(constant) {
            let constant = quote(&self.program.constants.text(constant));
            let name = quote(&self.program.predicates[population.predicate].0);
            return Err(Failure::obstacle(span, format!("{constant} is not in the population {name}")));
        }
        Ok(Element { sort, index: population.named.insert_full(constant).0 })
    }

    pub fn size(&self, sort: SortId) -> usize {
        self.populations[sort].members.len() as usize
    }

    pub fn members(&self, sort: SortId) -> Vec<Constant> {
        match &self.populations[sort].members {
            Members::Range([low, high]) => (*low..=*high).map(Constant::Integer).collect(),
            Members::Listed(constants) => constants.iter().copied().sorted().collect(),
        }
    }

    pub fn finish(self) -> Vec<logic::Sort> {
        let sort = |population: &Population| logic::Sort {
            name: self.program.predicates[population.predicate].0.clone(),
            constants: population.named.iter().map(|&named| self.program.constants.text(named)).collect(),
            size: Some(population.members.len() as usize),
            least: population.named.len(),
            ..logic::Sort::default()
        };
        self.populations.iter().map(sort).collect()
    }
}
