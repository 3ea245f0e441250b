//! How the program ends when it has no answer.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

use crate::support::{PROGRAM, run, run_command};

const CUBIC: &str = "~E(x,x)\nE(x,y) -> E(y,x)\nforall x: exists=3 y: E(x,y)";

#[test]
fn a_fault_is_shown_in_place_with_its_help() {
    let refusal = run("count", "people = {alice}\nsmokes(alcie)");
    let expected = "\
error: `alcie` is neither a constant nor a variable
  ┌─ <stdin>:2:8
  │
2 │ smokes(alcie)
  │        ^^^^^
  │
  = help: did you mean `alice`?
  = fix: change `alcie` to `alice`
";
    assert_eq!((refusal.status, refusal.out.as_str(), refusal.err.trim_end()), (2, "", expected.trim_end()));
}

#[test]
fn a_missing_file_is_bad_input() {
    let refusal = run_command(Command::new(PROGRAM).args(["count", "nowhere.fol"]), b"");
    assert!(refusal.status == 2 && refusal.err.contains("nowhere.fol"));
}

#[test]
fn a_limit_is_a_short_refusal() {
    let cases = [
        ("count", "(".repeat(200_000), "nested"),
        ("count", "A -> ".repeat(200_000), "nested"),
        ("count", "P(x)\nV = 1000000000000".into(), "at most"),
        ("count", "P(x)\nweight P = 1e999999999999".into(), "exponent"),
        ("count -n 1000", "R(a,b,c,d,e,f) -> R(f,a,b,c,d,e)".into(), "grounding"),
        ("count -n 1000000", "E(x,y) -> E(y,x)".into(), "digits"),
        ("count -n 1000 --memory 1", CUBIC.into(), "memory"),
        ("count -n 1000 --timeout 0", CUBIC.into(), "timeout"),
    ];
    for (words, source, cause) in cases {
        let refusal = run(words, &source);
        assert!(
            refusal.status == 3 && refusal.err.contains(cause) && refusal.err.len() < 1000,
            "{}",
            refusal.err
        );
    }
}

/// A sequence that would go on for ever, once its first term has come.
fn endless() -> (Child, impl BufRead) {
    let mut command = Command::new(PROGRAM);
    command.args(["sequence", "-", "--to", "100000"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(CUBIC.as_bytes()).unwrap();
    let (mut output, mut line) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    output.read_line(&mut line).unwrap();
    assert_eq!(line, "0 1\n");
    (child, output)
}

#[test]
fn a_closed_pipe_ends_the_work_quietly() {
    let (child, output) = endless();
    drop(output);
    let ended = child.wait_with_output().unwrap();
    assert!(ended.status.success() && ended.stderr.is_empty());
}

#[cfg(unix)]
#[test]
fn ctrl_c_stops_the_work() {
    let (mut child, output) = endless();
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    output.lines().for_each(drop);
    assert_eq!(child.wait().unwrap().code(), Some(130));
}
