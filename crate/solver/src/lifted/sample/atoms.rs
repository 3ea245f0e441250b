//! The last stage of a draw: the cardinalities are shared out, and each cell and pair draws its atoms.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::choice::{Chooser, Drawn, Floating, Interruption};
use super::walk::{Models, Pieces};
use crate::candidate::TrueAtom;
use crate::lifted::cells::{Assignment, Atom, Atoms, Boolean, Case, Meaning, Scoped, View};
use crate::lifted::methods::recursion::kinds::unmarked;
use crate::lifted::weight::{Powers, Side, Valuation, Variable, Weight};
use crate::number::{Arithmetic, BigBall, Meter, Polynomial, Polynomials};

/// Some atoms of one or two elements, of which those outside `scope` are `fixed`.
struct Piece {
    fixed: Assignment,
    rest: Scoped,
}

pub fn draw<A: Floating>(
    a: &A,
    atoms: &mut Atoms,
    models: &Models,
    pieces: &Pieces,
    chooser: &mut Chooser,
    meter: &Meter,
) -> Drawn<Vec<TrueAtom>> {
    let (cells, part) = (&models.graph.cells, atoms.part.clone());
    // The nullary atoms, then each cell, then each weight of a pair.
    let of_cells = cells.iter().map(|cell| &cell.w);
    let weights = [&models.case.weight].into_iter().chain(of_cells).chain(&pieces.weights).collect_vec();
    let elements = pieces.elements.iter().enumerate().map(|(id, placed)| (1 + placed.cell, [id; 2]));
    let pair = |[first, second, weight]: [usize; 3]| (1 + cells.len() + weight, [first, second]);
    let pairs = pieces.pairs.iter().map(|indices| pair(indices.map(|index| index as usize)));
    let all = [(0, [0; 2])].into_iter().chain(elements).chain(pairs).collect_vec();

    let ring = Polynomials::new(a, &models.ring, meter);
    let (polynomial, plain) = (Valuation::new(&ring, &models.kept, []), Valuation::new(a, &[], []));
    let polynomials = weights.iter().map(|weight| polynomial.of(&unmarked(weight))).collect_vec();
    let mut shares = vec![0; all.len()];
    if !models.ring.is_empty() {
        let tree = Tree::new(&ring, &all.iter().map(|&(weight, _)| &polynomials[weight]).collect_vec());
        let total = |index| {
            let accepted = tree.product.coefficient(index).filter(|_| models.accepts(&ring, index));
            accepted.map_or(BigBall::ZERO, |c| c.clone().into())
        };
        let chosen = chooser.choose(&(0..ring.len()).map(total).collect_vec())?;
        tree.share(a, &ring, chosen, &mut shares, chooser)?;
    }

    // For each weight, the products of variables in it: which coefficient each is, and its value.
    let terms = |weight: &&Weight| {
        let term = |(powers, coefficient): (Powers, Weight)| {
            let power = |&(index, _): &(usize, u64)| {
                powers.iter().find(|(v, _)| *v == Variable::Cardinality(index)).map_or(0, |&(_, power)| power)
            };
            (ring.index(models.kept.iter().map(power)), plain.of(&coefficient).into(), powers)
        };
        weight.split(|_| true).into_iter().map(term).collect::<Vec<(_, BigBall, _)>>()
    };
    let terms = weights.iter().map(terms).collect_vec();
    let (mut model, mut known, mut decisions) = (Vec::new(), FxHashMap::default(), FxHashMap::default());
    for (&(weight, ends), share) in all.iter().zip(shares) {
        let options = terms[weight].iter().map(|(index, value, _)| (*index == Some(share)).then_some(value));
        let options = options.map(|value| value.cloned().unwrap_or(BigBall::ZERO));
        let wanted = &terms[weight][chooser.choose(&options.collect_vec())?].2;
        let placed = (weight > 0).then(|| ends.map(|end| pieces.elements[end]));
        let key = placed.map(|placed| (placed.map(|end| end.cell), ends[0] == ends[1]));
        let piece = known.entry(key).or_insert_with(|| piece(atoms, models, key));

        let mut formula = piece.rest.formula;
        let mut values = piece.fixed.iter().map(|(&atom, &value)| (atom, value)).collect_vec();
        for (decided, &atom) in piece.rest.scope.iter().enumerate() {
            let situation = (key, wanted, values[piece.fixed.len()..].to_vec());
            if !decisions.contains_key(&situation) {
                let decision = decide(atoms, &plain, formula, &values, &piece.rest.scope[decided..], wanted)?;
                decisions.insert(situation.clone(), decision);
            }
            let (weights, rests) = &decisions[&situation];
            let value = chooser.choose(weights)?;
            formula = rests[value];
            values.push((atom, value == 1));
        }
        model.extend(values.into_iter().filter(|&(_, value)| value).filter_map(|(atom, _)| {
            let Meaning::Ground { predicate, pattern } = atoms.meanings[atom as usize] else { return None };
            let argument = |place| Some(placed?[(pattern >> place & 1) as usize].index);
            let arguments = (0..part.predicate(predicate).arity()).map(argument).collect::<Option<_>>()?;
            (!part.markers.contains(&predicate)).then_some((predicate, arguments))
        }));
    }
    Ok(model)
}

/// The piece for the nullary atoms; or for an element or a pair with these cells.
fn piece(atoms: &mut Atoms, models: &Models, cells: Option<([usize; 2], bool)>) -> Piece {
    let left_by = |case: &Case, whole: Scoped| {
        let scope = whole.scope.into_iter().filter(|atom| !case.assignment.contains_key(atom)).collect();
        Piece { fixed: case.assignment.clone(), rest: Scoped { formula: case.rest, scope } }
    };
    let Some((cells, is_single)) = cells else { return left_by(&models.case, atoms.nullary()) };
    let [first, second] = cells.map(|cell| &models.graph.cells[cell]);
    let profiles = [first, second].map(|cell| &models.cells.profiles[cell.profile]);
    if is_single {
        return left_by(&models.cells.cases[first.origins[0].0], atoms.cell(profiles[0].sort, false));
    }
    let Scoped { formula, scope } = atoms.pair(profiles.map(|profile| profile.sort), View::Whole(None));
    let mut given = models.cells.given.clone();
    Side::BOTH.into_iter().for_each(|side| given.extend(atoms.assignment(profiles[side as usize], side)));
    let conditioned = atoms.counter.booleans.condition(formula, &given);
    let links = atoms.links([first.class, second.class], &scope);
    let formula = atoms.counter.booleans.and(&[conditioned, links]);
    Piece { fixed: Assignment::default(), rest: Scoped { formula, scope } }
}

/// For each value of the first atom of `scope`: the weight of the completions of `values` that have
/// exactly the `wanted` variables, and what is left of `formula`.
fn decide<A: Floating>(
    atoms: &mut Atoms,
    valuation: &Valuation<A>,
    formula: Boolean,
    values: &[(Atom, bool)],
    scope: &[Atom],
    wanted: &Powers,
) -> Drawn<([BigBall; 2], [Boolean; 2])> {
    let counter = &mut atoms.counter;
    let rests = [false, true]
        .map(|value| counter.booleans.condition(formula, &Assignment::from_iter([(scope[0], value)])));
    let mut weigh = |value: bool| {
        let rest = counter.count(rests[usize::from(value)], scope[1..].iter().copied())?;
        let decided = values.iter().copied().chain([(scope[0], value)]);
        let decided = decided.map(|(atom, value)| counter.weight(atom, value).clone());
        let weight: Weight = decided.chain([rest]).product();
        Ok::<_, Interruption>(valuation.of(&weight.split(|_| true).remove(wanted).unwrap_or_default()).into())
    };
    Ok(([weigh(false)?, weigh(true)?], rests))
}

/// The products of ever smaller halves of a list of polynomials.
struct Tree<N> {
    product: Polynomial<N>,
    halves: Option<Box<[Tree<N>; 2]>>,
}

impl<N: Clone + Send + Sync + Into<BigBall>> Tree<N> {
    fn new<A: Arithmetic<Number = N>>(ring: &Polynomials<A>, factors: &[&Polynomial<N>]) -> Self {
        if let [only] = factors {
            return Self { product: (*only).clone(), halves: None };
        }
        let halves = <[_; 2]>::from(factors.split_at(factors.len() / 2)).map(|half| Self::new(ring, half));
        Self { product: ring.mul(&halves[0].product, &halves[1].product), halves: Some(halves.into()) }
    }

    /// Draws a coefficient of each factor, so that together they give the one at `total`.
    fn share<A: Arithmetic<Number = N>>(
        &self,
        a: &A,
        ring: &Polynomials<A>,
        total: usize,
        shares: &mut [usize],
        chooser: &mut Chooser,
    ) -> Drawn<()> {
        let Some([left, right]) = self.halves.as_deref() else {
            shares[0] = total;
            return Ok(());
        };
        let option = |index: usize| {
            let coefficient = left.product.coefficient(index)?;
            let rest = ring.index_of_quotient(total, index)?;
            Some(([index, rest], a.mul(coefficient, right.product.coefficient(rest)?).into()))
        };
        let (splits, weights): (Vec<_>, Vec<BigBall>) = left.product.indices().filter_map(option).unzip();
        let [to_left, to_right] = splits[chooser.choose(&weights)?];
        let (low, high) = shares.split_at_mut(shares.len() / 2);
        left.share(a, ring, to_left, low, chooser)?;
        right.share(a, ring, to_right, high, chooser)
    }
}
