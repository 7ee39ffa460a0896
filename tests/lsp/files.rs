//! Projects, libraries and changes on the disk.

use std::fs;

use serde_json::{Value, json};

use crate::client::Client;
use crate::editor::{Editor, NO_BUILTIN, assert_has, capabilities, each};
use crate::samples::{LAST, NEWEST};

const NONE: [&str; 0] = [];

#[test]
fn an_open_buffer_overlays_the_disk_until_it_closes() {
    let mut editor = Editor::start(&[("sequences.spm", LAST)]);
    let uri = editor.open("main.spm", NEWEST);
    let library = editor.open("sequences.spm", LAST);
    editor.replace(&library, "last<", "final<");
    editor.save("sequences.spm", LAST.replace("last<", "saved<"));
    editor.touch("sequences.spm");
    assert_eq!(editor.matches(&uri, "newest"), ["final"]);
    editor.close(&library);
    assert_eq!(editor.matches(&uri, "newest"), ["saved"]);
}

#[test]
fn an_edit_shows_its_effect_in_the_files_that_import_it() {
    let mut editor = Editor::start(&[("a.spm", "type T"), ("b.spm", "import a\nop x: T")]);
    let (a, b) = (editor.open("a.spm", "type T"), editor.uri("b.spm"));
    editor.replace(&a, "T", "U");
    assert_eq!(editor.errors(&b).len(), 1);
    editor.close(&a);
    editor.assert_no_error(&b);
}

#[test]
fn a_deleted_file_or_folder_leaves_no_diagnostics() {
    let names = ["one.spm", "sub/deep/two.spm"];
    let mut editor = Editor::start(&names.map(|name| (name, "op a: Nope")));
    let [one, two] = names.map(|name| editor.uri(name));
    assert_eq!((editor.errors(&one).len(), editor.errors(&two).len()), (1, 1));
    fs::remove_file(editor.path("one.spm")).unwrap();
    editor.touch("one.spm");
    assert_eq!((editor.errors(&one).len(), editor.errors(&two).len()), (0, 1));
    fs::rename(editor.path("sub"), editor.path("moved")).unwrap();
    editor.touch("sub");
    assert_eq!(editor.errors(&two), NONE);
    let moved = editor.uri("moved/deep/two.spm");
    assert_eq!(editor.errors(&moved).len(), 1);
}

#[test]
fn a_file_deleted_while_open_keeps_its_diagnostics_until_it_closes() {
    let mut editor = Editor::start(&[("one.spm", "op a: Nope")]);
    let uri = editor.open("one.spm", "op a: Nope");
    fs::remove_file(editor.path("one.spm")).unwrap();
    editor.touch("one.spm");
    assert_eq!(editor.errors(&uri).len(), 1);
    editor.close(&uri);
    assert_eq!(editor.errors(&uri), NONE);
}

#[test]
fn the_client_is_asked_to_watch_sources_configurations_and_folders() {
    let registration = Editor::start(&[]).expect("client/registerCapability");
    let watchers = &registration["params"]["registrations"][0]["registerOptions"]["watchers"];
    assert_eq!(each(watchers, "globPattern"), ["**/*.{spm,mlw}", "**/specmatch.toml", "**/*"]);
}

#[test]
fn the_server_watches_the_disk_for_a_client_that_cannot() {
    let mut editor = Editor::start_with(&[], json!({}));
    let uri = editor.open("main.spm", "import deep.types\nop x: T");
    editor.diagnostics(&uri);
    for _ in 0..2 {
        editor.save("new/deep/types.spm", "type T");
        editor.await_diagnostics(&uri, &[]);
        editor.save("new/deep/types.spm", "type U");
        editor.await_diagnostics(&uri, &["unknown-name"]);
        fs::remove_dir_all(editor.path("new")).unwrap();
        editor.await_diagnostics(&uri, &["unknown-import", "unknown-name"]);
    }
}

#[test]
fn a_library_outside_the_workspace_is_watched() {
    let config = ("specmatch.toml", "builtin = false\nlibrary = ['../outside']");
    let mut editor = Editor::start(&[config, ("../outside/types.spm", "type U")]);
    let uri = editor.open("main.spm", "import types\nop x: T");
    editor.await_diagnostics(&uri, &["unknown-name"]);
    editor.save("../outside/types.spm", "type T");
    editor.await_diagnostics(&uri, &[]);
}

#[test]
fn the_configuration_is_followed_and_gets_diagnostics() {
    let mut editor = Editor::start(&[("../outside/sequences.spm", LAST)]);
    let (uri, config) = (editor.open("main.spm", NEWEST), editor.uri("specmatch.toml"));
    assert_eq!(editor.matches(&uri, "newest"), NONE);
    editor.save("specmatch.toml", "builtin = false\nlibrary = ['../outside', 'nowhere']");
    editor.touch("specmatch.toml");
    assert_eq!(editor.matches(&uri, "newest"), ["last"]);
    assert_eq!(
        editor.diagnostics(&config)[0]["range"]["start"],
        json!({"line": 1, "character": 25})
    );
    editor.save(NO_BUILTIN.0, NO_BUILTIN.1);
    editor.touch("specmatch.toml");
    assert_eq!((editor.matches(&uri, "newest"), editor.errors(&config)), (vec![], vec![]));
}

#[cfg(unix)]
#[test]
fn a_project_cannot_choose_a_program_to_run() {
    use std::os::unix::fs::PermissionsExt;
    let config = ("specmatch.toml", "builtin = false\nsolver = './z3'\nprove = true");
    let mut editor =
        Editor::start(&[config, ("sequences.spm", LAST), ("z3", "#!/bin/sh\ntouch \"$0.ran\"")]);
    fs::set_permissions(editor.path("z3"), fs::Permissions::from_mode(0o755)).unwrap();
    let uri = editor.open("main.spm", &NEWEST.replace("> 0", "> 5"));
    editor.configure(json!({"prove": true, "solver": {"path": "./z3"}}));
    assert_has(&editor.expect("window/showMessage").to_string(), "must be an absolute path");
    editor.ask_with("specmatch/findMatches", &uri, "newest", json!({"prove": true})).unwrap();
    assert!(!editor.path("z3.ran").exists());
    let config = editor.uri("specmatch.toml");
    assert_has(&editor.diagnostics(&config).to_string(), "cannot choose a program");
}

#[test]
fn settings_name_libraries_whether_pushed_or_pulled() {
    let mut abilities = capabilities();
    abilities["workspace"]["configuration"] = true.into();
    let mut editor = Editor::start_with(
        &[("../outside/sequences.spm", LAST)],
        json!({"capabilities": abilities}),
    );
    editor.answers = false;
    let uri = editor.open("main.spm", NEWEST);
    let request = editor.expect("workspace/configuration");
    let settings = json!([{"library": ["../outside", editor.path("missing")]}]);
    editor.answer(&request, settings);
    assert_has(
        &editor.expect("window/showMessage").to_string(),
        "missing` in the settings does not exist",
    );
    assert_eq!(editor.matches(&uri, "newest"), ["last"]);
    editor.configure(json!({"library": 3}));
    assert_has(&editor.expect("window/showMessage").to_string(), "were not taken");
    assert_eq!(editor.matches(&uri, "newest"), ["last"]);
    editor.configure(json!({"library": []}));
    assert_eq!(editor.matches(&uri, "newest"), NONE);
}

#[test]
fn each_workspace_folder_has_its_own_library() {
    let client = Client::spawn(&[("a/sequences.spm", LAST), ("b/other.spm", "op a: Nope")]);
    let [a, b] = ["a", "b"].map(|name| json!({"uri": client.uri(name), "name": name}));
    let mut editor = Editor::new(client, json!({"workspaceFolders": [a]}));
    let (in_a, in_b) = (editor.open("a/main.spm", NEWEST), editor.open("b/main.spm", NEWEST));
    let other = editor.uri("b/other.spm");
    for (event, errors) in
        [(json!({"added": [b], "removed": []}), 1), (json!({"added": [], "removed": [b]}), 0)]
    {
        editor.notify("workspace/didChangeWorkspaceFolders", json!({"event": event}));
        assert_eq!(editor.errors(&other).len(), errors);
        let uses_a = [&in_a, &in_b].map(|uri| {
            let found = editor.ask("specmatch/findMatches", uri, "newest");
            each(&found["matches"], "entry/module").contains(&"sequences")
        });
        assert_eq!(uses_a, [true, false]);
    }
}

#[test]
fn a_configuration_starts_a_project_of_its_own() {
    let mut editor =
        Editor::start(&[("sequences.spm", LAST), ("inner/specmatch.toml", NO_BUILTIN.1)]);
    let uri = editor.open("inner/main.spm", NEWEST);
    assert_eq!(editor.matches(&uri, "newest"), NONE);
    fs::remove_file(editor.path("inner/specmatch.toml")).unwrap();
    editor.touch("inner/specmatch.toml");
    assert_eq!(editor.matches(&uri, "newest"), ["last"]);
}

#[test]
fn a_lone_file_takes_from_its_folder_only_what_it_imports() {
    let files = [
        ("a.spm", "import deep.b\ntype A = B"),
        ("deep/b.spm", "import a\ntype B"),
        ("c.spm", "op c: Nope"),
    ];
    let mut editor = Editor::new(Client::spawn(&files), json!({"rootUri": null}));
    let uri = editor.open("main.spm", "import a\nop x: A");
    editor.assert_no_error(&uri);
    assert_eq!(editor.published.keys().collect::<Vec<_>>(), [&uri]);
    let other = editor.uri("c.spm");
    editor.replace(&uri, "import a", "import a import c");
    assert_eq!(editor.errors(&other).len(), 1);
    editor.close(&uri);
    assert_eq!(editor.errors(&other), NONE);
}

#[test]
fn a_document_need_not_be_open_for_a_request() {
    let mut editor = Editor::start(&[("sequences.spm", LAST), ("main.spm", NEWEST)]);
    let place =
        |uri| json!({"textDocument": {"uri": uri}, "position": {"line": 0, "character": 6}});
    let (there, nowhere) = (place(editor.uri("main.spm")), place(editor.uri("missing.spm")));
    assert_has(&editor.request("textDocument/hover", there).to_string(), "**last**");
    assert_eq!(editor.request("textDocument/hover", nowhere), Value::Null);
}

#[test]
fn files_are_read_as_they_were_saved_and_an_unreadable_one_says_why() {
    let client = Client::spawn(&[NO_BUILTIN]);
    let utf16 = format!("\u{feff}{LAST}").replace('\n', "\r\n");
    client
        .save("sequences.spm", utf16.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    client.save("wide.spm", b"\xff\xfe\0\0a\0\0\0");
    let mut editor = Editor::new(client, json!({}));
    let (uri, wide) =
        (editor.open("main.spm", &format!("\u{feff}{NEWEST}")), editor.uri("wide.spm"));
    assert_eq!(editor.matches(&uri, "newest"), ["last"]);
    assert_has(&editor.errors(&wide)[0], "UTF-32");
}

#[cfg(unix)]
#[test]
fn a_workspace_behind_a_link_holds_each_file_once() {
    let client = Client::spawn(&[NO_BUILTIN, ("sequences.spm", LAST)]);
    std::os::unix::fs::symlink(client.path(""), client.path("../link")).unwrap();
    let root = client.uri("").replace("work%20space", "link");
    let mut editor = Editor::new(client, json!({"rootUri": root}));
    editor.open("sequences.spm", &LAST.replace("last<", "final<"));
    let uri = editor.open_uri(&format!("{root}/main.spm"), NEWEST);
    assert_eq!(editor.matches(&uri, "newest"), ["final"]);
}

#[test]
fn indexing_reports_progress_and_a_changed_library_refreshes_the_hints() {
    let mut abilities = capabilities();
    abilities["window"] = json!({"workDoneProgress": true});
    abilities["workspace"]["inlayHint"] = json!({"refreshSupport": true});
    let mut editor =
        Editor::start_with(&[("sequences.spm", LAST)], json!({"capabilities": abilities}));
    let token = editor.expect("window/workDoneProgress/create")["params"]["token"].clone();
    let mut steps = Vec::new();
    while steps.last() != Some(&json!("end")) {
        let step = editor.expect("$/progress")["params"].clone();
        assert_eq!(step["token"], token);
        steps.push(step["value"]["kind"].clone());
    }
    assert_eq!(steps[..2], ["begin", "report"]);
    editor.open("main.spm", NEWEST);
    editor.touch("sequences.spm");
    editor.expect("workspace/inlayHint/refresh");
}
