//! Converts between offsets in a text and the protocol's lines and columns.

use std::ops::Range;

use ropey::Rope;
use tower_lsp::lsp_types::{self as lsp, Position, PositionEncodingKind};

/// The unit in which columns are counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Columns {
    Utf8,
    Utf16,
    Utf32,
}

impl Columns {
    /// The first that the client offers.
    pub(super) fn negotiate(offered: &[PositionEncodingKind]) -> Columns {
        let all = [Columns::Utf8, Columns::Utf16, Columns::Utf32];
        let known = |kind: &PositionEncodingKind| all.into_iter().find(|own| own.kind() == *kind);
        offered.iter().find_map(known).unwrap_or(Columns::Utf16)
    }

    pub(super) fn width(self, text: &str) -> u32 {
        (match self {
            Columns::Utf8 => text.len(),
            Columns::Utf16 => text.encode_utf16().count(),
            Columns::Utf32 => text.chars().count(),
        }) as u32
    }

    pub(super) fn kind(self) -> PositionEncodingKind {
        match self {
            Columns::Utf8 => PositionEncodingKind::UTF8,
            Columns::Utf16 => PositionEncodingKind::UTF16,
            Columns::Utf32 => PositionEncodingKind::UTF32,
        }
    }
}

/// A text whose lines end at `\n`, `\r\n` or `\r`. It is cheap to clone.
#[derive(Clone, Debug)]
pub(super) struct Lines {
    rope: Rope,
    columns: Columns,
}

impl Lines {
    pub(super) fn new(text: &str, columns: Columns) -> Lines {
        Lines { rope: Rope::from_str(text), columns }
    }

    pub(super) fn columns(&self) -> Columns {
        self.columns
    }

    pub(super) fn text(&self) -> String {
        String::from(&self.rope)
    }

    /// Without a range, replaces everything.
    pub(super) fn replace(&mut self, range: Option<lsp::Range>, text: &str) {
        let Range { start, end } = match range {
            Some(range) => self.byte_range(range),
            None => 0..self.rope.len_bytes(),
        };
        let start = self.rope.byte_to_char(start);
        self.rope.remove(start..self.rope.byte_to_char(end));
        self.rope.insert(start, text);
    }

    /// A position past the end of its line or of the text means that end, and one inside a
    /// character means its start.
    pub(super) fn offset(&self, position: Position) -> usize {
        let Some(line) = self.rope.get_line(position.line as usize) else {
            return self.rope.len_bytes();
        };
        let column = position.character as usize;
        let chars = match self.columns {
            Columns::Utf8 => line.byte_to_char(column.min(line.len_bytes())),
            Columns::Utf16 => line.utf16_cu_to_char(column.min(line.len_utf16_cu())),
            Columns::Utf32 => column,
        };
        let backwards = line.chars_at(line.len_chars()).reversed();
        let length = line.len_chars() - backwards.take_while(|c| matches!(c, '\n' | '\r')).count();
        self.rope.line_to_byte(position.line as usize) + line.char_to_byte(chars.min(length))
    }

    pub(super) fn byte_range(&self, range: lsp::Range) -> Range<usize> {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        start.min(end)..start.max(end)
    }

    pub(super) fn position(&self, offset: usize) -> Position {
        let at = self.rope.byte_to_char(offset.min(self.rope.len_bytes()));
        let line = self.rope.char_to_line(at);
        let units_before = |char| match self.columns {
            Columns::Utf8 => self.rope.char_to_byte(char),
            Columns::Utf16 => self.rope.char_to_utf16_cu(char),
            Columns::Utf32 => char,
        };
        let column = units_before(at) - units_before(self.rope.line_to_char(line));
        Position::new(line as u32, column as u32)
    }

    pub(super) fn range(&self, range: &Range<usize>) -> lsp::Range {
        lsp::Range::new(self.position(range.start), self.position(range.end))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_the_negotiated_unit() {
        for (columns, after) in [(Columns::Utf8, 5), (Columns::Utf16, 3), (Columns::Utf32, 2)] {
            let lines = Lines::new("\na𝔸b", columns);
            assert_eq!(lines.position(6), Position::new(1, after));
            assert_eq!(lines.offset(Position::new(1, after)), 6);
            assert_eq!(lines.offset(Position::new(1, after - 1)), 2);
        }
    }

    #[test]
    fn a_position_past_an_end_means_that_end() {
        let lines = Lines::new("a\r\nb\rc\u{c}\u{2028}\n", Columns::Utf16);
        let offsets = [0, 1, 2, 3, 99].map(|line| lines.offset(Position::new(line, u32::MAX)));
        assert_eq!(offsets, [1, 4, 10, 11, 11]);
    }
}
