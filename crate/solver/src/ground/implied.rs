//! What a set of clauses plainly implies: the literals that unit propagation forces, and the
//! equivalences that cycles of binary clauses make.

use itertools::Itertools;

use super::{Gate, Instance, Lists, Lit, normalise_clause};
use crate::control::Control;
use crate::error::Result;
use crate::tuning::{SIMPLIFYING_ROUNDS, STRIDE};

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
        for _ in 0..SIMPLIFYING_ROUNDS {
            let Some(units) = propagate(&clauses, images.len(), control)? else { return Ok(None) };
            clauses = substitute(&clauses, &units, control)?;
            let Some(equivalents) = equivalences(&clauses, dependent, control)? else { return Ok(None) };
            images.iter_mut().for_each(|image| *image = image.under(&units).under(&equivalents));
            if equivalents.iter().enumerate().all(|(variable, image)| image.variable() == variable) {
                break;
            }
            clauses = substitute(&clauses, &equivalents, control)?;
        }
        Ok(Some(Self { images, clauses: distinct(&clauses, control)? }))
    }
}

fn substitute(clauses: &Lists<Lit>, images: &[Lit], control: &Control) -> Result<Lists<Lit>> {
    let image = |clause: &[Lit]| normalise_clause(clause.iter().map(|l| l.under(images)));
    control.polled(clauses.iter(), STRIDE).filter_map_ok(image).collect()
}

/// The images under unit propagation, unless it meets a conflict.
fn propagate(clauses: &Lists<Lit>, variables: usize, control: &Control) -> Result<Option<Vec<Lit>>> {
    control.check()?;
    let mut images: Vec<Lit> = (0..variables).map(Lit::positive).collect();
    let mut pending: Vec<usize> = (0..clauses.len()).filter(|&c| clauses[c].len() <= 1).collect();
    if pending.is_empty() {
        return Ok(Some(images));
    }
    let occurrences = clauses.occurrences(variables);
    let mut open: Vec<u32> = clauses.iter().map(|clause| clause.len() as u32).collect();
    for step in control.polled(0u64.., STRIDE) {
        let Some(c) = step.map(|_| pending.pop())? else { break };
        let mut literals = clauses[c].iter().map(|l| l.under(&images));
        let Some(unit) = literals.find(|&l| l != Lit::FALSE) else { return Ok(None) };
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
    Ok(Some(images))
}

/// Maps each strongly connected component of the implication graph to one of its literals, unless one
/// holds a literal and its negation. This is Kosaraju's algorithm, with explicit stacks; the graph is
/// its own transpose once every literal is negated.
fn equivalences(clauses: &Lists<Lit>, dependent: &[bool], control: &Control) -> Result<Option<Vec<Lit>>> {
    let binary = clauses.iter().filter(|clause| clause.len() == 2);
    let edges = binary.flat_map(|pair| [((!pair[0]).index(), pair[1]), ((!pair[1]).index(), pair[0])]);
    let implied = Lists::grouped(2 * dependent.len(), edges);

    let (mut visited, mut finished, mut path) = (vec![false; implied.len()], Vec::new(), Vec::new());
    for root in control.polled((0..implied.len()).filter(|&root| !implied[root].is_empty()), STRIDE) {
        let root = root?;
        if !std::mem::replace(&mut visited[root], true) {
            path.push((Lit::from_index(root), implied[root].iter()));
        }
        while let Some((_, successors)) = path.last_mut() {
            match successors.find(|next| !std::mem::replace(&mut visited[next.index()], true)) {
                Some(&next) => path.push((next, implied[next.index()].iter())),
                None => finished.extend(path.pop().map(|(literal, _)| literal)),
            }
        }
    }

    let mut images: Vec<Lit> = (0..dependent.len()).map(Lit::positive).collect();
    let mut component = Vec::new();
    for root in control.polled(finished.into_iter().rev(), STRIDE) {
        let root = root?;
        if !std::mem::replace(&mut visited[root.index()], false) {
            continue;
        }
        component.clear();
        component.push(root);
        let mut next = 0;
        while let Some(&literal) = component.get(next) {
            let predecessors = implied[(!literal).index()].iter().map(|&other| !other);
            component.extend(predecessors.filter(|other| std::mem::take(&mut visited[other.index()])));
            next += 1;
        }
        let kept = *component.iter().min_by_key(|l| (dependent[l.variable()], l.variable())).unwrap_or(&root);
        if component.contains(&!kept) {
            return Ok(None);
        }
        component.iter().for_each(|l| images[l.variable()] = kept.signed(l.is_positive()));
    }
    Ok(Some(images))
}

impl Instance {
    /// The same count from fewer inputs: those that are forced, or equal to others, are gone.
    /// Gates stay gates, and factors keep their numbers. It comes with what each variable has become.
    pub fn simplified(&self, control: &Control) -> Result<(Self, Vec<Lit>)> {
        let (defined, hidden) = (self.defined(), self.hidden());
        let mut simple = Self::default();
        simple.factors.clone_from(&self.factors);
        let mut images = vec![Lit::TRUE; self.variables + 1];
        match Implied::find(self.polled_cnf(control)?, &self.dependent(), control)? {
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
        for gate in control.polled(&self.gates, STRIDE) {
            let ((gate, output), image) = (gate?, |literal: &Lit| literal.under(&images));
            images[output.variable()] = match gate {
                Gate::And(inputs) => simple.and(inputs.iter().map(image)),
                Gate::Choice([a, b, c]) => simple.choice(image(a), image(b), image(c)),
            };
        }
        let clauses = distinct(&substitute(&self.clauses, &images, control)?, control)?;
        clauses.iter().for_each(|clause| simple.clauses.push(clause.iter().copied()));
        for function in control.polled(self.functions(), STRIDE) {
            function.map(|(term, factor)| simple.function(term.iter().map(|l| l.under(&images)), factor))?;
        }
        Ok((simple, images))
    }
}

fn distinct(clauses: &Lists<Lit>, control: &Control) -> Result<Lists<Lit>> {
    let mut seen = rustc_hash::FxHashSet::with_capacity_and_hasher(clauses.len(), rustc_hash::FxBuildHasher);
    let new = control.polled(clauses.iter(), STRIDE).filter_ok(|&clause| seen.insert(clause));
    new.map_ok(|clause| clause.iter().copied()).collect()
}
