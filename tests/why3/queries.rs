//! Queries as a user would word them. A comment after each lists the entries that it must find
//! among its first three matches, and with `not` those that it must not find at all.

use std::path::Path;
use std::process::Command;

use crate::{items, specmatch};

const QUERIES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/why3/queries.mlw");
const EXAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/buffers.mlw");

#[track_caller]
fn assert_accepted(file: &Path) {
    let run = Command::new("why3").args(["prove", "--type-only"]).arg(file).output().unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
}

#[test]
fn each_query_finds_its_entry_and_no_wrong_one() {
    assert_accepted(QUERIES.as_ref());
    let (text, found) = (std::fs::read_to_string(QUERIES).unwrap(), specmatch(&["find", QUERIES]));
    let answers: Vec<&str> =
        text.lines().filter_map(|line| line.split_once("(*= ")?.1.strip_suffix(" *)")).collect();
    assert_eq!(answers.len(), items(&found["specs"]).len());
    let mut failures = Vec::new();
    for (query, answer) in items(&found["specs"]).iter().zip(answers) {
        let names = items(&query["matches"]).iter().map(|it| it["component"].as_str().unwrap());
        let names: Vec<&str> = names.collect();
        let holds = |claim: &str| match claim.strip_prefix("not ") {
            Some(name) => !names.contains(&name),
            None => names.iter().take(3).any(|name| *name == claim),
        };
        if query["complete"] != true || !answer.split(", ").all(holds) {
            failures.push(format!("{}: expected {answer}, found {names:?}", query["name"]));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn why3_accepts_the_example_once_all_its_matches_are_applied() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("buffers.mlw");
    std::fs::copy(EXAMPLE, &file).unwrap();
    let found = specmatch(&["find", EXAMPLE]);
    for query in items(&found["specs"]).iter().filter(|it| !items(&it["matches"]).is_empty()) {
        let before = std::fs::read(&file).unwrap();
        let mut apply = Command::new(env!("CARGO_BIN_EXE_specmatch"));
        apply.args(["apply", "--write", "--spec", query["name"].as_str().unwrap()]).arg(&file);
        assert!(apply.output().unwrap().status.success());
        assert_ne!(std::fs::read(&file).unwrap(), before);
        assert_accepted(&file);
    }
}
