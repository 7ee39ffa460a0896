//! Remembering how each entry fared against a query, from one version of a library to the next.

use std::ops::RangeInclusive;
use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;
use specmatch_engine::{Name, Stop};

use super::Options;
use super::candidates::Candidate;
use super::fit::{Fitter, MAX_MISSING};
use crate::{Definitions, Entry, Found, Library, Match, NearMiss, Query, Segment};

/// Holds only what the last search used, so it does not grow with edits.
#[derive(Default)]
pub struct Memo {
    /// The query, the stamp of its definitions, and whether only exact matches were sought.
    subject: Option<(Arc<Query>, u64, bool)>,
    /// By the entry's address, which stays its own while the record holds it.
    records: FxHashMap<usize, Record>,
    attempts: usize,
    last: Option<Answer>,
}

/// The result of a whole search. Weak pointers tell its library without keeping an old one alive.
struct Answer {
    segments: Vec<Weak<Segment>>,
    definitions: Weak<Definitions>,
    wishes: Wishes,
    found: Found,
}

type Wishes = (bool, Option<usize>, usize, Option<Name>);

/// `None` if the result also depends on a filter or a prover.
fn wishes(options: &Options<'_>) -> Option<Wishes> {
    let is_plain = options.admit.is_none() && options.prover.is_none();
    is_plain.then(|| (options.exact_only, options.limit, options.near, options.home.clone()))
}

struct Record {
    entry: Arc<Entry>,
    stamp: u64,
    fit: Option<Option<Match>>,
    /// By the most conjuncts that it was allowed to miss.
    near: [Option<Option<NearMiss>>; MAX_MISSING as usize],
}

/// A memo during one search, or nothing.
pub(super) struct Recall<'m> {
    memo: Option<&'m mut Memo>,
    earlier: FxHashMap<usize, Record>,
}

impl Memo {
    /// How many entries the last search had to put to the matcher.
    pub fn attempts(&self) -> usize {
        self.attempts
    }

    /// Keeps only the last result, which is much smaller than the records of all that was tried.
    pub fn shrink(&mut self) {
        self.records = FxHashMap::default();
    }

    /// The last result, if nothing that it depends on has changed.
    pub(super) fn answer(
        &mut self,
        library: &Library,
        query: &Arc<Query>,
        options: &Options<'_>,
    ) -> Option<Found> {
        let (last, (known, ..)) = self.last.as_ref().zip(self.subject.as_ref())?;
        let is_same = Arc::ptr_eq(known, query)
            && wishes(options)? == last.wishes
            && last.definitions.as_ptr() == Arc::as_ptr(&library.definitions)
            && last.segments.iter().map(Weak::as_ptr).eq(library.segments.iter().map(Arc::as_ptr));
        self.attempts = 0;
        is_same.then(|| last.found.clone())
    }

    pub(super) fn keep(&mut self, library: &Library, options: &Options<'_>, found: &Found) {
        let is_whole = matches!(found.stop, None | Some(Stop::Limit));
        self.last = wishes(options).filter(|_| is_whole).map(|wishes| Answer {
            segments: library.segments.iter().map(Arc::downgrade).collect(),
            definitions: Arc::downgrade(&library.definitions),
            wishes,
            found: found.clone(),
        });
    }

    pub(super) fn recall(
        &mut self,
        query: &Arc<Query>,
        options: &Options<'_>,
        definitions: &Definitions,
    ) -> Recall<'_> {
        let (stamp, exact_only) =
            (definitions.clause_stamp(query.contract.clauses()), options.exact_only);
        let is_same = self.subject.as_ref().is_some_and(|(known, known_stamp, was_exact)| {
            known == query && (*known_stamp, *was_exact) == (stamp, exact_only)
        });
        let earlier = std::mem::take(&mut self.records);
        (self.subject, self.attempts) = (Some((query.clone(), stamp, exact_only)), 0);
        Recall { memo: Some(self), earlier: if is_same { earlier } else { FxHashMap::default() } }
    }
}

impl Recall<'_> {
    pub(super) fn none() -> Self {
        Recall { memo: None, earlier: FxHashMap::default() }
    }

    pub(super) fn fit(
        &mut self,
        candidate: Candidate<'_>,
        fitter: &mut Fitter<'_>,
    ) -> Option<Match> {
        let Candidate { entry, hope, .. } = candidate;
        self.answer(entry, fitter, |record| &mut record.fit, |fitter| fitter.fit(entry, hope))
    }

    pub(super) fn near(
        &mut self,
        entry: &Arc<Entry>,
        skips: RangeInclusive<u32>,
        fitter: &mut Fitter<'_>,
    ) -> Option<NearMiss> {
        let slot = *skips.end() as usize - 1;
        self.answer(
            entry,
            fitter,
            |record| &mut record.near[slot],
            |fitter| fitter.near(entry, skips),
        )
    }

    fn answer<T: Clone>(
        &mut self,
        entry: &Arc<Entry>,
        fitter: &mut Fitter<'_>,
        field: impl Fn(&mut Record) -> &mut Option<T>,
        work_out: impl FnOnce(&mut Fitter<'_>) -> T,
    ) -> T {
        let Some(memo) = &mut self.memo else { return work_out(fitter) };
        let (key, stamp) =
            (Arc::as_ptr(entry) as usize, fitter.definitions.clause_stamp(entry.clauses()));
        let record = memo.records.entry(key).or_insert_with(|| {
            let earlier = self
                .earlier
                .remove(&key)
                .filter(|record| record.stamp == stamp && Arc::ptr_eq(&record.entry, entry));
            earlier.unwrap_or_else(|| Record {
                entry: entry.clone(),
                stamp,
                fit: None,
                near: Default::default(),
            })
        });
        if let Some(answer) = field(record) {
            return answer.clone();
        }
        memo.attempts += 1;
        let answer = work_out(fitter);
        if fitter.solver.cut.is_none() && !fitter.is_stopped() {
            *field(record) = Some(answer.clone());
        }
        answer
    }
}
