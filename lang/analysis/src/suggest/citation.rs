//! Writes `by` clauses.

use std::ops::Range;

use specmatch_engine::{Expr, Type};
use specmatch_retrieval::{Entry, Instantiation, Kind, Match, verify};

use super::target::{Member, Target};
use crate::Notation;

/// What one spec's `by` clause is to say.
#[derive(Clone)]
pub(super) struct Cited<'a> {
    pub(super) member: Member<'a>,
    pub(super) entry: &'a Entry,
    pub(super) values: Instantiation,
    pub(super) is_proved: bool,
}

impl<'a> Cited<'a> {
    pub(super) fn new(member: Member<'a>, found: &'a Match) -> Self {
        let (values, is_proved) = (found.instantiation.clone(), found.kind == Kind::Proved);
        Cited { member, entry: &found.entry, values, is_proved }
    }
}

fn fill<T: Clone>(values: &mut [Option<T>], chosen: &[Option<T>]) {
    for (value, chosen) in values.iter_mut().zip(chosen).filter(|(value, _)| value.is_none()) {
        value.clone_from(chosen);
    }
}

impl Target<'_> {
    /// `Name(arguments)`
    pub(super) fn call(&self, cited: &Cited<'_>, notation: Notation) -> String {
        format!("{}({})", self.advisor.name_of(cited.entry), self.arguments(cited, notation))
    }

    fn arguments(&self, cited: &Cited<'_>, notation: Notation) -> String {
        let printer = self.printer(cited.member, notation);
        let text = |value: &Option<Expr>| value.as_ref().map_or("_".into(), |it| printer.text(it));
        cited.values.arguments.iter().map(text).collect::<Vec<_>>().join(", ")
    }

    /// The whole clause. Its lines after the first start with `indentation`.
    pub(super) fn clause(&self, cited: &Cited, notation: Notation, indentation: &str) -> String {
        let Cited { member, entry, values, is_proved } = cited;
        let mut text = format!("by {}", self.advisor.name_of(entry));
        if !values.types.is_empty() {
            let name = |ty: &Option<Type>| {
                ty.as_ref().map_or("_".into(), |ty| self.type_text(*member, ty))
            };
            text += &format!("<{}>", values.types.iter().map(name).collect::<Vec<_>>().join(", "));
        }
        text += &format!("({})", self.arguments(cited, notation));
        if !values.parameters.is_empty() {
            let printer = self.printer(*member, notation);
            text += " {\n";
            for (parameter, value) in entry.parameters().iter().zip(&values.parameters) {
                let value = value.as_ref().map_or("_".into(), |value| printer.text(value));
                text += &format!("{indentation}  {} = {value},\n", parameter.name);
            }
            text.extend([indentation, "}"]);
        }
        if *is_proved { text + " proved" } else { text }
    }

    /// Replaces the spec's clause, or adds one.
    pub(super) fn clause_edit(&self, cited: &Cited<'_>) -> (Range<usize>, String) {
        let spec = cited.member.spec;
        let old = spec.by_span.map(|span| self.declaration.locate(span));
        let indentation = match &old {
            Some(old) if self.starts_line(old.start) => self.indentation(old.start).into(),
            _ => self.clause_indentation(cited.member),
        };
        let clause = self.clause(cited, self.notation(), &indentation);
        match old {
            Some(old) => (old, clause),
            None => {
                let end = self.after(self.declaration.locate(spec.span).end);
                (end, format!("\n{indentation}{clause}"))
            }
        }
    }

    /// Where the clause that is being replaced cites the same entry, what the user chose there for
    /// the values that the match leaves open is kept.
    pub(super) fn keep_choices(&self, cited: &mut Cited<'_>) {
        let Some(old) = cited.member.spec.citation.as_deref() else { return };
        if (&old.entry.name, &old.entry.module) != (&cited.entry.name, &cited.entry.module) {
            return;
        }
        let mut values = cited.values.clone();
        fill(&mut values.types, &old.instantiation.types);
        fill(&mut values.arguments, &old.instantiation.arguments);
        fill(&mut values.parameters, &old.instantiation.parameters);
        let definitions = &self.advisor.snapshot.library().definitions;
        if verify(cited.entry, cited.member.query, &values, definitions).is_ok() {
            cited.values = values;
        }
    }
}
