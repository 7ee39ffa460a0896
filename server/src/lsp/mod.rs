//! The language server. Nothing outside this module knows the protocol's types.
//!
//! Three kinds of thread share the work. The protocol thread reads messages and applies edits to
//! the open documents ([`session`]). One more keeps the analysis up to date and publishes
//! diagnostics ([`analyst`]). Workers answer [`requests`], each on an immutable [`view`].

mod abilities;
mod analyst;
mod backend;
mod cache;
mod capabilities;
mod commands;
mod diagnostics;
mod lines;
mod markup;
mod matching;
mod progress;
mod refresh;
mod requests;
mod session;
mod settings;
mod transport;
mod uri;
mod view;
mod why3;

use std::process::ExitCode;

use specmatch_engine::STACK_BYTES;

/// How many requests run at once. Cancellations and edits never wait for a worker.
const WORKERS: usize = 8;

/// Serves on the standard streams. The status is 0 only after an orderly shutdown.
pub(crate) fn run() -> ExitCode {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .max_blocking_threads(WORKERS)
        .thread_stack_size(STACK_BYTES)
        .build();
    let runtime = match runtime {
        Ok(runtime) => runtime,
        Err(error) => {
            eprintln!("error: cannot start the server: {error}");
            return ExitCode::FAILURE;
        }
    };
    let serving = transport::serve(std::io::stdin(), std::io::stdout(), backend::service);
    let was_shut_down = runtime.block_on(serving);
    runtime.shutdown_background();
    if was_shut_down { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
