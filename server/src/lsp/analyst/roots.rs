//! Which project a file belongs to.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use specmatch_engine::Name;

use crate::disk::{self, CONFIG_NAME};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Root {
    /// The folder of a `specmatch.toml`, or a workspace folder.
    Folder(PathBuf),
    /// A file outside all of those, by its key in the analysis.
    Lone(Name),
}

/// Remembers where it has looked for configurations, so it is made anew when the disk changes.
pub(super) struct Roots {
    /// Each workspace folder as the client spells it, and its identity.
    folders: Vec<(PathBuf, PathBuf)>,
    configured: HashMap<PathBuf, bool>,
}

impl Roots {
    pub(super) fn new(folders: &[PathBuf]) -> Roots {
        let folders = folders.iter().map(|at| (at.clone(), disk::identity(at))).collect();
        Roots { folders, configured: HashMap::new() }
    }

    /// The nearest configured folder at or above `path`, or else the nearest workspace folder.
    pub(super) fn of(&mut self, path: &Path) -> Option<Root> {
        let path = self.as_the_client_spells(path);
        let mut has_config = |folder: &&Path| {
            let look = || folder.join(CONFIG_NAME).is_file();
            *self.configured.entry(folder.into()).or_insert_with(look)
        };
        let configured = path.ancestors().find(&mut has_config);
        let is_folder = |at: &&Path| self.folders.iter().any(|(folder, _)| folder == at);
        Some(Root::Folder(configured.or_else(|| path.ancestors().find(is_folder))?.into()))
    }

    /// Where a buffer with no file goes.
    pub(super) fn first(&mut self) -> Option<Root> {
        let (first, _) = self.folders.first()?.clone();
        self.of(&first)
    }

    /// Some clients resolve the links in a document's path, but not in a folder's.
    fn as_the_client_spells(&self, path: &Path) -> PathBuf {
        if self.folders.iter().any(|(folder, _)| path.starts_with(folder)) {
            return path.into();
        }
        let identity = disk::identity(path);
        let below = |(folder, own): &(PathBuf, PathBuf)| {
            Some(folder.join(identity.strip_prefix(own).ok()?))
        };
        self.folders.iter().find_map(below).unwrap_or_else(|| path.into())
    }
}
