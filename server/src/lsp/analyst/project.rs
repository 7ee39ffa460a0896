//! One library with its files: those on the disk, overlaid by the open buffers.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use specmatch_analysis::{Snapshot, Workspace};
use specmatch_engine::{Name, STACK_BYTES};

use super::roots::Root;
use super::sources::{self, READING_PERCENT, Sources};
use super::{Buffer, Buffers};
use crate::disk::{CONFIG_NAME, Config, Language, Problem, Walk, Why3Files, identity};
use crate::lsp::progress::Progress;
use crate::lsp::uri;
use crate::lsp::why3::Why3;

/// Reading fewer files than this again is over before a progress bar could be seen.
const FILES_WORTH_PROGRESS: usize = 20;
/// Where the progress bar stands when only the index is left to build.
const CHECKED_PERCENT: u32 = 80;

/// A project at one moment.
pub(in crate::lsp) struct Scene {
    pub(in crate::lsp) snapshot: Snapshot,
    pub(in crate::lsp) why3: Arc<Why3>,
    pub(super) sources: Arc<Sources>,
    indexed: Arc<OnceLock<()>>,
}

impl Scene {
    /// After a load, the first searches would otherwise each build the whole index.
    pub(in crate::lsp) fn await_index(&self) {
        self.indexed.get_or_init(|| self.snapshot.library().prepare());
    }

    /// If no thread can be had, the first search does the work.
    fn index_in_background(self: Arc<Self>, progress: Option<Progress>) {
        let _ = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            if let Some(progress) = &progress {
                progress.report(CHECKED_PERCENT, "building the index".into());
            }
            self.await_index();
        });
    }

    /// The path of a file on the disk, as it was reached from the workspace.
    pub(in crate::lsp) fn path(&self, name: &str) -> Option<&Path> {
        Some(&self.sources.get(name)?.path)
    }
}

pub(super) struct Project {
    root: Root,
    /// Where its imports start.
    folder: Option<PathBuf>,
    library: Vec<PathBuf>,
    /// The files beside a lone file that it imports, directly or not.
    neighbours: Vec<PathBuf>,
    workspace: Workspace,
    /// The identities of its own folder and of those of its libraries.
    bases: Vec<PathBuf>,
    why3: Arc<Why3>,
    pub(super) sources: Arc<Sources>,
    overlays: BTreeMap<Name, Arc<Buffer>>,
    /// The files whose text may differ from the one in the workspace.
    stale: Vec<Name>,
    /// With the configuration, and with folders that cannot be read.
    pub(super) problems: Vec<Problem>,
    /// Those in which a change may matter.
    pub(super) folders: Vec<PathBuf>,
    /// Shared by the scenes since the last long load.
    indexed: Arc<OnceLock<()>>,
    scene: Option<Arc<Scene>>,
}

impl Project {
    pub(super) fn new(root: Root, folder: Option<PathBuf>) -> Project {
        Project {
            root,
            folder,
            library: vec![],
            neighbours: vec![],
            workspace: Workspace::new(),
            bases: vec![],
            why3: Arc::default(),
            sources: Arc::default(),
            overlays: BTreeMap::new(),
            stale: vec![],
            problems: vec![],
            folders: vec![],
            indexed: Arc::default(),
            scene: None,
        }
    }

    /// `None` before the first update.
    pub(super) fn scene(&self) -> Option<&Arc<Scene>> {
        self.scene.as_ref()
    }

    /// Looks at the disk again. `library` comes from the user's settings.
    pub(super) fn survey(&mut self, library: &[PathBuf]) {
        let own_folder = self.folder.as_ref().filter(|_| matches!(self.root, Root::Folder(_)));
        let config_path = own_folder.map(|folder| folder.join(CONFIG_NAME));
        let config = config_path.filter(|path| path.is_file()).map(|path| Config::read(&path));
        self.workspace.set_builtin(config.as_ref().is_none_or(|config| config.builtin));
        let (configured, problems) = config.map(|c| (c.library, c.problems)).unwrap_or_default();
        let from_settings = library.iter().filter_map(|path| match &self.folder {
            Some(folder) => Some(folder.join(path)),
            None => path.is_absolute().then(|| path.clone()),
        });

        let (mut walk, mut found) = (Walk::default(), Sources::new());
        let mut folders = Vec::from_iter(self.folder.clone());
        for path in own_folder.cloned().into_iter().chain(configured).chain(from_settings) {
            let path = uri::plain(&path);
            let base = if path.is_dir() { &path } else { path.parent().unwrap_or(&path) };
            if path.exists() {
                sources::find(&mut walk, &path, base, &self.sources, &mut found);
            }
            folders.push(base.into());
        }
        self.bases = folders.iter().map(|folder| identity(folder)).collect();
        for (path, base) in self.neighbours.iter().zip(self.folder.iter().cycle()) {
            sources::find(&mut walk, path, base, &self.sources, &mut found);
            folders.extend(path.parent().map(PathBuf::from));
        }
        self.stale.extend(self.sources.keys().filter(|name| !found.contains_key(*name)).cloned());
        self.sources = Arc::new(found);
        self.problems = [problems, walk.problems].concat();
        self.folders = [folders, walk.folders].concat();
        self.library = library.into();
        self.scene = None;
    }

    /// Has a file read again. Tells whether it is one of the project's.
    pub(super) fn touch(&mut self, name: &str) -> bool {
        let is_source = self.sources.contains_key(name);
        if is_source && let Some(source) = Arc::make_mut(&mut self.sources).get_mut(name) {
            source.forget();
            self.scene = None;
        }
        is_source
    }

    /// Tells whether it had to survey again.
    pub(super) fn update(
        &mut self,
        buffers: &Buffers,
        begin: &dyn Fn() -> Option<Progress>,
    ) -> bool {
        self.overlay(buffers);
        let mut has_surveyed = false;
        while self.scene.is_none() || !self.stale.is_empty() {
            let unread = self.sources.values().filter(|source| source.is_unread()).count();
            let is_long =
                unread >= FILES_WORTH_PROGRESS || (unread > 0 && self.workspace.checks() == 0);
            let progress = is_long.then(begin).flatten();
            let snapshot = self.analyse(unread, progress.as_ref());
            let neighbours = self.neighbours_in(&snapshot);
            self.why3 = Arc::new(self.why3.next(self.why3_files()));
            let (why3, sources) = (self.why3.clone(), self.sources.clone());
            let indexed = if is_long { Arc::default() } else { self.indexed.clone() };
            self.indexed = indexed.clone();
            let scene = self.scene.insert(Arc::new(Scene { snapshot, why3, sources, indexed }));
            if is_long {
                scene.clone().index_in_background(progress);
            }
            if neighbours != self.neighbours {
                self.neighbours = neighbours;
                self.survey(&self.library.clone());
                self.overlay(buffers);
                has_surveyed = true;
            }
        }
        has_surveyed
    }

    fn why3_files(&self) -> Why3Files {
        let on_disk = self.sources.iter().map(|(name, it)| (name, it.language, it.text()));
        let open = self.overlays.iter().map(|(name, it)| (name, it.language, Some(&it.text)));
        let own = on_disk.chain(open).filter(|(_, language, _)| *language == Language::WhyMl);
        let texts = own.filter_map(|(name, _, text)| Some((PathBuf::from(&**name), text?.clone())));
        Why3Files { roots: self.bases.clone(), texts: texts.collect() }
    }

    fn overlay(&mut self, buffers: &Buffers) {
        let is_own = |b: &&Arc<Buffer>| b.root == self.root || self.sources.contains_key(&b.name);
        let own = buffers.values().filter(is_own).map(|b| (b.name.clone(), b.clone())).collect();
        let before = std::mem::replace(&mut self.overlays, own);
        for (name, buffer) in &self.overlays {
            if !before.get(name).is_some_and(|old| Arc::ptr_eq(old, buffer)) {
                self.stale.push(name.clone());
            }
        }
        self.stale.extend(before.into_keys().filter(|name| !self.overlays.contains_key(name)));
    }

    fn analyse(&mut self, unread: usize, progress: Option<&Progress>) -> Snapshot {
        if unread > 0 {
            self.stale.extend(sources::read(Arc::make_mut(&mut self.sources), progress));
        }
        for name in std::mem::take(&mut self.stale) {
            self.load(&name);
        }
        if let Some(progress) = progress {
            progress.report(READING_PERCENT as u32 + 1, format!("checking {unread} files"));
        }
        self.workspace.snapshot()
    }

    fn load(&mut self, name: &Name) {
        let (source, buffer) = (self.sources.get(name), self.overlays.get(name));
        let on_disk = source.and_then(|source| Some((source.language, source.text()?)));
        let Some((Language::Spm, text)) = buffer.map(|b| (b.language, &b.text)).or(on_disk) else {
            return self.workspace.remove_file(name);
        };
        self.workspace.set_file(name, text.clone());
        let unsaved = || Some(sources::import_paths(self.folder.as_ref()?, buffer?.path.as_ref()?));
        if let Some(paths) = source.map(|source| source.import_paths.clone()).or_else(unsaved) {
            self.workspace.set_paths(name, paths.iter().map(String::as_str));
        }
    }

    /// A lone file's folder may hold anything, so only what the file imports is taken from it.
    fn neighbours_in(&self, snapshot: &Snapshot) -> Vec<PathBuf> {
        let (Root::Lone(name), Some(folder)) = (&self.root, &self.folder) else { return vec![] };
        let (mut found, mut pending) = (Vec::new(), vec![name.clone()]);
        while let Some(importer) = pending.pop() {
            for import in snapshot.file(&importer).map_or(&[][..], |file| file.imports()) {
                let path = folder.join(format!("{}.spm", import.replace('.', "/")));
                if !found.contains(&path) && path.is_file() {
                    pending.push(sources::name_of(&path));
                    found.push(path);
                }
            }
        }
        found
    }
}
