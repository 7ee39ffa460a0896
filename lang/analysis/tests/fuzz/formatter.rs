//! Formatting keeps the tokens, the comments and the analysis, and a second run changes nothing.

use fastrand::Rng;
use specmatch_analysis::Code;
use specmatch_syntax::{Kind, comments, format, tokens};

use crate::generator::{damage, pick, program};
use crate::{empty_workspace, fuzz};

const GAPS: &[&str] = &[
    "\n",
    "\n\n\n",
    "\t",
    "\u{a0}",
    " // a \n",
    "\n// b\n",
    "\n\n/// c\n\n",
    "/* d */",
    " /* e\n f */ ",
    "\n/* g */",
    " /**/\n",
    " /// h\n/* i */ // j\n",
];

/// The same tokens with other gaps, and with some names made long enough to fill lines.
fn scatter(rng: &mut Rng, text: &str) -> String {
    let (rarity, long) = (rng.u32(2..60), "x".repeat(rng.usize(1..50)));
    let mut scattered = String::new();
    for token in tokens(text) {
        scattered += if rng.u32(..rarity) == 0 { pick(rng, GAPS) } else { " " };
        scattered += Some(token.span.text(text)).filter(|word| *word != "x").unwrap_or(&long);
    }
    (scattered + pick(rng, GAPS))
        .replace("//*", "/ /*")
        .replace('\n', pick(rng, &["\n", "\n", "\r\n", "\r"]))
}

/// The tokens and the comments in their order, and the codes and the docs that analysis gives.
fn meaning(text: &str) -> (Vec<(Kind, String)>, Vec<Code>, Vec<String>) {
    let words = tokens(text).into_iter().map(|token| (token.span, token.kind));
    let mut all: Vec<_> =
        words.chain(comments(text).map(|span| (span, Kind::LineComment))).collect();
    all.sort();
    let mut workspace = empty_workspace();
    workspace.set_file("main", text);
    let snapshot = workspace.snapshot();
    let file = snapshot.file("main").unwrap();
    (
        all.iter()
            .map(|(span, kind)| (*kind, span.text(text).split_whitespace().collect()))
            .collect(),
        file.diagnostics().map(|any| any.code).collect(),
        file.entries().iter().map(|entry| entry.doc.clone()).collect(),
    )
}

#[test]
fn formatting_is_idempotent_and_keeps_the_meaning() {
    fuzz(300, |rng, text| {
        let plain = program(rng);
        *text = scatter(rng, &plain);
        let is_damaged = rng.u8(..3) == 0;
        if is_damaged {
            damage(rng, text);
        }
        let before = meaning(text);
        let Ok(formatted) = format(text) else {
            return assert!(is_damaged && before.1.contains(&Code::Syntax));
        };
        assert_eq!(meaning(&formatted), before);
        assert_eq!(format(&formatted), Ok(formatted));
    });
}
