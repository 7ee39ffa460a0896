//! `specmatch solve`

mod json;
mod text;

use std::io;
use std::path::PathBuf;

use clap::{Args, ValueHint};
use specmatch_analysis::problems::{self, Options, Solution};
use specmatch_analysis::{Declaration, File, Lowered, Notation};
use specmatch_engine::Stop;
use specmatch_syntax::{Kind, normalize};

use super::options::{self, LibraryFlags, Timeout};
use super::places::Place;
use super::project::Project;
use super::{Failure, Outcome, output, reports};

const LIMIT_AS_TEXT: usize = 20;
const LIMIT_AS_JSON: usize = 1000;

#[derive(Args)]
pub(super) struct Solve {
    /// .spm files, or folders of them
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::AnyPath)]
    files: Vec<PathBuf>,
    /// Only the `match` or `unify` block of this name
    #[arg(long, value_name = "NAME")]
    problem: Vec<String>,
    /// The most solutions for each block; 0 lists all [default: 20 as text, 1000 as JSON]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
    /// Show how each solution arises, rule by rule
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    library: LibraryFlags,
    #[command(flatten)]
    timeout: Timeout,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// Writes results as they come, since there can be more of them than memory holds.
trait Sink {
    fn begin(&mut self, keyword: &str, name: &str, place: &Place) -> io::Result<()>;
    fn solution(&mut self, solution: &Solution) -> io::Result<()>;
    fn end(&mut self, outcome: &problems::Outcome) -> io::Result<()>;
    fn finish(&mut self) -> io::Result<()>;
}

impl Solve {
    pub(super) fn run(self) -> Outcome {
        let project = Project::load(&self.files, &self.library)?;
        let (errors, places) = (project.errors(), project.places());
        reports::show(&errors, &places);
        let blocks = self.blocks(&project)?;
        if self.json {
            let sink = json::Json::new(output::raw(), reports::json(&errors, &places))?;
            self.solve(&project, &blocks, sink)?;
        } else {
            self.solve(&project, &blocks, text::Text::new(output::text()))?;
        }
        Ok(reports::status(&errors))
    }

    fn blocks<'a>(
        &self,
        project: &'a Project,
    ) -> Result<Vec<(&'a File, &'a Declaration)>, Failure> {
        let files = project.given().filter_map(|source| project.file(source));
        let all = files.flat_map(|file| file.declarations().iter().map(move |own| (file, own)));
        let mut blocks: Vec<_> = all
            .filter(|(_, own)| matches!(own.keyword(), Some(Kind::Match | Kind::Unify)))
            .collect();
        let is_called = |block: &Declaration, name: &str| {
            block.name().is_some_and(|own| **own == normalize(name))
        };
        let mut wanted = self.problem.iter();
        if let Some(name) = wanted.find(|name| !blocks.iter().any(|(_, own)| is_called(own, name)))
        {
            return Err(Failure::Call(format!("there is no `match` or `unify` block `{name}`")));
        }
        if !self.problem.is_empty() {
            blocks.retain(|(_, own)| self.problem.iter().any(|name| is_called(own, name)));
        }
        Ok(blocks)
    }

    fn solve(
        &self,
        project: &Project,
        blocks: &[(&File, &Declaration)],
        mut sink: impl Sink,
    ) -> io::Result<()> {
        let (limit, notation) = match self.json {
            true => (LIMIT_AS_JSON, Notation::Ascii),
            false => (LIMIT_AS_TEXT, Notation::AsSpelt),
        };
        let (limits, count) = (self.timeout.limits(), options::count(self.limit.or(Some(limit))));
        let options = Options { limits, count, explain: self.explain, notation };
        let places = project.places();
        for &(file, declaration) in blocks {
            let (Some(keyword), Some(name)) = (declaration.keyword(), declaration.name()) else {
                continue;
            };
            let place = places.at(file.key(), file.text(), declaration.name_range().start);
            sink.begin(keyword.spelling(), name, &place)?;
            let mut written = Ok(());
            let outcome = match declaration.lowered() {
                Lowered::Problem(block) => {
                    problems::solve(&project.snapshot, file, block, &options, |solution| {
                        written = sink.solution(solution);
                        if written.is_ok() { Ok(()) } else { Err(Stop::Cancelled) }
                    })
                }
                _ => problems::Outcome {
                    refusal: Some("it has errors".into()),
                    ..Default::default()
                },
            };
            written?;
            sink.end(&outcome)?;
        }
        sink.finish()
    }
}
