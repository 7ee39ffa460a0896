//! What bounds a search, and why one stopped.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// Why a search ended before it had seen everything.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// It had as many results as were asked for.
    Limit,
    Budget,
    Timeout,
    Cancelled,
}

impl std::fmt::Display for Stop {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Stop::Limit => "limit",
            Stop::Budget => "budget",
            Stop::Timeout => "time-out",
            Stop::Cancelled => "cancellation",
        })
    }
}

/// A flag that another thread raises to stop a search.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

#[derive(Clone, Debug)]
pub struct Limits {
    pub steps: u64,
    pub deadline: Option<Instant>,
    pub cancel: Cancel,
}

impl Limits {
    pub fn steps(steps: u64) -> Self {
        Limits { steps, deadline: None, cancel: Cancel::default() }
    }

    /// About the same time for a search that builds trees, whose steps cost more than the matcher's.
    pub fn for_costly_steps(&self) -> Self {
        Limits { steps: self.steps / 8, ..self.clone() }
    }

    /// Fails once the deadline has passed or the flag is raised.
    pub fn poll(&self) -> Result<(), Stop> {
        if self.cancel.is_cancelled() {
            Err(Stop::Cancelled)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Stop::Timeout)
        } else {
            Ok(())
        }
    }
}

/// The running account of one search.
#[derive(Clone, Debug)]
pub struct Budget {
    limits: Limits,
    spent: u64,
    next_poll: u64,
}

/// Reading the clock costs as much as several steps, so it is read seldom.
const POLL_INTERVAL: u64 = 2048;

impl Budget {
    pub fn new(limits: Limits) -> Self {
        Budget { limits, spent: 0, next_poll: 0 }
    }

    /// Takes `steps` from the account. After one failure, every later call fails.
    #[inline]
    pub fn spend(&mut self, steps: u64) -> Result<(), Stop> {
        self.spent = self.spent.saturating_add(steps);
        if self.spent > self.limits.steps {
            return Err(Stop::Budget);
        }
        if self.spent >= self.next_poll {
            self.limits.poll()?;
            self.next_poll = self.spent.saturating_add(POLL_INTERVAL);
        }
        Ok(())
    }

    /// Leaves at most `steps` more.
    pub(crate) fn tighten(&mut self, steps: u64) {
        self.limits.steps = self.limits.steps.min(self.spent.saturating_add(steps));
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// The limits of a search that may take all that is left.
    pub fn remaining(&self) -> Limits {
        self.share(u64::MAX).limits
    }

    /// A separate account of at most `steps`, with the same deadline and cancel flag.
    pub fn share(&self, steps: u64) -> Budget {
        let steps = steps.min(self.limits.steps.saturating_sub(self.spent));
        Budget::new(Limits { steps, ..self.limits.clone() })
    }
}
