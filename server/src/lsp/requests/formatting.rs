//! `textDocument/formatting`

use std::time::{Duration, Instant};

use similar::{Algorithm, DiffTag};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use crate::lsp::view::View;

/// Past this, a diff is still right, only coarser.
pub(super) const DIFF_TIME: Duration = Duration::from_millis(200);

/// Changes only the lines that differ, so that the cursor and marks stay. A text with syntax errors
/// is left alone.
pub(in crate::lsp) fn format(view: &View) -> Result<Option<Vec<TextEdit>>> {
    let Some(file) = view.file() else { return Ok(None) };
    let Ok(formatted) = specmatch_syntax::format(file.text()) else { return Ok(None) };
    let [old, new] =
        [&**file.text(), &formatted].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    let deadline = Some(Instant::now() + DIFF_TIME);
    let (mut edits, mut start) = (Vec::new(), 0);
    for step in similar::capture_diff_slices_deadline(Algorithm::Myers, &old, &new, deadline) {
        let end = start + old[step.old_range()].iter().map(|line| line.len()).sum::<usize>();
        if step.tag() != DiffTag::Equal {
            edits.push((start..end, new[step.new_range()].concat()));
        }
        start = end;
    }
    Ok(Some(view.text_edits(&edits)))
}
