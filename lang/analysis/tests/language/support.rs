//! Fixtures. A line `//- a.b` starts the file that `import a.b` reads, and `$0` is the cursor.

use specmatch_analysis::{File, Location, Snapshot, TextEdit, Workspace};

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

/// The analysis of a fixture, and the offset of its cursor, which is in the first file.
pub(crate) fn at_cursor(fixture: &str) -> (Snapshot, usize) {
    (workspace(fixture).snapshot(), fixture.find("$0").expect("the fixture has no cursor"))
}

/// The line of a location, with its range in square brackets and the key of any other file in front.
pub(crate) fn show(snapshot: &Snapshot, Location { key, range }: &Location) -> String {
    let text = snapshot.file(key).unwrap().text();
    let before = text[..range.start].rsplit('\n').next().unwrap().trim_start();
    let after = text[range.end..].split('\n').next().unwrap();
    let file = if &**key == MAIN { String::new() } else { format!("{key}: ") };
    format!("{file}{before}[{}]{after}", &text[range.clone()])
}

pub(crate) fn edited<'a>(text: &str, edits: impl IntoIterator<Item = &'a TextEdit>) -> String {
    let mut edits: Vec<_> = edits.into_iter().collect();
    edits.sort_by_key(|edit| std::cmp::Reverse(edit.range.start));
    let mut text = text.to_string();
    edits.iter().for_each(|edit| text.replace_range(edit.range.clone(), &edit.text));
    text
}

/// Runs deep recursion as the program does: on a pool whose threads have the stack for it.
pub(crate) fn with_stack<T: Send>(run: impl FnOnce() -> T + Send) -> T {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1);
    pool.stack_size(specmatch_engine::STACK_BYTES).build().unwrap().install(run)
}
