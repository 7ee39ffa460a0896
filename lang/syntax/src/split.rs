//! Cuts a file at its declarations.

use crate::lexer::doc_line;
use crate::scanner::Scanner;
use crate::{Kind, Span, Token, comments, native_spelling};

/// One declaration, from its `///` comments to those of the next. The pieces tile the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Piece {
    pub span: Span,
    /// `None` for text that starts no declaration.
    pub keyword: Option<Kind>,
    /// The word after the keyword.
    pub name: Option<Span>,
    /// An edit past this offset cannot move the end of the piece.
    pub reach: usize,
}

/// The pieces of `text` from `start`, which is 0 or the start of a piece. They do not depend on
/// the text before it.
pub fn split(text: &str, mut start: usize) -> impl Iterator<Item = Piece> {
    std::iter::from_fn(move || {
        let piece = (start < text.len()).then(|| piece_at(text, start))?;
        start = piece.span.end as usize;
        Some(piece)
    })
}

/// How far the lexer may look past a token, as it does for the rest of a path.
const LOOKAHEAD_BYTES: usize = 8;

fn piece_at(text: &str, start: usize) -> Piece {
    let mut scanner = Scanner::new(text, start);
    let whole = Span::new(start, text.len());
    let mut piece = Piece { span: whole, keyword: None, name: None, reach: text.len() };
    let Some(first) = scanner.next() else { return piece };
    piece.keyword = Some(first.kind).filter(|kind| kind.declares());
    let mut last = first;
    // Where a block ends if its `}` never comes: at the first member that is not indented.
    let mut fallback = None;
    let next = loop {
        let (member, was_at_rest) = (scanner.member(), scanner.is_at_rest());
        let Some(token) = scanner.next() else { break fallback };
        let gap = Span { start: last.span.end, end: token.span.start };
        match token.kind {
            kind if Some(kind) == member => {
                fallback = fallback.or(Some(gap).filter(|gap| is_unindented(gap.text(text))));
            }
            kind if kind.declares() => break fallback.or(Some(gap)),
            Kind::CloseBlock => fallback = None,
            Kind::Name | Kind::Path if last == first && piece.keyword.is_some() => {
                piece.name = Some(token.span);
            }
            Kind::Name if was_at_rest && is_astray(text, &piece, last, token) => break Some(gap),
            _ => {}
        }
        last = token;
    };
    if let Some(gap) = next {
        piece.span.end = start_of_docs(text, gap);
        piece.reach = scanner.reach().map_or(text.len(), |end| {
            let invisible = text[end..].find(|c| !crate::names::is_invisible(c));
            invisible.map_or(text.len(), |length| end + length + LOOKAHEAD_BYTES)
        });
    }
    piece
}

fn is_unindented(gap: &str) -> bool {
    gap.ends_with(['\n', '\r'])
}

/// Whether a word that cannot continue the declaration above is plainly not meant to, like a
/// misspelt keyword. That declaration then stays whole.
fn is_astray(text: &str, piece: &Piece, last: Token, word: Token) -> bool {
    let gap = &text[last.span.end as usize..word.span.start as usize];
    let is_finished = last.kind == Kind::CloseBlock
        || matches!(piece.keyword, Some(Kind::Import | Kind::Type | Kind::Op))
        || gap.matches('\n').count().max(gap.matches('\r').count()) > 1;
    let is_clause_or_operator = native_spelling(word.span.text(text))
        .is_some_and(|native| !Kind::of_word(native).declares());
    is_unindented(gap) && is_finished && !is_clause_or_operator
}

fn start_of_docs(text: &str, gap: Span) -> u32 {
    let space = gap.text(text);
    let first = comments(space).find(|comment| doc_line(comment.text(space)).is_some());
    first.map_or(gap.end, |comment| gap.start + comment.start)
}
