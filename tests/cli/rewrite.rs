//! `rewrite`.

use serde_json::json;

use crate::sandbox::{Sandbox, each};

const TEXT: &str = "\
rule double { param A: Int from 2 * A to A + A }
def fact(n: Int): Int = if n = 0 then 1 else n * fact(n - 1)
def both(α: Int, y: Int): Int = min(2 * α, 2 * y)
";

fn sandbox() -> Sandbox {
    Sandbox::with(&[("r.spm", TEXT)])
}

#[track_caller]
fn check(flags: &[&str], expected: &[&str]) {
    let found = sandbox().json(&[&["rewrite", "r.spm"], flags].concat());
    assert_eq!(each(&found["rewrites"], "title"), expected);
    assert_eq!(found["complete"], true);
}

#[test]
fn a_place_and_a_rule_narrow_the_list() {
    let [removal, accumulator] =
        ["Apply recursion_removal to fact", "Apply accumulator_introduction to fact"];
    let [first, second] = ["Apply double: α + α", "Apply double: y + y"];
    check(&[], &[removal, accumulator, first, second]);
    check(&["--at", "fact"], &[removal, accumulator]);
    check(&["--at", "3"], &[first, second]);
    check(&["--at", "3:44"], &[second]);
    check(&["--rule", "recursion_removal"], &[removal]);
    check(&["--no-builtin"], &[first, second]);
}

#[test]
fn the_json_says_how_each_condition_is_settled() {
    let text =
        "op join(Int, Int): Int\ndef f(n: Int): Int = if n = 0 then 1 else join(n, f(n - 1))";
    let sandbox = Sandbox::with(&[("r.spm", text)]);
    let found = sandbox.json(&["rewrite", "r.spm", "--rule", "recursion_removal"]);
    let rewrite = &found["rewrites"][0];
    assert_eq!(
        (&rewrite["line"], &rewrite["params"]["Next"]),
        (&json!(2), &json!("fun n :: n - 1"))
    );
    let text = "forall a: Int, b: Int, c: Int :: join(join(a, b), c) = join(a, join(b, c))";
    let condition = json!({"text": text, "status": "goal", "names": ["f_recursion_removal"]});
    assert_eq!(rewrite["conditions"], json!([condition]));
}

#[test]
fn only_write_changes_the_file() {
    let sandbox = sandbox();
    let diff = sandbox.run(&["rewrite", "r.spm", "--apply", "4"]).ok().out;
    assert!(diff.contains("\n+def both(α: Int, y: Int): Int = min(2 * α, y + y)\n"), "{diff}");
    assert_eq!(sandbox.read("r.spm"), TEXT);
    sandbox.run(&["rewrite", "r.spm", "--apply", "4", "--write"]).ok();
    assert_eq!(sandbox.read("r.spm"), TEXT.replace("2 * y", "y + y"));
}

#[test]
fn a_rewritten_file_checks_is_formatted_and_keeps_its_line_ends() {
    let text = "def fact(n: Int): Int = if n = 0 then 1 else n * fact(n - 1)\r\n";
    let sandbox = Sandbox::with(&[("r.spm", text)]);
    sandbox.run(&["rewrite", "r.spm", "--apply", "2", "--write"]).ok();
    let after = sandbox.read("r.spm");
    assert!(
        after.contains("fact_onto(n, 1)") && !after.replace("\r\n", "").contains('\n'),
        "{after:?}"
    );
    sandbox.run(&["check", "r.spm"]).ok();
    sandbox.run(&["fmt", "--check", "r.spm"]).ok();
    assert_eq!(sandbox.run(&["rewrite", "r.spm"]).ok().out, "No rule applies.\n");
}

#[test]
fn a_file_with_errors_is_left_as_it_is() {
    let text = format!("{TEXT}def broken: Int = true\n");
    let sandbox = Sandbox::with(&[("r.spm", &text)]);
    sandbox.run(&["rewrite", "r.spm", "--apply", "1", "--write"]).fails(1, "left as it is");
    assert_eq!(sandbox.read("r.spm"), text);
}

#[test]
fn a_wrong_call_says_what_is_wrong() {
    for (flags, words) in [
        (["--at", "nothing"], "`nothing` is no declaration"),
        (["--at", "9"], "`9` is no declaration"),
        (["--at", "2:99"], "`2:99` is no declaration"),
        (["--rule", "doubel"], "the rules in scope are: double, recursion_removal"),
        (["--apply", "5"], "the search found 4 rewrites"),
    ] {
        sandbox().run(&[&["rewrite", "r.spm"], &flags[..]].concat()).fails(2, words);
    }
    sandbox().run(&["rewrite", "."]).fails(2, "is a folder");
}

#[test]
fn a_time_out_is_reported() {
    let found = sandbox().json(&["rewrite", "r.spm", "--timeout", "0"]);
    assert_eq!(found["complete"], false);
}
