//! Faulty clients and endless searches. (Panics are tested beside the transport.)

use serde_json::{Value, json};

use crate::client::frame;
use crate::editor::{Editor, assert_has, capabilities, each};
use crate::samples::{LAST, NEWEST, endless_searches};

fn working() -> (Editor, String) {
    let mut editor = Editor::start(&[("sequences.spm", LAST)]);
    let uri = editor.open("main.spm", NEWEST);
    (editor, uri)
}

#[test]
fn a_malformed_message_gets_an_error_and_the_next_one_works() {
    let (mut editor, uri) = working();
    let messages = [
        (frame("{\"jsonrpc\": "), Value::Null, -32700),
        (frame(&"[".repeat(100_000)), Value::Null, -32700),
        ("Content-Length: many\r\n\r\n".into(), Value::Null, -32700),
        (frame("[]"), Value::Null, -32600),
        (frame("3"), Value::Null, -32600),
        (frame(r#"{"jsonrpc": "2.0", "id": "a", "method": 3}"#), json!("a"), -32600),
        (frame(r#"{"jsonrpc": "2.0", "id": "b", "method": "no/such"}"#), json!("b"), -32601),
        (frame(r#"{"jsonrpc": "2.0", "id": "c", "method": "$/no/such"}"#), json!("c"), -32601),
        (
            frame(r#"{"jsonrpc": "2.0", "id": "d", "method": "textDocument/hover"}"#),
            json!("d"),
            -32602,
        ),
        (
            frame(r#"{"jsonrpc": "2.0", "id": -1, "method": "textDocument/hover", "params": 3}"#),
            json!(-1),
            -32602,
        ),
    ];
    for (message, id, code) in messages {
        editor.write(&message);
        assert_eq!(editor.reply(&id).unwrap_err()["code"], code, "{id}");
        assert_eq!(editor.matches(&uri, "newest"), ["last"]);
    }
}

#[test]
fn unknown_and_faulty_notifications_and_stray_replies_are_dropped() {
    let (mut editor, uri) = working();
    for method in [
        "no/such",
        "$/setTrace",
        "$/cancelRequest",
        "textDocument/didChange",
        "textDocument/didSave",
    ] {
        editor.notify(method, json!({"id": 77, "textDocument": 3}));
    }
    editor.answer(&json!({"id": 4711}), json!(null));
    assert_eq!(editor.matches(&uri, "newest"), ["last"]);
}

#[test]
fn values_that_the_server_does_not_know_are_passed_over() {
    let mut capabilities = capabilities();
    capabilities["general"] = json!({"positionEncodings": ["utf-7", "utf-8"]});
    capabilities["window"] = json!([]);
    capabilities["workspace"]["workspaceEdit"]["resourceOperations"] = json!(["copy"]);
    let document = &mut capabilities["textDocument"];
    document["hover"]["contentFormat"] = json!(["asciidoc", "markdown"]);
    document["foldingRange"] = json!({"foldingRangeKind": {"valueSet": ["comment", "proof"]}});
    let params = json!({"capabilities": capabilities, "trace": "compact"});
    let mut editor = Editor::start_with(&[("sequences.spm", LAST)], params);
    assert_eq!(editor.offered["positionEncoding"], "utf-8");
    let uri = editor.open("main.spm", NEWEST);
    assert_has(&editor.hover(&uri, "newest"), "**last**");

    let at = &editor.at(&uri, "newest")["position"];
    let range = json!({"start": at, "end": at});
    let foreign = json!({"range": range, "message": "", "codeDescription": {"href": ""}});
    let params = json!({"range": range, "context": {"diagnostics": [foreign]}});
    let actions = editor.ask_with("textDocument/codeAction", &uri, "newest", params).unwrap();
    assert_eq!(each(&actions, "title"), ["Instantiate last"]);
}

#[test]
fn a_lone_surrogate_is_one_column_of_text() {
    let (mut editor, _) = working();
    let item =
        r#"{"uri": "untitled:a", "languageId": "", "version": 1, "text": "/*\ud800*/ op a: Nope"}"#;
    let open = format!(
        r#"{{"jsonrpc": "2.0", "method": "textDocument/didOpen", "params": {{"textDocument": {item}}}}}"#
    );
    editor.write(&frame(&open));
    assert_eq!(editor.diagnostics("untitled:a")[0]["range"]["start"]["character"], 12);
}

#[test]
fn every_request_takes_every_position() {
    let (mut editor, _) = working();
    let text = "type 𝔸 match m { ?x against 1 }\r\nspec s(in a: 𝔸) by \\ /*";
    let uri = editor.open("odd.spm", text);
    let methods = [
        "hover",
        "completion",
        "signatureHelp",
        "definition",
        "implementation",
        "references",
        "documentHighlight",
        "codeAction",
        "inlayHint",
        "semanticTokens/range",
    ];
    let methods = methods.map(|name| format!("textDocument/{name}"));
    for (line, character) in [0, 1, 2, 1 << 30]
        .into_iter()
        .flat_map(|line| (0..34).chain([1 << 30]).map(move |at| (line, at)))
    {
        let at = json!({"line": line, "character": character});
        let params = json!({
            "textDocument": {"uri": uri},
            "position": at,
            "range": {"start": at, "end": {"line": 1, "character": 0}},
            "context": {"diagnostics": [], "includeDeclaration": true, "triggerKind": 1, "isRetrigger": false},
        });
        for method in
            methods.iter().map(String::as_str).chain(["specmatch/findMatches", "specmatch/solve"])
        {
            editor.request(method, params.clone());
        }
    }
}

#[test]
fn an_edit_past_the_end_goes_to_the_end() {
    let (mut editor, uri) = working();
    let far = json!({"line": 99, "character": 99});
    let changes =
        json!([{"text": "op a: Int"}, {"range": {"start": far, "end": far}, "text": " op b: Int"}]);
    editor.notify(
        "textDocument/didChange",
        json!({"textDocument": {"uri": uri, "version": 2}, "contentChanges": changes}),
    );
    assert_eq!(each(&editor.about("textDocument/documentSymbol", &uri), "name"), ["a", "b"]);
}

#[test]
fn an_edit_to_a_document_that_is_not_open_is_logged_and_dropped() {
    let (mut editor, uri) = working();
    let document = json!({"uri": editor.uri("sequences.spm"), "version": 2});
    editor.notify(
        "textDocument/didChange",
        json!({"textDocument": document, "contentChanges": [{"text": ""}]}),
    );
    editor.notify("textDocument/didClose", json!({"textDocument": document}));
    assert_has(&editor.expect("window/logMessage").to_string(), "is not open");
    assert_eq!(editor.matches(&uri, "newest"), ["last"]);
}

#[test]
fn a_client_that_never_replies_is_still_served() {
    let mut abilities = capabilities();
    abilities["window"] = json!({"workDoneProgress": true});
    abilities["workspace"]["configuration"] = true.into();
    abilities["workspace"]["codeLens"] = json!({"refreshSupport": true});
    let mut editor =
        Editor::start_with(&[("sequences.spm", LAST)], json!({"capabilities": abilities}));
    editor.answers = false;
    let uri = editor.open("main.spm", NEWEST);
    let lens = editor.lenses(&uri)[0].clone();
    let stuck: Vec<_> =
        (0..20).map(|_| editor.send("workspace/executeCommand", lens.clone())).collect();
    let questions: Vec<_> =
        stuck.iter().map(|_| editor.expect("window/showMessageRequest")).collect();
    assert_eq!(editor.matches(&uri, "newest"), ["last"]);

    editor.notify("$/cancelRequest", json!({"id": stuck[0]}));
    assert_eq!(editor.reply(&stuck[0]).unwrap_err()["code"], -32800);
    questions.iter().for_each(|question| editor.answer(question, Value::Null));
    stuck[1..].iter().for_each(|id| assert_eq!(editor.reply(id), Ok(Value::Null)));
}

/// With searches that nothing but a cancellation ends, on more requests than there are workers.
fn busy() -> (Editor, String, Vec<Value>) {
    let (mut editor, _) = working();
    editor.configure(json!({"timeout": 1000}));
    let uri = editor.open("hard.spm", &endless_searches());
    let hover = |needle: &&str| {
        let place = editor.at(&uri, needle);
        editor.send("textDocument/hover", place)
    };
    let ids = ["hard", "stuck"].repeat(10).iter().map(hover).collect();
    (editor, uri, ids)
}

#[test]
fn a_cancellation_stops_a_search_while_every_worker_is_busy() {
    let (mut editor, _, ids) = busy();
    let main = editor.uri("main.spm");
    editor.replace(&main, "Seq<Int>", "Nope");
    editor.wait_for(|client| client.published.get(&main)?["diagnostics"].get(0).cloned());
    for id in &ids {
        editor.notify("$/cancelRequest", json!({"id": id}));
        assert_eq!(editor.reply(id).unwrap_err()["code"], -32800);
    }
    editor.replace(&main, "Nope", "Seq<Int>");
    assert_eq!(editor.matches(&main, "newest"), ["last"]);
}

#[test]
fn an_edit_stops_the_searches_in_its_document() {
    let (mut editor, uri, ids) = busy();
    editor.replace(&uri, "type T", "type  T");
    for id in &ids {
        assert_eq!(editor.reply(id).unwrap_err()["code"], -32801);
    }
}

#[test]
fn hints_and_lenses_leave_workers_for_the_user() {
    let (mut editor, main) = working();
    editor.configure(json!({"timeout": 1000}));
    let uri = editor.open("hard.spm", &endless_searches());
    let lens = editor.about("textDocument/codeLens", &uri)[0].clone();
    assert_eq!(lens["command"], Value::Null);
    for _ in 0..20 {
        editor.send("codeLens/resolve", lens.clone());
    }
    assert_eq!(editor.matches(&main, "newest"), ["last"]);
}

#[test]
fn a_search_that_is_cut_short_says_so() {
    let (mut editor, _) = working();
    editor.configure(json!({"timeout": 0.05}));
    let uri = editor.open("hard.spm", &endless_searches());
    let found = editor.ask("specmatch/findMatches", &uri, "stuck");
    assert_eq!((&found["complete"], &found["stop"]), (&json!(false), &json!("time-out")));
    assert_has(&editor.hover(&uri, "stuck"), "The search stopped at its time-out");
    editor.configure(json!({}));
    assert_has(&editor.hover(&uri, "hard"), "before the budget ended the search");
}
