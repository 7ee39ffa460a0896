//! The solution that the search stands at: telling it from earlier ones, and reading it.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::Matcher;
use crate::store::{Kind, Terms};
use crate::{Expr, Meta, Sources, Term, Type, TypeId};

/// Values that `Seen` may hold: a few hundred MiB with their table.
const MAX_SEEN: usize = 48 << 20;

/// The solutions found so far, as rows of values. The search avoids nearly all repeats by
/// construction; this catches those where two occurrences of an unknown build one value.
#[derive(Default)]
pub(super) struct Seen {
    values: Vec<Term>,
    rows: HashTable<(u32, u32)>,
    current: Terms,
}

impl Seen {
    pub(super) fn is_full(&self) -> bool {
        self.values.len() + 4 * self.rows.len() > MAX_SEEN
    }

    fn insert_current(&mut self) -> bool {
        let row = &self.current[..];
        let hash = FxBuildHasher.hash_one(row) as u32;
        let spread = |&(hash, _): &(u32, u32)| FxBuildHasher.hash_one(hash);
        let entry = (hash, self.values.len() as u32);
        let same = |&(other, at): &(u32, u32)| {
            other == hash && self.values[at as usize..][..row.len()] == *row
        };
        if self.rows.find(spread(&entry), same).is_some() {
            return false;
        }
        self.rows.insert_unique(spread(&entry), entry, spread);
        self.values.extend_from_slice(row);
        true
    }
}

impl Matcher<'_> {
    /// False if the solution has been found before.
    pub(super) fn record_solution(&mut self) -> bool {
        self.bindings.close_tails();
        self.seen.current.clear();
        for at in 0..self.unknowns.len() {
            let value = self.bindings.value(self.unknowns[at]).map(|value| self.resolve(value));
            self.seen.current.push(value.unwrap_or(Term::VOID));
        }
        !self.may_repeat || self.seen.insert_current()
    }

    /// The interned value of an unknown, or `None` if the solution leaves it open. Equal values
    /// give equal terms, also between solutions.
    pub fn value(&self, meta: Meta) -> Option<Term> {
        self.seen.current.get(meta.index as usize).copied().filter(|&value| value != Term::VOID)
    }

    /// The value of a type unknown, or `None` if the solution leaves it open.
    pub fn type_value(&mut self, unknown: TypeId) -> Option<Type> {
        let ty = self.resolve_type(unknown);
        (!self.store.types.has_unknown(ty)).then(|| self.store.types.export(ty))
    }

    /// The value of an unknown, written as the subjects in `sources` are.
    pub fn expr(&mut self, meta: Meta, sources: &Sources<'_>) -> Option<Expr> {
        let value = self.value(meta)?;
        let args = self.telling_arguments(meta, value, sources);
        let expr = self.store.read_back(value, &args, sources);
        // The value is given in any case. If it has used up the budget, the next step says so.
        let _ = self.budget.spend(self.store.work - self.charged);
        self.charged = self.store.work;
        Some(expr)
    }

    /// The arguments of the first occurrence of `meta` at which its value is a part of a subject,
    /// or failing that of any occurrence.
    fn telling_arguments(&mut self, meta: Meta, value: Term, sources: &Sources<'_>) -> Terms {
        if !self.bindings.shape(meta).takes_arguments {
            return Terms::new();
        }
        let mut pending: Vec<Term> = self.patterns.iter().rev().copied().collect();
        let mut fallback = None;
        while let Some(term) = pending.pop() {
            let mut args = Terms::from_slice(self.store.args(term));
            self.store.work += 1 + args.len() as u64;
            pending.extend(args.iter().rev().filter(|&&arg| self.store.node(arg).metas != 0));
            if self.store.kind(term) != Kind::Meta(meta) {
                continue;
            }
            args.iter_mut().for_each(|arg| *arg = self.resolve(*arg));
            let filled = self.store.fill(value, &args, 0);
            if sources.find(self.store, filled).is_some() {
                return args;
            }
            fallback.get_or_insert(args);
        }
        fallback.unwrap_or_default()
    }
}
