//! What `inspect` and `steps` show of a propositional file.

use itertools::Itertools;

use crate::api::convert::encode;
use crate::control::Control;
use crate::error::Result;
use crate::exact;
use crate::ground::transformation::{Grounds, Outcome, Parameter, transform};
use crate::ground::{Instance, Lit};
use crate::network::{Encoded, Network};
use crate::number::Scalar;
use crate::options::{Encoding, Engine, Format, Options};
use crate::report::{Inspection, Math, NetworkNode, Plan, Rewrite, Step};
use crate::syntax::Propositional;
use crate::tuning::{SHOWN_ITEMS, SHOWN_LINES};

impl Propositional {
    pub fn inspect(&self, format: Format, control: &Control) -> Result<Inspection> {
        let (statements, network, instance) = match self {
            Self::Formula(file) => (statements(file, &[]).collect(), Vec::new(), self.simplified(control)?),
            Self::Network(network) => {
                let node = |(name, node): (&String, &crate::network::Node)| NetworkNode {
                    name: name.clone(),
                    states: node.states.iter().cloned().collect(),
                    parents: node.parents.clone(),
                };
                let tables = (0..network.nodes.len()).take(SHOWN_LINES).map(|node| table(network, node));
                let nodes = network.nodes.iter().map(node).collect();
                (tables.collect(), nodes, self.queried(&[], control)?.instance)
            }
        };
        let reason =
            "The file is propositional: its narrow parts are eliminated, and its wide parts searched.".into();
        let seconds = exact::estimate(&instance, control)?.seconds;
        Ok(Inspection {
            functions: Vec::new(),
            sorts: Vec::new(),
            uses_k: false,
            k: None,
            format,
            statements,
            predicates: Vec::new(),
            constants: Vec::new(),
            n: None,
            least_n: None,
            unlabelled: false,
            boundable: false,
            queries: Vec::new(),
            obstacle: None,
            plan: Some(Plan { engine: Engine::Ground, reason, seconds }),
            network,
            warnings: Vec::new(),
        })
    }

    pub fn steps(&self, options: &Options, control: &Control) -> Result<Vec<Step>> {
        let (mut steps, instance, outcome) = match self {
            Self::Formula(instance) => {
                let outcome = transform(instance, options.minimum_cardinality, control)?;
                (vec![listing("The formula", instance, &[])], instance.clone(), outcome)
            }
            Self::Network(network) => {
                let (encoded, outcome) = encode(network, options.encoding, control)?;
                (encoding(network, options.encoding, &encoded), encoded.instance, outcome)
            }
        };
        steps.push(transformation(&instance, &outcome));
        if let Some(pbp) = outcome.ok().filter(|pbp| !pbp.parameters.is_empty()) {
            steps.push(listing("Pseudo-Boolean projection", &pbp.instance.merged(), &pbp.indicators));
        }
        Ok(steps)
    }
}

fn step(title: &str, explanation: String, lines: impl IntoIterator<Item = Rewrite>) -> Step {
    Step { title: title.into(), explanation, lines: lines.into_iter().take(SHOWN_LINES).collect() }
}

/// The first clauses and functions. Variables are shown by their `numbers`, where those are given.
fn statements(instance: &Instance, numbers: &[usize]) -> impl Iterator<Item = Math> {
    let clauses = instance.clauses.iter().map(|literals| clause(&renumbered(literals, numbers)));
    let functions = instance.functions().map(|(term, factor)| {
        function(&renumbered(term, numbers), &instance.factors[factor].holds, &instance.factors[factor].fails)
    });
    clauses.take(SHOWN_LINES / 2).chain(functions).take(SHOWN_LINES)
}

fn listing(title: &str, instance: &Instance, numbers: &[usize]) -> Step {
    let (variables, clauses) = (instance.variables, instance.clauses.len());
    let weights = instance.functions().len();
    let explanation = format!(
        "The count is the sum, over all assignments, of the product of these functions; a clause is 1 where it \
         holds and 0 elsewhere. Variables: {variables}. Clauses: {clauses}. Other functions: {weights}."
    );
    Step::listing(title, &explanation, statements(instance, numbers))
}

fn encoding(network: &Network, encoding: Encoding, encoded: &Encoded) -> Vec<Step> {
    let states = (0..network.nodes.len()).flat_map(|v| (0..network.size(v)).map(move |state| (v, state)));
    let indicators = states.map(|(variable, state)| Rewrite {
        before: vec![Math::words(&network.event_name(variable, state))],
        after: vec![term(&encoded.indicators[variable][state])],
    });
    let tables = encoded.clauses.iter().enumerate().map(|(variable, added)| Rewrite {
        before: vec![table(network, variable)],
        after: shortened(added.clone().map(|id| clause(&encoded.instance.clauses[id]))),
    });
    let method = match encoding {
        Encoding::D02 => {
            "Each entry t gets a parameter of weights (t, 1) that is equivalent to the entry's states."
        }
        Encoding::Sbk05 => "Each row tosses a weighted coin for one state after another, until one comes up.",
        Encoding::Cd05 => {
            "Equal entries t of a table share a parameter of weights (t, 1), which their states imply. Only the \
             models with the fewest true variables count."
        }
        Encoding::Cd06 => {
            "As in cd05, but a variable that does not matter to an entry is left out of its clause."
        }
        Encoding::Bklm16 => {
            "Equal entries t of a table share a parameter of weights (t, 1 − t), which their states imply. Where \
             nothing forces it, it adds up to 1."
        }
    };
    let (variables, clauses) = (encoded.instance.variables, encoded.instance.clauses.len());
    let explanation =
        "Indicator variables spell the states, and weigh 1 either way. Evidence is unit clauses.";
    let title = format!("The {encoding:?} encoding").to_lowercase().replacen('t', "T", 1);
    let method = format!("{method} Variables: {variables}. Clauses: {clauses}.");
    vec![step("Indicators", explanation.into(), indicators), step(&title, method, tables)]
}

fn transformation(instance: &Instance, outcome: &Outcome) -> Step {
    const TITLE: &str = "Removing parameter variables";
    let pbp = match outcome {
        Ok(pbp) if !pbp.parameters.is_empty() => pbp,
        Ok(_) => return step(TITLE, "No variable has a weight, so there is none to remove.".into(), []),
        Err(obstacle) => return step(TITLE, format!("The transformation does not apply: {obstacle}."), []),
    };
    let grounds = match pbp.grounds {
        Grounds::Equivalence => {
            "Each parameter is equivalent to a conjunction of indicators, and weighs 1 when false"
        }
        Grounds::Implication => {
            "At most one clause forces each parameter at a time, and its two weights add up to 1"
        }
        Grounds::Minimality => {
            "At most one clause forces each parameter at a time, and a minimal model has it false otherwise"
        }
    };
    let (saved, all) = (pbp.parameters.len(), instance.variables);
    let line = |parameter: &Parameter| {
        let before = shortened(parameter.clauses.iter().map(|literals| clause(literals)));
        let after = parameter.terms().map(|term| function(&term, &parameter.weights[0], &Scalar::one()));
        Rewrite { before, after: shortened(after) }
    };
    let explanation = format!(
        "{grounds}. So functions can take the place of its clauses. That saves {saved} of {all} variables."
    );
    step(TITLE, explanation, pbp.parameters.iter().map(line))
}

fn shortened(items: impl Iterator<Item = Math>) -> Vec<Math> {
    let mut items = items.take(SHOWN_ITEMS + 1).collect_vec();
    items.iter_mut().skip(SHOWN_ITEMS).for_each(|last| *last = Math::new("…", "\\ldots"));
    items
}

fn table(network: &Network, variable: usize) -> Math {
    let name = |&node: &usize| Math::words(network.name(node));
    let parents = shortened(network.nodes[variable].parents.iter().map(name));
    let given = if parents.is_empty() { Math::default() } else { Math::new(" | ", " \\mid ") };
    let inside = name(&variable).and(given).and(Math::joined(parents, ", ", ", "));
    Math::plain("P(").and(inside).then(")", ")")
}

fn renumbered(literals: &[Lit], numbers: &[usize]) -> Vec<Lit> {
    let number =
        |l: &Lit| numbers.get(l.variable()).map_or(*l, |&old| Lit::positive(old).signed(l.is_positive()));
    literals.iter().map(number).collect()
}

fn literal(literal: &Lit) -> Math {
    let sign = if literal.is_positive() { Math::default() } else { Math::new("¬", "\\neg ") };
    sign.then(&format!("x{}", literal.variable()), &format!("x_{{{}}}", literal.variable()))
}

fn clause(literals: &[Lit]) -> Math {
    match literals {
        [] => Math::new("⊥", "\\bot"),
        _ => Math::joined(shortened(literals.iter().map(literal)), " ∨ ", " \\lor "),
    }
}

fn term(literals: &[Lit]) -> Math {
    match literals {
        [] => Math::new("⊤", "\\top"),
        [Lit::FALSE] => clause(&[]),
        _ => Math::joined(shortened(literals.iter().map(literal)), " ∧ ", " \\land "),
    }
}

/// The function that is `holds` where all the `literals` are true, and `fails` elsewhere.
fn function(literals: &[Lit], holds: &Scalar, fails: &Scalar) -> Math {
    let open = Math::plain("[").and(term(literals)).then("] ? ", "]^{");
    open.and(Math::scalar(holds)).then(" : ", "}_{").and(Math::scalar(fails)).then("", "}")
}
