//! Turning near misses into matches, where an SMT solver proves what they leave over.

mod smt;
mod theory;

use std::sync::Arc;

use rayon::prelude::*;
use specmatch_engine::{Builtin, Expr, Head, Stop, Symbol};

use crate::find::Fitter;
use crate::pose::Strategy;
use crate::subject::Pair;
use crate::{
    Definitions, Entry, Found, Instantiation, Kind, Library, Match, Missing, NearMiss, Query,
};

/// The most times that the solver is run for one query.
pub(crate) const MAX_OBLIGATIONS: usize = 128;
/// How many pairings of arguments are tried for an entry that shares no conjunct with the query.
const MAX_PAIRINGS: usize = 6;

pub struct Prover<'a> {
    /// Whether a solver answers `unsat` to an SMT-LIB script. Any other outcome is `false`.
    pub is_unsat: &'a (dyn Fn(&str) -> bool + Sync),
    /// The operators that give a sequence's length and the set of its elements, if there are any.
    pub length: Option<Symbol>,
    pub range: Option<Symbol>,
}

impl Prover<'_> {
    /// Whether the solver proves a closed formula.
    pub fn proves(&self, formula: &Expr, definitions: &Definitions) -> bool {
        definitions
            .unfold(formula)
            .is_ok_and(|formula| (self.is_unsat)(&smt::refutation(&formula, self)))
    }

    /// Whether `values` make `entry` meet `query`, given that only `missing` is in doubt.
    pub fn closes(
        &self,
        entry: &Entry,
        query: &Query,
        values: &Instantiation,
        missing: &Missing,
        definitions: &Definitions,
    ) -> bool {
        let all = |parts: &[Expr]| Expr::conjunction(parts.iter().cloned());
        let implies = |premise, conclusion| Expr::formula(Builtin::Implies, [premise, conclusion]);
        let has_hole = |expr: &Expr| expr.nodes().any(|node| node.head == Head::Hole);
        let [required, promised] = [&entry.contract.pre, &entry.contract.post].map(|clauses| {
            let conjuncts =
                clauses.iter().flat_map(Expr::conjuncts).map(|conjunct| values.apply(conjunct));
            conjuncts.collect::<Vec<Expr>>()
        });
        let promised =
            Expr::conjunction(promised.into_iter().filter(|conjunct| !has_hole(conjunct)));
        // The entry's promise holds only once its precondition does, so it cannot help to prove that.
        let goals = [all(&required), all(&missing.pre), implies(promised, all(&missing.post))];
        !goals.iter().any(has_hole)
            && self
                .proves(&implies(all(&query.contract.pre), Expr::conjunction(goals)), definitions)
    }
}

impl Fitter<'_> {
    /// Moves each near miss that the solver closes to the matches.
    pub(crate) fn prove(&mut self, library: &Library, prover: &Prover<'_>, found: &mut Found) {
        let mut attempts = found.near.clone();
        if !self.query.is_goal {
            let is_matched = |entry: &Arc<Entry>| {
                found.matches.iter().any(|found| Arc::ptr_eq(&found.entry, entry))
            };
            for entry in
                library.entries().filter(|entry| self.options.admits(entry) && !is_matched(entry))
            {
                if attempts.len() > MAX_OBLIGATIONS || self.is_stopped() {
                    break;
                }
                attempts.extend(self.by_signature(entry));
            }
        }
        if attempts.len() > MAX_OBLIGATIONS {
            attempts.truncate(MAX_OBLIGATIONS);
            self.stop.get_or_insert(Stop::Budget);
        }
        let (query, definitions, limits) = (self.query, self.definitions, &self.options.limits);
        let closes = |miss: &NearMiss| {
            limits.poll().is_ok()
                && prover.closes(
                    &miss.entry,
                    query,
                    &miss.instantiation,
                    &miss.missing,
                    definitions,
                )
        };
        for miss in attempts.into_par_iter().filter(closes).collect::<Vec<_>>() {
            found.near.retain(|other| !Arc::ptr_eq(&other.entry, &miss.entry));
            if !found.matches.iter().any(|other| Arc::ptr_eq(&other.entry, &miss.entry)) {
                found.matches.push(Match {
                    entry: miss.entry,
                    kind: Kind::Proved,
                    instantiation: miss.instantiation,
                    alternatives: Vec::new(),
                    has_more_alternatives: false,
                    unfolded: false,
                    proved: miss.missing,
                    score: crate::rank::Score { is_vacuous: false, ..miss.score },
                });
            }
        }
        self.stop = limits.poll().err().or(self.stop);
    }

    /// The ways to pair the arguments of an entry without parameters, whatever the contracts say.
    fn by_signature(&mut self, entry: &Arc<Entry>) -> Vec<NearMiss> {
        let subject = &self.subjects[0];
        if !entry.parameters().is_empty()
            || entry.contract.arguments.len() != subject.contract.arguments.len()
        {
            return Vec::new();
        }
        let signature =
            crate::Contract { arguments: entry.contract.arguments.clone(), ..Default::default() };
        let pair = Pair { entry, contract: &entry.contract, subject, is_unfolded: false };
        let strategy = Strategy {
            kind: Kind::Guarded,
            pairs_inputs: true,
            skips: u32::MAX,
            count: MAX_PAIRINGS,
        };
        let pairings = self.solver.attempt(&[Pair { contract: &signature, ..pair }], strategy);
        let miss = |(instantiation, _)| {
            let verdict =
                crate::check::check(&mut self.solver.session.store, pair, &instantiation).ok()?;
            Some(NearMiss {
                entry: entry.clone(),
                instantiation,
                missing: verdict.missing,
                score: verdict.score,
            })
        };
        pairings.into_iter().flatten().filter_map(miss).collect()
    }
}
