//! Second-order matching of a whole [`Problem`].

use crate::{
    Budget, Constraint, Expr, Limits, Matcher, Meta, Problem, Reach, Scope, Sources, Stop, Store,
    Term,
};

/// One canonical solution of a problem.
pub struct Solution<'a, 's, 'p> {
    matcher: &'a mut Matcher<'s>,
    unknowns: &'a [Meta],
    sources: &'a Sources<'p>,
}

impl Solution<'_, '_, '_> {
    /// Identifies the value of an unknown among all the solutions of this search, at no cost.
    /// `None` if its value does not matter.
    pub fn key(&self, unknown: usize) -> Option<Term> {
        self.matcher.value(self.unknowns[unknown])
    }

    /// A lambda if the unknown takes arguments.
    pub fn value(&mut self, unknown: usize) -> Option<Expr> {
        self.matcher.expr(self.unknowns[unknown], self.sources)
    }

    pub fn values(&mut self) -> Vec<Option<Expr>> {
        (0..self.unknowns.len()).map(|unknown| self.value(unknown)).collect()
    }
}

/// Hands each canonical solution to `found`, once, as it is found. An error from `found` ends the
/// search. The result is `Ok` only if there are no more solutions.
pub fn solve(
    problem: &Problem,
    limits: Limits,
    mut found: impl FnMut(Solution<'_, '_, '_>) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let (mut store, mut budget, mut sources) =
        (Store::default(), Budget::new(limits), Sources::default());
    let mut matcher = Matcher::new(&mut store, &mut budget);
    let types: Vec<_> = (0..problem.type_unknowns).map(|_| matcher.new_type_unknown()).collect();
    let unknowns: Vec<_> =
        problem.unknowns.iter().map(|_| matcher.new_unknown(Reach::Nothing)).collect();
    let mut locals = Vec::new();
    for (index, variable) in (0..).zip(&problem.variables) {
        let ty = matcher.store().import_type(&variable.ty, &types);
        locals.push(matcher.store().local(index, false, ty));
        sources.name_local(locals[index as usize], variable.name.clone());
    }
    let fixed = Scope { locals: &locals, ..Scope::default() };
    for (pattern, subject) in &problem.equations {
        let subject = matcher.store().import_subject(subject, fixed, &mut sources);
        let pattern =
            matcher.store().import(pattern, Scope { types: &types, unknowns: &unknowns, ..fixed });
        matcher.require(Constraint::Equal { pattern, subject });
    }
    while matcher.advance() {
        found(Solution { matcher: &mut matcher, unknowns: &unknowns, sources: &sources })?;
    }
    matcher.stop().map_or(Ok(()), Err)
}
