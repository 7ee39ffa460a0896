//! Loading and searching as the command line does, without starting it.

use std::time::Instant;

use specmatch_analysis::{Snapshot, Workspace};
use specmatch_engine::{Limits, STACK_BYTES};
use specmatch_retrieval::offers::Wanted;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The command line's budget.
const STEPS: u64 = 400_000_000;

/// Runs `work` in a thread pool with enough stack.
pub(crate) fn run(work: impl FnOnce() + Send) {
    rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build_global().unwrap();
    rayon::scope(|scope| scope.spawn(|_| work()));
}

/// Checks and indexes the files, without the built-in library. Each key is an import path.
pub(crate) fn load(files: Vec<(String, String)>) -> Snapshot {
    let mut workspace = Workspace::new();
    workspace.set_builtin(false);
    for (key, text) in files {
        workspace.set_file(&key, text);
        workspace.add_path(&key, &key);
    }
    let snapshot = workspace.snapshot();
    snapshot.library().prepare();
    let fault = snapshot.files().iter().find_map(|file| file.diagnostics().next());
    assert_eq!(fault.map(|fault| fault.message), None);
    snapshot
}

/// All kinds of match, the best 20, and near misses.
pub(crate) fn full_query() -> Wanted<'static> {
    Wanted { count: Some(20), ..Wanted::new(Limits::steps(STEPS)) }
}

/// With the milliseconds that it took.
pub(crate) fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64() * 1e3)
}

pub(crate) fn percentile(times: &mut [f64], percent: usize) -> f64 {
    times.sort_by(f64::total_cmp);
    times[(times.len() - 1) * percent / 100]
}
