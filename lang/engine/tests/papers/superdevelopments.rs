//! Matching modulo superdevelopments.

use std::collections::BTreeSet;

use fastrand::Rng;
use specmatch_engine::superdevelopments::{Problem, derive, solve};
use specmatch_engine::{Expr, Head, Laws, Limits, Stop, Type};

use crate::lambda::Tree::{self, *};
use crate::lambda::{Faure, app, lam};
use crate::random::Generator;
use crate::replay::replay;
use crate::{limits, on_large_stack, second_order_matches, seeds};

type Values = Vec<Option<Tree>>;

fn problem(equations: &[(Tree, Tree)], eta: bool) -> Problem {
    let equations = equations.iter().map(|(a, b)| (a.term(), b.term())).collect();
    Problem { variables: vec![], unknowns: vec!["X".into(); 3], equations, eta }
}

fn matches(problem: &Problem, limits: Limits) -> Result<Vec<Values>, Stop> {
    let trees = |values: Vec<_>| values.iter().map(|it| Option::as_ref(it).map(Tree::of)).collect();
    solve(problem, limits).map(|solution| solution.map(trees)).collect()
}

fn name(text: &str) -> Tree {
    Constant(text.into())
}

fn random_tree(rng: &mut Rng, size: u32, bound: u32, unknowns: u32) -> Tree {
    match rng.u32(..6) {
        0..4 if size <= 1 && unknowns > 0 => Unknown(rng.u32(..unknowns)),
        0 | 1 | 4 if size <= 1 && bound > 0 => Bound(rng.u32(..bound)),
        _ if size <= 1 => name(["a", "b"][rng.usize(..2)]),
        0 | 1 => lam(random_tree(rng, size - 1, bound + 1, unknowns)),
        _ => {
            let left = rng.u32(1..size);
            let function = random_tree(rng, left, bound, unknowns);
            app(function, [random_tree(rng, size - left, bound, unknowns)])
        }
    }
}

fn random_normal(rng: &mut Rng, size: u32, eta: bool) -> Tree {
    let size = rng.u32(1..=size);
    let mut trees = std::iter::repeat_with(|| random_tree(rng, size, 0, 0));
    let tree = trees.find(Tree::is_normal).unwrap();
    if eta { tree.eta_normal() } else { tree }
}

/// Whether `general` is `specific` without some of its values.
fn covers(general: &Values, specific: &Values) -> bool {
    general.iter().zip(specific).all(|(a, b)| a.is_none() || a == b)
}

fn check_random_problems(eta: bool) {
    let (mut planted, mut rules) = (0, BTreeSet::new());
    for seed in 0..seeds().end * 3 {
        let rng = &mut Rng::with_seed(seed);
        let size = rng.u32(2..7);
        let pattern = random_tree(rng, size, 0, 3);
        let values: Values = (0..3).map(|_| Some(random_normal(rng, 4, eta))).collect();
        let reduct = pattern.instance(&values).reducts().into_iter().find(Tree::is_normal);
        let subject = reduct.clone().unwrap_or_else(|| random_normal(rng, 4, eta));
        let subject = if eta { subject.eta_normal() } else { subject };
        if subject.term().size() > 11 {
            continue;
        }
        let problem = problem(&[(pattern.clone(), subject.clone())], eta);
        let found = matches(&problem, limits()).unwrap();
        let covering = found.iter().filter(|solution| covers(solution, &values)).count();
        assert!(covering == 1 || covering == 0 && reduct.is_none(), "seed {seed}: {problem:?}");
        assert_eq!(found.iter().collect::<BTreeSet<_>>().len(), found.len(), "seed {seed}");
        planted += covering as u64;
        for solution in found.iter().step_by(1 + found.len() / 50) {
            assert!(solution.iter().flatten().all(Tree::is_closed_and_normal), "seed {seed}");
            assert!(
                pattern.instance(solution).reduces_to(&subject, eta),
                "seed {seed}: {solution:?}"
            );

            let terms = solution.iter().map(|it| it.as_ref().map(Tree::term)).collect();
            let derivation = derive(&problem, &terms, limits());
            let variables = derivation.variables.iter().map(|it| name(it)).collect();
            let mut faure = Faure { eta, variables, used: 0, values: vec![None; 3] };
            replay(&mut faure, problem.equations.clone(), &derivation.steps, derivation.end);
            assert_eq!(faure.values, *solution, "seed {seed}");
            rules.extend(derivation.steps.iter().map(|step| step.rule));
        }
    }
    assert!(planted > seeds().end && rules.len() == 7 + usize::from(eta), "{planted}, {rules:?}");
}

#[test]
fn finds_each_planted_match_once_and_all_solutions_reduce_and_replay() {
    check_random_problems(false);
}

#[test]
fn finds_each_planted_match_once_and_all_solutions_reduce_and_replay_with_eta() {
    check_random_problems(true);
}

fn untyped(expr: &Expr, depth: u32) -> Tree {
    let args = expr.args.iter().map(|arg| untyped(arg, depth + expr.head.binds()));
    match &expr.head {
        Head::Bound(index) => Bound(*index),
        Head::Local(index) => Bound(depth + index),
        Head::Unknown(index) => app(Unknown(*index), args),
        Head::Op(symbol) => app(name(symbol.name()), args),
        _ if expr.ty.is_bool() => app(name("forall"), args.map(lam)),
        head => (0..head.binds()).fold(untyped(&expr.args[0], head.binds()), |it, _| lam(it)),
    }
}

#[test]
fn every_second_order_match_is_among_the_results() {
    let mut checked = 0;
    for seed in 0..seeds().end * 2 {
        let typed = Generator::new(seed, vec![Type::bool(), Type::int()], &[Laws::FREE]).problem();
        let equations: Vec<_> =
            typed.equations.iter().map(|(a, b)| (untyped(a, 0), untyped(b, 0))).collect();
        let variables = vec!["x".into(); typed.variables.len()];
        let problem = Problem { variables, ..problem(&equations, false) };
        let Ok(found) = matches(&problem, Limits::steps(100_000)) else { continue };
        for solution in second_order_matches(&typed, 100) {
            let mut values: Values =
                solution.iter().map(|it| Some(untyped(it.as_ref()?, 0))).collect();
            values.resize(3, None);
            assert!(found.contains(&values), "seed {seed}: {values:?} in {problem:?}");
            checked += 1;
        }
    }
    assert!(checked > seeds().end, "only {checked} matches were checked");
}

#[test]
fn an_eta_step_cannot_enable_a_beta_step() {
    let pattern = app(lam(lam(app(Bound(1), [Bound(0)]))), [Unknown(0), name("b")]);
    assert_eq!(matches(&problem(&[(pattern, name("b"))], true), limits()), Ok(vec![]));
}

fn wide(argument: Tree, count: usize) -> Tree {
    app(name("f"), vec![argument; count])
}

#[test]
fn forced_choices_are_not_enumerated() {
    on_large_stack(|| {
        let (a, x, y) = (name("a"), Unknown(0), Unknown(1));
        let tower = |head: &Tree| (0..200).fold(a.clone(), |it, _| app(head.clone(), [it]));
        let cases = [
            // A variable that the unknown cannot mention must be abstracted everywhere.
            (lam(app(x.clone(), [Bound(0)])), lam(wide(Bound(0), 500)), 1),
            (app(lam(wide(Bound(0), 500)), [y.clone()]), wide(a.clone(), 500), 1),
            (wide(y, 20_000), wide(a.clone(), 20_000), 1),
            // `g`, `fun v :: g(v)` and the constant function.
            (tower(&x), tower(&name("g")), 3),
        ];
        for (pattern, subject, count) in cases {
            let found = matches(&problem(&[(pattern, subject)], false), limits());
            assert_eq!(found.map(|all| all.len()), Ok(count));
        }
    });
}

#[test]
fn astronomically_many_solutions_stop_at_the_budget() {
    let problem = problem(&[(app(Unknown(0), [name("a")]), wide(name("a"), 100))], false);
    let results: Vec<_> = solve(&problem, Limits::steps(100_000)).collect();
    assert!(results.len() > 50 && results.last() == Some(&Err(Stop::Budget)));
}
