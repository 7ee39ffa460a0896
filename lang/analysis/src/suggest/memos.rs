//! What the searches for one document remember from one version of it to the next.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;
use specmatch_engine::Name;
use specmatch_retrieval::Memo;

use crate::File;

/// The name of a declaration, and that of a spec in it.
type Key = (Name, Name);

/// So many specs, a few screens' worth, also remember how each entry fared.
const DETAILED: usize = 64;

/// Holds one record for each spec that the document still has.
#[derive(Default)]
pub struct Memos(Mutex<Kept>);

#[derive(Default)]
struct Kept {
    all: FxHashMap<Key, Memo>,
    /// The specs that were searched for last, the oldest first.
    recent: VecDeque<Key>,
}

impl Memos {
    fn lock(&self) -> MutexGuard<'_, Kept> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// No lock is held during `search`, so a second search for the same spec starts afresh.
    pub(super) fn with<T>(&self, file: &File, key: Key, search: impl FnOnce(&mut Memo) -> T) -> T {
        let known = self.lock().all.remove(&key);
        if known.is_none() {
            self.lock().all.retain(|(declaration, spec), _| has_spec(file, declaration, spec));
        }
        let mut memo = known.unwrap_or_default();
        let result = search(&mut memo);
        self.lock().insert(key, memo);
        result
    }
}

impl Kept {
    fn insert(&mut self, key: Key, memo: Memo) {
        self.recent.retain(|other| *other != key);
        self.recent.push_back(key.clone());
        self.all.insert(key, memo);
        if self.recent.len() > DETAILED
            && let Some(oldest) = self.recent.pop_front().and_then(|key| self.all.get_mut(&key))
        {
            oldest.shrink();
        }
    }
}

fn has_spec(file: &File, declaration: &str, spec: &Name) -> bool {
    let position = file.find(crate::file::Namespace::Query, declaration);
    position.is_some_and(|position| {
        file.declarations()[position].lowered().specs().iter().any(|own| own.name == *spec)
    })
}
