//! The cursor over tokens, and the grammar of names, types, parameters and patterns.

use specmatch_engine::{Name, Span};

use super::ast::{Parameter, Path, Pattern, Ty};
use super::lexer::{Kind, Token};
use crate::fault::{Fault, MAX_DEPTH, Outcome};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    Logic,
    Program,
    /// Logic with `_` and `?x`.
    Search,
}

pub(super) struct Parser<'a> {
    /// Ends with a `Kind::End`.
    pub tokens: &'a [Token<'a>],
    pub at: usize,
    pub depth: u32,
    pub dialect: Dialect,
}

impl<'a> Parser<'a> {
    pub(super) fn new(tokens: &'a [Token<'a>], dialect: Dialect) -> Self {
        Parser { tokens, at: 0, depth: 0, dialect }
    }

    pub(super) fn ahead(&self, count: usize) -> &'a Token<'a> {
        &self.tokens[(self.at + count).min(self.tokens.len() - 1)]
    }

    pub(super) fn peek(&self) -> &'a Token<'a> {
        self.ahead(0)
    }

    pub(super) fn next(&mut self) -> &'a Token<'a> {
        let token = self.peek();
        self.at += usize::from(token.kind != Kind::End);
        token
    }

    pub(super) fn sees(&self, text: &str) -> bool {
        self.peek().text == text
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        let found = self.sees(text);
        self.at += usize::from(found);
        found
    }

    pub(super) fn expect(&mut self, text: &str) -> Outcome<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub(super) fn expected(&self, what: &str) -> Fault {
        let token = self.peek();
        let message = match token.kind {
            Kind::Invalid => token.text.to_string(),
            Kind::End => format!("expected {what}, found the end of the text"),
            _ => format!("expected {what}, found `{:.40}`", token.text),
        };
        Fault::error(token.span, message)
    }

    pub(super) fn start(&self) -> u32 {
        self.peek().span.start
    }

    /// From `start` to the end of the last token taken.
    pub(super) fn since(&self, start: u32) -> Span {
        Span { start, end: self.tokens[self.at.saturating_sub(1)].span.end.max(start) }
    }

    /// Counts one more level of the tree. The enclosing `nested` takes it back.
    pub(super) fn deepen(&mut self) -> Outcome<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH { Err(Fault::too_deep(self.peek().span)) } else { Ok(()) }
    }

    pub(super) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let depth = self.depth;
        let outcome = self.deepen().and_then(|()| parse(self));
        self.depth = depth;
        outcome
    }

    pub(super) fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Outcome<T>,
    ) -> Outcome<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Items between bars, with an optional first bar.
    pub(super) fn alternatives<T>(
        &mut self,
        item: impl FnMut(&mut Self) -> Outcome<T>,
    ) -> Outcome<Vec<T>> {
        self.eat("|");
        self.separated("|", item)
    }

    /// Items up to and including `close`, with an optional last separator.
    pub(super) fn until<T>(
        &mut self,
        separator: &str,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Outcome<T>,
    ) -> Outcome<Vec<T>> {
        let mut items = Vec::new();
        while !self.sees(close) {
            items.push(item(self)?);
            if !self.eat(separator) {
                break;
            }
        }
        self.expect(close)?;
        Ok(items)
    }

    pub(super) fn fields<T>(
        &mut self,
        mut value: impl FnMut(&mut Self) -> Outcome<T>,
    ) -> Outcome<Vec<(Path, T)>> {
        self.until(";", "}", |p| {
            let field = p.path()?;
            p.expect("=")?;
            Ok((field, value(p)?))
        })
    }

    pub(super) fn skip_attributes(&mut self) {
        while self.peek().kind == Kind::Attribute {
            self.at += 1;
        }
    }

    pub(super) fn word(&mut self, kind: Kind, what: &str) -> Outcome<Name> {
        if self.peek().kind != kind {
            return Err(self.expected(what));
        }
        let name = self.next().text.as_ref().into();
        self.skip_attributes();
        Ok(name)
    }

    /// The name and token count of an operator in brackets, such as `(+)` or `([]<-)`.
    pub(super) fn operator_name(&self) -> Option<(String, usize)> {
        if !self.sees("(") {
            return None;
        }
        let first = self.ahead(1);
        let closes = |count: &usize| self.ahead(*count).text == ")";
        let (inner, close) = match first.kind {
            Kind::Infix | Kind::Tight => {
                let close = 2 + usize::from(self.ahead(2).text == "_");
                let mark = if close == 3 && first.kind == Kind::Infix { "_" } else { "" };
                closes(&close).then(|| (format!("{}{mark}", first.text), close))?
            }
            Kind::Fixed if first.text == "[" => {
                let close = (3..=5).find(closes)?;
                ((1..close).map(|count| self.ahead(count).text.as_ref()).collect(), close)
            }
            _ => return None,
        };
        let suffix = self.ahead(close + 1);
        let attached = suffix.span.start == self.ahead(close).span.end
            && suffix.text.len() > 1
            && suffix.text.starts_with(['\'', '_']);
        let suffix = if attached { suffix.text.as_ref() } else { "" };
        Some((format!("({inner}){suffix}"), close + 1 + usize::from(attached)))
    }

    fn identifier(&mut self) -> Outcome<Name> {
        if let Some((name, length)) = self.operator_name() {
            self.at += length;
            return Ok(name.into());
        }
        match self.peek().kind {
            Kind::Lower | Kind::Upper => Ok(self.next().text.as_ref().into()),
            _ => Err(self.expected("a name")),
        }
    }

    /// The name that a declaration introduces.
    pub(super) fn declared(&mut self) -> Outcome<Path> {
        let start = self.start();
        let path = Path::bare(self.identifier()?, self.since(start));
        self.skip_attributes();
        Ok(path)
    }

    /// Stops before the dot of `M.(…)`.
    pub(super) fn path(&mut self) -> Outcome<Path> {
        let start = self.start();
        let (mut scopes, mut name) = (Vec::new(), self.identifier()?);
        while name.starts_with(char::is_uppercase) && self.eat(".") {
            let Ok(inner) = self.identifier() else {
                self.at -= 1;
                break;
            };
            scopes.push(std::mem::replace(&mut name, inner));
        }
        Ok(Path { scopes, name, span: self.since(start) })
    }

    pub(super) fn ty(&mut self) -> Outcome<Ty> {
        self.nested(|p| {
            let named = matches!(p.peek().kind, Kind::Lower | Kind::Upper);
            let mut ty = p.type_atom()?;
            if let (true, Ty::Named(_, arguments)) = (named, &mut ty) {
                while p.sees_type() {
                    arguments.push(p.type_atom()?);
                }
            }
            Ok(if p.eat("->") { Ty::Arrow(ty.into(), p.ty()?.into()) } else { ty })
        })
    }

    pub(super) fn sees_type(&self) -> bool {
        matches!(self.peek().kind, Kind::Lower | Kind::Upper | Kind::TypeVariable)
            || self.sees("(")
            || self.sees("{")
    }

    fn type_atom(&mut self) -> Outcome<Ty> {
        if self.eat("(") {
            let mut parts = self.until(",", ")", Self::ty)?;
            return Ok(if parts.len() == 1 { parts.remove(0) } else { Ty::Tuple(parts) });
        }
        if self.eat("{") {
            let ty = self.ty()?;
            return self.expect("}").map(|()| ty);
        }
        match self.peek().kind {
            Kind::TypeVariable => Ok(Ty::Variable(self.next().text.as_ref().into())),
            Kind::Lower | Kind::Upper => {
                let path = self.path()?;
                if path.name.starts_with(char::is_uppercase) {
                    self.expect(".")?;
                    return Ok(Ty::Scoped(path, self.nested(Self::type_atom)?.into()));
                }
                Ok(Ty::Named(path, Vec::new()))
            }
            _ => Err(self.expected("a type")),
        }
    }

    pub(super) fn annotation(&mut self) -> Outcome<Option<Ty>> {
        self.eat(":").then(|| self.ty()).transpose()
    }

    pub(super) fn sees_variable(&self) -> bool {
        self.peek().kind == Kind::Lower || self.sees("_") || self.sees("&")
    }

    fn variable(&mut self) -> Outcome<Parameter> {
        let start = self.start();
        let by_ref = self.eat("&");
        let name = if self.eat("_") { None } else { Some(self.word(Kind::Lower, "a variable")?) };
        Ok(Parameter { name, by_ref, span: self.since(start), ..Parameter::default() })
    }

    /// `x y: t`, where the type is optional.
    pub(super) fn variables(&mut self) -> Outcome<Vec<Parameter>> {
        let mut variables = vec![self.variable()?];
        while self.sees_variable() {
            variables.push(self.variable()?);
        }
        let ty = self.annotation()?;
        variables.iter_mut().for_each(|variable| variable.ty.clone_from(&ty));
        Ok(variables)
    }

    /// Whether the bracket at the cursor holds variables and then `closer`.
    pub(super) fn sees_group(&self, closer: &str) -> bool {
        let belongs = |token: &Token| {
            matches!(token.kind, Kind::Lower | Kind::Attribute)
                || matches!(&*token.text, "_" | "&" | "ghost")
        };
        let length = (1..).take_while(|count| belongs(self.ahead(*count))).count();
        self.sees("(") && length > 0 && self.ahead(length + 1).text == closer
    }

    /// A lone name is a variable where the types are `inferred`, and otherwise a type.
    pub(super) fn parameters(&mut self, inferred: bool) -> Outcome<Vec<Parameter>> {
        let mut parameters = Vec::new();
        loop {
            let start = self.start();
            if self.sees_group(":") || inferred && self.sees_group(")") {
                self.next();
                let ghost = self.eat("ghost");
                let by_ref = self.eat("ref");
                parameters.extend(self.variables()?.into_iter().map(|variable| Parameter {
                    ghost,
                    by_ref: by_ref || variable.by_ref,
                    ..variable
                }));
                self.expect(")")?;
            } else if inferred && self.sees_variable() {
                parameters.push(self.variable()?);
            } else if self.sees_type() {
                let ghost = self.sees("(") && self.ahead(1).text == "ghost";
                let ty = if ghost {
                    self.at += 2;
                    self.ty().and_then(|ty| self.expect(")").map(|()| ty))?
                } else {
                    self.type_atom()?
                };
                let span = self.since(start);
                parameters.push(Parameter { ty: Some(ty), ghost, span, ..Parameter::default() });
            } else {
                return Ok(parameters);
            }
        }
    }

    pub(super) fn pattern(&mut self) -> Outcome<Pattern> {
        let mut choices = self.separated("|", |p| {
            let mut parts = p.separated(",", |p| p.nested(Self::single_pattern))?;
            Ok(if parts.len() == 1 { parts.remove(0) } else { Pattern::Tuple(parts) })
        })?;
        Ok(if choices.len() == 1 { choices.remove(0) } else { Pattern::Or(choices) })
    }

    fn single_pattern(&mut self) -> Outcome<Pattern> {
        self.eat("ghost");
        let named = self.peek().kind == Kind::Upper;
        let mut pattern = self.pattern_atom()?;
        if let (true, Pattern::Constructor(_, arguments)) = (named, &mut pattern) {
            while self.sees_pattern() {
                arguments.push(self.pattern_atom()?);
            }
        }
        loop {
            pattern = if self.eat("as") {
                self.eat("ghost");
                Pattern::As(pattern.into(), self.word(Kind::Lower, "a variable")?)
            } else if let Some(ty) = self.annotation()? {
                Pattern::Cast(pattern.into(), ty)
            } else {
                return Ok(pattern);
            };
            self.deepen()?;
        }
    }

    pub(super) fn sees_pattern(&self) -> bool {
        self.sees_variable() || self.peek().kind == Kind::Upper || self.sees("(") || self.sees("{")
    }

    pub(super) fn pattern_atom(&mut self) -> Outcome<Pattern> {
        if self.eat("(") {
            let pattern = if self.sees(")") { Pattern::Tuple(Vec::new()) } else { self.pattern()? };
            self.expect(")").map(|()| pattern)
        } else if self.eat("{") {
            self.fields(Self::pattern).map(Pattern::Record)
        } else if self.peek().kind == Kind::Upper {
            let path = self.path()?;
            Ok(if self.eat(".") {
                Pattern::Scoped(path, self.nested(Self::pattern_atom)?.into())
            } else {
                Pattern::Constructor(path, Vec::new())
            })
        } else if self.sees_variable() {
            let Parameter { name, by_ref, .. } = self.variable()?;
            Ok(name.map_or(Pattern::Wild, |name| Pattern::Variable { name, by_ref }))
        } else {
            Err(self.expected("a pattern"))
        }
    }
}
