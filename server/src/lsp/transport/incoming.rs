//! Turns a body into a message, mending what clients send and tower-lsp rejects.

use std::borrow::Cow;

use serde_json::{Map, Value, json};
use tower_lsp::jsonrpc::{Error, Id, Request, Response};

use super::spellings::Spellings;

pub(super) enum Incoming {
    Call(Request),
    Reply(Response),
    /// No message at all, and the answer to that.
    Invalid(Response),
}

impl Incoming {
    pub(super) fn parse(body: Result<Vec<u8>, String>, spellings: &Spellings) -> Incoming {
        let json = body.and_then(|body| {
            let text = String::from_utf8_lossy(&body);
            serde_json::from_str(&without_lone_surrogates(&text)).map_err(|error| error.to_string())
        });
        let mut message: Value = match json {
            Ok(message) => message,
            Err(reason) => return Incoming::invalid(Id::Null, Error::parse_error(), &reason),
        };
        let id = serde_json::from_value(message["id"].clone()).unwrap_or_default();
        if message.get("method").is_some() {
            mend_params(&mut message, spellings);
            serde_json::from_value(message).map(Incoming::Call).unwrap_or_else(|error| {
                Incoming::invalid(id, Error::invalid_request(), &error.to_string())
            })
        } else if let Some(error) = message.get("error").filter(|error| !error.is_null()) {
            let error = serde_json::from_value(error.clone()).unwrap_or(Error::internal_error());
            Incoming::Reply(Response::from_error(id, error))
        } else if let Some(result) = message.get_mut("result") {
            Incoming::Reply(Response::from_ok(id, result.take()))
        } else {
            Incoming::invalid(id, Error::invalid_request(), "expected an object with a `method`")
        }
    }

    fn invalid(id: Id, error: Error, reason: &str) -> Incoming {
        let message = format!("{}: {reason}", error.message).into();
        Incoming::Invalid(Response::from_error(id, Error { message, ..error }))
    }
}

fn mend_params(message: &mut Value, spellings: &Spellings) {
    match message["method"].as_str() {
        Some("shutdown") => _ = message.as_object_mut().map(|fields| fields.remove("params")),
        Some("initialized") => message["params"] = json!({}),
        Some("initialize") => {
            if let Some(Value::Object(params)) = message.get_mut("params") {
                mend_initialize(params);
            }
        }
        _ => {
            if let Some(Value::String(uri)) = message.pointer_mut("/params/textDocument/uri") {
                *uri = spellings.learn(uri);
            }
            // They may be another server's, in any shape, and actions come from our own.
            if let Some(diagnostics) = message.pointer_mut("/params/context/diagnostics") {
                *diagnostics = json!([]);
            }
        }
    }
}

/// An enumeration may hold values that we do not know, on which the typed parameters would fail.
/// So the capabilities travel whole in the one field that takes any JSON.
fn mend_initialize(params: &mut Map<String, Value>) {
    params.retain(|name, value| name != "trace" && !(name == "rootUri" && *value == ""));
    if let Some(capabilities @ (Value::Object(_) | Value::Array(_))) =
        params.get_mut("capabilities")
    {
        *capabilities = json!({"experimental": capabilities.take()});
    }
}

/// Puts U+FFFD for each escaped half of a surrogate pair that lacks its other half. Both are one
/// UTF-16 unit long, so the client's columns still hold.
fn without_lone_surrogates(json: &str) -> Cow<'_, str> {
    let unit_at = |at: usize| {
        let digits = json.get(at..at + 6)?.strip_prefix("\\u")?;
        u16::from_str_radix(digits, 16).ok()
    };
    let mut mended = Cow::Borrowed(json);
    let mut at = 0;
    while let Some(distance) = json.as_bytes().iter().skip(at).position(|&byte| byte == b'\\') {
        at += distance;
        at += match (unit_at(at), unit_at(at + 6)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => 12,
            (Some(0xd800..0xe000), _) => {
                mended.to_mut().replace_range(at..at + 6, "\\ufffd");
                6
            }
            _ => 2,
        };
    }
    mended
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lone_surrogates_are_replaced() {
        let json = r#""\ud800 \udd38 \ud835\udd38 \\ud800 \uD800\ud835\udd38 \é \"#;
        let mended = r#""\ufffd \ufffd \ud835\udd38 \\ud800 \ufffd\ud835\udd38 \é \"#;
        assert_eq!(without_lone_surrogates(json), mended);
    }
}
