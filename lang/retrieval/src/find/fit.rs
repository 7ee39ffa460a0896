//! Fitting one entry to one query: the strongest kind first, and the best instantiation of it.

use std::ops::RangeInclusive;
use std::sync::Arc;

use specmatch_engine::{Budget, Expr, Head, Stop};

use super::Options;
use crate::check::{Verdict, check};
use crate::forms::QueryForms;
use crate::pose::Strategy;
use crate::subject::{EntryForms, Pair, Session, Subject};
use crate::verify::adapt;
use crate::{Definitions, Entry, Instantiation, Kind, Match, Missing, NearMiss, Query};

/// The most conjuncts by which a near miss fails.
pub(super) const MAX_MISSING: u32 = 3;
/// How many instantiations of one entry each strategy compares.
const MAX_INSTANTIATIONS: usize = 8;
/// One entry may use this fraction of the budget, so that a hard one does not hide the others.
const SHARES: u64 = 8;
/// Fewer are compared where together they could have more nodes than this.
const MAX_INSTANTIATED_NODES: usize = 20_000;
/// Reading and checking an instantiation costs about this many steps for each node of the query.
const CHECK_STEPS: u64 = 30;

/// The most conjuncts of `post` that a near miss may lack: no more than it has.
pub(super) fn post_slack(subject: &Subject<'_>) -> u32 {
    (subject.unassumed_count() as u32 / 2).min(MAX_MISSING)
}

/// The best that an entry can turn out to be.
#[derive(Clone, Copy)]
pub(super) struct Hope {
    /// The most operators that it can explain.
    pub(super) bound: u32,
    pub(super) may_be_exact: bool,
}

impl Hope {
    pub(super) const UNBOUNDED: Hope = Hope { bound: u32::MAX, may_be_exact: true };
}

/// A checked solution: an instantiation and its verdict for each pair.
pub(crate) type Checked = Vec<(Instantiation, Verdict)>;

/// Runs the matcher and the checker, and keeps the account of a whole search.
pub(crate) struct Solver<'q> {
    pub(crate) session: Session<'q>,
    budget: Budget,
    share: u64,
    /// Why the last attempts may have missed a solution, and whether they found only some.
    pub(crate) cut: Option<Stop>,
    pub(crate) has_more: bool,
    exhausted: Option<Stop>,
}

impl<'q> Solver<'q> {
    pub(crate) fn new(options: &Options<'_>) -> Self {
        Solver {
            session: Session::default(),
            budget: Budget::new(options.limits.clone()),
            share: options.limits.steps / SHARES,
            cut: None,
            has_more: false,
            exhausted: options.limits.poll().err(),
        }
    }

    pub(crate) fn exhausted(&self) -> Option<Stop> {
        self.exhausted
    }

    pub(crate) fn attempt(&mut self, pairs: &[Pair<'_, '_>], strategy: Strategy) -> Vec<Checked> {
        let size: usize = pairs.iter().map(|pair| pair.subject.size).sum();
        let count = strategy.count.min(MAX_INSTANTIATED_NODES.div_ceil(size.max(1)));
        let (strategy, mut share) = (Strategy { count, ..strategy }, self.budget.share(self.share));
        let solutions = self.session.solve(pairs, strategy, None, &mut share);
        let checking = CHECK_STEPS * (1 + solutions.found.len() * size) as u64;
        self.exhausted = self.exhausted.or(self.budget.spend(share.spent() + checking).err());
        if solutions.found.is_empty() {
            self.cut = self.cut.or(solutions.stop);
        }
        self.has_more |= solutions.stop.is_some();
        let mut check_all = |solution: Vec<Instantiation>| {
            let checked = pairs.iter().zip(solution).map(|(&pair, values)| {
                let verdict = check(&mut self.session.store, pair, &values).ok()?;
                (strategy.skips > 0 || verdict.kind.is_some()).then_some((values, verdict))
            });
            let checked: Option<Checked> = checked.collect();
            debug_assert!(checked.is_some(), "the checker refused a solution of the matcher");
            // Never shown, and never passed over in silence.
            self.cut = self.cut.or(checked.is_none().then_some(Stop::Budget));
            checked
        };
        solutions.found.into_iter().filter_map(&mut check_all).collect()
    }

    /// The solutions of the strongest kind that any of the systems has, each with its system.
    pub(super) fn strongest<'s, 'a, 'p>(
        &mut self,
        systems: &'s [&'s [Pair<'a, 'p>]],
        exact_only: bool,
        hope: Hope,
    ) -> Vec<(&'s [Pair<'a, 'p>], Checked)> {
        let kinds = [Kind::Exact, Kind::PlugIn, Kind::Guarded];
        let is_possible =
            |&kind: &Kind| if kind == Kind::Exact { hope.may_be_exact } else { !exact_only };
        for kind in kinds.into_iter().filter(is_possible) {
            self.has_more = false;
            let mut found = Vec::new();
            for &pairs in systems {
                let has_guards = pairs
                    .iter()
                    .any(|pair| pair.subject.unassumed_count() < pair.subject.wanted.len());
                if kind != Kind::Guarded || has_guards {
                    let is_best = |verdict: &Verdict| verdict.score.explained >= hope.bound;
                    let solutions = self.both_ways(pairs, kind, 0, is_best);
                    found.extend(solutions.into_iter().map(|checked| (pairs, checked)));
                }
            }
            if !found.is_empty() {
                return found;
            }
        }
        Vec::new()
    }

    /// A parameter that takes arguments can ignore them all, and inputs that it ignores stay open.
    /// So the complete search is preceded by one that finds the natural instantiations, and is
    /// left out if one of those is good enough.
    fn both_ways(
        &mut self,
        pairs: &[Pair<'_, '_>],
        kind: Kind,
        skips: u32,
        is_enough: impl Fn(&Verdict) -> bool,
    ) -> Vec<Checked> {
        let strategy = Strategy { kind, pairs_inputs: false, skips, count: MAX_INSTANTIATIONS };
        let is_higher_order =
            pairs[0].entry.parameters().iter().any(|parameter| !parameter.arguments.is_empty());
        let mut found = Vec::new();
        if kind != Kind::Exact && (is_higher_order || skips > 0) {
            let cut = self.cut;
            found = self.attempt(pairs, Strategy { pairs_inputs: true, ..strategy });
            self.cut = cut;
        }
        if found.iter().any(|checked| checked.iter().all(|(_, verdict)| is_enough(verdict))) {
            self.has_more = true;
            return found;
        }
        let cut = self.cut;
        let count = if found.is_empty() { MAX_INSTANTIATIONS } else { 1 };
        let general = self.attempt(pairs, Strategy { count, ..strategy });
        if !found.is_empty() {
            self.cut = cut;
        }
        found.extend(general);
        found
    }
}

/// One query, ready for any number of entries.
pub(crate) struct Fitter<'q> {
    pub(crate) query: &'q Query,
    pub(crate) subjects: Vec<Subject<'q>>,
    pub(crate) solver: Solver<'q>,
    pub(crate) definitions: &'q Definitions,
    pub(crate) options: &'q Options<'q>,
    /// Why a match may have been missed.
    pub(crate) stop: Option<Stop>,
}

impl<'q> Fitter<'q> {
    pub(super) fn new(
        query: &'q Query,
        forms: &'q QueryForms,
        definitions: &'q Definitions,
        options: &'q Options<'q>,
    ) -> Self {
        let mut solver = Solver::new(options);
        let subjects = solver.session.subjects(forms);
        let stop = solver.exhausted().or(forms.is_too_large.then_some(Stop::Budget));
        Fitter { query, subjects, solver, definitions, options, stop }
    }

    pub(crate) fn is_stopped(&mut self) -> bool {
        self.stop = self.solver.exhausted().or(self.stop);
        self.solver.exhausted().is_some()
    }

    pub(super) fn fit(&mut self, entry: &Arc<Entry>, hope: Hope) -> Option<Match> {
        let forms = EntryForms::new(entry, self.definitions);
        self.solver.cut = None;
        let stages = forms.pairs(&self.subjects);
        let mut fit = stages.iter().find_map(|pairs| {
            let systems: Vec<&[Pair]> = pairs.chunks(1).collect();
            let found = self.solver.strongest(&systems, self.options.exact_only, hope);
            let found = found
                .into_iter()
                .flat_map(|(pairs, checked)| checked.into_iter().map(|one| (pairs[0], one)));
            best_match(entry, self.query, found.collect(), self.solver.has_more)
        });
        if let Some(fit) = fit.as_mut().filter(|fit| !fit.unfolded) {
            // `sorted(r)` explains all of its definition, or any unfolded match would outrank it.
            for &pair in &stages[1] {
                let values = adapt(&fit.instantiation, pair, self.definitions);
                if let Ok(verdict) = check(&mut self.solver.session.store, pair, &values) {
                    fit.score.explained = fit.score.explained.max(verdict.score.explained);
                }
            }
        }
        self.solver.cut =
            self.solver.cut.or((fit.is_none() && forms.is_too_large()).then_some(Stop::Budget));
        self.stop = self.stop.or(self.solver.cut);
        fit
    }

    /// The instantiation that misses the fewest conjuncts, trying each number in `skips`.
    pub(super) fn closest(
        &mut self,
        entry: &Arc<Entry>,
        skips: impl Iterator<Item = u32>,
        accept: impl Fn(&Subject<'_>, &Verdict) -> bool,
    ) -> Option<NearMiss> {
        let forms = EntryForms::new(entry, self.definitions);
        self.solver.cut = None;
        let mut pairs = forms.pairs(&self.subjects).concat();
        // What is missing must be said with the query's own variables.
        pairs.retain(|pair| {
            pair.subject.contract.arguments.len() == self.query.contract.arguments.len()
        });
        for skips in skips {
            let mut found = Vec::new();
            for &pair in &pairs {
                // What is missing reads best as it was written.
                if pair.is_unfolded
                    && found.iter().any(|&(is_unfolded, _, _): &(bool, _, _)| !is_unfolded)
                {
                    break;
                }
                let is_miss =
                    |verdict: &Verdict| verdict.kind.is_none() && accept(pair.subject, verdict);
                let is_enough = |verdict: &Verdict| is_miss(verdict) && verdict.score.explains_post;
                let solutions = self.solver.both_ways(&[pair], Kind::Guarded, skips, is_enough);
                let solutions =
                    solutions.into_iter().flatten().filter(|(_, verdict)| is_miss(verdict));
                found
                    .extend(solutions.map(|(values, verdict)| (pair.is_unfolded, values, verdict)));
            }
            let closest = found.into_iter().min_by_key(|(is_unfolded, _, verdict)| {
                (
                    verdict.missing.count(),
                    *is_unfolded,
                    verdict.score.instantiation_key(Kind::Guarded),
                )
            });
            if let Some((_, values, Verdict { missing, score, .. })) = closest {
                let instantiation = for_originals(values, entry, self.query);
                return Some(NearMiss { entry: entry.clone(), instantiation, missing, score });
            }
        }
        None
    }

    pub(super) fn near(
        &mut self,
        entry: &Arc<Entry>,
        skips: RangeInclusive<u32>,
    ) -> Option<NearMiss> {
        self.closest(entry, skips, |subject, verdict| {
            verdict.score.explains_post && verdict.missing.post.len() as u32 <= post_slack(subject)
        })
    }
}

pub(super) fn best_match(
    entry: &Arc<Entry>,
    query: &Query,
    mut found: Vec<(Pair<'_, '_>, (Instantiation, Verdict))>,
    has_more_alternatives: bool,
) -> Option<Match> {
    found.sort_by_cached_key(|(_, (_, verdict))| {
        verdict.kind.map(|kind| verdict.score.instantiation_key(kind))
    });
    let mut found = found.into_iter();
    let (pair, (values, verdict)) = found.next()?;
    let instantiation = for_originals(values, entry, query);
    let mut alternatives = Vec::new();
    for (_, (values, _)) in found.filter(|(_, (_, other))| other.kind == verdict.kind) {
        let values = for_originals(values, entry, query);
        if values != instantiation && !alternatives.contains(&values) {
            alternatives.push(values);
        }
    }
    Some(Match {
        entry: entry.clone(),
        kind: verdict.kind?,
        instantiation,
        alternatives,
        has_more_alternatives,
        unfolded: pair.is_unfolded,
        proved: Missing::default(),
        score: verdict.score,
    })
}

/// Drops what only the forms of the entry and the query have.
fn for_originals(mut values: Instantiation, entry: &Entry, query: &Query) -> Instantiation {
    values.arguments.truncate(entry.contract.arguments.len());
    let is_added = |node: &Expr| matches!(node.head, Head::Local(index) if index as usize >= query.contract.arguments.len());
    for value in values.arguments.iter_mut().chain(&mut values.parameters) {
        value.take_if(|value| value.nodes().any(is_added));
    }
    values
}
