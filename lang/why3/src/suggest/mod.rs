//! The library's answers to the goals, lemmas and `val`s of one file.

mod action;
mod find;
mod fit;
mod navigation;
mod offer;
mod pose;
mod search;
mod why_not;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;
use specmatch_engine::Span;
use specmatch_retrieval::offers::{Listings, Offers, Subject, Suggester, Wanted};

use crate::Catalog;
use crate::library::{File, ItemRef, LawTable};
use crate::theory::{ItemKind, Law, Module};

/// One file of a catalog, with the rest as its library.
pub struct Document {
    catalog: Arc<Catalog>,
    file: Option<Arc<File>>,
    /// The files that come after this one.
    dependents: FxHashSet<PathBuf>,
    /// In the order of the text.
    pub(crate) queries: Vec<ItemRef>,
}

fn range(span: Span) -> std::ops::Range<usize> {
    span.start as usize..span.end as usize
}

impl Document {
    /// With no path, or one that the catalog lacks, it has no queries but can still be searched.
    pub fn new(catalog: Arc<Catalog>, path: Option<&Path>) -> Self {
        let file = path.and_then(|path| catalog.file(path)).cloned();
        let dependents =
            file.iter().flat_map(|file| catalog.dependents(file)).map(Path::to_path_buf).collect();
        let mut queries = Vec::new();
        for module in file.iter().flat_map(|file| &file.modules) {
            let asked = module.items.iter().enumerate().filter(|(_, item)| item.asked.is_some());
            queries.extend(asked.map(|(position, _)| ItemRef { module: module.clone(), position }));
        }
        Document { catalog, file, dependents, queries }
    }

    fn query(&self, subject: &Subject) -> Result<&ItemRef, String> {
        let at = self
            .queries
            .binary_search_by_key(&subject.range.start, |query| query.item().span.start as usize);
        let query = &self.queries
            [at.map_err(|_| format!("`{}` is no longer in the file", subject.name))?];
        match &query.item().statement {
            Ok(_) => Ok(query),
            Err(fault) => Err(format!("it was not read: {}", fault.message)),
        }
    }

    /// Whether what ends at `end` in `module` is declared before `query`.
    fn precedes(&self, module: &Module, end: u32, query: &ItemRef) -> bool {
        if Arc::ptr_eq(&module.source, &query.module.source) {
            return end <= query.item().span.start;
        }
        self.dependents.is_empty() || !self.dependents.contains(&module.source.path)
    }

    /// The laws that hold for `query`, or wherever their operator can be named.
    fn laws(&self, query: Option<&ItemRef>) -> LawTable {
        let holds = |module: &Module, law: &Law| {
            let is_universal = module.source.is_standard || *law.symbol.module() == module.key;
            query.map_or(is_universal, |query| {
                self.precedes(module, law.from, query) && (is_universal || query.uses(module))
            })
        };
        let modules = self.catalog.files.iter().flat_map(|file| &file.modules);
        modules.flat_map(|module| module.laws.iter().filter(|law| holds(module, law))).collect()
    }
}

impl ItemRef {
    /// Whether the lemmas of `module` are in the item's context.
    fn uses(&self, module: &Module) -> bool {
        let known = self.module.known.get(&module.key);
        module.key == self.module.key
            || known.is_some_and(|(_, from)| *from <= self.item().span.start)
    }
}

impl Suggester for Document {
    fn subjects(&self) -> Vec<Subject> {
        let subject = |query: &ItemRef| {
            let (item, asked) = (query.item(), query.item().asked.as_ref()?);
            let keyword = match item.kind {
                _ if asked.is_val => "val",
                ItemKind::Goal => "goal",
                _ => "lemma",
            };
            Some(Subject {
                name: item.name.clone(),
                keyword,
                range: range(item.span),
                name_range: range(item.origin.name),
                hint_offset: asked.signature_end as usize,
                is_open: action::citation(query).is_none(),
            })
        };
        self.queries.iter().filter_map(subject).collect()
    }

    fn offers(&self, subject: &Subject, wanted: &Wanted<'_>) -> Offers {
        match self.query(subject) {
            Ok(query) => find::Question::new(self, query).offers(wanted),
            Err(refusal) => Offers { refusal: Some(refusal), ..Offers::default() },
        }
    }

    fn why_not(
        &self,
        subject: &Subject,
        entry: &str,
        wanted: &Wanted<'_>,
    ) -> Result<String, String> {
        find::Question::new(self, self.query(subject)?).why_not(entry, wanted)
    }

    fn search(&self, text: &str, wanted: &Wanted<'_>) -> Result<Listings, String> {
        search::search(self, text, wanted)
    }
}
