//! The one queue to the client. Its own thread writes, so a slow reader blocks nothing else.

use std::io::Write;
use std::sync::mpsc;

use serde::Serialize;
use serde_json::{Value, json};
use tokio::sync::oneshot;
use tower_lsp::lsp_types::notification::{LogMessage, Notification, ShowMessage};
use tower_lsp::lsp_types::{LogMessageParams, MessageType, ShowMessageParams};

use super::frames;
use super::spellings::Spellings;

/// `None` ends the output.
#[derive(Clone)]
pub(in crate::lsp) struct Outbox(mpsc::Sender<Option<Value>>);

impl Outbox {
    /// The receiver wakes when the output has ended, or has broken.
    pub(super) fn open(
        mut output: impl Write + Send + 'static,
        spellings: Spellings,
    ) -> (Outbox, oneshot::Receiver<()>) {
        let (sender, messages) = mpsc::channel();
        let (writing, ended) = oneshot::channel();
        std::thread::spawn(move || {
            let _writing = writing;
            while let Ok(Some(mut message)) = messages.recv() {
                spellings.restore(&mut message);
                if frames::write(&mut output, &message.to_string()).is_err() {
                    break;
                }
            }
        });
        (Outbox(sender), ended)
    }

    pub(super) fn send(&self, message: impl Serialize) {
        let _ = self.0.send(Some(json!(message)));
    }

    pub(super) fn close(&self) {
        let _ = self.0.send(None);
    }

    pub(in crate::lsp) fn notify<N: Notification>(&self, params: N::Params) {
        let _ = self.0.send(Some(json!({"jsonrpc": "2.0", "method": N::METHOD, "params": params})));
    }

    pub(in crate::lsp) fn show(&self, typ: MessageType, message: String) {
        self.notify::<ShowMessage>(ShowMessageParams { typ, message });
    }

    pub(in crate::lsp) fn log(&self, typ: MessageType, message: String) {
        self.notify::<LogMessage>(LogMessageParams { typ, message });
    }
}
