//! Definitions, references, highlights and renaming.

use specmatch_analysis as analysis;
use specmatch_retrieval::offers::Suggester;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use super::refusal;
use crate::disk::Language;
use crate::lsp::matching::Matching;
use crate::lsp::view::{View, workspace_edit};

pub(in crate::lsp) fn definition(
    view: &View,
    at: Position,
) -> Result<Option<GotoDefinitionResponse>> {
    let offset = view.offset(at);
    if view.buffer.language == Language::WhyMl {
        return whyml_entry(view, at);
    }
    let named = view.file().and_then(|file| view.snapshot().definition(file, offset));
    let location = named.and_then(|(_, target)| view.places.locate(&target));
    Ok(location.map(GotoDefinitionResponse::Scalar))
}

/// The entry that a call or a citation names, or the matches for the name of a query.
fn whyml_entry(view: &View, at: Position) -> Result<Option<GotoDefinitionResponse>> {
    let (document, offset) = (view.places.scene.why3.document(&view.buffer.name), view.offset(at));
    if document.subjects().iter().any(|subject| subject.name_range.contains(&offset)) {
        return implementations(view, at);
    }
    let site = document.entry_at(offset);
    let location = site.and_then(|site| view.places.location(&site.file, &site.text, &site.range));
    Ok(location.map(GotoDefinitionResponse::Scalar))
}

/// The implementations of a spec are the entries that match it.
pub(in crate::lsp) fn implementations(
    view: &View,
    at: Position,
) -> Result<Option<GotoDefinitionResponse>> {
    let subject = |matching: &Matching<'_>| matching.subject_at(view.offset(at)).cloned();
    let Some((subject, matching)) = view.matching().and_then(|it| Some((subject(&it)?, it))) else {
        return Ok(None);
    };
    let matches = matching.offers(&subject)?.offers.matches.into_iter();
    let sites = matches.filter(|offer| !offer.fits_everything).filter_map(|offer| offer.entry.site);
    let locations =
        sites.filter_map(|site| view.places.location(&site.file, &site.text, &site.range));
    Ok(Some(GotoDefinitionResponse::Array(locations.collect())))
}

pub(in crate::lsp) fn references(
    view: &View,
    params: &ReferenceParams,
) -> Result<Option<Vec<Location>>> {
    let offset = view.offset(params.text_document_position.position);
    Ok(view.file().map(|file| {
        let found = view.snapshot().references(file, offset, params.context.include_declaration);
        found.iter().filter_map(|location| view.places.locate(location)).collect()
    }))
}

pub(in crate::lsp) fn highlights(
    view: &View,
    at: Position,
) -> Result<Option<Vec<DocumentHighlight>>> {
    let highlight = |own: analysis::Highlight| DocumentHighlight {
        range: view.range(&own.range),
        kind: Some(match own.is_declaration {
            true => DocumentHighlightKind::WRITE,
            false => DocumentHighlightKind::READ,
        }),
    };
    let all = view.file().map(|file| view.snapshot().highlights(file, view.offset(at)));
    Ok(all.map(|all| all.into_iter().map(highlight).collect()))
}

pub(in crate::lsp) fn prepare_rename(
    view: &View,
    at: Position,
) -> Result<Option<PrepareRenameResponse>> {
    let Some(file) = view.file() else { return Ok(None) };
    let range = view.snapshot().prepare_rename(file, view.offset(at)).map_err(refusal)?;
    Ok(Some(PrepareRenameResponse::Range(view.range(&range))))
}

pub(in crate::lsp) fn rename(view: &View, params: &RenameParams) -> Result<Option<WorkspaceEdit>> {
    let Some(file) = view.file() else { return Ok(None) };
    let offset = view.offset(params.text_document_position.position);
    let changes = view.snapshot().rename(file, offset, &params.new_name).map_err(refusal)?;
    let change = |analysis::FileEdits { key, edits }| {
        let target =
            view.snapshot().file(&key).and_then(|file| view.places.target(&key, file.text()));
        let target = target.ok_or_else(|| refusal(format!("`{key}` cannot be edited")))?;
        Ok(target.edit(&edits.into_iter().map(|edit| (edit.range, edit.text)).collect::<Vec<_>>()))
    };
    let changes = changes.into_iter().map(change).collect::<Result<_>>()?;
    Ok(Some(workspace_edit(changes, view.abilities().versioned_edits)))
}
