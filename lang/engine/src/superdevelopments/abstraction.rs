//! The ways to write a subject as the result of a β-step: which subterm the argument is, and
//! which of its occurrences the function's variable stands for.

use rustc_hash::FxHashMap;

use super::outline::fits;
use super::{Kind, Term};
use crate::{Budget, Stop};

/// What the outline of the function's body says of one position in the subject.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Variable,
    NotVariable,
    Open,
}

/// A position in the subject, with the part of the body's outline there. `None` is inside a gap.
#[derive(Clone, Copy)]
struct Place<'a> {
    subject: &'a Term,
    guide: Option<&'a Term>,
    depth: u32,
}

impl<'a> Place<'a> {
    fn top(function: &'a Term, subject: &'a Term) -> Self {
        let guide = if let Kind::Lambda(body) = function.kind() { Some(body) } else { None };
        Place { subject, guide, depth: 0 }
    }

    fn verdict(self) -> Verdict {
        match self.guide.map(Term::kind) {
            None | Some(Kind::Unknown(_)) => Verdict::Open,
            Some(Kind::Bound(index)) if *index == self.depth => Verdict::Variable,
            Some(_) => Verdict::NotVariable,
        }
    }

    fn children(self) -> impl DoubleEndedIterator<Item = Place<'a>> {
        let guides = match self.guide.map(Term::kind) {
            Some(Kind::Lambda(body)) => [Some(body), None],
            Some(Kind::Apply(function, argument)) => [Some(function), Some(argument)],
            _ => [None, None],
        };
        let (subjects, depth) = match self.subject.kind() {
            Kind::Lambda(body) => ([Some(body), None], self.depth + 1),
            Kind::Apply(function, argument) => ([Some(function), Some(argument)], self.depth),
            _ => ([None, None], self.depth),
        };
        (subjects.into_iter().zip(guides))
            .filter_map(move |(subject, guide)| Some(Place { subject: subject?, guide, depth }))
    }

    /// The subterm here as seen from outside the subject, unless it uses a variable bound inside.
    fn lifted(self, budget: &mut Budget) -> Result<Option<Term>, Stop> {
        if self.depth == 0 || self.subject.is_closed() {
            return Ok(Some(self.subject.clone()));
        }
        if self.subject.free_variables(budget)?.iter().any(|&index| index < self.depth) {
            return Ok(None);
        }
        self.subject.shifted(-(self.depth as i32), budget).map(Some)
    }

    fn holds(self, argument: &Term, budget: &mut Budget) -> Result<bool, Stop> {
        Ok(self.subject.size() == argument.size()
            && self.lifted(budget)?.is_some_and(|term| term == *argument))
    }
}

/// The subterms that the argument may reduce to, each with its number of optional occurrences.
/// `function` and `argument` are outlines.
pub(super) fn arguments(
    function: &Term,
    argument: &Term,
    subject: &Term,
    budget: &mut Budget,
) -> Result<Vec<(Term, u32)>, Stop> {
    let mut found: Vec<(Term, u32)> = Vec::new();
    let mut positions = FxHashMap::default();
    let mut pending = vec![Place::top(function, subject)];
    while let Some(place) = pending.pop() {
        budget.spend(1)?;
        let verdict = place.verdict();
        if verdict == Verdict::Variable {
            return Ok(place.lifted(budget)?.into_iter().map(|term| (term, 0)).collect());
        }
        pending.extend(place.children().rev());
        let size = place.subject.size();
        if verdict == Verdict::Open
            && (size == argument.size() || argument.has_unknown() && size > argument.size())
            && let Some(term) = place.lifted(budget)?
            && fits(argument, &term, budget)?
        {
            let position = *positions.entry(term.clone()).or_insert(found.len());
            if position == found.len() {
                found.push((term, 0));
            }
            found[position].1 += 1;
        }
    }
    Ok(found)
}

/// The bodies that use their variable and give the subject when it is replaced by the argument.
pub(super) struct Bodies {
    subject: Term,
    argument: Term,
    /// For each occurrence of the argument, left to right.
    verdicts: Vec<Verdict>,
    /// The occurrences that the next body abstracts. `None` after the last body.
    chosen: Option<Vec<bool>>,
}

impl Bodies {
    /// `function` is an outline. With `all`, no occurrence may stay.
    pub(super) fn new(
        function: &Term,
        argument: Term,
        subject: Term,
        all: bool,
        budget: &mut Budget,
    ) -> Result<Bodies, Stop> {
        let mut verdicts = Vec::new();
        let mut pending = vec![Place::top(function, &subject)];
        while let Some(place) = pending.pop() {
            budget.spend(1)?;
            if place.holds(&argument, budget)? {
                verdicts.push(if all { Verdict::Variable } else { place.verdict() });
            } else if place.subject.size() > argument.size() {
                pending.extend(place.children().rev());
            }
        }
        let chosen = verdicts.iter().map(|&verdict| verdict == Verdict::Variable).collect();
        Ok(Bodies { subject, argument, verdicts, chosen: Some(chosen) })
    }

    pub(super) fn next(&mut self, budget: &mut Budget) -> Result<Option<Term>, Stop> {
        while let Some(mut chosen) = self.chosen.take() {
            let body = (chosen.contains(&true))
                .then(|| self.build(&self.subject, 0, &mut chosen.iter(), budget))
                .transpose()?;
            // Counts in binary over the optional occurrences.
            let mut optional =
                chosen.iter_mut().zip(&self.verdicts).filter(|it| *it.1 == Verdict::Open);
            if optional.any(|(bit, _)| !std::mem::replace(bit, !*bit)) {
                self.chosen = Some(chosen);
            }
            if body.is_some() {
                return Ok(body);
            }
        }
        Ok(None)
    }

    fn build(
        &self,
        term: &Term,
        depth: u32,
        chosen: &mut std::slice::Iter<'_, bool>,
        budget: &mut Budget,
    ) -> Result<Term, Stop> {
        let place = Place { subject: term, guide: None, depth };
        if place.holds(&self.argument, budget)? && chosen.next() == Some(&true) {
            return Ok(Term::new(Kind::Bound(depth)));
        }
        match term.kind() {
            Kind::Bound(index) if *index >= depth => Ok(Term::new(Kind::Bound(index + 1))),
            _ if term.is_closed() && term.size() <= self.argument.size() => Ok(term.clone()),
            _ => term.map(budget, |child, binds, budget| {
                self.build(child, depth + binds, chosen, budget)
            }),
        }
    }
}
