//! `specmatch search`

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, ValueHint};
use serde_json::json;
use specmatch_retrieval::offers::{Listing, Listings, Wanted};

use super::options::{self, LibraryFlags, Timeout};
use super::output::{self, DIM, NAME, counted, paint, summary};
use super::places::Places;
use super::project::Project;
use super::{Failure, Outcome, reports};
use crate::disk::Language;

const EXAMPLES: &str = "Examples:
  specmatch search 'len(_ ++ _)'
  specmatch search '?a + ?b <= ?a'
  specmatch search --conclusion '_ subset _' --name union
  specmatch search --signature '(Seq<Int>) -> Int'
  specmatch search 'binary search'
  specmatch search 'rev(_); |- len(_) = _'
  specmatch search --why3 'length (_ ++ _)'";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Search {
    /// A subterm with `_` and `?x` in it, or words. `;` joins several. With none, all is listed
    #[arg(allow_hyphen_values = true, value_parser = pattern)]
    pattern: Option<String>,
    /// More files and folders to search
    #[arg(value_name = "PATH", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// A pattern for a postcondition or a lemma's conclusion
    #[arg(long, value_name = "PATTERN", allow_hyphen_values = true)]
    conclusion: Vec<String>,
    /// The types of the inputs, in any order, and of the outputs
    #[arg(long, value_name = "TYPE")]
    signature: Vec<String>,
    /// A part of the name
    #[arg(long, value_name = "TEXT")]
    name: Vec<String>,
    /// Words in the name or the documentation
    #[arg(long, value_name = "WORDS")]
    doc: Vec<String>,
    /// Search Why3's standard library and the .mlw files, in WhyML [default: if all files are .mlw]
    #[arg(long)]
    why3: bool,
    #[command(flatten)]
    library: LibraryFlags,
    /// The most entries to list; 0 lists all [default: all]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
    #[command(flatten)]
    timeout: Timeout,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// A pattern may start with a minus, but a misspelt flag is not one.
fn pattern(text: &str) -> Result<String, &'static str> {
    if text.starts_with("--") { Err("there is no such flag") } else { Ok(text.into()) }
}

impl Search {
    /// The pattern and the flags, in the notation that the editors take too.
    fn text(&self) -> String {
        let flags = [
            ("|- ", &self.conclusion),
            (": ", &self.signature),
            ("name: ", &self.name),
            ("\"", &self.doc),
        ];
        let marked =
            flags.iter().flat_map(|(mark, all)| all.iter().map(move |it| format!("{mark}{it}")));
        self.pattern.clone().into_iter().chain(marked).collect::<Vec<_>>().join(";")
    }

    fn language(&self, project: &Project) -> Language {
        let mut languages = project.sources.iter().map(|source| source.language).peekable();
        let is_implied = languages.peek().is_some() && languages.all(|it| it == Language::WhyMl);
        if self.why3 || is_implied { Language::WhyMl } else { Language::Spm }
    }

    pub(super) fn run(self) -> Outcome {
        let project = Project::load(&self.paths, &self.library)?;
        let language = self.language(&project);
        let suggester = match project.given().find(|source| source.language == language) {
            Some(source) => project.suggester(source)?,
            None => project.library(language)?,
        };
        let (errors, places) = (project.errors(), project.places());
        reports::show(&errors, &places);
        let (count, limits) = (options::count(self.limit), self.timeout.limits());
        let wanted = Wanted { count, ascii: self.json, ..Wanted::new(limits) };
        let found = suggester.search(&self.text(), &wanted).map_err(Failure::Input)?;
        if self.json {
            let entries: Vec<_> = found.entries.iter().map(|entry| json(entry, &places)).collect();
            let mut whole = json!({"entries": entries, "complete": found.stop.is_none()});
            if let Some(stop) = found.stop {
                whole["stoppedBy"] = stop.to_string().into();
            }
            whole["diagnostics"] = reports::json(&errors, &places).into();
            output::json(&whole)?;
        } else {
            print(&found, &places)?;
        }
        Ok(reports::status(&errors))
    }
}

fn json(entry: &Listing, places: &Places<'_>) -> serde_json::Value {
    let place = entry.site.as_ref().map(|site| places.of(site));
    json!({
        "name": entry.name,
        "kind": entry.kind,
        "module": entry.module,
        "doc": entry.doc,
        "declaration": entry.declaration,
        "file": place.as_ref().map(|place| &place.file),
        "line": place.as_ref().map(|place| place.line),
    })
}

fn print(found: &Listings, places: &Places<'_>) -> io::Result<()> {
    let mut out = output::text();
    for entry in &found.entries {
        let place = entry.site.as_ref().map(|site| places.of(site).to_string());
        writeln!(out, "{}  {}", paint(NAME, &entry.name), paint(DIM, place.unwrap_or_default()))?;
        if !entry.doc.is_empty() {
            writeln!(out, "  {}", paint(DIM, summary(&entry.doc)))?;
        }
        entry.declaration.lines().try_for_each(|line| writeln!(out, "  {line}"))?;
        writeln!(out)?;
    }
    writeln!(out, "{}.", counted(found.entries.len(), ["entry", "entries"]))?;
    if let Some(stop) = found.stop {
        writeln!(out, "{}", output::cut_short(stop))?;
    }
    out.flush()
}
