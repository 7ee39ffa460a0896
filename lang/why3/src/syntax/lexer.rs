//! Text to tokens.

use std::borrow::Cow;

use specmatch_engine::Span;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::level;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Lower,
    Upper,
    TypeVariable,
    Integer,
    Real,
    Text,
    /// A keyword or a punctuation mark.
    Fixed,
    Infix,
    /// An operator such as `!`, which binds tighter than application.
    Tight,
    Attribute,
    /// Its text says what is wrong.
    Invalid,
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: Cow<'a, str>,
    pub span: Span,
    /// Its column, if it is the first on its line.
    pub indent: Option<u32>,
}

pub(super) struct Lexed<'a> {
    pub tokens: Vec<Token<'a>>,
    /// The text of each `(** … *)`, with the index of the token after it.
    pub docs: Vec<(usize, Span)>,
}

#[rustfmt::skip]
fn is_keyword(word: &str) -> bool {
    matches!(
        word,
        "_" | "abstract" | "absurd" | "alias" | "any" | "as" | "assert" | "assume" | "at" | "axiom"
            | "begin" | "break" | "by" | "check" | "clone" | "coinductive" | "constant"
            | "continue" | "diverges" | "do" | "done" | "downto" | "else" | "end" | "ensures"
            | "epsilon" | "exception" | "exists" | "export" | "false" | "for" | "forall" | "fun"
            | "function" | "ghost" | "goal" | "if" | "import" | "in" | "inductive" | "invariant"
            | "label" | "lemma" | "let" | "match" | "meta" | "module" | "mutable" | "not" | "old"
            | "partial" | "predicate" | "private" | "pure" | "raise" | "raises" | "reads" | "rec"
            | "requires" | "return" | "returns" | "scope" | "so" | "then" | "theory" | "to"
            | "true" | "try" | "type" | "use" | "val" | "variant" | "while" | "with" | "writes"
    )
}

/// How tightly an infix operator binds, which its characters decide.
pub(crate) fn operator_level(operator: &str) -> u8 {
    if operator.contains(['=', '<', '>', '~']) {
        level::COMPARISON
    } else if operator.contains(['+', '-']) {
        level::SUM
    } else if operator.contains(['*', '/', '\\', '%']) {
        level::PRODUCT
    } else {
        level::OTHER
    }
}

/// What a symbol pasted from a paper stands for.
fn ascii_spelling(symbol: char) -> Option<(Kind, &'static str)> {
    Some(match symbol {
        '−' | '–' => (Kind::Infix, "-"),
        '·' | '×' | '⋅' | '∗' => (Kind::Infix, "*"),
        '≤' | '⩽' | '≦' => (Kind::Infix, "<="),
        '≥' | '⩾' | '≧' => (Kind::Infix, ">="),
        '≠' => (Kind::Infix, "<>"),
        '∧' => (Kind::Fixed, "/\\"),
        '∨' => (Kind::Fixed, "\\/"),
        '¬' => (Kind::Fixed, "not"),
        '→' | '⇒' | '⟹' | '⟶' => (Kind::Fixed, "->"),
        '↔' | '⇔' | '⟺' | '⟷' => (Kind::Fixed, "<->"),
        '←' => (Kind::Fixed, "<-"),
        '∀' => (Kind::Fixed, "forall"),
        '∃' => (Kind::Fixed, "exists"),
        _ => return None,
    })
}

fn is_invisible(c: char) -> bool {
    matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}')
}

fn continues_word(c: char) -> bool {
    c.is_alphanumeric()
        || matches!(c, '_' | '\'')
        || !c.is_ascii() && (is_combining_mark(c) || is_invisible(c))
}

fn is_operator_char(c: char) -> bool {
    "=<>~+-*/\\%!$&?@^.:|#".contains(c)
}

fn run(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

/// Whether `text` is a name, and no keyword.
pub(crate) fn is_word(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && text.chars().all(continues_word)
        && !is_keyword(text)
}

pub(super) fn lex(text: &str) -> Lexed<'_> {
    let mut lexed = Lexed { tokens: Vec::new(), docs: Vec::new() };
    let span = |start: usize, end: usize| Span { start: start as u32, end: end as u32 };
    let (mut at, mut line_start) = (0, Some(0));
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        if first.is_whitespace() || is_invisible(first) {
            at += first.len_utf8();
            if matches!(first, '\n' | '\r') {
                line_start = Some(at);
            }
            continue;
        }
        let (kind, length, spelling) = if rest.starts_with("(*") && !rest.starts_with("(*)") {
            if let Some(length) = comment_length(rest) {
                if length > 5 && rest.starts_with("(**") && !rest.starts_with("(***") {
                    lexed.docs.push((lexed.tokens.len(), span(at + 3, at + length - 2)));
                }
                at += length;
                continue;
            }
            (Kind::Invalid, rest.len(), Some("this comment is never closed".into()))
        } else {
            token(rest, first)
        };
        let indent = line_start.take().map(|start| text[start..at].chars().count() as u32);
        let text = spelling.unwrap_or(Cow::Borrowed(&rest[..length]));
        lexed.tokens.push(Token { kind, text, span: span(at, at + length), indent });
        at += length;
    }
    let end = Token { kind: Kind::End, text: "".into(), span: span(at, at), indent: Some(0) };
    lexed.tokens.push(end);
    lexed
}

fn comment_length(text: &str) -> Option<usize> {
    let (bytes, mut at, mut depth) = (text.as_bytes(), 2, 1);
    while depth > 0 {
        match bytes.get(at..)? {
            [b'(', b'*', b')', ..] => at += 3,
            [b'(', b'*', ..] => (at, depth) = (at + 2, depth + 1),
            [b'*', b')', ..] => (at, depth) = (at + 2, depth - 1),
            _ => at += 1,
        }
    }
    Some(at)
}

/// The kind and length of the first token, and its text where that differs from the source.
fn token(rest: &str, first: char) -> (Kind, usize, Option<Cow<'static, str>>) {
    let after = &rest[first.len_utf8()..];
    let (kind, length) = match first {
        _ if first.is_alphabetic() || first == '_' => return word(rest, first),
        '\'' if after.starts_with(char::is_alphabetic) => {
            let (_, length, spelling) = word(rest, first);
            return (Kind::TypeVariable, length, spelling);
        }
        '0'..='9' => number(rest),
        '.' if after.starts_with(|c: char| c.is_ascii_digit()) => number(rest),
        '"' => match string_length(rest) {
            Some(length) => (Kind::Text, length),
            None => return (Kind::Invalid, 1, Some("this string is never closed".into())),
        },
        '[' if after.starts_with(['@', '#']) => {
            let length = run(rest, |c| !matches!(c, ']' | '\n' | '\r'));
            if !rest[length..].starts_with(']') {
                return (Kind::Invalid, length, Some("this attribute is never closed".into()));
            }
            (Kind::Attribute, length + 1)
        }
        '[' if after.starts_with('|') => (Kind::Fixed, 2),
        '|' if after.starts_with(']') => (Kind::Fixed, 2),
        ']' => (Kind::Fixed, 1 + primes(after)),
        '(' | ')' | '[' | '{' | '}' | ',' | ';' => (Kind::Fixed, 1),
        _ if is_operator_char(first) => operator(rest),
        _ => {
            let (kind, text) = match ascii_spelling(first) {
                Some((kind, text)) => (kind, text.into()),
                None => (Kind::Invalid, format!("WhyML has no `{}`", first.escape_debug()).into()),
            };
            return (kind, first.len_utf8(), Some(text));
        }
    };
    (kind, length, None)
}

fn word(rest: &str, first: char) -> (Kind, usize, Option<Cow<'static, str>>) {
    let written = &rest[..run(rest, continues_word)];
    let normal: Option<String> = (!written.is_ascii())
        .then(|| written.chars().filter(|c| !is_invisible(*c)).nfc().collect());
    let kind = match normal.as_deref().unwrap_or(written) {
        word if is_keyword(word) => Kind::Fixed,
        _ if first.is_uppercase() => Kind::Upper,
        _ => Kind::Lower,
    };
    (kind, written.len(), normal.map(Cow::Owned))
}

/// The primes that end an operator. One before a letter starts a type variable.
fn primes(rest: &str) -> usize {
    let count = run(rest, |c| c == '\'');
    if rest[count..].starts_with(char::is_alphabetic) { count.saturating_sub(1) } else { count }
}

fn operator(rest: &str) -> (Kind, usize) {
    let length = run(rest, is_operator_char);
    let kind = match &rest[..length] {
        "->" | "<-" | "<->" | "&&" | "||" | "/\\" | "\\/" | "." | ".." | "|" | ":" | "&" => {
            return (Kind::Fixed, length);
        }
        text if text.starts_with(['!', '?']) && operator_level(text) == level::OTHER => Kind::Tight,
        _ => Kind::Infix,
    };
    (kind, length + primes(&rest[length..]))
}

fn number(rest: &str) -> (Kind, usize) {
    let (radix, start) = match rest.as_bytes() {
        [b'0', b'x' | b'X', next, ..] if next.is_ascii_hexdigit() || *next == b'.' => (16, 2),
        [b'0', b'o' | b'O', b'0'..=b'7', ..] => (8, 2),
        [b'0', b'b' | b'B', b'0' | b'1', ..] => (2, 2),
        _ => (10, 0),
    };
    let whole = start + run(&rest[start..], |c| c.is_digit(radix) || c == '_');
    let mut end = whole;
    if radix >= 10 && rest[end..].starts_with('.') && !rest[end..].starts_with("..") {
        end += 1 + run(&rest[end + 1..], |c| c.is_digit(radix));
    }
    let markers = if radix == 16 { ['p', 'P'] } else { ['e', 'E'] };
    if let Some(exponent) = rest[end..].strip_prefix(markers).filter(|_| radix >= 10) {
        let sign = usize::from(exponent.starts_with(['+', '-']));
        let digits = run(&exponent[sign..], |c| c.is_ascii_digit());
        end += if digits > 0 { 1 + sign + digits } else { 0 };
    }
    (if end == whole { Kind::Integer } else { Kind::Real }, end)
}

fn string_length(rest: &str) -> Option<usize> {
    let (bytes, mut at) = (rest.as_bytes(), 1);
    loop {
        match bytes.get(at..)? {
            [b'"', ..] => return Some(at + 1),
            [b'\\', b'\r', b'\n', ..] => at += 3,
            [b'\\', ..] => at += 2,
            [] | [b'\n' | b'\r', ..] => return None,
            _ => at += 1,
        }
    }
}
