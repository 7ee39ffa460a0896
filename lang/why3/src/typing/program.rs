//! The types of program expressions, and the terms that the pure ones stand for.

use std::rc::Rc;

use specmatch_engine::{Builtin, Head, Span, Spelling, Type, TypeHead};

use super::effects::{Shares, blurred};
use super::term::literal_type;
use super::{Local, Node, Typed, Typer};
use crate::fault::{Fault, Outcome};
use crate::reader::prelude;
use crate::syntax::ast::{Connective, Literal, Path, Pattern, Term, TermKind};
use crate::syntax::is_word;
use crate::theory::{Meaning, Space, is_unit, unit};

#[derive(Clone)]
pub(super) struct Value {
    pub ty: Type,
    /// What it equals, if it is pure and a term can say that.
    pub term: Option<Typed>,
    pub shares: Shares,
    /// The reference that a variable declared with `ref` was read from.
    pub reference: Option<Rc<Value>>,
}

impl Value {
    pub(super) fn of(ty: Type, term: Option<Typed>, shares: Shares) -> Value {
        Value { ty, term, shares, reference: None }
    }

    fn opaque(ty: Type) -> Value {
        Value::of(ty, None, Vec::new())
    }
}

impl Typer<'_> {
    /// A node over the terms of `parts`, if each has one.
    pub(super) fn built(
        &self,
        parts: &[Value],
        ty: &Type,
        node: impl FnOnce(Vec<Typed>) -> Node,
    ) -> Option<Typed> {
        let terms = parts.iter().map(|part| part.term.clone()).collect::<Option<_>>()?;
        self.node(node(terms), ty.clone()).ok()
    }

    fn combined(&self, builtin: Builtin, parts: Vec<Value>, ty: Type) -> Outcome<Value> {
        let term = self.built(&parts, &ty, |args| {
            Node::Head(Head::Builtin(builtin), Spelling::default(), args)
        });
        let shares: Shares = parts.into_iter().flat_map(|part| part.shares).collect();
        let shares =
            self.if_mutable(&ty, if builtin == Builtin::Tuple { blurred(shares) } else { shares })?;
        Ok(Value::of(ty, term, shares))
    }

    fn expressions(&mut self, terms: &[Term]) -> Outcome<Vec<Value>> {
        terms.iter().map(|term| self.expression(term)).collect()
    }

    pub(super) fn expression_of(&mut self, term: &Term, ty: &Type) -> Outcome<Value> {
        let value = self.expression(term)?;
        self.unify(&value.ty, ty, term.span).map(|()| value)
    }

    fn tests(&mut self, builtin: Builtin, terms: &[Term]) -> Outcome<Value> {
        let parts = terms
            .iter()
            .map(|term| self.expression_of(term, &Type::bool()))
            .collect::<Outcome<_>>()?;
        self.combined(builtin, parts, Type::bool())
    }

    pub(super) fn expression(&mut self, term: &Term) -> Outcome<Value> {
        self.fuel.spend(1)?;
        match &term.kind {
            TermKind::Name(path) => self.call(path, Vec::new(), false),
            TermKind::Reference(path) => self.call(path, Vec::new(), true),
            TermKind::Literal(literal) => Ok(self.program_literal(literal)),
            TermKind::Apply(function, args) => {
                let args = self.expressions(args)?;
                if let TermKind::Name(path) = &function.kind {
                    return self.call(path, args, false);
                }
                let function = self.expression(function)?;
                self.call_closure(function, args, term.span)
            }
            TermKind::Operator(path, args) => {
                let args = self.expressions(args)?;
                match self.local(path) {
                    // A variable does not hide a field.
                    Some(Local::Value { .. }) if is_word(&path.name) => {
                        self.call_declared(path, args, false)
                    }
                    _ => self.call(path, args, false),
                }
            }
            TermKind::Infix(first, rest) => {
                rest.iter().try_fold(self.expression(first)?, |left, (operator, right)| {
                    let right = self.expression(right)?;
                    self.call(operator, vec![left, right], false)
                })
            }
            TermKind::Chain(first, rest) => self.comparisons(first, rest),
            TermKind::Connect(Connective::Or, parts) => self.tests(Builtin::Or, parts),
            TermKind::Connect(_, parts) => self.tests(Builtin::And, parts),
            TermKind::Not(inner) => self.tests(Builtin::Not, std::slice::from_ref(inner)),
            TermKind::If(parts) => {
                let (test, yes) =
                    (self.expression_of(&parts[0], &Type::bool())?, self.expression(&parts[1])?);
                let (no, ty) = (self.expression_of(&parts[2], &yes.ty)?, yes.ty.clone());
                self.combined(Builtin::If, vec![test, yes, no], ty)
            }
            TermKind::Match(subject, cases, handlers) => self.branches(subject, cases, handlers),
            TermKind::Tuple(parts) => {
                let parts = self.expressions(parts)?;
                let ty = Type::new(TypeHead::Tuple, parts.iter().map(|part| part.ty.clone()));
                self.combined(Builtin::Tuple, parts, ty)
            }
            TermKind::Record(base, fields) => {
                self.program_record(base.as_deref(), fields, term.span)
            }
            TermKind::Cast(inner, ty) => {
                let ty = self.ty(ty)?;
                self.expression_of(inner, &ty)
            }
            TermKind::Scoped(scope, inner) => self.within(scope, |typer| typer.expression(inner)),
            TermKind::Pure(inner) => match self.term(inner) {
                Ok(pure) => Ok(Value::of(pure.ty.clone(), Some(pure), Vec::new())),
                // Whatever it means, it has no effects.
                Err(fault) if !fault.is_error => Ok(Value::opaque(self.unifier.fresh())),
                Err(fault) => Err(fault),
            },
            _ => self.statement(term),
        }
    }

    fn statement(&mut self, term: &Term) -> Outcome<Value> {
        match &term.kind {
            TermKind::Sequence(steps) => {
                let mut steps = self.expressions(steps)?;
                let last = steps.pop().unwrap_or_else(|| Value::opaque(unit()));
                let is_pure = steps.iter().all(|step| step.term.is_some());
                Ok(Value::of(last.ty, last.term.filter(|_| is_pure), last.shares))
            }
            TermKind::Assign(target, value) => {
                let value = self.expression(value)?;
                // Why3 lets nothing else reach what is stored, so for its old owner it has changed.
                self.write(&value.shares, &[])?;
                let ty = self.assign(target)?;
                self.unify(&value.ty, &ty, term.span).map(|()| Value::opaque(unit()))
            }
            TermKind::Local(functions, rest) => self.scoped(|typer| {
                typer.functions(functions)?;
                Ok(Value { term: None, ..typer.expression(rest)? })
            }),
            TermKind::Loop(counter, bounds, body) => self.scoped(|typer| {
                let ty = if counter.is_some() { typer.unifier.fresh() } else { Type::bool() };
                for bound in bounds {
                    typer.expression_of(bound, &ty)?;
                }
                if let Some(name) = counter {
                    let (_, value) = typer.variable(Some(name), ty);
                    typer.bind(name, Local::constant(value, false));
                }
                typer.expression(body).map(|_| Value::opaque(unit()))
            }),
            TermKind::Escape(payload) => {
                if let Some(payload) = payload {
                    let shares = self.expression(payload)?.shares;
                    self.flow.thrown.extend(blurred(shares));
                }
                Ok(Value::opaque(self.unifier.fresh()))
            }
            TermKind::Return(inner) => {
                let value = self.expression(inner)?;
                self.give_back(value, inner.span).map(|()| Value::opaque(self.unifier.fresh()))
            }
            TermKind::Any(ty) => self.ty(ty).map(Value::opaque),
            TermKind::Unsupported(what) => {
                Err(Fault::unsupported(term.span, format!("{what} is not supported")))
            }
            _ => Err(Fault::error(term.span, "this term cannot stand in a program")),
        }
    }

    pub(super) fn give_back(&mut self, value: Value, span: Span) -> Outcome<()> {
        let Some((ty, shares)) = &mut self.flow.returned else { return Ok(()) };
        shares.extend(value.shares);
        let ty = ty.clone();
        self.unify(&value.ty, &ty, span)
    }

    /// In a program, a number takes the range or floating-point type that its context asks for.
    fn program_literal(&mut self, literal: &Literal) -> Value {
        let mut ty = literal_type(literal);
        if matches!(literal, Literal::Integer { .. } | Literal::Real { .. }) {
            let default = std::mem::replace(&mut ty, self.unifier.fresh());
            self.defaults.push((ty.clone(), default));
        }
        Value::of(ty.clone(), Some(Typed::leaf(Node::Literal(literal.clone()), ty)), Vec::new())
    }

    fn comparisons(&mut self, first: &Term, rest: &[(Path, Term)]) -> Outcome<Value> {
        let (mut left, mut links) = (self.expression(first)?, Vec::new());
        for (operator, term) in rest {
            let right = self.expression(term)?;
            let sides = vec![std::mem::replace(&mut left, right.clone()), right];
            links.push(if operator.is("(<>)") {
                let equation = self.call(&Path::bare("(=)", operator.span), sides, false)?;
                self.combined(Builtin::Not, vec![equation], Type::bool())?
            } else {
                self.call(operator, sides, false)?
            });
        }
        if links.len() == 1 {
            Ok(links.remove(0))
        } else {
            self.combined(Builtin::And, links, Type::bool())
        }
    }

    fn branches(
        &mut self,
        subject: &Term,
        cases: &[(Pattern, Term)],
        handlers: &[(Pattern, Term)],
    ) -> Outcome<Value> {
        let subject = self.expression(subject)?;
        let (ty, mut shares) = match cases {
            [] => (subject.ty.clone(), subject.shares.clone()),
            _ => (self.unifier.fresh(), Vec::new()),
        };
        let mut terms = Some(Vec::new()).filter(|_| handlers.is_empty());
        for (pattern, body) in cases {
            let (shape, value) = self.scoped(|typer| {
                Ok((
                    typer.pattern(pattern, &subject.ty, &subject.shares)?,
                    typer.expression_of(body, &ty)?,
                ))
            })?;
            shares.extend(value.shares);
            terms = terms.zip(value.term).map(|(mut terms, term)| {
                terms.push((shape, term));
                terms
            });
        }
        for (pattern, body) in handlers {
            let value = self.scoped(|typer| {
                typer.handler(pattern)?;
                typer.expression_of(body, &ty)
            })?;
            shares.extend(value.shares);
        }
        let term = subject
            .term
            .zip(terms)
            .and_then(|(subject, cases)| self.node(Node::Match(subject, cases), ty.clone()).ok());
        let shares = self.if_mutable(&ty, shares)?;
        Ok(Value::of(ty, term, shares))
    }

    /// The tree has no local exceptions, so the type of one's value is inferred from its uses.
    fn handler(&mut self, pattern: &Pattern) -> Outcome<()> {
        let Pattern::Constructor(path, args) = pattern else {
            return Err(Fault::error(self.fuel.span(), "a handler must name an exception"));
        };
        let ty = match self.resolve(Space::Exception, path) {
            Ok(Meaning::Exception(exception)) if !is_unit(&exception.payload) => {
                exception.payload.clone()
            }
            _ => self.unifier.fresh(),
        };
        args.iter().try_for_each(|arg| self.pattern(arg, &ty, &self.flow.thrown.clone()).map(drop))
    }

    fn program_record(
        &mut self,
        base: Option<&Term>,
        fields: &[(Path, Term)],
        span: Span,
    ) -> Outcome<Value> {
        let (constructor, slots) = self.record_slots(fields, span)?;
        let base = base.map(|base| self.expression(base)).transpose()?;
        let mut args = Vec::new();
        for (field, value) in slots {
            args.push(match value {
                Some(value) => self.expression(value)?,
                None => self.call_logic(&field, base.iter().cloned().collect(), span)?,
            });
        }
        self.call_logic(&constructor, args, span)
    }

    /// Notes a write to the left side of `<-`, and gives its type.
    fn assign(&mut self, target: &Term) -> Outcome<Type> {
        if let TermKind::Tuple(parts) = &target.kind {
            let types = parts.iter().map(|part| self.assign(part)).collect::<Outcome<Vec<_>>>()?;
            return Ok(Type::new(TypeHead::Tuple, types));
        }
        self.assign_field(target)?
            .ok_or_else(|| Fault::error(target.span, "this is no mutable field"))
    }

    /// As `assign`, if `target` is a mutable field or a variable declared with `ref`.
    pub(super) fn assign_field(&mut self, target: &Term) -> Outcome<Option<Type>> {
        let (path, record) = match &target.kind {
            TermKind::Operator(path, args) if args.len() == 1 => (path, &args[0]),
            TermKind::Apply(function, args) if args.len() == 1 => match &function.kind {
                TermKind::Name(path) => (path, &args[0]),
                _ => return Ok(None),
            },
            TermKind::Name(_) => {
                let Value { ty, reference: Some(reference), .. } = self.expression(target)? else {
                    return Ok(None);
                };
                return self
                    .write(&reference.shares, std::slice::from_ref(&prelude().contents.symbol))
                    .map(|()| Some(ty));
            }
            _ => return Ok(None),
        };
        let field = self.meanings(Space::Program, path)?.into_iter().next();
        let Some(Meaning::Logic(field)) = field else { return Ok(None) };
        if !field.is_mutable_field() {
            return Ok(None);
        }
        let record = self.expression(record)?;
        self.write(&record.shares, std::slice::from_ref(&field.symbol))?;
        Ok(Some(self.call_logic(&field, vec![record], target.span)?.ty))
    }
}
