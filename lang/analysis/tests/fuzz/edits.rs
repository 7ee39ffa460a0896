//! After any sequence of edits, the analysis is that of a fresh start.

use std::collections::BTreeMap;

use fastrand::Rng;
use specmatch_analysis::Snapshot;
use specmatch_engine::Limits;
use specmatch_retrieval::Options;
use specmatch_syntax::split;

use crate::generator::{damage, expand, pick, program};
use crate::{empty_workspace, fuzz};

const KEYS: &[&str] = &["x/a", "x/b", "y/a", "z"];
const PATHS: &[&str] = &["a", "b", "c.d"];

/// Replaces, adds or removes a whole declaration, which keeps more of a file right than damage does.
fn rewrite(rng: &mut Rng, text: &mut String) {
    let piece =
        rng.choice(split(text, 0).collect::<Vec<_>>()).map_or(0..0, |piece| piece.span.range());
    let depth = rng.u32(1..4);
    let new = format!("{}\n", expand(rng, "declaration", depth));
    match rng.u8(..4) {
        0 => text.replace_range(piece, ""),
        1 => text.replace_range(piece, &new),
        _ => text.insert_str(piece.start, &new),
    }
}

fn assert_same(edited: &Snapshot, fresh: &Snapshot) {
    assert!(
        edited.files().iter().map(|any| any.key()).eq(fresh.files().iter().map(|any| any.key()))
    );
    assert!(edited.library().entries().eq(fresh.library().entries()));
    let options = Options { near: 0, ..Options::new(Limits::steps(20_000)) };
    for (ours, theirs) in edited.files().iter().zip(fresh.files()) {
        let key = ours.key();
        assert_eq!(
            ours.diagnostics().collect::<Vec<_>>(),
            theirs.diagnostics().collect::<Vec<_>>(),
            "{key}"
        );
        assert_eq!(ours.declarations().len(), theirs.declarations().len(), "{key}");
        for (a, b) in ours.declarations().iter().zip(theirs.declarations()) {
            assert_eq!(
                (a.range(), a.name_range(), a.lowered()),
                (b.range(), b.name_range(), b.lowered()),
                "{key}"
            );
        }
        let mut specs = ours.declarations().iter().flat_map(|any| any.lowered().specs());
        if let Some(query) = specs.find_map(|spec| spec.query.as_ref()) {
            let [a, b] = [edited, fresh].map(|any| any.library().find(query, &options));
            assert!(a.stop.or(b.stop).is_some() || a.matches == b.matches, "{key}");
        }
    }
}

#[test]
fn any_edits_give_what_a_fresh_analysis_gives() {
    fuzz(60, |rng, log| {
        let mut workspace = empty_workspace();
        let mut files = BTreeMap::<&str, (String, &str)>::new();
        for _ in 0..25 {
            let key = pick(rng, KEYS);
            let (text, path) = files.entry(key).or_insert_with(|| (program(rng), pick(rng, PATHS)));
            let action = rng.u8(..20);
            match action {
                0 | 1 => *path = pick(rng, PATHS),
                2..8 => damage(rng, text),
                _ => rewrite(rng, text),
            }
            *log += &format!("--- {key} as {path}\n{text}\n");
            workspace.set_file(key, &**text);
            workspace.set_paths(key, [*path]);
            if action == 0 {
                *log += "--- removed\n";
                files.remove(key);
                workspace.remove_file(key);
            }
            if rng.bool() {
                workspace.imports(key);
            }
            if rng.u8(..3) > 0 {
                *log += "--- compared\n";
                let mut fresh = empty_workspace();
                for (key, (text, path)) in &files {
                    fresh.set_file(key, &**text);
                    fresh.add_path(key, path);
                }
                assert_same(&workspace.snapshot(), &fresh.snapshot());
            }
        }
    });
}
