//! Random programs against a sum over their worlds, by grounding and through their completions.

use std::collections::BTreeSet;

use itertools::{Itertools, iproduct};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::control::Control;
use crate::lifted::{Compilation, Lifted};
use crate::syntax::problog::read;
use crate::testing::seeds;
use crate::{Engine, Format, Options, exact, ground};

/// Each predicate may call those of its own stratum, and negate those of a lower one.
const PREDICATES: [(&str, usize); 6] = [("e", 2), ("f", 1), ("g", 1), ("r", 2), ("h", 0), ("k", 1)];
const TERMS: [&str; 7] = ["X", "X", "X", "Y", "Y", "1", "2"];

type Atom = (usize, Vec<&'static str>);

struct Rule {
    /// Each with its probability in tenths.
    heads: Vec<(Atom, u32)>,
    body: Vec<(Atom, bool)>,
    is_distinct: bool,
}

fn atom(predicate: usize, random: &mut Pcg64) -> Atom {
    (predicate, (0..PREDICATES[predicate].1).map(|_| *TERMS.choose(random).unwrap()).collect())
}

fn show((predicate, terms): &Atom) -> String {
    let name = PREDICATES[*predicate].0;
    if terms.is_empty() { name.into() } else { format!("{name}({})", terms.join(",")) }
}

impl Rule {
    fn random(predicate: usize, is_tight: bool, random: &mut Pcg64) -> Self {
        let tenths = if predicate < 2 || random.random_bool(0.25) { random.random_range(1..7) } else { 10 };
        let mut heads = vec![(atom(predicate, random), tenths)];
        heads.extend(
            (tenths < 10 && !is_tight && random.random_bool(0.3)).then(|| (atom(predicate ^ 1, random), 4)),
        );
        heads.extend(
            (tenths < 10 && is_tight && random.random_bool(0.3)).then(|| (atom(predicate, random), 4)),
        );
        let callable = if is_tight { predicate } else { (predicate | 1) + 1 };
        let literal = |_| {
            let callee = random.random_range(0..callable);
            (atom(callee, random), callee / 2 == predicate / 2 || random.random_bool(0.7))
        };
        let len = if predicate < 2 {
            0
        } else {
            1 + tenths as usize % 2 + usize::from(tenths == 10 && predicate != 4)
        };
        Self { heads, body: (0..len).map(literal).collect(), is_distinct: random.random_bool(0.1) }
    }

    fn variables(&self) -> Vec<&'static str> {
        let atoms = self.heads.iter().map(|head| &head.0).chain(self.body.iter().map(|literal| &literal.0));
        let mentions =
            |variable: &&str| self.is_distinct || atoms.clone().any(|atom| atom.1.contains(variable));
        ["X", "Y"].into_iter().filter(mentions).collect()
    }

    fn text(&self) -> String {
        let head = |(atom, tenths): &(Atom, u32)| {
            if *tenths == 10 { show(atom) } else { format!("0.{tenths}::{}", show(atom)) }
        };
        let guards = self.variables().into_iter().map(|variable| format!("d({variable})"));
        let literals = self
            .body
            .iter()
            .map(|(atom, holds)| format!("{}{}", if *holds { "" } else { "\\+" }, show(atom)));
        let mut body =
            guards.chain(self.is_distinct.then(|| "X \\= Y".into())).chain(literals).chain(["true".into()]);
        format!("{} :- {}.\n", self.heads.iter().map(head).join("; "), body.join(", "))
    }

    fn groundings(&self) -> Vec<Self> {
        let values = |variable| if self.variables().contains(&variable) { vec!["1", "2"] } else { vec!["0"] };
        let ground = |(x, y): (&'static str, &'static str)| {
            let value = |&term: &&'static str| {
                if term == "X" {
                    x
                } else if term == "Y" {
                    y
                } else {
                    term
                }
            };
            let atom = |(predicate, terms): &Atom| (*predicate, terms.iter().map(value).collect());
            let heads = self.heads.iter().map(|(head, tenths)| (atom(head), *tenths)).collect();
            Self {
                heads,
                body: self.body.iter().map(|(a, holds)| (atom(a), *holds)).collect(),
                is_distinct: false,
            }
        };
        iproduct!(values("X"), values("Y")).filter(|(x, y)| !self.is_distinct || x != y).map(ground).collect()
    }

    /// Each head, and none, with its chance.
    fn outcomes(&self) -> Vec<(Option<&Atom>, f64)> {
        let none = 10 - self.heads.iter().map(|head| head.1).sum::<u32>();
        let all = self.heads.iter().map(|(head, tenths)| (Some(head), *tenths)).chain([(None, none)]);
        all.filter(|outcome| outcome.1 > 0).map(|(head, tenths)| (head, f64::from(tenths) / 10.0)).collect()
    }
}

/// The least model of each world, with its probability.
fn worlds(rules: &[Rule]) -> Vec<(BTreeSet<&Atom>, f64)> {
    let world = |picks: Vec<(Option<&'_ Atom>, f64)>| {
        let mut model = BTreeSet::new();
        for stratum in 0..3 {
            let chosen = rules.iter().zip(&picks).filter_map(|(rule, pick)| {
                Some((rule, &rule.heads.iter().find(|h| Some(&h.0) == pick.0)?.0))
            });
            let chosen = chosen.filter(|(_, head)| head.0 / 2 == stratum).collect_vec();
            while chosen.iter().any(|(rule, head)| {
                rule.body.iter().all(|(a, holds)| model.contains(a) == *holds) && model.insert(*head)
            }) {}
        }
        (model, picks.iter().map(|pick| pick.1).product())
    };
    rules.iter().map(Rule::outcomes).multi_cartesian_product().map(world).collect()
}

#[test]
fn probabilities_agree_with_the_worlds() {
    let (control, mut completed, mut lifted) = (Control::unlimited(), 0, 0);
    for seed in seeds(400) {
        let (random, is_tight) = (&mut Pcg64::seed_from_u64(seed), seed % 2 == 0);
        let predicates = (0..6).chain((0..4).map(|_| random.random_range(2..6))).collect_vec();
        let rules =
            predicates.into_iter().map(|predicate| Rule::random(predicate, is_tight, random)).collect_vec();
        let groundings = rules.iter().flat_map(Rule::groundings).collect_vec();
        if groundings.iter().map(|rule| rule.outcomes().len() as f64).product::<f64>() > 600.0 {
            continue;
        }
        let asked = [(2, vec!["1"]), (3, vec!["1", "2"]), (3, vec!["2", "2"]), (4, vec![]), (5, vec!["2"])];
        let (seen, truth) = (&asked[seed as usize % 5], random.random_bool(0.3));
        let directives = asked.iter().map(|atom| format!("query({}).", show(atom))).join(" ");
        let text = format!(
            "d(1). d(2).\n{}{directives} evidence({}, {truth}).",
            rules.iter().map(Rule::text).join(""),
            show(seen)
        );

        let worlds = worlds(&groundings);
        let chance = |atom: Option<&Atom>| -> f64 {
            worlds
                .iter()
                .filter(|(model, _)| model.contains(seen) == truth && atom.is_none_or(|a| model.contains(a)))
                .map(|w| w.1)
                .sum()
        };
        let check = |found: Option<Vec<f64>>| {
            assert_eq!(found.is_none(), chance(None) == 0.0, "{text}");
            for (found, atom) in found.iter().flatten().zip(&asked) {
                assert!(
                    (found - chance(Some(atom)) / chance(None)).abs() < 1e-9,
                    "{}: {found}\n{text}",
                    show(atom)
                );
            }
        };
        let options = |engine| Options { engine, format: Some(Format::Problog), ..Options::default() };
        let answer = |engine| {
            crate::query(&text, &options(engine), &())
                .map(|answer| answer.probabilities.into_values().collect())
        };
        check(answer(Engine::Ground).ok());

        let program = read(&text, &Options::default()).unwrap();
        let Ok(super::Completion { problem, .. }) = super::complete(&program, &program.queries, &control)
        else {
            continue;
        };
        let queries = problem.queries.iter().map(|query| &query.formula).collect_vec();
        let grounding = ground::ground(&problem, &problem.sizes(None).unwrap(), &queries, &control).unwrap();
        let found = exact::probabilities(&grounding.instance, &grounding.queries, &control).unwrap();
        check(found.map(|balls| balls.iter().map(|ball| ball.to_f64()).collect()));
        completed += 1;
        // Finding the cells of a large completion can take seconds, so only the quick ones are lifted.
        let compile = || {
            Lifted::new(&problem, &problem.sizes(None)?, &[], true, &control)?.estimate(&control.within(0.1))
        };
        let is_quick = lifted < 8 && compile().is_ok();
        if let Some(Ok(found)) = is_quick.then(|| answer(Engine::Lifted)) {
            check(Some(found));
            lifted += 1;
        }
    }
    assert!(completed >= 30 && lifted >= 1, "{completed} completed, {lifted} lifted");
}

#[test]
fn a_large_population_is_lifted() {
    let source = "p(X) :- between(1,1000000,X). 0.000001::a(X) :- p(X). some :- a(X). query(some).";
    let answer = crate::query(source, &Options::default(), &()).unwrap();
    assert_eq!(answer.engine, Engine::Lifted);
    assert!((answer.probabilities["some"] - (1.0 - (1e6 * (-1e-6f64).ln_1p()).exp())).abs() < 1e-12);
}

#[test]
fn a_deep_recursion_needs_no_deep_stack() {
    let source = "up(0). 0.9999::up(T) :- T > 0, S is T-1, up(S). query(up(20000)).";
    let found = crate::query(source, &Options::default(), &()).unwrap().probabilities[0];
    assert!((found - 0.9999f64.powi(20000)).abs() < 1e-10);
}

#[test]
fn a_long_body_is_ordinary() {
    let source = format!("0.5::a. s :- {}. query(s).", vec!["a"; 20_000].join(", "));
    let answer = crate::query(&source, &Options { engine: Engine::Ground, ..Options::default() }, &());
    assert_eq!(answer.unwrap().probabilities["s"], 0.5);
}

#[test]
fn bounds_hold_the_probability() {
    let source =
        "n(X) :- between(1,4,X). 0.3::e(X,Y) :- n(X), n(Y). r(1). r(Y) :- r(X), e(X,Y). evidence(r(2)).";
    let options = Options {
        queries: vec!["r(4)".into()],
        oracle: crate::Oracle::Sampling,
        tolerance: Some(0.05),
        ..Options::default()
    };
    let (truth, mut last) = (crate::query(source, &options, &()).unwrap().probabilities[0], None);
    crate::bounds(source, &options, &(), |bounds| last = Some(bounds)).unwrap();
    let [lower, upper]: [f64; 2] =
        last.map(|last| [last.lower, last.upper]).unwrap().map(|end| end.parse().unwrap());
    assert!(lower <= truth && truth <= upper && upper <= 1.05 * lower, "{lower} {truth} {upper}");
}

/// An instance of a query with variables is listed if it is named outright, or if it can hold.
#[test]
fn the_instances_of_queries_do_not_depend_on_the_engine() {
    let control = Control::unlimited();
    let directives = [
        "query(k(X)).",
        "query(r(X,Y)).",
        "query(r(X,X)).",
        "query(r(1,Y)) :- d(Y).",
        "query(r(X,Y)) :- d(X).",
        "query(\\+g(X)) :- d(X).",
        "query(\\+k(1)).",
        "query(g(X)). query(g(2)).",
        "query(z(X)).",
        "query(z(1)).",
        "query(f(X)). evidence(f(1), false).",
        "query(g(X)). evidence(\\+g(X)) :- d(X).",
    ];
    let (mut compared, mut dropped, mut zeros) = (0, 0, 0);
    for seed in seeds(400) {
        let random = &mut Pcg64::seed_from_u64(seed);
        let rules = (0..6).map(|predicate| Rule::random(predicate, true, random).text()).join("");
        let text =
            format!("d(1). d(2). 0.0::z(X) :- d(X).\n{rules}{}", directives.sample(random, 3).join(" "));
        let program = read(&text, &Options::default()).unwrap();
        let Ok(super::Completion { problem, named }) = super::complete(&program, &program.queries, &control)
        else {
            continue;
        };
        let mut listed = |instance, queries: Vec<(&String, bool, ground::Lit)>| {
            let literals = queries.iter().map(|query| query.2).collect_vec();
            let found = queries.iter().zip(exact::probabilities(instance, &literals, &control).unwrap()?);
            let (kept, rest): (Vec<_>, Vec<_>) = found.partition(|(query, ball)| query.1 || !ball.is_zero());
            dropped += rest.len();
            zeros += kept.iter().filter(|(_, ball)| ball.is_zero()).count();
            let entries = kept
                .iter()
                .map(|(query, ball)| (query.0.clone(), format!("{:.9}", ball.to_f64() + 1e-13 / 3.0)));
            Some(entries.collect::<BTreeSet<_>>())
        };
        let formulas = problem.queries.iter().map(|query| &query.formula).collect_vec();
        let sentence = ground::ground(&problem, &problem.sizes(None).unwrap(), &formulas, &control).unwrap();
        let queries = problem.queries.iter().zip(&sentence.queries);
        let completed =
            listed(&sentence.instance, queries.map(|(q, &l)| (&q.key, named.contains(&q.key), l)).collect());
        let goals = super::ground(&program, &program.queries, None, &control).unwrap();
        let grounded =
            listed(&goals.instance, goals.queries.iter().map(|q| (&q.key, q.is_named, q.literal)).collect());
        assert_eq!(completed, grounded, "{text}");
        compared += usize::from(grounded.is_some());
    }
    assert!(compared >= 100 && dropped >= 50 && zeros >= 50, "{compared} {dropped} {zeros}");
}
