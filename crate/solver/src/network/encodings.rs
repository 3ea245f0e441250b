//! A network as an instance whose count is the probability of the evidence.
//!
//! Indicator variables spell the states, and weigh 1 either way. An entry's *term* says that the
//! parents and the child have the entry's states. The five published encodings carry the entries on
//! parameter variables; the direct one, which answers queries, makes each a function of its term.

use indexmap::IndexMap;
use itertools::Itertools;
use num_rational::BigRational;
use num_traits::{One, Zero};
use rustc_hash::FxBuildHasher;

use super::Network;
use crate::control::Control;
use crate::error::Result;
use crate::ground::{Instance, Lit, Literals};
use crate::number::Scalar;
use crate::options::Encoding;
use crate::poller::Poller;

/// A state for each parent and then for the child, or nothing for one that does not matter.
type Pattern = Vec<Option<usize>>;

pub struct Encoded {
    pub instance: Instance,
    /// For each variable and state, the literals that together say so.
    pub indicators: Vec<Vec<Literals>>,
    /// The variables up to this one are indicators, and the others parameters.
    pub last_indicator: usize,
    /// For each variable, the clauses that its table added.
    pub clauses: Vec<std::ops::Range<usize>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Spelling {
    /// A variable for each state.
    OneHot,
    /// The same, but one variable for two states.
    Compact,
    /// The state's number in binary.
    Bits,
}

/// Whether only the models with the fewest true variables are to be counted.
pub fn counts_minimal_models(encoding: Encoding) -> bool {
    matches!(encoding, Encoding::Cd05 | Encoding::Cd06)
}

impl Network {
    /// Only the variables that are `relevant`, with no parameter variable. Each state has one literal.
    pub fn encode_directly(&self, relevant: &[bool], control: &Control) -> Result<Encoded> {
        let mut encoded = self.indicators(Spelling::Compact, relevant, control)?;
        for variable in (0..self.nodes.len()).filter(|&variable| relevant[variable]) {
            for (pattern, entry) in self.entries(variable) {
                control.check()?;
                let term = self.term(variable, &pattern, &encoded);
                encoded.instance.weigh(term, entry.clone().into(), Scalar::one());
            }
        }
        Ok(encoded)
    }

    pub fn encode(&self, encoding: Encoding, control: &Control) -> Result<Encoded> {
        let spelling = match encoding {
            Encoding::D02 | Encoding::Cd05 | Encoding::Cd06 => Spelling::OneHot,
            Encoding::Sbk05 => Spelling::Compact,
            Encoding::Bklm16 => Spelling::Bits,
        };
        let mut encoded = self.indicators(spelling, &vec![true; self.nodes.len()], control)?;
        let poller = &Poller::new(control);
        for variable in 0..self.nodes.len() {
            let start = encoded.instance.clauses.len();
            match encoding {
                Encoding::D02 => self.equivalent_parameters(variable, &mut encoded, poller),
                Encoding::Sbk05 => self.chance_variables(variable, &mut encoded, poller),
                _ => self.shared_parameters(variable, encoding, &mut encoded, poller),
            }
            poller.spend(1)?;
            encoded.clauses.push(start..encoded.instance.clauses.len());
        }
        Ok(encoded)
    }

    /// The indicators with their clauses, and the evidence.
    fn indicators(&self, spelling: Spelling, relevant: &[bool], control: &Control) -> Result<Encoded> {
        let sizes = (0..self.nodes.len()).map(|id| if relevant[id] { self.size(id) } else { 0 });
        let pairs = sizes.clone().filter(|_| spelling != Spelling::Bits).map(|size| (size as f64).powi(2));
        control.afford(64.0 * pairs.sum::<f64>(), "the clauses that keep each variable's states apart")?;
        let mut instance = Instance::default();
        let spell = |size: usize| -> Vec<Literals> {
            if size == 0 {
                return Vec::new();
            }
            if spelling == Spelling::Bits || spelling == Spelling::Compact && size == 2 {
                let bits = (0..size.next_power_of_two().ilog2()).map(|_| instance.variable()).collect_vec();
                let code = |state: usize| {
                    bits.iter().enumerate().map(move |(i, bit)| bit.signed(state >> i & 1 == 0))
                };
                (size..size.next_power_of_two()).for_each(|unused| instance.clause(code(unused).map(|l| !l)));
                return (0..size).map(|state| code(state).collect()).collect();
            }
            let literals = (0..size).map(|_| instance.variable()).collect_vec();
            instance.exactly_one(&literals);
            literals.into_iter().map(|literal| Literals::from_slice(&[literal])).collect()
        };
        let indicators: Vec<_> =
            sizes.map(spell).map(|spelt| control.check().map(|()| spelt)).try_collect()?;
        let observed = self.evidence.iter().flat_map(|&(variable, state)| &indicators[variable][state]);
        observed.for_each(|&literal| instance.require(literal));
        Ok(Encoded { last_indicator: instance.variables, instance, indicators, clauses: Vec::new() })
    }

    fn entries(&self, variable: usize) -> impl Iterator<Item = (Pattern, &BigRational)> {
        let node = &self.nodes[variable];
        node.rows.iter().enumerate().flat_map(move |(place, row)| {
            let parents = self.states_of_row(&node.parents, place);
            row.iter().enumerate().map(move |(state, entry)| {
                (parents.iter().copied().chain([state]).map(Some).collect(), entry)
            })
        })
    }

    fn family(&self, variable: usize) -> impl Iterator<Item = usize> {
        self.nodes[variable].parents.iter().copied().chain([variable])
    }

    fn term(&self, variable: usize, pattern: &[Option<usize>], encoded: &Encoded) -> Vec<Lit> {
        let states = self.family(variable).zip(pattern).filter_map(|(member, &state)| Some((member, state?)));
        states.flat_map(|(member, state)| &encoded.indicators[member][state]).copied().collect()
    }

    /// d02: a parameter for each entry, equivalent to its term.
    fn equivalent_parameters(&self, variable: usize, encoded: &mut Encoded, poller: &Poller) {
        for (pattern, entry) in poller.watch(self.entries(variable)) {
            let term = self.term(variable, &pattern, encoded);
            let parameter = encoded.instance.weighted(entry.clone().into(), Scalar::one());
            encoded.instance.implication(&term, parameter);
            term.iter().for_each(|&literal| encoded.instance.implication(&[parameter], literal));
        }
    }

    /// sbk05: a row has a chance variable for each state but the last; the first true one picks the state.
    fn chance_variables(&self, variable: usize, encoded: &mut Encoded, poller: &Poller) {
        let node = &self.nodes[variable];
        let states = encoded.indicators[variable].iter().map(|literals| literals[0]).collect_vec();
        if let ([], [first, _]) = (&node.parents[..], &states[..]) {
            let [w, w_bar] = [0, 1].map(|state| node.rows[0][state].clone().into());
            return encoded.instance.weigh([*first], w, w_bar);
        }
        for (place, row) in poller.watch(node.rows.iter().enumerate()) {
            let parents = self.states_of_row(&node.parents, place).into_iter().map(Some).collect_vec();
            let (mut premises, mut left) = (self.term(variable, &parents, encoded), BigRational::one());
            for (entry, &state) in row.iter().zip(&states[..states.len() - 1]) {
                let chance = if left.is_zero() { BigRational::zero() } else { entry / &left };
                let chosen =
                    encoded.instance.weighted(chance.clone().into(), (BigRational::one() - chance).into());
                encoded.instance.implication(&[&premises[..], &[chosen]].concat(), state);
                premises.push(!chosen);
                left -= entry;
            }
            encoded.instance.implication(&premises, states[states.len() - 1]);
        }
    }

    /// cd05, cd06 and bklm16: equal entries share a parameter that their terms imply, and a zero is a clause.
    fn shared_parameters(&self, variable: usize, encoding: Encoding, encoded: &mut Encoded, poller: &Poller) {
        let mut groups: IndexMap<Scalar, Vec<Pattern>, FxBuildHasher> = IndexMap::default();
        for (pattern, entry) in poller.watch(self.entries(variable)) {
            groups.entry(entry.clone().into()).or_default().push(pattern);
        }
        for (entry, mut patterns) in poller.watch(groups.into_iter()) {
            let parameter = match encoding {
                _ if entry.is_zero() => Lit::FALSE,
                // In the other two, even an entry of 1 must add to the cardinality.
                Encoding::Bklm16 if entry.is_one() => continue,
                Encoding::Bklm16 => {
                    encoded.instance.weighted(entry.clone(), (BigRational::one() - entry.factor).into())
                }
                _ => encoded.instance.weighted(entry, Scalar::one()),
            };
            if encoding != Encoding::Cd05 {
                patterns = self.shortened(variable, patterns, poller);
            }
            for pattern in poller.watch(patterns.into_iter()) {
                let term = self.term(variable, &pattern, encoded);
                encoded.instance.implication(&term, parameter);
            }
        }
    }

    /// Merges patterns that differ in one variable and cover all its states. They stay disjoint.
    fn shortened(&self, variable: usize, patterns: Vec<Pattern>, poller: &Poller) -> Vec<Pattern> {
        self.family(variable).enumerate().fold(patterns, |patterns, (place, member)| {
            let mut alike: IndexMap<Pattern, Vec<Pattern>, FxBuildHasher> = IndexMap::default();
            for pattern in poller.watch(patterns.into_iter()) {
                let mut rest = pattern.clone();
                rest[place] = None;
                alike.entry(rest).or_default().push(pattern);
            }
            let size = self.size(member);
            let merged = |(rest, all): (_, Vec<_>)| if all.len() == size { vec![rest] } else { all };
            alike.into_iter().flat_map(merged).collect()
        })
    }
}
