//! The public surface that every later release must keep. Add to it; never take away.
//! Field names of the results are pinned where they become JSON, in the command line's tests.

use std::sync::atomic::{AtomicUsize, Ordering};

use liftlab::report::*;
use liftlab::*;

type Command<T> = fn(&str, &Options, &dyn Host) -> Result<T, Error>;

const SOURCE: &str = "V = 2\nP(x) | Q(x)\nweight P = 2\nquery P(V0)";

fn call<T>(command: Command<T>) -> T {
    let mut options = Options::default();
    options.predicate = Some("P".into());
    command(SOURCE, &options, &()).unwrap()
}

#[test]
fn commands() {
    let Count { count, engine, .. } = call(liftlab::count);
    assert_eq!((count.as_deref(), engine), (Some("25"), Engine::Lifted));
    assert_eq!(call::<Probabilities>(query).probabilities["P(V0)"], 0.8);
    assert_eq!(call::<Sample>(sample).elements, ["V0", "V1"]);
    assert_eq!(call::<CellGraphs>(cell_graphs).graphs[0].cells[0].w.text, "5");
    assert!(call::<String>(convert).contains("p cnf"));
    let Distribution { predicate, probabilities, .. } = call(distribution);
    assert!(predicate == "P" && (probabilities[2] - 0.64).abs() < 1e-12);
    let Step { title: _, explanation: _, lines, .. } = &call::<Vec<Step>>(steps)[0];
    let Rewrite { before: _, after, .. } = &lines[0];
    assert_eq!(after[0].text, "∀x (P(x) ∨ Q(x))");
    let Inspection {
        format,
        statements: _,
        predicates,
        constants: _,
        n,
        least_n,
        queries: _,
        obstacle,
        plan,
        network,
        ..
    } = call(inspect);
    let (Signature { name: _, arity, .. }, Plan { engine, reason: _, seconds: _, .. }) =
        (&predicates[0], plan.unwrap());
    assert_eq!(
        (format, n, least_n, obstacle, *arity, engine),
        (Format::Fol, Some(2), Some(1), None, 1, Engine::Lifted)
    );
    assert!(
        network.first().map(|NetworkNode { name, states, parents, .. }| (name, states, parents)).is_none()
    );
    assert_eq!(decode(b"P\r\n").unwrap(), "P\n");
}

#[test]
fn streams() {
    let (mut options, mut terms, mut last) = (Options::default(), Vec::new(), None);
    options.to = Some(2);
    sequence(SOURCE, &options, &(), |Term { n, count, decimal: _, engine: _, .. }| {
        terms.push((n, count.unwrap()))
    })
    .unwrap();
    assert_eq!(terms, [(1, "5".into()), (2, "25".into())]);
    bounds(SOURCE, &options, &(), |bounds: Bounds| last = Some(bounds.lower.parse::<f64>().unwrap()))
        .unwrap();
    assert!(last.is_some_and(|lower| (20.0..=25.0).contains(&lower)));
}

#[test]
fn parameters_and_functions() {
    let (source, mut options) = ("A = n; B = 1; f: A -> B; P subset A; |P| = k", Options::default());
    (options.from, options.to, options.k_from, options.k_to) = (Some(4), Some(4), Some(1), Some(2));
    let mut found = Vec::new();
    table(source, &options, &(), |Row { n, entries, engine: _, .. }| {
        found.extend(entries.into_iter().map(|Entry { k, count, decimal: _, .. }| (n, k, count.unwrap())))
    })
    .unwrap();
    assert_eq!(found, [(4, 1, "4".into()), (4, 2, "6".into())]);

    (options.n, options.k) = (Some(1), Some(0));
    let Inspection { functions, sorts, uses_k, k, .. } = inspect(source, &options, &()).unwrap();
    let SortInfo { name, size, .. } = &sorts[1];
    assert_eq!((functions[0].arity, name.as_str(), *size, uses_k, k), (1, "B", Some(1), true, Some(0)));
    let Sample { atoms, sorts: drawn, .. } = sample(source, &options, &()).unwrap();
    assert_eq!(
        (atoms[0].value.as_deref(), atoms[0].to_string(), drawn),
        (Some("B0"), "f(A0) = B0".into(), sorts)
    );
}

#[test]
fn classes_and_lists_of_models() {
    let (source, mut options, mut found) =
        ("V = 3; P subset V; |P| = 1; weight P = 2", Options::default(), Vec::new());
    (options.unlabelled, options.limit) = (true, Some(1));
    let emit = |Model { atoms, weight, size, .. }| found.push((atoms.len(), weight, size));
    let Listing { complete, elements, sorts: _, reason: _, seconds: _, warnings: _, .. } =
        models(source, &options, &(), emit).unwrap();
    assert_eq!((found, complete, elements.len()), (vec![(1, "2".into(), Some("3".into()))], true, 3));
    assert!(inspect(source, &options, &()).unwrap().unlabelled);
    let sum = steps(source, &options, &()).unwrap().into_iter().find(|step| step.title == "Burnside's lemma");
    let lines =
        sum.unwrap().lines.into_iter().map(|line| format!("{}: {}", line.before[0].text, line.after[0].text));
    assert_eq!(lines.collect::<Vec<_>>(), ["1³: 1 × 6", "2 1: 3 × 2", "3: 2 × 0", "the sum / 6: 2"]);
}

#[test]
fn options() {
    let json = r#"{"n": 1, "format": "fol", "fileName": "a", "evidence": "", "given": [], "queries": [], "engine": "ground",
        "minimumCardinality": true, "from": 1, "to": 2, "tolerance": 0.1, "delta": 0.1, "oracle": "hashing", "split": "all",
        "seed": 1, "predicate": "P", "target": "pbp", "encoding": "bklm16", "timeout": 1, "memory": 1}"#;
    let mut o = Options::default();
    (o.n, o.format, o.file_name, o.evidence) =
        (Some(1), Some(Format::Fol), Some("a".into()), Some(String::new()));
    (o.given, o.queries, o.engine, o.minimum_cardinality) = (Vec::new(), Vec::new(), Engine::Ground, true);
    (o.from, o.to, o.tolerance, o.delta) = (Some(1), Some(2), Some(0.1), Some(0.1));
    (o.oracle, o.split, o.seed, o.predicate) = (Oracle::Hashing, Split::All, 1, Some("P".into()));
    (o.target, o.encoding, o.timeout, o.memory) = (Some(Format::Pbp), Encoding::Bklm16, Some(1.0), Some(1));
    assert_eq!(serde_json::from_str::<Options>(json).unwrap(), o);
}

#[test]
fn hosts_and_errors() {
    struct Impatient(AtomicUsize);
    impl Host for Impatient {
        fn now(&self) -> f64 {
            0.0
        }
        fn cancelled(&self) -> bool {
            self.0.load(Ordering::Relaxed) > 0
        }
        fn progress(&self, Progress { stage: _, fraction: _, .. }: Progress) {
            self.0.fetch_add(1, Ordering::Relaxed);
        }
    }
    assert_eq!(
        count(SOURCE, &Options::default(), &Impatient(0.into())).unwrap_err().kind,
        ErrorKind::Cancelled
    );
    let Error { kind, diagnostics, .. } = count("P(x) Q", &Options::default(), &()).unwrap_err();
    let Diagnostic { message: _, span, help: _, fix: _, .. } = &diagnostics[0];
    let Span { start, end, origin, .. } = span.unwrap();
    assert_eq!((kind, start, end, origin), (ErrorKind::Input, 5, 6, Origin::Source));
}

#[test]
fn warnings_and_fixes() {
    struct Listener(std::sync::Mutex<Vec<Diagnostic>>);
    impl Host for Listener {
        fn warning(&self, warning: &Diagnostic) {
            self.0.lock().unwrap().push(warning.clone());
        }
    }
    let (source, options) = ("c t mc\np cnf 1 0\nc p weight 1 0.3 0", &Options::default());
    let host = Listener(Default::default());
    convert(source, options, &host).unwrap();
    let heard = host.0.into_inner().unwrap();
    let Some(Fix { span, replacement, .. }) = &heard[0].fix else { panic!("{heard:?}") };
    assert_eq!((&source[span.start..span.end], replacement.as_str()), ("mc", "wmc"));

    assert_eq!(count(source, options, &()).unwrap().warnings, heard);
    assert_eq!(query(source, options, &()).unwrap().warnings, heard);
    assert_eq!(sample(source, options, &()).unwrap().warnings, heard);
    assert_eq!(inspect(source, options, &()).unwrap().warnings, heard);
    bounds(source, options, &(), |bounds| assert_eq!(bounds.warnings, heard)).unwrap();
    assert!(call::<Distribution>(distribution).warnings.is_empty());
}
