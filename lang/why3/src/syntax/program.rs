//! The grammar of contracts and programs.
//!
//! Nothing marks the end of a body, and a `let` may leave its types and its `writes` to be
//! inferred, so bodies are parsed. Their annotations are dropped.

use specmatch_engine::Span;

use super::ast::{Function, Path, Pattern, Purpose, Raise, Returned, Spec, Term, TermKind, Ty};
use super::lexer::Kind;
use super::parser::{Dialect, Parser};
use crate::fault::Outcome;

impl Parser<'_> {
    pub(super) fn speaking<T>(
        &mut self,
        dialect: Dialect,
        parse: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        let outer = std::mem::replace(&mut self.dialect, dialect);
        let outcome = parse(self);
        self.dialect = outer;
        outcome
    }

    /// Logic between braces, after an optional label.
    pub(super) fn clause<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if matches!(self.peek().kind, Kind::Lower | Kind::Upper) {
            self.next();
        }
        self.expect("{")?;
        let content = self.speaking(Dialect::Logic, parse)?;
        self.expect("}").map(|()| content)
    }

    fn list_clause<T>(&mut self, item: impl FnMut(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        self.clause(|p| if p.sees("}") { Ok(Vec::new()) } else { p.separated(",", item) })
    }

    fn variant(&mut self) -> Outcome<()> {
        let measure =
            |p: &mut Self| p.single().and_then(|_| p.eat("with").then(|| p.path()).transpose());
        self.list_clause(measure).map(drop)
    }

    pub(super) fn spec_into(&mut self, spec: &mut Spec) -> Outcome<()> {
        loop {
            let start = self.start();
            if self.eat("requires") {
                spec.requires.push(self.clause(Self::term)?);
            } else if self.eat("ensures") {
                spec.ensures.push(vec![(None, self.clause(Self::term)?)]);
            } else if self.eat("returns") {
                spec.ensures.push(self.clause(|p| {
                    p.alternatives(|p| {
                        let pattern = p.pattern()?;
                        p.expect("->")?;
                        Ok((Some(pattern), p.term()?))
                    })
                })?);
            } else if self.eat("raises") {
                spec.raises.extend(self.clause(Self::raises)?);
                spec.raises_clauses.push(self.since(start));
            } else if self.sees("reads") || self.sees("writes") {
                let list =
                    if self.next().text == "reads" { &mut spec.reads } else { &mut spec.writes };
                list.extend(self.list_clause(Self::single)?);
                spec.effect_clauses.push(self.since(start));
            } else if self.eat("alias") {
                spec.aliases.extend(self.list_clause(|p| {
                    let left = p.single()?;
                    p.expect("with")?;
                    Ok((left, p.single()?))
                })?);
            } else if self.eat("variant") {
                self.variant()?;
            } else if self.eat("diverges") {
                spec.diverges = Some(self.since(start));
            } else {
                return Ok(());
            }
        }
    }

    fn raises(&mut self) -> Outcome<Vec<Raise>> {
        let mut raises: Vec<Raise> = Vec::new();
        self.eat("|");
        loop {
            let exception = self.path()?;
            let pattern = self.sees_pattern().then(|| self.pattern_atom()).transpose()?;
            let mut cases = Vec::new();
            if self.eat("->") {
                cases.push((pattern.unwrap_or(Pattern::Wild), self.term()?));
            }
            let span = self.since(exception.span.start);
            let same = |raise: &&mut Raise| {
                raise.exception.name == exception.name && raise.exception.scopes == exception.scopes
            };
            match raises.iter_mut().find(same) {
                Some(raise) => {
                    raise.cases.append(&mut cases);
                    raise.spans.push(span);
                }
                None => raises.push(Raise { exception, cases, spans: vec![span] }),
            }
            if !self.eat("|") && !self.eat(",") {
                return Ok(raises);
            }
        }
    }

    pub(super) fn returned(&mut self) -> Outcome<Returned> {
        let (opening, named) = (self.at, self.sees_group(":"));
        if self.eat("(") {
            let (mut names, mut ghost) = (Vec::new(), Vec::new());
            let mut types = self.until(",", ")", |p| {
                ghost.push(p.eat("ghost"));
                if named {
                    names.push(p.pattern_atom()?);
                    p.expect(":")?;
                }
                p.ty()
            })?;
            if named || ghost.contains(&true) {
                let (ty, names) = match types.len() {
                    1 => (types.remove(0), names.pop()),
                    _ => (Ty::Tuple(types), named.then_some(Pattern::Tuple(names))),
                };
                return Ok(Returned { ty: Some(ty), names, ghost });
            }
            self.at = opening;
        }
        let ghost = vec![self.eat("ghost")];
        Ok(Returned { ty: Some(self.ty()?), names: None, ghost })
    }

    /// What follows `let` or `val`, up to the end of the last body.
    pub(super) fn functions(&mut self, defined: bool) -> Outcome<Vec<Function>> {
        if defined && self.eat("rec") {
            return self.separated("with", |p| p.function(true, true));
        }
        Ok(vec![self.function(defined, false)?])
    }

    /// Reads `ghost` or `partial`, and then the purpose.
    fn qualifiers(&mut self) -> (bool, Option<Span>, Purpose) {
        let ghost = self.eat("ghost");
        let partial = self.sees("partial").then(|| self.next().span);
        let purpose = match &*self.peek().text {
            "function" | "constant" => Purpose::Function,
            "predicate" => Purpose::Predicate,
            "lemma" => Purpose::Lemma,
            _ => return (ghost, partial, Purpose::Program),
        };
        self.next();
        (ghost, partial, purpose)
    }

    fn function(&mut self, defined: bool, recursive: bool) -> Outcome<Function> {
        let (ghost, partial, purpose) = self.qualifiers();
        let by_ref = self.ahead(1).kind == Kind::Lower && self.eat("ref");
        let name = self.declared()?;
        let mut function = self.signature(name, defined, "=")?;
        // `let f = fun x -> …` is `let f x = …`.
        if let Some(Term { kind: TermKind::Local(inner, _), .. }) = &mut function.body
            && function.parameters.is_empty()
            && inner[0].name.is("fun")
        {
            function = Function { name: function.name, ..inner.remove(0) };
        }
        Ok(Function { purpose, ghost, partial, by_ref, recursive, ..function })
    }

    fn signature(&mut self, name: Path, defined: bool, arrow: &str) -> Outcome<Function> {
        let parameters = self.parameters(defined)?;
        let returned = if self.eat(":") { self.returned()? } else { Returned::default() };
        let signature_end = self.since(0).end;
        let (mut spec, mut body) = (Spec::default(), None);
        self.spec_into(&mut spec)?;
        if defined {
            self.expect(arrow)?;
            self.spec_into(&mut spec)?;
            body = Some(self.speaking(Dialect::Program, Self::sequence)?);
        }
        Ok(Function {
            signature_end,
            name,
            purpose: Purpose::Program,
            ghost: false,
            partial: None,
            by_ref: false,
            recursive: false,
            parameters,
            returned,
            spec,
            body,
        })
    }

    #[rustfmt::skip]
    fn sees_expression(&self) -> bool {
        self.sees_argument()
            || matches!(self.peek().kind, Kind::Infix | Kind::Attribute)
            || matches!(
                &*self.peek().text,
                "not" | "if" | "let" | "val" | "fun" | "any" | "match" | "try" | "exception"
                    | "label" | "while" | "for" | "absurd" | "raise" | "return" | "break"
                    | "continue" | "ghost" | "assert" | "assume" | "check"
            )
    }

    pub(super) fn sequence(&mut self) -> Outcome<Term> {
        let start = self.start();
        let mut steps = vec![self.step()?];
        while self.eat(";") && self.sees_expression() {
            steps.push(self.step()?);
        }
        Ok(match steps.len() {
            1 => steps.remove(0),
            _ => self.node(start, TermKind::Sequence(steps)),
        })
    }

    fn step(&mut self) -> Outcome<Term> {
        let start = self.start();
        let mut step = self.term()?;
        if self.eat("<-") {
            let value = self.term()?;
            let kind = match step.kind {
                TermKind::Operator(name, mut arguments) if name.name.starts_with("([]") => {
                    let setter = format!("{}<-)", name.name.trim_end_matches(')'));
                    arguments.push(value);
                    TermKind::Operator(Path::bare(setter, name.span), arguments)
                }
                _ => TermKind::Assign(step.into(), value.into()),
            };
            step = self.node(start, kind);
        }
        self.spec_into(&mut Spec::default())?;
        Ok(step)
    }

    fn unit(&self) -> Term {
        self.node(self.since(0).end, TermKind::Tuple(Vec::new()))
    }

    fn rest(&mut self) -> Outcome<Term> {
        self.expect("in")?;
        self.sequence()
    }

    /// A form that only programs have, if one starts here.
    pub(super) fn statement(&mut self) -> Outcome<Option<TermKind>> {
        if self.peek().kind != Kind::Fixed {
            return Ok(None);
        }
        let keyword = self.next();
        Ok(Some(match &*keyword.text {
            "if" => {
                let test = self.sequence()?;
                self.expect("then")?;
                let yes = self.step()?;
                let no = if self.eat("else") { self.step()? } else { self.unit() };
                TermKind::If([test, yes, no].into())
            }
            "let" => self.local()?,
            "val" => TermKind::Local(self.functions(false)?, self.rest()?.into()),
            "fun" => {
                let name = Path::bare("fun", keyword.span);
                let function = self.signature(name.clone(), true, "->")?;
                let value = Term { kind: TermKind::Name(name), span: keyword.span };
                TermKind::Local(vec![function], value.into())
            }
            "any" => {
                let ty = self.returned()?.ty.unwrap_or(Ty::Tuple(Vec::new()));
                self.spec_into(&mut Spec::default())?;
                TermKind::Any(ty)
            }
            "try" => self.cases(true)?,
            "exception" | "label" => {
                self.word(Kind::Upper, "a name")?;
                if !self.sees("in") {
                    self.returned()?;
                }
                self.rest()?.kind
            }
            "while" => TermKind::Loop(None, vec![self.sequence()?], self.loop_body()?.into()),
            "for" => self.for_loop()?,
            "raise" => {
                let bracketed = self.eat("(");
                self.path()?;
                let value = self.sees_argument().then(|| self.argument()).transpose()?;
                if bracketed {
                    self.expect(")")?;
                }
                TermKind::Escape(value.map(Box::new))
            }
            // A bare `return` may end a declaration.
            "return" if self.sees_expression() && !self.sees("let") && !self.sees("val") => {
                TermKind::Return(self.step()?.into())
            }
            "return" => TermKind::Return(self.unit().into()),
            "break" | "continue" | "absurd" => {
                self.at += usize::from(self.peek().kind == Kind::Upper);
                TermKind::Escape(None)
            }
            "ghost" => self.single()?.kind,
            "assert" | "assume" | "check" => self.clause(Self::term).map(|_| self.unit().kind)?,
            _ => {
                self.at -= 1;
                return Ok(None);
            }
        }))
    }

    fn local(&mut self) -> Outcome<TermKind> {
        let opening = self.at;
        let (_, _, purpose) = self.qualifiers();
        if self.sees("rec") || purpose != Purpose::Program || self.sees_function() {
            self.at = opening;
            return Ok(TermKind::Local(self.functions(true)?, self.rest()?.into()));
        }
        let pattern = self.pattern()?;
        self.expect("=")?;
        let value = self.sequence()?;
        Ok(TermKind::Match(value.into(), vec![(pattern, self.rest()?)], Vec::new()))
    }

    fn for_loop(&mut self) -> Outcome<TermKind> {
        let pattern = self.pattern()?;
        if self.eat("in") {
            self.sequence()?;
            self.expect("with")?;
            self.path()?;
            if self.eat("as") {
                self.declared()?;
            }
            return self.loop_body().map(|_| TermKind::Unsupported("`for … in`"));
        }
        self.expect("=")?;
        let first = self.sequence()?;
        if !self.eat("downto") {
            self.expect("to")?;
        }
        let counter = match pattern {
            Pattern::Variable { name, .. } => name,
            _ => "_".into(),
        };
        Ok(TermKind::Loop(Some(counter), vec![first, self.sequence()?], self.loop_body()?.into()))
    }

    fn loop_body(&mut self) -> Outcome<Term> {
        self.expect("do")?;
        loop {
            if self.eat("invariant") {
                self.clause(Self::term)?;
            } else if self.eat("variant") {
                self.variant()?;
            } else {
                let body = if self.sees("done") { self.unit() } else { self.sequence()? };
                return self.expect("done").map(|()| body);
            }
        }
    }
}
