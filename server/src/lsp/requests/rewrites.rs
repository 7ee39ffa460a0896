//! What rewrite rules allow at a place, for hovers and code actions.

use std::ops::Range;

use similar::TextDiff;
use specmatch_analysis::rules::{self, Rewrite, Rewrites};
use tower_lsp::jsonrpc::Result;

use super::formatting::DIFF_TIME;
use super::queries::Action;
use super::solutions::STEPS;
use crate::lsp::markup::Markup;
use crate::lsp::matching::cut_short;
use crate::lsp::view::View;

const IN_HOVER: usize = 3;

pub(super) fn at(view: &View, range: Range<usize>) -> Result<Rewrites> {
    let found =
        view.file().map(|file| rules::at(view.snapshot(), file, range, &view.limits(STEPS)));
    view.check_current()?;
    Ok(found.unwrap_or_default())
}

/// Its action, with a diff for the clients that cannot compare texts themselves.
pub(super) fn preview(view: &View, rewrite: &Rewrite) -> Action {
    let (old, new) = (&*view.buffer.text, rewrite.action.applied_to(&view.buffer.text));
    let diff = TextDiff::configure().timeout(DIFF_TIME).diff_lines(old, &new);
    let diff = Some(diff.unified_diff().missing_newline_hint(false).to_string());
    Action { diff, ..Action::new(view, rewrite.action.clone()) }
}

/// The rewrites in the `def` whose name is at `name`.
pub(super) fn describe(markup: &mut Markup, view: &View, name: &Range<usize>) -> Result<()> {
    let declaration = view.file().and_then(|file| file.declaration_at(name.start));
    if let Some(declaration) = declaration.filter(|declaration| declaration.name_range() == *name) {
        let found = at(view, declaration.range())?;
        for rewrite in found.list.iter().take(IN_HOVER) {
            markup.rule().words("Rule ").strong(&rewrite.rule).words(" applies.");
            markup.prose(&rewrite.doc).block("specmatch", &rewrite.to_string());
        }
        markup.prose(&cut_short(found.stop).unwrap_or_default());
    }
    Ok(())
}
