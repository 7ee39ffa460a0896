//! Calls in programs, with the overloading that only programs have.

use std::rc::Rc;
use std::sync::Arc;

use specmatch_engine::{Builtin, Head, Span, Type, TypeHead};

use super::effects::{Share, Shares, below, blurred, push_new, whole};
use super::program::Value;
use super::{Local, Node, Typer, newest, parameters_of};
use crate::fault::Outcome;
use crate::reader::prelude;
use crate::syntax::ast::Path;
use crate::theory::{
    Effects, Logic, Meaning, Parameter, Place, Role, Root, Routine, Space, Symbols,
};

/// The signature of a function of the declaration that is being read.
#[derive(Clone)]
pub(crate) struct Callee {
    pub parameters: Vec<Parameter>,
    pub result: Type,
    pub effects: Effects,
    /// The type variables that each call chooses anew.
    pub quantified: Vec<u32>,
}

/// The type of all the parameters, if the routine has the shape that lets its name be overloaded.
fn overloaded_on(routine: &Routine) -> Option<&Type> {
    let ty = &routine.parameters.first()?.ty;
    routine.parameters.iter().all(|parameter| parameter.ty == *ty && !parameter.ghost).then_some(ty)
}

impl Typer<'_> {
    /// A variable or a function, applied to `args`. A reference that is `kept` is not read.
    pub(super) fn call(&mut self, path: &Path, args: Vec<Value>, kept: bool) -> Outcome<Value> {
        let (value, by_ref) = match self.local(path).cloned() {
            Some(Local::Value { states: [term, _], by_ref, shares }) => {
                (Value::of(term.ty.clone(), Some(term), shares), by_ref)
            }
            Some(Local::Function(callee)) => return self.call_local(&callee, args, path.span),
            None => {
                let meanings = self.meanings(Space::Program, path)?;
                match newest(meanings.clone(), Space::Program, path)? {
                    Meaning::Global(global) => {
                        let term = self.global_value(&global);
                        let shares = self
                            .if_mutable(&global.ty, whole(Root::Global(global.symbol.clone())))?;
                        (Value::of(global.ty.clone(), Some(term), shares), global.by_ref)
                    }
                    Meaning::Routine(routine) => {
                        return self.call_overloaded(routine, &meanings, args, path.span);
                    }
                    Meaning::Logic(logic) => return self.call_logic(&logic, args, path.span),
                    _ => return Err(super::unknown(Space::Program, path)),
                }
            }
        };
        let value = if by_ref && !kept {
            let contents = self.call_logic(&prelude().contents, vec![value.clone()], path.span)?;
            Value { reference: Some(Rc::new(value)), ..contents }
        } else {
            value
        };
        self.call_closure(value, args, path.span)
    }

    /// A function that is a value has no effects.
    pub(super) fn call_closure(
        &mut self,
        mut function: Value,
        args: Vec<Value>,
        span: Span,
    ) -> Outcome<Value> {
        for arg in args {
            let result = self.unifier.fresh();
            self.unify(&function.ty, &Type::function([arg.ty.clone()], result.clone()), span)?;
            let term = self.built(&[function, arg], &result, |args| {
                Node::Head(Head::Builtin(Builtin::Call), Default::default(), args)
            });
            function = Value::of(result, term, Vec::new());
        }
        Ok(function)
    }

    /// A field or a constructor.
    pub(super) fn call_logic(
        &mut self,
        logic: &Arc<Logic>,
        mut args: Vec<Value>,
        span: Span,
    ) -> Outcome<Value> {
        self.fuel.spend(logic.parameters.len() + logic.generics as usize)?;
        let instance = self.unifier.instance(logic.generics);
        let types: Vec<Type> = logic.parameters.iter().map(&instance).collect();
        let extra = args.split_off(types.len().min(args.len()));
        let ty = self.pass(&types, &args, instance(&logic.result), span)?;
        let term = self
            .built(&args, &ty, |args| Node::Logic(logic.clone(), args))
            .filter(|_| args.len() == types.len());
        let shares: Shares = args.into_iter().flat_map(|arg| arg.shares).collect();
        let shares = match logic.role {
            Role::Field { .. } => below(shares, std::slice::from_ref(&logic.symbol)),
            _ => blurred(shares),
        };
        let shares = self.if_mutable(&ty, shares)?;
        self.call_closure(Value::of(ty, term, shares), extra, span)
    }

    /// The type of a call that gives the first parameters their arguments.
    fn pass(
        &mut self,
        parameters: &[Type],
        args: &[Value],
        result: Type,
        span: Span,
    ) -> Outcome<Type> {
        for (parameter, arg) in parameters.iter().zip(args) {
            self.unify(&arg.ty, parameter, span)?;
        }
        Ok(parameters[args.len()..]
            .iter()
            .rfold(result, |result, ty| Type::function([ty.clone()], result)))
    }

    fn call_overloaded(
        &mut self,
        newest: Arc<Routine>,
        meanings: &[Meaning],
        args: Vec<Value>,
        span: Span,
    ) -> Outcome<Value> {
        let arity = newest.parameters.len();
        let rivals: Vec<(&Arc<Routine>, &Type)> = (meanings.iter())
            .map_while(|meaning| match meaning {
                Meaning::Routine(routine) if routine.parameters.len() == arity => {
                    Some((routine, overloaded_on(routine)?))
                }
                _ => None,
            })
            .collect();
        if rivals.iter().all(|(_, ty)| ty.head() == rivals[0].1.head()) {
            return self.call_routine(&newest, args, span);
        }
        let mut known = None;
        for arg in args.iter().take(arity) {
            let arg =
                arg.reference.as_deref().filter(|_| newest.parameters[0].by_ref).unwrap_or(arg);
            if !self.unifier.is_open(&arg.ty)? {
                known = Some(self.unifier.resolve(&arg.ty)?);
            }
        }
        if let Some(known) = known {
            let chosen = rivals.iter().find(|(_, ty)| ty.bind(&known, &mut Vec::new()));
            return self.call_routine(chosen.map_or(&newest, |(routine, _)| routine), args, span);
        }
        // Only the context can tell which is meant, so this must stand for any of them.
        if rivals.iter().any(|(routine, _)| !routine.effects.writes.is_empty())
            || args.len() > arity
        {
            return self.call_routine(&newest, args, span);
        }
        let ty = self.unifier.fresh();
        let result = if newest.result == *rivals[0].1 { ty.clone() } else { newest.result.clone() };
        self.defaults.push((ty.clone(), Type::int()));
        let result = self.pass(&vec![ty; arity], &args, result, span)?;
        Ok(Value::of(result, None, Vec::new()))
    }

    fn call_routine(
        &mut self,
        routine: &Arc<Routine>,
        mut args: Vec<Value>,
        span: Span,
    ) -> Outcome<Value> {
        if let Some(field) = routine.logic.as_ref().and_then(|logic| self.field_behind(logic)) {
            return self.call_logic(&field, args, span);
        }
        self.fuel.spend(routine.generics as usize)?;
        let instance = self.unifier.instance(routine.generics);
        let extra = args.split_off(routine.parameters.len().min(args.len()));
        let mut value = self.enter(
            &routine.parameters,
            &routine.result,
            &routine.effects,
            &instance,
            &mut args,
            span,
        )?;
        if routine.value.is_some() && args.len() == routine.parameters.len() {
            let named = args
                .into_iter()
                .zip(&routine.parameters)
                .filter(|(arg, parameter)| parameter.name.is_some() || arg.term.is_none());
            let args: Vec<Value> = named.map(|(arg, _)| arg).collect();
            value.term = self.built(&args, &value.ty, |args| Node::Inline(routine.clone(), args));
        }
        self.call_closure(value, extra, span)
    }

    /// The field that a function such as `!` merely reads.
    fn field_behind(&self, logic: &Logic) -> Option<Arc<Logic>> {
        let Head::Op(symbol) = logic.head() else { return None };
        self.module.logic(&symbol).filter(|field| matches!(field.role, Role::Field { .. })).cloned()
    }

    fn call_local(&mut self, callee: &Callee, mut args: Vec<Value>, span: Span) -> Outcome<Value> {
        self.fuel.spend(callee.quantified.len())?;
        let fresh: Vec<(u32, Type)> =
            callee.quantified.iter().map(|&index| (index, self.unifier.fresh())).collect();
        let instance = |ty: &Type| {
            ty.substitute(&|index| Some(fresh.iter().find(|(own, _)| *own == index)?.1.clone()))
        };
        let extra = args.split_off(callee.parameters.len().min(args.len()));
        let value = self.enter(
            &callee.parameters,
            &callee.result,
            &callee.effects,
            &instance,
            &mut args,
            span,
        )?;
        self.call_closure(value, extra, span)
    }

    /// Passes `args`, and takes on the effects of the call.
    fn enter(
        &mut self,
        parameters: &[Parameter],
        result: &Type,
        effects: &Effects,
        instance: &dyn Fn(&Type) -> Type,
        args: &mut [Value],
        span: Span,
    ) -> Outcome<Value> {
        self.fuel.spend(parameters.len() + effects.globals.len() * (1 + self.globals.len() / 8))?;
        for (arg, _) in args.iter_mut().zip(parameters).filter(|(_, parameter)| parameter.by_ref) {
            if let Some(reference) = arg.reference.take() {
                *arg = Value::clone(&reference);
            }
        }
        let types: Vec<Type> = parameters.iter().map(|parameter| instance(&parameter.ty)).collect();
        let ty = self.pass(&types, args, instance(result), span)?;
        let at_root = |place: &Place| match &place.root {
            Root::Parameter(at) => args.get(*at).map_or(Vec::new(), |arg| arg.shares.clone()),
            root => whole(root.clone()),
        };
        for place in &effects.writes {
            self.flow.is_doubtful |= !effects.is_exact && !at_root(place).is_empty();
            self.write(&at_root(place), &place.path)?;
        }
        effects.globals.iter().for_each(|global| push_new(&mut self.globals, global.clone()));
        let mut shares: Vec<Share> =
            effects.shares.iter().flat_map(|place| below(at_root(place), &place.path)).collect();
        // What a function knows only by a type variable, it may give back, or store where it writes.
        let returned = parameters_of(result);
        for (parameter, arg) in
            parameters.iter().zip(&*args).filter(|(_, arg)| !arg.shares.is_empty())
        {
            for variable in parameters_of(&parameter.ty)
                .into_iter()
                .filter(|variable| returned.contains(variable))
            {
                if self.may_be_mutable(&instance(&Type::parameter(variable)))? {
                    shares.extend(arg.shares.iter().cloned());
                }
            }
            if !effects.writes.is_empty() && matches!(parameter.ty.head(), TypeHead::Parameter(_)) {
                self.write(&arg.shares, &[])?;
            }
        }
        let shares = self.if_mutable(&ty, blurred(shares))?;
        Ok(Value::of(ty, None, shares))
    }
}
