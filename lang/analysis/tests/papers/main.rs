//! Problems and rules as their users see them: texts go in, and solutions and edits come out.

mod builtin_rules;
mod problems;
mod rewriting;
mod rules;

use specmatch_analysis::{File, Snapshot, Workspace};
use specmatch_engine::Limits;

const MAIN: &str = "main";

fn snapshot(text: &str) -> Snapshot {
    let mut workspace = Workspace::new();
    workspace.set_file(MAIN, text);
    workspace.snapshot()
}

fn main_file(snapshot: &Snapshot) -> &File {
    snapshot.file(MAIN).unwrap()
}

fn limits() -> Limits {
    Limits::steps(20_000_000)
}

/// Each error as `[text]: message`.
fn errors(text: &str) -> Vec<String> {
    let snapshot = snapshot(text);
    let errors = main_file(&snapshot).diagnostics().filter(|any| any.is_error());
    errors.map(|error| format!("[{}]: {}", &text[error.range], error.message)).collect()
}

#[track_caller]
fn refuses(text: &str, start: &str) {
    let errors = errors(text);
    assert!(matches!(&errors[..], [only] if only.starts_with(start)), "{errors:#?}");
}
