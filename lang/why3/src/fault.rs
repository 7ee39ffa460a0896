//! Why a declaration was not read, and the limits on reading.

use std::cell::Cell;

use specmatch_engine::Span;

/// The deepest nesting of terms, types, patterns, scopes and imports.
pub(crate) const MAX_DEPTH: u32 = 1000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    /// Byte offsets in the text that was read.
    pub span: Span,
    pub message: String,
    /// The text is at fault. Otherwise it may be good WhyML that has no counterpart here.
    pub is_error: bool,
}

pub(crate) type Outcome<T> = Result<T, Fault>;

impl Fault {
    pub(crate) fn error(span: Span, message: impl Into<String>) -> Fault {
        Fault { span, message: message.into(), is_error: true }
    }

    pub(crate) fn unsupported(span: Span, message: impl Into<String>) -> Fault {
        Fault { span, message: message.into(), is_error: false }
    }

    pub(crate) fn too_deep(span: Span) -> Fault {
        Fault::error(span, format!("nested more than {MAX_DEPTH} levels deep"))
    }

    pub(crate) fn too_large(span: Span) -> Fault {
        Fault::unsupported(span, "too large once its abbreviations and clones are expanded")
    }
}

/// The work that reading a file may still take. Aliases, `let` and `clone` can double a text at
/// each step, so its length alone bounds nothing.
pub(crate) struct Fuel {
    file: Cell<usize>,
    declaration: Cell<usize>,
    /// The declaration that is being read.
    span: Cell<Span>,
}

impl Fuel {
    const FOR_A_FILE: usize = 6_000_000;
    const FOR_A_DECLARATION: usize = 500_000;
    const FOR_A_BYTE: usize = 40;

    pub(crate) fn for_text(text: &str) -> Fuel {
        let file = Cell::new(Self::FOR_A_FILE + Self::FOR_A_BYTE * text.len());
        Fuel { declaration: file.clone(), file, span: Cell::default() }
    }

    pub(crate) fn begin(&self, span: Span) {
        let length = (span.end - span.start) as usize;
        self.declaration.set(Self::FOR_A_DECLARATION + Self::FOR_A_BYTE * length);
        self.span.set(span);
    }

    pub(crate) fn span(&self) -> Span {
        self.span.get()
    }

    pub(crate) fn spend(&self, amount: usize) -> Outcome<()> {
        let has_enough = amount < self.file.get().min(self.declaration.get());
        let amount = amount.min(self.declaration.get());
        for account in [&self.file, &self.declaration] {
            account.set(account.get().saturating_sub(amount));
        }
        if has_enough { Ok(()) } else { Err(Fault::too_large(self.span())) }
    }
}
