//! The `specmatch` program: a command line and a language server over one analysis.

mod cli;
mod disk;
mod lsp;
mod solver;

use std::process::ExitCode;

use specmatch_engine::STACK_BYTES;

/// Terms are many small allocations, made on all threads at once.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const MAX_WORKERS: usize = 8;
/// The address space that the allocator reserves at the start, if the cap allows.
const FIRST_ARENA: usize = 1 << 30;
/// Below this, the program itself leaves no room for that arena.
const LEAST_LEFT: usize = 16 << 20;

#[cfg(unix)]
fn address_space() -> Option<usize> {
    use rustix::process::{Resource, getrlimit};
    getrlimit(Resource::As).current?.try_into().ok()
}

#[cfg(not(unix))]
fn address_space() -> Option<usize> {
    None
}

fn main() -> ExitCode {
    // A cap on address space counts whole stacks, used or not. They get a quarter of it, or under
    // a low cap a quarter of what the allocator has left.
    let cap = address_space().unwrap_or(usize::MAX);
    let left = cap.checked_sub(FIRST_ARENA).filter(|&left| left > LEAST_LEFT).unwrap_or(cap);
    let room = if cap < 2 * FIRST_ARENA { left / 4 } else { cap / 4 };
    let stack = STACK_BYTES.min(room / 2);
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let workers = (room / stack - 1).min(cores).min(MAX_WORKERS);
    let run = move || {
        let pool = rayon::ThreadPoolBuilder::new().stack_size(stack);
        match pool.num_threads(workers).build_global() {
            Ok(()) => cli::run(),
            Err(error) => cli::fail(&format!("cannot start a thread: {error}")),
        }
    };
    match std::thread::Builder::new().stack_size(stack).spawn(run) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(error) => cli::fail(&format!("cannot start a thread: {error}")),
    }
}
