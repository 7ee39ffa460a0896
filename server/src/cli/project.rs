//! The files of one command, loaded and checked.

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use specmatch_analysis::{Diagnostic, File, PRELUDE, Snapshot};
use specmatch_retrieval::offers::{Subject, Suggester};

use super::options::LibraryFlags;
use super::output::{self, counted};
use super::places::Places;
use super::reports::{self, Report};
use super::why3::Why3;
use super::{Failure, Status};
use crate::disk::{Language, Loaded, Origin, Problem, Selection, Source};

pub(super) struct Project {
    pub(super) sources: Vec<Source>,
    /// Never freed: the process ends with its command.
    pub(super) snapshot: ManuallyDrop<Snapshot>,
    problems: Vec<Problem>,
    roots: Vec<PathBuf>,
    /// Loaded only for a command that is about WhyML.
    why3: ManuallyDrop<OnceLock<Why3>>,
}

/// A given file, in either language.
pub(super) struct Document<'a> {
    pub(super) source: &'a Source,
    pub(super) suggester: Box<dyn Suggester + 'a>,
}

impl Project {
    /// Fails if there are paths, but not one file that can be read.
    pub(super) fn load(given: &[PathBuf], flags: &LibraryFlags) -> Result<Project, Failure> {
        let selection = Selection { given, library: &flags.library, builtin: !flags.no_builtin };
        let Loaded { sources, snapshot, problems, roots } =
            output::with_progress(|it| selection.load(it));
        let (snapshot, why3) = (ManuallyDrop::new(snapshot), ManuallyDrop::default());
        let project = Project { sources, snapshot, problems, roots, why3 };
        if given.is_empty() || project.given().next().is_some() {
            return Ok(project);
        }
        let unreadable = project.problems.iter().filter(|problem| problem.place.is_none());
        let reasons: Vec<String> = unreadable.map(Problem::to_string).collect();
        if reasons.is_empty() {
            output::warn(&format!("there is no .spm or .mlw file in {}", given[0].display()));
            return Ok(project);
        }
        Err(Failure::Call(reasons.join("\n       ")))
    }

    pub(super) fn given(&self) -> impl Iterator<Item = &Source> {
        self.sources.iter().filter(|source| source.origin == Origin::Given)
    }

    /// `None` for a file in another language.
    pub(super) fn file(&self, source: &Source) -> Option<&File> {
        self.snapshot.file(&source.key).map(|file| &**file)
    }

    pub(super) fn places(&self) -> Places<'_> {
        Places::new(&self.sources)
    }

    pub(super) fn documents(&self) -> Result<Vec<Document<'_>>, Failure> {
        let document = |source| Ok(Document { source, suggester: self.suggester(source)? });
        self.given().map(document).collect()
    }

    pub(super) fn suggester(&self, source: &Source) -> Result<Box<dyn Suggester + '_>, Failure> {
        match source.language {
            Language::Spm => self.spm_suggester(&source.key),
            Language::WhyMl => {
                let (catalog, path) = (self.why3().catalog.clone(), Path::new(&*source.key));
                Ok(Box::new(specmatch_why3::Document::new(catalog, Some(path))))
            }
        }
    }

    /// For a search that belongs to no file.
    pub(super) fn library(&self, language: Language) -> Result<Box<dyn Suggester + '_>, Failure> {
        match language {
            Language::Spm => self.spm_suggester(PRELUDE),
            Language::WhyMl => {
                Ok(Box::new(specmatch_why3::Document::new(self.why3().library()?, None)))
            }
        }
    }

    pub(super) fn why3(&self) -> &Why3 {
        self.why3.get_or_init(|| Why3::load(&self.sources, &self.roots))
    }

    /// What is wrong with the configuration, and the files that could not be read.
    pub(super) fn unread(&self) -> Vec<Report> {
        self.problems.iter().map(Report::of_problem).collect()
    }

    fn spm_suggester(&self, key: &str) -> Result<Box<dyn Suggester + '_>, Failure> {
        let suggester = self.snapshot.suggester(key, None);
        Ok(Box::new(suggester.ok_or_else(|| Failure::Call(format!("cannot read {key}")))?))
    }

    /// What is wrong with the given files, and the errors in their library. For the other files of
    /// their project there is only a count, since those may be work in progress.
    pub(super) fn reports(&self, diagnostics: impl Fn(&File) -> Vec<Diagnostic>) -> Vec<Report> {
        let mut reports = self.unread();
        if self.why3.get().is_some() || self.given().any(|it| it.language == Language::WhyMl) {
            reports.extend(self.why3().reports(&self.sources));
        }
        for source in &self.sources {
            let Some(file) = self.file(source) else { continue };
            let report = |diagnostic| Report::of_diagnostic(source, diagnostic);
            let errors = || file.diagnostics().filter(Diagnostic::is_error);
            match source.origin {
                Origin::Given => reports.extend(diagnostics(file).into_iter().map(report)),
                Origin::Library => reports.extend(errors().map(report)),
                Origin::Project if errors().next().is_some() => {
                    let count = counted(errors().count(), ["error", "errors"]);
                    let message = format!("it has {count}, so some of it is not in the library");
                    let problem =
                        Problem { is_warning: true, ..Problem::new(&source.path, message) };
                    reports.push(Report::of_problem(&problem));
                }
                Origin::Project => {}
            }
        }
        reports
    }

    /// As `reports`, without the warnings about holes and the like, which are for `check`.
    pub(super) fn errors(&self) -> Vec<Report> {
        self.reports(|file| file.diagnostics().filter(Diagnostic::is_error).collect())
    }

    /// Prints `errors` on standard error.
    pub(super) fn show_errors(&self) -> Status {
        let errors = self.errors();
        reports::show(&errors, &self.places());
        reports::status(&errors)
    }
}

impl Document<'_> {
    /// Those with any of the names, or all if there is none.
    pub(super) fn subjects(&self, names: &[String]) -> Vec<Subject> {
        let mut subjects = self.suggester.subjects();
        let is_named =
            |name: &String, subject: &Subject| specmatch_syntax::normalize(name) == subject.name;
        subjects.retain(|it| names.is_empty() || names.iter().any(|name| is_named(name, it)));
        subjects
    }
}

/// Fails on the first of `names` that no subject has.
pub(super) fn require_subjects(
    documents: &[Document<'_>],
    names: &[String],
) -> Result<(), Failure> {
    let exists = |name: &&String| {
        documents.iter().any(|own| !own.subjects(std::slice::from_ref(name)).is_empty())
    };
    let Some(name) = names.iter().find(|name| !exists(name)) else { return Ok(()) };
    let all = documents.iter().flat_map(|own| own.subjects(&[])).map(|subject| subject.name);
    let guess = all.min_by_key(|other| strsim::osa_distance(name, other));
    let advice = guess.map(|guess| format!("; the closest is `{guess}`")).unwrap_or_default();
    Err(Failure::Call(format!("there is no spec, goal or group `{name}`{advice}")))
}
