//! Putting arguments into the value of an unknown, and taking them out of a subject.

use super::{Kind, Reach, Store, Term, Terms};

impl Store {
    /// The same node over changed arguments. `change` also gets the variables that the node binds.
    fn map_args(
        &mut self,
        term: Term,
        mut change: impl FnMut(&mut Self, Term, u32) -> Option<Term>,
    ) -> Option<Term> {
        let (kind, ty) = (self.kind(term), self.ty(term));
        let binds = self.binds(kind);
        let mut args = Terms::from_slice(self.args(term));
        for arg in &mut args {
            *arg = change(self, *arg, binds)?;
        }
        Some(self.make(kind, ty, &args))
    }

    /// `term` moved under `amount` more bound variables.
    pub(crate) fn shift(&mut self, term: Term, amount: u32) -> Term {
        self.shift_from(term, amount, 0)
    }

    fn shift_from(&mut self, term: Term, amount: u32, depth: u32) -> Term {
        let node = self.node(term);
        match node.kind {
            _ if amount == 0 || node.loose <= depth => term,
            Kind::Bound(index) => self.make(Kind::Bound(index + amount), node.ty, &[]),
            _ => self
                .map_args(term, |store, arg, binds| {
                    Some(store.shift_from(arg, amount, depth + binds))
                })
                .unwrap_or(term),
        }
    }

    /// `value` with `args` in its slots. `depth` counts the binders above it within the whole value.
    pub(crate) fn fill(&mut self, value: Term, args: &[Term], depth: u32) -> Term {
        let node = self.node(value);
        match node.kind {
            _ if !node.has_slot => value,
            Kind::Slot(index) => self.shift(args[index as usize], depth),
            _ => self
                .map_args(value, |store, arg, binds| Some(store.fill(arg, args, depth + binds)))
                .unwrap_or(value),
        }
    }

    /// The one value that gives `subject` when each `(variable, slot)` is put back, if there is one.
    pub(crate) fn abstract_over(
        &mut self,
        subject: Term,
        variables: &[(Term, u32)],
        reach: Reach,
    ) -> Option<Term> {
        let taken = variables.iter().fold(0, |mask, &(term, _)| mask | self.node(term).locals);
        self.abstract_at(subject, variables, reach, taken | !reach.mask(), 0)
    }

    fn abstract_at(
        &mut self,
        subject: Term,
        variables: &[(Term, u32)],
        reach: Reach,
        affected: u64,
        depth: u32,
    ) -> Option<Term> {
        let node = self.node(subject);
        let (variable, may_stay) = match node.kind {
            _ if node.locals & affected == 0 && node.loose <= depth => return Some(subject),
            Kind::Bound(index) => (Kind::Bound(index - depth), false),
            local @ Kind::Local { .. } => (local, node.locals & !reach.mask() == 0),
            _ => {
                return self.map_args(subject, |store, arg, binds| {
                    store.abstract_at(arg, variables, reach, affected, depth + binds)
                });
            }
        };
        match variables.iter().find(|&&(term, _)| self.kind(term) == variable) {
            Some(&(_, slot)) => Some(self.make(Kind::Slot(slot), node.ty, &[])),
            None => may_stay.then_some(subject),
        }
    }
}
