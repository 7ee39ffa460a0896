//! Watches the folders that the client does not.

use std::collections::BTreeSet;
use std::path::PathBuf;

use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher as _};
use tower_lsp::lsp_types::MessageType;

use super::{Job, Jobs};
use crate::lsp::transport::Outbox;

pub(super) struct Watcher {
    jobs: Jobs,
    outbox: Outbox,
    /// Made on first use, since a system allows only so many.
    system: Option<RecommendedWatcher>,
    folders: BTreeSet<PathBuf>,
}

impl Watcher {
    pub(super) fn new(jobs: Jobs, outbox: Outbox) -> Watcher {
        Watcher { jobs, outbox, system: None, folders: BTreeSet::new() }
    }

    /// Each folder is watched alone, which spares `target`, `node_modules` and `.git`.
    pub(super) fn watch(&mut self, folders: BTreeSet<PathBuf>) {
        let before = std::mem::replace(&mut self.folders, folders);
        if let Err(error) = self.renew(&before) {
            let message = format!("Changes on the disk may go unnoticed: {error}");
            self.outbox.log(MessageType::WARNING, message);
        }
        // What was written there between the walk and now has raised no event.
        let added: Vec<_> = self.folders.difference(&before).cloned().collect();
        if !added.is_empty() {
            self.jobs.send(Job::Disk(added));
        }
    }

    fn renew(&mut self, before: &BTreeSet<PathBuf>) -> notify::Result<()> {
        let system = match &mut self.system {
            Some(system) => system,
            None if self.folders.is_empty() => return Ok(()),
            None => {
                let jobs = self.jobs.clone();
                self.system.insert(notify::recommended_watcher(move |event| report(&jobs, event))?)
            }
        };
        let mut paths = system.paths_mut();
        for folder in before.difference(&self.folders) {
            // The watch of a deleted folder has ended by itself.
            let _ = paths.remove(folder);
        }
        // All of them again: a folder that was deleted and made anew has lost its watch.
        let outcomes = self.folders.iter().map(|at| paths.add(at, RecursiveMode::NonRecursive));
        let is_limit =
            |error: &notify::Error| matches!(error.kind, notify::ErrorKind::MaxFilesWatch);
        let limit = outcomes.filter_map(Result::err).find(is_limit);
        paths.commit()?;
        limit.map_or(Ok(()), Err)
    }
}

fn report(jobs: &Jobs, event: notify::Result<Event>) {
    match event {
        Ok(event) if event.kind.is_access() => {}
        Ok(event) if !event.need_rescan() => jobs.send(Job::Disk(event.paths)),
        // Events were lost, so anything may have changed.
        _ => jobs.send(Job::Folders { added: vec![], removed: vec![] }),
    }
}
