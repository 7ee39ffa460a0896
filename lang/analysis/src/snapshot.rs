//! The analysis of all files at one moment.

use std::sync::Arc;

use specmatch_engine::Type;
use specmatch_retrieval::{Entry, Library, Pattern};

use crate::file::Namespace;
use crate::scope::{Files, Scope};
use crate::{Declaration, Diagnostic, File, PRELUDE, Printer, check};

/// Immutable, and cheap to clone.
#[derive(Clone)]
pub struct Snapshot {
    pub(crate) files: Arc<Files>,
    pub(crate) library: Library,
}

impl Snapshot {
    /// The entries and definitions of all files. Segments that did not change keep their indexes.
    pub fn library(&self) -> &Library {
        &self.library
    }

    /// In the order of their keys, with the built-in ones.
    pub fn files(&self) -> &[Arc<File>] {
        &self.files.list
    }

    pub fn file(&self, key: &str) -> Option<&Arc<File>> {
        self.files.get(key)
    }

    /// The file to resolve names in when there is no other.
    pub fn prelude(&self) -> &File {
        self.files.get(PRELUDE).expect("a workspace always holds the prelude")
    }

    pub(crate) fn scope<'a>(&'a self, file: &'a File) -> Scope<'a> {
        Scope::new(&self.files, file)
    }

    /// A printer whose names resolve in `file`.
    pub fn printer<'a>(&'a self, file: &'a File) -> Printer<'a> {
        Printer::new(self.scope(file))
    }

    /// The component, lemma or template that an entry comes from.
    pub(crate) fn declaration_of(&self, entry: &Entry) -> Option<(&Arc<File>, &Declaration)> {
        let file = self.file(&entry.module)?;
        let name = entry.template.as_ref().map_or(&entry.name, |template| &template.name);
        Some((file, &file.declarations[file.find(Namespace::Entry, name)?]))
    }

    /// The shortest name by which a `by` clause in `file` cites the entry, if any does.
    pub fn citation(&self, entry: &Entry, file: &File) -> Option<String> {
        let scope = self.scope(file);
        let (home, declaration) = self.declaration_of(entry)?;
        let cites = |name: &String| {
            let found = scope.lookup_entry(name).0.found();
            found.is_some_and(|found| std::ptr::eq(found.declaration(), declaration))
        };
        let qualified = || Some(format!("{}.{}", scope.qualifier(home)?, entry.name));
        Some(entry.name.to_string()).filter(cites).or_else(|| qualified().filter(cites))
    }

    /// Reads an expression with `?x` and `_` in it. A name that `file` does not see may be that of
    /// any one other file.
    pub fn pattern(&self, text: &str, file: &File) -> Result<Pattern, Vec<Diagnostic>> {
        check::pattern(&self.scope(file), text)
    }

    /// Reads a type in the same way. `_` and undeclared capital letters become type parameters.
    pub fn type_pattern(&self, text: &str, file: &File) -> Result<Type, Vec<Diagnostic>> {
        check::type_pattern(&self.scope(file), text)
    }
}
