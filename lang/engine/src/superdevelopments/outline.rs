//! What a pattern reduces to, as far as the values chosen so far decide it.
//!
//! In an outline, an unknown is a gap: any term at all may end up there. An outline with no gap
//! is the result of the complete superdevelopment.

use super::{Kind, Term};
use crate::{Budget, Stop};

#[derive(Clone, Copy)]
pub(super) struct Outliner<'a> {
    pub(super) values: &'a [Option<Term>],
    /// Whether η-redexes are contracted on the way.
    pub(super) eta: bool,
}

impl Outliner<'_> {
    pub(super) fn outline(self, pattern: &Term, budget: &mut Budget) -> Result<Term, Stop> {
        budget.spend(1)?;
        match pattern.kind() {
            _ if !pattern.has_unknown() && !pattern.has_redex() && !self.eta => Ok(pattern.clone()),
            Kind::Constant(_) | Kind::Bound(_) => Ok(pattern.clone()),
            Kind::Unknown(index) => {
                Ok(self.values[*index as usize].as_ref().unwrap_or(pattern).clone())
            }
            Kind::Lambda(body) => self.lambda(self.outline(body, budget)?, budget),
            Kind::Apply(function, argument) => {
                self.application(&self.outline(function, budget)?, argument, budget)
            }
        }
    }

    /// The outline of a function, already outlined, applied to a pattern.
    pub(super) fn application(
        self,
        function: &Term,
        argument: &Term,
        budget: &mut Budget,
    ) -> Result<Term, Stop> {
        match function.kind() {
            Kind::Unknown(_) => Ok(function.clone()),
            Kind::Lambda(body) if !body.uses_innermost(budget)? => body.shifted(-1, budget),
            Kind::Lambda(body) => body.open(&self.outline(argument, budget)?, budget),
            _ => Term::apply(function.clone(), self.outline(argument, budget)?).within_depth(),
        }
    }

    fn lambda(self, body: Term, budget: &mut Budget) -> Result<Term, Stop> {
        if self.eta {
            // Filling a gap may make an η-redex of it, and then it is not even a lambda.
            if let Some(gap) = gap_in_possible_eta_redex(&body) {
                return Ok(gap.clone());
            }
            if let Some(function) = body.eta_contracted(budget)? {
                return Ok(function);
            }
        }
        Term::lambda(body).within_depth()
    }
}

fn gap_in_possible_eta_redex(body: &Term) -> Option<&Term> {
    match body.kind() {
        Kind::Unknown(_) => Some(body),
        Kind::Apply(_, last) if matches!(last.kind(), Kind::Bound(0) | Kind::Unknown(_)) => {
            first_gap(body)
        }
        _ => None,
    }
}

fn first_gap(mut term: &Term) -> Option<&Term> {
    while term.has_unknown() {
        term = match term.kind() {
            Kind::Lambda(body) => body,
            Kind::Apply(function, _) if function.has_unknown() => function,
            Kind::Apply(_, argument) => argument,
            _ => return Some(term),
        };
    }
    None
}

/// Whether some filling of the outline's gaps gives `subject`.
pub(super) fn fits(outline: &Term, subject: &Term, budget: &mut Budget) -> Result<bool, Stop> {
    budget.spend(1)?;
    Ok(match (outline.kind(), subject.kind()) {
        _ if !outline.has_unknown() => outline == subject,
        (Kind::Unknown(_), _) => true,
        (Kind::Lambda(a), Kind::Lambda(b)) => fits(a, b, budget)?,
        (Kind::Apply(f, a), Kind::Apply(g, b)) => fits(a, b, budget)? && fits(f, g, budget)?,
        _ => false,
    })
}
