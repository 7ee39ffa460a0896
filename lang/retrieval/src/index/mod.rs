//! Which entries can fit a query, without looking at the others. It never leaves out a match.
//!
//! Each `post` conjunct of an entry is filed under its path: its heads in preorder, with wildcards
//! for what an instantiation decides. The sorted paths act as a discrimination tree. A query looks
//! up each of its own conjuncts, and intersects the lists.

mod lookup;
mod path;

use std::borrow::Cow;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use specmatch_engine::Head;

pub(crate) use lookup::Probe;
use path::Path;
pub(crate) use path::head_key;

use crate::forms::{unfolded_forms, written_forms};
use crate::rank::own_operators;
use crate::{Contract, Definitions, Entry};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Posting {
    path: Path,
    form: u32,
    /// The conjunct's own operators: the most that it can explain.
    weight: u32,
}

#[derive(Clone, Copy)]
struct Form {
    entry: u32,
    outputs: u32,
    inputs: u32,
    pre_weight: u32,
    /// `None` if a parameter stands as a conjunct of `post`, and so may be any number of them.
    post_count: Option<u32>,
}

pub(crate) struct Index {
    forms: Vec<Form>,
    postings: Vec<Posting>,
    /// The numbers of outputs of the entries that were too large to unfold.
    oversized: Vec<u32>,
}

/// An entry that may match, or nearly match.
#[derive(Clone, Copy)]
pub(crate) struct Hit {
    pub(crate) entry: u32,
    /// How many conjuncts of the query it certainly lacks.
    pub(crate) lacks: u32,
    /// The most operators that it can explain.
    pub(crate) bound: u32,
    pub(crate) may_be_exact: bool,
}

/// The postings that may give one conjunct. Each run is sorted by form.
struct Runs<'a> {
    runs: Vec<&'a [Posting]>,
    len: usize,
}

impl Index {
    pub(crate) fn of_written(entries: &[Arc<Entry>]) -> Self {
        Index::build(entries, |entry| Some(written_forms(entry)))
    }

    pub(crate) fn of_unfolded(entries: &[Arc<Entry>], definitions: &Definitions) -> Self {
        Index::build(entries, |entry| unfolded_forms(entry, definitions).ok())
    }

    fn build(
        entries: &[Arc<Entry>],
        forms: impl Fn(&Entry) -> Option<Vec<Cow<'_, Contract>>> + Sync,
    ) -> Self {
        const CHUNK: usize = 1024;
        let empty = || Index { forms: Vec::new(), postings: Vec::new(), oversized: Vec::new() };
        let build_chunk = |(number, chunk): (usize, &[Arc<Entry>])| {
            let mut part = empty();
            for (position, entry) in ((number * CHUNK) as u32..).zip(chunk) {
                match forms(entry) {
                    Some(forms) => forms.iter().for_each(|form| part.add(position, form)),
                    None => part.oversized.push(entry.contract.output_count() as u32),
                }
            }
            part
        };
        let parts: Vec<Index> = entries.par_chunks(CHUNK).enumerate().map(build_chunk).collect();
        let mut index = empty();
        index.postings.reserve_exact(parts.iter().map(|part| part.postings.len()).sum());
        for part in parts {
            let first = index.forms.len() as u32;
            let postings = part.postings.into_iter();
            index
                .postings
                .extend(postings.map(|posting| Posting { form: first + posting.form, ..posting }));
            index.forms.extend(part.forms);
            index.oversized.extend(part.oversized);
        }
        index.postings.par_sort_unstable();
        index
    }

    fn add(&mut self, entry: u32, contract: &Contract) {
        let form = self.forms.len() as u32;
        let mut post_count = Some(0);
        for conjunct in contract.post_conjuncts() {
            let is_variable = matches!(conjunct.head, Head::Unknown(_) | Head::Local(_))
                && !contract.is_output(conjunct);
            post_count = post_count.filter(|_| !is_variable).map(|count| count + 1);
            self.postings.push(Posting {
                path: Path::of(conjunct, contract),
                form,
                weight: own_operators(conjunct),
            });
        }
        self.forms.push(Form {
            entry,
            outputs: contract.output_count() as u32,
            inputs: contract.input_count() as u32,
            pre_weight: contract.pre_conjuncts().map(own_operators).sum(),
            post_count,
        });
    }

    /// Whether an entry that could not be indexed might fit.
    pub(crate) fn may_miss(&self, probe: &Probe) -> bool {
        self.oversized.contains(&probe.outputs)
    }

    /// The forms that lack at most `slack` of the conjuncts that the probe requires.
    pub(crate) fn hits(&self, probe: &Probe, slack: u32) -> Vec<Hit> {
        let mut lists: Vec<(bool, Runs)> = probe
            .conjuncts
            .iter()
            .map(|conjunct| (!conjunct.is_required, self.lookup(probe, conjunct)))
            .collect();
        lists.sort_by_key(|(is_optional, list)| (*is_optional, list.len));
        let required = lists.partition_point(|(is_optional, _)| !is_optional) as u32;
        // For each form: the required conjuncts found, their weight, and the last list with its weight.
        let mut tallies = FxHashMap::<u32, Tally>::default();
        if required <= slack {
            let forms = (0..).zip(&self.forms).filter(|(_, form)| form.outputs == probe.outputs);
            tallies.extend(forms.map(|(form, _)| (form, Tally::default())));
        }
        for (number, (is_optional, list)) in (1..).zip(&lists) {
            // A form that lacks few enough is in at least one of the shortest lists.
            let admits = number <= slack + 1 && !is_optional;
            let note = |tally: &mut Tally, posting: &Posting| {
                tally.note(number, posting.weight, !is_optional)
            };
            if admits || list.len <= 4 * tallies.len() * list.runs.len() {
                for posting in list.runs.iter().copied().flatten() {
                    if admits {
                        note(tallies.entry(posting.form).or_default(), posting);
                    } else if let Some(tally) = tallies.get_mut(&posting.form) {
                        note(tally, posting);
                    }
                }
            } else {
                for (&form, tally) in &mut tallies {
                    for run in &list.runs {
                        let end = run.partition_point(|posting| posting.form <= form);
                        run[..end]
                            .last()
                            .filter(|last| last.form == form)
                            .inspect(|last| note(tally, last));
                    }
                }
            }
            if number > slack && !is_optional {
                tallies.retain(|_, tally| number - tally.found <= slack);
            }
        }
        let hit = |(form, tally): (u32, Tally)| {
            let form = self.forms[form as usize];
            let lacks = required - tally.found;
            let has_count = form.post_count.is_none_or(|count| count == probe.post_count);
            Hit {
                entry: form.entry,
                lacks,
                bound: tally.weight + form.pre_weight.min(probe.pre_weight),
                may_be_exact: lacks == 0 && form.inputs == probe.inputs && has_count,
            }
        };
        tallies.into_iter().map(hit).collect()
    }
}

/// What the lists so far have for one form.
#[derive(Default)]
struct Tally {
    found: u32,
    weight: u32,
    last_list: u32,
    last_weight: u32,
}

impl Tally {
    /// Each list counts once, with its heaviest posting.
    fn note(&mut self, list: u32, weight: u32, is_required: bool) {
        if self.last_list != list {
            self.found += u32::from(is_required);
            (self.last_list, self.last_weight) = (list, 0);
        }
        self.weight += weight.saturating_sub(self.last_weight);
        self.last_weight = self.last_weight.max(weight);
    }
}
