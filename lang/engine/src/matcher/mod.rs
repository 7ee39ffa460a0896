//! Second-order matching modulo A, C and AC.
//!
//! The search keeps a system of goals. Examining a goal solves it, refutes it or lists its moves.
//! A goal with one move plays it at once; otherwise the cheapest goal of the whole system becomes
//! a choice point. Bindings are undone from a trail.

mod bag;
mod bindings;
mod conflict;
mod contract;
mod equation;
mod goal;
mod pool;
mod search;
mod sequence;
mod solution;

use bag::BagMode;
use bindings::Bindings;
use conflict::Suspects;
use goal::{Goal, Move, Waiting};
use pool::Pools;
use search::Choice;
use solution::Seen;

use crate::store::Kind;
use crate::{Budget, Meta, Reach, Stop, Store, Term, TypeId};

/// One thing that a solution must achieve. Patterns may hold unknowns; subjects may not.
#[derive(Clone, Copy, Debug)]
pub enum Constraint<'a> {
    Equal {
        pattern: Term,
        subject: Term,
    },
    /// The same conjuncts, counting repeats. An unknown that stands as one may be `true`.
    SameConjuncts {
        pattern: Term,
        subject: Term,
    },
    /// Each conjunct of the pattern is among the subject's.
    Within {
        pattern: Term,
        subject: Term,
    },
    /// Each conjunct of the subject is among the pattern's.
    Covers {
        pattern: Term,
        subject: Term,
    },
    /// Each pattern equals a subject of its own. With `onto`, no subject is left over.
    Pairs {
        patterns: &'a [Term],
        subjects: &'a [Term],
        onto: bool,
    },
}

/// A lazy search for the solutions of a set of constraints, each solution once.
///
/// With equations alone, it finds every canonical solution. `Within` and `Covers` have solutions
/// with any number of needless conjuncts, so there it finds at least one whenever one exists.
pub struct Matcher<'s> {
    store: &'s mut Store,
    budget: &'s mut Budget,
    bindings: Bindings,
    pools: Pools,
    /// Goals still to be examined.
    agenda: Vec<Goal>,
    waiting: Vec<Waiting>,
    choices: Vec<Choice>,
    /// Stacks that goals and choices point into. Backtracking cuts them back.
    lists: Vec<Term>,
    moves: Vec<Move>,
    saved: Vec<Waiting>,
    patterns: Vec<Term>,
    unknowns: Vec<Meta>,
    seen: Seen,
    /// False while the constraints are equations in which each unknown stands once, with no
    /// arguments. Different choices then always give different solutions.
    may_repeat: bool,
    skips_left: u32,
    prefer_arguments: bool,
    suspects: Suspects,
    /// How many solutions have been reached, counting repeats.
    reached: u64,
    charged: u64,
    state: State,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Fresh,
    AtSolution,
    Ended(Option<Stop>),
}

impl<'s> Matcher<'s> {
    pub fn new(store: &'s mut Store, budget: &'s mut Budget) -> Self {
        Matcher {
            charged: store.work,
            store,
            budget,
            bindings: Bindings::default(),
            pools: Pools::default(),
            agenda: Vec::new(),
            waiting: Vec::new(),
            choices: Vec::new(),
            lists: Vec::new(),
            moves: Vec::new(),
            saved: Vec::new(),
            patterns: Vec::new(),
            unknowns: Vec::new(),
            seen: Seen::default(),
            may_repeat: false,
            skips_left: 0,
            prefer_arguments: false,
            suspects: Suspects::default(),
            reached: 0,
            state: State::Fresh,
        }
    }

    pub fn store(&mut self) -> &mut Store {
        self.store
    }

    pub fn new_unknown(&mut self, reach: Reach) -> Meta {
        let meta = self.bindings.fresh(reach, false, Default::default());
        self.unknowns.push(meta);
        meta
    }

    pub fn new_type_unknown(&mut self) -> TypeId {
        self.store.types.unknown(self.bindings.fresh_type())
    }

    /// Leaves the search at most `steps` more of its budget.
    pub fn tighten_budget(&mut self, steps: u64) {
        self.budget.tighten(steps);
    }

    /// Lets this many conjuncts fail their `Within` or `Covers` constraint.
    pub fn allow_skips(&mut self, count: u32) {
        self.skips_left = count;
    }

    /// An input that an unknown gets as an argument is then never also mentioned directly. That
    /// gives the natural solutions quickly, and gives up completeness.
    pub fn prefer_arguments(&mut self) {
        self.prefer_arguments = true;
    }

    /// Constraints are first examined in the order given. All must precede the first `advance`.
    pub fn require(&mut self, constraint: Constraint<'_>) {
        self.may_repeat |= !matches!(constraint, Constraint::Equal { .. });
        let goal = match constraint {
            Constraint::Equal { pattern, subject } => {
                self.note_pattern(pattern);
                Goal::Equal { pattern, subject }
            }
            Constraint::SameConjuncts { pattern, subject } => {
                self.note_pattern(pattern);
                let pool = self.conjunct_pool(subject);
                self.bag(BagMode::Conjuncts, Kind::AND, TypeId::BOOL, &[pattern], pool)
            }
            Constraint::Within { pattern, subject } => {
                self.note_pattern(pattern);
                Goal::Within { pattern, pool: self.conjunct_pool(subject) }
            }
            Constraint::Covers { pattern, subject } => {
                self.note_pattern(pattern);
                Goal::Cover { parts: self.list(&[pattern]), pool: self.conjunct_pool(subject) }
            }
            Constraint::Pairs { patterns, subjects, onto } => {
                let pool = self.pools.open(None, subjects);
                self.bag(BagMode::OneEach { onto }, Kind::Void, TypeId::BOOL, patterns, pool)
            }
        };
        self.agenda.insert(0, goal);
    }

    fn note_pattern(&mut self, pattern: Term) {
        self.patterns.push(pattern);
        let mut pending = vec![pattern];
        while let Some(term) = pending.pop() {
            if let Some(meta) = self.store.kind(term).meta() {
                let shape = self.bindings.shape_mut(meta);
                shape.occurrences += 1;
                shape.takes_arguments = !self.store.args(term).is_empty();
                self.may_repeat |= shape.occurrences > 1 || shape.takes_arguments;
            }
            let args = self.store.args(term).iter();
            pending.extend(args.filter(|&&arg| self.store.node(arg).metas != 0));
        }
    }

    /// Moves to the next solution. After `false`, [`Matcher::stop`] says whether any may remain.
    pub fn advance(&mut self) -> bool {
        let resume = match self.state {
            State::Fresh => false,
            State::AtSolution => true,
            State::Ended(_) => return false,
        };
        self.state = match self.search(resume) {
            Ok(true) => State::AtSolution,
            Ok(false) => State::Ended(None),
            Err(stop) => State::Ended(Some(stop)),
        };
        self.state == State::AtSolution
    }

    /// Why the search was cut short, if it was.
    pub fn stop(&self) -> Option<Stop> {
        match self.state {
            State::Ended(stop) => stop,
            _ => None,
        }
    }
}
