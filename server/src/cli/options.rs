//! The flags that several commands share.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::{Args, ValueHint};
use specmatch_engine::Limits;
use specmatch_retrieval::offers::{IsUnsat, Wanted};

use super::output::warn;
use crate::solver::Solver;

/// For one spec, search or problem: a few seconds.
const STEPS: u64 = 400_000_000;

#[derive(Args, Default)]
pub(super) struct LibraryFlags {
    /// Add a file or a folder to the library
    #[arg(long, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub(super) library: Vec<PathBuf>,
    /// Leave out the built-in library; the prelude stays
    #[arg(long)]
    pub(super) no_builtin: bool,
}

#[derive(Args, Default)]
pub(super) struct Timeout {
    /// Search for this long in all, instead of for a fixed number of steps
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse::<f64>().ok().and_then(|it| Duration::try_from_secs_f64(it).ok());
    seconds.ok_or_else(|| "expected a number of seconds, such as 10 or 0.5".into())
}

impl Timeout {
    /// The time runs from this call.
    pub(super) fn limits(&self) -> Limits {
        match self.timeout {
            Some(timeout) => {
                Limits { deadline: Instant::now().checked_add(timeout), ..Limits::steps(u64::MAX) }
            }
            None => Limits::steps(STEPS),
        }
    }
}

#[derive(Args)]
pub(super) struct ProofFlags {
    /// Have z3 or cvc5 prove what matching leaves over
    #[arg(long)]
    prove: bool,
    /// The SMT solver for --prove [default: z3 or cvc5, from the PATH]
    #[arg(long, value_name = "PROGRAM", requires = "prove", value_hint = ValueHint::CommandName)]
    solver: Option<PathBuf>,
}

impl ProofFlags {
    /// Runs `work` with the solver, if one is asked for. Without any, all else still works.
    pub(super) fn with<T>(&self, limits: Limits, work: impl FnOnce(Wanted<'_>) -> T) -> T {
        let solver = self.prove.then(|| Solver::find(self.solver.as_deref()));
        if let Some(Err(reason)) = &solver {
            warn(&format!("nothing will be proved, since {reason}"));
        }
        let wanted = Wanted::new(limits.clone());
        let is_unsat = solver.and_then(Result::ok);
        let is_unsat = is_unsat.map(|solver| move |script: &str| solver.is_unsat(script, &limits));
        work(Wanted { solver: is_unsat.as_ref().map(|it| it as IsUnsat<'_>), ..wanted })
    }
}

/// `--limit 0` is no limit.
pub(super) fn count(limit: Option<usize>) -> Option<usize> {
    limit.filter(|&limit| limit > 0)
}
