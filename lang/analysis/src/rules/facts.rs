//! What the library says, and the terms that it makes equal.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use specmatch_engine::{Budget, Builtin, Expr, Head, Name, Stop, Symbol, Type, Variable};
use specmatch_retrieval::{Contract, Definition, EntryKind};

use super::matching::{Instance, Subject, occurrences, replaced};
use super::terms::{
    Keys, abstracted, entered, has_hole, has_unknown, size, types_in, without_units,
};
use crate::{Declaration, File, Lowered, Snapshot};

/// A statement whose variables are unknowns.
pub(super) struct Fact {
    pub(super) name: Name,
    /// A goal is not known to hold, but need not be stated twice.
    pub(super) is_goal: bool,
    /// No variable has a value.
    pub(super) start: Instance,
    pub(super) hypotheses: Vec<Expr>,
    pub(super) conclusion: Expr,
}

/// An equation with no hypothesis, read in one direction.
struct Equation {
    name: Name,
    start: Instance,
    sides: [Expr; 2],
}

/// Statements and equations go by the head of what must match.
#[derive(Default)]
pub(super) struct Facts {
    statements: FxHashMap<Head, Vec<Fact>>,
    equations: FxHashMap<Head, Vec<Equation>>,
    definitions: FxHashMap<Symbol, Arc<Definition>>,
}

/// A term, and the lemmas and definitions that lead to it.
#[derive(Clone)]
pub(super) struct Variant {
    pub(super) expr: Expr,
    pub(super) reasons: Vec<Name>,
}

impl Facts {
    /// The lemmas and definitions of all files and the goals of one, without those of `own`, which
    /// must not justify a change to themselves.
    pub(super) fn new(snapshot: &Snapshot, file: &File, own: &Declaration) -> Self {
        let mut facts = Facts::default();
        for home in snapshot.files() {
            for declaration in home.declarations().iter().filter(|any| !std::ptr::eq(*any, own)) {
                let lowered = declaration.lowered();
                for lemma in lowered.entries().iter().filter(|any| any.kind == EntryKind::Lemma) {
                    facts.add_statement(&lemma.name, &lemma.contract, false);
                }
                let queries = lowered.specs().iter().filter_map(|spec| spec.query.as_ref());
                for goal in queries.filter(|query| query.is_goal && home.key() == file.key()) {
                    facts.add_statement(&goal.name, &goal.contract, true);
                }
                if let Lowered::Definition(definition) = lowered {
                    facts.add_definition(definition);
                    facts.definitions.insert(definition.symbol.clone(), definition.clone());
                }
            }
        }
        facts
    }

    fn add_statement(&mut self, name: &Name, contract: &Contract, is_goal: bool) {
        if contract.clauses().any(has_hole) {
            return;
        }
        let (start, unknowns) = as_unknowns(contract.arguments.iter().map(|own| &own.ty));
        let general = |expr: &Expr| expr.instantiate(&[], &unknowns, &[]);
        let hypotheses: Vec<Expr> = contract.pre_conjuncts().map(general).collect();
        for conclusion in contract.post_conjuncts().map(general) {
            if let Some([left, right]) =
                sides(&conclusion).filter(|_| !is_goal && hypotheses.is_empty())
            {
                self.add_equation(name, &start, [left.clone(), right.clone()]);
                self.add_equation(name, &start, [right.clone(), left.clone()]);
            }
            let (name, start, hypotheses) = (name.clone(), start.clone(), hypotheses.clone());
            let list = self.statements.entry(shape(&conclusion)).or_default();
            list.push(Fact { name, is_goal, start, hypotheses, conclusion });
        }
    }

    fn add_definition(&mut self, Definition { symbol, parameters, body }: &Definition) {
        let (start, unknowns) = as_unknowns(parameters.iter().map(|own| &own.ty));
        let args = unknowns.iter().flatten().cloned();
        let call = Expr::new(Head::Op(symbol.clone()), args, body.ty.clone());
        self.add_equation(symbol.name(), &start, [call, body.instantiate(&[], &unknowns, &[])]);
    }

    /// A constant or a variable on the left would let every term grow without end.
    fn add_equation(&mut self, name: &Name, start: &Instance, sides: [Expr; 2]) {
        if !sides[0].args.is_empty() || matches!(sides[0].head, Head::Op(_)) {
            let list = self.equations.entry(shape(&sides[0])).or_default();
            list.push(Equation { name: name.clone(), start: start.clone(), sides });
        }
    }

    pub(super) fn body_of(&self, symbol: &Symbol) -> Option<&Expr> {
        self.definitions.get(symbol).map(|definition| &definition.body)
    }

    pub(super) fn like(&self, formula: &Expr) -> &[Fact] {
        self.statements.get(&shape(formula)).map_or(&[], Vec::as_slice)
    }

    /// Tries `test` on the term, and then on those that equations lead to, the smallest first,
    /// until it gives a result or `rounds` terms have been rewritten.
    pub(super) fn search<T>(
        &self,
        expr: &Expr,
        variables: &[Variable],
        rounds: usize,
        budget: &mut Budget,
        mut test: impl FnMut(&Variant, &mut Budget) -> Result<Option<T>, Stop>,
    ) -> Result<Option<T>, Stop> {
        let (mut keys, mut seen) = (Keys::default(), FxHashSet::default());
        let mut fresh = vec![Variant { expr: expr.clone(), reasons: Vec::new() }];
        let mut waiting: Vec<(u64, Variant)> = Vec::new();
        for round in 0.. {
            for Variant { expr, reasons } in fresh {
                let variant = Variant { expr: without_units(&expr), reasons };
                budget.spend(size(&expr))?;
                if seen.insert(keys.of(&variant.expr)) {
                    if let Some(result) = test(&variant, budget)? {
                        return Ok(Some(result));
                    }
                    waiting.push((size(&variant.expr), variant));
                }
            }
            let smallest = (0..waiting.len()).min_by_key(|&position| waiting[position].0);
            let Some(position) = smallest.filter(|_| round < rounds) else { break };
            let (_, next) = waiting.remove(position);
            let steps = self.steps(&next.expr, &mut variables.to_vec(), budget)?.into_iter();
            let after =
                |(name, expr)| Variant { expr, reasons: [&next.reasons, &[name][..]].concat() };
            fresh = steps.map(after).collect();
        }
        Ok(None)
    }

    /// Each term that one use of an equation makes of `expr`, with the equation's name.
    fn steps(
        &self,
        expr: &Expr,
        variables: &mut Vec<Variable>,
        budget: &mut Budget,
    ) -> Result<Vec<(Name, Expr)>, Stop> {
        const MOST_FOR_EACH_EQUATION: usize = 8;
        let mut found = Vec::new();
        let subject = Subject { expr, variables, visible: variables.len() };
        for Equation { name, start, sides } in
            self.equations.get(&shape(expr)).into_iter().flatten()
        {
            if !may_occur(&sides[0], expr, budget)? {
                continue;
            }
            for at in occurrences(&sides[0], start, subject, MOST_FOR_EACH_EQUATION, budget)? {
                let result = at.instance.apply(&sides[1], budget)?;
                if !has_unknown(&result) && !types_in(&result).any(Type::is_generic) {
                    found.push((name.clone(), replaced(expr, at.operands.as_deref(), result)));
                }
            }
        }
        let (outer, operands) = (variables.len(), expr.operands());
        for (position, operand) in operands.iter().enumerate() {
            budget.spend(size(operand))?;
            let inner = self.steps(&entered(expr, operand, variables), variables, budget)?;
            let bound: Vec<usize> = (outer..variables.len()).collect();
            variables.truncate(outer);
            for (name, changed) in inner {
                budget.spend(size(expr))?;
                let mut args: Vec<Expr> = operands.iter().copied().cloned().collect();
                args[position] = abstracted(&changed, &bound);
                found.push((name, expr.with_args(args)));
            }
        }
        Ok(found)
    }
}

/// The two sides of `a = b` or `a <==> b`.
pub(super) fn sides(formula: &Expr) -> Option<&[Expr; 2]> {
    let is_equation = formula.is(Builtin::Equal) || formula.is(Builtin::Iff);
    formula.args[..].try_into().ok().filter(|_| is_equation)
}

/// A quick test that the subject has every declared operator of the pattern.
pub(super) fn may_occur(pattern: &Expr, subject: &Expr, budget: &mut Budget) -> Result<bool, Stop> {
    for wanted in pattern.nodes().filter(|node| matches!(node.head, Head::Op(_))) {
        let position = subject.nodes().position(|node| node.head == wanted.head);
        budget.spend(position.map_or_else(|| size(subject), |position| position as u64) / 8 + 1)?;
        if position.is_none() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The head, with all binders alike.
fn shape(expr: &Expr) -> Head {
    if expr.head.binds() > 0 { Head::Hole } else { expr.head.clone() }
}

fn as_unknowns<'a>(types: impl Iterator<Item = &'a Type>) -> (Instance, Vec<Option<Expr>>) {
    let unknown = |(index, ty): (u32, &Type)| Some(Expr::leaf(Head::Unknown(index), ty.clone()));
    let unknowns: Vec<_> = (0..).zip(types).map(unknown).collect();
    (Instance { types: Vec::new(), values: vec![None; unknowns.len()] }, unknowns)
}
