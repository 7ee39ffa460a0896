//! Projects, libraries, imports, and files as people save them.

use serde_json::Value;

use crate::sandbox::{Sandbox, each};

const LIBRARY: &str =
    "op twice(Int): Int\ncomponent double(in n: Int, out r: Int) post r = twice(n)\n";
const USER: &str = "import maths.twice\nspec f(in a: Int, out b: Int) post twice(a) = b\n";

fn best(found: &Value) -> &str {
    each(&found["specs"][0]["matches"], "component")[0]
}

#[test]
fn imports_are_read_from_beside_the_file_and_from_library_paths() {
    let sandbox = Sandbox::with(&[
        ("my lib/maths/twice.spm", LIBRARY),
        ("my lib/a.spm", USER),
        ("b.spm", USER),
    ]);
    assert_eq!(best(&sandbox.json(&["find", "my lib/a.spm"])), "double");
    assert_eq!(best(&sandbox.json(&["find", "b.spm", "--library", "my lib"])), "double");
    sandbox.run(&["find", "b.spm"]).fails(1, "unknown-import");
}

#[test]
fn a_configuration_names_the_library_wherever_the_command_runs() {
    let config = "library = ['../far']\nbuiltin = false";
    let files =
        [("far/maths/twice.spm", LIBRARY), ("p/specmatch.toml", config), ("p/deep/a.spm", USER)];
    let found = Sandbox::with(&files).json(&["find", "p/deep/a.spm"]);
    assert_eq!(each(&found["specs"][0]["matches"], "component"), ["double"]);
}

#[test]
fn an_error_in_a_library_is_an_error_but_one_next_door_is_a_warning() {
    let files = [("specmatch.toml", ""), ("a.spm", "type T"), ("draft.spm", "op")];
    let sandbox = Sandbox::with(&files);
    sandbox.run(&["check", "a.spm"]).fails(0, "draft.spm: it has 1 error");
    sandbox.run(&["check", "a.spm", "--library", "draft.spm"]).fails(1, "draft.spm:1");
}

#[test]
fn files_may_import_each_other() {
    let files =
        [("a.spm", "import b\ntype A\nop f(B): A"), ("b.spm", "import a\ntype B\nop g(A): B")];
    Sandbox::with(&files).run(&["check", "a.spm"]).ok();
}

#[cfg(unix)]
#[test]
fn one_unreadable_file_does_not_stop_the_rest() {
    let sandbox = Sandbox::with(&[("maths/twice.spm", LIBRARY), ("a.spm", USER)]);
    std::os::unix::fs::symlink("nowhere", sandbox.path("gone.spm")).unwrap();
    std::os::unix::fs::symlink(".", sandbox.path("loop")).unwrap();
    let run = sandbox.run(&["find", ".", "--json"]).fails(2, "gone.spm: cannot read it");
    assert_eq!(best(&run.json()), "double");
}

#[test]
fn every_way_to_save_a_file_gives_the_same_answer() {
    let clean = "// café\ntype Clé\nspec f(in clés: Set<Clé>, out n: Int)\n  post n = card(clés)\n";
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{clean}").encode_utf16().flat_map(order).collect()
    };
    let variants: [Vec<u8>; 9] = [
        format!("\u{feff}{clean}").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        clean.chars().map(|c| c as u8).collect(),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        clean.replace("  ", "\t").replace(" = ", "\u{a0}=\u{200b} ").into(),
        clean.replacen('é', "e\u{301}", 3).into(),
        clean.trim_end().into(),
    ];
    let sandbox = Sandbox::with(&[("a.spm", clean)]);
    let expected = sandbox.json(&["find", "a.spm"]);
    assert_eq!(best(&expected), "size");
    for (number, bytes) in variants.iter().enumerate() {
        sandbox.write("a.spm", bytes);
        assert_eq!(sandbox.json(&["find", "a.spm"]), expected, "variant {number}");
    }
}

#[test]
fn an_empty_file_is_fine() {
    let sandbox = Sandbox::with(&[("a.spm", "")]);
    for command in ["find", "solve", "check", "fmt", "apply"] {
        sandbox.run(&[command, "a.spm"]).ok();
    }
}

#[test]
fn diagnostics_have_their_place_as_json() {
    let run = Sandbox::with(&[("a.spm", "def é: Int = _\nop f(𝔸): Int")])
        .run(&["check", "a.spm", "--json"]);
    let found = run.fails(1, "").json();
    assert_eq!(each(&found["diagnostics"], "severity"), ["warning", "error"]);
    let place =
        ["line", "column", "endColumn"].map(|field| found["diagnostics"][1][field].as_u64());
    assert_eq!(place, [2, 6, 7].map(Some));
}

#[test]
fn a_starter_project_has_matches_and_overwrites_nothing() {
    let sandbox = Sandbox::with(&[]);
    sandbox.run(&["init", "new"]).ok();
    assert_eq!(best(&sandbox.json(&["find", "new/main.spm"])), "cheapest");
    sandbox.write("new/main.spm", "// mine");
    sandbox.run(&["init", "new"]).fails(2, "exists already");
    assert_eq!(sandbox.read("new/main.spm"), "// mine");
}

#[test]
fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(Sandbox::with(&[]).run(&["completions", shell]).ok().out.contains("no-builtin"));
    }
}
