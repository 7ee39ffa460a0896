//! Type variables and their unification.
//!
//! A variable is a type parameter with a very high position, so code without generics builds its
//! final types at once. Every walk is bounded, since types can double at each step.

use std::sync::Arc;

use specmatch_engine::{Expr, Head, Type, TypeHead};

/// The most nodes that a type may have when written out.
pub(super) const MAX_TYPE_SIZE: u32 = 5_000;

const FIRST_VARIABLE: u32 = 1 << 30;

#[derive(Default)]
pub(crate) struct Inference {
    values: Vec<Option<Type>>,
    steps: u32,
    /// Some type passed the limit. From then on, everything unifies.
    pub(super) has_overflowed: bool,
}

/// Chooses a type for a variable that nothing has fixed, or leaves it.
pub(crate) type Choice<'a> = &'a mut dyn FnMut() -> Option<Type>;

fn variable(ty: &Type) -> Option<usize> {
    match ty.head() {
        TypeHead::Parameter(index) => Some(index.checked_sub(FIRST_VARIABLE)? as usize),
        _ => None,
    }
}

impl Inference {
    pub(crate) fn fresh(&mut self) -> Type {
        self.values.push(None);
        Type::parameter(FIRST_VARIABLE + self.values.len() as u32 - 1)
    }

    pub(super) fn count(&self) -> usize {
        self.values.len()
    }

    /// The type with its outermost variables replaced by their values.
    pub(crate) fn shallow(&mut self, ty: &Type) -> Type {
        let mut end = ty;
        while let Some(value) = variable(end).and_then(|index| self.values[index].as_ref()) {
            end = value;
        }
        let end = end.clone();
        let mut next = variable(ty);
        while let Some(Some(value)) = next.map(|index| &mut self.values[index]) {
            next = variable(&std::mem::replace(value, end.clone()));
        }
        end
    }

    fn step(&mut self) -> bool {
        self.steps += 1;
        self.has_overflowed |= self.steps > 2 * MAX_TYPE_SIZE;
        !self.has_overflowed
    }

    #[inline]
    pub(crate) fn unify(&mut self, a: &Type, b: &Type) -> bool {
        if !a.is_generic() && !b.is_generic() {
            return a == b;
        }
        self.steps = 0;
        self.unify_parts(a, b)
    }

    fn unify_parts(&mut self, a: &Type, b: &Type) -> bool {
        if !self.step() {
            return true;
        }
        let (a, b) = (self.shallow(a), self.shallow(b));
        match (variable(&a), variable(&b)) {
            _ if a == b => true,
            (Some(index), _) => self.assign(index, b),
            (_, Some(index)) => self.assign(index, a),
            _ => {
                a.head() == b.head()
                    && a.args().len() == b.args().len()
                    && a.args().iter().zip(b.args()).all(|(a, b)| self.unify_parts(a, b))
            }
        }
    }

    fn assign(&mut self, index: usize, value: Type) -> bool {
        if self.holds(&value, &|other| other == index) {
            return self.has_overflowed;
        }
        self.values[index] = Some(value);
        true
    }

    /// Whether an open variable that `is_wanted` occurs in the type. True if it is too large.
    fn holds(&mut self, ty: &Type, is_wanted: &impl Fn(usize) -> bool) -> bool {
        if !ty.is_generic() {
            return false;
        }
        let ty = self.shallow(ty);
        !self.step()
            || variable(&ty).is_some_and(is_wanted)
            || ty.args().iter().any(|arg| self.holds(arg, is_wanted))
    }

    pub(super) fn is_open(&mut self, ty: &Type) -> bool {
        self.steps = 0;
        self.holds(ty, &|_| true)
    }

    /// The type with all variables replaced by their values.
    pub(crate) fn resolve(&mut self, ty: &Type, choose: Choice) -> Type {
        self.steps = 0;
        let resolved = self.changed(ty, choose).unwrap_or_else(|| ty.clone());
        self.has_overflowed |= resolved.size() > MAX_TYPE_SIZE;
        if self.has_overflowed { self.fresh() } else { resolved }
    }

    fn changed(&mut self, ty: &Type, choose: Choice) -> Option<Type> {
        if !ty.is_generic() || !self.step() {
            return None;
        }
        if let Some(index) = variable(ty) {
            let value = self.shallow(ty);
            if let Some(open) = variable(&value) {
                self.values[open] = choose();
                return self.values[open].clone().or(Some(value));
            }
            self.values[index] = self.changed(&value, choose).or(Some(value));
            return self.values[index].clone();
        }
        let args: Vec<_> = ty.args().iter().map(|arg| self.changed(arg, choose)).collect();
        args.iter().any(Option::is_some).then(|| {
            let args = args.into_iter().zip(ty.args());
            Type::new(ty.head().clone(), args.map(|(new, old)| new.unwrap_or_else(|| old.clone())))
        })
    }

    /// Resolves every type in the expression.
    pub(crate) fn resolve_all(&mut self, expr: &mut Expr, choose: Choice) {
        let mut pending = vec![expr];
        while let Some(node) = pending.pop() {
            node.ty = self.resolve(&node.ty, choose);
            if let Head::Bind(binder) = &mut node.head {
                for variable in &mut Arc::make_mut(binder).variables {
                    variable.ty = self.resolve(&variable.ty, choose);
                }
            }
            pending.extend(node.args.iter_mut().rev());
        }
    }
}
