//! Type variables. While a declaration is typed, `TypeHead::Parameter` stands for one of them.

use rustc_hash::FxHashMap;
use specmatch_engine::{Name, Type, TypeHead};

use super::MAX_TYPE_SIZE;
use crate::fault::{Fault, Fuel, Outcome};
use crate::print::plain_type;

enum Slot {
    Free,
    /// Written in the text, so it equals no other type.
    Named(Name),
    Bound(Type),
}

pub(crate) struct Unifier<'a> {
    slots: Vec<Slot>,
    named: FxHashMap<Name, u32>,
    fuel: &'a Fuel,
}

impl<'a> Unifier<'a> {
    pub(super) fn new(fuel: &'a Fuel) -> Self {
        Unifier { slots: Vec::new(), named: FxHashMap::default(), fuel }
    }

    /// The number that the next variable gets.
    pub(super) fn count(&self) -> u32 {
        self.slots.len() as u32
    }

    pub(crate) fn fresh(&mut self) -> Type {
        self.slots.push(Slot::Free);
        Type::parameter(self.count() - 1)
    }

    pub(crate) fn named(&mut self, name: &Name) -> Type {
        let next = self.count();
        let index = *self.named.entry(name.clone()).or_insert(next);
        if index == next {
            self.slots.push(Slot::Named(name.clone()));
        }
        Type::parameter(index)
    }

    pub(super) fn name(&self, index: u32) -> Option<&Name> {
        if let Slot::Named(name) = &self.slots[index as usize] { Some(name) } else { None }
    }

    /// Gives a function that puts new variables in place of a symbol's type parameters.
    pub(super) fn instance(&mut self, generics: u32) -> impl Fn(&Type) -> Type + use<> {
        let first = self.count();
        self.slots.extend((0..generics).map(|_| Slot::Free));
        move |ty| ty.substitute(&|index| Some(Type::parameter(first + index)))
    }

    /// Follows bound variables until the head is known or the variable is open.
    pub(super) fn head(&self, ty: &Type) -> Outcome<Type> {
        let mut ty = ty;
        while let TypeHead::Parameter(index) = ty.head()
            && let Slot::Bound(value) = &self.slots[*index as usize]
        {
            self.fuel.spend(1)?;
            ty = value;
        }
        Ok(ty.clone())
    }

    fn free(&self, ty: &Type) -> Option<usize> {
        match ty.head() {
            TypeHead::Parameter(index) => {
                Some(*index as usize).filter(|&at| matches!(self.slots[at], Slot::Free))
            }
            _ => None,
        }
    }

    pub(super) fn is_open(&self, ty: &Type) -> Outcome<bool> {
        Ok(self.free(&self.head(ty)?).is_some())
    }

    pub(crate) fn resolve(&self, ty: &Type) -> Outcome<Type> {
        self.resolve_within(ty, &mut { MAX_TYPE_SIZE })
    }

    fn resolve_within(&self, ty: &Type, room: &mut u32) -> Outcome<Type> {
        let ty = self.head(ty)?;
        let is_final = !ty.is_generic() || ty.args().is_empty();
        let size = if is_final { ty.size() } else { 1 };
        *room = room.checked_sub(size).ok_or_else(|| Fault::too_large(self.fuel.span()))?;
        if is_final {
            return Ok(ty);
        }
        self.fuel.spend(1)?;
        let args = ty.args().iter().map(|arg| self.resolve_within(arg, room));
        Ok(Type::new(ty.head().clone(), args.collect::<Outcome<Vec<_>>>()?))
    }

    pub(super) fn unify(&mut self, left: &Type, right: &Type) -> Outcome<bool> {
        self.unify_resolved(&self.resolve(left)?, &self.resolve(right)?, &mut { MAX_TYPE_SIZE })
    }

    fn unify_resolved(&mut self, left: &Type, right: &Type, room: &mut u32) -> Outcome<bool> {
        *room = room.checked_sub(1).ok_or_else(|| Fault::too_large(self.fuel.span()))?;
        let (left, right) = (self.head(left)?, self.head(right)?);
        if left == right {
            return Ok(true);
        }
        // The newer variable is the one that is bound, which keeps the chains short.
        let (index, value) = match (self.free(&left), self.free(&right)) {
            (Some(ours), theirs) if Some(ours) > theirs => (ours, right),
            (_, Some(theirs)) => (theirs, left),
            _ if left.head() != right.head() || left.args().len() != right.args().len() => {
                return Ok(false);
            }
            _ => {
                for (left, right) in left.args().iter().zip(right.args()) {
                    if !self.unify_resolved(left, right, room)? {
                        return Ok(false);
                    }
                }
                return Ok(true);
            }
        };
        let value = self.resolve(&value)?;
        if parameters_of(&value).contains(&(index as u32)) {
            return Ok(false);
        }
        self.slots[index] = Slot::Bound(value);
        Ok(true)
    }

    pub(super) fn show(&self, ty: &Type) -> Outcome<String> {
        let name = |index: u32| self.name(index).map_or("_".into(), ToString::to_string);
        Ok(plain_type(&self.resolve(ty)?, &name))
    }
}

/// With repeats.
pub(crate) fn parameters_of(ty: &Type) -> Vec<u32> {
    match ty.head() {
        _ if !ty.is_generic() => Vec::new(),
        TypeHead::Parameter(index) => vec![*index],
        _ => ty.args().iter().flat_map(parameters_of).collect(),
    }
}
