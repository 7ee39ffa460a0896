//! Runs z3 or cvc5 as a child process.

use std::collections::HashMap;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};

use specmatch_engine::Limits;

/// For one script. What a near miss leaves over is small, so it is proved quickly or not at all.
const TIME_LIMIT: Duration = Duration::from_secs(2);
/// How often a wait for the solver looks whether the search was cancelled.
const POLL_INTERVAL: Duration = Duration::from_millis(10);
const MAX_REMEMBERED: usize = 4096;
const MAX_ANSWER_BYTES: u64 = 4096;

const KNOWN: [&str; 2] = ["z3", "cvc5"];

pub(crate) struct Solver {
    program: PathBuf,
    answers: Mutex<HashMap<String, bool>>,
}

impl Solver {
    /// `chosen` is a path or a name on the `PATH`. It must come from the user, never from a
    /// project's files.
    pub(crate) fn find(chosen: Option<&Path>) -> Result<Solver, String> {
        let program = match chosen {
            Some(path) if path.components().count() > 1 => Some(path.to_path_buf()),
            Some(name) => on_path(name),
            None => KNOWN.iter().find_map(|name| on_path(Path::new(name))),
        };
        let Some(program) = program.filter(|program| program.is_file()) else {
            return Err(match chosen {
                Some(path) => format!("the SMT solver `{}` was not found", path.display()),
                None => "no SMT solver is installed: put z3 or cvc5 on the PATH".into(),
            });
        };
        let solver = Solver { program, answers: Mutex::default() };
        // Otherwise a broken solver would pass for one that finds no proofs.
        match solver.run("(set-logic ALL)\n(assert false)\n(check-sat)\n", &Limits::steps(0)) {
            Some(true) => Ok(solver),
            _ => Err(format!("`{}` does not answer as z3 or cvc5 would", solver.program.display())),
        }
    }

    /// Any other outcome, such as `unknown`, an error or a time-out, is `false`.
    pub(crate) fn is_unsat(&self, script: &str, limits: &Limits) -> bool {
        let answers = || self.answers.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&known) = answers().get(script) {
            return known;
        }
        let Some(answer) = self.run(script, limits) else { return false };
        let mut answers = answers();
        if answers.len() >= MAX_REMEMBERED {
            answers.clear();
        }
        answers.insert(script.into(), answer);
        answer
    }

    fn spawn(&self) -> std::io::Result<Child> {
        let name = self.program.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        // The solver's own limit ends it even if this process is killed first.
        let seconds = TIME_LIMIT.as_secs() + 1;
        let mut command = Command::new(&self.program);
        if name.contains("cvc") {
            command.arg("--lang=smt2").arg(format!("--tlimit={seconds}000"));
        } else {
            // Without model search, z3 gives up on a false claim at once instead of at its limit.
            command.args(["-in", "-smt2", "smt.mbqi=false", "smt.auto_config=false"]);
            command.arg(format!("-T:{seconds}"));
        }
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()
    }

    /// `None` if it could not be started, or the search ended first.
    fn run(&self, script: &str, limits: &Limits) -> Option<bool> {
        let mut child = self.spawn().ok()?;
        let (mut input, output) = (child.stdin.take()?, child.stdout.take()?);
        let ((sender, receiver), script) = (mpsc::channel(), script.to_owned());
        std::thread::spawn(move || {
            let was_sent = input.write_all(script.as_bytes()).is_ok();
            drop(input);
            let mut answer = String::new();
            let was_read = output.take(MAX_ANSWER_BYTES).read_to_string(&mut answer).is_ok();
            sender.send(was_sent && was_read && answer.trim() == "unsat")
        });
        let deadline = Instant::now() + TIME_LIMIT;
        let answer = loop {
            match receiver.recv_timeout(POLL_INTERVAL) {
                Ok(is_unsat) => break Some(is_unsat),
                Err(_) if limits.poll().is_err() => break None,
                Err(_) if Instant::now() >= deadline => break Some(false),
                Err(_) => {}
            }
        };
        let _ = child.kill();
        let _ = child.wait();
        answer
    }
}

/// A relative folder on the `PATH` is passed over, since a project could put a program there.
pub(crate) fn on_path(name: &Path) -> Option<PathBuf> {
    let mut name = name.as_os_str().to_owned();
    if !name.to_string_lossy().ends_with(std::env::consts::EXE_SUFFIX) {
        name.push(std::env::consts::EXE_SUFFIX);
    }
    let path = std::env::var_os("PATH")?;
    let folders = std::env::split_paths(&path).filter(|folder| folder.is_absolute());
    folders.map(|folder| folder.join(&name)).find(|program| program.is_file())
}
