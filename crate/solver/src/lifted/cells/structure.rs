//! What a part asks of its elements beyond single ones and pairs: a linear order, or a graph axiom.

use itertools::Itertools;

use crate::candidate::{Attempt, Failure};
use crate::error::Span;
use crate::lifted::normal::Part;
use crate::logic::{AxiomKind, Order, PredicateId, SortId};

#[derive(Clone, Debug)]
pub enum Structure {
    Plain,
    /// With the separations that the part tells apart. The first is that of two distant elements.
    Order(Vec<Separation>),
    Axiom(GraphAxiom),
}

/// What is asked of the whole graph that a relation draws.
#[derive(Clone, Debug)]
pub struct GraphAxiom {
    /// Nothing if any graph will do, and only its components are counted.
    pub kind: Option<AxiomKind>,
    pub relation: PredicateId,
    pub sort: SortId,
    /// The predicates that hold of one element in each component.
    pub roots: Vec<PredicateId>,
    pub span: Option<Span>,
}

impl GraphAxiom {
    pub fn name(&self) -> &'static str {
        self.kind.map_or("components", AxiomKind::name)
    }

    pub fn is_symmetric(&self) -> bool {
        self.kind.is_some_and(AxiomKind::is_symmetric)
    }

    fn of(part: &Part) -> Attempt<Option<Self>> {
        let axioms = part.axioms.iter().unique_by(|axiom| (axiom.kind.name(), axiom.predicate)).collect_vec();
        let (kind, relation, span) = match (&axioms[..], part.components.first()) {
            ([], None) => return Ok(None),
            ([], Some(first)) => (None, first.relation, first.span),
            ([axiom], _) => (Some(axiom.kind), axiom.predicate, axiom.span),
            ([_, second, ..], _) => {
                return Err(Failure::obstacle(
                    second.span,
                    "two axioms on related predicates have no lifted method",
                ));
            }
        };
        let (sort, roots) =
            (part.predicate(relation).sorts[0], part.components.iter().map(|of| of.roots).collect());
        let axiom = Self { kind, relation, sort, roots, span };
        if let Some(other) = part.components.iter().find(|of| of.relation != relation) {
            let message =
                format!("`components` has no lifted method beside `{}` of a related predicate", axiom.name());
            return Err(Failure::obstacle(other.span, message));
        }
        // To the recurrence, an element of another sort is one more node, which has no edges.
        let allows_more_nodes = matches!(kind, None | Some(AxiomKind::Acyclic | AxiomKind::Equivalence));
        if let Some(other) = part.classes.iter().find(|class| class.sort != sort && !allows_more_nodes) {
            let (name, other) = (axiom.name(), &part.form.vocabulary.sorts[other.sort].name);
            let message = format!(
                "`{name}` has no lifted method where its nodes are related to another set, `{other}`"
            );
            return Err(Failure::obstacle(span, message));
        }
        Ok(Some(axiom))
    }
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
        let orders = part.orders().collect_vec();
        match GraphAxiom::of(part)? {
            None if orders.is_empty() => return Ok(Self::Plain),
            Some(axiom) if orders.is_empty() => return Ok(Self::Axiom(axiom)),
            Some(axiom) => {
                let what = if axiom.kind.is_some() { "an axiom" } else { "`components`" };
                return Err(Failure::obstacle(
                    axiom.span,
                    format!("{what} has no lifted method beside an order"),
                ));
            }
            None => {}
        }
        let is_circular = orders.iter().any(|&(order, _)| order == Order::Circular);
        if is_circular && !part.classes.iter().map(|class| class.sort).all_equal() {
            let message =
                "`CIRCULAR_PRED` has no lifted method where its elements are related to another set";
            return Err(Failure::obstacle(None, message));
        }
        let distance = |&(order, sort): &(Order, SortId)| match order {
            Order::AtOrBefore => None,
            Order::Predecessor(k) => Some(k).filter(|&k| k < sizes[sort]),
            Order::Circular => Some(1),
        };
        let distances = [None].into_iter().chain(orders.iter().map(distance)).unique();
        let both = distances.cartesian_product([false].into_iter().chain(is_circular.then_some(true)));
        Ok(Self::Order(both.map(|(distance, wraps)| Separation { distance, wraps }).collect()))
    }
}
