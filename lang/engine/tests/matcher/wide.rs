//! Problems whose partitions are astronomically many. The step budgets show that none is listed.

use std::ops::Range;

use specmatch_engine::{
    Cancel, Expr, Head, Laws, Limits, Problem, Stop, Type, Unknown, Variable, solve,
};

use crate::answers;
use crate::random::op;

fn apply(name: &str, args: impl IntoIterator<Item = Expr>) -> Expr {
    op(name, Laws::FREE, args, &Type::int())
}

fn sum(args: impl IntoIterator<Item = Expr>) -> Expr {
    op("sum", Laws::AC, args, &Type::int())
}

fn constant(number: usize) -> Expr {
    apply(&format!("c{number}"), [])
}

fn unknown(index: u32, args: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::new(Head::Unknown(index), args, Type::int())
}

fn local(index: u32) -> Expr {
    Expr::leaf(Head::Local(index), Type::int())
}

fn problem(arities: &[usize], equations: Vec<(Expr, Expr)>) -> Problem {
    let unknown = |&arity: &usize| Unknown {
        name: "F".into(),
        arguments: vec![Type::int(); arity],
        result: Type::int(),
    };
    let variables = vec![Variable { name: "x".into(), ty: Type::int() }; 2];
    Problem {
        variables,
        unknowns: arities.iter().map(unknown).collect(),
        type_unknowns: 0,
        equations,
    }
}

fn count(problem: &Problem, steps: u64) -> usize {
    let (found, end) = answers(problem, steps);
    assert_eq!(end, Ok(()));
    found.len()
}

#[test]
fn shared_unknowns_take_only_what_both_sums_have() {
    let equations = vec![
        (sum([unknown(0, []), unknown(1, [])]), sum((0..60).map(constant))),
        (sum([unknown(0, []), unknown(2, [])]), sum((57..120).map(constant))),
    ];
    assert_eq!(count(&problem(&[0, 0, 0], equations), 1_000_000), 7);
}

#[test]
fn repeated_elements_are_not_permuted() {
    let subject = sum(vec![apply("g", [constant(0)]); 40]);
    assert_eq!(count(&problem(&[1], vec![(unknown(0, [constant(0)]), subject)]), 2_000_000), 41);
}

#[test]
fn compound_arguments_sort_the_elements_among_their_unknowns() {
    let of_local = |name: &str| apply(name, [local(0)]);
    let side = |name| (0..40).map(move |number| apply(&format!("p{number}"), [of_local(name)]));
    let pattern = sum([unknown(0, [of_local("g")]), unknown(1, [of_local("h")])]);
    let subject = sum(side("g").chain(side("h")));
    assert_eq!(count(&problem(&[1, 1], vec![(pattern, subject)]), 1_000_000), 1);
}

#[test]
fn a_second_occurrence_refutes_a_wrong_abstraction_at_once() {
    let over = |number| sum((0..50).map(move |at| apply(&format!("p{at}"), [constant(number)])));
    let equations = [0, 1].map(|number| (unknown(0, [constant(number)]), over(number)));
    assert_eq!(count(&problem(&[1], equations.into()), 1_000_000), 1);
}

#[test]
fn rigid_arguments_are_joined() {
    let side = |name, from| (from..from + 1000).map(move |number| apply(name, [constant(number)]));
    let pattern = sum([apply("g", [unknown(0, [])]), apply("h", [unknown(0, [])]), unknown(1, [])]);
    let subject = sum(side("g", 0).chain(side("h", 999)));
    assert_eq!(count(&problem(&[0, 0], vec![(pattern, subject)]), 100_000), 1);
}

/// `g(?0)`, `g(?1)` and so on, or the same over constants.
fn wrapped(numbers: Range<u32>, leaf: fn(u32) -> Expr) -> impl Iterator<Item = Expr> {
    numbers.map(move |number| apply("g", [leaf(number)]))
}

fn bare(index: u32) -> Expr {
    unknown(index, [])
}

fn numbered(number: u32) -> Expr {
    constant(number as usize)
}

#[test]
fn too_many_parts_for_their_places_are_not_permuted() {
    let pattern = sum(wrapped(0..20, bare).chain([bare(20)]));
    let subject = sum(wrapped(0..19, numbered).chain((0..5).map(constant)));
    assert_eq!(count(&problem(&[0; 21], vec![(pattern, subject)]), 1_000_000), 0);
}

#[test]
fn a_part_that_fails_late_is_tried_first() {
    let edge = |from, to| apply("e", [from, to]);
    let triangle = [(12, 13), (13, 14), (14, 12)].map(|(from, to)| edge(bare(from), bare(to)));
    let pattern = sum(wrapped(0..12, bare).chain(triangle).chain([bare(15)]));
    let edges = (0..36).map(|number| edge(constant(number / 6), constant(6 + number % 6)));
    let subject = sum(wrapped(0..13, numbered).chain(edges));
    assert_eq!(count(&problem(&[0; 16], vec![(pattern, subject)]), 10_000_000), 0);
}

#[test]
fn an_element_that_nothing_takes_is_given_out_first() {
    let over = |at: u32, size| {
        let pattern = sum((0..3).map(|index| unknown(index, [local(at)])));
        (pattern, sum((0..size).map(|number| apply(&format!("p{number}"), [local(at)]))))
    };
    assert_eq!(count(&problem(&[1; 3], vec![over(0, 30), over(1, 31)]), 10_000_000), 0);
}

/// Only one way to start has any solution, and the others fail late.
#[test]
fn learning_from_failures_loses_no_solution() {
    let edge = |from, to| apply("e", [from, to]);
    let pattern = sum((0..6).map(|index| edge(bare(6), bare(index))).chain([bare(7)]));
    let fan = |from, size| (0..size).map(move |to| edge(constant(from), constant(to)));
    let subject = sum(fan(0, 5).chain(fan(1, 6)).chain(fan(2, 5)));
    assert_eq!(count(&problem(&[0; 8], vec![(pattern, subject)]), 10_000_000), 720);
}

fn endless() -> Problem {
    problem(&[0, 0], vec![(sum([unknown(0, []), unknown(1, [])]), sum((0..100).map(constant)))])
}

#[test]
fn the_budget_ends_an_endless_search() {
    let (found, end) = answers(&endless(), 20_000);
    assert!(!found.is_empty());
    assert_eq!(end, Err(Stop::Budget));
}

#[test]
fn cancelling_ends_an_endless_search() {
    let cancel = Cancel::default();
    let limits = Limits { cancel: cancel.clone(), ..Limits::steps(u64::MAX) };
    let end = solve(&endless(), limits, |_| {
        cancel.cancel();
        Ok(())
    });
    assert_eq!(end, Err(Stop::Cancelled));
}

#[test]
fn a_value_that_doubles_at_each_level_ends_at_the_budget() {
    let nested = (0..60).fold(unknown(1, []), |inner, _| unknown(0, [inner]));
    let twice = (unknown(0, [local(0)]), sum([local(0), local(0)]));
    let (found, end) = answers(&problem(&[1, 0], vec![twice, (nested, constant(0))]), u64::MAX);
    assert_eq!((found.len(), end), (0, Err(Stop::Budget)));
}
