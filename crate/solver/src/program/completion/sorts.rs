//! Finds the populations of a program, and the one that each argument and variable ranges over.
//!
//! A population is a predicate of one argument that only has certain facts, or only `between`.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::obstacle;
use crate::error::{Result, Span};
use crate::exact::DisjointSets;
use crate::limits;
use crate::logic::{self, Element, SortId};
use crate::program::{Atom, BuiltIn, Constant, Goal, Program, Term};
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
        let fact = |clause: &&crate::program::Clause| match (&clause.heads[0].arguments[..], &clause.body) {
            (&[Term::Constant(constant)], Goal::And(none))
                if none.is_empty() && clause.probabilities.is_empty() =>
            {
                Some(constant)
            }
            _ => None,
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
        match (self, constant) {
            (Self::Range([low, high]), Constant::Integer(value)) => (*low..=*high).contains(&value),
            (Self::Range(_), _) => false,
            (Self::Listed(constants), _) => constants.contains(&constant),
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
    classes: DisjointSets,
    arguments: Vec<usize>,
    variables: Vec<usize>,
    sort_of_class: FxHashMap<usize, SortId>,
    populations: Vec<Population>,
}

impl<'a> Sorts<'a> {
    /// Only the clauses of these `predicates` matter.
    pub fn new(
        program: &'a Program,
        definitions: &[Vec<(usize, usize)>],
        predicates: &[usize],
    ) -> Result<Self> {
        let mut slots = 0;
        let mut place = |len: usize| {
            slots += len;
            slots - len
        };
        let arguments = program.predicates.iter().map(|(_, arity)| place(*arity)).collect();
        let variables = program.clauses.iter().map(|clause| place(clause.variables.len())).collect();
        let (classes, sort_of_class) = (DisjointSets::new(slots), FxHashMap::default());
        let mut sorts =
            Self { program, classes, arguments, variables, sort_of_class, populations: Vec::new() };
        for id in predicates
            .iter()
            .flat_map(|&predicate| &definitions[predicate])
            .map(|&(clause, _)| clause)
            .unique()
        {
            let (clause, first) = (&program.clauses[id], sorts.variables[id]);
            for atom in clause.heads.iter().chain(clause.body.calls()) {
                let variables = atom
                    .arguments
                    .iter()
                    .enumerate()
                    .filter_map(|(place, term)| Some((place, term.variable()?)));
                variables.for_each(|(place, v)| {
                    sorts.classes.join(sorts.arguments[atom.predicate] + place, first + v)
                });
            }
            clause.body.visit(&mut |goal| {
                if let Goal::BuiltIn(BuiltIn::Unify(a, b) | BuiltIn::Identical(a, b), _) = goal {
                    a.variable()
                        .zip(b.variable())
                        .into_iter()
                        .for_each(|(a, b)| sorts.classes.join(first + a, first + b));
                }
            });
        }
        // The largest population of a class is its sort. Any other is an ordinary predicate within it.
        let unary = predicates.iter().filter(|&&predicate| program.predicates[predicate].1 == 1);
        let found =
            unary.filter_map(|&predicate| Some((predicate, Members::of(program, &definitions[predicate])?)));
        for (predicate, members) in found.sorted_by_key(|(predicate, members)| (-members.len(), *predicate)) {
            if !(1..=limits::DOMAIN_SIZE as i128).contains(&members.len()) {
                let name = quote(&program.predicates[predicate].0);
                return Err(obstacle(
                    None,
                    format!("the population {name} is empty or beyond the limit on domains"),
                ));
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

    fn of_slot(&mut self, slot: usize, span: Option<Span>) -> Result<SortId> {
        let sort = self.sort_of_class.get(&self.classes.find(slot)).copied();
        sort.ok_or_else(|| {
            obstacle(span, "an argument does not range over a population, such as `person(X)`")
        })
    }

    pub fn of_argument(&mut self, atom: &Atom, place: usize) -> Result<SortId> {
        self.of_slot(self.arguments[atom.predicate] + place, atom.span)
    }

    pub fn of_variable(&mut self, clause: usize, variable: usize) -> Result<SortId> {
        self.of_slot(self.variables[clause] + variable, self.program.clauses[clause].span)
    }

    pub fn element(&mut self, sort: SortId, constant: Constant, span: Option<Span>) -> Result<Element> {
        let population = &mut self.populations[sort];
        if !population.members.contains(constant) {
            let [constant, name] =
                [&self.program.constants.text(constant), &self.program.predicates[population.predicate].0]
                    .map(|t| quote(t));
            return Err(obstacle(span, format!("{constant} is not in the population {name}")));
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
            constants: population
                .named
                .iter()
                .map(|&constant| self.program.constants.text(constant))
                .collect(),
            size: Some(population.members.len() as usize),
            least: population.named.len(),
            ..logic::Sort::default()
        };
        self.populations.iter().map(sort).collect()
    }
}
