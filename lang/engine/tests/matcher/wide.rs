//! Problems whose partitions are astronomically many. The step budgets show that none is listed.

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
    let wrapped = |name: &str| apply(name, [local(0)]);
    let side = |name| (0..40).map(move |number| apply(&format!("p{number}"), [wrapped(name)]));
    let pattern = sum([unknown(0, [wrapped("g")]), unknown(1, [wrapped("h")])]);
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
