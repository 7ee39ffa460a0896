//! Trying an edit out before it is offered.

use std::ops::Range;

use specmatch_engine::{Expr, Head, Type};
use specmatch_retrieval::offers::Action;

use super::target::Target;
use crate::{Code, Declaration, File, Workspace};

/// The errors in `by` clauses and the others, apart, since mending one must not excuse another.
fn errors(file: &File) -> [usize; 2] {
    let count = |in_clause| {
        let errors = file.diagnostics().filter(|own| own.is_error());
        errors.filter(|own| (own.code == Code::WrongBy) == in_clause).count()
    };
    [count(true), count(false)]
}

impl Target<'_> {
    /// The plain action if it means what the one with written types does, and otherwise that one.
    /// `None` if neither leaves a file that checks.
    pub(super) fn plainest(&self, plain: Action, annotated: Action) -> Option<Action> {
        match (self.try_out(&plain), self.try_out(&annotated)) {
            (Some(inferred), meant) if meant.as_ref().is_none_or(|meant| *meant == inferred) => {
                Some(plain)
            }
            (_, meant) => meant.map(|_| annotated),
        }
    }

    /// The type of every expression in the specs that the action changes or adds, unless it brings
    /// an error.
    fn try_out(&self, action: &Action) -> Option<Vec<Type>> {
        let (file, mut workspace) = (self.file(), Workspace::resume(&self.advisor.snapshot));
        let moved = |offset: usize, limit: usize| {
            let before = action.edits.iter().filter(|(range, _)| range.end <= limit);
            before.fold(offset, |offset, (range, new)| offset + new.len() - range.len())
        };
        let Range { start, end } = self.declaration.range();
        let edited = moved(start, start)..=moved(end, usize::MAX);
        workspace.set_file(file.key(), action.applied_to(file.text()));
        let snapshot = workspace.snapshot();
        let changed = snapshot.file(file.key())?;
        let is_edited = |own: &&Declaration| edited.contains(&own.range().start);
        let specs = changed.declarations().iter().filter(is_edited);
        let specs = specs.flat_map(|own| own.lowered().specs());
        let queries: Vec<_> = specs.filter_map(|spec| spec.query.as_ref()).collect();
        let nodes = queries.iter().flat_map(|query| query.contract.clauses()).flat_map(Expr::nodes);
        let is_sound = errors(changed).into_iter().zip(errors(file)).all(|(new, old)| new <= old);
        (is_sound && !queries.is_empty()).then(|| nodes.map(|node| node.ty.clone()).collect())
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
