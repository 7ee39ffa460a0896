//! What must hold of an entry beyond its contract: its place, its effects and its ghosts.

use specmatch_engine::{Expr, Head};
use specmatch_retrieval::{Contract, Instantiation, Mode};

use super::find::Question;
use crate::library::ItemRef;
use crate::theory::{ItemKind, Mark, Role, Root, Routine, Symbols, bare_name, is_unit};

fn alias_count(clauses: &[Expr]) -> usize {
    clauses.iter().filter(|clause| Mark::of(clause) == Some(Mark::Alias)).count()
}

/// The positions of the inputs that are written to.
fn updated(contract: &Contract) -> impl Iterator<Item = u32> {
    contract.arguments.iter().filter_map(|argument| {
        if let Mode::Updates(input) = argument.mode { Some(input) } else { None }
    })
}

/// Nothing that it gives or changes is seen by code that runs.
pub(super) fn is_all_ghost(routine: &Routine) -> bool {
    let is_ghost =
        |root: &Root| matches!(root, Root::Parameter(at) if routine.parameters[*at].ghost);
    let parts = routine.ghost_results.len().max(1);
    let has_ghost_result =
        !is_unit(&routine.result) && (0..parts).all(|part| routine.is_ghost_result(part));
    routine.ghost
        || has_ghost_result
            && routine.effects.raises.is_empty()
            && routine.effects.writes.iter().all(|place| is_ghost(&place.root))
}

impl Question<'_> {
    /// Why no instantiation of `entry` can fit, if none can.
    pub(super) fn objection(&self, entry: &ItemRef) -> Option<String> {
        let (item, query) = (entry.item(), self.query.item());
        if !self.document.precedes(&entry.module, item.span.end, self.query) {
            return Some("it is not declared before the query".into());
        }
        let (ours, theirs) = match (query.routine.as_ref(), item.routine.as_ref()) {
            _ if query.kind != ItemKind::Program => {
                return (item.kind == ItemKind::Program)
                    .then(|| "it is a program, and the query is a lemma".into());
            }
            (Some(ours), Some(theirs)) if item.kind == ItemKind::Program => (ours, theirs),
            _ => return Some("it is a lemma, and the query is a program".into()),
        };
        if let Some(exception) =
            theirs.effects.raises.iter().find(|it| !ours.effects.raises.contains(it))
        {
            return Some(format!(
                "it raises `{}`, which the query does not allow",
                bare_name(exception)
            ));
        }
        let (asked, offered) = (&self.query.statement().contract, &entry.statement().contract);
        let objections = [
            (theirs.effects.diverges && !ours.effects.diverges, "it may not terminate"),
            (
                theirs.effects.partial && !ours.effects.partial,
                "it is `partial`, and the query is not",
            ),
            (theirs.ghost && !is_all_ghost(ours), "it is ghost, and the query is not"),
            (
                ours.logic.is_some() && !theirs.effects.globals.is_empty(),
                "it reads a global variable, which a function of the logic cannot",
            ),
            (
                alias_count(&asked.pre) != alias_count(&offered.pre),
                "its `alias` clauses differ from the query's",
            ),
            (
                !theirs.effects.shares.is_empty() && alias_count(&asked.post) == 0,
                "its result may share memory with an argument or a global variable",
            ),
        ];
        objections.into_iter().find(|(is_so, _)| *is_so).map(|(_, objection)| objection.into())
    }

    /// Whether it reads a ghost parameter, or a ghost field that no program function gives, or is a
    /// function that only the logic can compute.
    fn is_ghost(&self, value: &Expr, query: &Routine) -> bool {
        let is_hidden = |node: &Expr| match &node.head {
            Head::Local(at) => query.inputs().nth(*at as usize).is_some_and(|input| input.ghost),
            Head::Op(symbol) => {
                let role = self.document.catalog.logic(symbol).map(|logic| logic.role);
                matches!(role, Some(Role::Field { ghost: true, .. }))
            }
            Head::Bind(_) => true,
            _ => false,
        };
        value.nodes().any(is_hidden) && !self.is_code(value)
    }

    /// Why Why3 would not let `entry` be called with `values`, if it would not.
    pub(super) fn misuse(&self, entry: &ItemRef, values: &Instantiation) -> Option<&'static str> {
        let (ours, theirs) =
            self.query.item().routine.as_ref().zip(entry.item().routine.as_ref())?;
        let (asked, offered) = (&self.query.statement().contract, &entry.statement().contract);
        let local = |at: usize| match values.arguments.get(at)?.as_ref()?.head {
            Head::Local(index) => Some(index),
            _ => None,
        };
        let mut parameters = values.arguments.iter().take(theirs.inputs().count()).enumerate();
        let written: Vec<u32> = updated(offered).filter_map(|at| local(at as usize)).collect();
        let is_written =
            |node: &Expr| matches!(node.head, Head::Local(at) if written.contains(&at));
        let shares_memory = |(at, value): (usize, &Option<Expr>)| {
            let value = value.as_ref().filter(|value| self.document.catalog.is_mutable(&value.ty));
            value.is_some_and(|value| {
                updated(offered).all(|input| input as usize != at) && value.nodes().any(is_written)
            })
        };
        let is_passed =
            |at: u32| (0..theirs.inputs().count()).any(|input| local(input) == Some(at));
        let reads_its_argument = Mark::globals(asked)
            .any(|(at, global)| is_passed(at as u32) && theirs.effects.globals.contains(global));
        if alias_count(&offered.pre) == 0 && parameters.any(shares_memory) || reads_its_argument {
            return Some("it would reach what it writes to by two names");
        }
        let inputs = theirs.inputs().zip(&values.arguments);
        let mut run = inputs.filter(|(input, _)| !input.ghost && !is_all_ghost(ours));
        if run.any(|(_, value)| value.as_ref().is_some_and(|value| self.is_ghost(value, ours))) {
            return Some("it would be given a ghost value, which code that runs cannot read");
        }
        let outputs = |contract: &Contract| {
            contract.arguments.iter().position(|argument| argument.mode == Mode::Out)
        };
        let (first, own_first) =
            (outputs(offered).unwrap_or(usize::MAX), outputs(asked).unwrap_or(0));
        let leaks = (first..offered.arguments.len()).any(|at| {
            theirs.is_ghost_result(at - first)
                && local(at).is_some_and(|own| !ours.is_ghost_result(own as usize - own_first))
        });
        let is_ghost = |routine: &Routine, at: u32| {
            routine.inputs().nth(at as usize).map(|input| input.ghost || routine.ghost)
        };
        let ghost_writes = updated(offered).any(|input| {
            is_ghost(theirs, input) == Some(true)
                && local(input as usize).and_then(|own| is_ghost(ours, own)) == Some(false)
        });
        (leaks || ghost_writes)
            .then_some("what it gives or writes is ghost, and the query's is not")
    }
}
