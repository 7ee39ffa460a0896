//! Which entries can fit a query, without looking at the others. It never leaves out a match.
//!
//! Each `post` conjunct of an entry is filed under its path: its heads in preorder, with wildcards
//! for what an instantiation decides. The sorted paths act as a discrimination tree. A query looks
//! up each of its own conjuncts, and intersects the lists.

mod intersect;
mod lookup;
mod path;

use std::borrow::Cow;
use std::sync::Arc;

use rayon::prelude::*;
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
    /// Its bit among the form's conjuncts that are no parameter. Past 32 of them, it has none.
    bit: u32,
}

#[derive(Clone, Copy)]
struct Form {
    entry: u32,
    outputs: u32,
    inputs: u32,
    pre_weight: u32,
    /// `None` if a parameter stands as a conjunct of `post`, and so may be any number of them.
    post_count: Option<u32>,
    /// The bits of all its postings.
    bits: u32,
}

pub(crate) struct Index {
    forms: Vec<Form>,
    postings: Vec<Posting>,
    /// The numbers of outputs of the entries that were too large to unfold.
    oversized: Vec<u32>,
}

/// The postings that may give one conjunct. Each run is sorted by form.
struct Runs<'a> {
    runs: Vec<&'a [Posting]>,
    len: usize,
    /// Invariants, which give it only at the price of a missing precondition.
    on_credit: &'a [Posting],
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
        let (mut post_count, mut bits) = (Some(0), 0_u32);
        for conjunct in contract.post_conjuncts() {
            let is_variable = matches!(conjunct.head, Head::Unknown(_) | Head::Local(_))
                && !contract.is_output(conjunct);
            post_count = post_count.filter(|_| !is_variable).map(|count| count + 1);
            let bit = if is_variable { 0 } else { bits.wrapping_add(1) };
            bits |= bit;
            self.postings.push(Posting {
                bit,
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
            bits,
        });
    }

    /// Whether an entry that could not be indexed might fit.
    pub(crate) fn may_miss(&self, probe: &Probe) -> bool {
        self.oversized.contains(&probe.outputs)
    }
}
