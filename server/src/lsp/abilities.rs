//! What the client has said that it supports. The server uses nothing else.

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
    pub(super) most_folds: Option<u32>,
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
    pub(super) fn of(client: &ClientCapabilities) -> Abilities {
        // Every level is optional, which paths express better than the types do.
        let all = serde_json::json!(client);
        let has = |path: &str| all.pointer(path).is_some_and(|at| !at.is_null() && *at != false);
        let markup = |path: &str| match all.pointer(path).and_then(|formats| formats.get(0)) {
            Some(first) if *first == "markdown" => MarkupKind::Markdown,
            _ => MarkupKind::PlainText,
        };
        let item = |name: &str| format!("/textDocument/completion/completionItem/{name}");
        let signature =
            |name: &str| format!("/textDocument/signatureHelp/signatureInformation/{name}");
        let document = client.text_document.as_ref();
        let tokens = document.and_then(|document| document.semantic_tokens.as_ref());
        let encodings = client.general.as_ref().and_then(|all| all.position_encodings.as_deref());
        let insert_modes = all.pointer(&item("insertTextModeSupport/valueSet"));
        Abilities {
            columns: Columns::negotiate(encodings.unwrap_or_default()),
            completion_markup: markup(&item("documentationFormat")),
            signature_markup: markup(&signature("documentationFormat")),
            hover_markup: markup("/textDocument/hover/contentFormat"),
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            apply_edit: has("/workspace/applyEdit"),
            action_literals: has("/textDocument/codeAction/codeActionLiteralSupport"),
            preferred_actions: has("/textDocument/codeAction/isPreferredSupport"),
            disabled_actions: has("/textDocument/codeAction/disabledSupport"),
            related_information: has("/textDocument/publishDiagnostics/relatedInformation"),
            snippets: has(&item("snippetSupport")),
            label_details: has(&item("labelDetailsSupport")),
            verbatim_completions: (insert_modes.and_then(|modes| modes.as_array()))
                .is_some_and(|modes| modes.contains(&serde_json::json!(InsertTextMode::AS_IS))),
            parameter_offsets: has(&signature("parameterInformation/labelOffsetSupport")),
            nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            prepare_rename: has("/textDocument/rename/prepareSupport"),
            most_folds: document.and_then(|document| document.folding_range.as_ref()?.range_limit),
            token_types: tokens.map(|tokens| tokens.token_types.clone()).unwrap_or_default(),
            token_modifiers: tokens
                .map(|tokens| tokens.token_modifiers.clone())
                .unwrap_or_default(),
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
