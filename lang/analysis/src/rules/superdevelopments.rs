//! The instances of a scheme modulo superdevelopments.
//!
//! Both sides lose their types and become curried. A solution is kept if it has types again.

use specmatch_engine::superdevelopments::{Kind, Problem, Term, solve};
use specmatch_engine::{
    BinderKind, Budget, Builtin, Constant, Expr, Head, Stop, Type, TypeHead, Unknown, Variable,
};

use super::matching::{Instance, Subject, instances};
use super::terms::{abstracted, call, local, reduced, size};
use crate::check::{Inference, value_type};

/// Up to `most` ways to extend `start`, which has no values yet.
pub(super) fn untyped_instances(
    pattern: &Expr,
    (parameters, start): (&[Unknown], &Instance),
    subject: Subject,
    most: usize,
    budget: &mut Budget,
) -> Result<Vec<Instance>, Stop> {
    let pattern = start.apply(pattern, budget)?;
    let normal = reduced(subject.expr, &[], budget)?;
    let mut encoder = Encoder { subject, origins: Vec::new() };
    let problem = Problem {
        variables: subject.variables[subject.visible..].iter().map(|it| it.name.clone()).collect(),
        unknowns: parameters.iter().map(|parameter| parameter.name.clone()).collect(),
        equations: vec![(encoder.term(&pattern, 0), encoder.term(&normal, 0))],
        eta: true,
    };
    let (mut solutions, mut found) = (solve(&problem, budget.remaining()), Vec::new());
    while found.len() < most {
        let before = solutions.spent();
        let next = solutions.next();
        budget.spend(solutions.spent() - before + size(&pattern))?;
        let Some(values) = next.transpose()? else { break };
        let mut reader = Reader {
            origins: &encoder.origins,
            variables: subject.variables.to_vec(),
            inference: Inference::default(),
        };
        let Some(typed) = reader.instance(&values, parameters, start) else { continue };
        // The typed matcher checks the solution, and finds the types that no value shows.
        let subject = Subject { expr: &normal, ..subject };
        for mut instance in instances(&pattern, &typed, subject, 1, budget)? {
            for value in instance.values.iter_mut().flatten() {
                *value = value.instantiate(&instance.types, &[], &[]);
            }
            found.push(instance);
        }
    }
    Ok(found)
}

/// The node that a constant stands for, with the types of the arguments that it takes.
struct Origin<'a> {
    node: &'a Expr,
    arguments: Vec<Type>,
}

struct Encoder<'a> {
    subject: Subject<'a>,
    origins: Vec<Origin<'a>>,
}

impl<'a> Encoder<'a> {
    fn term(&mut self, expr: &'a Expr, depth: u32) -> Term {
        let inner = depth + expr.head.binds();
        let mut args: Vec<Term> =
            expr.operands().into_iter().map(|it| self.term(it, inner)).collect();
        let types = |args: &[Expr]| args.iter().map(|arg| arg.ty.clone()).collect();
        let head = match &expr.head {
            Head::Bound(index) => Term::new(Kind::Bound(*index)),
            Head::Unknown(index) => Term::new(Kind::Unknown(*index)),
            Head::Local(index) if *index as usize >= self.subject.visible => {
                Term::new(Kind::Bound(depth + self.subject.variables.len() as u32 - 1 - index))
            }
            Head::Builtin(Builtin::Call) => args.remove(0),
            Head::Bind(binder) => {
                let function =
                    binder.variables.iter().fold(args.remove(0), |it, _| Term::lambda(it));
                if binder.kind == BinderKind::Lambda {
                    return function;
                }
                let ty =
                    Type::function(binder.variables.iter().map(|it| it.ty.clone()), Type::bool());
                let name = format!("{:?}{}", binder.kind, binder.variables.len());
                return Term::apply(self.constant(name, expr, vec![ty]), function);
            }
            head if head.laws().assoc => {
                let operator = self.constant(head_name(expr, 2), expr, vec![expr.ty.clone(); 2]);
                let join = |left, right| Term::apply(Term::apply(operator.clone(), left), right);
                return args.into_iter().reduce(join).unwrap_or(operator);
            }
            _ => self.constant(head_name(expr, args.len()), expr, types(&expr.args)),
        };
        args.into_iter().fold(head, Term::apply)
    }

    fn constant(&mut self, name: String, node: &'a Expr, arguments: Vec<Type>) -> Term {
        let origin = self.origins.len() as u32;
        self.origins.push(Origin { node, arguments });
        Term::new(Kind::Constant(Constant { name: name.into(), origin }))
    }
}

/// A name for the node's head that no other head has.
pub(super) fn head_name(node: &Expr, arity: usize) -> String {
    match &node.head {
        Head::Op(symbol) => format!("{} {}", symbol.module(), symbol.name()),
        Head::Bind(binder) => format!("{:?}", binder.kind),
        head => format!("{head:?}/{arity}"),
    }
}

struct Reader<'a> {
    origins: &'a [Origin<'a>],
    /// Those of the subject, then one for each lambda that has been read.
    variables: Vec<Variable>,
    inference: Inference,
}

impl Reader<'_> {
    fn instance(
        &mut self,
        values: &[Option<Term>],
        parameters: &[Unknown],
        start: &Instance,
    ) -> Option<Instance> {
        let known = start.types.iter();
        let types: Vec<_> =
            known.map(|ty| ty.clone().unwrap_or_else(|| self.inference.fresh())).collect();
        let mut instance = start.clone();
        for ((term, parameter), value) in values.iter().zip(parameters).zip(&mut instance.values) {
            if let Some(term) = term {
                let ty = value_type(&parameter.arguments, &parameter.result);
                let ty = ty.substitute(&|index| types.get(index as usize).cloned());
                *value = Some(self.applied(term, &[], &[], &ty)?);
            }
        }
        for ((index, ty), value) in (0..).zip(&types).zip(&mut instance.types) {
            let ty = self.inference.resolve(ty, &mut || Some(Type::parameter(index)));
            *value = (!ty.is_generic()).then_some(ty);
        }
        for value in instance.values.iter_mut().flatten() {
            self.inference.resolve_all(value, &mut || Some(Type::open()));
        }
        Some(instance)
    }

    /// `term` applied to `extra`, as an expression of type `ty`. `bound` has its free variables.
    fn applied(&mut self, term: &Term, bound: &[Expr], extra: &[Expr], ty: &Type) -> Option<Expr> {
        let (head, terms) = term.spine();
        let count = terms.len() + extra.len();
        let origin = match head.kind() {
            Kind::Lambda(body) if !extra.is_empty() => {
                return self.applied(body, &[bound, &extra[..1]].concat(), &extra[1..], ty);
            }
            Kind::Lambda(_) => return self.expanded(term, bound, extra, ty, 1),
            Kind::Constant(constant) => Some(&self.origins[constant.origin as usize]),
            _ => None,
        };
        let wanted = origin.map_or(&[][..], |origin| &origin.arguments);
        if count < wanted.len() {
            return self.expanded(term, bound, extra, ty, wanted.len() - count);
        }
        let mut position = 0;
        let mut arguments = |own: &mut Self, types: &[Type]| {
            let read = |ty: &Type| {
                position += 1;
                match terms.get(position - 1) {
                    Some(term) => own.applied(term, bound, &[], ty),
                    None => {
                        let given = extra.get(position - 1 - terms.len())?;
                        own.inference.unify(&given.ty, ty).then(|| given.clone())
                    }
                }
            };
            types.iter().map(read).collect::<Option<Vec<Expr>>>()
        };
        let mut result = match (origin, head.kind()) {
            (Some(origin), _) => rebuilt(origin.node, arguments(self, wanted)?)?,
            (_, Kind::Bound(index)) => bound.iter().rev().nth(*index as usize)?.clone(),
            _ => return None,
        };
        let mut left = count - wanted.len();
        while left > 0 {
            let (types, returns) = self.function_type(&result.ty, left)?;
            result = call(result, &arguments(self, &types)?, &returns);
            left -= types.len();
        }
        self.inference.unify(&result.ty, ty).then_some(result)
    }

    /// As [`Reader::applied`], where the result is a function that must be written as a lambda.
    fn expanded(
        &mut self,
        term: &Term,
        bound: &[Expr],
        extra: &[Expr],
        ty: &Type,
        arity: usize,
    ) -> Option<Expr> {
        let (types, returns) = self.function_type(ty, arity)?;
        let locals: Vec<usize> = (self.variables.len()..).take(types.len()).collect();
        let variables: Vec<_> =
            types.into_iter().map(|ty| Variable { name: "x".into(), ty }).collect();
        self.variables.extend(variables.iter().cloned());
        let own = locals.iter().map(|&index| local(index, &self.variables[index].ty));
        let extra: Vec<Expr> = extra.iter().cloned().chain(own).collect();
        let body = abstracted(&self.applied(term, bound, &extra, &returns)?, &locals);
        let mut lambda = Expr::bind(BinderKind::Lambda, variables, body);
        lambda.spelling.contracted = true;
        Some(lambda)
    }

    /// The argument types and the result type. An open type becomes a function of `arity`.
    fn function_type(&mut self, ty: &Type, arity: usize) -> Option<(Vec<Type>, Type)> {
        let mut ty = self.inference.shallow(ty);
        if *ty.head() != TypeHead::Function {
            let wanted = Type::new(TypeHead::Function, (0..=arity).map(|_| self.inference.fresh()));
            ty = self.inference.unify(&ty, &wanted).then_some(wanted)?;
        }
        let (result, arguments) = ty.args().split_last()?;
        (!arguments.is_empty()).then(|| (arguments.to_vec(), result.clone()))
    }
}

fn rebuilt(node: &Expr, args: Vec<Expr>) -> Option<Expr> {
    let mut result = node.with_args(args);
    match (&node.head, &result.args[..]) {
        (Head::Bind(_), [function]) if function.head.binds() > 0 => {
            result.args = function.args.clone()
        }
        (Head::Bind(_), _) => return None,
        (head, _) => result.spelling.contracted &= !head.laws().assoc,
    }
    Some(result)
}
