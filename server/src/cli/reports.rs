//! Errors and warnings about files, for people and as JSON.

use std::ops::Range;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::{Value, json};
use specmatch_analysis::Diagnostic;
use specmatch_why3::Skipped;

use super::Status;
use super::output::{counted, tell};
use super::places::Places;
use crate::disk::{Problem, Source, encoding_advice};

/// More are only counted: one mistake in a generated file can repeat for thousands of lines.
const MAX_SHOWN: usize = 100;

pub(super) struct Report {
    /// The file's key, or its path if it has none.
    file: Arc<str>,
    /// `None` if the file could not be read.
    text: Option<Arc<str>>,
    range: Range<usize>,
    code: &'static str,
    message: String,
    related: Vec<(Range<usize>, String)>,
    pub(super) is_error: bool,
}

impl Report {
    pub(super) fn of_problem(problem: &Problem) -> Self {
        let place = problem.place.as_ref();
        Report {
            file: problem.path.display().to_string().into(),
            text: place.map(|place| place.text.as_str().into()),
            range: place.map_or(0..0, |place| place.range.clone()),
            code: if place.is_some() { "configuration" } else { "file" },
            message: problem.message.clone(),
            related: Vec::new(),
            is_error: !problem.is_warning,
        }
    }

    pub(super) fn of_diagnostic(source: &Source, diagnostic: Diagnostic) -> Self {
        let (code, is_error) = (diagnostic.code.as_str(), diagnostic.is_error());
        let Diagnostic { range, mut message, related, .. } = diagnostic;
        if source.is_guessed {
            message += encoding_advice(&source.text[range.clone()]);
        }
        let (file, text) = (source.key.clone(), Some(source.text.clone()));
        Report { file, text, range, code, message, related, is_error }
    }

    pub(super) fn of_skipped(source: &Source, skipped: Skipped) -> Self {
        let Skipped { name, reason, range, is_error } = skipped;
        let (code, message) = match is_error {
            true => ("whyml", reason),
            false => ("skipped", format!("`{name}` is left out: {reason}")),
        };
        let (file, text) = (source.key.clone(), Some(source.text.clone()));
        Report { file, text, range, code, message, related: Vec::new(), is_error }
    }

    fn status(&self) -> Status {
        match (self.is_error, &self.text) {
            (false, _) => Status::Ran,
            (true, Some(_)) => Status::HasErrors,
            (true, None) => Status::Unusable,
        }
    }

    fn render(&self, places: &Places<'_>) -> String {
        let level = if self.is_error { Level::ERROR } else { Level::WARNING };
        let Some(text) = &self.text else {
            let title = level.primary_title(format!("{}: {}", self.file, self.message));
            return Renderer::styled().render(&[Group::with_title(title)]);
        };
        let snippet = |range: &Range<usize>, kind: AnnotationKind, label: Option<String>| {
            let start = text[..range.start].rfind('\n').map_or(0, |end| end + 1);
            let end = text[range.end..].find('\n').map_or(text.len(), |end| range.end + end);
            let place = places.at(&self.file, text, range.start);
            let mark = kind.span(range.start - start..range.end - start).label(label);
            Snippet::source(&text[start..end])
                .path(place.file)
                .line_start(place.line)
                .annotation(mark)
        };
        let related = self.related.iter();
        let related =
            related.map(|(at, why)| snippet(at, AnnotationKind::Context, Some(why.clone())));
        let group = (level.primary_title(&self.message).id(self.code))
            .element(snippet(&self.range, AnnotationKind::Primary, None))
            .elements(related);
        Renderer::styled().render(&[group]) + "\n"
    }

    fn json(&self, places: &Places<'_>) -> Value {
        let severity = if self.is_error { "error" } else { "warning" };
        let mut value = json!({
            "file": &*self.file, "severity": severity, "code": self.code, "message": self.message,
        });
        if let Some(text) = &self.text {
            let [start, end] =
                [self.range.start, self.range.end].map(|at| places.at(&self.file, text, at));
            value["file"] = start.file.into();
            (value["line"], value["column"]) = (start.line.into(), start.column.into());
            (value["endLine"], value["endColumn"]) = (end.line.into(), end.column.into());
        }
        value
    }
}

pub(super) fn status(reports: &[Report]) -> Status {
    reports.iter().map(Report::status).max().unwrap_or(Status::Ran)
}

pub(super) fn json(reports: &[Report], places: &Places<'_>) -> Vec<Value> {
    reports.iter().map(|report| report.json(places)).collect()
}

/// Prints them on standard error. If there are too many, warnings give way to errors.
pub(super) fn show(reports: &[Report], places: &Places<'_>) {
    let mut shown: Vec<&Report> = reports.iter().collect();
    if shown.len() > MAX_SHOWN {
        shown.sort_by_key(|report| !report.is_error);
        shown.truncate(MAX_SHOWN);
    }
    shown.iter().for_each(|report| tell(&report.render(places)));
    if reports.len() > MAX_SHOWN {
        let rest = counted(reports.len() - MAX_SHOWN, ["more is", "more are"]);
        tell(&format!("{rest} not shown; `specmatch check --json` lists all.\n"));
    }
}
