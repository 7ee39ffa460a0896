//! `specmatch apply`

use std::path::PathBuf;

use clap::{Args, ValueHint};
use specmatch_analysis::Code;
use specmatch_retrieval::offers::{Action, Offers, Subject, Wanted};

use super::options::{LibraryFlags, ProofFlags, Timeout};
use super::output::{self, tell};
use super::project::{Document, Project, require_subjects};
use super::{Failure, Outcome, Status, reports, update};

#[derive(Args)]
pub(super) struct Apply {
    /// A .spm or .mlw file
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// The spec, goal or group to refine [default: the first open one that has a match]
    #[arg(long, value_name = "NAME")]
    spec: Option<String>,
    /// The entry to apply [default: the best match, unless it fits nearly any spec]
    #[arg(long, value_name = "NAME")]
    component: Option<String>,
    /// Add the preconditions that the entry lacks, instead of applying it
    #[arg(long, requires = "component")]
    assume: bool,
    /// Change the file, instead of printing a diff
    #[arg(long)]
    write: bool,
    #[command(flatten)]
    library: LibraryFlags,
    #[command(flatten)]
    proofs: ProofFlags,
    #[command(flatten)]
    timeout: Timeout,
}

impl Apply {
    pub(super) fn run(self) -> Outcome {
        if self.file.is_dir() {
            return Err(Failure::Call(format!("{} is a folder", self.file.display())));
        }
        let project = Project::load(std::slice::from_ref(&self.file), &self.library)?;
        // A wrong `by` clause is no obstacle, since applying a match is how it is mended.
        let obstacles = project.reports(|file| {
            file.diagnostics().filter(|own| own.is_error() && own.code != Code::WrongBy).collect()
        });
        reports::show(&obstacles, &project.places());
        if reports::status(&obstacles) != Status::Ran {
            tell(&format!("{} was left as it is.", self.file.display()));
            return Ok(reports::status(&obstacles));
        }
        let documents = project.documents()?;
        require_subjects(&documents, self.spec.as_slice())?;
        let Some(document) = documents.first() else { return Ok(Status::Ran) };
        let chosen = self.proofs.with(self.timeout.limits(), |wanted| {
            self.choose(document, &Wanted { actions: true, ..wanted })
        });
        let Some((subject, action)) = chosen? else {
            tell("There is nothing to apply; `specmatch find` lists the matches and near misses.");
            return Ok(Status::Ran);
        };
        let (path, old) = (&document.source.path, &document.source.text);
        let new = action.applied_to(old);
        if self.write {
            update::write(path, old, &new)?;
        } else {
            update::print_diff(path, old, &new)?;
        }
        let outcome = if self.write { "written" } else { "add --write to change the file" };
        tell(&format!("{}: {} ({outcome})", subject.name, action.title));
        Ok(Status::Ran)
    }

    fn choose(
        &self,
        document: &Document<'_>,
        wanted: &Wanted<'_>,
    ) -> Result<Option<(Subject, Action)>, Failure> {
        let mut subjects = document.subjects(self.spec.as_slice());
        subjects.retain(|subject| subject.is_open || self.spec.is_some());
        for subject in &subjects {
            let offers = document.suggester.offers(subject, wanted);
            if let Some(stop) = offers.stop {
                tell(&format!("{}: {}", subject.name, output::cut_short(stop)));
            }
            if let Some(action) = self.action(offers)? {
                return Ok(Some((subject.clone(), action)));
            }
        }
        let (Some(name), Some(subject)) = (&self.component, subjects.first()) else {
            return Ok(None);
        };
        let (Ok(reason) | Err(reason)) = document.suggester.why_not(subject, name, wanted);
        let verb = if self.assume { "no precondition can be added" } else { "nothing was applied" };
        Err(Failure::Call(format!("{verb} to `{}`: {reason}", subject.name)))
    }

    fn action(&self, offers: Offers) -> Result<Option<Action>, Failure> {
        let Some(name) = &self.component else {
            let telling = offers.matches.into_iter().filter(|offer| !offer.fits_everything);
            return Ok(telling.filter_map(|offer| offer.action).next());
        };
        let candidates: Vec<_> = match self.assume {
            true => offers.near.into_iter().map(|miss| (miss.entry.name, miss.action)).collect(),
            false => offers.matches.into_iter().map(|it| (it.entry.name, it.action)).collect(),
        };
        let closeness = |full: &str| {
            let is_part =
                full.ends_with(&format!(".{name}")) || full.starts_with(&format!("{name}."));
            (full == name || is_part).then_some(full != name)
        };
        let named = candidates.into_iter().filter_map(|it| Some((closeness(&it.0)?, it)));
        match named.min_by_key(|(is_partial, _)| *is_partial) {
            Some((_, (full, None))) if !self.assume => Err(Failure::Call(format!(
                "`{full}` matches, but it cannot be written in this file"
            ))),
            found => Ok(found.and_then(|(_, (_, action))| action)),
        }
    }
}
