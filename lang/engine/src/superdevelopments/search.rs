//! The depth-first search over Faure's rules.
//!
//! A substitution decides which rule fits each equation, so no solution is found twice.

use super::abstraction::{Bodies, arguments};
use super::outline::{Outliner, fits};
use super::term::Leftmost;
use super::{Kind, Problem, Solution, Term};
use crate::backtrack::{Bindings, Mark, Stack};
use crate::{Budget, Limits, Stop};

/// An equation that several rules may fit: `function(argument) ≤ subject`.
#[derive(Clone)]
struct Choice {
    function: Term,
    argument: Term,
    subject: Term,
    /// Set once `argument` is the subterm that `@β` chose: how often it may be abstracted.
    occurrences: Option<u32>,
}

#[derive(Clone, Default)]
struct Goals {
    equations: Stack<(Term, Term)>,
    choices: Stack<Choice>,
}

enum Branch {
    /// `@@`, with the subject's two parts.
    Decompose(Term, Term),
    /// `@π`
    Ignore,
    /// The first half of `@β`: the argument's value, and how often it occurs.
    Argument(Term, u32),
}

enum Branches {
    Rules(std::vec::IntoIter<Branch>),
    Bodies(Bodies),
}

struct ChoicePoint {
    choice: Choice,
    branches: Branches,
    goals: Goals,
    mark: Mark,
}

/// The matches of a problem, found on demand. An error is the last item.
pub struct Solutions {
    equations: Vec<(Term, Term)>,
    eta: bool,
    bindings: Bindings<Term>,
    started: bool,
    points: Vec<ChoicePoint>,
    budget: Budget,
}

pub fn solve(problem: &Problem, limits: Limits) -> Solutions {
    Solutions {
        equations: problem.equations.clone(),
        eta: problem.eta,
        bindings: Bindings::new(problem.unknowns.len()),
        started: false,
        points: Vec::new(),
        budget: Budget::new(limits),
    }
}

impl Iterator for Solutions {
    type Item = Result<Solution, Stop>;

    fn next(&mut self) -> Option<Self::Item> {
        self.search().inspect_err(|_| self.points.clear()).transpose()
    }
}

impl Solutions {
    /// The steps taken so far.
    pub fn spent(&self) -> u64 {
        self.budget.spent()
    }

    fn search(&mut self) -> Result<Option<Solution>, Stop> {
        loop {
            let goals = match std::mem::replace(&mut self.started, true) {
                false => self.start()?,
                true => self.next_branch()?,
            };
            let Some(goals) = goals else { return Ok(None) };
            if self.advance(goals)? && self.holds_with_eta_last()? {
                let values = self.bindings.values();
                let sizes = values.iter().map(|it| it.as_ref().map_or(1, |it| it.size().into()));
                self.budget.spend(sizes.sum())?;
                return Ok(Some(values.to_vec()));
            }
        }
    }

    fn start(&mut self) -> Result<Option<Goals>, Stop> {
        let mut goals = Goals::default();
        for (pattern, subject) in self.equations.iter_mut().rev() {
            if subject.has_unknown() || subject.has_redex() {
                return Ok(None);
            }
            if self.eta {
                *subject = subject.eta_normal(&mut self.budget)?;
            }
            goals.equations.push((pattern.clone(), subject.clone()));
        }
        Ok(Some(goals))
    }

    /// Works until the goals are solved, or they fail, or a choice has been put on the stack.
    fn advance(&mut self, mut goals: Goals) -> Result<bool, Stop> {
        loop {
            while let Some((pattern, subject)) = goals.equations.pop() {
                if !self.simplify(&pattern, subject, &mut goals)? {
                    return Ok(false);
                }
            }
            let Some(choice) = goals.choices.pop_cheapest(|choice| self.cost(choice)) else {
                return Ok(true);
            };
            if let Some(branches) = self.branches(&choice)? {
                let mark = self.bindings.mark();
                self.points.push(ChoicePoint { choice, branches, goals, mark });
                return Ok(false);
            }
        }
    }

    /// Applies the one rule that fits, or sets the equation aside. False if none fits.
    fn simplify(&mut self, pattern: &Term, subject: Term, goals: &mut Goals) -> Result<bool, Stop> {
        self.budget.spend(1)?;
        match (pattern.kind(), subject.kind()) {
            (Kind::Unknown(index), _) => match self.bindings.get(*index) {
                Some(value) => return Ok(*value == subject),
                None if subject.is_closed() => self.bindings.bind(*index, subject),
                None => return Ok(false),
            },
            (Kind::Lambda(a), Kind::Lambda(b)) => goals.equations.push((a.clone(), b.clone())),
            (Kind::Lambda(body), _) if self.eta => {
                let function = subject.shifted(1, &mut self.budget)?;
                let expanded = Term::apply(function, Term::new(Kind::Bound(0)));
                goals.equations.push((body.clone(), expanded));
            }
            (Kind::Apply(function, argument), _) if pattern.leftmost() != Leftmost::Rigid => {
                let (function, argument) = (function.clone(), argument.clone());
                goals.choices.push(Choice { function, argument, subject, occurrences: None });
            }
            (Kind::Apply(f, a), Kind::Apply(g, b)) => {
                goals.equations.push((a.clone(), b.clone()));
                goals.equations.push((f.clone(), g.clone()));
            }
            _ => return Ok(*pattern == subject),
        }
        Ok(true)
    }

    /// An estimate of the number of branches.
    fn cost(&self, choice: &Choice) -> u64 {
        match (choice.function.leftmost(), choice.occurrences) {
            (Leftmost::Unknown(index), _) if self.bindings.get(index).is_some() => 0,
            (_, Some(occurrences)) => (1 << occurrences.min(40)) - 1,
            (_, None) => u64::from(choice.subject.size()) + 1,
        }
    }

    /// `None` if the equation holds as it stands.
    fn branches(&mut self, choice: &Choice) -> Result<Option<Branches>, Stop> {
        let Choice { function: pattern, argument, subject, occurrences } = choice;
        let outliner = Outliner { values: self.bindings.values(), eta: self.eta };
        let budget = &mut self.budget;
        let function = outliner.outline(pattern, budget)?;
        // Values are closed, so a free variable of the subject must come from the pattern.
        let mut missing = subject.free_variables(budget)?;
        if !missing.is_empty() {
            let available = pattern.free_variables(budget)?;
            missing.retain(|index| !available.contains(index));
        }
        let whole = outliner.application(&function, argument, budget)?;
        let is_rigid = !matches!(function.kind(), Kind::Unknown(_) | Kind::Lambda(_));
        let mut rules = Vec::new();
        if !fits(&whole, subject, budget)? || is_rigid && occurrences.is_some() {
            return Ok(Some(Branches::Rules(rules.into_iter())));
        }
        if occurrences.is_some() {
            let all = !missing.is_disjoint(&argument.free_variables(budget)?);
            let bodies = Bodies::new(&function, argument.clone(), subject.clone(), all, budget)?;
            return Ok(Some(Branches::Bodies(bodies)));
        }
        if !whole.has_unknown() {
            return Ok(None);
        }
        if missing.is_empty() || missing.is_subset(&argument.free_variables(budget)?) {
            let (may_ignore, may_use) = match function.kind() {
                Kind::Unknown(_) => (true, true),
                Kind::Lambda(body) if body.uses_innermost(budget)? => (false, true),
                Kind::Lambda(body) => (true, body.has_unknown()),
                _ => (false, false),
            };
            if may_ignore && missing.is_empty() {
                rules.push(Branch::Ignore);
            }
            if let Kind::Apply(head, last) = subject.kind()
                && !matches!(function.kind(), Kind::Lambda(_))
            {
                rules.push(Branch::Decompose(head.clone(), last.clone()));
            }
            if may_use {
                let argument = outliner.outline(argument, budget)?;
                let found = arguments(&function, &argument, subject, budget)?;
                rules.extend(found.into_iter().map(|(term, count)| Branch::Argument(term, count)));
            }
        }
        Ok(Some(Branches::Rules(rules.into_iter())))
    }

    /// Returns to the latest choice with a branch left, and takes that branch.
    fn next_branch(&mut self) -> Result<Option<Goals>, Stop> {
        while let Some(point) = self.points.last_mut() {
            self.budget.spend(1)?;
            self.bindings.undo(point.mark);
            let mut goals = point.goals.clone();
            let Choice { function, argument, subject, .. } = point.choice.clone();
            match &mut point.branches {
                Branches::Rules(rules) => match rules.next() {
                    Some(Branch::Decompose(head, last)) => {
                        goals.equations.push((argument, last));
                        goals.equations.push((function, head));
                    }
                    Some(Branch::Ignore) => {
                        let body = subject.shifted(1, &mut self.budget)?;
                        goals.equations.push((function, Term::lambda(body)));
                    }
                    Some(Branch::Argument(value, count)) => {
                        goals.equations.push((argument, value.clone()));
                        let occurrences = Some(count);
                        goals.choices.push(Choice {
                            function,
                            argument: value,
                            subject,
                            occurrences,
                        });
                    }
                    None => {
                        self.points.pop();
                        continue;
                    }
                },
                Branches::Bodies(bodies) => match bodies.next(&mut self.budget)? {
                    // `@@` gives the same solutions modulo η.
                    Some(body) if self.eta && body.eta_contracted(&mut self.budget)?.is_some() => {
                        continue;
                    }
                    Some(body) => goals.equations.push((function, Term::lambda(body))),
                    None => {
                        self.points.pop();
                        continue;
                    }
                },
            }
            return Ok(Some(goals));
        }
        Ok(None)
    }

    /// The rules let an η-step come before a β-step, which the definition of a match does not:
    /// they would take `(fun f, y :: f(y))(?X)(b)` to `b` with the identity for `?X`.
    fn holds_with_eta_last(&mut self) -> Result<bool, Stop> {
        let outliner = Outliner { values: self.bindings.values(), eta: false };
        for (pattern, subject) in self.equations.iter().filter(|_| self.eta) {
            let reduct = outliner.outline(pattern, &mut self.budget)?;
            if reduct.eta_normal(&mut self.budget)? != *subject {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
