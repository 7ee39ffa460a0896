//! The values of unknowns, how they are undone, and how they are applied.

use smallvec::SmallVec;

use super::Matcher;
use crate::store::{Kind, Terms, TypeKind};
use crate::{Meta, Reach, Term, TypeId};

/// More than any honest step builds. Nested unknowns can double a term at each level.
const MAX_WORK_PER_STEP: u64 = 4 << 20;

/// What is settled about a value before it is known, mostly so that it is built in one way only.
#[derive(Clone, Copy, Default)]
pub(super) struct Shape {
    /// How often the original unknown stands in the constraints.
    pub occurrences: u32,
    pub takes_arguments: bool,
    /// Arguments become parts of an AC value in ascending order, from this one.
    pub first_slot: u32,
    /// How many have done so already.
    pub projections: u32,
    pub previous: Option<PreviousPart>,
}

/// The part of a value that was added just before its tail.
#[derive(Clone, Copy)]
pub(super) struct PreviousPart {
    pub piece: Term,
    /// What it gives where the tail stands as `tail`.
    pub element: Term,
    pub tail: Term,
}

struct Binding {
    value: Option<Term>,
    shape: Shape,
    /// The operators under which the value has no part that is just an argument.
    stopped: SmallVec<[Kind; 1]>,
}

enum Change {
    Value(u32),
    Stopped(u32),
    Type(u32),
}

#[derive(Default)]
pub(super) struct Bindings {
    metas: Vec<Binding>,
    types: Vec<Option<TypeId>>,
    trail: Vec<Change>,
    /// Filters over the unknowns: those with a value, and those changed since the last look.
    assigned: u64,
    changed: u64,
    types_assigned: u32,
    tails: Vec<Meta>,
}

#[derive(Clone, Copy)]
pub(super) struct BindingsMark {
    metas: usize,
    tails: usize,
    trail: usize,
    assigned: u64,
}

impl Bindings {
    pub(super) fn fresh(&mut self, reach: Reach, is_tail: bool, shape: Shape) -> Meta {
        let meta = Meta { index: self.metas.len() as u32, reach, is_tail };
        self.metas.push(Binding { value: None, shape, stopped: SmallVec::new() });
        if is_tail {
            self.tails.push(meta);
        }
        meta
    }

    pub(super) fn fresh_type(&mut self) -> u32 {
        self.types.push(None);
        self.types.len() as u32 - 1
    }

    pub(super) fn value(&self, meta: Meta) -> Option<Term> {
        self.metas[meta.index as usize].value
    }

    pub(super) fn shape(&self, meta: Meta) -> Shape {
        self.metas[meta.index as usize].shape
    }

    pub(super) fn shape_mut(&mut self, meta: Meta) -> &mut Shape {
        &mut self.metas[meta.index as usize].shape
    }

    pub(super) fn bind(&mut self, meta: Meta, value: Term) {
        self.metas[meta.index as usize].value = Some(value);
        self.trail.push(Change::Value(meta.index));
        self.assigned |= meta.bit();
        self.changed |= meta.bit();
    }

    pub(super) fn stopped(&self, meta: Meta) -> &[Kind] {
        &self.metas[meta.index as usize].stopped
    }

    pub(super) fn stop_projecting(&mut self, meta: Meta, op: Kind) {
        self.metas[meta.index as usize].stopped.push(op);
        self.trail.push(Change::Stopped(meta.index));
        self.changed |= meta.bit();
    }

    /// Makes every tail that is still open empty.
    pub(super) fn close_tails(&mut self) {
        for at in 0..self.tails.len() {
            if self.value(self.tails[at]).is_none() {
                self.bind(self.tails[at], Term::VOID);
            }
        }
    }

    pub(super) fn wake_all(&mut self) {
        self.changed = u64::MAX;
    }

    pub(super) fn take_changes(&mut self) -> u64 {
        std::mem::take(&mut self.changed)
    }

    pub(super) fn mark(&self) -> BindingsMark {
        BindingsMark {
            metas: self.metas.len(),
            tails: self.tails.len(),
            trail: self.trail.len(),
            assigned: self.assigned,
        }
    }

    pub(super) fn undo(&mut self, mark: BindingsMark) {
        for change in self.trail.drain(mark.trail..) {
            match change {
                Change::Value(index) => self.metas[index as usize].value = None,
                Change::Stopped(index) => drop(self.metas[index as usize].stopped.pop()),
                Change::Type(index) => {
                    self.types[index as usize] = None;
                    self.types_assigned -= 1;
                }
            }
        }
        self.metas.truncate(mark.metas);
        self.tails.truncate(mark.tails);
        (self.assigned, self.changed) = (mark.assigned, 0);
    }
}

impl Matcher<'_> {
    pub(super) fn is_overworked(&self) -> bool {
        self.store.work - self.charged > MAX_WORK_PER_STEP || self.store.is_full()
    }

    /// `term` with every value that is known put in.
    #[inline]
    pub(super) fn resolve(&mut self, term: Term) -> Term {
        let node = self.store.node(term);
        let is_current = node.metas & self.bindings.assigned == 0
            && !(node.has_type_unknown && self.bindings.types_assigned > 0);
        if is_current { term } else { self.rebuild(term) }
    }

    fn rebuild(&mut self, term: Term) -> Term {
        if self.is_overworked() {
            return term;
        }
        let mut kind = self.store.kind(term);
        let value = kind.meta().and_then(|meta| self.bindings.value(meta));
        let mut args = Terms::new();
        if kind.laws().assoc {
            self.resolve_parts(kind, term, &mut args);
        } else {
            for at in 0..self.store.args(term).len() {
                args.push(self.resolve(self.store.args(term)[at]));
            }
        }
        if self.is_overworked() {
            return term;
        }
        if let Some(value) = value {
            let value = self.resolve(value);
            return self.store.fill(value, &args, 0);
        }
        if let Kind::Bind(_, variables) = &mut kind {
            *variables = self.resolve_type(*variables);
        }
        let ty = self.resolve_type(self.store.ty(term));
        self.store.make(kind, ty, &args)
    }

    /// Appends the resolved parts of `term` under the associative `op`, in order. A value built
    /// part by part is a long chain of tails, which this follows without building its suffixes.
    pub(super) fn resolve_parts(&mut self, op: Kind, term: Term, parts: &mut Terms) {
        if self.store.node(term).metas & self.bindings.assigned == 0
            && self.store.kind(term).meta().is_some()
        {
            self.store.work += 1;
            return parts.push(self.resolve(term));
        }
        let mut pending = Terms::from_slice(&[term]);
        while let Some(term) = pending.pop() {
            let kind = self.store.kind(term);
            self.store.work += 1;
            match kind.meta().and_then(|meta| self.bindings.value(meta)) {
                _ if self.is_overworked() => return,
                _ if kind == op => pending.extend(self.store.args(term).iter().rev().copied()),
                Some(value) => {
                    let args = Terms::from_slice(self.store.args(term));
                    pending.push(self.store.fill(value, &args, 0));
                }
                None => match self.resolve(term) {
                    Term::VOID => {}
                    part => parts.extend_from_slice(self.store.parts(op, &part)),
                },
            }
        }
    }

    pub(super) fn resolve_type(&mut self, ty: TypeId) -> TypeId {
        self.store.types.substitute(ty, &self.bindings.types)
    }

    /// Binds type unknowns so that `pattern` becomes `subject`.
    #[inline]
    pub(super) fn match_type(&mut self, pattern: TypeId, subject: TypeId) -> bool {
        pattern == subject
            || (self.store.types.has_unknown(pattern) && self.bind_type(pattern, subject))
    }

    fn bind_type(&mut self, pattern: TypeId, subject: TypeId) -> bool {
        let types = &self.store.types;
        if let &TypeKind::Unknown(index) = types.kind(pattern) {
            let bindings = &mut self.bindings;
            if bindings.types[index as usize].is_none() {
                bindings.types[index as usize] = Some(subject);
                bindings.trail.push(Change::Type(index));
                bindings.types_assigned += 1;
                bindings.wake_all();
            }
            return bindings.types[index as usize] == Some(subject);
        }
        let count = types.args(pattern).len();
        types.kind(pattern) == types.kind(subject)
            && count == types.args(subject).len()
            && (0..count).all(|at| {
                self.match_type(
                    self.store.types.args(pattern)[at],
                    self.store.types.args(subject)[at],
                )
            })
    }

    /// False only if `match_type` would fail.
    #[inline]
    pub(super) fn may_match_type(&self, pattern: TypeId, subject: TypeId) -> bool {
        let types = &self.store.types;
        pattern == subject
            || types.has_unknown(pattern)
                && (matches!(types.kind(pattern), TypeKind::Unknown(_))
                    || types.kind(pattern) == types.kind(subject))
    }
}
