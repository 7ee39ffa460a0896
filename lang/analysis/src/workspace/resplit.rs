//! Cuts a changed text again, but only around the change.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use specmatch_engine::Name;
use specmatch_syntax::{Kind, MAX_FILE_BYTES, Piece, Span, split};

use crate::check::Mention;
use crate::file::{Names, Namespace};
use crate::{Declaration, File};

/// Less text than this is not worth waking another thread for.
const MIN_PART_BYTES: usize = 64 << 10;

pub(super) struct Edit {
    /// Its new declarations are stale.
    pub(super) file: File,
    /// The names that were declared or have stopped being declared.
    pub(super) names: FxHashSet<Mention>,
    pub(super) touches_types: bool,
}

/// `None` if the text is the same.
pub(super) fn resplit(old: &File, text: Arc<str>) -> Option<Edit> {
    let prefix = common_prefix(old.text.as_bytes(), text.as_bytes());
    if prefix == old.text.len() && prefix == text.len() {
        return None;
    }
    let (replaced, mut added) = cut(old, &text, prefix);
    let removed = &old.declarations[replaced.clone()];
    let is_like =
        |(a, b): (&Declaration, &Declaration)| (a.keyword, &a.name) == (b.keyword, &b.name);
    let has_same_names = removed.len() == added.len() && removed.iter().zip(&added).all(is_like);
    let (names, mut touches_types) = inherit(old, removed, &text, &mut added);
    touches_types |= added.iter().any(|new| new.is_stale && new.keyword == Some(Kind::Type));

    let growth = (text.len() as u32).wrapping_sub(old.text.len() as u32);
    let moved = old.declarations[replaced.end..].iter().map(|after| {
        let Span { start, end } = after.piece;
        let piece = Span { start: start.wrapping_add(growth), end: end.wrapping_add(growth) };
        Declaration { piece, ..after.clone() }
    });
    let mut declarations = added;
    declarations.reserve_exact(old.declarations.len() - replaced.len());
    declarations.splice(..0, old.declarations[..replaced.start].iter().cloned());
    declarations.extend(moved);
    let imports = declarations.iter().filter(|any| any.keyword == Some(Kind::Import));
    let file = File {
        key: old.key.clone(),
        text,
        paths: old.paths.clone(),
        names: if has_same_names { old.names.clone() } else { Arc::new(Names::of(&declarations)) },
        import_paths: imports.filter_map(|import| import.name.clone()).collect(),
        imported: old.imported.clone(),
        entries: old.entries.clone(),
        definitions: old.definitions.clone(),
        declarations,
        ..*old
    };
    Some(Edit { file, names, touches_types })
}

/// The positions of the old declarations that the change can affect, and what replaces them.
fn cut(old: &File, text: &str, prefix: usize) -> (Range<usize>, Vec<Declaration>) {
    let count = old.declarations.len();
    if text.len() > MAX_FILE_BYTES {
        // The checker reports the size in this one empty piece.
        let empty = Piece { span: Span::default(), keyword: None, name: None, reach: 0 };
        return (0..count, vec![declaration(empty, text)]);
    }
    if old.text.is_empty() || old.text.len() > MAX_FILE_BYTES {
        let parts = (text.len() / MIN_PART_BYTES).clamp(1, 4 * rayon::current_num_threads());
        return (0..count, cut_afresh(text, parts));
    }
    let suffix = common_suffix(&old.text.as_bytes()[prefix..], &text.as_bytes()[prefix..]);
    let is_affected = |any: &Declaration| any.origin() + any.reach as usize >= prefix;
    let first = old.declarations.iter().position(is_affected).unwrap_or(count);
    let start = old.declarations.get(first).map_or(0, Declaration::origin);
    let mut added = Vec::new();
    for piece in split(text, start) {
        added.push(declaration(piece, text));
        let left = text.len() - piece.span.end as usize;
        let in_old = || old.text.len() - left;
        if left <= suffix
            && let Ok(next) = old.declarations.binary_search_by_key(&in_old(), Declaration::origin)
        {
            return (first..next, added);
        }
    }
    (first..count, added)
}

/// Cuts some parts of a text in parallel. Each starts on the guess that a piece does, so it counts
/// only from the first of its pieces that the parts before it lead to.
fn cut_afresh(text: &str, parts: usize) -> Vec<Declaration> {
    let line_start = |part: usize| {
        let from = text.len() / parts * part;
        let length = text.as_bytes()[from..].iter().position(|&byte| byte == b'\n');
        length.filter(|_| part < parts).map_or(text.len(), |length| from + length + 1)
    };
    let starts: Vec<usize> = [0].into_iter().chain((1..=parts).map(line_start)).collect();
    let cut_part = |ends: &[usize]| -> Vec<Declaration> {
        let pieces = split(text, ends[0]).take_while(|piece| piece.span.range().start < ends[1]);
        pieces.map(|piece| declaration(piece, text)).collect()
    };
    let guesses: Vec<_> = starts.par_windows(2).map(cut_part).collect();
    let mut all: Vec<Declaration> = Vec::with_capacity(guesses.iter().map(Vec::len).sum());
    let end_of = |all: &[Declaration]| all.last().map_or(0, |last| last.piece.range().end);
    for (mut guess, &end) in guesses.into_iter().zip(&starts[1..]) {
        while end_of(&all) < end {
            let next = end_of(&all);
            match guess.binary_search_by_key(&next, Declaration::origin) {
                Ok(first) => all.extend(guess.drain(first..)),
                Err(_) => all.extend(split(text, next).next().map(|it| declaration(it, text))),
            }
        }
    }
    all
}

fn declaration(piece: Piece, text: &str) -> Declaration {
    let origin = piece.span.start;
    let relative = |name: Span| Span { start: name.start - origin, end: name.end - origin };
    Declaration {
        piece: piece.span,
        reach: piece.reach as u32 - origin,
        keyword: piece.keyword,
        name: piece.name.map(|name| name.name(text).into()),
        name_span: piece.name.map(relative).unwrap_or_default(),
        signature: None,
        checked: None,
        is_stale: true,
    }
}

/// Gives each new declaration the results of the old one with its name, if there is just one of
/// each. Returns the other names, and whether an old type is among them.
fn inherit(
    old: &File,
    removed: &[Declaration],
    text: &str,
    added: &mut [Declaration],
) -> (FxHashSet<Mention>, bool) {
    fn key(declaration: &Declaration) -> Option<(Namespace, Name)> {
        Some((declaration.namespace()?, declaration.name.clone()?))
    }
    if removed.is_empty() {
        let names = added.iter().filter_map(|new| new.name.as_deref());
        return (names.map(Mention::of).collect(), false);
    }
    let mut by_name = FxHashMap::<_, (Vec<&Declaration>, Vec<&mut Declaration>)>::default();
    for declaration in removed {
        by_name.entry(key(declaration)).or_default().0.push(declaration);
    }
    for declaration in added {
        by_name.entry(key(declaration)).or_default().1.push(declaration);
    }
    let (mut names, mut touches_types) = (FxHashSet::default(), false);
    for (key, (before, mut after)) in by_name {
        let Some((namespace, name)) = key else { continue };
        match (&before[..], &mut after[..]) {
            ([before], [after]) if before.keyword == after.keyword => {
                after.signature.clone_from(&before.signature);
                after.checked.clone_from(&before.checked);
                after.is_stale = before.is_stale || old.source(before) != after.piece.text(text);
            }
            _ => {
                names.insert(Mention::of(&name));
                touches_types |= namespace == Namespace::Type;
            }
        }
    }
    (names, touches_types)
}

/// Whole blocks compare many times faster than single bytes.
const BLOCK: usize = 256;

fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let blocks = a.chunks_exact(BLOCK).zip(b.chunks_exact(BLOCK));
    let done = BLOCK * blocks.take_while(|(a, b)| a == b).count();
    done + a[done..].iter().zip(&b[done..]).take_while(|(a, b)| a == b).count()
}

fn common_suffix(a: &[u8], b: &[u8]) -> usize {
    let blocks = a.rchunks_exact(BLOCK).zip(b.rchunks_exact(BLOCK));
    let done = BLOCK * blocks.take_while(|(a, b)| a == b).count();
    let rest = a.iter().rev().skip(done).zip(b.iter().rev().skip(done));
    done + rest.take_while(|(a, b)| a == b).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_is_cut_alike_in_any_number_of_parts() {
        let text = "/// Doc.\nop é: Int\ntemplate T {\ncomponent a()\n/// B.\ncomponent b()\n}\n\
                    /*\ntype Hidden\n*/\ndef f: Int = 1 +\ntype\n\nsepc s()\ngroup G {\nspec t()\n"
            .repeat(3);
        let whole: Vec<_> = split(&text, 0).map(|piece| (piece.span, piece.keyword)).collect();
        for parts in 1..=text.len() + 1 {
            let cut = cut_afresh(&text, parts).into_iter().map(|own| (own.piece, own.keyword));
            assert_eq!(cut.collect::<Vec<_>>(), whole, "in {parts} parts");
        }
    }
}
