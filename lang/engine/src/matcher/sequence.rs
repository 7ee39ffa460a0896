//! Patterns against the arguments of an operator that is associative only.

use super::Matcher;
use super::bindings::Shape;
use super::goal::{Goal, Move, Slice, cost};
use crate::Term;
use crate::store::{Kind, Terms};

#[derive(Clone, Copy)]
pub(super) struct Sequence {
    parts: Slice,
    subject: Term,
    /// The subject's arguments that are still to be matched.
    rest: Slice,
}

impl Matcher<'_> {
    pub(super) fn sequence(&mut self, pattern: Term, subject: Term) -> Goal {
        let rest = Slice::between(0, self.store.args(subject).len());
        Goal::Sequence(Sequence { parts: self.list(&[pattern]), subject, rest })
    }

    fn elements(&self, sequence: &Sequence) -> &[Term] {
        &self.store.args(sequence.subject)[sequence.rest.range()]
    }

    fn takes_one(&self, part: Term) -> bool {
        !self.is_elastic(part)
    }

    pub(super) fn examine_sequence(&mut self, mut sequence: Sequence) -> bool {
        let op = self.store.kind(sequence.subject);
        let mut all = Terms::new();
        for at in sequence.parts.range() {
            self.resolve_parts(op, self.lists[at], &mut all);
        }
        if all.len() > sequence.rest.len() as usize {
            return false;
        }
        let mut parts = &all[..];
        while let [first, others @ ..] = parts
            && self.takes_one(*first)
        {
            self.require_equal(*first, self.elements(&sequence)[0]);
            (parts, sequence.rest.start) = (others, sequence.rest.start + 1);
        }
        while let [others @ .., last] = parts
            && self.takes_one(*last)
        {
            sequence.rest.end -= 1;
            self.require_equal(
                *last,
                self.store.args(sequence.subject)[sequence.rest.end as usize],
            );
            parts = others;
        }
        if parts.is_empty() {
            return sequence.rest.len() == 0;
        }
        self.store.work += u64::from(sequence.rest.len());
        let mut elements = self.elements(&sequence).iter();
        let has_place = |&part: &Term| {
            elements.any(|&element| !self.takes_one(part) || self.may_match(part, element))
        };
        if !parts.iter().all(has_place) {
            return false;
        }
        sequence.parts = self.list(parts);
        self.offer_settling(Goal::Sequence(sequence), &parts[..1])
            .unwrap_or_else(|| self.offer_first_unknown(sequence, parts))
    }

    fn offer_first_unknown(&mut self, sequence: Sequence, parts: &[Term]) -> bool {
        let part = parts[0];
        let Some(flex) = self.flex(part) else { return false };
        let first = self.moves.len();
        let elements = &self.store.args(sequence.subject)[sequence.rest.range()];
        let longest = elements.len() + 1 - parts.len();
        if self.variables_within(&flex, None).is_some() {
            let supplied =
                |element: &&Term| self.store.node(part).may_supply(self.store.node(**element));
            for len in 1..=elements[..longest].iter().take_while(supplied).count() {
                let fits = match parts.get(1).zip(elements.get(len)) {
                    Some((&next, &after)) => !self.takes_one(next) || self.may_match(next, after),
                    None => len == longest,
                };
                if fits {
                    self.moves.push(Move::Prefix { len: len as u32 });
                }
            }
            return self.offer(Goal::Sequence(sequence), parts, first, cost::FORCED);
        }
        let ty = self.store.ty(sequence.subject);
        for is_last in [true, false].into_iter().filter(|&is_last| is_last || longest > 1) {
            let may_project = !is_last || self.bindings.stopped(flex.meta).is_empty();
            for (slot, &arg) in (0..).zip(&flex.args) {
                let lead = self.store.parts(self.store.kind(sequence.subject), &arg)[0];
                let starts_well = !self.takes_one(lead) || self.may_match(lead, elements[0]);
                if may_project && starts_well && self.may_match_type(self.store.ty(arg), ty) {
                    self.moves.push(Move::Project { part, slot, is_last });
                }
            }
            let ends_early = is_last && parts.len() == 1 && longest > 1;
            if self.can_imitate(flex.meta, elements[0]) && !ends_early {
                self.moves.push(Move::Imitate { part, is_last });
            }
        }
        let band = if self.has_ground_args(part) { cost::FORCED } else { cost::NESTED };
        self.offer(Goal::Sequence(sequence), parts, first, band)
    }

    pub(super) fn play_sequence(&mut self, mut sequence: Sequence, step: Move) -> bool {
        let (op, ty) = (self.store.kind(sequence.subject), self.store.ty(sequence.subject));
        let mut parts = self.terms(sequence.parts);
        let part = parts.remove(0);
        let Some(flex) = self.flex(part) else { return false };
        let (piece, is_last, projected) = match step {
            Move::Prefix { len } => {
                let elements = Terms::from_slice(&self.elements(&sequence)[..len as usize]);
                let prefix = self.store.make(op, ty, &elements);
                sequence.rest.start += len;
                (self.piece_for(&flex, prefix), true, None)
            }
            Move::Project { slot, is_last, .. } => {
                let arg = flex.args[slot as usize];
                let piece = self.store.make(Kind::Slot(slot), ty, &[]);
                (self.match_type(self.store.ty(arg), ty).then_some(piece), is_last, Some(arg))
            }
            Move::Imitate { is_last, .. } => {
                let element = self.elements(&sequence)[0];
                sequence.rest.start += 1;
                (self.imitate(&flex, element), is_last, None)
            }
            _ => return false,
        };
        let Some(piece) = piece else { return false };
        if is_last {
            self.bindings.bind(flex.meta, piece);
        } else {
            let rest = self.bindings.fresh(flex.meta.reach, false, Shape::default());
            parts.insert(0, self.extend(&flex, op, ty, &[piece], rest));
        }
        parts.insert_many(0, projected);
        sequence.parts = self.list(&parts);
        self.agenda.push(Goal::Sequence(sequence));
        true
    }
}
