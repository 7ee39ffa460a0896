//! Trying an edit out before it is offered.

use specmatch_engine::{Expr, Head};
use specmatch_retrieval::offers::Action;

use super::target::Target;
use crate::{Code, File, Workspace};

fn errors(file: &File) -> usize {
    file.diagnostics().filter(|own| own.is_error() && own.code != Code::WrongBy).count()
}

impl Target<'_> {
    /// Whether the file has no more errors after the action than before, and its specs' own
    /// clauses are right if the action writes them.
    pub(super) fn leaves_no_error(&self, action: &Action) -> bool {
        let (file, mut workspace) = (self.file(), Workspace::resume(&self.advisor.snapshot));
        let text = action.applied_to(file.text());
        let growth = |(range, new): &(std::ops::Range<usize>, String)| {
            new.len() as isize - range.len() as isize
        };
        let start = self.declaration.range().start;
        let before = action.edits.iter().filter(|(range, _)| range.end <= start);
        let start = start.saturating_add_signed(before.map(growth).sum());
        workspace.set_file(file.key(), text);
        workspace.snapshot().file(file.key()).is_some_and(|changed| {
            let own = changed.declaration_at(start).map(|own| own.lowered().specs());
            let is_whole = own.is_some_and(|specs| specs.iter().any(|spec| spec.query.is_some()));
            is_whole && errors(changed) <= errors(file)
        })
    }

    /// Whether printing it may give text that does not check: its types may be beyond inference,
    /// or its names out of reach.
    pub(super) fn is_risky(&self, expr: &Expr) -> bool {
        let scope = self.advisor.snapshot.scope(self.file());
        expr.nodes().any(|node| match &node.head {
            Head::Op(symbol) if !scope.visible().any(|file| file.key() == symbol.module()) => true,
            Head::Op(_) | Head::Builtin(_) => node.args.is_empty() && !node.ty.args().is_empty(),
            Head::Bind(_) => !node.spelling.verbose && !std::ptr::eq(node, expr),
            _ => false,
        })
    }
}

/// The same expression with a written type on each constant and each bound variable.
pub(super) fn annotated(expr: &Expr) -> Expr {
    expr.rewrite(&mut |mut node, _| {
        node.spelling.verbose |= match node.head {
            Head::Op(_) | Head::Builtin(_) => node.args.is_empty() && !node.ty.args().is_empty(),
            Head::Bind(_) => true,
            _ => false,
        };
        node
    })
}
