//! Types and expressions. No two alternatives read the same nested text, so time is linear.

use chumsky::prelude::*;

use super::state::{
    Expected, Grammar, Reader, Reads, commas, deeper, expect, miss, peek, position, quiet, take,
    token, token_if,
};
use crate::tree::{Expr, ExprKind, Link, Type, TypeKind, Variable};
use crate::{Kind, MAX_CHAIN, Span, Token, limits};

pub(super) fn path(expected: Expected) -> impl Reads<Span> + Copy {
    token_if(|kind| matches!(kind, Kind::Name | Kind::Path), expected).map(|token| token.span)
}

pub(super) fn type_arguments(ty: impl Reads<Type>) -> impl Reads<Vec<Type>> {
    commas(ty, 1).delimited_by(quiet(Kind::Less), token(Kind::Greater))
}

pub(super) fn ty() -> Grammar<Type> {
    recursive(|ty| {
        let ty = custom(move |reader| deeper(reader, 1, |reader| reader.parse(&ty)));
        let named = path(Expected::TYPE)
            .then(type_arguments(ty.clone()).or_not())
            .map(|(name, arguments)| TypeKind::Named(name, arguments.unwrap_or_default()));
        let single = named
            .or(quiet(Kind::Hole).map(|_| TypeKind::Hole))
            .map_with(|kind, extra| vec![Type { span: span_of(extra), kind }]);
        let several =
            commas(ty.clone(), 1).delimited_by(quiet(Kind::OpenParen), token(Kind::CloseParen));
        let result = token_if(|kind| kind == Kind::Arrow, Expected::AFTER_TYPE).ignore_then(ty);
        single.or(several).then(result.or_not()).map_with(|(mut types, result), extra| {
            let kind = match result {
                Some(result) => TypeKind::Function(types.into_iter().chain([result]).collect()),
                None if types.len() == 1 => return types.remove(0),
                None => TypeKind::Tuple(types),
            };
            Type { span: span_of(extra), kind }
        })
    })
    .boxed()
}

type MapExtra<'a> =
    chumsky::input::MapExtra<'static, 'a, super::state::Tokens, super::state::Extra>;

pub(super) fn span_of(extra: &mut MapExtra) -> Span {
    let tokens = extra.span();
    extra.state().bytes(tokens)
}

pub(super) fn variable() -> impl Reads<Variable> {
    let name = token(Kind::Name).or(quiet(Kind::Hole));
    name.then(token(Kind::Colon).ignore_then(ty()).or_not()).map(|(name, ty)| Variable { name, ty })
}

pub(super) fn expression() -> Grammar<Expr> {
    recursive(|expr| {
        let compound = compound(expr.clone().boxed());
        let operands = Operands { compound, expr: expr.boxed() };
        custom(move |reader| {
            let start = position(reader);
            let expr = deeper(reader, 1, |reader| operands.climb(reader, 0))?;
            let may_be_long = position(reader) - start > MAX_CHAIN as usize;
            if may_be_long
                && reader.state().is_outermost()
                && let Err(span) = limits::height(&expr)
            {
                reader.state().refuse_chain(span);
                return Ok(Expr { span: expr.span, kind: ExprKind::Hole });
            }
            Ok(expr)
        })
    })
    .boxed()
}

/// The operands that hold expressions.
fn compound(expr: Grammar<Expr>) -> Grammar<Expr> {
    use Kind::*;
    let boxed = expr.clone().map(Box::new);
    let parenthesized = commas(expr.clone(), 1)
        .then(quiet(Colon).ignore_then(ty()).or_not())
        .delimited_by(quiet(OpenParen), token(CloseParen))
        .map_with(|(mut items, ty), extra| {
            let inner = match items.len() {
                1 => items.remove(0),
                _ if ty.is_none() => return ExprKind::Tuple(items),
                _ => Expr { span: span_of(extra), kind: ExprKind::Tuple(items) },
            };
            match ty {
                Some(ty) => ExprKind::Typed(Box::new(inner), Box::new(ty)),
                None => ExprKind::Paren(Box::new(inner)),
            }
        });
    let starts_comprehension = custom(|reader| match peek(reader, 1).map(|token| token.kind) {
        Some(Colon | Bar) => Ok(()),
        _ => Err(EmptyErr::default()),
    });
    let comprehension = starts_comprehension
        .ignore_then(variable())
        .then_ignore(token(Bar))
        .then(boxed.clone())
        .map(|(variable, body)| ExprKind::Bind(OpenBrace, vec![variable], body));
    let set = comprehension
        .or(commas(expr.clone(), 0).map(ExprKind::Set))
        .delimited_by(quiet(OpenBrace), token(CloseBrace));
    let sequence = commas(expr.clone(), 0)
        .delimited_by(quiet(OpenBracket), token(CloseBracket))
        .map(ExprKind::Seq);
    let pair = (expr.clone().then_ignore(token(Comma)).then(expr.clone()))
        .delimited_by(quiet(OpenPair), token(ClosePair))
        .map(|both| ExprKind::Pair(Box::new(both.into())));
    let bullet = token_if(|kind| matches!(kind, Bullet | MiddleDot), Bullet.into());
    let binder = token_if(Kind::is_binder, Expected::NOTHING)
        .then(variable().separated_by(token(Comma)).at_least(1).collect())
        .then(bullet.ignore_then(boxed))
        .map(|((binder, variables), body)| ExprKind::Bind(binder.kind, variables, body));
    let conditional = group((
        quiet(If).ignore_then(expr.clone()),
        token(Then).ignore_then(expr.clone()),
        token(Else).ignore_then(expr),
    ))
    .map(|parts| ExprKind::If(Box::new(parts.into())));
    choice((parenthesized, set, sequence, binder, conditional, pair))
        .map_with(|kind, extra| Expr { span: span_of(extra), kind })
        .boxed()
}

#[inline]
fn suffix_opener(reader: &mut Reader) -> Option<Token> {
    peek(reader, 0).filter(|token| matches!(token.kind, Kind::OpenParen | Kind::OpenBracket))
}

/// Precedence climbing. Unlike chumsky's Pratt parser it keeps a chain flat and counts nesting.
#[derive(Clone)]
struct Operands {
    expr: Grammar<Expr>,
    compound: Grammar<Expr>,
}

impl Operands {
    /// An expression whose operators bind at least as tightly as `floor`.
    fn climb(&self, reader: &mut Reader, floor: u8) -> Result<Expr, EmptyErr> {
        let next_level = |reader: &mut Reader| peek(reader, 0)?.kind.precedence();
        let mut left = self.operand(reader)?;
        while let Some(level) = next_level(reader).filter(|&level| level >= floor) {
            let (mut links, mut span) = (Vec::new(), left.span);
            while next_level(reader) == Some(level) {
                let sign = take(reader, |_| true, Expected::NOTHING)?;
                let operator = if sign.kind == Kind::MiddleDot { Kind::Star } else { sign.kind };
                let operand = self.climb(reader, level + 1)?;
                span = span.to(operand.span);
                links.push(Link { operator, span: sign.span, operand });
            }
            left = Expr { span, kind: ExprKind::Chain(Box::new(left), links) };
        }
        miss(reader, Expected::OPERATOR);
        Ok(left)
    }

    fn operand(&self, reader: &mut Reader) -> Result<Expr, EmptyErr> {
        let first = peek(reader, 0).ok_or_else(|| miss(reader, Expected::EXPRESSION))?;
        if let Some(floor) = first.kind.prefix_precedence() {
            reader.skip();
            let operand = deeper(reader, 1, |reader| self.climb(reader, floor))?;
            let span = first.span.to(operand.span);
            return Ok(Expr { span, kind: ExprKind::Prefix(first.kind, Box::new(operand)) });
        }
        let kind = match first.kind {
            Kind::Name | Kind::Path => ExprKind::Name,
            Kind::Unknown => ExprKind::Unknown,
            Kind::Hole => ExprKind::Hole,
            Kind::Integer => ExprKind::Integer,
            Kind::True | Kind::False => ExprKind::Bool(first.kind == Kind::True),
            Kind::EmptySet => ExprKind::Set(Vec::new()),
            _ => {
                miss(reader, Expected::EXPRESSION);
                let compound = reader.parse(&self.compound)?;
                return self.suffixes(reader, compound);
            }
        };
        reader.skip();
        let atom = Expr { span: first.span, kind };
        if suffix_opener(reader).is_some() { self.suffixes(reader, atom) } else { Ok(atom) }
    }

    /// `base` with the calls and indices that follow it.
    fn suffixes(&self, reader: &mut Reader, mut base: Expr) -> Result<Expr, EmptyErr> {
        let mut applied = 0;
        while let Some(open) = suffix_opener(reader) {
            base = deeper(reader, applied, |reader| {
                reader.skip();
                let start = base.span;
                let (kind, close) = match open.kind {
                    Kind::OpenParen => (self.call(reader, base)?, Kind::CloseParen),
                    _ => {
                        let index = reader.parse(&self.expr)?;
                        (ExprKind::Index(Box::new([base, index])), Kind::CloseBracket)
                    }
                };
                Ok(Expr { span: start.to(expect(reader, close)?), kind })
            })?;
            applied += 1;
        }
        Ok(base)
    }

    fn call(&self, reader: &mut Reader, function: Expr) -> Result<ExprKind, EmptyErr> {
        let mut parts = Vec::with_capacity(3);
        parts.push(function);
        while peek(reader, 0).is_none_or(|token| token.kind != Kind::CloseParen) {
            parts.push(reader.parse(&self.expr)?);
            if expect(reader, Kind::Comma).is_err() {
                break;
            }
        }
        Ok(ExprKind::Call(parts))
    }
}
