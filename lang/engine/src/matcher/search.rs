//! The loop that propagates, chooses and backtracks.

use super::bindings::BindingsMark;
use super::goal::{Goal, Move, Slice, Waiting};
use super::pool::PoolsMark;
use super::{Matcher, Stop};

/// Entries of the matcher's own stacks that one search may hold: a few hundred MiB.
const MAX_STACKED: usize = 16 << 20;

#[derive(Clone, Copy)]
pub(super) struct Choice {
    goal: Goal,
    moves: Slice,
    /// How many alternatives have been played.
    played: u64,
    /// The goals that were waiting beside it.
    others: Slice,
    bindings: BindingsMark,
    pools: PoolsMark,
    lists: usize,
    all_moves: usize,
    skips_left: u32,
    /// The steps spent and the solutions reached before it.
    spent: u64,
    reached: u64,
    /// Its goals are known to have a place for each part.
    has_places: bool,
    /// Another choice has been opened below it.
    is_deep: bool,
}

impl Matcher<'_> {
    /// Runs to the next new solution, or to the end.
    pub(super) fn search(&mut self, resume: bool) -> Result<bool, Stop> {
        let mut consistent = !resume;
        loop {
            if !consistent && !self.backtrack()? {
                return Ok(false);
            }
            consistent = self.propagate()?;
            if consistent && self.waiting.is_empty() {
                self.reached += 1;
                (self.suspects.part, self.suspects.element) = (None, None);
                let is_new = self.record_solution();
                self.charge()?;
                if is_new {
                    return Ok(true);
                }
            } else if consistent {
                self.open_choice();
            }
            consistent = false;
        }
    }

    /// Pays for the work done. It must follow every step, because a step that runs out of room
    /// leaves its terms half resolved.
    fn charge(&mut self) -> Result<(), Stop> {
        let work = self.store.work - self.charged;
        let stacked = self.lists.len() / 4 + self.moves.len() + 4 * self.saved.len();
        if self.is_overworked() || stacked + self.pools.len() > MAX_STACKED || self.seen.is_full() {
            return Err(Stop::Budget);
        }
        self.charged = self.store.work;
        self.budget.spend(1 + work)
    }

    fn propagate(&mut self) -> Result<bool, Stop> {
        loop {
            while let Some(goal) = self.agenda.pop() {
                let consistent = self.examine(goal);
                self.charge()?;
                if !consistent {
                    return Ok(false);
                }
            }
            let changed = self.bindings.take_changes();
            if changed != 0 {
                self.store.work += self.waiting.len() as u64;
                let woken = self.waiting.extract_if(.., |waiting| waiting.watched & changed != 0);
                self.agenda.extend(woken.map(|waiting| waiting.goal));
                self.agenda.reverse();
            }
            if self.agenda.is_empty() {
                return Ok(true);
            }
        }
    }

    /// Among the cheapest goals the newest goes first, so that work once begun is finished.
    fn open_choice(&mut self) {
        // What giving out an element has woken goes before the suspect part.
        let mut suspect = self.suspects.part;
        if let Some(parent) = self.choices.last_mut() {
            parent.is_deep = true;
            suspect
                .take_if(|_| matches!(self.moves[parent.moves.start as usize], Move::Give { .. }));
        }
        let cost = |waiting: &Waiting| match self.moves[waiting.moves.start as usize] {
            Move::Pair { part, .. } if suspect == Some(part) => 0,
            _ => waiting.cost,
        };
        let costs = self.waiting.iter().map(cost).enumerate().rev();
        let Some((cheapest, _)) = costs.min_by_key(|&(_, cost)| cost) else { return };
        let chosen = self.waiting.remove(cheapest);
        let start = self.saved.len();
        self.saved.extend_from_slice(&self.waiting);
        self.choices.push(Choice {
            goal: chosen.goal,
            moves: chosen.moves,
            played: 0,
            others: Slice::between(start, self.saved.len()),
            bindings: self.bindings.mark(),
            pools: self.pools.mark(),
            lists: self.lists.len(),
            all_moves: self.moves.len(),
            skips_left: self.skips_left,
            spent: self.budget.spent(),
            reached: self.reached,
            has_places: false,
            is_deep: false,
        });
    }

    /// Goes back to the state in which a choice was opened.
    fn return_to(&mut self, choice: &Choice) {
        self.bindings.undo(choice.bindings);
        self.pools.undo(choice.pools);
        self.lists.truncate(choice.lists);
        self.moves.truncate(choice.all_moves);
        self.skips_left = choice.skips_left;
        self.agenda.clear();
        self.waiting.clear();
        self.waiting.extend_from_slice(&self.saved[choice.others.range()]);
        self.store.work += u64::from(choice.others.len());
    }

    /// Gives up every choice, and has the goals of the first one examined again.
    fn restart(&mut self, root: &Choice) {
        self.return_to(root);
        self.agenda.extend(self.waiting.drain(..).map(|waiting| waiting.goal).chain([root.goal]));
        self.saved.clear();
        self.choices.clear();
    }

    /// Plays the next alternative of the newest choice that has one.
    fn backtrack(&mut self) -> Result<bool, Stop> {
        if let [root, _, ..] = self.choices[..]
            && self.reached == 0
            && self.suspects.call_for_restart(self.budget.spent() - root.spent)
        {
            self.restart(&root);
            return Ok(true);
        }
        while let Some(&choice) = self.choices.last() {
            self.return_to(&choice);
            let Choice { goal, moves, others, played: number, is_deep, .. } = choice;
            let is_barren = choice.reached == self.reached;
            let wasted = if is_barren { self.budget.spent() - choice.spent } else { 0 };
            let is_overfull =
                (!choice.has_places).then(|| self.is_overfull(goal, wasted)).flatten();
            if let Some(newest) = self.choices.last_mut() {
                newest.played += 1;
                newest.has_places |= is_overfull == Some(false);
            }
            let first = self.moves[moves.start as usize];
            let outcome = match (goal, first) {
                _ if is_overfull == Some(true) => None,
                (Goal::Bag(bag), Move::Subsets { part }) => self.play_subset(bag, part, number + 1),
                _ => {
                    let step = self.moves[moves.range()].get(number as usize).copied();
                    step.map(|step| self.play(goal, step))
                }
            };
            self.charge()?;
            match outcome {
                Some(true) => return Ok(true),
                Some(false) => {}
                None => {
                    self.blame(goal, first, wasted, is_deep);
                    self.saved.truncate(others.start as usize);
                    self.choices.pop();
                }
            }
        }
        Ok(false)
    }
}
