//! What is wrong with a text, and where.

use std::ops::Range;

use specmatch_syntax::{Span, SyntaxError};

/// A message quotes names, which can be of any length.
const MAX_MESSAGE_CHARS: usize = 1_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Code {
    Syntax,
    /// The input is past one of the stated limits.
    Limit,
    UnknownName,
    UnknownImport,
    AmbiguousName,
    Duplicate,
    /// The declaration that a name refers to has errors of its own.
    BrokenName,
    /// The wrong number of arguments or type arguments.
    Arity,
    TypeMismatch,
    CannotInfer,
    AliasLoop,
    Laws,
    /// Something that is well formed, but not allowed where it stands.
    Misplaced,
    Hole,
    /// A `by` clause does not fit its spec or the entry that it cites.
    WrongBy,
    /// A `by` clause holds only if an SMT solver confirms it, or was too costly to verify.
    Unproved,
}

impl Code {
    pub fn as_str(self) -> &'static str {
        match self {
            Code::Syntax => "syntax",
            Code::Limit => "limit",
            Code::UnknownName => "unknown-name",
            Code::UnknownImport => "unknown-import",
            Code::AmbiguousName => "ambiguous-name",
            Code::Duplicate => "duplicate",
            Code::BrokenName => "broken-name",
            Code::Arity => "arity",
            Code::TypeMismatch => "type-mismatch",
            Code::CannotInfer => "cannot-infer",
            Code::AliasLoop => "alias-loop",
            Code::Laws => "laws",
            Code::Misplaced => "misplaced",
            Code::Hole => "hole",
            Code::WrongBy => "wrong-by",
            Code::Unproved => "unproved",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// In bytes.
    pub range: Range<usize>,
    pub code: Code,
    pub message: String,
    /// Texts that could stand in place of the range, the likeliest first.
    pub replacements: Vec<String>,
    /// Import paths, any one of which would bring the name into scope.
    pub(crate) imports: Vec<String>,
    /// Other places in the same file, and what they have to do with it.
    pub related: Vec<(Range<usize>, String)>,
}

impl Diagnostic {
    pub(crate) fn new(span: Span, code: Code, message: impl Into<String>) -> Self {
        let (range, message) = (span.range(), shortened(message.into(), MAX_MESSAGE_CHARS));
        Diagnostic {
            range,
            code,
            message,
            replacements: Vec::new(),
            imports: Vec::new(),
            related: Vec::new(),
        }
    }

    /// Otherwise it is a warning.
    pub fn is_error(&self) -> bool {
        !matches!(self.code, Code::Hole | Code::Unproved)
    }

    /// The same diagnostic in a text with `offset` more bytes in front.
    pub(crate) fn shifted(&self, offset: usize) -> Diagnostic {
        let mut moved = self.clone();
        let related = moved.related.iter_mut().map(|(range, _)| range);
        for range in related.chain([&mut moved.range]) {
            *range = range.start + offset..range.end + offset;
        }
        moved
    }
}

impl From<&SyntaxError> for Diagnostic {
    fn from(error: &SyntaxError) -> Self {
        let code = if error.is_limit { Code::Limit } else { Code::Syntax };
        let replacements = error.replacement.into_iter().map(String::from).collect();
        Diagnostic { replacements, ..Diagnostic::new(error.span, code, &error.message) }
    }
}

/// At most `chars` characters of the text, and an ellipsis for any others.
pub(crate) fn shortened(mut text: String, chars: usize) -> String {
    if let Some((end, _)) = text.char_indices().nth(chars) {
        text.replace_range(end.., "…");
    }
    text
}

/// `1 argument`, `2 arguments`
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The candidate that `name` is most likely a misspelling of. The earliest wins a tie.
pub(crate) fn closest<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    /// Keeps a file with thousands of errors from taking quadratic time.
    const MAX_COMPARED: usize = 500;
    const MAX_NAME_BYTES: usize = 200;
    if name.len() > MAX_NAME_BYTES {
        return None;
    }
    let allowed = ((name.chars().count() + 1) / 3).min(3);
    let lower = name.to_lowercase();
    let is_near = |other: &&str| *other != name && other.len().abs_diff(name.len()) <= 2 * allowed;
    let near = candidates.into_iter().take(20 * MAX_COMPARED).filter(is_near).take(MAX_COMPARED);
    let scored = near.map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other));
    let best = scored.filter(|(distance, _)| *distance <= allowed).min_by_key(|scored| scored.0);
    best.map(|(_, other)| other)
}
