//! The parameter k, and tables over n and k.

use serde_json::json;

use crate::support::run;

const PASCAL: &str = "P subset V\n|P| = k";

#[test]
fn every_command_of_one_problem_takes_k() {
    let source = format!("{PASCAL}\nk = 1");
    let printed = |words| run(words, &source).out;
    assert_eq!([printed("count -n 5"), printed("count -n 5 -k 2")], ["5\n", "10\n"]);
    assert_eq!(printed("sequence --from 1 --to 4 -k 2"), "1 0\n2 1\n3 3\n4 6\n");
    assert_eq!(printed("query -n 4 -k 3 -q P").matches("0.75").count(), 4);
    assert_eq!(printed("sample -n 5 -k 3").lines().count(), 3);
    assert_eq!(run("count", &printed("convert --to cnf -n 5 -k 2")).out, "10\n");
    assert_eq!(run("cells -n 5 -k 2", PASCAL).status, 0);

    let bounds = run("bounds --json -n 5 -k 2", &source).json();
    let [lower, upper] = ["lower", "upper"].map(|end| bounds[end].as_str().unwrap().parse::<f64>().unwrap());
    assert!(5.0 < lower && lower <= 10.0 && 10.0 <= upper, "{bounds}");
}

#[test]
fn a_table_has_a_row_for_each_n() {
    assert_eq!(run("table --to 3", PASCAL).out, "0: 1\n1: 1 1\n2: 1 2 1\n3: 1 3 3 1\n");
    assert_eq!(run("table --from 1 --to 3 --k-from 2", PASCAL).out, "1:\n2: 1\n3: 3 1\n");

    let table = run("table --json --from 2 --to 3 --k-from 1 --k-to 3", PASCAL).json();
    let rows = json!([["2", "1", "0"], ["3", "3", "1"]]);
    assert_eq!([&table["from"], &table["k_from"], &table["rows"]], [&json!(2), &json!(1), &rows]);
}

#[test]
fn a_table_with_real_weights_has_decimals() {
    let table = run("table --json --to 1", &format!("{PASCAL}\n1 P(x)")).json();
    assert!(table["rows"][1][1].as_str().unwrap().starts_with("2.7182818284"), "{table}");
}

#[test]
fn the_rows_before_a_refusal_are_printed() {
    let cut = run("table --json --to 3", "A = n\nB = 2 - n\nP subset A\n|P| = k");
    assert_eq!((cut.status, &cut.json()["rows"]), (2, &json!([["1"], ["1", "1"], ["1", "2", "1"]])));
}

#[test]
fn what_cannot_be_honoured_is_refused_by_name() {
    let cases = [
        ("table --to 3 -k 2", PASCAL, "'-k'"),
        ("table --to 3", "P(x) | Q(x)", "parameter k"),
        ("count -n 3", PASCAL, "<stdin>:2:"),
        ("count -k 2", "p cnf 1 0", "parameter k"),
        ("count -n 2 -k 3", "Women = k\nMen = n - k\nf: Women -> Men", "<stdin>:2:"),
    ];
    for (words, source, cause) in cases {
        let refusal = run(words, source);
        assert!(refusal.status == 2 && refusal.err.contains(cause), "{words}: {}", refusal.err);
    }
}
