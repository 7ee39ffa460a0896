//! Goals, their moves, and what makes one cheaper than another.

use super::Matcher;
use super::bag::Bag;
use super::pool::Pool;
use super::sequence::Sequence;
use crate::Term;
use crate::store::Terms;

/// A stretch of one of the matcher's stacks.
#[derive(Clone, Copy, Default)]
pub(super) struct Slice {
    pub start: u32,
    pub end: u32,
}

impl Slice {
    pub(super) fn between(start: usize, end: usize) -> Self {
        Slice { start: start as u32, end: end as u32 }
    }

    pub(super) fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    pub(super) fn len(self) -> u32 {
        self.end - self.start
    }
}

#[derive(Clone, Copy)]
pub(super) enum Goal {
    Equal {
        pattern: Term,
        subject: Term,
    },
    Bag(Bag),
    Sequence(Sequence),
    Within {
        pattern: Term,
        pool: Pool,
    },
    /// The pool holds the conjuncts that no part is yet known to equal.
    Cover {
        parts: Slice,
        pool: Pool,
    },
    /// Two interchangeable parts of a value. Admitting one order avoids finding it twice.
    Ordered(Term, Term),
}

/// `part` is a pattern of the goal, and `element` a position in its pool.
#[derive(Clone, Copy)]
pub(super) enum Move {
    /// The part equals the element.
    Pair {
        part: Term,
        element: u32,
    },
    /// The unknown's value is one of its arguments, or under an operator has it as a part.
    Project {
        part: Term,
        slot: u32,
        is_last: bool,
    },
    /// The unknown's value has the subject's head, or in a sequence starts with such a part.
    Imitate {
        part: Term,
        is_last: bool,
    },
    /// The unknown's value has no further part that is just an argument.
    StopProjecting {
        part: Term,
    },
    /// The unknown's value has a part that gives the element.
    Give {
        part: Term,
        element: u32,
    },
    /// As `Give`, for every element that no other part can give.
    GiveForced {
        part: Term,
    },
    /// The unknown's value is a sub-multiset. Each is a move; they are too many to list.
    Subsets {
        part: Term,
    },
    /// The unknown gives this many elements of a sequence.
    Prefix {
        len: u32,
    },
    /// An argument of the unknown becomes a conjunct of its value, and covers the element.
    CoverByArgument {
        part: Term,
        slot: u32,
        element: u32,
    },
    /// Whether a tail is empty.
    Settle {
        tail: Term,
        is_empty: bool,
    },
    /// The unknown adds no conjunct.
    Truth {
        part: Term,
    },
    /// Gives up on the conjunct: this element of a cover, or the pattern of a `Within`.
    Skip {
        element: u32,
    },
    Accept,
}

impl Move {
    /// The element that it deals with, if it is one.
    pub(super) fn element(self) -> Option<u32> {
        match self {
            Move::Pair { element, .. }
            | Move::Give { element, .. }
            | Move::CoverByArgument { element, .. }
            | Move::Skip { element } => Some(element),
            _ => None,
        }
    }
}

/// An examined goal that needs a choice.
#[derive(Clone, Copy)]
pub(super) struct Waiting {
    pub goal: Goal,
    pub moves: Slice,
    pub cost: u32,
    /// Filter over the unknowns whose binding calls for another look.
    pub watched: u64,
}

/// A goal whose moves are plain alternatives costs their number. The bands above that put off
/// the choices that have many more outcomes than moves, until the others have narrowed them.
pub(super) mod cost {
    pub(in crate::matcher) const FORCED: u32 = 1;
    /// Giving out the element that the last failures point to.
    pub(in crate::matcher) const SUSPECT: u32 = 2;
    pub(in crate::matcher) const MOST_PLAIN: u32 = 999;
    /// An unknown whose arguments hold unknowns.
    pub(in crate::matcher) const NESTED: u32 = 1_000;
    /// Sharing out an AC application among unknowns.
    pub(in crate::matcher) const SHARING: u32 = 2_000;
    pub(in crate::matcher) const NESTED_SHARING: u32 = 4_000;
    /// Growing an unknown to cover a conjunct.
    pub(in crate::matcher) const GROWING: u32 = 5_000;
    /// The goal that made a tail will usually settle it.
    pub(in crate::matcher) const SETTLING: u32 = 6_000;
    /// Has a default, to be taken when nothing else is left.
    pub(in crate::matcher) const PASSIVE: u32 = u32::MAX;
}

impl Matcher<'_> {
    pub(super) fn list(&mut self, terms: &[Term]) -> Slice {
        let start = self.lists.len();
        self.lists.extend_from_slice(terms);
        self.store.work += terms.len() as u64;
        Slice::between(start, self.lists.len())
    }

    pub(super) fn terms(&self, slice: Slice) -> Terms {
        Terms::from_slice(&self.lists[slice.range()])
    }

    /// Examines a goal. False means that it has no solution.
    pub(super) fn examine(&mut self, goal: Goal) -> bool {
        match goal {
            Goal::Equal { pattern, subject } => self.examine_equal(pattern, subject),
            Goal::Bag(bag) => self.examine_bag(bag),
            Goal::Sequence(sequence) => self.examine_sequence(sequence),
            Goal::Within { pattern, pool } => self.examine_within(pattern, pool),
            Goal::Cover { parts, pool } => self.examine_cover(parts, pool),
            Goal::Ordered(left, right) => {
                let (left, right) = (self.resolve(left), self.resolve(right));
                if self.store.node(left).is_ground() && self.store.node(right).is_ground() {
                    return left <= right;
                }
                let first = self.moves.len();
                self.moves.push(Move::Accept);
                self.offer(Goal::Ordered(left, right), &[left, right], first, cost::PASSIVE)
            }
        }
    }

    /// Ends an examination with the moves pushed since `first`. A cost of `FORCED` is raised to
    /// their number.
    pub(super) fn offer(&mut self, goal: Goal, patterns: &[Term], first: usize, cost: u32) -> bool {
        let moves = Slice::between(first, self.moves.len());
        self.store.work += u64::from(moves.len());
        let cost = if cost == cost::FORCED { moves.len().min(cost::MOST_PLAIN) } else { cost };
        if moves.len() == 0 {
            return false;
        }
        if cost == cost::FORCED {
            let only = self.moves[first];
            self.moves.truncate(first);
            return self.play(goal, only);
        }
        let watched = patterns.iter().fold(0, |mask, &pattern| {
            let node = self.store.node(pattern);
            mask | if node.has_type_unknown { u64::MAX } else { node.metas }
        });
        self.waiting.push(Waiting { goal, moves, cost, watched });
        true
    }

    pub(super) fn play(&mut self, goal: Goal, step: Move) -> bool {
        match (goal, step) {
            (_, Move::Settle { tail, is_empty }) => {
                self.settle(tail, is_empty);
                self.agenda.push(goal);
                true
            }
            (Goal::Equal { subject, .. }, _) => self.play_equal(subject, step),
            (Goal::Bag(bag), _) => self.play_bag(bag, step),
            (Goal::Sequence(sequence), _) => self.play_sequence(sequence, step),
            (Goal::Within { pool, .. }, _) => self.play_within(pool, step),
            (Goal::Cover { parts, pool }, _) => self.play_cover(parts, pool, step),
            (Goal::Ordered(..), _) => true,
        }
    }
}
