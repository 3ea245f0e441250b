use super::*;
use crate::Options;

const VARIABLES: &str = r#"network "two words" { property "a { ; }" ; }
    variable "rain" { type discrete[2] { "no" yes }; property url = http://x ; } // a comment
    /* another */ variable level { type discrete [ 3 ] { <5, >=7.5, Asy/Patch }; }
    probability (rain) { table 0.333, 0.666; }
"#;

fn probability(tables: &str, query: &str, given: &[&str]) -> Result<f64> {
    let given = given.iter().map(|&text| text.into()).collect();
    let options = Options { queries: vec![query.into()], given, ..Options::default() };
    Ok(crate::query(&format!("{VARIABLES}{tables}"), &options, &())?.probabilities[0])
}

#[test]
fn rows_defaults_and_whole_tables_agree() {
    let spellings = [
        "probability (level | rain) { (yes) 0.5, 0.5, 0; (no) 0.1, 0.2, 0.7; }",
        "probability (level | rain) { default 0.1, 0.2, 7e-1; (yes) 0.5 0.5 0; }",
        "probability (level rain) { table 0.1 0.5 0.2 0.5 0.7 0; }",
    ];
    for tables in spellings {
        assert_eq!(probability(tables, "level=>=7.5", &[]), Ok(0.4));
        assert_eq!(probability(tables, "rain = no", &["level=Asy/Patch"]), Ok(1.0));
        assert!(
            probability(tables, "rain", &["level=Asy/Patch", "rain=yes"])
                .unwrap_err()
                .to_string()
                .contains("evidence")
        );
        assert!(probability(tables, "rain=often", &[]).unwrap_err().to_string().contains("`often`"));
    }
}

#[test]
fn faults_are_named_and_placed() {
    let cases = [
        ("", "no `probability` block"),
        ("probability (level | rain) { (yes) 1 0 0; }", "`level` lacks the row `(no)`"),
        ("probability (level | rain) { default 1 0 0; default 0 1 0; }", "twice"),
        ("probability (level | rian) { }", "no variable `rian`"),
        ("probability (level | level) { }", "twice"),
        ("probability (level) { table 0.5 0.4 0; }", "sum 0.9"),
        ("probability (level) { table 1.5 -0.5 0; }", "negative"),
        ("probability (level) { table 1 0; }", "expected 3"),
        ("probability (level) { table 1 0 0", "end of the file"),
        ("variable x { type continuous; }", "`continuous`"),
        ("variable x { type discrete [3] { a b }; }", "lists 2"),
        (
            "variable x { type discrete [1] { a }; } probability (x|level) { default 1; } probability (level|x) { default 1 0 0; }",
            "cycle",
        ),
        ("/* open", "never closed"),
    ];
    for (tables, words) in cases {
        let error = probability(tables, "rain", &[]).unwrap_err();
        assert!(
            error.to_string().contains(words) && error.diagnostics[0].span.is_some(),
            "{tables}: {error}"
        );
    }
}
