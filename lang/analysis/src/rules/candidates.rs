//! The ways in which one rule applies at one place, with its conditions settled.

use std::cell::LazyCell;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use specmatch_engine::{Budget, Builtin, Expr, Head, Name, Stop, Type};

use super::Status;
use super::conditions::Prover;
use super::facts::{Facts, may_occur};
use super::matching::{Instance, Occurrence, Subject, occurrences};
use super::superdevelopments::untyped_instances;
use super::terms::{Keys, eta_reduced, has_hole, has_unknown, size};
use super::{products, widen};
use crate::{Rule, Scheme, Theory};

/// How many instances of one rule are looked at in one place.
const MOST_INSTANCES: usize = 400;

/// For how many of those the conditions get a search with lemmas, and how long a search.
const MOST_SEARCHED: usize = 4;
const ROUNDS: usize = 12;

pub(super) type LazyFacts<'a> = LazyCell<Facts, Box<dyn FnOnce() -> Facts + 'a>>;

pub(super) struct Candidate {
    /// As it was matched, which may be with tuples spread out or with branches exchanged.
    pub(super) rule: Rc<Rule>,
    pub(super) occurrence: Occurrence,
    /// The parameter that stands for its negation, since the branches were exchanged.
    pub(super) negated: Option<Name>,
    /// The rule's expression, or the bodies of its `def`s. What is left open is a hole.
    pub(super) results: Vec<Expr>,
    /// With `None` for one that must become a goal.
    pub(super) conditions: Vec<(Expr, Option<Status>)>,
}

/// What a candidate leaves to the user. The default is nothing, and comes first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    has_hole: bool,
    open_conditions: usize,
}

impl Candidate {
    fn written(&self) -> impl Iterator<Item = &Expr> {
        self.results.iter().chain(self.conditions.iter().map(|own| &own.0))
    }

    pub(super) fn has_hole(&self) -> bool {
        let in_values = self.occurrence.instance.values.iter().flatten().any(has_hole);
        !in_values && self.written().any(has_hole)
    }

    /// The parameters that have values, with those values as the rule's own text means them.
    pub(super) fn values(&self) -> impl Iterator<Item = (&Name, Expr)> {
        let not = |test: &Expr| Expr::formula(Builtin::Not, [test.clone()]);
        let values = self.rule.parameters.iter().zip(&self.occurrence.instance.values);
        values.filter_map(move |(own, value)| {
            let value = value.as_ref()?;
            let value = match self.negated.as_ref() == Some(&own.name) {
                true if own.arguments.is_empty() => not(value),
                true => value.with_args(value.args.iter().map(not)),
                false => value.clone(),
            };
            Some((&own.name, value))
        })
    }

    pub(super) fn rank(&self) -> Rank {
        let is_open = |(_, status): &&(_, _)| !matches!(status, Some(Status::Holds(_)));
        let open_conditions = self.conditions.iter().filter(is_open).count();
        Rank { has_hole: self.has_hole(), open_conditions }
    }
}

/// Turns a rule into the pattern for one place, with what is known of its types.
pub(super) type Posing<'a> = &'a dyn Fn(&Rule) -> Option<(Expr, Instance)>;

pub(super) struct Finder<'a> {
    pub(super) subject: Subject<'a>,
    /// What the conditions may take for granted.
    pub(super) assumed: &'a [Expr],
    pub(super) pose: Posing<'a>,
    pub(super) found: Vec<Candidate>,
    /// Some instances were not looked at.
    pub(super) is_cut: bool,
}

impl Finder<'_> {
    /// Adds the instances of the rule in its theory.
    pub(super) fn add(&mut self, rule: &Rc<Rule>, budget: &mut Budget) -> Result<(), Stop> {
        let Some((pattern, start)) = (self.pose)(rule) else { return Ok(()) };
        if !may_occur(&pattern, self.subject.expr, budget)? {
            return Ok(());
        }
        let subject = self.subject;
        self.keep(rule, &pattern, occurrences(&pattern, &start, subject, MOST_INSTANCES, budget)?);
        match rule.theory {
            Theory::Plain => {}
            Theory::Superdevelopments => {
                let own = (&rule.parameters[..], &start);
                let found = untyped_instances(&pattern, own, subject, MOST_INSTANCES, budget)?;
                let whole = |instance| Occurrence { instance, operands: None };
                self.keep(rule, &pattern, found.into_iter().map(whole).collect());
            }
            Theory::Products => {
                for widths in products::for_results(rule, (&pattern, &start), subject, budget)? {
                    if let Some(wide) = widen::widened(rule, &widths) {
                        self.add(&Rc::new(Rule { theory: Theory::Plain, ..wide }), budget)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// An instance has not found the scheme if it ignores one of the parameters, or if one of them
    /// takes all of the subject, as `A` does in `F(F(A))` with the identity for `F`.
    fn keep(&mut self, rule: &Rc<Rule>, pattern: &Expr, occurrences: Vec<Occurrence>) {
        self.is_cut |= occurrences.len() >= MOST_INSTANCES;
        let unknowns = |expr: &Expr| {
            let indices = expr.nodes().map(|node| node.head.clone());
            indices
                .filter_map(|head| if let Head::Unknown(index) = head { Some(index) } else { None })
                .collect::<Vec<_>>()
        };
        let used: FxHashSet<u32> = targets(rule).chain(&rule.given).flat_map(unknowns).collect();
        let needed: Vec<u32> =
            unknowns(pattern).into_iter().filter(|it| used.contains(it)).collect();
        let mut keys = Keys::default();
        let is_call = matches!(pattern.head, Head::Unknown(_) | Head::Builtin(Builtin::Call))
            && !pattern.args.is_empty();
        let whole = (is_call && !occurrences.is_empty()).then(|| keys.of(self.subject.expr));
        for occurrence in occurrences {
            let values = &occurrence.instance.values;
            if needed.iter().all(|&index| values[index as usize].is_some())
                && whole.is_none_or(|whole| values.iter().flatten().all(|it| keys.of(it) != whole))
            {
                let (rule, results, conditions) = (rule.clone(), Vec::new(), Vec::new());
                self.found.push(Candidate { rule, occurrence, negated: None, results, conditions });
            }
        }
    }

    /// The candidates that leave the least to the user, each result once, the smallest first.
    pub(super) fn settled(
        self,
        facts: &LazyFacts,
        budget: &mut Budget,
    ) -> Result<Vec<Candidate>, Stop> {
        let (subject, mut found) = (self.subject, self.found);
        let around = (subject, self.assumed);
        found.sort_by_cached_key(|it| {
            it.occurrence.instance.values.iter().flatten().map(size).sum::<u64>()
        });
        for mut candidate in std::mem::take(&mut found) {
            candidate.settle(around, facts, 0, budget)?;
            if !candidate.is_refuted(around, facts, budget)? {
                found.push(candidate);
            }
        }
        if found.is_empty() {
            return Ok(found);
        }
        budget.spend(size(subject.expr))?;
        let mut keys = Keys::default();
        let own = keys.of(&eta_reduced(subject.expr));
        let changes = |it: &Candidate, keys: &mut Keys| {
            let is_whole =
                it.occurrence.operands.is_none() && matches!(it.rule.to, Scheme::Expr(_));
            it.conditions.is_empty() || !is_whole || keys.of(&eta_reduced(&it.results[0])) != own
        };
        found.retain(|candidate| changes(candidate, &mut keys));
        let place = |candidate: &Candidate| candidate.occurrence.operands.clone();
        let mut kept = Vec::new();
        while let Some(first) = found.first().map(place) {
            budget.spend(found.len() as u64)?;
            let mut rivals: Vec<_> = found.extract_if(.., |it| place(it) == first).collect();
            if rivals.iter().all(|rival| rival.rank() != Rank::default()) {
                for rival in rivals.iter_mut().take(MOST_SEARCHED) {
                    rival.settle(around, facts, ROUNDS, budget)?;
                }
            }
            let (best, mut seen) = (rivals.iter().map(Candidate::rank).min(), FxHashSet::default());
            rivals.retain(|rival| {
                let results: Vec<_> = rival.results.iter().map(|result| keys.of(result)).collect();
                Some(rival.rank()) == best && seen.insert(results)
            });
            // Where nothing is left to prove, any rewrite of a `def` will do, so the plainest wins.
            if best == Some(Rank::default()) && matches!(rivals[0].rule.to, Scheme::Defs(_)) {
                rivals.sort_by_cached_key(|rival| rival.written().map(size).sum::<u64>());
                rivals.truncate(1);
            }
            kept.extend(rivals);
        }
        kept.sort_by_key(Candidate::rank);
        Ok(kept)
    }
}

impl Candidate {
    fn is_refuted(
        &self,
        (subject, assumed): (Subject, &[Expr]),
        facts: &LazyFacts,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let given = self.rule.given.iter().zip(&self.conditions);
        for (condition, _) in given.filter(|(_, (_, status))| status.is_none()) {
            let condition = assuming(assumed, self.occurrence.instance.apply(condition, budget)?);
            if (Prover { facts, rounds: 0 }).refutes(&condition, subject.variables, budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn settle(
        &mut self,
        (subject, assumed): (Subject, &[Expr]),
        facts: &LazyFacts,
        rounds: usize,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let (instance, given) = (&mut self.occurrence.instance, &self.rule.given);
        let mut statuses = Vec::new();
        for (position, condition) in given.iter().enumerate() {
            let prover = Prover { facts, rounds };
            let condition = assuming(assumed, instance.apply(condition, budget)?);
            let known = self.conditions.get_mut(position).and_then(|own| own.1.take());
            statuses.push(match known {
                Some(Status::Holds(_)) => known,
                _ if has_unknown(&condition) => {
                    let solved = prover.solve(&condition, instance, subject, budget)?;
                    solved.map(|(extended, status)| {
                        *instance = extended;
                        status
                    })
                }
                _ => prover.status(&condition, subject.variables, budget)?,
            });
        }
        let mut full = instance.clone();
        full.types.iter_mut().for_each(|ty| *ty = ty.take().or_else(|| Some(Type::open())));
        let mut finish = |expr: &Expr| {
            Ok(full.apply(expr, budget)?.rewrite(&mut |node, _| match node.head {
                Head::Unknown(_) => Expr::leaf(Head::Hole, node.ty),
                _ => node,
            }))
        };
        self.results = targets(&self.rule).map(&mut finish).collect::<Result<_, Stop>>()?;
        let conditions = given.iter().map(finish).collect::<Result<Vec<_>, _>>()?;
        let conditions = conditions.into_iter().map(|condition| assuming(assumed, condition));
        self.conditions = conditions.zip(statuses).collect();
        Ok(())
    }
}

/// The condition under those of the assumptions that share a variable with it.
fn assuming(assumed: &[Expr], condition: Expr) -> Expr {
    let heads = condition.nodes().map(|node| &node.head);
    let locals: FxHashSet<&Head> = heads.filter(|head| matches!(head, Head::Local(_))).collect();
    let matters = |own: &&Expr| !has_hole(own) && own.nodes().any(|it| locals.contains(&it.head));
    let premises: Vec<Expr> =
        assumed.iter().flat_map(Expr::conjuncts).filter(matters).cloned().collect();
    if premises.is_empty() {
        return condition;
    }
    Expr::formula(Builtin::Implies, [Expr::conjunction(premises), condition])
}

fn targets(rule: &Rule) -> impl Iterator<Item = &Expr> {
    let expr = if let Scheme::Expr(expr) = &rule.to { Some(expr) } else { None };
    expr.into_iter().chain(rule.to.definitions().iter().map(|own| &own.body))
}
