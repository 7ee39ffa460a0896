//! Inclusion between sets of conjuncts, as plug-in matches need it.
//!
//! An unknown that stands as a conjunct grows only to cover a conjunct of the subject. When
//! nothing more is asked of it, it stays as small as it is, which is best for every `Within`.

use super::Matcher;
use super::bindings::Shape;
use super::equation::Flex;
use super::goal::{Goal, Move, Slice, cost};
use super::pool::Pool;
use crate::store::{Kind, Terms};
use crate::{Term, TypeId};

impl Matcher<'_> {
    pub(super) fn examine_within(&mut self, pattern: Term, pool: Pool) -> bool {
        let mut parts = Terms::new();
        self.resolve_parts(Kind::AND, pattern, &mut parts);
        parts.retain(|part| *part != Term::TRUE && self.pools.position(pool, *part).is_none());
        let [part] = parts[..] else {
            self.agenda.extend(parts.into_iter().map(|pattern| Goal::Within { pattern, pool }));
            return true;
        };
        let goal = Goal::Within { pattern: part, pool };
        if let Some(consistent) = self.offer_settling(goal, &parts) {
            return consistent;
        }
        let first = self.moves.len();
        if self.store.kind(part).meta().is_some() {
            self.moves.push(Move::Truth { part });
            return self.offer(goal, &parts, first, cost::PASSIVE);
        }
        if !self.store.node(part).is_ground() {
            self.push_pairs(part, pool, usize::MAX);
        }
        if self.skips_left > 0 {
            self.moves.push(Move::Skip { element: 0 });
        }
        self.offer(goal, &parts, first, cost::FORCED)
    }

    pub(super) fn play_within(&mut self, pool: Pool, step: Move) -> bool {
        match step {
            Move::Pair { part, element } => {
                self.require_equal(part, self.pools.get(pool, element).0)
            }
            Move::Truth { part } => {
                let Some(meta) = self.store.kind(part).meta() else { return false };
                self.bindings.bind(meta, if meta.is_tail { Term::VOID } else { Term::TRUE });
            }
            _ => return self.skip(),
        }
        true
    }

    fn skip(&mut self) -> bool {
        self.bindings.wake_all();
        self.skips_left.checked_sub(1).inspect(|&left| self.skips_left = left).is_some()
    }

    pub(super) fn examine_cover(&mut self, parts: Slice, mut pool: Pool) -> bool {
        let mut all = Terms::new();
        for at in parts.range() {
            self.resolve_parts(Kind::AND, self.lists[at], &mut all);
        }
        let (mut rigid, mut flexible) = (Terms::new(), Terms::new());
        for part in all {
            match self.pools.position(pool, part) {
                Some(position) => self.pools.take_all(&mut pool, position),
                None if self.store.node(part).is_ground() => {}
                None if self.store.kind(part).meta().is_some() => flexible.push(part),
                None => rigid.push(part),
            }
        }
        if pool.left == 0 {
            return true;
        }
        flexible.sort_by_key(|&part| {
            let meta = self.store.kind(part).meta();
            std::cmp::Reverse(meta.map(|meta| self.bindings.shape(meta).occurrences))
        });
        let open: Terms = rigid.iter().chain(&flexible).copied().collect();
        let goal = Goal::Cover { parts: self.list(&open), pool };
        if let Some(consistent) = self.offer_settling(goal, &open) {
            return consistent;
        }
        if self.suspects.conjunct.is_some_and(|culprit| self.pools.copies(pool, culprit) == 0) {
            self.suspects.conjunct = None;
        }
        self.store.work += (pool.positions().len() * (1 + open.len())) as u64;
        let first = self.moves.len();
        let mut best = None;
        let mut hopeless = 0;
        for element in pool.positions() {
            let (target, copies) = self.pools.get(pool, element);
            if copies == 0 {
                continue;
            }
            let start = self.moves.len();
            let band = self.push_covers(&rigid, &flexible, element, target);
            hopeless += u32::from(self.moves.len() == start);
            let rank = (self.suspects.conjunct != Some(target), band, self.moves.len() - start);
            if hopeless > self.skips_left {
                return false;
            } else if best.is_none_or(|(best, _)| rank < best) {
                best = Some((rank, element));
                self.moves.drain(first..start);
            } else {
                self.moves.truncate(start);
            }
        }
        let Some(((_, band, _), element)) = best else { return true };
        if self.skips_left > 0 {
            self.moves.push(Move::Skip { element });
        }
        self.offer(goal, &open, first, band)
    }

    /// Pushes the ways to cover `target`, the component's own conjuncts first, and gives their cost.
    fn push_covers(
        &mut self,
        rigid: &[Term],
        flexible: &[Term],
        element: u32,
        target: Term,
    ) -> u32 {
        let start = self.moves.len();
        for &part in rigid {
            if self.may_match(part, target) {
                self.moves.push(Move::Pair { part, element });
            }
        }
        let paired = self.moves.len();
        let supplies = |part: &&Term| self.store.node(**part).may_supply(self.store.node(target));
        self.moves
            .extend(flexible.iter().filter(supplies).map(|&part| Move::Give { part, element }));
        for &part in flexible.iter().filter(supplies) {
            for (slot, &arg) in (0..).zip(self.store.args(part)) {
                let node = self.store.node(arg);
                if self.may_match_type(node.ty, TypeId::BOOL)
                    && node.may_supply(self.store.node(target))
                {
                    self.moves.push(Move::CoverByArgument { part, slot, element });
                }
            }
        }
        match (paired > start, self.moves.len() > paired) {
            (_, false) => cost::FORCED,
            (true, true) => cost::GROWING,
            (false, true) => cost::GROWING + 1,
        }
    }

    pub(super) fn play_cover(&mut self, parts: Slice, mut pool: Pool, step: Move) -> bool {
        let Some(element) = step.element() else { return false };
        let target = self.pools.get(pool, element).0;
        self.pools.take_all(&mut pool, element);
        self.agenda.push(Goal::Cover { parts, pool });
        match step {
            Move::Pair { part, .. } => {
                self.require_equal(part, target);
                true
            }
            Move::Give { part, .. } => self.flex(part).is_some_and(|flex| {
                self.piece_for(&flex, target)
                    .inspect(|&piece| self.add_conjunct(&flex, piece))
                    .is_some()
            }),
            Move::CoverByArgument { part, slot, .. } => self.flex(part).is_some_and(|flex| {
                let arg = flex.args[slot as usize];
                let piece = self.store.make(Kind::Slot(slot), TypeId::BOOL, &[]);
                self.add_conjunct(&flex, piece);
                let goal = Goal::Cover {
                    parts: self.list(&[arg]),
                    pool: self.pools.open(None, &[target]),
                };
                self.agenda.push(goal);
                self.match_type(self.store.ty(arg), TypeId::BOOL)
            }),
            _ => self.skip(),
        }
    }

    fn add_conjunct(&mut self, flex: &Flex, piece: Term) {
        let occurrences = self.bindings.shape(flex.meta).occurrences;
        let rest =
            self.bindings.fresh(flex.meta.reach, true, Shape { occurrences, ..Shape::default() });
        self.extend(flex, Kind::AND, TypeId::BOOL, &[piece], rest);
    }
}
