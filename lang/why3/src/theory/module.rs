//! A module, and the lemmas and contracts in it.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use specmatch_engine::{Expr, Laws, Name, Span, Symbol, Type, TypeHead};
use specmatch_retrieval::Contract;

use super::{Logic, Meaning, Names, Namespace, Routine, Time, TypeDef, type_symbol};
use crate::fault::Outcome;

/// The text of a file, with `\n` for every line end.
#[derive(Debug)]
pub(crate) struct Source {
    pub path: PathBuf,
    /// The parts of its name, as `use` spells it: `mach`, `int`.
    pub name: Vec<String>,
    pub text: Arc<str>,
    pub is_standard: bool,
}

impl Source {
    pub(crate) fn slice(&self, span: Span) -> &str {
        &self.text[span.start as usize..span.end as usize]
    }
}

/// Where an item was written. The copies that `clone` makes share it.
#[derive(Debug)]
pub(crate) struct Origin {
    pub source: Arc<Source>,
    pub name: Span,
    pub doc: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ItemKind {
    Axiom,
    Lemma,
    Goal,
    Program,
    /// A lemma that is no declaration of its own: a rule of an inductive predicate, a type's
    /// invariant, or the contract of a function of the logic.
    Derived,
    /// A declaration of another kind, which was not read.
    Other,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Statement {
    pub type_parameters: Vec<Name>,
    /// As written. Its arguments are the named parameters, then each global variable that is
    /// written to, then the final states, then the results.
    pub contract: Contract,
    /// Says that what `writes` leaves out stays as it was.
    pub frame: Vec<Expr>,
    /// `result = f x`, for a program that is also the function `f`.
    pub defining: Option<Expr>,
}

/// Where a `use` can be added for a declaration: after this text, or else before it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum UseSite {
    After(Span),
    Before(Span),
}

/// The parts of a query's text that an action changes.
#[derive(Clone, Debug)]
pub(crate) struct Asked {
    pub signature_end: u32,
    pub use_site: UseSite,
    pub is_val: bool,
    pub effect_clauses: Vec<Span>,
    pub raises_clauses: Vec<Span>,
    pub raises_cases: Vec<(Symbol, Span)>,
    pub diverges: Option<Span>,
    pub partial: Option<Span>,
    /// A `let` needs names where a `val` can give only types.
    pub has_named_parameters: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Item {
    /// Under the scopes that it is declared in: `MulComm.Comm`.
    pub name: String,
    pub kind: ItemKind,
    pub origin: Arc<Origin>,
    /// Its declaration in the module's file, or the `clone` that made it.
    pub span: Span,
    /// The names that its text sees.
    pub time: Time,
    /// Set for a program, and for a lemma that can be called.
    pub routine: Option<Arc<Routine>>,
    pub statement: Outcome<Statement>,
    /// Set for a goal, a lemma or a `val`.
    pub asked: Option<Asked>,
}

impl Item {
    /// Without its scopes. Only the name of an operator can hold a dot.
    pub(crate) fn bare_name(&self) -> &str {
        let scopes = &self.name[..self.name.find('(').unwrap_or(self.name.len())];
        &self.name[scopes.rfind('.').map_or(0, |dot| dot + 1)..]
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Law {
    pub symbol: Symbol,
    pub laws: Laws,
    /// Where the declaration that states it ends.
    pub from: u32,
}

#[derive(Debug)]
pub(crate) struct Module {
    /// Unlike the name, it is the same for no two modules.
    pub key: Name,
    pub name: Name,
    pub source: Arc<Source>,
    /// Where its last declaration ends.
    pub end: u32,
    pub names: Names,
    pub exports: Arc<Namespace>,
    pub symbols: FxHashMap<Symbol, Meaning>,
    /// Its own symbols, each after those that it depends on.
    pub order: Vec<Symbol>,
    /// The modules that it uses, directly or not, each with the place where that begins.
    pub known: FxHashMap<Name, (Arc<Module>, u32)>,
    /// The length of its longest chain of imports.
    pub depth: u32,
    /// Those of the modules that it uses too.
    pub coercions: Vec<Arc<Logic>>,
    pub laws: Vec<Law>,
    pub items: Vec<Item>,
}

impl Module {
    pub(crate) fn qualified_name(&self) -> String {
        format!("{}.{}", self.source.name.join("."), self.name)
    }
}

/// Finds the declaration of a symbol.
pub(crate) trait Symbols {
    fn meaning(&self, symbol: &Symbol) -> Option<&Meaning>;

    fn logic(&self, symbol: &Symbol) -> Option<&Arc<Logic>> {
        if let Meaning::Logic(logic) = self.meaning(symbol)? { Some(logic) } else { None }
    }

    fn type_def(&self, ty: &Type) -> Option<&Arc<TypeDef>> {
        if let Meaning::Type(def) = self.meaning(type_symbol(ty)?)? { Some(def) } else { None }
    }

    /// Whether a program can write to a value of this type, or to a part of it.
    fn is_mutable(&self, ty: &Type) -> bool {
        self.type_def(ty).is_some_and(|def| def.is_mutable)
            || *ty.head() != TypeHead::Function && ty.args().iter().any(|arg| self.is_mutable(arg))
    }
}

impl Symbols for Module {
    fn meaning(&self, symbol: &Symbol) -> Option<&Meaning> {
        self.symbols.get(symbol).or_else(|| self.known.get(symbol.module())?.0.symbols.get(symbol))
    }
}
