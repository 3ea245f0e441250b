//! What a part asks of its elements beyond single ones and pairs: a linear order, or a graph axiom.

use itertools::Itertools;

use crate::candidate::{Attempt, Failure};
use crate::lifted::normal::Part;
use crate::logic::{Axiom, Order};

#[derive(Clone, Debug)]
pub enum Structure {
    Plain,
    /// With the separations that the part tells apart. The first is that of two distant elements.
    Order(Vec<Separation>),
    Axiom(Axiom),
}

/// Where two elements stand in the order. The first is the earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Separation {
    /// How far apart they are, if a `PRED` cares.
    pub distance: Option<usize>,
    /// Whether they are the two ends.
    pub wraps: bool,
}

impl Separation {
    /// Whether `order` holds from the earlier element to the later, or else the other way.
    pub fn relates(self, order: Order, is_forward: bool) -> bool {
        match order {
            Order::AtOrBefore => is_forward,
            Order::Predecessor(k) => is_forward && self.distance == Some(k),
            Order::Circular if is_forward => self.distance == Some(1),
            Order::Circular => self.wraps,
        }
    }
}

impl Structure {
    pub fn of(part: &Part, sizes: &[usize]) -> Attempt<Self> {
        let refuse = |axiom: &Axiom, cause: &str| Err(Failure::obstacle(axiom.span, cause));
        let orders = part.predicates.iter().filter_map(|&id| part.predicate(id).order).collect_vec();
        let axioms = part.axioms.iter().unique_by(|axiom| (axiom.kind.name(), axiom.predicate)).collect_vec();
        match (&axioms[..], orders.is_empty()) {
            ([], true) => Ok(Self::Plain),
            ([axiom], true) => Ok(Self::Axiom(**axiom)),
            ([axiom, ..], false) => refuse(axiom, "an axiom has no lifted method beside an order"),
            ([_, second, ..], _) => refuse(second, "two axioms on related predicates have no lifted method"),
            ([], false) => {
                let distance = |order: &Order| match *order {
                    Order::AtOrBefore => None,
                    Order::Predecessor(k) => Some(k).filter(|&k| k < sizes[0]),
                    Order::Circular => Some(1),
                };
                let distances = [None].into_iter().chain(orders.iter().map(distance)).unique();
                let ends = [false].into_iter().chain(orders.contains(&Order::Circular).then_some(true));
                let both = distances.cartesian_product(ends);
                Ok(Self::Order(both.map(|(distance, wraps)| Separation { distance, wraps }).collect()))
            }
        }
    }
}
