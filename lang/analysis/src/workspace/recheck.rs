//! Checks the declarations that an update can have affected, and no others.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use specmatch_engine::Name;
use specmatch_retrieval::Definition;

use super::Progress;
use crate::check::{self, Checked, Mention};
use crate::file::Namespace;
use crate::scope::{Files, Scope};
use crate::{BATCH, Declaration, File, Lowered};

/// How many declarations are checked between two reports of progress.
const PROGRESS_STEP: usize = 1_000;

/// All by the key of the file.
#[derive(Default)]
pub(super) struct Changes {
    /// Files with stale declarations.
    pub(super) edited: FxHashSet<Name>,
    /// Files in which any signature may have changed.
    pub(super) retyped: FxHashSet<Name>,
    /// Names that have come, gone or changed their signature.
    pub(super) names: FxHashMap<Name, FxHashSet<Mention>>,
}

/// Returns how many declarations it checked.
pub(super) fn update(
    files: &mut Files,
    definitions: &mut Vec<Arc<Definition>>,
    mut changes: Changes,
    progress: Progress,
) -> usize {
    if !changes.names.is_empty() {
        mark_mentions(files, &mut changes);
    }
    let is_query = |declaration: &Declaration| declaration.namespace() == Some(Namespace::Query);
    let edited = changes.edited.iter().filter_map(|key| files.get(key));
    let total = edited.flat_map(|file| &file.declarations).filter(|any| any.is_stale).count();
    let done = AtomicUsize::new(0);
    let advance = || {
        let done = done.fetch_add(PROGRESS_STEP, Ordering::Relaxed) + PROGRESS_STEP;
        progress(done.min(total), total);
    };
    let (first, cited) = check_stale(files, &changes.edited, |any| !is_query(any), advance);
    summarize(files, &changes.edited, gather_library);
    let redefined = super::definitions::update(files, definitions);
    if !cited.is_empty() || !redefined.is_empty() {
        let is_affected = |old: &Checked| {
            let cites = old.lowered.specs().iter().any(|spec| spec.by_span.is_some());
            let has_guessed = old.has_guessed && !cited.is_empty();
            cites && (has_guessed || old.mentions_any(&cited) || redefined.affect(&old.lowered))
        };
        mark(files, &mut changes.edited, |file| file.looks_afar.then_some(is_affected));
    }
    let (second, _) = check_stale(files, &changes.edited, is_query, advance);
    summarize(files, &changes.edited, |file| {
        let mut all = file.declarations.iter().filter_map(|any| any.checked.as_deref());
        file.looks_afar = all.any(|checked| checked.looks_afar);
    });
    first + second
}

fn mark_mentions(files: &mut Files, changes: &mut Changes) {
    let names = &changes.names;
    let any_looks_afar = files.list.iter().any(|file| file.looks_afar);
    let everywhere: FxHashSet<Mention> =
        names.values().filter(|_| any_looks_afar).flatten().copied().collect();
    let everywhere = &everywhere;
    mark(files, &mut changes.edited, |file| {
        let near = file.imported.iter().chain([&file.key]);
        let near: Vec<_> = near.filter_map(|key| names.get(key)).collect();
        (file.looks_afar || !near.is_empty()).then_some(move |old: &Checked| match old.looks_afar {
            true => old.has_guessed || old.mentions_any(everywhere),
            false => near.iter().any(|names| old.has_guessed || old.mentions_any(names)),
        })
    });
}

/// Makes declarations stale. `test_for` gives the test for those of a file, or spares the file.
fn mark<T: Fn(&Checked) -> bool>(
    files: &mut Files,
    edited: &mut FxHashSet<Name>,
    test_for: impl Fn(&File) -> Option<T>,
) {
    for file in &mut files.list {
        let Some(is_affected) = test_for(file) else { continue };
        for position in 0..file.declarations.len() {
            let declaration = &file.declarations[position];
            if !declaration.is_stale && declaration.checked.as_deref().is_some_and(&is_affected) {
                Arc::make_mut(file).declarations[position].is_stale = true;
                edited.insert(file.key.clone());
            }
        }
    }
}

/// Returns how many it checked, and the names of those whose entries are no longer the same.
fn check_stale(
    files: &mut Files,
    edited: &FxHashSet<Name>,
    is_due: impl Fn(&Declaration) -> bool,
    advance: impl Fn() + Sync,
) -> (usize, FxHashSet<Mention>) {
    let positions: Vec<usize> = edited.iter().filter_map(|key| files.position(key).ok()).collect();
    let scopes: Vec<_> = positions.iter().map(|&at| Scope::new(files, &files.list[at])).collect();
    let mut jobs = Vec::new();
    for (scope, &file) in scopes.iter().zip(&positions) {
        let all = scope.own.declarations.iter().enumerate();
        let stale = all.filter(|(_, any)| any.is_stale && is_due(any));
        jobs.extend(stale.map(|(position, _)| (scope, file, position)));
    }
    let check = |(job, (scope, file, position)): (usize, (&Scope, usize, usize))| {
        if (job + 1).is_multiple_of(PROGRESS_STEP) {
            advance();
        }
        let mut checked = check::declaration(scope, position);
        checked.lowered.share(scope.own.declarations[position].lowered());
        (file, position, Arc::new(checked))
    };
    let results: Vec<_> = jobs.into_par_iter().enumerate().with_min_len(BATCH).map(check).collect();
    let (count, mut cited) = (results.len(), FxHashSet::default());
    for (file, position, checked) in results {
        let declaration = &mut Arc::make_mut(&mut files.list[file]).declarations[position];
        // A name that is new has been noted already.
        if declaration.checked.is_some() && declaration.namespace() == Some(Namespace::Entry) {
            let (old, new) = (declaration.lowered().entries(), checked.lowered.entries());
            let is_clean = declaration.diagnostics().is_empty() && checked.diagnostics.is_empty();
            if new.is_empty() || !is_clean || !are_same(old, new) {
                cited.extend(declaration.name.as_deref().map(Mention::of));
            }
        }
        declaration.checked = Some(checked);
        declaration.is_stale = false;
    }
    (count, cited)
}

pub(super) fn are_same<T: ?Sized>(old: &[Arc<T>], new: &[Arc<T>]) -> bool {
    old.len() == new.len() && old.iter().zip(new).all(|(old, new)| Arc::ptr_eq(old, new))
}

fn summarize(files: &mut Files, edited: &FxHashSet<Name>, gather: impl Fn(&mut File)) {
    for key in edited {
        if let Ok(position) = files.position(key) {
            gather(Arc::make_mut(&mut files.list[position]));
        }
    }
}

/// Gathers what the declarations hold, keeping the old lists where they are still right.
fn gather_library(file: &mut File) {
    fn replace<T>(list: &mut Arc<[Arc<T>]>, new: Vec<&Arc<T>>) {
        if list.len() != new.len() || list.iter().zip(&new).any(|(a, b)| !Arc::ptr_eq(a, b)) {
            *list = new.into_iter().cloned().collect();
        }
    }
    let (mut entries, mut definitions) = (Vec::with_capacity(file.entries.len()), Vec::new());
    for checked in file.declarations.iter().filter_map(|any| any.checked.as_deref()) {
        match &checked.lowered {
            Lowered::Entries(own) => entries.extend(own),
            Lowered::Definition(definition) => definitions.push(definition),
            _ => {}
        }
    }
    replace(&mut file.entries, entries);
    replace(&mut file.definitions, definitions);
}
