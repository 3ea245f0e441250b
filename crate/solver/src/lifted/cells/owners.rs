//! Which clauses constrain only one end of each pair.
//!
//! The *row* of x is the atoms P(x,y) for all y, or else the atoms P(y,x). In ∀x ∃=1 y f(x,y), no atom of one
//! row constrains an atom of another, and x is said to *own* its row and the clause. In
//! ∀x∀y E(x,y) → E(y,x), neither element owns the atoms: they are *joint*.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::lifted::normal::Part;
use crate::lifted::weight::Side;
use crate::logic::{Formula, PredicateId, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    Clause(usize),
    Counter(usize),
    Predicate(PredicateId),
}

/// For each item that is not joint, which of its two variables or places owns it.
pub struct Owners(FxHashMap<Item, Side>);

impl Owners {
    /// Nothing, unless each counting quantifier counts within its owner's row.
    pub fn new(part: &Part) -> Option<Self> {
        let arity = |&predicate: &PredicateId| part.predicate(predicate).arity();
        if part.predicates.iter().any(|predicate| arity(predicate) > 2) {
            return None;
        }
        let clauses = part.clauses.iter().enumerate().filter(|(_, clause)| clause.variables.len() == 2);
        let clauses = clauses.map(|(i, clause)| (Item::Clause(i), &clause.body, clause.variables[0]));
        let counters = part.counters.iter().enumerate().map(|(i, c)| (Item::Counter(i), &c.body, c.owner));
        let formulas = clauses.chain(counters).collect_vec();
        let binary = part.predicates.iter().filter(|p| arity(p) == 2).map(|&p| Item::Predicate(p));
        let items: indexmap::IndexSet<Item> = formulas.iter().map(|&(item, ..)| item).chain(binary).collect();

        // A node for each item and owner. Nodes are joined where one choice forces the other.
        let index = |item: Item| items.get_index_of(&item).expect("listed");
        let node = |item: Item, is_second: bool| 2 * index(item) + usize::from(is_second);
        let mut forces = UnionFind::new(2 * items.len());
        let mut dependencies = Vec::new();
        for &(item, body, first) in &formulas {
            body.visit(&mut |atom| {
                let Formula::Atom(predicate, terms) = atom else { return };
                let Some(&start) = terms.first() else { return };
                let starts_second = start != Term::Variable(first);
                if terms.iter().all_equal() {
                    return dependencies.push((node(item, !starts_second), *predicate));
                }
                for is_second in [false, true] {
                    let forced = node(Item::Predicate(*predicate), is_second != starts_second);
                    forces.union(node(item, is_second), forced);
                }
            });
        }
        let choice = forces.into_labeling();
        let required: FxHashSet<_> =
            (0..part.counters.len()).map(|i| choice[node(Item::Counter(i), false)]).collect();
        if (0..part.counters.len()).any(|i| required.contains(&choice[node(Item::Counter(i), true)])) {
            return None;
        }
        // Otherwise the owner is the end that depends on fewer unary atoms of the other.
        let dependencies = dependencies.into_iter().map(|(node, predicate)| (choice[node], predicate));
        let counts = dependencies.unique().counts_by(|(choice, _)| choice);
        let owner = |&item: &Item| {
            let [first, second] = [false, true].map(|is_second| choice[node(item, is_second)]);
            let rank = |choice| (!required.contains(&choice), counts.get(&choice).copied(), choice);
            let side = if rank(first) < rank(second) { Side::First } else { Side::Second };
            (first != second).then_some((item, side))
        };
        Some(Self(items.iter().filter_map(owner).collect())).filter(|owners| !owners.0.is_empty())
    }

    pub fn owner(&self, item: Item) -> Option<Side> {
        self.0.get(&item).copied()
    }
}
