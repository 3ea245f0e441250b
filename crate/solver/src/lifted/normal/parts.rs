//! Parts that share no predicate, whose counts multiply, and the classes that divide their elements.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::form::{Clause, Condition, Constraint, Counter, Fact, NormalForm};
use crate::logic::*;
use crate::number::Denominator;

#[derive(Debug, Default)]
pub struct Part {
    /// The whole that it is a part of.
    pub form: Arc<NormalForm>,
    pub predicates: Vec<PredicateId>,
    pub markers: BTreeSet<PredicateId>,
    pub clauses: Vec<Clause>,
    pub counters: Vec<Counter>,
    pub constraints: Vec<Constraint>,
    pub axioms: Vec<Axiom>,
    pub components: Vec<Components>,
    /// Last comes the rest of the sort whose orders are counted, or else of the first sort.
    pub classes: Vec<Class>,
    /// The facts on two elements, by the classes of their first argument and of the other element.
    pub links: FxHashMap<[usize; 2], Vec<Fact>>,
}

/// Elements that the part cannot tell apart.
#[derive(Debug, Default)]
pub struct Class {
    pub sort: SortId,
    /// The evidence on each of them: predicates, with all their places filled by that element.
    pub evidence: Vec<(PredicateId, bool)>,
    /// Their indices; none for the rest of the sort, which the part does not name.
    pub named: Vec<usize>,
    /// Whether it is one element, that has a fact in common with another.
    pub is_linked: bool,
}

impl NormalForm {
    pub fn parts(self: &Arc<Self>) -> Vec<Arc<Part>> {
        self.divided(false)
    }

    /// All of it as one part; nothing if it is empty.
    pub fn whole(self: &Arc<Self>) -> Option<Arc<Part>> {
        self.divided(true).pop()
    }

    fn divided(self: &Arc<Self>, joins_all: bool) -> Vec<Arc<Part>> {
        let predicates = &self.vocabulary.predicates;
        // One more node collects whatever names no predicate.
        let nothing = predicates.len();
        let mut joined = UnionFind::new(nothing + 1);
        let mut join = |named: &mut dyn Iterator<Item = PredicateId>| {
            let mut named = named.filter(|predicate| !self.markers.contains_key(predicate));
            let first = named.next().unwrap_or(nothing);
            named.for_each(|other| _ = joined.union(first, other));
            first
        };
        // The predicates of a counted order all speak of the same one.
        if !self.vocabulary.has_fixed_order {
            join(&mut (0..nothing).filter(|&predicate| predicates[predicate].order.is_some()));
        }
        self.components.iter().for_each(|of| _ = join(&mut [of.relation, of.roots].into_iter()));
        let axes = self.constraints.iter().filter(|c| matches!(c.condition, Condition::Each));
        join(&mut axes.map(|axis| axis.terms[0].1));
        let clauses = self.clauses.iter().map(|c| join(&mut c.body.predicates().into_iter())).collect_vec();
        let of_counter = |c: &Counter| join(&mut c.body.predicates().into_iter().chain(c.guard));
        let counters = self.counters.iter().map(of_counter).collect_vec();
        let of_constraint = |c: &Constraint| join(&mut c.terms.iter().map(|t| t.1).chain(c.guard));
        let constraints = self.constraints.iter().map(of_constraint).collect_vec();

        let roots = if joins_all { vec![0; nothing + 1] } else { joined.into_labeling() };
        let mut parts: IndexMap<usize, (Part, Vec<&Fact>)> = IndexMap::new();
        for predicate in (0..nothing).filter(|id| !self.markers.contains_key(id) && !self.absent.contains(id))
        {
            parts.entry(roots[predicate]).or_default().0.predicates.push(predicate);
        }
        for (node, clause) in clauses.into_iter().zip(&self.clauses) {
            parts.entry(roots[node]).or_default().0.clauses.push(clause.clone());
        }
        for (node, counter) in counters.into_iter().zip(&self.counters) {
            parts.entry(roots[node]).or_default().0.counters.push(counter.clone());
        }
        for (node, constraint) in constraints.into_iter().zip(&self.constraints) {
            parts.entry(roots[node]).or_default().0.constraints.push(constraint.clone());
        }
        self.axioms.iter().for_each(|axiom| parts[&roots[axiom.predicate]].0.axioms.push(*axiom));
        self.components.iter().for_each(|of| parts[&roots[of.relation]].0.components.push(*of));
        self.facts.iter().for_each(|fact| parts[&roots[fact.predicate]].1.push(fact));
        let parts = parts.into_values().map(|(part, facts)| (Part { form: self.clone(), ..part }, facts));
        parts.map(|(part, facts)| self.with_classes(part, &facts).into()).collect()
    }

    fn with_classes(&self, mut part: Part, facts: &[&Fact]) -> Part {
        let bodies = part.clauses.iter().map(|c| &c.body).chain(part.counters.iter().map(|c| &c.body));
        let mentioned = bodies.flat_map(Formula::predicates);
        part.markers = mentioned.filter(|predicate| self.markers.contains_key(predicate)).collect();

        let mut evidence: BTreeMap<Element, BTreeSet<(PredicateId, bool)>> = BTreeMap::new();
        for &marker in &part.markers {
            evidence.entry(self.markers[&marker]).or_default().insert((marker, true));
        }
        let (own, shared): (Vec<&Fact>, _) = facts.iter().partition(|fact| fact.elements.iter().all_equal());
        for fact in own {
            evidence.entry(fact.elements[0]).or_default().insert((fact.predicate, fact.holds));
        }
        let linked: BTreeSet<_> = shared.iter().flat_map(|fact| fact.elements.iter().copied()).collect();
        linked.iter().for_each(|&element| _ = evidence.entry(element).or_default());

        let mut classes = IndexMap::<_, Vec<usize>>::new();
        for (element, known) in evidence {
            classes.entry((element.sort, known, linked.get(&element))).or_default().push(element.index);
        }
        let class_of: FxHashMap<_, _> =
            classes.keys().enumerate().filter_map(|(class, key)| Some((*key.2?, class))).collect();
        for fact in shared {
            let other = fact.elements.iter().find(|&&e| e != fact.elements[0]).expect("two elements");
            part.links.entry([class_of[&fact.elements[0]], class_of[other]]).or_default().push(fact.clone());
        }
        let named = classes.into_iter().map(|((sort, known, linked), named)| Class {
            sort,
            evidence: known.into_iter().collect(),
            named,
            is_linked: linked.is_some(),
        });

        let variables = part.clauses.iter().flat_map(|clause| clause.variables.iter().copied());
        let counted = part.counters.iter().flat_map(|counter| [counter.owner, counter.other]);
        let places = part.predicates.iter().flat_map(|&p| &self.vocabulary.predicates[p].sorts).copied();
        let sorts: BTreeSet<_> = places.chain(variables.chain(counted).map(|v| self.sort(v))).collect();
        let sorts = sorts.into_iter().rev().sorted_by_key(|&sort| Some(sort) == part.counted_sort());
        let rest = sorts.map(|sort| Class { sort, ..Class::default() });
        part.classes = named.chain(rest).collect();
        part
    }
}

impl Part {
    pub fn predicate(&self, id: PredicateId) -> &Predicate {
        &self.form.vocabulary.predicates[id]
    }

    /// Its order predicates, each with its sort.
    pub fn orders(&self) -> impl Iterator<Item = (Order, SortId)> {
        self.predicates
            .iter()
            .filter_map(|&id| Some((self.predicate(id).order?, self.predicate(id).sorts[0])))
    }

    /// The sort of which each linear order is a different structure.
    pub fn counted_sort(&self) -> Option<SortId> {
        self.orders().next().map(|(_, sort)| sort).filter(|_| !self.form.vocabulary.has_fixed_order)
    }

    /// Allows in `denominator` for the weights that all copies of the part give to a structure.
    pub fn include_weights(&self, denominator: &mut Denominator, sizes: &[usize]) {
        for predicate in self.predicates.iter().map(|&id| self.predicate(id)) {
            denominator.include(
                [&predicate.w, &predicate.w_bar],
                predicate.atoms(sizes) * self.form.copies.at(sizes),
            );
        }
    }

    pub fn denominator(&self, sizes: &[usize]) -> Denominator {
        let mut denominator = Denominator::default();
        self.include_weights(&mut denominator, sizes);
        denominator
    }

    /// Those with three arguments or more. No clause constrains their atoms on three different elements.
    pub fn wide_predicates(&self) -> impl Iterator<Item = PredicateId> {
        self.predicates.iter().copied().filter(|&id| self.predicate(id).arity() > 2)
    }

    /// The size of each class, given the size of each sort.
    pub fn class_sizes(&self, sizes: &[usize]) -> Vec<usize> {
        let mut unnamed = sizes.to_vec();
        self.classes.iter().for_each(|class| unnamed[class.sort] -= class.named.len());
        let size = |c: &Class| if c.named.is_empty() { unnamed[c.sort] } else { c.named.len() };
        self.classes.iter().map(size).collect()
    }
}
