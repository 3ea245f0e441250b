//! What each command answers.

use std::process::Command;

use serde_json::json;

use crate::support::{PROGRAM, run, run_command};

const GRAPH: &str = "~E(x,x)\nE(x,y) -> E(y,x)\n";

#[test]
fn a_count_is_in_lowest_terms_or_has_sure_digits() {
    let exact = run("count --json -n 2", "P(x) | Q(x)\nweight P = 1/2, 0.5").json();
    assert_eq!([&exact["count"], &exact["decimal"]], [&json!("9/4"), &json!("2.25000000000000e0")]);
    let real = run("count --json -n 1", "1 P(x)").json();
    assert!(real["count"].is_null() && real["decimal"].as_str().unwrap().starts_with("3.7182818284"));
}

#[test]
fn the_planner_grounds_what_does_not_lift_and_says_why() {
    let transitive = "V = 3\nR(x,y) & R(y,z) -> R(x,z)";
    let count = run("count --json", transitive).json();
    assert_eq!([&count["count"], &count["engine"]], ["171", "ground"]);
    assert!(count["reason"].as_str().unwrap().contains("three elements"));
    let refusal = run("count --engine lifted", transitive);
    assert!(refusal.status == 2 && refusal.err.contains("<stdin>:2:1"), "{}", refusal.err);
}

#[test]
fn a_sequence_starts_where_its_constants_fit() {
    let sequence = run("sequence --json --to 4", "V = 9\nP(V1)").json();
    assert_eq!([&sequence["from"], &sequence["terms"]], [&json!(2), &json!(["2", "4", "8"])]);
}

#[test]
fn a_predicate_name_asks_for_all_its_atoms() {
    let source = "people = {ann, bob, cy}\nP(x) -> Q(x)\nP(ann)";
    for engine in ["lifted", "ground"] {
        let found = &run(&format!("query --json -q Q --engine {engine}"), source).json()["decimals"];
        assert!(found["Q(ann)"].as_str().unwrap().starts_with("1.0000000000"));
        assert!(
            ["Q(bob)", "Q(cy)"].iter().all(|atom| found[atom].as_str().unwrap().starts_with("6.666666666"))
        );
    }
}

#[test]
fn a_tiny_probability_keeps_its_digits() {
    let found = run("query --json -n 2000", "P(x) | ~P(x)\nquery forall x: P(x)").json();
    assert!(found["decimals"]["forallx:P(x)"].as_str().unwrap().starts_with("8.7098098162"));
}

#[test]
fn four_colours_collapse_into_one_clique() {
    let clashes: String =
        "ABCD".chars().map(|colour| format!("E(x,y) -> ~({colour}(x) & {colour}(y))\n")).collect();
    let source = format!("{GRAPH}ExactlyOne[A, B, C, D]\n{clashes}");
    let graph = &run("cells --json -n 500", &source).json()["graphs"][0];
    assert_eq!(graph["cliques"].as_array().unwrap().len(), 1);
    assert_eq!(graph["cliques"][0]["cells"], json!([0, 1, 2, 3]));
    assert!(run("cells --dot", &source).out.contains("clique of 4"));
}

#[test]
fn a_sample_gives_the_values_of_functions() {
    let source = "Balls = 2\nBoxes = 3\nf: Balls -> Boxes\ne: Boxes\ne = Boxes2\nf(x) = e";
    let printed = run("sample", source).out;
    let mut lines: Vec<_> = printed.lines().collect();
    lines.sort();
    assert_eq!(lines, ["e = Boxes2", "f(Balls0) = Boxes2", "f(Balls1) = Boxes2"]);

    let sample = run("sample --json", source).json();
    assert_eq!(sample["sorts"], json!([{ "name": "Balls", "size": 2 }, { "name": "Boxes", "size": 3 }]));
    let value = json!({ "predicate": "f", "arguments": ["Balls1"], "value": "Boxes2" });
    assert!(sample["atoms"].as_array().unwrap().contains(&value), "{sample}");
}

#[test]
fn results_do_not_depend_on_the_threads() {
    let source = format!("{GRAPH}0.1 E(x,y) & P(x) -> P(y)\n0.2 E(x,y) & Q(x) -> Q(y)\nP(x) | Q(x)");
    for command in ["count -n 150", "sample -n 20 --seed 7"] {
        let [one, many] = [1, 5].map(|threads| run(&format!("{command} --threads {threads}"), &source).out);
        assert!(one == many && !one.is_empty());
    }
}

#[test]
fn large_ordinary_input_is_counted() {
    let lines = |line: fn(usize) -> String| (0..20_000).map(line).collect::<Vec<_>>();
    let chain = (0..=40).map(|i| format!("A{i}(x)")).collect::<Vec<_>>().join(" <-> ");
    let cases = [
        (lines(|i| format!("P{i}(x)")).join(" & ") + "\nV = 5", "1"),
        (lines(|i| format!("(P{i}(x) -> P{}(x))", i + 1)).join(" & ") + "\nV = 1", "20002"),
        (lines(|i| format!("P(V{i})")).join(", ") + "\nP(x) -> Q(x)\nV = 20002", "9"),
        (lines(|i| format!("P{i}(x)")).join(" | ") + "\n~P0(x)\nweight P1 = -1\nV = 1", "-1"),
        (chain + "\nV = 1", "1099511627776"),
    ];
    for (source, count) in cases {
        assert_eq!(run("count", &source).out.trim(), count);
    }
}

#[test]
fn a_file_may_have_any_name_and_encoding() {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("my files");
    std::fs::create_dir_all(&folder).unwrap();
    let text = "\u{feff}élève = {Zoé, Léa}\r\nRit(élève)\r\n\r\n\tRit(Zoé) v Rit(Léa).";
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (name, bytes) in [("CLASS.MLN", text.as_bytes()), ("no extension", &utf16)] {
        std::fs::write(folder.join(name), bytes).unwrap();
        assert_eq!(run_command(Command::new(PROGRAM).arg("count").arg(folder.join(name)), b"").out, "3\n");
    }
}

#[test]
fn every_command_shows_a_warning_once_and_lists_it() {
    let doubtful = "P(V0) | Q(x)\n|Q| >= k\nk = 0";
    for command in ["count", "query -q P", "bounds", "cells", "sample"]
        .map(|c| format!("{c} -n 2"))
        .into_iter()
        .chain(["sequence --to 2".into(), "table --to 2".into()])
    {
        let done = run(&format!("{command} --json"), doubtful);
        assert_eq!((done.status, done.err.matches("warning: `V0`").count()), (0, 1), "{command}");
        assert_eq!(done.json()["warnings"][0]["span"]["start"], 2, "{command}");
    }
    let converted = run("convert --to cnf", "c t mc\np cnf 1 0\nc p weight 1 0.3 0");
    assert!(converted.err.contains("= fix: change `mc` to `wmc`") && !converted.out.contains("weight"));
}

#[test]
fn a_count_that_is_too_large_names_bounds_whose_lines_name_their_methods() {
    let posets = "axiom partial_order(R)";
    let refused = run("count -n 1000", posets);
    assert!(refused.status == 3 && refused.err.contains("`bounds` gives bounds instead"), "{}", refused.err);
    let lines = run("bounds -n 12 --tolerance 9", posets).out;
    assert!(
        lines
            .lines()
            .next()
            .unwrap()
            .ends_with("lower: mean field (certain); upper: every assignment (certain)")
    );
    let last = lines.lines().last().unwrap();
    assert!(last.contains("; lower: particles; upper: ") && last.ends_with(" (no guarantee)"), "{last}");
    // OEIS A001035 has 4.1e17.
    assert!(last.split("; estimate ").nth(1).unwrap().split(' ').next().unwrap().ends_with("e17"), "{last}");
}
