//! The commands behind lenses and code actions.
//!
//! The VS Code and Neovim plug-ins run them with pickers and previews of their own. For any other
//! client the server runs them, with the protocol's plain messages.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;

use super::requests::queries::{self, Action, FindParams};
use super::requests::refusal;
use super::requests::solutions::{self, SolveParams};
use super::session::Session;
use super::view::workspace_edit;
use super::{cache, uri};

/// A message has room for only a few buttons.
const CHOICES: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Name {
    ShowMatches,
    ShowProvedMatches,
    ShowSolutions,
    ShowDerivation,
    ShowPreview,
    Apply,
}

pub(super) const ALL: [(Name, &str); 6] = [
    (Name::ShowMatches, "specmatch.showMatches"),
    (Name::ShowProvedMatches, "specmatch.showProvedMatches"),
    (Name::ShowSolutions, "specmatch.showSolutions"),
    (Name::ShowDerivation, "specmatch.showDerivation"),
    (Name::ShowPreview, "specmatch.showPreview"),
    (Name::Apply, "specmatch.apply"),
];

#[derive(Serialize, Deserialize)]
struct Argument {
    #[serde(flatten)]
    place: TextDocumentPositionParams,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    action: Option<Action>,
}

impl Name {
    pub(super) fn at(self, title: String, place: TextDocumentPositionParams) -> Command {
        self.command(title, Argument { place, action: None })
    }

    pub(super) fn of(
        self,
        title: String,
        place: TextDocumentPositionParams,
        action: Action,
    ) -> Command {
        self.command(title, Argument { place, action: Some(action) })
    }

    fn command(self, title: String, argument: Argument) -> Command {
        Command::new(title, ALL[self as usize].1.into(), Some(vec![json!(argument)]))
    }
}

pub(super) async fn execute(
    session: &Session,
    params: ExecuteCommandParams,
) -> Result<Option<Value>> {
    let unknown = || Error::invalid_params(format!("there is no command `{}`", params.command));
    let (name, _) = ALL.into_iter().find(|(_, id)| *id == params.command).ok_or_else(unknown)?;
    let argument = Argument::deserialize(params.arguments.first().unwrap_or(&Value::Null));
    let Argument { place, action } =
        argument.map_err(|error| Error::invalid_params(error.to_string()))?;
    let action = action.ok_or_else(|| Error::invalid_params("missing field `action`"));
    match name {
        Name::ShowMatches => show_matches(session, place, None).await,
        Name::ShowProvedMatches => show_matches(session, place, Some(true)).await,
        Name::ShowSolutions => show_solutions(session, place, false).await,
        Name::ShowDerivation => show_solutions(session, place, true).await,
        Name::ShowPreview => {
            let action = action?;
            offer(session, action.diff.clone().unwrap_or_default(), vec![action]).await
        }
        Name::Apply => apply(session, action?).await,
    }
    .map(|()| None)
}

async fn show_matches(
    session: &Session,
    place: TextDocumentPositionParams,
    prove: Option<bool>,
) -> Result<()> {
    let params = FindParams { position: Some(place.position), prove, ..FindParams::default() };
    let found =
        session.read(&place.text_document.uri, move |view| queries::find_matches(view, &params));
    let found = found.await?.ok_or_else(|| refusal("there is no spec here".into()))?;
    let actions: Vec<_> =
        found.matches.into_iter().filter_map(|one| one.action).take(CHOICES).collect();
    let heading = if actions.is_empty() { "No match for" } else { "Matches for" };
    let message = format!("{heading} {}. {}", found.name, found.note.unwrap_or_default());
    offer(session, message.trim_end().into(), actions).await
}

/// As a document if the client can open one, since a message may show only its first line.
async fn show_solutions(
    session: &Session,
    place: TextDocumentPositionParams,
    explain: bool,
) -> Result<()> {
    let uri = place.text_document.uri.clone();
    let report =
        session.read(&uri, move |view| solutions::solve(view, &SolveParams { place, explain }));
    let report =
        report.await?.ok_or_else(|| refusal("there is no match or unify block here".into()))?;
    let save = || cache::report(&report.title, &report.text).ok();
    match session.abilities.show_document.then(save).flatten().and_then(|at| uri::from_path(&at)) {
        Some(uri) => {
            let client = session.client.clone();
            let show =
                ShowDocumentParams { uri, external: None, take_focus: Some(true), selection: None };
            detached(async move { client.show_document(show).await }).await?;
        }
        None => session.outbox.show(MessageType::INFO, report.text),
    }
    Ok(())
}

/// Applies the action that the user picks.
async fn offer(session: &Session, message: String, actions: Vec<Action>) -> Result<()> {
    if actions.is_empty() || !session.abilities.apply_edit {
        let titles = actions.iter().map(|action| format!("\n{}", action.title));
        session.outbox.show(MessageType::INFO, message + &titles.collect::<String>());
        return Ok(());
    }
    let button = |action: &Action| MessageActionItem {
        title: action.title.clone(),
        properties: Default::default(),
    };
    let (client, buttons) = (session.client.clone(), Some(actions.iter().map(button).collect()));
    let choice =
        detached(
            async move { client.show_message_request(MessageType::INFO, message, buttons).await },
        );
    let title = choice.await?.map(|choice| choice.title);
    match actions.into_iter().find(|action| Some(&action.title) == title.as_ref()) {
        Some(action) => apply(session, action).await,
        None => Ok(()),
    }
}

/// The version is checked here, since not every client does so.
async fn apply(session: &Session, action: Action) -> Result<()> {
    let Some(DocumentChanges::Edits(changes)) = action.edit.document_changes else {
        return Err(Error::invalid_params("the action has no `documentChanges`"));
    };
    let not_applied =
        |reason: &str| refusal(format!("\"{}\" was not applied: {reason}", action.title));
    let mut documents = changes.iter().map(|change| &change.text_document);
    if documents.any(|document| session.version(&document.uri) != document.version) {
        return Err(not_applied("the file has changed since"));
    } else if !session.abilities.apply_edit {
        return Err(not_applied("this editor takes no edits from a server"));
    }
    let edit = workspace_edit(changes, session.abilities.versioned_edits);
    let client = session.client.clone();
    match detached(async move { client.apply_edit(edit).await }).await? {
        ApplyWorkspaceEditResponse { applied: true, .. } => Ok(()),
        refused => {
            Err(not_applied(refused.failure_reason.as_deref().unwrap_or("the editor refused")))
        }
    }
}

/// tower-lsp panics on the reply to a request whose sender was dropped, as a cancelled one is.
async fn detached<T: Send + 'static>(
    request: impl Future<Output = Result<T>> + Send + 'static,
) -> Result<T> {
    tokio::spawn(request).await.unwrap_or_else(|_| Err(Error::internal_error()))
}
