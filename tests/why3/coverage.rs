//! How many of the contracts and lemmas that Why3 itself prints are indexed.

use std::path::Path;
use std::process::Command;

use rayon::prelude::*;
use serde_json::Value;

use crate::{items, specmatch};

/// Where Debian's `why3-examples` puts them. `WHY3_EXAMPLES` names another folder.
const EXAMPLES: &str = "/usr/share/doc/why3-examples/examples";

const QUALIFIERS: [&str; 7] =
    ["rec", "ghost", "partial", "function", "predicate", "constant", "lemma"];

/// The contracts and the lemmas among the declarations that Why3 printed, clones expanded.
fn count(printed: &str) -> [u64; 2] {
    let (mut counts, mut level, mut is_in_let_rec) = ([0, 0], 2, false);
    for line in printed.lines() {
        let (indent, words) =
            (line.len() - line.trim_start().len(), line.split_whitespace().collect::<Vec<_>>());
        let Some((&keyword, rest)) = words.split_first().filter(|_| indent <= level) else {
            continue;
        };
        let (qualifiers, rest) =
            rest.split_at(rest.iter().take_while(|it| QUALIFIERS.contains(it)).count());
        let is_logic = qualifiers.iter().any(|it| QUALIFIERS[3..].contains(it));
        let is_variable = !is_logic && matches!(rest.get(1), Some(&"=" | &":"));
        match keyword {
            "scope" => level += 2,
            "end" if indent < level => level = indent.max(2),
            "axiom" | "lemma" => counts[1] += 1,
            "with" if !is_in_let_rec => {}
            "let" | "val" | "with" if !is_variable => {
                counts[usize::from(qualifiers.contains(&"lemma"))] += 1
            }
            _ => {}
        }
        is_in_let_rec = qualifiers.contains(&"rec")
            || is_in_let_rec && !matches!(keyword, "function" | "predicate" | "inductive" | "type");
    }
    counts
}

/// `None` if Why3 refuses the file.
fn counted_by_why3(file: &Path, has_neighbours: bool) -> Option<[u64; 2]> {
    let mut why3 = Command::new("why3");
    why3.args(["prove", "--type-only", "--debug=print_modules"]).arg(file);
    if has_neighbours {
        why3.arg("-L").arg(file.parent().unwrap());
    }
    let run = why3.output().unwrap();
    run.status
        .success()
        .then(|| count(&String::from_utf8_lossy(&[run.stdout, run.stderr].concat())))
}

/// Prints the figures, and gives the lower of the shares of contracts and of lemmas. A file counts
/// for no more than Why3 finds in it.
fn share(listed: &Value, has_neighbours: bool) -> f64 {
    let compare = |file: &Value| {
        let path = Path::new(file["file"].as_str().unwrap());
        let ours = ["contracts", "lemmas"].map(|kind| file[kind].as_u64().unwrap());
        // A neighbour that is named like a standard file makes Why3 refuse the folder.
        let in_folder = has_neighbours.then(|| counted_by_why3(path, true)).flatten();
        let theirs = in_folder.or_else(|| counted_by_why3(path, false));
        if theirs != Some(ours) {
            println!("{}: {ours:?} of {theirs:?}", path.display());
        }
        Some((ours, theirs?))
    };
    let all: Vec<_> = items(&listed["files"]).par_iter().filter_map(compare).collect();
    println!("Why3 accepts {} of {} files", all.len(), items(&listed["files"]).len());
    let share = |(at, kind): (usize, &str)| {
        let indexed: u64 = all.iter().map(|(ours, theirs)| ours[at].min(theirs[at])).sum();
        let total: u64 = all.iter().map(|(_, theirs)| theirs[at]).sum();
        println!("{kind}: {indexed} of {total}");
        indexed as f64 / total as f64
    };
    let [contracts, lemmas] = [(0, "contracts"), (1, "lemmas")].map(share);
    contracts.min(lemmas)
}

#[test]
fn the_standard_library_is_indexed_in_full() {
    assert_eq!(share(&specmatch(&["skipped"]), false), 1.0);
}

#[test]
fn nearly_all_of_the_examples_are_indexed() {
    let folder = std::env::var("WHY3_EXAMPLES").unwrap_or(EXAMPLES.into());
    assert!(share(&specmatch(&["skipped", &folder]), true) >= 0.98);
}
