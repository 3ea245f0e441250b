//! The flags and JSON fields that every later release must keep. Add to these lists; never take away.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::run;

#[test]
fn flags() {
    let common = "--json --format --threads --timeout --memory --evidence --given --help -h";
    let commands = [
        ("count", "-n -k --unlabelled --engine --minimum-cardinality"),
        ("sequence", "-k --from --to --unlabelled --engine"),
        ("table", "--from --to --k-from --k-to --unlabelled --engine"),
        ("query", "-n -k -q --query --unlabelled --engine"),
        ("bounds", "-n -k -q --query --tolerance --delta --seed --oracle --split"),
        ("cells", "-n -k --dot"),
        ("sample", "-n -k --seed --engine"),
        ("models", "-n -k --unlabelled --limit"),
        ("convert", "-n -k --to --encoding"),
    ];
    for (command, own) in commands {
        let help = run(&format!("{command} --help"), "").out;
        let listed = help.lines().flat_map(|line| {
            line.split([' ', ',']).filter(|word| !word.is_empty()).take_while(|word| word.starts_with('-'))
        });
        assert_eq!(
            listed.collect::<BTreeSet<_>>(),
            common.split(' ').chain(own.split(' ')).collect(),
            "{command}"
        );
    }
}

/// The path of each field. Keys with a bracket in them are the user's queries.
fn paths(value: &Value, prefix: &str, found: &mut BTreeSet<String>) {
    match value {
        Value::Array(items) => items.iter().for_each(|item| paths(item, prefix, found)),
        Value::Object(fields) => {
            for (name, field) in fields.iter().filter(|(name, _)| !name.contains('(')) {
                found.insert(format!("{prefix}{name}"));
                paths(field, &format!("{prefix}{name}."), found);
            }
        }
        _ => {}
    }
}

#[test]
fn json_fields() {
    let commands = [
        ("count", "count decimal engine reason seconds warnings"),
        ("sequence --to 3", "from terms seconds warnings"),
        ("table --to 3", "from k_from rows seconds warnings"),
        ("query -q P(V0)", "probabilities decimals engine reason seconds warnings"),
        (
            "sample",
            "elements sorts sorts.name sorts.size atoms atoms.predicate atoms.arguments engine seconds warnings",
        ),
        (
            "models --unlabelled",
            "models models.atoms models.atoms.predicate models.atoms.arguments models.weight models.size complete \
             elements sorts sorts.name sorts.size reason seconds warnings",
        ),
        (
            "bounds",
            "warnings lower upper confidence calls exact oracle seconds axes axes.name axes.size regions regions.ranges \
             regions.lower regions.upper estimate standardError sources sources.lower sources.lower.method \
             sources.lower.description sources.lower.guarantee sources.upper sources.upper.method \
             sources.upper.description sources.upper.guarantee sources.estimate sources.estimate.method \
             sources.estimate.description sources.estimate.guarantee",
        ),
        (
            "cells",
            "warnings omitted graphs graphs.title graphs.method graphs.ordered graphs.dot graphs.r graphs.r.text graphs.r.tex \
             graphs.sum graphs.sum.text graphs.sum.tex graphs.cliques graphs.cliques.cells graphs.cliques.role \
             graphs.savings graphs.savings.name graphs.savings.log10 graphs.cells graphs.cells.literals \
             graphs.cells.twins graphs.cells.class graphs.cells.counters graphs.cells.w graphs.cells.w.text \
             graphs.cells.w.tex graphs.cells.s graphs.cells.s.text graphs.cells.s.tex",
        ),
    ];
    for (command, promised) in commands {
        let mut found = BTreeSet::new();
        let source = if command.starts_with("table") {
            "P subset V\n|P| = k"
        } else {
            "exists x: P(x)\nweight P = 2\nV = 3"
        };
        paths(&run(&format!("{command} --json"), source).json(), "", &mut found);
        assert_eq!(found, promised.split_whitespace().map(String::from).collect(), "{command}");
    }
}

#[test]
fn json_fields_of_a_warning() {
    let mut found = BTreeSet::new();
    paths(&run("count --json", "p cnf 1 0\nc p weight 1 3 0").json()["warnings"], "", &mut found);
    let promised = "message help span span.start span.end span.origin \
                    fix fix.replacement fix.span fix.span.start fix.span.end fix.span.origin";
    assert_eq!(found, promised.split_whitespace().map(String::from).collect());
}
