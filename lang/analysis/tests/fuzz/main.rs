//! Seeded fuzzing. Each target tries a few hundred cases; with `FUZZ_SECONDS` it goes on for that
//! long, and `FUZZ_SEED` sets the first seed.

mod edits;
mod formatter;
mod generator;
mod parser;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use fastrand::Rng;
use specmatch_analysis::Workspace;

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|value| value.parse().expect("expected a number"))
}

/// `case` notes its input in the string, which is shown if it fails.
fn fuzz(cases: u64, case: impl Fn(&mut Rng, &mut String) + Sync) {
    let (first, start) = (setting("FUZZ_SEED").unwrap_or(0), Instant::now());
    let duration = setting("FUZZ_SECONDS").map(Duration::from_secs);
    let goes_on =
        |seed: &u64| duration.map_or(seed - first < cases, |limit| start.elapsed() < limit);
    let run = |&seed: &u64| {
        let mut input = String::new();
        let outcome =
            catch_unwind(AssertUnwindSafe(|| case(&mut Rng::with_seed(seed), &mut input)));
        assert!(outcome.is_ok(), "seed {seed} fails on:\n{input}");
    };
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(specmatch_engine::STACK_BYTES);
    let count =
        pool.build().unwrap().install(|| (first..).take_while(goes_on).inspect(run).count());
    println!("{count} cases from seed {first}");
}

fn empty_workspace() -> Workspace {
    let mut workspace = Workspace::new();
    workspace.set_builtin(false);
    workspace
}
