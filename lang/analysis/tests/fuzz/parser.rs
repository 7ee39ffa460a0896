//! Any text is read without a panic, and what is printed reads back as itself.

use std::ops::Range;

use fastrand::Rng;
use specmatch_analysis::{File, Notation, Snapshot};
use specmatch_engine::{Scope, Store, Type};
use specmatch_syntax::{parse_expression, parse_type};

use crate::generator::{BASE, damage, expand, offset, pick, program};
use crate::{empty_workspace, fuzz};

fn analyse(text: &str) -> Snapshot {
    let mut workspace = empty_workspace();
    workspace.set_file("main", text);
    workspace.snapshot()
}

/// The ranges of every editor feature at one place.
fn ranges(snapshot: &Snapshot, file: &File, at: usize, rng: &mut Rng) -> Vec<Range<usize>> {
    let mut ranges: Vec<_> =
        snapshot.hover(file, at).map(|hover| hover.range).into_iter().collect();
    ranges.extend(snapshot.definition(file, at).map(|(range, _)| range));
    ranges.extend(snapshot.highlights(file, at).into_iter().map(|any| any.range));
    ranges.extend(snapshot.quick_fixes(file, 0..at).into_iter().map(|any| any.edit.range));
    for item in snapshot.completions(file, at).items {
        assert!(item.edit.range.start <= at && at <= item.edit.range.end);
        ranges.push(item.edit.range);
    }
    if let Some(help) = snapshot.signature_help(file, at) {
        assert!(help.parameters.into_iter().all(|range| help.label.get(range).is_some()));
    }
    let renamed = snapshot.rename(file, at, pick(rng, &["x", "k", "post", "fresh", "Int", "out"]));
    ranges.extend(renamed.into_iter().flatten().flat_map(|own| own.edits).map(|edit| edit.range));
    ranges
}

#[test]
fn any_text_gives_places_inside_it() {
    fuzz(300, |rng, text| {
        *text = program(rng);
        (0..rng.u8(..8)).for_each(|_| damage(rng, text));
        let snapshot = analyse(text);
        let file = snapshot.file("main").unwrap();
        assert_eq!(
            file.declarations().iter().map(|any| file.source(any)).collect::<String>(),
            *text
        );
        let mut all: Vec<_> = file.diagnostics().map(|any| any.range).collect();
        all.extend(snapshot.folding_ranges(file).into_iter().map(|any| any.range));
        all.extend(snapshot.document_symbols(file).into_iter().map(|any| any.range));
        let words = snapshot.semantic_tokens(file, 0..text.len());
        assert!(words.windows(2).all(|two| two[0].range.end <= two[1].range.start));
        all.extend(words.into_iter().map(|any| any.range));
        for at in [offset(rng, text), offset(rng, text), rng.usize(..text.len() + 3)] {
            all.extend(ranges(&snapshot, file, at, rng));
        }
        assert!(all.into_iter().all(|range| text.get(range).is_some()));

        let fragment = &text[offset(rng, text)..];
        assert!(
            snapshot.pattern(fragment, file).is_err()
                || parse_expression(fragment).errors.is_empty()
        );
        assert!(
            snapshot.type_pattern(fragment, file).is_err()
                || parse_type(fragment).errors.is_empty()
        );

        *text = expand(rng, "bool", 5);
        check_printing(
            text,
            [Notation::Ascii, Notation::AsSpelt, Notation::Unicode][rng.usize(..3)],
        );
    });
}

fn check_printing(formula: &str, notation: Notation) {
    let mut store = Store::default();
    let int = store.import_type(&Type::int(), &[]);
    let locals = [store.local(0, true, int)];
    let mut read = |formula: &str| {
        let snapshot = analyse(&format!("{BASE} component c(in x: Int) post {formula}"));
        let file = snapshot.file("main").unwrap();
        let entry = file.entries().first()?;
        let post = &entry.contract.post[0];
        let printed = snapshot.printer(file).entry(entry).notation(notation).text(post);
        Some((store.import(post, Scope { locals: &locals, ..Scope::default() }), printed))
    };
    let (term, printed) = read(formula).expect("a generated formula is well typed");
    assert_eq!(read(&printed), Some((term, printed)));
}
