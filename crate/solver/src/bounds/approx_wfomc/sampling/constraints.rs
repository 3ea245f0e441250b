//! The clauses and functions of an instance, in the one form that sampling needs.

use itertools::Itertools;
use smallvec::{SmallVec, smallvec};

use crate::bounds::interval::{LN_ZERO, ln_of, ln_sum};
use crate::control::Control;
use crate::error::Result;
use crate::ground::{Factor, Gate, Instance, Lit, Literals};
use crate::poller::Poller;

/// A truth table of this many variables fills a word.
const TABULATED: usize = 6;

pub struct Constraint {
    pub term: Literals,
    /// The logarithm of its value where the term holds, and elsewhere.
    pub ln_values: [f64; 2],
    /// Where the term holds, if that depends on few inputs.
    pub table: Option<TruthTable>,
}

#[derive(Clone)]
pub struct TruthTable {
    /// The inputs, ascending; the first is the lowest bit of a row's number.
    pub scope: SmallVec<[u32; TABULATED]>,
    rows: u64,
}

impl Constraint {
    pub fn all_of(instance: &Instance, control: &Control) -> Result<Vec<Self>> {
        let poller = Poller::new(control);
        let input = |v: usize| Some(TruthTable { scope: smallvec![v as u32], rows: 0b10 });
        let mut tables: Vec<Option<TruthTable>> = (0..=instance.variables).map(input).collect();
        tables[0] = Some(TruthTable { scope: SmallVec::new(), rows: 1 });
        let all = |words: &[u64]| words.iter().fold(!0, |all, word| all & word);
        for (gate, output) in poller.watch(instance.gates.iter()) {
            tables[output.variable()] = match gate {
                Gate::And(inputs) => TruthTable::combine(inputs, &tables, all),
                Gate::Choice(inputs) => TruthTable::combine(inputs, &tables, |w| w[0] & w[1] | !w[0] & w[2]),
            };
        }
        let ln_values = |f: &Factor| poller.spend(1).map(|()| [ln_of(&f.holds), ln_of(&f.fails)]);
        let values: Vec<_> = instance.factors.iter().map(ln_values).try_collect()?;
        let clauses = instance.clauses.iter().map(|c| (c.iter().map(|&l| !l).collect(), [LN_ZERO, 0.0]));
        let functions =
            instance.functions().map(|(term, factor)| (Literals::from_slice(term), values[factor]));
        let constraint = |(term, ln_values): (Literals, _)| {
            poller.spend(term.len() + 1)?;
            Ok(Self { table: TruthTable::combine(&term, &tables, all), term, ln_values })
        };
        clauses.chain(functions).map(constraint).collect()
    }

    pub fn ln_cap(&self) -> f64 {
        self.ln_values[0].max(self.ln_values[1])
    }

    /// The logarithm of its value at each row of its table.
    pub fn ln_rows(&self, table: &TruthTable) -> impl Iterator<Item = f64> + Clone {
        (0..1 << table.scope.len()).map(|row| self.ln_values[usize::from(table.rows >> row & 1 == 0)])
    }

    /// The logarithm of its cap over its mean: what a proposal stands to gain by taking it in.
    pub fn gain(&self, table: &TruthTable) -> f64 {
        let mean = ln_sum(self.ln_rows(table)) - table.scope.len() as f64 * std::f64::consts::LN_2;
        if mean == LN_ZERO { f64::from(u32::MAX) } else { self.ln_cap() - mean }
    }
}

impl TruthTable {
    fn combine(literals: &[Lit], tables: &[Option<Self>], operation: impl Fn(&[u64]) -> u64) -> Option<Self> {
        let operands = literals.iter().map(|l| tables[l.variable()].as_ref()).collect::<Option<Vec<_>>>()?;
        let inputs = operands.iter().flat_map(|table| table.scope.iter().copied());
        let scope: SmallVec<_> = inputs.sorted_unstable().dedup().take(TABULATED + 1).collect();
        if scope.len() > TABULATED {
            return None;
        }
        let widen = |(table, literal): (&&Self, &Lit)| {
            let rows = projection(&scope, &table.scope).into_iter().enumerate();
            let word = rows.fold(0, |word, (row, own)| word | (table.rows >> own & 1) << row);
            if literal.is_positive() { word } else { !word }
        };
        let rows = operation(&operands.iter().zip(literals).map(widen).collect_vec());
        Some(Self { scope, rows })
    }
}

/// For each row of a table over `scope`, the row that it agrees with in a table over a part of it.
pub fn projection(scope: &[u32], part: &[u32]) -> Vec<u32> {
    let mut rows = Vec::with_capacity(1 << scope.len());
    rows.push(0);
    for variable in scope {
        let (place, len) = (part.iter().position(|own| own == variable), rows.len());
        rows.extend_from_within(..);
        rows[len..].iter_mut().for_each(|row| *row |= place.map_or(0, |place| 1 << place));
    }
    rows
}
