//! The chumsky grammar, over the kinds of the scanner's tokens.
//!
//! Its error type is empty, which keeps the many failed tries cheap. The state instead keeps the
//! furthest token that any try reached, and what was expected there.

mod expressions;
mod items;
mod state;

use chumsky::input::Stream;
use chumsky::prelude::*;

use crate::scanner::fragment_tokens;
use crate::tree::{Expr, Item, Type};
use crate::{SyntaxError, Token, tokens};
pub(crate) use state::{Expected, Failure};
use state::{Grammar, State, finished};

/// A tree and the errors met on the way. With errors, the tree lacks the parts that hold them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parsed<T> {
    pub tree: Option<T>,
    pub errors: Vec<SyntaxError>,
}

thread_local! {
    static DECLARATION: Grammar<Option<Item>> = items::declaration();
    static EXPRESSION: Grammar<Option<Expr>> = finished(expressions::expression(), Expected::NOTHING);
    static TYPE: Grammar<Option<Type>> = finished(expressions::ty(), Expected::NOTHING);
}

/// Reads one of the pieces that [`crate::split`] gives.
pub fn parse_declaration(text: &str) -> Parsed<Item> {
    match tokens(text) {
        tokens if tokens.is_empty() => Parsed { tree: None, errors: Vec::new() },
        tokens => DECLARATION.with(|rule| run(rule, text, tokens)),
    }
}

/// Reads a text that is one expression.
pub fn parse_expression(text: &str) -> Parsed<Expr> {
    EXPRESSION.with(|rule| run(rule, text, fragment_tokens(text)))
}

/// Reads a text that is one type.
pub fn parse_type(text: &str) -> Parsed<Type> {
    TYPE.with(|rule| run(rule, text, fragment_tokens(text)))
}

fn run<T>(rule: &Grammar<Option<T>>, text: &str, tokens: Vec<Token>) -> Parsed<T> {
    let kinds: Vec<_> = tokens.iter().map(|token| token.kind).collect();
    let mut state = extra::SimpleState(State::new(tokens));
    let tree = rule.parse_with_state(Stream::from_iter(kinds), &mut state).into_output().flatten();
    Parsed { tree, errors: state.0.into_errors(text) }
}
