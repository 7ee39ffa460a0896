use specmatch_analysis::Location;

use crate::support::{MAIN, at_cursor, main_file, show};

#[track_caller]
fn check_definition(fixture: &str, expected: &str) {
    let (snapshot, offset) = at_cursor(fixture);
    let (_, target) = snapshot.definition(main_file(&snapshot), offset).expect("no definition");
    assert_eq!(show(&snapshot, &target), expected);
}

/// Highlights are the references in the first file.
#[track_caller]
fn check_references(fixture: &str, expected: &[&str]) {
    let (snapshot, offset) = at_cursor(fixture);
    let file = main_file(&snapshot);
    let mut found = snapshot.references(file, offset, true);
    assert_eq!(found.iter().map(|any| show(&snapshot, any)).collect::<Vec<_>>(), expected);
    assert_eq!(snapshot.references(file, offset, false).len(), expected.len() - 1);
    found.retain(|any| &*any.key == MAIN);
    let highlights = snapshot.highlights(file, offset).into_iter();
    assert!(highlights.map(|any| Location { key: MAIN.into(), range: any.range }).eq(found));
}

#[test]
fn the_nearest_declaration_wins() {
    check_definition("op x: Int\ndef f(x: Int): Int = $0x", "def f([x]: Int): Int = x");
    check_definition("def f(x: Int): Bool =\nforall x: Int :: x$0 > 0", "forall [x]: Int :: x > 0");
    check_definition("op x: Int\ndef f(x: Int): Int = self.$0x", "op [x]: Int");
    check_definition("import a.b def f: Int = $0g\n//- a.b\nop g: Int", "a.b: op [g]: Int");
    check_definition("def f: Int = a$0.b.g\n//- a.b\nop g: Int", "a.b: []op g: Int");
}

#[test]
fn leads_into_the_prelude() {
    let (snapshot, offset) = at_cursor("def f: Int = $0len([1])");
    let (_, target) = snapshot.definition(main_file(&snapshot), offset).unwrap();
    assert!(show(&snapshot, &target).starts_with("prelude: op [len]"));
}

#[test]
fn finds_uses_in_all_files_and_no_namesakes() {
    check_references(
        "op $0f: Int\ndef g(f: Int): Int = f\ndef h: Int = f\n//- one\nimport main\ndef k: Int = f\n//- two\nop f: Int\ndef k: Int = f + main.f",
        &[
            "op [f]: Int",
            "def h: Int = [f]",
            "one: def k: Int = [f]",
            "two: def k: Int = f + main.[f]",
        ],
    );
}

#[test]
fn a_parameter_is_used_by_the_clauses_that_cite_its_template() {
    check_references(
        "spec s(out y: Int) post y = 1\nby T.c { $0K = 1 }\n//- lib\ntemplate T {\nparam K: Int\ncomponent c(out y: Int) post y = K }\ntemplate U { param K: Int component c() }",
        &[
            "lib: param [K]: Int",
            "lib: component c(out y: Int) post y = [K] }",
            "by T.c { [K] = 1 }",
        ],
    );
}

#[test]
fn a_goal_shares_its_variables_with_its_by_clause() {
    check_references(
        "lemma l: forall n: Int :: n = n\ngoal g: forall a: Int ::\na = a\nby l($0a)",
        &["goal g: forall [a]: Int ::", "[a] = a", "a = [a]", "by l([a])"],
    );
}

#[test]
fn the_unknowns_of_an_untyped_problem_are_found() {
    check_references(
        "match m modulo superdevelopments {\n?X(a) against a,\n$0?X(b) against b }",
        &["[?X](a) against a,", "[?X](b) against b }"],
    );
}
