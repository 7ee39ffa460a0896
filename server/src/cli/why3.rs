//! The WhyML files of one command, and `specmatch skipped`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{Args, ValueHint};
use serde_json::{Value, json};
use specmatch_why3::{Cache, Catalog, Coverage};

use super::options::LibraryFlags;
use super::output::{self, BOLD, DIM, NAME, counted, paint};
use super::places::Places;
use super::project::Project;
use super::reports::{self, Report};
use super::{Failure, Outcome};
use crate::disk::{Language, Origin, Problem, Source, Why3Files};

const NO_LIBRARY: &str = "Why3's standard library was not found: put `why3` on the PATH, or name \
    its `stdlib` folder with --library";

pub(super) struct Why3 {
    pub(super) catalog: Arc<Catalog>,
}

impl Why3 {
    pub(super) fn load(sources: &[Source], roots: &[PathBuf]) -> Why3 {
        let own = sources.iter().filter(|source| source.language == Language::WhyMl);
        let texts = own.map(|source| (PathBuf::from(&*source.key), source.text.clone())).collect();
        let files = Why3Files { roots: roots.into(), texts };
        Why3 { catalog: Arc::new(files.load(&mut Cache::default())) }
    }

    /// Fails if there is nothing at all to search.
    pub(super) fn library(&self) -> Result<Arc<Catalog>, Failure> {
        match self.catalog.texts().next() {
            Some(_) => Ok(self.catalog.clone()),
            None => Err(Failure::Call(NO_LIBRARY.into())),
        }
    }

    /// Each fault of a given file. What other files lose is only counted, in one warning.
    pub(super) fn reports(&self, sources: &[Source]) -> Vec<Report> {
        let (mut reports, mut others) = (Vec::new(), Vec::new());
        for (path, _) in self.catalog.texts() {
            let source = sources.iter().find(|source| Path::new(&*source.key) == path);
            let mut skipped = self.catalog.coverage(path).skipped;
            match source.filter(|source| source.origin == Origin::Given) {
                Some(source) => {
                    // What follows from an error would only bury it.
                    let has_errors = skipped.iter().any(|one| one.is_error);
                    skipped.retain(|one| one.is_error || !has_errors);
                    skipped.dedup_by(|one, other| one.range == other.range);
                    reports.extend(skipped.into_iter().map(|one| Report::of_skipped(source, one)));
                }
                None if skipped.is_empty() => {}
                None => others.push((source.map_or(path, |source| &source.path), skipped.len())),
            }
        }
        if let [(path, own), rest @ ..] = &others[..] {
            let elsewhere: usize = rest.iter().map(|(_, count)| count).sum();
            let mut message = counted(*own, ["declaration is", "declarations are"]) + " skipped";
            message.extend((elsewhere > 0).then(|| format!(", and {elsewhere} in other files")));
            let problem = Problem::new(path, message + "; `specmatch skipped` says why");
            reports.push(Report::of_problem(&Problem { is_warning: true, ..problem }));
        }
        reports
    }
}

#[derive(Args)]
pub(super) struct Skipped {
    /// .mlw files, or folders of them [default: the whole library, with Why3's standard one]
    #[arg(value_name = "PATH", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    library: LibraryFlags,
    /// Print JSON, with the counts of each file
    #[arg(long)]
    json: bool,
}

struct Counted {
    key: Arc<str>,
    text: Arc<str>,
    coverage: Coverage,
}

impl Skipped {
    pub(super) fn run(self) -> Outcome {
        let project = Project::load(&self.paths, &self.library)?;
        let (catalog, places, unread) =
            (project.why3().library()?, project.places(), project.unread());
        reports::show(&unread, &places);
        let is_given = |path: &Path| project.given().any(|source| Path::new(&*source.key) == path);
        let chosen = catalog.texts().filter(|(path, _)| self.paths.is_empty() || is_given(path));
        let count = |(path, text): (&Path, &Arc<str>)| Counted {
            key: path.to_string_lossy().into(),
            text: text.clone(),
            coverage: catalog.coverage(path),
        };
        let mut files: Vec<Counted> = chosen.map(count).collect();
        files.sort_by(|one, other| one.key.cmp(&other.key));
        if self.json {
            let files: Vec<Value> = files.iter().map(|file| json(file, &places)).collect();
            output::json(&json!({ "files": files }))?;
        } else {
            print(&files, &places)?;
        }
        Ok(reports::status(&unread))
    }
}

fn json(Counted { key, text, coverage }: &Counted, places: &Places<'_>) -> Value {
    let skipped = coverage.skipped.iter().map(|one| {
        let place = places.at(key, text, one.range.start);
        json!({"name": one.name, "reason": one.reason, "line": place.line, "column": place.column})
    });
    json!({
        "file": places.at(key, text, 0).file,
        "contracts": coverage.contracts,
        "lemmas": coverage.lemmas,
        "skipped": skipped.collect::<Value>(),
    })
}

fn print(files: &[Counted], places: &Places<'_>) -> std::io::Result<()> {
    let mut out = output::text();
    for Counted { key, text, coverage } in files {
        for one in &coverage.skipped {
            let place = paint(DIM, places.at(key, text, one.range.start));
            writeln!(out, "{}  {place}\n  {}", paint(NAME, &one.name), one.reason)?;
        }
    }
    let total = |count: fn(&Coverage) -> usize| files.iter().map(|it| count(&it.coverage)).sum();
    let summary = format!(
        "{} and {} from {}; {} skipped.",
        counted(total(|it| it.contracts), ["contract", "contracts"]),
        counted(total(|it| it.lemmas), ["lemma", "lemmas"]),
        counted(files.len(), ["file", "files"]),
        counted(total(|it| it.skipped.len()), ["declaration", "declarations"]),
    );
    writeln!(out, "Indexed {}", paint(BOLD, summary))?;
    out.flush()
}
