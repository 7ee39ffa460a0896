//! The command line.

mod apply;
mod check;
mod find;
mod fmt;
mod init;
mod options;
mod output;
mod places;
mod project;
mod reports;
mod rewrite;
mod search;
mod solve;
mod update;
mod why3;
mod why_not;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use output::{ERROR, paint};

/// Finds the library components and lemmas that fit a specification.
#[derive(Parser)]
#[command(name = "specmatch", version, max_term_width = 100, after_help = EXIT_STATUS)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const EXIT_STATUS: &str = "Exit status: 0 if it ran, with or without matches; 1 if the input has \
    errors; 2 for a wrong call or an unreadable file.";

#[derive(Subcommand)]
enum Command {
    /// List the library entries that fit each spec, goal and group
    Find(find::Find),
    /// Write a match into its spec, with all that it leaves to do
    Apply(apply::Apply),
    /// Say why one entry does not match
    WhyNot(why_not::WhyNot),
    /// Find library entries by pattern, conclusion, signature, name or words
    Search(search::Search),
    /// Solve `match` and `unify` blocks
    Solve(solve::Solve),
    /// List the rewrites that rules allow, or apply one
    Rewrite(rewrite::RewriteFile),
    /// Report errors, and verify `by` clauses
    Check(check::Check),
    /// List the WhyML declarations that are left out of the library, and why
    Skipped(why3::Skipped),
    /// Lay files out, keeping their comments and spellings
    Fmt(fmt::Fmt),
    /// Create a starter project
    Init(init::Init),
    /// Run the language server on the standard streams
    Lsp {
        /// Changes nothing; some editors pass it
        #[arg(long)]
        stdio: bool,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// How a command that ran to its end went, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Ran = 0,
    HasErrors = 1,
    Unusable = 2,
}

/// What ends a command early.
enum Failure {
    /// A wrong call, or a file that cannot be read or written.
    Call(String),
    Input(String),
    Output(io::Error),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Failure::Output(error)
    }
}

type Outcome = Result<Status, Failure>;

pub(crate) fn run() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Find(command) => command.run(),
        Command::Apply(command) => command.run(),
        Command::WhyNot(command) => command.run(),
        Command::Search(command) => command.run(),
        Command::Solve(command) => command.run(),
        Command::Rewrite(command) => command.run(),
        Command::Check(command) => command.run(),
        Command::Skipped(command) => command.run(),
        Command::Fmt(command) => command.run(),
        Command::Init(command) => command.run(),
        Command::Lsp { .. } => return crate::lsp::run(),
        Command::Completions { shell } => completions(shell),
    };
    match outcome {
        Ok(status) => ExitCode::from(status as u8),
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
            ExitCode::SUCCESS
        }
        Err(Failure::Output(error)) => fail(&format!("cannot write the output: {error}")),
        Err(Failure::Call(message)) => fail(&message),
        Err(Failure::Input(message)) => {
            fail(&message);
            ExitCode::from(Status::HasErrors as u8)
        }
    }
}

pub(crate) fn fail(message: &str) -> ExitCode {
    output::tell(&format!("{}: {message}", paint(ERROR, "error")));
    ExitCode::from(Status::Unusable as u8)
}

fn completions(shell: clap_complete::Shell) -> Outcome {
    // The generator panics if it cannot write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "specmatch", &mut script);
    io::stdout().write_all(&script)?;
    Ok(Status::Ran)
}
