//! Inverted indexes for `search`: over the heads of contracts, and over trigrams of text.

use std::hash::BuildHasher;
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxBuildHasher, FxHashMap};
use specmatch_engine::{Builtin, Expr, Head};

use super::signature::shape_feature;
use super::{Criteria, text};
use crate::Entry;
use crate::index::head_key;

#[derive(Default)]
pub(crate) struct SearchIndex {
    structure: OnceLock<Postings>,
    trigrams: OnceLock<Postings>,
    sizes: OnceLock<Vec<u32>>,
}

/// For each feature, the entries that have it, in ascending order.
struct Postings(FxHashMap<u32, Vec<u32>>);

impl Postings {
    fn new(entries: &[Arc<Entry>], features: impl Fn(&Entry, &mut Vec<u32>)) -> Self {
        let (mut lists, mut found) = (FxHashMap::<u32, Vec<u32>>::default(), Vec::new());
        for (position, entry) in (0..).zip(entries) {
            features(entry, &mut found);
            for feature in found.drain(..) {
                let list = lists.entry(feature).or_default();
                if list.last() != Some(&position) {
                    list.push(position);
                }
            }
        }
        Postings(lists)
    }

    fn list(&self, feature: u32) -> &[u32] {
        self.0.get(&feature).map_or(&[], Vec::as_slice)
    }
}

impl SearchIndex {
    /// The entries that have every feature of the criteria, each with the size of its contract.
    pub(super) fn candidates<'a>(
        &self,
        entries: &'a [Arc<Entry>],
        criteria: &Criteria,
    ) -> Vec<(u32, &'a Arc<Entry>)> {
        let (mut heads, mut pieces) = (Vec::new(), Vec::new());
        for pattern in criteria.subterms.iter().chain(&criteria.conclusions) {
            head_features(&pattern.expr, false, &mut heads);
        }
        heads.extend(
            criteria
                .signatures
                .iter()
                .map(|signature| shape_feature(signature.inputs.len(), signature.outputs.len())),
        );
        for word in criteria.names.iter().chain(&criteria.words) {
            trigrams(&word.to_lowercase(), &mut pieces);
        }
        let structure = || {
            self.structure.get_or_init(|| {
                Postings::new(entries, |entry, found| {
                    entry.contract.clauses().for_each(|clause| head_features(clause, true, found));
                    found.push(shape_feature(
                        entry.contract.input_count(),
                        entry.contract.output_count(),
                    ));
                })
            })
        };
        let text = || {
            self.trigrams.get_or_init(|| {
                Postings::new(entries, |entry, found| trigrams(&text(entry), found))
            })
        };
        let mut lists: Vec<&[u32]> =
            heads.iter().map(|&feature| structure().list(feature)).collect();
        lists.extend(pieces.iter().map(|&feature| text().list(feature)));
        lists.sort_by_key(|list| list.len());
        let mut positions: Vec<u32> =
            lists.first().map_or_else(|| (0..entries.len() as u32).collect(), |list| list.to_vec());
        for list in lists.iter().skip(1) {
            positions.retain(|position| list.binary_search(position).is_ok());
        }
        let size =
            |entry: &Arc<Entry>| entry.contract.clauses().flat_map(Expr::nodes).count() as u32;
        let sizes = self.sizes.get_or_init(|| entries.iter().map(size).collect());
        positions
            .into_iter()
            .map(|position| (sizes[position as usize], &entries[position as usize]))
            .collect()
    }
}

/// A contract is kept in pieces, so these may be in its statement without being in a clause.
fn is_glue(head: &Head) -> bool {
    matches!(head, Head::Builtin(Builtin::And | Builtin::Implies) | Head::Bind(_))
}

/// Each head, and each head with one directly below it. A pattern's unknown may drop its arguments.
fn head_features(expr: &Expr, is_subject: bool, found: &mut Vec<u32>) {
    let is_indexed = |expr: &Expr| {
        matches!(expr.head, Head::Builtin(_) | Head::Op(_) | Head::Integer(_))
            && !is_glue(&expr.head)
    };
    if is_indexed(expr) {
        found.push(head_key(&expr.head));
        let nests = |arg: &&Expr| expr.head.laws().assoc && arg.head == expr.head;
        let below = expr.args.iter().filter(|arg| is_indexed(arg) && !nests(arg));
        found.extend(
            below.map(|arg| {
                FxBuildHasher.hash_one((head_key(&expr.head), head_key(&arg.head))) as u32
            }),
        );
    }
    if is_subject || !matches!(expr.head, Head::Unknown(_)) {
        expr.args.iter().for_each(|arg| head_features(arg, is_subject, found));
    }
}

fn trigrams(text: &str, found: &mut Vec<u32>) {
    found.extend(
        text.as_bytes()
            .windows(3)
            .map(|bytes| u32::from_le_bytes([bytes[0], bytes[1], bytes[2], 0])),
    );
}
