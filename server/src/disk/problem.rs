//! What went wrong with a file as a whole, or with a configuration.

use std::fmt;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Problem {
    pub(crate) path: PathBuf,
    pub(crate) message: String,
    /// Absent if the file could not be read or written at all.
    pub(crate) place: Option<Place>,
    pub(crate) is_warning: bool,
}

/// A range of bytes, with the text that it is in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) text: String,
    pub(crate) range: Range<usize>,
}

impl Problem {
    pub(crate) fn new(path: &Path, message: impl Into<String>) -> Problem {
        Problem { path: path.into(), message: message.into(), place: None, is_warning: false }
    }

    /// `verb` is what could not be done: `read` or `write`.
    pub(crate) fn io(path: &Path, verb: &str, error: &io::Error) -> Problem {
        let reason = match error.kind() {
            io::ErrorKind::NotFound => "no such file or folder".into(),
            io::ErrorKind::PermissionDenied => "permission denied".into(),
            _ => error.to_string(),
        };
        Problem::new(path, format!("cannot {verb} it: {reason}"))
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.path.display())?;
        if let Some(before) = self.place.as_ref().and_then(|at| at.text.get(..at.range.start)) {
            let line = before.matches('\n').count() + 1;
            let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
            write!(f, ":{line}:{column}")?;
        }
        write!(f, ": {}", self.message)
    }
}
