//! The projects that the workspace folders and the open documents call for.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use specmatch_engine::Name;

use super::project::Project;
use super::roots::{Root, Roots};
use super::sources::name_of;
use super::{Buffer, Buffers, Document, Scene};
use crate::disk::{CONFIG_NAME, Language, Walk};
use crate::lsp::cache;
use crate::lsp::progress::Progress;
use crate::lsp::uri::Key;

pub(super) struct Projects {
    folders: Vec<PathBuf>,
    library: Vec<PathBuf>,
    roots: Roots,
    /// Those of the files in the workspace folders. They stay when their last document closes.
    lasting: BTreeSet<Root>,
    pub(super) all: BTreeMap<Root, Project>,
    pub(super) buffers: Arc<Buffers>,
    needs_survey: bool,
}

impl Projects {
    pub(super) fn new(folders: Vec<PathBuf>) -> Projects {
        Projects {
            roots: Roots::new(&folders),
            folders,
            library: vec![],
            lasting: BTreeSet::new(),
            all: BTreeMap::new(),
            buffers: Arc::default(),
            needs_survey: true,
        }
    }

    /// Drops every analysis, and keeps the open documents.
    pub(super) fn forget(&mut self) {
        self.all.clear();
        self.needs_survey = true;
    }

    pub(super) fn change_folders(&mut self, added: Vec<PathBuf>, removed: &[PathBuf]) {
        self.folders.retain(|folder| !removed.contains(folder) && !added.contains(folder));
        self.folders.extend(added);
        self.needs_survey = true;
    }

    pub(super) fn set_library(&mut self, library: Vec<PathBuf>) {
        self.needs_survey |= library != self.library;
        self.library = library;
    }

    /// Tells whether any of the changes on the disk can matter.
    pub(super) fn note_changes(&mut self, paths: &[PathBuf]) -> bool {
        let mut matters = false;
        for path in paths {
            let is_source = self.touch(&name_of(path));
            let is_new_or_gone =
                if is_source { !path.is_file() } else { self.may_hold_sources(path) };
            self.needs_survey |= is_new_or_gone;
            matters |= is_source || is_new_or_gone;
        }
        matters
    }

    fn touch(&mut self, name: &str) -> bool {
        self.all.values_mut().fold(false, |any, project| project.touch(name) | any)
    }

    fn may_hold_sources(&self, path: &Path) -> bool {
        let walked = || self.all.values().flat_map(|project| &project.folders).chain(&self.folders);
        let is_skipped = |folder: &PathBuf| {
            path.strip_prefix(folder).ok().map(|below| below.iter().any(Walk::skips))
        };
        let is_ignored = walked().filter_map(is_skipped).min() == Some(true);
        let is_candidate =
            Language::of(path).is_some() || path.ends_with(CONFIG_NAME) || path.is_dir();
        (is_candidate && !is_ignored) || walked().any(|folder| folder.starts_with(path))
    }

    /// `None` closes the document.
    pub(super) fn set_text(&mut self, key: Key, document: Option<Document>) {
        let old = Arc::make_mut(&mut self.buffers).remove(&key);
        let buffer = match (document, old) {
            (Some(document), Some(old)) => old.edited(document),
            (Some(document), None) => self.open(&key, document),
            (None, Some(old)) => {
                self.touch(&old.name);
                let is_needed = self.buffers.values().any(|other| other.root == old.root);
                self.needs_survey |= !is_needed && !self.lasting.contains(&old.root);
                return;
            }
            (None, None) => return,
        };
        Arc::make_mut(&mut self.buffers).insert(key, Arc::new(buffer));
    }

    /// Takes back a change that was made for one request.
    pub(super) fn restore(&mut self, key: Key, buffer: Option<Arc<Buffer>>) {
        match buffer {
            Some(buffer) => _ = Arc::make_mut(&mut self.buffers).insert(key, buffer),
            None => self.set_text(key, None),
        }
    }

    fn open(&mut self, key: &Key, document: Document) -> Buffer {
        let identity = key.path().map(name_of);
        let builtin = identity.as_deref().and_then(|at| cache::key_of(at.as_ref()));
        let path = key.path().filter(|_| builtin.is_none()).map(PathBuf::from);
        // One file may be open twice, through a link, and the two texts may differ.
        let is_taken = |name: &Name| self.buffers.values().any(|other| other.name == *name);
        let name = builtin.map(Name::from).or(identity).filter(|name| !is_taken(name));
        let path = path.filter(|_| name.is_some());
        let name = name.unwrap_or_else(|| document.uri.as_str().into());
        let mut buffer = Buffer::new(document, path, name);
        buffer.root = self.root_of(&buffer);
        self.needs_survey |= !self.all.contains_key(&buffer.root);
        buffer
    }

    fn root_of(&mut self, buffer: &Buffer) -> Root {
        let is_new = buffer.uri.scheme() == "untitled" || buffer.uri.as_str() == "file:///";
        let own = match &buffer.path {
            Some(path) => self.roots.of(path),
            None => self.roots.first().filter(|_| is_new),
        };
        let holds_it = |root: &&Root| {
            self.all.get(root).is_some_and(|project| project.sources.contains_key(&buffer.name))
        };
        let as_library = || self.lasting.iter().find(holds_it).cloned();
        own.or_else(as_library).unwrap_or_else(|| Root::Lone(buffer.name.clone()))
    }

    /// Tells whether the folders to watch may have changed.
    pub(super) fn update(&mut self, begin: &dyn Fn() -> Option<Progress>) -> bool {
        let mut has_surveyed = std::mem::take(&mut self.needs_survey);
        if has_surveyed {
            self.survey();
        }
        for project in self.all.values_mut() {
            has_surveyed |= project.update(&self.buffers, begin);
        }
        has_surveyed
    }

    fn survey(&mut self) {
        self.roots = Roots::new(&self.folders);
        self.lasting.clear();
        for folder in &self.folders {
            let files = Walk::default().sources(folder).into_iter().map(|source| source.path);
            let config = Some(folder.join(CONFIG_NAME)).filter(|path| path.is_file());
            let present = files.chain(config).filter(|_| folder.is_dir());
            self.lasting.extend(present.filter_map(|path| self.roots.of(&path)));
        }
        let mut earlier = std::mem::take(&mut self.all);
        for root in self.lasting.clone() {
            self.take_over(&root, None, &mut earlier);
        }
        for (key, buffer) in (*self.buffers).clone() {
            let root = self.root_of(&buffer);
            self.take_over(&root, buffer.path.as_deref(), &mut earlier);
            if root != buffer.root {
                let moved = Buffer { root, ..(*buffer).clone() };
                Arc::make_mut(&mut self.buffers).insert(key, Arc::new(moved));
            }
        }
    }

    /// Surveys the project at `root`, unless that is done. `file` is a document in it.
    fn take_over(
        &mut self,
        root: &Root,
        file: Option<&Path>,
        earlier: &mut BTreeMap<Root, Project>,
    ) {
        if !self.all.contains_key(root) {
            let folder = match root {
                Root::Folder(folder) => Some(folder.clone()),
                Root::Lone(_) => file.and_then(Path::parent).map(PathBuf::from),
            };
            let mut project =
                earlier.remove(root).unwrap_or_else(|| Project::new(root.clone(), folder));
            project.survey(&self.library);
            self.all.insert(root.clone(), project);
        }
    }

    pub(super) fn scene_of(&self, buffer: &Buffer) -> Option<&Arc<Scene>> {
        self.all.get(&buffer.root)?.scene()
    }

    /// A client watches only its own workspace.
    pub(super) fn folders_to_watch(&self, client_watches: bool) -> BTreeSet<PathBuf> {
        let is_watched = |at: &PathBuf| {
            client_watches && self.folders.iter().any(|folder| at.starts_with(folder))
        };
        let walked = self.all.values().flat_map(|project| &project.folders).chain(&self.folders);
        walked.filter(|folder| !is_watched(folder)).cloned().collect()
    }
}
