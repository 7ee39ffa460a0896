//! Finding entries by a part of their text, rather than by a whole contract.

mod postings;
mod signature;
mod subterm;

use std::sync::Arc;

use specmatch_engine::{Budget, Expr, Stop, Unknown};

pub(crate) use postings::SearchIndex;
pub use signature::Signature;
use subterm::Occurrences;

use crate::{Entry, Library, Options};

/// A term with unknowns. Each `Head::Hole` in it stands for any term of its type, and each type
/// parameter for any type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    pub expr: Expr,
    pub unknowns: Vec<Unknown>,
    pub type_unknowns: u32,
}

/// An entry must meet all of them. With none, every entry is listed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Criteria {
    /// Each matches a subterm of the contract, or some operands of an associative one.
    pub subterms: Vec<Pattern>,
    /// Each matches a conjunct of `post`, several of them, or a side of an equivalence there.
    pub conclusions: Vec<Pattern>,
    pub signatures: Vec<Signature>,
    /// Each is a part of the name, in any case.
    pub names: Vec<String>,
    /// Each is a part of the name or the documentation, in any case.
    pub words: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Listed {
    /// The shortest contracts first, since the pattern is most of what they say.
    pub entries: Vec<Arc<Entry>>,
    pub stop: Option<Stop>,
}

impl Library {
    /// Of the options, this reads `limits`, `limit` and `admit`.
    pub fn search(&self, criteria: &Criteria, options: &Options<'_>) -> Listed {
        let mut candidates = Vec::new();
        for segment in &self.segments {
            candidates.extend(segment.search.candidates(segment.entries(), criteria));
        }
        if !criteria.subterms.is_empty() || !criteria.conclusions.is_empty() {
            candidates.sort_by_key(|&(size, _)| size);
        }
        let mut budget = Budget::new(options.limits.clone());
        let mut listed = Listed::default();
        for (size, entry) in candidates.into_iter().filter(|(_, entry)| options.admits(entry)) {
            let mut share = budget.share(options.limits.steps / 8);
            match meets(entry, criteria, &mut share) {
                Ok(true) if Some(listed.entries.len()) == options.limit => {
                    listed.stop.get_or_insert(Stop::Limit);
                    break;
                }
                Ok(is_met) => listed.entries.extend(is_met.then(|| entry.clone())),
                Err(stop) => listed.stop = Some(stop),
            }
            if let Err(stop) = budget.spend(share.spent() + u64::from(size)) {
                listed.stop = Some(stop);
                break;
            }
        }
        listed
    }
}

/// The name and the documentation, in lower case.
fn text(entry: &Entry) -> String {
    let shared = entry.template.as_ref().map_or("", |template| &template.doc);
    format!("{}\n{}\n{shared}", entry.name, entry.doc).to_lowercase()
}

pub(crate) fn meets(entry: &Entry, criteria: &Criteria, budget: &mut Budget) -> Result<bool, Stop> {
    let is_described =
        criteria.names.iter().all(|name| entry.name.to_lowercase().contains(&name.to_lowercase()))
            && criteria.words.iter().all(|word| text(entry).contains(&word.to_lowercase()));
    if !is_described {
        return Ok(false);
    }
    for signature in &criteria.signatures {
        if !signature.fits(&entry.contract, budget)? {
            return Ok(false);
        }
    }
    let subterms = criteria.subterms.iter().map(|pattern| (pattern, Occurrences::Anywhere));
    for (pattern, place) in subterms
        .chain(criteria.conclusions.iter().map(|pattern| (pattern, Occurrences::Conclusion)))
    {
        if !place.has(entry, pattern, budget)? {
            return Ok(false);
        }
    }
    Ok(true)
}
