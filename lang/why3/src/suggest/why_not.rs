//! Why one entry does not match a query.

use std::sync::Arc;

use specmatch_retrieval::offers::Wanted;
use specmatch_retrieval::{Entry, Options, WhyNot};

use super::find::Question;

impl Question<'_> {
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
        let (posed, options) = (self.posed(&self.relevant(item)), wanted.options(None));
        let is_it = |other: &Entry| std::ptr::eq(self.index.item(other).item(), item.item());
        let alone = Options { admit: Some(&is_it), near: 0, ..options.clone() };
        let mut matches = posed.iter().flat_map(|posed| self.found_for(posed, &alone).matches);
        let answer = match matches.next() {
            Some(found) => WhyNot::Matches(found),
            None => self.index.library.why_not(entry, &posed[0].written, &options),
        };
        match answer {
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
