//! The types of expressions other than names, calls and operators.

use std::sync::Arc;

use specmatch_engine::{BinderKind, Builtin, Expr, Head, Spelling, Type, TypeHead, Variable};
use specmatch_syntax::tree::{self, ExprKind};
use specmatch_syntax::{Kind, Span};

use super::inference::MAX_TYPE_SIZE;
use super::{Checker, Context, Declared, Target, Untyped, engine_span};
use crate::Code;
use crate::SymbolKind;

/// How many variables may be bound around one place.
const MAX_BOUND: usize = 10_000;

pub(super) fn node(head: Head, args: impl Into<Box<[Expr]>>, ty: Type, span: Span) -> Expr {
    Expr { head, args: args.into(), ty, span: engine_span(span), spelling: Spelling::default() }
}

pub(super) fn builtin(
    builtin: Builtin,
    args: impl Into<Box<[Expr]>>,
    ty: Type,
    span: Span,
) -> Expr {
    node(Head::Builtin(builtin), args, ty, span)
}

impl Checker<'_> {
    pub(super) fn is_unicode(&self, span: Span) -> bool {
        !self.text.as_bytes()[span.start as usize].is_ascii()
    }

    /// Stands for an expression with an error. It fits any type, so no more errors follow.
    pub(super) fn unchecked(&mut self, span: Span) -> Expr {
        node(Head::Hole, [], self.inference.fresh(), span)
    }

    pub(super) fn check(&mut self, tree: &tree::Expr, expected: &Type) -> Expr {
        let tree = tree.bare();
        let expr = match &tree.kind {
            ExprKind::Bind(kind, variables, body) => {
                self.binder(tree.span, *kind, variables, body, Some(expected))
            }
            _ => self.infer(tree),
        };
        self.expect(tree.span, &expr.ty, expected);
        expr
    }

    pub(super) fn infer(&mut self, tree: &tree::Expr) -> Expr {
        let span = tree.span;
        match &tree.kind {
            ExprKind::Name | ExprKind::Unknown => self.apply_name(span, None, span),
            ExprKind::Call(parts) => self.call(&parts[0], &parts[1..], span),
            ExprKind::Chain(first, links) => self.chain(first, links),
            ExprKind::Prefix(operator, operand) => self.prefix(*operator, operand, span),
            ExprKind::Paren(_) => self.infer(tree.bare()),
            ExprKind::Hole => self.hole(span),
            ExprKind::Integer => self.integer(span),
            ExprKind::Bool(true) => builtin(Builtin::True, [], Type::bool(), span),
            ExprKind::Bool(false) => builtin(Builtin::False, [], Type::bool(), span),
            ExprKind::Index(both) => self.index(both, span),
            ExprKind::Typed(inner, ty) => self.typed(inner, ty),
            ExprKind::Tuple(parts) => self.tuple(parts, span),
            ExprKind::Set(elements) => self.collection(TypeHead::Set, elements, span),
            ExprKind::Seq(elements) => self.collection(TypeHead::Seq, elements, span),
            ExprKind::Pair(both) => self.pair(both, span),
            ExprKind::If(parts) => self.conditional(parts, span),
            ExprKind::Bind(kind, variables, body) => {
                self.binder(span, *kind, variables, body, None)
            }
        }
    }

    pub(super) fn report_hole(&mut self, span: Span, ty: &Type) {
        self.holes += 1;
        self.note(span, SymbolKind::Hole, Some(ty), || Target::Nowhere);
        if self.context != Context::Search {
            self.error(span, Code::Hole, "this hole is still to be filled");
        }
    }

    fn hole(&mut self, span: Span) -> Expr {
        let hole = self.unchecked(span);
        // The parser leaves one in place of a chain that is too long.
        if span.name(self.text) == "_" {
            self.report_hole(span, &hole.ty);
        }
        hole
    }

    fn integer(&self, span: Span) -> Expr {
        let digits = span.text(self.text).trim_start_matches('0');
        let digits = if digits.is_empty() { "0" } else { digits };
        node(Head::Integer(Arc::new(digits.into())), [], Type::int(), span)
    }

    fn index(&mut self, [sequence, position]: &[tree::Expr; 2], span: Span) -> Expr {
        let (sequence, element) = self.container(sequence, TypeHead::Seq);
        builtin(Builtin::Index, [sequence, self.check(position, &Type::int())], element, span)
    }

    /// A set or a sequence, and the type of its elements.
    pub(super) fn container(&mut self, tree: &tree::Expr, head: TypeHead) -> (Expr, Type) {
        let expr = self.infer(tree);
        let element = self.element_type(&expr, head);
        (expr, element)
    }

    pub(super) fn element_type(&mut self, container: &Expr, head: TypeHead) -> Type {
        let ty = self.inference.shallow(&container.ty);
        if *ty.head() == head {
            return ty.args()[0].clone();
        }
        let element = self.inference.fresh();
        let expected = Type::new(head, [element.clone()]);
        if !self.inference.unify(&ty, &expected) {
            let span = Span { start: container.span.start, end: container.span.end };
            self.report_mismatch(span, &ty, &expected, "");
        }
        element
    }

    fn typed(&mut self, inner: &tree::Expr, ty: &tree::Type) -> Expr {
        let ty = self.partial_type(ty);
        let mut expr = self.check(inner, &ty);
        // Only a constant can need its type written again when it is printed.
        expr.spelling.verbose |= expr.args.is_empty();
        expr
    }

    /// Notes a type that has grown too large to go on with.
    pub(super) fn bounded(&mut self, mut expr: Expr) -> Expr {
        if expr.ty.size() > MAX_TYPE_SIZE {
            self.inference.has_overflowed = true;
            expr.ty = self.inference.fresh();
        }
        expr
    }

    fn tuple(&mut self, parts: &[tree::Expr], span: Span) -> Expr {
        let parts: Vec<Expr> = parts.iter().map(|part| self.infer(part)).collect();
        let ty = Type::new(TypeHead::Tuple, parts.iter().map(|part| part.ty.clone()));
        self.bounded(builtin(Builtin::Tuple, parts, ty, span))
    }

    fn collection(&mut self, head: TypeHead, elements: &[tree::Expr], span: Span) -> Expr {
        let (empty, unit, join) = match head {
            TypeHead::Set => (Builtin::EmptySet, Builtin::UnitSet, Builtin::Union),
            _ => (Builtin::EmptySeq, Builtin::UnitSeq, Builtin::Concat),
        };
        let Some((first, rest)) = elements.split_first() else {
            return builtin(empty, [], Type::new(head, [self.inference.fresh()]), span);
        };
        let first = self.infer(first);
        let element = first.ty.clone();
        let ty = Type::new(head, [element.clone()]);
        if rest.is_empty() {
            return self.bounded(builtin(unit, [first], ty, span));
        }
        let all = [first].into_iter().chain(rest.iter().map(|next| self.check(next, &element)));
        let units =
            all.zip(elements).map(|(one, tree)| builtin(unit, [one], ty.clone(), tree.span));
        let mut joined = builtin(join, units.collect::<Vec<_>>(), ty, span);
        joined.spelling.contracted = true;
        self.bounded(joined)
    }

    fn conditional(&mut self, [test, yes, no]: &[tree::Expr; 3], span: Span) -> Expr {
        let (test, yes) = (self.check(test, &Type::bool()), self.infer(yes));
        let ty = yes.ty.clone();
        builtin(Builtin::If, [test, yes, self.check(no, &ty)], ty, span)
    }

    /// The types of a list of variables, written or still to be inferred.
    pub(super) fn variable_types(&mut self, variables: &[tree::Variable]) -> Vec<Type> {
        let written: Vec<Option<Type>> =
            variables.iter().map(|any| any.ty.as_ref().map(|ty| self.partial_type(ty))).collect();
        let (mut types, mut fallback) = (Vec::new(), None);
        let first = self.untyped.len();
        for (variable, written) in variables.iter().zip(written).rev() {
            fallback = written.clone().or(fallback);
            types.push(written.unwrap_or_else(|| {
                let (span, ty) = (variable.name, self.inference.fresh());
                self.untyped.push(Untyped { span, ty: ty.clone(), fallback: fallback.clone() });
                ty
            }));
        }
        self.untyped[first..].reverse();
        types.reverse();
        types
    }

    fn binder(
        &mut self,
        span: Span,
        keyword: Kind,
        variables: &[tree::Variable],
        body: &tree::Expr,
        expected: Option<&Type>,
    ) -> Expr {
        let outer = self.bound.len();
        if outer + variables.len() > MAX_BOUND {
            let message = format!("more variables are bound here than the limit of {MAX_BOUND}");
            self.error(variables[0].name, Code::Limit, message);
            return self.unchecked(span);
        }
        let kind = match keyword {
            Kind::Forall => BinderKind::Forall,
            Kind::Exists => BinderKind::Exists,
            Kind::Fun => BinderKind::Lambda,
            _ => BinderKind::SetOf,
        };
        let types = self.variable_types(variables);
        let mut own = super::Table::default();
        for (variable, ty) in variables.iter().zip(&types) {
            let (name, span) = (self.name(variable.name), variable.name);
            if &*name != "_" {
                let error = own.add(name.clone(), span, ());
                self.report_if(error);
                self.note_declaration(span, SymbolKind::Variable, Some(ty));
            }
            self.bound.push(Declared { name, span, value: ty.clone() });
        }
        let body = match kind {
            BinderKind::Lambda => self.lambda_body(&types, body, expected),
            _ => self.check(body, &Type::bool()),
        };
        let bound = self.bound.drain(outer..).map(|own| Variable { name: own.name, ty: own.value });
        let mut expr = Expr::bind(kind, bound.collect(), body);
        expr.span = engine_span(span);
        expr.spelling.unicode = self.is_unicode(span);
        expr.spelling.verbose = variables.iter().any(|variable| variable.ty.is_some());
        self.bounded(expr)
    }

    /// Takes in what is expected first, so that an error is reported inside the body.
    fn lambda_body(&mut self, types: &[Type], body: &tree::Expr, expected: Option<&Type>) -> Expr {
        let expected = expected.map(|ty| self.inference.shallow(ty));
        let function = expected.as_ref().filter(|ty| *ty.head() == TypeHead::Function);
        match function.and_then(|ty| ty.args().split_last()) {
            Some((result, arguments)) if arguments.len() == types.len() => {
                for (own, argument) in types.iter().zip(arguments) {
                    self.inference.unify(own, argument);
                }
                Expr { ty: result.clone(), ..self.check(body, result) }
            }
            _ => self.infer(body),
        }
    }
}
