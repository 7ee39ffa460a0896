//! The texts of all files, and the work of bringing their analysis up to date.
//!
//! An update has four steps: cut the changed texts again, work out the signatures that may have
//! changed, check the entries and definitions that are new or mention a changed name, and then
//! likewise the specs, whose `by` clauses depend on those.

mod definitions;
mod recheck;
mod resplit;
mod segments;
mod signatures;

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use specmatch_engine::Name;
use specmatch_retrieval::{Definition, Library, Segment};
use specmatch_syntax::{Kind, normalize};

use crate::builtin::{LIBRARY, PRELUDE_TEXT};
use crate::scope::Files;
use crate::{File, PRELUDE, Snapshot};
use recheck::Changes;

type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);

/// Changes are only noted, and [`Workspace::snapshot`] does all the work, in parallel.
pub struct Workspace {
    files: Files,
    /// New texts, by key. `None` removes the file.
    texts: BTreeMap<Name, Option<Arc<str>>>,
    /// What the texts that have been cut since the latest snapshot have changed.
    changes: Changes,
    have_paths_changed: bool,
    latest: Option<Snapshot>,
    checks: usize,
    segments: Vec<Arc<Segment>>,
    definitions: Vec<Arc<Definition>>,
}

impl Default for Workspace {
    fn default() -> Self {
        Workspace::new()
    }
}

impl Workspace {
    /// With the prelude and the built-in library.
    pub fn new() -> Self {
        let mut workspace = Workspace {
            files: Files::default(),
            texts: BTreeMap::new(),
            changes: Changes::default(),
            have_paths_changed: true,
            latest: None,
            checks: 0,
            segments: Vec::new(),
            definitions: Vec::new(),
        };
        workspace.add_builtin(PRELUDE, PRELUDE_TEXT);
        workspace.set_builtin(true);
        workspace
    }

    /// A workspace with the files of a snapshot, for trying out an edit.
    pub(crate) fn resume(snapshot: &Snapshot) -> Self {
        let files = Files::clone(&snapshot.files);
        Workspace {
            definitions: definitions::of(&files),
            files,
            texts: BTreeMap::new(),
            changes: Changes::default(),
            have_paths_changed: false,
            latest: None,
            checks: 0,
            segments: snapshot.library.segments.clone(),
        }
    }

    /// Without the built-in library, only the prelude is left.
    pub fn set_builtin(&mut self, is_wanted: bool) {
        for (key, text) in LIBRARY {
            if is_wanted { self.add_builtin(key, text) } else { self.remove_file(key) }
        }
    }

    fn add_builtin(&mut self, key: &str, text: &str) {
        self.set_file(key, text);
        self.add_path(key, key);
        self.change(key, |file| !file.is_builtin, |file| file.is_builtin = true);
    }

    /// Adds a file or replaces its text. Any key will do that is not a built-in file's.
    pub fn set_file(&mut self, key: &str, text: impl Into<Arc<str>>) {
        if let Err(position) = self.files.position(key) {
            self.files.list.insert(position, Arc::new(File { key: key.into(), ..File::default() }));
        }
        self.texts.insert(key.into(), Some(text.into()));
        self.latest = None;
    }

    pub fn remove_file(&mut self, key: &str) {
        if self.contains(key) {
            self.set_paths(key, []);
            self.texts.insert(key.into(), None);
            self.latest = None;
        }
    }

    pub fn contains(&self, key: &str) -> bool {
        self.files.get(key).is_some() && !matches!(self.texts.get(key), Some(None))
    }

    /// Sets the import paths, such as `a.b`, that a file answers to. Where several files answer
    /// to one, each importer gets the one whose key shares the most folders with its own.
    pub fn set_paths<'a>(&mut self, key: &str, paths: impl IntoIterator<Item = &'a str>) {
        let paths: Vec<Name> = paths.into_iter().map(|path| normalize(path).into()).collect();
        self.have_paths_changed |=
            self.change(key, |file| file.paths != paths, |file| file.paths.clone_from(&paths));
    }

    pub fn add_path(&mut self, key: &str, path: &str) {
        let path = Name::from(normalize(path));
        let add = |file: &mut File| file.paths.push(path.clone());
        self.have_paths_changed |= self.change(key, |file| !file.paths.contains(&path), add);
    }

    fn change(
        &mut self,
        key: &str,
        is_needed: impl Fn(&File) -> bool,
        apply: impl FnOnce(&mut File),
    ) -> bool {
        let position = self.files.position(key).ok().filter(|_| self.contains(key));
        let Some(position) = position.filter(|&at| is_needed(&self.files.list[at])) else {
            return false;
        };
        self.latest = None;
        apply(Arc::make_mut(&mut self.files.list[position]));
        true
    }

    /// The paths that a file imports, found or not. Unlike a snapshot, this checks nothing.
    pub fn imports(&mut self, key: &str) -> &[Name] {
        self.apply_texts();
        self.files.get(key).map_or(&[], |file| file.imports())
    }

    /// How many times a declaration has been checked so far.
    pub fn checks(&self) -> usize {
        self.checks
    }

    /// Analyses what has changed. The calling thread needs `specmatch_engine::STACK_BYTES`.
    pub fn snapshot(&mut self) -> Snapshot {
        self.snapshot_with(&|_, _| {})
    }

    /// The same, now and then telling `progress` how many declarations are checked, and of how many.
    pub fn snapshot_with(&mut self, progress: Progress) -> Snapshot {
        if let Some(snapshot) = &self.latest {
            return snapshot.clone();
        }
        self.apply_texts();
        let mut changes = std::mem::take(&mut self.changes);
        self.link_imports(&mut changes);
        signatures::update(&mut self.files, &mut changes);
        self.checks += recheck::update(&mut self.files, &mut self.definitions, changes, progress);
        self.segments = segments::update(&self.segments, &self.files.list);
        let definitions = self.files.definitions.clone();
        let library = Library { segments: self.segments.clone(), definitions };
        self.latest.insert(Snapshot { files: Arc::new(self.files.clone()), library }).clone()
    }

    fn apply_texts(&mut self) {
        let (texts, changes) = (std::mem::take(&mut self.texts), &mut self.changes);
        let edits: Vec<_> = (texts.iter())
            .filter_map(|(key, text)| Some((self.files.position(key).ok()?, text.clone())))
            .collect();
        let list = &self.files.list;
        let resplit = |(position, text): (usize, Option<Arc<str>>)| {
            Some((position, resplit::resplit(&list[position], text.unwrap_or_default())?))
        };
        for (position, mut edit) in edits.into_par_iter().filter_map(resplit).collect::<Vec<_>>() {
            let key = &edit.file.key;
            changes.edited.insert(key.clone());
            if edit.touches_types {
                changes.retyped.insert(key.clone());
            }
            if !edit.names.is_empty() {
                let earlier = changes.names.remove(key).into_iter().flatten();
                edit.names.extend(earlier);
                changes.names.insert(key.clone(), edit.names);
            }
            self.files.list[position] = Arc::new(edit.file);
        }
        for (key, _) in texts.iter().filter(|(_, text)| text.is_none()) {
            if let Ok(position) = self.files.position(key) {
                self.files.list.remove(position);
            }
        }
    }

    fn link_imports(&mut self, changes: &mut Changes) {
        let have_paths_changed = std::mem::take(&mut self.have_paths_changed);
        if have_paths_changed {
            let mut by_path = FxHashMap::<Name, Vec<Name>>::default();
            for file in &self.files.list {
                for path in &file.paths {
                    by_path.entry(path.clone()).or_default().push(file.key.clone());
                }
            }
            self.files.by_path = Arc::new(by_path);
        }
        let positions: Vec<usize> = match have_paths_changed {
            true => (0..self.files.list.len()).collect(),
            false => {
                changes.edited.iter().filter_map(|key| self.files.position(key).ok()).collect()
            }
        };
        for position in positions {
            let file = &self.files.list[position];
            let targets = file.import_paths.iter().map(|path| self.files.module(path, &file.key));
            let mut imported: Vec<Name> = targets.flatten().map(|to| to.key.clone()).collect();
            imported.retain(|key| *key != file.key && &**key != PRELUDE);
            imported.sort();
            imported.dedup();
            let is_relinked = imported != file.imported;
            let names_modules = file.looks_afar || !file.import_paths.is_empty();
            if !(is_relinked || have_paths_changed && (names_modules || has_errors(file))) {
                continue;
            }
            changes.edited.insert(file.key.clone());
            changes.retyped.insert(file.key.clone());
            let file = Arc::make_mut(&mut self.files.list[position]);
            file.imported = imported;
            for declaration in &mut file.declarations {
                // Messages name modules too.
                let checked = declaration.checked.as_deref();
                declaration.is_stale |= is_relinked
                    || declaration.keyword == Some(Kind::Import)
                    || checked.is_some_and(|old| old.looks_afar || !old.diagnostics.is_empty());
            }
        }
    }
}

fn has_errors(file: &File) -> bool {
    file.diagnostics().next().is_some()
}
