//! From expressions to interned terms.

use smallvec::SmallVec;

use super::{Kind, Meta, Sources, Store, Term, Terms, TypeId};
use crate::{BinderKind, Expr, Head, Span, Type};

/// What an expression's type parameters, locals and unknowns stand for, by position.
#[derive(Clone, Copy, Default)]
pub struct Scope<'a> {
    /// Type parameters beyond the end are opaque types.
    pub types: &'a [TypeId],
    pub locals: &'a [Term],
    pub unknowns: &'a [Meta],
}

impl Store {
    pub fn import_type(&mut self, ty: &Type, parameters: &[TypeId]) -> TypeId {
        self.types.import(ty, parameters)
    }

    pub fn import(&mut self, expr: &Expr, scope: Scope<'_>) -> Term {
        self.import_node(expr, scope, &mut None)
    }

    /// Also notes how the expression was written, so that values can be read back that way.
    pub fn import_subject<'e>(
        &mut self,
        expr: &'e Expr,
        scope: Scope<'_>,
        sources: &mut Sources<'e>,
    ) -> Term {
        sources.reserve(expr.nodes().count());
        self.import_node(expr, scope, &mut Some(sources))
    }

    fn import_node<'e>(
        &mut self,
        expr: &'e Expr,
        scope: Scope<'_>,
        sources: &mut Option<&mut Sources<'e>>,
    ) -> Term {
        let ty = self.types.import(&expr.ty, scope.types);
        if let (Head::Bind(binder), Some(sources)) = (&expr.head, sources.as_mut()) {
            sources.enter(binder);
        }
        // Nested uses of an associative operator are opened here, or a long sum would be quadratic.
        let args: Terms = if expr.head.laws().assoc {
            expr.operands().into_iter().map(|arg| self.import_node(arg, scope, sources)).collect()
        } else {
            expr.args.iter().map(|arg| self.import_node(arg, scope, sources)).collect()
        };
        let term = match &expr.head {
            Head::Builtin(builtin) => self.make(Kind::Builtin(*builtin), ty, &args),
            Head::Op(_) | Head::Integer(_) => {
                let kind = self.operator(&expr.head);
                self.make(kind, ty, &args)
            }
            Head::Local(index) => scope.locals[*index as usize],
            Head::Bound(index) => self.make(Kind::Bound(*index), ty, &[]),
            Head::Unknown(index) => {
                self.make(Kind::Meta(scope.unknowns[*index as usize]), ty, &args)
            }
            Head::Hole => {
                let kind = self.hole(expr.span, scope);
                self.make(kind, ty, &[])
            }
            Head::Bind(binder) => {
                let types = binder.variables.iter();
                let types: SmallVec<[TypeId; 4]> =
                    types.map(|variable| self.types.import(&variable.ty, scope.types)).collect();
                let is_quantifier = matches!(binder.kind, BinderKind::Forall | BinderKind::Exists);
                let mut term = args[0];
                for group in types.rchunks(if is_quantifier { 1 } else { types.len() }) {
                    let variables = self.types.tuple(group);
                    term = self.make(Kind::Bind(binder.kind, variables), ty, &[term]);
                    if let Some(sources) = sources {
                        sources.note_term(term, expr);
                    }
                }
                term
            }
        };
        if let Some(sources) = sources {
            sources.leave(expr, term, self.kind(term));
        }
        term
    }

    /// A hole of the subject is known by its place, so that a value which copies it equals it.
    fn hole(&mut self, span: Span, scope: Scope<'_>) -> Kind {
        let is_pattern = !scope.unknowns.is_empty()
            || scope.locals.iter().any(|&local| self.node(local).metas != 0);
        if span != Span::default() && !is_pattern {
            return Kind::Hole(span.start);
        }
        self.holes += 1;
        Kind::Hole(u32::MAX - self.holes)
    }
}
