//! What could be written at a cursor.

use rustc_hash::FxHashSet;
use specmatch_retrieval::Entry;
use specmatch_syntax::{Kind, SYMBOL_NAMES, normalize};

use super::cursor::{Cursor, Slot};
use super::fixes::import_edit;
use super::{SymbolKind, TextEdit, closeness, headers};
use crate::check::BASIC_TYPES;
use crate::file::Namespace;
use crate::scope::{Lookup, Scope};
use crate::{Declaration, File, Snapshot};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    /// Also what the typed text is compared with.
    pub label: String,
    pub kind: SymbolKind,
    /// One line, such as a signature. May be empty.
    pub detail: String,
    pub doc: String,
    /// Replaces the word at the cursor.
    pub edit: TextEdit,
    /// Adds the `import` that the name needs.
    pub import: Option<TextEdit>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Completions {
    /// The best first.
    pub items: Vec<Completion>,
    /// Typing on may bring up others.
    pub is_incomplete: bool,
}

const MAX_ITEMS: usize = 200;

/// Where the details of a completion come from, should it make the list.
enum Source<'a> {
    Plain(String),
    Symbol(&'static str),
    Declaration(&'a File, &'a Declaration),
    /// With the path to import.
    Elsewhere(&'a File, &'a Declaration, &'a str),
    Entry(&'a Entry),
}

struct Candidates<'a> {
    scope: Scope<'a>,
    typed: &'a str,
    seen: FxHashSet<String>,
    /// With their closeness, and otherwise in the order of preference.
    found: Vec<(u8, String, SymbolKind, Source<'a>)>,
}

impl Snapshot {
    /// After `by` this lists entries by name alone, whether or not they match.
    pub fn completions(&self, file: &File, offset: usize) -> Completions {
        let Some((origin, cursor)) = cursor_at(file, offset) else { return Completions::default() };
        let typed = normalize(&file.text[origin + cursor.word.start as usize..offset]);
        let scope = self.scope(file);
        let mut candidates =
            Candidates { scope, typed: &typed, seen: FxHashSet::default(), found: Vec::new() };
        candidates.gather(&cursor);
        let mut found = candidates.found;
        found.sort_by_key(|(closeness, _, _, source)| {
            (matches!(source, Source::Elsewhere(..)), *closeness)
        });
        let is_incomplete = found.len() > MAX_ITEMS || typed.is_empty();
        let range = origin + cursor.word.start as usize..origin + cursor.word.end as usize;
        let complete = |(_, label, kind, source): (u8, String, SymbolKind, Source)| {
            let (mut text, mut import) = (label.clone(), None);
            let (detail, doc) = match source {
                Source::Plain(detail) => (detail, String::new()),
                Source::Symbol(symbol) => {
                    text = symbol.into();
                    (symbol.into(), String::new())
                }
                Source::Declaration(home, own) => headers::describe(home, own, None),
                Source::Elsewhere(home, own, path) => {
                    import = Some(import_edit(file, path));
                    let (header, doc) = headers::describe(home, own, None);
                    (format!("{header} (import {path})"), doc)
                }
                Source::Entry(entry) => (self.entry_header(entry), entry.doc.clone()),
            };
            Completion {
                label,
                kind,
                detail,
                doc,
                edit: TextEdit { range: range.clone(), text },
                import,
            }
        };
        Completions {
            items: found.into_iter().take(MAX_ITEMS).map(complete).collect(),
            is_incomplete,
        }
    }

    pub(super) fn entry_header(&self, entry: &Entry) -> String {
        let member = entry.name.rsplit('.').next();
        self.declaration_of(entry)
            .map(|(home, own)| headers::describe(home, own, member).0)
            .unwrap_or_default()
    }
}

/// The cursor, and the offset that its spans count from.
pub(super) fn cursor_at(file: &File, offset: usize) -> Option<(usize, Cursor<'_>)> {
    let declaration = file.declaration_at(offset);
    let origin = declaration.map_or(0, Declaration::origin);
    Some((origin, Cursor::new(declaration.map_or("", |own| file.source(own)), offset - origin)?))
}

/// The entry that the `by` clause around the cursor cites.
pub(super) fn cited<'a>(scope: &Scope<'a>, cursor: &Cursor) -> Option<&'a Entry> {
    let name = cursor.tokens.get(cursor.section_start + 1)?.span.name(cursor.text);
    let entries = scope.lookup_entry(&name).0.found()?.declaration().lowered().entries();
    entries
        .iter()
        .map(|entry| &**entry)
        .find(|entry| entry.name.rsplit('.').next() == name.rsplit('.').next())
}

impl<'a> Candidates<'a> {
    fn add(&mut self, label: &str, kind: SymbolKind, source: Source<'a>) {
        let Some(closeness) = closeness(label, self.typed) else { return };
        let is_full = self.found.len() > 10 * MAX_ITEMS && (closeness > 0 || self.typed.is_empty());
        if !is_full && (matches!(source, Source::Elsewhere(..)) || self.seen.insert(label.into())) {
            self.found.push((closeness, label.into(), kind, source));
        }
    }

    fn words(&mut self, words: &[&str]) {
        words
            .iter()
            .for_each(|word| self.add(word, SymbolKind::Keyword, Source::Plain(String::new())));
    }

    fn gather(&mut self, cursor: &Cursor) {
        if self.typed.starts_with('\\') {
            for (symbol, names) in SYMBOL_NAMES {
                for name in *names {
                    self.add(&format!("\\{name}"), SymbolKind::Operator, Source::Symbol(symbol));
                }
            }
            return;
        }
        match cursor.slot() {
            Slot::Words(words) => self.words(words),
            Slot::Keyword => self.keywords(cursor),
            Slot::Module => self.modules(),
            Slot::Entry => self.entries(),
            Slot::Parameter => self.parameters(cursor),
            Slot::Type => self.names(cursor, Namespace::Type),
            Slot::Expression => self.names(cursor, Namespace::Value),
        }
    }

    fn keywords(&mut self, cursor: &Cursor) {
        let is_citing = cursor.section == Some(Kind::By);
        if cursor.frames.is_empty() {
            self.words(match cursor.item {
                Some(Kind::Spec | Kind::Goal) if is_citing => &["proved"],
                Some(Kind::Spec) => &["pre", "post", "by"],
                Some(Kind::Component) => &["pre", "post", "body"],
                Some(Kind::Needs) => &["pre", "post"],
                Some(Kind::Goal) => &["by"],
                Some(Kind::Match | Kind::Rule) if !cursor.is_in_formula && !cursor.is_in_block => {
                    &["modulo"]
                }
                _ => &[],
            });
            self.words(match cursor.declaration.filter(|_| cursor.is_in_block) {
                Some(Kind::Template) => &["param", "component", "needs", "given"],
                Some(Kind::Rule) => &["param", "from", "to", "def", "given"],
                Some(_) => &["spec"],
                None => &[
                    "spec",
                    "op",
                    "def",
                    "type",
                    "import",
                    "component",
                    "template",
                    "lemma",
                    "goal",
                    "group",
                    "match",
                    "unify",
                    "rule",
                ],
            });
        }
        if cursor.is_in_formula && !(is_citing && cursor.frames.is_empty()) {
            self.words(match cursor.item {
                Some(Kind::Match) => &["against"],
                Some(Kind::Unify) => &["with"],
                _ => &[],
            });
            self.words(&["in", "subset", "union", "inter", "diff", "then", "else"]);
        }
    }

    fn others(&self) -> impl Iterator<Item = &'a File> + use<'a> {
        let own = self.scope.own;
        let all = self.scope.files.list.iter().map(|file| &**file);
        all.filter(|file| {
            file.key != own.key && &*file.key != crate::PRELUDE && !own.imported.contains(&file.key)
        })
    }

    fn modules(&mut self) {
        for path in self.others().flat_map(|file| &file.paths) {
            self.add(path, SymbolKind::Module, Source::Plain(String::new()));
        }
    }

    fn entries(&mut self) {
        let visible: Vec<&File> = self.scope.visible().collect();
        for entry in visible.into_iter().chain(self.others()).flat_map(|file| file.entries.iter()) {
            let is_lemma = entry.kind == specmatch_retrieval::EntryKind::Lemma;
            let kind = if is_lemma { SymbolKind::Lemma } else { SymbolKind::Component };
            self.add(&entry.name, kind, Source::Entry(entry));
        }
    }

    fn parameters(&mut self, cursor: &Cursor) {
        let Some(entry) = cited(&self.scope, cursor) else { return };
        let clause = cursor.tokens[cursor.section_start + 1..].windows(3);
        for three in clause.take_while(|three| !three[0].kind.starts_section()) {
            let starts_value = matches!(three[0].kind, Kind::OpenBrace | Kind::Comma)
                && three[2].kind == Kind::Equal;
            if starts_value && three[1].span != cursor.word {
                self.seen.insert(three[1].span.name(cursor.text).into());
            }
        }
        let printer = crate::Printer::new(self.scope.clone()).entry(entry);
        for own in entry.parameters() {
            let ty = printer.type_text(&crate::check::value_type(&own.arguments, &own.result));
            self.add(&own.name, SymbolKind::Param, Source::Plain(format!("{}: {ty}", own.name)));
        }
    }

    fn names(&mut self, cursor: &Cursor, namespace: Namespace) {
        let kind_of = |own: &Declaration| SymbolKind::declared_by(own.keyword.unwrap_or(Kind::Op));
        if let Some((path, _)) = self.typed.rsplit_once('.') {
            let Some(home) = self.scope.module(path) else { return self.modules() };
            for (name, own) in home.named(namespace) {
                self.add(&format!("{path}.{name}"), kind_of(own), Source::Declaration(home, own));
            }
            return;
        }
        let is_type = namespace == Namespace::Type;
        for local in cursor.locals_in(namespace) {
            self.add(local.name, local.kind, Source::Plain(local.detail));
        }
        for home in self.scope.visible().collect::<Vec<_>>() {
            for (name, own) in home.named(namespace) {
                let is_ambiguous =
                    matches!(self.scope.lookup(namespace, name), Lookup::Ambiguous(_));
                let path = is_ambiguous.then(|| self.scope.qualifier(home)).flatten();
                let label = path.map_or_else(|| name.to_string(), |path| format!("{path}.{name}"));
                self.add(&label, kind_of(own), Source::Declaration(home, own));
            }
        }
        for name in BASIC_TYPES.iter().filter(|_| is_type) {
            self.add(name, SymbolKind::Type, Source::Plain(String::new()));
        }
        if !is_type {
            self.words(&["true", "false", "forall", "exists", "fun", "if"]);
        }
        // With nothing typed, every name of every library would drown those in scope.
        for home in self.others().filter(|_| !cursor.word.range().is_empty()) {
            let Some(path) = self.scope.qualifier(home) else { continue };
            for (name, own) in home.named(namespace) {
                if !self.seen.contains(&**name) {
                    self.add(name, kind_of(own), Source::Elsewhere(home, own, path));
                }
            }
        }
    }
}
