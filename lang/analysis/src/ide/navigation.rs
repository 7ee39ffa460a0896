//! Definitions, references and highlights.

use std::ops::Range;

use rayon::prelude::*;
use specmatch_syntax::Kind;

use super::uses::Use;
use super::{Location, SymbolKind};
use crate::check::Mention;
use crate::{Declaration, File, Snapshot};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Highlight {
    pub range: Range<usize>,
    pub is_declaration: bool,
}

/// A declaration, as its file and its position there.
pub(super) type Place<'a> = (&'a File, usize);

impl Snapshot {
    /// The range of the name at the cursor, and where it is declared. For a module that is the
    /// empty range at its start.
    pub fn definition(&self, file: &File, offset: usize) -> Option<(Range<usize>, Location)> {
        let found = self.use_at(file, offset)?;
        Some((found.range, found.target?))
    }

    /// In all files, in the order of their keys and then of the text.
    pub fn references(&self, file: &File, offset: usize, with_declaration: bool) -> Vec<Location> {
        let Some(found) = self.use_at(file, offset) else { return Vec::new() };
        let all = self.uses_like(&found, &self.places_for(&found, self.all_files())).into_iter();
        let wanted = all.filter(|(_, any)| with_declaration || !any.is_declaration);
        wanted.map(|(file, any)| Location { key: file.key.clone(), range: any.range }).collect()
    }

    /// The references in the same file.
    pub fn highlights(&self, file: &File, offset: usize) -> Vec<Highlight> {
        let Some(found) = self.use_at(file, offset) else { return Vec::new() };
        let all = self.uses_like(&found, &self.places_for(&found, [file])).into_iter();
        all.map(|(_, Use { range, is_declaration, .. })| Highlight { range, is_declaration })
            .collect()
    }

    pub(super) fn all_files(&self) -> impl Iterator<Item = &File> {
        self.files().iter().map(|file| &**file)
    }

    /// The declarations of `files` that can refer to the same thing as `found`.
    pub(super) fn places_for<'a>(
        &self,
        found: &Use,
        files: impl IntoIterator<Item = &'a File>,
    ) -> Vec<Place<'a>> {
        let Some(target) = &found.target else { return Vec::new() };
        if found.kind == SymbolKind::Module {
            return places(files, |any| {
                any.keyword == Some(Kind::Import)
                    || any.checked.as_ref().is_some_and(|c| c.looks_afar)
            });
        }
        let home = self.file(&target.key).and_then(|file| file.declaration_at(target.range.start));
        let Some(home) = home else { return Vec::new() };
        let is_shared = home.name_range() == target.range
            || matches!(found.kind, SymbolKind::Component | SymbolKind::Param);
        match home.name.as_deref().filter(|_| is_shared).map(Mention::of) {
            Some(name) => places(files, |any| any.mentions(name)),
            None => {
                let own = files.into_iter().filter(|file| file.key == target.key);
                own.filter_map(|file| Some((file, file.position_at(target.range.start)?))).collect()
            }
        }
    }

    pub(super) fn uses_like<'a>(&self, found: &Use, places: &[Place<'a>]) -> Vec<(&'a File, Use)> {
        let within = |&(file, position): &Place<'a>| {
            let all = self.uses(file, position).into_iter();
            all.filter(|any| any.target == found.target).map(move |any| (file, any))
        };
        places.par_iter().with_min_len(crate::BATCH).flat_map_iter(within).collect()
    }
}

pub(super) fn places<'a>(
    files: impl IntoIterator<Item = &'a File>,
    is_wanted: impl Fn(&Declaration) -> bool,
) -> Vec<Place<'a>> {
    let all =
        files.into_iter().flat_map(|file| (0..file.declarations.len()).map(move |at| (file, at)));
    all.filter(|&(file, position)| is_wanted(&file.declarations[position])).collect()
}
