//! Resolves the names of one declaration, infers its types and lowers it.
//!
//! The result depends only on the declaration's text and on the names that it mentions.

mod agreement;
mod by;
mod calls;
mod contracts;
mod declarations;
mod expressions;
mod inference;
mod names;
mod occurrences;
mod operators;
mod problems;
mod rules;
mod theories;
mod types;
mod untyped;
mod verdicts;

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};
use specmatch_engine::{Name, Type, Unknown, Variable};
use specmatch_syntax::{Parsed, Span};

use crate::scope::Scope;
use crate::{Code, Diagnostic, Lowered};
pub(crate) use calls::value_type;
pub(crate) use declarations::{Callable, Signature, declaration, occurrences, signature};
pub(crate) use inference::Inference;
use names::Table;
pub(crate) use occurrences::{Occurrence, Target};
pub(crate) use problems::{pattern, type_pattern};
pub(crate) use types::{BASIC_TYPES, types_mentioned};

/// Further diagnostics of one declaration are dropped.
const MAX_DIAGNOSTICS: usize = 100;

/// A hash of a name. A collision only costs a needless check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Mention(u32);

impl Mention {
    pub(crate) fn of(name: &str) -> Self {
        Mention(FxBuildHasher.hash_one(name) as u32)
    }
}

#[derive(Debug)]
pub(crate) struct Checked {
    /// From the keyword to the last token.
    pub(crate) span: Span,
    pub(crate) lowered: Lowered,
    pub(crate) diagnostics: Box<[Diagnostic]>,
    /// The top-level names that it looked up, and its own.
    mentions: Box<[Mention]>,
    /// It has a qualified name or a `by` clause, so it can depend on any file.
    pub(crate) looks_afar: bool,
    /// A message depends on names that it does not mention, as "did you mean" does.
    pub(crate) has_guessed: bool,
}

impl Checked {
    pub(crate) fn mentions(&self, name: Mention) -> bool {
        self.mentions.binary_search(&name).is_ok()
    }

    pub(crate) fn mentions_any(&self, names: &FxHashSet<Mention>) -> bool {
        self.mentions.iter().any(|mention| names.contains(mention))
    }
}

/// Something that a name inside the declaration refers to, and where that is declared.
struct Declared<T> {
    name: Name,
    span: Span,
    value: T,
}

/// An argument, or a variable of a problem.
struct Local {
    ty: Type,
    is_output: bool,
}

/// A variable whose type was left to inference.
struct Untyped {
    span: Span,
    ty: Type,
    /// The next written type of its binder, as in `forall x, y: Int`.
    fallback: Option<Type>,
}

/// What the expression being checked is part of.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Plain,
    Pre,
    Body,
    /// A side of an equation that may hold `?x`.
    Pattern,
    Subject,
    /// What the user searches for.
    Search,
}

struct Checker<'a> {
    scope: &'a Scope<'a>,
    text: &'a str,
    context: Context,
    inference: Inference,
    type_parameters: Table<()>,
    locals: Table<Local>,
    bound: Vec<Declared<Type>>,
    untyped: Vec<Untyped>,
    /// A template's or a rule's parameters, or the unknowns of a problem with their `?`.
    unknowns: Table<Option<Unknown>>,
    /// What a `body` or a rule can call besides the top-level names.
    members: Table<Option<Callable>>,
    /// Part of the header could not be read, so a name may be missing for that reason.
    is_header_broken: bool,
    /// How many nodes chains of comparisons have copied.
    copied: usize,
    holes: usize,
    diagnostics: Vec<Diagnostic>,
    /// Where the errors start, with those that are reported elsewhere.
    faults: Vec<u32>,
    mentions: Vec<Mention>,
    looks_afar: bool,
    has_guessed: bool,
    /// Only kept for editor features.
    occurrences: Option<Vec<Occurrence>>,
}

impl<'a> Checker<'a> {
    fn new<T>(scope: &'a Scope<'a>, text: &'a str, parsed: &Parsed<T>) -> Self {
        Checker {
            scope,
            text,
            context: Context::Plain,
            inference: Inference::default(),
            type_parameters: Table::default(),
            locals: Table::default(),
            bound: Vec::new(),
            untyped: Vec::new(),
            unknowns: Table::default(),
            members: Table::default(),
            is_header_broken: false,
            copied: 0,
            holes: 0,
            diagnostics: parsed.errors.iter().map(Diagnostic::from).collect(),
            faults: parsed.errors.iter().map(|error| error.span.start).collect(),
            mentions: Vec::with_capacity(32),
            looks_afar: false,
            has_guessed: false,
            occurrences: None,
        }
    }

    fn name(&self, span: Span) -> Name {
        span.name(self.text).into()
    }

    fn is_full(&self) -> bool {
        self.diagnostics.len() >= MAX_DIAGNOSTICS
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        let is_first_error = diagnostic.is_error() && self.faults.is_empty();
        if diagnostic.is_error() {
            self.faults.push(diagnostic.range.start as u32);
        }
        if !self.is_full() || is_first_error {
            self.diagnostics.push(diagnostic);
        }
    }

    fn error(&mut self, span: Span, code: Code, message: impl Into<String>) {
        self.report(Diagnostic::new(span, code, message));
    }

    fn has_fault_in(&self, span: Span) -> bool {
        self.faults.iter().any(|&fault| span.start <= fault && fault < span.end)
    }

    fn into_diagnostics(mut self) -> Vec<Diagnostic> {
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.range.start);
        self.diagnostics
    }

    fn finish(mut self, span: Span, lowered: Lowered) -> Checked {
        self.mentions.sort_unstable();
        self.mentions.dedup();
        Checked {
            span,
            lowered,
            mentions: self.mentions[..].into(),
            looks_afar: self.looks_afar,
            has_guessed: self.has_guessed,
            diagnostics: self.into_diagnostics().into(),
        }
    }

    fn variables(&self) -> Vec<Variable> {
        let variable = |local: &Declared<Local>| Variable {
            name: local.name.clone(),
            ty: local.value.ty.clone(),
        };
        self.locals.iter().map(variable).collect()
    }
}

fn engine_span(span: Span) -> specmatch_engine::Span {
    specmatch_engine::Span { start: span.start, end: span.end }
}
