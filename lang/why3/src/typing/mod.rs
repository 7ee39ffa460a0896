//! Names and types for the terms and the program bodies of one declaration.

mod call;
mod cases;
mod effects;
mod function;
mod lower;
mod pattern;
mod program;
mod term;
mod tree;
mod unify;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use specmatch_engine::{Name, Span, Symbol, Type, TypeHead, Variable};

pub(crate) use call::Callee;
pub(crate) use function::Body;
pub(crate) use lower::Lowering;
pub(crate) use tree::{Node, Typed};
use unify::Unifier;
pub(crate) use unify::parameters_of;

use crate::fault::{Fault, Fuel, Outcome};
use crate::reader::prelude;
use crate::syntax::ast::{Path, Ty};
use crate::theory::{Logic, Meaning, Module, Namespace, Space, Time};

/// Larger types come only from aliases that double.
pub(crate) const MAX_TYPE_SIZE: u32 = 4_000;

/// What a name of the declaration itself stands for.
#[derive(Clone)]
pub(crate) enum Local {
    Value {
        /// Its value under `old`, and elsewhere.
        states: [Typed; 2],
        /// It is a reference that reads as its contents.
        by_ref: bool,
        shares: effects::Shares,
    },
    Function(std::rc::Rc<Callee>),
}

impl Local {
    pub(crate) fn constant(value: Typed, by_ref: bool) -> Local {
        Local::Value { states: [value.clone(), value], by_ref, shares: Vec::new() }
    }
}

/// Gives the names of a search pattern their meanings, in place of a module's scope.
pub(crate) type Chooser<'a> = &'a dyn Fn(Space, &Path) -> Outcome<Meaning>;

pub(crate) struct Typer<'a> {
    pub module: &'a Module,
    /// The point of the module whose names it sees.
    pub time: Time,
    pub fuel: &'a Fuel,
    pub unifier: Unifier<'a>,
    pub variables: Vec<Variable>,
    locals: FxHashMap<Name, Vec<Local>>,
    /// The names in `locals`, in the order in which they were bound.
    bound: Vec<Name>,
    /// The scopes that `M.( … )` has opened.
    opened: Vec<Vec<Meaning>>,
    is_old: bool,
    /// Terms of a contract also see the module's variables.
    pub sees_globals: bool,
    /// The initial and final states of the global variables that the contract writes to.
    pub global_states: FxHashMap<Symbol, [Typed; 2]>,
    /// The mutable global variables that were named.
    pub globals: Vec<Symbol>,
    pub chooser: Option<Chooser<'a>>,
    /// Each `?x` of a search pattern.
    pub unknowns: Vec<Variable>,
    flow: effects::Flow,
    /// The type that each number of a program has if nothing else decides.
    defaults: Vec<(Type, Type)>,
}

impl<'a> Typer<'a> {
    pub(crate) fn new(module: &'a Module, fuel: &'a Fuel) -> Self {
        Typer {
            module,
            time: module.names.now(),
            fuel,
            unifier: Unifier::new(fuel),
            variables: Vec::new(),
            locals: FxHashMap::default(),
            bound: Vec::new(),
            opened: Vec::new(),
            is_old: false,
            sees_globals: false,
            global_states: FxHashMap::default(),
            globals: Vec::new(),
            chooser: None,
            unknowns: Vec::new(),
            flow: effects::Flow::default(),
            defaults: Vec::new(),
        }
    }

    /// A new variable, which no name refers to yet.
    pub(crate) fn variable(&mut self, name: Option<&Name>, ty: Type) -> (u32, Typed) {
        let id = self.variables.len() as u32;
        let name = name.cloned().unwrap_or_else(|| "x".into());
        self.variables.push(Variable { name, ty });
        (id, self.variable_value(id))
    }

    pub(crate) fn variable_value(&self, id: u32) -> Typed {
        Typed::leaf(Node::Variable(id), self.variables[id as usize].ty.clone())
    }

    pub(crate) fn bind(&mut self, name: &Name, local: Local) {
        self.locals.entry(name.clone()).or_default().push(local);
        self.bound.push(name.clone());
    }

    /// Forgets the names that `work` binds once it is done.
    pub(crate) fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let count = self.bound.len();
        let outcome = work(self);
        for name in self.bound.drain(count..) {
            self.locals.get_mut(&name).map(Vec::pop);
        }
        outcome
    }

    fn local(&self, path: &Path) -> Option<&Local> {
        self.locals.get(&path.name).filter(|_| path.scopes.is_empty())?.last()
    }

    fn within<T>(
        &mut self,
        scope: &Path,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        self.resolve(Space::Scope, scope)?;
        self.opened.push(self.meanings(Space::Scope, scope)?);
        let outcome = work(self);
        self.opened.pop();
        outcome
    }

    /// The newest first.
    pub(crate) fn meanings(&self, space: Space, path: &Path) -> Outcome<Vec<Meaning>> {
        if let Some(choose) = self.chooser {
            return choose(space, path).map(|meaning| vec![meaning]);
        }
        let names = &self.module.names;
        self.fuel
            .spend(names.cost(path.scopes.first().unwrap_or(&path.name)) + self.opened.len())?;
        let inside = |scope: &Vec<Meaning>| {
            Namespace::descend(scope.clone(), &path.scopes, space, &path.name)
        };
        let mut found: Vec<Meaning> = self.opened.iter().rev().flat_map(inside).collect();
        found.extend(names.resolve(self.time, &path.scopes, space, &path.name));
        // Every module exports what is built in.
        let is_scope = |name: &Name| !names.meanings(self.time, Space::Scope, name).is_empty();
        if found.is_empty() && path.scopes.first().is_some_and(is_scope) {
            found.extend(prelude().module.exports.meanings(space, &path.name));
        }
        self.fuel.spend(found.len())?;
        Ok(found)
    }

    pub(crate) fn resolve(&self, space: Space, path: &Path) -> Outcome<Meaning> {
        newest(self.meanings(space, path)?, space, path)
    }

    pub(crate) fn logic(&self, path: &Path) -> Outcome<Arc<Logic>> {
        match self.resolve(Space::Logic, path)? {
            Meaning::Logic(logic) => Ok(logic),
            _ => Err(unknown(Space::Logic, path)),
        }
    }

    pub(crate) fn ty(&mut self, ty: &Ty) -> Outcome<Type> {
        let mut all =
            |parts: &[Ty]| parts.iter().map(|part| self.ty(part)).collect::<Outcome<Vec<_>>>();
        let ty = match ty {
            Ty::Tuple(parts) => Type::new(TypeHead::Tuple, all(parts)?),
            Ty::Named(path, args) => {
                let args = all(args)?;
                let Meaning::Type(def) = self.resolve(Space::Type, path)? else {
                    return Err(unknown(Space::Type, path));
                };
                if def.arity != args.len() {
                    let message = format!("the type `{path}` takes {} arguments", def.arity);
                    return Err(Fault::error(path.span, message));
                }
                def.applied(args)
            }
            Ty::Variable(name) => self.unifier.named(name),
            Ty::Arrow(from, to) => Type::function([self.ty(from)?], self.ty(to)?),
            Ty::Scoped(scope, inner) => self.within(scope, |typer| typer.ty(inner))?,
        };
        if ty.size() > MAX_TYPE_SIZE {
            return Err(Fault::too_large(self.fuel.span()));
        }
        self.fuel.spend(1 + ty.size() as usize / 16).map(|()| ty)
    }

    /// The written type, or one that is yet to be inferred.
    pub(crate) fn annotation(&mut self, ty: Option<&Ty>) -> Outcome<Type> {
        match ty {
            Some(ty) => self.ty(ty),
            None => Ok(self.unifier.fresh()),
        }
    }

    pub(crate) fn unify(&mut self, found: &Type, expected: &Type, span: Span) -> Outcome<()> {
        if self.unifier.unify(found, expected)? {
            return Ok(());
        }
        let (found, expected) = (self.unifier.show(found)?, self.unifier.show(expected)?);
        Err(Fault::error(span, format!("this has type `{found}`, where `{expected}` is expected")))
    }
}

fn unknown(space: Space, path: &Path) -> Fault {
    let what = match space {
        Space::Type => "type",
        Space::Logic => "function or predicate",
        Space::Program => "program function or variable",
        Space::Exception => "exception",
        Space::Scope => "scope",
    };
    Fault::error(path.span, format!("no {what} `{path}` is in scope"))
}

/// The first of the `meanings` of `path`, if it can be relied on.
pub(crate) fn newest(meanings: Vec<Meaning>, space: Space, path: &Path) -> Outcome<Meaning> {
    match meanings.into_iter().next() {
        None => Err(unknown(space, path)),
        Some(Meaning::Unread(title)) => Err(Fault::unsupported(
            path.span,
            format!("the meaning of `{path}` depends on `{title}`, which was not read"),
        )),
        Some(meaning) => Ok(meaning),
    }
}
