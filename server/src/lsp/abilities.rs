//! What the client has said that it supports. The server uses nothing else.

use serde::de::DeserializeOwned;
use serde_json::Value;
use tower_lsp::lsp_types::*;

use super::lines::Columns;

#[derive(Debug)]
pub(super) struct Abilities {
    pub(super) columns: Columns,
    pub(super) hover_markup: MarkupKind,
    pub(super) completion_markup: MarkupKind,
    pub(super) signature_markup: MarkupKind,
    pub(super) versioned_edits: bool,
    pub(super) apply_edit: bool,
    pub(super) action_literals: bool,
    pub(super) preferred_actions: bool,
    pub(super) disabled_actions: bool,
    pub(super) related_information: bool,
    pub(super) snippets: bool,
    pub(super) label_details: bool,
    pub(super) verbatim_completions: bool,
    pub(super) parameter_offsets: bool,
    pub(super) nested_symbols: bool,
    pub(super) prepare_rename: bool,
    pub(super) most_folds: Option<u64>,
    pub(super) lazy_hint_edits: bool,
    pub(super) token_types: Vec<SemanticTokenType>,
    pub(super) token_modifiers: Vec<SemanticTokenModifier>,
    pub(super) progress: bool,
    pub(super) show_document: bool,
    pub(super) configuration: bool,
    pub(super) configuration_registration: bool,
    pub(super) watches_files: bool,
    pub(super) refreshes_hints: bool,
    pub(super) refreshes_lenses: bool,
    pub(super) refreshes_tokens: bool,
}

impl Abilities {
    /// The transport has put all the capabilities, as they came, into `experimental`.
    pub(super) fn of(client: &ClientCapabilities) -> Abilities {
        let all = client.experimental.as_ref().unwrap_or_default();
        let has = |path: &str| all.pointer(path).is_some_and(|at| !at.is_null() && *at != false);
        let markup =
            |path: &str| list(all, path).into_iter().next().unwrap_or(MarkupKind::PlainText);
        let item = |name: &str| format!("/textDocument/completion/completionItem/{name}");
        let signature =
            |name: &str| format!("/textDocument/signatureHelp/signatureInformation/{name}");
        let most_folds = all.pointer("/textDocument/foldingRange/rangeLimit");
        Abilities {
            columns: Columns::negotiate(&list(all, "/general/positionEncodings")),
            completion_markup: markup(&item("documentationFormat")),
            signature_markup: markup(&signature("documentationFormat")),
            hover_markup: markup("/textDocument/hover/contentFormat"),
            // Either implies `documentChanges`, and Neovim announces only the second.
            versioned_edits: has("/workspace/workspaceEdit/documentChanges")
                || has("/workspace/workspaceEdit/resourceOperations/0"),
            apply_edit: has("/workspace/applyEdit"),
            action_literals: has("/textDocument/codeAction/codeActionLiteralSupport"),
            preferred_actions: has("/textDocument/codeAction/isPreferredSupport"),
            disabled_actions: has("/textDocument/codeAction/disabledSupport"),
            related_information: has("/textDocument/publishDiagnostics/relatedInformation"),
            snippets: has(&item("snippetSupport")),
            label_details: has(&item("labelDetailsSupport")),
            verbatim_completions: list(all, &item("insertTextModeSupport/valueSet"))
                .contains(&InsertTextMode::AS_IS),
            parameter_offsets: has(&signature("parameterInformation/labelOffsetSupport")),
            nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            prepare_rename: has("/textDocument/rename/prepareSupport"),
            most_folds: most_folds.and_then(Value::as_u64),
            lazy_hint_edits: list(all, "/textDocument/inlayHint/resolveSupport/properties")
                .contains(&"textEdits".to_string()),
            token_types: list(all, "/textDocument/semanticTokens/tokenTypes"),
            token_modifiers: list(all, "/textDocument/semanticTokens/tokenModifiers"),
            progress: has("/window/workDoneProgress"),
            show_document: has("/window/showDocument/support"),
            configuration: has("/workspace/configuration"),
            configuration_registration: has(
                "/workspace/didChangeConfiguration/dynamicRegistration",
            ),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
            refreshes_lenses: has("/workspace/codeLens/refreshSupport"),
            refreshes_tokens: has("/workspace/semanticTokens/refreshSupport"),
        }
    }
}

/// Leaves out the items that we do not know.
fn list<T: DeserializeOwned>(all: &Value, path: &str) -> Vec<T> {
    let items = all.pointer(path).and_then(Value::as_array).into_iter().flatten();
    items.filter_map(|item| T::deserialize(item).ok()).collect()
}
