//! The derivation of a given match in Faure's rules.

use rustc_hash::FxHashSet;

use super::outline::Outliner;
use super::{Kind, Problem, Solution, Term};
use crate::derivation::{Derivation, End, Step};
use crate::{Budget, Constant, Limits, Name, Stop};

/// A variable that a step frees appears in later steps as a constant with a new name.
/// `solution` must be one that [`solve`](super::solve) gave for the problem.
pub fn derive(problem: &Problem, solution: &Solution, limits: Limits) -> Derivation<Term> {
    let mut deriver = Deriver {
        outliner: Outliner { values: solution, eta: problem.eta },
        solved: vec![None; solution.len()],
        constants: problem.constants(),
        variables: problem.variables.clone(),
        budget: Budget::new(limits),
    };
    let mut steps = Vec::new();
    let end = deriver.run(problem, &mut steps).map_or_else(End::Stopped, |()| End::Solved);
    Derivation { steps, end, variables: deriver.variables, unknowns: problem.unknowns.clone() }
}

struct Deriver<'a> {
    outliner: Outliner<'a>,
    /// The values that the steps so far have found.
    solved: Solution,
    constants: FxHashSet<Name>,
    variables: Vec<Name>,
    budget: Budget,
}

impl Deriver<'_> {
    fn run(&mut self, problem: &Problem, steps: &mut Vec<Step<Term>>) -> Result<(), Stop> {
        let mut pending: Vec<(Term, Term)> = Vec::new();
        for (pattern, subject) in problem.equations.iter().rev() {
            let mut sides = [pattern.clone(), subject.clone()];
            if problem.eta {
                sides[1] = subject.eta_normal(&mut self.budget)?;
            }
            for name in problem.variables.iter().rev() {
                for side in &mut sides {
                    *side = side.open(&constant(name), &mut self.budget)?;
                }
            }
            pending.push(sides.into());
        }
        while let Some((pattern, subject)) = pending.pop() {
            let pattern = substituted(&pattern, &self.solved, &mut self.budget)?;
            self.budget.spend(u64::from(pattern.size()) + u64::from(subject.size()))?;
            let step = self.step(pattern, subject)?;
            pending.extend(step.subgoals.iter().rev().cloned());
            steps.push(step);
        }
        Ok(())
    }

    fn step(&mut self, pattern: Term, subject: Term) -> Result<Step<Term>, Stop> {
        let mut binding = None;
        let (rule, subgoals) = match (pattern.kind(), subject.kind()) {
            (Kind::Unknown(index), _) => {
                self.solved[*index as usize] = Some(subject.clone());
                binding = Some((pattern.clone(), subject.clone()));
                ("ε_X", vec![])
            }
            (Kind::Constant(it), _) if self.constants.contains(&it.name) => ("ε_c", vec![]),
            (Kind::Constant(_) | Kind::Bound(_), _) => ("ε_v", vec![]),
            (Kind::Lambda(body), other) => {
                let variable = self.fresh_variable();
                let body = body.open(&variable, &mut self.budget)?;
                match other {
                    Kind::Lambda(other) => {
                        ("λ_λ", vec![(body, other.open(&variable, &mut self.budget)?)])
                    }
                    _ => ("λ_-", vec![(body, Term::apply(subject.clone(), variable))]),
                }
            }
            (Kind::Apply(function, argument), _) => {
                let reduct = self.outliner.outline(function, &mut self.budget)?;
                let mut subgoals = vec![(function.clone(), reduct.clone())];
                let rule = match reduct.kind() {
                    Kind::Lambda(body) if body.uses_innermost(&mut self.budget)? => "@_β",
                    Kind::Lambda(_) => "@_π",
                    _ => "@_@",
                };
                if rule != "@_π" {
                    let value = self.outliner.outline(argument, &mut self.budget)?;
                    subgoals.push((argument.clone(), value));
                }
                self.budget.spend(subgoals.iter().map(|it| u64::from(it.1.size())).sum())?;
                (rule, subgoals)
            }
        };
        Ok(Step { rule, goal: (pattern, subject), binding, subgoals })
    }

    fn fresh_variable(&mut self) -> Term {
        let mut name = format!("v{}", self.variables.len() + 1);
        while self.constants.contains(&*name) || self.variables.iter().any(|it| **it == name) {
            name.push('_');
        }
        self.variables.push(name.as_str().into());
        constant(&name)
    }
}

fn substituted(term: &Term, values: &Solution, budget: &mut Budget) -> Result<Term, Stop> {
    match term.kind() {
        _ if !term.has_unknown() => Ok(term.clone()),
        Kind::Unknown(index) => Ok(values[*index as usize].as_ref().unwrap_or(term).clone()),
        _ => term.map(budget, |child, _, budget| substituted(child, values, budget)),
    }
}

fn constant(name: &str) -> Term {
    Term::new(Kind::Constant(Constant::from(name)))
}
