//! Matching of untyped lambda terms modulo superdevelopments, after Faure.
//!
//! A substitution is a match if the pattern reduces to the subject in one step of strong parallel
//! reduction, followed by η-reduction if that is asked for. The search follows Faure's rules, and
//! prunes them with an outline of what the pattern can still reduce to.

mod abstraction;
mod derive;
mod outline;
mod search;
mod term;

pub use derive::derive;
pub use search::{Solutions, solve};
pub use term::{Kind, Term};

use rustc_hash::FxHashSet;

use crate::Name;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Problem {
    /// Variables that cannot occur in a solution, as if bound around every side. The last has
    /// index 0.
    pub variables: Vec<Name>,
    /// What `Kind::Unknown` refers to.
    pub unknowns: Vec<Name>,
    /// Patterns and subjects. A subject that holds an unknown or a β-redex has no match.
    pub equations: Vec<(Term, Term)>,
    pub eta: bool,
}

impl Problem {
    /// The names of all the constants in it.
    pub fn constants(&self) -> FxHashSet<Name> {
        let mut pending: Vec<&Term> = self.equations.iter().flat_map(|(a, b)| [a, b]).collect();
        let mut names = FxHashSet::default();
        while let Some(term) = pending.pop() {
            match term.kind() {
                Kind::Constant(constant) => drop(names.insert(constant.name.clone())),
                Kind::Lambda(body) => pending.push(body),
                Kind::Apply(function, argument) => pending.extend([function, argument]),
                _ => {}
            }
        }
        names
    }
}

/// A closed, normal value for each unknown whose value matters.
pub type Solution = Vec<Option<Term>>;
