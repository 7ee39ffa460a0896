//! Adds the preconditions that a near miss lacks.

use specmatch_engine::{Builtin, Expr, Head, Type};
use specmatch_retrieval::NearMiss;
use specmatch_retrieval::offers::Action;
use specmatch_syntax::Kind;

use super::target::Target;
use super::trial::annotated;

type Edits = Vec<(std::ops::Range<usize>, String)>;

impl Target<'_> {
    pub(super) fn assumption(&self, miss: &NearMiss) -> Option<Action> {
        let member = self.members[0];
        let known = member.query.contract.arguments.len();
        let is_unnamed = |node: &Expr| match node.head {
            Head::Local(index) => index as usize >= known,
            _ => node.head == Head::Hole,
        };
        let missing = Expr::conjunction(miss.missing.pre.iter().cloned());
        if !miss.missing.post.is_empty() || missing.nodes().any(is_unnamed) {
            return None;
        }
        let title = format!(
            "Assume {} to use {}",
            self.printer(member, self.notation()).text(&missing),
            self.advisor.name_of(&miss.entry)
        );
        let action = |missing: &Expr| {
            let edits = match member.query.is_goal {
                true => self.hypothesis(missing),
                false => self.precondition(missing),
            };
            Some(Action { title: title.clone(), edits: edits? })
        };
        if !member.query.is_goal && !self.is_risky(&missing) {
            return action(&missing);
        }
        self.plainest(action(&missing)?, action(&annotated(&missing))?)
    }

    /// A clause of its own, before the first `post`.
    fn precondition(&self, missing: &Expr) -> Option<Edits> {
        let member = self.members[0];
        let post = self.tree(member)?.clauses.iter().find(|clause| clause.keyword == Kind::Post);
        let text = self.printer(member, self.notation()).text(missing);
        let Some(post) = post else {
            let end = member.spec.by_span.map_or(member.spec.span.end, |by| by.start);
            let end = self.declaration.origin() + self.source()[..end as usize].trim_end().len();
            let indentation = self.clause_indentation(member);
            return Some(vec![(self.after(end), format!("\n{indentation}pre  {text}"))]);
        };
        let start = self.declaration.place(post.span).start;
        let clause = match self.starts_line(start) {
            true => format!("pre  {text}\n{}", self.indentation(start)),
            false => format!("pre {text} "),
        };
        Some(vec![(start..start, clause)])
    }

    /// One more `==>`, just before the conclusion, where all the goal's variables are in scope.
    fn hypothesis(&self, missing: &Expr) -> Option<Edits> {
        let member = self.members[0];
        let conclusion = member.query.contract.post.first()?;
        let rest = Expr::leaf(Head::Hole, Type::bool());
        let implication = Expr::formula(Builtin::Implies, [missing.clone(), rest]);
        let mut text = self.printer(member, self.notation()).text(&implication);
        text.pop();
        let range = self.declaration.locate(conclusion.span);
        let (start, end) = (range.start..range.start, range.end..range.end);
        Some(match conclusion.is(Builtin::Iff) {
            true => vec![(start, text + "("), (end, ")".into())],
            false => vec![(start, text)],
        })
    }
}
