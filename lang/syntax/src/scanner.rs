//! Tells keywords from names, so that few words need be reserved.
//!
//! Two operands never stand side by side. So a word is a keyword if it follows an operand, or if
//! an operand follows it. The second test finds the next clause after one that is half typed.

use crate::lexer::{Lexer, is_comment};
use crate::{Kind, Span, Token};

/// The tokens of `text` without its comments, as the parser sees them.
pub fn tokens(text: &str) -> Vec<Token> {
    let mut tokens = Vec::with_capacity((text.len() / 2).min(1 << 12));
    tokens.extend(Scanner::new(text, 0));
    tokens
}

/// The tokens of a text that is one expression or type.
pub(crate) fn fragment_tokens(text: &str) -> Vec<Token> {
    Scanner { after_operand: false, ..Scanner::new(text, 0) }.collect()
}

pub(crate) struct Scanner<'a> {
    lexer: Lexer<'a>,
    ahead: Option<Token>,
    /// The `=` of a `>=` that turned out to close type arguments.
    held: Option<Token>,
    previous: Kind,
    after_operand: bool,
    /// The keyword of the current declaration, member or clause. A `def`'s body counts as `Body`.
    section: Kind,
    /// Open brackets of any shape, and open braces, since the start of the section.
    brackets: u32,
    braces: u32,
    /// The keyword of the members of the open block that could also stand outside it.
    member: Option<Kind>,
}

impl<'a> Scanner<'a> {
    pub(crate) fn new(text: &'a str, start: usize) -> Self {
        let mut scanner = Scanner {
            lexer: Lexer::new(text, start),
            ahead: None,
            held: None,
            previous: Kind::Stray,
            after_operand: true,
            section: Kind::Stray,
            brackets: 0,
            braces: 0,
            member: None,
        };
        scanner.advance();
        scanner
    }

    pub(crate) fn member(&self) -> Option<Kind> {
        self.member
    }

    /// Whether the tokens so far could be a whole declaration.
    pub(crate) fn is_at_rest(&self) -> bool {
        self.after_operand && self.brackets == 0 && self.member.is_none()
    }

    /// The end of the last token that has been looked at, unless that was the end of the text.
    pub(crate) fn reach(&self) -> Option<usize> {
        self.ahead.map(|ahead| ahead.span.end as usize)
    }

    #[inline(always)]
    fn advance(&mut self) -> Option<Token> {
        let mut next = self.lexer.next();
        while next.is_some_and(|token| is_comment(token.kind)) {
            next = self.lexer.next();
        }
        std::mem::replace(&mut self.ahead, next)
    }

    fn is_keyword(&self, keyword: Kind) -> bool {
        use Kind::*;
        let ahead = self.ahead.map_or(Stray, |ahead| ahead.kind);
        let before_word = ahead == Name || ahead.is_contextual();
        let before_operand = (Name..=If).contains(&ahead) || ahead == Not;
        match keyword {
            Out => {
                matches!(self.section, Spec | Component | Needs)
                    && matches!(self.previous, OpenParen | Comma)
            }
            Proved => self.section == By && self.brackets == 0 && self.after_operand,
            Def if matches!(self.previous, From | To) => before_word,
            _ => self.after_operand || before_operand,
        }
    }

    /// Whether a `>` here closes type arguments that can end the section.
    fn is_in_signature(&self) -> bool {
        use Kind::*;
        self.brackets == 0 && matches!(self.section, Type | Op | Def | Param | By)
    }

    fn block_member(&self) -> Option<Kind> {
        match self.section {
            Kind::Template => Some(Kind::Component),
            Kind::Group => Some(Kind::Spec),
            Kind::Rule => Some(Kind::Def),
            _ => None,
        }
    }

    /// Notes what the token opens or closes, and gives its final kind.
    #[inline(always)]
    fn track(&mut self, token: &mut Token) {
        match token.kind {
            Kind::OpenBrace if self.member.is_none() && self.block_member().is_some() => {
                self.member = self.block_member();
                self.brackets = 0;
                token.kind = Kind::OpenBlock;
            }
            Kind::CloseBrace if self.braces == 0 && self.member.is_some() => {
                (self.member, self.section, self.brackets) = (None, Kind::Stray, 0);
                token.kind = Kind::CloseBlock;
            }
            Kind::GreaterEqual if self.is_in_signature() && token.span.range().len() == 2 => {
                let (start, end) = (token.span.start, token.span.end);
                self.held = Some(Token { kind: Kind::Equal, span: Span { start: start + 1, end } });
                *token = Token { kind: Kind::Greater, span: Span { start, end: start + 1 } };
            }
            Kind::Equal if self.section == Kind::Def => self.section = Kind::Body,
            kind if kind.opens() => {
                self.brackets += 1;
                self.braces += u32::from(kind == Kind::OpenBrace);
            }
            kind if kind.closes() => {
                self.brackets = self.brackets.saturating_sub(1);
                self.braces = self.braces.saturating_sub(u32::from(kind == Kind::CloseBrace));
            }
            kind if kind.starts_section() => {
                (self.section, self.brackets, self.braces) = (kind, 0, 0);
                if kind.declares() && self.member != Some(kind) {
                    self.member = None;
                }
            }
            _ => {}
        }
        self.previous = token.kind;
        self.after_operand = match token.kind {
            Kind::OpenBlock | Kind::CloseBlock | Kind::Proved => true,
            Kind::Greater => self.is_in_signature(),
            Kind::Stray => self.after_operand,
            kind => kind.ends_operand(),
        };
    }
}

impl Iterator for Scanner<'_> {
    type Item = Token;

    #[inline(always)]
    fn next(&mut self) -> Option<Token> {
        let mut token = match self.held.take() {
            Some(token) => token,
            None => self.advance()?,
        };
        if token.kind.is_contextual() && !self.is_keyword(token.kind) {
            token.kind = Kind::Name;
        }
        self.track(&mut token);
        Some(token)
    }
}
