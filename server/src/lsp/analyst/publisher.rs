//! Keeps the client's diagnostics equal to the analysis's, and sends only what differs.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Arc;

use specmatch_analysis::{self as analysis, Code, File};
use specmatch_engine::Name;
use tower_lsp::lsp_types::notification::PublishDiagnostics;
use tower_lsp::lsp_types::*;

use super::Buffer;
use super::projects::Projects;
use super::roots::Root;
use crate::disk::{Language, Problem};
use crate::lsp::abilities::Abilities;
use crate::lsp::lines::Lines;
use crate::lsp::transport::Outbox;
use crate::lsp::uri::Key;
use crate::lsp::{diagnostics, uri};

/// For one file. An editor slows down on more, and nobody reads them.
const MAX_DIAGNOSTICS: usize = 1000;

pub(super) struct Publisher {
    outbox: Outbox,
    abilities: Arc<Abilities>,
    /// By the key of the file.
    shown: HashMap<Name, Shown>,
    round: u64,
}

#[derive(Default)]
struct Shown {
    /// What the diagnostics were made from, and for which version.
    basis: Option<(Arc<File>, Option<i32>)>,
    /// `None` if the client has been sent nothing that still stands.
    sent: Option<PublishDiagnosticsParams>,
    /// The last in which the file was met.
    round: u64,
}

impl Publisher {
    pub(super) fn new(outbox: Outbox, abilities: Arc<Abilities>) -> Publisher {
        Publisher { outbox, abilities, shown: HashMap::new(), round: 0 }
    }

    /// Has the next round work out every file's diagnostics anew.
    pub(super) fn forget(&mut self) {
        self.shown.values_mut().for_each(|shown| shown.basis = None);
    }

    /// Gives the open documents whose new diagnostics wait for a solver.
    pub(super) fn publish(&mut self, projects: &Projects) -> Vec<Key> {
        self.round += 1;
        let mut unproved = Vec::new();
        for (key, buffer) in projects.buffers.iter() {
            let file =
                projects.scene_of(buffer).and_then(|scene| scene.snapshot.file(&buffer.name));
            if let Some(file) = file.filter(|_| self.is_due(&buffer.name, file, buffer.version)) {
                let all: Vec<_> = file.diagnostics().collect();
                unproved
                    .extend(all.iter().any(|own| own.code == Code::Unproved).then(|| key.clone()));
                self.publish_open(buffer, all);
            }
        }
        self.publish_closed(projects);
        self.publish_problems(projects);
        for (_, gone) in self.shown.extract_if(|_, shown| shown.round != self.round) {
            if let Some(sent) = gone.sent {
                clear(&self.outbox, sent);
            }
        }
        unproved
    }

    pub(super) fn publish_open(&mut self, buffer: &Buffer, all: Vec<analysis::Diagnostic>) {
        let diagnostics = self.diagnostics(all, &buffer.uri, || buffer.lines.clone());
        let params = PublishDiagnosticsParams::new(buffer.uri.clone(), diagnostics, buffer.version);
        self.send(&buffer.name, params);
    }

    /// A file that is in several projects is reported once, by the innermost that holds it.
    fn publish_closed(&mut self, projects: &Projects) {
        // Inner projects sort after the ones around them.
        for is_library in [false, true].into_iter().skip(usize::from(projects.all.len() == 1)) {
            for (root, project) in projects.all.iter().rev() {
                let Some(scene) = project.scene() else { continue };
                for file in scene.snapshot.files() {
                    let path = || scene.path(file.key());
                    let is_inside = || matches!((root, path()), (Root::Folder(at), Some(path)) if path.starts_with(at));
                    if (is_library || is_inside())
                        && !file.is_builtin()
                        && self.is_due(file.key(), Some(file), None)
                        && let Some(uri) = path().and_then(uri::from_path)
                    {
                        let lines = || Lines::new(file.text(), self.abilities.columns);
                        let diagnostics =
                            self.diagnostics(file.diagnostics().collect(), &uri, lines);
                        self.send(
                            file.key(),
                            PublishDiagnosticsParams::new(uri, diagnostics, None),
                        );
                    }
                }
            }
        }
    }

    /// What is wrong with configurations, and with files and folders that cannot be read.
    fn publish_problems(&mut self, projects: &Projects) {
        let mut by_path = BTreeMap::<&Path, Vec<Diagnostic>>::new();
        for project in projects.all.values() {
            let sources = project.sources.values().filter(|any| any.language == Language::Spm);
            for problem in project.problems.iter().chain(sources.filter_map(|any| any.problem())) {
                let (own, all) = (self.problem(problem), by_path.entry(&problem.path).or_default());
                if !all.contains(&own) {
                    all.push(own);
                }
            }
        }
        for (path, diagnostics) in by_path {
            let name = super::sources::name_of(path);
            if let Some(uri) = uri::from_path(path).filter(|_| self.is_due(&name, None, None)) {
                self.send(&name, PublishDiagnosticsParams::new(uri, diagnostics, None));
            }
        }
    }

    /// Notes that the file was met, and tells whether its diagnostics may have changed.
    fn is_due(&mut self, name: &Name, file: Option<&Arc<File>>, version: Option<i32>) -> bool {
        let shown = self.shown.entry(name.clone()).or_default();
        if std::mem::replace(&mut shown.round, self.round) == self.round {
            return false;
        }
        let is_same = (shown.basis.as_ref().zip(file))
            .is_some_and(|((old, then), new)| Arc::ptr_eq(old, new) && *then == version);
        if !is_same {
            shown.basis = file.map(|file| (file.clone(), version));
        }
        !is_same
    }

    fn send(&mut self, name: &Name, params: PublishDiagnosticsParams) {
        let sent = &mut self.shown.entry(name.clone()).or_default().sent;
        if let Some(elsewhere) = sent.take_if(|sent| sent.uri != params.uri) {
            clear(&self.outbox, elsewhere);
        }
        let is_clean = |params: &PublishDiagnosticsParams| params.diagnostics.is_empty();
        // An open document hears of every version; a closed one only of changes.
        let is_known =
            params.version.is_none() && is_clean(&params) && sent.as_ref().is_none_or(is_clean);
        if !is_known && sent.as_ref() != Some(&params) {
            self.outbox.notify::<PublishDiagnostics>(params.clone());
        }
        *sent = Some(params);
    }

    fn diagnostics(
        &self,
        mut all: Vec<analysis::Diagnostic>,
        uri: &Url,
        lines: impl FnOnce() -> Lines,
    ) -> Vec<Diagnostic> {
        if all.is_empty() {
            return vec![];
        }
        let lines = lines();
        let hidden = all.len().saturating_sub(MAX_DIAGNOSTICS);
        if hidden > 0 {
            // Holes must not crowd out the errors.
            all.sort_by_key(|diagnostic| !diagnostic.is_error());
            all.truncate(MAX_DIAGNOSTICS);
            all[MAX_DIAGNOSTICS - 1].message +=
                &format!("\n({hidden} more in this file are not shown)");
        }
        all.iter().map(|own| diagnostics::diagnostic(own, uri, &lines, &self.abilities)).collect()
    }

    fn problem(&self, problem: &Problem) -> Diagnostic {
        let place = problem.place.as_ref();
        let range = place.map(|at| Lines::new(&at.text, self.abilities.columns).range(&at.range));
        diagnostics::report(range.unwrap_or_default(), problem.message.clone(), !problem.is_warning)
    }
}

fn clear(outbox: &Outbox, sent: PublishDiagnosticsParams) {
    if !sent.diagnostics.is_empty() {
        outbox.notify::<PublishDiagnostics>(PublishDiagnosticsParams::new(sent.uri, vec![], None));
    }
}
