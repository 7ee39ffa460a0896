//! The grammar of terms, and of the expressions that programs share with them.

use specmatch_engine::BinderKind;

use super::ast::{Connective, Literal, Path, Pattern, Term, TermKind, Ty};
use super::lexer::{Kind, lex, operator_level};
use super::parser::{Dialect, Parser};
use crate::fault::Outcome;

/// From the loosest to the tightest.
pub(crate) mod level {
    pub(crate) const CAST: u8 = 0;
    pub(crate) const ARROW: u8 = 1;
    pub(crate) const OR: u8 = 2;
    pub(crate) const AND: u8 = 3;
    pub(crate) const NOT: u8 = 4;
    pub(crate) const COMPARISON: u8 = 5;
    pub(crate) const OLD: u8 = 6;
    pub(crate) const SUM: u8 = 7;
    pub(crate) const PRODUCT: u8 = 8;
    pub(crate) const OTHER: u8 = 9;
    pub(crate) const PREFIX: u8 = 10;
    pub(crate) const APPLICATION: u8 = 11;
    pub(crate) const ATOM: u8 = 12;
}

/// Reads a term that may hold `_` and `?x`.
pub(crate) fn parse_pattern(text: &str) -> Outcome<Term> {
    parse_whole(text, |parser| parser.term())
}

pub(crate) fn parse_type(text: &str) -> Outcome<Ty> {
    parse_whole(text, |parser| parser.ty())
}

fn parse_whole<T>(text: &str, parse: fn(&mut Parser<'_>) -> Outcome<T>) -> Outcome<T> {
    let lexed = lex(text);
    let mut parser = Parser::new(&lexed.tokens, Dialect::Search);
    let whole = parse(&mut parser)?;
    if parser.peek().kind == Kind::End { Ok(whole) } else { Err(parser.expected("an operator")) }
}

impl Parser<'_> {
    pub(super) fn node(&self, start: u32, kind: TermKind) -> Term {
        Term { kind, span: self.since(start) }
    }

    pub(super) fn term(&mut self) -> Outcome<Term> {
        let start = self.start();
        let mut parts = self.separated(",", Self::single)?;
        Ok(if parts.len() == 1 {
            parts.remove(0)
        } else {
            self.node(start, TermKind::Tuple(parts))
        })
    }

    pub(super) fn single(&mut self) -> Outcome<Term> {
        self.operand(level::CAST)
    }

    /// What stands between brackets: a sequence in a program.
    pub(super) fn block(&mut self) -> Outcome<Term> {
        if self.dialect == Dialect::Program { self.sequence() } else { self.term() }
    }

    fn infix_level(&self) -> Option<u8> {
        let token = self.peek();
        match (token.kind, &*token.text) {
            (Kind::Infix, operator) => Some(operator_level(operator)),
            (Kind::Fixed, "&&" | "/\\") => Some(level::AND),
            (Kind::Fixed, "||" | "\\/") => Some(level::OR),
            (Kind::Fixed, ":") => Some(level::CAST),
            _ if self.dialect == Dialect::Program => None,
            (Kind::Fixed, "->" | "<->" | "by" | "so") => Some(level::ARROW),
            (Kind::Fixed, "at") => Some(level::OLD),
            _ => None,
        }
    }

    /// A term whose operators bind at least as tightly as `lowest`.
    fn operand(&mut self, lowest: u8) -> Outcome<Term> {
        self.nested(|p| {
            let start = p.start();
            let mut left = p.prefixed()?;
            while let Some(level) = p.infix_level().filter(|level| *level >= lowest) {
                let kind = p.continuation(left, level)?;
                left = p.node(start, kind);
                p.deepen()?;
            }
            Ok(left)
        })
    }

    /// Takes every operator of one level at once, so that a long sum is not a deep tree.
    fn continuation(&mut self, left: Term, level: u8) -> Outcome<TermKind> {
        if self.eat(":") {
            return Ok(TermKind::Cast(left.into(), self.ty()?));
        }
        if self.eat("at") {
            self.word(Kind::Upper, "a label")?;
            return Ok(TermKind::Unsupported("`at`"));
        }
        if level == level::ARROW {
            return self.arrow(left);
        }
        let mut rest = Vec::new();
        while self.infix_level() == Some(level) {
            let operator = self.next();
            let name = Path::bare(format!("({})", operator.text), operator.span);
            rest.push((name, self.operand(level + 1)?));
        }
        let connective = match level {
            level::AND => Connective::And,
            level::OR => Connective::Or,
            level::COMPARISON => return Ok(TermKind::Chain(left.into(), rest)),
            _ => return Ok(TermKind::Infix(left.into(), rest)),
        };
        let parts = [left].into_iter().chain(rest.into_iter().map(|(_, part)| part));
        Ok(TermKind::Connect(connective, parts.collect()))
    }

    fn arrow(&mut self, left: Term) -> Outcome<TermKind> {
        let connective = match &*self.next().text {
            "->" => Connective::Implies,
            "<->" => Connective::Iff,
            _ => Connective::Hint,
        };
        if connective != Connective::Iff {
            return Ok(TermKind::Connect(connective, vec![left, self.operand(level::ARROW)?]));
        }
        let mut parts = vec![left];
        parts.extend(self.separated("<->", |p| p.operand(level::OR))?);
        if self.sees("->") {
            return Err(self.expected("brackets around an implication after `<->`"));
        }
        if self.eat("by") || self.eat("so") {
            self.operand(level::ARROW)?;
        }
        Ok(TermKind::Connect(connective, parts))
    }

    fn prefixed(&mut self) -> Outcome<Term> {
        let start = self.start();
        if self.dialect == Dialect::Program
            && let Some(kind) = self.statement()?
        {
            return Ok(self.node(start, kind));
        }
        let token = self.next();
        let kind = match (token.kind, &*token.text) {
            (Kind::Attribute, _) => return self.single(),
            (Kind::Infix, operator) => match self.literal(true, operator == "-") {
                Some(literal) => TermKind::Literal(literal),
                None => {
                    let name = Path::bare(format!("({operator}_)"), token.span);
                    TermKind::Operator(name, vec![self.operand(level::PREFIX)?])
                }
            },
            (Kind::Fixed, "not") => TermKind::Not(self.operand(level::NOT)?.into()),
            (Kind::Fixed, "old") => TermKind::Old(self.operand(level::OLD)?.into()),
            (Kind::Fixed, "if") => {
                let test = self.term()?;
                self.expect("then")?;
                let yes = self.term()?;
                self.expect("else")?;
                TermKind::If([test, yes, self.term()?].into())
            }
            (Kind::Fixed, "let") => self.let_term()?,
            (Kind::Fixed, "match") => self.cases(false)?,
            (Kind::Fixed, "forall") => self.quantified(BinderKind::Forall)?,
            (Kind::Fixed, "exists") => self.quantified(BinderKind::Exists)?,
            (Kind::Fixed, "fun") => self.lambda("->")?,
            _ => {
                self.at -= usize::from(token.kind != Kind::End);
                return self.application();
            }
        };
        Ok(self.node(start, kind))
    }

    fn application(&mut self) -> Outcome<Term> {
        let start = self.start();
        let (function, mut arguments) = (self.argument()?, Vec::new());
        while self.sees_argument() {
            arguments.push(self.argument()?);
        }
        if arguments.is_empty() {
            return Ok(Term { span: self.since(start), ..function });
        }
        Ok(self.node(start, TermKind::Apply(function.into(), arguments)))
    }

    fn lambda(&mut self, arrow: &str) -> Outcome<TermKind> {
        let parameters = self.parameters(true)?;
        self.expect(arrow)?;
        Ok(TermKind::Bind(BinderKind::Lambda, parameters, self.term()?.into()))
    }

    /// Whether a `let` defines a function or an operator here.
    pub(super) fn sees_function(&self) -> bool {
        let after = (1..).map(|count| self.ahead(count)).find(|t| t.kind != Kind::Attribute);
        let has_parameters =
            after.is_some_and(|token| !matches!(&*token.text, "=" | "," | ":" | "|" | "as"));
        self.operator_name().is_some() || self.peek().kind == Kind::Lower && has_parameters
    }

    fn let_term(&mut self) -> Outcome<TermKind> {
        let start = self.start();
        let (pattern, value) = if self.sees_function() {
            let name = self.declared()?.name;
            let lambda = self.lambda("=")?;
            (Pattern::Variable { name, by_ref: false }, self.node(start, lambda))
        } else {
            let pattern = self.pattern()?;
            self.expect("=")?;
            (pattern, self.term()?)
        };
        self.expect("in")?;
        Ok(TermKind::Match(value.into(), vec![(pattern, self.term()?)], Vec::new()))
    }

    /// The rest of a `match`, or of a `try` if every case is a `handler`.
    pub(super) fn cases(&mut self, handler: bool) -> Outcome<TermKind> {
        let subject = self.block()?;
        self.expect("with")?;
        let (mut cases, mut handlers) = (Vec::new(), Vec::new());
        self.alternatives(|p| {
            let list = if handler || p.eat("exception") { &mut handlers } else { &mut cases };
            let pattern = p.pattern()?;
            p.expect("->")?;
            list.push((pattern, p.block()?));
            Ok(())
        })?;
        self.expect("end")?;
        Ok(TermKind::Match(subject.into(), cases, handlers))
    }

    fn quantified(&mut self, kind: BinderKind) -> Outcome<TermKind> {
        let variables = self.separated(",", Self::variables)?.concat();
        if self.eat("[") {
            self.separated("|", Self::term)?;
            self.expect("]")?;
        }
        self.expect(".")?;
        Ok(TermKind::Bind(kind, variables, self.term()?.into()))
    }

    fn literal(&mut self, negative: bool, allowed: bool) -> Option<Literal> {
        let token = Some(self.peek()).filter(|_| allowed)?;
        let literal = match (token.kind, &*token.text) {
            (Kind::Integer, digits) => Literal::Integer { negative, digits: digits.into() },
            (Kind::Real, digits) => Literal::Real { negative, digits: digits.into() },
            _ if negative => return None,
            (Kind::Text, text) => Literal::Text(text.into()),
            (Kind::Fixed, "true") => Literal::Bool(true),
            (Kind::Fixed, "false") => Literal::Bool(false),
            _ => return None,
        };
        self.next();
        Some(literal)
    }

    /// A number with an optional sign.
    pub(super) fn bound(&mut self) -> Outcome<Term> {
        let (start, negative) = (self.start(), self.eat("-"));
        let literal = self.literal(negative, true).ok_or_else(|| self.expected("a number"))?;
        Ok(self.node(start, TermKind::Literal(literal)))
    }

    pub(super) fn sees_argument(&self) -> bool {
        let token = self.peek();
        match (token.kind, &*token.text) {
            (Kind::Fixed, "(" | "{" | "[|" | "&" | "begin" | "true" | "false" | "pure") => true,
            (Kind::Fixed, "_") => self.dialect == Dialect::Search,
            (kind, _) => matches!(
                kind,
                Kind::Lower | Kind::Upper | Kind::Integer | Kind::Real | Kind::Text | Kind::Tight
            ),
        }
    }

    pub(super) fn argument(&mut self) -> Outcome<Term> {
        let (start, depth) = (self.start(), self.depth);
        let mut term = self.atom()?;
        loop {
            let kind = if self.eat(".") {
                if self.eat("{") {
                    let field = self.path()?;
                    self.expect("}")?;
                    let projection = self.node(start, TermKind::Operator(field, vec![term]));
                    TermKind::Pure(projection.into())
                } else {
                    TermKind::Operator(self.path()?, vec![term])
                }
            } else if self.eat("[") {
                self.brackets(term)?
            } else {
                self.depth = depth;
                return Ok(term);
            };
            term = self.node(start, kind);
            self.deepen()?;
        }
    }

    fn brackets(&mut self, subject: Term) -> Outcome<TermKind> {
        let start = self.since(0).end - 1;
        let closes = |p: &Self| p.peek().kind == Kind::Fixed && p.peek().text.starts_with(']');
        let mut arguments = vec![subject];
        let from_start = self.eat("..");
        arguments.push(self.term()?);
        let shape = if from_start {
            ".._"
        } else if self.eat("<-") {
            "<-"
        } else if self.eat("..") {
            if closes(self) { "_.." } else { ".." }
        } else {
            ""
        };
        if matches!(shape, "<-" | "..") {
            arguments.push(self.term()?);
        }
        if !closes(self) {
            return Err(self.expected("`]`"));
        }
        let name = format!("([{shape}{})", self.next().text);
        Ok(TermKind::Operator(Path::bare(name, self.since(start)), arguments))
    }

    fn atom(&mut self) -> Outcome<Term> {
        let (start, token) = (self.start(), self.peek());
        let searching = self.dialect == Dialect::Search;
        let kind = if let Some(literal) = self.literal(false, true) {
            TermKind::Literal(literal)
        } else if matches!(token.kind, Kind::Lower | Kind::Upper) || self.operator_name().is_some()
        {
            let path = self.path()?;
            if path.name.starts_with(char::is_uppercase) && self.eat(".") {
                TermKind::Scoped(path, self.nested(Self::atom)?.into())
            } else {
                TermKind::Name(path)
            }
        } else if searching && self.eat("_") {
            TermKind::Wildcard(None)
        } else if searching && self.eat("?") {
            TermKind::Wildcard(Some(self.declared()?.name))
        } else if token.kind == Kind::Tight {
            let name = Path::bare(format!("({})", self.next().text), token.span);
            TermKind::Operator(name, vec![self.nested(Self::atom)?])
        } else if self.eat("&") {
            TermKind::Reference(self.path()?)
        } else if self.eat("(") {
            return self.enclosed(start, ")");
        } else if self.eat("begin") {
            self.spec_into(&mut Default::default())?;
            return self.enclosed(start, "end");
        } else if self.eat("{") {
            self.nested(Self::braces)?
        } else if self.eat("pure") {
            TermKind::Pure(self.clause(Self::term)?.into())
        } else if self.eat("[|") {
            self.until(";", "|]", |p| {
                p.at += if p.sees("_") { 2.min(p.tokens.len() - 1 - p.at) } else { 0 };
                p.term()
            })?;
            TermKind::Unsupported("a function literal")
        } else {
            return Err(self.expected("a term"));
        };
        Ok(self.node(start, kind))
    }

    fn enclosed(&mut self, start: u32, close: &str) -> Outcome<Term> {
        let kind = if self.sees(close) { TermKind::Tuple(Vec::new()) } else { self.block()?.kind };
        self.expect(close)?;
        Ok(self.node(start, kind))
    }

    fn braces(&mut self) -> Outcome<TermKind> {
        let opening = self.at;
        if let Ok(path) = self.path() {
            if self.sees("=") {
                self.at = opening;
                return Ok(TermKind::Record(None, self.fields(Self::term)?));
            }
            if self.dialect == Dialect::Program && self.eat("}") {
                let name = Term { span: path.span, kind: TermKind::Name(path) };
                return Ok(TermKind::Pure(name.into()));
            }
        }
        self.at = opening;
        let base = self.argument()?;
        self.expect("with")?;
        Ok(TermKind::Record(Some(base.into()), self.fields(Self::term)?))
    }
}
