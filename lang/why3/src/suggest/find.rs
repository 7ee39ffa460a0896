//! The matches and near misses of one query.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use specmatch_engine::{Stop, Symbol};
use specmatch_retrieval::offers::{Offers, Wanted};
use specmatch_retrieval::{Entry, Found, Match, Options, Query, WhyNot};

use super::Document;
use crate::library::{Index, ItemRef};
use crate::theory::{ItemKind, Mark};

/// How many near misses are shown.
const NEAR_MISSES: usize = 10;

pub(crate) struct Question<'a> {
    pub(super) document: &'a Document,
    pub(super) query: &'a ItemRef,
    pub(crate) index: Arc<Index>,
}

impl<'a> Question<'a> {
    pub(super) fn new(document: &'a Document, query: &'a ItemRef) -> Self {
        Question { document, query, index: document.catalog.index(document.laws(Some(query))) }
    }

    /// The exceptions of `entry` that the query has a condition for. What the query says of the
    /// others holds, since they are never raised.
    fn relevant(&self, entry: &ItemRef) -> Vec<&'a Symbol> {
        let raises =
            entry.item().routine.as_ref().map_or(&[][..], |routine| &routine.effects.raises);
        let conditions = self.query.statement().contract.post.iter().filter_map(Mark::raised);
        conditions.filter(|exception| raises.contains(exception)).collect()
    }

    /// The query for the entries that raise `exceptions`.
    pub(crate) fn posed(&self, exceptions: &[&Symbol]) -> Query {
        let statement = self.query.statement();
        let mut contract = self.index.laws.contract(&statement.contract);
        contract.post.retain(|clause| {
            Mark::raised(clause).is_none_or(|raised| exceptions.contains(&raised))
        });
        contract.post.extend(statement.frame.iter().cloned());
        let (name, is_goal) =
            (self.query.item().name.as_str().into(), self.query.item().kind != ItemKind::Program);
        Query { name, type_parameters: statement.type_parameters.clone(), contract, is_goal }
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
            let mut found = self.index.library.find(&self.posed(&exceptions), &options);
            all.matches.append(&mut found.matches);
            all.near.append(&mut found.near);
            all.stop = all.stop.or(found.stop);
        }
        all
    }

    /// The match with only the instantiations that Why3 allows, those that can be written first.
    fn usable(&self, mut found: Match) -> Result<Match, &'static str> {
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
        matches.sort_by_cached_key(|found| (found.fits_everything(), !self.can_write(found)));
        let origin = |entry: &Entry| Arc::as_ptr(&self.index.item(entry).item().origin);
        near.retain(|miss| {
            matches.iter().all(|found| origin(&found.entry) != origin(&miss.entry))
                && self.misuse(self.index.item(&miss.entry), &miss.instantiation).is_none()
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

    /// The entries whose name is `name` or ends in it, those that the query's module uses first.
    fn named(&self, name: &str) -> Result<Vec<&Arc<Entry>>, String> {
        let (entries, suffix) = (|| self.index.library.entries(), format!(".{name}"));
        let mut named: Vec<_> = entries()
            .filter(|entry| *entry.name == *name || entry.name.ends_with(&suffix))
            .collect();
        named.sort_by_key(|entry| !self.query.uses(&self.index.item(entry).module));
        if !named.is_empty() {
            return Ok(named);
        }
        let distance = |entry: &&Arc<Entry>| {
            let bare = self.index.item(entry).item().bare_name();
            strsim::osa_distance(name, if name.contains('.') { &entry.name } else { bare })
        };
        let advice = entries()
            .min_by_key(distance)
            .map(|closest| format!("; the closest is `{}`", closest.name));
        Err(format!("the library has no `{name}`{}", advice.unwrap_or_default()))
    }

    pub(super) fn why_not(&self, name: &str, wanted: &Wanted<'_>) -> Result<String, String> {
        let entry = self.named(name)?[0];
        let (item, name) = (self.index.item(entry), &entry.name);
        let refusal = |reason: &str| Ok(format!("{name} does not match: {reason}."));
        if let Some(objection) = self.objection(item) {
            return refusal(&objection);
        }
        match self.index.library.why_not(
            entry,
            &self.posed(&self.relevant(item)),
            &wanted.options(None),
        ) {
            WhyNot::Matches(found) => match self.usable(found) {
                Ok(found) => Ok(format!(
                    "{name} matches ({}): {}",
                    found.kind,
                    self.offer(&found, false).call
                )),
                Err(misuse) => refusal(misuse),
            },
            WhyNot::Outputs => refusal(
                "its results, or what it writes to, differ from the query's in number or type",
            ),
            WhyNot::Undecided(stop) => {
                Ok(format!("The search for a match with {name} was cut short by its {stop}."))
            }
            WhyNot::Misses(miss) => {
                let miss = self.shortfall(&miss, &[], false);
                let required =
                    miss.missing_pre.iter().map(|conjunct| format!("\n  it requires {conjunct}"));
                let lacking = miss
                    .missing_post
                    .iter()
                    .map(|conjunct| format!("\n  it does not ensure {conjunct}"));
                Ok(format!(
                    "{name} does not match. The closest is {}:{}",
                    miss.call,
                    required.chain(lacking).collect::<String>()
                ))
            }
        }
    }
}
