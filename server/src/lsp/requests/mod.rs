//! One function for each request. Each reads a view and runs on a worker.

pub(super) mod actions;
pub(super) mod completion;
pub(super) mod formatting;
pub(super) mod hints;
pub(super) mod hover;
pub(super) mod lenses;
pub(super) mod navigation;
pub(super) mod outline;
pub(super) mod queries;
mod rewrites;
pub(super) mod signature;
pub(super) mod solutions;
pub(super) mod tokens;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::Url;

use super::view::View;

/// What a lens or a hint carries, to be resolved later.
#[derive(Serialize, Deserialize)]
pub(super) struct Anchor {
    pub(super) uri: Url,
    version: Option<i32>,
    offset: usize,
}

impl Anchor {
    fn at(view: &View, offset: usize) -> Option<Value> {
        let anchor = Anchor { uri: view.buffer.uri.clone(), version: view.buffer.version, offset };
        serde_json::to_value(anchor).ok()
    }

    pub(super) fn from_data(data: Option<&Value>) -> Result<Anchor> {
        let anchor = data.and_then(|data| Anchor::deserialize(data).ok());
        anchor.ok_or_else(|| Error::invalid_params("its `data` is not from this server"))
    }

    /// Fails if the document has changed since.
    fn offset(&self, view: &View) -> Result<usize> {
        let is_current =
            self.version == view.buffer.version && view.buffer.text.is_char_boundary(self.offset);
        if is_current { Ok(self.offset) } else { Err(Error::content_modified()) }
    }
}

/// The request was well formed, but cannot be done. The message is for the user.
pub(super) fn refusal(message: String) -> Error {
    const REQUEST_FAILED: i64 = -32803;
    Error { code: REQUEST_FAILED.into(), message: message.into(), data: None }
}
