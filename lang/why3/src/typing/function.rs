//! The signatures and effects of functions, from their clauses or else from their bodies.

use std::rc::Rc;

use specmatch_engine::Type;

use super::effects::{Flow, Share, blurred, push_new, whole};
use super::program::Value;
use super::{Callee, Local, Typed, Typer, parameters_of};
use crate::fault::{Fault, Outcome};
use crate::reader::prelude;
use crate::syntax::ast::{Function, Purpose, Spec, Term};
use crate::theory::{Effects, Parameter, Place, Root, Symbols, is_unit, unit};

/// A function that has been read.
pub(crate) struct Body {
    pub callee: Callee,
    /// The variable of each parameter.
    pub variables: Vec<u32>,
    /// What it gives, if it is pure and a term can say that.
    pub term: Option<Typed>,
}

fn is_annotated(function: &Function) -> bool {
    function.returned.ty.is_some()
        && function.parameters.iter().all(|parameter| parameter.ty.is_some())
}

impl Typer<'_> {
    /// Reads the functions of one `let` or `val` of a module.
    pub(crate) fn declaration(&mut self, functions: &[Function]) -> Outcome<Vec<Body>> {
        self.sees_globals = true;
        let bodies = self.scoped(|typer| typer.functions(functions))?;
        for (ty, default) in std::mem::take(&mut self.defaults) {
            if self.unifier.is_open(&ty)? {
                self.unifier.unify(&ty, &default)?;
            }
        }
        Ok(bodies)
    }

    /// Reads the functions of one `let` or `val`, and binds their names.
    pub(super) fn functions(&mut self, functions: &[Function]) -> Outcome<Vec<Body>> {
        let first_own = self.unifier.count();
        let mut bodies = functions
            .iter()
            .map(|function| self.signature(function))
            .collect::<Outcome<Vec<_>>>()?;
        let is_recursive = functions.iter().any(|function| function.recursive);
        // Each round takes the effects of recursive calls from the round before, so they only grow.
        let mut shares = Vec::new();
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (function, body) in functions.iter().zip(&bodies).filter(|_| is_recursive) {
                let first_quantified = if is_annotated(function) { first_own } else { u32::MAX };
                let callee = self.generalised(&body.callee, first_quantified)?;
                self.bind(&function.name.name, Local::Function(callee));
            }
            for (function, body) in functions.iter().zip(&mut bodies) {
                let before = body.callee.effects.clone();
                shares = self.function(function, body)?;
                has_grown |= is_recursive && body.callee.effects != before;
            }
        }
        for (function, body) in functions.iter().zip(&bodies) {
            let local = if function.parameters.is_empty() {
                self.local_variable(function, &body.callee, std::mem::take(&mut shares))?
            } else {
                Local::Function(self.generalised(&body.callee, first_own)?)
            };
            self.bind(&function.name.name, local);
        }
        Ok(bodies)
    }

    /// The writes of a function of the module, less those to types that stayed unknown.
    pub(crate) fn surely_mutable(&self, body: &Body) -> Outcome<Vec<Place>> {
        let writes = &body.callee.effects.writes;
        self.fuel.spend(writes.len() * writes.len() / 8)?;
        let mut kept = Vec::new();
        for place in writes
            .iter()
            .filter(|place| !writes.iter().any(|other| other != *place && other.holds(place)))
        {
            let root = if let Root::Parameter(at) = place.root {
                Root::Variable(body.variables[at])
            } else {
                place.root.clone()
            };
            let is_field = place
                .path
                .last()
                .and_then(|field| self.module.logic(field))
                .is_some_and(|field| field.is_mutable_field());
            if is_field
                || self.module.is_mutable(&self.type_at(&Place { root, path: place.path.clone() })?)
            {
                kept.push(place.clone());
            }
        }
        Ok(kept)
    }

    /// What has no parameters is evaluated at once.
    fn local_variable(
        &mut self,
        function: &Function,
        callee: &Callee,
        mut shares: Vec<Share>,
    ) -> Outcome<Local> {
        for place in &callee.effects.writes {
            self.write(&whole(place.root.clone()), &place.path)?;
        }
        callee
            .effects
            .globals
            .iter()
            .for_each(|global| push_new(&mut self.globals, global.clone()));
        let mut ty = callee.result.clone();
        if function.by_ref {
            (ty, shares) = (prelude().reference(ty), blurred(shares));
        }
        let (_, value) = self.variable(Some(&function.name.name), ty);
        Ok(Local::Value { states: [value.clone(), value], by_ref: function.by_ref, shares })
    }

    /// Quantifies the written type variables from `first` on.
    fn generalised(&self, callee: &Callee, first: u32) -> Outcome<Rc<Callee>> {
        let mut callee = callee.clone();
        let types = callee.parameters.iter_mut().map(|parameter| &mut parameter.ty);
        for ty in types.chain([&mut callee.result]) {
            *ty = self.unifier.resolve(ty)?;
            let own = parameters_of(ty)
                .into_iter()
                .filter(|&index| index >= first && self.unifier.name(index).is_some());
            self.fuel.spend(ty.size() as usize * (1 + callee.quantified.len() / 8))?;
            own.for_each(|index| push_new(&mut callee.quantified, index));
        }
        Ok(Rc::new(callee))
    }

    fn signature(&mut self, function: &Function) -> Outcome<Body> {
        let (mut parameters, mut variables) = (Vec::new(), Vec::new());
        for (number, written) in (1..).zip(&function.parameters) {
            let ty = self.parameter_type(written)?;
            let name = written
                .name
                .clone()
                .or_else(|| (!is_unit(&ty)).then(|| format!("x{number}").into()));
            variables.push(self.variable(name.as_ref(), ty.clone()).0);
            parameters.push(Parameter { name, ty, ghost: written.ghost, by_ref: written.by_ref });
        }
        let result = match (&function.returned.ty, &function.body) {
            _ if function.purpose == Purpose::Predicate => Type::bool(),
            (None, None) => unit(),
            (ty, _) => self.annotation(ty.as_ref())?,
        };
        let callee = Callee {
            parameters,
            result,
            effects: Effects { is_exact: true, ..Effects::default() },
            quantified: Vec::new(),
        };
        Ok(Body { callee, variables, term: None })
    }

    /// Adds to the effects of `body`, and gives what its result shares.
    fn function(&mut self, function: &Function, body: &mut Body) -> Outcome<Vec<Share>> {
        let returned = Some((body.callee.result.clone(), Vec::new()));
        let inner = Flow { returned, thrown: self.flow.thrown.clone(), ..Flow::default() };
        let (outer, globals) =
            (std::mem::replace(&mut self.flow, inner), std::mem::take(&mut self.globals));
        let outcome = self.scoped(|typer| typer.inside(function, body));
        let (flow, own_globals) = (
            std::mem::replace(&mut self.flow, outer),
            std::mem::replace(&mut self.globals, globals),
        );
        outcome?;
        self.flow.thrown = self.if_mutable_at_all(flow.thrown)?;
        let shares = self.if_mutable(
            &body.callee.result,
            flow.returned.map_or(Vec::new(), |(_, shares)| shares),
        )?;
        self.fuel.spend((shares.len() + flow.writes.len()) * body.variables.len() / 16)?;
        let own = |place: Place| match body
            .variables
            .iter()
            .position(|&id| place.root == Root::Variable(id))
        {
            Some(at) => Place { root: Root::Parameter(at), ..place },
            None => place,
        };
        let effects = &mut body.callee.effects;
        self.written(flow.writes)?
            .into_iter()
            .for_each(|place| push_new(&mut effects.writes, own(place)));
        shares.iter().for_each(|share| push_new(&mut effects.shares, own(share.place.clone())));
        own_globals.into_iter().for_each(|global| push_new(&mut effects.globals, global));
        Ok(shares)
    }

    fn if_mutable_at_all(&mut self, shares: Vec<Share>) -> Outcome<Vec<Share>> {
        let any = self.unifier.fresh();
        self.if_mutable(&any, shares)
    }

    fn inside(&mut self, function: &Function, body: &mut Body) -> Outcome<()> {
        let mut all_parameters = Vec::new();
        for (written, &id) in function.parameters.iter().zip(&body.variables) {
            let value = self.variable_value(id);
            let shares = self.if_mutable(&value.ty, whole(Root::Variable(id)))?;
            all_parameters.extend(blurred(shares.clone()));
            if let Some(name) = &written.name {
                self.bind(
                    name,
                    Local::Value { states: [value.clone(), value], by_ref: written.by_ref, shares },
                );
            }
        }
        let is_declared = function.body.is_none() || !function.spec.effect_clauses.is_empty();
        let result = body.callee.result.clone();
        if let Some(text) = &function.body {
            let value = match self.scoped(|typer| typer.expression_of(text, &result)) {
                // Its head says all that a caller needs, but for what the result shares.
                Err(_) if is_declared && is_annotated(function) => {
                    Value::of(result, None, all_parameters)
                }
                outcome => outcome?,
            };
            body.term.clone_from(&value.term);
            self.give_back(value, text.span)?;
        }
        if is_declared {
            self.flow.writes.clear();
            self.clauses(&function.spec)?;
        }
        let is_exact = |(share, path): &(Share, Vec<_>)| share.is_exact && !path.is_empty();
        body.callee.effects.is_exact &=
            is_declared || !self.flow.is_doubtful && self.flow.writes.iter().all(is_exact);
        if function.body.is_none() {
            self.alias_clauses(function, &body.callee.result)?;
        }
        Ok(())
    }

    fn clauses(&mut self, spec: &Spec) -> Outcome<()> {
        for read in &spec.reads {
            self.expression(read)?;
        }
        for target in &spec.writes {
            let count = self.flow.writes.len();
            if self.assign_field(target)?.is_none() {
                self.write_region(target)?;
            }
            if self.flow.writes[count..].iter().any(|(share, _)| !share.is_exact) {
                return Err(Fault::unsupported(
                    target.span,
                    "only variables and their fields are supported in `writes`",
                ));
            }
        }
        Ok(())
    }

    /// `writes { x }` stands for the mutable fields of `x`, and not for what lies below the others.
    fn write_region(&mut self, target: &Term) -> Outcome<()> {
        let value = self.expression(target)?;
        let def =
            self.module.type_def(&self.unifier.resolve(&value.ty)?).filter(|def| def.is_mutable);
        let def = def.ok_or_else(|| Fault::error(target.span, "this is not mutable"))?;
        let mut fields = def.fields().iter().filter(|field| field.is_mutable_field()).peekable();
        if fields.peek().is_none() {
            return self.write(&value.shares, &[]);
        }
        fields.try_for_each(|field| self.write(&value.shares, std::slice::from_ref(&field.symbol)))
    }

    fn alias_clauses(&mut self, function: &Function, result: &Type) -> Outcome<()> {
        let name = "result".into();
        let (_, value) = self.variable(Some(&name), result.clone());
        self.bind(&name, Local::constant(value, false));
        if let Some(names) = &function.returned.names {
            self.pattern(names, result, &Vec::new())?;
        }
        for side in function.spec.aliases.iter().flat_map(|(left, right)| [left, right]) {
            let shares = blurred(self.expression(side)?.shares);
            self.give_back(Value::of(result.clone(), None, shares), side.span)?;
        }
        Ok(())
    }
}
