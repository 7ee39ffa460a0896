//! `specmatch check`

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueHint};
use serde_json::json;

use super::options::{LibraryFlags, ProofFlags, Timeout};
use super::output::{self, counted};
use super::project::Project;
use super::{Outcome, reports};

#[derive(Args)]
pub(super) struct Check {
    /// Files and folders
    #[arg(value_name = "PATH", required = true, value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    library: LibraryFlags,
    #[command(flatten)]
    proofs: ProofFlags,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Check {
    pub(super) fn run(self) -> Outcome {
        let project = Project::load(&self.paths, &self.library)?;
        let reports = self.proofs.with(Timeout::default().limits(), |wanted| {
            project.reports(|file| project.snapshot.proved_diagnostics(file, &wanted))
        });
        let errors = reports.iter().filter(|report| report.is_error).count();
        let warnings = reports.len() - errors;
        let files = project.given().filter_map(|source| project.file(source));
        let specs =
            files.flat_map(|file| file.declarations()).flat_map(|own| own.lowered().specs());
        let open: Vec<&str> =
            specs.filter(|own| own.by_span.is_none()).map(|own| &*own.name).collect();
        if self.json {
            let diagnostics = reports::json(&reports, &project.places());
            output::json(&json!({
                "diagnostics": diagnostics, "errors": errors, "warnings": warnings, "open": open,
            }))?;
        } else {
            reports::show(&reports, &project.places());
            let mut out = output::text();
            let counts = [
                counted(project.given().count(), ["file", "files"]),
                counted(errors, ["error", "errors"]),
                counted(warnings, ["warning", "warnings"]),
                counted(open.len(), ["open spec or goal", "open specs and goals"]),
            ];
            writeln!(out, "Checked {}: {}.", counts[0], counts[1..].join(", "))?;
            out.flush()?;
        }
        Ok(reports::status(&reports))
    }
}
