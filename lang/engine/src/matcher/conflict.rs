//! Learning from a search that fails again and again for one reason.
//!
//! Without this, a part that nothing matches would be tried under every way to match the others.
//! Each measure waits until a choice has cost more than the measure does, so easy searches pay
//! nothing. None changes the set of solutions.

use rustc_hash::FxHashMap;

use super::Matcher;
use super::goal::{Goal, Move};
use super::pool::Pool;
use crate::Term;

/// A choice that has failed for fewer steps than this teaches nothing.
const PATIENCE: u64 = 500;
/// The steps before the first restart.
const FIRST_RUN: u64 = 16 * PATIENCE;
/// Steps of failure that pay for looking at one element, or at one pair of a part and an element.
const STEPS_PER_LOOK: u64 = 4;

/// What is to be tried first.
#[derive(Default)]
pub(super) struct Suspects {
    /// The conjunct that last proved impossible to cover, until it is covered.
    pub conjunct: Option<Term>,
    /// The rigid part for which no element would do.
    pub part: Option<Term>,
    /// What that becomes once enough is wasted: the deepest part that failed and is still open.
    last_part: Option<Term>,
    /// The element that has most often been left without an owner.
    pub element: Option<Term>,
    times_left: FxHashMap<Term, u32>,
    restarts: u32,
}

impl Suspects {
    /// Whether a search that has found nothing in `wasted` steps should start again, with the
    /// suspects first. Each run is four times as long as the last, so the earlier ones cost little.
    pub(super) fn call_for_restart(&mut self, wasted: u64) -> bool {
        let is_due = (self.part.is_some() || self.element.is_some())
            && wasted >> (2 * self.restarts).min(63) > FIRST_RUN;
        self.restarts += u32::from(is_due);
        is_due
    }
}

impl Matcher<'_> {
    /// The patterns and the elements of a goal that pairs them up.
    fn sides(&self, goal: Goal) -> Option<(&[Term], Pool)> {
        match goal {
            Goal::Bag(bag) => Some((&self.lists[bag.parts.range()], bag.pool)),
            Goal::Cover { parts, pool } => Some((&self.lists[parts.range()], pool)),
            _ => None,
        }
    }

    fn goals(&self, chosen: Goal) -> impl Iterator<Item = Goal> {
        [chosen].into_iter().chain(self.waiting.iter().map(|waiting| waiting.goal))
    }

    /// Notes that a choice has run out of moves after `wasted` steps without a solution. Only
    /// one with choices below it can have repeated a failure.
    pub(super) fn blame(&mut self, goal: Goal, step: Move, wasted: u64, is_deep: bool) {
        if let (Goal::Cover { pool, .. }, Some(element)) = (goal, step.element()) {
            self.suspects.conjunct.get_or_insert(self.pools.get(pool, element).0);
        }
        let is_open = |suspect: Term| {
            self.goals(goal).any(|goal| match goal {
                Goal::Within { pattern, .. } => pattern == suspect,
                _ => self.sides(goal).is_some_and(|(parts, _)| parts.contains(&suspect)),
            })
        };
        if let Move::Pair { part, .. } = step
            && wasted > 0
            && !self.suspects.last_part.is_some_and(is_open)
        {
            self.suspects.last_part = Some(part);
        }
        if wasted < PATIENCE || !is_deep {
            return;
        }
        self.suspects.part = self.suspects.last_part;
        let pool = |goal| if let Goal::Bag(bag) = goal { bag.shared_pool() } else { None };
        let pools: Vec<Pool> = self.goals(goal).filter_map(pool).collect();
        if wasted >= STEPS_PER_LOOK * pools.iter().map(|pool| u64::from(pool.total)).sum::<u64>() {
            let left = pools.iter().flat_map(|&pool| self.pools.remaining(pool));
            let counted = left.map(|(_, element, _)| {
                let times = self.suspects.times_left.entry(element).or_default();
                *times += 1;
                (*times, element)
            });
            self.suspects.element = counted.max().map(|(_, element)| element);
        }
    }

    /// Whether some goal has too few places for what needs one, however they are paired. `None` if
    /// `wasted` steps do not yet pay for finding out.
    pub(super) fn is_overfull(&mut self, chosen: Goal, wasted: u64) -> Option<bool> {
        let pairs = |(parts, pool): (&[Term], Pool)| parts.len() as u64 * u64::from(pool.total);
        let looks =
            || self.goals(chosen).filter_map(|goal| self.sides(goal)).map(pairs).sum::<u64>();
        if wasted < PATIENCE || wasted < STEPS_PER_LOOK * looks() {
            return None;
        }
        let goals: Vec<Goal> = self.goals(chosen).collect();
        Some(goals.into_iter().any(|goal| self.lacks_places(goal)))
    }

    fn lacks_places(&mut self, goal: Goal) -> bool {
        let Some((parts, pool)) = self.sides(goal) else { return false };
        let (elastic, rigid): (Vec<Term>, Vec<Term>) =
            parts.iter().partition(|&&part| match goal {
                Goal::Bag(bag) => self.stretches(&bag, part),
                _ => self.is_elastic(part),
            });
        // Under an AC operator each copy counts, but one conjunct covers all its copies.
        let is_bag = matches!(goal, Goal::Bag(_));
        let copies = |(_, element, copies)| vec![element; if is_bag { copies as usize } else { 1 }];
        let elements: Vec<Term> = self.pools.remaining(pool).flat_map(copies).collect();
        let may_stay = matches!(goal, Goal::Bag(bag) if bag.may_leave_elements());
        let is_unclaimed = |&element: &Term| {
            let supplies =
                |&part: &Term| self.store.node(part).may_supply(self.store.node(element));
            !may_stay && !elastic.iter().any(supplies)
        };
        let unclaimed: Vec<Term> = elements.iter().copied().filter(is_unclaimed).collect();
        let mut work = (rigid.len() * elements.len()) as u64;
        let fits = |part, element| self.may_match(part, element);
        let homeless =
            left_over(&unclaimed, &rigid, |element, part| fits(part, element), &mut work);
        let lacks = match is_bag {
            true => homeless > 0 || left_over(&rigid, &elements, fits, &mut work) > 0,
            false => homeless > self.skips_left as usize,
        };
        self.store.work += work;
        lacks
    }
}

/// How many of `seekers` a largest pairing with `places` leaves without one. Past a bound on `work`
/// it counts no more, so the number is never too high.
fn left_over(
    seekers: &[Term],
    places: &[Term],
    fits: impl Fn(Term, Term) -> bool,
    work: &mut u64,
) -> usize {
    const MAX_WORK: u64 = 1 << 20;
    let mut holders: Vec<Option<usize>> = vec![None; places.len()];
    let mut left = 0;
    for seeker in 0..seekers.len() {
        // Breadth first: each place that is reached, with the step that led to it.
        let mut reached = vec![false; places.len()];
        let mut steps: Vec<(usize, Option<usize>)> = Vec::new();
        let mut from: Option<usize> = None;
        let free = loop {
            let mover = from.and_then(|step| holders[steps[step].0]).unwrap_or(seeker);
            for (place, is_reached) in reached.iter_mut().enumerate() {
                if !*is_reached && fits(seekers[mover], places[place]) {
                    *is_reached = true;
                    steps.push((place, from));
                }
            }
            *work += (places.len() + steps.len()) as u64 / 4;
            let free = steps.iter().position(|&(place, _)| holders[place].is_none());
            from = Some(from.map_or(0, |step| step + 1)).filter(|&next| next < steps.len());
            if *work > MAX_WORK {
                return left;
            } else if free.is_some() || from.is_none() {
                break free;
            }
        };
        left += usize::from(free.is_none());
        for step in std::iter::successors(free, |&step| steps[step].1) {
            let (place, from) = steps[step];
            holders[place] = from.map_or(Some(seeker), |from| holders[steps[from].0]);
        }
    }
    left
}
