//! Runs a tower-lsp service on a pair of streams, in place of tower-lsp's own loop.
//!
//! Each handler runs up to its first `await` before the next message is looked at, every request
//! gets exactly one reply, and nothing that a client sends or withholds stops the loop.

mod frames;
mod incoming;
mod outbox;
mod parent;
mod spellings;

use std::any::Any;
use std::io::{BufReader, Read, Write};
use std::panic::AssertUnwindSafe;
use std::time::Duration;

use futures::{FutureExt, SinkExt, StreamExt, future};
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tokio::time::timeout;
use tower_lsp::jsonrpc::{Error, Request, Response};
use tower_lsp::{ClientSocket, LanguageServer, LspService};
use tower_service::Service;

use incoming::Incoming;
pub(super) use outbox::Outbox;
use spellings::Spellings;

/// How long requests that are still running may delay the end.
const GRACE: Duration = Duration::from_secs(2);
const QUEUED_MESSAGES: usize = 64;

/// Serves until `exit`, the end of either stream or the editor's death. Tells whether the client
/// had asked for a shutdown by then.
pub(super) async fn serve<S: LanguageServer>(
    input: impl Read + Send + 'static,
    output: impl Write + Send + 'static,
    build: impl FnOnce(Outbox) -> (LspService<S>, ClientSocket),
) -> bool {
    let spellings = Spellings::default();
    let (outbox, mut output_ended) = Outbox::open(output, spellings.clone());
    let mut messages = read_in_background(input, spellings);
    let (service, socket) = build(outbox.clone());
    let (mut own_requests, mut replies) = socket.split();
    let mut calls = Calls { service, outbox, running: JoinSet::new(), is_shut_down: false };
    let mut editor_died = future::pending().boxed();
    loop {
        tokio::select! {
            message = messages.recv() => match message {
                None => break,
                Some(Incoming::Call(call)) if call.method() == "exit" => break,
                Some(Incoming::Call(call)) => {
                    let params = call.params().filter(|_| call.method() == "initialize");
                    if let Some(id) = params.and_then(|params| params["processId"].as_i64()) {
                        editor_died = parent::death(id).boxed();
                    }
                    calls.start(call);
                }
                Some(Incoming::Reply(reply)) => _ = replies.send(reply).await,
                Some(Incoming::Invalid(answer)) => calls.outbox.send(answer),
            },
            Some(request) = own_requests.next() => calls.outbox.send(request),
            Some(_) = calls.running.join_next() => {}
            _ = &mut editor_died => return calls.is_shut_down,
            _ = &mut output_ended => return calls.is_shut_down,
        }
    }
    let _ = timeout(GRACE, calls.running.join_all()).await;
    calls.outbox.close();
    let _ = timeout(GRACE, output_ended).await;
    calls.is_shut_down
}

fn read_in_background(
    input: impl Read + Send + 'static,
    spellings: Spellings,
) -> mpsc::Receiver<Incoming> {
    let (sender, messages) = mpsc::channel(QUEUED_MESSAGES);
    std::thread::spawn(move || {
        let mut input = BufReader::new(input);
        while let Some(body) = frames::read(&mut input) {
            if sender.blocking_send(Incoming::parse(body, &spellings)).is_err() {
                break;
            }
        }
    });
    messages
}

struct Calls<S> {
    service: LspService<S>,
    outbox: Outbox,
    running: JoinSet<bool>,
    is_shut_down: bool,
}

impl<S: LanguageServer> Calls<S> {
    fn start(&mut self, call: Request) {
        let (id, outbox) = (call.id().cloned(), self.outbox.clone());
        let is_shutdown = call.method() == "shutdown";
        let handler = AssertUnwindSafe(self.service.call(call)).catch_unwind();
        let mut succeeds = Box::pin(async move {
            let (outcome, Some(id)) = (handler.await, id) else { return false };
            let reply = match outcome {
                Ok(Ok(Some(reply))) => reply,
                // tower-lsp leaves an unknown `$/` request unanswered.
                Ok(_) => Response::from_error(id, Error::method_not_found()),
                Err(panic) => Response::from_error(id, panic_error(&*panic)),
            };
            outbox.send(&reply);
            reply.is_ok()
        });
        match (&mut succeeds).now_or_never() {
            Some(succeeded) => self.is_shut_down |= is_shutdown && succeeded,
            None => _ = self.running.spawn(succeeds),
        }
    }
}

pub(super) fn panic_error(panic: &(dyn Any + Send)) -> Error {
    let reason = panic.downcast_ref::<&str>().copied();
    let reason = reason.or_else(|| panic.downcast_ref::<String>().map(String::as_str));
    let message = format!("a bug in specmatch: {}", reason.unwrap_or("it panicked")).into();
    Error { message, ..Error::internal_error() }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};
    use tower_lsp::jsonrpc::Result;
    use tower_lsp::lsp_types::*;

    use super::*;

    struct Panics;

    #[tower_lsp::async_trait]
    impl LanguageServer for Panics {
        async fn initialize(&self, _: InitializeParams) -> Result<InitializeResult> {
            Ok(InitializeResult::default())
        }

        async fn initialized(&self, _: InitializedParams) {
            panic!("in a notification")
        }

        async fn symbol(&self, _: WorkspaceSymbolParams) -> Result<Option<Vec<SymbolInformation>>> {
            panic!("in a request")
        }

        async fn execute_command(&self, _: ExecuteCommandParams) -> Result<Option<Value>> {
            crate::lsp::session::off_thread(|| panic!("on a worker")).await
        }

        async fn shutdown(&self) -> Result<()> {
            Ok(())
        }
    }

    #[tokio::test]
    async fn a_panic_is_an_error_reply_and_the_next_request_works() {
        let (input, mut client_output) = std::io::pipe().unwrap();
        let (client_input, output) = std::io::pipe().unwrap();
        for mut message in [
            json!({"id": 1, "method": "initialize", "params": {"capabilities": {}}}),
            json!({"method": "initialized"}),
            json!({"id": 2, "method": "workspace/symbol", "params": {"query": ""}}),
            json!({"id": 3, "method": "workspace/executeCommand", "params": {"command": ""}}),
            json!({"id": 4, "method": "shutdown"}),
        ] {
            message["jsonrpc"] = "2.0".into();
            frames::write(&mut client_output, &message.to_string()).unwrap();
        }
        let client = std::thread::spawn(move || {
            let mut client_input = BufReader::new(client_input);
            let mut next = || frames::read(&mut client_input).unwrap().unwrap();
            let mut replies = [(); 4].map(|()| serde_json::from_slice::<Value>(&next()).unwrap());
            replies.sort_by_key(|reply| reply["id"].as_i64());
            drop(client_output);
            replies
        });
        assert!(serve(input, output, |_| LspService::new(|_| Panics)).await);
        let replies = client.join().unwrap();
        let error =
            |place| json!({"code": -32603, "message": format!("a bug in specmatch: {place}")});
        assert_eq!(replies[1]["error"], error("in a request"));
        assert_eq!(replies[2]["error"], error("on a worker"));
        assert_eq!(replies[3], json!({"jsonrpc": "2.0", "result": null, "id": 4}));
    }
}
