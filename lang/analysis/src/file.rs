//! One file's text, cut into declarations, with what is known about each.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};
use specmatch_engine::Name;
use specmatch_retrieval::{Definition, Entry};
use specmatch_syntax::tree::Item;
use specmatch_syntax::{Kind, Parsed, Span, parse_declaration};

use crate::check::{Checked, Mention, Signature};
use crate::{Diagnostic, Location, Lowered};

/// Names collide only within one of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Namespace {
    Type,
    Value,
    Entry,
    Query,
    Problem,
    Rule,
}

impl Namespace {
    pub(crate) fn of(keyword: Kind) -> Option<Namespace> {
        Some(match keyword {
            Kind::Type => Namespace::Type,
            Kind::Op | Kind::Def => Namespace::Value,
            Kind::Component | Kind::Template | Kind::Lemma => Namespace::Entry,
            Kind::Spec | Kind::Goal | Kind::Group => Namespace::Query,
            Kind::Match | Kind::Unify => Namespace::Problem,
            Kind::Rule => Namespace::Rule,
            _ => return None,
        })
    }
}

/// A piece of a file: one declaration, with the comments around it.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub(crate) piece: Span,
    /// How far past its start an edit can move its end.
    pub(crate) reach: u32,
    pub(crate) keyword: Option<Kind>,
    pub(crate) name: Option<Name>,
    /// From the start of the piece.
    pub(crate) name_span: Span,
    /// For a type, an `op` or a `def`.
    pub(crate) signature: Option<Arc<Signature>>,
    pub(crate) checked: Option<Arc<Checked>>,
    /// Only during an update: `checked` is out of date.
    pub(crate) is_stale: bool,
}

impl Declaration {
    /// The offset that its spans count from.
    pub fn origin(&self) -> usize {
        self.piece.start as usize
    }

    /// Where one of its spans is in the file.
    pub fn locate(&self, span: specmatch_engine::Span) -> Range<usize> {
        self.place(Span { start: span.start, end: span.end })
    }

    pub(crate) fn place(&self, span: Span) -> Range<usize> {
        self.origin() + span.start as usize..self.origin() + span.end as usize
    }

    /// From the keyword to the last token.
    pub fn range(&self) -> Range<usize> {
        self.place(self.checked.as_ref().map_or(Span::default(), |checked| checked.span))
    }

    /// `None` for text that starts no declaration.
    pub fn keyword(&self) -> Option<Kind> {
        self.keyword
    }

    pub fn name(&self) -> Option<&Name> {
        self.name.as_ref()
    }

    pub fn name_range(&self) -> Range<usize> {
        self.place(self.name_span)
    }

    pub fn lowered(&self) -> &Lowered {
        self.checked.as_ref().map_or(&Lowered::Nothing, |checked| &checked.lowered)
    }

    /// Their ranges count from its origin.
    pub(crate) fn diagnostics(&self) -> &[Diagnostic] {
        self.checked.as_ref().map_or(&[], |checked| &checked.diagnostics)
    }

    pub(crate) fn mentions(&self, name: Mention) -> bool {
        self.checked.as_ref().is_some_and(|checked| checked.mentions(name))
    }

    pub(crate) fn namespace(&self) -> Option<Namespace> {
        Namespace::of(self.keyword?)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Names {
    /// The position of the first declaration of each name, by namespace.
    first: [FxHashMap<Name, u32>; NAMESPACES],
    /// The positions of the others, in order.
    repeats: Vec<u32>,
}

const NAMESPACES: usize = Namespace::Rule as usize + 1;

impl Names {
    pub(crate) fn of(declarations: &[Declaration]) -> Self {
        let mut counts = [0; NAMESPACES];
        for namespace in declarations.iter().filter_map(Declaration::namespace) {
            counts[namespace as usize] += 1;
        }
        let mut first =
            counts.map(|count| FxHashMap::with_capacity_and_hasher(count, FxBuildHasher));
        let mut repeats = Vec::new();
        for (position, declaration) in (0..).zip(declarations) {
            if let (Some(namespace), Some(name)) = (declaration.namespace(), &declaration.name)
                && *first[namespace as usize].entry(name.clone()).or_insert(position) != position
            {
                repeats.push(position);
            }
        }
        Names { first, repeats }
    }
}

/// A file that has not changed between two snapshots is the same `Arc` in both.
#[derive(Clone, Debug, Default)]
pub struct File {
    pub(crate) key: Name,
    pub(crate) text: Arc<str>,
    pub(crate) paths: Vec<Name>,
    pub(crate) is_builtin: bool,
    pub(crate) declarations: Vec<Declaration>,
    pub(crate) names: Arc<Names>,
    /// The paths after `import`, and the keys of the other files that they lead to.
    pub(crate) import_paths: Vec<Name>,
    pub(crate) imported: Vec<Name>,
    pub(crate) entries: Arc<[Arc<Entry>]>,
    pub(crate) definitions: Arc<[Arc<Definition>]>,
    /// Whether any declaration depends on a file that this one need not import.
    pub(crate) looks_afar: bool,
}

impl File {
    /// Also the `module` of its entries and symbols.
    pub fn key(&self) -> &Name {
        &self.key
    }

    pub fn text(&self) -> &Arc<str> {
        &self.text
    }

    /// The import paths that it answers to.
    pub(crate) fn paths(&self) -> &[Name] {
        &self.paths
    }

    pub fn is_builtin(&self) -> bool {
        self.is_builtin
    }

    /// The paths that it imports, found or not.
    pub fn imports(&self) -> &[Name] {
        &self.import_paths
    }

    pub fn declarations(&self) -> &[Declaration] {
        &self.declarations
    }

    /// The declaration that a cursor is in, or else the one before it.
    pub fn declaration_at(&self, offset: usize) -> Option<&Declaration> {
        Some(&self.declarations[self.position_at(offset)?])
    }

    pub(crate) fn position_at(&self, offset: usize) -> Option<usize> {
        self.declarations.partition_point(|other| other.origin() <= offset).checked_sub(1)
    }

    /// The text that a declaration's spans count in.
    pub fn source(&self, declaration: &Declaration) -> &str {
        declaration.piece.text(&self.text)
    }

    /// Trees are not kept, so this parses again.
    pub(crate) fn parse(&self, declaration: &Declaration) -> Parsed<Item> {
        parse_declaration(self.source(declaration))
    }

    /// In the order of the text.
    pub fn diagnostics(&self) -> impl Iterator<Item = Diagnostic> {
        self.declarations.iter().flat_map(|declaration| {
            let own = declaration.diagnostics().iter();
            own.map(|diagnostic| diagnostic.shifted(declaration.origin()))
        })
    }

    pub fn entries(&self) -> &[Arc<Entry>] {
        &self.entries
    }

    /// Whether an `op` or a `def`, a type, an entry or a spec of the file has this name.
    pub fn declares(&self, name: &str) -> bool {
        self.names.first.iter().any(|names| names.contains_key(name))
    }

    pub(crate) fn start(&self) -> Location {
        Location { key: self.key.clone(), range: 0..0 }
    }

    pub(crate) fn find(&self, namespace: Namespace, name: &str) -> Option<usize> {
        self.names.first[namespace as usize].get(name).map(|&position| position as usize)
    }

    /// Whether a declaration has the name of an earlier one.
    pub(crate) fn is_repeat(&self, position: usize) -> bool {
        self.names.repeats.binary_search(&(position as u32)).is_ok()
    }

    /// The declarations of one namespace with their names, in the order of the text.
    pub(crate) fn named(
        &self,
        namespace: Namespace,
    ) -> impl Iterator<Item = (&Name, &Declaration)> {
        let within = self.declarations.iter().filter(move |own| own.namespace() == Some(namespace));
        let count = self.names.first[namespace as usize].len();
        within.filter_map(|declaration| Some((declaration.name.as_ref()?, declaration))).take(count)
    }
}
