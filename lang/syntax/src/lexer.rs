//! Cuts text into tokens. Which words are keywords is for the scanner to say.

use logos::Logos;

use crate::names::{continues_name, is_invisible, starts_name};
use crate::{Kind, Span, Token, normalize};

/// What the decomposed forms of `≠` and `∉` end with.
const STRIKE: char = '\u{338}';

/// Yields comments too. A word that can be a keyword has the kind of that keyword.
pub(crate) struct Lexer<'a>(logos::Lexer<'a, Kind>);

impl<'a> Lexer<'a> {
    pub(crate) fn new(text: &'a str, start: usize) -> Self {
        let mut lexer = Kind::lexer(text);
        lexer.bump(start);
        Lexer(lexer)
    }

    fn eat(&mut self, wanted: char) -> bool {
        let found = self.0.remainder().starts_with(wanted);
        if found {
            self.0.bump(wanted.len_utf8());
        }
        found
    }

    fn finish_name(&mut self) {
        let rest = self.0.remainder();
        let end = rest.find(|c| !continues_name(c) && !is_invisible(c)).unwrap_or(rest.len());
        self.0.bump(rest[..end].trim_end_matches(is_invisible).len());
    }

    #[inline]
    fn word(&mut self) -> Kind {
        match self.0.remainder().as_bytes().first() {
            Some(b'.' | 0x80..) => self.long_word(),
            _ => Kind::of_word(self.0.slice()),
        }
    }

    /// A path, or a name with characters outside ASCII.
    fn long_word(&mut self) -> Kind {
        self.finish_name();
        let mut kind = Kind::of_word(&normalize(self.0.slice()));
        while self.0.remainder().strip_prefix('.').is_some_and(|rest| rest.starts_with(starts_name))
        {
            self.0.bump(1);
            self.finish_name();
            kind = Kind::Path;
        }
        kind
    }

    fn comment(&mut self, kind: Kind) -> Kind {
        let rest = self.0.remainder();
        let (length, kind) = match kind {
            Kind::LineComment => (rest.find(['\n', '\r']).unwrap_or(rest.len()), kind),
            _ => rest.find("*/").map_or((rest.len(), Kind::UnclosedComment), |end| (end + 2, kind)),
        };
        self.0.bump(length);
        kind
    }

    fn is_at_word_in(&self) -> bool {
        self.0.remainder().strip_prefix("in").is_some_and(|rest| !rest.starts_with(continues_name))
    }

    #[inline]
    fn next_kind(&mut self) -> Option<Kind> {
        loop {
            return Some(match self.0.next()?.unwrap_or(Kind::Stray) {
                Kind::Name => self.word(),
                Kind::Wide => match self.0.slice().chars().next()? {
                    c if c.is_whitespace() || is_invisible(c) => continue,
                    c => self.symbol(c),
                },
                Kind::Unknown if self.0.remainder().starts_with(starts_name) => {
                    self.finish_name();
                    Kind::Unknown
                }
                Kind::Unknown => Kind::Stray,
                Kind::Not if self.is_at_word_in() => {
                    self.0.bump(2);
                    Kind::NotIn
                }
                Kind::Equal if self.eat(STRIKE) => Kind::NotEqual,
                kind @ (Kind::LineComment | Kind::BlockComment) => self.comment(kind),
                kind => kind,
            });
        }
    }

    /// What starts with a character outside ASCII.
    fn symbol(&mut self, first: char) -> Kind {
        match Kind::of_symbol(first) {
            Kind::Stray if starts_name(first) => self.long_word(),
            Kind::In if self.eat(STRIKE) => Kind::NotIn,
            kind => kind,
        }
    }
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    // Passing a token through memory would cost more than finding it.
    #[inline(always)]
    fn next(&mut self) -> Option<Token> {
        let kind = self.next_kind()?;
        let span = self.0.span();
        Some(Token { kind, span: Span::new(span.start, span.end) })
    }
}

pub(crate) fn is_comment(kind: Kind) -> bool {
    matches!(kind, Kind::LineComment | Kind::BlockComment)
}

/// The comments of `text`, in order.
pub fn comments(text: &str) -> impl Iterator<Item = Span> {
    Lexer::new(text, 0).filter(|token| is_comment(token.kind)).map(|token| token.span)
}

/// The text of a `///` comment. A row of slashes is only a comment.
pub(crate) fn doc_line(comment: &str) -> Option<&str> {
    let line = comment.strip_prefix("///").filter(|line| !line.starts_with('/'))?;
    Some(line.strip_prefix(' ').unwrap_or(line).trim_end())
}

/// The text of the `///` comments in the space before a declaration.
pub fn documentation(gap: &str) -> String {
    if !gap.contains('/') {
        return String::new();
    }
    comments(gap).filter_map(|span| doc_line(span.text(gap))).collect::<Vec<_>>().join("\n")
}
