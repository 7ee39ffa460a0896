//! Operations on expressions whose free variables are all locals.

use std::sync::Arc;

use specmatch_engine::{
    BinderKind, Budget, Builtin, Expr, Head, Laws, Scope, Stop, Store, Symbol, Term, Type,
    TypeHead, Variable,
};

pub(super) fn local(index: usize, ty: &Type) -> Expr {
    Expr::leaf(Head::Local(index as u32), ty.clone())
}

pub(super) fn size(expr: &Expr) -> u64 {
    expr.nodes().count() as u64
}

pub(super) fn has_unknown(expr: &Expr) -> bool {
    expr.nodes().any(|node| matches!(node.head, Head::Unknown(_)))
}

pub(super) fn has_hole(expr: &Expr) -> bool {
    expr.nodes().any(|node| node.head == Head::Hole)
}

/// `function` itself if there are no arguments.
pub(super) fn call(function: Expr, args: &[Expr], result: &Type) -> Expr {
    if args.is_empty() {
        return function;
    }
    let args = [function].into_iter().chain(args.iter().cloned());
    Expr::new(Head::Builtin(Builtin::Call), args, result.clone())
}

/// The associative operator of `node` over other operands. One stands for itself.
pub(super) fn joined(node: &Expr, mut operands: Vec<Expr>) -> Expr {
    if operands.len() == 1 {
        return operands.remove(0);
    }
    let mut result = node.with_args(operands);
    result.spelling.contracted = false;
    result
}

/// An argument of `node`, with the variables that the node binds added to `variables`.
pub(super) fn entered(node: &Expr, arg: &Expr, variables: &mut Vec<Variable>) -> Expr {
    let Head::Bind(binder) = &node.head else { return arg.clone() };
    let own = (variables.len()..).zip(&binder.variables);
    let locals: Vec<Expr> = own.map(|(index, variable)| local(index, &variable.ty)).collect();
    variables.extend(binder.variables.iter().cloned());
    arg.open(&locals)
}

/// The body of a binder whose variables stand for these locals.
pub(super) fn abstracted(body: &Expr, locals: &[usize]) -> Expr {
    body.rewrite(&mut |node, depth| {
        let Head::Local(index) = node.head else { return node };
        match locals.iter().rev().position(|&own| own == index as usize) {
            Some(position) => Expr { head: Head::Bound(depth + position as u32), ..node },
            None => node,
        }
    })
}

/// The formula for all values of the locals that it mentions.
pub(super) fn generalized(formula: &Expr, variables: &[Variable]) -> Expr {
    let is_used = |index: &usize| formula.nodes().any(|it| it.head == Head::Local(*index as u32));
    let used: Vec<usize> = (0..variables.len()).filter(is_used).collect();
    let mut bound: Vec<Variable> = used.iter().map(|&index| variables[index].clone()).collect();
    let mut body = abstracted(formula, &used);
    let spelling = formula.spelling;
    if let Head::Bind(binder) = &body.head
        && binder.kind == BinderKind::Forall
    {
        bound.extend(binder.variables.iter().cloned());
        body = body.args[0].clone();
    }
    let mut result = Expr::bind(BinderKind::Forall, bound, body);
    result.spelling.unicode = spelling.unicode;
    result
}

/// Puts in the values of the unknowns, and reduces every call of a lambda.
pub(super) fn reduced(
    expr: &Expr,
    values: &[Option<Expr>],
    budget: &mut Budget,
) -> Result<Expr, Stop> {
    budget.spend(1)?;
    let args = expr.args.iter().map(|arg| reduced(arg, values, budget));
    let args = args.collect::<Result<Vec<_>, _>>()?;
    let (function, args) = match (&expr.head, &args[..]) {
        (Head::Unknown(index), all) => match values.get(*index as usize) {
            Some(Some(value)) => (value, all),
            _ => return Ok(expr.with_args(args)),
        },
        (Head::Builtin(Builtin::Call), [function, rest @ ..]) if function.head.binds() > 0 => {
            (function, rest)
        }
        _ => return Ok(expr.with_args(args)),
    };
    // Paid in advance, since each use of a variable copies an argument.
    let uses = function.nodes().filter(|node| matches!(node.head, Head::Bound(_))).count() as u64;
    budget.spend(size(function) + uses * args.iter().map(size).max().unwrap_or(0))?;
    reduced(&function.apply(args, &expr.ty), &[], budget)
}

/// With `f` in place of each `fun x, y :: f(x, y)` whose `f` is a local.
pub(super) fn eta_reduced(expr: &Expr) -> Expr {
    expr.rewrite(&mut |node, _| {
        let is_lambda = matches!(&node.head, Head::Bind(own) if own.kind == BinderKind::Lambda);
        let body = node.args.first().filter(|body| is_lambda && body.is(Builtin::Call));
        let own = (0..node.head.binds()).rev().map(Head::Bound);
        match body.and_then(|body| body.args.split_first()) {
            Some((function @ Expr { head: Head::Local(_), .. }, args))
                if args.iter().map(|arg| arg.head.clone()).eq(own) =>
            {
                function.clone()
            }
            _ => node,
        }
    })
}

/// Without the units of the built-in operators, such as `0` in a sum and `[]` in a concatenation.
pub(super) fn without_units(expr: &Expr) -> Expr {
    expr.rewrite(&mut |node, _| {
        let is_unit = |operand: &&Expr| match (&node.head, &operand.head) {
            (Head::Builtin(Builtin::Add), Head::Integer(digits)) => **digits == "0",
            (Head::Builtin(Builtin::Multiply), Head::Integer(digits)) => **digits == "1",
            (Head::Builtin(Builtin::And | Builtin::Iff), _) => operand.is(Builtin::True),
            (Head::Builtin(Builtin::Or), _) => operand.is(Builtin::False),
            (Head::Builtin(Builtin::Union), _) => operand.is(Builtin::EmptySet),
            (Head::Builtin(Builtin::Concat), _) => operand.is(Builtin::EmptySeq),
            _ => false,
        };
        let Some(unit) = node.args.iter().find(is_unit) else { return node };
        let rest: Vec<Expr> = node.args.iter().filter(|it| !is_unit(it)).cloned().collect();
        if rest.is_empty() { unit.clone() } else { joined(&node, rest) }
    })
}

/// A type parameter of the text being rewritten. As a named type, it cannot be taken for one of
/// a rule or a lemma.
pub(super) fn opaque(name: &str) -> Type {
    Type::new(TypeHead::Named(Symbol::new("", name, Laws::FREE)), [])
}

/// Every type in the expression, and all their parts.
pub(super) fn types_in(expr: &Expr) -> impl Iterator<Item = &Type> {
    expr.nodes().flat_map(|node| {
        let bound = if let Head::Bind(binder) = &node.head { &binder.variables[..] } else { &[] };
        bound.iter().map(|variable| &variable.ty).chain([&node.ty]).flat_map(parts_of)
    })
}

pub(super) fn parts_of(ty: &Type) -> impl Iterator<Item = &Type> {
    let mut pending = vec![ty];
    std::iter::from_fn(move || pending.pop().inspect(|ty| pending.extend(ty.args())))
}

/// Tells which expressions are equal modulo the laws of their operators.
#[derive(Default)]
pub(super) struct Keys(Store);

impl Keys {
    /// All holes of one type count as equal. There must be no unknown.
    pub(super) fn of(&mut self, expr: &Expr) -> Term {
        let closed = expr.rewrite(&mut |node, _| match node.head {
            Head::Local(index) => {
                Expr { head: Head::Integer(Arc::new(format!("#{index}"))), ..node }
            }
            Head::Hole => Expr { head: Head::Integer(Arc::default()), ..node },
            _ => node,
        });
        self.0.import(&closed, Scope::default())
    }
}
