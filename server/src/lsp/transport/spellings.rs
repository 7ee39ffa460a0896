//! Gives each URI back as the client wrote it.
//!
//! Parsing respells some (`file://` becomes `file:///`) and rejects others, and a client does not
//! know its own document by another name.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use serde_json::Value;
use tower_lsp::lsp_types::Url;

/// The client's spelling of each URI that the server spells otherwise.
#[derive(Clone, Default)]
pub(super) struct Spellings(Arc<Mutex<HashMap<String, String>>>);

impl Spellings {
    /// The server's spelling of a URI.
    pub(super) fn learn(&self, written: &str) -> String {
        let parsed = Url::parse(written).map(String::from).unwrap_or_else(|_| {
            written.bytes().fold("opaque:".into(), |uri, byte| format!("{uri}{byte:02x}"))
        });
        if parsed != written {
            let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            known.insert(parsed.clone(), written.into());
        }
        parsed
    }

    pub(super) fn restore(&self, message: &mut Value) {
        let known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if !known.is_empty() {
            respell(message, "", &known);
        }
    }
}

fn respell(value: &mut Value, field: &str, known: &HashMap<String, String>) {
    let written = |uri: String| known.get(&uri).cloned().unwrap_or(uri);
    match value {
        Value::String(uri) if field == "uri" => *uri = written(std::mem::take(uri)),
        Value::Object(edits) if field == "changes" => {
            *edits = std::mem::take(edits).into_iter().map(|(k, v)| (written(k), v)).collect();
        }
        Value::Object(fields) => fields.iter_mut().for_each(|(k, v)| respell(v, k, known)),
        Value::Array(items) => items.iter_mut().for_each(|item| respell(item, "", known)),
        _ => {}
    }
}
