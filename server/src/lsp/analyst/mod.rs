//! The thread that owns the analysis. It takes changes in order, publishes diagnostics and hands
//! out views. It never searches, so diagnostics never wait for a search.

mod buffer;
mod project;
mod projects;
mod proofs;
mod publisher;
mod roots;
mod sources;
mod watcher;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::{Arc, mpsc};

use specmatch_analysis::Diagnostic;
use specmatch_engine::{Cancel, STACK_BYTES};
use tokio::runtime::Handle;
use tokio::sync::{Notify, oneshot};
use tower_lsp::Client;
use tower_lsp::lsp_types::{MessageType, Position, Range, Url};

use super::abilities::Abilities;
use super::progress::Progress;
use super::refresh;
use super::settings::Settings;
use super::transport::{Outbox, panic_error};
use super::uri::Key;
use super::view::{Places, View};
pub(super) use buffer::{Buffer, Buffers, Document};
pub(super) use project::Scene;
use projects::Projects;
use publisher::Publisher;
use watcher::Watcher;

pub(super) enum Job {
    /// The client is ready for diagnostics.
    Begin,
    /// `None` closes the document.
    Text(Key, Option<Document>),
    Folders {
        added: Vec<PathBuf>,
        removed: Vec<PathBuf>,
    },
    Settings(Settings),
    /// Files or folders have come, gone or changed.
    Disk(Vec<PathBuf>),
    /// `addition` is text that counts as the end of the document, for this request alone.
    Read {
        uri: Url,
        addition: Option<String>,
        cancel: Cancel,
        reply: oneshot::Sender<View>,
    },
    ReadAll(oneshot::Sender<Vec<Places>>),
    /// A document's diagnostics after its proofs.
    Proved(Box<View>, Vec<Diagnostic>),
}

#[derive(Clone)]
pub(super) struct Jobs(mpsc::Sender<Job>);

impl Jobs {
    pub(super) fn send(&self, job: Job) {
        let _ = self.0.send(job);
    }
}

pub(super) struct Analyst {
    client: Client,
    runtime: Handle,
    outbox: Outbox,
    abilities: Arc<Abilities>,
    settings: Arc<Settings>,
    projects: Projects,
    /// Only the last text of a burst of edits is analysed.
    texts: BTreeMap<Key, Option<Document>>,
    is_settled: bool,
    /// Something other than a document's own text has changed, so its client does not know.
    is_surprising: bool,
    publisher: Publisher,
    /// The proofs under way.
    proofs: BTreeMap<Key, Cancel>,
    jobs: Jobs,
    watcher: Watcher,
    stale: Arc<Notify>,
}

impl Analyst {
    /// Reads nothing until the client has begun, or asks for something.
    pub(super) fn start(
        client: &Client,
        outbox: &Outbox,
        abilities: &Arc<Abilities>,
        folders: Vec<PathBuf>,
    ) -> Result<Jobs, rayon::ThreadPoolBuildError> {
        let (sender, inbox) = mpsc::channel();
        let jobs = Jobs(sender);
        let analyst = Analyst {
            client: client.clone(),
            runtime: Handle::current(),
            outbox: outbox.clone(),
            abilities: abilities.clone(),
            projects: Projects::new(folders),
            settings: Arc::default(),
            texts: BTreeMap::new(),
            is_settled: false,
            is_surprising: false,
            publisher: Publisher::new(outbox.clone(), abilities.clone()),
            proofs: BTreeMap::new(),
            jobs: jobs.clone(),
            watcher: Watcher::new(jobs.clone(), outbox.clone()),
            stale: refresh::start(client.clone(), abilities.clone()),
        };
        // A pool of its own, since searches may fill the global one.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads());
        let pool = Arc::new(pool.stack_size(STACK_BYTES).build()?);
        let kept = pool.clone();
        pool.spawn(move || {
            analyst.run(&inbox);
            drop(kept);
        });
        Ok(jobs)
    }

    fn run(mut self, inbox: &mpsc::Receiver<Job>) {
        // Settings come with `initialize`, and nothing may be sent before the reply to that.
        let mut has_begun = false;
        while let Ok(first) = inbox.recv() {
            for job in [first].into_iter().chain(inbox.try_iter()) {
                has_begun |= !matches!(job, Job::Settings(_));
                self.guarded(|analyst| analyst.take(job));
            }
            if has_begun {
                self.guarded(Analyst::settle);
            }
        }
    }

    /// After a panic the analysis cannot be trusted, so the next job starts it afresh.
    fn guarded(&mut self, step: impl FnOnce(&mut Analyst)) {
        if let Err(panic) = catch_unwind(AssertUnwindSafe(|| step(self))) {
            self.outbox.log(MessageType::ERROR, panic_error(&*panic).message.into());
            self.projects.forget();
            self.is_settled = false;
        }
    }

    fn take(&mut self, job: Job) {
        let is_news = match job {
            Job::Begin => false,
            Job::Text(key, document) => {
                self.texts.insert(key, document);
                self.is_settled = false;
                false
            }
            Job::Folders { added, removed } => {
                self.projects.change_folders(added, &removed);
                true
            }
            Job::Settings(settings) => {
                self.projects.set_library(settings.library());
                self.settings = Arc::new(settings);
                self.publisher.forget();
                true
            }
            Job::Disk(paths) => self.projects.note_changes(&paths),
            Job::Read { reply, .. } if reply.is_closed() => false,
            Job::Read { uri, addition, cancel, reply } => {
                self.settle();
                if let Some(view) = self.visit(uri, addition, cancel) {
                    let _ = reply.send(view);
                }
                false
            }
            Job::Proved(view, diagnostics) => {
                self.settle();
                self.finish_proofs(&view, diagnostics);
                false
            }
            Job::ReadAll(reply) => {
                self.settle();
                let scenes = self.projects.all.values().filter_map(|project| project.scene());
                let _ = reply.send(scenes.map(|scene| self.places(scene)).collect());
                false
            }
        };
        self.is_surprising |= is_news;
        self.is_settled &= !is_news;
    }

    /// A document that is not open, or has an addition, is analysed as such just for the view.
    fn visit(&mut self, uri: Url, addition: Option<String>, cancel: Cancel) -> Option<View> {
        let key = Key::of(&uri);
        let open = self.projects.buffers.get(&key).cloned();
        if open.is_some() && addition.is_none() {
            return self.view(&key, cancel);
        }
        let mut document = match &open {
            Some(buffer) => buffer.document(),
            None => Document::closed(uri, self.abilities.columns),
        };
        let end = Position::new(u32::MAX, 0);
        document.lines.replace(Some(Range::new(end, end)), &addition.unwrap_or_default());
        self.projects.set_text(key.clone(), Some(document));
        self.projects.update(&|| None);
        let view = self.view(&key, cancel);
        self.projects.restore(key, open);
        self.is_settled = false;
        view
    }

    fn view(&self, key: &Key, cancel: Cancel) -> Option<View> {
        let buffer = self.projects.buffers.get(key)?;
        let places = self.places(self.projects.scene_of(buffer)?);
        Some(View { buffer: buffer.clone(), places, settings: self.settings.clone(), cancel })
    }

    fn places(&self, scene: &Arc<Scene>) -> Places {
        Places::new(scene.clone(), self.projects.buffers.clone(), self.abilities.clone())
    }

    /// Brings the analysis and the diagnostics up to date.
    fn settle(&mut self) {
        if std::mem::replace(&mut self.is_settled, true) {
            return;
        }
        for (key, document) in std::mem::take(&mut self.texts) {
            self.is_surprising |= self.projects.buffers.keys().any(|other| *other != key);
            self.projects.set_text(key, document);
        }
        let begin =
            || self.abilities.progress.then(|| Progress::begin(&self.runtime, &self.client));
        let has_surveyed = self.projects.update(&begin);
        let unproved = self.publisher.publish(&self.projects);
        self.start_proofs(unproved);
        if has_surveyed {
            self.watcher.watch(self.projects.folders_to_watch(self.abilities.watches_files));
        }
        if std::mem::take(&mut self.is_surprising) && !self.projects.buffers.is_empty() {
            self.stale.notify_one();
        }
    }
}
