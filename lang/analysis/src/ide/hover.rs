//! What a name or an operator means.

use std::ops::Range;

use specmatch_syntax::tree::{Content, Item};
use specmatch_syntax::{Span, documentation, tokens};

use super::uses::{Use, with_members};
use super::{Location, SymbolKind, symbols};
use crate::diagnostic::shortened;
use crate::{File, Snapshot};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hover {
    pub range: Range<usize>,
    pub kind: SymbolKind,
    /// Source text, with `\n` between its lines.
    pub code: String,
    /// The `///` comments as they were written, or empty.
    pub doc: String,
}

const MAX_LINES: usize = 30;
const MAX_LINE_CHARS: usize = 400;

impl Snapshot {
    pub fn hover(&self, file: &File, offset: usize) -> Option<Hover> {
        let name = self.use_at(file, offset);
        let is_inside = name.as_ref().is_some_and(|name| offset < name.range.end);
        if let Some(hover) = operator(file, offset).filter(|_| !is_inside) {
            return Some(hover);
        }
        let name = name?;
        let (code, doc) = self.explain(file, &name)?;
        Some(Hover { range: name.range, kind: name.kind, code, doc })
    }

    fn explain(&self, file: &File, found: &Use) -> Option<(String, String)> {
        let name = &file.text[found.range.clone()];
        let printer = self.printer(file).type_parameters(found.type_parameters.clone());
        let ty = found.ty.as_ref().map(|ty| printer.type_text(ty));
        let typed = |mode: &str| {
            let written =
                found.target.as_ref().and_then(|target| written_type(file, target.range.start));
            let code = match (written, ty.clone()) {
                (Some(written), Some(ty)) if written != ty => {
                    format!("{mode}{name}: {written}  // {ty}")
                }
                (_, Some(ty)) => format!("{mode}{name}: {ty}"),
                (_, None) => name.into(),
            };
            (code, String::new())
        };
        Some(match (found.kind, &found.target) {
            (SymbolKind::Input, _) => typed("in "),
            (SymbolKind::Output, _) => typed("out "),
            (SymbolKind::Variable | SymbolKind::Unknown | SymbolKind::Hole, _) => typed(""),
            (SymbolKind::TypeParameter, _) => (name.into(), "A type parameter.".into()),
            (SymbolKind::Module, Some(target)) => {
                (format!("import {name}"), opening_comment(self.file(&target.key)?))
            }
            (_, Some(target)) => self.source_at(target)?,
            (_, None) => symbols::basic_type(name).map(|(code, doc)| (code.into(), doc.into()))?,
        })
    }

    /// The text and the documentation of the item whose name is at `target`.
    fn source_at(&self, target: &Location) -> Option<(String, String)> {
        let file = self.file(&target.key)?;
        let declaration = file.declaration_at(target.range.start)?;
        let (whole, text) = (file.parse(declaration).tree?, file.source(declaration));
        let item = with_members(&whole).find(|any| declaration.place(any.name) == target.range)?;
        let docs = [item, &whole].map(|item| documentation(item.doc.text(text)));
        let inherits = item.keyword == specmatch_syntax::Kind::Component && docs[0].is_empty();
        Some((excerpt(text, item.span), docs[usize::from(inherits)].clone()))
    }
}

/// The first lines of a span, moved to the left margin.
fn excerpt(text: &str, span: Span) -> String {
    let line_before = text[..span.start as usize].rsplit(['\n', '\r']).next().unwrap_or_default();
    let margin = if line_before.trim().is_empty() { line_before } else { "" };
    let mut lines = span.text(text).lines().flat_map(|line| line.split('\r')).map(|line| {
        let line = line.strip_prefix(margin).unwrap_or(line).trim_end();
        shortened(line.into(), MAX_LINE_CHARS)
    });
    let mut shown: Vec<String> = lines.by_ref().take(MAX_LINES).collect();
    shown.extend(lines.next().map(|_| "  …".into()));
    shown.join("\n")
}

/// The type of the argument whose name starts at `offset`, with its aliases.
fn written_type(file: &File, offset: usize) -> Option<String> {
    let declaration = file.declaration_at(offset)?;
    let is_it = |name: Span| declaration.place(name).start == offset;
    let written = |item: &Item| match &item.content {
        Content::Contract(own) => Some(own.arguments.iter().find(|any| is_it(any.name))?.ty.span),
        Content::Function(own) => {
            Some(own.parameters.iter().find(|any| any.name.is_some_and(is_it))?.ty.span)
        }
        _ => None,
    };
    let source = with_members(&file.parse(declaration).tree?)
        .find_map(written)?
        .text(file.source(declaration));
    Some(super::headers::one_line(&tokens(source), source))
}

/// The `//` lines at the top of a file.
fn opening_comment(file: &File) -> String {
    let lines = file
        .text
        .lines()
        .map_while(|line| line.strip_prefix("//").filter(|rest| !rest.starts_with('/')));
    lines.map(str::trim).take(MAX_LINES).collect::<Vec<_>>().join("\n")
}

fn operator(file: &File, offset: usize) -> Option<Hover> {
    let declaration = file.declaration_at(offset)?;
    let item = file.parse(declaration).tree?;
    let place = |span: Span| Some(declaration.place(span)).filter(|range| range.contains(&offset));
    let (range, kind) = with_members(&item).flat_map(Item::expressions).find_map(|expr| {
        expr.nodes()
            .flat_map(|node| node.links())
            .find_map(|link| Some((place(link.span)?, link.operator)))
    })?;
    let (code, doc) = symbols::operator(kind)?;
    Some(Hover { range, kind: SymbolKind::Operator, code, doc })
}
