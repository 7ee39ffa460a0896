//! The server's own requests, as `docs/protocol.md` describes them.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use specmatch_engine::Stop;
use specmatch_retrieval::offers::{self, Listing, Offer, Shortfall, Subject};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;

use super::refusal;
use crate::lsp::matching::{Matching, Outcome, USUAL_COUNT};
use crate::lsp::view::View;

#[derive(Clone, Copy, Default, Deserialize)]
pub(in crate::lsp) struct Paging {
    offset: Option<u32>,
    limit: Option<std::num::NonZeroU32>,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(in crate::lsp) struct FindParams {
    pub(in crate::lsp) text_document: Option<TextDocumentIdentifier>,
    pub(in crate::lsp) position: Option<Position>,
    #[serde(alias = "text")]
    pub(in crate::lsp) query: Option<String>,
    pub(in crate::lsp) prove: Option<bool>,
    #[serde(flatten)]
    pub(in crate::lsp) paging: Paging,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(in crate::lsp) struct SearchParams {
    pub(in crate::lsp) text_document: Option<TextDocumentIdentifier>,
    pattern: String,
    #[serde(flatten)]
    paging: Paging,
}

#[derive(Deserialize)]
pub(in crate::lsp) struct WhyNotParams {
    #[serde(flatten)]
    pub(in crate::lsp) place: TextDocumentPositionParams,
    component: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Page {
    complete: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    stop: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    next_offset: Option<usize>,
}

#[derive(Serialize)]
pub(in crate::lsp) struct Matches {
    pub(in crate::lsp) name: String,
    pub(in crate::lsp) matches: Vec<Match>,
    near: Vec<NearMiss>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(in crate::lsp) note: Option<String>,
    #[serde(flatten)]
    page: Page,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(in crate::lsp) struct Match {
    component: String,
    kind: String,
    fits_everything: bool,
    instantiation: String,
    types: Map<String, Value>,
    arguments: Map<String, Value>,
    params: Map<String, Value>,
    open: Vec<String>,
    #[serde(skip_serializing_if = "Map::is_empty")]
    members: Map<String, Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    body: Option<String>,
    entry: Entry,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(in crate::lsp) action: Option<Action>,
    alternatives: Vec<Action>,
}

#[derive(Serialize)]
struct NearMiss {
    component: String,
    missing: Vec<String>,
    entry: Entry,
    #[serde(skip_serializing_if = "Option::is_none")]
    action: Option<Action>,
}

#[derive(Serialize)]
struct Entry {
    name: String,
    kind: &'static str,
    module: String,
    doc: String,
    declaration: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    location: Option<Location>,
}

#[derive(Serialize)]
pub(in crate::lsp) struct Entries {
    entries: Vec<Entry>,
    #[serde(flatten)]
    page: Page,
}

/// A versioned edit to one document.
#[derive(Clone, Serialize, Deserialize)]
pub(in crate::lsp) struct Action {
    pub(in crate::lsp) title: String,
    pub(in crate::lsp) edit: WorkspaceEdit,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(in crate::lsp) diff: Option<String>,
}

/// Plain text for the user to read.
#[derive(Serialize)]
pub(in crate::lsp) struct Report {
    pub(in crate::lsp) title: String,
    pub(in crate::lsp) text: String,
}

impl Action {
    pub(super) fn new(view: &View, action: offers::Action) -> Action {
        Action { edit: view.versioned_edit(&action.edits), title: action.title, diff: None }
    }
}

impl Paging {
    fn start(self) -> usize {
        self.offset.unwrap_or(0) as usize
    }

    fn end(self) -> usize {
        self.start().saturating_add(self.limit.map_or(USUAL_COUNT, |limit| limit.get() as usize))
    }

    fn page(self, found: usize, stop: Option<Stop>) -> Page {
        Page {
            complete: stop.is_none(),
            stop: stop.map(|stop| stop.to_string()),
            next_offset: (stop.is_some() && found >= self.end()).then_some(self.end()),
        }
    }
}

/// The query text, if there is one, is at the end of the view's document.
pub(in crate::lsp) fn find_matches(view: &View, params: &FindParams) -> Result<Option<Matches>> {
    let Some(matching) = view.matching() else { return Ok(None) };
    let prove = params.prove.unwrap_or(matching.prove);
    let actions = params.query.is_none();
    let matching = matching.with(params.paging.end(), actions, prove);
    let subject = match (&params.query, params.position) {
        (Some(query), _) => Some(queried(view, &matching, query)?),
        (None, Some(position)) => matching.subject_at(view.offset(position)),
        (None, None) => return Err(Error::invalid_params("expected a `position` or a `query`")),
    };
    let Some(subject) = subject else { return Ok(None) };
    let Outcome { offers, note, is_refused } = matching.offers(subject)?;
    let mut page = params.paging.page(offers.matches.len(), offers.stop);
    page.complete &= !is_refused;
    let matches = offers.matches.into_iter().skip(params.paging.start());
    Ok(Some(Matches {
        name: subject.name.clone(),
        matches: matches.map(|offer| found(view, offer)).collect(),
        near: offers.near.into_iter().map(|miss| near_miss(view, miss)).collect(),
        note,
        page,
    }))
}

fn queried<'a>(view: &View, matching: &Matching<'a>, query: &str) -> Result<&'a Subject> {
    let start =
        view.buffer.text.len().saturating_sub(crate::disk::normalize_line_ends(query).len());
    let mut diagnostics = view.file().into_iter().flat_map(|file| file.diagnostics());
    let is_fault =
        |own: &specmatch_analysis::Diagnostic| own.range.start >= start && own.is_error();
    if let Some(error) = diagnostics.find(is_fault) {
        let at = view.buffer.lines.position(error.range.start);
        let (line, column) =
            (at.line - view.buffer.lines.position(start).line + 1, at.character + 1);
        return Err(refusal(format!(
            "line {line}, column {column} of the query: {}",
            error.message
        )));
    }
    let subject = matching.subjects().iter().find(|subject| subject.range.start >= start);
    subject.ok_or_else(|| refusal("the query holds no spec, goal or group".into()))
}

pub(in crate::lsp) fn search(view: &View, params: &SearchParams) -> Result<Entries> {
    let matching = view.matching().ok_or_else(Error::content_modified)?;
    let matching = matching.with(params.paging.end(), false, false);
    let search = |wanted: &offers::Wanted<'_>| matching.suggester.search(&params.pattern, wanted);
    let listings = matching.run(matching.limits(), search)?.0.map_err(refusal)?;
    let page = params.paging.page(listings.entries.len(), listings.stop);
    let entries = listings.entries.into_iter().skip(params.paging.start());
    Ok(Entries { entries: entries.map(|listing| entry(view, listing)).collect(), page })
}

pub(in crate::lsp) fn why_not(view: &View, params: &WhyNotParams) -> Result<Option<Report>> {
    let Some(matching) = view.matching() else { return Ok(None) };
    let Some(subject) = matching.subject_at(view.offset(params.place.position)) else {
        return Ok(None);
    };
    let (text, _) = matching.run(matching.limits(), |wanted| {
        matching.suggester.why_not(subject, &params.component, wanted)
    })?;
    let title = format!("{} and {}", params.component, subject.name);
    Ok(Some(Report { title, text: text.map_err(refusal)? }))
}

fn found(view: &View, offer: Offer) -> Match {
    let object =
        |pairs: Vec<(String, String)>| pairs.into_iter().map(|(k, v)| (k, v.into())).collect();
    Match {
        component: offer.entry.name.clone(),
        kind: offer.kind.to_string(),
        fits_everything: offer.fits_everything,
        instantiation: offer.instantiation,
        types: object(offer.values.types),
        arguments: object(offer.values.arguments),
        params: object(offer.values.parameters),
        open: offer.values.open,
        members: object(offer.members),
        body: offer.body,
        entry: entry(view, offer.entry),
        action: offer.action.map(|action| Action::new(view, action)),
        alternatives: offer
            .alternative_actions
            .into_iter()
            .map(|one| Action::new(view, one))
            .collect(),
    }
}

fn near_miss(view: &View, miss: Shortfall) -> NearMiss {
    NearMiss {
        component: miss.entry.name.clone(),
        missing: [miss.missing_pre, miss.missing_post].concat(),
        entry: entry(view, miss.entry),
        action: miss.action.map(|action| Action::new(view, action)),
    }
}

fn entry(view: &View, listing: Listing) -> Entry {
    let Listing { name, kind, module, doc, declaration, site } = listing;
    let location = site.and_then(|site| view.places.location(&site.file, &site.text, &site.range));
    Entry { name, kind, module, doc, declaration, location }
}
