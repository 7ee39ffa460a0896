//! Works out the signatures of types, `op`s and `def`s, which all checking depends on.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::recheck::Changes;
use crate::BATCH;
use crate::check::{self, Mention, Signature};
use crate::file::Namespace;
use crate::scope::{Files, Scope};

/// The positions of a file and of a declaration in it.
type Place = (usize, usize);

pub(super) fn update(files: &mut Files, changes: &mut Changes) {
    spread_retyping(files, changes);
    let (mut types, mut functions) = (Vec::new(), Vec::new());
    for key in changes.edited.union(&changes.retyped) {
        let Ok(file) = files.position(key) else { continue };
        let is_retyped = changes.retyped.contains(key);
        for (position, declaration) in files.list[file].declarations.iter().enumerate() {
            match declaration.namespace() {
                _ if !is_retyped && !declaration.is_stale => {}
                Some(Namespace::Type) => types.push((file, position)),
                Some(Namespace::Value) => functions.push((file, position)),
                _ => {}
            }
        }
    }
    let places = types.iter().chain(&functions);
    let before: Vec<_> = places.map(|&place| (place, slot(files, place).take())).collect();
    expand_aliases(files, &types);
    let signatures: Vec<_> =
        functions.par_iter().with_min_len(BATCH).map(|&place| signature(files, place)).collect();
    for (&place, signature) in functions.iter().zip(signatures) {
        *slot(files, place) = Some(Arc::new(signature));
    }
    for (place, old) in before {
        let file = &files.list[place.0];
        let declaration = &file.declarations[place.1];
        if declaration.signature == old {
            // Symbols and types compare fastest by pointer.
            *slot(files, place) = old;
        } else if let Some(name) = &declaration.name {
            changes.names.entry(file.key.clone()).or_default().insert(Mention::of(name));
        }
    }
}

/// A changed type can reach any file that imports it, also through the aliases of others.
fn spread_retyping(files: &Files, changes: &mut Changes) {
    if changes.retyped.is_empty() {
        return;
    }
    let mut importers = FxHashMap::<_, Vec<_>>::default();
    for file in &files.list {
        for imported in &file.imported {
            importers.entry(imported).or_default().push(&file.key);
        }
    }
    let afar = files.list.iter().filter(|file| file.looks_afar && !file.is_builtin);
    changes.retyped.extend(afar.map(|file| file.key.clone()));
    let mut pending: Vec<_> = changes.retyped.iter().cloned().collect();
    while let Some(key) = pending.pop() {
        for &importer in importers.get(&key).into_iter().flatten() {
            if changes.retyped.insert(importer.clone()) {
                pending.push(importer.clone());
            }
        }
    }
}

fn slot(files: &mut Files, (file, position): Place) -> &mut Option<Arc<Signature>> {
    &mut Arc::make_mut(&mut files.list[file]).declarations[position].signature
}

fn signature(files: &Files, (file, position): Place) -> Signature {
    check::signature(&Scope::new(files, &files.list[file]), position)
}

/// Gives each type its signature after those that it mentions. The walk keeps its own stack, since
/// a chain of aliases can be as long as a file.
fn expand_aliases(files: &mut Files, types: &[Place]) {
    let mut entered = FxHashSet::default();
    let mut pending: Vec<(Place, bool)> = types.iter().map(|&place| (place, false)).collect();
    while let Some((place, is_ready)) = pending.pop() {
        if is_ready {
            *slot(files, place) = Some(Arc::new(signature(files, place)));
        } else if entered.insert(place) {
            pending.push((place, true));
            let scope = Scope::new(files, &files.list[place.0]);
            for found in check::types_mentioned(&scope, place.1) {
                if let (None, Ok(file)) =
                    (&found.declaration().signature, files.position(&found.file.key))
                {
                    pending.push(((file, found.position), false));
                }
            }
        }
    }
}
