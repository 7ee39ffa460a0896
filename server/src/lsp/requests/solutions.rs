//! The solutions of `match` and `unify` blocks, for hovers, lenses and `specmatch/solve`.

use std::ops::Range;

use serde::Deserialize;
use specmatch_analysis::problems::{self, Options, Solution};
use specmatch_analysis::{File, Lowered, Notation};
use specmatch_engine::Limits;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::TextDocumentPositionParams;

use super::queries::Report;
use crate::lsp::markup::Markup;
use crate::lsp::view::View;

/// The budget of one search, unless the settings give a time-out.
pub(super) const STEPS: u64 = 5_000_000;

/// How many solutions are listed or counted.
const LISTED: usize = 1000;
const EXPLAINED: usize = 20;
const IN_HOVER: usize = 10;

#[derive(Deserialize)]
pub(in crate::lsp) struct SolveParams {
    #[serde(flatten)]
    pub(in crate::lsp) place: TextDocumentPositionParams,
    #[serde(default)]
    pub(in crate::lsp) explain: bool,
}

/// The ranges of the names of the blocks that have no errors.
pub(super) fn names(file: &File) -> impl Iterator<Item = Range<usize>> {
    let blocks =
        file.declarations().iter().filter(|any| matches!(any.lowered(), Lowered::Problem(_)));
    blocks.map(|block| block.name_range())
}

/// `None` unless there is a block at `offset`.
fn report(view: &View, offset: usize, options: Options) -> Result<Option<problems::Report>> {
    let Some(file) = view.file() else { return Ok(None) };
    let Some((_, block)) = problems::at(file, offset) else { return Ok(None) };
    let notation = Notation::AsSpelt;
    let report =
        problems::Report::new(view.snapshot(), file, block, &Options { notation, ..options });
    view.check_current()?;
    Ok(Some(report))
}

pub(super) fn count(
    view: &View,
    offset: usize,
    limits: Limits,
) -> Result<Option<problems::Outcome>> {
    let options = Options { count: Some(LISTED), ..Options::new(limits) };
    Ok(report(view, offset, options)?.map(|report| report.outcome))
}

pub(in crate::lsp) fn solve(view: &View, params: &SolveParams) -> Result<Option<Report>> {
    let (explain, offset) = (params.explain, view.offset(params.place.position));
    let (heading, count) = if explain { ("Derivation", EXPLAINED) } else { ("Solutions", LISTED) };
    let options = Options { count: Some(count), explain, ..Options::new(view.limits(STEPS)) };
    Ok(report(view, offset, options)?.map(|report| Report {
        title: format!("{heading} of {}", report.name),
        text: report.to_string(),
    }))
}

/// Tells whether there is a block at `offset`.
pub(super) fn describe(markup: &mut Markup, view: &View, offset: usize) -> Result<bool> {
    let options = Options { count: Some(IN_HOVER), ..Options::new(view.limits(STEPS)) };
    let Some(report) = report(view, offset, options)? else { return Ok(false) };
    markup.strong(&report.name).words(": ").sentence(&report.outcome.to_string());
    for solution in &report.solutions {
        let lines = solution.lines().into_iter().map(|(left, right)| format!("{left} = {right}\n"));
        match lines.collect::<String>().as_str() {
            "" => markup.rule().words(Solution::EMPTY),
            lines => markup.rule().block("specmatch", lines),
        };
    }
    Ok(true)
}
