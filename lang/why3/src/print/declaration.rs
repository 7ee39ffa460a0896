//! Whole lemmas and contracts, and calls of programs.

use std::sync::Arc;

use specmatch_engine::{Expr, Head};
use specmatch_retrieval::{Contract, Mode};

use super::naming::spaced;
use super::operator::notation;
use super::term::groups;
use super::{Dialect, Piece, Printer, Variable};
use crate::syntax::level;
use crate::theory::{
    Item, ItemKind, Mark, Meaning, Module, Parameter, Place, Root, Routine, Space, Statement,
    Symbols, bare_name,
};

/// A lemma that is longer than this gets a line for each hypothesis and each conclusion.
const LINE_WIDTH: usize = 76;

impl<'a> Printer<'a> {
    /// Takes the variables of `statement`, which is that of `item` or has the same arguments.
    pub(crate) fn over(mut self, item: &Item, statement: &'a Statement) -> Self {
        let arguments = &statement.contract.arguments;
        let plain = |name: &str| Variable {
            name: name.into(),
            by_ref: false,
            is_ghost: false,
            is_updated: false,
        };
        let mut variables: Vec<Variable> =
            arguments.iter().map(|argument| plain(&argument.name)).collect();
        let parameters = item.routine.iter().flat_map(|routine| routine.inputs());
        for (variable, parameter) in variables.iter_mut().zip(parameters) {
            (variable.by_ref, variable.is_ghost) = (parameter.by_ref, parameter.ghost);
        }
        self.variables = variables
            .iter()
            .take(item.routine.as_ref().map_or(0, |routine| routine.inputs().count()))
            .cloned()
            .collect();
        for (at, symbol) in Mark::globals(&statement.contract) {
            if let Some(Meaning::Global(global)) = self.catalog.meaning(symbol) {
                variables[at] = Variable {
                    by_ref: global.by_ref,
                    is_ghost: global.ghost,
                    ..plain(&self.symbol(Space::Program, symbol))
                };
            }
        }
        for (at, argument) in arguments.iter().enumerate() {
            if let Mode::Updates(input) = argument.mode {
                variables[at] = variables[input as usize].clone();
                variables[input as usize].is_updated = true;
            }
        }
        Printer { variables, type_parameters: &statement.type_parameters, ..self }
    }

    /// `order` lists the variables of a lemma, or the parameters of a program, by position.
    pub(crate) fn declaration(
        &self,
        head: &str,
        item: &Item,
        contract: &Contract,
        order: &[usize],
    ) -> String {
        match item.routine.as_ref().filter(|_| item.kind == ItemKind::Program) {
            Some(routine) => self.program(head, routine, contract, order),
            None => self.lemma(head, contract, order),
        }
    }

    /// The declaration of `item` itself.
    pub(crate) fn item(&self, item: &Item, contract: &Contract) -> String {
        let (keyword, count) = match (&item.routine, item.kind) {
            (Some(routine), ItemKind::Program) => {
                let words = [
                    (true, "val"),
                    (routine.ghost, "ghost"),
                    (routine.effects.partial, "partial"),
                    (routine.logic.is_some(), "function"),
                ];
                (
                    words
                        .iter()
                        .filter(|(is_so, _)| *is_so)
                        .map(|(_, word)| *word)
                        .collect::<Vec<_>>()
                        .join(" "),
                    routine.parameters.len(),
                )
            }
            (_, ItemKind::Axiom) => ("axiom".into(), contract.arguments.len()),
            _ => ("lemma".into(), contract.arguments.len()),
        };
        self.declaration(
            &format!("{keyword} {}", spaced(item.bare_name())),
            item,
            contract,
            &(0..count).collect::<Vec<_>>(),
        )
    }

    fn lemma(&self, head: &str, contract: &Contract, order: &[usize]) -> String {
        let variable = |&at: &usize| {
            let Variable { name, by_ref, .. } = &self.variables[at];
            let ty = &contract.arguments[at].ty;
            if *by_ref {
                (format!("&{name}"), self.ty(&ty.args()[0]))
            } else {
                (name.clone(), self.ty(ty))
            }
        };
        let variables = groups(order.iter().map(variable)).join(", ");
        let head = if order.is_empty() {
            format!("{head}:")
        } else {
            format!("{head}: forall {variables}.")
        };
        let hypotheses = contract
            .pre
            .iter()
            .map(|clause| self.whole(clause, Dialect::Before).at(level::OR) + " ->");
        let lowest = if contract.pre.is_empty() { level::CAST } else { level::ARROW };
        let conjuncts: Vec<&Expr> = contract.post_conjuncts().collect();
        let whole = self.whole(&Expr::conjunction(contract.post.iter().cloned()), Dialect::Before);
        let conclusion = if whole.0.len() > LINE_WIDTH && conjuncts.len() > 1 {
            let conjuncts =
                conjuncts.iter().map(|it| self.whole(it, Dialect::Before).at(level::AND));
            conjuncts.collect::<Vec<_>>().join(" /\\\n  ")
        } else {
            whole.at(lowest)
        };
        let parts: Vec<String> = hypotheses.chain([conclusion]).collect();
        let line = parts.join(" ");
        format!("{head}\n  {}", if line.len() <= LINE_WIDTH { line } else { parts.join("\n  ") })
    }

    fn program(
        &self,
        head: &str,
        routine: &Routine,
        contract: &Contract,
        order: &[usize],
    ) -> String {
        let mut inputs = self.variables.iter();
        let parameters = routine.parameters.iter().map(|parameter| {
            let Some(variable) = parameter.name.as_ref().and_then(|_| inputs.next()) else {
                return " ()".into();
            };
            let (ghost, by_ref) = (
                if parameter.ghost { "ghost " } else { "" },
                if parameter.by_ref { "ref " } else { "" },
            );
            let ty = if parameter.by_ref { &parameter.ty.args()[0] } else { &parameter.ty };
            format!(" ({ghost}{by_ref}{}: {})", variable.name, self.ty(ty))
        });
        let parameters: Vec<String> = parameters.collect();
        let parameters: String = order.iter().map(|&at| &*parameters[at]).collect();
        let mut lines = vec![format!("{head}{parameters} : {}", self.result(routine, contract))];
        let clauses = |keyword: &str, clauses: &[Expr], dialect, lines: &mut Vec<String>| {
            lines.extend(clauses.iter().filter_map(|clause| match Mark::of(clause) {
                Some(Mark::Global) => None,
                Some(Mark::Raises | Mark::Alias) => Some(self.term(clause, dialect)),
                _ => Some(format!("{keyword} {{ {} }}", self.term(clause, dialect))),
            }));
        };
        clauses("requires", &contract.pre, Dialect::Before, &mut lines);
        let writes = self.writes(routine, contract);
        lines.extend((!writes.is_empty()).then(|| format!("writes {{ {} }}", writes.join(", "))));
        clauses("ensures", &contract.post, Dialect::After, &mut lines);
        for exception in &routine.effects.raises {
            if !contract.post.iter().any(|clause| Mark::raised(clause) == Some(exception)) {
                lines.push(format!("raises {{ {} }}", self.symbol(Space::Exception, exception)));
            }
        }
        lines.extend(routine.effects.diverges.then(|| "diverges".into()));
        lines.join("\n  ")
    }

    fn result(&self, routine: &Routine, contract: &Contract) -> String {
        let outputs = contract.arguments.iter().filter(|argument| argument.mode == Mode::Out);
        let ghost = |part: usize| {
            if routine.is_ghost_result(part) && !routine.ghost { "ghost " } else { "" }
        };
        let parts = outputs.enumerate().map(|(part, output)| {
            format!("{}{}: {}", ghost(part), output.name, self.ty(&output.ty))
        });
        match parts.collect::<Vec<_>>() {
            parts if parts.len() > 1 => format!("({})", parts.join(", ")),
            _ => format!("{}{}", ghost(0), self.ty(&routine.result)),
        }
    }

    fn writes(&self, routine: &Routine, contract: &Contract) -> Vec<String> {
        let position = |root: &Root| match root {
            Root::Parameter(at) => {
                Some(routine.parameters[..*at].iter().filter(|it| it.name.is_some()).count())
            }
            Root::Global(symbol) => {
                Mark::globals(contract).find(|(_, own)| *own == symbol).map(|(at, _)| at)
            }
            Root::Variable(_) => None,
        };
        let (writes, mut texts) = (&routine.effects.writes, Vec::new());
        for (place, at) in writes.iter().filter_map(|place| Some((place, position(&place.root)?))) {
            // A record stands for all its mutable fields.
            let owner = place
                .path
                .last()
                .and_then(|field| self.catalog.logic(field))
                .filter(|field| field.is_mutable_field());
            let record = Place {
                root: place.root.clone(),
                path: place.path[..place.path.len().saturating_sub(1)].to_vec(),
            };
            let is_whole = owner
                .and_then(|field| self.catalog.type_def(&field.parameters[0]))
                .is_some_and(|def| {
                    let mut fields = def.fields().iter().filter(|field| field.is_mutable_field());
                    fields.all(|field| {
                        writes.contains(&record.joined(std::slice::from_ref(&field.symbol)))
                    })
                });
            let variable = &self.variables[at];
            let path = if is_whole { &record.path } else { &place.path };
            let fields = path
                .iter()
                .skip(usize::from(variable.by_ref))
                .map(|field| format!(".{}", self.symbol(Space::Logic, field)));
            let ends_in_field = is_whole
                && path
                    .last()
                    .and_then(|field| self.catalog.logic(field))
                    .is_some_and(|field| field.is_mutable_field());
            let last = place
                .path
                .last()
                .filter(|_| ends_in_field)
                .map(|field| format!(".{}", self.symbol(Space::Logic, field)));
            let text = [variable.name.clone()].into_iter().chain(fields).chain(last).collect();
            if !texts.contains(&text) {
                texts.push(text);
            }
        }
        texts
    }

    /// `name` applied to the first of `values`, with `()` where `routine` takes that.
    fn call(
        &self,
        (qualifier, name): (&str, &str),
        routine: Option<&Routine>,
        values: &[Option<Expr>],
        dialect: impl Fn(Option<&Parameter>) -> Dialect,
    ) -> String {
        let mut values = values.iter();
        let mut argument = |parameter: Option<&Parameter>| {
            self.dialect.set(dialect(parameter));
            Some(match values.next()? {
                Some(Expr { head: Head::Local(at), .. }) => {
                    self.variable(*at, parameter.is_some_and(|it| it.by_ref))
                }
                Some(value) => self.code(value, dialect(parameter)),
                None => self.flawed(Piece::atom("_")),
            })
        };
        let args = match routine {
            Some(routine) => (routine.parameters.iter())
                .filter_map(|it| {
                    if it.name.is_some() { argument(Some(it)) } else { Some(Piece::atom("()")) }
                })
                .collect(),
            None => std::iter::from_fn(|| argument(None)).collect(),
        };
        notation(qualifier, name, args).0
    }

    /// A call of a program, or an instance of a lemma, for people to read.
    pub(crate) fn shown_call(
        &self,
        qualifier: &str,
        name: &str,
        routine: Option<&Routine>,
        values: &[Option<Expr>],
    ) -> String {
        self.call((qualifier, name), routine, values, |_| Dialect::Before)
    }

    /// Ghost code can fall back on a term of the logic.
    fn code(&self, value: &Expr, dialect: Dialect) -> Piece {
        let was_flawed = self.is_flawed.replace(false);
        let mut piece = self.whole(value, dialect);
        if dialect == Dialect::Ghost && self.is_flawed.replace(false) {
            piece = Piece::atom(format!("pure {{ {} }}", self.term(value, Dialect::Before)));
        }
        self.is_flawed.set(self.is_flawed.get() || was_flawed);
        piece
    }

    /// A call of `routine` that Why3 accepts here.
    pub(crate) fn scoped_call(
        &self,
        routine: &Routine,
        home: &Arc<Module>,
        values: &[Option<Expr>],
        is_ghost: bool,
    ) -> String {
        let name = bare_name(&routine.symbol);
        let spelt = self.spell(
            Space::Program,
            name,
            &|meaning| meaning.symbol() == Some(&routine.symbol),
            Some(home),
        );
        let qualifier = spelt.map_or_else(|| self.flawed(String::new()), |spelt| spelt.qualifier);
        let is_ghost =
            |parameter: Option<&Parameter>| is_ghost || parameter.is_some_and(|it| it.ghost);
        self.call((&qualifier, name), Some(routine), values, |it| {
            if is_ghost(it) { Dialect::Ghost } else { Dialect::Program }
        })
    }
}
