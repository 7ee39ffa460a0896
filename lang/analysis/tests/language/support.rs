//! Fixtures. A line `//- a.b` starts the file that `import a.b` reads, and `$0` is the cursor.

use specmatch_analysis::{File, Snapshot, Workspace};

/// The key of the file that a fixture starts with.
pub(crate) const MAIN: &str = "main";

pub(crate) fn workspace(fixture: &str) -> Workspace {
    let mut workspace = Workspace::new();
    workspace.set_builtin(false);
    for part in format!("{MAIN}\n{}", fixture.replace("$0", "")).split("//- ") {
        let (key, text) = part.split_once('\n').unwrap();
        workspace.set_file(key, text);
        workspace.add_path(key, key);
    }
    workspace
}

pub(crate) fn main_file(snapshot: &Snapshot) -> &File {
    snapshot.file(MAIN).unwrap()
}

/// Each diagnostic of a file as `code [text]: message`.
pub(crate) fn diagnostics(file: &File) -> Vec<String> {
    let show = |any: specmatch_analysis::Diagnostic| {
        format!("{} [{}]: {}", any.code.as_str(), &file.text()[any.range], any.message)
    };
    file.diagnostics().map(show).collect()
}

#[track_caller]
pub(crate) fn check(fixture: &str, expected: &[&str]) {
    assert_eq!(diagnostics(main_file(&workspace(fixture).snapshot())), expected, "in:\n{fixture}");
}
