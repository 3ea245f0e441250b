//! Random theories, with functions, sorts, parameters and all else that is lowered. They are written as text,
//! in mixed spellings, so that a failing one can be pasted into the command line.

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::logic::AxiomKind;
use crate::theory::{Theory, Values};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Construct {
    Sorts,
    Function,
    Operation,
    Element,
    Comparison,
    Offset,
    CountedOrder,
    Constants,
    Ranges,
    Conditions,
    Thresholds,
    Sets,
    Remainders,
    Components,
    Axioms,
    Hidden,
    Weights,
    Soft,
}

use Construct::*;

#[rustfmt::skip]
const ALL: [Construct; 18] = [
    Sorts, Function, Operation, Element, Comparison, Offset, CountedOrder, Constants, Ranges, Conditions,
    Thresholds, Sets, Remainders, Components, Axioms, Hidden, Weights, Soft,
];

/// A sort, by its name.
type Sort = &'static str;
type Variable = (&'static str, Sort);

#[derive(Clone)]
struct Symbol {
    name: &'static str,
    arguments: Vec<Sort>,
    /// Set for a function.
    value: Option<Sort>,
    is_hidden: bool,
}

pub struct Theories {
    random: Pcg64Mcg,
    constructs: Vec<Construct>,
    symbols: Vec<Symbol>,
    /// Whether the formula at hand may not mention hidden symbols.
    is_public: bool,
    /// The sorts that the line `up to isomorphism` names.
    renamed: Vec<Sort>,
}

impl Theories {
    /// Consecutive seeds go through every pair of constructs, and add others by chance.
    pub fn new(seed: u64) -> Self {
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        let pair = [seed as usize, seed as usize / ALL.len()].map(|index| ALL[index % ALL.len()]);
        let mut constructs =
            ALL.into_iter().filter(|c| pair.contains(c) || random.random_bool(0.1)).collect_vec();
        if constructs.contains(&CountedOrder) {
            constructs.retain(|construct| !matches!(construct, Comparison | Offset));
        }
        Self { random, constructs, symbols: Vec::new(), is_public: false, renamed: Vec::new() }
    }

    /// The same, for theories up to isomorphism.
    pub fn unlabelled(seed: u64) -> Self {
        let mut theories = Self::new(seed);
        let choices: &[&[Sort]] =
            if theories.has(Sorts) { &[&["V"], &["W"], &["V", "W"], &["V", "W"]] } else { &[&["V"]] };
        Self { renamed: theories.pick(choices).into(), ..theories }
    }

    fn has(&self, construct: Construct) -> bool {
        self.constructs.contains(&construct)
    }

    fn chance(&mut self, chance: f64) -> bool {
        self.random.random_bool(chance)
    }

    fn sometimes(&mut self, construct: Construct, chance: f64) -> bool {
        self.has(construct) && self.chance(chance)
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.random_range(0..choices.len())].clone()
    }

    fn sort(&mut self) -> Sort {
        if self.sometimes(Sorts, 0.4) { "W" } else { "V" }
    }

    /// A theory in which k stands for a number, if it `needs_k`.
    pub fn text(&mut self, needs_k: bool) -> String {
        let sizes = if self.has(Sorts) { ["n", "n", "n + 1", "4 - n"].as_slice() } else { &["n"] };
        let mut lines = vec![format!("V = {}", self.pick(sizes))];
        if self.has(Sorts) {
            lines.push(format!("W = {}", self.pick(&["2", "2", "k", "k + 1", "n", "{W0, W1}"])));
        }
        lines.extend(self.declarations());
        if self.sometimes(Axioms, 0.9) {
            lines.push(self.axiom());
        }
        for _ in 0..self.random.random_range(1..=2) {
            lines.push(self.sentence());
        }
        if needs_k || [Sets, Remainders, Components].iter().any(|&construct| self.has(construct)) {
            lines.push(self.cardinality(needs_k));
        }
        for Symbol { name, value, is_hidden, .. } in self.symbols.clone() {
            if is_hidden {
                lines.push(format!("hidden {name}"));
            } else if value.is_none() && self.sometimes(Weights, 0.7) {
                lines.push(format!(
                    "weight {name} = {}, {}",
                    self.pick(&["2", "1/2", "3", "0"]),
                    self.pick(&["1", "2/3"])
                ));
            }
        }
        if self.has(Soft) {
            self.is_public = true;
            let (weight, sort) = (self.pick(&["1.5", "-0.7"]), self.sort());
            lines.push(format!("{weight} u in {sort} & {}", self.formula(&[("u", sort)], 1)));
        }
        if !self.renamed.is_empty() {
            lines.push(format!("up to isomorphism of {}", self.renamed.join(", ")));
        }
        lines.join("\n")
    }

    /// A closed formula that mentions no hidden symbol.
    pub fn query(&mut self) -> String {
        self.is_public = true;
        self.quantified(&[], 1)
    }

    fn declarations(&mut self) -> Vec<String> {
        let symbol = |name, arguments: &[Sort], value| Symbol {
            name,
            arguments: arguments.into(),
            value,
            is_hidden: false,
        };
        let [a, b, c, d, e] = [(); 5].map(|()| self.sort());
        let (is_cyclic, has_functions) = (self.has(Components), self.has(Function) || self.has(Operation));
        let has_relation = !has_functions || self.chance(0.2);
        self.symbols = vec![symbol("P", &[a], None)];
        self.symbols.extend(has_relation.then(|| {
            symbol("E", &[b, if is_cyclic || self.constructs.contains(&Axioms) { b } else { c }], None)
        }));
        self.symbols
            .extend(self.has(Function).then(|| symbol("f", &[c], Some(if is_cyclic { c } else { d }))));
        self.symbols.extend(self.has(Operation).then(|| symbol("*", &[d, d], Some(d))));
        self.symbols.extend(self.has(Element).then(|| symbol("e", &[], Some(e))));
        if self.has(Hidden) {
            let index = self.random.random_range(0..self.symbols.len());
            self.symbols[index].is_hidden = true;
        }
        let declaration = |Symbol { name, arguments, value, .. }: &Symbol| match value {
            None => format!("{name} subset {}", arguments.join(" × ")),
            Some(value) if arguments.is_empty() => format!("{name}: {value}"),
            Some(value) => format!("{name}: {} -> {value}", arguments.join(", ")),
        };
        self.symbols.iter().map(declaration).collect()
    }

    fn find(&self, name: &str) -> Option<Symbol> {
        self.symbols
            .iter()
            .find(|symbol| symbol.name == name && !(symbol.is_hidden && self.is_public))
            .cloned()
    }

    fn axiom(&mut self) -> String {
        match (self.find("f"), self.find("E")) {
            (Some(_), _) => format!("axiom {}(f)", self.pick(&["injective", "surjective", "bijective"])),
            (_, Some(_)) if self.chance(0.7) => {
                format!("axiom {}(E)", self.pick(&["graph", "equivalence", "partial_order"]))
            }
            (_, Some(_)) => format!("axiom {}(E)", self.pick(&AxiomKind::ALL).name()),
            _ => "true".into(),
        }
    }

    fn comparator(&mut self) -> &'static str {
        self.pick(&["=", "=", "!=", "<", "<=", "≤", ">", ">="])
    }

    fn cardinality(&mut self, needs_k: bool) -> String {
        let mut left = self.quantity();
        if self.chance(0.3) {
            left = format!("{left} {}{}", self.pick(&["+ ", "- ", "+ 2 ", "- 2 "]), self.quantity());
        }
        let with_k = ["k", "k", "2k", "n - k", "k + 1", "k/2"];
        let right = if needs_k || self.chance(0.3) {
            self.pick(&with_k)
        } else {
            self.pick(&["0", "1", "2", "n", "n - 1", "n/2"])
        };
        if self.sometimes(Remainders, 0.8) {
            left = format!(
                "{left}{} mod {}",
                self.pick(&["", "", " + 1", " - n"]),
                self.pick(&["2", "3", "(k + 1)"])
            );
        }
        let start = if self.chance(0.15) { self.pick(&["1 <= ", "k - 1 <= "]) } else { "" };
        format!("{start}{left} {} {right}", self.comparator())
    }

    fn quantity(&mut self) -> String {
        let graph = self.find("f").or(self.find("E")).filter(|_| self.sometimes(Components, 0.8));
        if let Some(Symbol { name, .. }) = graph {
            return format!("components({name})");
        }
        if !self.sometimes(Sets, 0.8) {
            return format!("|{}|", if self.find("E").is_some() && self.chance(0.5) { "E" } else { "P" });
        }
        let variables = [("x", self.sort()), ("y", self.sort())];
        let variables = &variables[..self.pick(&[1, 1, 2])];
        let binders = variables.iter().map(|&variable| self.binder(variable)).join(", ");
        format!("|{{{binders}: {}}}|", self.formula(variables, 1))
    }

    fn sentence(&mut self) -> String {
        let variable = ("x", self.sort());
        match self.random.random_range(0..4) {
            0 => self.quantified(&[], 2),
            1 => format!("forall {}: {}", self.binder(variable), self.quantified(&[variable], 1)),
            _ => format!("forall {}: {}", self.binder(variable), self.formula(&[variable], 2)),
        }
    }

    fn binder(&mut self, (name, sort): Variable) -> String {
        let is_in_predicate =
            self.find("P").is_some_and(|p| p.arguments == [sort]) && self.sometimes(Ranges, 0.5);
        format!("{name} {} {}", self.pick(&["in", "∈", "\\in"]), if is_in_predicate { "P" } else { sort })
    }

    fn quantified(&mut self, around: &[Variable], depth: usize) -> String {
        let name =
            ["x", "y", "z", "w"].into_iter().find(|name| around.iter().all(|v| v.0 != *name)).unwrap_or("t");
        let variable = (name, self.sort());
        let quantifier = if self.sometimes(Thresholds, 0.6) {
            format!(
                "exists{}{}",
                self.comparator(),
                self.pick(&["k", "2k", "n - 1", "n/2", "(n - k)/2", "k - 2"])
            )
        } else {
            self.pick(&[
                "forall",
                "∀",
                "for all",
                "exists",
                "there exists",
                "∄",
                "exists no",
                "exists unique",
                "exists at most one",
                "exists 1 mod 2",
            ])
            .into()
        };
        let mut binder = self.binder(variable);
        if around.iter().any(|other| other.1 == variable.1) && self.sometimes(Conditions, 0.7) {
            let comparator = if self.has(Comparison) && !self.renamed.contains(&variable.1) {
                self.comparator()
            } else {
                "!="
            };
            binder.extend(self.term(around, variable.1, 1).map(|term| format!(" {comparator} {term}")));
        }
        format!("({quantifier} {binder}: {})", self.formula(&[around, &[variable]].concat(), depth))
    }

    fn formula(&mut self, variables: &[Variable], depth: usize) -> String {
        match self.random.random_range(0..10) {
            0 if depth > 0 => self.quantified(variables, depth - 1),
            1..8 if depth > 0 => {
                let connective = self.pick(&["&", "|", "\\/", "or", "->", "implies", "<-", "<->", "xor"]);
                format!(
                    "({} {connective} {})",
                    self.formula(variables, depth - 1),
                    self.formula(variables, depth - 1)
                )
            }
            _ => {
                let atom = (0..20).find_map(|_| self.atom(variables)).unwrap_or("true".into());
                format!("{}({atom})", self.pick(&["", "", "~"]))
            }
        }
    }

    fn atom(&mut self, variables: &[Variable]) -> Option<String> {
        if self.sometimes(CountedOrder, 0.3) {
            let sort = if self.has(Sorts) && self.has(Constants) { "W" } else { "V" };
            let name = self.pick(&["LEQ", "PRED", "CIRCULAR_PRED"]);
            // A query must not bring in the order.
            return (!self.is_public).then_some(format!(
                "{name}({}, {})",
                self.term(variables, sort, 1)?,
                self.term(variables, sort, 1)?
            ));
        }
        if self.chance(0.35) {
            let (sort, is_ordered) = (self.sort(), self.sometimes(Comparison, 0.8));
            let comparator = if is_ordered && !self.renamed.contains(&sort) {
                self.comparator()
            } else {
                self.pick(&["=", "!="])
            };
            return Some(format!(
                "{} {comparator} {}",
                self.term(variables, sort, 2)?,
                self.term(variables, sort, 1)?
            ));
        }
        let name = self.pick(&["P", "E"]);
        let terms: Option<Vec<_>> =
            self.find(name)?.arguments.iter().map(|sort| self.term(variables, sort, 1)).collect();
        Some(match &terms?[..] {
            [term] if self.sometimes(Ranges, 0.4) => format!("{term} {} P", self.pick(&["in", "∉"])),
            terms => format!("{name}({})", terms.join(", ")),
        })
    }

    fn term(&mut self, variables: &[Variable], sort: Sort, depth: usize) -> Option<String> {
        let name = self.pick(&["f", "f", "*", "*", "e"]);
        let function = self.find(name).filter(|f| f.value == Some(sort) && depth > 0);
        if let Some(Symbol { arguments, .. }) = function {
            let terms: Option<Vec<_>> =
                arguments.iter().map(|sort| self.term(variables, sort, depth - 1)).collect();
            return Some(match &terms?[..] {
                [] => name.into(),
                [term] => format!("{name}({term})"),
                terms => format!("({})", terms.join(" * ")),
            });
        }
        if depth > 0 && !self.renamed.contains(&sort) && self.sometimes(Offset, 0.4) {
            return Some(format!(
                "({} {})",
                self.term(variables, sort, depth - 1)?,
                self.pick(&["+ 1", "+ 1", "- 1", "+ 2"])
            ));
        }
        if self.sometimes(Constants, 0.25) {
            return Some(format!("{sort}{}", self.pick(&[0, 0, 1])));
        }
        let fitting = variables.iter().rev().take(2).filter(|variable| variable.1 == sort).collect_vec();
        (!fitting.is_empty()).then(|| self.pick(&fitting).0.into())
    }
}

/// The binary logarithm of the number of structures.
pub fn bits(theory: &Theory, Values { sizes, .. }: &Values) -> f64 {
    let free = theory.core.predicates.iter().filter(|symbol| symbol.order.is_none());
    let choices = free.map(|symbol| {
        let (arguments, value) = symbol.sorts.split_at(symbol.arguments());
        let each = value.first().map_or(1.0, |&sort| (sizes[sort].max(1) as f64).log2());
        each * arguments.iter().map(|&sort| sizes[sort] as f64).product::<f64>()
    });
    let ordered = theory.core.ordered_sort().map_or(0, |sort| sizes[sort]);
    choices.chain((1..=ordered).map(|factor| (factor as f64).log2())).sum()
}
