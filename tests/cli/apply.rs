//! `apply`.

use crate::sandbox::Sandbox;

const SPEC: &str = "type E
spec add(in e: E, in s: Set<E>, out r: Set<E>)
  post r = {e} union s
";

#[test]
fn it_prints_a_diff_unless_told_to_write() {
    let sandbox = Sandbox::with(&[("a.spm", SPEC)]);
    let diff = sandbox.run(&["apply", "a.spm"]).ok().out;
    assert!(diff.ends_with("   post r = {e} union s\n+  by insert<E>(s, e, r)\n"), "{diff}");
    assert_eq!(sandbox.read("a.spm"), SPEC);
    sandbox.run(&["apply", "a.spm", "--write"]).ok();
    assert_eq!(sandbox.read("a.spm"), format!("{SPEC}  by insert<E>(s, e, r)\n"));
    sandbox.run(&["apply", "a.spm", "--write"]).fails(0, "nothing to apply");
}

#[test]
fn an_entry_that_does_not_match_is_refused_with_the_reason() {
    let sandbox = Sandbox::with(&[("a.spm", SPEC)]);
    sandbox.run(&["apply", "a.spm", "--component", "insertNew"]).fails(2, "it requires `e !in s`");
    sandbox.run(&["apply", "a.spm", "--component", "insertNew", "--assume", "--write"]).ok();
    sandbox.run(&["apply", "a.spm", "--component", "insertNew", "--write"]).ok();
    let clauses = "  pre  e !in s\n  post r = {e} union s\n  by insertNew<E>(s, e, r)\n";
    assert!(sandbox.read("a.spm").ends_with(clauses), "{}", sandbox.read("a.spm"));
}

#[test]
fn a_file_with_errors_is_left_untouched() {
    let text = format!("{SPEC}def broken(");
    let sandbox = Sandbox::with(&[("a.spm", &text)]);
    sandbox.run(&["apply", "a.spm", "--write"]).fails(1, "left as it is");
    sandbox.run(&["fmt", "a.spm"]).fails(1, "left as it is");
    assert_eq!(sandbox.read("a.spm"), text);
}

#[test]
fn a_wrong_clause_is_mended() {
    let sandbox = Sandbox::with(&[("a.spm", &format!("{SPEC}  by discard(s, e, r)\n"))]);
    sandbox.run(&["check", "a.spm"]).fails(1, "wrong-by");
    sandbox.run(&["apply", "a.spm", "--spec", "add", "--write"]).ok();
    sandbox.run(&["check", "a.spm"]).ok();
}

#[test]
fn an_entry_of_another_file_is_imported() {
    let library = "component next(in n: Int, out r: Int) post r = n + 41\n";
    let spec = "// Mine.\n\nspec f(in a: Int, out b: Int)\n  post 41 + a = b\n";
    let sandbox = Sandbox::with(&[("lib/steps.spm", library), ("a.spm", spec)]);
    sandbox.run(&["apply", "a.spm", "--library", "lib", "--write"]).ok();
    assert!(sandbox.read("a.spm").starts_with("// Mine.\n\nimport lib.steps\n\nspec f"));
    sandbox.run(&["check", "a.spm"]).ok();
}

#[test]
fn the_encoding_and_the_line_ends_are_kept() {
    let utf16 = |text: &str| -> Vec<u8> {
        let text = format!("\u{feff}// é\n{text}").replace('\n', "\r\n");
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    let sandbox = Sandbox::with(&[]);
    sandbox.write("a.spm", utf16(&SPEC.replace("type E\n", "type   E\n\n")));
    sandbox.run(&["apply", "a.spm", "--write"]).ok();
    sandbox.run(&["fmt", "--check", "a.spm"]).fails(1, "1 file would change");
    sandbox.run(&["fmt", "a.spm"]).ok();
    let expected = format!("{}  by insert<E>(s, e, r)\n", SPEC.replace("type E\n", "type E\n\n"));
    assert_eq!(std::fs::read(sandbox.path("a.spm")).unwrap(), utf16(&expected));
}
