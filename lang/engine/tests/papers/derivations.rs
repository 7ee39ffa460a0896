//! A checker for Kutsia's and Ait-Moussa's rules, and the derivations of typed matches.

use std::collections::BTreeSet;

use specmatch_engine::derivation::{Derivation, End, Step, of_match, of_syntactic_match};
use specmatch_engine::{Expr, Head, Laws, Limits, Problem, Stop, Type};

use crate::random::{Generator, with_type_unknowns};
use crate::replay::{Calculus, leaves, replay};
use crate::{limits, second_order_matches, seeds};

/// Equal for expressions that are equal modulo α, A, C and types.
pub(crate) fn shape(expr: &Expr) -> String {
    let mut args: Vec<String> = expr.operands().into_iter().map(shape).collect();
    if expr.head.laws().comm {
        args.sort();
    }
    format!("{}({})", label(expr), args.join(", "))
}

fn label(expr: &Expr) -> String {
    match &expr.head {
        Head::Bind(binder) => format!("{:?}{}", binder.kind, binder.variables.len()),
        head => format!("{head:?}"),
    }
}

pub(crate) struct Typed {
    /// Kutsia's system M keeps its matched form apart; the others substitute.
    substitutes: bool,
    /// The composition of the bindings so far.
    pub(crate) values: Vec<Option<Expr>>,
    next_local: u32,
    next_unknown: u32,
}

impl Typed {
    pub(crate) fn replay(
        problem: &Problem,
        derivation: &Derivation<Expr>,
        substitutes: bool,
    ) -> Typed {
        let mut checker = Typed {
            substitutes,
            values: vec![None; problem.unknowns.len()],
            next_local: problem.variables.len() as u32,
            next_unknown: problem.unknowns.len() as u32,
        };
        replay(&mut checker, problem.equations.clone(), &derivation.steps, derivation.end);
        checker
    }

    fn decomposes(&mut self, step: &Step<Expr>) -> bool {
        let (left, right) = &step.goal;
        let first = self.next_local;
        self.next_local += left.head.binds();
        let locals: Vec<Expr> =
            (first..self.next_local).map(|at| Expr::leaf(Head::Local(at), Type::bool())).collect();
        let parts =
            left.args.iter().zip(&right.args).map(|(a, b)| (a.open(&locals), b.open(&locals)));
        (label(left), left.args.len()) == (label(right), right.args.len())
            && leaves(self, step, parts)
    }

    /// Whether the value is one symbol over new unknowns, each applied to all bound variables.
    fn imitates(&mut self, value: &Expr, subject: &Expr) -> bool {
        let body = &value.args[0];
        let count = value.head.binds() + body.head.binds();
        let is_new = |part: &Expr| {
            self.next_unknown += 1;
            part.head == Head::Unknown(self.next_unknown - 1)
                && part
                    .args
                    .iter()
                    .map(|arg| arg.head.clone())
                    .eq((0..count).rev().map(Head::Bound))
        };
        label(body) == label(subject)
            && !matches!(body.head, Head::Local(_))
            && body.args.iter().all(is_new)
    }
}

fn bind(term: &Expr, (unknown, value): &(Expr, Expr)) -> Expr {
    term.rewrite(&mut |node, _| match node.head == unknown.head {
        true => value.apply(&node.args, &node.ty),
        false => node,
    })
}

impl Calculus for Typed {
    type Term = Expr;

    fn same(&self, a: &Expr, b: &Expr) -> bool {
        shape(a) == shape(b)
    }

    fn substitute(&self, term: &Expr, binding: &(Expr, Expr)) -> Expr {
        if self.substitutes { bind(term, binding) } else { term.clone() }
    }

    fn allows(&mut self, step: &Step<Expr>, fails: bool) -> bool {
        let (left, right) = &step.goal;
        let is_unknown = |expr: &Expr| matches!(expr.head, Head::Unknown(_));
        let is_local = |expr: &Expr| matches!(expr.head, Head::Local(_));
        let occurs = right.nodes().any(|node| node.head == left.head);
        let earlier = match left.head {
            Head::Unknown(index) => self.values.get(index as usize).cloned().flatten(),
            _ => None,
        };
        let conflicts = earlier.is_some_and(|value| !self.same(&value, right));
        let allowed = match (step.rule, &step.binding, fails) {
            ("Symbol Clash", None, true) => {
                !is_unknown(left) && !is_unknown(right) && label(left) != label(right)
            }
            ("Symbol-Variable Clash", None, true) => {
                !is_unknown(left) && is_local(right) && left.head != right.head
            }
            ("Merging Clash", None, true) => conflicts,
            ("Occurs Check", None, true) => is_unknown(left) && !is_unknown(right) && occurs,
            ("Scope Check", None, true) => is_unknown(left) && right.nodes().any(is_local),
            ("Trivial", None, false) => self.same(left, right) && step.subgoals.is_empty(),
            ("Orient", None, false) => {
                !is_unknown(left)
                    && is_unknown(right)
                    && leaves(self, step, [(right.clone(), left.clone())])
            }
            ("Decomposition", None, false) => !is_unknown(left) && self.decomposes(step),
            ("Introduce", None, false) => left.head.binds() > 0 && self.decomposes(step),
            ("Simplify", None, false) => {
                left.head.binds() == 0 && !is_unknown(left) && self.decomposes(step)
            }
            ("Simplify-A" | "Simplify-C" | "Simplify-AC", None, false) => {
                let laws = Laws { assoc: step.rule.contains('A'), comm: step.rule.ends_with('C') };
                let (parts, shares): (Vec<_>, Vec<_>) = step.subgoals.iter().cloned().unzip();
                left.head.laws() == laws
                    && self.same(&left.with_args(parts), left)
                    && self.same(&left.with_args(shares), right)
            }
            ("Variable Elimination" | "Elimination", Some((unknown, value)), false) => {
                (is_unknown(left) && self.same(unknown, left) && self.same(value, right))
                    && !(occurs || conflicts || right.nodes().any(is_local))
                    && step.subgoals.is_empty()
            }
            (rule @ ("Project" | "Imitate"), Some(binding @ (unknown, value)), false) => {
                let projects = matches!(value.args[0].head, Head::Bound(_));
                (is_unknown(left) && unknown.head == left.head)
                    && value.head.binds() as usize == left.args.len()
                    && if rule == "Project" { projects } else { self.imitates(value, right) }
                    && leaves(self, step, [(bind(left, binding), right.clone())])
            }
            _ => false,
        };
        if let Some(binding @ (Expr { head: Head::Unknown(index), .. }, value)) = &step.binding {
            self.values.iter_mut().flatten().for_each(|earlier| *earlier = bind(earlier, binding));
            if let Some(slot) = self.values.get_mut(*index as usize) {
                *slot = Some(value.clone());
            }
        }
        allowed
    }
}

pub(crate) fn shapes(values: &[Option<Expr>]) -> Vec<Option<String>> {
    values.iter().map(|value| value.as_ref().map(shape)).collect()
}

fn random_problem(seed: u64, laws: &[Laws]) -> Problem {
    let problem = Generator::new(seed, vec![Type::bool(), Type::int()], laws).problem();
    if seed.is_multiple_of(2) { problem } else { with_type_unknowns(problem, &[Type::int()]) }
}

#[test]
fn each_second_order_derivation_replays_to_its_solution() {
    let mut rules = BTreeSet::new();
    for seed in seeds() {
        let problem = random_problem(seed, &[Laws::AC, Laws::A, Laws::C, Laws::FREE]);
        for solution in second_order_matches(&problem, 5) {
            let derivation = of_match(&problem, &solution, limits());
            assert_eq!(derivation.end, End::Solved, "seed {seed}");
            let replayed = Typed::replay(&problem, &derivation, true);
            assert_eq!(shapes(&replayed.values), shapes(&solution), "seed {seed}");
            rules.extend(derivation.steps.iter().map(|step| step.rule));
        }
    }
    assert_eq!(rules.len(), 8, "some rule was never used: {rules:?}");
}

#[test]
fn kutsias_matching_system_agrees_with_the_matcher() {
    let mut rules = BTreeSet::new();
    for seed in 0..seeds().end * 10 {
        let problem = Generator::new(seed, vec![Type::bool()], &[Laws::FREE]).problem();
        let Some(derivation) = of_syntactic_match(&problem, limits()) else { continue };
        let replayed = Typed::replay(&problem, &derivation, false);
        let derived = (derivation.end == End::Solved).then(|| shapes(&replayed.values));
        let found = second_order_matches(&problem, 2).into_iter().map(|it| shapes(&it));
        assert!(found.eq(derived), "seed {seed}");
        rules.extend(derivation.steps.iter().map(|step| step.rule));
    }
    assert!(rules.len() >= 5, "some rule was never used: {rules:?}");
}

#[test]
#[should_panic(expected = "not an instance of its rule")]
fn the_checker_rejects_a_step_that_drops_a_subgoal() {
    for seed in seeds() {
        let problem = random_problem(seed, &[Laws::AC]);
        for solution in second_order_matches(&problem, 1) {
            let mut derivation = of_match(&problem, &solution, limits());
            derivation.steps[0].subgoals.pop();
            Typed::replay(&problem, &derivation, true);
        }
    }
}

#[test]
fn a_derivation_says_when_its_budget_ran_out() {
    let problem = random_problem(0, &[Laws::AC]);
    let derivation = of_match(&problem, &[None, None, None], Limits::steps(1));
    assert_eq!(derivation.end, End::Stopped(Stop::Budget));
}
