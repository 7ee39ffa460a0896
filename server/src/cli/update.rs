//! Shows a change to a file as a diff, or writes it.

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use similar::TextDiff;

use super::Failure;
use super::output::{self, BAD, BOLD, DIM, GOOD, paint};
use crate::disk::TextFile;

/// After this long the diff is still right, but may not be the shortest.
const DIFF_TIME: Duration = Duration::from_secs(2);

pub(super) fn print_diff(path: &Path, old: &str, new: &str) -> io::Result<()> {
    let name = path.display().to_string();
    let diff = TextDiff::configure().timeout(DIFF_TIME).diff_lines(old, new);
    let mut out = output::text();
    for (number, line) in diff.unified_diff().header(&name, &name).to_string().lines().enumerate() {
        match line.as_bytes().first() {
            _ if number < 2 => writeln!(out, "{}", paint(BOLD, line))?,
            Some(b'+') => writeln!(out, "{}", paint(GOOD, line))?,
            Some(b'-') => writeln!(out, "{}", paint(BAD, line))?,
            Some(b'@') => writeln!(out, "{}", paint(DIM, line))?,
            _ => writeln!(out, "{line}")?,
        }
    }
    out.flush()
}

/// Keeps the file's encoding and line ends. Fails if it no longer holds `old`.
pub(super) fn write(path: &Path, old: &str, new: &str) -> Result<(), Failure> {
    let fail = |problem: crate::disk::Problem| Failure::Call(problem.to_string());
    let file = TextFile::read(path).map_err(fail)?;
    if file.text != old {
        return Err(Failure::Call(format!("{} has changed since it was read", path.display())));
    }
    file.write(path, new).map_err(fail)
}
