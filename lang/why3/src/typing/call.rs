//! Calls in programs, with the overloading that only programs have.

use std::rc::Rc;
use std::sync::Arc;

use specmatch_engine::{Builtin, Head, Span, Type, TypeHead};

use super::effects::{Share, Shares, below, blurred, push_new, whole};
use super::program::Value;
use super::{Local, Node, Typer, newest, parameters_of};
use crate::fault::{Fault, Outcome};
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

/// One meaning of an overloaded name.
struct Rival<'m> {
    meaning: &'m Meaning,
    arity: usize,
    /// The type of all its parameters.
    ty: &'m Type,
    result: &'m Type,
}

impl<'m> Rival<'m> {
    /// `None` unless it has the shape that lets its name be overloaded.
    fn of(meaning: &'m Meaning) -> Option<Self> {
        let (types, result): (Vec<&Type>, _) = match meaning {
            Meaning::Routine(routine) if routine.parameters.iter().all(|it| !it.ghost) => {
                (routine.parameters.iter().map(|it| &it.ty).collect(), &routine.result)
            }
            Meaning::Logic(member) => (member.parameters.iter().collect(), &member.result),
            _ => return None,
        };
        let ty = *types.first()?;
        types.iter().all(|own| *own == ty).then_some(Rival {
            meaning,
            arity: types.len(),
            ty,
            result,
        })
    }

    fn writes(&self) -> bool {
        matches!(self.meaning, Meaning::Routine(routine) if !routine.effects.writes.is_empty())
    }
}

impl Typer<'_> {
    /// A variable or a function, applied to `args`. A reference that is `kept` is not read.
    pub(super) fn call(&mut self, path: &Path, args: Vec<Value>, kept: bool) -> Outcome<Value> {
        match self.local(path).cloned() {
            Some(Local::Value { states: [term, _], by_ref, shares }) => {
                let value = Value::of(term.ty.clone(), Some(term), shares);
                self.call_variable(value, by_ref && !kept, args, path.span)
            }
            Some(Local::Function(callee)) => self.call_local(&callee, args, path.span),
            None => self.call_declared(path, args, kept),
        }
    }

    /// As `call`, for a name of the module. Ghost code may also name a symbol of the logic.
    pub(super) fn call_declared(
        &mut self,
        path: &Path,
        args: Vec<Value>,
        kept: bool,
    ) -> Outcome<Value> {
        let meanings = self.meanings(Space::Program, path)?;
        if meanings.is_empty() {
            let value = self.call_logic(&self.logic(path)?, args, path.span)?;
            return Ok(Value { shares: Vec::new(), ..value });
        }
        let Meaning::Global(global) = newest(meanings.clone(), Space::Program, path)? else {
            return self.call_overloaded(&meanings, args, path);
        };
        let term = self.global_value(&global);
        let shares = self.if_mutable(&global.ty, whole(Root::Global(global.symbol.clone())))?;
        let value = Value::of(global.ty.clone(), Some(term), shares);
        self.call_variable(value, global.by_ref && !kept, args, path.span)
    }

    fn call_variable(
        &mut self,
        mut value: Value,
        is_read: bool,
        args: Vec<Value>,
        span: Span,
    ) -> Outcome<Value> {
        if is_read {
            let contents = self.call_logic(&prelude().contents, vec![value.clone()], span)?;
            value = Value { reference: Some(Rc::new(value)), ..contents };
        }
        self.call_closure(value, args, span)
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

    fn call_meaning(&mut self, meaning: &Meaning, args: Vec<Value>, path: &Path) -> Outcome<Value> {
        match meaning {
            Meaning::Routine(routine) => self.call_routine(routine, args, path.span),
            Meaning::Logic(member) => self.call_logic(member, args, path.span),
            _ => Err(super::unknown(Space::Program, path)),
        }
    }

    /// `meanings` has the newest first.
    fn call_overloaded(
        &mut self,
        meanings: &[Meaning],
        args: Vec<Value>,
        path: &Path,
    ) -> Outcome<Value> {
        let mut rivals: Vec<Rival> = meanings.iter().map_while(Rival::of).collect();
        rivals.truncate(rivals.iter().take_while(|it| it.arity == rivals[0].arity).count());
        if rivals.iter().all(|rival| rival.ty.head() == rivals[0].ty.head()) {
            return self.call_meaning(&meanings[0], args, path);
        }
        let Rival { meaning: newest, arity, .. } = rivals[0];
        let by_ref = matches!(newest, Meaning::Routine(routine) if routine.parameters[0].by_ref);
        let mut known = None;
        for arg in args.iter().take(arity) {
            let arg = arg.reference.as_deref().filter(|_| by_ref).unwrap_or(arg);
            if !self.unifier.is_open(&arg.ty)? {
                known = Some(self.unifier.resolve(&arg.ty)?);
            }
        }
        if let Some(known) = known {
            let chosen = rivals.iter().find(|rival| rival.ty.head() == known.head());
            return self.call_meaning(chosen.map_or(newest, |rival| rival.meaning), args, path);
        }
        // Only the context can tell which is meant, so this must stand for any of them.
        if rivals.iter().any(Rival::writes) || args.len() > arity {
            return self.call_meaning(newest, args, path);
        }
        let (ty, first) = (self.unifier.fresh(), &rivals[0]);
        let result = match first.result {
            result if result == first.ty => ty.clone(),
            result if result.is_generic() => self.unifier.fresh(),
            result => result.clone(),
        };
        self.defaults.push((ty.clone(), Type::int()));
        let result = self.pass(&vec![ty; arity], &args, result, path.span)?;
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
        let is_awaited =
            |place: &Place| matches!(place.root, Root::Parameter(at) if at >= args.len());
        if effects.writes.iter().any(is_awaited) {
            return Err(Fault::unsupported(span, "a function that writes is used as a value"));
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
