//! Choosing the near misses to show.

use std::cmp::Reverse;

use super::candidates::Candidate;
use super::fit::{Fitter, MAX_MISSING};
use super::memo::Recall;
use crate::NearMiss;

/// How many candidates are tried for each near miss that is asked for.
const TRIES_PER_NEAR_MISS: usize = 8;

/// The closest misses among the most promising of the candidates: those that were tried and did
/// not match, and those that lack a conjunct. Both come with the most promising first.
pub(super) fn closest<'a>(
    unmatched: Vec<Candidate<'a>>,
    partial: impl Iterator<Item = Candidate<'a>>,
    fitter: &mut Fitter<'_>,
    recall: &mut Recall<'_>,
) -> Vec<NearMiss> {
    let options = fitter.options;
    let wanted =
        if options.prover.is_some() { crate::prove::MAX_OBLIGATIONS } else { options.near };
    let tries = wanted * TRIES_PER_NEAR_MISS;
    let mut candidates: Vec<_> =
        unmatched.into_iter().take(tries).chain(partial.take(tries)).collect();
    candidates.sort_by_key(|candidate| (candidate.lacks.max(1), Reverse(candidate.hope.bound)));
    let mut near: Vec<NearMiss> = Vec::new();
    for candidate in candidates.into_iter().take(tries) {
        // Once the list is full, only a closer miss is worth the search.
        let most = near.get(wanted - 1).map_or(MAX_MISSING, |last| last.missing.count() as u32 - 1);
        let skips = candidate.lacks.max(1)..=most.min(MAX_MISSING);
        if skips.is_empty() || fitter.is_stopped() {
            break;
        }
        if let Some(miss) = recall.near(candidate.entry, skips, fitter) {
            let place = near.partition_point(|other| other.missing.count() <= miss.missing.count());
            near.insert(place, miss);
        }
    }
    near.sort_by_cached_key(|NearMiss { entry, missing, score, .. }| {
        let closeness = (missing.count(), missing.has_holes(), Reverse(score.explained));
        (closeness, score.cost, options.tie_break(entry))
    });
    near
}
