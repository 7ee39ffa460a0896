//! How much an edit checks again. The fuzz tests compare the results with a fresh analysis.

use std::sync::Arc;

use crate::support::{MAIN, diagnostics, main_file, workspace};

const TEXT: &str = "type E
op p(E): Bool
op q(Int): Bool
def one: Int = 1
def two: Int = one + 1
component c(out y: Int) post y = two
lemma l: forall e: E :: p(e)
spec cites(out y: Int) post y = 1 + 1 by c(y)
spec uses(in e: E) pre p(e)
spec alone(in x: Int) pre q(x)
";

/// Replaces a part of [`TEXT`], which another file imports.
#[track_caller]
fn check(old: &str, new: &str, checks: usize, errors: usize) {
    let mut workspace =
        workspace(&format!("{TEXT}//- user\nimport main def d: Bool = q(1) op other: Int"));
    workspace.snapshot();
    let before = workspace.checks();
    workspace.set_file(MAIN, TEXT.replacen(old, new, 1));
    let snapshot = workspace.snapshot();
    let found: Vec<_> = snapshot.files().iter().flat_map(|file| diagnostics(file)).collect();
    assert_eq!((workspace.checks() - before, found.len()), (checks, errors), "{found:?}");
}

#[test]
fn an_edit_checks_only_what_it_touches_and_what_depends_on_that() {
    check("type E", "type E", 0, 0);
    check("pre q(x)", "pre q(x + 1)", 1, 0);
    check("op p(E): Bool", "op p(E): Bool // note", 1, 0);
    check(":: p(e)", ":: !p(e)", 1, 0);
    check("spec uses", "op new: Int\nspec uses", 1, 0);
    check("op p(E)", "op p(Int)", 3, 2);
    check("op q(Int)", "op q(Bool)", 3, 2);
    check("y = two", "y = one", 2, 1);
    check("one: Int = 1", "one: Int = 2", 2, 1);
}

#[test]
fn editing_one_entry_keeps_the_segments_of_the_others() {
    let text = |value: usize| -> String {
        (0..100).map(|n| format!("lemma l{n}: {} > 0\n", if n == 50 { value } else { n })).collect()
    };
    let mut workspace = workspace(&text(0));
    let mut segments = |value| {
        workspace.set_file(MAIN, text(value));
        workspace.snapshot().library().segments.clone()
    };
    segments(0);
    let (before, after) = (segments(1), segments(2));
    let new = after.iter().filter(|any| !before.iter().any(|old| Arc::ptr_eq(old, any)));
    assert_eq!(new.map(|segment| segment.entries().len()).collect::<Vec<_>>(), [1]);
}

#[test]
fn a_snapshot_does_not_change_with_later_edits() {
    let mut workspace = workspace("def f: Int = 1");
    let old = workspace.snapshot();
    workspace.set_file(MAIN, "def f: Int = true");
    assert_eq!(diagnostics(main_file(&workspace.snapshot())).len(), 1);
    assert_eq!(diagnostics(main_file(&old)).len(), 0);
}

#[test]
fn an_unknown_name_learns_of_a_file_that_comes_to_declare_it() {
    let mut workspace = workspace("lemma l: far > 0\n//- a\nop other: Int");
    workspace.snapshot();
    // Checking the lemma again must not leave it waiting for the turn of the specs.
    workspace.set_file("a", "op other: Int op more: Int");
    workspace.snapshot();
    workspace.set_file("a", "op far: Int\nop other: Int");
    let expected = ["unknown-name [far]: unknown name `far`; add `import a`"];
    assert_eq!(diagnostics(main_file(&workspace.snapshot())), expected);
}

#[test]
fn a_guess_at_a_component_follows_the_template_that_has_it() {
    let mut workspace = workspace("template T { component c() } spec s() by c");
    workspace.snapshot();
    workspace.set_file(MAIN, "template T { component other() } spec s() by c");
    let expected = ["unknown-name [c]: unknown component or lemma `c`"];
    assert_eq!(diagnostics(main_file(&workspace.snapshot())), expected);
}

#[test]
fn a_file_that_imports_itself_learns_that_it_has_moved() {
    let mut workspace = workspace("import main");
    workspace.snapshot();
    workspace.set_paths(MAIN, ["elsewhere"]);
    let expected = ["unknown-import [main]: cannot find `main.spm` in the library paths"];
    assert_eq!(diagnostics(main_file(&workspace.snapshot())), expected);
}
