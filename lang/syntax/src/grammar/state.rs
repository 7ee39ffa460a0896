//! What the parser keeps while it runs, and the primitives that use it.

use chumsky::input::{InputRef, Stream};
use chumsky::prelude::*;

use crate::foreign::later_operators;
use crate::{Kind, MAX_NESTING, Span, SyntaxError, Token};

/// Owned, so that a grammar borrows nothing and a thread can keep it.
pub(super) type Tokens = Stream<std::vec::IntoIter<Kind>>;
pub(super) type Extra = extra::Full<EmptyErr, extra::SimpleState<State>, ()>;
pub(super) type Reader<'a> = InputRef<'static, 'a, Tokens, Extra>;
pub(super) type Grammar<T> = Boxed<'static, 'static, Tokens, T, Extra>;

pub(super) trait Reads<T>: Parser<'static, Tokens, T, Extra> + Clone + 'static {}
impl<T, P: Parser<'static, Tokens, T, Extra> + Clone + 'static> Reads<T> for P {}

/// A set of token kinds and of larger things.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Expected(u128);

impl Expected {
    pub(crate) const NOTHING: Expected = Expected(0);
    pub(crate) const EXPRESSION: Expected = Expected(1 << 127);
    pub(crate) const TYPE: Expected = Expected(1 << 126);
    pub(crate) const OPERATOR: Expected = Expected(1 << 125);
    pub(crate) const DECLARATION: Expected = Expected(1 << 124);
    pub(crate) const SHALLOWER: Expected = Expected(1 << 123);
    /// Messages do not offer it, but advice depends on it.
    pub(crate) const AFTER_TYPE: Expected = Expected(1 << 122);

    pub(crate) fn has(self, other: Expected) -> bool {
        self.0 & other.0 != 0
    }
}

impl From<Kind> for Expected {
    fn from(kind: Kind) -> Self {
        Expected(1 << kind as u8)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Failure {
    /// The position of the token.
    pub(crate) at: usize,
    pub(crate) expected: Expected,
}

pub(super) struct State {
    tokens: Vec<Token>,
    furthest: Failure,
    failures: Vec<Failure>,
    long_chains: Vec<Span>,
    depth: u32,
}

/// More errors in one declaration would only be noise.
const MAX_ERRORS: usize = 100;

impl State {
    pub(super) fn new(tokens: Vec<Token>) -> Self {
        let furthest = Failure::default();
        State { tokens, furthest, failures: Vec::new(), long_chains: Vec::new(), depth: 0 }
    }

    pub(super) fn into_errors(self, text: &str) -> Vec<SyntaxError> {
        let mut errors = Vec::new();
        for &failure in &self.failures {
            let error = SyntaxError::explain(failure, text, &self.tokens);
            let is_foreign = error.replacement.is_some_and(|native| native != "//");
            errors.push(error);
            if is_foreign {
                errors.extend(later_operators(text, &self.tokens[failure.at..]).take(MAX_ERRORS));
            }
        }
        errors.extend(self.long_chains.into_iter().map(SyntaxError::long_chain));
        errors.sort_by_key(|error| error.span);
        errors.dedup_by_key(|error| error.span);
        errors
    }

    pub(super) fn has_given_up(&self) -> bool {
        self.failures.len() >= MAX_ERRORS
    }

    /// The bytes of a range of one or more tokens.
    pub(super) fn bytes(&self, tokens: SimpleSpan) -> Span {
        self.tokens[tokens.start].span.to(self.tokens[tokens.end - 1].span)
    }

    /// The space before a token.
    pub(super) fn gap(&self, token: usize) -> Span {
        let start = token.checked_sub(1).map_or(0, |before| self.tokens[before].span.end);
        Span { start, end: self.tokens[token].span.start }
    }

    pub(super) fn refuse_chain(&mut self, span: Span) {
        self.long_chains.push(span);
    }

    pub(super) fn is_outermost(&self) -> bool {
        self.depth == 0
    }
}

#[inline]
pub(super) fn position(reader: &Reader) -> usize {
    *reader.cursor().inner()
}

#[inline]
pub(super) fn peek(reader: &mut Reader, ahead: usize) -> Option<Token> {
    let at = position(reader) + ahead;
    reader.state().tokens.get(at).copied()
}

/// Notes that `expected` could have stood at the next token.
#[inline]
pub(super) fn miss(reader: &mut Reader, expected: Expected) -> EmptyErr {
    let at = position(reader);
    let furthest = &mut reader.state().furthest;
    if at > furthest.at {
        *furthest = Failure { at, expected };
    } else if at == furthest.at {
        furthest.expected.0 |= expected.0;
    }
    EmptyErr::default()
}

#[inline]
pub(super) fn take(
    reader: &mut Reader,
    accepts: impl Fn(Kind) -> bool,
    expected: Expected,
) -> Result<Token, EmptyErr> {
    let token = peek(reader, 0).filter(|token| accepts(token.kind));
    token.inspect(|_| reader.skip()).ok_or_else(|| miss(reader, expected))
}

/// Runs `read` some levels of nesting further in.
#[inline]
pub(super) fn deeper<T>(
    reader: &mut Reader,
    levels: u32,
    read: impl FnOnce(&mut Reader) -> Result<T, EmptyErr>,
) -> Result<T, EmptyErr> {
    // The outermost expression is not nested in anything.
    if reader.state().depth + levels > MAX_NESTING + 1 {
        return Err(miss(reader, Expected::SHALLOWER));
    }
    reader.state().depth += levels;
    let result = read(reader);
    reader.state().depth -= levels;
    result
}

pub(super) fn token_if(
    accepts: impl Fn(Kind) -> bool + Copy + 'static,
    expected: Expected,
) -> impl Reads<Token> + Copy {
    custom(move |reader| take(reader, accepts, expected))
}

#[inline]
pub(super) fn expect(reader: &mut Reader, kind: Kind) -> Result<Span, EmptyErr> {
    Ok(take(reader, |found| found == kind, kind.into())?.span)
}

pub(super) fn token(kind: Kind) -> impl Reads<Span> + Copy {
    custom(move |reader| expect(reader, kind))
}

/// A token that messages do not offer, since a larger thing stands for it or it is rarely meant.
pub(super) fn quiet(kind: Kind) -> impl Reads<Span> + Copy {
    custom(move |reader| Ok(take(reader, |found| found == kind, Expected::NOTHING)?.span))
}

/// At least `least` items, with commas between them and perhaps one after.
pub(super) fn commas<T: 'static>(item: impl Reads<T>, least: usize) -> impl Reads<Vec<T>> {
    item.separated_by(token(Kind::Comma)).allow_trailing().at_least(least).collect()
}

/// Reports the furthest failure, and skips to the next token that `resumes`, or to the end.
pub(super) fn recover(resumes: fn(Kind) -> bool) -> impl Reads<()> + Copy {
    custom(move |reader: &mut Reader| {
        let state = reader.state();
        let failure = state.furthest;
        if state.failures.last().is_none_or(|last| last.at < failure.at) {
            state.failures.push(failure);
        }
        let is_hopeless = state.has_given_up();
        while peek(reader, 0).is_some_and(|token| is_hopeless || !resumes(token.kind)) {
            reader.skip();
        }
        Ok(())
    })
}

/// The whole input as `rule`. Anything after it is an error, with `next` as what was expected.
pub(super) fn finished<T: 'static>(rule: impl Reads<T>, next: Expected) -> Grammar<Option<T>> {
    let end = custom(move |reader| match peek(reader, 0) {
        Some(_) => Err(miss(reader, next)),
        None => Ok(()),
    });
    let rest = recover(|_| false);
    rule.then_ignore(end.or(rest)).map(Some).or(rest.map(|()| None)).boxed()
}
