//! The matches and near misses of one query.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use specmatch_engine::{BinderKind, Expr, Head, Stop, Symbol};
use specmatch_retrieval::offers::{Offers, Wanted};
use specmatch_retrieval::{Contract, Entry, Found, Match, NearMiss, Options, Query};

use super::Document;
use crate::library::{Index, ItemRef, as_first_order, clausal, with_differences};
use crate::theory::{ItemKind, Mark};

/// How many near misses are shown.
const NEAR_MISSES: usize = 10;

pub(super) struct Question<'a> {
    pub(super) document: &'a Document,
    pub(super) query: &'a ItemRef,
    pub(super) index: Arc<Index>,
}

impl<'a> Question<'a> {
    pub(super) fn new(document: &'a Document, query: &'a ItemRef) -> Self {
        Question { document, query, index: document.catalog.index(document.laws(Some(query))) }
    }

    /// The exceptions of `entry` that the query has a condition for. What the query says of the
    /// others holds, since they are never raised.
    pub(super) fn relevant(&self, entry: &ItemRef) -> Vec<&'a Symbol> {
        let raises =
            entry.item().routine.as_ref().map_or(&[][..], |routine| &routine.effects.raises);
        let conditions = self.query.statement().contract.post.iter().filter_map(Mark::raised);
        conditions.filter(|exception| raises.contains(exception)).collect()
    }

    /// The query for the entries that raise `exceptions`: as written, and in clausal form if that
    /// differs.
    pub(super) fn posed(&self, exceptions: &[&Symbol]) -> (Query, Option<Query>) {
        let (item, statement) = (self.query.item(), self.query.statement());
        let mut contract = statement.contract.clone();
        contract.post.retain(|clause| {
            Mark::raised(clause).is_none_or(|raised| exceptions.contains(&raised))
        });
        contract.post.extend(statement.frame.iter().cloned());
        let query = |contract: &Contract| Query {
            name: item.name.as_str().into(),
            type_parameters: statement.type_parameters.clone(),
            contract: self.index.laws.contract(contract),
            is_goal: item.kind != ItemKind::Program,
        };
        (query(&contract), clausal(&contract, &*self.query.module).as_ref().map(query))
    }

    /// The matches that need another form of the query, of the entry, or of both.
    pub(super) fn further_matches(
        &self,
        (written, own): &(Query, Option<Query>),
        options: &Options<'_>,
    ) -> Found {
        let mut library = self.index.clausal.clone();
        library
            .segments
            .extend(self.index.library.segments.iter().filter(|_| own.is_some()).cloned());
        let options = Options { near: 0, prover: None, ..options.clone() };
        let mut found = library.find(own.as_ref().unwrap_or(written), &options);
        for one in &mut found.matches {
            for values in [&mut one.instantiation].into_iter().chain(&mut one.alternatives) {
                values.arguments.iter_mut().flatten().for_each(|it| *it = with_differences(it));
            }
        }
        // A lemma about a function is of use only for a goal that names one.
        let mut nodes = written.contract.clauses().flat_map(Expr::nodes);
        if !written.is_goal
            || nodes.any(|it| matches!(&it.head, Head::Bind(it) if it.kind == BinderKind::Lambda))
        {
            let Found { matches, stop, .. } = self.index.second_order.find(written, &options);
            found.matches.extend(matches.into_iter().filter_map(as_first_order));
            found.stop = found.stop.or(stop);
        }
        found
    }

    fn found(&self, wanted: &Wanted<'_>) -> Found {
        let statement = self.query.statement();
        // A solver would take a mark for a function of its arguments' values, which it is not.
        let mut marks = statement.contract.clauses().chain(&statement.frame).filter_map(Mark::of);
        let prover = wanted.prover(None, None).filter(|_| marks.all(|mark| mark == Mark::Match));
        let mut variants = vec![Vec::new()];
        if statement.contract.post.iter().any(|clause| Mark::raised(clause).is_some()) {
            for entry in self.index.library.entries().map(|entry| self.index.item(entry)) {
                let relevant = self.relevant(entry);
                if !variants.contains(&relevant) && self.objection(entry).is_none() {
                    variants.push(relevant);
                }
            }
        }
        // An entry that raises more of what the query allows explains more of it.
        variants.sort_by_key(|exceptions| std::cmp::Reverse(exceptions.len()));
        let mut all = Found::default();
        for exceptions in variants {
            let admit = |entry: &Entry| {
                let entry = self.index.item(entry);
                self.objection(entry).is_none() && self.relevant(entry) == exceptions
            };
            // Copies and misuses are dropped afterwards, so the limit cannot be applied yet.
            let (admit, home) = (
                Some(&admit as &(dyn Fn(&Entry) -> bool + Sync)),
                Some(self.query.module.key.clone()),
            );
            let options = Options {
                admit,
                home,
                limit: None,
                near: 2 * NEAR_MISSES,
                ..wanted.options(prover.as_ref())
            };
            let posed = self.posed(&exceptions);
            let written = self.index.library.find(&posed.0, &options);
            for mut found in [written, self.further_matches(&posed, &options)] {
                all.matches.append(&mut found.matches);
                all.near.append(&mut found.near);
                all.stop = all.stop.or(found.stop);
            }
        }
        all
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
        let Found { matches, mut near, mut stop } = self.found(wanted);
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
