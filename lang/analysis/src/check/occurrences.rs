//! The names that a check met and what they refer to, which editor features are built on.

use specmatch_engine::{Name, Type};
use specmatch_syntax::{Kind, Span};

use super::Checker;
use crate::Location;
use crate::SymbolKind;
use crate::scope::Found;

/// Where a name is declared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    /// In the same declaration.
    Here(Span),
    At(Location),
    /// A member of the template whose name is here.
    Member(Location),
    Nowhere,
}

#[derive(Clone, Debug)]
pub(crate) struct Occurrence {
    pub(crate) span: Span,
    pub(crate) kind: SymbolKind,
    pub(crate) target: Target,
    pub(crate) ty: Option<Type>,
    /// Those in scope, for printing the type.
    pub(crate) type_parameters: Vec<Name>,
}

impl Checker<'_> {
    #[inline]
    pub(super) fn note(
        &mut self,
        span: Span,
        kind: SymbolKind,
        ty: Option<&Type>,
        target: impl FnOnce() -> Target,
    ) {
        if let Some(occurrences) = &mut self.occurrences {
            let type_parameters = if ty.is_some() { self.type_parameters.names() } else { vec![] };
            let (target, ty) = (target(), ty.cloned());
            occurrences.push(Occurrence { span, kind, target, ty, type_parameters });
        }
    }

    pub(super) fn note_declaration(&mut self, span: Span, kind: SymbolKind, ty: Option<&Type>) {
        self.note(span, kind, ty, || Target::Here(span));
    }

    /// Notes a top-level name, and the module in front of it if there is one.
    #[inline]
    pub(super) fn note_found(&mut self, span: Span, found: Found) {
        if self.occurrences.is_none() {
            return;
        }
        let (module, name) = split_last(span, self.text);
        if let Some(module) = module {
            self.note(module, SymbolKind::Module, None, || Target::At(found.file.start()));
        }
        let declaration = found.declaration();
        let target = || Target::At(found.location());
        self.note(
            name,
            SymbolKind::declared_by(declaration.keyword.unwrap_or(Kind::Op)),
            None,
            target,
        );
    }
}

/// The part of a path before its last dot, and the part after it.
pub(super) fn split_last(path: Span, text: &str) -> (Option<Span>, Span) {
    match path.text(text).rfind('.').map(|dot| path.start + dot as u32) {
        Some(dot) => (Some(Span { end: dot, ..path }), Span { start: dot + 1, ..path }),
        None => (None, path),
    }
}
