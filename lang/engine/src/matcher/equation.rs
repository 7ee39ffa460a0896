//! One pattern against one subject: decomposition, projection and imitation.

use smallvec::SmallVec;

use super::Matcher;
use super::bag::BagMode;
use super::bindings::Shape;
use super::goal::{Goal, Move, cost};
use crate::store::{Kind, Terms};
use crate::{Laws, Meta, Reach, Term, TypeId};

/// An unknown without a value, and its arguments at one occurrence.
pub(super) struct Flex {
    pub meta: Meta,
    pub args: Terms,
}

type Variables = SmallVec<[(Term, u32); 8]>;

impl Matcher<'_> {
    pub(super) fn flex(&self, term: Term) -> Option<Flex> {
        let meta = self.store.kind(term).meta()?;
        Some(Flex { meta, args: Terms::from_slice(self.store.args(term)) })
    }

    pub(super) fn require_equal(&mut self, pattern: Term, subject: Term) {
        self.agenda.push(Goal::Equal { pattern, subject });
    }

    /// A tail among the arguments of `term`. If it is empty, `term` may lose its head.
    pub(super) fn open_tail(&self, term: Term) -> Option<Term> {
        let is_tail = |arg: &Term| self.store.kind(*arg).meta().is_some_and(|meta| meta.is_tail);
        let node = self.store.node(term);
        node.has_tail.then(|| self.store.args(term).iter().copied().find(is_tail)).flatten()
    }

    /// Whether `part` may turn out to be several operands of the operator above it.
    pub(super) fn is_elastic(&self, part: Term) -> bool {
        self.store.kind(part).meta().is_some() || self.open_tail(part).is_some()
    }

    /// A quick test that is false only if the resolved `pattern` cannot match.
    #[inline]
    pub(super) fn may_match(&self, pattern: Term, subject: Term) -> bool {
        let (left, right) = (self.store.node(pattern), self.store.node(subject));
        if left.is_ground() {
            return pattern == subject;
        }
        if !(left.may_fit(right)
            && left.may_supply(right)
            && self.may_match_type(left.ty, right.ty))
        {
            return false;
        }
        if matches!(left.kind, Kind::Meta(_)) || self.open_tail(pattern).is_some() {
            return true;
        }
        let mut pairs = self.store.args(pattern).iter().zip(self.store.args(subject));
        left.kind.untyped() == right.kind.untyped()
            && (left.kind.laws() != Laws::FREE
                || pairs.all(|(&arg, &target)| arg == target || !self.store.node(arg).is_ground()))
    }

    pub(super) fn examine_equal(&mut self, mut pattern: Term, subject: Term) -> bool {
        let kind = self.store.kind(pattern);
        if kind.laws().assoc || kind.meta().is_some() {
            pattern = self.resolve(pattern);
        }
        let (left, right) = (self.store.node(pattern), self.store.node(subject));
        let (kind, target, ty) = (left.kind, right.kind, right.ty);
        if left.is_ground() {
            return pattern == subject;
        }
        if subject == Term::VOID {
            let tail = kind.meta().filter(|meta| meta.is_tail);
            return tail.inspect(|&tail| self.bindings.bind(tail, Term::VOID)).is_some();
        }
        if !(left.may_fit(right) && left.may_supply(right) && self.match_type(left.ty, ty)) {
            return false;
        }
        if kind.meta().is_some() {
            let pattern = self.resolve(pattern);
            return self.examine_flex(pattern, subject);
        }
        let heads_agree = match (kind, target) {
            (Kind::Bind(binder, variables), Kind::Bind(other, targets)) => {
                binder == other && self.match_type(variables, targets)
            }
            _ => kind == target || self.open_tail(pattern).is_some(),
        };
        heads_agree && self.decompose(kind, pattern, subject)
    }

    /// Both sides as applications of `op`.
    fn decompose(&mut self, op: Kind, pattern: Term, subject: Term) -> bool {
        let ty = self.store.ty(subject);
        let goal = match op.laws() {
            Laws::AC => {
                let pool = self.pools.open(Some((op, subject)), self.store.parts(op, &subject));
                self.bag(BagMode::Sum, op, ty, &[pattern], pool)
            }
            Laws::A => self.sequence(pattern, subject),
            Laws::C => {
                let pool = self.pools.open(None, self.store.args(subject));
                let parts = Terms::from_slice(self.store.args(pattern));
                self.bag(BagMode::OneEach { onto: true }, op, ty, &parts, pool)
            }
            _ => {
                let (patterns, subjects) = (self.store.args(pattern), self.store.args(subject));
                let pairs =
                    patterns.iter().zip(subjects).rev().filter(|(left, right)| left != right);
                self.agenda
                    .extend(pairs.map(|(&pattern, &subject)| Goal::Equal { pattern, subject }));
                return patterns.len() == subjects.len();
            }
        };
        self.agenda.push(goal);
        true
    }

    fn examine_flex(&mut self, part: Term, subject: Term) -> bool {
        let Some(flex) = self.flex(part) else { return false };
        if let Some(variables) = self.variables_within(&flex, Some(subject)) {
            let value = self.store.abstract_over(subject, &variables, flex.meta.reach);
            return value.inspect(|&value| self.bindings.bind(flex.meta, value)).is_some();
        }
        let target = self.store.kind(subject);
        if target.laws().assoc {
            return self.decompose(target, part, subject);
        }
        let first = self.moves.len();
        if self.bindings.stopped(flex.meta).is_empty() {
            for (slot, &arg) in (0..).zip(&flex.args) {
                if self.may_match(arg, subject) {
                    self.moves.push(Move::Project { part, slot, is_last: true });
                }
            }
        }
        if self.can_imitate(flex.meta, subject) {
            self.moves.push(Move::Imitate { part, is_last: true });
        }
        let is_plain = self.moves.len() == first + 1 || self.has_ground_args(part);
        let cost = if is_plain { cost::FORCED } else { cost::NESTED };
        self.offer(Goal::Equal { pattern: part, subject }, &[part], first, cost)
    }

    pub(super) fn play_equal(&mut self, subject: Term, step: Move) -> bool {
        let (Move::Project { part, .. } | Move::Imitate { part, .. }) = step else { return false };
        let Some(flex) = self.flex(part) else { return false };
        let value = match step {
            Move::Project { slot, .. } => {
                self.require_equal(flex.args[slot as usize], subject);
                Some(self.store.make(Kind::Slot(slot), self.store.ty(subject), &[]))
            }
            _ => self.imitate(&flex, subject),
        };
        value.inspect(|&value| self.bindings.bind(flex.meta, value)).is_some()
    }

    pub(super) fn has_ground_args(&self, part: Term) -> bool {
        self.store.args(part).iter().all(|&arg| self.store.node(arg).metas == 0)
    }

    /// The arguments with their slots, if they are distinct variables that the value cannot
    /// mention in another way: then there is at most one value. Arguments that cannot occur in
    /// `subject` do not count.
    pub(super) fn variables_within(&self, flex: &Flex, subject: Option<Term>) -> Option<Variables> {
        let mut variables = Variables::new();
        for (slot, &arg) in (0..).zip(&flex.args) {
            let node = self.store.node(arg);
            if let Some(subject) = subject.map(|subject| self.store.node(subject))
                && (!node.may_fit(subject) || (node.metas == 0 && node.loose > subject.loose))
            {
                continue;
            }
            let is_variable = match node.kind {
                Kind::Bound(_) => true,
                Kind::Local { .. } => {
                    self.prefer_arguments || node.locals & flex.meta.reach.mask() == 0
                }
                _ => false,
            };
            let is_repeat = variables.iter().any(|&(other, _)| self.store.kind(other) == node.kind);
            if !is_variable || is_repeat {
                return None;
            }
            variables.push((arg, slot));
        }
        Some(variables)
    }

    pub(super) fn can_imitate(&self, meta: Meta, subject: Term) -> bool {
        let node = self.store.node(subject);
        match node.kind {
            Kind::Bound(_) => false,
            Kind::Local { .. } => node.locals & !meta.reach.mask() == 0,
            _ => true,
        }
    }

    /// A value with the head of `subject`, and the goals that make the rest of it agree.
    pub(super) fn imitate(&mut self, flex: &Flex, subject: Term) -> Option<Term> {
        if !self.can_imitate(flex.meta, subject) {
            return None;
        }
        let (kind, ty) = (self.store.kind(subject), self.store.ty(subject));
        if kind.laws().assoc {
            let (meta, piece) = self.delegate(flex.meta.reach, &flex.args, &[], subject);
            self.bindings.stop_projecting(meta, Kind::Void);
            return Some(piece);
        }
        let mut bound = Terms::new();
        if let Kind::Bind(_, variables) = kind {
            let types = self.store.types.args(variables).to_vec();
            let indices = (0..types.len() as u32).rev();
            bound.extend(
                indices.zip(types).map(|(at, ty)| self.store.make(Kind::Bound(at), ty, &[])),
            );
        }
        let count = bound.len() as u32;
        let args: Terms = flex.args.iter().map(|&arg| self.store.shift(arg, count)).collect();
        let children = Terms::from_slice(self.store.args(subject));
        let delegate = |&child: &Term| self.delegate(flex.meta.reach, &args, &bound, child).1;
        let pieces: Terms = children.iter().map(delegate).collect();
        if kind.laws().comm && children[0] == children[1] {
            self.agenda.push(Goal::Ordered(pieces[0], pieces[1]));
        }
        Some(self.store.make(kind, ty, &pieces))
    }

    /// A new unknown that must give `subject`, and how it stands in the value being built.
    fn delegate(
        &mut self,
        reach: Reach,
        args: &[Term],
        bound: &[Term],
        subject: Term,
    ) -> (Meta, Term) {
        let meta = self.bindings.fresh(reach, false, Shape::default());
        let ty = self.store.ty(subject);
        let all: Terms = args.iter().chain(bound).copied().collect();
        let applied = self.store.make(Kind::Meta(meta), ty, &all);
        self.require_equal(applied, subject);
        (meta, self.over_slots(meta, ty, args, bound))
    }

    /// `meta` applied to one slot for each of `args`, and then to `more`.
    pub(super) fn over_slots(
        &mut self,
        meta: Meta,
        ty: TypeId,
        args: &[Term],
        more: &[Term],
    ) -> Term {
        let slot = |(at, &arg)| self.store.make(Kind::Slot(at), self.store.ty(arg), &[]);
        let mut slots: Terms = (0..).zip(args).map(slot).collect();
        slots.extend_from_slice(more);
        self.store.make(Kind::Meta(meta), ty, &slots)
    }

    /// The part of a value that gives `element` as a whole.
    pub(super) fn piece_for(&mut self, flex: &Flex, element: Term) -> Option<Term> {
        if let Some(variables) = self.variables_within(flex, None) {
            return self.store.abstract_over(element, &variables, flex.meta.reach);
        }
        self.imitate(flex, element)
    }

    /// Binds `flex` to `op` over `pieces` and a new unknown, and returns that as it stands in
    /// place of `flex`.
    pub(super) fn extend(
        &mut self,
        flex: &Flex,
        op: Kind,
        ty: TypeId,
        pieces: &[Term],
        rest: Meta,
    ) -> Term {
        let mut parts = Terms::from_slice(pieces);
        parts.push(self.over_slots(rest, ty, &flex.args, &[]));
        let value = self.store.make(op, ty, &parts);
        self.bindings.bind(flex.meta, value);
        self.store.make(Kind::Meta(rest), ty, &flex.args)
    }

    /// Offers to settle a tail that keeps the head of one of `parts` in doubt, if there is one.
    pub(super) fn offer_settling(&mut self, goal: Goal, parts: &[Term]) -> Option<bool> {
        let tail = parts.iter().find_map(|&part| self.open_tail(part))?;
        let first = self.moves.len();
        self.moves.extend([true, false].map(|is_empty| Move::Settle { tail, is_empty }));
        Some(self.offer(goal, parts, first, cost::SETTLING))
    }

    pub(super) fn settle(&mut self, tail: Term, is_empty: bool) {
        let Some(Flex { meta, args }) = self.flex(tail) else { return };
        let mut value = Term::VOID;
        if !is_empty {
            let shape = Shape { previous: None, ..self.bindings.shape(meta) };
            let rest = self.bindings.fresh(meta.reach, false, shape);
            for op in self.bindings.stopped(meta).to_vec() {
                self.bindings.stop_projecting(rest, op);
            }
            value = self.over_slots(rest, self.store.ty(tail), &args, &[]);
        }
        self.bindings.bind(meta, value);
    }
}
