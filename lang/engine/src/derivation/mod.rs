//! How an answer arises, step by step, in the rules of the papers.
//!
//! The solvers take shortcuts that no paper has, so a derivation is built apart from the search,
//! from the problem and one of its solutions.

mod first_order;
mod second_order;
mod system;

use crate::{Expr, Head, Laws, Limits, Name, Problem, Stop};
use system::System;

/// One use of a rule. It replaces `goal` by `subgoals`, and applies `binding` to all that is left.
#[derive(Clone, Debug)]
pub struct Step<T> {
    /// As the paper names it.
    pub rule: &'static str,
    pub goal: (T, T),
    /// An unknown and its value.
    pub binding: Option<(T, T)>,
    /// With the binding applied.
    pub subgoals: Vec<(T, T)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// No equation is left.
    Solved,
    /// The last step shows that there is no solution.
    Failed,
    Stopped(Stop),
}

#[derive(Clone, Debug)]
pub struct Derivation<T> {
    pub steps: Vec<Step<T>>,
    pub end: End,
    /// The problem's variables, then those that the steps take out of their binders.
    pub variables: Vec<Name>,
    /// The problem's unknowns, then those that the steps introduce.
    pub unknowns: Vec<Name>,
}

/// Kutsia's system U on a problem that [`unify`](crate::unification::unify) accepts. Types play
/// no part, so it can succeed where they clash.
pub fn of_unification(problem: &Problem, limits: Limits) -> Derivation<Expr> {
    System::new(problem, limits).run(first_order::unify)
}

/// Kutsia's system M, which also shows why there is no match. `None` unless the problem is
/// first-order, with no binder and no operator that has laws. Types play no part.
pub fn of_syntactic_match(problem: &Problem, limits: Limits) -> Option<Derivation<Expr>> {
    let is_plain = |node: &Expr| match node.head {
        Head::Unknown(_) => node.args.is_empty(),
        Head::Bind(_) | Head::Hole => false,
        _ => node.head.laws() == Laws::FREE,
    };
    let mut nodes = problem.equations.iter().flat_map(|(a, b)| a.nodes().chain(b.nodes()));
    nodes.all(is_plain).then(|| System::new(problem, limits).run_matching(first_order::match_terms))
}

/// Ait-Moussa's rules, with steps for A, C and AC, on the way to one solution of a problem.
pub fn of_match(problem: &Problem, solution: &[Option<Expr>], limits: Limits) -> Derivation<Expr> {
    let mut guide = second_order::Guide::new(solution);
    System::new(problem, limits).run(|system, goal| guide.step(system, goal))
}
