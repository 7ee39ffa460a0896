//! Replays a derivation on a system of equations. It knows the rules only through a `Calculus`.

use specmatch_engine::derivation::{End, Step};

pub(crate) trait Calculus {
    type Term: Clone + std::fmt::Debug;

    fn same(&self, a: &Self::Term, b: &Self::Term) -> bool;

    /// `term` under a step's binding.
    fn substitute(&self, term: &Self::Term, binding: &(Self::Term, Self::Term)) -> Self::Term;

    /// Whether the step is an instance of the rule that it names. A failing step is the last.
    fn allows(&mut self, step: &Step<Self::Term>, fails: bool) -> bool;

    /// Whether the step works on an equation of the system, rather than bringing one back.
    fn consumes(&self, _step: &Step<Self::Term>) -> bool {
        true
    }
}

/// Panics unless the steps lead from `equations` to `end`.
pub(crate) fn replay<C: Calculus>(
    calculus: &mut C,
    mut equations: Vec<(C::Term, C::Term)>,
    steps: &[Step<C::Term>],
    end: End,
) {
    for (number, step) in steps.iter().enumerate() {
        if calculus.consumes(step) {
            let is_goal = |(a, b): &(C::Term, C::Term)| {
                calculus.same(a, &step.goal.0) && calculus.same(b, &step.goal.1)
            };
            let position = equations.iter().position(is_goal);
            equations
                .remove(position.unwrap_or_else(|| panic!("{step:?} is not in {equations:?}")));
        }
        let fails = end == End::Failed && number + 1 == steps.len();
        assert!(calculus.allows(step, fails), "not an instance of its rule: {step:?}");
        if let Some(binding) = &step.binding {
            for (a, b) in &mut equations {
                (*a, *b) = (calculus.substitute(a, binding), calculus.substitute(b, binding));
            }
        }
        equations.extend(step.subgoals.iter().cloned());
    }
    match end {
        End::Solved => assert!(equations.is_empty(), "left over: {equations:?}"),
        End::Failed => assert!(!steps.is_empty()),
        End::Stopped(stop) => panic!("stopped at the {stop}"),
    }
}

/// Whether the step's subgoals are these, in this order.
pub(crate) fn leaves<C: Calculus>(
    calculus: &C,
    step: &Step<C::Term>,
    expected: impl IntoIterator<Item = (C::Term, C::Term)>,
) -> bool {
    let expected: Vec<_> = expected.into_iter().collect();
    expected.len() == step.subgoals.len()
        && (expected.iter().zip(&step.subgoals))
            .all(|(a, b)| calculus.same(&a.0, &b.0) && calculus.same(&a.1, &b.1))
}
