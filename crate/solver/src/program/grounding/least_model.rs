//! Gates that say whether each ground atom is in the least model, given the choices.
//!
//! Atoms are taken a strongly connected component at a time, from the bottom up. Outside a cycle an
//! atom is the disjunction of its rules. A cycle is a system of monotone equations, of which the least
//! solution is wanted; completion alone would also admit atoms that only support each other.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use itertools::Itertools;
use num_rational::BigRational;
use num_traits::{One, Zero};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::tables::{NodeId, Tables};
use crate::control::Control;
use crate::error::{Diagnostic, Result};
use crate::ground::{Instance, Lit};
use crate::program::arithmetic::conditional;
use crate::tuning::{FAN_IN, GATE_BYTES};

/// A rule within a component: what it needs from outside, and the members that it needs.
type Support = (Lit, SmallVec<[usize; 2]>);

/// The heads of one choice that have been asked for. Each has a *coin*, an independent Boolean
/// variable, and is chosen if its coin is the first that is true.
struct Coins {
    none_so_far: Lit,
    rest: BigRational,
}

pub struct LeastModel<'a> {
    pub instance: Instance,
    tables: &'a Tables<'a>,
    literals: Vec<Option<Lit>>,
    coins: FxHashMap<u32, Coins>,
    picks: FxHashMap<(u32, u32), Lit>,
    steps: u64,
    control: &'a Control<'a>,
}

impl<'a> LeastModel<'a> {
    pub fn new(tables: &'a Tables<'a>, control: &'a Control<'a>) -> Self {
        let literals = tables.nodes.iter().map(|node| node.is_certain.then_some(Lit::TRUE)).collect();
        let (instance, coins, picks) = Default::default();
        Self { instance, tables, literals, coins, picks, steps: 0, control }
    }

    /// This is Gabow's path-based search for components, with an explicit stack.
    pub fn literal(&mut self, root: NodeId) -> Result<Lit> {
        let tables = self.tables;
        let needs =
            |node: NodeId| tables.nodes[node as usize].rules.iter().flat_map(|rule| &rule.body).map(|l| l.0);
        let (mut open, mut places, mut starts) = (Vec::new(), FxHashMap::default(), Vec::new());
        let (mut path, mut next) = (Vec::new(), Some(root));
        loop {
            let unsolved = next.filter(|&node| self.literals[node as usize].is_none());
            match unsolved.map(|node| (node, places.get(&node))) {
                Some((_, Some(&place))) => while starts.pop_if(|start| *start > place).is_some() {},
                Some((node, None)) => {
                    places.insert(node, open.len());
                    starts.push(open.len());
                    path.push((open.len(), needs(node)));
                    open.push(node);
                }
                None => {}
            }
            let Some((place, successors)) = path.last_mut() else { break };
            next = successors.next();
            if next.is_none() {
                if let Some(start) = starts.pop_if(|start| start == place) {
                    self.solve(&open.drain(start..).rev().collect_vec())?;
                }
                path.pop();
            }
        }
        Ok(self.literals[root as usize].expect("its component is solved"))
    }

    fn solve(&mut self, members: &[NodeId]) -> Result<()> {
        let places: FxHashMap<NodeId, usize> = members.iter().copied().zip(0..).collect();
        let mut system: Vec<Vec<Support>> = Vec::new();
        for &member in members {
            let mut supports = Vec::new();
            for rule in &self.tables.nodes[member as usize].rules {
                self.afford()?;
                let mut outside = Vec::from_iter(rule.choice.map(|(choice, head)| self.pick(choice, head)));
                let mut inside = SmallVec::new();
                for &(node, holds) in &rule.body {
                    match self.literals[node as usize] {
                        Some(literal) => outside.push(literal.signed(holds)),
                        None if holds => inside.push(places[&node]),
                        None => return Err(self.negative_cycle(node).into()),
                    }
                }
                supports.push((self.all(outside), inside));
            }
            system.push(supports);
        }
        let solution = match &system[..] {
            [only] => vec![self.any(only.iter().filter(|own| own.1.is_empty()).map(|own| own.0).collect())],
            _ if system.iter().flatten().all(|support| support.1.len() <= 1) => self.eliminate(system)?,
            _ => self.iterate(&system)?,
        };
        members.iter().zip(solution).for_each(|(&id, value)| self.literals[id as usize] = Some(value));
        Ok(())
    }

    fn afford(&mut self) -> Result<()> {
        self.control.afford(GATE_BYTES * self.instance.variables as f64, "the ground program")?;
        self.steps += 1;
        if self.steps.is_multiple_of(16) { self.control.check() } else { Ok(()) }
    }

    fn negative_cycle(&self, node: NodeId) -> Diagnostic {
        let span = self.tables.tables[self.tables.nodes[node as usize].table as usize].span;
        let fault = "depends on its own negation: the ground program has a cycle through negation";
        let message = format!("{} {fault}", self.tables.quoted(node));
        Diagnostic::at(span, message).hint("such a program has no least model")
    }

    fn all(&mut self, literals: Vec<Lit>) -> Lit {
        if literals.len() <= FAN_IN {
            return self.instance.and(literals);
        }
        literals.into_iter().fold(Lit::TRUE, |all, literal| self.instance.and([all, literal]))
    }

    fn any(&mut self, literals: Vec<Lit>) -> Lit {
        !self.all(literals.into_iter().map(|literal| !literal).collect())
    }

    fn pick(&mut self, choice: u32, head: u32) -> Lit {
        *self.picks.entry((choice, head)).or_insert_with(|| {
            let fresh = || Coins { none_so_far: Lit::TRUE, rest: BigRational::one() };
            let coins = self.coins.entry(choice).or_insert_with(fresh);
            let chance = conditional(&self.tables.choices[choice as usize][head as usize], &mut coins.rest);
            let coin = match chance.is_zero() || chance.is_one() {
                true => Lit::constant(chance.is_one()),
                false => self.instance.weighted(chance.clone().into(), (BigRational::one() - chance).into()),
            };
            let earlier = coins.none_so_far;
            coins.none_so_far = self.instance.and([earlier, !coin]);
            self.instance.and([earlier, coin])
        })
    }

    /// Where no rule needs two members, as in reachability, the system is linear. Gaussian elimination
    /// solves it, least degree first, with gates that follow the graph's own shape: x = a ∨ (b ∧ x) has
    /// the least solution x = a.
    fn eliminate(&mut self, system: Vec<Vec<Support>>) -> Result<Vec<Lit>> {
        // Row i has the coefficient of each member, and under `None` the constant.
        let mut rows: Vec<BTreeMap<Option<usize>, Lit>> = vec![BTreeMap::new(); system.len()];
        let mut users: Vec<BTreeSet<usize>> = vec![BTreeSet::new(); system.len()];
        let add = |instance: &mut Instance, row: &mut BTreeMap<_, Lit>, column, literal| {
            row.entry(column).and_modify(|sum| *sum = instance.or([*sum, literal])).or_insert(literal);
        };
        for (i, supports) in system.into_iter().enumerate() {
            self.afford()?;
            for (literal, inside) in supports.into_iter().filter(|support| support.1[..] != [i]) {
                add(&mut self.instance, &mut rows[i], inside.first().copied(), literal);
                inside.iter().for_each(|&j| _ = users[j].insert(i));
            }
        }
        let fill = |i: usize, rows: &[BTreeMap<_, _>], users: &[BTreeSet<_>]| {
            Reverse((rows[i].len() as u64 * users[i].len() as u64, i))
        };
        let mut queue: BinaryHeap<_> = (0..rows.len()).map(|i| fill(i, &rows, &users)).collect();
        let (mut order, mut solution) = (Vec::new(), vec![None; rows.len()]);
        while let Some(entry @ Reverse((_, k))) = queue.pop() {
            if entry != fill(k, &rows, &users) || solution[k].replace(Lit::FALSE).is_some() {
                continue;
            }
            let (pivot, own_users) = (rows[k].clone(), std::mem::take(&mut users[k]));
            pivot.keys().flatten().for_each(|&j| _ = users[j].remove(&k));
            for &i in &own_users {
                self.afford()?;
                let through = rows[i].remove(&Some(k)).unwrap_or(Lit::FALSE);
                for (&column, &literal) in pivot.iter().filter(|(column, _)| **column != Some(i)) {
                    let path = self.instance.and([through, literal]);
                    add(&mut self.instance, &mut rows[i], column, path);
                    column.iter().for_each(|&j| _ = users[j].insert(i));
                }
            }
            queue.extend(own_users.iter().chain(pivot.keys().flatten()).map(|&i| fill(i, &rows, &users)));
            order.push(k);
        }
        for k in order.into_iter().rev() {
            self.afford()?;
            let term = |(column, &literal): (&Option<usize>, &Lit)| {
                self.instance.and(column.and_then(|j| solution[j]).into_iter().chain([literal]))
            };
            let terms = rows[k].iter().map(term).collect();
            solution[k] = Some(self.any(terms));
        }
        Ok(solution.into_iter().flatten().collect())
    }

    /// Applies the rules over and over, from nothing. Only a member that is needed by an earlier one
    /// can call for another round, and each such becomes true at most once.
    fn iterate(&mut self, system: &[Vec<Support>]) -> Result<Vec<Lit>> {
        let needs = |i: usize| system[i].iter().flat_map(|support| &support.1);
        let later = (0..system.len()).flat_map(|i| needs(i).filter(move |&&j| j > i));
        let mut values = vec![Lit::FALSE; system.len()];
        for _ in 0..=later.unique().count() {
            for (i, supports) in system.iter().enumerate() {
                self.afford()?;
                let others = supports.iter().filter(|support| !support.1.contains(&i));
                let inputs = |own: &Support| own.1.iter().map(|&j| values[j]).chain([own.0]).collect();
                let terms = others.map(|support| self.all(inputs(support))).collect();
                values[i] = self.any(terms);
            }
        }
        Ok(values)
    }
}
