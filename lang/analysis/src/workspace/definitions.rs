//! Keeps the table of `def`s up to date, and finds the `by` clauses that a change to it concerns.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use specmatch_engine::{Expr, Head, Symbol};
use specmatch_retrieval::{Definition, Definitions};

use super::recheck::are_same;
use crate::Lowered;
use crate::scope::Files;

/// The operators that no longer unfold as they did.
#[derive(Default)]
pub(super) struct Redefined(FxHashSet<Symbol>);

pub(super) fn of(files: &Files) -> Vec<Arc<Definition>> {
    files.list.iter().flat_map(|file| file.definitions.iter().cloned()).collect()
}

/// `known` holds the definitions that the table was last made from.
pub(super) fn update(files: &mut Files, known: &mut Vec<Arc<Definition>>) -> Redefined {
    let all = of(files);
    if are_same(known, &all) {
        return Redefined::default();
    }
    files.definitions = Arc::new(Definitions::new(all.iter().cloned()));
    let old = std::mem::replace(known, all);
    if !files.list.iter().any(|file| file.looks_afar) {
        return Redefined::default();
    }
    let by_pointer = |list: &[Arc<Definition>]| list.iter().map(Arc::as_ptr).collect();
    let (before, after): (FxHashSet<_>, FxHashSet<_>) = (by_pointer(&old), by_pointer(known));
    let is_kept = |any: &&Arc<_>| [&before, &after].iter().all(|s| s.contains(&Arc::as_ptr(any)));
    let changed = old.iter().chain(&*known).filter(|any| !is_kept(any));
    let mut pending: Vec<&Symbol> = changed.map(|definition| &definition.symbol).collect();
    let mut users = FxHashMap::<&Symbol, Vec<&Symbol>>::default();
    for definition in &*known {
        for used in operators(&definition.body) {
            users.entry(used).or_default().push(&definition.symbol);
        }
    }
    let mut redefined = FxHashSet::default();
    while let Some(symbol) = pending.pop() {
        if redefined.insert(symbol.clone()) {
            pending.extend(users.get(symbol).into_iter().flatten());
        }
    }
    Redefined(redefined)
}

impl Redefined {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether the verdict on a `by` clause of the declaration may change.
    pub(super) fn affect(&self, lowered: &Lowered) -> bool {
        let mut cited =
            lowered.specs().iter().filter_map(|s| s.query.as_ref().zip(s.citation.as_ref()));
        !self.is_empty()
            && cited.any(|(query, citation)| {
                let given = &citation.instantiation;
                let values = given.arguments.iter().chain(&given.parameters).flatten();
                let clauses = query.contract.clauses().chain(citation.entry.clauses());
                clauses.chain(values).flat_map(operators).any(|symbol| self.0.contains(symbol))
            })
    }
}

fn operators(expr: &Expr) -> impl Iterator<Item = &Symbol> {
    expr.nodes().filter_map(|node| match &node.head {
        Head::Op(symbol) => Some(symbol),
        _ => None,
    })
}
