//! Editor features as plain data. Every offset and range counts bytes of a file's text, and an
//! offset that is past the end or inside a character gives an empty answer.

mod completion;
mod cursor;
mod fixes;
mod headers;
mod hover;
mod navigation;
mod outline;
mod rename;
mod semantic;
mod signature_help;
mod symbols;
mod uses;

use std::ops::Range;

use specmatch_engine::Name;
use specmatch_syntax::Kind;

pub use completion::{Completion, Completions};
pub use fixes::QuickFix;
pub use hover::Hover;
pub use navigation::Highlight;
pub use outline::{DocumentSymbol, Fold, FoldKind, WorkspaceSymbol};
pub use rename::FileEdits;
pub use semantic::SemanticToken;
pub use signature_help::SignatureHelp;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    /// The key of the file.
    pub key: Name,
    pub range: Range<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextEdit {
    pub range: Range<usize>,
    /// With the line ends of the file.
    pub text: String,
}

/// What a word stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SymbolKind {
    Module,
    Type,
    TypeParameter,
    Op,
    Def,
    Template,
    Component,
    Need,
    Lemma,
    Spec,
    Goal,
    Group,
    /// A `match` or a `unify` block.
    Problem,
    Rule,
    /// A `param` of a template or a rule.
    Param,
    Input,
    Output,
    /// Bound in an expression, or listed by a problem.
    Variable,
    Unknown,
    Hole,
    Keyword,
    /// A symbol such as `∧`.
    Operator,
}

impl SymbolKind {
    pub(crate) fn declared_by(keyword: Kind) -> SymbolKind {
        match keyword {
            Kind::Import => SymbolKind::Module,
            Kind::Type => SymbolKind::Type,
            Kind::Def => SymbolKind::Def,
            Kind::Template => SymbolKind::Template,
            Kind::Component => SymbolKind::Component,
            Kind::Needs => SymbolKind::Need,
            Kind::Lemma => SymbolKind::Lemma,
            Kind::Spec => SymbolKind::Spec,
            Kind::Goal => SymbolKind::Goal,
            Kind::Group => SymbolKind::Group,
            Kind::Match | Kind::Unify => SymbolKind::Problem,
            Kind::Rule => SymbolKind::Rule,
            Kind::Param => SymbolKind::Param,
            _ => SymbolKind::Op,
        }
    }
}

/// How well a name fits what was typed, the best first. `None` unless it holds the typed
/// characters in their order, in any case.
fn closeness(name: &str, typed: &str) -> Option<u8> {
    fn folded(text: &str) -> impl Iterator<Item = char> {
        text.chars().flat_map(char::to_lowercase)
    }
    let mut rest = folded(name);
    if !folded(typed).all(|wanted| rest.any(|own| own == wanted)) {
        return None;
    }
    let is_prefix = folded(name).zip(folded(typed)).all(|(own, wanted)| own == wanted);
    Some([name == typed, name.starts_with(typed), is_prefix].iter().map(|&is| u8::from(!is)).sum())
}
