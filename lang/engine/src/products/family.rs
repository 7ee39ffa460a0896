//! Selector-solved forms.

use rustc_hash::FxHashMap;

use super::{Atom, Term};
use crate::derivation::Step;
use crate::{Budget, Stop};

/// A set of matches. Give each selector variable a composition of projections, and each unknown
/// without a value any function, so that the `selections` hold: the result is a match. There is
/// always such a choice.
///
/// Selector variables are numbered from 0. Unknowns past those of the problem are new ones.
#[derive(Clone, Debug, Default)]
pub struct Family {
    /// By position in the problem's unknowns.
    pub values: Vec<Option<Term>>,
    /// Equations `selector ∘ unknown = term`, each for an unknown with no value.
    pub selections: Vec<(Term, Term)>,
    /// The derivation, if it was asked for.
    pub steps: Vec<Step<Term>>,
}

/// Numbers variables in the order in which they appear.
struct Renaming {
    new: FxHashMap<Atom, Atom>,
    unknowns: u32,
    selectors: u32,
}

impl Family {
    /// Without the selections that constrain nothing, in a standard order and numbering.
    pub(super) fn tidied(mut self, budget: &mut Budget) -> Result<Family, Stop> {
        let unknowns = self.values.len() as u32;
        let own = (0..unknowns).map(|index| (Atom::Unknown(index), Atom::Unknown(index)));
        let mut renaming = Renaming { new: own.collect(), unknowns, selectors: 0 };
        for value in self.values.iter_mut().flatten() {
            *value = renaming.apply(value, budget)?;
        }
        let mut pending = std::mem::take(&mut self.selections);
        loop {
            budget.spend(pending.len() as u64 + 1)?;
            let ranked = pending.iter().enumerate().filter_map(|(position, (composition, _))| {
                Some((renaming.rank(composition)?, position))
            });
            let Some((_, position)) = ranked.min() else { break };
            let selection = pending.swap_remove(position);
            pending.retain(|other| other.0 != selection.0);
            self.selections.push(renaming.apply_to_both(&selection, budget)?);
        }
        for step in &mut self.steps {
            for sides in
                [&mut step.goal].into_iter().chain(&mut step.binding).chain(&mut step.subgoals)
            {
                *sides = renaming.apply_to_both(sides, budget)?;
            }
        }
        Ok(self)
    }
}

impl Renaming {
    fn apply(&mut self, term: &Term, budget: &mut Budget) -> Result<Term, Stop> {
        budget.spend(term.size().into())?;
        term.substitute(budget, &mut |variable, _| {
            let new = self.new.entry(variable.clone()).or_insert_with(|| {
                let (count, make): (_, fn(u32) -> Atom) = match variable {
                    Atom::Selector(_) => (&mut self.selectors, Atom::Selector),
                    _ => (&mut self.unknowns, Atom::Unknown),
                };
                *count += 1;
                make(*count - 1)
            });
            Ok(Some(Term::atom(new.clone())))
        })
    }

    fn apply_to_both(
        &mut self,
        sides: &(Term, Term),
        budget: &mut Budget,
    ) -> Result<(Term, Term), Stop> {
        Ok((self.apply(&sides.0, budget)?, self.apply(&sides.1, budget)?))
    }

    /// The new numbers of a selector and its unknown, if both have appeared.
    fn rank(&self, composition: &Term) -> Option<[u32; 2]> {
        let mut numbers = composition.atoms().map(|atom| match self.new.get(atom) {
            Some(Atom::Selector(number) | Atom::Unknown(number)) => Some(*number),
            _ => None,
        });
        Some([numbers.next()??, numbers.next()??])
    }
}
