//! Finds the tuples for which a rule's type parameters stand, when it matches modulo products.
//!
//! The tuple of a function's arguments is plain from its signature. For the type parameters that
//! only link one parameter of the rule to another, Bellegarde's families tell how many parts pass.

use std::collections::BTreeSet;

use specmatch_engine::products::{self, Atom, Family, Kind, Problem, Term};
use specmatch_engine::{Budget, Expr, Head, Stop, Type, TypeHead};

use super::matching::{Instance, Subject};
use super::superdevelopments::head_name;
use super::terms::size;
use crate::{Rule, Scheme};

/// How many parts each type parameter has, by position.
pub(super) type Widths = Vec<usize>;

fn parameter(ty: &Type) -> Option<usize> {
    if let TypeHead::Parameter(index) = ty.head() { Some(*index as usize) } else { None }
}

/// The ways to give the rule's `def` this many arguments, by making one type parameter a tuple.
pub(super) fn for_arguments(rule: &Rule, count: usize) -> Vec<Widths> {
    let Scheme::Defs(defs) = &rule.from else { return Vec::new() };
    let own = &defs[0].parameters;
    let more = count.saturating_sub(own.len());
    let widths = |index| {
        let uses = own.iter().filter(|variable| parameter(&variable.ty) == Some(index)).count();
        let mut widths = vec![1; rule.type_parameters.len()];
        widths[index] += more.checked_div(uses)?;
        (more > 0 && more.is_multiple_of(uses)).then_some(widths)
    };
    (0..rule.type_parameters.len()).filter_map(widths).collect()
}

/// The ways to make tuples of the results of parameters whose type `start` leaves open.
pub(super) fn for_results(
    rule: &Rule,
    (pattern, start): (&Expr, &Instance),
    subject: Subject,
    budget: &mut Budget,
) -> Result<BTreeSet<Widths>, Stop> {
    let is_free =
        |index: &usize| start.types[*index].is_none() && parameter(&pattern.ty) != Some(*index);
    let results = rule.parameters.iter().map(|own| parameter(&own.result).filter(is_free));
    let (results, mut found): (Vec<_>, _) = (results.collect(), BTreeSet::new());
    if results.iter().all(Option::is_none) {
        return Ok(found);
    }
    budget.spend(size(pattern) + size(subject.expr))?;
    let [pattern, body] = [pattern, subject.expr].map(|side| combinator(side, subject, budget));
    let problem = Problem {
        unknowns: rule.parameters.iter().map(|own| own.name.clone()).collect(),
        equations: vec![(pattern?, body?)],
        variables: vec![RECURSIVE.into()],
        ..Problem::default()
    };
    let mut families = products::solve(&problem, false, budget.remaining());
    for family in families.by_ref() {
        let (family, mut widths) = (family?, vec![1; rule.type_parameters.len()]);
        for (unknown, result) in results.iter().enumerate() {
            if let &Some(index) = result {
                widths[index] = widths[index].max(width(&family, unknown));
            }
        }
        found.extend(widths.iter().any(|&width| width > 1).then_some(widths));
    }
    budget.spend(families.spent())?;
    Ok(found)
}

/// The constant for the function that is being defined.
const RECURSIVE: &str = "recursive";

/// The expression as a function of the tuple of the variables that values cannot mention. The
/// last of those is the function being defined.
fn combinator(expr: &Expr, subject: Subject, budget: &mut Budget) -> Result<Term, Stop> {
    let constant = |name: &str| Term::atom(Atom::Constant(name.into(), Box::default()));
    let hidden = subject.variables.len() - subject.visible;
    let operands = expr.operands();
    let args = operands.iter().map(|operand| combinator(operand, subject, budget));
    let args = args.collect::<Result<Vec<_>, _>>()?;
    let outer = match expr.head {
        Head::Unknown(index) if args.is_empty() => {
            return Term::atom(Atom::Unknown(index)).compose(&Term::quote(Term::id()), budget);
        }
        Head::Unknown(index) => Term::atom(Atom::Unknown(index)),
        Head::Local(index) if index as usize >= subject.visible => {
            return Ok(match index as usize - subject.visible {
                position if position + 1 == hidden => Term::quote(constant(RECURSIVE)),
                position => Term::component(position, hidden - 1),
            });
        }
        _ if args.is_empty() => {
            return Ok(Term::quote(constant(&head_name(expr, 0))));
        }
        _ => constant(&head_name(expr, args.len())),
    };
    outer.compose(&Term::tuple(args.into_iter()), budget)
}

/// How many parts of the unknown's result the family uses.
fn width(family: &Family, unknown: usize) -> usize {
    fn leaves(term: &Term) -> usize {
        if let Kind::Pair(first, second) = term.kind() { leaves(first) + leaves(second) } else { 1 }
    }
    let own = Term::atom(Atom::Unknown(unknown as u32));
    let selects = |left: &Term| matches!(left.kind(), Kind::Compose(_, inner) if *inner == own);
    let selections = family.selections.iter().filter(|(left, _)| selects(left));
    family.values[unknown].as_ref().map_or_else(|| selections.count(), leaves)
}
