//! The examples in the README and the manual.

use std::path::Path;
use std::process::Command;

use crate::support::{PROGRAM, run, run_command};

/// The fenced blocks, each with its language.
fn blocks() -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let pages = root
        .join("docs")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([root.join("README.md")]);
    let mut blocks = Vec::new();
    for page in pages.filter(|page| page.extension().is_some_and(|extension| extension == "md")) {
        let text = std::fs::read_to_string(page).unwrap();
        let fenced = text.split("\n```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'));
        blocks.extend(fenced.map(|(language, body)| (language.to_owned(), body.to_owned())));
    }
    blocks
}

#[test]
fn each_stated_count_is_right() {
    let stated: Vec<_> = blocks()
        .into_iter()
        .filter_map(|(_, body)| {
            let count =
                body.lines().last()?.split_once(" count: ").filter(|(mark, _)| mark.len() <= 2)?.1.to_owned();
            Some((body, count))
        })
        .collect();
    assert!(stated.len() >= 3);
    for (source, count) in stated {
        assert_eq!(run("count", &source).out.trim(), count, "{source}");
    }
}

#[cfg(unix)]
#[test]
fn each_session_prints_what_it_shows() {
    let path =
        format!("{}:{}", Path::new(PROGRAM).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let sessions: Vec<_> = blocks().into_iter().filter(|(language, _)| language == "console").collect();
    assert!(!sessions.is_empty());
    for (_, session) in sessions {
        for (command, shown) in format!("\n{session}").split("\n$ ").filter_map(|turn| turn.split_once('\n'))
        {
            let printed = run_command(Command::new("sh").args(["-c", command]).env("PATH", &path), b"");
            assert_eq!(printed.out.trim_end(), shown, "{command}\n{}", printed.err);
        }
    }
}
