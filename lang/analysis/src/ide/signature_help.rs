//! The signature of the call around a cursor.

use std::ops::Range;

use specmatch_syntax::{Kind, tokens};

use super::completion::{cited, cursor_at};
use super::cursor::{Cursor, Frame, list_item_length};
use super::headers;
use crate::file::Namespace;
use crate::{File, Snapshot};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SignatureHelp {
    pub label: String,
    pub doc: String,
    /// Byte ranges of the label.
    pub parameters: Vec<Range<usize>>,
    /// The position of the argument at the cursor, which may be one too many.
    pub active: usize,
}

impl Snapshot {
    pub fn signature_help(&self, file: &File, offset: usize) -> Option<SignatureHelp> {
        let (_, cursor) = cursor_at(file, offset).filter(|(_, cursor)| cursor.is_in_formula)?;
        let calls = cursor.frames.iter().enumerate().rev();
        let mut calls =
            calls.filter(|(_, frame)| cursor.kind(frame.opener) == Some(Kind::OpenParen));
        calls.find_map(|(depth, frame)| {
            if depth == 0 && cursor.section == Some(Kind::By) {
                let entry = cited(&self.scope(file), &cursor)?;
                return help((self.entry_header(entry), entry.doc.clone()), frame, true);
            }
            help(self.callee(file, &cursor, frame)?, frame, false)
        })
    }

    fn callee(&self, file: &File, cursor: &Cursor, frame: &Frame) -> Option<(String, String)> {
        let token = cursor.tokens[frame.opener.checked_sub(1)?];
        let name =
            matches!(token.kind, Kind::Name | Kind::Path).then(|| token.span.name(cursor.text))?;
        if let Some(local) = cursor.locals_in(Namespace::Value).find(|local| local.name == name) {
            return Some((local.detail, String::new()));
        }
        let found = self.scope(file).lookup(Namespace::Value, &name).found()?;
        Some(headers::describe(found.file, found.declaration(), None))
    }
}

/// The parameters are the items in the first parentheses of the label.
fn help((label, doc): (String, String), frame: &Frame, has_outputs: bool) -> Option<SignatureHelp> {
    let all = tokens(&label);
    let mut rest = &all[all.iter().position(|token| token.kind == Kind::OpenParen)? + 1..];
    let mut parameters = Vec::new();
    while let (own @ [first, ..], after) = rest.split_at(list_item_length(rest)) {
        if has_outputs || first.kind != Kind::Out {
            parameters.push(first.span.to(own[own.len() - 1].span).range());
        }
        rest = after
            .split_first()
            .filter(|(next, _)| next.kind == Kind::Comma)
            .map_or(&[], |(_, rest)| rest);
    }
    // An associative operator takes any number of arguments.
    let is_flat = all
        .iter()
        .skip_while(|any| any.kind != Kind::OpenBracket)
        .any(|any| any.span.text(&label) == "assoc");
    let active = if is_flat { frame.commas.min(1) } else { frame.commas };
    Some(SignatureHelp { label, doc, parameters, active })
}
