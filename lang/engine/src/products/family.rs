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
    /// One member of the family: each unknown with selections is just the tuple of those, where
    /// shared selectors allow it, and whatever nothing constrains is `id`.
    pub fn simplest(&self, budget: &mut Budget) -> Result<Vec<Option<Term>>, Stop> {
        let mut chosen = self.tuples(budget)?;
        for (index, value) in (0..).zip(&self.values) {
            chosen.extend(value.clone().map(|value| (Atom::Unknown(index), value)));
        }
        let variables = (0..self.values.len() as u32).map(Atom::Unknown);
        variables
            .map(|it| chosen.get(&it).map(|it| ground(it, &chosen, budget)).transpose())
            .collect()
    }

    /// Values for the selectors and the unknowns of the selections.
    fn tuples(&self, budget: &mut Budget) -> Result<FxHashMap<Atom, Term>, Stop> {
        let mut pending: Vec<(&Atom, &Atom, &Term)> = (self.selections.iter())
            .filter_map(|(left, right)| {
                let mut atoms = left.atoms();
                Some((atoms.next()?, atoms.next()?, right))
            })
            .collect();
        let mut chosen = FxHashMap::default();
        while let Some(&(first, _, _)) = pending.first() {
            // Unknowns that share a selector must be tuples of one shape.
            let (mut selectors, mut unknowns, mut linked) = (vec![first], Vec::new(), Vec::new());
            while let Some(position) =
                pending.iter().position(|it| selectors.contains(&it.0) || unknowns.contains(&it.1))
            {
                budget.spend((pending.len() + linked.len()) as u64)?;
                let selection = pending.remove(position);
                for (list, atom) in [(&mut selectors, selection.0), (&mut unknowns, selection.1)] {
                    if !list.contains(&atom) {
                        list.push(atom);
                    }
                }
                linked.push(selection);
            }
            for (position, &selector) in selectors.iter().enumerate() {
                chosen.insert(selector.clone(), Term::component(position, selectors.len()));
            }
            for unknown in unknowns {
                let parts = selectors.iter().map(|&selector| {
                    let own = linked.iter().find(|it| (it.0, it.1) == (selector, unknown));
                    own.map_or_else(Term::id, |it| it.2.clone())
                });
                chosen.insert(unknown.clone(), Term::tuple(parts));
            }
        }
        Ok(chosen)
    }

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

fn ground(term: &Term, chosen: &FxHashMap<Atom, Term>, budget: &mut Budget) -> Result<Term, Stop> {
    term.substitute(budget, &mut |variable, budget| {
        chosen.get(variable).map_or(Ok(Term::id()), |value| ground(value, chosen, budget)).map(Some)
    })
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
