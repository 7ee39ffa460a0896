//! Times the language server through the real protocol, and follows its memory.
//!
//! `cargo bench --bench protocol [-- TEMPLATES]`. It reads `/proc`, so it needs Linux.

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../../lsp/client.rs"]
mod client;
#[path = "../library.rs"]
mod library;
mod workload;

use std::time::{Duration, Instant};

use fastrand::Rng;
use serde_json::{Value, json};

use client::Client;
use workload::Workload;

const EDITS: usize = 10_000;
/// The lines that an editor shows around the cursor.
const SCREEN: usize = 50;

struct Typist {
    client: Client,
    uri: String,
    lines: Vec<String>,
    version: usize,
    random: Rng,
}

fn position(line: usize, character: usize) -> Value {
    json!({"line": line, "character": character})
}

impl Typist {
    /// From the message to the diagnostics of its version.
    fn timed(&mut self, method: &str, mut params: Value) -> Duration {
        self.version += 1;
        params["textDocument"]["uri"] = self.uri.clone().into();
        params["textDocument"]["version"] = self.version.into();
        let (message, start) = (client::notification(method, params), Instant::now());
        self.client.write(&message);
        let (uri, version) = (&self.uri, self.version);
        self.client
            .wait_for(|client| (client.published.get(uri)?["version"] == version).then_some(()));
        start.elapsed()
    }

    fn open(&mut self) -> Duration {
        let item = json!({"languageId": "specmatch", "text": self.lines.join("\n")});
        let time = self.timed("textDocument/didOpen", json!({"textDocument": item}));
        assert_eq!(self.client.published[&self.uri]["diagnostics"], json!([]));
        time
    }

    fn reopen(&mut self) -> Duration {
        self.client.notify("textDocument/didClose", json!({"textDocument": {"uri": self.uri}}));
        self.client.request("specmatch/search", json!({"pattern": "name: L1", "limit": 1}));
        self.open()
    }

    /// The first line of a random declaration.
    fn pick(&mut self, keyword: &str) -> usize {
        let lines = std::iter::repeat_with(|| self.random.usize(..self.lines.len()));
        lines.into_iter().find(|&line| self.lines[line].starts_with(keyword)).unwrap()
    }

    fn hover(&mut self, line: usize) -> Duration {
        let place = json!({"textDocument": {"uri": self.uri}, "position": position(line, 6)});
        let start = Instant::now();
        let hover = self.client.request("textDocument/hover", place);
        let time = start.elapsed();
        assert!(hover["contents"]["value"].as_str().unwrap().contains(" match"), "{hover}");
        time
    }

    /// What an editor asks after each key. The next key does not wait for the replies.
    fn decorate(&mut self, line: usize) -> Vec<Value> {
        let range = json!({"start": position(line.saturating_sub(SCREEN / 2), 0), "end": position(line + SCREEN / 2, 0)});
        let params = json!({"textDocument": {"uri": self.uri}, "range": range, "context": {"diagnostics": []}});
        let methods = ["inlayHint", "semanticTokens/range", "codeAction"];
        methods.map(|name| self.client.send(&format!("textDocument/{name}"), params.clone())).into()
    }

    /// Types a conjunct that was never seen before at the end of a declaration, key by key, then
    /// deletes it the same way. Gives the time of each key, and that of a hover in between.
    fn type_into(&mut self, keyword: &str, is_busy: bool) -> (Vec<Duration>, Duration) {
        let first = self.pick(keyword);
        let line = first + if keyword == "def" { 1 } else { 2 };
        let (column, text) =
            (self.lines[line].len(), format!(" && forall v{0} :: p1(x, v{0})", self.version));
        let (mut times, mut pending) = (Vec::new(), Vec::new());
        let mut key = |typist: &mut Typist, at: usize, removed: usize, text: &str| {
            let range = json!({"start": position(line, column + at), "end": position(line, column + at + removed)});
            let params = json!({"contentChanges": [{"range": range, "text": text}]});
            times.push(typist.timed("textDocument/didChange", params));
            if is_busy {
                pending.extend(typist.decorate(line));
            }
        };
        (0..text.len()).for_each(|at| key(self, at, 0, &text[at..=at]));
        let spec = (first..).find(|&line| self.lines[line].starts_with("spec")).unwrap();
        let hover = self.hover(spec);
        (0..text.len()).rev().for_each(|at| key(self, at, 1, ""));
        for id in pending {
            assert!(self.client.reply(&id).err().is_none_or(|error| error["code"] == -32801));
        }
        (times, hover)
    }

    /// What Neovim asks for.
    fn all_hints(&mut self) -> Duration {
        let range = json!({"start": position(0, 0), "end": position(self.lines.len(), 0)});
        let params = json!({"textDocument": {"uri": self.uri}, "range": range});
        let start = Instant::now();
        assert_ne!(self.client.request("textDocument/inlayHint", params), json!([]));
        start.elapsed()
    }

    fn mebibytes(&self, field: &str) -> u64 {
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", self.client.server.id())).unwrap();
        let line = status.lines().find(|line| line.starts_with(field)).unwrap();
        line.split_whitespace().nth(1).unwrap().parse::<u64>().unwrap() >> 10
    }
}

/// Gives the median.
fn report(name: &str, mut times: Vec<Duration>) -> f64 {
    times.sort();
    let at = |percent: usize| times[(times.len() - 1) * percent / 100].as_secs_f64() * 1e3;
    println!("{name:44} {:6} {:9.2} {:9.2} {:9.2}", times.len(), at(50), at(95), at(99));
    at(50)
}

fn main() {
    let templates = std::env::args().find_map(|word| word.parse().ok()).unwrap_or(100_000);
    let Workload { library, document } = Workload::new(templates);
    let files: Vec<_> = library.iter().map(|(name, text)| (&**name, &**text)).collect();
    let client = Client::spawn(&files);
    let (uri, lines) = (client.uri("main.spm"), document.lines().map(String::from).collect());
    let mut typist = Typist { client, uri, lines, version: 0, random: Rng::with_seed(2) };
    println!(
        "{templates} templates in {} files; a document of {} lines",
        files.len(),
        typist.lines.len()
    );
    println!("{:44} {:>6} {:>9} {:>9} {:>9}", "milliseconds", "count", "median", "95%", "99%");

    let tokens =
        json!({"requests": {}, "formats": [], "tokenTypes": ["function"], "tokenModifiers": []});
    let workspace = json!({"didChangeWatchedFiles": {"dynamicRegistration": true}});
    let capabilities = json!({"workspace": workspace, "textDocument": {"semanticTokens": tokens}});
    let start = Instant::now();
    typist.client.initialize(json!({"capabilities": capabilities}));
    typist.open();
    report("start to first diagnostics", vec![start.elapsed()]);
    let spec = typist.pick("spec");
    report("first hover, which waits for the index", vec![typist.hover(spec)]);
    let fresh = report("fresh analysis of the document", (0..9).map(|_| typist.reopen()).collect());
    let mut specs: Vec<_> = (0..typist.lines.len()).collect();
    specs.retain(|&line| typist.lines[line].starts_with("spec"));
    for name in ["first hover on each spec", "second hover on each spec"] {
        report(name, specs.iter().map(|&spec| typist.hover(spec)).collect());
    }
    typist.type_into("spec", false);
    report("hints for the whole document, after an edit", vec![typist.all_hints()]);

    let (mut all, mut hovers, mut memory) = (Vec::new(), Vec::new(), Vec::new());
    let mut by_keyword = [("spec", vec![]), ("component", vec![]), ("def", vec![])];
    while all.len() < EDITS {
        for (keyword, own) in &mut by_keyword {
            let (times, hover) = typist.type_into(keyword, false);
            own.extend(&times);
            all.extend(times);
            hovers.push(hover);
        }
        if all.len() >= (memory.len() + 1) * EDITS / 10 {
            memory.push(typist.mebibytes("VmRSS"));
        }
    }
    for (keyword, times) in by_keyword {
        report(&format!("key to diagnostics, in a {keyword}"), times);
    }
    let key = report("key to diagnostics, all", all);
    report("hover straight after a key", hovers);
    let busy = ["spec", "component", "def"].repeat(10).into_iter();
    let busy = busy.flat_map(|keyword| typist.type_into(keyword, true).0);
    report("key to diagnostics, during hints and actions", busy.collect());
    println!("the median key takes {:.1}% of a fresh analysis", 100.0 * key / fresh);
    println!("resident MiB after each {} edits: {memory:?}", EDITS / 10);
    println!("peak MiB: {}", typist.mebibytes("VmHWM"));
}
