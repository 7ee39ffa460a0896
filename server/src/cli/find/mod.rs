//! `specmatch find`

mod json;
mod text;

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use clap::{Args, ValueHint};
use rayon::prelude::*;
use specmatch_retrieval::offers::{Offers, Subject, Wanted};

use super::options::{self, LibraryFlags, ProofFlags, Timeout};
use super::project::{Document, Project, require_subjects};
use super::{Outcome, output, reports};
use crate::disk::Source;

#[derive(Args)]
pub(super) struct Find {
    /// .spm or .mlw files, or folders of them
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::AnyPath)]
    files: Vec<PathBuf>,
    /// Only for the spec, goal or group of this name
    #[arg(long, value_name = "NAME")]
    spec: Vec<String>,
    #[command(flatten)]
    library: LibraryFlags,
    /// Only exact matches, and no near misses
    #[arg(long, conflicts_with = "prove")]
    exact: bool,
    #[command(flatten)]
    proofs: ProofFlags,
    /// The most matches for each spec; 0 lists all [default: all as JSON, a summary as text]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
    #[command(flatten)]
    timeout: Timeout,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

struct Answer<'a> {
    source: &'a Source,
    subject: Subject,
    offers: Offers,
}

impl Find {
    pub(super) fn run(self) -> Outcome {
        let project = Project::load(&self.files, &self.library)?;
        let (errors, places) = (project.errors(), project.places());
        reports::show(&errors, &places);
        let documents = project.documents()?;
        require_subjects(&documents, &self.spec)?;
        let answers = self.proofs.with(self.timeout.limits(), |wanted| {
            let (count, exact_only) = (options::count(self.limit), self.exact);
            let wanted = Wanted { count, exact_only, ascii: self.json, ..wanted };
            output::with_progress(|progress| self.answers(&documents, &wanted, progress))
        });
        if self.json {
            json::print(&answers, &errors, &places)?;
        } else {
            text::print(&answers, &places, self.limit.is_none())?;
        }
        Ok(reports::status(&errors))
    }

    fn answers<'a>(
        &self,
        documents: &[Document<'a>],
        wanted: &Wanted<'_>,
        progress: &(dyn Fn(&str) + Sync),
    ) -> Vec<Answer<'a>> {
        let subjects = |document| {
            Document::subjects(document, &self.spec).into_iter().map(move |it| (document, it))
        };
        let subjects: Vec<_> = documents.iter().flat_map(subjects).collect();
        let (total, done) = (subjects.len(), AtomicUsize::new(0));
        let answer = |(document, subject): (&Document<'a>, Subject)| {
            progress(&format!(
                "Searching: {} of {total}",
                done.fetch_add(1, Ordering::Relaxed) + 1
            ));
            let offers = document.suggester.offers(&subject, wanted);
            Answer { source: document.source, subject, offers }
        };
        // The first search builds the indexes, on all cores, before the others need them.
        let mut subjects = subjects.into_iter();
        let mut answers: Vec<_> = subjects.next().map(answer).into_iter().collect();
        answers.par_extend(subjects.collect::<Vec<_>>().into_par_iter().map(answer));
        answers
    }
}
