//! Discharges the conditions of a rule, and solves them for parameters that its source leaves open.

use specmatch_engine::{BinderKind, Budget, Builtin, Expr, Head, Name, Stop, Variable};

use super::Status;
use super::facts::{Facts, Variant, may_occur, sides};
use super::matching::{Instance, Subject, instances};
use super::refute::has_counterexample;
use super::terms::{Keys, entered, has_hole, has_unknown, local, size, without_units};

/// How many instances of one lemma or one condition are looked at.
const MOST_INSTANCES: usize = 16;

/// What one condition may take. If that is not enough, it becomes a goal.
const STEPS: u64 = 150_000;

pub(super) struct Prover<'a> {
    pub(super) facts: &'a Facts,
    /// How many terms each search may rewrite with equations.
    pub(super) rounds: usize,
}

/// The variables and the hypotheses around a part of a condition.
#[derive(Clone)]
struct Context {
    variables: Vec<Variable>,
    hypotheses: Vec<Expr>,
    accepts_goals: bool,
}

impl Context {
    fn new(variables: &[Variable], accepts_goals: bool) -> Self {
        Context { variables: variables.to_vec(), hypotheses: Vec::new(), accepts_goals }
    }

    /// Takes in the outer variables and hypotheses of a formula, and gives its conclusion.
    fn enter(&mut self, formula: &Expr) -> Expr {
        let mut formula = formula.clone();
        loop {
            formula = match &formula.head {
                Head::Bind(binder) if binder.kind == BinderKind::Forall => {
                    entered(&formula, &formula.args[0], &mut self.variables)
                }
                Head::Builtin(Builtin::Implies) => {
                    let hypothesis = without_units(&formula.args[0]);
                    self.hypotheses.extend(hypothesis.conjuncts().into_iter().cloned());
                    formula.args[1].clone()
                }
                _ => return formula,
            };
        }
    }

    /// The statement that `result` is a function of `args`, as the variables from `first` on vary.
    /// It adds a second copy of those variables, and assumes that both copies give equal `args`.
    fn dependence(&mut self, result: &Expr, args: &[Expr], first: usize) -> Expr {
        let mut copies = vec![None; self.variables.len()];
        for (index, copy) in copies.iter_mut().enumerate().skip(first) {
            if args.iter().all(|arg| arg.head != Head::Local(index as u32)) {
                *copy = Some(local(self.variables.len(), &self.variables[index].ty));
                self.variables.push(self.variables[index].clone());
            }
        }
        let again = |expr: &Expr| expr.instantiate(&[], &copies, &[]);
        let agrees = |expr: &Expr| Expr::formula(Builtin::Equal, [expr.clone(), again(expr)]);
        let added: Vec<_> =
            self.hypotheses.iter().map(again).chain(args.iter().map(agrees)).collect();
        self.hypotheses.extend(added);
        agrees(result)
    }

    fn assumes(&self, formula: &Expr, keys: &mut Keys) -> bool {
        let key = keys.of(&without_units(formula));
        self.hypotheses.iter().any(|hypothesis| keys.of(hypothesis) == key)
    }
}

impl Prover<'_> {
    /// `None` if the condition is still to be stated as a goal.
    pub(super) fn status(
        &self,
        condition: &Expr,
        variables: &[Variable],
        budget: &mut Budget,
    ) -> Result<Option<Status>, Stop> {
        if has_hole(condition) {
            return Ok(None);
        }
        let context = Context::new(variables, false);
        if let Some(reasons) = within_share(budget, |own| self.holds(condition, context, own))? {
            return Ok(Some(Status::from_reasons(reasons)));
        }
        let (direct, context) = (Prover { rounds: 0, ..*self }, Context::new(variables, true));
        let reasons = within_share(budget, |own| direct.holds(condition, context, own))?;
        Ok(reasons.map(Status::Stated))
    }

    /// Whether small values show that the condition is false, whatever its unknowns are.
    pub(super) fn refutes(
        &self,
        condition: &Expr,
        variables: &[Variable],
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let mut context = Context::new(variables, false);
        let mut conclusion = context.enter(condition);
        if let Some([known, open]) = known_and_open(&conclusion)
            && matches!(open.head, Head::Unknown(_))
        {
            conclusion = context.dependence(known, &open.args, variables.len());
        }
        let parts = (&context.hypotheses[..], &conclusion);
        has_counterexample(parts, &context.variables, self.facts, budget)
    }

    /// Gives values to the unknowns on one side of an equation, so that it equals the other.
    pub(super) fn solve(
        &self,
        condition: &Expr,
        start: &Instance,
        around: Subject,
        budget: &mut Budget,
    ) -> Result<Option<(Instance, Status)>, Stop> {
        let mut context = Context::new(around.variables, false);
        let conclusion = context.enter(condition);
        let Some([known, open]) = known_and_open(&conclusion) else { return Ok(None) };
        let variables = &context.variables;
        let test = |variant: &Variant, budget: &mut Budget| {
            let subject = Subject { expr: &variant.expr, variables, visible: around.visible };
            let found = instances(open, start, subject, MOST_INSTANCES, budget)?.into_iter();
            let best = found.min_by_key(|it| it.values.iter().flatten().map(size).sum::<u64>());
            Ok(best.map(|instance| (instance, Status::from_reasons(variant.reasons.clone()))))
        };
        within_share(budget, |own| self.facts.search(known, variables, self.rounds, own, test))
    }

    /// The lemmas and definitions that it follows from, if it is found to hold.
    fn holds(
        &self,
        formula: &Expr,
        mut context: Context,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Name>>, Stop> {
        budget.spend(size(formula))?;
        let conclusion = context.enter(formula);
        if conclusion.is(Builtin::And) {
            let mut reasons = Vec::new();
            for conjunct in conclusion.conjuncts() {
                let Some(own) = self.holds(conjunct, context.clone(), budget)? else {
                    return Ok(None);
                };
                reasons.extend(own);
            }
            return Ok(Some(reasons));
        }
        // A lemma may state the very unit law that the search takes out.
        if !is_trivial(&without_units(&conclusion))
            && let Some(name) = self.stated_by(&conclusion, &context, budget)?
        {
            return Ok(Some(vec![name]));
        }
        self.facts.search(
            &conclusion,
            &context.variables,
            self.rounds,
            budget,
            |variant, budget| {
                if is_trivial(&variant.expr) || context.assumes(&variant.expr, &mut Keys::default())
                {
                    return Ok(Some(variant.reasons.clone()));
                }
                let name = self.stated_by(&variant.expr, &context, budget)?;
                Ok(name.map(|name| [&variant.reasons, &[name][..]].concat()))
            },
        )
    }

    /// A fact of which the formula is an instance, and whose hypotheses are assumed.
    fn stated_by(
        &self,
        formula: &Expr,
        context: &Context,
        budget: &mut Budget,
    ) -> Result<Option<Name>, Stop> {
        let variables = &context.variables;
        let subject = Subject { expr: formula, variables, visible: variables.len() };
        for fact in
            self.facts.like(formula).iter().filter(|it| context.accepts_goals || !it.is_goal)
        {
            if !may_occur(&fact.conclusion, formula, budget)? {
                continue;
            }
            for instance in
                instances(&fact.conclusion, &fact.start, subject, MOST_INSTANCES, budget)?
            {
                let needed = fact.hypotheses.iter().map(|own| instance.apply(own, budget));
                let (needed, keys) = (needed.collect::<Result<Vec<_>, _>>()?, &mut Keys::default());
                if needed.iter().all(|own| !has_unknown(own) && context.assumes(own, keys)) {
                    return Ok(Some(fact.name.clone()));
                }
            }
        }
        Ok(None)
    }
}

impl Status {
    fn from_reasons(mut reasons: Vec<Name>) -> Self {
        reasons.sort();
        reasons.dedup();
        Status::Holds(reasons)
    }
}

/// The sides of an equation of which one has no unknown, that one first.
fn known_and_open(formula: &Expr) -> Option<[&Expr; 2]> {
    let [left, right] = sides(formula)?;
    [[left, right], [right, left]].into_iter().find(|[known, _]| !has_unknown(known))
}

/// `true`, or a reflexive relation in which each operand has an equal partner.
fn is_trivial(formula: &Expr) -> bool {
    use Builtin::{Equal, Iff, LessEqual, Subset, True};
    if !matches!(formula.head, Head::Builtin(True | Equal | Iff | LessEqual | Subset)) {
        return false;
    }
    let mut keys = Keys::default();
    let mut operands: Vec<_> = formula.operands().into_iter().map(|it| keys.of(it)).collect();
    operands.sort_unstable();
    operands.chunk_by(PartialEq::eq).all(|run| run.len() % 2 == 0)
}

/// Runs a search that may give up without ending the whole.
fn within_share<T>(
    budget: &mut Budget,
    search: impl FnOnce(&mut Budget) -> Result<Option<T>, Stop>,
) -> Result<Option<T>, Stop> {
    let mut own = budget.share(STEPS);
    let result = search(&mut own);
    budget.spend(own.spent().min(STEPS) + 1)?;
    match result {
        Err(Stop::Budget) => Ok(None),
        result => result,
    }
}
