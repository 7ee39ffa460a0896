//! Matching of combinator terms modulo categorical products, after Bellegarde.
//!
//! There can be infinitely many independent matches, because a function may pack its results in
//! pairs of any shape. A [`Family`] stands for all those shapes at once with selector variables.

mod family;
mod rules;
mod search;
mod term;

pub use family::Family;
pub use search::{Families, solve};
pub use term::{Atom, Kind, Term};

use crate::Name;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Theory {
    /// P: composition, identity, pairing, constant functions and the two projections.
    #[default]
    Products,
    /// D: the same without projections, so the terms must hold none. Matching is then finite.
    Distributivity,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Problem {
    /// What `Atom::Unknown` refers to.
    pub unknowns: Vec<Name>,
    /// Patterns and subjects. A subject that holds a variable has no match.
    pub equations: Vec<(Term, Term)>,
    /// Constants that cannot occur in a solution.
    pub variables: Vec<Name>,
    pub theory: Theory,
    /// The recursion constraint. An equation between a lone unknown and a lone constant names a
    /// recursive function, and no other unknown may mention that constant.
    pub recursion: bool,
    /// The pair constraint: no unknown of the problem has a pair as its value. Every family is
    /// then a single substitution.
    pub no_pairs: bool,
}

impl Problem {
    /// The equations that the recursion constraint applies to: each unknown with its constant.
    pub fn recursive_functions(&self) -> impl Iterator<Item = (u32, &Atom)> {
        self.equations.iter().filter_map(|(pattern, subject)| {
            match (pattern.as_atom()?, subject.as_atom()?) {
                (Atom::Unknown(index), name @ Atom::Constant(..)) => Some((*index, name)),
                _ => None,
            }
        })
    }
}
