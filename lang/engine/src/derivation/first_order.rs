//! Kutsia's systems U, for unification, and M, for matching.
//!
//! One rule is added to each: `Scope Check` fails an equation that would put a variable where it
//! is not in scope.

use super::system::{Equation, Move, System};
use crate::unification::{same_head, same_term};
use crate::{Expr, Head, Stop};

pub(super) fn unify(system: &mut System, (left, right): &Equation) -> Result<Move, Stop> {
    Ok(match (&left.head, &right.head) {
        _ if same_term(left, right) => Move::Replace("Trivial", vec![]),
        (Head::Unknown(_), _) if right.nodes().any(|node| node.head == left.head) => {
            Move::Fail("Occurs Check")
        }
        (Head::Unknown(index), _) => eliminate("Variable Elimination", *index, right),
        (_, Head::Unknown(_)) => Move::Replace("Orient", vec![(right.clone(), left.clone())]),
        _ => decompose(system, left, right),
    })
}

pub(super) fn match_terms(system: &mut System, (left, right): &Equation) -> Result<Move, Stop> {
    Ok(match (&left.head, &right.head) {
        (Head::Unknown(index), _) => match &system.values[*index as usize] {
            Some(value) if !same_term(value, right) => Move::Fail("Merging Clash"),
            _ => eliminate("Elimination", *index, right),
        },
        (_, Head::Local(_)) if left.head != right.head => Move::Fail("Symbol-Variable Clash"),
        _ => decompose(system, left, right),
    })
}

fn eliminate(rule: &'static str, unknown: u32, value: &Expr) -> Move {
    if value.nodes().any(|node| matches!(node.head, Head::Local(_))) {
        return Move::Fail("Scope Check");
    }
    Move::Solve(rule, unknown, value.clone())
}

fn decompose(system: &mut System, left: &Expr, right: &Expr) -> Move {
    if !same_head(left, right) {
        return Move::Fail("Symbol Clash");
    }
    Move::Replace("Decomposition", system.decompose(left, right))
}
