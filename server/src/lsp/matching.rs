//! Searches for the subjects of a document, in either language.

use std::sync::Arc;

use specmatch_analysis::Diagnostic;
use specmatch_engine::{Limits, Stop};
use specmatch_retrieval::offers::{Offers, Subject, Suggester, Wanted};
use tower_lsp::jsonrpc::{Error, Result};

use super::view::View;
use crate::disk::Language;

/// The budget of one search, unless the settings give a time-out.
const STEPS: u64 = 20_000_000;

/// Hovers, hints, lenses and actions ask for the same number, so they share their work.
pub(super) const USUAL_COUNT: usize = 20;

pub(super) struct Matching<'a> {
    view: &'a View,
    pub(super) suggester: Arc<dyn Suggester>,
    count: usize,
    /// Whether to work out the edits.
    actions: bool,
    /// Whether to have an SMT solver prove what near misses leave over.
    pub(super) prove: bool,
}

pub(super) struct Outcome {
    pub(super) offers: Offers,
    /// For the user: why there was no search, or no proof.
    pub(super) note: Option<String>,
    pub(super) is_refused: bool,
}

impl View {
    pub(super) fn matching(&self) -> Option<Matching<'_>> {
        let (suggester, prove) = (self.suggester()?, self.settings.prove);
        Some(Matching { view: self, suggester, count: USUAL_COUNT, actions: false, prove })
    }

    /// The diagnostics once the solver has had its say on each `proved` clause.
    pub(super) fn proved_diagnostics(&self) -> Option<Vec<Diagnostic>> {
        let (matching, file) = (self.matching()?, self.file()?);
        let prove = |wanted: &Wanted<'_>| self.snapshot().proved_diagnostics(file, wanted);
        Some(matching.run(Limits { deadline: None, ..matching.limits() }, prove).ok()?.0)
    }

    fn suggester(&self) -> Option<Arc<dyn Suggester>> {
        let buffer = &self.buffer;
        match buffer.language {
            Language::Spm => {
                Some(Arc::new(self.snapshot().suggester(&buffer.name, Some(&buffer.memos))?))
            }
            Language::WhyMl => Some(Arc::new(self.places.scene.why3.document(&buffer.name))),
        }
    }
}

impl<'a> Matching<'a> {
    pub(super) fn with_actions(self) -> Self {
        Matching { actions: true, ..self }
    }

    pub(super) fn with(self, count: usize, actions: bool, prove: bool) -> Self {
        Matching { count, actions, prove, ..self }
    }

    pub(super) fn subjects(&self) -> &'a [Subject] {
        self.view.buffer.subjects.get_or_init(|| self.suggester.subjects())
    }

    /// The innermost around `offset`, or else one on the same line.
    pub(super) fn subject_at(&self, offset: usize) -> Option<&'a Subject> {
        let text = &self.view.buffer.text;
        let start = text[..offset].rfind('\n').map_or(0, |end| end + 1);
        let end = text[offset..].find('\n').map_or(text.len(), |length| offset + length);
        let overlapping = |from: usize, to: usize| {
            let all = self.subjects().iter();
            all.filter(move |subject| subject.range.start <= to && from <= subject.range.end)
        };
        let on_line = overlapping(start, end).next_back()?;
        let around = overlapping(offset, offset).next_back();
        // In the indentation of a group's member, the member is meant.
        Some(around.filter(|around| around.range.start >= start).unwrap_or(on_line))
    }

    pub(super) fn offers(&self, subject: &Subject) -> Result<Outcome> {
        self.offers_within(subject, self.limits())
    }

    pub(super) fn limits(&self) -> Limits {
        self.view.limits(STEPS)
    }

    pub(super) fn offers_within(&self, subject: &Subject, limits: Limits) -> Result<Outcome> {
        let (mut offers, trouble) =
            self.run(limits, |wanted| self.suggester.offers(subject, wanted))?;
        let is_refused = offers.refusal.is_some();
        Ok(Outcome { is_refused, note: offers.refusal.take().or(trouble), offers })
    }

    /// Also tells why there is no solver, if one is wanted. Fails if an edit stopped the search.
    pub(super) fn run<T>(
        &self,
        limits: Limits,
        search: impl FnOnce(&Wanted<'_>) -> T,
    ) -> Result<(T, Option<String>)> {
        self.view.check_current()?;
        self.view.places.scene.await_index();
        let solver = self.prove.then(|| self.view.settings.solver()).transpose();
        let is_unsat = solver.iter().flatten().next().map(|solver| {
            let limits = &limits;
            move |script: &str| solver.is_unsat(script, limits)
        });
        let result = search(&Wanted {
            count: Some(self.count),
            actions: self.actions,
            solver: is_unsat.as_ref().map(|is_unsat| is_unsat as _),
            ..Wanted::new(limits.clone())
        });
        self.view.check_current()?;
        Ok((result, solver.err()))
    }
}

impl View {
    /// What a stopped search has found is not the answer to anything.
    pub(super) fn check_current(&self) -> Result<()> {
        if self.cancel.is_cancelled() { Err(Error::content_modified()) } else { Ok(()) }
    }
}

/// The words for a search that may have missed something for want of time.
pub(super) fn cut_short(stop: Option<Stop>) -> Option<String> {
    let stop = stop.filter(|stop| *stop != Stop::Limit)?;
    Some(format!("The search stopped at its {stop}, so there may be more."))
}

/// `no match`, `1 match`, `20+ matches`
pub(super) fn counted(count: usize, stop: Option<Stop>, [one, many]: [&str; 2]) -> String {
    match (count, stop) {
        (0, None) => format!("no {one}"),
        (0, Some(stop)) => format!("no {one} within the {stop}"),
        (1, None) => format!("1 {one}"),
        (_, None) => format!("{count} {many}"),
        (_, Some(_)) => format!("{count}+ {many}"),
    }
}

/// `3 matches (2 catch-all), 1 near miss`
pub(super) fn summary(offers: &Offers) -> String {
    let all = |words| counted(offers.matches.len(), offers.stop, words);
    let matches = match offers.matches.iter().filter(|offer| offer.fits_everything).count() {
        0 => all(["match", "matches"]),
        count if count == offers.matches.len() => all(["catch-all match", "catch-all matches"]),
        count => format!("{} ({count} catch-all)", all(["match", "matches"])),
    };
    match offers.promising().count() {
        0 => matches,
        near => format!("{matches}, {}", counted(near, None, ["near miss", "near misses"])),
    }
}
