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

/// Each thread reserves `STACK_BYTES` of address space, which a memory cap may count.
const MAX_THREADS: usize = 8;

fn main() -> ExitCode {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let run = move || {
        let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES);
        match pool.num_threads(cores.min(MAX_THREADS)).build_global() {
            Ok(()) => cli::run(),
            Err(error) => cli::fail(&format!("cannot start a thread: {error}")),
        }
    };
    match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(run) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(error) => cli::fail(&format!("cannot start a thread: {error}")),
    }
}
