//! `specmatch why-not`

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::options::{LibraryFlags, ProofFlags, Timeout};
use super::output::{self, BOLD, paint};
use super::project::{Project, require_subjects};
use super::{Failure, Outcome};

#[derive(Args)]
pub(super) struct WhyNot {
    /// A .spm or .mlw file
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// A component, a lemma or a template of the library
    entry: String,
    /// Only for the spec, goal or group of this name
    #[arg(long, value_name = "NAME")]
    spec: Vec<String>,
    #[command(flatten)]
    library: LibraryFlags,
    #[command(flatten)]
    proofs: ProofFlags,
    #[command(flatten)]
    timeout: Timeout,
}

impl WhyNot {
    pub(super) fn run(self) -> Outcome {
        let project = Project::load(std::slice::from_ref(&self.file), &self.library)?;
        let (status, documents) = (project.show_errors(), project.documents()?);
        require_subjects(&documents, &self.spec)?;
        let mut answers = Vec::new();
        self.proofs.with(self.timeout.limits(), |wanted| {
            for document in &documents {
                for subject in document.subjects(&self.spec) {
                    let answer = document.suggester.why_not(&subject, &self.entry, &wanted);
                    answers.push((subject, answer));
                }
            }
        });
        if answers.iter().all(|(_, answer)| answer.is_err()) {
            let reason = answers.pop().and_then(|(_, answer)| answer.err());
            let reason = reason.unwrap_or_else(|| "the file has no spec, goal or group".into());
            let has_errors = status == super::Status::HasErrors;
            return Err(if has_errors { Failure::Input(reason) } else { Failure::Call(reason) });
        }
        let mut out = output::text();
        for (subject, Ok(text) | Err(text)) in answers {
            writeln!(out, "{}", paint(BOLD, format!("{} {}", subject.keyword, subject.name)))?;
            text.lines()
                .try_for_each(|line| writeln!(out, "{}", format!("  {line}").trim_end()))?;
        }
        out.flush()?;
        Ok(status)
    }
}
