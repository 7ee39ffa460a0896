//! The typing of patterns, and of the fields of records.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use specmatch_engine::{Name, Span, Type, TypeHead};

use super::effects::{Shares, blurred};
use super::tree::Shape;
use super::{Local, Node, Typed, Typer};
use crate::fault::{Fault, Outcome};
use crate::syntax::ast::{Path, Pattern};
use crate::theory::{self, Logic, Role, Symbols};

/// Each field of a record type, with what the text gives for it.
type Slots<'t, T> = Vec<(Arc<Logic>, Option<&'t T>)>;

/// The variables of one pattern. The choices of `p | q` share theirs.
type Variables = FxHashMap<Name, u32>;

impl Typer<'_> {
    /// Binds the variables of `pattern`, which takes apart a value that `shares` memory.
    pub(crate) fn pattern(
        &mut self,
        pattern: &Pattern,
        ty: &Type,
        shares: &Shares,
    ) -> Outcome<Shape> {
        self.subpattern(pattern, ty, shares, &mut Variables::default())
    }

    fn subpattern(
        &mut self,
        pattern: &Pattern,
        ty: &Type,
        shares: &Shares,
        seen: &mut Variables,
    ) -> Outcome<Shape> {
        self.fuel.spend(1 + shares.len())?;
        let span = self.fuel.span();
        let mut parts = |typer: &mut Self, parts: &[Pattern], types: &[Type]| {
            let shares = blurred(shares.clone());
            let typed = |(part, ty)| typer.subpattern(part, ty, &shares, seen);
            parts.iter().zip(types).map(typed).collect::<Outcome<Vec<Shape>>>()
        };
        match pattern {
            Pattern::Wild => Ok(Shape::Any),
            Pattern::Variable { name, by_ref } => {
                let id = self.pattern_variable(name, *by_ref, ty, shares, seen)?;
                Ok(Shape::Bind(id, name.clone(), Shape::Any.into()))
            }
            Pattern::As(inner, name) => {
                let inner = self.subpattern(inner, ty, shares, seen)?;
                let id = self.pattern_variable(name, false, ty, shares, seen)?;
                Ok(Shape::Bind(id, name.clone(), inner.into()))
            }
            Pattern::Constructor(path, args) => {
                let constructor = self.logic(path)?;
                if constructor.role != Role::Constructor
                    || constructor.parameters.len() != args.len()
                {
                    let message = format!("`{path}` is no constructor of {} arguments", args.len());
                    return Err(Fault::error(path.span, message));
                }
                let instance = self.unifier.instance(constructor.generics);
                self.unify(&instance(&constructor.result), ty, path.span)?;
                let types: Vec<Type> = constructor.parameters.iter().map(instance).collect();
                Ok(Shape::Constructor(constructor, parts(self, args, &types)?))
            }
            Pattern::Tuple(args) => {
                let types: Vec<Type> = args.iter().map(|_| self.unifier.fresh()).collect();
                self.unify(&Type::new(TypeHead::Tuple, types.clone()), ty, span)?;
                parts(self, args, &types).map(Shape::Tuple)
            }
            Pattern::Or(choices) => {
                parts(self, choices, &vec![ty.clone(); choices.len()]).map(Shape::Or)
            }
            Pattern::Record(fields) => {
                let (constructor, slots) = self.record_slots(fields, span)?;
                let instance = self.unifier.instance(constructor.generics);
                self.unify(&instance(&constructor.result), ty, span)?;
                let mut shapes = Vec::new();
                for (field, part) in
                    slots.into_iter().filter_map(|(field, part)| Some((field, part?)))
                {
                    let shape =
                        parts(self, std::slice::from_ref(part), &[instance(&field.result)])?;
                    shapes.extend(shape.into_iter().map(|shape| (field.clone(), shape)));
                }
                Ok(Shape::Fields(shapes))
            }
            Pattern::Cast(inner, written) => {
                let written = self.ty(written)?;
                self.unify(&written, ty, span)?;
                self.subpattern(inner, ty, shares, seen)
            }
            Pattern::Scoped(scope, inner) => {
                self.within(scope, |typer| typer.subpattern(inner, ty, shares, seen))
            }
        }
    }

    fn pattern_variable(
        &mut self,
        name: &Name,
        by_ref: bool,
        ty: &Type,
        shares: &Shares,
        seen: &mut Variables,
    ) -> Outcome<u32> {
        let id =
            *seen.entry(name.clone()).or_insert_with(|| self.variable(Some(name), ty.clone()).0);
        self.unify(&self.variables[id as usize].ty.clone(), ty, self.fuel.span())?;
        let value = Typed::leaf(Node::Variable(id), ty.clone());
        let shares = self.if_mutable(ty, shares.clone())?;
        self.bind(name, Local::Value { states: [value.clone(), value], by_ref, shares });
        Ok(id)
    }

    /// The constructor of the record that has `fields`.
    pub(super) fn record_slots<'t, T>(
        &self,
        fields: &'t [(Path, T)],
        span: Span,
    ) -> Outcome<(Arc<Logic>, Slots<'t, T>)> {
        let mut given = FxHashMap::default();
        let mut owner = None;
        for (path, value) in fields {
            let field = self.logic(path)?;
            owner = field.parameters.first().and_then(|record| self.module.type_def(record));
            given.insert(field.symbol.clone(), value);
        }
        if let Some(theory::Shape::Record { fields: all, constructor }) =
            owner.map(|def| &def.shape)
        {
            self.fuel.spend(all.len())?;
            let slots: Slots<T> =
                all.iter().map(|field| (field.clone(), given.remove(&field.symbol))).collect();
            if given.is_empty() {
                return Ok((constructor.clone(), slots));
            }
        }
        Err(Fault::error(span, "these are not the fields of one record"))
    }
}
