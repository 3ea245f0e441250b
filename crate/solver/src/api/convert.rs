//! Writes any problem as a CNF or PBP file.

use super::first_order::{FirstOrder, named};
use crate::control::Control;
use crate::error::{Diagnostic, Error, Result};
use crate::exact::{self, Settings};
use crate::ground::transformation::{Grounds, Obstacle, Outcome, transform, transform_with};
use crate::ground::{self, Instance};
use crate::logic::Role;
use crate::network::{Encoded, Network, counts_minimal_models};
use crate::number::Scalar;
use crate::options::{Encoding, Format, Options};
use crate::program;
use crate::syntax::dimacs::{WeightStyle, write_cnf, write_pbp};
use crate::syntax::{Document, Propositional, Text};
use crate::theory::Lowered;
use crate::tuning::{PROOF_SECONDS, STEPS_PER_SECOND};

pub fn file(text: &Text, options: &Options, control: &Control) -> Result<String> {
    let to_pbp = match options.target {
        None | Some(Format::Cnf) => false,
        Some(Format::Pbp) => true,
        Some(_) => return Err(Error::input("a problem can only be converted to CNF or to PBP")),
    };
    let write = |instance: &Instance, comments: &[String]| match to_pbp {
        true => write_pbp(instance, comments),
        false => write_cnf(instance, WeightStyle::Competition, comments),
    };
    match (text.format, &text.document) {
        (_, Document::Program(program)) => {
            let ground = program::ground(program, &program.queries, None, control)?;
            let open = ground.queries.iter().filter(|query| !query.literal.is_constant());
            let comments = open.map(|query| format!("{} is {}", query.literal.dimacs(), query.key));
            Ok(write(&ground.instance, &comments.collect::<Vec<_>>()))
        }
        (_, Document::FirstOrder(theory)) => {
            let (instance, comments) = grounded(FirstOrder::new(theory, options, control))?;
            Ok(write(&instance, &comments))
        }
        (Format::Cnf, Document::Propositional(Propositional::Formula(instance))) if to_pbp => {
            Ok(write(&without_parameters(instance, options.minimum_cardinality, control)?, &[]))
        }
        (_, Document::Propositional(Propositional::Formula(instance))) => Ok(write(instance, &[])),
        (_, Document::Propositional(Propositional::Network(network))) => {
            network_file(network, options.encoding, to_pbp, control)
        }
    }
}

/// The grounding, and a comment that names each atom's variable.
fn grounded(sentence @ FirstOrder { control, .. }: FirstOrder) -> Result<(Instance, Vec<String>)> {
    sentence.require_labelled("convert")?;
    let Lowered { problem, sizes } = sentence.lowered()?;
    let problem = &*problem;
    let grounding = ground::ground(problem, &sizes, &[], control)?;
    let open = grounding
        .atoms(problem, &sizes)
        .filter(|(literal, id, _)| !literal.is_constant() && problem.predicates[*id].role != Role::Defined);
    let comments = open.map(|(literal, predicate, arguments)| {
        control.check().map(|()| format!("{} is {}", literal.dimacs(), named(problem, predicate, &arguments)))
    });
    let comments = comments.collect::<Result<_>>()?;
    Ok((grounding.instance, comments))
}

fn without_parameters(instance: &Instance, minimal: bool, control: &Control) -> Result<Instance> {
    let pbp = transform(instance, minimal, control)?.map_err(inapplicable)?;
    if pbp.grounds != Grounds::Minimality {
        return Ok(pbp.instance);
    }
    // These last conditions are not syntactic, so the models are counted by their cardinality.
    let mut unweighted = pbp.instance.clone();
    for factor in &mut unweighted.factors {
        (factor.holds, factor.fails) = (Scalar::one(), Scalar::one());
    }
    let settings = Settings { patience: PROOF_SECONDS * STEPS_PER_SECOND, ..Settings::default() };
    if exact::histogram(&unweighted, &[unweighted.functions().len() as u64], settings, control)?.len() > 1 {
        return Err(inapplicable("the indicators and the parameters that they force do not always have the same number of true variables".into()));
    }
    Ok(pbp.instance.merged())
}

fn inapplicable(obstacle: Obstacle) -> Error {
    let message = format!("the transformation to PBP does not apply: {obstacle}");
    Diagnostic::new(message).hint("`count` takes the file as it is").into()
}

/// A network's encoding, and what the transformation makes of it.
pub(super) fn encode(network: &Network, encoding: Encoding, control: &Control) -> Result<(Encoded, Outcome)> {
    let encoded = network.encode(encoding, control)?;
    let outcome = match encoding {
        Encoding::Sbk05 => Err("in sbk05 one variable can be an indicator and a parameter at once".into()),
        _ => {
            let is_parameter = |variable| variable > encoded.last_indicator;
            transform_with(&encoded.instance, is_parameter, counts_minimal_models(encoding), control)?
        }
    };
    Ok((encoded, outcome))
}

fn network_file(network: &Network, encoding: Encoding, to_pbp: bool, control: &Control) -> Result<String> {
    let (encoded, outcome) = encode(network, encoding, control)?;
    let name = format!("{encoding:?}").to_lowercase();
    let title =
        format!("A Bayesian network in the {name} encoding. The count is the probability of the evidence.");
    let mut comments = vec![title];
    if counts_minimal_models(encoding) && !to_pbp {
        comments.push("Count only the models of minimum cardinality.".into());
    }
    for (variable, states) in encoded.indicators.iter().enumerate() {
        for (state, literals) in states.iter().enumerate().filter(|(_, literals)| !literals.is_empty()) {
            let literals: Vec<_> = literals.iter().map(|literal| literal.dimacs().to_string()).collect();
            comments.push(format!("{} is {}", literals.join(" & "), network.event_name(variable, state)));
        }
    }
    if to_pbp {
        // Every model has one indicator of each variable and forces one parameter of each table, so all
        // have the same cardinality.
        return Ok(write_pbp(&outcome.map_err(inapplicable)?.instance.merged(), &comments));
    }
    let style = if encoding == Encoding::Sbk05 { WeightStyle::Cachet } else { WeightStyle::Competition };
    Ok(write_cnf(&encoded.instance, style, &comments))
}
