//! The typing of terms, with the coercions that Why3 inserts.

use std::collections::VecDeque;
use std::sync::Arc;

use specmatch_engine::{BinderKind, Builtin, Head, Span, Spelling, Type, TypeHead, Variable};

use super::{Local, Node, Typed, Typer};
use crate::fault::{Fault, Outcome};
use crate::reader::prelude;
use crate::syntax::ast::{Connective, Literal, Parameter, Path, Pattern, Term, TermKind};
use crate::theory::{Global, Logic, Meaning, Module, Shape, Space, Symbols};

/// A longer run of one associative operator is built as a balanced tree.
const LONG_RUN: usize = 64;

type Argument = (Typed, Span);

impl Typer<'_> {
    pub(crate) fn formula(&mut self, term: &Term) -> Outcome<Typed> {
        self.term_of(term, &Type::bool())
    }

    pub(crate) fn term_of(&mut self, term: &Term, ty: &Type) -> Outcome<Typed> {
        let typed = self.term(term)?;
        self.coerce((typed, term.span), ty)
    }

    fn argument(&mut self, term: &Term) -> Outcome<Argument> {
        Ok((self.term(term)?, term.span))
    }

    fn arguments(&mut self, terms: &[Term]) -> Outcome<Vec<Argument>> {
        terms.iter().map(|term| self.argument(term)).collect()
    }

    pub(crate) fn term(&mut self, term: &Term) -> Outcome<Typed> {
        self.fuel.spend(1)?;
        match &term.kind {
            TermKind::Name(path) => self.named(path, Vec::new(), false),
            TermKind::Reference(path) => self.named(path, Vec::new(), true),
            TermKind::Literal(literal) => {
                Ok(Typed::leaf(Node::Literal(literal.clone()), literal_type(literal)))
            }
            TermKind::Wildcard(name) => self.wildcard(name.as_ref()),
            TermKind::Apply(function, args) => {
                let args = self.arguments(args)?;
                self.application(function, args)
            }
            TermKind::Operator(path, args) => {
                let args = self.arguments(args)?;
                self.operator(path, args)
            }
            TermKind::Infix(first, rest) => self.infix(first, rest),
            TermKind::Chain(first, rest) => self.chain(first, rest),
            TermKind::Connect(connective, parts) => self.connect(*connective, parts),
            TermKind::Not(inner) => {
                let inner = self.formula(inner)?;
                self.builtin(Builtin::Not, vec![inner], Type::bool())
            }
            TermKind::Old(inner) => {
                let outer = std::mem::replace(&mut self.is_old, true);
                let typed = self.term(inner);
                self.is_old = outer;
                typed
            }
            TermKind::If(parts) => {
                let test = self.formula(&parts[0])?;
                let branches = self.arguments(&parts[1..])?;
                let (branches, ty) = self.join(branches)?;
                self.builtin(Builtin::If, [vec![test], branches].concat(), ty)
            }
            TermKind::Match(subject, cases, handlers) if handlers.is_empty() => {
                let subject = self.term(subject)?;
                self.cases(subject, cases.iter().map(|(pattern, body)| (pattern, body)))
            }
            TermKind::Bind(kind, variables, body) => self.binder(*kind, variables, body),
            TermKind::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.term(part)).collect::<Outcome<_>>()?;
                self.tuple(parts)
            }
            TermKind::Record(base, fields) => self.record(base.as_deref(), fields, term.span),
            TermKind::Cast(inner, ty) => {
                let ty = self.ty(ty)?;
                self.cast(inner, ty)
            }
            TermKind::Scoped(scope, inner) => self.within(scope, |typer| typer.term(inner)),
            TermKind::Pure(inner) => self.term(inner),
            TermKind::Unsupported(what) => {
                Err(Fault::unsupported(term.span, format!("{what} is not supported")))
            }
            _ => Err(Fault::error(term.span, "a program cannot stand in a term")),
        }
    }

    /// A number takes the range or floating-point type that it is cast to.
    pub(crate) fn cast(&mut self, term: &Term, ty: Type) -> Outcome<Typed> {
        match &term.kind {
            TermKind::Literal(number @ (Literal::Integer { .. } | Literal::Real { .. }))
                if self
                    .module
                    .type_def(&ty)
                    .is_some_and(|def| matches!(def.shape, Shape::Opaque)) =>
            {
                Ok(Typed::leaf(Node::Literal(number.clone()), ty))
            }
            _ => self.term_of(term, &ty),
        }
    }

    fn wildcard(&mut self, name: Option<&specmatch_engine::Name>) -> Outcome<Typed> {
        let ty = self.unifier.fresh();
        let Some(name) = name else {
            return self.node(Node::Head(Head::Hole, Spelling::default(), Vec::new()), ty);
        };
        let index =
            self.unknowns.iter().position(|known| known.name == *name).unwrap_or_else(|| {
                self.unknowns.push(Variable { name: name.clone(), ty });
                self.unknowns.len() - 1
            });
        let node = Node::Head(Head::Unknown(index as u32), Spelling::default(), Vec::new());
        self.node(node, self.unknowns[index].ty.clone())
    }

    fn application(&mut self, function: &Term, args: Vec<Argument>) -> Outcome<Typed> {
        match &function.kind {
            TermKind::Name(path) => self.named(path, args, false),
            _ => {
                let value = self.argument(function)?;
                self.call_value(value, args)
            }
        }
    }

    /// No variable can hide an operator or a field from a term.
    fn operator(&mut self, path: &Path, args: Vec<Argument>) -> Outcome<Typed> {
        self.apply(&self.logic(path)?, args)
    }

    /// A variable or a symbol, applied to `args`. A reference that is `kept` is not read.
    fn named(&mut self, path: &Path, args: Vec<Argument>, kept: bool) -> Outcome<Typed> {
        let state = usize::from(!self.is_old);
        let (value, by_ref) = match self.local(path) {
            Some(Local::Value { states, by_ref, .. }) => (states[state].clone(), *by_ref),
            Some(Local::Function(_)) => {
                return Err(Fault::unsupported(
                    path.span,
                    "a local function in a term is not supported",
                ));
            }
            None => match self.global(path)? {
                Some(global) => match self.global_states.get(&global.symbol) {
                    Some(states) => (states[state].clone(), global.by_ref),
                    None => (self.global_value(&global), global.by_ref),
                },
                None => return self.apply(&self.logic(path)?, args),
            },
        };
        let value = if by_ref && !kept { self.contents(value, path.span)? } else { value };
        self.call_value((value, path.span), args)
    }

    fn global(&self, path: &Path) -> Outcome<Option<Arc<Global>>> {
        let meanings =
            if self.sees_globals { self.meanings(Space::Program, path)? } else { Vec::new() };
        Ok(match meanings.into_iter().next() {
            Some(Meaning::Global(global)) => Some(global),
            _ => None,
        })
    }

    pub(super) fn global_value(&mut self, global: &Global) -> Typed {
        if self.module.is_mutable(&global.ty) && !self.globals.contains(&global.symbol) {
            self.globals.push(global.symbol.clone());
        }
        let node = Node::Head(Head::Op(global.symbol.clone()), Spelling::default(), Vec::new());
        Typed::leaf(node, global.ty.clone())
    }

    pub(super) fn contents(&mut self, reference: Typed, span: Span) -> Outcome<Typed> {
        self.apply(&prelude().contents, vec![(reference, span)])
    }

    fn call_value(&mut self, (mut value, span): Argument, args: Vec<Argument>) -> Outcome<Typed> {
        for arg in args {
            let (from, to) = (self.unifier.fresh(), self.unifier.fresh());
            let function =
                self.coerce((value, span), &Type::function([from.clone()], to.clone()))?;
            let arg = self.coerce(arg, &from)?;
            value = self.builtin(Builtin::Call, vec![function, arg], to)?;
        }
        Ok(value)
    }

    /// With too few arguments, the result is a function of the others.
    pub(crate) fn apply(&mut self, logic: &Arc<Logic>, mut args: Vec<Argument>) -> Outcome<Typed> {
        self.fuel.spend(logic.parameters.len() + logic.generics as usize)?;
        let instance = self.unifier.instance(logic.generics);
        let extra = args.split_off(logic.parameters.len().min(args.len()));
        if let ([left, right], Head::Builtin(Builtin::Equal)) = (&args[..], logic.head())
            && self.coercions(&left.0.ty, &right.0.ty)?.is_some()
        {
            self.unify(&right.0.ty, &instance(&logic.parameters[0]), right.1)?;
        }
        let (mut args, mut values, mut missing) = (args.into_iter(), Vec::new(), Vec::new());
        for parameter in logic.parameters.iter().map(&instance) {
            values.push(match args.next() {
                Some(arg) => self.coerce(arg, &parameter)?,
                // In a search, an operator by itself stands for its uses.
                None if self.chooser.is_some() => {
                    self.node(Node::Head(Head::Hole, Spelling::default(), Vec::new()), parameter)?
                }
                None => {
                    let (id, variable) = self.variable(None, parameter);
                    missing.push(id);
                    variable
                }
            });
        }
        let value = self.node(Node::Logic(logic.clone(), values), instance(&logic.result))?;
        let value = self.lambda(&missing, value)?;
        let span = extra.first().map_or(Span::default(), |(_, span)| *span);
        self.call_value((value, span), extra)
    }

    pub(crate) fn lambda(&self, variables: &[u32], body: Typed) -> Outcome<Typed> {
        variables.iter().try_rfold(body, |body, &id| {
            let ty = Type::function([self.variables[id as usize].ty.clone()], body.ty.clone());
            self.node(Node::Bind(BinderKind::Lambda, vec![id], body), ty)
        })
    }

    /// The coercions that lead from one type constructor to another.
    fn coercions(&self, from: &Type, to: &Type) -> Outcome<Option<Vec<Arc<Logic>>>> {
        let (from, to) = (self.unifier.head(from)?, self.unifier.head(to)?);
        if from.head() == to.head()
            || [&from, &to].iter().any(|ty| matches!(ty.head(), TypeHead::Parameter(_)))
        {
            return Ok(None);
        }
        let mut pending = VecDeque::from([(from.head(), Vec::new())]);
        let mut seen = vec![from.head()];
        while let Some((head, path)) = pending.pop_front() {
            self.fuel.spend(path.len() + self.module.coercions.len() / 4)?;
            for step in
                self.module.coercions.iter().filter(|step| step.parameters[0].head() == head)
            {
                let (reached, path) =
                    (step.result.head(), [&path[..], std::slice::from_ref(step)].concat());
                if reached == to.head() {
                    return Ok(Some(path));
                } else if !seen.contains(&reached) {
                    seen.push(reached);
                    pending.push_back((reached, path));
                }
            }
        }
        Ok(None)
    }

    pub(crate) fn coerce(
        &mut self,
        (mut value, span): Argument,
        expected: &Type,
    ) -> Outcome<Typed> {
        for step in self.coercions(&value.ty, expected)?.unwrap_or_default() {
            value = self.apply(&step, vec![(value, span)])?;
        }
        self.unify(&value.ty, expected, span).map(|()| value)
    }

    /// Brings the branches of an `if` or a `match` to one type.
    fn join(&mut self, branches: Vec<Argument>) -> Outcome<(Vec<Typed>, Type)> {
        let mut ty = self.unifier.fresh();
        for (branch, _) in &branches {
            if self.unifier.is_open(&ty)? || self.coercions(&ty, &branch.ty)?.is_some() {
                ty = branch.ty.clone();
            }
        }
        let branches = branches.into_iter().map(|branch| self.coerce(branch, &ty));
        Ok((branches.collect::<Outcome<_>>()?, ty))
    }

    fn infix(&mut self, first: &Term, rest: &[(Path, Term)]) -> Outcome<Typed> {
        let mut left = self.argument(first)?;
        for run in rest.chunk_by(|ours, theirs| ours.0.name == theirs.0.name) {
            let operator = &run[0].0;
            let is_balanced =
                run.len() > LONG_RUN && is_associative(self.module, &*self.logic(operator)?);
            let operands =
                run.iter().map(|(_, term)| self.argument(term)).collect::<Outcome<Vec<_>>>()?;
            if is_balanced {
                left = self.balanced(operator, &[vec![left], operands].concat())?;
            } else {
                left = operands
                    .into_iter()
                    .try_fold(left, |left, right| self.binary(operator, left, right))?;
            }
        }
        Ok(left.0)
    }

    fn binary(&mut self, operator: &Path, left: Argument, right: Argument) -> Outcome<Argument> {
        let span = Span { end: right.1.end, ..left.1 };
        Ok((self.operator(operator, vec![left, right])?, span))
    }

    fn balanced(&mut self, operator: &Path, operands: &[Argument]) -> Outcome<Argument> {
        if let [only] = operands {
            return Ok(only.clone());
        }
        let (left, right) = operands.split_at(operands.len() / 2);
        let (left, right) = (self.balanced(operator, left)?, self.balanced(operator, right)?);
        self.binary(operator, left, right)
    }

    fn chain(&mut self, first: &Term, rest: &[(Path, Term)]) -> Outcome<Typed> {
        let (mut left, mut links) = (self.argument(first)?, Vec::new());
        for (operator, term) in rest {
            let right = self.argument(term)?;
            let sides = vec![std::mem::replace(&mut left, right.clone()), right];
            let link = if operator.is("(<>)") {
                let equation = self.operator(&Path::bare("(=)", operator.span), sides)?;
                self.builtin(Builtin::Not, vec![equation], Type::bool())?
            } else {
                self.operator(operator, sides)?
            };
            links.push(if rest.len() > 1 {
                self.coerce((link, operator.span), &Type::bool())?
            } else {
                link
            });
        }
        self.chained(links)
    }

    fn connect(&mut self, connective: Connective, parts: &[Term]) -> Outcome<Typed> {
        if connective == Connective::Hint {
            return self.formula(&parts[0]);
        }
        let parts = parts.iter().map(|part| self.formula(part)).collect::<Outcome<Vec<_>>>()?;
        let builtin = match connective {
            Connective::And => Builtin::And,
            Connective::Or => Builtin::Or,
            Connective::Implies | Connective::Hint => Builtin::Implies,
            Connective::Iff => {
                let link =
                    |pair: &[Typed]| self.builtin(Builtin::Equal, pair.to_vec(), Type::bool());
                return self.chained(parts.windows(2).map(link).collect::<Outcome<_>>()?);
            }
        };
        self.builtin(builtin, parts, Type::bool())
    }

    pub(crate) fn cases<'t>(
        &mut self,
        subject: Typed,
        cases: impl Iterator<Item = (&'t Pattern, &'t Term)>,
    ) -> Outcome<Typed> {
        let (mut shapes, mut bodies) = (Vec::new(), Vec::new());
        for (pattern, body) in cases {
            self.scoped(|typer| {
                shapes.push(typer.pattern(pattern, &subject.ty, &Vec::new())?);
                bodies.push(typer.argument(body)?);
                Ok(())
            })?;
        }
        let (bodies, ty) = self.join(bodies)?;
        self.node(Node::Match(subject, shapes.into_iter().zip(bodies).collect()), ty)
    }

    /// Gives each parameter a variable, and binds its name.
    pub(crate) fn bind_parameters(&mut self, parameters: &[Parameter]) -> Outcome<Vec<u32>> {
        let mut ids = Vec::new();
        for parameter in parameters {
            let ty = self.parameter_type(parameter)?;
            let (id, value) = self.variable(parameter.name.as_ref(), ty);
            if let Some(name) = &parameter.name {
                self.bind(name, Local::constant(value, parameter.by_ref));
            }
            ids.push(id);
        }
        Ok(ids)
    }

    pub(crate) fn parameter_type(&mut self, parameter: &Parameter) -> Outcome<Type> {
        let ty = self.annotation(parameter.ty.as_ref())?;
        Ok(if parameter.by_ref { prelude().reference(ty) } else { ty })
    }

    fn binder(&mut self, kind: BinderKind, variables: &[Parameter], body: &Term) -> Outcome<Typed> {
        self.scoped(|typer| {
            let ids = typer.bind_parameters(variables)?;
            if kind == BinderKind::Lambda {
                let body = typer.term(body)?;
                return typer.lambda(&ids, body);
            }
            let body = typer.formula(body)?;
            typer.node(Node::Bind(kind, ids, body), Type::bool())
        })
    }

    fn record(
        &mut self,
        base: Option<&Term>,
        fields: &[(Path, Term)],
        span: Span,
    ) -> Outcome<Typed> {
        let (constructor, slots) = self.record_slots(fields, span)?;
        let base = base.map(|base| self.argument(base)).transpose()?;
        let mut args = Vec::new();
        for (field, value) in slots {
            args.push(match (value, &base) {
                (Some(value), _) => self.argument(value)?,
                (None, Some(base)) => (self.apply(&field, vec![base.clone()])?, span),
                (None, None) => return Err(Fault::error(span, "this record lacks a field")),
            });
        }
        self.apply(&constructor, args)
    }
}

pub(super) fn literal_type(literal: &Literal) -> Type {
    match literal {
        Literal::Integer { .. } => Type::int(),
        Literal::Real { .. } => prelude().real.clone(),
        Literal::Text(_) => prelude().string.clone(),
        Literal::Bool(_) => Type::bool(),
    }
}

fn is_associative(module: &Module, logic: &Logic) -> bool {
    let Head::Op(symbol) = logic.head() else { return logic.head().laws().assoc };
    let home = module.known.get(symbol.module()).map_or(module, |(home, _)| home);
    home.laws.iter().any(|law| law.symbol == symbol && law.laws.assoc)
}
