//! The entries worth trying for a query, the most promising first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use specmatch_engine::Stop;

use super::fit::{Fitter, Hope, MAX_MISSING, post_slack};
use crate::index::Probe;
use crate::{Entry, Library};

#[derive(Clone, Copy)]
pub(super) struct Candidate<'a> {
    pub(super) entry: &'a Arc<Entry>,
    /// How many conjuncts of the query it certainly lacks.
    pub(super) lacks: u32,
    pub(super) hope: Hope,
    pub(super) may_be_near: bool,
}

/// The greatest is tried first, so the order of the fields matters.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Promise {
    lacks: Reverse<u32>,
    bound: u32,
    may_be_exact: bool,
    /// The segment, and the position in it.
    place: Reverse<(u32, u32)>,
    may_be_near: bool,
}

/// A heap, because a limited search looks at only a few of many.
pub(super) struct Queue<'a> {
    library: &'a Library,
    heap: BinaryHeap<Promise>,
    /// By segment and position. An entry has several forms, and is tried once for all of them.
    given: Vec<Vec<bool>>,
    /// The entries of which some form may match exactly.
    exact: FxHashSet<(u32, u32)>,
}

impl<'a> Queue<'a> {
    fn new(library: &'a Library, promises: Vec<Promise>) -> Self {
        let given = library.segments.iter().map(|segment| vec![false; segment.entries().len()]);
        let exact = promises.iter().filter(|it| it.may_be_exact).map(|it| it.place.0).collect();
        Queue { library, heap: promises.into(), given: given.collect(), exact }
    }

    /// Whether it had been given before.
    fn mark(&mut self, (segment, position): (u32, u32)) -> bool {
        std::mem::replace(&mut self.given[segment as usize][position as usize], true)
    }

    pub(super) fn pop(&mut self) -> Option<Candidate<'a>> {
        loop {
            let Promise {
                lacks: Reverse(lacks), bound, place: Reverse(place), may_be_near, ..
            } = self.heap.pop()?;
            if !self.mark(place) {
                let entry = &self.library.segments[place.0 as usize].entries()[place.1 as usize];
                let hope = Hope { bound, may_be_exact: self.exact.contains(&place) };
                return Some(Candidate { entry, lacks, hope, may_be_near });
            }
        }
    }
}

pub(super) struct Candidates<'a> {
    /// Those that may have every conjunct.
    pub(super) whole: Queue<'a>,
    /// The others that may be near misses.
    pub(super) partial: Queue<'a>,
}

impl Library {
    pub(super) fn candidates(&self, fitter: &mut Fitter<'_>, wants_near: bool) -> Candidates<'_> {
        let probes: Vec<(Probe, Option<u32>)> = fitter
            .subjects
            .iter()
            .map(|subject| (Probe::new(subject), wants_near.then(|| post_slack(subject))))
            .collect();
        let (mut whole, mut partial) = (Vec::new(), Vec::new());
        for (number, segment) in (0..).zip(&self.segments) {
            for index in segment.indexes(&self.definitions) {
                for (probe, slack) in &probes {
                    if index.may_miss(probe) {
                        fitter.stop.get_or_insert(Stop::Budget);
                    }
                    for hit in index.hits(probe, *slack) {
                        let promise = Promise {
                            lacks: Reverse(hit.lacks),
                            bound: hit.bound,
                            may_be_exact: hit.may_be_exact,
                            place: Reverse((number, hit.entry)),
                            may_be_near: hit.may_explain_post,
                        };
                        match hit.lacks {
                            0 if hit.may_be_exact || !fitter.options.exact_only => {
                                whole.push(promise)
                            }
                            1..=MAX_MISSING if hit.may_explain_post => partial.push(promise),
                            _ => {}
                        }
                    }
                }
            }
        }
        let mut partial = Queue::new(self, partial);
        for promise in &whole {
            partial.mark(promise.place.0);
        }
        Candidates { whole: Queue::new(self, whole), partial }
    }
}
