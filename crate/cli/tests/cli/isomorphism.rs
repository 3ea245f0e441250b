//! Counting up to isomorphism, and lists of models.

use serde_json::json;

use crate::support::run;

const GRAPHS: &str = "axiom graph(E)";

#[test]
fn the_flag_and_the_line_count_classes() {
    assert_eq!(run("count -n 5 --unlabelled", GRAPHS).out, "34\n");
    assert_eq!(run("sequence --from 3 --to 4", &format!("{GRAPHS}\nup to isomorphism")).out, "3 4\n4 11\n");
    let by_edges = format!("{GRAPHS}; |E| = 2k");
    assert_eq!(run("table --from 4 --to 4 --k-to 6 --unlabelled", &by_edges).out, "4: 1 1 2 3 2 1 1\n");
    let balls = "Balls = 4; Boxes = 2; f: Balls -> Boxes";
    assert_eq!(run("count --unlabelled", balls).out, "3\n");
    assert_eq!(run("count --unlabelled", &format!("{balls}; up to isomorphism of Boxes")).out, "8\n");
}

#[test]
fn an_element_of_a_query_is_fixed_for_the_query_alone() {
    let source = "V = 3; P subset V; weight P = 2; query P(V0); up to isomorphism";
    assert_eq!(run("count", source).out, "15\n");
    let share = run("query --json", source).json()["probabilities"]["P(V0)"].as_f64().unwrap();
    assert!((share - 2.0 / 3.0).abs() < 1e-12, "{share}");
}

#[test]
fn markov_logic_keeps_its_constants_fixed() {
    assert_eq!(run("count --unlabelled --format alchemy", "person = 4 {Ann}\nSmokes(person)").out, "8\n");
}

#[test]
fn terms_of_the_sum_may_cancel_exactly() {
    // The classes have 0, 1, 2, … elements in P, and their weights alternate in sign.
    let source = "V = 1; W = 2; P subset W; weight P = exp(1), -exp(1); R subset V; up to isomorphism";
    let count = |source: &str| run("count --engine ground", source).out.trim().parse::<f64>().unwrap();
    assert!((count(source) - 2.0 * 2f64.exp()).abs() < 1e-10);
    assert_eq!(count(&source.replace("W = 2", "W = 3")), 0.0);
}

#[test]
fn what_is_for_labelled_models_is_refused_by_name() {
    for command in ["cells", "sample", "bounds", "convert --to cnf"] {
        let by_flag = run(&format!("{command} -n 3 --unlabelled"), GRAPHS);
        assert!(by_flag.status == 2 && by_flag.err.contains("--unlabelled"), "{}", by_flag.err);
        let by_line = run(&format!("{command} -n 3"), &format!("{GRAPHS}\nup to isomorphism"));
        assert!(by_line.status == 2 && by_line.err.contains("<stdin>:2:1"), "{}", by_line.err);
    }
    let cases = [
        ("count --unlabelled", "p cnf 1 0", "--unlabelled"),
        ("query --unlabelled", "0.5::a. query(a).", "--unlabelled"),
        ("query -n 3 -q E --unlabelled", GRAPHS, "no names"),
        ("models", "p cnf 1 0", "liftlab language"),
    ];
    for (words, source, cause) in cases {
        let refusal = run(words, source);
        assert!(refusal.status == 2 && refusal.err.contains(cause), "{words}: {}", refusal.err);
    }
}

#[test]
fn a_list_says_whether_it_is_complete() {
    for (limit, listed, complete) in [(0, 0, false), (7, 7, false), (8, 8, true), (9, 8, true)] {
        let list = run(&format!("models --json -n 3 --limit {limit}"), GRAPHS).json();
        assert_eq!((list["models"].as_array().unwrap().len(), &list["complete"]), (listed, &json!(complete)));
    }
    let cut = run("models -n 3 --limit 2", GRAPHS);
    assert!(cut.status == 0 && cut.out.lines().count() == 2 && cut.err.contains("--limit"), "{}", cut.err);
}

#[test]
fn a_model_has_its_weight_and_a_class_its_size() {
    assert_eq!(run("models -n 2", "P(x); weight P = 0").out, "{P(V0), P(V1)}  weight 0\n");
    assert_eq!(run("models -n 1", "P(x); 1 P(x)").out, "{P(V0)}  weight 2.71828182845905e0\n");
    let list = run("models --json -n 3 --unlabelled", "e: V").json();
    assert_eq!([&list["models"][0]["weight"], &list["models"][0]["size"]], ["1", "3"]);
    assert_eq!(list["models"][0]["atoms"][0]["predicate"], "e");
}

#[test]
fn orders_that_go_round_alike_are_told_apart() {
    let lines = run("models -n 3", "CIRCULAR_PRED(x,y) -> x != y").out;
    assert_eq!(lines.lines().collect::<std::collections::BTreeSet<_>>().len(), 6, "{lines}");
}
