//! The WhyML files of a project. They are read by the first request that needs them, on its
//! worker, so they never hold up the diagnostics of `.spm` files.

use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use specmatch_why3::{Cache, Catalog, Document};

use crate::disk::Why3Files;

/// One version of the files.
#[derive(Default)]
pub(super) struct Why3 {
    files: Why3Files,
    /// Handed on from version to version, so that only what has changed is read again.
    cache: Arc<Mutex<Cache>>,
    catalog: OnceLock<Arc<Catalog>>,
}

impl Why3 {
    pub(super) fn next(&self, files: Why3Files) -> Why3 {
        Why3 { files, cache: self.cache.clone(), catalog: OnceLock::new() }
    }

    /// `name` is the document's key in the analysis.
    pub(super) fn document(&self, name: &str) -> Document {
        let load =
            || self.files.load(&mut self.cache.lock().unwrap_or_else(PoisonError::into_inner));
        Document::new(self.catalog.get_or_init(|| Arc::new(load())).clone(), Some(Path::new(name)))
    }
}
