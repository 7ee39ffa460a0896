//! Analysis sees only `\n`. What is written or inserted gets the file's own line ends back.

use std::borrow::Cow;

use similar::{Algorithm, DiffOp};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum LineEnd {
    #[default]
    Lf,
    CrLf,
    Cr,
}

impl LineEnd {
    fn as_str(self) -> &'static str {
        match self {
            LineEnd::Lf => "\n",
            LineEnd::CrLf => "\r\n",
            LineEnd::Cr => "\r",
        }
    }

    /// The line ends of a text, in order.
    fn all_in(text: &str) -> impl Iterator<Item = LineEnd> {
        let bytes = text.as_bytes();
        bytes.iter().enumerate().filter_map(|(at, byte)| match byte {
            b'\r' if bytes.get(at + 1) == Some(&b'\n') => Some(LineEnd::CrLf),
            b'\r' => Some(LineEnd::Cr),
            b'\n' if at == 0 || bytes[at - 1] != b'\r' => Some(LineEnd::Lf),
            _ => None,
        })
    }

    pub(crate) fn commonest_in(text: &str) -> LineEnd {
        if !text.contains('\r') {
            return LineEnd::Lf;
        }
        let count = |end: &LineEnd| LineEnd::all_in(text).filter(|other| other == end).count();
        [LineEnd::Cr, LineEnd::CrLf, LineEnd::Lf].into_iter().max_by_key(count).unwrap_or_default()
    }

    /// Puts this line end for each `\n`.
    pub(crate) fn restore(self, normalized: &str) -> String {
        normalized.replace('\n', self.as_str())
    }
}

pub(crate) fn normalize_line_ends(text: &str) -> Cow<'_, str> {
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        text.into()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct LineEnds {
    commonest: LineEnd,
    /// By line, and empty unless the file mixes them.
    mixed: Vec<LineEnd>,
}

impl LineEnds {
    pub(super) fn of(text: &str) -> LineEnds {
        let commonest = LineEnd::commonest_in(text);
        let is_mixed = text.contains('\r') && LineEnd::all_in(text).any(|end| end != commonest);
        LineEnds {
            commonest,
            mixed: if is_mixed { LineEnd::all_in(text).collect() } else { vec![] },
        }
    }

    /// Lines that `new` shares with `old` keep their ends, and the others get the commonest.
    pub(super) fn restore(&self, old: &str, new: &str) -> String {
        if self.mixed.is_empty() {
            return self.commonest.restore(new);
        }
        let old: Vec<&str> = old.split_inclusive('\n').collect();
        let new: Vec<&str> = new.split_inclusive('\n').collect();
        let mut ends = vec![self.commonest; new.len()];
        for change in similar::capture_diff_slices(Algorithm::Patience, &old, &new) {
            if let DiffOp::Equal { old_index, new_index, len } = change {
                let kept = self.mixed.iter().skip(old_index).take(len);
                ends[new_index..].iter_mut().zip(kept).for_each(|(end, kept)| *end = *kept);
            }
        }
        let mut text = String::new();
        for (line, end) in new.iter().zip(ends) {
            // A bare `\n` after a lone `\r` would read as one line end.
            let would_merge = *line == "\n" && end == LineEnd::Lf && text.ends_with('\r');
            text += &if would_merge { LineEnd::Cr } else { end }.restore(line);
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rewrite(file: &str, new: &str) -> String {
        LineEnds::of(file).restore(&normalize_line_ends(file), new)
    }

    #[test]
    fn new_lines_follow_the_file() {
        assert_eq!(rewrite("a\r\nb\r\n", "a\nx\nb\n"), "a\r\nx\r\nb\r\n");
        assert_eq!(rewrite("a\rb", "a\nx\nb"), "a\rx\rb");
        assert_eq!(rewrite("", "a\n"), "a\n");
    }

    #[test]
    fn a_mixed_file_keeps_the_ends_of_untouched_lines() {
        assert_eq!(rewrite("a\r\nb\nc\r\nd", "a\nx\nb\nc\nd"), "a\r\nx\r\nb\nc\r\nd");
        assert_eq!(rewrite("a\rb\nc\n", "a\n\nb\nc\n"), "a\r\rb\nc\n");
    }
}
