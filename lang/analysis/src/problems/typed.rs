//! Plain `match` blocks and `unify` blocks.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use specmatch_engine::derivation::{self, End};
use specmatch_engine::unification::{self, Failure};
use specmatch_engine::{Expr, Head, Name, Problem, Stop};

use super::{Derivation, Search, Solution, values};
use crate::Printer;

/// The printed values that a search keeps for later solutions.
const MAX_CACHED_BYTES: usize = 64 << 20;

const UNIFICATION: &str = "Kutsia's system U";
const MATCHING: &str = "Kutsia's system M";
const SECOND_ORDER: &str = "Ait-Moussa's rules";

pub(super) fn solve(problem: &Problem, printer: Printer, search: &mut Search) -> Result<(), Stop> {
    let (options, printer) = (search.options, named(problem, printer));
    let syntactic = || derivation::of_syntactic_match(problem, options.derivation_limits());
    let (mut cache, mut cached_bytes) = (FxHashMap::default(), 0);
    let mut solution = Solution::default();
    specmatch_engine::solve(problem, options.limits.clone(), |mut found| {
        if cached_bytes > MAX_CACHED_BYTES {
            (cache, cached_bytes) = (FxHashMap::default(), 0);
        }
        let mut count = 0;
        for (index, unknown) in problem.unknowns.iter().enumerate() {
            let Some(key) = found.key(index) else { continue };
            // Only the names of its arguments make the text of a value depend on the unknown.
            let owner = if unknown.arguments.is_empty() { u32::MAX } else { index as u32 };
            let text = cache.entry((owner, key)).or_insert_with(|| {
                let text = found.value(index).map(|value| printer.text(&value)).unwrap_or_default();
                cached_bytes += text.len() + 64;
                Arc::<str>::from(text)
            });
            // Neighbouring solutions differ little, and counting references costs as much as a step.
            match solution.values.get_mut(count) {
                Some((name, value)) if Arc::ptr_eq(name, &unknown.name) => {
                    if !Arc::ptr_eq(value, text) {
                        *value = text.clone();
                    }
                }
                _ => solution.values.insert(count, (unknown.name.clone(), text.clone())),
            }
            count += 1;
        }
        solution.values.truncate(count);
        if options.explain {
            let (system, steps) = syntactic().map(|steps| (MATCHING, steps)).unwrap_or_else(|| {
                let limits = options.derivation_limits();
                (SECOND_ORDER, derivation::of_match(problem, &found.values(), limits))
            });
            solution.derivation = Some(explained(system, &steps, &printer).into());
        }
        search.give(&solution)
    })?;
    if search.outcome.count == 0
        && let Some(steps) = syntactic().filter(|steps| steps.end == End::Failed)
    {
        let steps = explained(MATCHING, &steps, &printer);
        let last = steps.steps.last();
        search.outcome.failure = last.map(|last| format!("{} at `{}`", last.rule, last.goal));
        search.outcome.derivation = options.explain.then_some(steps);
    }
    Ok(())
}

pub(super) fn unify(problem: &Problem, printer: Printer, search: &mut Search) -> Result<(), Stop> {
    let (options, printer) = (search.options, named(problem, printer));
    let steps =
        options.explain.then(|| derivation::of_unification(problem, options.derivation_limits()));
    match unification::unify(problem, options.limits.clone()) {
        Ok(unifier) => {
            let names: Vec<Name> = problem.unknowns.iter().map(|own| own.name.clone()).collect();
            search.outcome.is_triangular = unifier.triangular;
            search.give(&Solution {
                values: values(&names, unifier.values.values(), |value| printer.text(value)),
                derivation: steps.map(|steps| explained(UNIFICATION, &steps, &printer).into()),
                family: None,
            })
        }
        Err(failure) => {
            search.outcome.failure = Some(reason(problem, &failure, &printer)?);
            // The rules know no types, so they get past a clash of those.
            let steps = steps.filter(|steps| steps.end != End::Solved);
            search.outcome.derivation = steps.map(|steps| explained(UNIFICATION, &steps, &printer));
            Ok(())
        }
    }
}

fn reason(problem: &Problem, failure: &Failure, printer: &Printer) -> Result<String, Stop> {
    let text = |expr: &Expr| part_text(problem, expr, printer);
    let unknown = |index: &u32| &problem.unknowns[*index as usize].name;
    Ok(match failure {
        Failure::Symbols(a, b) => format!("`{}` clashes with `{}`", text(a), text(b)),
        Failure::Types(a, b) => format!("`{}` and `{}` differ in their types", text(a), text(b)),
        Failure::CyclicType => "a type would have to contain itself".into(),
        Failure::Occurs(index, term) => {
            format!(
                "occurs check: `?{}` would be a part of itself, in `{}`",
                unknown(index),
                text(term)
            )
        }
        Failure::Escapes(index, term) => {
            let (name, term) = (unknown(index), text(term));
            format!("`?{name}` would be `{term}`, which holds a variable that is not in its scope")
        }
        Failure::Refused(_) => unreachable!("the checker refuses the same problems"),
        Failure::Stopped(stop) => return Err(*stop),
    })
}

/// A part of the problem, with the names of the variables that are bound around it.
fn part_text(problem: &Problem, part: &Expr, printer: &Printer) -> String {
    let mut variables = problem.variables.clone();
    let holds =
        |outer: &&Expr| outer.span.start <= part.span.start && part.span.end <= outer.span.end;
    let sides = problem.equations.iter().flat_map(|(left, right)| [left, right]);
    for outer in sides.flat_map(Expr::nodes).filter(holds).filter(|it| it.span != part.span) {
        if let Head::Bind(binder) = &outer.head {
            variables.extend(binder.variables.iter().cloned());
        }
    }
    let bound = (0..).zip(&variables).skip(problem.variables.len());
    let locals: Vec<_> =
        bound.map(|(at, own)| Expr::leaf(Head::Local(at), own.ty.clone())).collect();
    printer.clone().locals(variables.into_iter().map(|own| own.name)).text(&part.open(&locals))
}

fn named<'a>(problem: &Problem, printer: Printer<'a>) -> Printer<'a> {
    let printer = printer.locals(problem.variables.iter().map(|variable| variable.name.clone()));
    printer.unknowns(problem.unknowns.iter().map(|unknown| marked(&unknown.name)))
}

fn marked(name: &Name) -> Name {
    format!("?{name}").into()
}

fn explained(
    system: &'static str,
    steps: &derivation::Derivation<Expr>,
    printer: &Printer,
) -> Derivation {
    let printer = printer.clone().locals(steps.variables.iter().cloned());
    let printer = printer.unknowns(steps.unknowns.iter().map(marked));
    let between = if system == UNIFICATION { "with" } else { "against" };
    Derivation::new(system, between, (&steps.steps, steps.end), |expr| printer.text(expr))
}
