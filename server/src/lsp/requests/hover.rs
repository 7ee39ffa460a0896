//! `textDocument/hover`

use specmatch_analysis::SymbolKind;
use specmatch_retrieval::offers::{Offer, Shortfall, Subject};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use super::{rewrites, solutions};
use crate::disk::Language;
use crate::lsp::markup::Markup;
use crate::lsp::matching::{Outcome, cut_short, summary};
use crate::lsp::view::View;

/// So many matches are shown in full. The others get their names listed.
const DETAILED: usize = 3;
const NEAR_MISSES: usize = 3;

const SEARCHED: [SymbolKind; 4] =
    [SymbolKind::Spec, SymbolKind::Goal, SymbolKind::Group, SymbolKind::Problem];

pub(in crate::lsp) fn hover(view: &View, position: Position) -> Result<Option<Hover>> {
    let offset = view.offset(position);
    let mut markup = Markup::new(&view.abilities().hover_markup);
    let word = view.file().and_then(|file| view.snapshot().hover(file, offset));
    // A spec or a block is shown for its own name, and for any place in it that has no hover.
    let has_results = word.as_ref().is_none_or(|word| SEARCHED.contains(&word.kind))
        && (solutions::describe(&mut markup, view, offset)? || search(&mut markup, view, offset)?);
    if !has_results {
        let Some(word) = &word else { return Ok(None) };
        markup.block("specmatch", &word.code).prose(&word.doc);
        if word.kind == SymbolKind::Def {
            rewrites::describe(&mut markup, view, &word.range)?;
        }
    }
    let range = word.map(|word| view.range(&word.range));
    Ok(Some(Hover { contents: HoverContents::Markup(markup.finish()), range }))
}

/// Tells whether there is anything to search for at `offset`.
fn search(markup: &mut Markup, view: &View, offset: usize) -> Result<bool> {
    let Some(matching) = view.matching() else { return Ok(false) };
    let Some(subject) = matching.subject_at(offset) else { return Ok(false) };
    matches(markup, view, subject, &matching.offers(subject)?);
    Ok(true)
}

fn matches(markup: &mut Markup, view: &View, subject: &Subject, outcome: &Outcome) {
    let Outcome { offers, note, is_refused } = outcome;
    markup.words(subject.keyword).words(" ").strong(&subject.name);
    if !is_refused {
        markup.words(": ").words(&summary(offers));
    }
    for remark in note.iter().chain(&cut_short(offers.stop)) {
        markup.prose(remark);
    }
    // What fits everything is worth its space only when nothing else fits.
    let telling = offers.matches.iter().filter(|offer| !offer.fits_everything).count();
    let detailed = telling.clamp(usize::from(offers.near.is_empty()), DETAILED);
    let (first, rest) = offers.matches.split_at(detailed.min(offers.matches.len()));
    for offer in first {
        describe(markup.rule(), view, offer);
    }
    if offers.promising().next().is_some() {
        markup.rule();
    }
    for miss in offers.promising().take(NEAR_MISSES) {
        near_miss(markup.paragraph(), miss);
    }
    for (fits_everything, heading) in
        [(false, "Also: "), (true, "Catch-alls, which fit nearly any spec: ")]
    {
        let others = rest.iter().filter(|offer| offer.fits_everything == fits_everything);
        for (position, offer) in others.enumerate() {
            if position == 0 {
                markup.rule().words(heading)
            } else {
                markup.words(", ")
            };
            markup.code(&offer.entry.name);
        }
    }
}

/// One match, with its documentation and its instantiation.
pub(super) fn describe(markup: &mut Markup, view: &View, offer: &Offer) {
    let language = if view.buffer.language == Language::Spm { "specmatch" } else { "why3" };
    markup.strong(&offer.entry.name).words(&format!(" · {}", offer.kind));
    if !offer.entry.name.starts_with(&format!("{}.", offer.entry.module)) {
        markup.words(" · ").words(&offer.entry.module);
    }
    if offer.fits_everything {
        markup.words(" · fits nearly any spec");
    }
    markup.prose(offer.entry.doc.split("\n\n").next().unwrap_or_default());
    let body = offer.body.iter().map(|body| format!("\nbody {body}")).collect::<String>();
    markup.block(language, &(offer.instantiation.clone() + &body));
    for (heading, parts) in [("Left to you: ", &offer.values.open), ("Proved: ", &offer.proved)] {
        if !parts.is_empty() {
            markup.paragraph().words(heading).codes(parts);
        }
    }
    if offer.unfolded {
        markup.paragraph().words("It fits once definitions are unfolded.");
    }
}

fn near_miss(markup: &mut Markup, miss: &Shortfall) {
    markup.words("Near miss: ").strong(&miss.entry.name);
    if !miss.missing_pre.is_empty() {
        markup.words(" also needs ").codes(&miss.missing_pre);
    }
    if !miss.missing_post.is_empty() {
        let link = if miss.missing_pre.is_empty() { "" } else { ", and" };
        markup.words(link).words(" does not give ").codes(&miss.missing_post);
    }
}
