//! Every loaded module, and what of each file was read.

use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex};

use rustc_hash::{FxHashMap, FxHashSet};
use specmatch_engine::{Name, Symbol};

use super::{File, Index};
use crate::reader::prelude;
use crate::theory::{ItemKind, Meaning, Module, Symbols};

/// One version of a project's files. It never changes.
pub struct Catalog {
    /// Each after those that it imports.
    pub(crate) files: Vec<Arc<File>>,
    pub(crate) modules: FxHashMap<Name, Arc<Module>>,
    /// The indexes that were used last, the newest at the end.
    pub(super) indexes: Mutex<Vec<Arc<Index>>>,
}

/// How much of a file is in the library.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Coverage {
    /// With the copies that `clone` makes.
    pub contracts: usize,
    /// With axioms, and with the copies that `clone` makes.
    pub lemmas: usize,
    pub skipped: Vec<Skipped>,
}

/// A declaration that was not read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Skipped {
    pub name: String,
    pub reason: String,
    /// The bytes that the reason is about.
    pub range: Range<usize>,
    /// The text is at fault. Otherwise it may be good WhyML, or follow from another fault.
    pub is_error: bool,
}

impl Catalog {
    pub(super) fn new(files: Vec<Arc<File>>) -> Self {
        let modules = files.iter().flat_map(|file| &file.modules).chain([&prelude().module]);
        let modules = modules.map(|module| (module.key.clone(), module.clone())).collect();
        Catalog { files, modules, indexes: Mutex::default() }
    }

    /// The true path and the text of each file, with those that were only imported.
    pub fn texts(&self) -> impl Iterator<Item = (&Path, &Arc<str>)> {
        self.files.iter().map(|file| (&*file.source.path, &file.source.text))
    }

    pub(crate) fn file(&self, path: &Path) -> Option<&Arc<File>> {
        self.files.iter().find(|file| file.source.path == path)
    }

    pub fn coverage(&self, path: &Path) -> Coverage {
        let mut coverage = Coverage::default();
        for module in self.file(path).map_or(&[][..], |file| &file.modules) {
            for item in &module.items {
                match (&item.statement, item.kind) {
                    (Ok(_), ItemKind::Program) => coverage.contracts += 1,
                    (Ok(_), ItemKind::Axiom | ItemKind::Lemma) => coverage.lemmas += 1,
                    (Ok(_), _) => {}
                    (Err(fault), _) => coverage.skipped.push(Skipped {
                        name: format!("{}.{}", module.qualified_name(), item.name),
                        reason: fault.message.clone(),
                        range: fault.span.start as usize..fault.span.end as usize,
                        is_error: fault.is_error,
                    }),
                }
            }
        }
        coverage
    }

    /// The files that import `file`, directly or not. They come after all of it.
    pub(crate) fn dependents(&self, file: &File) -> FxHashSet<&Path> {
        let mut found = FxHashSet::default();
        for other in &self.files {
            let mut imported =
                other.imports.values().flatten().map(|imported| &*imported.source.path);
            if imported.any(|path| path == file.source.path || found.contains(path)) {
                found.insert(&*other.source.path);
            }
        }
        found
    }

    pub(crate) fn standard_module(&self, name: &str) -> Option<&Arc<Module>> {
        let standard = self.files.iter().filter(|file| file.source.is_standard);
        standard.flat_map(|file| &file.modules).find(|module| module.qualified_name() == name)
    }
}

impl Symbols for Catalog {
    fn meaning(&self, symbol: &Symbol) -> Option<&Meaning> {
        self.modules.get(symbol.module())?.symbols.get(symbol)
    }
}
