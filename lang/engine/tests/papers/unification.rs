//! First-order unification, and the algebra of substitutions.

use std::collections::BTreeSet;

use fastrand::Rng;
use specmatch_engine::derivation::{End, of_unification};
use specmatch_engine::unification::{Failure, Refusal, Substitution, Unifier, unify};
use specmatch_engine::{
    BinderKind, Expr, Head, Laws, Limits, Problem, Stop, Type, TypeHead, Unknown, Variable,
};

use crate::derivations::{Typed, shape, shapes};
use crate::random::op;
use crate::{limits, on_large_stack, seeds};

fn var(index: u32) -> Expr {
    Expr::leaf(Head::Unknown(index), Type::bool())
}

fn free<const N: usize>(name: &str, args: [Expr; N]) -> Expr {
    op(name, Laws::FREE, args, &Type::bool())
}

fn forall(count: usize, body: Expr) -> Expr {
    let variable = Variable { name: "v".into(), ty: Type::bool() };
    Expr::bind(BinderKind::Forall, vec![variable; count], body)
}

fn problem(unknowns: u32, equations: impl IntoIterator<Item = (Expr, Expr)>) -> Problem {
    let unknown = Unknown { name: "x".into(), arguments: vec![], result: Type::bool() };
    let equations = equations.into_iter().collect();
    Problem { unknowns: vec![unknown; unknowns as usize], equations, ..Problem::default() }
}

fn unify_one(left: Expr, right: Expr) -> Result<Unifier, Failure> {
    unify(&problem(3, [(left, right)]), limits()).map_err(|failure| *failure)
}

fn substitution<const N: usize>(values: [Expr; N]) -> Substitution {
    Substitution::new(values.map(Some))
}

fn random_term(rng: &mut Rng, depth: u32, bound: u32) -> Expr {
    match rng.u32(..if depth == 0 { 5 } else { 12 }) {
        0 if bound > 0 => Expr::leaf(Head::Bound(rng.u32(..bound)), Type::bool()),
        0 => free("a", []),
        1..5 => var(rng.u32(..4)),
        5 => forall(1, random_term(rng, depth - 1, bound + 1)),
        6 => free("g", [random_term(rng, depth - 1, bound)]),
        _ => free("f", [(); 2].map(|()| random_term(rng, depth - 1, bound))),
    }
}

fn random_substitution(rng: &mut Rng) -> Substitution {
    substitution([(); 4].map(|()| random_term(rng, 1, 0)))
}

#[test]
fn agrees_with_the_replayed_derivation_and_is_most_general() {
    let (mut rules, mut solved) = (BTreeSet::new(), 0);
    for seed in 0..seeds().end * 5 {
        let rng = &mut Rng::with_seed(seed);
        let [left, right] = [(); 2].map(|()| random_term(rng, 3, 0));
        let problem = problem(4, [(left.clone(), right.clone())]);
        let derivation = of_unification(&problem, limits());
        let derived = Substitution::new(Typed::replay(&problem, &derivation, true).values);
        rules.extend(derivation.steps.iter().map(|step| step.rule));
        let result = unify(&problem, limits());
        assert_eq!(result.is_ok(), derivation.end == End::Solved, "seed {seed}");
        let Ok(Unifier { values, triangular }) = result else { continue };
        assert_eq!(shape(&values.apply(&left)), shape(&values.apply(&right)), "seed {seed}");
        assert!(values.is_idempotent() && !triangular, "seed {seed}");
        assert!(values.is_more_general_than(&derived), "seed {seed}");
        assert!(derived.is_more_general_than(&values), "seed {seed}");
        solved += 1;
    }
    assert!(solved > seeds().end && rules.len() == 7, "{solved} solved, with {rules:?}");
}

#[test]
fn composition_applies_one_after_the_other_and_only_specialises() {
    for seed in seeds() {
        let rng = &mut Rng::with_seed(seed);
        let (first, second) = (random_substitution(rng), random_substitution(rng));
        let (both, term) = (second.after(&first), random_term(rng, 3, 0));
        assert_eq!(shape(&both.apply(&term)), shape(&second.apply(&first.apply(&term))));
        assert!(first.is_more_general_than(&both), "seed {seed}");
        let is_fixed = shapes(first.after(&first).values()) == shapes(first.values());
        assert_eq!(first.is_idempotent(), is_fixed, "seed {seed}");
    }
}

#[test]
fn the_lectures_examples_of_composition_and_generality() {
    let [x, y, z, a, b] = [var(0), var(1), var(2), free("a", []), free("b", [])];
    let theta = substitution([free("f", [y.clone()]), z.clone()]);
    let sigma = substitution([a.clone(), b.clone(), y.clone()]);
    let expected = [Some(free("f", [b])), None, Some(y.clone())];
    assert_eq!(shapes(sigma.after(&theta).values()), shapes(&expected));

    let (x_to_y, y_to_x) = (substitution([y]), substitution([x.clone(), x]));
    assert!(x_to_y.is_more_general_than(&y_to_x) && y_to_x.is_more_general_than(&x_to_y));
    for instance in [substitution([a.clone(), a]), substitution([z.clone(), z])] {
        assert!(x_to_y.is_more_general_than(&instance) && !instance.is_more_general_than(&x_to_y));
    }
}

#[test]
fn a_failure_names_its_clash() {
    let (left, right) = (free("f", [free("a", [])]), free("g", [var(0)]));
    let failure = unify_one(free("p", [left.clone(), right.clone()]), free("p", [var(1), var(1)]));
    assert!(matches!(failure, Err(Failure::Symbols(a, b)) if a == right && b == left));

    let failure = unify_one(free("p", [var(0), var(0)]), free("p", [var(1), free("g", [var(1)])]));
    assert!(matches!(failure, Err(Failure::Occurs(1, term)) if term == free("g", [var(1)])));

    let bound = Expr::leaf(Head::Bound(0), Type::bool());
    let failure = unify_one(forall(2, var(0)), forall(1, forall(1, bound.clone())));
    assert!(matches!(failure, Err(Failure::Escapes(0, term)) if term == bound));
}

#[test]
fn types_are_unified_with_the_terms() {
    let seq = |item| Type::new(TypeHead::Seq, [item]);
    let unknown = Expr::leaf(Head::Unknown(0), seq(Type::parameter(0)));
    let solve = |others: Vec<Type>| {
        let equation = |ty| (unknown.clone(), op("nil", Laws::FREE, [], &ty));
        let problem = Problem { type_unknowns: 1, ..problem(1, others.into_iter().map(equation)) };
        unify(&problem, limits()).map_err(|failure| *failure)
    };
    assert!(solve(vec![seq(Type::int()), seq(Type::int())]).is_ok());
    assert!(matches!(solve(vec![seq(Type::int()), seq(Type::bool())]), Err(Failure::Types(..))));
    assert!(matches!(solve(vec![Type::parameter(0)]), Err(Failure::CyclicType)));
}

#[test]
fn laws_and_higher_order_unknowns_are_refused() {
    for laws in [Laws::A, Laws::C, Laws::AC] {
        let term = op("f", laws, [var(1), var(2)], &Type::bool());
        assert!(
            matches!(unify_one(var(0), term), Err(Failure::Refused(it)) if it == Refusal::Laws(laws))
        );
    }
    let applied = Expr::new(Head::Unknown(1), [var(2)], Type::bool());
    assert!(matches!(unify_one(var(0), applied), Err(Failure::Refused(Refusal::HigherOrder))));
}

/// `x₁ = f(x₀, x₀), x₂ = f(x₁, x₁), …`, on the unknowns from `first`.
fn chain(first: u32, length: u32) -> impl Iterator<Item = (Expr, Expr)> {
    (first..first + length).map(|at| (var(at + 1), free("f", [var(at), var(at)])))
}

#[test]
fn doubling_chains_take_linear_steps() {
    on_large_stack(|| {
        let n = 20_000;
        let steps = Limits::steps(u64::from(n) * 60);
        let both = || chain(0, n).chain(chain(n + 1, n)).chain([(var(n), var(2 * n + 1))]);
        let unifier = unify(&problem(2 * n + 2, both()), steps.clone()).unwrap();
        let size: usize =
            unifier.values.values().iter().flatten().map(|it| it.nodes().count()).sum();
        assert!(unifier.triangular && size < 5 * n as usize);

        let cyclic = problem(2 * n + 2, both().chain([(var(0), var(n))]));
        assert!(matches!(*unify(&cyclic, steps).unwrap_err(), Failure::Occurs(..)));
        let stopped = unify(&cyclic, Limits::steps(100)).unwrap_err();
        assert!(matches!(*stopped, Failure::Stopped(Stop::Budget)));
    });
}

#[test]
fn triangular_form_resolves_to_the_idempotent_unifier() {
    for seed in seeds() {
        let rng = &mut Rng::with_seed(seed);
        let equation = (random_term(rng, 3, 0), random_term(rng, 3, 0));
        let Ok(small) = unify(&problem(4, [equation.clone()]), limits()) else { continue };
        let large = unify(&problem(50, chain(4, 45).chain([equation])), limits()).unwrap();
        assert!(large.triangular);
        let once = Substitution::new(large.values.values()[..4].to_vec());
        let resolved = (0..4).fold(once.clone(), |so_far, _| once.after(&so_far));
        assert_eq!(shapes(resolved.values()), shapes(small.values.values()), "seed {seed}");
    }
}
