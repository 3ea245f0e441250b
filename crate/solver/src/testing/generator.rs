//! Random problems, written as text so that a failing one can be pasted into the command line.

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::logic::{AxiomKind, Problem};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    Existential,
    Counting,
    Modular,
    Nullary,
    Equality,
    Weights,
    NegativeWeights,
    Soft,
    Cardinality,
    UnaryEvidence,
    BinaryEvidence,
    Constants,
    Order,
    Predecessor,
    Axiom,
    Ternary,
    ThreeVariables,
}

use Feature::*;

impl Feature {
    #[rustfmt::skip]
    pub const ALL: [Self; 17] = [
        Existential, Counting, Modular, Nullary, Equality, Weights, NegativeWeights, Soft, Cardinality,
        UnaryEvidence, BinaryEvidence, Constants, Order, Predecessor, Axiom, Ternary, ThreeVariables,
    ];
}

pub struct Generator {
    random: Pcg64Mcg,
    features: Vec<Feature>,
    /// Names and arities.
    predicates: Vec<(&'static str, usize)>,
}

impl Generator {
    /// Consecutive seeds go through every pair of `allowed` features, and add others by chance.
    pub fn new(seed: u64, allowed: &[Feature]) -> Self {
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        let pair = [seed as usize, seed as usize / allowed.len().max(1)].map(|i| i % allowed.len().max(1));
        let chosen = allowed.iter().enumerate().filter(|(i, _)| pair.contains(i) || random.random_bool(0.1));
        Self { features: chosen.map(|(_, &feature)| feature).collect(), random, predicates: Vec::new() }
    }

    fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    fn sometimes(&mut self, feature: Feature, chance: f64) -> bool {
        self.has(feature) && self.random.random_bool(chance)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.random_range(0..choices.len())]
    }

    /// The text of a problem, and the problem. It has no domain size: see [`sizes`](Self::sizes).
    pub fn problem(&mut self) -> (String, Problem) {
        self.predicates = vec![("E", 2)];
        let extras: [&[_]; 5] = [&[], &[("P", 1)], &[("P", 1)], &[("P", 1), ("Q", 1)], &[("P", 1), ("F", 2)]];
        let extras = self.pick(&extras[usize::from(self.has(UnaryEvidence))..]);
        self.predicates.extend(extras);
        self.predicates.extend(self.has(Nullary).then_some(("N", 0)));
        self.predicates.extend(self.has(Ternary).then_some(("T", 3)));
        self.predicates.extend(self.has(Order).then_some(("LEQ", 2)));
        let predecessor = self.pick(&["PRED", "PRED", "PRED2", "CIRCULAR_PRED"]);
        self.predicates.extend(self.has(Predecessor).then_some((predecessor, 2)));

        let mut lines = vec!["V = 9".to_owned()];
        for (name, arity) in self.predicates.clone() {
            let atom = self.apply(name, arity, &["x", "y"]);
            lines.push(format!("{atom} | ~{atom}"));
        }
        if self.random.random_bool(0.3) {
            lines.push(self.pick(&["E(x,y) -> E(y,x)", "~E(x,x)", "E(x,y) -> E(y,x) & x != y"]).into());
        }
        for index in 0..self.random.random_range(1..=2) {
            lines.push(self.sentence(index == 0));
        }
        self.declarations(&mut lines);
        let text = lines.join("\n");
        let problem = super::problem(&text);
        (text, problem)
    }

    /// The same, up to isomorphism.
    #[cfg(test)]
    pub fn unlabelled_problem(&mut self) -> (String, Problem) {
        let text = self.problem().0 + "\nup to isomorphism";
        let problem = super::problem(&text);
        (text, problem)
    }

    /// A size at which the problem has at most 2^`bits` structures: mostly the largest such.
    pub fn sizes(&mut self, problem: &Problem, bits: usize) -> Vec<usize> {
        let free = || problem.predicates.iter().filter(|p| p.order.is_none());
        let orders = |n: usize| if free().count() < problem.predicates.len() { n } else { 0 };
        let fits = |&n: &usize| free().map(|p| n.pow(p.arity() as u32)).sum::<usize>() + orders(n) <= bits;
        let least = problem.sorts[0].least;
        let largest = (least..).take_while(fits).last().unwrap_or(least);
        vec![if self.random.random_bool(0.8) { largest } else { self.random.random_range(least..=largest) }]
    }

    /// A closed formula over the predicates of the last problem.
    pub fn sentence(&mut self, shows_features: bool) -> String {
        if self.sometimes(ThreeVariables, if shows_features { 1.0 } else { 0.3 }) {
            return format!("forall x, y, z: {}", self.formula(&["x", "y", "z"], 2));
        }
        let outer = if self.random.random_bool(0.7) { "forall".into() } else { self.quantifier() };
        if shows_features || self.random.random_bool(0.5) {
            let inner = format!("({} y: {})", self.quantifier(), self.formula(&["x", "y"], 2));
            let (guard, connective) = (self.formula(&["x"], 0), self.pick(&["|", "<->", "->"]));
            let body =
                if self.random.random_bool(0.5) { inner } else { format!("{guard} {connective} {inner}") };
            return format!("{outer} x: {body}");
        }
        if self.random.random_bool(0.7) {
            format!("{outer} x: {}", self.formula(&["x"], 3))
        } else {
            self.formula(&[], 3)
        }
    }

    fn declarations(&mut self, lines: &mut Vec<String>) {
        let predicates = self.predicates.clone();
        for &(name, _) in &predicates {
            let positive = ["1", "2", "3", "1/2", "0.3", "2/3"];
            if self.sometimes(NegativeWeights, 0.6) {
                lines.push(format!(
                    "{} {} {name}",
                    self.pick(&["-1", "-2", "0", "-1/2"]),
                    self.pick(&["1", "2", "0", "-1"])
                ));
            } else if self.sometimes(Weights, 0.7) {
                let w = if self.sometimes(Soft, 0.3) { "exp(0.5)" } else { self.pick(&positive) };
                lines.push(format!("weight {name} = {w}, {}", self.pick(&positive)));
            }
        }
        for chance in [1.0, 0.3] {
            if self.sometimes(Soft, chance) {
                let free = self.pick(&[&["u"][..], &["u", "v"]]);
                lines.push(format!("{} {}", self.pick(&["1.5", "-0.7", "1"]), self.formula(free, 2)));
            }
            if self.sometimes(Cardinality, chance) {
                let mut left = format!("|{}|", self.pick(&predicates).0);
                if self.random.random_bool(0.3) {
                    left +=
                        &format!(" {}|{}|", self.pick(&["+ ", "- ", "+ 2", "- 2"]), self.pick(&predicates).0);
                }
                let bound = self.pick(&["0", "1", "2", "3", "4", "n", "2n - 2", "n + 1"]);
                lines.push(format!("{left} {} {bound}", self.comparator()));
            }
            let constants = ["V0", "V1"];
            if self.sometimes(UnaryEvidence, chance) {
                lines.push(format!("{}P({})", self.pick(&["", "~"]), self.pick(&constants)));
            }
            if self.sometimes(BinaryEvidence, chance) {
                lines.push(format!("{}{}", self.pick(&["", "~"]), self.apply("E", 2, &constants)));
            }
            if self.sometimes(Axiom, chance * chance) {
                lines.push(format!("axiom {}(E)", self.pick(&AxiomKind::ALL).name()));
            }
        }
    }

    fn comparator(&mut self) -> &'static str {
        self.pick(&["=", "=", "=", "!=", "<", "<=", "<=", ">", ">="])
    }

    fn quantifier(&mut self) -> String {
        if self.sometimes(Modular, 0.6) {
            let modulus = self.pick(&[1, 2, 2, 2, 3, 3]);
            format!("exists {} mod {modulus}", self.random.random_range(0..modulus))
        } else if self.sometimes(Counting, 0.8) {
            format!("exists{}{}", self.comparator(), self.pick(&[0, 1, 1, 1, 2, 2, 3]))
        } else if self.sometimes(Existential, 0.8) {
            "exists".into()
        } else {
            "forall".into()
        }
    }

    fn term(&mut self, variables: &[&'static str]) -> &'static str {
        if variables.is_empty() || self.sometimes(Constants, 0.2) {
            self.pick(&["V0", "V1"])
        } else {
            self.pick(variables)
        }
    }

    fn apply(&mut self, name: &str, arity: usize, variables: &[&'static str]) -> String {
        let mut terms = (0..arity).map(|_| self.term(variables)).collect_vec();
        if arity == 2 && terms[0] == terms[1] {
            terms[1] = self.term(variables);
        }
        format!("{name}({})", terms.join(","))
    }

    fn formula(&mut self, variables: &[&'static str], depth: usize) -> String {
        let choice = self.random.random_range(0..10);
        if variables.is_empty() && (choice < 6 || depth == 0) || depth > 0 && choice < 2 {
            if variables.is_empty() && self.sometimes(Nullary, 0.4) {
                return "N".into();
            }
            // Of the variables around it, the body keeps one, so that two are live.
            let kept = (!variables.is_empty()).then(|| self.pick(variables));
            let scope = kept.into_iter().chain([if kept == Some("x") { "y" } else { "x" }]).collect_vec();
            let body = self.formula(&scope, depth.saturating_sub(1));
            return format!("({} {}: {body})", self.quantifier(), scope[scope.len() - 1]);
        }
        if depth > 0 && choice < 8 || variables.is_empty() {
            let connective = self.pick(&["&", "|", "|", "->", "->", "<->"]);
            return format!(
                "({} {connective} {})",
                self.formula(variables, depth - 1),
                self.formula(variables, depth - 1)
            );
        }
        if self.sometimes(Equality, 0.25) {
            return format!("{} {} {}", self.term(variables), self.pick(&["=", "!="]), self.term(variables));
        }
        let (name, arity) = self.pick(&self.predicates.clone());
        format!("{}{}", self.pick(&["", "", "~"]), self.apply(name, arity, variables))
    }
}

/// The text of a problem with any features, and a size from 3 to 200 that is uniform in its logarithm.
#[cfg(feature = "internals")]
pub fn generated(seed: u64) -> (String, usize) {
    let mut generator = Generator::new(seed, &Feature::ALL);
    (generator.problem().0, generator.random.random_range(3f64.ln()..200f64.ln()).exp() as usize)
}
