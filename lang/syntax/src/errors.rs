//! Turns the place where the parser stopped into a message.

use crate::grammar::{Expected, Failure};
use crate::{Kind, MAX_CHAIN, MAX_FILE_BYTES, MAX_NESTING, Span, Token, foreign};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub span: Span,
    pub message: String,
    /// What to write in place of the span.
    pub replacement: Option<&'static str>,
    /// The text is past a limit, rather than wrong.
    pub is_limit: bool,
}

impl SyntaxError {
    pub(crate) fn new(span: Span, message: String) -> Self {
        SyntaxError { span, message, replacement: None, is_limit: false }
    }

    fn limit(span: Span, message: String) -> Self {
        SyntaxError { is_limit: true, ..SyntaxError::new(span, message) }
    }

    pub fn large_file() -> Self {
        let message = format!("this file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20);
        SyntaxError::limit(Span::default(), message)
    }

    pub(crate) fn long_chain(span: Span) -> Self {
        let message = format!("this chain of operators is longer than the limit of {MAX_CHAIN}");
        SyntaxError::limit(span, message)
    }

    pub(crate) fn explain(failure: Failure, text: &str, tokens: &[Token]) -> Self {
        let found = tokens.get(failure.at).copied();
        let previous = failure.at.checked_sub(1).map(|at| tokens[at]);
        if failure.expected.has(Expected::SHALLOWER) {
            let span = found.or(previous).map_or(Span::default(), |token| token.span);
            let message = format!("this is nested deeper than the limit of {MAX_NESTING} levels");
            return SyntaxError::limit(span, message);
        }
        if let Some(error) = foreign::advice(failure, text, tokens) {
            return error;
        }
        let expected = describe(failure.expected);
        match (previous, found) {
            (_, Some(Token { kind: Kind::UnclosedComment, span })) => {
                let opening = Span { end: span.start + 2, ..span };
                SyntaxError::new(opening, "this comment is never closed: expected `*/`".into())
            }
            // What is missing belongs to the unfinished line, and not to the next clause.
            (Some(previous), _) if found.is_none_or(|found| ends_section(failure, found)) => {
                let last = excerpt(previous.span.text(text));
                let mut message = format!("expected {expected} after `{last}`");
                if found.is_none() && failure.expected.has(Kind::CloseBlock.into()) {
                    message += "; any other declaration stands outside the braces";
                }
                SyntaxError::new(previous.span, message)
            }
            (_, Some(found)) => {
                let word = excerpt(found.span.text(text));
                let is_reserved = found.kind.is_reserved() && word.is_ascii();
                let note = match failure.expected.has(Kind::Name.into()) && is_reserved {
                    true => ", which is a reserved word",
                    false => "",
                };
                let mut message = format!("expected {expected}, found `{word}`{note}");
                let replacement = foreign::meant_keyword(failure.expected, &word);
                message += &match replacement {
                    Some(keyword) => format!("; did you mean `{keyword}`?"),
                    None => between_operands(failure.expected, previous, found, text).into(),
                };
                SyntaxError { replacement, ..SyntaxError::new(found.span, message) }
            }
            (_, None) => SyntaxError::new(Span::default(), format!("expected {expected}")),
        }
    }
}

/// What is most likely missing if one operand follows another.
fn between_operands(
    expected: Expected,
    previous: Option<Token>,
    found: Token,
    text: &str,
) -> &'static str {
    let is_operand = (Kind::Name..=Kind::If).contains(&found.kind);
    let Some(previous) = previous.filter(|_| is_operand && expected.has(Expected::OPERATOR)) else {
        return "";
    };
    let is_on_same_line = foreign::is_one_line(previous.span.to(found.span), text);
    match previous.kind {
        Kind::Name | Kind::Path if is_on_same_line => "; a call needs brackets, as in `f(x)`",
        _ if expected.has(Kind::Post.into()) => "; write `&&` between conditions",
        _ => "",
    }
}

fn ends_section(failure: Failure, found: Token) -> bool {
    (found.kind.starts_section() || found.kind == Kind::CloseBlock)
        && !failure.expected.has(Expected::DECLARATION)
        && !failure.expected.has(Kind::CloseBlock.into())
}

/// Short enough for a message, with nothing in it that a terminal would act on.
fn excerpt(word: &str) -> String {
    const LENGTH: usize = 40;
    let mut shown = String::new();
    for c in word.chars().take(LENGTH) {
        match c {
            '\'' | '"' | '\\' => shown.push(c),
            _ if c.is_alphanumeric() || word.chars().nth(1).is_some() => shown.push(c),
            _ => shown.extend(c.escape_debug()),
        }
    }
    if word.chars().nth(LENGTH).is_some() {
        shown.push('…');
    }
    shown
}

fn describe(expected: Expected) -> String {
    use Kind::*;
    let classes = [
        (Expected::EXPRESSION, "an expression"),
        (Expected::TYPE, "a type"),
        (Name.into(), "a name"),
        (Expected::OPERATOR, "an operator"),
    ];
    let symbols = [
        In,
        Out,
        Less,
        OpenParen,
        OpenBracket,
        Colon,
        Equal,
        Comma,
        Greater,
        CloseParen,
        CloseBracket,
        ClosePair,
        Bullet,
        Bar,
        Then,
        Else,
        Against,
        With,
        Modulo,
        OpenBrace,
        OpenBlock,
        Pre,
        Post,
        Body,
        By,
        Param,
        Component,
        Needs,
        Spec,
        From,
        To,
        Def,
        Given,
        CloseBrace,
        CloseBlock,
    ];
    let classes = classes.iter().filter(|(class, _)| expected.has(*class));
    let mut parts: Vec<String> = classes.map(|(_, name)| name.to_string()).collect();
    let symbols = symbols.iter().filter(|&&kind| expected.has(kind.into()));
    parts.extend(symbols.map(|kind| format!("`{}`", kind.spelling())));
    if expected.has(Expected::DECLARATION) {
        parts.push("a declaration such as `spec` or `op`".into());
    }
    match parts.pop() {
        None => "nothing more".into(),
        Some(last) if parts.is_empty() => last,
        Some(last) => format!("{} or {last}", parts.join(", ")),
    }
}
