//! The symbols of a file and of the workspace, and the ranges that fold.

use std::ops::Range;

use specmatch_engine::Name;
use specmatch_syntax::tree::{Content, Item};
use specmatch_syntax::{Kind, comments, tokens};

use super::headers::header;
use super::uses::with_members;
use super::{Location, SymbolKind, closeness};
use crate::{Declaration, File, Snapshot};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DocumentSymbol {
    pub name: String,
    pub kind: SymbolKind,
    /// The rest of the header, after the name.
    pub detail: String,
    pub range: Range<usize>,
    pub name_range: Range<usize>,
    pub children: Vec<DocumentSymbol>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WorkspaceSymbol {
    /// A template's component is `Cases.cases`.
    pub name: Name,
    pub kind: SymbolKind,
    pub location: Location,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FoldKind {
    Code,
    Comment,
    Imports,
}

/// It spans more than one line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fold {
    pub range: Range<usize>,
    pub kind: FoldKind,
}

impl Snapshot {
    pub fn document_symbols(&self, file: &File) -> Vec<DocumentSymbol> {
        let named = file.declarations.iter().filter(|any| any.namespace().is_some());
        let with_children = |declaration| {
            let item = file.parse(declaration).tree?;
            let mut all = with_members(&item).map(|item| symbol(file, declaration, item));
            let mut whole = all.next()?;
            whole.children.extend(all);
            whole.children.sort_by_key(|child| child.range.start);
            Some(whole)
        };
        named.filter_map(with_children).collect()
    }

    /// Those whose names hold the characters of `query` in their order, the closest first.
    pub fn workspace_symbols(&self, query: &str, limit: usize) -> Vec<WorkspaceSymbol> {
        let query = specmatch_syntax::normalize(query.trim());
        let mut found = Vec::new();
        for file in self.all_files() {
            for declaration in file.declarations.iter().filter(|any| any.namespace().is_some()) {
                let lowered = declaration.lowered();
                let components = lowered.entries().iter().filter(|entry| entry.template.is_some());
                let specs =
                    lowered.specs().iter().filter(|_| declaration.keyword == Some(Kind::Group));
                let names = (declaration.name.iter().map(|name| (name, None)))
                    .chain(components.map(|entry| (&entry.name, Some(Kind::Component))))
                    .chain(specs.map(|spec| (&spec.name, Some(Kind::Spec))));
                for (name, member) in names {
                    let best = closeness(name, &query).map(|whole| {
                        closeness(last(name), &query).map_or(whole, |own| own.min(whole))
                    });
                    found.extend(
                        best.map(|best| ((best, file.is_builtin), name, member, file, declaration)),
                    );
                }
            }
        }
        found.sort_by_key(|found| found.0);
        let locate = |(_, name, member, file, declaration): (
            _,
            &Name,
            Option<Kind>,
            &File,
            &Declaration,
        )| {
            let own = Location { key: file.key.clone(), range: declaration.name_range() };
            let location =
                member.and_then(|keyword| self.member(&own, keyword, last(name))).unwrap_or(own);
            let kind = SymbolKind::declared_by(member.or(declaration.keyword)?);
            Some(WorkspaceSymbol { name: name.clone(), kind, location })
        };
        found.into_iter().take(limit).filter_map(locate).collect()
    }

    /// In the order of their starts, outer ones first.
    pub fn folding_ranges(&self, file: &File) -> Vec<Fold> {
        let mut folds = Vec::new();
        for run in file
            .declarations
            .chunk_by(|a, b| [a, b].iter().all(|any| any.keyword == Some(Kind::Import)))
        {
            if let [first, .., last] = run {
                folds.push(Fold {
                    range: first.range().start..last.range().end,
                    kind: FoldKind::Imports,
                });
            }
        }
        for declaration in &file.declarations {
            let Some(item) = file.parse(declaration).tree else { continue };
            for item in with_members(&item) {
                let mut spans = vec![item.span];
                if let Content::Contract(contract) = &item.content {
                    spans.extend(contract.clauses.iter().map(|clause| clause.span));
                    spans.extend(contract.by.iter().map(|by| by.span));
                }
                folds.extend(
                    spans
                        .iter()
                        .map(|&span| Fold { range: declaration.place(span), kind: FoldKind::Code }),
                );
            }
        }
        let comments: Vec<_> = comments(&file.text).map(|span| span.range()).collect();
        let are_adjacent = |a: &Range<usize>, b: &Range<usize>| {
            let between = file.text[a.end..b.start].trim_matches([' ', '\t']);
            let before = file.text[..a.start].trim_end_matches([' ', '\t']);
            matches!(between, "\n" | "\r" | "\r\n")
                && (before.is_empty() || before.ends_with(['\n', '\r']))
        };
        for run in comments.chunk_by(are_adjacent) {
            folds.push(Fold {
                range: run[0].start..run[run.len() - 1].end,
                kind: FoldKind::Comment,
            });
        }
        folds.retain(|fold| file.text[fold.range.clone()].contains(['\n', '\r']));
        folds.sort_by_key(|fold| (fold.range.start, usize::MAX - fold.range.end));
        folds
    }
}

fn last(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

fn symbol(file: &File, declaration: &Declaration, item: &Item) -> DocumentSymbol {
    let text = file.source(declaration);
    let (source, name) = (item.span.text(text), item.name.text(text));
    let header = header(&tokens(source), source);
    let after_keyword = header.split_once(' ').map_or("", |(_, rest)| rest);
    DocumentSymbol {
        name: name.into(),
        kind: SymbolKind::declared_by(item.keyword),
        detail: after_keyword
            .strip_prefix(name)
            .unwrap_or_default()
            .trim_start_matches([':', ' '])
            .into(),
        range: declaration.place(item.span),
        name_range: declaration.place(item.name),
        children: Vec::new(),
    }
}
