//! `specmatch fmt`

use std::path::PathBuf;

use clap::{Args, ValueHint};
use specmatch_analysis::Diagnostic;

use super::output::{counted, tell};
use super::places::Places;
use super::reports::{self, Report};
use super::{Outcome, Status, update};
use crate::disk::{Language, Origin, Problem, Source, SourcePath, TextFile, Walk};

#[derive(Args)]
pub(super) struct Fmt {
    /// .spm files, or folders of them
    #[arg(value_name = "PATH", required = true, value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Change nothing: print a diff, and exit with 1 if there is one
    #[arg(long)]
    check: bool,
}

impl Fmt {
    pub(super) fn run(self) -> Outcome {
        let mut walk = Walk::default();
        let found: Vec<_> = self.paths.iter().flat_map(|path| walk.sources(path)).collect();
        let (mut problems, mut status, mut changed) = (walk.problems, Status::Ran, 0);
        for SourcePath { path, language, .. } in found {
            if language != Language::Spm {
                let is_named = self.paths.contains(&path);
                problems.extend(is_named.then(|| Problem::new(&path, "only .spm is formatted")));
                continue;
            }
            let file = match TextFile::read(&path) {
                Ok(file) => file,
                Err(problem) => {
                    problems.push(problem);
                    continue;
                }
            };
            match specmatch_syntax::format(&file.text) {
                Ok(new) if new == file.text => {}
                Ok(new) if self.check => {
                    update::print_diff(&path, &file.text, &new)?;
                    (status, changed) = (Status::HasErrors, changed + 1);
                }
                Ok(new) => match file.write(&path, &new) {
                    Ok(()) => changed += 1,
                    Err(problem) => problems.push(problem),
                },
                Err(errors) => {
                    let (key, is_guessed) = (path.display().to_string().into(), file.is_guessed());
                    let (origin, text) = (Origin::Given, file.text.into());
                    let source = Source { path, key, language, origin, text, is_guessed };
                    let report = |error| Report::of_diagnostic(&source, Diagnostic::from(error));
                    reports::show(
                        &errors.iter().map(report).collect::<Vec<_>>(),
                        &Places::new(&[]),
                    );
                    tell(&format!("{} was left as it is.", source.key));
                    status = Status::HasErrors;
                }
            }
        }
        let problems: Vec<_> = problems.iter().map(Report::of_problem).collect();
        reports::show(&problems, &Places::new(&[]));
        if changed > 0 {
            let verb = if self.check { "would change" } else { "changed" };
            tell(&format!("{} {verb}.", counted(changed, ["file", "files"])));
        }
        Ok(status.max(reports::status(&problems)))
    }
}
