//! What one request sees: a document and its project at one moment.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use specmatch_analysis::{self as analysis, File, Snapshot};
use specmatch_engine::{Cancel, Limits, Name};
use tower_lsp::lsp_types::*;

use super::abilities::Abilities;
use super::analyst::{Buffer, Buffers, Scene};
use super::lines::Lines;
use super::settings::Settings;
use super::{cache, uri};
use crate::disk::{self, LineEnd};

pub(super) type Edits = [(Range<usize>, String)];

pub(super) struct View {
    pub(super) buffer: Arc<Buffer>,
    pub(super) places: Places,
    pub(super) settings: Arc<Settings>,
    /// Raised by the document's next edit, and by `$/cancelRequest`.
    pub(super) cancel: Cancel,
}

impl View {
    pub(super) fn abilities(&self) -> &Abilities {
        &self.places.abilities
    }

    pub(super) fn snapshot(&self) -> &Snapshot {
        self.places.snapshot()
    }

    /// `None` for a WhyML document.
    pub(super) fn file(&self) -> Option<&File> {
        self.snapshot().file(&self.buffer.name).map(|file| &**file)
    }

    pub(super) fn offset(&self, position: Position) -> usize {
        self.buffer.lines.offset(position)
    }

    pub(super) fn range(&self, range: &Range<usize>) -> tower_lsp::lsp_types::Range {
        self.buffer.lines.range(range)
    }

    pub(super) fn place(&self, offset: usize) -> TextDocumentPositionParams {
        let document = TextDocumentIdentifier::new(self.buffer.uri.clone());
        TextDocumentPositionParams::new(document, self.buffer.lines.position(offset))
    }

    /// A time-out in the settings replaces the budget of `steps`.
    pub(super) fn limits(&self, steps: u64) -> Limits {
        let deadline = self.settings.timeout().map(|timeout| Instant::now() + timeout);
        let steps = if deadline.is_some() { u64::MAX } else { steps };
        Limits { steps, deadline, cancel: self.cancel.clone() }
    }

    pub(super) fn text_edits(&self, edits: &Edits) -> Vec<TextEdit> {
        Target::of(&self.buffer).text_edits(edits)
    }

    /// Carries the document's version, so that it is never applied to newer text.
    pub(super) fn versioned_edit(&self, edits: &Edits) -> WorkspaceEdit {
        workspace_edit(vec![Target::of(&self.buffer).edit(edits)], true)
    }

    /// Versioned if the client understands that.
    pub(super) fn edit(&self, edits: &Edits) -> WorkspaceEdit {
        workspace_edit(vec![Target::of(&self.buffer).edit(edits)], self.abilities().versioned_edits)
    }
}

pub(super) fn workspace_edit(changes: Vec<TextDocumentEdit>, is_versioned: bool) -> WorkspaceEdit {
    if is_versioned {
        let document_changes = Some(DocumentChanges::Edits(changes));
        return WorkspaceEdit { document_changes, ..WorkspaceEdit::default() };
    }
    let plain = |edit| match edit {
        OneOf::Left(edit) => edit,
        OneOf::Right(AnnotatedTextEdit { text_edit, .. }) => text_edit,
    };
    let by_uri = |change: TextDocumentEdit| {
        (change.text_document.uri, change.edits.into_iter().map(plain).collect())
    };
    WorkspaceEdit::new(changes.into_iter().map(by_uri).collect())
}

/// A file as the client knows it.
#[derive(Clone)]
pub(super) struct Target {
    uri: Url,
    version: Option<i32>,
    lines: Lines,
    line_end: LineEnd,
}

impl Target {
    fn of(buffer: &Buffer) -> Target {
        let Buffer { version, line_end, .. } = *buffer;
        Target { uri: buffer.uri.clone(), version, lines: buffer.lines.clone(), line_end }
    }

    fn text_edits(&self, edits: &Edits) -> Vec<TextEdit> {
        let edit = |(range, text): &(_, String)| {
            TextEdit::new(self.lines.range(range), self.line_end.restore(text))
        };
        edits.iter().map(edit).collect()
    }

    pub(super) fn edit(&self, edits: &Edits) -> TextDocumentEdit {
        let (uri, version) = (self.uri.clone(), self.version);
        TextDocumentEdit {
            text_document: OptionalVersionedTextDocumentIdentifier { uri, version },
            edits: self.text_edits(edits).into_iter().map(OneOf::Left).collect(),
        }
    }
}

/// Turns places in a project's files into the client's URIs, lines and columns.
pub(super) struct Places {
    pub(super) scene: Arc<Scene>,
    pub(super) buffers: Arc<Buffers>,
    pub(super) abilities: Arc<Abilities>,
    known: RefCell<HashMap<Name, Option<Target>>>,
}

impl Places {
    pub(super) fn new(scene: Arc<Scene>, buffers: Arc<Buffers>, abilities: Arc<Abilities>) -> Self {
        Places { scene, buffers, abilities, known: RefCell::default() }
    }

    pub(super) fn snapshot(&self) -> &Snapshot {
        &self.scene.snapshot
    }

    pub(super) fn locate(&self, place: &analysis::Location) -> Option<Location> {
        self.location(&place.key, self.snapshot().file(&place.key)?.text(), &place.range)
    }

    /// `name` is a key of the analysis, or the path of a WhyML file.
    pub(super) fn location(
        &self,
        name: &Name,
        text: &str,
        range: &Range<usize>,
    ) -> Option<Location> {
        let target = self.target(name, text)?;
        Some(Location::new(target.uri, target.lines.range(range)))
    }

    pub(super) fn target(&self, name: &Name, text: &str) -> Option<Target> {
        let mut known = self.known.borrow_mut();
        known.entry(name.clone()).or_insert_with(|| self.find(name, text)).clone()
    }

    fn find(&self, name: &Name, text: &str) -> Option<Target> {
        let is_it = |buffer: &&Arc<Buffer>| buffer.name == *name && *buffer.text == *text;
        if let Some(buffer) = self.buffers.values().find(is_it) {
            return Some(Target::of(buffer));
        }
        let is_builtin = self.snapshot().file(name).is_some_and(|file| file.is_builtin());
        let path = match self.scene.path(name) {
            Some(path) => path.into(),
            None if is_builtin => cache::copy_of(name, text).ok()?,
            None => disk::identity(Path::new(&**name)),
        };
        let (uri, lines) = (uri::from_path(&path)?, Lines::new(text, self.abilities.columns));
        Some(Target { uri, version: None, lines, line_end: LineEnd::Lf })
    }
}
