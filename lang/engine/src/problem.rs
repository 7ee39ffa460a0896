//! A typed system of equations.

use crate::{Expr, Unknown, Variable};

/// The content of a plain `match` block or a `unify` block.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Problem {
    /// What `Head::Local` refers to. None of them can occur in a solution.
    pub variables: Vec<Variable>,
    /// What `Head::Unknown` refers to.
    pub unknowns: Vec<Unknown>,
    /// Type parameters below this position are solved for. The others are fixed, opaque types.
    pub type_unknowns: u32,
    /// Left and right sides. In a matching problem, the right sides hold no unknown of any kind.
    pub equations: Vec<(Expr, Expr)>,
}
