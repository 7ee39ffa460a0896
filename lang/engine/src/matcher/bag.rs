//! Patterns against the arguments of a commutative operator: known parts are subtracted, and
//! rigid ones are joined. What is then left goes to the unknowns, in `sharing`.

mod sharing;

use super::Matcher;
use super::goal::{Goal, Move, Slice, cost};
use super::pool::Pool;
use crate::store::{Kind, Terms};
use crate::{Term, TypeId};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum BagMode {
    /// Under an AC operator, where an unknown takes one or more elements.
    Sum,
    /// As `Sum`, but an unknown may take none and be `true`.
    Conjuncts,
    /// Each part takes one element.
    OneEach { onto: bool },
}

#[derive(Clone, Copy)]
pub(super) struct Bag {
    mode: BagMode,
    op: Kind,
    ty: TypeId,
    pub parts: Slice,
    pub pool: Pool,
    /// The element whose copies are being given out, and the parts that have had their last.
    turn: Option<(u32, Slice)>,
}

impl Bag {
    fn flattens(&self) -> bool {
        matches!(self.mode, BagMode::Sum | BagMode::Conjuncts)
    }

    pub(super) fn may_leave_elements(&self) -> bool {
        self.mode == BagMode::OneEach { onto: false }
    }

    /// Its elements, if unknowns may share them.
    pub(super) fn shared_pool(&self) -> Option<Pool> {
        self.flattens().then_some(self.pool)
    }
}

impl Matcher<'_> {
    pub(super) fn bag(
        &mut self,
        mode: BagMode,
        op: Kind,
        ty: TypeId,
        parts: &[Term],
        pool: Pool,
    ) -> Goal {
        self.store.work += u64::from(pool.total);
        Goal::Bag(Bag { mode, op, ty, parts: self.list(parts), pool, turn: None })
    }

    pub(super) fn examine_bag(&mut self, mut bag: Bag) -> bool {
        let Some(parts) = self.subtract_known(&mut bag) else { return false };
        if let [part] = parts[..]
            && let Some(meta) = self.store.kind(part).meta()
            && bag.flattens()
            && bag.pool.left > 0
            && self.store.args(part).is_empty()
        {
            return self.give_rest(&bag, part, meta);
        }
        let (elastic, rigid): (Terms, Terms) =
            parts.iter().copied().partition(|&part| self.stretches(&bag, part));
        let least =
            rigid.len() + elastic.iter().filter(|&&part| !self.may_be_empty(&bag, part)).count();
        let absorbs = !elastic.is_empty() || bag.may_leave_elements();
        if least > bag.pool.left as usize || (!absorbs && least < bag.pool.left as usize) {
            return false;
        }
        if bag.pool.left == 0 || parts.is_empty() {
            for &part in &parts {
                let is_tail = self.store.kind(part).meta().is_some_and(|meta| meta.is_tail);
                self.require_equal(part, if is_tail { Term::VOID } else { Term::TRUE });
            }
            return true;
        }
        bag.parts = self.list(&parts);
        if !rigid.is_empty() {
            return self.join(bag, &parts, &rigid);
        }
        self.offer_settling(Goal::Bag(bag), &parts).unwrap_or_else(|| self.share(bag, &parts))
    }

    /// Whether `part` may take several elements.
    pub(super) fn stretches(&self, bag: &Bag, part: Term) -> bool {
        bag.flattens() && self.is_elastic(part)
    }

    fn may_be_empty(&self, bag: &Bag, part: Term) -> bool {
        bag.mode == BagMode::Conjuncts
            || self.store.kind(part).meta().is_some_and(|meta| meta.is_tail)
    }

    /// The resolved parts that still hold an unknown, once the others are taken from the pool.
    fn subtract_known(&mut self, bag: &mut Bag) -> Option<Terms> {
        let mut parts = Terms::new();
        for at in bag.parts.range() {
            if bag.flattens() {
                self.resolve_parts(bag.op, self.lists[at], &mut parts);
            } else {
                parts.push(self.resolve(self.lists[at]));
            }
        }
        let mut open = Terms::new();
        for part in parts {
            if !self.store.node(part).is_ground() {
                open.push(part);
            } else if !(bag.mode == BagMode::Conjuncts && part == Term::TRUE) {
                let position = self.pools.position(bag.pool, part)?;
                self.pools.take(&mut bag.pool, position, 1).then_some(())?;
            }
        }
        Some(open)
    }

    /// Offers the elements for the rigid part that has the fewest.
    fn join(&mut self, mut bag: Bag, parts: &[Term], rigid: &[Term]) -> bool {
        let first = self.moves.len();
        let mut best: Option<usize> = None;
        let mut forced: Vec<(Term, u32)> = Vec::new();
        // Parts that the index finds few elements for go first, so that long lists are seldom made.
        for enough in [0, usize::MAX] {
            for &part in rigid {
                let start = self.moves.len();
                if !self.push_pairs(part, bag.pool, best.map_or(enough, |best| best.min(enough))) {
                    continue;
                }
                match self.moves[start..] {
                    [] => return false,
                    [Move::Pair { element, .. }] => forced.push((part, element)),
                    ref found if best.is_none_or(|best| found.len() < best) => {
                        best = Some(found.len());
                        self.moves.drain(first..start);
                        continue;
                    }
                    _ => {}
                }
                self.moves.truncate(start);
            }
            if best.is_some() || !forced.is_empty() {
                break;
            }
        }
        if forced.is_empty() {
            if let Some(suspect) = self.suspects.part.filter(|suspect| rigid.contains(suspect)) {
                self.moves.truncate(first);
                self.push_pairs(suspect, bag.pool, usize::MAX);
            }
            return self.offer(Goal::Bag(bag), parts, first, cost::FORCED);
        }
        self.moves.truncate(first);
        self.pair(&mut bag, &forced)
    }

    /// Matches parts to elements. The parts must be in the bag's own order.
    fn pair(&mut self, bag: &mut Bag, pairs: &[(Term, u32)]) -> bool {
        let mut rest = self.terms(bag.parts);
        let mut paired = pairs.iter().map(|&(part, _)| part).peekable();
        rest.retain(|part| paired.next_if_eq(part).is_none());
        bag.parts = self.list(&rest);
        if !pairs.iter().all(|&(_, element)| self.pools.take(&mut bag.pool, element, 1)) {
            return false;
        }
        self.agenda.push(Goal::Bag(*bag));
        for &(part, element) in pairs {
            self.require_equal(part, self.pools.get(bag.pool, element).0);
        }
        true
    }

    pub(super) fn play_bag(&mut self, mut bag: Bag, step: Move) -> bool {
        match step {
            Move::Pair { part, element } => self.pair(&mut bag, &[(part, element)]),
            _ => self.play_share(bag, step),
        }
    }
}
