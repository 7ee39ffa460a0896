//! Problems and rules as their users see them: texts go in, and solutions and edits come out.

mod builtin_rules;
mod problems;
mod rewriting;
mod rules;

use specmatch_analysis::{File, Snapshot, Workspace};
use specmatch_engine::Limits;

const MAIN: &str = "main";

fn snapshot(text: &str) -> Snapshot {
    snapshot_with(text, true)
}

/// Most of a test's time goes into checking the built-in library, which only rules need.
fn snapshot_with(text: &str, has_library: bool) -> Snapshot {
    let mut workspace = Workspace::new();
    workspace.set_builtin(has_library);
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
    let snapshot = snapshot_with(text, false);
    let errors = main_file(&snapshot).diagnostics().filter(|any| any.is_error());
    errors.map(|error| format!("[{}]: {}", &text[error.range], error.message)).collect()
}

#[track_caller]
fn refuses(text: &str, start: &str) {
    let errors = errors(text);
    assert!(matches!(&errors[..], [only] if only.starts_with(start)), "{errors:#?}");
}
