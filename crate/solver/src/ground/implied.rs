//! What a set of clauses plainly implies: the literals that unit propagation forces, and the
//! equivalences that cycles of binary clauses make.

use super::{Gate, Instance, Lists, Lit, normalise_clause};
use crate::control::Control;
use crate::error::Result;

/// Each round can uncover more, but the first few find nearly everything.
const ROUNDS: usize = 8;

pub struct Implied {
    /// What each variable equals in every model: a constant, itself, or a literal that is its own image.
    pub images: Vec<Lit>,
    /// The clauses that are left, over the variables that are their own images, without repeats.
    pub clauses: Lists<Lit>,
}

impl Implied {
    /// Nothing if the clauses turn out to have no model. Of equivalent variables, one that is not
    /// `dependent` is kept if there is one.
    pub fn find(mut clauses: Lists<Lit>, dependent: &[bool], control: &Control) -> Result<Option<Self>> {
        let mut images: Vec<Lit> = (0..dependent.len()).map(Lit::positive).collect();
        for _ in 0..ROUNDS {
            control.check()?;
            let Some(units) = propagate(&clauses, images.len()) else { return Ok(None) };
            clauses = substitute(&clauses, &units);
            control.check()?;
            let Some(equivalents) = equivalences(&clauses, dependent) else { return Ok(None) };
            images.iter_mut().for_each(|image| *image = image.under(&units).under(&equivalents));
            if equivalents.iter().enumerate().all(|(variable, image)| image.variable() == variable) {
                break;
            }
            clauses = substitute(&clauses, &equivalents);
        }
        control.check()?;
        Ok(Some(Self { images, clauses: distinct(&clauses) }))
    }
}

fn substitute(clauses: &Lists<Lit>, images: &[Lit]) -> Lists<Lit> {
    clauses.iter().filter_map(|clause| normalise_clause(clause.iter().map(|l| l.under(images)))).collect()
}

/// The images under unit propagation, unless it meets a conflict.
fn propagate(clauses: &Lists<Lit>, variables: usize) -> Option<Vec<Lit>> {
    let mut images: Vec<Lit> = (0..variables).map(Lit::positive).collect();
    let mut pending: Vec<usize> = (0..clauses.len()).filter(|&c| clauses[c].len() <= 1).collect();
    if pending.is_empty() {
        return Some(images);
    }
    let pairs =
        clauses.iter().enumerate().flat_map(|(c, clause)| clause.iter().map(move |l| (l.index(), c as u32)));
    let occurrences = Lists::grouped(2 * variables, pairs);
    let mut open: Vec<u32> = clauses.iter().map(|clause| clause.len() as u32).collect();
    while let Some(c) = pending.pop() {
        let unit = clauses[c].iter().map(|l| l.under(&images)).find(|&l| l != Lit::FALSE)?;
        if unit == Lit::TRUE {
            continue;
        }
        images[unit.variable()] = Lit::constant(unit.is_positive());
        for &other in &occurrences[(!unit).index()] {
            open[other as usize] -= 1;
            if open[other as usize] <= 1 {
                pending.push(other as usize);
            }
        }
    }
    Some(images)
}

/// Maps each strongly connected component of the implication graph to one of its literals, unless one
/// holds a literal and its negation. This is Kosaraju's algorithm, with explicit stacks; the graph is
/// its own transpose once every literal is negated.
fn equivalences(clauses: &Lists<Lit>, dependent: &[bool]) -> Option<Vec<Lit>> {
    let binary = clauses.iter().filter(|clause| clause.len() == 2);
    let edges =
        binary.flat_map(|clause| [((!clause[0]).index(), clause[1]), ((!clause[1]).index(), clause[0])]);
    let implied = Lists::grouped(2 * dependent.len(), edges);

    let (mut visited, mut finished, mut path) = (vec![false; implied.len()], Vec::new(), Vec::new());
    for root in (0..implied.len()).filter(|&root| !implied[root].is_empty()) {
        if !std::mem::replace(&mut visited[root], true) {
            path.push((Lit::from_index(root), implied[root].iter()));
        }
        while let Some((literal, successors)) = path.last_mut() {
            match successors.find(|next| !std::mem::replace(&mut visited[next.index()], true)) {
                Some(&next) => path.push((next, implied[next.index()].iter())),
                None => {
                    finished.push(*literal);
                    path.pop();
                }
            }
        }
    }

    let mut images: Vec<Lit> = (0..dependent.len()).map(Lit::positive).collect();
    let mut component = Vec::new();
    for &root in finished.iter().rev() {
        if !std::mem::replace(&mut visited[root.index()], false) {
            continue;
        }
        component.clear();
        component.push(root);
        let mut next = 0;
        while let Some(&literal) = component.get(next) {
            let predecessors = implied[(!literal).index()].iter().map(|&other| !other);
            component
                .extend(predecessors.filter(|other| std::mem::replace(&mut visited[other.index()], false)));
            next += 1;
        }
        let kept = *component.iter().min_by_key(|l| (dependent[l.variable()], l.variable()))?;
        if component.contains(&!kept) {
            return None;
        }
        component.iter().for_each(|l| images[l.variable()] = kept.signed(l.is_positive()));
    }
    Some(images)
}

impl Instance {
    /// The same count from fewer inputs: those that are forced, or equal to others, are gone.
    /// Gates stay gates, and factors keep their numbers.
    pub fn simplified(&self, control: &Control) -> Result<Self> {
        let (defined, hidden) = (self.defined(), self.hidden());
        let dependent: Vec<bool> =
            defined.iter().zip(&hidden).map(|(defined, hidden)| defined | hidden).collect();
        let mut simple = Self::default();
        simple.factors.clone_from(&self.factors);
        let mut images = vec![Lit::TRUE; self.variables + 1];
        match Implied::find(self.cnf(), &dependent, control)? {
            None => simple.require(Lit::FALSE),
            Some(implied) => {
                let inputs = (1..=self.variables).filter(|&v| !defined[v]);
                let (kept, gone): (Vec<_>, Vec<_>) = inputs.partition(|&v| implied.images[v].variable() == v);
                kept.iter().for_each(|&v| images[v] = simple.variable());
                gone.iter().for_each(|&v| images[v] = implied.images[v].under(&images));
                let shown = kept.iter().filter(|&&v| !hidden[v]).map(|&v| images[v].variable());
                simple.shown = self.shown.is_some().then(|| shown.collect());
            }
        }
        for (gate, output) in &self.gates {
            images[output.variable()] = match gate {
                Gate::And(inputs) => simple.and(inputs.iter().map(|l| l.under(&images))),
                Gate::Choice([a, b, c]) => {
                    simple.choice(a.under(&images), b.under(&images), c.under(&images))
                }
            };
        }
        distinct(&substitute(&self.clauses, &images))
            .iter()
            .for_each(|clause| simple.clause(clause.iter().copied()));
        self.functions()
            .for_each(|(term, factor)| simple.function(term.iter().map(|l| l.under(&images)), factor));
        Ok(simple)
    }
}

fn distinct(clauses: &Lists<Lit>) -> Lists<Lit> {
    let mut seen = rustc_hash::FxHashSet::default();
    clauses.iter().filter(|&clause| seen.insert(clause)).map(|clause| clause.iter().copied()).collect()
}
