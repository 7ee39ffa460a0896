//! A library as a list of segments, each indexed on first use and shared between snapshots.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use specmatch_engine::Symbol;

use crate::definitions::operators;
use crate::index::Index;
use crate::search::SearchIndex;
use crate::{Definitions, Entry};

#[derive(Clone, Default)]
pub struct Library {
    pub segments: Vec<Arc<Segment>>,
    pub definitions: Arc<Definitions>,
}

/// Entries that change together. Keeping a segment keeps its indexes.
pub struct Segment {
    entries: Vec<Arc<Entry>>,
    written: OnceLock<Arc<Index>>,
    symbols: OnceLock<Vec<Symbol>>,
    unfolded: Mutex<Unfolded>,
    pub(crate) search: SearchIndex,
}

/// The index of the unfolded forms, if there are any. The default is right for no definitions.
#[derive(Clone, Default)]
struct Unfolded {
    /// Of all the definitions, when it was last found to be current.
    version: u64,
    /// Of those that the entries use.
    stamp: u64,
    index: Option<Arc<Index>>,
}

impl Segment {
    pub fn new(entries: Vec<Arc<Entry>>) -> Self {
        Segment {
            entries,
            written: OnceLock::new(),
            symbols: OnceLock::new(),
            unfolded: Mutex::default(),
            search: SearchIndex::default(),
        }
    }

    pub fn entries(&self) -> &[Arc<Entry>] {
        &self.entries
    }

    /// Indexing uses the thread pool, whose threads may take up another query meanwhile. So no
    /// lock is held, at the price that two threads may both build the first index.
    pub(crate) fn indexes(&self, definitions: &Definitions) -> Vec<Arc<Index>> {
        if self.written.get().is_none() {
            let _ = self.written.set(Arc::new(Index::of_written(&self.entries)));
        }
        let lock = || self.unfolded.lock().unwrap_or_else(PoisonError::into_inner);
        let Unfolded { version, stamp: known, mut index } = lock().clone();
        if version != definitions.version {
            let stamp = definitions.stamp(self.symbols.get_or_init(|| self.used_symbols()).iter());
            if stamp != known {
                index =
                    (stamp != 0).then(|| Arc::new(Index::of_unfolded(&self.entries, definitions)));
            }
            *lock() = Unfolded { version: definitions.version, stamp, index: index.clone() };
        }
        self.written.get().cloned().into_iter().chain(index).collect()
    }

    fn used_symbols(&self) -> Vec<Symbol> {
        let clauses = self.entries.iter().flat_map(|entry| entry.clauses());
        clauses.flat_map(operators).collect::<FxHashSet<&Symbol>>().into_iter().cloned().collect()
    }
}

impl Library {
    pub fn entries(&self) -> impl Iterator<Item = &Arc<Entry>> {
        self.segments.iter().flat_map(|segment| &segment.entries)
    }

    /// Builds the indexes for `find` now. Call it before running many queries in parallel.
    pub fn prepare(&self) {
        self.segments.par_iter().for_each(|segment| drop(segment.indexes(&self.definitions)));
    }
}
