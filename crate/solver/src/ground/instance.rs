//! A pseudo-Boolean projection instance (Dilkas and Belle, "Weighted Model Counting Without Parameter
//! Variables"), with gates.
//!
//! Its count is the sum, over the assignments that satisfy every clause, of the product of its
//! functions. A function has one value where a conjunction of literals holds and another elsewhere, so
//! the weights of a variable are a function of one literal, and a scaling factor is a function of none.
//! A gate's variable is determined by earlier ones, so adding a gate never changes the count.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Lists, Lit, Literals, normalise_clause, normalise_term};
use crate::control::Control;
use crate::error::Result;
use crate::number::Scalar;
use crate::tuning::STRIDE;

/// An index into [`Instance::factors`].
pub type FactorId = usize;

/// The two values of a function. The functions that share a factor are an axis of ApproxWFOMC.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Factor {
    pub holds: Scalar,
    pub fails: Scalar,
    /// Set if the counter is to keep track of where these functions hold, under this number.
    pub mark: Option<u32>,
}

impl Factor {
    pub fn new(holds: Scalar, fails: Scalar) -> Self {
        Self { holds, fails, mark: None }
    }

    /// A factor that changes no weight, and only keeps track.
    pub fn marker(mark: usize) -> Self {
        Self { holds: Scalar::one(), fails: Scalar::one(), mark: Some(mark as u32) }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    And(Literals),
    /// If the first, then the second, else the third.
    Choice([Lit; 3]),
}

impl Gate {
    pub fn inputs(&self) -> &[Lit] {
        match self {
            Self::And(inputs) => inputs,
            Self::Choice(inputs) => inputs,
        }
    }

    /// Appends the clauses that make `output` its value.
    pub fn define(&self, output: Lit, cnf: &mut Lists<Lit>) {
        let Self::Choice([condition, then, otherwise]) = *self else {
            self.inputs().iter().for_each(|&input| cnf.push([input, !output]));
            return cnf.push(self.inputs().iter().map(|&input| !input).chain([output]));
        };
        for sign in [true, false] {
            let (then, otherwise) = (then.signed(sign), otherwise.signed(sign));
            let clauses = [[!condition, then], [condition, otherwise], [then, otherwise]];
            let clauses = clauses.map(|[a, b]| normalise_clause([a, b, !output.signed(sign)]));
            clauses.into_iter().flatten().for_each(|clause| cnf.push(clause));
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Instance {
    /// The variables are numbered from 1 to this.
    pub variables: usize,
    /// Each gate with its output, after the gates that it reads.
    pub gates: IndexMap<Gate, Lit, FxBuildHasher>,
    pub clauses: Lists<Lit>,
    pub factors: Vec<Factor>,
    /// If set, the sum is over the assignments to these variables that extend to a model.
    /// No function may then mention a [hidden](Self::hidden) variable.
    pub shown: Option<Vec<usize>>,
    terms: Lists<Lit>,
    factor_of_term: Vec<u32>,
    shared_factors: FxHashMap<Factor, FactorId>,
}

impl Instance {
    pub fn with_variables(variables: usize) -> Self {
        Self { variables, ..Self::default() }
    }

    pub fn variable(&mut self) -> Lit {
        self.variables += 1;
        Lit::positive(self.variables)
    }

    /// A new variable that weighs `w` when true and `w_bar` when false.
    pub fn weighted(&mut self, w: Scalar, w_bar: Scalar) -> Lit {
        let literal = self.variable();
        self.weigh([literal], w, w_bar);
        literal
    }

    /// Adds the function that is `holds` where all of `term` holds, and `fails` elsewhere.
    pub fn weigh(&mut self, term: impl IntoIterator<Item = Lit>, holds: Scalar, fails: Scalar) {
        if holds.is_one() && fails.is_one() {
            return;
        }
        let factor = *self.shared_factors.entry(Factor::new(holds, fails)).or_insert_with_key(|factor| {
            self.factors.push(factor.clone());
            self.factors.len() - 1
        });
        self.function(term, factor);
    }

    pub fn scale(&mut self, scalar: Scalar) {
        self.weigh([], scalar.clone(), scalar);
    }

    /// A factor that is shared with no function so far.
    pub fn factor(&mut self, factor: Factor) -> FactorId {
        self.factors.push(factor);
        self.factors.len() - 1
    }

    pub fn function(&mut self, term: impl IntoIterator<Item = Lit>, factor: FactorId) {
        self.terms.push(normalise_term(term).unwrap_or_else(|| Literals::from_slice(&[Lit::FALSE])));
        self.factor_of_term.push(factor as u32);
    }

    pub fn functions(&self) -> impl ExactSizeIterator<Item = (&[Lit], FactorId)> + Clone {
        self.terms.iter().zip(self.factor_of_term.iter().map(|&factor| factor as usize))
    }

    /// In its clauses, functions and gates.
    pub fn literals(&self) -> usize {
        let gates: usize = self.gates.keys().map(|gate| gate.inputs().len()).sum();
        self.clauses.items().len() + self.terms.items().len() + gates
    }

    pub(super) fn without_functions(&self) -> Self {
        let (terms, factor_of_term, shared_factors) = Default::default();
        Self { terms, factor_of_term, shared_factors, ..self.clone() }
    }

    /// Gives mark 0 to each variable that is true.
    pub fn mark_true_variables(&mut self) {
        let factor = self.factor(Factor::marker(0));
        (1..=self.variables).for_each(|variable| self.function([Lit::positive(variable)], factor));
    }

    pub fn clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        if let Some(clause) = normalise_clause(literals) {
            self.clauses.push(clause);
        }
    }

    pub fn require(&mut self, literal: Lit) {
        self.clause([literal]);
    }

    pub fn implication(&mut self, premises: &[Lit], conclusion: Lit) {
        self.clause(premises.iter().map(|&premise| !premise).chain([conclusion]));
    }

    pub fn at_most_one(&mut self, literals: &[Lit]) {
        for (i, &first) in literals.iter().enumerate() {
            literals[i + 1..].iter().for_each(|&second| self.clause([!first, !second]));
        }
    }

    pub fn exactly_one(&mut self, literals: &[Lit]) {
        self.clause(literals.iter().copied());
        self.at_most_one(literals);
    }

    pub fn and(&mut self, literals: impl IntoIterator<Item = Lit>) -> Lit {
        let Some(term) = normalise_term(literals) else { return Lit::FALSE };
        match term[..] {
            [] => Lit::TRUE,
            [only] => only,
            _ => self.gate(Gate::And(term)),
        }
    }

    pub fn or(&mut self, literals: impl IntoIterator<Item = Lit>) -> Lit {
        !self.and(literals.into_iter().map(|literal| !literal))
    }

    pub fn choice(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        let given = |branch: Lit, truth: Lit| {
            if branch.variable() == truth.variable() { Lit::constant(branch == truth) } else { branch }
        };
        if condition.is_constant() {
            return if condition == Lit::TRUE { then } else { otherwise };
        }
        match (given(then, condition), given(otherwise, !condition)) {
            (then, otherwise) if then == otherwise => then,
            (Lit::TRUE, otherwise) => self.or([condition, otherwise]),
            (Lit::FALSE, otherwise) => self.and([!condition, otherwise]),
            (then, Lit::TRUE) => self.or([!condition, then]),
            (then, Lit::FALSE) => self.and([condition, then]),
            (then, otherwise) => self.gate(Gate::Choice([condition, then, otherwise])),
        }
    }

    pub fn iff(&mut self, a: Lit, b: Lit) -> Lit {
        self.choice(a.min(b), a.max(b), !a.max(b))
    }

    fn gate(&mut self, gate: Gate) -> Lit {
        *self.gates.entry(gate).or_insert_with(|| {
            self.variables += 1;
            Lit::positive(self.variables)
        })
    }

    /// For each variable, whether it is the output of a gate.
    pub fn defined(&self) -> Vec<bool> {
        let mut defined = vec![false; self.variables + 1];
        self.gates.values().for_each(|output| defined[output.variable()] = true);
        defined
    }

    /// For each variable, whether it adds nothing to the count: it is a gate, or it is hidden.
    pub fn dependent(&self) -> Vec<bool> {
        self.defined().into_iter().zip(self.hidden()).map(|(defined, hidden)| defined || hidden).collect()
    }

    /// For each variable, whether projection hides it. A gate is hidden if any of its inputs is.
    pub fn hidden(&self) -> Vec<bool> {
        let mut hidden = vec![self.shown.is_some(); self.variables + 1];
        self.shown.iter().flatten().for_each(|&variable| hidden[variable] = false);
        for (gate, output) in self.gates.iter().filter(|_| self.shown.is_some()) {
            hidden[output.variable()] = gate.inputs().iter().any(|input| hidden[input.variable()]);
        }
        hidden
    }

    /// The clauses, together with those that define the gates.
    pub fn cnf(&self) -> Lists<Lit> {
        let mut cnf = self.clauses.clone();
        self.gates.iter().for_each(|(gate, &output)| gate.define(output, &mut cnf));
        cnf
    }

    /// [`cnf`](Self::cnf), for an instance that may be large.
    pub fn polled_cnf(&self, control: &Control) -> Result<Lists<Lit>> {
        let mut cnf = self.clauses.clone();
        for gate in control.polled(&self.gates, STRIDE) {
            gate.map(|(gate, &output)| gate.define(output, &mut cnf))?;
        }
        Ok(cnf)
    }

    pub fn is_rational(&self) -> bool {
        self.scalars().all(Scalar::is_rational)
    }

    pub fn has_negative_weight(&self) -> bool {
        self.scalars().any(Scalar::is_negative)
    }

    fn scalars(&self) -> impl Iterator<Item = &Scalar> {
        self.factors.iter().flat_map(|factor| [&factor.holds, &factor.fails])
    }
}
