//! Tables of the names that a declaration introduces, and the look-up of all others.

use rustc_hash::FxHashMap;
use specmatch_engine::Name;
use specmatch_syntax::{Kind, Span, native_spelling};

use super::{Checker, Context, Declared, Mention};
use crate::diagnostic::closest;
use crate::file::Namespace;
use crate::scope::{Found, Lookup};
use crate::{Code, Diagnostic, File};

/// Names in the order of their declaration. Most tables are too short to be worth hashing.
pub(super) struct Table<T> {
    items: Vec<Declared<T>>,
    /// The positions from `SCANNED` on.
    rest: FxHashMap<Name, usize>,
}

const SCANNED: usize = 8;

impl<T> Default for Table<T> {
    fn default() -> Self {
        Table { items: Vec::new(), rest: FxHashMap::default() }
    }
}

impl<T> Table<T> {
    #[inline]
    pub(super) fn find(&self, name: &str) -> Option<(u32, &Declared<T>)> {
        let scanned = self.items.iter().take(SCANNED).position(|item| &*item.name == name);
        let position = scanned.or_else(|| self.rest.get(name).copied())?;
        Some((position as u32, &self.items[position]))
    }

    /// Adds it in any case. Returns the error to report if the name was taken.
    pub(super) fn add(&mut self, name: Name, span: Span, value: T) -> Option<Diagnostic> {
        let error = self.find(&name).map(|(_, first)| Diagnostic {
            related: vec![(first.span.range(), "first declared here".into())],
            ..Diagnostic::new(span, Code::Duplicate, format!("`{name}` is declared twice"))
        });
        if self.items.len() >= SCANNED {
            self.rest.entry(name.clone()).or_insert(self.items.len());
        }
        self.items.push(Declared { name, span, value });
        error
    }

    pub(super) fn truncate(&mut self, length: usize) {
        for item in self.items.drain(length..) {
            if self.rest.get(&item.name).is_some_and(|&position| position >= length) {
                self.rest.remove(&item.name);
            }
        }
    }

    pub(super) fn names(&self) -> Vec<Name> {
        self.items.iter().map(|item| item.name.clone()).collect()
    }
}

impl<T> std::ops::Deref for Table<T> {
    type Target = [Declared<T>];

    fn deref(&self) -> &[Declared<T>] {
        &self.items
    }
}

/// What other languages call the types and operators of the prelude.
fn usual_name(namespace: Namespace, name: &str) -> Option<&'static str> {
    Some(match (namespace, name) {
        (Namespace::Type, "ℤ" | "Z" | "Integer" | "integer" | "Nat" | "nat" | "ℕ") => "Int",
        (Namespace::Type, "𝔹" | "Boolean" | "boolean" | "Prop") => "Bool",
        (Namespace::Type, "List" | "list" | "Array" | "array" | "Vec" | "Sequence") => "Seq",
        (Namespace::Type, "ℙ") => "Set",
        (Namespace::Value, "length" | "size") => "len",
        (Namespace::Value, "reverse") => "rev",
        (Namespace::Value, "keys" | "domain") => "dom",
        (Namespace::Value, "elems" | "range") => "ran",
        (Namespace::Value, _) => {
            native_spelling(name).filter(|native| matches!(*native, "!" | "true" | "false"))?
        }
        _ => return None,
    })
}

/// What to do about a name that is like no other.
fn remedy(namespace: Namespace, name: &str) -> Option<String> {
    Some(match (namespace, name) {
        _ if name.contains('.') => return None,
        (Namespace::Type, _) if name.chars().count() == 1 => {
            format!("write `<{name}>` after the declaration's name to make it a type parameter")
        }
        (Namespace::Type, _) => format!("`type {name}` would declare it"),
        (Namespace::Value, "result") => "declare the result as an argument: `out result: T`".into(),
        (Namespace::Value, "old") => {
            "an input never changes; give the new value an `out` argument of its own".into()
        }
        (Namespace::Value, "union" | "inter" | "diff" | "subset") => {
            format!("it stands between its operands: `a {name} b`")
        }
        (Namespace::Value, "fst" | "snd") => {
            "name the parts of a tuple, as in `exists a, b :: p = (a, b) && …`".into()
        }
        _ => return None,
    })
}

impl<'a> Checker<'a> {
    pub(super) fn report_if(&mut self, diagnostic: Option<Diagnostic>) {
        if let Some(diagnostic) = diagnostic {
            self.report(diagnostic);
        }
    }

    /// Looks up a top-level name without reporting anything.
    #[inline]
    pub(super) fn lookup(&mut self, namespace: Namespace, name: &str) -> Lookup<'a> {
        let last = name.bytes().rposition(|byte| byte == b'.').map(|dot| &name[dot + 1..]);
        self.looks_afar |= last.is_some();
        self.mentions.push(Mention::of(last.unwrap_or(name)));
        match self.scope.lookup(namespace, name) {
            Lookup::Missing if self.context == Context::Search => {
                self.scope.lookup_anywhere(namespace, name)
            }
            lookup => lookup,
        }
    }

    /// The declaration that was found, or else an error about the name at `span`.
    #[inline]
    pub(super) fn require(
        &mut self,
        lookup: Lookup<'a>,
        namespace: Namespace,
        span: Span,
    ) -> Option<Found<'a>> {
        match lookup {
            Lookup::Found(found) => {
                self.note_found(span, found);
                return Some(found);
            }
            Lookup::Ambiguous(files) => self.report_ambiguous(span, &files),
            Lookup::Missing => self.report_unknown(span, namespace),
        }
        None
    }

    fn report_ambiguous(&mut self, span: Span, files: &[&'a File]) {
        const MAX_LISTED: usize = 10;
        let name = span.name(self.text);
        let paths = files.iter().filter_map(|file| self.scope.qualifier(file)).take(MAX_LISTED);
        let replacements: Vec<_> = paths.map(|path| format!("{path}.{name}")).collect();
        let mut message = format!("`{name}` is declared in {} modules", files.len());
        if !replacements.is_empty() {
            message += &format!("; write `{}`", replacements.join("` or `"));
        }
        self.report(Diagnostic {
            replacements,
            ..Diagnostic::new(span, Code::AmbiguousName, message)
        });
    }

    #[cold]
    fn report_unknown(&mut self, span: Span, namespace: Namespace) {
        if self.is_header_broken || self.is_full() && !self.faults.is_empty() {
            return self.faults.push(span.start);
        }
        self.has_guessed = true;
        let name = span.name(self.text);
        let what = match namespace {
            Namespace::Type => "type",
            Namespace::Entry => "component or lemma",
            _ => "name",
        };
        let mut message = format!("unknown {what} `{name}`");
        let imports = self.exporters(namespace, &name);
        if !imports.is_empty() {
            message += &format!("; add `import {}`", imports.join("` or `import "));
            return self.report(Diagnostic {
                imports,
                ..Diagnostic::new(span, Code::UnknownName, message)
            });
        }
        if let Some(keyword) = self.keyword_of_namesake(&name) {
            message += &format!("; there is only the `{}` of that name", keyword.spelling());
            return self.error(span, Code::UnknownName, message);
        }
        let guess = match name.rsplit_once('.') {
            Some((path, last)) => self.guess_qualified(namespace, path, last),
            None => self.guess(namespace, &name),
        };
        if let (None, Some(remedy)) = (&guess, remedy(namespace, &name)) {
            message += &format!("; {remedy}");
        }
        self.report_with_guess(span, Code::UnknownName, message, guess);
    }

    /// What else the file declares under a name, other than the declaration being checked.
    fn keyword_of_namesake(&self, name: &str) -> Option<Kind> {
        let own = self.scope.own;
        let namespaces = [Namespace::Type, Namespace::Value, Namespace::Entry, Namespace::Query];
        let all = namespaces.into_iter().filter_map(|namespace| own.find(namespace, name));
        let mut others = all.map(|position| &own.declarations[position]);
        others.find(|other| !std::ptr::eq(own.source(other), self.text))?.keyword
    }

    /// The paths of some files that declare the name.
    fn exporters(&mut self, namespace: Namespace, name: &str) -> Vec<String> {
        const MAX_LISTED: usize = 3;
        self.looks_afar = true;
        let homes =
            self.scope.files.list.iter().filter(|file| file.find(namespace, name).is_some());
        homes
            .filter_map(|home| self.scope.qualifier(home))
            .take(MAX_LISTED)
            .map(String::from)
            .collect()
    }

    pub(super) fn report_with_guess(
        &mut self,
        span: Span,
        code: Code,
        mut message: String,
        guess: Option<String>,
    ) {
        if let Some(guess) = &guess {
            message += &format!("; did you mean `{guess}`?");
        }
        let replacements = guess.into_iter().collect();
        self.report(Diagnostic { replacements, ..Diagnostic::new(span, code, message) });
    }

    fn guess_qualified(&self, namespace: Namespace, path: &str, last: &str) -> Option<String> {
        if let Some(module) = self.scope.module(path) {
            let names = module.named(namespace).map(|(name, _)| &**name);
            return Some(format!("{path}.{}", closest(last, names)?));
        }
        // A field of a variable, as other languages have.
        let is_variable = self
            .locals
            .iter()
            .map(|any| &any.name)
            .chain(self.bound.iter().map(|any| &any.name))
            .any(|name| &**name == path);
        let is_known = self.scope.lookup(namespace, last).found().is_some();
        let function = if is_known { last.into() } else { self.guess(namespace, last)? };
        is_variable.then(|| format!("{function}({path})"))
    }

    fn guess(&self, namespace: Namespace, name: &str) -> Option<String> {
        fn names<T>(declared: &[Declared<T>]) -> impl Iterator<Item = &str> {
            declared.iter().rev().map(|declared| &*declared.name)
        }
        let near: Vec<&str> = match namespace {
            Namespace::Type => {
                names(&self.type_parameters).chain(super::types::BASIC_TYPES).collect()
            }
            Namespace::Value => (names(&self.bound).chain(names(&self.locals)))
                .chain(names(&self.unknowns).chain(names(&self.members)))
                .chain(["true", "false"])
                .collect(),
            _ => Vec::new(),
        };
        let builtin = self.scope.builtin().filter(|_| namespace == Namespace::Entry);
        let files = || self.scope.visible().chain(builtin.clone());
        if namespace == Namespace::Entry {
            // A component cited without its template.
            let entries = files().flat_map(|file| file.named(namespace).take(10_000));
            let mut entries = entries.flat_map(|(_, declaration)| declaration.lowered().entries());
            let is_it = |full: &str| full.rsplit_once('.').is_some_and(|(_, last)| last == name);
            if let Some(entry) = entries.find(|entry| is_it(&entry.name)) {
                return Some(entry.name.to_string());
            }
        }
        let far = files().flat_map(|file| file.named(namespace)).map(|(name, _)| &**name);
        let unknown = format!("?{name}");
        let as_unknown = self.unknowns.find(&unknown).map(|_| &*unknown);
        let usual = as_unknown.or(usual_name(namespace, name));
        usual.or_else(|| closest(name, near.into_iter().chain(far))).map(String::from)
    }

    /// Notes a use of a name whose declaration has errors. In the same file, those say enough.
    pub(super) fn report_broken(&mut self, span: Span, found: Found) {
        if std::ptr::eq(found.file, self.scope.own) && self.context != Context::Search {
            return self.faults.push(span.start);
        }
        let message = format!("the declaration of `{}` has errors", span.name(self.text));
        self.error(span, Code::BrokenName, message);
    }
}
