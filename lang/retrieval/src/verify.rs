//! Verifying an instantiation that the user wrote.

use specmatch_engine::{Budget, Expr, Head, Limits, Stop};

use crate::check::{Misuse, check};
use crate::forms::QueryForms;
use crate::pose::Strategy;
use crate::subject::{EntryForms, Pair, Session};
use crate::{Definitions, Entry, Instantiation, Kind, Missing, Query};

/// For finding values for holes. A clause is verified at every keystroke, so this is small.
const HOLE_STEPS: u64 = 1_000_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rejection {
    Misuse(Misuse),
    Missing(Missing),
    /// The search for values to put in the holes was cut short.
    Undecided,
}

/// The kind of match that `given` is. A value that is `None` or holds a hole may be anything.
pub fn verify(
    entry: &Entry,
    query: &Query,
    given: &Instantiation,
    definitions: &Definitions,
) -> Result<Kind, Rejection> {
    let (query_forms, forms) =
        (QueryForms::new(query, definitions), EntryForms::new(entry, definitions));
    let mut session = Session::default();
    let subjects = session.subjects(&query_forms);
    let pairs = forms.pairs(&subjects).concat();
    let mut budget = Budget::new(Limits::steps(HOLE_STEPS));
    let mut closest: Option<Rejection> = None;
    let mut is_undecided = false;
    for pair in pairs {
        let given = adapt(given, pair, definitions);
        let has_holes = given.types.contains(&None)
            || given.arguments.iter().chain(&given.parameters).any(Option::is_none);
        let mut attempts = vec![given.clone()];
        let settled = |session: &mut Session, values| {
            check(&mut session.store, pair, values).ok().and_then(|verdict| verdict.kind)
        };
        if has_holes && settled(&mut session, &given).is_none() {
            match fill_holes(&mut session, pair, &given, &mut budget) {
                Ok(filled) => attempts.splice(..0, filled).for_each(drop),
                Err(_) => is_undecided = true,
            }
        }
        for values in &attempts {
            match check(&mut session.store, pair, values) {
                Ok(verdict) => match verdict.kind {
                    Some(kind) => return Ok(kind),
                    None if is_closer(&verdict.missing, closest.as_ref(), pair) => {
                        closest = Some(Rejection::Missing(verdict.missing));
                    }
                    None => {}
                },
                Err(misuse) => drop(closest.get_or_insert(Rejection::Misuse(misuse))),
            }
        }
    }
    Err(closest.filter(|_| !is_undecided).unwrap_or(Rejection::Undecided))
}

/// What is missing reads best as it was written, so an unfolded pair is never the closer one.
fn is_closer(missing: &Missing, closest: Option<&Rejection>, pair: Pair<'_, '_>) -> bool {
    match closest {
        Some(Rejection::Missing(known)) => !pair.is_unfolded && missing.count() < known.count(),
        _ => true,
    }
}

/// `given` for one form of the entry: of its length, unfolded if it is, and `None` for each hole.
pub(crate) fn adapt(
    given: &Instantiation,
    pair: Pair<'_, '_>,
    definitions: &Definitions,
) -> Instantiation {
    let value = |values: &[Option<Expr>], at: usize| {
        let value = values
            .get(at)?
            .as_ref()
            .filter(|value| value.nodes().all(|node| node.head != Head::Hole))?;
        pair.is_unfolded
            .then(|| definitions.unfold(value).ok())
            .flatten()
            .or_else(|| Some(value.clone()))
    };
    Instantiation {
        types: (0..pair.entry.type_parameters.len())
            .map(|at| given.types.get(at).cloned().flatten())
            .collect(),
        arguments: (0..pair.contract.arguments.len())
            .map(|at| value(&given.arguments, at))
            .collect(),
        parameters: (0..pair.entry.parameters().len())
            .map(|at| value(&given.parameters, at))
            .collect(),
    }
}

/// The completion of `given` that misses the fewest conjuncts.
fn fill_holes(
    session: &mut Session<'_>,
    pair: Pair<'_, '_>,
    given: &Instantiation,
    budget: &mut Budget,
) -> Result<Option<Instantiation>, Stop> {
    for skips in [0, 1, 2, 3, u32::MAX] {
        let strategy = Strategy { kind: Kind::Guarded, pairs_inputs: false, skips, count: 1 };
        let mut share = budget.share(u64::MAX);
        let mut solutions = session.solve(&[pair], strategy, Some(given), &mut share);
        let exhausted = budget.spend(share.spent()).err();
        match (solutions.found.pop(), solutions.stop.or(exhausted)) {
            (Some(mut filled), _) => return Ok(filled.pop()),
            (None, Some(stop)) if skips == 0 => return Err(stop),
            (None, _) => {}
        }
    }
    Ok(None)
}
