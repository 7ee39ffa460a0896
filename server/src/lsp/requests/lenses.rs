//! `textDocument/codeLens`: the number of matches of each spec, and of solutions of each problem.

use std::time::{Duration, Instant};

use specmatch_engine::{Limits, Stop};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;

use super::{Anchor, solutions};
use crate::lsp::commands::Name;
use crate::lsp::matching::{counted, summary};
use crate::lsp::view::View;

/// The lenses that are ready within this time come with their titles, so they do not flicker. The
/// client asks for the others when they scroll into view.
const HEAD_START: Duration = Duration::from_millis(50);

pub(in crate::lsp) fn lenses(view: &View) -> Result<Option<Vec<CodeLens>>> {
    let Some(matching) = view.matching().filter(|_| view.settings.code_lens) else {
        return Ok(Some(vec![]));
    };
    let deadline = Instant::now() + HEAD_START;
    let mut lenses = Vec::new();
    let subjects = matching.subjects().iter().map(|subject| subject.name_range.clone());
    for name in subjects.chain(view.file().into_iter().flat_map(solutions::names)) {
        let has_time = Instant::now() < deadline && !matching.prove;
        let command = if has_time { command(view, name.start, Some(deadline))? } else { None };
        lenses.push(CodeLens {
            range: view.range(&name),
            command,
            data: Anchor::at(view, name.start),
        });
    }
    Ok(Some(lenses))
}

pub(in crate::lsp) fn resolve(view: &View, anchor: &Anchor, lens: CodeLens) -> Result<CodeLens> {
    let command = command(view, anchor.offset(view)?, None)?.ok_or_else(Error::content_modified)?;
    Ok(CodeLens { command: Some(command), ..lens })
}

/// `None` if the count is not known by the deadline.
fn command(view: &View, offset: usize, deadline: Option<Instant>) -> Result<Option<Command>> {
    let hurried = |limits: Limits| Limits { deadline: deadline.or(limits.deadline), ..limits };
    let is_late = |stop| deadline.is_some() && stop == Some(Stop::Timeout);
    if let Some(outcome) = solutions::count(view, offset, hurried(view.limits(solutions::STEPS)))? {
        let title = match outcome.refusal {
            Some(_) => "not solved".into(),
            None => counted(outcome.count, outcome.stop, ["solution", "solutions"]),
        };
        return Ok(
            (!is_late(outcome.stop)).then(|| Name::ShowSolutions.at(title, view.place(offset)))
        );
    }
    let Some(matching) = view.matching() else { return Ok(None) };
    let Some(subject) = matching.subject_at(offset) else { return Ok(None) };
    let outcome = matching.offers_within(subject, hurried(matching.limits()))?;
    let title = if outcome.is_refused { "not searched".into() } else { summary(&outcome.offers) };
    Ok((!is_late(outcome.offers.stop)).then(|| Name::ShowMatches.at(title, view.place(offset))))
}
