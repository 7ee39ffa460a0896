//! The edits that write a call as a body, cite a lemma, or add a precondition.

use std::ops::Range;

use specmatch_engine::{Expr, Head, Span};
use specmatch_retrieval::offers::Action;
use specmatch_retrieval::{Instantiation, Match, Missing, Mode};

use super::find::Question;
use super::fit::is_all_ghost;
use super::range;
use crate::library::ItemRef;
use crate::print::{Dialect, Printer};
use crate::theory::{Asked, ItemKind, Mark, Routine, Symbols, UseSite};

type Edit = (Range<usize>, String);

const CITATION: &str = "(* by ";

/// The comment that cites a lemma for `query`, with the space before it.
pub(super) fn citation(query: &ItemRef) -> Option<Range<usize>> {
    let end = query.item().span.end as usize;
    let rest = &query.module.source.text[end..];
    let comment = rest.trim_start().strip_prefix(CITATION)?;
    let length = comment.lines().next()?.find("*)")? + "*)".len();
    Some(end..end + rest.len() - comment.len() + length)
}

impl Question<'_> {
    fn text(&self) -> &str {
        &self.query.module.source.text
    }

    /// A line break, and the indentation of the line that holds `offset`.
    fn new_line(&self, offset: u32) -> String {
        let before = &self.text()[..offset as usize];
        let line = &before[before.rfind('\n').map_or(0, |at| at + 1)..];
        format!("\n{}", &line[..line.len() - line.trim_start_matches([' ', '\t']).len()])
    }

    /// A printer that may add `use` declarations.
    fn writer(&self) -> Printer<'_> {
        let item = self.query.item();
        Printer::at(&self.document.catalog, &self.query.module, item.time, Some(Vec::new()))
            .over(item, self.query.statement())
    }

    pub(super) fn is_code(&self, value: &Expr) -> bool {
        let printer = self.writer();
        printer.term(value, Dialect::Program);
        printer.finish().is_some()
    }

    /// Whether the arguments of a program are code, rather than terms that only the logic has.
    pub(super) fn can_write(&self, found: &Match) -> bool {
        let entry = self.index.item(&found.entry);
        let is_variable =
            |value: &Option<Expr>| matches!(value, Some(Expr { head: Head::Local(_), .. }));
        entry.item().kind != ItemKind::Program
            || found.instantiation.arguments.iter().all(is_variable)
            || self.action(entry, &found.instantiation).is_some()
    }

    pub(super) fn action(&self, entry: &ItemRef, values: &Instantiation) -> Option<Action> {
        let (item, printer) = (self.query.item(), self.writer());
        let (asked, end) = (item.asked.as_ref()?, item.span.end as usize);
        let is_lemma = item.kind != ItemKind::Program;
        if is_lemma && !self.query.uses(&entry.module) {
            printer.add_use(&entry.module)?;
        }
        let comment = || {
            format!(
                "{CITATION}{} *)",
                self.call(entry, values).replace("(*", "( *").replace("*)", "* )")
            )
        };
        let mut edits = Vec::new();
        if asked.is_val {
            // Why3 allows no contract before the body of a constant.
            let ours = item.routine.as_ref().filter(|it| !it.parameters.is_empty());
            let ours = ours.filter(|_| asked.has_named_parameters)?;
            let body = match &entry.item().routine {
                Some(theirs) if !is_lemma => {
                    self.body(&printer, entry, theirs, values, is_all_ghost(ours))?
                }
                _ if crate::theory::is_unit(&ours.result) => format!("() {}", comment()),
                _ => return None,
            };
            // A word may follow the `val` directly, and must not join the body's last.
            let gap =
                if self.text()[end..].starts_with(|c: char| !c.is_whitespace()) { " " } else { "" };
            edits.push((end..end, format!("{}= {body}{gap}", self.new_line(item.span.start))));
            edits.push((
                item.span.start as usize..item.span.start as usize + "val".len(),
                "let".into(),
            ));
            edits.extend(
                entry
                    .item()
                    .routine
                    .iter()
                    .filter(|_| !is_lemma)
                    .flat_map(|theirs| self.effect_edits(asked, ours, entry, theirs)),
            );
        } else {
            edits.push((
                citation(self.query).unwrap_or(end..end),
                self.new_line(item.span.start) + &comment(),
            ));
        }
        let title =
            format!("{} {}", if is_lemma { "Cite" } else { "Call" }, self.call(entry, values));
        self.with_uses(title, edits, printer)
    }

    /// The call, with the parts of its result put in the query's order.
    fn body(
        &self,
        printer: &Printer<'_>,
        entry: &ItemRef,
        theirs: &Routine,
        values: &Instantiation,
        is_ghost: bool,
    ) -> Option<String> {
        let call = printer.scoped_call(theirs, &entry.module, &values.arguments, is_ghost);
        let arguments = entry.statement().contract.arguments.iter().zip(&values.arguments);
        let outputs =
            arguments.filter(|(argument, _)| argument.mode == Mode::Out).map(|(_, value)| {
                match value.as_ref()?.head {
                    Head::Local(at) => Some(at as usize),
                    _ => None,
                }
            });
        let mut outputs: Vec<usize> = outputs.collect::<Option<_>>()?;
        if outputs.is_sorted() {
            return Some(call);
        }
        let own = &self.query.statement().contract.arguments;
        let tuple = |outputs: &[usize]| {
            outputs.iter().map(|&at| &*own[at].name).collect::<Vec<_>>().join(", ")
        };
        let pattern = tuple(&outputs);
        outputs.sort_unstable();
        Some(format!("let {pattern} = {call} in {}", tuple(&outputs)))
    }

    /// Why3 refuses a `let` that declares an effect that its body does not have.
    fn effect_edits(
        &self,
        asked: &Asked,
        ours: &Routine,
        entry: &ItemRef,
        theirs: &Routine,
    ) -> Vec<Edit> {
        let catalog = &self.document.catalog;
        let is_leaf = |routine: &Routine| {
            let fields =
                routine.effects.writes.iter().filter_map(|place| catalog.logic(place.path.last()?));
            routine.effects.globals.is_empty()
                && fields.into_iter().all(|field| !catalog.is_mutable(&field.result))
        };
        let writes_the_same = theirs.effects.is_exact
            && is_leaf(ours)
            && is_leaf(theirs)
            && ours.effects.writes.len() == theirs.effects.writes.len()
            && self.query.statement().frame.len() == entry.statement().frame.len();
        let mut removed: Vec<Span> =
            asked.diverges.filter(|_| !theirs.effects.diverges).into_iter().collect();
        removed.extend(asked.partial.filter(|_| !theirs.effects.partial));
        removed.extend(asked.effect_clauses.iter().filter(|_| !writes_the_same));
        let mut edits: Vec<Edit> =
            removed.into_iter().map(|span| (self.with_space_before(span), String::new())).collect();
        for &clause in &asked.raises_clauses {
            let cases = asked
                .raises_cases
                .iter()
                .filter(|(_, case)| range(clause).contains(&(case.start as usize)));
            let (kept, dropped): (Vec<_>, Vec<_>) =
                cases.partition(|(exception, _)| theirs.effects.raises.contains(exception));
            let kept: Vec<&str> = kept.iter().map(|(_, case)| &self.text()[range(*case)]).collect();
            if kept.is_empty() {
                edits.push((self.with_space_before(clause), String::new()));
            } else if !dropped.is_empty() {
                let clauses: Vec<String> =
                    kept.iter().map(|case| format!("raises {{ {case} }}")).collect();
                edits.push((range(clause), clauses.join(&self.new_line(clause.start))));
            }
        }
        edits
    }

    fn with_space_before(&self, span: Span) -> Range<usize> {
        self.text()[..span.start as usize].trim_end().len()..span.end as usize
    }

    /// Adds the preconditions that a near miss lacks, if it lacks nothing else.
    pub(super) fn assume(&self, entry: &ItemRef, missing: &Missing) -> Option<Action> {
        let (item, printer) = (self.query.item(), self.writer());
        let asked = item
            .asked
            .as_ref()
            .filter(|_| item.kind == ItemKind::Program && missing.post.is_empty())?;
        if missing
            .pre
            .iter()
            .any(|conjunct| Mark::of(conjunct).is_some_and(|mark| mark != Mark::Match))
        {
            return None;
        }
        let (indent, at) = (self.new_line(item.span.start), asked.signature_end as usize);
        let clauses = missing
            .pre
            .iter()
            .map(|it| format!("{indent}  requires {{ {} }}", printer.term(it, Dialect::Before)));
        let edits = vec![(at..at, clauses.collect())];
        self.with_uses(format!("Add the preconditions of {}", entry.name()), edits, printer)
    }

    fn with_uses(
        &self,
        title: String,
        mut edits: Vec<Edit>,
        printer: Printer<'_>,
    ) -> Option<Action> {
        let uses = printer.finish()?;
        let (at, text): (usize, String) = match self.query.item().asked.as_ref()?.use_site {
            UseSite::After(span) => {
                // What follows on the line stays with it, if that is a comment and no more.
                let line = self.text()[span.end as usize..].lines().next().unwrap_or_default();
                let is_comment = line.trim().strip_prefix("(*").is_some_and(|rest| {
                    rest.find("*)").is_some_and(|at| at + 2 == rest.len()) && !rest.contains("(*")
                });
                let at = span.end as usize + if is_comment { line.len() } else { 0 };
                (
                    at,
                    uses.iter()
                        .map(|added| format!("{}{added}", self.new_line(span.start)))
                        .collect(),
                )
            }
            UseSite::Before(span) => (
                span.start as usize,
                uses.iter().map(|added| format!("{added}{}", self.new_line(span.start))).collect(),
            ),
        };
        match edits.iter_mut().find(|(range, _)| range.start == at) {
            Some((_, replacement)) => replacement.insert_str(0, &text),
            None => edits.extend((!text.is_empty()).then_some((at..at, text))),
        }
        Some(Action { title, edits })
    }
}
