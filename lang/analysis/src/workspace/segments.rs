//! Cuts the entries of all files into segments, so that an edit leaves most indexes standing.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use specmatch_retrieval::{Entry, Segment};

use crate::File;

/// A query visits every segment, and the first edit inside one has it indexed again. So a large
/// library is cut into this many, and a small one into fewer, of this many entries.
const PARTS: usize = 8;
const SMALL_PART: usize = 2048;

/// How many more segments than needed edits may leave behind before all are cut afresh.
const MAX_SPARE: usize = 48;

/// An entry that changed gets a segment apart from its old neighbours, since it will likely
/// change again.
pub(super) fn update(old: &[Arc<Segment>], files: &[Arc<File>]) -> Vec<Arc<Segment>> {
    let entries: Vec<&Arc<Entry>> = files.iter().flat_map(|file| file.entries.iter()).collect();
    let old = if old.len() > 2 * PARTS + MAX_SPARE { &[] } else { old };
    let mut unused: FxHashMap<_, _> =
        old.iter().map(|segment| (Arc::as_ptr(&segment.entries()[0]), segment)).collect();
    // Each kept segment, with the entries between it and the one before.
    let (mut kept, mut start, mut next) = (Vec::new(), 0, 0);
    while next < entries.len() && !unused.is_empty() {
        let first = Arc::as_ptr(entries[next]);
        match unused.get(&first).copied().filter(|segment| starts(&entries[next..], segment)) {
            Some(segment) => {
                unused.remove(&first);
                kept.push((start..next, Some(segment)));
                next += segment.entries().len();
                start = next;
            }
            None => next += 1,
        }
    }
    kept.push((start..entries.len(), None));
    let known: FxHashSet<_> =
        unused.values().flat_map(|segment| segment.entries()).map(Arc::as_ptr).collect();
    let is_known = |entry: &Arc<Entry>| known.contains(&Arc::as_ptr(entry));
    let (mut segments, part) = (Vec::new(), entries.len().div_ceil(PARTS).max(SMALL_PART));
    for (between, segment) in kept {
        let runs = entries[between].chunk_by(|a, b| is_known(a) == is_known(b));
        for chunk in runs.flat_map(|run| run.chunks(part)) {
            segments.push(Arc::new(Segment::new(chunk.iter().copied().cloned().collect())));
        }
        segments.extend(segment.cloned());
    }
    let is_shattered = segments.len() > old.len() + MAX_SPARE && !old.is_empty();
    if is_shattered { update(&[], files) } else { segments }
}

fn starts(entries: &[&Arc<Entry>], segment: &Segment) -> bool {
    let own = segment.entries();
    own.len() <= entries.len() && own.iter().zip(entries).all(|(a, b)| Arc::ptr_eq(a, b))
}
