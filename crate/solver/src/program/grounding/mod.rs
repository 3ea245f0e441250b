//! Grounds a program from its goals, into an instance whose count is the probability of the evidence.
//!
//! Its inputs are independent coins whose weights add up to 1, and all else is gates.

mod bindings;
mod code;
mod least_model;
mod tables;

use bindings::{Bindings, Pattern};
use code::Code;
use indexmap::IndexMap;
use itertools::Itertools;
use least_model::LeastModel;
use tables::{GroundRule, NodeId, Tables};

use super::{Atom, Directive, Program, Term};
use crate::control::Control;
use crate::error::{Diagnostic, Result};
use crate::ground::{Instance, Lit};
use crate::limits;
use crate::tuning::{SHOWN_RULES, STEP_BYTES, STRIDE};
use crate::wording::quote;

pub struct GroundProgram {
    pub instance: Instance,
    pub queries: Vec<GroundQuery>,
    /// The first few ground rules that are not certain facts.
    pub rules: Vec<String>,
}

pub struct GroundQuery {
    pub key: String,
    pub predicate: usize,
    pub arguments: Vec<String>,
    pub is_positive: bool,
    /// Whether some query names it outright: its atom is ground, in the text or once its body is proved.
    pub is_named: bool,
    pub literal: Lit,
}

/// The ground instances of a directive: the arguments, the answer that stands for the atom unless it has
/// no proof, and whether it is [named](GroundQuery::is_named).
type Instances = Vec<(Pattern, Option<NodeId>, bool)>;

/// Follows the evidence and these `queries`, for at most `steps` steps or else as far as the limits allow.
pub fn ground(
    program: &Program,
    queries: &[Directive],
    steps: Option<usize>,
    control: &Control,
) -> Result<GroundProgram> {
    let mut code = Code::new(program);
    let directives = queries.iter().chain(&program.evidence).map(|d| (d, code.directive(d))).collect_vec();
    let budget = steps.unwrap_or(limits::PROGRAM_STEPS).min(control.memory() / STEP_BYTES);
    let mut tables = Tables::new(program, &code, budget, control);
    let mut instances = Vec::new();
    for (place, (directive, body)) in directives.iter().enumerate() {
        instances.push(tables.instances(directive, body, place < queries.len())?);
    }

    let mut model = LeastModel::new(&tables, control);
    let mut answered = IndexMap::<String, GroundQuery>::new();
    for (place, ((directive, _), instances)) in directives.iter().zip(instances).enumerate() {
        let (predicate, is_positive) = (directive.atom.predicate, directive.is_positive);
        for instance in control.polled(instances, STRIDE) {
            let (arguments, answer, is_named) = instance?;
            let literal = answer.map_or(Ok(Lit::FALSE), |answer| model.literal(answer))?.signed(is_positive);
            if place >= queries.len() {
                model.instance.require(literal);
                continue;
            }
            let arguments = tables.texts(&arguments);
            let key = program.literal_text(predicate, arguments.clone(), is_positive);
            let query = GroundQuery { key, predicate, arguments, is_positive, is_named, literal };
            answered.entry(query.key.clone()).or_insert(query).is_named |= is_named;
        }
    }
    let queries = answered.into_values().collect();
    Ok(GroundProgram { instance: model.instance, queries, rules: tables.rules() })
}

impl Tables<'_> {
    /// A ground atom is an instance whether or not it can be proved; another has those that can.
    fn instances(&mut self, directive: &Directive, body: &Atom, is_query: bool) -> Result<Instances> {
        let Atom { predicate, span, .. } = directive.atom;
        let is_ground = |pattern: &Pattern| pattern.iter().all(|term| term.variable().is_none());
        let start = Bindings::new(directive.variables.len()).pattern(&body.arguments);
        let mut instances = Vec::new();
        for way in self.solve(body.predicate, start, span)? {
            if !is_query && !self.nodes[way as usize].is_certain {
                return Err(Diagnostic::at(span, "the body of evidence must not depend on chance").into());
            }
            let call = self.arguments(way);
            let answers = self.solve(predicate, call.clone(), span)?;
            let is_named = is_ground(&call);
            instances.extend((answers.is_empty() && is_named).then_some((call, None, true)));
            instances.extend(answers.into_iter().map(|id| (self.arguments(id), Some(id), is_named)));
        }
        if let Some(&(_, Some(answer), _)) = instances.iter().find(|(arguments, ..)| !is_ground(arguments)) {
            let message =
                format!("{} holds for anything at all, so it has no list of instances", self.quoted(answer));
            return Err(Diagnostic::at(span, message).hint("bind its variables in a body").into());
        }
        instances.sort();
        Ok(instances)
    }

    fn arguments(&self, answer: NodeId) -> Pattern {
        self.nodes[answer as usize].arguments.clone().unwrap_or_default()
    }

    fn texts(&self, arguments: &[Term]) -> Vec<String> {
        let text = |term: &Term| term.constant().map_or("_".into(), |constant| self.constants.text(constant));
        arguments.iter().map(text).collect()
    }

    fn text(&self, node: NodeId, is_positive: bool) -> Option<String> {
        let node = &self.nodes[node as usize];
        let ((predicate, call), _) = self.tables.get_index(node.table as usize)?;
        let arguments = self.texts(node.arguments.as_ref().unwrap_or(call));
        let is_written = *predicate < self.program.predicates.len();
        is_written.then(|| self.program.literal_text(*predicate, arguments, is_positive))
    }

    fn quoted(&self, node: NodeId) -> String {
        self.text(node, true).map_or_else(|| "this goal".into(), |text| quote(&text))
    }

    fn rules(&self) -> Vec<String> {
        let line = |head: &str, rule: &GroundRule| {
            let chance = rule.choice.map(|(choice, head)| &self.choices[choice as usize][head as usize]);
            let chance = chance.map(|chance| crate::report::Math::rational(chance).text + "::");
            let literal = |&(id, holds): &(NodeId, bool)| self.text(id, holds).unwrap_or("\\+(…)".into());
            let body = rule.body.iter().take(SHOWN_RULES).map(literal).join(", ");
            let arrow = if rule.body.is_empty() { "" } else { " :- " };
            format!("{}{head}{arrow}{body}.", chance.unwrap_or_default())
        };
        let nodes = self.nodes.iter().zip(0..).filter(|(own, _)| !own.is_certain && own.arguments.is_some());
        let heads = nodes.filter_map(|(node, id)| Some((node, self.text(id, true)?)));
        let rules = heads.flat_map(|(node, head)| node.rules.iter().map(move |rule| line(&head, rule)));
        rules.take(4 * SHOWN_RULES).unique().take(SHOWN_RULES).collect()
    }
}
