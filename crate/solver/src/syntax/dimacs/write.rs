//! Writes an instance as a CNF or a PBP file.

use std::fmt::Write;

use itertools::Itertools;

use crate::ground::{Instance, Lists, Lit};
use crate::notation::exact_decimal;
use crate::number::{Arithmetic, BigBalls, Scalar};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WeightStyle {
    Competition,
    /// Each variable's weights must be 1 and 1, or add up to 1.
    Cachet,
}

/// Each function of several literals gets a parameter variable, and so does the scaling factor.
pub fn write_cnf(instance: &Instance, style: WeightStyle, comments: &[String]) -> String {
    let mut instance = instance.with_parameters();
    let (mut weights, scale) = instance.literal_weights();
    if !scale.is_one() {
        let carrier = instance.variable();
        instance.require(carrier);
        instance.shown.iter_mut().for_each(|shown| shown.push(carrier.variable()));
        weights.insert(carrier.variable(), [scale, Scalar::one()]);
    }
    let (clauses, mut text) = (instance.cnf(), preamble(&instance, comments));
    if style == WeightStyle::Competition {
        let (projected, weighted) =
            (instance.shown.as_ref().map_or("", |_| "p"), if weights.is_empty() { "" } else { "w" });
        _ = writeln!(text, "c t {projected}{weighted}mc");
    }
    _ = writeln!(text, "p cnf {} {}", instance.variables, clauses.len());
    if let Some(shown) = &instance.shown {
        _ = writeln!(text, "c p show {}", shown.iter().chain(&[0]).join(" "));
    }
    if style == WeightStyle::Cachet {
        for variable in 1..=instance.variables {
            let w = weights.get(&variable).map_or("-1".into(), |[w, _]| number(w));
            _ = writeln!(text, "w {variable} {w}");
        }
    } else {
        for (variable, both) in &weights {
            let [w, w_bar] = both.each_ref().map(number);
            _ = writeln!(text, "c p weight {variable} {w} 0\nc p weight -{variable} {w_bar} 0");
        }
    }
    write_clauses(&clauses, &mut text);
    text
}

/// The instance must not be projected.
pub fn write_pbp(instance: &Instance, comments: &[String]) -> String {
    let (clauses, mut text) = (instance.cnf(), preamble(instance, comments));
    let functions = instance.functions().filter(|(term, _)| term.first().is_some_and(|l| !l.is_constant()));
    _ = writeln!(text, "p cnf {} {}", instance.variables, clauses.len() + functions.clone().count() + 1);
    write_clauses(&clauses, &mut text);
    let values =
        instance.factors.iter().map(|f| format!("{} {}", number(&f.holds), number(&f.fails))).collect_vec();
    for (term, factor) in functions {
        _ = writeln!(text, "w {} {}", term.iter().map(|l| l.dimacs()).format(" "), values[factor]);
    }
    // Written even if it is 1, as it tells the format.
    _ = writeln!(text, "w 0 {}", number(&instance.literal_weights().1));
    text
}

fn preamble(instance: &Instance, comments: &[String]) -> String {
    let rounding = (!instance.is_rational()).then_some("Weights of the form e^w are rounded to 15 digits.");
    let comments = comments.iter().map(String::as_str).chain(rounding);
    comments.map(|comment| format!("c {}\n", comment.replace(char::is_control, " "))).collect()
}

fn write_clauses(clauses: &Lists<Lit>, text: &mut String) {
    for clause in clauses.iter() {
        _ = writeln!(text, "{}", clause.iter().map(|literal| literal.dimacs()).chain([0]).format(" "));
    }
}

/// A decimal where one is exact, as every counter reads those, and else a fraction.
fn number(scalar: &Scalar) -> String {
    if !scalar.is_rational() {
        return BigBalls::FINE.scalar(scalar).sure_decimal();
    }
    exact_decimal(&scalar.factor, scalar.factor.denom().bits() as u32).unwrap_or(scalar.factor.to_string())
}
