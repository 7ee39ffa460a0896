//! Document symbols, workspace symbols and folding.

use std::collections::HashSet;

use specmatch_analysis as analysis;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use crate::lsp::view::{Places, View};

/// For each project. Clients ask again as the user types on.
const WORKSPACE_SYMBOLS: usize = 200;

pub(in crate::lsp) fn document_symbols(view: &View) -> Result<Option<DocumentSymbolResponse>> {
    let Some(file) = view.file() else { return Ok(None) };
    let symbols = view.snapshot().document_symbols(file);
    if view.abilities().nested_symbols {
        let nested = symbols.iter().map(|symbol| nested(view, symbol));
        return Ok(Some(DocumentSymbolResponse::Nested(nested.collect())));
    }
    let listed = |symbol: &analysis::DocumentSymbol, container: Option<&String>| {
        let location = Location::new(view.buffer.uri.clone(), view.range(&symbol.range));
        information(symbol.name.clone(), symbol.kind, location, container.cloned())
    };
    let flat = symbols.iter().flat_map(|parent| {
        let children = parent.children.iter().map(|child| listed(child, Some(&parent.name)));
        [listed(parent, None)].into_iter().chain(children)
    });
    Ok(Some(DocumentSymbolResponse::Flat(flat.collect())))
}

#[expect(deprecated, reason = "the field cannot be left out")]
fn nested(view: &View, symbol: &analysis::DocumentSymbol) -> DocumentSymbol {
    DocumentSymbol {
        name: symbol.name.clone(),
        detail: Some(symbol.detail.clone()).filter(|detail| !detail.is_empty()),
        kind: kind(symbol.kind),
        tags: None,
        deprecated: None,
        range: view.range(&symbol.range),
        selection_range: view.range(&symbol.name_range),
        children: Some(symbol.children.iter().map(|child| nested(view, child)).collect()),
    }
}

#[expect(deprecated, reason = "the field cannot be left out")]
fn information(
    name: String,
    own: analysis::SymbolKind,
    location: Location,
    container_name: Option<String>,
) -> SymbolInformation {
    SymbolInformation {
        name,
        kind: kind(own),
        tags: None,
        deprecated: None,
        location,
        container_name,
    }
}

/// Only kinds from the protocol's first version, which every client knows.
fn kind(own: analysis::SymbolKind) -> SymbolKind {
    use analysis::SymbolKind::*;
    match own {
        Module | Group => SymbolKind::MODULE,
        Type | TypeParameter | Template => SymbolKind::CLASS,
        Op | Def | Rule => SymbolKind::FUNCTION,
        Component | Need => SymbolKind::METHOD,
        Spec | Goal => SymbolKind::INTERFACE,
        Lemma => SymbolKind::CONSTANT,
        Param => SymbolKind::PROPERTY,
        _ => SymbolKind::VARIABLE,
    }
}

pub(in crate::lsp) fn workspace_symbols(
    projects: &[Places],
    query: &str,
) -> Vec<SymbolInformation> {
    // Projects share the built-in library, and may share other files.
    let mut seen = HashSet::new();
    let mut all = Vec::new();
    for places in projects {
        for symbol in places.snapshot().workspace_symbols(query, WORKSPACE_SYMBOLS) {
            if seen.insert(symbol.location.clone())
                && let Some(location) = places.locate(&symbol.location)
            {
                all.push(information(symbol.name.to_string(), symbol.kind, location, None));
            }
        }
    }
    all
}

/// Whole lines, which every client can fold.
pub(in crate::lsp) fn folds(view: &View) -> Result<Option<Vec<FoldingRange>>> {
    let fold = |own: analysis::Fold| {
        let Range { start, end } = view.range(&own.range);
        let kind = match own.kind {
            analysis::FoldKind::Code => None,
            analysis::FoldKind::Comment => Some(FoldingRangeKind::Comment),
            analysis::FoldKind::Imports => Some(FoldingRangeKind::Imports),
        };
        FoldingRange { start_line: start.line, end_line: end.line, kind, ..FoldingRange::default() }
    };
    let most = view.abilities().most_folds.map_or(usize::MAX, |most| most as usize);
    let all = view.file().map(|file| view.snapshot().folding_ranges(file));
    Ok(all.map(|all| all.into_iter().take(most).map(fold).collect()))
}
