//! A system of typed equations, which rules transform one at a time.

use rustc_hash::FxHashSet;

use super::{Derivation, End, Step};
use crate::unification::with_single_binders;
use crate::{Budget, Expr, Head, Limits, Name, Problem, Stop, Type};

pub(super) type Equation = (Expr, Expr);

/// What a rule makes of an equation.
pub(super) enum Move {
    Replace(&'static str, Vec<Equation>),
    /// The equation is solved by this value for the unknown.
    Solve(&'static str, u32, Expr),
    /// The equation stays, under this value for the unknown.
    Choose(&'static str, u32, Expr),
    Fail(&'static str),
}

pub(super) struct System {
    pending: Vec<Equation>,
    /// The values so far. They may mention unknowns that were bound later.
    pub(super) values: Vec<Option<Expr>>,
    pub(super) variables: Vec<Name>,
    pub(super) unknowns: Vec<Name>,
    taken: FxHashSet<Name>,
    /// Whether values are put into the equations that are left.
    substitutes: bool,
    pub(super) budget: Budget,
}

impl System {
    pub(super) fn new(problem: &Problem, limits: Limits) -> Self {
        let variables: Vec<Name> = problem.variables.iter().map(|it| it.name.clone()).collect();
        let unknowns: Vec<Name> = problem.unknowns.iter().map(|it| it.name.clone()).collect();
        let sides = problem.equations.iter().flat_map(|(left, right)| [left, right]);
        let operators = sides.flat_map(Expr::nodes).filter_map(|node| match &node.head {
            Head::Op(symbol) => Some(symbol.name()),
            _ => None,
        });
        System {
            pending: (problem.equations.iter().rev())
                .map(|(left, right)| (with_single_binders(left), with_single_binders(right)))
                .collect(),
            values: vec![None; unknowns.len()],
            taken: operators.chain(&variables).chain(&unknowns).cloned().collect(),
            variables,
            unknowns,
            substitutes: true,
            budget: Budget::new(limits),
        }
    }

    /// As [`System::run`], for rules that look values up and never substitute them.
    pub(super) fn run_matching(
        self,
        rule: impl FnMut(&mut System, &Equation) -> Result<Move, Stop>,
    ) -> Derivation<Expr> {
        System { substitutes: false, ..self }.run(rule)
    }

    pub(super) fn run(
        mut self,
        mut rule: impl FnMut(&mut System, &Equation) -> Result<Move, Stop>,
    ) -> Derivation<Expr> {
        let mut steps = Vec::new();
        let end = self.transform(&mut rule, &mut steps).unwrap_or_else(End::Stopped);
        Derivation { steps, end, variables: self.variables, unknowns: self.unknowns }
    }

    fn transform(
        &mut self,
        rule: &mut impl FnMut(&mut System, &Equation) -> Result<Move, Stop>,
        steps: &mut Vec<Step<Expr>>,
    ) -> Result<End, Stop> {
        while let Some(equation) = self.pending.pop() {
            let goal = self.current(&equation)?;
            let (rule, binding, subgoals) = match rule(self, &goal)? {
                Move::Replace(rule, subgoals) => (rule, None, subgoals),
                Move::Solve(rule, unknown, value) => {
                    (rule, Some(self.bind(unknown, value)), vec![])
                }
                Move::Choose(rule, unknown, value) => {
                    (rule, Some(self.bind(unknown, value)), vec![self.current(&goal)?])
                }
                Move::Fail(rule) => {
                    steps.push(Step { rule, goal, binding: None, subgoals: vec![] });
                    return Ok(End::Failed);
                }
            };
            self.pending.extend(subgoals.iter().rev().cloned());
            steps.push(Step { rule, goal, binding, subgoals });
        }
        Ok(End::Solved)
    }

    fn bind(&mut self, unknown: u32, value: Expr) -> (Expr, Expr) {
        self.values[unknown as usize] = Some(value.clone());
        (Expr::leaf(Head::Unknown(unknown), value.ty.clone()), value)
    }

    fn current(&mut self, (left, right): &Equation) -> Result<Equation, Stop> {
        let values = if self.substitutes { &self.values[..] } else { &[] };
        Ok((resolve(left, values, &mut self.budget)?, resolve(right, values, &mut self.budget)?))
    }

    /// The arguments of two nodes with one head, in pairs. Bound variables become new locals.
    pub(super) fn decompose(&mut self, left: &Expr, right: &Expr) -> Vec<Equation> {
        let mut locals = Vec::new();
        if let Head::Bind(binder) = &right.head {
            for variable in &binder.variables {
                let name = self.fresh_name(&variable.name);
                locals.push(local(self.variables.len(), variable.ty.clone()));
                self.variables.push(name);
            }
        }
        left.args.iter().zip(&right.args).map(|(a, b)| (a.open(&locals), b.open(&locals))).collect()
    }

    pub(super) fn fresh_unknown(&mut self, after: u32) -> u32 {
        let stem = self.unknowns[after as usize].clone();
        let name = self.fresh_name(&stem);
        self.unknowns.push(name);
        self.values.push(None);
        self.unknowns.len() as u32 - 1
    }

    fn fresh_name(&mut self, wanted: &Name) -> Name {
        let stem = wanted.trim_end_matches(|c: char| c.is_ascii_digit());
        // Past a few tries, a number that is sure to be high saves a quadratic search.
        let numbers = (1..50).chain(self.taken.len()..);
        let numbered = numbers.map(|number| Name::from(format!("{stem}{number}")));
        let mut names = [wanted.clone()].into_iter().chain(numbered);
        names.find(|name| self.taken.insert(name.clone())).unwrap_or_default()
    }
}

fn local(index: usize, ty: Type) -> Expr {
    Expr::leaf(Head::Local(index as u32), ty)
}

/// `expr` with no unknown left that has a value. Arguments that a value drops are never visited.
pub(super) fn resolve(
    expr: &Expr,
    values: &[Option<Expr>],
    budget: &mut Budget,
) -> Result<Expr, Stop> {
    budget.spend(1)?;
    if let Head::Unknown(index) = expr.head
        && let Some(Some(value)) = values.get(index as usize)
    {
        return resolve(&value.apply(&expr.args, &expr.ty), values, budget);
    }
    let args = expr.args.iter().map(|arg| resolve(arg, values, budget));
    Ok(expr.with_args(args.collect::<Result<Vec<_>, _>>()?))
}
