//! Counts, probabilities, bounds and models.

use indexmap::IndexMap;

use crate::api::answers;
use crate::bounds::{self, Emit, Settings};
use crate::control::Control;
use crate::error::{Diagnostic, Error, Result};
use crate::exact::{self, Counted};
use crate::ground::transformation::transform;
use crate::ground::{Instance, Lit};
use crate::network::Network;
use crate::options::{Engine, Options};
use crate::report::{Count, GroundAtom, Probabilities, Sample};
use crate::syntax::{Propositional, bif, dimacs};

/// An instance, and a literal for each query.
pub struct Queried {
    pub instance: Instance,
    pub queries: IndexMap<String, Lit>,
}

impl Propositional {
    /// The weighted count of a formula, or the probability of a network's evidence.
    pub fn count(&self, options: &Options, control: &Control) -> Result<Count> {
        Self::check(options)?;
        let (settings, is_minimal) = (exact::Settings::default(), options.minimum_cardinality);
        let count = |instance: &Instance| exact::count_with(instance, settings, control);
        let (counted, saved) = match self {
            Self::Network(network) => (count(&of_evidence(network, control)?)?, 0),
            Self::Formula(instance) => match transform(instance, is_minimal, control)? {
                Ok(pbp) if is_minimal => {
                    (exact::count_fewest_marks(&pbp.instance, settings, control)?, pbp.parameters.len())
                }
                Ok(pbp) => (count(&pbp.instance)?, pbp.parameters.len()),
                Err(_) if is_minimal => (exact::count_minimal(instance, settings, control)?, 0),
                Err(_) => (count(instance)?, 0),
            },
        };
        answers::count(&counted.value, Engine::Ground, reason(&counted, saved), control)
    }

    /// The marginals that are asked for, or all of them.
    pub fn query(&self, options: &Options, control: &Control) -> Result<Probabilities> {
        Self::check(options)?;
        only_count_is_minimal(options)?;
        let Queried { instance, queries } = self.queried(&options.queries, control)?;
        let reason = "Every marginal comes from one pass back through the count.".into();
        let literals: Vec<Lit> = queries.values().copied().collect();
        let found = exact::probabilities(&instance, &literals, control)?.ok_or_else(|| self.impossible())?;
        let all = queries.into_keys().zip(found.iter().map(answers::rounded));
        answers::probabilities(all, Engine::Ground, reason, control)
    }

    pub fn bounds(&self, options: &Options, settings: Settings, control: &Control, emit: Emit) -> Result<()> {
        only_count_is_minimal(options)?;
        if options.queries.is_empty() {
            return bounds::propositional(&self.simplified(control)?, None, settings, control, emit);
        }
        let Queried { instance, queries } = self.queried(&options.queries, control)?;
        let query = answers::the_query(queries.into_values())?;
        bounds::propositional(&instance, Some(query), settings, control, emit)
    }

    /// The true variables of a formula, as `x(3)`, or the states of a network, as `rain(yes)`.
    pub fn sample(&self, options: &Options, control: &Control) -> Result<Sample> {
        Self::check(options)?;
        only_count_is_minimal(options)?;
        let atom = |name: &str, argument| GroundAtom {
            predicate: name.into(),
            arguments: vec![argument],
            value: None,
        };
        let (instance, (literals, atoms)): (_, (Vec<Lit>, Vec<GroundAtom>)) = match self {
            Self::Formula(instance) => {
                let atoms = shown(instance).map(|literal| (literal, atom("x", literal.dimacs().to_string())));
                (instance.clone(), atoms.unzip())
            }
            Self::Network(network) => {
                let encoded = network.encode_directly(&vec![true; network.nodes.len()], control)?;
                let nodes = network.nodes.iter().zip(&encoded.indicators);
                let atoms = nodes.flat_map(|((name, node), literals)| {
                    let states = node.states.iter().zip(literals);
                    states.map(move |(state, literal)| (literal[0], atom(name, state.clone())))
                });
                (encoded.instance, atoms.unzip())
            }
        };
        let truths =
            exact::draw(&instance, &literals, options.seed, control)?.ok_or_else(|| self.impossible())?;
        let atoms = atoms.into_iter().zip(truths).filter_map(|(atom, truth)| truth.then_some(atom)).collect();
        Ok(answers::sample(Vec::new(), atoms, Engine::Ground, control))
    }

    /// With no queries, every state or shown variable is one.
    pub(super) fn queried(&self, queries: &[String], control: &Control) -> Result<Queried> {
        let network = match self {
            Self::Network(network) => network,
            Self::Formula(instance) => {
                let asked = queries.iter().map(|q| Ok((q.trim().into(), dimacs::query(q, instance)?)));
                let all =
                    shown(instance).filter(|_| queries.is_empty()).map(|l| Ok((l.dimacs().to_string(), l)));
                let queries = asked.chain(all).collect::<Result<_>>()?;
                return Ok(Queried { instance: instance.clone(), queries });
            }
        };
        let events = bif::queries(network, queries)?;
        let encoded =
            network.encode_directly(&network.relevant(events.values().map(|event| event.0)), control)?;
        let queries = events.into_iter().map(|(key, (id, state))| (key, encoded.indicators[id][state][0]));
        Ok(Queried { queries: queries.collect(), instance: encoded.instance })
    }

    /// An instance with the same plain count, and as few variables as can be had at once.
    pub(super) fn simplified(&self, control: &Control) -> Result<Instance> {
        match self {
            Self::Network(network) => of_evidence(network, control),
            Self::Formula(instance) => {
                Ok(transform(instance, false, control)?.map_or_else(|_| instance.clone(), |pbp| pbp.instance))
            }
        }
    }

    fn check(options: &Options) -> Result<()> {
        let message = "a propositional file has no domain to lift over; only the ground engine takes it";
        if options.engine == Engine::Lifted { Err(Error::input(message)) } else { Ok(()) }
    }

    fn impossible(&self) -> Error {
        Error::input(match self {
            Self::Network(_) => "the evidence is impossible: the network gives it probability 0",
            Self::Formula(_) => "the count is 0, so the clauses are impossible as evidence",
        })
    }
}

fn only_count_is_minimal(options: &Options) -> Result<()> {
    let help = "`convert --to pbp` can make an ordinary problem of it";
    let message = "only `count` can keep to the models of minimum cardinality";
    if options.minimum_cardinality { Err(Diagnostic::new(message).hint(help).into()) } else { Ok(()) }
}

fn of_evidence(network: &Network, control: &Control) -> Result<Instance> {
    Ok(network.encode_directly(&network.relevant([]), control)?.instance)
}

fn shown(instance: &Instance) -> impl Iterator<Item = Lit> + use<> {
    let hidden = instance.hidden();
    (1..=instance.variables).filter(move |&variable| !hidden[variable]).map(Lit::positive)
}

fn reason(counted: &Counted, saved: usize) -> String {
    let width = counted.width.ceil();
    let method = match counted.uses_search {
        true => {
            format!("Search with component caching, as elimination would need tables of 2^{width} entries.")
        }
        false if width == 0.0 => "Unit propagation decides it.".into(),
        false => format!("Elimination along a project-join tree of width {width}."),
    };
    match saved {
        0 => method,
        1 => format!("{method} One parameter variable became a function first."),
        _ => format!("{method} {saved} parameter variables became functions first."),
    }
}
