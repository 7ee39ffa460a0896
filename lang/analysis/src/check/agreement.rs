//! The members of a group that cite one template must cite one instance of it.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use specmatch_engine::{Expr, Head, Limits, Scope, Store};
use specmatch_retrieval::{
    Group, Instantiation, Library, Options, Query, Segment, Template, verify,
};
use specmatch_syntax::Span;
use specmatch_syntax::tree::{By, Content, Item};

use super::Checker;
use crate::{Citation, Code, Diagnostic, Spec};

/// For finding a value that no member writes out. It is spent at every keystroke in the group.
const OPEN_STEPS: u64 = 1_000_000;

struct Member<'a> {
    by: &'a By,
    query: &'a Arc<Query>,
    citation: &'a Citation,
}

impl Member<'_> {
    /// The value of a parameter, unless it holds a hole.
    fn value(&self, position: usize) -> Option<&Expr> {
        let value = self.citation.instantiation.parameters[position].as_ref();
        value.filter(|value| value.nodes().all(|node| node.head != Head::Hole))
    }
}

impl Checker<'_> {
    pub(super) fn require_agreement(&mut self, items: &[Item], specs: &[Spec]) {
        let mut positions = FxHashMap::default();
        let mut citers: Vec<(&Template, Vec<Member>)> = Vec::new();
        for (item, spec) in items.iter().zip(specs) {
            if let Content::Contract(contract) = &item.content
                && let (Some(by), Some(query)) = (contract.by.first(), &spec.query)
                && let Some(citation) = spec.citation.as_deref()
                && let Some(template) = &citation.entry.template
            {
                let position = *positions.entry(Arc::as_ptr(template)).or_insert_with(|| {
                    citers.push((template, Vec::new()));
                    citers.len() - 1
                });
                citers[position].1.push(Member { by, query, citation });
            }
        }
        for (template, members) in citers.iter().filter(|(_, members)| members.len() > 1) {
            let faults = self.faults.len();
            let shared = self.shared_values(template, members);
            if self.faults.len() == faults {
                self.verify_together(template, members, &shared);
            }
        }
    }

    /// The first value that any member gives for each of the template's types and parameters.
    fn shared_values(&mut self, template: &Template, members: &[Member]) -> Instantiation {
        let mut shared = Instantiation::default();
        for position in 0..template.type_parameter_count {
            let given = members.iter().filter_map(|member| {
                let written = member.by.types.as_ref().and_then(|types| types.get(position));
                let ty = member.citation.instantiation.types[position].as_ref()?;
                Some((member, written.map_or(member.by.name, |ty| ty.span), ty, ty))
            });
            let name = &members[0].citation.entry.type_parameters[position];
            shared.types.push(self.first_of(name, given.collect()).cloned());
        }
        let mut store = Store::default();
        for (position, parameter) in template.parameters.iter().enumerate() {
            let mut given = Vec::new();
            for member in members {
                let Some(value) = member.value(position) else { continue };
                let span = Span { start: value.span.start, end: value.span.end };
                if value.nodes().any(|node| matches!(node.head, Head::Local(_))) {
                    let name = &parameter.name;
                    let message = format!(
                        "the group shares `{name}`, so its value cannot mention an argument of one spec"
                    );
                    self.error(span, Code::WrongBy, message);
                    continue;
                }
                given.push((member, span, store.import(value, Scope::default()), value));
            }
            shared.parameters.push(self.first_of(&parameter.name, given).cloned());
        }
        shared
    }

    /// Each value comes with its member, its place and the form in which it is compared.
    fn first_of<F: PartialEq, T: Copy>(
        &mut self,
        name: &str,
        given: Vec<(&Member, Span, F, T)>,
    ) -> Option<T> {
        let ((first, place, form, value), rest) = given.split_first()?;
        for (_, span, ..) in rest.iter().filter(|(_, _, other, _)| other != form) {
            let message = format!(
                "the group shares `{name}`, but `{}` gives it another value",
                first.query.name
            );
            let related = vec![(place.range(), "the other value".into())];
            self.report(Diagnostic { related, ..Diagnostic::new(*span, Code::WrongBy, message) });
        }
        Some(*value)
    }

    /// A value that one member leaves open is not free if another fixes it.
    fn verify_together(&mut self, template: &Template, members: &[Member], shared: &Instantiation) {
        let definitions = &self.scope.files.definitions;
        let sound: Vec<&Member> =
            members.iter().filter(|any| any.citation.verdict.is_ok()).collect();
        let is_wrong = |member: &&&Member| {
            let Citation { entry, instantiation, .. } = member.citation;
            let mut values =
                Instantiation { parameters: shared.parameters.clone(), ..instantiation.clone() };
            values.types[..shared.types.len()].clone_from_slice(&shared.types);
            values != *instantiation && verify(entry, member.query, &values, definitions).is_err()
        };
        let has_no_instance = || {
            let mut entries: Vec<_> = sound.iter().map(|any| any.citation.entry.clone()).collect();
            entries.sort_by(|a, b| a.name.cmp(&b.name));
            entries.dedup();
            let segments = vec![Arc::new(Segment::new(entries))];
            let members = sound.iter().map(|member| member.query.clone()).collect();
            let group = Group { name: template.name.clone(), members };
            let library = Library { segments, definitions: definitions.clone() };
            let found = library.find_group(&group, &Options::new(Limits::steps(OPEN_STEPS)));
            found.matches.is_empty() && found.stop.is_none()
        };
        let is_open = sound.len() > 1 && shared.parameters.contains(&None);
        let last = || sound.last().filter(|_| is_open && has_no_instance());
        if let Some(member) = sound.iter().find(is_wrong).or_else(last) {
            let message = format!(
                "this spec needs another instance of `{}` than the rest of its group",
                template.name
            );
            self.error(member.by.name, Code::WrongBy, message);
        }
    }
}
