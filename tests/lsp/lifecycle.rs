//! How the server starts and ends.

use serde_json::{Value, json};

use crate::client::{Client, frame};
use crate::editor::{Editor, capabilities};
use crate::samples::{LAST, endless_searches};

fn exit(client: &mut Client) -> Option<i32> {
    client.write(&frame(r#"{"jsonrpc": "2.0", "method": "exit"}"#));
    client.status()
}

#[test]
fn exit_gives_0_after_a_shutdown_and_1_without() {
    for params in ["", r#", "params": null"#, r#", "params": {}"#] {
        let mut editor = Editor::start(&[]);
        editor.write(&frame(&format!(
            r#"{{"jsonrpc": "2.0", "id": "s", "method": "shutdown"{params}}}"#
        )));
        assert_eq!(editor.reply(&json!("s")), Ok(Value::Null));
        let late = editor.try_request("workspace/symbol", json!({"query": ""}));
        assert_eq!(late.unwrap_err()["code"], -32600);
        assert_eq!(exit(&mut editor), Some(0));
    }
    assert_eq!(exit(&mut Editor::start(&[])), Some(1));
    assert_eq!(exit(&mut Client::spawn(&[])), Some(1));
}

#[test]
fn nothing_is_served_before_initialize_and_it_comes_only_once() {
    let mut client = Client::spawn(&[]);
    let item =
        json!({"uri": "untitled:a", "languageId": "specmatch", "version": 1, "text": "op a: Nope"});
    client.notify("textDocument/didOpen", json!({"textDocument": item}));
    assert_eq!(
        client.try_request("specmatch/search", json!({"pattern": ""})).unwrap_err()["code"],
        -32002
    );
    assert_eq!(
        client.try_request("initialize", json!({"capabilities": 3})).unwrap_err()["code"],
        -32602
    );
    let mut editor = Editor::new(client, json!({}));
    assert_eq!(editor.diagnostics("untitled:a"), json!([]));
    assert_eq!(
        editor.try_request("initialize", json!({"capabilities": {}})).unwrap_err()["code"],
        -32600
    );
}

#[test]
fn the_end_of_the_input_ends_it_while_it_searches_and_awaits_the_client() {
    let mut editor = Editor::start(&[]);
    editor.answers = false;
    editor.expect("client/registerCapability");
    editor.configure(json!({"timeout": 1000}));
    let uri = editor.open("main.spm", &endless_searches());
    let place = editor.at(&uri, "hard");
    editor.send("textDocument/hover", place);
    editor.input = None;
    assert_eq!(editor.status(), Some(1));
}

#[test]
fn requests_before_the_end_of_the_input_are_answered() {
    let mut editor = Editor::start(&[("sequences.spm", LAST)]);
    editor.answers = false;
    let id = editor.send("specmatch/search", json!({"pattern": ""}));
    editor.input = None;
    assert_eq!(editor.reply(&id).unwrap()["entries"][0]["name"], "last");
}

#[cfg(unix)]
#[test]
fn it_ends_when_its_editor_dies() {
    let mut parent = std::process::Command::new("sleep").arg("1000").spawn().unwrap();
    let mut editor =
        Editor::start_with(&[], json!({"processId": parent.id(), "capabilities": capabilities()}));
    editor.diagnostics("untitled:a");
    parent.kill().unwrap();
    assert_eq!(editor.status(), Some(1));
    parent.wait().unwrap();
}

#[test]
fn a_closed_output_ends_it_without_a_panic() {
    use std::io::Write;
    use std::process::{Command, Stdio};
    let mut command = Command::new(env!("CARGO_BIN_EXE_specmatch"));
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut server = command
        .arg("lsp")
        .stdin(Stdio::piped())
        .stdout(writer)
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut input = server.stdin.take().unwrap();
    input.write_all(frame("{}").as_bytes()).unwrap();
    let output = server.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(1), &b""[..]));
}
