//! Sharing the elements of an AC subject among unknowns, without listing partitions.
//!
//! A value is a multiset of parts. First come the parts that are just an argument, which may give
//! several elements each. Every other part gives one element, so the elements then choose their
//! owners one at a time. Each step binds the unknown to the new parts and a tail, so that its
//! other occurrences refute a wrong step at once.

use smallvec::SmallVec;

use super::{Bag, BagMode};
use crate::matcher::Matcher;
use crate::matcher::bindings::{PreviousPart, Shape};
use crate::matcher::equation::Flex;
use crate::matcher::goal::{Goal, Move, cost};
use crate::store::{Kind, Terms};
use crate::{Meta, Term};

/// One of the distinct unknown parts of a bag.
#[derive(Clone, Copy)]
struct Owner {
    part: Term,
    meta: Meta,
    repeats: u32,
    /// Its arguments are distinct variables, so each element decides its part of the value.
    is_simple: bool,
}

type Owners = SmallVec<[Owner; 4]>;

impl Matcher<'_> {
    /// Those that occur most come first: giving to them explains more, and fails sooner.
    fn owners(&self, parts: &[Term]) -> Owners {
        let mut sorted = Terms::from_slice(parts);
        sorted.sort_unstable();
        let owner = |run: &[Term]| {
            let flex = self.flex(run[0])?;
            let is_simple = self.variables_within(&flex, None).is_some();
            Some(Owner { part: run[0], meta: flex.meta, repeats: run.len() as u32, is_simple })
        };
        let mut owners: Owners = sorted.chunk_by(Term::eq).filter_map(owner).collect();
        owners.sort_by_key(|owner| std::cmp::Reverse(self.bindings.shape(owner.meta).occurrences));
        owners
    }

    fn can_give(&self, bag: &Bag, owner: &Owner, position: u32) -> bool {
        let (element, copies) = self.pools.get(bag.pool, position);
        let is_barred = bag.turn.is_some_and(|(turn, barred)| {
            turn == position && self.lists[barred.range()].contains(&owner.part)
        });
        copies >= owner.repeats
            && self.store.node(owner.part).may_supply(self.store.node(element))
            && (owner.is_simple || self.can_imitate(owner.meta, element))
            && !is_barred
    }

    /// Gives all that is left to `part`, an unknown with no arguments.
    pub(super) fn give_rest(&mut self, bag: &Bag, part: Term, meta: Meta) -> bool {
        let mut rest = SmallVec::<[Term; 16]>::new();
        for (_, element, copies) in self.pools.remaining(bag.pool) {
            (0..copies).for_each(|_| rest.push(element));
        }
        self.store.work += bag.pool.positions().len() as u64 / 2;
        let value = self.store.make(bag.op, bag.ty, &rest);
        self.bindings.bind(meta, value);
        self.store.node(part).may_supply(self.store.node(value))
    }

    pub(super) fn share(&mut self, bag: Bag, parts: &[Term]) -> bool {
        let owners = self.owners(parts);
        let first = self.moves.len();
        let is_nested = !parts.iter().all(|&part| self.has_ground_args(part));
        let band = if is_nested { cost::NESTED_SHARING } else { cost::SHARING };
        let has_suspect =
            self.suspects.element.is_some_and(|it| self.pools.copies(bag.pool, it) > 0);
        let mut cost = band + if has_suspect { 0 } else { bag.pool.left.min(cost::MOST_PLAIN) };
        self.store.work += (bag.pool.positions().len() * owners.len()) as u64 / 2;
        if owners.iter().any(|owner| self.push_projections(&bag, owner)) {
            let supplied = |(_, element, _): (u32, Term, u32)| {
                parts.iter().any(|&part| self.store.node(part).may_supply(self.store.node(element)))
            };
            let is_possible = self.pools.remaining(bag.pool).all(supplied);
            return is_possible && self.offer(Goal::Bag(bag), parts, first, cost);
        }
        let mut scarcest = None;
        let mut forced = None;
        let mut can_take = SmallVec::<[bool; 8]>::from_elem(false, owners.len());
        for (position, element, copies) in self.pools.remaining(bag.pool) {
            let (mut count, mut stride, mut last) = (0, 0, None);
            for (at, owner) in owners.iter().enumerate() {
                if self.can_give(&bag, owner, position) {
                    (count, stride, last) =
                        (count + 1, gcd(stride, owner.repeats), Some(owner.part));
                    can_take[at] = true;
                }
            }
            if count == 0 || copies % stride != 0 {
                return false;
            }
            forced = forced.or(last.filter(|_| count == 1));
            let is_turn = bag.turn.is_some_and(|(turn, _)| turn == position);
            let rank = (!is_turn, self.suspects.element != Some(element), count);
            if scarcest.is_none_or(|(best, _)| rank < best) {
                scarcest = Some((rank, position));
            }
        }
        if owners
            .iter()
            .zip(can_take)
            .any(|(owner, can)| !can && !self.may_be_empty(&bag, owner.part))
        {
            return false;
        }
        if let Some(part) = forced {
            let is_decided = owners.iter().any(|owner| owner.part == part && owner.is_simple);
            self.moves.push(Move::GiveForced { part });
            return self.offer(
                Goal::Bag(bag),
                parts,
                first,
                if is_decided { cost::FORCED } else { band },
            );
        }
        if bag.mode == BagMode::Sum
            && owners.iter().all(|owner| self.is_unconstrained(owner, owners[0]))
        {
            self.moves.push(Move::Subsets { part: owners[0].part });
        } else if let Some((_, element)) = scarcest {
            if has_suspect && !is_nested {
                cost = cost::SUSPECT;
            }
            for owner in &owners {
                if self.can_give(&bag, owner, element) {
                    self.moves.push(Move::Give { part: owner.part, element });
                }
            }
        }
        self.offer(Goal::Bag(bag), parts, first, cost)
    }

    /// Nothing else can refute a step for such an unknown, so whole subsets are tried at once.
    fn is_unconstrained(&self, owner: &Owner, first: Owner) -> bool {
        self.store.args(owner.part).is_empty()
            && !owner.meta.is_tail
            && owner.meta.reach == first.meta.reach
            && self.bindings.shape(owner.meta).occurrences <= owner.repeats
    }

    /// Pushes the moves that decide the next argument to become a part, if any could.
    fn push_projections(&mut self, bag: &Bag, owner: &Owner) -> bool {
        let shape = self.bindings.shape(owner.meta);
        // An argument that is `true` takes no element, so nothing else bounds its repeats.
        if owner.is_simple
            || self.bindings.stopped(owner.meta).contains(&bag.op)
            || shape.projections > bag.pool.total
        {
            return false;
        }
        let first = self.moves.len();
        for (slot, arg) in (0..).zip(self.store.args(owner.part)).skip(shape.first_slot as usize) {
            let is_available = |&piece: &Term| {
                !self.store.node(piece).is_ground()
                    || (bag.mode == BagMode::Conjuncts && piece == Term::TRUE)
                    || self.pools.copies(bag.pool, piece) >= owner.repeats
            };
            if self.may_match_type(self.store.ty(*arg), bag.ty)
                && self.store.parts(bag.op, arg).iter().all(is_available)
            {
                self.moves.push(Move::Project { part: owner.part, slot, is_last: false });
            }
        }
        if self.moves.len() > first {
            self.moves.push(Move::StopProjecting { part: owner.part });
        }
        self.moves.len() > first
    }

    pub(super) fn play_share(&mut self, mut bag: Bag, step: Move) -> bool {
        let (Move::Project { part, .. }
        | Move::StopProjecting { part }
        | Move::Give { part, .. }
        | Move::GiveForced { part }) = step
        else {
            return false;
        };
        let Some(flex) = self.flex(part) else { return false };
        match step {
            Move::Project { slot, .. } => {
                if !self.project_part(&bag, &flex, slot) {
                    return false;
                }
            }
            Move::StopProjecting { .. } => self.bindings.stop_projecting(flex.meta, bag.op),
            _ => return self.give(&mut bag, &flex, part, step),
        }
        self.agenda.push(Goal::Bag(bag));
        true
    }

    fn project_part(&mut self, bag: &Bag, flex: &Flex, slot: u32) -> bool {
        let old = self.bindings.shape(flex.meta);
        let shape =
            Shape { first_slot: slot, projections: old.projections + 1, previous: None, ..old };
        // If the value may not be just an argument, something more has to follow this part.
        let may_end = self.bindings.stopped(flex.meta).is_empty();
        let rest = self.bindings.fresh(flex.meta.reach, may_end, shape);
        let piece = self.store.make(Kind::Slot(slot), bag.ty, &[]);
        self.extend(flex, bag.op, bag.ty, &[piece], rest);
        self.match_type(self.store.ty(flex.args[slot as usize]), bag.ty)
    }

    /// The positions that the move gives to `owner`, each with its number of parts.
    fn gifts(
        &mut self,
        bag: &mut Bag,
        owners: &[Owner],
        owner: Owner,
        step: Move,
    ) -> Vec<(u32, u32)> {
        let others = || owners.iter().filter(|other| other.part != owner.part);
        if let Move::Give { element, .. } = step {
            let passed = owners.iter().take_while(|other| other.part != owner.part);
            let barred = others().filter(|other| !self.can_give(bag, other, element));
            let barred: Terms = passed.chain(barred).map(|other| other.part).collect();
            bag.turn = Some((element, self.list(&barred)));
            return vec![(element, 1)];
        }
        let only_ours = |&(position, ..): &(u32, Term, u32)| {
            !others().any(|other| self.can_give(bag, other, position))
        };
        let forced = self.pools.remaining(bag.pool).filter(only_ours);
        forced.map(|(position, _, copies)| (position, copies / owner.repeats)).collect()
    }

    fn give(&mut self, bag: &mut Bag, flex: &Flex, part: Term, step: Move) -> bool {
        let mut parts = self.terms(bag.parts);
        let owners = self.owners(&parts);
        let Some(&owner) = owners.iter().find(|owner| owner.part == part) else { return false };
        let shape = self.bindings.shape(flex.meta);
        let earlier = shape.previous.filter(|previous| previous.tail == part);
        let mut pieces = Terms::new();
        let mut last = None;
        for (position, count) in self.gifts(bag, &owners, owner, step) {
            let element = self.pools.get(bag.pool, position).0;
            self.pools.take(&mut bag.pool, position, count * owner.repeats);
            let mut previous =
                earlier.filter(|part| part.element == element).map(|part| part.piece);
            for _ in 0..count {
                let Some(piece) = self.piece_for(flex, element) else { return false };
                if let Some(previous) = previous.replace(piece).filter(|_| !owner.is_simple) {
                    self.agenda.push(Goal::Ordered(previous, piece));
                }
                pieces.push(piece);
                last = Some((piece, element));
            }
        }
        if owners.len() == 1 {
            let value = self.store.make(bag.op, bag.ty, &pieces);
            self.bindings.bind(flex.meta, value);
            return true;
        }
        let rest = self.bindings.fresh(flex.meta.reach, true, shape);
        if !owner.is_simple {
            self.bindings.stop_projecting(rest, bag.op);
        }
        let tail = self.extend(flex, bag.op, bag.ty, &pieces, rest);
        self.bindings.shape_mut(rest).previous =
            last.map(|(piece, element)| PreviousPart { piece, element, tail });
        parts.iter_mut().filter(|other| **other == part).for_each(|other| *other = tail);
        bag.parts = self.list(&parts);
        self.agenda.push(Goal::Bag(*bag));
        true
    }

    /// Gives `part` the sub-multiset with this number, reading it as one digit for each element.
    /// `None` means that there is no such number.
    pub(in crate::matcher) fn play_subset(
        &mut self,
        mut bag: Bag,
        part: Term,
        mut number: u64,
    ) -> Option<bool> {
        let mut rest = self.terms(bag.parts);
        rest.retain(|other| *other != part);
        let repeats = bag.parts.len() - rest.len() as u32;
        let mut chosen = SmallVec::<[Term; 16]>::new();
        for position in bag.pool.positions() {
            let (element, copies) = self.pools.get(bag.pool, position);
            if number == 0 {
                break;
            } else if copies >= repeats {
                // Division is slow, and nearly every element has one copy.
                let base = if copies == repeats { 2 } else { u64::from(copies / repeats + 1) };
                let count;
                (number, count) = match base {
                    2 => (number >> 1, number as u32 & 1),
                    _ => (number / base, (number % base) as u32),
                };
                if count > 0 {
                    self.pools.take(&mut bag.pool, position, count * repeats);
                    (0..count).for_each(|_| chosen.push(element));
                }
            }
        }
        if number > 0 {
            return None;
        }
        let value = self.store.make(bag.op, bag.ty, &chosen);
        self.bindings.bind(self.store.kind(part).meta()?, value);
        bag.parts = self.list(&rest);
        self.agenda.push(Goal::Bag(bag));
        Some(true)
    }
}

fn gcd(a: u32, b: u32) -> u32 {
    match (a, b) {
        (1, _) | (_, 1) => 1,
        (_, 0) => a,
        _ => gcd(b, a % b),
    }
}
