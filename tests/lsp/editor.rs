//! Documents on top of the client. It counts lines and columns by itself, as a check on the server.

use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut, Range};

use serde_json::{Value, json};

use crate::client::Client;

/// Keeps tests apart from what the built-in library happens to hold.
pub(crate) const NO_BUILTIN: (&str, &str) = ("specmatch.toml", "builtin = false");

pub(crate) struct Editor {
    client: Client,
    pub(crate) offered: Value,
    /// The text and the version of each open document, by URI.
    documents: BTreeMap<String, (String, i64)>,
}

impl Deref for Editor {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

impl DerefMut for Editor {
    fn deref_mut(&mut self) -> &mut Client {
        &mut self.client
    }
}

/// Those of a full-featured editor that reports changes on the disk itself.
pub(crate) fn capabilities() -> Value {
    let markdown = json!(["markdown", "plaintext"]);
    json!({
        "workspace": {
            "applyEdit": true,
            "workspaceEdit": {"documentChanges": true},
            "didChangeWatchedFiles": {"dynamicRegistration": true},
        },
        "textDocument": {
            "hover": {"contentFormat": markdown},
            "completion": {"completionItem": {"documentationFormat": markdown}},
            "signatureHelp": {"signatureInformation": {"parameterInformation": {"labelOffsetSupport": true}}},
            "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}, "isPreferredSupport": true},
            "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
            "publishDiagnostics": {"relatedInformation": true},
            "inlayHint": {"resolveSupport": {"properties": ["textEdits"]}},
            "rename": {"prepareSupport": true},
            "semanticTokens": {
                "requests": {},
                "formats": ["relative"],
                "tokenTypes": ["keyword", "type", "function", "method", "parameter"],
                "tokenModifiers": ["declaration"],
            },
        },
    })
}

/// One field of each item of a list.
pub(crate) fn each<'a>(list: &'a Value, field: &str) -> Vec<&'a str> {
    let items = list.as_array().unwrap_or_else(|| panic!("{list} is no list"));
    items.iter().map(|item| item.pointer(&format!("/{field}")).unwrap().as_str().unwrap()).collect()
}

/// The first item of a list that has this value in a field.
pub(crate) fn find(list: &Value, field: &str, value: &str) -> Value {
    let position = each(list, field).iter().position(|own| *own == value);
    list[position.unwrap_or_else(|| panic!("no `{value}` in {list:#}"))].clone()
}

#[track_caller]
pub(crate) fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "expected\n{part}\nin\n{text}");
}

impl Editor {
    pub(crate) fn new(client: Client, params: Value) -> Editor {
        let mut editor = Editor { client, offered: Value::Null, documents: BTreeMap::new() };
        editor.offered = editor.client.initialize(params);
        editor
    }

    /// In a project of these files, without the built-in library.
    pub(crate) fn start(files: &[(&str, &str)]) -> Editor {
        Editor::start_with(files, json!({"capabilities": capabilities()}))
    }

    pub(crate) fn start_with(files: &[(&str, &str)], params: Value) -> Editor {
        Editor::new(Client::spawn(&[&[NO_BUILTIN], files].concat()), params)
    }

    /// Gives the document's URI.
    pub(crate) fn open(&mut self, name: &str, text: &str) -> String {
        self.open_uri(&self.uri(name), text)
    }

    pub(crate) fn open_uri(&mut self, uri: &str, text: &str) -> String {
        self.documents.insert(uri.into(), (text.into(), 1));
        let item = json!({"uri": uri, "languageId": "specmatch", "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
        uri.into()
    }

    pub(crate) fn close(&mut self, uri: &str) {
        self.documents.remove(uri);
        self.notify("textDocument/didClose", json!({"textDocument": {"uri": uri}}));
    }

    pub(crate) fn configure(&mut self, settings: Value) {
        self.notify(
            "workspace/didChangeConfiguration",
            json!({"settings": {"specmatch": settings}}),
        );
    }

    /// Reports a change on the disk.
    pub(crate) fn touch(&mut self, name: &str) {
        let change =
            json!({"uri": self.uri(name), "type": if self.path(name).exists() { 2 } else { 3 }});
        self.notify("workspace/didChangeWatchedFiles", json!({"changes": [change]}));
    }

    pub(crate) fn text(&self, uri: &str) -> &str {
        &self.documents[uri].0
    }

    pub(crate) fn position(&self, uri: &str, offset: usize) -> Value {
        let before = &self.text(uri)[..offset];
        let line = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        let start = before.rsplit(['\n', '\r']).next().unwrap();
        let is_utf8 = self.offered["positionEncoding"] == "utf-8";
        json!({"line": line, "character": if is_utf8 { start.len() } else { start.encode_utf16().count() }})
    }

    /// Panics on a position that is not in the text.
    pub(crate) fn span(&self, uri: &str, range: &Value) -> Range<usize> {
        let text = self.text(uri);
        let offsets: Vec<usize> =
            text.char_indices().map(|(at, _)| at).chain([text.len()]).collect();
        let key = |at: &Value| (at["line"].as_u64(), at["character"].as_u64());
        let [start, end] = [&range["start"], &range["end"]].map(|wanted| {
            let index = offsets.partition_point(|&at| key(&self.position(uri, at)) < key(wanted));
            let is_in_line_end =
                |at: usize| text[..at].ends_with('\r') && text[at..].starts_with('\n');
            let offset = offsets[index] + usize::from(is_in_line_end(offsets[index]));
            assert_eq!(key(&self.position(uri, offset)), key(wanted));
            offset
        });
        start..end
    }

    pub(crate) fn under(&self, uri: &str, range: &Value) -> &str {
        &self.text(uri)[self.span(uri, range)]
    }

    /// The place of the first `needle`, or of the `|` in it.
    pub(crate) fn at(&self, uri: &str, needle: &str) -> Value {
        let start = self.text(uri).find(&needle.replace('|', "")).expect(needle);
        let position = self.position(uri, start + needle.find('|').unwrap_or(0));
        json!({"textDocument": {"uri": uri}, "position": position})
    }

    pub(crate) fn ask(&mut self, method: &str, uri: &str, needle: &str) -> Value {
        self.ask_with(method, uri, needle, json!({})).unwrap()
    }

    pub(crate) fn ask_with(
        &mut self,
        method: &str,
        uri: &str,
        needle: &str,
        mut params: Value,
    ) -> Result<Value, Value> {
        params.as_object_mut().unwrap().append(self.at(uri, needle).as_object_mut().unwrap());
        self.try_request(method, params)
    }

    pub(crate) fn about(&mut self, method: &str, uri: &str) -> Value {
        let all =
            json!({"start": {"line": 0, "character": 0}, "end": {"line": 1 << 30, "character": 0}});
        let options = json!({"tabSize": 2, "insertSpaces": true});
        self.request(
            method,
            json!({"textDocument": {"uri": uri}, "range": all, "options": options}),
        )
    }

    pub(crate) fn hover(&mut self, uri: &str, needle: &str) -> String {
        self.ask("textDocument/hover", uri, needle)["contents"]["value"].as_str().unwrap().into()
    }

    pub(crate) fn actions(&mut self, uri: &str, needle: &str) -> Value {
        let at = &self.at(uri, needle)["position"];
        let params = json!({"range": {"start": at, "end": at}, "context": {"diagnostics": []}});
        self.ask_with("textDocument/codeAction", uri, needle, params).unwrap()
    }

    pub(crate) fn act(&mut self, uri: &str, needle: &str, title: &str) {
        let action = find(&self.actions(uri, needle), "title", title);
        self.apply(&action["edit"]);
    }

    pub(crate) fn lenses(&mut self, uri: &str) -> Value {
        let lenses = self.about("textDocument/codeLens", uri);
        let resolve =
            |lens: &Value| self.request("codeLens/resolve", lens.clone())["command"].take();
        lenses.as_array().unwrap().iter().map(resolve).collect()
    }

    /// Changes the text here, and gives the parameters that tell the server.
    pub(crate) fn change(&mut self, uri: &str, span: Range<usize>, text: &str) -> Value {
        let range =
            json!({"start": self.position(uri, span.start), "end": self.position(uri, span.end)});
        let (own, version) = self.documents.get_mut(uri).unwrap();
        own.replace_range(span, text);
        *version += 1;
        let changes = [json!({"range": range, "text": text})];
        json!({"textDocument": {"uri": uri, "version": version}, "contentChanges": changes})
    }

    /// Types over the first `old`.
    pub(crate) fn replace(&mut self, uri: &str, old: &str, new: &str) {
        let start = self.text(uri).find(old).expect(old);
        let params = self.change(uri, start..start + old.len(), new);
        self.notify("textDocument/didChange", params);
    }

    /// The edits must not overlap.
    pub(crate) fn edit(&mut self, uri: &str, edits: &Value) {
        let spans = edits.as_array().unwrap().iter().map(|edit| self.span(uri, &edit["range"]));
        let mut edits: Vec<_> = spans.zip(each(edits, "newText")).collect();
        edits.sort_by_key(|(span, _)| span.start);
        assert!(edits.windows(2).all(|two| two[0].0.end <= two[1].0.start), "{edits:?}");
        for (span, text) in edits.into_iter().rev() {
            let params = self.change(uri, span, text);
            self.notify("textDocument/didChange", params);
        }
    }

    /// The edit must carry the current versions.
    pub(crate) fn apply(&mut self, edit: &Value) {
        for change in edit["documentChanges"].as_array().unwrap() {
            let uri = change["textDocument"]["uri"].as_str().unwrap();
            assert_eq!(change["textDocument"]["version"], self.documents[uri].1);
            self.edit(uri, &change["edits"]);
        }
    }

    /// Those that stand once the server has taken in all that was sent.
    pub(crate) fn diagnostics(&mut self, uri: &str) -> Value {
        self.request("workspace/symbol", json!({"query": "no such name"}));
        self.published.get(uri).map_or(json!([]), |params| params["diagnostics"].clone())
    }

    /// Waits until the latest version has diagnostics with just these codes.
    pub(crate) fn await_diagnostics(&mut self, uri: &str, codes: &[&str]) {
        let version = self.documents[uri].1;
        self.wait_for(|client| {
            let latest = client.published.get(uri).filter(|latest| latest["version"] == version)?;
            (each(&latest["diagnostics"], "code") == codes).then_some(())
        });
    }

    /// The messages of the errors.
    pub(crate) fn errors(&mut self, uri: &str) -> Vec<String> {
        let all = self.diagnostics(uri);
        let errors = all.as_array().unwrap().iter().filter(|own| own["severity"] == 1);
        errors.map(|error| error["message"].as_str().unwrap().into()).collect()
    }

    #[track_caller]
    pub(crate) fn assert_no_error(&mut self, uri: &str) {
        assert_eq!(self.errors(uri), [""; 0], "{:?}", self.documents.get(uri));
    }

    /// The names of the components that match a spec.
    pub(crate) fn matches(&mut self, uri: &str, needle: &str) -> Vec<String> {
        let found = self.ask("specmatch/findMatches", uri, needle);
        each(&found["matches"], "component").into_iter().map(String::from).collect()
    }
}
