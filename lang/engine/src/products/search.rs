//! The depth-first search over the rules.
//!
//! A value is substituted everywhere as soon as it is chosen, so no merging rules are needed, nor
//! unification of selectors. An equation through `selector ∘ unknown` waits until nothing else is
//! left; that composition then gets a name, and the equation is solved for the name.

use rustc_hash::FxHashSet;

use super::rules::{Mutation, Outcome, Rules};
use super::{Atom, Family, Kind, Problem, Term};
use crate::backtrack::{Bindings, Mark, Stack};
use crate::derivation::Step;
use crate::{Budget, Limits, Name, Stop};

type Equation = (Term, Term);

/// A branch can be endless, with patterns that grow. A time-out alone would let it fill the memory.
const MAX_HELD_NODES: u64 = 1_000_000;

/// An equation through `selector ∘ unknown`.
#[derive(Clone)]
struct Selection {
    selector: u32,
    unknown: u32,
    equation: Equation,
}

#[derive(Clone, Default)]
struct Goals {
    equations: Stack<Equation>,
    /// Equations that wait for those which force a value.
    choices: Stack<Equation>,
    waiting: Stack<Selection>,
    /// Each with the unknown that names its composition.
    named: Stack<(Selection, u32)>,
    /// Values that must not collapse from a pair to something else.
    pairs: Stack<Term>,
    /// An equation was solved a second time, which can lead to a family twice.
    reopened: bool,
    steps: Stack<Step<Term>>,
}

struct ChoicePoint {
    equation: Equation,
    mutations: std::vec::IntoIter<Mutation>,
    goals: Goals,
    mark: Mark,
    /// The size of this pattern and of those below it on the stack.
    held: u64,
}

/// The families of matches of a problem, found on demand. An error is the last item.
pub struct Families {
    rules: Rules,
    unknowns: usize,
    /// The recursion constraint: these constants occur only in these unknowns.
    recursive: Vec<(u32, Atom)>,
    variables: Vec<Name>,
    explain: bool,
    bindings: Bindings<Term>,
    start: Option<Goals>,
    points: Vec<ChoicePoint>,
    repeatable: FxHashSet<(Vec<Option<Term>>, Vec<Equation>)>,
    budget: Budget,
}

/// With `explain`, each family comes with the steps that led to it.
pub fn solve(problem: &Problem, explain: bool, limits: Limits) -> Families {
    let mut goals = Goals::default();
    problem.equations.iter().rev().for_each(|equation| goals.equations.push(equation.clone()));
    let unknowns = problem.unknowns.len();
    let recursive = problem.recursive_functions().filter(|_| problem.recursion);
    Families {
        rules: Rules {
            theory: problem.theory,
            unpaired: if problem.no_pairs { unknowns as u32 } else { 0 },
        },
        unknowns,
        recursive: recursive.map(|(index, name)| (index, name.clone())).collect(),
        variables: problem.variables.clone(),
        explain,
        bindings: Bindings::new(unknowns),
        start: (!problem.equations.iter().any(|it| it.1.has_variable())).then_some(goals),
        points: Vec::new(),
        repeatable: FxHashSet::default(),
        budget: Budget::new(limits),
    }
}

impl Iterator for Families {
    type Item = Result<Family, Stop>;

    fn next(&mut self) -> Option<Self::Item> {
        self.search().inspect_err(|_| self.points.clear()).transpose()
    }
}

impl Families {
    /// The steps taken so far.
    pub fn spent(&self) -> u64 {
        self.budget.spent()
    }

    fn search(&mut self) -> Result<Option<Family>, Stop> {
        loop {
            let goals = match self.start.take() {
                None => self.next_branch()?,
                start => start,
            };
            let Some(mut goals) = goals else { return Ok(None) };
            if self.advance(&mut goals)?
                && let Some(family) = self.family(&goals)?
            {
                return Ok(Some(family));
            }
        }
    }

    /// Works until the goals are solved, or they fail, or a choice has been put on the stack.
    fn advance(&mut self, goals: &mut Goals) -> Result<bool, Stop> {
        loop {
            let (equation, may_choose) = if let Some(equation) = goals.equations.pop() {
                (equation, false)
            } else if let Some(equation) = goals.choices.pop_cheapest(|it| self.cost(it)) {
                (equation, true)
            } else if self.wake(goals)? || self.name_selections(goals)? {
                continue;
            } else {
                return Ok(true);
            };
            if !self.simplify(equation, may_choose, goals)? {
                return Ok(false);
            }
        }
    }

    fn cost(&self, (pattern, subject): &Equation) -> u64 {
        match pattern.kind() {
            Kind::Compose(Atom::Unknown(index), _) if self.bindings.get(*index).is_none() => {
                subject.size().into()
            }
            _ => 0,
        }
    }

    /// False if the search must go on from the stack.
    fn simplify(
        &mut self,
        equation: Equation,
        may_choose: bool,
        goals: &mut Goals,
    ) -> Result<bool, Stop> {
        let (mut pattern, subject) = equation;
        let is_rigid =
            matches!(pattern.kind(), Kind::Pair(..) | Kind::Compose(Atom::Constant(..), _));
        if self.explain || !is_rigid {
            pattern = self.resolve(&pattern)?;
        }
        self.budget.spend(if pattern.has_variable() { 1 } else { pattern.size().into() })?;
        let mark = self.bindings.mark();
        let outcome = self.rules.apply(&pattern, &subject, &mut self.bindings);
        let equation = (pattern, subject);
        match outcome {
            Outcome::Fail => return Ok(false),
            Outcome::Reduce(rule, subgoals) => {
                subgoals.iter().rev().for_each(|it| goals.equations.push(it.clone()));
                self.record(goals, || Step { rule, goal: equation, binding: None, subgoals });
            }
            Outcome::Eliminate(unknown) => {
                let binding = Some(equation.clone());
                let allowed = self.bind(unknown, &equation.1)?;
                self.record(goals, || Step {
                    rule: "Eliminate",
                    goal: equation,
                    binding,
                    subgoals: vec![],
                });
                return Ok(allowed);
            }
            Outcome::Selected { selector, unknown } => {
                goals.waiting.push(Selection { selector, unknown, equation });
            }
            Outcome::Mutate(mutations) if !may_choose && must_wait(&equation, &mutations) => {
                self.bindings.undo(mark);
                goals.choices.push(equation);
            }
            Outcome::Mutate(mutations) => {
                let below = self.points.last().map_or(0, |point| point.held);
                let held = below + u64::from(equation.0.size());
                if held > MAX_HELD_NODES {
                    return Err(Stop::Budget);
                }
                let (mutations, mark) = (mutations.into_iter(), self.bindings.mark());
                let goals = goals.clone();
                self.points.push(ChoicePoint { equation, mutations, goals, mark, held });
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Returns to the latest choice with a mutation left, and applies that mutation.
    fn next_branch(&mut self) -> Result<Option<Goals>, Stop> {
        while let Some(point) = self.points.last_mut() {
            self.budget.spend(1)?;
            self.bindings.undo(point.mark);
            let Some(Mutation { rule, variable, value, must_stay_pair }) = point.mutations.next()
            else {
                self.points.pop();
                continue;
            };
            let (mut goals, equation) = (point.goals.clone(), point.equation.clone());
            let (Atom::Unknown(index) | Atom::Selector(index)) = variable else { continue };
            if !self.bind(index, &value)? {
                continue;
            }
            if must_stay_pair {
                goals.pairs.push(value.clone());
            }
            goals.equations.push(equation.clone());
            if self.explain {
                let subgoals = vec![(self.resolve(&equation.0)?, equation.1.clone())];
                let binding = Some((Term::atom(variable), value));
                goals.steps.push(Step { rule, goal: equation, binding, subgoals });
            }
            return Ok(Some(goals));
        }
        Ok(None)
    }

    /// False if the value mentions a constant that it may not.
    fn bind(&mut self, variable: u32, value: &Term) -> Result<bool, Stop> {
        self.bindings.bind(variable, value.clone());
        if self.recursive.is_empty() && self.variables.is_empty() {
            return Ok(true);
        }
        self.budget.spend(value.size().into())?;
        let may_recur = self.recursive.iter().any(|it| it.0 == variable);
        Ok(!value.atoms().any(|atom| {
            matches!(atom, Atom::Constant(own, _) if self.variables.contains(&own.name))
                || !may_recur && self.recursive.iter().any(|it| it.1 == *atom)
        }))
    }

    fn is_stale(&self, selection: &Selection) -> bool {
        self.bindings.get(selection.selector).or(self.bindings.get(selection.unknown)).is_some()
    }

    /// Takes up the selections whose selector or unknown has since been given a value.
    fn wake(&mut self, goals: &mut Goals) -> Result<bool, Stop> {
        let mut woken = false;
        for selection in std::mem::take(&mut goals.waiting).iter() {
            self.budget.spend(1)?;
            if self.is_stale(selection) {
                goals.equations.push(selection.equation.clone());
                woken = true;
            } else {
                goals.waiting.push(selection.clone());
            }
        }
        for (selection, name) in std::mem::take(&mut goals.named).iter() {
            self.budget.spend(1)?;
            if self.is_stale(selection) {
                let goal = (self.resolve(&selection.equation.0)?, selection.equation.1.clone());
                goals.equations.push(goal.clone());
                let subgoals = vec![goal.clone()];
                self.record(goals, || Step { rule: "Reopen", goal, binding: None, subgoals });
                (goals.reopened, woken) = (true, true);
            } else {
                goals.named.push((selection.clone(), *name));
            }
        }
        Ok(woken)
    }

    /// Turns each `ϖ ∘ selector ∘ unknown ∘ u = t` that waits into `ϖ ∘ name ∘ u = t`.
    fn name_selections(&mut self, goals: &mut Goals) -> Result<bool, Stop> {
        let waiting = std::mem::take(&mut goals.waiting);
        for selection in waiting.iter() {
            let Selection { selector, unknown, equation: (pattern, subject) } = selection;
            self.budget.spend(goals.named.iter().count() as u64)?;
            let known = goals
                .named
                .iter()
                .find(|(it, _)| (it.selector, it.unknown) == (*selector, *unknown));
            let name = known.map_or_else(|| self.bindings.fresh(), |it| it.1);
            let (selectors, rest) = pattern.split_selectors();
            let Kind::Compose(_, input) = rest.kind() else { continue };
            let renamed = selectors[..selectors.len() - 1]
                .iter()
                .rfold(Term::after(Atom::Unknown(name), input.clone()), |term, &atom| {
                    Term::after(atom.clone(), term)
                });
            if self.explain {
                let goal = (self.resolve(pattern)?, subject.clone());
                let subgoals = vec![(self.resolve(&renamed)?, subject.clone())];
                let value = self.resolve(&Term::atom(Atom::Unknown(name)))?;
                let binding = Some((selection.composition(), value));
                goals.steps.push(Step { rule: "Select", goal, binding, subgoals });
            }
            goals.equations.push((renamed, subject.clone()));
            goals.named.push((selection.clone(), name));
        }
        Ok(waiting.iter().next().is_some())
    }

    /// The family of a solved system, unless another branch gives it.
    fn family(&mut self, goals: &Goals) -> Result<Option<Family>, Stop> {
        for pair in goals.pairs.iter() {
            if !matches!(self.resolve(pair)?.kind(), Kind::Pair(..)) {
                return Ok(None);
            }
        }
        let mut family = Family::default();
        for index in 0..self.unknowns as u32 {
            let value = self.bindings.get(index).cloned();
            family.values.push(value.map(|value| self.resolve(&value)).transpose()?);
        }
        for (selection, name) in goals.named.iter() {
            let value = self.resolve(&Term::atom(Atom::Unknown(*name)))?;
            family.selections.push((selection.composition(), value));
        }
        family.steps = goals.steps.iter().cloned().collect();
        family.steps.reverse();
        let family = family.tidied(&mut self.budget)?;
        let is_new = !goals.reopened
            || self.repeatable.insert((family.values.clone(), family.selections.clone()));
        Ok(is_new.then_some(family))
    }

    fn resolve(&mut self, term: &Term) -> Result<Term, Stop> {
        term.resolve(self.bindings.values(), &mut self.budget)
    }

    fn record(&self, goals: &mut Goals, step: impl FnOnce() -> Step<Term>) {
        if self.explain {
            goals.steps.push(step());
        }
    }
}

/// Against anything but a pair, the rules assume that an unknown is no pair either. So even a lone
/// mutation waits, in case another equation makes the unknown a pair.
fn must_wait((pattern, subject): &Equation, mutations: &[Mutation]) -> bool {
    let assumes_no_pair = matches!(pattern.kind(), Kind::Compose(Atom::Unknown(_), _))
        && !matches!(subject.kind(), Kind::Pair(..));
    mutations.len() > usize::from(!assumes_no_pair)
}

impl Selection {
    fn composition(&self) -> Term {
        Term::after(Atom::Selector(self.selector), Term::atom(Atom::Unknown(self.unknown)))
    }
}
