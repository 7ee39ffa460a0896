//! From the clauses of a function to a contract of the shared model.
//!
//! What is written to has an initial and a final state. What `writes` leaves out of it is said to
//! stay as it was, so a function that writes more than a query allows lacks a conjunct.

use specmatch_engine::{Builtin, Expr, Head, Name, Span, Symbol, Type, TypeHead};
use specmatch_retrieval::{Argument, Contract, Mode};

use crate::fault::{Fault, MAX_DEPTH, Outcome};
use crate::syntax::ast::{Function, Pattern, Purpose, Spec, Term};
use crate::theory::{
    Effects, Mark, Meaning, Module, Place, Role, Root, Routine, Space, Statement, Symbols,
    bare_name, is_unit, unit,
};
use crate::typing::{Body, Local, Lowering, Typed, Typer};

pub(super) struct Lowered {
    pub routine: Routine,
    pub statement: Outcome<Statement>,
    /// The term that the body stands for, if it is pure.
    pub body: Option<Expr>,
    pub raises_cases: Vec<(Symbol, Span)>,
}

/// The typed clauses, and the variable of each argument.
#[derive(Default)]
struct Clauses {
    arguments: Vec<(u32, Mode)>,
    /// What each input stands for.
    roots: Vec<Root>,
    pre: Vec<Typed>,
    post: Vec<Typed>,
    aliases: Vec<[Typed; 2]>,
    /// An exception, the variable for its value if it has one, and what holds when it is raised.
    raises: Vec<(Symbol, Option<u32>, Typed)>,
}

pub(super) fn lower_function(
    typer: &mut Typer<'_>,
    function: &Function,
    body: Body,
    symbol: Symbol,
) -> Outcome<Lowered> {
    let spec = &function.spec;
    let mut effects = Effects {
        diverges: spec.diverges.is_some(),
        partial: function.partial.is_some(),
        ..body.callee.effects.clone()
    };
    let mut raises_cases = Vec::new();
    for raise in &spec.raises {
        if let Meaning::Exception(exception) = typer.resolve(Space::Exception, &raise.exception)? {
            raises_cases.extend(raise.spans.iter().map(|span| (exception.symbol.clone(), *span)));
            typer.fuel.spend(effects.raises.len() / 8)?;
            if !effects.raises.contains(&exception.symbol) {
                effects.raises.push(exception.symbol.clone());
            }
        }
    }
    effects.writes = typer.surely_mutable(&body)?;
    typer.globals = std::mem::take(&mut effects.globals);
    let clauses = typer.scoped(|typer| clauses(typer, function, &body, &effects.writes));
    effects.globals = std::mem::take(&mut typer.globals);

    let mut lowering = Lowering::new(typer);
    let mut parameters = body.callee.parameters.clone();
    for parameter in &mut parameters {
        parameter.ty = lowering.ty(&parameter.ty)?;
    }
    let result = lowering.ty(&body.callee.result)?;
    let generics = lowering.generics();
    let named =
        body.variables.iter().zip(&parameters).filter(|(_, parameter)| parameter.name.is_some());
    lowering.arguments(&named.map(|(&id, _)| id).collect::<Vec<_>>())?;
    let is_pure = effects.writes.is_empty() && effects.globals.is_empty() && !function.recursive;
    let term = body.term.filter(|_| is_pure && function.purpose != Purpose::Lemma);
    let term = term.and_then(|term| lowering.definition(&term).ok().flatten());
    let statement =
        clauses.and_then(|clauses| statement(&mut lowering, typer, &clauses, &effects.writes));
    let routine = Routine {
        symbol,
        parameters,
        result,
        ghost_results: function.returned.ghost.clone(),
        generics,
        ghost: function.ghost || function.purpose == Purpose::Lemma,
        effects,
        logic: None,
        value: None,
        has_precondition: !spec.requires.is_empty(),
    };
    Ok(Lowered { routine, statement, body: term, raises_cases })
}

fn clauses(
    typer: &mut Typer<'_>,
    function: &Function,
    body: &Body,
    writes: &[Place],
) -> Outcome<Clauses> {
    if body.variables.len() > MAX_DEPTH as usize {
        return Err(Fault::unsupported(
            function.name.span,
            format!("it has more than {MAX_DEPTH} parameters"),
        ));
    }
    let mut clauses = Clauses::default();
    typer.global_states.clear();
    for (at, (parameter, &id)) in body.callee.parameters.iter().zip(&body.variables).enumerate() {
        if parameter.name.is_some() {
            clauses.input(id, Root::Parameter(at));
        }
    }
    for place in writes {
        if let (Root::Global(symbol), false) = (&place.root, clauses.roots.contains(&place.root)) {
            let ty = typer.type_at(&Place { root: place.root.clone(), path: Vec::new() })?;
            clauses
                .input(typer.variable(Some(&bare_name(symbol).into()), ty).0, place.root.clone());
        }
    }
    clauses.bind_states(typer, function, &[]);
    clauses.pre =
        function.spec.requires.iter().map(|term| typer.formula(term)).collect::<Outcome<_>>()?;
    clauses.bind_states(typer, function, writes);
    clauses.raises(typer, &function.spec)?;
    let result = clauses.results(typer, function, &body.callee.result)?;
    typer.bind(&"result".into(), Local::constant(result.clone(), false));
    let names = function.returned.names.as_ref();
    for cases in &function.spec.ensures {
        let cases = cases.iter().map(|(pattern, term)| (pattern.as_ref().or(names), term));
        clauses.post.push(condition(typer, &result, cases)?);
    }
    for (left, right) in &function.spec.aliases {
        let mut side = |term| {
            typer.cases(result.clone(), [(names.unwrap_or(&Pattern::Wild), term)].into_iter())
        };
        clauses.aliases.push([side(left)?, side(right)?]);
    }
    Ok(clauses)
}

/// What `cases` say of `subject`.
fn condition<'t>(
    typer: &mut Typer<'_>,
    subject: &Typed,
    cases: impl Iterator<Item = (Option<&'t Pattern>, &'t Term)>,
) -> Outcome<Typed> {
    let cases = cases.map(|(pattern, term)| (pattern.unwrap_or(&Pattern::Wild), term));
    let condition = typer.cases(subject.clone(), cases)?;
    typer.coerce((condition, typer.fuel.span()), &Type::bool())
}

impl Clauses {
    fn input(&mut self, id: u32, root: Root) {
        self.arguments.push((id, Mode::In));
        self.roots.push(root);
    }

    /// Binds the name of each input, and gives a final state to those that `writes` reaches.
    fn bind_states(&mut self, typer: &mut Typer<'_>, function: &Function, writes: &[Place]) {
        for (at, root) in self.roots.iter().enumerate() {
            let initial = typer.variable_value(self.arguments[at].0);
            let mut states = [initial.clone(), initial];
            if writes.iter().any(|place| place.root == *root) {
                let name =
                    format!("{}'", typer.variables[self.arguments[at].0 as usize].name).into();
                let (id, value) = typer.variable(Some(&name), states[0].ty.clone());
                self.arguments.push((id, Mode::Updates(at as u32)));
                states[1] = value;
            }
            match root {
                Root::Parameter(at) => {
                    let written = &function.parameters[*at];
                    if let Some(name) = &written.name {
                        typer.bind(
                            name,
                            Local::Value { states, by_ref: written.by_ref, shares: Vec::new() },
                        );
                    }
                }
                Root::Global(symbol) => drop(typer.global_states.insert(symbol.clone(), states)),
                Root::Variable(_) => {}
            }
        }
    }

    /// Each part of a tuple is an output of its own, so that their order does not matter.
    fn results(&mut self, typer: &mut Typer<'_>, function: &Function, ty: &Type) -> Outcome<Typed> {
        let ty = typer.unifier.resolve(ty)?;
        let written =
            function.spec.ensures.iter().flatten().find_map(|(pattern, _)| pattern.as_ref());
        let pattern = function.returned.names.as_ref().or(written);
        let mut output =
            |typer: &mut Typer<'_>, pattern: Option<&Pattern>, default: String, ty: &Type| {
                let name = match pattern {
                    Some(Pattern::Variable { name, .. }) => name.clone(),
                    _ => Name::from(default),
                };
                let (id, value) = typer.variable(Some(&name), ty.clone());
                self.arguments.push((id, Mode::Out));
                value
            };
        if *ty.head() != TypeHead::Tuple {
            return Ok(output(typer, None, "result".into(), &ty));
        }
        let names = if let Some(Pattern::Tuple(names)) = pattern { &names[..] } else { &[] };
        let parts = ty
            .args()
            .iter()
            .enumerate()
            .map(|(at, ty)| output(typer, names.get(at), format!("result{}", at + 1), ty));
        let parts = parts.collect();
        typer.tuple(parts)
    }

    fn raises(&mut self, typer: &mut Typer<'_>, spec: &Spec) -> Outcome<()> {
        for raise in spec.raises.iter().filter(|raise| !raise.cases.is_empty()) {
            let Meaning::Exception(exception) =
                typer.resolve(Space::Exception, &raise.exception)?
            else {
                continue;
            };
            let (id, value) = if is_unit(&exception.payload) {
                (None, typer.tuple(Vec::new())?)
            } else {
                let (id, value) = typer.variable(Some(&"e".into()), exception.payload.clone());
                (Some(id), value)
            };
            let cases = raise.cases.iter().map(|(pattern, term)| (Some(pattern), term));
            let condition = condition(typer, &value, cases)?;
            self.raises.push((
                exception.symbol.clone(),
                id,
                typer.lambda(id.as_slice(), condition)?,
            ));
        }
        Ok(())
    }
}

fn statement(
    lowering: &mut Lowering<'_>,
    typer: &Typer<'_>,
    clauses: &Clauses,
    writes: &[Place],
) -> Outcome<Statement> {
    let (mut contract, mut locals) = (Contract::default(), Vec::new());
    for (at, &(id, mode)) in clauses.arguments.iter().enumerate() {
        locals.push(lowering.argument(id, at)?);
        let mut name = typer.variables[id as usize].name.clone();
        while contract.arguments.iter().any(|argument| argument.name == name) {
            typer.fuel.spend(contract.arguments.len())?;
            name = format!("{name}'").into();
        }
        contract.arguments.push(Argument { name, ty: locals[at].ty.clone(), mode });
    }
    contract.pre = clauses.pre.iter().map(|term| lowering.expr(term)).collect::<Outcome<_>>()?;
    contract.post = clauses.post.iter().map(|term| lowering.expr(term)).collect::<Outcome<_>>()?;
    for (exception, payload, condition) in &clauses.raises {
        let condition = lowering.expr(condition)?;
        let (binder, body) = if payload.is_some() {
            (Some(&condition), &condition.args[0])
        } else {
            (None, &condition)
        };
        for conjunct in body.conjuncts() {
            let conjunct =
                binder.map_or(conjunct.clone(), |binder| binder.with_args([conjunct.clone()]));
            contract.post.push(
                Mark::Raises.formula([Expr::leaf(Head::Op(exception.clone()), unit()), conjunct]),
            );
        }
    }
    contract.post = contract
        .post
        .iter()
        .map(|clause| settled(typer.module, &contract.arguments, clause))
        .collect();
    let initial: Vec<Option<Expr>> = contract
        .arguments
        .iter()
        .map(|argument| match argument.mode {
            Mode::Updates(input) => Some(locals[input as usize].clone()),
            _ => None,
        })
        .collect();
    for [left, right] in &clauses.aliases {
        let alias = Mark::Alias.formula([lowering.expr(left)?, lowering.expr(right)?]).instantiate(
            &[],
            &initial,
            &[],
        );
        let is_promise = alias
            .nodes()
            .any(|node| matches!(node.head, Head::Local(at) if at as usize >= clauses.roots.len()));
        if is_promise { &mut contract.post } else { &mut contract.pre }.push(alias);
    }
    let mut frame = Vec::new();
    for (last, argument) in contract.arguments.iter().enumerate() {
        let Mode::Updates(first) = argument.mode else { continue };
        let (root, first) = (&clauses.roots[first as usize], &locals[first as usize]);
        if let Root::Global(symbol) = root {
            contract.pre.push(
                Mark::Global.formula([
                    first.clone(),
                    Expr::leaf(Head::Op(symbol.clone()), first.ty.clone()),
                ]),
            );
        }
        let place = Place { root: root.clone(), path: Vec::new() };
        add_frame(typer, writes, &place, [first.clone(), locals[last].clone()], &mut frame)?;
    }
    Ok(Statement { type_parameters: lowering.type_parameters(), contract, frame, defining: None })
}

/// A field that nothing can change, such as an array's length, is the same under `old`. It is
/// always read in the initial state, and a conjunct that only says so is dropped.
fn settled(module: &Module, arguments: &[Argument], clause: &Expr) -> Expr {
    let field = |expr: &Expr| match &expr.head {
        Head::Op(symbol) => {
            module.logic(symbol).filter(|field| matches!(field.role, Role::Field { .. }))
        }
        _ => None,
    };
    let is_fixed = |expr: &Expr| field(expr).is_some_and(|field| !field.is_mutable_field());
    let mut has_changed = false;
    let clause = clause.rewrite(&mut |mut node, _| {
        if is_fixed(&node) && !module.is_mutable(&node.ty) {
            let mut record = &mut node;
            while is_fixed(record) {
                record = &mut record.args[0];
            }
            if let Head::Local(at) = record.head
                && let Mode::Updates(input) = arguments[at as usize].mode
            {
                (record.head, has_changed) = (Head::Local(input), true);
            }
        }
        node
    });
    let is_trivial = |part: &&Expr| {
        part.is(Builtin::Equal) && is_fixed(&part.args[0]) && part.args[0] == part.args[1]
    };
    if !has_changed || !clause.conjuncts().iter().any(is_trivial) {
        return clause;
    }
    Expr::conjunction(clause.conjuncts().into_iter().filter(|part| !is_trivial(part)).cloned())
}

/// Says which parts of the value at `place` are the same in both `states`.
fn add_frame(
    typer: &Typer<'_>,
    writes: &[Place],
    place: &Place,
    states: [Expr; 2],
    frame: &mut Vec<Expr>,
) -> Outcome<()> {
    let module = typer.module;
    if writes.contains(place) {
        return Ok(());
    }
    for field in module.type_def(&states[0].ty).map_or(&[][..], |def| def.fields()) {
        typer.fuel.spend(writes.len() + place.path.len() + 1)?;
        let inner = place.joined(std::slice::from_ref(&field.symbol));
        let states = states.clone().map(|state| field.project(state));
        if writes.iter().any(|written| inner.holds(written)) {
            if field.is_mutable_field() && !writes.contains(&inner) {
                frame.push(Mark::Kept.formula(states.clone()));
            }
            add_frame(typer, writes, &inner, states, frame)?;
        } else if field.is_mutable_field() || module.is_mutable(&states[0].ty) {
            frame.push(Expr::formula(Builtin::Equal, states));
        }
    }
    Ok(())
}
