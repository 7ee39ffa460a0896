//! The grammar of files, modules and declarations, with recovery at each declaration.

use specmatch_engine::{Name, Span};

use super::ast::{
    Claim, Declaration, DeclarationKind, Field, Import, LogicDeclaration, Module, Path,
    Substitution, Ty, TypeBody, TypeDeclaration,
};
use super::lexer::{Kind, Token, lex};
use super::parser::{Dialect, Parser};
use crate::fault::{Fault, Outcome};

/// The name that Why3 gives to the declarations of a file without modules.
const IMPLICIT_MODULE: &str = "Top";

type Docs = [(usize, Span)];

pub(crate) fn parse_file(text: &str) -> Vec<Module> {
    let lexed = lex(text);
    let mut parser = Parser::new(&lexed.tokens, Dialect::Logic);
    let mut modules = Vec::new();
    while parser.peek().kind != Kind::End {
        modules.push(parser.module(&lexed.docs));
    }
    modules
}

fn starts_module(token: &Token) -> bool {
    token.kind == Kind::End || matches!(&*token.text, "module" | "theory")
}

#[rustfmt::skip]
fn starts_declaration(token: &Token) -> bool {
    matches!(
        &*token.text,
        "type" | "constant" | "function" | "predicate" | "inductive" | "coinductive" | "axiom"
            | "lemma" | "goal" | "use" | "clone" | "import" | "scope" | "meta" | "let" | "val"
            | "exception"
    )
}

fn broken(fault: Fault, title: &str) -> Declaration {
    let span = fault.span;
    let kind = DeclarationKind::Broken { fault, title: title.into(), names: Some(Vec::new()) };
    Declaration { kind, span, doc: None }
}

impl Parser<'_> {
    fn module(&mut self, docs: &Docs) -> Module {
        if !starts_module(self.peek()) {
            let declarations = self.declarations(docs, false);
            return Module { name: IMPLICIT_MODULE.into(), declarations };
        }
        self.next();
        let (name, mut declarations) = match self.word(Kind::Upper, "a module name") {
            Ok(name) => (name, Vec::new()),
            Err(fault) => (IMPLICIT_MODULE.into(), vec![broken(fault, "module")]),
        };
        declarations.extend(self.declarations(docs, true));
        Module { name, declarations }
    }

    fn declarations(&mut self, docs: &Docs, closed: bool) -> Vec<Declaration> {
        let mut declarations: Vec<Declaration> = Vec::new();
        loop {
            if closed && self.eat("end") {
                return declarations;
            }
            if starts_module(self.peek()) {
                if closed {
                    declarations.push(broken(self.expected("`end`"), "end"));
                }
                return declarations;
            }
            let (first, start, depth) = (self.at, self.start(), self.depth);
            let kind = self.whole_declaration(docs).unwrap_or_else(|fault| {
                self.depth = depth;
                self.recover(first, fault)
            });
            let doc = self.doc(docs, first);
            declarations.push(Declaration { kind, span: self.since(start), doc });
        }
    }

    /// The comment that touches the declaration, on either side. Failing that, the one before it.
    fn doc(&self, docs: &Docs, first: usize) -> Option<Span> {
        let at = |index: usize| {
            let from = docs.partition_point(|(next, _)| *next < index);
            docs[from..].iter().take_while(move |(next, _)| *next == index).map(|(_, span)| *span)
        };
        let gaps = |index: usize, doc: Span| {
            let before = index.checked_sub(1).map_or(0, |index| self.tokens[index].span.end);
            (doc.start - before, self.tokens[index].span.start - doc.end)
        };
        // A comment belongs to the nearer neighbour. Its delimiters differ by one in length.
        let follows = |index: usize, doc: &Span| {
            let (before, after) = gaps(index, *doc);
            index > 0 && (before < after || self.tokens[index].text == "end")
        };
        let after = at(self.at).next().filter(|doc| follows(self.at, doc));
        after.or_else(|| at(first).last().filter(|doc| !follows(first, doc)))
    }

    /// Fails unless what follows can follow, since the declaration may have been cut short.
    fn whole_declaration(&mut self, docs: &Docs) -> Outcome<DeclarationKind> {
        let kind = self.declaration(docs)?;
        let next = self.peek();
        let is_scope = matches!(kind, DeclarationKind::Scope { .. });
        if is_scope || starts_declaration(next) || starts_module(next) || next.text == "end" {
            Ok(kind)
        } else {
            Err(self.expected("the next declaration"))
        }
    }

    /// Moves to the next declaration that is indented no further than the one at `first`.
    fn recover(&mut self, first: usize, fault: Fault) -> DeclarationKind {
        let keyword = &self.tokens[first];
        let resumes = |token: &Token| match (token.indent, keyword.indent) {
            _ if starts_module(token) => true,
            (Some(indent), Some(own)) if token.text == "end" => indent < own,
            (Some(indent), own) => starts_declaration(token) && own.is_none_or(|own| indent <= own),
            (None, _) => false,
        };
        let rest = &self.tokens[first + 1..];
        let skipped = &rest[..rest.iter().position(resumes).unwrap_or(0)];
        self.at = first + 1;
        while self.peek().kind == Kind::Fixed && !self.sees("(") && self.at <= first + skipped.len()
        {
            self.next();
        }
        let title = self.declared().map_or_else(|_| keyword.text.as_ref().into(), |path| path.name);
        let named_after = |marks: &[&str]| {
            let pairs = skipped.windows(2).filter(|pair| marks.contains(&&*pair[0].text));
            let names = pairs.map(|pair| Name::from(pair[1].text.as_ref()));
            Some(names.chain([title.clone()]).collect())
        };
        let hides_import = skipped.iter().any(|token| matches!(&*token.text, "use" | "clone"));
        let names = match &*keyword.text {
            _ if hides_import => None,
            "use" | "clone" | "import" | "scope" => None,
            "type" => named_after(&["with", "=", "|", "{", ";", "mutable", "ghost"]),
            "axiom" | "lemma" | "goal" => Some(Vec::new()),
            _ => named_after(&["function", "predicate", "constant", "val"]),
        };
        self.at = first + 1 + skipped.len();
        DeclarationKind::Broken { fault, title, names }
    }

    fn declaration(&mut self, docs: &Docs) -> Outcome<DeclarationKind> {
        if !starts_declaration(self.peek()) {
            return Err(self.expected("a declaration"));
        }
        if let Some(claim) = self.claim() {
            let name = self.declared()?;
            self.expect(":")?;
            return Ok(DeclarationKind::Claim(claim, name, self.term()?));
        }
        Ok(match &*self.next().text {
            "type" => DeclarationKind::Types(self.separated("with", Self::type_declaration)?),
            "inductive" | "coinductive" => {
                DeclarationKind::Logic(self.separated("with", |p| p.logic(true))?)
            }
            "let" => DeclarationKind::Functions(self.functions(true)?),
            "val" => DeclarationKind::Functions(self.functions(false)?),
            "exception" => {
                let name = self.declared()?;
                let carries = self.sees_type() || self.sees("ghost");
                DeclarationKind::Exception(name, if carries { self.returned()?.ty } else { None })
            }
            "use" => {
                let (export, import) = (self.eat("export"), self.eat("import"));
                DeclarationKind::Imports(self.separated(",", |p| p.import(export, import))?)
            }
            "clone" => {
                let (export, import) = (self.eat("export"), self.eat("import"));
                let import = self.import(export, import)?;
                let listed = self.eat("with").then(|| self.separated(",", Self::substitution));
                let substitutions = Some(listed.transpose()?.unwrap_or_default());
                DeclarationKind::Imports(vec![Import { substitutions, ..import }])
            }
            "import" => DeclarationKind::Open(self.path()?),
            "scope" => {
                let opened = self.eat("import");
                let name = self.word(Kind::Upper, "a scope name")?;
                let declarations = self.nested(|p| Ok(p.declarations(docs, true)))?;
                DeclarationKind::Scope { name, opened, declarations }
            }
            "meta" => self.meta()?,
            _ => DeclarationKind::Logic(self.separated("with", |p| p.logic(false))?),
        })
    }

    fn claim(&mut self) -> Option<Claim> {
        let kinds = [("axiom", Claim::Axiom), ("lemma", Claim::Lemma), ("goal", Claim::Goal)];
        kinds.into_iter().find(|(keyword, _)| self.eat(keyword)).map(|(_, claim)| claim)
    }

    fn type_variables(&mut self) -> Vec<Name> {
        std::iter::from_fn(|| self.word(Kind::TypeVariable, "").ok()).collect()
    }

    fn type_declaration(&mut self) -> Outcome<TypeDeclaration> {
        let (name, parameters) = (self.declared()?, self.type_variables());
        let (mut mutable, mut hidden, mut body) = (false, false, TypeBody::Record(Vec::new()));
        if self.eat("=") {
            mutable = self.eat("mutable");
            hidden = !self.eat("private") && self.eat("abstract");
            mutable |= self.eat("mutable");
            body = self.type_body()?;
        }
        let mut invariants = Vec::new();
        while self.eat("invariant") {
            invariants.push(self.clause(Self::term)?);
        }
        if self.eat("by") {
            self.speaking(Dialect::Program, Self::single)?;
        }
        Ok(TypeDeclaration { name, parameters, mutable, hidden, body, invariants })
    }

    fn type_body(&mut self) -> Outcome<TypeBody> {
        if self.eat("<") {
            let is_range = self.word(Kind::Lower, "`range` or `float`")?.as_ref() == "range";
            let bounds = [self.bound()?, self.bound()?];
            self.expect(">")?;
            return Ok(if is_range { TypeBody::Range(bounds.into()) } else { TypeBody::Float });
        }
        if self.sees("|") || self.peek().kind == Kind::Upper && self.ahead(1).text != "." {
            let variant = |p: &mut Self| Ok((p.declared()?, p.parameters(false)?));
            return self.alternatives(variant).map(TypeBody::Variants);
        }
        if !self.eat("{") {
            return self.ty().map(TypeBody::Alias);
        }
        let field = |p: &mut Self| {
            let (ghost, mutable) = (p.eat("ghost"), p.eat("mutable"));
            let ghost = ghost || p.eat("ghost");
            let name = p.declared()?;
            p.expect(":")?;
            Ok(Field { name, ty: p.ty()?, mutable, ghost })
        };
        self.until(";", "}", field).map(TypeBody::Record)
    }

    fn logic(&mut self, inductive: bool) -> Outcome<LogicDeclaration> {
        let (name, parameters) = (self.declared()?, self.parameters(false)?);
        let (result, mut body, mut rules) = (self.annotation()?, None, Vec::new());
        if inductive && self.eat("=") {
            rules = self.alternatives(|p| {
                let name = p.declared()?;
                p.expect(":")?;
                Ok((name, p.term()?))
            })?;
        } else if self.eat("=") {
            body = Some(self.term()?);
        }
        Ok(LogicDeclaration { name, parameters, result, body, rules })
    }

    /// A name, which may be quoted.
    fn label(&mut self) -> Outcome<Name> {
        match self.peek().kind {
            Kind::Lower | Kind::Upper | Kind::Text => Ok(self.next().text.trim_matches('"').into()),
            _ => Err(self.expected("a name")),
        }
    }

    fn import(&mut self, export: bool, import: bool) -> Outcome<Import> {
        let start = self.start();
        let mut scopes = self.separated(".", Self::label)?;
        let name = scopes.remove(scopes.len() - 1);
        let module = Path { scopes, name, span: self.since(start) };
        let alias = self.eat("as").then(|| self.word(Kind::Upper, "a scope name")).transpose()?;
        let opened = import || alias.is_none();
        let scope = (!export).then(|| alias.unwrap_or_else(|| module.name.clone()));
        Ok(Import { module, scope, opened, substitutions: None })
    }

    fn substitution(&mut self) -> Outcome<Substitution> {
        if let Some(claim) = self.claim() {
            let name = if self.eat(".") { None } else { Some(self.path()?) };
            return Ok(Substitution::Claim(claim, name));
        }
        if self.eat("type") {
            let (name, parameters) = (self.path()?, self.type_variables());
            let ty = if self.eat("=") { self.ty()? } else { Ty::Named(name.clone(), Vec::new()) };
            return Ok(Substitution::Type(name, parameters, ty));
        }
        let build = match &*self.peek().text {
            "constant" | "function" | "predicate" => Substitution::Logic,
            "val" => Substitution::Program,
            "exception" => Substitution::Exception,
            _ => return Err(self.expected("a substitution")),
        };
        self.next();
        let name = self.path()?;
        let value = if self.eat("=") { self.path()? } else { name.clone() };
        Ok(build(name, value))
    }

    fn meta(&mut self) -> Outcome<DeclarationKind> {
        let name = self.label()?;
        let mut arguments = self.separated(",", |p| {
            let token = p.next();
            match (token.kind, &*token.text) {
                (Kind::Text | Kind::Integer, _) => Ok(None),
                (_, "type") => p.ty().map(|_| None),
                (_, "function") => p.path().map(Some),
                _ => p.path().map(|_| None),
            }
        })?;
        Ok(match arguments.pop().flatten() {
            Some(function) if arguments.is_empty() => DeclarationKind::Meta(name, function),
            _ => DeclarationKind::Ignored,
        })
    }
}
