//! Which declaration a name refers to.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use specmatch_engine::Name;
use specmatch_retrieval::Definitions;

use crate::file::Namespace;
use crate::{Declaration, File, Location, PRELUDE};

/// The qualifier for a file's own names, where an argument or a variable hides them.
pub(crate) const OWN_MODULE: &str = "self";

#[derive(Clone, Debug, Default)]
pub(crate) struct Files {
    /// Sorted by key.
    pub(crate) list: Vec<Arc<File>>,
    /// The keys of the files that answer to each import path.
    pub(crate) by_path: Arc<FxHashMap<Name, Vec<Name>>>,
    /// Up to date by the time that specs are checked.
    pub(crate) definitions: Arc<Definitions>,
}

impl Files {
    pub(crate) fn position(&self, key: &str) -> Result<usize, usize> {
        self.list.binary_search_by(|file| (*file.key).cmp(key))
    }

    pub(crate) fn get(&self, key: &str) -> Option<&Arc<File>> {
        Some(&self.list[self.position(key).ok()?])
    }

    /// The file that `path` means in `importer`. Of several, it is the one whose key has the most
    /// folders in common with the importer's, and then the one nearest to the root.
    pub(crate) fn module(&self, path: &str, importer: &str) -> Option<&File> {
        fn folders(key: &str) -> impl Iterator<Item = &str> {
            key.split(['/', '\\'])
        }
        let distance = |key: &&Name| {
            let shared = folders(key).zip(folders(importer)).take_while(|(a, b)| a == b).count();
            (&***key != PRELUDE, &***key == importer, usize::MAX - shared, folders(key).count())
        };
        self.get(self.by_path.get(path)?.iter().min_by_key(distance)?).map(|file| &**file)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Found<'a> {
    pub(crate) file: &'a File,
    pub(crate) position: usize,
}

impl<'a> Found<'a> {
    pub(crate) fn declaration(self) -> &'a Declaration {
        &self.file.declarations[self.position]
    }

    pub(crate) fn location(self) -> Location {
        Location { key: self.file.key.clone(), range: self.declaration().name_range() }
    }
}

pub(crate) enum Lookup<'a> {
    Found(Found<'a>),
    Ambiguous(Vec<&'a File>),
    Missing,
}

impl<'a> Lookup<'a> {
    fn among(files: impl Iterator<Item = &'a File>, namespace: Namespace, name: &str) -> Self {
        let mut all =
            files.filter_map(|file| Some(Found { file, position: file.find(namespace, name)? }));
        match (all.next(), all.next()) {
            (None, _) => Lookup::Missing,
            (Some(only), None) => Lookup::Found(only),
            (Some(first), Some(second)) => {
                Lookup::Ambiguous([first, second].into_iter().chain(all).map(|f| f.file).collect())
            }
        }
    }

    fn or(self, next: impl FnOnce() -> Self) -> Self {
        if matches!(self, Lookup::Missing) { next() } else { self }
    }

    pub(crate) fn found(self) -> Option<Found<'a>> {
        match self {
            Lookup::Found(found) => Some(found),
            _ => None,
        }
    }
}

/// The top-level names as one file sees them.
#[derive(Clone)]
pub(crate) struct Scope<'a> {
    pub(crate) files: &'a Files,
    pub(crate) own: &'a File,
    imports: Vec<&'a File>,
    prelude: Option<&'a File>,
}

impl<'a> Scope<'a> {
    pub(crate) fn new(files: &'a Files, own: &'a File) -> Self {
        let file = |key: &str| files.get(key).map(|file| &**file);
        let imports = own.imported.iter().filter_map(|key| file(key)).collect();
        Scope { files, own, imports, prelude: file(PRELUDE) }
    }

    /// The files whose names need no qualifier, nearest first.
    pub(crate) fn visible(&self) -> impl Iterator<Item = &'a File> {
        [self.own].into_iter().chain(self.imports.iter().copied()).chain(self.prelude)
    }

    pub(crate) fn builtin(&self) -> impl Iterator<Item = &'a File> + Clone + use<'a> {
        self.files.list.iter().map(|file| &**file).filter(|file| file.is_builtin)
    }

    pub(crate) fn module(&self, path: &str) -> Option<&'a File> {
        if path == OWN_MODULE { Some(self.own) } else { self.files.module(path, &self.own.key) }
    }

    /// Looks a name up, qualified or not. An entry can be cited from anywhere without an import.
    pub(crate) fn lookup(&self, namespace: Namespace, name: &str) -> Lookup<'a> {
        if let Some(position) = self.own.find(namespace, name) {
            return Lookup::Found(Found { file: self.own, position });
        }
        if let Some((path, name)) = name.rsplit_once('.') {
            return Lookup::among(self.module(path).into_iter(), namespace, name);
        }
        let imported = Lookup::among(self.imports.iter().copied(), namespace, name);
        if namespace != Namespace::Entry {
            return imported.or(|| Lookup::among(self.prelude.into_iter(), namespace, name));
        }
        let builtin = || Lookup::among(self.builtin(), namespace, name);
        imported.or(builtin).or(|| self.lookup_anywhere(namespace, name))
    }

    pub(crate) fn lookup_anywhere(&self, namespace: Namespace, name: &str) -> Lookup<'a> {
        Lookup::among(self.files.list.iter().map(|file| &**file), namespace, name)
    }

    /// Looks up what `by` cites. In `a.b`, `a` is a template if there is one, or else a module.
    /// Gives the declaration's own path too, which leaves out a template's component.
    pub(crate) fn lookup_entry<'n>(&self, name: &'n str) -> (Lookup<'a>, &'n str) {
        if let Some((template, _)) = name.rsplit_once('.') {
            match self.lookup(Namespace::Entry, template) {
                Lookup::Found(found)
                    if found.declaration().keyword != Some(specmatch_syntax::Kind::Template) => {}
                Lookup::Missing => {}
                lookup => return (lookup, template),
            }
        }
        (self.lookup(Namespace::Entry, name), name)
    }

    /// The best path that leads from here to `file`: one that is imported, else the one from this
    /// file's folder, else the fullest. The others work only while the whole library is loaded.
    pub(crate) fn qualifier(&self, file: &'a File) -> Option<&'a str> {
        if file.key == self.own.key {
            return Some(OWN_MODULE);
        }
        let leads_there = |path: &&Name| self.module(path).is_some_and(|to| to.key == file.key);
        let folder = self.own.key.trim_end_matches(|c| !matches!(c, '/' | '\\'));
        let depth = file.key.strip_prefix(folder).map(|below| below.matches(['/', '\\']).count());
        let preference = |path: &&Name| {
            let is_from_here = depth == Some(path.matches('.').count());
            (!self.own.import_paths.contains(path), !is_from_here, std::cmp::Reverse(path.len()))
        };
        file.paths.iter().filter(leads_there).min_by_key(preference).map(|path| &**path)
    }
}
