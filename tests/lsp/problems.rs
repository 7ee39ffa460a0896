//! `match` and `unify` blocks, and rewrite rules.

use serde_json::{Value, json};

use crate::editor::{Editor, assert_has, capabilities, each, find};

const BLOCKS: &str = "\
type T
op a: T
op g(T): T
op p(T, T): Bool
match sum(x: Int, y: Int) { ?G(x + 1, y) against y + 1 + x }
unify both { p(a, ?x) with p(?y, g(?y)) }
unify never { g(?x) with ?x }
";

#[test]
fn blocks_show_their_solutions_in_a_hover_and_a_lens() {
    let mut editor = Editor::start(&[]);
    let uri = editor.open("main.spm", BLOCKS);
    assert_eq!(each(&editor.lenses(&uri), "title"), ["1 solution", "1 solution", "no solution"]);
    let hover = "**both**: 1 solution\n\n---\n\n```specmatch\n?x = g(a)\n?y = a\n```";
    assert_eq!(editor.hover(&uri, "both"), hover);
    assert_eq!(editor.hover(&uri, "with"), hover);
    assert_has(&editor.hover(&uri, "never"), "no solution: ");
    assert_has(&editor.hover(&uri, "?G"), "(Int, Int) -> Int");
}

#[test]
fn an_action_explains_a_block_in_a_document() {
    let mut abilities = capabilities();
    abilities["window"] = json!({"showDocument": {"support": true}});
    let mut editor = Editor::start_with(&[], json!({"capabilities": abilities}));
    let uri = editor.open("main.spm", BLOCKS);
    let report = editor.ask_with("specmatch/solve", &uri, "sum", json!({"explain": true})).unwrap();
    assert_has(report["text"].as_str().unwrap(), "Imitate");

    let action = find(&editor.actions(&uri, "sum"), "title", "Explain the solutions of sum");
    editor.answers = false;
    let id = editor.send("workspace/executeCommand", action["command"].clone());
    let request = editor.expect("window/showDocument");
    assert_eq!(crate::client::read(&request["params"]["uri"]), report["text"]);
    editor.answer(&request, json!({"success": true}));
    assert_eq!(editor.reply(&id), Ok(Value::Null));
}

const FACTOR: &str = "\
/// Takes out a common factor.
rule factor { param A: Int param B: Int param C: Int from A * B + A * C to A * (B + C) }
def f(x: Int, y: Int): Int = x * 2 + y + x * y
";

#[test]
fn a_rule_is_an_action_with_a_preview() {
    let mut editor = Editor::start(&[]);
    let uri = editor.open("main.spm", FACTOR);
    assert_has(
        &editor.hover(&uri, "def |f"),
        "Rule **factor** applies.\n\nTakes out a common factor.",
    );
    let actions = editor.actions(&uri, "x * 2");
    let (apply, preview) = (&actions[0], &actions[1]["command"]);
    assert_eq!(
        (&apply["kind"], &preview["command"]),
        (&json!("refactor.rewrite"), &json!("specmatch.showPreview"))
    );
    let previewed = &preview["arguments"][0]["action"];
    assert_eq!(previewed["edit"], apply["edit"]);
    editor.apply(&apply["edit"]);
    editor.assert_no_error(&uri);
    let result = editor.text(&uri).lines().last().unwrap();
    assert_has(result, "x * (2 + y)");
    assert_has(previewed["diff"].as_str().unwrap(), &format!("\n+{result}"));
}
