//! The matches and near misses of one query.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use specmatch_engine::{Expr, Head, Stop};
use specmatch_retrieval::offers::{Offers, Wanted};
use specmatch_retrieval::{Contract, Entry, Found, Kind, Match, NearMiss};

use super::Document;
use crate::library::{Index, ItemRef};
use crate::theory::ItemKind;

/// How many near misses are shown.
pub(super) const NEAR_MISSES: usize = 10;

pub(super) struct Question<'a> {
    pub(super) document: &'a Document,
    pub(super) query: &'a ItemRef,
    pub(super) index: Arc<Index>,
}

impl<'a> Question<'a> {
    pub(super) fn new(document: &'a Document, query: &'a ItemRef) -> Self {
        Question { document, query, index: document.catalog.index(document.laws(Some(query))) }
    }

    /// The match with only the instantiations that Why3 allows.
    pub(super) fn usable(&self, mut found: Match) -> Result<Match, &'static str> {
        let entry = self.index.item(&found.entry);
        let objection = self.misuse(entry, &found.instantiation);
        let mut all = std::mem::take(&mut found.alternatives);
        all.insert(0, std::mem::take(&mut found.instantiation));
        all.retain(|values| self.misuse(entry, values).is_none());
        if all.is_empty() {
            return Err(objection.unwrap_or_default());
        }
        (found.instantiation, found.alternatives) = (all.remove(0), all);
        Ok(found)
    }

    /// Keeps one of the copies that `clone` made of a declaration: the first that the query's
    /// module uses, or else the first.
    fn once<T>(&self, all: Vec<T>, entry: impl Fn(&T) -> &Entry) -> Vec<T> {
        let (mut kept, mut places): (Vec<T>, _) = (Vec::new(), FxHashMap::default());
        let is_used = |one: &T| self.query.uses(&self.index.item(entry(one)).module);
        for one in all {
            let place = *places
                .entry(Arc::as_ptr(&self.index.item(entry(&one)).item().origin))
                .or_insert(kept.len());
            match kept.get_mut(place) {
                None => kept.push(one),
                Some(first) if !is_used(first) && is_used(&one) => *first = one,
                Some(_) => {}
            }
        }
        kept
    }

    pub(super) fn offers(&self, wanted: &Wanted<'_>) -> Offers {
        let Found { mut matches, mut near, mut stop } = self.found(wanted);
        matches.sort_by_key(|found| found.kind == Kind::Proved);
        let usable = matches.into_iter().filter_map(|found| self.usable(found).ok());
        let mut matches = self.once(usable.collect(), |found| &found.entry);
        matches.sort_by_cached_key(|found| {
            (found.fits_everything(), !self.can_write(found), !self.is_familiar(&found.entry))
        });
        let origin = |entry: &Entry| Arc::as_ptr(&self.index.item(entry).item().origin);
        near.retain(|miss| {
            matches.iter().all(|found| origin(&found.entry) != origin(&miss.entry))
                && self.misuse(self.index.item(&miss.entry), &miss.instantiation).is_none()
                && self.is_worth_showing(miss)
        });
        near.sort_by_key(|miss| miss.missing.conjuncts().count());
        if let Some(count) = wanted.count.filter(|&count| matches.len() > count) {
            matches.truncate(count);
            stop = stop.or(Some(Stop::Limit));
        }
        Offers {
            matches: matches.iter().map(|found| self.offer(found, wanted.actions)).collect(),
            near: self
                .once(near, |miss| &miss.entry)
                .iter()
                .take(NEAR_MISSES)
                .map(|miss| self.shortfall(miss, &matches, wanted.actions))
                .collect(),
            stop,
            refusal: None,
        }
    }

    /// Whether the entry's file is the query's, or has a module that the query's module uses.
    fn is_familiar(&self, entry: &Entry) -> bool {
        let (module, source) = (&self.query.module, &self.index.item(entry).module.source);
        let mut known = module.known.values().map(|(used, _)| used).chain([module]);
        known.any(|used| Arc::ptr_eq(&used.source, source))
    }

    /// Transitivity, and each lemma that concludes `x <= y`, is a near miss of any inequality.
    fn is_worth_showing(&self, miss: &NearMiss) -> bool {
        let has_hole =
            miss.missing.pre.iter().flat_map(Expr::nodes).any(|it| it.head == Head::Hole);
        let operators = |contract: &Contract| -> FxHashSet<Head> {
            let heads = contract.clauses().flat_map(Expr::nodes).map(|node| &node.head);
            heads.filter(|head| matches!(head, Head::Op(_))).cloned().collect()
        };
        let [ours, theirs] = [self.query, self.index.item(&miss.entry)]
            .map(|it| operators(&it.statement().contract));
        let is_related = ours == theirs || !ours.is_disjoint(&theirs);
        !has_hole && (is_related || self.query.item().kind == ItemKind::Program)
    }
}
