//! `match` and `unify` blocks, and the patterns that users search for.

use std::sync::Arc;

use specmatch_engine::unification::{Refusal, refusals};
use specmatch_engine::{Expr, Laws, Name, Problem, Type, Unknown};
use specmatch_retrieval::Pattern;
use specmatch_syntax::tree::{self, ExprKind, Item};
use specmatch_syntax::{Kind, Span, parse_expression, parse_type};

use super::{Checker, Context};
use crate::scope::Scope;
use crate::{Code, Diagnostic, Equations, Lowered, ProblemBlock};

/// Gives each open type the next type parameter.
fn numbering(next: &mut u32) -> impl FnMut() -> Option<Type> {
    || {
        *next += 1;
        Some(Type::parameter(*next - 1))
    }
}

pub(crate) fn pattern(scope: &Scope, text: &str) -> Result<Pattern, Vec<Diagnostic>> {
    let parsed = parse_expression(text);
    let mut checker = Checker::new(scope, text, &parsed);
    checker.context = Context::Search;
    let Some(tree) = parsed.tree.as_ref().filter(|_| parsed.errors.is_empty()) else {
        return Err(checker.into_diagnostics());
    };
    checker.declare_unknowns([tree]);
    let mut expr = checker.infer(tree);
    checker.apply_fallbacks();
    let mut type_unknowns = checker.type_parameters.len() as u32;
    checker.inference.resolve_all(&mut expr, &mut numbering(&mut type_unknowns));
    let unknowns = checker.settled_unknowns(&mut type_unknowns);
    checker.report_overflow(tree.span);
    checker.outcome(Pattern { expr, unknowns, type_unknowns })
}

pub(crate) fn type_pattern(scope: &Scope, text: &str) -> Result<Type, Vec<Diagnostic>> {
    let parsed = parse_type(text);
    let mut checker = Checker::new(scope, text, &parsed);
    checker.context = Context::Search;
    let Some(tree) = &parsed.tree else { return Err(checker.into_diagnostics()) };
    let ty = checker.partial_type(tree);
    let mut next = checker.type_parameters.len() as u32;
    let ty = checker.inference.resolve(&ty, &mut numbering(&mut next));
    checker.outcome(ty)
}

impl Checker<'_> {
    fn outcome<T>(self, value: T) -> Result<T, Vec<Diagnostic>> {
        if self.faults.is_empty() { Ok(value) } else { Err(self.into_diagnostics()) }
    }

    pub(super) fn problem(&mut self, item: &Item, tree: &tree::Problem) -> Lowered {
        let (name, is_unify) = (self.name(item.name), item.keyword == Kind::Unify);
        let mut type_parameters = self.type_parameters.names();
        let equations = match tree.modulo.is_empty() {
            true => Equations::Typed(self.typed_problem(item, tree, &mut type_parameters)),
            false => self.untyped_problem(item, tree),
        };
        if let (Equations::Typed(problem), true) = (&equations, is_unify) {
            self.refuse_beyond_unification(problem);
        }
        let equations = if self.holes > 0 { Equations::Unfinished } else { equations };
        Lowered::Problem(Arc::new(ProblemBlock { name, is_unify, type_parameters, equations }))
    }

    /// Reports the first operator with laws and the first unknown with arguments.
    fn refuse_beyond_unification(&mut self, problem: &Problem) {
        let (mut has_laws, mut is_higher_order) = (false, false);
        for (node, refusal) in refusals(problem) {
            let (is_reported, reason) = match refusal {
                Refusal::Laws(Laws::A) => (&mut has_laws, "an associative operator"),
                Refusal::Laws(Laws::C) => (&mut has_laws, "a commutative operator"),
                Refusal::Laws(_) => (&mut has_laws, "an associative and commutative operator"),
                Refusal::HigherOrder => (&mut is_higher_order, "an unknown with arguments"),
                Refusal::Hole => continue,
            };
            if !std::mem::replace(is_reported, true) {
                let message = format!(
                    "`unify` cannot solve for {reason}, since there may be no most general \
                     unifier; if one side has no unknowns, use `match`"
                );
                let span = Span { start: node.span.start, end: node.span.end };
                self.error(span, Code::Misplaced, message);
            }
        }
    }

    /// Declares each `?x` in the order of first use. It takes as many arguments as its first call.
    pub(super) fn declare_unknowns<'t>(&mut self, sides: impl IntoIterator<Item = &'t tree::Expr>) {
        let mut uses: Vec<(Span, usize)> = Vec::new();
        let mut pending: Vec<&tree::Expr> = sides.into_iter().collect();
        while let Some(expr) = pending.pop() {
            match &expr.kind {
                ExprKind::Unknown => uses.push((expr.span, 0)),
                ExprKind::Call(parts) if parts[0].kind == ExprKind::Unknown => {
                    uses.push((parts[0].span, parts.len() - 1));
                    pending.extend(&parts[1..]);
                }
                _ => pending.extend(expr.children()),
            }
        }
        uses.sort_unstable();
        let calls = uses.iter().rev().filter(|(_, arity)| *arity > 0);
        let arities: rustc_hash::FxHashMap<_, _> =
            calls.map(|(span, arity)| (span.name(self.text), *arity)).collect();
        for (span, _) in uses {
            let name = span.name(self.text);
            if self.unknowns.find(&name).is_none() {
                let arity = arities.get(&name).copied().unwrap_or(0);
                let arguments = (0..arity).map(|_| self.inference.fresh()).collect();
                let result = self.inference.fresh();
                let unknown = Unknown { name: name[1..].into(), arguments, result };
                self.unknowns.add(name.into(), span, Some(unknown));
            }
        }
    }

    fn settled_unknowns(&mut self, next: &mut u32) -> Vec<Unknown> {
        let mut unknowns: Vec<_> =
            self.unknowns.iter().filter_map(|any| any.value.clone()).collect();
        for ty in unknowns.iter_mut().flat_map(types_of) {
            *ty = self.inference.resolve(ty, &mut numbering(next));
        }
        unknowns
    }

    fn typed_problem(
        &mut self,
        item: &Item,
        tree: &tree::Problem,
        names: &mut Vec<Name>,
    ) -> Problem {
        let is_unify = item.keyword == Kind::Unify;
        for (variable, ty) in tree.variables.iter().zip(self.variable_types(&tree.variables)) {
            self.declare_local(variable.name, ty, false);
        }
        let sides = tree.equations.iter().flat_map(|(left, right)| [left, right]);
        self.declare_unknowns(sides.step_by(if is_unify { 1 } else { 2 }));
        let mut equations: Vec<(Expr, Expr)> = Vec::new();
        for (left, right) in &tree.equations {
            self.context = Context::Pattern;
            let left = self.infer(left);
            self.context = if is_unify { Context::Pattern } else { Context::Subject };
            let right = self.check(right, &left.ty);
            equations.push((left, right));
        }
        self.apply_fallbacks();
        let mut next = names.len() as u32;
        for (_, subject) in equations.iter_mut().filter(|_| !is_unify) {
            self.inference.resolve_all(subject, &mut numbering(&mut next));
        }
        let fixed = next;
        for (left, right) in &mut equations {
            for side in [Some(left), is_unify.then_some(right)].into_iter().flatten() {
                self.inference.resolve_all(side, &mut numbering(&mut next));
            }
        }
        let (unknowns, mut variables) = (self.settled_unknowns(&mut next), self.variables());
        for variable in &mut variables {
            variable.ty = self.inference.resolve(&variable.ty, &mut numbering(&mut next));
        }
        self.report_overflow(item.name);
        let mut problem = Problem { variables, unknowns, type_unknowns: next - fixed, equations };
        names.resize(next as usize, "_".into());
        if fixed > 0 && next > fixed && self.faults.is_empty() {
            names.rotate_left(fixed as usize);
            put_type_unknowns_first(&mut problem, fixed);
        }
        problem
    }
}

fn types_of(unknown: &mut Unknown) -> impl Iterator<Item = &mut Type> {
    unknown.arguments.iter_mut().chain([&mut unknown.result])
}

/// Renumbers a problem whose first `fixed` type parameters are the opaque ones.
fn put_type_unknowns_first(problem: &mut Problem, fixed: u32) {
    let count = fixed + problem.type_unknowns;
    let moved = |index| Some(Type::parameter((index + problem.type_unknowns) % count));
    let values: Vec<_> = (0..count).map(moved).collect();
    let variables = problem.variables.iter_mut().map(|variable| &mut variable.ty);
    for ty in variables.chain(problem.unknowns.iter_mut().flat_map(types_of)) {
        *ty = ty.substitute(&|index| values[index as usize].clone());
    }
    for side in problem.equations.iter_mut().flat_map(|(left, right)| [left, right]) {
        *side = side.instantiate(&values, &[], &[]);
    }
}
