//! Hovers, hints, lenses, actions and completions for specs, goals and groups.

use serde_json::{Value, json};

use crate::client::Client;
use crate::editor::{Editor, assert_has, capabilities, each, find};
use crate::samples::{ADDELEM, CASES, LAST, NEWEST};

fn addelem() -> (Editor, String) {
    let mut editor = Editor::start(&[("cases.spm", CASES)]);
    let uri = editor.open("main.spm", ADDELEM);
    (editor, uri)
}

fn with_last(text: &str) -> (Editor, String) {
    let mut editor = Editor::start(&[("sequences.spm", LAST)]);
    let uri = editor.open("main.spm", text);
    (editor, uri)
}

#[test]
fn the_hover_shows_the_instantiation_and_the_body() {
    let (mut editor, uri) = addelem();
    let expected = "\
spec **addelem**: 1 match

---

**Cases.cases** · exact · cases

Splits a task in two on a test.

```specmatch
by Cases.cases<E, List>(e, s, r) {
  P = λs • isNonRep(s) ∧ len(s) ≤ 50,
  Q = λe, s, r • ran(r) = ran(s) ∪ {e},
  Test = _,
}
body if Test(e, s) then whenTrue(e, s) else whenFalse(e, s)
```

Left to you: `Test`";
    for place in ["addelem", "spec add", "post"] {
        assert_eq!(editor.hover(&uri, place), expected);
    }
}

#[test]
fn the_built_in_library_needs_no_set_up() {
    let mut editor = Editor::new(Client::spawn(&[]), json!({"rootUri": null}));
    let uri = editor.open_uri("untitled:Untitled-1", ADDELEM);
    assert_has(&editor.hover(&uri, "addelem"), "Cases.cases");
}

#[test]
fn an_action_refines_the_spec_and_leaves_no_error() {
    let (mut editor, uri) = addelem();
    let action = find(&editor.actions(&uri, "addelem"), "title", "Instantiate Cases.cases");
    assert_eq!((&action["kind"], &action["isPreferred"]), (&json!("quickfix"), &json!(true)));
    editor.apply(&action["edit"]);
    editor.assert_no_error(&uri);
    assert_eq!(each(&editor.diagnostics(&uri), "code"), ["hole"]);
    assert_eq!(editor.text(&uri).matches("\nspec ").count(), 3);
    assert_eq!(editor.actions(&uri, "spec addelem("), json!([]));
}

#[test]
fn an_open_spec_has_a_hint_that_can_be_applied() {
    let (mut editor, uri) = with_last(NEWEST);
    let hints = editor.about("textDocument/inlayHint", &uri);
    assert_eq!(each(&hints, "label"), ["by last(log, r)"]);
    assert_eq!(hints[0]["position"], editor.at(&uri, "out r: Int)|")["position"]);
    let resolved = editor.request("inlayHint/resolve", hints[0].clone());
    editor.edit(&uri, &resolved["textEdits"]);
    editor.assert_no_error(&uri);
    assert_eq!(editor.about("textDocument/inlayHint", &uri), json!([]));
    let stale = editor.try_request("inlayHint/resolve", hints[0].clone());
    assert_eq!(stale.unwrap_err()["code"], -32801);
}

#[test]
fn what_fits_everything_is_never_the_hint() {
    let anything =
        "template Any<X, Y> { param Q(X, Y): Bool component any(in x: X, out y: Y) post Q(x, y) }";
    let mut editor = Editor::start(&[("any.spm", anything)]);
    let uri = editor.open("main.spm", NEWEST);
    assert_has(&editor.hover(&uri, "newest"), "fits nearly any spec");
    assert_eq!(editor.about("textDocument/inlayHint", &uri), json!([]));
    assert_eq!(each(&editor.lenses(&uri), "title"), ["1 catch-all match"]);

    editor.open("sequences.spm", LAST);
    assert_eq!(each(&editor.lenses(&uri), "title"), ["2 matches (1 catch-all)"]);
    editor.replace(&uri, "len(log) > 0", "true");
    let titles = [
        "Assume len(log) > 0 to use last",
        "Try to prove the near misses with an SMT solver",
        "Instantiate Any.any",
    ];
    assert_eq!(each(&editor.actions(&uri, "newest"), "title"), titles);
}

#[test]
fn lenses_count_matches_and_near_misses() {
    let near = NEWEST.replace("newest", "near").replace("  pre  len(log) > 0\n", "");
    let (mut editor, uri) = with_last(&format!("{NEWEST}{near}spec broken(out r: Nothing)"));
    let titles = ["1 match", "no match, 1 near miss", "not searched"];
    assert_eq!(each(&editor.lenses(&uri), "title"), titles);
    assert_has(&editor.hover(&uri, "broken"), "has errors");
}

#[test]
fn settings_turn_hints_and_lenses_off() {
    let (mut editor, uri) = with_last(NEWEST);
    editor.configure(json!({"inlayHints": false, "codeLens": false}));
    assert_eq!(editor.about("textDocument/inlayHint", &uri), json!([]));
    assert_eq!(editor.lenses(&uri), json!([]));
}

#[test]
fn a_broken_declaration_does_not_silence_its_neighbours() {
    let (mut editor, uri) = with_last(&format!("spec a(in x: Int\n  post ((\n{NEWEST}def ("));
    assert_eq!(editor.matches(&uri, "newest"), ["last"]);
}

#[test]
fn a_near_miss_offers_its_missing_precondition() {
    let (mut editor, uri) = with_last(&NEWEST.replace("  pre  len(log) > 0\n", ""));
    assert_has(&editor.hover(&uri, "newest"), "Near miss: **last** also needs `len(log) > 0`");
    let actions = editor.actions(&uri, "newest");
    assert_has(each(&actions, "title")[0], "len(log) > 0");
    assert_eq!(actions[1]["command"]["command"], "specmatch.showProvedMatches");
    editor.apply(&actions[0]["edit"]);
    assert_eq!(editor.matches(&uri, "newest"), ["last"]);
}

#[test]
fn every_kind_of_match_is_named_and_can_be_applied() {
    let text = "\
op ok(Seq<Int>): Bool
spec wider(in log: Seq<Int>, out r: Int)
  pre  len(log) > 0 && ok(log)
  post r = log[len(log) - 1]
spec keeps(in log: Seq<Int>, out r: Int)
  pre  len(log) > 0 && ok(log)
  post r = log[len(log) - 1] && ok(log)
lemma twice: forall n: Int :: n + n = 2 * n
goal mine: forall k: Int :: k * 2 = k + k
";
    let (mut editor, uri) = with_last(text);
    for (subject, entry, kind) in
        [("wider", "last", "plug-in"), ("keeps", "last", "guarded"), ("mine", "twice", "exact")]
    {
        assert_has(&editor.hover(&uri, subject), &format!("**{entry}** · {kind}"));
        editor.act(&uri, subject, &format!("Instantiate {entry}"));
        assert_eq!(editor.diagnostics(&uri), json!([]));
    }
}

#[test]
fn a_group_is_matched_as_a_whole() {
    let text = "\
template Store<S> {
  param Inv(S): Bool
  component make(out s: S) post Inv(s)
  component keep(in s: S, out t: S) pre Inv(s) post Inv(t)
}
group Counter {
  spec zero(out n: Int) post n >= 0
  spec step(in n: Int, out m: Int) pre n >= 0 post m >= 0
}
";
    let (mut editor, uri) = with_last(text);
    let found = editor.ask("specmatch/findMatches", &uri, "Counter");
    assert_eq!(found["matches"][0]["members"], json!({"zero": "make", "step": "keep"}));
    assert_eq!(editor.ask("specmatch/findMatches", &uri, "  spec step")["name"], "step");
    editor.act(&uri, "Counter", "Instantiate Store");
    editor.assert_no_error(&uri);
    assert_eq!(editor.text(&uri).matches("by Store.").count(), 2);
}

#[test]
fn a_clause_that_an_edit_made_wrong_is_solved_again() {
    let (mut editor, uri) = addelem();
    editor.act(&uri, "addelem", "Instantiate Cases.cases");
    editor.replace(&uri, "post ran(r) = ran(s) ∪ {e}", "post ran(r) = ran(s) ∩ {e}");
    let error = find(&editor.diagnostics(&uri), "code", "wrong-by");
    assert_eq!(editor.under(&uri, &error["range"]), "ran(r) = ran(s) ∩ {e}");
    let fix = find(&editor.actions(&uri, "∩"), "title", "Instantiate Cases.cases again");
    assert_eq!((&fix["kind"], &fix["diagnostics"][0]), (&json!("quickfix"), &error));
    editor.apply(&fix["edit"]);
    editor.assert_no_error(&uri);
}

#[test]
fn only_the_kinds_asked_for_are_given() {
    let (mut editor, uri) = addelem();
    let at = editor.at(&uri, "addelem")["position"].clone();
    for (only, count) in [("quickfix", 1), ("", 1), ("quick", 0), ("refactor", 0), ("source", 0)] {
        let context = json!({"diagnostics": [], "only": [only]});
        let params = json!({"range": {"start": at, "end": at}, "context": context});
        let actions = editor.ask_with("textDocument/codeAction", &uri, "addelem", params).unwrap();
        assert_eq!(actions.as_array().unwrap().len(), count, "{only}");
    }
}

#[test]
fn completion_after_by_does_what_the_action_does() {
    let endings = [
        ("  by |\n", "by |"),
        ("  by Cas|\n\nop later: Int\n", "by Cas|"),
        ("  by Cases.|", "by Cases.|"),
        ("  by Ca|ses.cases(e, s, r) {\n    P = _,\n  }\n", "by Ca|"),
    ];
    for (ending, cursor) in endings {
        let mut editor = Editor::start(&[("cases.spm", CASES)]);
        let text = format!("{ADDELEM}{}", ending.replace('|', ""));
        let uri = editor.open("main.spm", &text);
        let item = editor.ask("textDocument/completion", &uri, cursor)["items"][0].clone();
        assert_eq!(
            (&item["label"], &item["detail"]),
            (&json!("Cases.cases"), &json!("exact match"))
        );
        let range = &item["textEdit"]["range"];
        assert_eq!(range["start"]["line"], range["end"]["line"]);
        let mut edits = item["additionalTextEdits"].clone();
        edits.as_array_mut().unwrap().push(item["textEdit"].clone());
        editor.edit(&uri, &edits);
        let completed = editor.text(&uri).to_string();
        editor.replace(&uri, &completed, &text);
        let action = editor.actions(&uri, cursor)[0].clone();
        editor.apply(&action["edit"]);
        assert_eq!(completed, editor.text(&uri).replace(" \n", "\n"));
        editor.assert_no_error(&uri);
    }
}

#[test]
fn a_space_brings_up_completions_only_after_by() {
    let (mut editor, uri) = with_last(&format!("{NEWEST}  by \n"));
    let typed = json!({"context": {"triggerKind": 2, "triggerCharacter": " "}});
    let mut complete =
        |at| editor.ask_with("textDocument/completion", &uri, at, typed.clone()).unwrap();
    assert_eq!(complete("post |"), Value::Null);
    assert_eq!(complete("by |")["items"][0]["textEdit"]["newText"], "last<Int>(log, r)");
}

#[test]
fn the_implementations_of_a_spec_are_its_matches() {
    let (mut editor, uri) = with_last(NEWEST);
    let found = editor.ask("textDocument/implementation", &uri, "newest");
    assert_eq!(each(&found, "uri"), [editor.uri("sequences.spm")]);
    assert_eq!(found[0]["range"]["start"], json!({"line": 1, "character": 10}));
}

#[test]
fn text_from_a_file_never_becomes_markdown() {
    let text = "\
/// __x__ is a * b * c, <T>, [a](b) or ``` and `p * q`.
component __id__<T>(in x: T, out r: T) post r = x
spec __mine__(in a: Int, in b: Int, in c: Int, out r: Int) post r = a * b * c
";
    let (mut editor, uri) = with_last(text);
    let hover = editor.hover(&uri, "__mine__");
    assert_has(&hover, r"spec **\_\_mine\_\_**");
    assert_has(&hover, r"**\_\_id\_\_**");
    assert_has(&hover, r"\_\_x\_\_ is a \* b \* c, \<T>, \[a\](b) or \`\`\` and");
    assert_has(&hover, "```specmatch\nby __id__<Int>(a * b * c, r)\n```");
}

#[test]
fn another_editor_picks_a_match_through_plain_messages() {
    let (mut editor, uri) = with_last(NEWEST);
    let lens = editor.lenses(&uri)[0].clone();
    editor.answers = false;
    let id = editor.send("workspace/executeCommand", lens);
    let question = editor.expect("window/showMessageRequest");
    editor.answer(&question, question["params"]["actions"][0].clone());
    let request = editor.expect("workspace/applyEdit");
    editor.apply(&request["params"]["edit"]);
    editor.answer(&request, json!({"applied": true}));
    assert_eq!(editor.reply(&id), Ok(Value::Null));
    assert_has(editor.text(&uri), "by last<Int>(log, r)");
}

#[test]
fn a_client_that_announces_only_resource_operations_gets_versioned_edits() {
    let mut capabilities = capabilities();
    capabilities["workspace"]["workspaceEdit"] = json!({"resourceOperations": ["create"]});
    let mut editor =
        Editor::start_with(&[("sequences.spm", LAST)], json!({"capabilities": capabilities}));
    let uri = editor.open("main.spm", NEWEST);
    let edit = &editor.actions(&uri, "newest")[0]["edit"];
    assert_eq!(edit["documentChanges"][0]["textDocument"]["version"], 1);
}

#[test]
fn an_action_is_never_applied_to_newer_text() {
    let mut abilities = capabilities();
    abilities["textDocument"]["codeAction"].take();
    let mut editor =
        Editor::start_with(&[("sequences.spm", LAST)], json!({"capabilities": abilities}));
    let uri = editor.open("main.spm", NEWEST);
    let command = find(&editor.actions(&uri, "newest"), "title", "Instantiate last");
    assert_eq!(command["command"], "specmatch.apply");
    editor.replace(&uri, "spec", "\nspec");
    let error = editor.try_request("workspace/executeCommand", command).unwrap_err();
    assert_has(error["message"].as_str().unwrap(), "the file has changed since");
}

#[test]
fn without_a_solver_proving_says_so_and_the_rest_works() {
    let (mut editor, uri) = with_last(NEWEST);
    editor.configure(json!({"prove": true, "solver": {"path": editor.path("no-solver")}}));
    let hover = editor.hover(&uri, "newest");
    assert_has(&hover, "no-solver");
    assert_has(&hover, "**last** · exact");
}

#[cfg(feature = "external-tools")]
#[test]
fn a_solver_proves_what_a_near_miss_leaves_over() {
    let (mut editor, uri) = with_last(&NEWEST.replace("> 0", "> 5"));
    assert_eq!(editor.matches(&uri, "newest"), [""; 0]);
    let found = editor.ask_with("specmatch/findMatches", &uri, "newest", json!({"prove": true}));
    assert_eq!(each(&found.unwrap()["matches"], "kind"), ["proved"]);
    editor.configure(json!({"prove": true}));
    assert_has(&editor.hover(&uri, "newest"), "Proved: `len(log) > 0`");
    editor.act(&uri, "newest", "Instantiate last");
    editor.await_diagnostics(&uri, &[]);
    editor.replace(&uri, "> 5", "> -5");
    editor.await_diagnostics(&uri, &["wrong-by"]);
    editor.configure(json!({"prove": false}));
    editor.await_diagnostics(&uri, &["unproved"]);
}
