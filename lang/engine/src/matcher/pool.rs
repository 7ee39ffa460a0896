//! The arguments of a commutative subject that are still to be matched, and a join index on them.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Matcher;
use super::goal::{Move, Slice};
use crate::store::Kind;
use crate::{Laws, Store, Term};

/// Up to this many elements, a scan beats the index.
const SCAN_LIMIT: u32 = 12;

#[derive(Clone, Copy)]
pub(super) struct Pool {
    /// Distinct and ascending.
    elements: Slice,
    /// The operator and the term that the elements came from, under which their index is kept.
    origin: Option<(Kind, Term)>,
    /// The elements not yet taken, counting repeats.
    pub left: u32,
    pub total: u32,
}

impl Pool {
    pub(super) fn positions(self) -> std::ops::Range<u32> {
        0..self.elements.len()
    }
}

/// A head, with one argument's position and the argument if known.
type JoinKey = (Kind, Option<(u32, Term)>);
type JoinIndex = FxHashMap<JoinKey, Vec<u32>>;

#[derive(Default)]
pub(super) struct Pools {
    elements: Vec<(Term, u32)>,
    trail: Vec<(u32, u32)>,
    indexes: FxHashMap<(Kind, Term), Rc<JoinIndex>>,
}

#[derive(Clone, Copy)]
pub(super) struct PoolsMark {
    elements: usize,
    trail: usize,
}

impl Pools {
    pub(super) fn open(&mut self, origin: Option<(Kind, Term)>, terms: &[Term]) -> Pool {
        let start = self.elements.len();
        let mut sorted = smallvec::SmallVec::<[Term; 16]>::from_slice(terms);
        sorted.sort_unstable();
        self.elements.extend(sorted.chunk_by(Term::eq).map(|run| (run[0], run.len() as u32)));
        let (elements, total) = (Slice::between(start, self.elements.len()), terms.len() as u32);
        Pool { elements, origin, left: total, total }
    }

    pub(super) fn len(&self) -> usize {
        self.elements.len()
    }

    /// The element and how many copies are left.
    #[inline]
    pub(super) fn get(&self, pool: Pool, position: u32) -> (Term, u32) {
        self.elements[(pool.elements.start + position) as usize]
    }

    /// Position, element and copies, for each element of which any is left.
    pub(super) fn remaining(&self, pool: Pool) -> impl Iterator<Item = (u32, Term, u32)> {
        let elements = (0..).zip(&self.elements[pool.elements.range()]);
        elements
            .filter(|(_, (_, copies))| *copies > 0)
            .map(|(at, &(term, copies))| (at, term, copies))
    }

    pub(super) fn position(&self, pool: Pool, term: Term) -> Option<u32> {
        let elements = &self.elements[pool.elements.range()];
        elements.binary_search_by_key(&term, |&(element, _)| element).ok().map(|at| at as u32)
    }

    pub(super) fn copies(&self, pool: Pool, term: Term) -> u32 {
        self.position(pool, term).map_or(0, |position| self.get(pool, position).1)
    }

    pub(super) fn take(&mut self, pool: &mut Pool, position: u32, copies: u32) -> bool {
        let at = pool.elements.start + position;
        let Some(rest) = self.elements[at as usize].1.checked_sub(copies) else { return false };
        self.elements[at as usize].1 = rest;
        self.trail.push((at, copies));
        pool.left -= copies;
        true
    }

    pub(super) fn take_all(&mut self, pool: &mut Pool, position: u32) {
        self.take(pool, position, self.get(*pool, position).1);
    }

    pub(super) fn mark(&self) -> PoolsMark {
        PoolsMark { elements: self.elements.len(), trail: self.trail.len() }
    }

    pub(super) fn undo(&mut self, mark: PoolsMark) {
        for (at, copies) in self.trail.drain(mark.trail..) {
            self.elements[at as usize].1 += copies;
        }
        self.elements.truncate(mark.elements);
    }

    fn index(&mut self, store: &Store, pool: Pool) -> Option<Rc<JoinIndex>> {
        let origin = pool.origin.filter(|_| pool.elements.len() > SCAN_LIMIT)?;
        let elements = &self.elements[pool.elements.range()];
        let index = self.indexes.entry(origin).or_insert_with(|| {
            let mut index = JoinIndex::default();
            for (position, &(element, _)) in (0..).zip(elements) {
                for key in join_keys(store, element) {
                    let positions = index.entry(key).or_default();
                    if positions.last() != Some(&position) {
                        positions.push(position);
                    }
                }
            }
            Rc::new(index)
        });
        Some(index.clone())
    }
}

/// A pattern matches only elements that have all its keys.
fn join_keys(store: &Store, term: Term) -> impl Iterator<Item = JoinKey> {
    let kind = store.kind(term).untyped();
    let known = (0..).zip(store.args(term)).filter(|(_, arg)| store.node(**arg).is_ground());
    let known =
        known.map(move |(at, &arg)| Some((if kind.laws() == Laws::FREE { at } else { 0 }, arg)));
    known.chain([None]).map(move |argument| (kind, argument))
}

impl Matcher<'_> {
    pub(super) fn conjunct_pool(&mut self, formula: Term) -> Pool {
        let conjuncts = self.store.conjuncts(formula);
        self.pools.open(Some((Kind::Void, formula)), &conjuncts)
    }

    /// Pushes a `Pair` for each element that `part` may match. Gives up, and returns false, if
    /// the index shows that they would be many more than `enough`.
    pub(super) fn push_pairs(&mut self, part: Term, pool: Pool, enough: usize) -> bool {
        let is_rigid = !self.is_elastic(part);
        let Some(index) = is_rigid.then(|| self.pools.index(self.store, pool)).flatten() else {
            self.push_pairs_among(part, pool, pool.positions());
            return true;
        };
        let lists =
            join_keys(self.store, part).map(|key| index.get(&key).map_or(&[][..], Vec::as_slice));
        let shortest = lists.min_by_key(|list| list.len()).unwrap_or_default();
        if shortest.len() > enough.max(SCAN_LIMIT as usize) {
            return false;
        }
        self.push_pairs_among(part, pool, shortest.iter().copied());
        true
    }

    fn push_pairs_among(
        &mut self,
        part: Term,
        pool: Pool,
        positions: impl ExactSizeIterator<Item = u32>,
    ) {
        self.store.work += positions.len() as u64 / 2;
        for element in positions {
            let (subject, copies) = self.pools.get(pool, element);
            if copies > 0 && self.may_match(part, subject) {
                self.moves.push(Move::Pair { part, element });
            }
        }
    }
}
