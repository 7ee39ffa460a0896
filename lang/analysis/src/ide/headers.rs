//! Short texts that describe a declaration, taken from its source.

use specmatch_syntax::{Kind, Token, documentation, tokens};

use super::uses::with_members;
use crate::{Declaration, File};

const MAX_TOKENS: usize = 200;

/// The tokens on one line, with a space wherever the source has any.
pub(super) fn one_line(tokens: &[Token], text: &str) -> String {
    let mut line = String::new();
    for (position, token) in tokens.iter().enumerate().take(MAX_TOKENS) {
        let before = position.checked_sub(1).map(|before| tokens[before]);
        let is_apart = |before: Token| before.span.end < token.span.start && !before.kind.opens();
        if before.is_some_and(is_apart) && !token.kind.closes() {
            line.push(' ');
        }
        line.push_str(token.span.text(text));
    }
    if tokens.len() > MAX_TOKENS {
        line.push_str(" …");
    }
    line
}

/// The item that `tokens` start with, up to its clauses, its members or its body.
pub(super) fn header(tokens: &[Token], text: &str) -> String {
    let Some((keyword, rest)) = tokens.split_first() else { return String::new() };
    let ends = |token: &Token| match token.kind {
        Kind::OpenBlock | Kind::CloseBlock => true,
        Kind::Equal => keyword.kind == Kind::Def,
        Kind::OpenBrace => matches!(keyword.kind, Kind::Match | Kind::Unify),
        kind => kind.starts_section(),
    };
    one_line(&tokens[..1 + rest.iter().position(ends).unwrap_or(rest.len())], text)
}

/// The header and the documentation of the item with this name: the declaration, or a member.
pub(super) fn describe(
    file: &File,
    declaration: &Declaration,
    member: Option<&str>,
) -> (String, String) {
    let text = file.source(declaration);
    let Some(item) = file.parse(declaration).tree else { return Default::default() };
    let mut members = with_members(&item).skip(1).filter(|any| any.keyword != Kind::Param);
    let item =
        member.and_then(|name| members.find(|any| any.name.name(text) == name)).unwrap_or(&item);
    let source = item.span.text(text);
    (header(&tokens(source), source), documentation(item.doc.text(text)))
}
