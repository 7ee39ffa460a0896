//! Text edits, and the check that they say what they should.
//!
//! Ranges count from the start of the declaration until [`Editor::choose`] places them.

use std::ops::Range;

use specmatch_engine::{Budget, Expr, Head, Stop, Term};
use specmatch_retrieval::offers::Action;
use specmatch_syntax::{Kind, comments, tokens};

use super::sites::{range, roots};
use super::terms::Keys;
use crate::{Code, Declaration, File, Snapshot, Workspace};

pub(super) type Edits = Vec<(Range<usize>, String)>;

pub(super) struct Editor<'a> {
    snapshot: &'a Snapshot,
    file: &'a File,
    declaration: &'a Declaration,
    source: &'a str,
    /// Where edits are tried out.
    workspace: Option<Workspace>,
}

impl<'a> Editor<'a> {
    pub(super) fn new(
        snapshot: &'a Snapshot,
        file: &'a File,
        declaration: &'a Declaration,
    ) -> Self {
        Editor { snapshot, file, declaration, source: file.source(declaration), workspace: None }
    }

    /// The text of the line before `offset`.
    pub(super) fn line_before(&self, offset: usize) -> &'a str {
        let before = &self.file.text()[..self.declaration.origin() + offset];
        &before[before.rfind('\n').map_or(0, |end| end + 1)..]
    }

    pub(super) fn margin(&self, offset: usize) -> &'a str {
        let line = self.line_before(offset);
        &line[..line.len() - line.trim_start().len()]
    }

    /// Keeps the comments that were in the range, in front of the new text.
    pub(super) fn replace(&self, range: Range<usize>, text: &str) -> (Range<usize>, String) {
        let (old, mut new) = (&self.source[range.clone()], String::new());
        for comment in comments(old).map(|span| span.text(old)) {
            let before = if text.is_empty() && new.is_empty() { " " } else { "" };
            match comment.starts_with("//") {
                true => new.extend([before, comment, "\n", self.margin(range.end)]),
                false => new.extend([before, comment, if text.is_empty() { "" } else { " " }]),
            }
        }
        // A line that ends with the range needs no second line break after its comment.
        let after = self.file.text()[self.declaration.origin() + range.end..].lines().next();
        if text.is_empty() && after.is_none_or(|rest| rest.trim().is_empty()) {
            new.truncate(new.trim_end().len());
        }
        (range, new + text)
    }

    /// Puts `text` in place of the first of some operands of an infix operator and takes out the
    /// others, so that the rest stay as they were laid out.
    pub(super) fn replace_operands(
        &self,
        node: &Expr,
        operands: &[usize],
        text: &str,
    ) -> Option<Edits> {
        let is_infix = matches!(node.head, Head::Builtin(_)) && !node.spelling.contracted;
        if !is_infix || node.operands().len() != node.args.len() {
            return None;
        }
        let extent =
            |position: usize| self.with_parentheses(range(&node.args[position]), range(node));
        let removals =
            operands[1..].iter().map(|&position| extent(position - 1).end..extent(position).end);
        let mut edits = vec![self.replace(extent(operands[0]), text)];
        for removal in removals {
            edits.push(self.replace(Some(removal).filter(|range| !range.is_empty())?, ""));
        }
        Some(edits)
    }

    fn with_parentheses(&self, mut inner: Range<usize>, outer: Range<usize>) -> Range<usize> {
        let before = tokens(&self.source[outer.start..inner.start]).into_iter().collect::<Vec<_>>();
        let (start, end) = (outer.start, inner.end);
        for (open, close) in before.iter().rev().zip(tokens(&self.source[end..outer.end])) {
            if (open.kind, close.kind) != (Kind::OpenParen, Kind::CloseParen) {
                break;
            }
            inner = start + open.span.start as usize..end + close.span.end as usize;
        }
        inner
    }

    /// Adds declarations below this one, and below any comment on its last line.
    fn append(&self, declarations: &[String]) -> Option<(Range<usize>, String)> {
        let (text, end) = (self.file.text(), self.declaration.range().end);
        let rest = text[end..].lines().next().unwrap_or_default();
        let is_comment = rest.trim().is_empty() || rest.trim_start().starts_with("//");
        let offset = if is_comment { end + rest.len() } else { end };
        let added = declarations.iter().flat_map(|own| ["\n\n", own]);
        let added: String = added.chain((!is_comment).then_some("\n")).collect();
        (!declarations.is_empty()).then_some((offset..offset, added))
    }

    /// The first of `choices` that means the same as the last, which is the safest. `None` if that
    /// one leaves errors.
    pub(super) fn choose(
        &mut self,
        choices: Vec<Edits>,
        added: &[String],
        budget: &mut Budget,
    ) -> Result<Option<Edits>, Stop> {
        let origin = self.declaration.origin();
        let placed = |edits: Edits| -> Edits {
            let own =
                edits.into_iter().map(|(at, text)| (origin + at.start..origin + at.end, text));
            own.chain(self.append(added)).collect()
        };
        let (mut choices, mut keys): (Vec<_>, _) =
            (choices.into_iter().map(placed).collect(), Keys::default());
        let Some(safest) = choices.pop() else { return Ok(None) };
        let Some(wanted) = self.meaning(&safest, &mut keys, budget)? else { return Ok(None) };
        for choice in choices {
            if self.meaning(&choice, &mut keys, budget)?.as_ref() == Some(&wanted) {
                return Ok(Some(choice));
            }
        }
        Ok(Some(safest))
    }

    /// The declaration's clauses after the edits, unless those bring new errors.
    fn meaning(
        &mut self,
        edits: &Edits,
        keys: &mut Keys,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Term>>, Stop> {
        let old = self.file.text();
        let text = Action { title: String::new(), edits: edits.clone() }.applied_to(old);
        let changed = self.source.len() + edits.iter().map(|(_, text)| text.len()).sum::<usize>();
        budget.spend((4 * changed + text.len() / 64) as u64)?;
        let (before, tail) = (self.declaration.range(), old.len() - self.declaration.range().end);
        let after = before.start
            ..text.len() - tail + edits.last().map_or(0, |it| it.0.end.saturating_sub(before.end));
        let workspace = self.workspace.get_or_insert_with(|| Workspace::resume(self.snapshot));
        workspace.set_file(self.file.key(), text);
        let snapshot = workspace.snapshot();
        let Some(file) = snapshot.file(self.file.key()) else { return Ok(None) };
        let Some(declaration) = file.declaration_at(before.start) else { return Ok(None) };
        let item = file
            .parse(declaration)
            .tree
            .filter(|_| errors(file, after) <= errors(self.file, before));
        let roots = item.map(|item| roots(declaration.lowered(), &item, file.source(declaration)));
        Ok(roots.map(|roots| roots.iter().map(|root| keys.of(&root.expr)).collect()))
    }
}

/// A `by` clause that no longer fits is the user's to renew, and no fault of the edit.
fn errors(file: &File, range: Range<usize>) -> usize {
    let errors = file.diagnostics().filter(|any| any.is_error() && any.code != Code::WrongBy);
    errors.filter(|error| (range.start..=range.end).contains(&error.range.start)).count()
}
