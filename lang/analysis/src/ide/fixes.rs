//! Edits that mend what a diagnostic reports.

use std::ops::Range;

use specmatch_syntax::{Kind, comments, line_end};

use super::TextEdit;
use crate::{Diagnostic, File, Snapshot};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct QuickFix {
    pub title: String,
    pub diagnostic: Diagnostic,
    pub edit: TextEdit,
    /// It is the only fix for its diagnostic.
    pub is_preferred: bool,
}

impl Snapshot {
    /// For the diagnostics that overlap or touch `range`.
    pub fn quick_fixes(&self, file: &File, range: Range<usize>) -> Vec<QuickFix> {
        let mut fixes = Vec::new();
        for diagnostic in file.diagnostics() {
            if diagnostic.range.end < range.start || range.end < diagnostic.range.start {
                continue;
            }
            let imports = diagnostic
                .imports
                .iter()
                .map(|path| (format!("Import `{path}`"), import_edit(file, path)));
            let replacements = diagnostic
                .replacements
                .iter()
                .map(|text| replacement(file, &diagnostic.range, text));
            let is_preferred = diagnostic.imports.len() + diagnostic.replacements.len() == 1;
            let fix = |(title, edit)| QuickFix {
                title,
                diagnostic: diagnostic.clone(),
                edit,
                is_preferred,
            };
            fixes.extend(imports.chain(replacements).map(fix));
        }
        fixes
    }
}

/// With spaces where a word would otherwise run into its neighbours.
fn replacement(file: &File, range: &Range<usize>, new: &str) -> (String, TextEdit) {
    let old = &file.text[range.clone()];
    let title = if new.is_empty() {
        format!("Remove `{old}`")
    } else {
        format!("Replace `{old}` with `{new}`")
    };
    let space = |left: &str, right: &str| {
        let is_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '\'');
        if left.ends_with(is_word) && right.starts_with(is_word) { " " } else { "" }
    };
    let (before, after) = (&file.text[..range.start], &file.text[range.end..]);
    let text = match new {
        "" => space(before, after).into(),
        _ => [space(before, new), new, space(new, after)].concat(),
    };
    (title, TextEdit { range: range.clone(), text })
}

/// Adds an import after the last one, or else below the comment that opens the file.
pub(super) fn import_edit(file: &File, path: &str) -> TextEdit {
    let (text, newline) = (&*file.text, line_end(&file.text));
    if let Some(last) = file
        .declarations
        .iter()
        .rfind(|any| any.keyword == Some(Kind::Import) && any.name.is_some())
    {
        let end = last.range().end;
        let rest = text[end..].split(['\n', '\r']).next().unwrap_or_default();
        let at = if rest.trim_start().starts_with("//") { end + rest.len() } else { end };
        return TextEdit { range: at..at, text: format!("{newline}import {path}") };
    }
    // The opening comment is all that a blank line sets off from the first declaration.
    let mut at = 0;
    let mut done = 0;
    for comment in comments(text) {
        if !text[done..comment.start as usize].trim().is_empty()
            || comment.text(text).starts_with("///")
        {
            break;
        }
        done = comment.end as usize;
        let space = &text[done..text.len() - text[done..].trim_start().len()];
        if space.matches(newline).count() > 1 {
            at = done + space.rfind(newline).map_or(0, |last| last + newline.len());
            break;
        }
    }
    TextEdit { range: at..at, text: format!("import {path}{newline}{newline}") }
}
