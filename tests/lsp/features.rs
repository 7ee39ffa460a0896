//! What any language server does.

use serde_json::{Value, json};

use crate::client::{self, Client};
use crate::editor::{Editor, assert_has, each, find};
use crate::samples::{ADDELEM, CASES};

const NUMBERS: &str = "/// Divisible by two.\nop even(Int): Bool\n";

fn opened(text: &str) -> (Editor, String) {
    let mut editor = Editor::start(&[("math/numbers.spm", NUMBERS)]);
    let uri = editor.open("main.spm", text);
    (editor, uri)
}

#[test]
fn diagnostics_follow_the_edits_and_carry_their_version() {
    let (mut editor, uri) = opened(ADDELEM);
    editor.replace(&uri, "isNonRep(s)", "isNonRap(s)");
    let all = editor.diagnostics(&uri);
    assert_eq!(each(&all, "code"), ["unknown-name"]);
    assert_eq!(editor.under(&uri, &all[0]["range"]), "isNonRap");
    assert_eq!(editor.published[&uri]["version"], 2);
    let fix = editor.actions(&uri, "isNonRap")[0].clone();
    assert_eq!(fix["diagnostics"], all);
    editor.apply(&fix["edit"]);
    assert_eq!((editor.diagnostics(&uri), editor.text(&uri)), (json!([]), ADDELEM));
}

#[test]
fn a_flood_of_errors_is_cut_short_and_says_so() {
    let (mut editor, uri) =
        opened(&(0..1200).map(|n| format!("op a{n}: Nope\n")).collect::<String>());
    let errors = editor.errors(&uri);
    assert_eq!(errors.len(), 1000);
    assert_has(&errors[999], "200 more");
}

#[test]
fn a_name_shows_its_type_and_its_documentation() {
    let (mut editor, uri) = opened(ADDELEM);
    let expected = "```specmatch\nop isNonRep(List): Bool\n```\n\nNo element occurs twice.";
    assert_eq!(editor.hover(&uri, "isNonRep(s)"), expected);
    assert_has(&editor.hover(&uri, "{|e}"), "in e: E");
}

#[test]
fn a_definition_in_the_built_in_library_is_a_file_that_works_like_any_other() {
    let mut editor = Editor::new(Client::spawn(&[]), json!({}));
    let uri = editor.open("main.spm", ADDELEM);
    let target = editor.ask("textDocument/definition", &uri, "len(s)");
    let copy = editor.open_uri(target["uri"].as_str().unwrap(), &client::read(&target["uri"]));
    assert_eq!(editor.under(&copy, &target["range"]), "len");
    assert_eq!((editor.diagnostics(&copy), editor.diagnostics(&uri)), (json!([]), json!([])));
    assert_has(&editor.hover(&copy, "op |len"), "number of elements");
    editor.close(&copy);
    editor.assert_no_error(&uri);
}

#[test]
fn references_and_renaming_reach_files_that_are_not_open() {
    let (mut editor, uri) = opened("import math.numbers\ngoal g: even(2) && even(4)\n");
    let numbers = editor.uri("math/numbers.spm");
    assert_eq!(editor.ask("textDocument/definition", &uri, "even")["uri"], numbers);
    for (declaration, expected) in [(false, vec![&uri, &uri]), (true, vec![&uri, &uri, &numbers])] {
        let params = json!({"context": {"includeDeclaration": declaration}});
        let found = editor.ask_with("textDocument/references", &uri, "even", params).unwrap();
        assert_eq!(each(&found, "uri"), expected);
    }
    assert_eq!(
        editor.ask("textDocument/documentHighlight", &uri, "even").as_array().unwrap().len(),
        2
    );
    let range = editor.ask("textDocument/prepareRename", &uri, "ev|en");
    assert_eq!(editor.under(&uri, &range), "even");

    let mut rename =
        |name| editor.ask_with("textDocument/rename", &uri, "even", json!({"newName": name}));
    assert_eq!(rename("forall").unwrap_err()["code"], -32803);
    let changes = rename("isEven").unwrap()["documentChanges"].clone();
    assert_eq!(changes[0]["textDocument"], json!({"uri": uri, "version": 1}));
    assert_eq!(changes[1]["textDocument"], json!({"uri": numbers, "version": null}));
    editor.open("math/numbers.spm", NUMBERS);
    editor.edit(&uri, &changes[0]["edits"]);
    editor.edit(&numbers, &changes[1]["edits"]);
    assert_has(editor.text(&uri), "isEven(2) && isEven(4)");
    editor.assert_no_error(&uri);
}

#[test]
fn completion_adds_imports_and_types_symbols() {
    let (mut editor, uri) = opened("goal g: eve(2) \\an true\n");
    for (cursor, label) in [("\\an|", "\\and"), ("eve|", "even")] {
        let item =
            find(&editor.ask("textDocument/completion", &uri, cursor)["items"], "label", label);
        let others = item["additionalTextEdits"].as_array().into_iter().flatten();
        editor.edit(&uri, &others.chain([&item["textEdit"]]).cloned().collect());
    }
    assert_has(editor.text(&uri), "goal g: even(2) ∧ true");
    editor.assert_no_error(&uri);
}

#[test]
fn signature_help_marks_the_argument() {
    let (mut editor, uri) = opened("type 𝔸\nop f(𝔸, Int): Bool\ngoal g: forall a :: f(a, )");
    let help = editor.ask("textDocument/signatureHelp", &uri, "f(a, |");
    assert_eq!(help["activeParameter"], 1);
    let signature = &help["signatures"][0];
    let label: Vec<u16> = signature["label"].as_str().unwrap().encode_utf16().collect();
    let [start, end] =
        [0, 1].map(|at| signature["parameters"][1]["label"][at].as_u64().unwrap() as usize);
    assert_eq!(String::from_utf16(&label[start..end]).unwrap(), "Int");
}

#[test]
fn symbols_and_folds_outline_the_files() {
    let (mut editor, uri) = opened(CASES);
    let symbols = editor.about("textDocument/documentSymbol", &uri);
    assert_eq!(editor.under(&uri, &symbols[0]["selectionRange"]), "Cases");
    assert_eq!(
        each(&symbols[0]["children"], "name"),
        ["P", "Q", "Test", "cases", "whenTrue", "whenFalse"]
    );
    let found = editor.request("workspace/symbol", json!({"query": "even"}));
    assert_eq!(each(&found, "location/uri"), [editor.uri("math/numbers.spm")]);
    assert_eq!(editor.about("textDocument/foldingRange", &uri)[0]["startLine"], 1);
}

#[test]
fn semantic_tokens_use_only_the_types_that_the_client_knows() {
    let (mut editor, uri) = opened("type 𝔸\nspec s(in x: 𝔸) post ∀y • y = x");
    let legend = editor.offered["semanticTokensProvider"]["legend"]["tokenTypes"].clone();
    let data = editor.about("textDocument/semanticTokens/full", &uri)["data"].clone();
    assert_eq!(editor.about("textDocument/semanticTokens/range", &uri)["data"], data);
    let (mut line, mut column, mut seen) = (0, 0, Vec::new());
    for token in serde_json::from_value::<Vec<usize>>(data).unwrap().chunks(5) {
        (line, column) = (line + token[0], token[1] + if token[0] == 0 { column } else { 0 });
        let at = |column| json!({"line": line, "character": column});
        let text = editor.under(&uri, &json!({"start": at(column), "end": at(column + token[2])}));
        if legend[token[3]] != "keyword" {
            seen.push(format!("{text} {} {}", legend[token[3]].as_str().unwrap(), token[4]));
        }
    }
    assert_eq!(seen, ["𝔸 type 1", "s method 1", "x parameter 1", "𝔸 type 0", "x parameter 0"]);
}

#[test]
fn formatting_keeps_comments_and_leaves_a_broken_text_alone() {
    let (mut editor, uri) = opened("type T\n// kept\nop   f( T ):T\n");
    let edits = editor.about("textDocument/formatting", &uri);
    editor.edit(&uri, &edits);
    assert_has(editor.text(&uri), "// kept\nop f(T): T\n");
    assert_eq!(editor.about("textDocument/formatting", &uri), json!([]));
    editor.replace(&uri, "(T)", "(  T");
    assert_eq!(editor.about("textDocument/formatting", &uri), Value::Null);
}

#[test]
fn a_client_that_supports_nothing_gets_nothing_that_is_optional() {
    let mut editor = Editor::start_with(&[], json!({"capabilities": {}}));
    assert_eq!(editor.offered["positionEncoding"], "utf-16");
    assert_eq!(editor.offered["inlayHintProvider"]["resolveProvider"], false);
    assert_eq!(
        (&editor.offered["renameProvider"], &editor.offered["codeActionProvider"]),
        (&json!(true), &json!(true))
    );
    let uri = editor.open("main.spm", &format!("{CASES}{ADDELEM}type E"));
    let hover = editor.ask("textDocument/hover", &uri, "addelem")["contents"].clone();
    assert_eq!(hover["kind"], "plaintext");
    assert!(!hover["value"].as_str().unwrap().contains(['`', '*']));
    assert_eq!(editor.diagnostics(&uri)[0]["relatedInformation"], Value::Null);
    assert_eq!(each(&editor.actions(&uri, "addelem"), "command"), ["specmatch.apply"]);
    assert_eq!(editor.about("textDocument/documentSymbol", &uri)[1]["containerName"], "Cases");
    let edit =
        editor.ask_with("textDocument/rename", &uri, "isNonRep", json!({"newName": "ok"})).unwrap();
    assert_eq!(
        (edit["changes"][&uri].as_array().unwrap().len(), &edit["documentChanges"]),
        (3, &Value::Null)
    );
    assert_eq!(editor.unread, [] as [Value; 0]);
}
