//! Reads the files that one command works on, with their libraries and imports.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use specmatch_analysis::{Snapshot, Workspace};

use super::{Config, Language, Problem, SourcePath, TextFile, Walk, identity};

#[derive(Clone, Copy)]
pub(crate) struct Selection<'a> {
    pub(crate) given: &'a [PathBuf],
    pub(crate) library: &'a [PathBuf],
    pub(crate) builtin: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Given,
    /// From a library path or an import.
    Library,
    /// Only in the same project as a given file.
    Project,
}

pub(crate) struct Source {
    /// As the user would write it.
    pub(crate) path: PathBuf,
    /// Its identity, as text.
    pub(crate) key: Arc<str>,
    pub(crate) language: Language,
    pub(crate) origin: Origin,
    pub(crate) text: Arc<str>,
    /// See [`TextFile::is_guessed`].
    pub(crate) is_guessed: bool,
}

pub(crate) struct Loaded {
    /// The given ones first, in the order given.
    pub(crate) sources: Vec<Source>,
    /// Of the `.spm` files.
    pub(crate) snapshot: Snapshot,
    pub(crate) problems: Vec<Problem>,
    /// The folders that imports start from, as identities.
    pub(crate) roots: Vec<PathBuf>,
}

struct Loader<'a> {
    walk: Walk,
    workspace: Workspace,
    sources: Vec<Source>,
    /// The folders that import paths start from, as given and as identities.
    roots: Vec<(PathBuf, PathBuf)>,
    progress: &'a (dyn Fn(&str) + Sync),
}

impl Selection<'_> {
    /// With no given path, the project is that of the working folder.
    pub(crate) fn load(self, progress: &(dyn Fn(&str) + Sync)) -> Loaded {
        let configs = self.configs();
        let (walk, workspace) = (Walk::default(), Workspace::new());
        let mut loader = Loader { walk, workspace, sources: vec![], roots: vec![], progress };
        loader.workspace.set_builtin(self.builtin && configs.iter().all(|config| config.builtin));
        let given = self.given.iter().map(|path| (path.clone(), Origin::Given));
        let library = self.library.iter().chain(configs.iter().flat_map(|config| &config.library));
        let library = library.map(|path| (path.clone(), Origin::Library));
        let projects = configs.iter().map(|config| (folder(&config.root), Origin::Project));
        let places: Vec<_> = given.chain(library).chain(projects).collect();
        for (path, _) in &places {
            let root = if path.is_dir() { path.clone() } else { parent(path) };
            if !loader.roots.iter().any(|(known, _)| *known == root) {
                loader.roots.push((root.clone(), identity(&root)));
            }
        }
        let found = places.iter().flat_map(|(path, origin)| {
            loader.walk.sources(path).into_iter().map(|source| (source, *origin))
        });
        let found = found.collect();
        loader.read(found);
        loader.follow_imports();
        let report = |done, total| progress(&format!("Checking: {done} of {total} declarations"));
        let snapshot = loader.workspace.snapshot_with(&report);
        let mut problems: Vec<_> = configs.into_iter().flat_map(|it| it.problems).collect();
        problems.append(&mut loader.walk.problems);
        // The process ends with its one command, and freeing a large library takes a while.
        std::mem::forget(loader.workspace);
        let roots = loader.roots.into_iter().map(|(_, identity)| identity).collect();
        Loaded { sources: loader.sources, snapshot, problems, roots }
    }

    fn configs(&self) -> Vec<Config> {
        let here = [PathBuf::from(".")];
        let starts = if self.given.is_empty() { &here } else { self.given };
        let mut seen = HashSet::new();
        let paths = starts.iter().filter_map(|start| Config::find(start));
        paths.filter(|path| seen.insert(identity(path))).map(|path| Config::read(&path)).collect()
    }
}

fn folder(path: &Path) -> PathBuf {
    if path.as_os_str().is_empty() { ".".into() } else { path.into() }
}

fn parent(path: &Path) -> PathBuf {
    folder(path.parent().unwrap_or(path))
}

/// `b`, `a.b` and so on for `a/b.spm`, as far up as the folders have names that can be written.
pub(crate) fn import_paths(relative: &Path) -> Vec<String> {
    let relative = relative.with_extension("");
    let parts = relative.iter().rev().map_while(|part| part.to_str());
    let mut paths: Vec<String> = Vec::new();
    for part in parts.take_while(|part| specmatch_syntax::is_name(part)) {
        paths.push(paths.last().map_or(part.into(), |rest| format!("{part}.{rest}")));
    }
    paths
}

impl Loader<'_> {
    fn read(&mut self, found: Vec<(SourcePath, Origin)>) {
        (self.progress)(&format!("Reading {} files", self.sources.len() + found.len()));
        let read = |(source, _): &(SourcePath, _)| {
            TextFile::read(&source.path).map(|file| (file.is_guessed(), Arc::from(file.text)))
        };
        let texts: Vec<_> = found.par_iter().map(read).collect();
        for ((source, origin), text) in found.into_iter().zip(texts) {
            match text {
                Ok((is_guessed, text)) => self.add(source, origin, text, is_guessed),
                Err(problem) => {
                    let is_warning = origin == Origin::Project;
                    self.walk.problems.push(Problem { is_warning, ..problem });
                }
            }
        }
    }

    fn add(&mut self, source: SourcePath, origin: Origin, text: Arc<str>, is_guessed: bool) {
        let SourcePath { path, identity, language } = source;
        let key: Arc<str> = identity.to_string_lossy().into();
        if language == Language::Spm {
            let below = |(given, resolved): &(PathBuf, PathBuf)| {
                [path.strip_prefix(given).ok(), identity.strip_prefix(resolved).ok()]
            };
            let relatives = self.roots.iter().flat_map(below).flatten();
            let name = Path::new(path.file_name().unwrap_or_default());
            let longest = relatives.max_by_key(|relative| relative.iter().count()).unwrap_or(name);
            self.workspace.set_file(&key, text.clone());
            self.workspace.set_paths(&key, import_paths(longest).iter().map(String::as_str));
        }
        self.sources.push(Source { path, key, language, origin, text, is_guessed });
    }

    /// Reads what the files import, from beside them or from a root, until nothing is new.
    fn follow_imports(&mut self) {
        let mut done = 0;
        while done < self.sources.len() {
            let (mut asked, mut targets) = (HashSet::new(), Vec::new());
            for source in &self.sources[done..] {
                for import in self.workspace.imports(&source.key) {
                    if !asked.insert((source.path.parent(), import.clone())) {
                        continue;
                    }
                    let relative = format!("{}.spm", import.replace('.', "/"));
                    let roots = self.roots.iter().map(|(root, _)| root.clone());
                    let folders = [parent(&source.path)].into_iter().chain(roots);
                    let mut paths = folders.map(|folder| folder.join(&relative));
                    targets.extend(paths.find(|at| at.is_file()).map(|at| (at, import.clone())));
                }
            }
            done = self.sources.len();
            let tidy = |path: &'_ Path| path.strip_prefix(".").unwrap_or(path).to_path_buf();
            let found = targets.iter().flat_map(|(path, _)| self.walk.sources(&tidy(path)));
            let found = found.map(|source| (source, Origin::Library)).collect();
            self.read(found);
            for (path, import) in &targets {
                self.workspace.add_path(&identity(path).to_string_lossy(), import);
            }
        }
    }
}
