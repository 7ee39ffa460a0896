//! How often the built-in library puts the right entry first. The sets are model-labelled: each
//! query has a line `// right:` with the entries that a user would be glad of.

use crate::sandbox::{Sandbox, each, repository};

/// The queries that have no right entry in first place, and those with none in the first five.
fn misses(set: &str) -> [Vec<String>; 2] {
    let text = std::fs::read_to_string(repository().join("tests/ranking").join(set)).unwrap();
    let labels: Vec<&str> = text.lines().filter_map(|it| it.strip_prefix("// right: ")).collect();
    let output = Sandbox::with(&[(set, &text)]).json(&["find", set]);
    let specs = output["specs"].as_array().unwrap();
    assert_eq!((labels.len(), specs.len()), (40, 40));
    [1, 5].map(|places| {
        let missed = specs.iter().zip(&labels).filter(|(spec, label)| {
            let mut first = each(&spec["matches"], "component").into_iter().take(places);
            !first.any(|name| label.split(", ").any(|right| right == name))
        });
        missed.map(|(spec, _)| spec["name"].as_str().unwrap().into()).collect()
    })
}

#[test]
fn the_development_set_is_all_right() {
    assert_eq!(misses("development.spm"), [[""; 0]; 2]);
}

/// `docs/library.md` reports these.
#[test]
fn the_held_out_set_has_its_known_misses() {
    assert_eq!(misses("held_out.spm"), [["otherBalances"]; 2]);
}
