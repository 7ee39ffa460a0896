//! Finding the paths that a query's conjunct is an instance of.

use std::ops::Range;

use rustc_hash::FxHashSet;
use specmatch_engine::{Expr, Head, Laws};

use super::path::{ANY, ANY_INPUT, DEPTH, END, INPUT, KEPT, Key, OUTPUT, children, key};
use super::{Index, Posting, Runs};
use crate::Contract;
use crate::rank::own_operators;
use crate::subject::Subject;

/// Wide sums inside each other multiply the paths. Past this, a lookup gives every conjunct.
const MAX_STEPS: usize = 200_000;

/// One form of a query, laid out for lookups.
pub(crate) struct Probe {
    nodes: Vec<Node>,
    pub(super) conjuncts: Vec<Conjunct>,
    pub(super) outputs: u32,
    pub(super) inputs: u32,
    pub(super) pre_weight: u32,
    pub(super) post_count: u32,
}

pub(super) struct Conjunct {
    root: usize,
    /// False for one that the query also assumes.
    pub(super) is_required: bool,
    /// An invariant may give it.
    may_be_kept: bool,
}

#[derive(Clone, Default)]
struct Node {
    key: Key,
    laws: Laws,
    has_output: bool,
    children: Range<usize>,
}

impl Probe {
    pub(crate) fn new(subject: &Subject<'_>) -> Self {
        let contract = subject.contract;
        let mut probe = Probe {
            nodes: vec![Node::default(); subject.wanted.len()],
            conjuncts: Vec::new(),
            outputs: contract.output_count() as u32,
            inputs: contract.input_count() as u32,
            pre_weight: contract.pre_conjuncts().map(own_operators).sum(),
            post_count: contract.post_conjuncts().count() as u32,
        };
        let assumed: FxHashSet<Key> = contract.pre_conjuncts().map(|it| key(&it.head)).collect();
        for (root, (term, conjunct)) in subject.wanted.iter().enumerate() {
            probe.lay_out(root, conjunct, contract);
            probe.conjuncts.push(Conjunct {
                root,
                is_required: !subject.assumed.contains(term),
                // The invariant may be its own argument, and then any conjunct can be assumed for it.
                may_be_kept: contract.is_output(conjunct) || assumed.contains(&key(&conjunct.head)),
            });
        }
        probe
    }

    fn lay_out(&mut self, at: usize, expr: &Expr, contract: &Contract) {
        let below = children(expr);
        let children = self.nodes.len()..self.nodes.len() + below.len();
        self.nodes.resize(children.end, Node::default());
        children.clone().zip(below).for_each(|(at, child)| self.lay_out(at, child, contract));
        let is_output = contract.is_output(expr);
        self.nodes[at] = Node {
            key: match expr.head {
                Head::Local(_) if is_output => OUTPUT,
                Head::Local(_) => INPUT,
                _ => key(&expr.head),
            },
            laws: expr.head.laws(),
            has_output: is_output
                || self.nodes[children.clone()].iter().any(|child| child.has_output),
            children,
        };
    }
}

struct Walk<'a, 'p> {
    probe: &'p Probe,
    /// The query's subterms that the rest of a path must match, the next one last.
    pending: Vec<usize>,
    runs: Vec<&'a [Posting]>,
    steps: usize,
}

impl Index {
    pub(super) fn lookup(&self, probe: &Probe, conjunct: &Conjunct) -> Runs<'_> {
        let postings = narrow(&self.postings, 0, probe.outputs as Key);
        let mut walk = Walk { probe, pending: vec![conjunct.root], runs: Vec::new(), steps: 0 };
        walk.descend(postings, 1);
        let mut runs = walk.runs;
        let mut on_credit = narrow(postings, 1, KEPT);
        if conjunct.may_be_kept && !on_credit.is_empty() {
            runs.push(std::mem::take(&mut on_credit));
        }
        if walk.steps > MAX_STEPS {
            runs = postings.chunk_by(|left, right| left.path == right.path).collect();
        }
        runs.sort_unstable_by_key(|run| run.as_ptr());
        runs.dedup_by_key(|run| run.as_ptr());
        Runs { len: runs.iter().map(|run| run.len()).sum(), runs, on_credit }
    }
}

/// Those with `key` at `depth`, among postings that agree before it.
fn narrow(postings: &[Posting], depth: usize, key: Key) -> &[Posting] {
    let rest = &postings[postings.partition_point(|posting| posting.path.0[depth] < key)..];
    match rest.first() {
        Some(first) if first.path.0[depth] == key => {
            &rest[..rest.partition_point(|posting| posting.path.0[depth] == key)]
        }
        _ => &[],
    }
}

impl<'a> Walk<'a, '_> {
    fn descend(&mut self, postings: &'a [Posting], depth: usize) {
        self.steps += 1;
        if postings.is_empty() || self.steps > MAX_STEPS {
            return;
        }
        if depth == DEPTH {
            return self.runs.push(postings);
        }
        let Some(at) = self.pending.pop() else {
            return self
                .runs
                .extend(Some(narrow(postings, depth, END)).filter(|run| !run.is_empty()));
        };
        let node = &self.probe.nodes[at];
        self.descend(narrow(postings, depth, ANY), depth + 1);
        if !node.has_output {
            self.descend(narrow(postings, depth, ANY_INPUT), depth + 1);
        }
        let (same, children) = (narrow(postings, depth, node.key), node.children.clone());
        if node.laws.assoc && !same.is_empty() {
            children.for_each(|child| self.descend_into([child], same, depth));
        } else if !same.is_empty() {
            self.descend_into(children.clone().rev(), same, depth);
            if node.laws.comm {
                self.descend_into(children, same, depth);
            }
        }
        self.pending.push(at);
    }

    fn descend_into(
        &mut self,
        children: impl IntoIterator<Item = usize>,
        postings: &'a [Posting],
        depth: usize,
    ) {
        let before = self.pending.len();
        self.pending.extend(children);
        self.descend(postings, depth + 1);
        self.pending.truncate(before);
    }
}
