//! `textDocument/inlayHint`: the best match beside each open spec.

use specmatch_retrieval::offers::{Offer, Subject};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use super::{Anchor, hover};
use crate::lsp::markup::Markup;
use crate::lsp::matching::Matching;
use crate::lsp::view::View;

/// A longer call is shown as the entry's name alone.
const MAX_CALL_CHARS: usize = 40;

pub(in crate::lsp) fn hints(view: &View, range: Range) -> Result<Option<Vec<InlayHint>>> {
    let Some(matching) = view.matching().filter(|_| view.settings.inlay_hints) else {
        return Ok(Some(vec![]));
    };
    let visible = view.buffer.lines.byte_range(range);
    let mut hints = Vec::new();
    for subject in matching.subjects() {
        if subject.is_open && (visible.start..=visible.end).contains(&subject.hint_offset) {
            hints.extend(best(&matching, subject)?.map(|offer| hint(view, subject, &offer)));
        }
    }
    Ok(Some(hints))
}

/// Adds the edits by which a double click applies the match.
pub(in crate::lsp) fn resolve(
    view: &View,
    anchor: &Anchor,
    mut hint: InlayHint,
) -> Result<InlayHint> {
    let offset = anchor.offset(view)?;
    if let Some(matching) = view.matching().map(Matching::with_actions)
        && let Some(subject) = matching.subject_at(offset)
    {
        let action = best(&matching, subject)?.and_then(|offer| offer.action);
        hint.text_edits = action.map(|action| view.text_edits(&action.edits));
    }
    Ok(hint)
}

fn best(matching: &Matching<'_>, subject: &Subject) -> Result<Option<Offer>> {
    let matches = matching.offers(subject)?.offers.matches;
    Ok(matches.into_iter().find(|offer| !offer.fits_everything))
}

fn hint(view: &View, subject: &Subject, offer: &Offer) -> InlayHint {
    let is_short = offer.call.chars().count() <= MAX_CALL_CHARS;
    let mut tooltip = Markup::new(&view.abilities().hover_markup);
    hover::describe(&mut tooltip, view, offer);
    InlayHint {
        position: view.buffer.lines.position(subject.hint_offset),
        label: format!("by {}", if is_short { &offer.call } else { &offer.entry.name }).into(),
        kind: None,
        text_edits: None,
        tooltip: Some(InlayHintTooltip::MarkupContent(tooltip.finish())),
        padding_left: Some(true),
        padding_right: None,
        data: Anchor::at(view, subject.name_range.start),
    }
}
