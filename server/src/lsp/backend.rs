//! Hands each message to the session, or to the function that answers it.

use std::sync::{Arc, OnceLock};

use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::request::{GotoImplementationParams, GotoImplementationResponse};
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, ClientSocket, LanguageServer, LspService};

use super::analyst::Job;
use super::requests::queries::{
    self, Entries, FindParams, Matches, Report, SearchParams, WhyNotParams,
};
use super::requests::solutions::{self, SolveParams};
use super::requests::*;
use super::session::Session;
use super::transport::Outbox;
use super::view::View;
use super::{capabilities, commands, uri};

pub(super) struct Backend {
    client: Client,
    outbox: Outbox,
    session: OnceLock<Arc<Session>>,
}

pub(super) fn service(outbox: Outbox) -> (LspService<Backend>, ClientSocket) {
    LspService::build(|client| Backend { client, outbox, session: OnceLock::new() })
        .custom_method("specmatch/findMatches", Backend::find_matches)
        .custom_method("specmatch/search", Backend::search)
        .custom_method("specmatch/whyNot", Backend::why_not)
        .custom_method("specmatch/solve", Backend::solve)
        .finish()
}

impl Backend {
    fn session(&self) -> &Arc<Session> {
        self.session.get().expect("tower-lsp lets nothing through before `initialize`")
    }

    /// Answers a request about a position.
    async fn at<T: Send + 'static>(
        &self,
        place: TextDocumentPositionParams,
        answer: fn(&View, Position) -> Result<T>,
    ) -> Result<T> {
        self.session()
            .read(&place.text_document.uri, move |view| answer(view, place.position))
            .await
    }

    async fn find_matches(&self, params: FindParams) -> Result<Option<Matches>> {
        let uri = params.text_document.as_ref().map(|document| document.uri.clone());
        let addition = params.query.as_ref().map(|query| format!("\n\n{query}"));
        if uri.is_none() && addition.is_none() {
            return Err(Error::invalid_params("expected a `textDocument` or a `query`"));
        }
        let answer = move |view: &View| queries::find_matches(view, &params);
        self.session().read_with(uri.as_ref(), addition, answer).await
    }

    async fn search(&self, params: SearchParams) -> Result<Entries> {
        let uri = params.text_document.as_ref().map(|document| document.uri.clone());
        self.session()
            .read_with(uri.as_ref(), None, move |view| queries::search(view, &params))
            .await
    }

    async fn why_not(&self, params: WhyNotParams) -> Result<Option<Report>> {
        let uri = params.place.text_document.uri.clone();
        self.session().read(&uri, move |view| queries::why_not(view, &params)).await
    }

    async fn solve(&self, params: SolveParams) -> Result<Option<Report>> {
        let uri = params.place.text_document.uri.clone();
        self.session().read(&uri, move |view| solutions::solve(view, &params)).await
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let session = Session::start(self.client.clone(), self.outbox.clone(), &params)?;
        let capabilities = capabilities::offered(&session.abilities);
        self.session.get_or_init(|| Arc::new(session));
        let version = Some(env!("CARGO_PKG_VERSION").into());
        let server_info = Some(ServerInfo { name: "specmatch".into(), version });
        Ok(InitializeResult { capabilities, server_info })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.session().send(Job::Begin);
        self.session().fetch_settings();
        let registrations = capabilities::registrations(&self.session().abilities);
        if !registrations.is_empty() {
            let client = self.client.clone();
            tokio::spawn(async move { client.register_capability(registrations).await });
        }
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.session().open(params.text_document);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.session().change(params);
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.session().close(&params.text_document.uri);
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        if !self.session().configure(&params.settings) {
            self.session().fetch_settings();
        }
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.session().send(Job::Disk(uri::paths(params.changes.iter().map(|change| &change.uri))));
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let paths =
            |folders: &[WorkspaceFolder]| uri::paths(folders.iter().map(|folder| &folder.uri));
        let (added, removed) = (paths(&params.event.added), paths(&params.event.removed));
        self.session().send(Job::Folders { added, removed });
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.at(params.text_document_position_params, hover::hover).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let uri = params.text_document_position.text_document.uri.clone();
        self.session().read(&uri, move |view| completion::complete(view, &params)).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.at(params.text_document_position_params, |view, at| Ok(signature::help(view, at)))
            .await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.at(params.text_document_position_params, navigation::definition).await
    }

    async fn goto_implementation(
        &self,
        params: GotoImplementationParams,
    ) -> Result<Option<GotoImplementationResponse>> {
        self.at(params.text_document_position_params, navigation::implementations).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let uri = params.text_document_position.text_document.uri.clone();
        self.session().read(&uri, move |view| navigation::references(view, &params)).await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.at(params.text_document_position_params, navigation::highlights).await
    }

    async fn prepare_rename(
        &self,
        place: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.at(place, navigation::prepare_rename).await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let uri = params.text_document_position.text_document.uri.clone();
        self.session().read(&uri, move |view| navigation::rename(view, &params)).await
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.session().read(&params.text_document.uri, outline::document_symbols).await
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<Vec<SymbolInformation>>> {
        self.session()
            .read_all(move |all| Ok(Some(outline::workspace_symbols(all, &params.query))))
            .await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.session().read(&params.text_document.uri, outline::folds).await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.session().read(&params.text_document.uri, formatting::format).await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        let answer = |view: &View| Ok(tokens::tokens(view, None).map(Into::into));
        self.session().read(&params.text_document.uri, answer).await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        let answer =
            move |view: &View| Ok(tokens::tokens(view, Some(params.range)).map(Into::into));
        self.session().read(&params.text_document.uri, answer).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let uri = params.text_document.uri.clone();
        self.session().read(&uri, move |view| actions::actions(view, &params)).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        let answer = move |view: &View| hints::hints(view, params.range);
        self.session().read_in_background(&params.text_document.uri, answer).await
    }

    async fn inlay_hint_resolve(&self, hint: InlayHint) -> Result<InlayHint> {
        let anchor = Anchor::from_data(hint.data.as_ref())?;
        self.session()
            .read(&anchor.uri.clone(), move |view| hints::resolve(view, &anchor, hint))
            .await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.session().read_in_background(&params.text_document.uri, lenses::lenses).await
    }

    async fn code_lens_resolve(&self, lens: CodeLens) -> Result<CodeLens> {
        let anchor = Anchor::from_data(lens.data.as_ref())?;
        let uri = anchor.uri.clone();
        self.session()
            .read_in_background(&uri, move |view| lenses::resolve(view, &anchor, lens))
            .await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        commands::execute(self.session(), params).await
    }
}
