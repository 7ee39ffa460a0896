//! An editor in miniature, which talks to the real binary.

use std::collections::{BTreeMap, VecDeque};
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub(crate) struct Client {
    pub(crate) server: Child,
    pub(crate) input: Option<ChildStdin>,
    output: Receiver<Value>,
    folder: tempfile::TempDir,
    next_id: u64,
    replies: Vec<Value>,
    /// The server's requests and notifications that no test has looked at, but for diagnostics.
    pub(crate) unread: VecDeque<Value>,
    /// The latest, by URI as the server spelt it.
    pub(crate) published: BTreeMap<String, Value>,
    /// Whether the server's requests get a reply.
    pub(crate) answers: bool,
}

pub(crate) fn frame(body: &str) -> String {
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

pub(crate) fn notification(method: &str, params: Value) -> String {
    frame(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string())
}

/// The text of the file at a URI.
pub(crate) fn read(uri: &Value) -> String {
    let path = Url::parse(uri.as_str().unwrap()).unwrap().to_file_path().unwrap();
    std::fs::read_to_string(path).unwrap()
}

impl Client {
    /// Starts the server for a new folder with these files, and sends it nothing.
    pub(crate) fn spawn(files: &[(&str, &str)]) -> Client {
        let folder = tempfile::tempdir().unwrap();
        let mut server = Command::new(env!("CARGO_BIN_EXE_specmatch"))
            .args(["lsp", "--stdio"])
            .env("XDG_CACHE_HOME", folder.path().join("cache"))
            .env("WHY3DATA", concat!(env!("CARGO_MANIFEST_DIR"), "/../lang/why3/tests/data"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut stdout = BufReader::new(server.stdout.take().unwrap());
        let (sender, output) = mpsc::channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut stdout)).try_for_each(|m| sender.send(m))
        });
        let client = Client {
            input: server.stdin.take(),
            server,
            output,
            folder,
            next_id: 0,
            replies: vec![],
            unread: VecDeque::new(),
            published: BTreeMap::new(),
            answers: true,
        };
        std::fs::create_dir(client.path("")).unwrap();
        files.iter().for_each(|(name, text)| client.save(name, text));
        client
    }

    /// `params` adds to a workspace at the folder. Gives the server's capabilities.
    pub(crate) fn initialize(&mut self, mut params: Value) -> Value {
        params["rootUri"] = params.get("rootUri").cloned().unwrap_or(self.uri("").into());
        params["capabilities"] = params.get("capabilities").cloned().unwrap_or(json!({}));
        let mut result = self.request("initialize", params);
        self.notify("initialized", json!({}));
        result["capabilities"].take()
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join("work space").join(name)
    }

    pub(crate) fn uri(&self, name: &str) -> String {
        Url::from_file_path(self.path(name)).unwrap().into()
    }

    pub(crate) fn save(&self, name: &str, text: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    pub(crate) fn write(&mut self, bytes: &str) {
        self.input.as_mut().unwrap().write_all(bytes.as_bytes()).unwrap();
    }

    pub(crate) fn notify(&mut self, method: &str, params: Value) {
        self.write(&notification(method, params));
    }

    /// A request as bytes to write, and its id.
    pub(crate) fn prepare(&mut self, method: &str, params: Value) -> (String, Value) {
        self.next_id += 1;
        let request =
            json!({"jsonrpc": "2.0", "id": self.next_id, "method": method, "params": params});
        (frame(&request.to_string()), self.next_id.into())
    }

    pub(crate) fn send(&mut self, method: &str, params: Value) -> Value {
        let (bytes, id) = self.prepare(method, params);
        self.write(&bytes);
        id
    }

    /// The result, or the error.
    pub(crate) fn reply(&mut self, id: &Value) -> Result<Value, Value> {
        let index = self.wait_for(|client| client.replies.iter().position(|r| r["id"] == *id));
        let mut reply = self.replies.remove(index);
        if reply.get("error").is_some() {
            Err(reply["error"].take())
        } else {
            Ok(reply["result"].take())
        }
    }

    pub(crate) fn try_request(&mut self, method: &str, params: Value) -> Result<Value, Value> {
        let id = self.send(method, params);
        self.reply(&id)
    }

    pub(crate) fn request(&mut self, method: &str, params: Value) -> Value {
        self.try_request(method, params).unwrap_or_else(|error| panic!("{method} failed: {error}"))
    }

    /// The next request or notification of this kind from the server.
    pub(crate) fn expect(&mut self, method: &str) -> Value {
        let index =
            self.wait_for(|client| client.unread.iter().position(|m| m["method"] == method));
        self.unread.remove(index).unwrap()
    }

    pub(crate) fn wait_for<T>(&mut self, found: impl Fn(&Client) -> Option<T>) -> T {
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Some(found) = found(self) {
                return found;
            }
            let message = self.output.recv_timeout(deadline - Instant::now().min(deadline));
            let message = message.unwrap_or_else(|why| panic!("{why}; got {:#?}", self.published));
            self.receive(message);
        }
    }

    /// Waits for the server to end.
    pub(crate) fn status(&mut self) -> Option<i32> {
        let end =
            std::iter::repeat_with(|| self.output.recv_timeout(PATIENCE)).find_map(Result::err);
        assert_eq!(end, Some(mpsc::RecvTimeoutError::Disconnected));
        self.server.wait().unwrap().code()
    }

    fn receive(&mut self, mut message: Value) {
        if message.get("method").is_none() {
            self.replies.push(message);
        } else if message["method"] == "textDocument/publishDiagnostics" {
            let uri = message["params"]["uri"].as_str().unwrap().to_string();
            self.published.insert(uri, message["params"].take());
        } else {
            if self.answers && message.get("id").is_some() {
                self.answer(&message, Value::Null);
            }
            self.unread.push_back(message);
        }
    }

    pub(crate) fn answer(&mut self, request: &Value, result: Value) {
        let reply = json!({"jsonrpc": "2.0", "id": request["id"], "result": result});
        self.write(&frame(&reply.to_string()));
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
        if !std::thread::panicking() {
            let is_complaint = |m: &&Value| m["params"]["type"] == 1 || m["params"]["type"] == 2;
            assert_eq!(self.unread.iter().find(is_complaint), None, "nobody read a complaint");
            assert_eq!(self.replies, [] as [Value; 0], "nobody read these replies");
        }
    }
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        output.read_line(&mut header).ok().filter(|&read| read > 0)?;
    }
    let length = header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap();
    let mut body = Vec::new();
    output.take(length).read_to_end(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}
