//! The entry points of the checker, and imports, types, `op`s and `def`s.

use std::ops::Range;
use std::sync::Arc;

use specmatch_engine::{Laws, Name, Symbol, Type, TypeHead, Unknown};
use specmatch_retrieval::Definition;
use specmatch_syntax::tree::{self, Content, Function, Item};
use specmatch_syntax::{Kind, MAX_FILE_BYTES, Span, SyntaxError};

use super::calls::value_type;
use super::{Checked, Checker, Local, Mention, Occurrence, Target, types_mentioned};
use crate::SymbolKind;
use crate::diagnostic::closest;
use crate::file::Namespace;
use crate::scope::Scope;
use crate::{Code, Lowered};

/// What other declarations need to know about a type, an `op` or a `def`.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Signature {
    Type {
        ty: Type,
        arity: usize,
    },
    Function(Callable),
    /// An alias whose expansion never ends.
    Endless,
    Broken,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Callable {
    pub(crate) symbol: Symbol,
    /// The positions of those that each use chooses afresh.
    pub(crate) type_parameters: Range<u32>,
    pub(crate) arguments: Vec<Type>,
    pub(crate) result: Type,
}

/// The types that it mentions must have their signatures already, unless they lead back to it.
pub(crate) fn signature(scope: &Scope, position: usize) -> Signature {
    let declaration = &scope.own.declarations[position];
    let mut parsed = scope.own.parse(declaration);
    if declaration.keyword == Some(Kind::Def) {
        parsed.errors.clear();
    }
    let Some(item) = &parsed.tree else { return Signature::Broken };
    let mut checker = Checker::new(scope, scope.own.source(declaration), &parsed);
    // Nobody reads the messages, so they need no guesses.
    checker.is_header_broken = true;
    checker.declare_type_parameters(&item.type_parameters);
    let signature = match &item.content {
        Content::Type(alias) => {
            let is_endless =
                |other: Option<&Signature>| other.is_none_or(|s| *s == Signature::Endless);
            let mut others = types_mentioned(scope, position).into_iter();
            if others.any(|found| is_endless(found.declaration().signature.as_deref())) {
                return Signature::Endless;
            }
            let arity = item.type_parameters.len();
            Signature::Type { ty: checker.type_declaration(item, alias.as_ref()), arity }
        }
        Content::Function(function) => {
            Signature::Function(checker.callable(item, function, scope.own.key.clone()))
        }
        _ => Signature::Broken,
    };
    if checker.faults.is_empty() { signature } else { Signature::Broken }
}

pub(crate) fn declaration(scope: &Scope, position: usize) -> Checked {
    run(scope, position, None, |checker, span, lowered| checker.finish(span, lowered))
}

/// The names in a declaration, in the order of the text.
pub(crate) fn occurrences(scope: &Scope, position: usize) -> Vec<Occurrence> {
    run(scope, position, Some(Vec::new()), |mut checker, _, _| {
        let mut occurrences = checker.occurrences.take().unwrap_or_default();
        for ty in occurrences.iter_mut().filter_map(|occurrence| occurrence.ty.as_mut()) {
            *ty = checker.inference.resolve(ty, &mut || None);
        }
        occurrences.sort_by_key(|occurrence| occurrence.span);
        occurrences.dedup_by_key(|occurrence| occurrence.span);
        occurrences
    })
}

fn run<T>(
    scope: &Scope,
    position: usize,
    occurrences: Option<Vec<Occurrence>>,
    finish: impl FnOnce(Checker, Span, Lowered) -> T,
) -> T {
    let declaration = &scope.own.declarations[position];
    let parsed = scope.own.parse(declaration);
    let mut checker = Checker::new(scope, scope.own.source(declaration), &parsed);
    checker.occurrences = occurrences;
    if scope.own.text.len() > MAX_FILE_BYTES {
        checker.report((&SyntaxError::large_file()).into());
    }
    let Some(item) = &parsed.tree else {
        return finish(checker, Span::default(), Lowered::Nothing);
    };
    if Namespace::of(item.keyword).is_some() {
        checker.declare_top_level(item, position);
    }
    if declaration.signature.as_deref() == Some(&Signature::Endless) {
        let name = item.name.name(checker.text);
        let message = format!("`{name}` never stops expanding: it leads to a loop of aliases");
        checker.error(item.name, Code::AliasLoop, message);
    }
    let lowered = checker.item(item);
    finish(checker, item.span, lowered)
}

impl Checker<'_> {
    fn declare_top_level(&mut self, item: &Item, position: usize) {
        let name = item.name.name(self.text);
        self.mentions.push(Mention::of(&name));
        self.note_declaration(item.name, SymbolKind::declared_by(item.keyword), None);
        if self.scope.own.is_repeat(position) {
            self.error(item.name, Code::Duplicate, format!("`{name}` is already declared above"));
        }
        self.declare_type_parameters(&item.type_parameters);
    }

    fn item(&mut self, item: &Item) -> Lowered {
        let lowered = match (&item.content, item.keyword) {
            // With a syntax error, as in `import a/b`, only a part of the path was read.
            (Content::Import, _) if !self.faults.is_empty() => None,
            (Content::Import, _) => self.import(item.name),
            (Content::Type(alias), _) => {
                self.type_declaration(item, alias.as_ref());
                None
            }
            (Content::Function(function), _) => {
                let callable = self.callable(item, function, self.scope.own.key.clone());
                let definition = self.definition(function, &callable);
                definition.filter(|_| self.holes == 0).map(|own| Lowered::Definition(Arc::new(own)))
            }
            (_, Kind::Spec | Kind::Goal) => return Lowered::Specs(vec![self.spec(item)], None),
            (Content::Block(block), Kind::Group) => return self.group(item, block),
            (Content::Block(block), Kind::Template) => return self.template(item, block),
            (Content::Block(block), _) => self.rule(item, block),
            (Content::Contract(contract), _) => self.lone_entry(item, contract),
            (Content::Problem(problem), _) => Some(self.problem(item, problem)),
            (Content::Broken, _) => None,
        };
        lowered.filter(|_| self.faults.is_empty()).unwrap_or_default()
    }

    fn import(&mut self, span: Span) -> Option<Lowered> {
        let path = span.name(self.text);
        if let Some(module) = self.scope.module(&path) {
            self.note(span, SymbolKind::Module, None, || Target::At(module.start()));
            return None;
        }
        let mut paths: Vec<&str> = self.scope.files.by_path.keys().map(|path| &**path).collect();
        paths.sort_unstable();
        let guess = path.strip_suffix(".spm").or_else(|| closest(&path, paths)).map(String::from);
        let message = format!("cannot find `{}.spm` in the library paths", path.replace('.', "/"));
        self.report_with_guess(span, Code::UnknownImport, message, guess);
        None
    }

    fn type_declaration(&mut self, item: &Item, alias: Option<&tree::Type>) -> Type {
        if let Some(alias) = alias {
            return self.declared_type(alias);
        }
        let symbol = Symbol::new(self.scope.own.key.clone(), self.name(item.name), Laws::FREE);
        let parameters = (0..item.type_parameters.len() as u32).map(Type::parameter);
        Type::new(TypeHead::Named(symbol), parameters)
    }

    /// The item's own type parameters must be the last that were declared.
    pub(super) fn callable(&mut self, item: &Item, function: &Function, module: Name) -> Callable {
        let (arguments, result) = self.function_types(function);
        let laws = self.laws(&function.laws, &arguments, &result);
        let symbol = Symbol::new(module, self.name(item.name), laws);
        let end = self.type_parameters.len() as u32;
        let type_parameters = end - item.type_parameters.len() as u32..end;
        Callable { symbol, type_parameters, arguments, result }
    }

    fn function_types(&mut self, function: &Function) -> (Vec<Type>, Type) {
        let arguments = function.parameters.iter().map(|any| self.declared_type(&any.ty)).collect();
        (arguments, self.declared_type(&function.result))
    }

    fn laws(&mut self, words: &[Span], arguments: &[Type], result: &Type) -> Laws {
        let mut laws = Laws::FREE;
        let has_sound_types = self.faults.is_empty();
        let shared = match arguments {
            [left, right] if left == right => Some(left),
            _ => None,
        };
        for &span in words {
            let (law, fits, needs) = match &*span.name(self.text) {
                "assoc" => (&mut laws.assoc, shared == Some(result), "two arguments and a result"),
                "comm" => (&mut laws.comm, shared.is_some(), "two arguments"),
                word => {
                    let is_like = |law: &&str| word.starts_with(*law);
                    let guess = ["assoc", "comm"].into_iter().find(is_like);
                    let guess = guess.or(closest(word, ["assoc", "comm"])).map(String::from);
                    let message = format!("expected `assoc` or `comm`, found `{word}`");
                    self.report_with_guess(span, Code::Laws, message, guess);
                    continue;
                }
            };
            *law = fits;
            if !fits && has_sound_types {
                let message = format!("`{}` needs {needs} of one type", span.name(self.text));
                self.error(span, Code::Laws, message);
            }
        }
        laws
    }

    /// `None` if there is no body.
    pub(super) fn definition(&mut self, function: &Function, own: &Callable) -> Option<Definition> {
        self.locals.truncate(0);
        for (parameter, ty) in function.parameters.iter().zip(&own.arguments) {
            if let Some(name) = parameter.name {
                self.declare_local(name, ty.clone(), false);
            }
        }
        let body = self.closed(function.body.as_ref()?, &own.result);
        Some(Definition { symbol: own.symbol.clone(), parameters: self.variables(), body })
    }

    pub(super) fn declare_local(&mut self, span: Span, ty: Type, is_output: bool) {
        self.note_declaration(
            span,
            if is_output { SymbolKind::Output } else { SymbolKind::Input },
            Some(&ty),
        );
        let error = self.locals.add(self.name(span), span, Local { ty, is_output });
        self.report_if(error);
    }

    /// The `param`s of a template or a rule.
    pub(super) fn declare_parameters(&mut self, items: &[Item]) -> Vec<Unknown> {
        for item in items.iter().filter(|item| item.keyword == Kind::Param) {
            self.refuse_type_parameters(item);
            let name = self.name(item.name);
            let mut unknown = None;
            if let Content::Function(function) = &item.content {
                if let Some(&law) = function.laws.first() {
                    self.error(law, Code::Laws, "a `param` has no laws; state them with `given`");
                }
                let (arguments, result) = self.function_types(function);
                unknown = Some(Unknown { name: name.clone(), arguments, result });
            }
            let shown = unknown.as_ref().filter(|_| self.occurrences.is_some());
            let ty = shown.map(|own| value_type(&own.arguments, &own.result));
            self.note_declaration(item.name, SymbolKind::Param, ty.as_ref());
            let error = self.unknowns.add(name, item.name, unknown);
            self.report_if(error);
        }
        self.unknowns.iter().filter_map(|declared| declared.value.clone()).collect()
    }

    pub(super) fn refuse_type_parameters(&mut self, member: &Item) {
        if let Some(&first) = member.type_parameters.first() {
            let keyword = member.keyword.spelling();
            let message = format!("this `{keyword}` cannot have type parameters of its own");
            self.error(first, Code::Misplaced, message);
        }
    }
}
