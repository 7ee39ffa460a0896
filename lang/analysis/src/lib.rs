//! Names, types and editor features for specmatch files. No I/O.
//!
//! A [`Workspace`] takes texts and gives [`Snapshot`]s, in which each [`File`] is a list of
//! [`Declaration`]s with their diagnostics and what they are [`Lowered`] to.

pub mod problems;
pub mod rules;

mod builtin;
mod check;
mod diagnostic;
mod file;
mod ide;
mod lowered;
mod print;
mod scope;
mod snapshot;
mod suggest;
mod workspace;

pub use builtin::PRELUDE;
pub use diagnostic::{Code, Diagnostic};
pub use file::{Declaration, File};
pub use ide::{
    Completion, Completions, DocumentSymbol, FileEdits, Fold, FoldKind, Highlight, Hover, Location,
    QuickFix, SemanticToken, SignatureHelp, SymbolKind, TextEdit, WorkspaceSymbol,
};
pub use lowered::{Citation, Equations, Lowered, ProblemBlock, Rule, Scheme, Spec, Theory};
pub use print::{Notation, Printer};
pub use snapshot::Snapshot;
pub use suggest::Memos;
pub use workspace::Workspace;

/// Fewer declarations than this are not worth waking another thread for.
const BATCH: usize = 16;
