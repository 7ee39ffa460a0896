//! The cases in `tests/conformance`, each followed by its right answer in a `//=` line.

use serde_json::Value;

use crate::sandbox::{Sandbox, each, files_in};
use crate::terms::{Term, Theory};

/// Runs `command` on each file of a folder, and `compare` on each case.
fn check_all(command: &[&str], key: &str, compare: impl Fn(&Value, &Value, &Theory)) {
    for path in files_in(&format!("tests/conformance/{}", command[0]), "spm") {
        let source = std::fs::read_to_string(&path).unwrap();
        let results =
            Sandbox::with(&[("cases.spm", &source)]).json(&[command, &["cases.spm"]].concat());
        let results = results[format!("{key}s")].as_array().unwrap();
        let (theory, mut count) = (Theory::of(&source), 0);
        for line in source.lines().filter_map(|line| line.strip_prefix("//= ")) {
            let wanted: Value = serde_json::from_str(line).unwrap();
            let got = results.iter().find(|result| result["name"] == wanted[key]).unwrap();
            assert_eq!(got["complete"], true, "{wanted}");
            compare(&wanted, got, &theory);
            count += 1;
        }
        assert!(count > 0, "{} has no cases", path.display());
    }
}

/// Numbers the unknowns in the order of their first use.
fn renamed(Term(name, args): Term, seen: &mut Vec<String>) -> Term {
    if name.starts_with('?') && !seen.contains(&name) {
        seen.push(name.clone());
    }
    let name = seen.iter().position(|own| *own == name).map_or(name, |number| format!("?{number}"));
    Term(name, args.into_iter().map(|arg| renamed(arg, seen)).collect())
}

fn solutions(list: &Value, wanted: &Value, theory: &Theory) -> Vec<Vec<(String, Term)>> {
    let solution = |solution: &Value| {
        let read = |text: &Value| theory.read(text.as_str().unwrap(), wanted["curried"] == true);
        let Some(unknowns) = wanted["unknowns"].as_array() else {
            let values = solution.as_object().unwrap().iter();
            let mut values: Vec<_> =
                values.map(|(name, text)| (name.clone(), read(text))).collect();
            values.sort();
            return values;
        };
        // A most general unifier is unique only up to renaming.
        let mut seen = Vec::new();
        let value = |name: &str| {
            let own = solution.get(name).map_or(Term(format!("?{name}"), Vec::new()), read);
            (name.to_string(), renamed(own, &mut seen))
        };
        unknowns.iter().map(|name| name.as_str().unwrap()).map(value).collect()
    };
    let mut all: Vec<_> = list.as_array().unwrap().iter().map(solution).collect();
    all.sort();
    all
}

#[test]
fn solve_gives_each_solution_once() {
    check_all(&["solve", "--limit", "0"], "problem", |wanted, got, theory| {
        let [got, expected] = [got, wanted].map(|it| solutions(&it["solutions"], wanted, theory));
        assert_eq!(got, expected, "{}", wanted["problem"]);
    });
}

#[test]
fn find_gives_the_right_matches() {
    check_all(&["find", "--no-builtin"], "spec", |wanted, got, theory| {
        let (names, context) = (each(&got["matches"], "component"), format!("{wanted}\n{got}"));
        for absent in wanted["absent"].as_array().into_iter().flatten() {
            assert!(!names.contains(&absent.as_str().unwrap()), "{context}");
        }
        if let Some(near) = wanted["near"].as_str() {
            assert!(each(&got["near"], "component").contains(&near), "{context}");
        }
        let Some(name) = wanted["first"].as_str().or(wanted["has"].as_str()) else { return };
        let position = names.iter().position(|own| *own == name).expect(&context);
        let within = if wanted["first"].is_string() { Some(1) } else { wanted["within"].as_u64() };
        assert!(within.is_none_or(|within| position < within as usize), "{context}");
        let found = &got["matches"][position];
        for field in ["kind", "types", "members", "open"] {
            assert!(wanted[field].is_null() || wanted[field] == found[field], "{context}");
        }
        for field in ["params", "arguments"] {
            for (name, text) in wanted[field].as_object().into_iter().flatten() {
                let read = |text: &Value| theory.read(text.as_str().expect(&context), false);
                assert_eq!(read(&found[field][name]), read(text), "{context}");
            }
        }
    });
}
