//! The state on the protocol thread: the open documents, and the requests that are running.
//!
//! Every method does its bookkeeping before it returns or first awaits, so a request sees exactly
//! the edits that the client sent before it.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde_json::Value;
use specmatch_engine::Cancel;
use tokio::sync::{Semaphore, oneshot};
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;

use super::abilities::Abilities;
use super::analyst::{Analyst, Document, Job, Jobs};
use super::lines::Lines;
use super::settings::{SECTION, Settings};
use super::transport::{Outbox, panic_error};
use super::uri::Key;
use super::view::{Places, View};
use crate::disk::Language;

/// How many workers may be busy with what the user did not ask for.
const BACKGROUND_WORKERS: usize = 2;

pub(super) struct Session {
    pub(super) client: Client,
    pub(super) outbox: Outbox,
    pub(super) abilities: Arc<Abilities>,
    jobs: Jobs,
    documents: Mutex<HashMap<Key, Open>>,
    /// As they last came. Clients send them more than once, and one complaint is enough.
    settings: Mutex<Value>,
    background: Semaphore,
}

struct Open {
    document: Document,
    /// The requests that its next edit stops.
    readers: Vec<Cancel>,
}

/// Stops a request's search when its handler is dropped, as `$/cancelRequest` does.
struct CancelOnDrop(Cancel);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl Session {
    pub(super) fn start(client: Client, outbox: Outbox, params: &InitializeParams) -> Result<Self> {
        let abilities = Arc::new(Abilities::of(&params.capabilities));
        let jobs =
            Analyst::start(&client, &outbox, &abilities, folders(params)).map_err(|error| {
                Error { message: error.to_string().into(), ..Error::internal_error() }
            })?;
        let (documents, background) = (Mutex::default(), Semaphore::new(BACKGROUND_WORKERS));
        let settings = Mutex::default();
        let session = Session { client, outbox, abilities, jobs, documents, settings, background };
        session.configure(params.initialization_options.as_ref().unwrap_or_default());
        Ok(session)
    }

    fn documents(&self) -> MutexGuard<'_, HashMap<Key, Open>> {
        self.documents.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn send(&self, job: Job) {
        self.jobs.send(job);
    }

    /// Tells whether the value held any settings.
    pub(super) fn configure(&self, value: &Value) -> bool {
        let Some(fields) = Settings::section(value) else { return false };
        let mut last = self.settings.lock().unwrap_or_else(PoisonError::into_inner);
        if std::mem::replace(&mut *last, fields.clone()) == *fields {
            return true;
        }
        let warn = |complaint| self.outbox.show(MessageType::WARNING, complaint);
        match Settings::parse(fields) {
            Ok(settings) => {
                for path in settings.missing_libraries() {
                    warn(format!(
                        "The library `{}` in the settings does not exist.",
                        path.display()
                    ));
                }
                self.send(Job::Settings(settings));
            }
            Err(reason) => warn(format!("The specmatch settings were not taken: {reason}.")),
        }
        true
    }

    /// Nothing waits for the reply, which may never come.
    pub(super) fn fetch_settings(self: &Arc<Self>) {
        let session = self.clone();
        let item = ConfigurationItem { scope_uri: None, section: Some(SECTION.into()) };
        if self.abilities.configuration {
            tokio::spawn(async move {
                for value in session.client.configuration(vec![item]).await.unwrap_or_default() {
                    session.configure(&value);
                }
            });
        }
    }

    pub(super) fn open(&self, item: TextDocumentItem) {
        let key = Key::of(&item.uri);
        let is_why3 = matches!(&*item.language_id, "why3" | "whyml" | "mlw");
        let by_id = if is_why3 { Language::WhyMl } else { Language::Spm };
        let document = Document {
            language: key.path().and_then(Language::of).unwrap_or(by_id),
            lines: Lines::new(&item.text, self.abilities.columns),
            uri: item.uri,
            version: Some(item.version),
        };
        self.send(Job::Text(key.clone(), Some(document.clone())));
        if let Some(mut earlier) = self.documents().insert(key, Open { document, readers: vec![] })
        {
            earlier.stop_readers();
        }
    }

    pub(super) fn change(&self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        let key = Key::of(&uri);
        let mut documents = self.documents();
        let Some(open) = documents.get_mut(&key) else {
            return self
                .outbox
                .log(MessageType::WARNING, format!("{uri} was edited, but is not open"));
        };
        open.stop_readers();
        open.document.version = Some(version);
        for change in params.content_changes {
            open.document.lines.replace(change.range, &change.text);
        }
        self.send(Job::Text(key, Some(open.document.clone())));
    }

    pub(super) fn close(&self, uri: &Url) {
        let key = Key::of(uri);
        if let Some(mut open) = self.documents().remove(&key) {
            open.stop_readers();
            self.send(Job::Text(key, None));
        }
    }

    /// `None` for a document that is not open.
    pub(super) fn version(&self, uri: &Url) -> Option<i32> {
        self.documents().get(&Key::of(uri))?.document.version
    }

    /// Runs `answer` on a worker.
    pub(super) async fn read<T: Send + 'static>(
        &self,
        uri: &Url,
        answer: impl FnOnce(&View) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.read_with(Some(uri), None, answer).await
    }

    /// As if `addition` stood at the end of the document, or else of a new, unsaved one.
    pub(super) async fn read_with<T: Send + 'static>(
        &self,
        uri: Option<&Url>,
        addition: Option<String>,
        answer: impl FnOnce(&View) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (view, _running) = self.view(uri, addition).await?;
        off_thread(move || answer(&view)).await
    }

    /// For hints and lenses, which come in hundreds and must leave workers for the user's requests.
    pub(super) async fn read_in_background<T: Send + 'static>(
        &self,
        uri: &Url,
        answer: impl FnOnce(&View) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (view, _running) = self.view(Some(uri), None).await?;
        let _turn = self.background.acquire().await;
        off_thread(move || answer(&view)).await
    }

    /// Runs `answer` on the places of all projects.
    pub(super) async fn read_all<T: Send + 'static>(
        &self,
        answer: impl FnOnce(&[Places]) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (reply, views) = oneshot::channel();
        self.send(Job::ReadAll(reply));
        let views = views.await.map_err(|_| analysis_failed())?;
        off_thread(move || answer(&views)).await
    }

    async fn view(
        &self,
        uri: Option<&Url>,
        addition: Option<String>,
    ) -> Result<(View, CancelOnDrop)> {
        let running = CancelOnDrop(Cancel::default());
        if let Some(uri) = uri
            && let Some(open) = self.documents().get_mut(&Key::of(uri))
        {
            open.readers.retain(|reader| !reader.is_cancelled());
            open.readers.push(running.0.clone());
        }
        let uri = uri.cloned().unwrap_or_else(super::uri::unsaved);
        let (reply, view) = oneshot::channel();
        self.send(Job::Read { uri, addition, cancel: running.0.clone(), reply });
        Ok((view.await.map_err(|_| analysis_failed())?, running))
    }
}

impl Open {
    fn stop_readers(&mut self) {
        self.readers.drain(..).for_each(|reader| reader.cancel());
    }
}

fn analysis_failed() -> Error {
    panic_error(&"the analysis failed; the log has the details")
}

/// A panic in `work` becomes an error reply.
pub(super) async fn off_thread<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    tokio::task::spawn_blocking(work).await.unwrap_or_else(|failure| {
        Err(failure.try_into_panic().map_or(Error::internal_error(), |panic| panic_error(&*panic)))
    })
}

/// The newest of the three ways to name the workspace wins.
fn folders(params: &InitializeParams) -> Vec<PathBuf> {
    #[expect(deprecated, reason = "older clients send nothing else")]
    let root_path = params.root_path.iter().map(PathBuf::from).filter(|path| path.is_absolute());
    match (&params.workspace_folders, &params.root_uri) {
        (Some(folders), _) if !folders.is_empty() => {
            super::uri::paths(folders.iter().map(|f| &f.uri))
        }
        (_, Some(root)) => super::uri::paths([root]),
        _ => root_path.collect(),
    }
}
