//! `textDocument/completion`. After `by`, the matches come first, with their instantiations.

use std::ops::Range;

use specmatch_analysis::{Completion, File, SymbolKind};
use specmatch_retrieval::offers::Offer;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use super::hover;
use crate::lsp::markup::Markup;
use crate::lsp::matching::Matching;
use crate::lsp::view::View;

pub(in crate::lsp) fn complete(
    view: &View,
    params: &CompletionParams,
) -> Result<Option<CompletionResponse>> {
    let Some(file) = view.file() else { return Ok(None) };
    let offset = view.offset(params.text_document_position.position);
    let cited = cited_name(file, offset);
    let trigger = params.context.as_ref().and_then(|context| context.trigger_character.as_deref());
    if trigger == Some(" ") && cited.is_none() {
        return Ok(None);
    }
    let mut items = Vec::new();
    if let Some((name, matching)) = cited.zip(view.matching().map(Matching::with_actions))
        && let Some(subject) = matching.subject_at(name.start)
    {
        let matches = matching.offers(subject)?.offers.matches;
        items.extend(matches.iter().filter_map(|offer| instantiation(view, offer, &name)));
    }
    let matches: Vec<String> = items.iter().map(|item| item.label.clone()).collect();
    let names = view.snapshot().completions(file, offset);
    let others = names.items.into_iter().filter(|own| !matches.contains(&own.label));
    items.extend(others.map(|own| plain(view, own)));
    for (rank, item) in items.iter_mut().enumerate() {
        item.sort_text = Some(format!("{rank:04}"));
    }
    Ok(Some(CompletionResponse::List(CompletionList { is_incomplete: names.is_incomplete, items })))
}

/// The name after `by` that the cursor is in. It may be empty.
fn cited_name(file: &File, offset: usize) -> Option<Range<usize>> {
    let text = &**file.text();
    let is_in_name = |c: char| c == '.' || specmatch_syntax::is_name(&format!("a{c}"));
    let start = text[..offset].trim_end_matches(is_in_name).len();
    let end = text.len() - text[offset..].trim_start_matches(is_in_name).len();
    let keyword = text[..start].trim_end().strip_suffix("by")?.len();
    let declaration = file.declaration_at(keyword)?;
    let mut clauses = declaration.lowered().specs().iter().filter_map(|spec| spec.by_span);
    clauses.any(|clause| declaration.locate(clause).start == keyword).then_some(start..end)
}

/// Does what the code action does, as an edit at the cursor and others elsewhere.
fn instantiation(view: &View, offer: &Offer, name: &Range<usize>) -> Option<CompletionItem> {
    let ((clause, written), others) = offer.action.as_ref()?.edits.split_first()?;
    let (text, written) = (&view.buffer.text, written.strip_prefix("by ")?);
    let line_end = text[name.end..].find('\n').map_or(text.len(), |length| name.end + length);
    let replaced = name.start..clause.end.clamp(name.end, line_end);
    // A client may indent the lines of a completion, so all but the first go into another edit.
    let (first, rest) = written.split_once('\n').map_or((written, None), |(a, b)| (a, Some(b)));
    let mut others = others.to_vec();
    let is_last_on_line = text[replaced.end..line_end].trim().is_empty() && line_end < text.len();
    let inserted = match rest {
        _ if clause.end > line_end => {
            others.push((line_end + 1..clause.end, rest.unwrap_or_default().into()));
            first
        }
        Some(rest) if is_last_on_line => {
            others.push((line_end + 1..line_end + 1, format!("{rest}\n")));
            first
        }
        _ => written,
    };
    // Declarations that go in after the clause must stay after it.
    for (range, added) in &mut others {
        if range.start <= line_end && range.start >= replaced.end && is_last_on_line {
            (*range, *added) = (line_end + 1..line_end + 1, format!("{}\n", &added[1..]));
        }
    }
    others.rotate_right(usize::from(inserted.len() < written.len()));

    let abilities = view.abilities();
    let mut documentation = Markup::new(&abilities.completion_markup);
    hover::describe(&mut documentation, view, offer);
    // Some clients cut any other completion at its first space.
    let escape = |text: String, c: char| text.replace(c, &format!("\\{c}"));
    let specials = if abilities.snippets { "\\$" } else { "" };
    let edit = (replaced, specials.chars().fold(inserted.into(), escape));
    let kind = match offer.fits_everything {
        true => format!("{} match, catch-all", offer.kind),
        false => format!("{} match", offer.kind),
    };
    Some(CompletionItem {
        label: offer.entry.name.clone(),
        label_details: (abilities.label_details)
            .then(|| CompletionItemLabelDetails { detail: None, description: Some(kind.clone()) }),
        kind: Some(CompletionItemKind::METHOD),
        detail: Some(kind),
        documentation: documentation.documentation(),
        insert_text_format: abilities.snippets.then_some(InsertTextFormat::SNIPPET),
        insert_text_mode: abilities.verbatim_completions.then_some(InsertTextMode::AS_IS),
        text_edit: view.text_edits(&[edit]).pop().map(CompletionTextEdit::Edit),
        additional_text_edits: Some(view.text_edits(&others)),
        ..CompletionItem::default()
    })
}

fn plain(view: &View, own: Completion) -> CompletionItem {
    let abilities = view.abilities();
    let symbol = (own.kind == SymbolKind::Operator && abilities.label_details).then(|| {
        CompletionItemLabelDetails { detail: None, description: Some(own.edit.text.clone()) }
    });
    CompletionItem {
        filter_text: (own.label != own.edit.text).then(|| own.label.clone()),
        label: own.label,
        label_details: symbol,
        kind: Some(kind(own.kind)),
        detail: Some(own.detail).filter(|detail| !detail.is_empty()),
        documentation: Markup::new(&abilities.completion_markup).prose(&own.doc).documentation(),
        text_edit: view
            .text_edits(&[(own.edit.range, own.edit.text)])
            .pop()
            .map(CompletionTextEdit::Edit),
        additional_text_edits: own.import.map(|edit| view.text_edits(&[(edit.range, edit.text)])),
        ..CompletionItem::default()
    }
}

/// Only kinds from the protocol's first version, which every client knows.
fn kind(own: SymbolKind) -> CompletionItemKind {
    use SymbolKind::*;
    match own {
        Module | Group => CompletionItemKind::MODULE,
        Type | TypeParameter | Template => CompletionItemKind::CLASS,
        Op | Def | Rule | Problem => CompletionItemKind::FUNCTION,
        Component | Need | Lemma | Spec | Goal => CompletionItemKind::METHOD,
        Param => CompletionItemKind::PROPERTY,
        Input | Output | Variable | Unknown | Hole => CompletionItemKind::VARIABLE,
        Keyword => CompletionItemKind::KEYWORD,
        Operator => CompletionItemKind::TEXT,
    }
}
