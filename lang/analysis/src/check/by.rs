//! The `by` clause of a spec or a goal.

use std::sync::Arc;

use specmatch_engine::{Expr, Type};
use specmatch_retrieval::{Entry, Instantiation, Query, verify};
use specmatch_syntax::Span;
use specmatch_syntax::tree::{self, By, ExprKind};

use super::calls::value_type;
use super::occurrences::split_last;
use super::{Checker, Mention, Target};
use crate::SymbolKind;
use crate::diagnostic::{closest, counted};
use crate::file::Namespace;
use crate::scope::Found;
use crate::{Citation, Code};

impl<'a> Checker<'a> {
    pub(super) fn citation(&mut self, by: &By, query: Option<&Query>) -> Option<Citation> {
        let faults = self.faults.len();
        let Some((entry, found)) = self.cited_entry(by.name) else {
            let values = by.values.iter().map(|(_, value)| value);
            for value in by.arguments.iter().flatten().chain(values) {
                self.infer(value);
            }
            self.untyped.clear();
            return None;
        };
        let instantiation = self.instantiation(by, entry, found);
        self.report_overflow(by.span);
        let query = query.filter(|_| self.faults.len() == faults)?;
        let verdict = verify(entry, query, &instantiation, &self.scope.files.definitions);
        let is_proved = by.proved.is_some();
        let citation = Citation { entry: entry.clone(), instantiation, verdict, is_proved };
        self.report_verdict(by, query, &citation);
        Some(citation)
    }

    fn cited_entry(&mut self, span: Span) -> Option<(&'a Arc<Entry>, Found<'a>)> {
        let name = span.name(self.text);
        self.looks_afar = true;
        self.mentions.extend(name.rsplit('.').take(2).map(Mention::of));
        let (lookup, own_path) = self.scope.lookup_entry(&name);
        let (before_last, last) = split_last(span, self.text);
        let template = before_last.filter(|_| own_path.len() < name.len());
        if matches!(lookup, crate::scope::Lookup::Missing)
            && let Some(unknown) = before_last.filter(|path| self.is_like_template(*path))
        {
            self.require(lookup, Namespace::Entry, unknown);
            return None;
        }
        let found = self.require(lookup, Namespace::Entry, template.unwrap_or(span))?;
        let declaration = found.declaration();
        let entries = declaration.lowered().entries();
        let component = last.name(self.text);
        let own_name = |entry: &'a Arc<Entry>| entry.name.rsplit('.').next().unwrap_or_default();
        if template.is_some() {
            let target = || Target::Member(found.location());
            self.note(last, SymbolKind::Component, None, target);
        }
        let is_meant = |entry: &&'a Arc<Entry>| match template {
            Some(_) => own_name(entry) == component,
            None => entry.template.is_none(),
        };
        if let Some(entry) = entries.iter().find(is_meant) {
            return Some((entry, found));
        }
        let has_errors = |own: &Arc<super::Checked>| own.diagnostics.iter().any(|d| d.is_error());
        if entries.is_empty() || declaration.checked.as_ref().is_some_and(has_errors) {
            self.error(
                span,
                Code::BrokenName,
                format!("the declaration of `{own_path}` has errors"),
            );
        } else if template.is_some() {
            let guess = closest(&component, entries.iter().map(own_name));
            let guess = guess.or((entries.len() == 1).then(|| own_name(&entries[0])));
            let message = format!("`{own_path}` has no component `{component}`");
            self.report_with_guess(last, Code::UnknownName, message, guess.map(String::from));
        } else {
            let message =
                format!("`{name}` is a template, so `by` must name one of its components");
            let guess = format!("{name}.{}", own_name(&entries[0]));
            self.report_with_guess(span, Code::UnknownName, message, Some(guess));
        }
        None
    }

    /// Whether the front of a path that leads nowhere is better reported as a misspelt template.
    fn is_like_template(&self, path: Span) -> bool {
        let name = path.name(self.text);
        self.scope.module(&name).is_none()
    }

    fn instantiation(&mut self, by: &By, entry: &Entry, found: Found) -> Instantiation {
        let types: Vec<Type> =
            entry.type_parameters.iter().map(|_| self.inference.fresh()).collect();
        let here = |ty: &Type| ty.substitute(&|index| types.get(index as usize).cloned());
        if let Some(written) = &by.types {
            self.expect_count(by, written.len(), types.len(), "type argument");
            for (written, ty) in written.iter().zip(&types) {
                let written = self.partial_type(written);
                self.inference.unify(ty, &written);
            }
        }
        let mut arguments = vec![None; entry.contract.arguments.len()];
        if let Some(written) = &by.arguments
            && self.expect_count(by, written.len(), arguments.len(), "argument")
        {
            let values = written.iter().zip(&entry.contract.arguments);
            arguments = values.map(|(value, own)| self.value(value, &here(&own.ty))).collect();
        } else {
            by.arguments.iter().flatten().for_each(|value| drop(self.infer(value)));
        }
        let mut parameters = vec![None; entry.parameters().len()];
        let mut given = super::Table::default();
        for (span, value) in &by.values {
            let name = self.name(*span);
            let Some(position) = entry.parameters().iter().position(|own| own.name == name) else {
                let guess = closest(&name, entry.parameters().iter().map(|own| &*own.name));
                let message = format!("`{}` has no parameter `{name}`", entry.name);
                self.report_with_guess(*span, Code::UnknownName, message, guess.map(String::from));
                self.infer(value);
                continue;
            };
            let parameter = &entry.parameters()[position];
            let ty = here(&value_type(&parameter.arguments, &parameter.result));
            let target = || Target::Member(found.location());
            self.note(*span, SymbolKind::Param, Some(&ty), target);
            let error = given.add(name, *span, ());
            self.report_if(error);
            parameters[position] = self.value(value, &ty);
        }
        self.apply_fallbacks();
        for value in arguments.iter_mut().chain(&mut parameters).flatten() {
            self.settle(value);
        }
        let fixed =
            |ty| (!self.inference.is_open(ty)).then(|| self.inference.resolve(ty, &mut || None));
        Instantiation { types: types.iter().map(fixed).collect(), arguments, parameters }
    }

    fn expect_count(&mut self, by: &By, written: usize, wanted: usize, noun: &str) -> bool {
        if written != wanted {
            let name = by.name.name(self.text);
            let message = format!("`{name}` takes {}, not {written}", counted(wanted, noun));
            self.error(by.name, Code::Arity, message);
        }
        written == wanted
    }

    /// `None` for a value that is left open.
    fn value(&mut self, tree: &tree::Expr, expected: &Type) -> Option<Expr> {
        let value = self.check(tree, expected);
        (tree.bare().kind != ExprKind::Hole).then_some(value)
    }
}
