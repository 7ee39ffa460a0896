//! Written types, and the errors about inferred ones.

use specmatch_engine::{Expr, Type, TypeHead};
use specmatch_syntax::Span;
use specmatch_syntax::tree::{self, Content, TypeKind};

use super::inference::MAX_TYPE_SIZE;
use super::occurrences::split_last;
use super::{Checker, Context, Signature, Target};
use crate::SymbolKind;
use crate::diagnostic::{counted, shortened};
use crate::file::Namespace;
use crate::scope::{Found, Lookup, Scope};
use crate::{Code, PRELUDE, Printer};

/// The types that no file declares.
pub(crate) const BASIC_TYPES: [&str; 4] = ["Bool", "Int", "Set", "Seq"];

fn basic(name: &str) -> Option<(Type, usize)> {
    let name = name.strip_prefix(PRELUDE).and_then(|rest| rest.strip_prefix('.')).unwrap_or(name);
    Some(match name {
        "Bool" => (Type::bool(), 0),
        "Int" => (Type::int(), 0),
        "Set" => (Type::new(TypeHead::Set, [Type::parameter(0)]), 1),
        "Seq" => (Type::new(TypeHead::Seq, [Type::parameter(0)]), 1),
        _ => return None,
    })
}

/// How a value of one type is usually made into one of another.
fn conversion(found: &Type, expected: &Type) -> &'static str {
    let is_element = expected.args().first() == Some(found);
    let is_map = matches!(found.head(), TypeHead::Named(symbol)
        if &**symbol.name() == "Map" && &**symbol.module() == PRELUDE);
    match (found.head(), expected.head()) {
        (_, TypeHead::Seq) if is_element => "; `[x]` is the sequence of one element",
        (_, TypeHead::Set) if is_element => "; `{x}` is the set of one element",
        (_, TypeHead::Seq) if is_map => "; `get(m, k)` is the value of a key",
        (_, TypeHead::Set) if is_map => "; `dom(m)` is the set of the keys of a map `m`",
        (TypeHead::Seq, TypeHead::Set) => "; `ran(s)` is the set of the elements of a sequence `s`",
        (TypeHead::Set, TypeHead::Seq) => "; a set has no order, and its size is `card(s)`",
        (TypeHead::Function, _) if found.args().last() == Some(expected) => {
            "; write its arguments in brackets"
        }
        _ => "",
    }
}

/// The declared types that an alias names.
pub(crate) fn types_mentioned<'a>(scope: &Scope<'a>, position: usize) -> Vec<Found<'a>> {
    let declaration = &scope.own.declarations[position];
    let text = scope.own.source(declaration);
    let Some(item) = scope.own.parse(declaration).tree else { return Vec::new() };
    let Content::Type(Some(alias)) = &item.content else { return Vec::new() };
    let own: rustc_hash::FxHashSet<_> = item.type_parameters.iter().map(|p| p.name(text)).collect();
    let (mut found, mut pending) = (Vec::new(), vec![alias]);
    while let Some(ty) = pending.pop() {
        match &ty.kind {
            TypeKind::Named(name, parts) => {
                let name = Some(name.name(text)).filter(|name| !own.contains(name));
                found.extend(name.and_then(|name| scope.lookup(Namespace::Type, &name).found()));
                pending.extend(parts);
            }
            TypeKind::Tuple(parts) | TypeKind::Function(parts) => pending.extend(parts),
            TypeKind::Hole => {}
        }
    }
    found
}

impl Checker<'_> {
    pub(super) fn declare_type_parameters(&mut self, names: &[Span]) {
        for &span in names {
            let error = self.type_parameters.add(self.name(span), span, ());
            self.report_if(error);
            self.note_declaration(span, SymbolKind::TypeParameter, None);
        }
    }

    /// A type in a signature, where nothing is inferred.
    pub(super) fn declared_type(&mut self, ty: &tree::Type) -> Type {
        self.ty(ty, false)
    }

    /// A type that may leave parts to inference with `_`.
    pub(super) fn partial_type(&mut self, ty: &tree::Type) -> Type {
        self.ty(ty, true)
    }

    fn ty(&mut self, ty: &tree::Type, allows_holes: bool) -> Type {
        let mut all = |parts: &[tree::Type]| -> Vec<Type> {
            parts.iter().map(|part| self.ty(part, allows_holes)).collect()
        };
        let resolved = match &ty.kind {
            TypeKind::Tuple(parts) => Some(Type::new(TypeHead::Tuple, all(parts))),
            TypeKind::Function(parts) => Some(Type::new(TypeHead::Function, all(parts))),
            TypeKind::Named(name, parts) => {
                let arguments = all(parts);
                self.named_type(*name, arguments)
            }
            TypeKind::Hole if allows_holes => None,
            TypeKind::Hole => {
                self.error(ty.span, Code::Misplaced, "a signature needs a type here, not `_`");
                None
            }
        };
        match resolved {
            Some(resolved) if resolved.size() <= MAX_TYPE_SIZE => return resolved,
            Some(_) => self.report_large_type(ty.span),
            None => {}
        }
        self.inference.fresh()
    }

    fn named_type(&mut self, span: Span, arguments: Vec<Type>) -> Option<Type> {
        let name = span.name(self.text);
        let (ty, arity) = self.type_constructor(&name, span)?;
        let has_unread_arguments = || {
            self.text[span.end as usize..].starts_with(['<', '[', '(']) && !self.faults.is_empty()
        };
        if arity > 0 && arguments.is_empty() && has_unread_arguments() {
            self.faults.push(span.start);
            return None;
        }
        if arity != arguments.len() {
            let takes = counted(arity, "type argument");
            let message = format!("`{name}` takes {takes}, not {}", arguments.len());
            self.error(span, Code::Arity, message);
            return None;
        }
        Some(if arity == 0 { ty } else { ty.substitute(&|i| arguments.get(i as usize).cloned()) })
    }

    /// What a name stands for, in terms of its own parameters, and how many those are.
    fn type_constructor(&mut self, name: &str, span: Span) -> Option<(Type, usize)> {
        if let Some((position, declared)) = self.type_parameters.find(name) {
            let target = Target::Here(declared.span);
            self.note(span, SymbolKind::TypeParameter, None, || target);
            return Some((Type::parameter(position), 0));
        }
        let lookup = self.lookup(Namespace::Type, name);
        if matches!(lookup, Lookup::Missing) {
            if let Some(basic) = basic(name) {
                let kind = SymbolKind::Type;
                self.note(split_last(span, self.text).1, kind, None, || Target::Nowhere);
                return Some(basic);
            }
            let is_letter = name.len() == 1 && name.starts_with(char::is_uppercase);
            if self.context == Context::Search && is_letter {
                self.declare_type_parameters(&[span]);
                return Some((Type::parameter(self.type_parameters.len() as u32 - 1), 0));
            }
        }
        let found = self.require(lookup, Namespace::Type, span)?;
        match found.declaration().signature.as_deref() {
            Some(Signature::Type { ty, arity }) => return Some((ty.clone(), *arity)),
            _ => self.report_broken(span, found),
        }
        None
    }

    pub(super) fn is_type_name(&mut self, span: Span) -> bool {
        let name = span.name(self.text);
        basic(&name).is_some()
            || self.type_parameters.find(&name).is_some()
            || self.lookup(Namespace::Type, &name).found().is_some()
    }

    pub(super) fn report_large_type(&mut self, span: Span) {
        let message = format!("a type here is larger than the limit of {MAX_TYPE_SIZE} parts");
        self.error(span, Code::Limit, message);
    }

    pub(super) fn show(&mut self, ty: &Type) -> String {
        const MAX_SHOWN: usize = 200;
        // Whether a name needs its module depends on what else is in scope.
        self.has_guessed = true;
        let ty = self.inference.resolve(ty, &mut || None);
        let printer = Printer::new(self.scope.clone());
        let shown = printer.type_parameters(self.type_parameters.names()).type_text(&ty);
        shortened(shown, MAX_SHOWN)
    }

    #[inline]
    pub(super) fn expect(&mut self, span: Span, found: &Type, expected: &Type) {
        if !self.inference.unify(found, expected) {
            self.report_mismatch(span, found, expected, "");
        }
    }

    #[cold]
    pub(super) fn report_mismatch(
        &mut self,
        span: Span,
        found: &Type,
        expected: &Type,
        hint: &str,
    ) {
        let [from, to] = [found, expected].map(|ty| self.inference.resolve(ty, &mut || None));
        let hint = if hint.is_empty() { conversion(&from, &to) } else { hint };
        let (found, expected) = (self.show(found), self.show(expected));
        let message = match found == "_" || expected == "_" {
            true => "this would need a type that contains itself".into(),
            false => format!("expected `{expected}`, found `{found}`{hint}"),
        };
        self.error(span, Code::TypeMismatch, message);
    }

    /// In `forall x, y: Int`, gives `x` the type of `y` if nothing else has given it one.
    /// Returns the variables whose types are still open.
    pub(super) fn apply_fallbacks(&mut self) -> Vec<Span> {
        let mut untyped = std::mem::take(&mut self.untyped);
        for variable in &untyped {
            if let Some(fallback) = &variable.fallback
                && self.inference.shallow(&variable.ty).args().is_empty()
            {
                self.inference.unify(&variable.ty, fallback);
            }
        }
        untyped.retain(|variable| self.inference.is_open(&variable.ty));
        untyped.iter().map(|variable| variable.span).collect()
    }

    /// Gives every node its final type. What nothing fixes, such as the elements of a lone `[]`,
    /// is the first type parameter, or else `Int`.
    pub(super) fn settle(&mut self, expr: &mut Expr) {
        let default =
            if self.type_parameters.is_empty() { Type::int() } else { Type::parameter(0) };
        self.inference.resolve_all(expr, &mut || Some(default.clone()));
    }

    pub(super) fn report_overflow(&mut self, span: Span) {
        if std::mem::take(&mut self.inference.has_overflowed) {
            self.report_large_type(span);
        }
    }

    /// Checks an expression whose types depend on no other.
    pub(super) fn closed(&mut self, tree: &tree::Expr, expected: &Type) -> Expr {
        let before = (self.inference.count(), self.faults.len(), self.holes);
        let mut expr = self.check(tree, expected);
        if self.inference.count() > before.0 {
            let open = self.apply_fallbacks();
            let is_whole = (self.faults.len(), self.holes) == (before.1, before.2);
            if let Some(&span) = open.first().filter(|_| is_whole && !self.inference.has_overflowed)
            {
                let name = span.name(self.text);
                let message = format!("cannot infer the type of `{name}`; write `{name}: Type`");
                self.error(span, Code::CannotInfer, message);
            }
            self.settle(&mut expr);
        }
        self.report_overflow(tree.span);
        expr
    }
}
