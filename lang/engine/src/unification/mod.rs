//! Syntactic first-order unification, after Kutsia.
//!
//! The solver merges classes of equal nodes and checks for cycles once, at the end, so it takes
//! near-linear time even where the unifier is exponentially large.

mod graph;
mod readback;
mod substitution;

pub use substitution::Substitution;
pub(crate) use substitution::{same_head, same_term, with_single_binders};

use crate::{Budget, Expr, Head, Laws, Limits, Problem, Stop};

/// A most general unifier.
#[derive(Clone, Debug)]
pub struct Unifier {
    /// Idempotent, unless `triangular` is set.
    pub values: Substitution,
    /// The idempotent form is too large to write out. The values mention unknowns that have
    /// values themselves, with no cycle; replacing those until none is left gives that form.
    pub triangular: bool,
}

/// Why a problem is outside syntactic first-order unification.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// An operator is associative or commutative, so there may be no one most general unifier.
    Laws(Laws),
    /// An unknown takes arguments.
    HigherOrder,
    Hole,
}

/// Why there is no unifier to give. The expressions are parts of the problem.
#[derive(Clone, Debug)]
pub enum Failure {
    Refused(Refusal),
    /// These must be equal, and their heads differ.
    Symbols(Expr, Expr),
    /// These must be equal, and their types differ.
    Types(Expr, Expr),
    /// A type would have to contain itself.
    CyclicType,
    /// The unknown must equal the term, which then contains it.
    Occurs(u32, Expr),
    /// The unknown must equal the term, which then holds a variable that is not in its scope.
    Escapes(u32, Expr),
    Stopped(Stop),
}

/// Every node that keeps the problem from being solved here, left to right.
pub fn refusals(problem: &Problem) -> impl Iterator<Item = (&Expr, Refusal)> {
    let sides = problem.equations.iter().flat_map(|(left, right)| [left, right]);
    sides.flat_map(Expr::nodes).filter_map(|node| match node.head {
        Head::Unknown(_) if !node.args.is_empty() => Some((node, Refusal::HigherOrder)),
        Head::Hole => Some((node, Refusal::Hole)),
        _ if node.head.laws() != Laws::FREE => Some((node, Refusal::Laws(node.head.laws()))),
        _ => None,
    })
}

/// The most general unifier whose values hold no bound variable and none of the problem's.
pub fn unify(problem: &Problem, limits: Limits) -> Result<Unifier, Box<Failure>> {
    if let Some((_, refusal)) = refusals(problem).next() {
        return Err(Failure::Refused(refusal).into());
    }
    let equations: Vec<(Expr, Expr)> = (problem.equations.iter())
        .map(|(left, right)| (with_single_binders(left), with_single_binders(right)))
        .collect();
    let mut budget = Budget::new(limits);
    let mut graph = graph::Graph::new(problem);
    for (left, right) in &equations {
        graph.equate(left, right, &mut budget)?;
    }
    readback::unifier(graph, &mut budget)
}

impl From<Stop> for Box<Failure> {
    fn from(stop: Stop) -> Self {
        Box::new(Failure::Stopped(stop))
    }
}
