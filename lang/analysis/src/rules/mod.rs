//! The rewrites that `rule` declarations allow in a file, as titles, previews and text edits.
//!
//! Each rule is matched at each place, its conditions are discharged or become goals, and the
//! edited text is checked before it is offered. The calling thread needs `STACK_BYTES` of stack.

mod candidates;
mod conditions;
mod definitions;
mod edits;
mod facts;
mod matching;
mod products;
mod refute;
mod rewriter;
mod sites;
mod superdevelopments;
mod terms;
mod widen;
mod writing;

use std::fmt::{self, Display, Formatter};
use std::ops::Range;

use specmatch_engine::{Budget, Limits, Name, Stop};
use specmatch_retrieval::offers::Action;

use crate::file::Namespace;
use crate::{File, Lowered, Rule, Snapshot};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rewrites {
    /// By declaration. Within one, those that leave the least to the user come first.
    pub list: Vec<Rewrite>,
    /// Why some may be missing.
    pub stop: Option<Stop>,
}

/// One use of a rule. It displays as a plain-text preview.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rewrite {
    pub rule: Name,
    pub doc: String,
    /// What it rewrites: a subterm, or the name of a `def`.
    pub range: Range<usize>,
    /// The rule's parameters that have values.
    pub values: Vec<(Name, String)>,
    /// The new subterm, or the new `def`s.
    pub result: String,
    pub conditions: Vec<Condition>,
    pub action: Action,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Condition {
    pub text: String,
    pub status: Status,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    /// By the laws of the operators, and by these lemmas and definitions.
    Holds(Vec<Name>),
    /// It follows from these, of which some are goals of the file.
    Stated(Vec<Name>),
    /// The rewrite adds a goal of this name.
    Goal(Name),
}

/// The rules that apply in a file: its own, those that it imports, and the built-in ones. A rule
/// hides any later one of its name.
pub fn in_scope<'a>(snapshot: &'a Snapshot, file: &'a File) -> Vec<&'a Rule> {
    let (scope, mut rules) = (snapshot.scope(file), Vec::<&Rule>::new());
    for home in scope.visible().chain(scope.builtin()) {
        for (name, declaration) in home.named(Namespace::Rule) {
            if let Lowered::Rule(rule) = declaration.lowered()
                && rules.iter().all(|other| other.name != *name)
            {
                rules.push(rule);
            }
        }
    }
    rules
}

/// The rewrites of the `def`s that a range touches, and of the subterms that hold it or lie in it.
/// An empty range is a cursor.
pub fn at(snapshot: &Snapshot, file: &File, range: Range<usize>, limits: &Limits) -> Rewrites {
    using(&in_scope(snapshot, file), snapshot, file, range, limits)
}

/// As [`at`], with only these rules.
pub fn using(
    rules: &[&Rule],
    snapshot: &Snapshot,
    file: &File,
    range: Range<usize>,
    limits: &Limits,
) -> Rewrites {
    let text = file.text().get(range.clone()).unwrap_or_default();
    let start =
        range.start + if text.trim().is_empty() { 0 } else { text.len() - text.trim_start().len() };
    let range = start..start + text.trim().len();
    let (mut rewrites, mut budget) = (Rewrites::default(), Budget::new(limits.clone()));
    let first = file.position_at(range.start).unwrap_or(0).saturating_sub(1);
    let declarations =
        file.declarations()[first..].iter().take_while(|any| any.origin() <= range.end);
    for declaration in
        declarations.filter(|any| any.range().start <= range.end && range.start <= any.range().end)
    {
        let origin = declaration.origin();
        let selection = range.start.saturating_sub(origin)..range.end - origin;
        let mut rewriter = rewriter::Rewriter::new(snapshot, file, declaration);
        let end = rewriter.run(rules, &selection, &mut budget);
        let own = rewriter.finish();
        rewrites.list.extend(own.list);
        rewrites.stop = end.err().or(rewrites.stop).or(own.stop);
        if end.is_err() {
            break;
        }
    }
    rewrites
}

/// `wanted`, with the first number after it that makes it free.
fn unused_name(wanted: &str, is_taken: impl Fn(&str) -> bool) -> Name {
    let numbered = (2..).map(|number| format!("{wanted}{number}"));
    let mut names = [wanted.to_string()].into_iter().chain(numbered);
    names.find(|name| !is_taken(name)).unwrap_or_default().into()
}

impl Display for Status {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Status::Holds(names) if names.is_empty() => f.write_str("holds by the laws"),
            Status::Holds(names) => write!(f, "holds by {}", names.join(", ")),
            Status::Stated(names) => write!(f, "rests on the goal {}", names.join(", ")),
            Status::Goal(name) => write!(f, "becomes the goal {name}"),
        }
    }
}

impl Display for Rewrite {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.result)?;
        for (position, (name, value)) in self.values.iter().enumerate() {
            writeln!(f, "{:5} {name} = {value}", if position == 0 { "where" } else { "" })?;
        }
        for Condition { text, status } in &self.conditions {
            writeln!(f, "given {text}\n      ({status})")?;
        }
        Ok(())
    }
}
