//! What the server offers, and what it asks the client to report.

use serde_json::json;
use tower_lsp::lsp_types::notification::{
    DidChangeConfiguration, DidChangeWatchedFiles, Notification,
};
use tower_lsp::lsp_types::*;

use super::abilities::Abilities;
use super::commands;
use super::requests::{actions, tokens};
use super::settings::SECTION;
use crate::disk::CONFIG_NAME;

pub(super) fn offered(abilities: &Abilities) -> ServerCapabilities {
    let strings = |all: &[&str]| Some(all.iter().map(|one| one.to_string()).collect());
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        ..Default::default()
    };
    let actions =
        CodeActionOptions { code_action_kinds: Some(actions::KINDS.into()), ..Default::default() };
    let rename = RenameOptions {
        prepare_provider: Some(true),
        work_done_progress_options: Default::default(),
    };
    let hints = InlayHintOptions {
        resolve_provider: Some(abilities.lazy_hint_edits),
        ..Default::default()
    };
    let tokens = SemanticTokensOptions {
        legend: tokens::legend(abilities),
        range: Some(true),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    };
    let folders = WorkspaceFoldersServerCapabilities {
        supported: Some(true),
        change_notifications: Some(OneOf::Left(true)),
    };
    ServerCapabilities {
        position_encoding: Some(abilities.columns.kind()),
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        completion_provider: Some(CompletionOptions {
            trigger_characters: strings(&[".", "\\", "?", " "]),
            ..Default::default()
        }),
        signature_help_provider: Some(SignatureHelpOptions {
            trigger_characters: strings(&["(", ","]),
            retrigger_characters: strings(&[")"]),
            ..Default::default()
        }),
        definition_provider: Some(OneOf::Left(true)),
        implementation_provider: Some(true.into()),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(if abilities.action_literals {
            actions.into()
        } else {
            true.into()
        }),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(true) }),
        document_formatting_provider: Some(OneOf::Left(true)),
        rename_provider: Some(if abilities.prepare_rename {
            OneOf::Right(rename)
        } else {
            OneOf::Left(true)
        }),
        folding_range_provider: Some(true.into()),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: commands::ALL.map(|(_, id)| id.into()).into(),
            ..Default::default()
        }),
        semantic_tokens_provider: (!tokens.legend.token_types.is_empty()).then(|| tokens.into()),
        inlay_hint_provider: Some(OneOf::Right(InlayHintServerCapabilities::Options(hints))),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(folders),
            file_operations: None,
        }),
        ..ServerCapabilities::default()
    }
}

pub(super) fn registrations(abilities: &Abilities) -> Vec<Registration> {
    let register = |method: &str, options| Registration {
        id: method.into(),
        method: method.into(),
        register_options: Some(options),
    };
    // A folder that is moved or deleted is reported alone, without the files in it.
    let watchers = json!({"watchers": [
        {"globPattern": "**/*.{spm,mlw}"},
        {"globPattern": format!("**/{CONFIG_NAME}")},
        {"globPattern": "**/*", "kind": WatchKind::Create | WatchKind::Delete},
    ]});
    let files = abilities.watches_files.then(|| register(DidChangeWatchedFiles::METHOD, watchers));
    let settings = (abilities.configuration_registration)
        .then(|| register(DidChangeConfiguration::METHOD, json!({"section": SECTION})));
    files.into_iter().chain(settings).collect()
}
