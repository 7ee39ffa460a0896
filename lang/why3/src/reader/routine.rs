//! `let` and `val`: programs, lemma functions and global variables.

use std::sync::Arc;

use specmatch_engine::{BinderKind, Builtin, Expr, Head, Symbol, Type, Variable};
use specmatch_retrieval::{Contract, Mode};

use super::contract::{Lowered, lower_function};
use super::{Reader, prelude};
use crate::fault::{Fault, Outcome};
use crate::syntax::ast::{Function, Path, Purpose};
use crate::theory::{
    Asked, Global, Item, ItemKind, Logic, Meaning, Routine, Space, Statement, is_unit, unit,
};

fn is_variable(function: &Function) -> bool {
    function.parameters.is_empty() && function.purpose == Purpose::Program
}

fn kind(function: &Function) -> ItemKind {
    match function.purpose {
        _ if is_variable(function) => ItemKind::Other,
        Purpose::Lemma => ItemKind::Lemma,
        _ => ItemKind::Program,
    }
}

fn is_logic(function: &Function) -> bool {
    matches!(function.purpose, Purpose::Function | Purpose::Predicate)
}

impl Reader<'_> {
    pub(super) fn functions(&mut self, group: &[Function]) {
        let time = self.module.names.now();
        let first = self.module.items.len();
        match self.lower_group(group) {
            Ok(lowered) => {
                group.iter().zip(lowered).for_each(|(function, one)| self.function(function, one))
            }
            Err(fault) => {
                for function in group {
                    let spaces = [Space::Program, Space::Logic];
                    let spaces =
                        &spaces[..1 + usize::from(is_logic(function) || is_variable(function))];
                    self.declare(
                        spaces,
                        &function.name.name,
                        Meaning::Unread(function.name.name.clone()),
                    );
                    let item = self.item(&function.name, kind(function), Err(fault.clone()));
                    self.module
                        .items
                        .push(Item { asked: self.asked_val(function, Vec::new()), ..item });
                }
            }
        }
        // A contract does not see the names that its own declaration adds.
        self.module.items[first..]
            .iter_mut()
            .filter(|item| item.kind != ItemKind::Derived)
            .for_each(|item| item.time = time);
    }

    fn lower_group(&mut self, group: &[Function]) -> Outcome<Vec<Lowered>> {
        let symbols: Vec<Symbol> =
            group.iter().map(|function| self.symbol(&function.name.name)).collect();
        let mut typer = self.typer();
        let bodies = typer.declaration(group)?;
        let parts = group.iter().zip(bodies).zip(symbols);
        parts
            .map(|((function, body), symbol)| lower_function(&mut typer, function, body, symbol))
            .collect()
    }

    fn asked_val(
        &self,
        function: &Function,
        raises_cases: Vec<(Symbol, specmatch_engine::Span)>,
    ) -> Option<Asked> {
        (function.body.is_none() && !is_variable(function)).then(|| Asked {
            is_val: true,
            effect_clauses: function.spec.effect_clauses.clone(),
            raises_clauses: function.spec.raises_clauses.clone(),
            raises_cases,
            diverges: function.spec.diverges,
            partial: function.partial,
            has_named_parameters: function.parameters.iter().all(|parameter| {
                let text = self.module.source.slice(parameter.span);
                parameter.name.is_some() || text == "_" || text.replace(' ', "") == "()"
            }),
            ..self.asked(function.signature_end)
        })
    }

    fn function(&mut self, function: &Function, lowered: Lowered) {
        let Lowered { mut routine, mut statement, body, raises_cases } = lowered;
        if is_variable(function) {
            return self.global(function, routine);
        }
        let mut specification = None;
        if let (Ok(statement), Some(body), true) =
            (&mut statement, &body, function.spec.ensures.is_empty() && !is_logic(function))
        {
            statement.contract.post.extend(equation(&statement.contract, body.clone()));
        }
        if is_logic(function) {
            let call = self.logic_function(function, &mut routine, body);
            if let Ok(statement) = &mut statement {
                specification = (!statement.contract.post.is_empty())
                    .then(|| self.as_lemma(statement, Some(&call)));
                statement.defining = equation(&statement.contract, call.clone());
            }
            routine.value = Some(call);
        } else if function.purpose == Purpose::Lemma {
            statement = statement.and_then(|statement| self.as_lemma(&statement, None));
            statement.iter().for_each(|statement| self.learn(&statement.contract));
        } else if let Ok(statement) = &statement {
            routine.value = value(&routine, &statement.contract);
        }
        let routine = Arc::new(routine);
        self.declare(&[Space::Program], &function.name.name, Meaning::Routine(routine.clone()));
        let item = self.item(&function.name, kind(function), statement);
        self.module.items.push(Item {
            routine: Some(routine),
            asked: self.asked_val(function, raises_cases),
            ..item
        });
        if let Some(statement) = specification {
            let name = Path::bare(format!("{}'spec", function.name.name), function.name.span);
            self.module.items.push(self.item(&name, ItemKind::Derived, statement));
        }
    }

    fn global(&mut self, function: &Function, routine: Routine) {
        let name = &function.name;
        if routine.result.is_generic() {
            self.declare(
                &[Space::Program, Space::Logic],
                &name.name,
                Meaning::Unread(name.name.clone()),
            );
            return self.skip(
                name,
                ItemKind::Other,
                Fault::unsupported(name.span, "it is polymorphic, and has no parameters"),
            );
        }
        let ty = if function.by_ref { prelude().reference(routine.result) } else { routine.result };
        let global =
            Global { symbol: routine.symbol, ty, by_ref: function.by_ref, ghost: function.ghost };
        self.declare(&[Space::Program], &name.name, Meaning::Global(Arc::new(global)));
    }

    /// Declares the symbol of the logic, and gives it applied to the routine's inputs.
    fn logic_function(
        &mut self,
        function: &Function,
        routine: &mut Routine,
        body: Option<Expr>,
    ) -> Expr {
        let parameters = routine.parameters.iter().map(|parameter| parameter.ty.clone()).collect();
        let mut logic = Logic::new(
            self.symbol(&function.name.name),
            parameters,
            routine.result.clone(),
            routine.generics,
        );
        // Why3 defines it only where the precondition holds.
        let is_total =
            !routine.has_precondition && routine.inputs().count() == routine.parameters.len();
        if let Some(body) = body.filter(|_| is_total) {
            logic = logic.defined(body);
        }
        let logic = Arc::new(self.recognised(logic));
        self.declare(&[Space::Logic], &function.name.name, Meaning::Logic(logic.clone()));
        let mut positions = 0..;
        let args = routine.parameters.iter().map(|parameter| {
            let position = parameter.name.as_ref().and_then(|_| positions.next());
            Expr::leaf(
                position.map_or(Head::Builtin(Builtin::Tuple), Head::Local),
                parameter.ty.clone(),
            )
        });
        let call = logic.apply(args.collect(), routine.result.clone());
        routine.logic = Some(logic);
        call
    }

    /// The lemma that a contract states: of `result` if that is given, or else that there is one.
    fn as_lemma(&self, statement: &Statement, result: Option<&Expr>) -> Outcome<Statement> {
        let Contract { arguments, pre, post } = &statement.contract;
        if arguments.iter().any(|argument| matches!(argument.mode, Mode::Updates(_))) {
            return Err(Fault::error(self.span, "a lemma or a function of the logic cannot write"));
        }
        let inputs = arguments.iter().filter(|argument| argument.is_input()).count();
        let mut conclusion = Expr::conjunction(post.iter().cloned());
        let mut bound = arguments.len();
        if let Some(result) = result.filter(|_| arguments.len() == inputs + 1) {
            let values: Vec<Option<Expr>> =
                (0..inputs).map(|_| None).chain([Some(result.clone())]).collect();
            self.fuel.spend(conclusion.nodes().count() * (1 + result.args.len()))?;
            (conclusion, bound) = (conclusion.instantiate(&[], &values, &[]), inputs);
        }
        let quantified = |kind, range: std::ops::Range<usize>, body: Expr| {
            let body = body.rewrite(&mut |node, depth| match node.head {
                Head::Local(at) if range.contains(&(at as usize)) => {
                    Expr { head: Head::Bound(depth + range.end as u32 - 1 - at), ..node }
                }
                _ => node,
            });
            let variables = arguments[range]
                .iter()
                .map(|argument| Variable { name: argument.name.clone(), ty: argument.ty.clone() });
            Expr::bind(kind, variables.collect(), body)
        };
        let mut formula = quantified(BinderKind::Exists, inputs..bound, conclusion);
        if !pre.is_empty() {
            formula =
                Expr::formula(Builtin::Implies, [Expr::conjunction(pre.iter().cloned()), formula]);
        }
        let contract = self.lemma_contract(&quantified(BinderKind::Forall, 0..inputs, formula))?;
        Ok(Statement {
            type_parameters: statement.type_parameters.clone(),
            contract,
            ..Statement::default()
        })
    }
}

/// The result of a contract, as one term.
fn result(contract: &Contract) -> Expr {
    let outputs = (0..).zip(&contract.arguments).filter(|(_, argument)| argument.mode == Mode::Out);
    let mut parts: Vec<Expr> =
        outputs.map(|(at, argument)| Expr::leaf(Head::Local(at), argument.ty.clone())).collect();
    if parts.len() == 1 {
        return parts.remove(0);
    }
    let ty = Type::new(unit().head().clone(), parts.iter().map(|part| part.ty.clone()));
    Expr::new(Head::Builtin(Builtin::Tuple), parts, ty)
}

/// `result = value`, unless there is no result.
fn equation(contract: &Contract, value: Expr) -> Option<Expr> {
    let result = result(contract);
    if result.is(Builtin::Tuple) && value.is(Builtin::Tuple) && !is_unit(&value.ty) {
        let sides = result.args.into_iter().zip(value.args);
        return Some(Expr::conjunction(
            sides.map(|sides| Expr::formula(Builtin::Equal, <[Expr; 2]>::from(sides))),
        ));
    }
    (!is_unit(&value.ty)).then(|| Expr::formula(Builtin::Equal, [result, value]))
}

/// The term that the contract of a routine without effects equates with its result.
fn value(routine: &Routine, contract: &Contract) -> Option<Expr> {
    let effects = &routine.effects;
    let is_pure = effects.globals.is_empty()
        && effects.raises.is_empty()
        && !effects.diverges
        && !effects.partial;
    let inputs = routine.inputs().count() as u32;
    if !is_pure || !effects.writes.is_empty() || contract.arguments.len() as u32 != inputs + 1 {
        return None;
    }
    let is_closed = |side: &Expr| side.nodes().all(|node| node.head != Head::Local(inputs));
    let mut equations = contract.post_conjuncts().filter(|conjunct| conjunct.is(Builtin::Equal));
    equations.find_map(|equation| {
        let at = equation.args.iter().position(|side| side.head == Head::Local(inputs))?;
        Some(&equation.args[1 - at]).filter(|side| is_closed(side)).cloned()
    })
}
