//! Fixtures for rules. `$0` is the cursor, or with `$1` a selection; with neither, all is selected.

use specmatch_analysis::rules::{self, Rewrite};

use crate::{errors, limits, main_file, snapshot};

fn unmarked(fixture: &str) -> String {
    fixture.replace("$0", "").replace("$1", "")
}

/// Also checks that the search was complete, and that no rewrite leaves an error.
#[track_caller]
pub(crate) fn rewrites(fixture: &str) -> Vec<Rewrite> {
    let text = unmarked(fixture);
    assert_eq!(errors(&text), [""; 0]);
    let range = match fixture.find("$0") {
        Some(start) => start..fixture.find("$1").map_or(start, |end| end - 2),
        None => 0..text.len(),
    };
    let snapshot = snapshot(&text);
    let found = rules::at(&snapshot, main_file(&snapshot), range, &limits());
    assert_eq!(found.stop, None);
    for rewrite in &found.list {
        assert_eq!(errors(&rewrite.action.applied_to(&text)), [""; 0]);
    }
    found.list
}

#[track_caller]
pub(crate) fn offers(rules: &str, fixture: &str, expected: &[&str]) {
    let found = rewrites(&format!("{rules}\n{fixture}"));
    assert_eq!(found.iter().map(|own| &own.action.title).collect::<Vec<_>>(), expected);
}

/// Applies the first rewrite. `expected` is what follows `rules` afterwards.
#[track_caller]
pub(crate) fn gives(rules: &str, fixture: &str, expected: &str) {
    let whole = format!("{rules}\n{fixture}");
    let found = rewrites(&whole);
    let after = found.first().expect("no rule applies").action.applied_to(&unmarked(&whole));
    let after = &after[rules.len() + 1..];
    assert!(after == expected, "expected:\n{expected}\nfound:\n{after}");
}

/// How each condition of the first rewrite is settled.
#[track_caller]
pub(crate) fn settles(rules: &str, fixture: &str, expected: &[&str]) {
    let found = rewrites(&format!("{rules}\n{fixture}"));
    let conditions = &found.first().expect("no rule applies").conditions;
    assert_eq!(conditions.iter().map(|own| own.status.to_string()).collect::<Vec<_>>(), expected);
}
