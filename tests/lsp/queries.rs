//! The server's own requests.

use serde_json::{Value, json};

use crate::editor::{Editor, assert_has, each};
use crate::samples::{ADDELEM, CASES, LAST, NEWEST};

#[test]
fn a_match_has_the_fields_of_the_command_line_and_an_edit() {
    let mut editor = Editor::start(&[("cases.spm", CASES)]);
    let uri = editor.open("main.spm", ADDELEM);
    let found = editor.ask("specmatch/findMatches", &uri, "ran(r)");
    assert_eq!((&found["name"], &found["complete"]), (&json!("addelem"), &json!(true)));
    let first = &found["matches"][0];
    assert_eq!(first["arguments"], json!({"x": "e", "y": "s", "z": "r"}));
    assert_eq!((&first["kind"], &first["open"]), (&json!("exact"), &json!(["Test"])));
    assert_eq!(first["entry"]["location"]["uri"], editor.uri("cases.spm"));
    editor.apply(&first["action"]["edit"]);
    editor.assert_no_error(&uri);
    assert_eq!(editor.ask("specmatch/findMatches", &uri, "type E"), Value::Null);
}

#[test]
fn pages_add_up_to_the_whole_list() {
    let library: String = (0..25).map(|n| LAST.replace("last<", &format!("last{n}<"))).collect();
    let mut editor = Editor::start(&[("many.spm", &library)]);
    let uri = editor.open("main.spm", NEWEST);
    for (method, list, name) in
        [("findMatches", "matches", "component"), ("search", "entries", "name")]
    {
        let mut page = |offset: &Value, limit: usize| {
            let params = json!({"pattern": "len(_)", "offset": offset, "limit": limit});
            editor.ask_with(&format!("specmatch/{method}"), &uri, "newest", params).unwrap()
        };
        let whole = page(&json!(0), 25);
        assert_eq!((&whole["complete"], &whole["nextOffset"]), (&json!(true), &Value::Null));
        let first = page(&json!(0), 20);
        assert_eq!((&first["complete"], &first["stop"]), (&json!(false), &json!("limit")));
        let second = page(&first["nextOffset"], 20);
        assert_eq!(second["complete"], true);
        let paged = [each(&first[list], name), each(&second[list], name)].concat();
        assert_eq!((paged.len(), paged), (25, each(&whole[list], name)));
    }
}

#[test]
fn query_text_is_matched_and_leaves_no_trace() {
    let mut editor = Editor::start(&[("cases.spm", CASES), ("sequences.spm", LAST)]);
    let found = editor.request("specmatch/findMatches", json!({"query": NEWEST}));
    assert_eq!(found["matches"][0]["component"], "last");

    let uri = editor.open("main.spm", ADDELEM);
    let spec = &ADDELEM[ADDELEM.find("spec").unwrap()..];
    let params = json!({"textDocument": {"uri": uri}, "query": spec.replace("addelem", "other")});
    let found = editor.request("specmatch/findMatches", params);
    assert_eq!(each(&found["matches"], "component"), ["Cases.cases"]);
    assert_eq!(editor.diagnostics(&uri), json!([]));
    assert_eq!(editor.published.keys().collect::<Vec<_>>(), [&uri]);
    assert_eq!(editor.request("workspace/symbol", json!({"query": "other"})), json!([]));
}

#[test]
fn a_faulty_query_is_refused_with_its_place() {
    let mut editor = Editor::start(&[]);
    let mut error = |params| editor.try_request("specmatch/findMatches", params).unwrap_err();
    let message =
        error(json!({"query": "spec a(out r: Int)\r\n  post r = nope"}))["message"].to_string();
    assert_has(&message, "line 2, column 12 of the query");
    assert_has(&error(json!({"query": "type T"}))["message"].to_string(), "no spec");
    for params in
        [json!({}), json!({"query": NEWEST, "limit": 0}), json!({"textDocument": {"uri": "a:b"}})]
    {
        assert_eq!(error(params)["code"], -32602);
    }
}

#[test]
fn search_takes_patterns_and_words_and_needs_no_document() {
    let mut editor = Editor::start(&[("cases.spm", CASES), ("sequences.spm", LAST)]);
    let mut search = |pattern| editor.try_request("specmatch/search", json!({"pattern": pattern}));
    assert_eq!(each(&search("0 < len(_)").unwrap()["entries"], "name"), ["last"]);
    assert_eq!(each(&search("splits").unwrap()["entries"], "name"), ["Cases.cases"]);
    assert_eq!(search("").unwrap()["entries"].as_array().unwrap().len(), 2);
    assert_has(search("len(").unwrap_err()["message"].as_str().unwrap(), "column 4");
}

#[test]
fn why_not_names_what_is_missing() {
    let mut editor = Editor::start(&[("sequences.spm", LAST)]);
    let uri = editor.open("main.spm", &NEWEST.replace("> 0", "> 5"));
    let mut why_not =
        |name| editor.ask_with("specmatch/whyNot", &uri, "newest", json!({"component": name}));
    assert_has(why_not("last").unwrap()["text"].as_str().unwrap(), "len(log) > 0");
    assert_has(why_not("lsat").unwrap_err()["message"].as_str().unwrap(), "lsat");
}
