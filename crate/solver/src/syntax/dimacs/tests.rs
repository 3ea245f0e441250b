use rand::SeedableRng;
use rand_pcg::Pcg64;

use super::*;
use crate::exact::tests::{models, random_instance, weight_where};
use crate::{ErrorKind, Options};

fn count(source: &str) -> Result<String> {
    crate::count(source, &Options::default(), &()).map(|count| count.count.unwrap())
}

#[test]
fn each_dialect_has_its_own_defaults() {
    let cases = [
        ("p cnf 3 1\n1 2\n0", "6"),
        ("p cnf 2 9\r\n1 -1 0 2\t2 0\r\n%\r\n0\r\n", "2"),
        ("p cnf 1 1\n0", "0"),
        ("p cnf 0 0", "1"),
        ("p cnf 2 1\n1 0\nc p weight -1 1/3", "4/3"),
        ("c p weight 1 0\np cnf 1 0\nc p weight -1 -2.5e-1 0", "-1/4"),
        ("p wcnf 2 0\nw 1 0.5 0", "3"),
        ("p cnf 3 1\nw 1 0.2\nw 2 -1\n1 0\n3 0", "1/5"),
        ("p cnf 2 0\nc weights 1 2 \\\n3 4\\\n0.5", "21/2"),
        ("c weights are below\nc ind ependent\np cnf 1 0", "2"),
        ("p cnf 3 1\nc p show 1 0\nc ind 2\n1 2 3 0\nc p weight 3 7 0", "4"),
        ("p cnf 2 1\nc p show 0\n1 2 0", "1"),
        ("p cnf 2 0\nw 1 -2 0 3\nw 0 0.5", "9/2"),
    ];
    for (source, expected) in cases {
        assert_eq!(count(source).as_deref(), Ok(expected), "{source}");
    }
}

#[test]
fn faults_are_named_and_placed() {
    let cases = [
        ("p cnf 3 1\n1 47 0", "47"),
        ("p cnf 3 1\n1 x 0", "expected a literal"),
        ("p cnf 3 1\n1 2", "does not end"),
        ("1 0\np cnf 1 1", "header"),
        ("p cnf 1 0\np cnf 1 0", "second header"),
        ("p wcnf 1 1 10", "MaxSAT"),
        ("p cnf 2 0\nc weights 1 2 3", "3 weights"),
        ("p cnf 1 0\nc p weight 1 0.5 0.5 0", "complex"),
        ("p cnf 1 0\nc p weight 1 0.5 0\nw 1 0.5", "mixes"),
        ("p cnf 1 0\nw 1 0.5\nw 1 0.25", "two different"),
        ("p cnf 1 0\nw 1 2 3\nw 1 0.5", "Cachet"),
        ("p cnf 1 0\nc p show -1", "without a sign"),
    ];
    for (source, words) in cases {
        let error = count(source).unwrap_err();
        assert!(
            error.to_string().contains(words) && error.diagnostics[0].span.is_some(),
            "{source}: {error}"
        );
    }
    assert_eq!(count("p cnf 1000000000000 1").unwrap_err().kind, ErrorKind::Limit);
}

#[test]
fn a_written_file_has_the_same_count() {
    for seed in crate::testing::seeds(150) {
        let instance = random_instance(6, -2, &mut Pcg64::seed_from_u64(seed));
        let expected = weight_where(&models(&instance), |_| true).to_string();
        for text in
            [write_cnf(&instance, WeightStyle::Competition, &["a\n1 0".into()]), write_pbp(&instance, &[])]
        {
            assert_eq!(count(&text).as_ref(), Ok(&expected), "{text}");
        }
    }
}

/// The count, and the message of each warning.
fn warned(source: &str) -> (String, Vec<String>) {
    let found = crate::count(source, &Options::default(), &()).unwrap();
    (found.count.unwrap(), found.warnings.into_iter().map(|warning| warning.message).collect())
}

#[test]
fn the_declared_task_is_honoured() {
    let tasks = [("mc", 0, 0), ("wmc", 0, 1), ("pmc", 1, 0), ("pwmc", 1, 1), ("WPMC", 1, 1)];
    for ((task, p, w), shows, weighs) in itertools::iproduct!(tasks, 0..2, 0..2) {
        let (show, weights) =
            (["", "c p show 1 0\n"][shows], ["", "c p weight 1 5 0\nc p weight -1 2 0\n"][weighs]);
        let source = format!("c t {task}\np cnf 2 1\n{show}{weights}1 2 0");
        let (count, warnings) = warned(&source);
        assert_eq!(count, [["3", "12"], ["2", "7"]][p & shows][w & weighs], "{source}");
        assert_eq!(warnings.len(), (p ^ shows) + (w ^ weighs), "{source}");
        assert!(warnings.iter().all(|message| message.contains(task)), "{warnings:?}");
    }
}

#[test]
fn doubtful_files_are_counted_with_a_warning() {
    let cases = [
        ("c t pmc\np cnf 4 2 2\nc p show 1 2 0\n1 3 0\n-3 2 0", "3", None),
        ("c t is not a task\np cnf 1 0\nc p weight 1 0.3 0", "1", None),
        ("p cnf 2 1\nc p weight 1 3 0\n-1 2 0", "-1", Some("no weight")),
        ("p cnf 1 1\nc p weight -1 1 0\n1 0", "0", Some("no weight")),
        ("p cnf 1 1\nw 1 3\n-1 0", "-2", Some("not a probability")),
        ("p cnf 2 0\nc p show 1 0\nc p weight 2 0.5 0", "2", Some("not shown")),
        ("p cnf 2 0 1", "4", Some("shown variables")),
        ("p cnf 2 3\n1 0", "2", Some("clauses")),
        ("c t amc\np cnf 1 0", "2", Some("no task")),
    ];
    for (source, expected, words) in cases {
        let (count, warnings) = warned(source);
        assert_eq!((count.as_str(), warnings.len()), (expected, words.iter().len()), "{source}");
        assert!(words.is_none_or(|words| warnings[0].contains(words)), "{warnings:?}");
    }
    assert!(count("c t mc\nc t wmc\np cnf 1 0").unwrap_err().to_string().contains("two different tasks"));
}
