//! What the searches for one document remember from one version of it to the next.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;
use specmatch_engine::Name;
use specmatch_retrieval::Memo;

use crate::File;

/// The name of a declaration, and that of a spec in it.
type Key = (Name, Name);

/// Holds one record for each spec that the document still has.
#[derive(Default)]
pub struct Memos(Mutex<FxHashMap<Key, Memo>>);

impl Memos {
    fn lock(&self) -> MutexGuard<'_, FxHashMap<Key, Memo>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// No lock is held during `search`, so a second search for the same spec starts afresh.
    pub(super) fn with<T>(&self, file: &File, key: Key, search: impl FnOnce(&mut Memo) -> T) -> T {
        let known = self.lock().remove(&key);
        if known.is_none() {
            self.lock().retain(|(declaration, spec), _| has_spec(file, declaration, spec));
        }
        let mut memo = known.unwrap_or_default();
        let result = search(&mut memo);
        self.lock().insert(key, memo);
        result
    }
}

fn has_spec(file: &File, declaration: &str, spec: &Name) -> bool {
    let position = file.find(crate::file::Namespace::Query, declaration);
    position.is_some_and(|position| {
        file.declarations()[position].lowered().specs().iter().any(|own| own.name == *spec)
    })
}
