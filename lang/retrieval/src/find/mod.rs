//! Finding, ranking and cutting off the matches for one query.

mod candidates;
mod fit;
mod group;
mod memo;
mod near;
mod why_not;

use std::sync::Arc;

use specmatch_engine::{Limits, Name, Stop};

use candidates::Candidate;
pub(crate) use fit::Fitter;
pub use memo::Memo;
use memo::Recall;
pub use why_not::WhyNot;

use crate::forms::QueryForms;
use crate::{Entry, Found, Library, Match, Prover, Query};

/// Once the list is full, how many entries that can at best tie with its last one are still tried.
const TIE_ALLOWANCE: usize = 16;

#[derive(Clone)]
pub struct Options<'a> {
    pub limits: Limits,
    pub exact_only: bool,
    /// The most matches to give.
    pub limit: Option<usize>,
    /// The most near misses to give.
    pub near: usize,
    /// Entries for which this is false are left out.
    pub admit: Option<&'a (dyn Fn(&Entry) -> bool + Sync)>,
    /// The query's own module, whose entries win ties.
    pub home: Option<Name>,
    pub prover: Option<&'a Prover<'a>>,
}

impl Options<'_> {
    /// Every match of every kind, and the ten closest misses.
    pub fn new(limits: Limits) -> Self {
        Options {
            limits,
            exact_only: false,
            limit: None,
            near: 10,
            admit: None,
            home: None,
            prover: None,
        }
    }

    pub(crate) fn admits(&self, entry: &Entry) -> bool {
        self.admit.is_none_or(|admit| admit(entry))
    }

    /// The last word on order, so that it is the same in every run.
    fn tie_break(&self, entry: &Entry) -> impl Ord + use<> {
        (Some(&entry.module) != self.home.as_ref(), entry.name.clone(), entry.module.clone())
    }

    fn sort(&self, matches: &mut [Match]) {
        matches.sort_by_cached_key(|found| {
            (found.score.key(found.kind), self.tie_break(&found.entry))
        });
    }
}

impl Library {
    pub fn find(&self, query: &Query, options: &Options<'_>) -> Found {
        self.find_with(query, options, Recall::none())
    }

    /// As `find`, but tries again only the entries that have changed since `memo` was last used.
    pub fn find_again(&self, query: &Arc<Query>, options: &Options<'_>, memo: &mut Memo) -> Found {
        if let Some(found) = memo.answer(self, query, options) {
            return found;
        }
        let found = self.find_with(query, options, memo.recall(query, options, &self.definitions));
        memo.keep(self, options, &found);
        found
    }

    fn find_with(&self, query: &Query, options: &Options<'_>, mut recall: Recall<'_>) -> Found {
        let forms = QueryForms::new(query, &self.definitions);
        let mut fitter = Fitter::new(query, &forms, &self.definitions, options);
        let wants_near = !options.exact_only && (options.near > 0 || options.prover.is_some());
        let mut candidates = self.candidates(&mut fitter, wants_near);
        let mut found = Found::default();
        let mut unmatched = Vec::new();
        let mut best = BestSoFar::new(options.limit);
        while let Some(candidate) = candidates.whole.pop().filter(|_| !fitter.is_stopped()) {
            if best.excludes(candidate.hope.bound) {
                found.stop = Some(Stop::Limit);
                break;
            }
            if !options.admits(candidate.entry) {
                continue;
            }
            match recall.fit(candidate, &mut fitter) {
                Some(fit) => {
                    best.note(&fit);
                    found.matches.push(fit);
                }
                None => unmatched.extend(candidate.may_be_near.then_some(candidate)),
            }
        }
        if wants_near {
            // Where matches were left off, so are the misses that cannot beat the last one listed.
            let floor = found.stop.and(best.explained.last().copied());
            let is_above =
                |candidate: &Candidate| floor.is_none_or(|floor| candidate.hope.bound > floor);
            unmatched.retain(is_above);
            let partial = std::iter::from_fn(|| candidates.partial.pop());
            let partial = partial.take_while(is_above).filter(|it| options.admits(it.entry));
            found.near = near::closest(unmatched, partial, &mut fitter, &mut recall);
        }
        if let Some(prover) = options.prover.filter(|_| wants_near) {
            fitter.prove(self, prover, &mut found);
        }
        found.near.truncate(options.near);
        options.sort(&mut found.matches);
        if let Some(limit) = options.limit.filter(|&limit| found.matches.len() > limit) {
            found.matches.truncate(limit);
            found.stop = Some(Stop::Limit);
        }
        found.stop = fitter.stop.or(found.stop);
        found
    }
}

/// Tells when the candidates that are left cannot get onto a list of limited length.
struct BestSoFar {
    limit: Option<usize>,
    /// What each match explains, the most first.
    explained: Vec<u32>,
    ties_tried: usize,
}

impl BestSoFar {
    fn new(limit: Option<usize>) -> Self {
        BestSoFar { limit, explained: Vec::new(), ties_tried: 0 }
    }

    fn note(&mut self, found: &Match) {
        let Some(limit) = self.limit else { return };
        let explained = if found.fits_everything() { 0 } else { found.score.explained };
        let at = self.explained.partition_point(|&other| other >= explained);
        self.explained.insert(at, explained);
        self.explained.truncate(limit);
    }

    fn excludes(&mut self, bound: u32) -> bool {
        let is_full = Some(self.explained.len()) == self.limit;
        if is_full && self.explained.last().is_none_or(|&last| bound <= last) {
            self.ties_tried += 1;
        }
        self.ties_tried > TIE_ALLOWANCE
    }
}
