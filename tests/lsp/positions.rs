//! Columns, line ends and URIs.

use serde_json::json;

use crate::client::notification;
use crate::editor::{Editor, assert_has, capabilities, each};
use crate::samples::{ADDELEM, CASES, LAST, NEWEST};

#[test]
fn columns_after_an_astral_letter_count_the_negotiated_unit() {
    for (encodings, column) in [(json!(["utf-16"]), 19), (json!(["utf-8", "utf-16"]), 23)] {
        let mut abilities = capabilities();
        abilities["general"] = json!({"positionEncodings": encodings});
        let mut editor = Editor::start_with(&[], json!({"capabilities": abilities}));
        assert_eq!(editor.offered["positionEncoding"], encodings[0]);
        let uri = editor.open("main.spm", "type 𝔸 op f(𝔸): Nope");
        assert_eq!(editor.diagnostics(&uri)[0]["range"]["start"]["character"], column - 1);
        editor.replace(&uri, "Nope", "𝔸");
        editor.assert_no_error(&uri);
        let edit = editor.ask_with("textDocument/rename", &uri, ": |𝔸", json!({"newName": "𝔹𝔹"}));
        editor.apply(&edit.unwrap());
        assert_eq!(editor.text(&uri), "type 𝔹𝔹 op f(𝔹𝔹): 𝔹𝔹");
    }
}

#[test]
fn inserted_text_follows_the_line_ends() {
    let results = ["\n", "\r\n", "\r"].map(|end| {
        let mut editor = Editor::start(&[("cases.spm", CASES)]);
        let uri =
            editor.open("main.spm", &ADDELEM.replace("type E", "type   E").replace('\n', end));
        editor.act(&uri, "addelem", "Instantiate Cases.cases");
        let edits = editor.about("textDocument/formatting", &uri);
        editor.edit(&uri, &edits);
        editor.assert_no_error(&uri);
        editor.text(&uri).to_string()
    });
    assert_eq!(results[1], results[0].replace('\n', "\r\n"));
    assert_eq!(results[2], results[0].replace('\n', "\r"));
}

#[test]
fn form_feed_and_the_unicode_separators_end_no_line() {
    let mut editor = Editor::start(&[]);
    let uri =
        editor.open("main.spm", "/*\u{c}\u{2028}\u{2029}\u{85}\u{b}*/ op a: Nope\nop b: Nope");
    let all = editor.diagnostics(&uri);
    assert_eq!(all[0]["range"]["start"], json!({"line": 0, "character": 16}));
    assert_eq!(all[1]["range"]["start"], json!({"line": 1, "character": 6}));
}

#[test]
fn a_hover_sees_the_500_edits_of_the_same_write() {
    let mut editor = Editor::start(&[]);
    let uri = editor.open("main.spm", "op a: Int\n");
    let type_at =
        |n: usize| notification("textDocument/didChange", editor.change(&uri, 4 + n..4 + n, "b"));
    let edits: String = (0..500).map(type_at).collect();
    let place = editor.at(&uri, "b: Int");
    let (hover, id) = editor.prepare("textDocument/hover", place);
    editor.write(&(edits + &hover));
    let range = editor.reply(&id).unwrap()["range"].clone();
    assert_eq!(editor.under(&uri, &range), format!("a{}", "b".repeat(500)));
}

#[test]
fn a_request_does_not_see_the_edit_after_it() {
    let mut editor = Editor::start(&[]);
    let uri = editor.open("main.spm", "op before: Int\n");
    let place = editor.at(&uri, "before");
    let (hover, id) = editor.prepare("textDocument/hover", place);
    let edit = notification("textDocument/didChange", editor.change(&uri, 3..9, "after"));
    editor.write(&(hover + &edit));
    assert_has(&editor.reply(&id).unwrap().to_string(), "op before");
}

#[test]
fn random_edits_end_in_the_diagnostics_of_a_fresh_server() {
    let pieces =
        ["\r", "\n", "\r\n", "𝔸", "∧", " ", "(", "}", "spec ", "op x: Int", "/*", "\u{2028}", ""];
    let mut random = fastrand::Rng::with_seed(1);
    let mut editor = Editor::start(&[]);
    let uri = editor.open("main.spm", &format!("{CASES}{ADDELEM}"));
    for _ in 0..20 {
        for _ in 0..5 {
            let text = editor.text(&uri);
            let is_in_line_end =
                |at: &usize| text[..*at].ends_with('\r') && text[*at..].starts_with('\n');
            let places: Vec<_> =
                text.char_indices().map(|(at, _)| at).filter(|at| !is_in_line_end(at)).collect();
            let start = random.usize(..places.len() - 3);
            let span = places[start]..places[start + random.usize(..3)];
            let params = editor.change(&uri, span, random.choice(pieces).unwrap());
            editor.notify("textDocument/didChange", params);
        }
        let mut fresh = Editor::start(&[]);
        let other = fresh.open("main.spm", editor.text(&uri));
        let expected = fresh.diagnostics(&other).to_string().replace(&other, &uri);
        assert_eq!(editor.diagnostics(&uri).to_string(), expected);
    }
}

#[test]
fn every_uri_comes_back_as_the_client_spelt_it() {
    let mut editor = Editor::start(&[("sequences.spm", LAST)]);
    let folder = editor.uri("");
    let in_folder =
        ["[x].spm", "%5By%5D.spm", "%c3%a9.spm", "é 2.spm"].map(|name| format!("{folder}/{name}"));
    for uri in in_folder.iter().map(String::as_str).chain(["untitled:Untitled-1", "file://"]) {
        editor.open_uri(uri, &format!("{NEWEST}op a: Nope"));
        assert_eq!(editor.errors(uri).len(), 1, "{uri}");
        editor.act(uri, "newest", "Instantiate last");
        editor.close(uri);
        assert_eq!(editor.diagnostics(uri), json!([]));
    }
}

#[test]
fn two_spellings_of_a_uri_are_one_document() {
    let mut editor = Editor::start(&[("é.spm", "op onDisk: Nope")]);
    let upper = editor.uri("é.spm");
    assert_eq!(editor.errors(&upper).len(), 1);
    let pairs = [
        (upper.replace("%C3%A9", "%c3%a9"), upper),
        ("file:///c%3A/a.spm".into(), "file:///c:/a.spm".into()),
    ];
    for (opened, other) in pairs {
        editor.open_uri(&opened, "op inBuffer: Int");
        assert_eq!(
            each(&editor.about("textDocument/documentSymbol", &other), "name"),
            ["inBuffer"]
        );
        assert_eq!(
            (editor.diagnostics(&opened), editor.diagnostics(&other)),
            (json!([]), json!([]))
        );
    }
}
