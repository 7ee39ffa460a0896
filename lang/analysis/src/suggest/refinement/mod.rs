//! Applying a match: the `by` clauses, and a declaration for all that the template leaves to do.

mod choices;
mod names;
mod obligations;

use std::ops::Range;

use specmatch_engine::Expr;
use specmatch_retrieval::offers::Action;

use super::citation::Cited;
use super::target::Target;
use super::trial::annotated;
use crate::{File, Printer};
use names::Names;

/// Writes the new declarations for one application.
struct Refiner<'a, 't> {
    target: &'a Target<'t>,
    cited: Vec<Cited<'a>>,
    names: Names<'a>,
    declarations: Vec<String>,
    /// Whether to write the types of all constants and bound variables.
    annotates: bool,
    /// Whether any of the text has to be tried out.
    is_risky: bool,
}

impl<'t> Target<'t> {
    /// `None` if the match cannot be written in this file, as when its operators are out of reach.
    pub(super) fn refinement<'a>(&'a self, mut cited: Vec<Cited<'a>>) -> Option<Action> {
        self.advisor.snapshot.citation(cited[0].entry, self.file())?;
        cited.iter_mut().for_each(|one| self.keep_choices(one));
        let write = |annotates| {
            let mut refiner = Refiner {
                target: self,
                cited: cited.clone(),
                names: Names::new(self),
                declarations: Vec::new(),
                annotates,
                is_risky: false,
            };
            (refiner.action(), refiner.is_risky)
        };
        match write(false) {
            (plain, false) => Some(plain),
            (plain, true) => self.plainest(plain, write(true).0),
        }
    }
}

impl Refiner<'_, '_> {
    fn action(&mut self) -> Action {
        self.choose_types();
        self.choose_parameters();
        self.add_obligations();
        let (target, mut edits) = (self.target, Vec::new());
        for mut cited in self.cited.clone() {
            for value in cited.values.arguments.iter_mut().chain(&mut cited.values.parameters) {
                *value = value.as_ref().map(|value| self.written(value));
            }
            edits.push(target.clause_edit(&cited));
        }
        if !self.declarations.is_empty() {
            let end = target.after(target.declaration.range().end);
            let rest = target.file().text()[end.end..].lines().next().unwrap_or_default();
            let gap = if rest.trim().is_empty() { "" } else { "\n\n" };
            let text = format!("\n\n{}{gap}", self.declarations.join("\n\n"));
            match edits.last_mut().filter(|(range, _)| range.end == end.start) {
                Some((_, clause)) => *clause += &text,
                None => edits.push((end, text)),
            }
        }
        edits.extend(self.import());
        let entry = self.cited[0].entry;
        let name = match target.group {
            Some(_) => target.advisor.template_listing(entry).name,
            None => target.advisor.name_of(entry),
        };
        Action { title: format!("Instantiate {name}"), edits }
    }

    /// An expression as it is to be printed.
    fn written(&mut self, expr: &Expr) -> Expr {
        self.is_risky |= self.target.is_risky(expr);
        if self.annotates { annotated(expr) } else { expr.clone() }
    }

    fn printer(&self) -> Printer<'_> {
        self.target.printer(self.cited[0].member, self.target.notation())
    }

    /// An import lets the file be checked on its own. It is left out if it could change what a
    /// name means, since an entry can be cited without one.
    fn import(&self) -> Option<(Range<usize>, String)> {
        let (file, snapshot) = (self.target.file(), &self.target.advisor.snapshot);
        let (scope, home) = (snapshot.scope(file), snapshot.file(&self.cited[0].entry.module)?);
        let names = || home.declarations().iter().filter_map(|declaration| declaration.name());
        let clashes =
            |other: &File| other.key() != file.key() && names().any(|it| other.declares(it));
        let is_seen = scope.visible().any(|seen| seen.key() == home.key());
        if home.is_builtin() || is_seen || scope.visible().chain(scope.builtin()).any(clashes) {
            return None;
        }
        let leads_there = |path: &&_| {
            let path: &specmatch_engine::Name = path;
            scope.module(path).is_some_and(|module| module.key() == home.key())
        };
        let path = home.paths().iter().filter(leads_there).max_by_key(|path| path.len())?;
        let is_import =
            |own: &&crate::Declaration| own.keyword() == Some(specmatch_syntax::Kind::Import);
        if let Some(last) = file.declarations().iter().take_while(is_import).last() {
            return Some((self.target.after(last.range().end), format!("\nimport {path}")));
        }
        let start = after_opening_comment(file.text());
        Some((start..start, format!("import {path}\n\n")))
    }
}

/// The start of the first paragraph that is not only `//` comments.
fn after_opening_comment(text: &str) -> usize {
    let is_comment = |line: &str| line.starts_with("//") && !line.starts_with("///");
    let paragraphs = text.split_inclusive("\n\n");
    let opening = paragraphs.take_while(|part| part.trim().lines().all(is_comment));
    opening.map(str::len).sum()
}
