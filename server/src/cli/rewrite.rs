//! `specmatch rewrite`

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::PathBuf;

use clap::{Args, ValueHint};
use serde_json::{Value, json};
use specmatch_analysis::rules::{self, Condition, Rewrite, Rewrites};
use specmatch_analysis::{File, Rule};
use specmatch_engine::Stop;
use specmatch_syntax::normalize;

use super::options::{LibraryFlags, Timeout};
use super::output::{self, BOLD, DIM, WARNING, counted, paint, tell};
use super::places::Place;
use super::project::Project;
use super::{Failure, Outcome, Status, update};

#[derive(Args)]
pub(super) struct RewriteFile {
    /// A .spm file
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Only in the declaration of this name, on this LINE, or around this LINE:COLUMN
    #[arg(long, value_name = "PLACE")]
    at: Option<String>,
    /// Only by the rule of this name
    #[arg(long, value_name = "NAME")]
    rule: Vec<String>,
    /// Print the diff of the rewrite with this number, instead of the list
    #[arg(long, value_name = "N")]
    apply: Option<NonZeroUsize>,
    /// Change the file, instead of printing a diff
    #[arg(long, requires = "apply")]
    write: bool,
    #[command(flatten)]
    library: LibraryFlags,
    #[command(flatten)]
    timeout: Timeout,
    /// Print the list as JSON
    #[arg(long, conflicts_with = "apply")]
    json: bool,
}

impl RewriteFile {
    pub(super) fn run(self) -> Outcome {
        let refuse = |what| Failure::Call(format!("{} is {what}", self.file.display()));
        if self.file.is_dir() {
            return Err(refuse("a folder"));
        }
        let project = Project::load(std::slice::from_ref(&self.file), &self.library)?;
        let file = project.given().find_map(|source| project.file(source));
        let (file, status) =
            (file.ok_or_else(|| refuse("not a .spm file"))?, project.show_errors());
        let (range, rules) = (self.range(file)?, self.rules(&project, file)?);
        let limits = self.timeout.limits().for_costly_steps();
        let found = rules::using(&rules, &project.snapshot, file, range, &limits);
        let places = project.places();
        let place = |rewrite: &Rewrite| places.at(file.key(), file.text(), rewrite.range.start);
        match self.apply {
            None if self.json => output::json(&as_json(&found, place))?,
            None => print(&found, place)?,
            Some(_) if status != Status::Ran => {
                tell(&format!("{} was left as it is.", self.file.display()))
            }
            Some(number) => self.apply(&found, number.get(), file)?,
        }
        Ok(status)
    }

    fn rules<'a>(&self, project: &'a Project, file: &'a File) -> Result<Vec<&'a Rule>, Failure> {
        let all = rules::in_scope(&project.snapshot, file);
        let named = |name: &String| {
            all.iter().copied().find(|rule| *rule.name == normalize(name)).ok_or_else(|| {
                let known: Vec<&str> = all.iter().map(|rule| &*rule.name).collect();
                let known = if known.is_empty() { "none".into() } else { known.join(", ") };
                Failure::Call(format!("there is no rule `{name}`; the rules in scope are: {known}"))
            })
        };
        if self.rule.is_empty() { Ok(all) } else { self.rule.iter().map(named).collect() }
    }

    fn range(&self, file: &File) -> Result<Range<usize>, Failure> {
        let Some(place) = &self.at else { return Ok(0..file.text().len()) };
        let range = match place.starts_with(|first: char| first.is_ascii_digit()) {
            true => line_or_position(file.text(), place),
            false => (file.declarations().iter())
                .find(|own| own.name().is_some_and(|name| **name == normalize(place)))
                .map(|declaration| declaration.range()),
        };
        range.ok_or_else(|| {
            let path = self.file.display();
            Failure::Call(format!("`{place}` is no declaration, LINE or LINE:COLUMN of {path}"))
        })
    }

    fn apply(&self, found: &Rewrites, number: usize, file: &File) -> Result<(), Failure> {
        let Some(Rewrite { action, .. }) = found.list.get(number - 1) else {
            let count = counted(found.list.len(), ["rewrite", "rewrites"]);
            let cut = found.stop.map(|stop| format!(" before its {stop}")).unwrap_or_default();
            return Err(Failure::Call(format!(
                "there is no rewrite {number}: the search found {count}{cut}"
            )));
        };
        let (old, new) = (file.text(), action.applied_to(file.text()));
        if self.write {
            update::write(&self.file, old, &new)?;
        } else {
            update::print_diff(&self.file, old, &new)?;
        }
        let outcome = if self.write { "written" } else { "add --write to change the file" };
        tell(&format!("{} ({outcome})", action.title));
        Ok(())
    }
}

/// Lines and columns count from 1, and columns count characters.
fn line_or_position(text: &str, place: &str) -> Option<Range<usize>> {
    let index = |number: &str| number.parse::<usize>().ok()?.checked_sub(1);
    let (line, column) = place.split_once(':').map_or((place, None), |(a, b)| (a, Some(b)));
    let start: usize = text.split_inclusive('\n').take(index(line)?).map(str::len).sum();
    let line = text[start..].lines().next()?;
    let Some(column) = column else { return Some(start..start + line.len()) };
    let mut offsets = line.char_indices().map(|(offset, _)| offset).chain([line.len()]);
    offsets.nth(index(column)?).map(|offset| start + offset..start + offset)
}

fn print(found: &Rewrites, place: impl Fn(&Rewrite) -> Place) -> io::Result<()> {
    let mut out = output::text();
    for (number, rewrite) in (1..).zip(&found.list) {
        let title = paint(BOLD, format!("{number}. {}", rewrite.action.title));
        writeln!(out, "{title}  {}", paint(DIM, place(rewrite)))?;
        rewrite.to_string().lines().try_for_each(|line| writeln!(out, "   {line}"))?;
        writeln!(out)?;
    }
    let last = match found.stop {
        Some(Stop::Limit) => {
            paint(WARNING, "Incomplete: a rule fits in too many ways; --at narrows the search.")
        }
        Some(stop) => output::cut_short(stop),
        None if found.list.is_empty() => "No rule applies.".into(),
        None => paint(DIM, "--apply N shows the change that one of these makes."),
    };
    writeln!(out, "{last}")?;
    out.flush()
}

fn as_json(found: &Rewrites, place: impl Fn(&Rewrite) -> Place) -> Value {
    let condition = |Condition { text, status }: &Condition| {
        let (word, names) = match status {
            rules::Status::Holds(names) => ("holds", &names[..]),
            rules::Status::Stated(names) => ("stated", &names[..]),
            rules::Status::Goal(name) => ("goal", std::slice::from_ref(name)),
        };
        json!({"text": text, "status": word, "names": Value::from_iter(names.iter().map(|it| &**it))})
    };
    let one = |rewrite: &Rewrite| {
        let values = rewrite.values.iter().map(|(name, value)| (&**name, &**value));
        json!({
            "rule": &*rewrite.rule,
            "title": rewrite.action.title,
            "line": place(rewrite).line,
            "column": place(rewrite).column,
            "params": Value::from_iter(values),
            "result": rewrite.result,
            "conditions": Value::from_iter(rewrite.conditions.iter().map(condition)),
        })
    };
    json!({"complete": found.stop.is_none(), "rewrites": Value::from_iter(found.list.iter().map(one))})
}
