//! The files of a project as they are on the disk.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::SystemTime;

use rayon::prelude::*;
use specmatch_engine::Name;

use crate::disk::{self, Language, Problem, TextFile, Walk};
use crate::lsp::progress::Progress;

/// By their keys in the analysis.
pub(super) type Sources = BTreeMap<Name, Source>;

/// The share of the progress bar that reading takes. Checking takes the rest.
pub(super) const READING_PERCENT: usize = 30;

#[derive(Clone)]
pub(super) struct Source {
    pub(super) path: PathBuf,
    pub(super) language: Language,
    pub(super) import_paths: Vec<String>,
    /// `None` until it is read.
    text: Option<Result<Arc<str>, Problem>>,
    stamp: Option<(SystemTime, u64)>,
}

impl Source {
    pub(super) fn text(&self) -> Option<&Arc<str>> {
        self.text.as_ref()?.as_ref().ok()
    }

    pub(super) fn problem(&self) -> Option<&Problem> {
        self.text.as_ref()?.as_ref().err()
    }

    pub(super) fn is_unread(&self) -> bool {
        self.text.is_none()
    }

    /// Has it read again, whatever its time of change says.
    pub(super) fn forget(&mut self) {
        self.text = None;
    }
}

/// A file's key in the analysis.
pub(super) fn name_of(path: &Path) -> Name {
    disk::identity(path).to_string_lossy().into()
}

/// Those of a file outside `base` start at its own folder.
pub(super) fn import_paths(base: &Path, file: &Path) -> Vec<String> {
    disk::import_paths(
        file.strip_prefix(base).unwrap_or(file.file_name().unwrap_or_default().as_ref()),
    )
}

/// Adds the files at or under `path`, which are imported from `base`. One that `known` has in the
/// same state keeps its text.
pub(super) fn find(walk: &mut Walk, path: &Path, base: &Path, known: &Sources, into: &mut Sources) {
    for found in walk.sources(path) {
        let name = Name::from(found.identity.to_string_lossy());
        let metadata = std::fs::metadata(&found.path).ok();
        let stamp = metadata.and_then(|metadata| Some((metadata.modified().ok()?, metadata.len())));
        let import_paths = import_paths(base, &found.path);
        let is_same = |old: &&Source| old.stamp == stamp && old.import_paths == import_paths;
        let text = known.get(&name).filter(is_same).and_then(|old| old.text().cloned().map(Ok));
        let source =
            Source { path: found.path, language: found.language, import_paths, text, stamp };
        into.insert(name, source);
    }
}

/// Reads those that are unread, and gives their names.
pub(super) fn read(sources: &mut Sources, progress: Option<&Progress>) -> Vec<Name> {
    let unread: Vec<_> = sources.iter_mut().filter(|(_, source)| source.is_unread()).collect();
    let (total, done) = (unread.len(), AtomicUsize::new(0));
    let read = |(name, source): (&Name, &mut Source)| {
        source.text = Some(TextFile::read(&source.path).map(|file| file.text.into()));
        let done = done.fetch_add(1, Ordering::Relaxed) + 1;
        if let Some(progress) = progress {
            let percentage = (done * READING_PERCENT / total) as u32;
            progress.report(percentage, format!("read {done} of {total} files"));
        }
        name.clone()
    };
    unread.into_par_iter().map(read).collect()
}
