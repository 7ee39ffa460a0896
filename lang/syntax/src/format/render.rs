//! Writes a plan out. A group stays on one line if it fits and the source had it on one.

use super::plan::{INDENT, Plan, Split};
use crate::comments;

const WIDTH: usize = 100;

/// Deeper nesting stands no further in, so that the output grows in step with the input.
const MAX_INDENT: usize = 60;

struct Output<'a> {
    text: String,
    line_end: &'a str,
    /// Comments count for nothing, so that they never move the code.
    column: usize,
    indent: usize,
    /// The indentation at the last split that was taken.
    margin: usize,
}

/// Running totals up to each word, so that any group is measured at once.
struct Measures {
    width: Vec<usize>,
    forced: Vec<usize>,
    /// The first word from each one on that may start a line.
    next_split: Vec<usize>,
}

impl Measures {
    fn new(plan: &Plan) -> Self {
        let count = plan.words.len();
        let (mut width, mut forced, mut next_split) = (vec![0], vec![0], vec![count; count + 1]);
        for (position, word) in plan.words.iter().enumerate() {
            let gap = plan.gap(position);
            let is_forced = word.split.is_some_and(|split| split.is_written)
                || has_comment(gap) && line_ends(gap) > 0;
            width.push(
                width[position]
                    + usize::from(word.spaces)
                    + word.token.span.text(plan.text).chars().count(),
            );
            forced.push(forced[position] + usize::from(is_forced));
        }
        for position in (0..count).rev() {
            let is_split =
                plan.words[position].split.is_some() || forced[position + 1] > forced[position];
            next_split[position] = if is_split { position } else { next_split[position + 1] };
        }
        Measures { width, forced, next_split }
    }

    /// Whether the words after `first`, up to `last` and on to the next split, fit after `column`.
    fn fits(&self, first: usize, last: usize, column: usize) -> bool {
        self.forced[last + 1] == self.forced[first + 1]
            && column + self.width[self.next_split[last + 1]] - self.width[first + 1] <= WIDTH
    }
}

pub(super) fn render(plan: &Plan, line_end: &str) -> String {
    let measures = Measures::new(plan);
    let mut order: Vec<usize> = (1..plan.groups.len()).collect();
    order.sort_by_key(|&group| plan.groups[group].first);
    let mut order = order.into_iter().peekable();
    // The indentation of the line that each group starts on, if the group is broken.
    let mut broken = vec![Some(0); plan.groups.len()];
    let text = String::with_capacity(plan.text.len());
    let mut out = Output { text, line_end, column: 0, indent: 0, margin: 0 };
    for (position, word) in plan.words.iter().enumerate() {
        let taken = word
            .split
            .and_then(|split| Some(Split { indent: broken[split.group]? + split.indent, ..split }));
        let closes = word.token.kind.closes() || word.token.kind == crate::Kind::CloseBlock;
        out.gap(plan.gap(position), taken, word.spaces, closes);
        let text = word.token.span.text(plan.text);
        out.text.push_str(text);
        out.column += text.chars().count();
        while let Some(group) = order.next_if(|&group| plan.groups[group].first == position) {
            let fits = measures.fits(position, plan.groups[group].last, out.column);
            broken[group] = (!fits).then_some(out.indent);
        }
    }
    let end = Split { group: 0, indent: 0, is_hard: true, is_written: true };
    out.comments(plan.gap(plan.words.len()), Some(end), 0);
    out.new_line(0, false);
    out.text
}

fn has_comment(gap: &str) -> bool {
    gap.contains('/')
}

fn line_ends(space: &str) -> usize {
    space.matches(['\n', '\r']).count() - space.matches("\r\n").count()
}

impl Output<'_> {
    fn new_line(&mut self, indent: usize, after_blank: bool) {
        self.indent = indent.min(MAX_INDENT);
        self.column = self.indent;
        if !self.text.is_empty() {
            self.text.push_str(&self.line_end.repeat(1 + usize::from(after_blank)));
            self.spaces(self.indent);
        }
    }

    fn spaces(&mut self, count: usize) {
        self.text.extend(std::iter::repeat_n(' ', count));
    }

    /// Writes what goes before a word. `taken` has its indentation from the left margin.
    fn gap(&mut self, gap: &str, taken: Option<Split>, spaces: u8, closes: bool) {
        let indent = taken.map_or(self.margin + INDENT, |split| split.indent);
        let inner = if closes && taken.is_some() { indent + INDENT } else { indent };
        let is_first = self.text.is_empty();
        let (rest, has_own_line) = self.comments(gap, taken, inner);
        let is_after_comment = rest.len() < gap.len();
        self.margin = taken.map_or(self.margin, |_| indent.min(MAX_INDENT));
        if taken.is_some() && !has_own_line || is_after_comment && line_ends(rest) > 0 {
            let is_opening = !is_after_comment && self.text.ends_with('{');
            let keeps_blank = taken.is_some_and(|split| split.is_hard) && !closes && !is_opening;
            self.new_line(indent, keeps_blank && line_ends(rest) > 1);
        } else if is_after_comment {
            self.spaces(1);
            self.column += usize::from(spaces);
        } else if !is_first {
            self.spaces(spaces.into());
            self.column += usize::from(spaces);
        }
    }

    /// Writes the comments of a gap. Returns the rest of it, and whether one started a line.
    fn comments<'g>(
        &mut self,
        gap: &'g str,
        taken: Option<Split>,
        indent: usize,
    ) -> (&'g str, bool) {
        let (mut done, mut has_own_line) = (0, false);
        for comment in comments(if has_comment(gap) { gap } else { "" }) {
            let space = &gap[done..comment.start as usize];
            if line_ends(space) > 0 || self.text.is_empty() {
                let keeps_blank = taken.is_some_and(|split| split.is_hard);
                self.new_line(indent, keeps_blank && line_ends(space) > 1);
                has_own_line = true;
            } else {
                // Comments that were lined up stay so.
                self.spaces(space.chars().count().max(1));
            }
            let lines = comment.text(gap).lines().flat_map(|line| line.split('\r'));
            self.text.push_str(&lines.map(str::trim_end).collect::<Vec<_>>().join(self.line_end));
            done = comment.end as usize;
        }
        (&gap[done..], has_own_line)
    }
}
