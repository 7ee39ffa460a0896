//! What each word of a file is, for colouring.

use std::ops::Range;

use rayon::prelude::*;
use specmatch_syntax::{Kind, tokens};

use super::SymbolKind;
use crate::{File, Snapshot};

/// It lies within one line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SemanticToken {
    pub range: Range<usize>,
    pub kind: SymbolKind,
    pub is_declaration: bool,
    /// It comes from the prelude or the built-in library.
    pub is_builtin: bool,
}

impl Snapshot {
    /// The names and keywords that overlap `range`, in the order of the text.
    pub fn semantic_tokens(&self, file: &File, range: Range<usize>) -> Vec<SemanticToken> {
        let Some((first, last)) = file.position_at(range.start).zip(file.position_at(range.end))
        else {
            return Vec::new();
        };
        let positions = (first..last + 1).into_par_iter().with_min_len(crate::BATCH);
        let all = positions.flat_map_iter(|position| self.tokens_of(file, position));
        all.filter(|token| token.range.start < range.end && range.start < token.range.end).collect()
    }

    fn tokens_of(&self, file: &File, position: usize) -> Vec<SemanticToken> {
        let declaration = &file.declarations[position];
        let names = self.uses(file, position).into_iter().map(|any| {
            let home = any.target.and_then(|target| self.file(&target.key));
            let is_builtin = home.map_or(any.kind == SymbolKind::Type, |home| home.is_builtin);
            SemanticToken {
                range: any.range,
                kind: any.kind,
                is_declaration: any.is_declaration,
                is_builtin,
            }
        });
        let text = file.source(declaration);
        let is_keyword =
            |kind: Kind| kind.is_contextual() || kind.is_reserved() && kind != Kind::Hole;
        let words = tokens(text)
            .into_iter()
            .filter(|any| is_keyword(any.kind) && any.span.text(text).is_ascii());
        let keywords = words.map(|word| SemanticToken {
            range: declaration.place(word.span),
            kind: SymbolKind::Keyword,
            is_declaration: false,
            is_builtin: false,
        });
        let mut all: Vec<_> = names.chain(keywords).collect();
        all.sort_by_key(|token| token.range.start);
        all
    }
}
