//! The names that a check met and what they refer to, which editor features are built on.

use std::ops::Range;

use specmatch_engine::{Name, Type};
use specmatch_syntax::{Kind, Span};

use super::Checker;
use crate::scope::Found;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Module,
    TypeParameter,
    Input,
    Output,
    /// Bound in an expression, or listed by a problem.
    Variable,
    Unknown,
    Hole,
    /// Declared by this keyword.
    Item(Kind),
}

/// Where a name is declared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    /// In the same declaration.
    Here(Span),
    /// The key of a file, and a range in it.
    At(Name, Range<usize>),
    /// A member of the template whose name is at this range of this file.
    Member(Name, Range<usize>),
    Nowhere,
}

#[derive(Clone, Debug)]
pub(crate) struct Occurrence {
    pub(crate) span: Span,
    pub(crate) role: Role,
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
        role: Role,
        ty: Option<&Type>,
        target: impl FnOnce() -> Target,
    ) {
        if let Some(occurrences) = &mut self.occurrences {
            let type_parameters = if ty.is_some() { self.type_parameters.names() } else { vec![] };
            let (target, ty) = (target(), ty.cloned());
            occurrences.push(Occurrence { span, role, target, ty, type_parameters });
        }
    }

    pub(super) fn note_declaration(&mut self, span: Span, role: Role, ty: Option<&Type>) {
        self.note(span, role, ty, || Target::Here(span));
    }

    /// Notes a top-level name, and the module in front of it if there is one.
    #[inline]
    pub(super) fn note_found(&mut self, span: Span, found: Found) {
        if self.occurrences.is_none() {
            return;
        }
        let (module, name) = split_last(span, self.text);
        if let Some(module) = module {
            self.note(module, Role::Module, None, || Target::At(found.file.key.clone(), 0..0));
        }
        let declaration = found.declaration();
        let target = || Target::At(found.file.key.clone(), declaration.name_range());
        self.note(name, Role::Item(declaration.keyword.unwrap_or(Kind::Op)), None, target);
    }
}

/// The part of a path before its last dot, and the part after it.
pub(super) fn split_last(path: Span, text: &str) -> (Option<Span>, Span) {
    match path.text(text).rfind('.').map(|dot| path.start + dot as u32) {
        Some(dot) => (Some(Span { end: dot, ..path }), Span { start: dot + 1, ..path }),
        None => (None, path),
    }
}
