//! Runs specmatch and Maude on the same jobs, checks that they agree, and prints the ratios.
//!
//! `cargo bench --bench maude [-- SEED]`. It needs `maude` and GNU `time` on the PATH.

mod answers;
#[path = "../library.rs"]
mod library;
mod workloads;

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use workloads::{Job, Workload};

/// Each program runs until it has had this many seconds, within the bounds on runs.
const SECONDS: f64 = 3.0;
const RUNS: std::ops::Range<usize> = 3..21;

struct Measured {
    median_seconds: f64,
    peak_mebibytes: f64,
    output: String,
}

/// The whole process, with its output going to a file.
fn measure(folder: &Path, command: &[&str]) -> Measured {
    let run = |command: &[&str]| {
        let output = File::create(folder.join("output")).unwrap();
        let mut process = Command::new(command[0]);
        process.args(&command[1..]).current_dir(folder).stdin(Stdio::null()).stdout(output);
        let start = Instant::now();
        let status = process.status().unwrap_or_else(|error| panic!("{}: {error}", command[0]));
        assert!(status.success(), "{command:?}: {status}");
        start.elapsed().as_secs_f64()
    };
    let mut times = Vec::new();
    while times.len() < RUNS.start
        || (times.len() < RUNS.end && times.iter().sum::<f64>() < SECONDS)
    {
        times.push(run(command));
    }
    times.sort_by(f64::total_cmp);
    run(&[&["time", "--format=%M", "--output=memory"], command].concat());
    let read = |name| fs::read_to_string(folder.join(name)).unwrap();
    Measured {
        median_seconds: times[times.len() / 2],
        peak_mebibytes: read("memory").trim().parse::<f64>().unwrap() / 1024.0,
        output: read("output"),
    }
}

fn compare(Workload { name, job, spm, maude }: &Workload) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("work.spm"), spm).unwrap();
    // Maude takes a relative path from `$PWD`, not from its working folder.
    let script = folder.path().join("work.maude");
    fs::write(&script, maude).unwrap();
    let arguments: &[&str] = match job {
        Job::Solve => &["solve", "--limit", "0"],
        Job::Find => &["find", "--exact", "--no-builtin"],
    };
    let ours = [&[env!("CARGO_BIN_EXE_specmatch")], arguments, &["--json", "work.spm"]].concat();
    let ours = measure(folder.path(), &ours);
    let theirs = measure(
        folder.path(),
        &["maude", "-no-banner", "-no-wrap", "-batch", script.to_str().unwrap()],
    );
    let answers = answers::of_specmatch(*job, &ours.output);
    assert!(!answers.is_empty(), "{name} has no answer");
    assert!(answers == answers::of_maude(*job, &theirs.output), "the answers to {name} differ");
    let figures =
        |it: &Measured| format!("{:.0} ms, {:.0} MiB", it.median_seconds * 1e3, it.peak_mebibytes);
    let ratio = theirs.median_seconds / ours.median_seconds;
    let (count, ours, theirs) = (answers.len(), figures(&ours), figures(&theirs));
    println!("| `{name}` | {count} | {theirs} | {ours} | {ratio:.1}× |");
}

fn main() {
    let seed = std::env::args().find_map(|word| word.parse().ok()).unwrap_or(1);
    println!("| Workload | Answers | Maude | specmatch | Faster by |\n|---|--:|--:|--:|--:|");
    workloads::all(seed).iter().for_each(compare);
}
