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

/// The same text in each encoding and with each line end that a write must keep.
fn saved_forms(text: &str) -> [Vec<u8>; 6] {
    let marked = format!("\u{feff}{text}");
    let windows = marked.replace('\n', "\r\n");
    [
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.chars().map(|c| c as u8).collect(),
        text.replace('\n', "\r").into(),
        windows.into(),
        marked.into(),
    ]
}

#[test]
fn a_change_keeps_the_encoding_and_the_line_ends() {
    let text = "// café\ncomponent one(out y: Int) post y = 1\nspec é(out r: Int)\n  post 1=r\n";
    let sandbox = Sandbox::with(&[]);
    for command in [&["fmt", "a.spm"][..], &["apply", "a.spm", "--write", "--no-builtin"]] {
        sandbox.write("a.spm", text);
        sandbox.run(command).ok();
        let changed = sandbox.read("a.spm");
        assert_ne!(changed, text);
        for (before, after) in saved_forms(text).iter().zip(saved_forms(&changed)) {
            sandbox.write("a.spm", before);
            sandbox.run(command).ok();
            assert_eq!(std::fs::read(sandbox.path("a.spm")).unwrap(), after, "{command:?}");
        }
    }
}

#[test]
fn a_configuration_is_read_however_it_is_saved() {
    let sandbox = Sandbox::with(&[("bibliothèque/maths/twice.spm", LIBRARY), ("p/a.spm", USER)]);
    for bytes in saved_forms("# Clé\nlibrary = ['../bibliothèque']\nbuiltin = false\n") {
        sandbox.write("p/specmatch.toml", bytes);
        let found = sandbox.json(&["find", "p/a.spm"]);
        assert_eq!(each(&found["specs"][0]["matches"], "component"), ["double"]);
    }
}

#[test]
fn an_error_in_another_code_page_names_the_cause() {
    // These are `∧` and `库` in GBK.
    let sandbox = Sandbox::with(&[]);
    sandbox.write("a.spm", b"lemma l: true \xa1\xc4 true");
    for command in ["check", "fmt"] {
        sandbox.run(&[command, "a.spm"]).fails(1, "save it as UTF-8");
    }
    sandbox.write("a.spm", "");
    sandbox.write("specmatch.toml", b"library = ['\xbf\xe2']");
    sandbox.run(&["check", "a.spm"]).fails(1, "save it as UTF-8");
}

#[test]
fn a_long_ring_of_imports_is_read_whole() {
    let sandbox = Sandbox::with(&[]);
    for (own, next) in (0..300).map(|own| (own, (own + 1) % 300)) {
        let text = format!("import m{next} import m{own} type T{own} op f{own}: T{next}");
        sandbox.write(&format!("m{own}.spm"), text);
    }
    sandbox.run(&["check", "m0.spm", "--no-builtin"]).ok();
    sandbox.write("m299.spm", "import m0 type T299 op f: Nowhere");
    sandbox.run(&["check", "m0.spm", "--no-builtin"]).fails(1, "m299.spm:1");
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
