//! A document's text, as the client holds it and as the analysis sees it.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use specmatch_analysis::Memos;
use specmatch_engine::Name;
use specmatch_retrieval::offers::Subject;
use tower_lsp::lsp_types::Url;

use super::roots::Root;
use crate::disk::{Language, LineEnd, TextFile, normalize_line_ends};
use crate::lsp::lines::{Columns, Lines};
use crate::lsp::uri::Key;

/// One version of a document, with the client's own line ends.
#[derive(Clone)]
pub(in crate::lsp) struct Document {
    pub(in crate::lsp) uri: Url,
    /// `None` if it is not open.
    pub(in crate::lsp) version: Option<i32>,
    pub(in crate::lsp) language: Language,
    pub(in crate::lsp) lines: Lines,
}

pub(in crate::lsp) type Buffers = BTreeMap<Key, Arc<Buffer>>;

#[derive(Clone)]
pub(in crate::lsp) struct Buffer {
    pub(in crate::lsp) uri: Url,
    pub(in crate::lsp) version: Option<i32>,
    pub(in crate::lsp) language: Language,
    pub(in crate::lsp) path: Option<PathBuf>,
    /// Its key in the analysis.
    pub(in crate::lsp) name: Name,
    /// With `\n` for every line end. Lines and columns are the same as in the client's text.
    pub(in crate::lsp) text: Arc<str>,
    pub(in crate::lsp) lines: Lines,
    /// What inserted text must use.
    pub(in crate::lsp) line_end: LineEnd,
    pub(super) root: Root,
    /// Worked out by the first request that needs them.
    pub(in crate::lsp) subjects: OnceLock<Vec<Subject>>,
    /// Handed on from version to version.
    pub(in crate::lsp) memos: Arc<Memos>,
}

impl Buffer {
    pub(super) fn new(document: Document, path: Option<PathBuf>, name: Name) -> Buffer {
        let written = document.lines.text();
        let (text, lines) = match normalize_line_ends(&written) {
            Cow::Borrowed(text) => (text.into(), document.lines),
            Cow::Owned(text) => ((*text).into(), Lines::new(&text, document.lines.columns())),
        };
        Buffer {
            uri: document.uri,
            version: document.version,
            language: document.language,
            path,
            root: Root::Lone(name.clone()),
            name,
            text,
            lines,
            line_end: LineEnd::commonest_in(&written),
            subjects: OnceLock::new(),
            memos: Arc::default(),
        }
    }

    pub(super) fn document(&self) -> Document {
        let lines = Lines::new(&self.line_end.restore(&self.text), self.lines.columns());
        Document { uri: self.uri.clone(), version: self.version, language: self.language, lines }
    }

    /// Its next version.
    pub(super) fn edited(&self, document: Document) -> Buffer {
        let new = Buffer::new(document, self.path.clone(), self.name.clone());
        Buffer { root: self.root.clone(), memos: self.memos.clone(), ..new }
    }
}

impl Document {
    /// The text on the disk of a document that is not open. It is empty if there is none.
    pub(super) fn closed(uri: Url, columns: Columns) -> Document {
        let key = Key::of(&uri);
        let text = key.path().and_then(|path| TextFile::read(path).ok());
        let text = text.map(|file| file.text).unwrap_or_default();
        let language = key.path().and_then(Language::of).unwrap_or(Language::Spm);
        Document { uri, version: None, language, lines: Lines::new(&text, columns) }
    }
}
