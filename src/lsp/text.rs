//! A document's text, and the way between its bytes and the protocol's positions.

use std::ops::Index;

use lsp_types::{Position, Range, TextDocumentContentChangeEvent};

use crate::diagnostic::Span;
use crate::source::Source;

/// What a position's `character` counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    pub(super) fn named(name: &str) -> Option<Encoding> {
        [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32].into_iter().find(|encoding| encoding.name() == name)
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Encoding::Utf8 => "utf-8",
            Encoding::Utf16 => "utf-16",
            Encoding::Utf32 => "utf-32",
        }
    }

    fn width(self, c: char) -> u32 {
        match self {
            Encoding::Utf8 => c.len_utf8() as u32,
            Encoding::Utf16 => c.len_utf16() as u32,
            Encoding::Utf32 => 1,
        }
    }
}

pub(super) struct Text {
    pub(super) source: Source,
    encoding: Encoding,
    /// The end of each character that is not ASCII, in bytes and in units. A long line then costs no more than a short.
    wide: Vec<(u32, u32)>,
}

impl Text {
    pub(super) fn new(text: String, encoding: Encoding) -> Text {
        let (mut wide, mut units) = (Vec::new(), 0);
        for (at, c) in text.char_indices() {
            units += encoding.width(c);
            if !c.is_ascii() {
                wide.push(((at + c.len_utf8()) as u32, units));
            }
        }
        Text { source: Source::verbatim("", text), encoding, wide }
    }

    pub(super) fn changed(&self, change: TextDocumentContentChangeEvent) -> Text {
        let Some(range) = change.range else { return Text::new(change.text, self.encoding) };
        let (old, replaced) = (&self.source.text, self.span(range).range());
        Text::new([&old[..replaced.start], &change.text, &old[replaced.end..]].concat(), self.encoding)
    }

    /// A position past the end of its line is that end, and one inside a character is the character's start.
    pub(super) fn offset(&self, position: Position) -> u32 {
        if position.line as usize >= self.source.line_count() {
            return self.source.text.len() as u32;
        }
        let (line, mut units) = (self.source.line_range(position.line as usize + 1), 0);
        let is_past = |&(_, c): &(usize, char)| {
            units += self.encoding.width(c);
            units > position.character
        };
        self.source.text[line.clone()].char_indices().find(is_past).map_or(line.end, |(at, _)| line.start + at) as u32
    }

    pub(super) fn span(&self, range: Range) -> Span {
        let (one, other) = (self.offset(range.start), self.offset(range.end));
        Span { start: one.min(other), end: one.max(other) }
    }

    pub(super) fn position(&self, offset: u32) -> Position {
        let line = self.source.line(offset);
        let start = self.source.line_range(line).start as u32;
        Position::new(line as u32 - 1, self.units(offset) - self.units(start))
    }

    pub(super) fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    /// The length of any `text`, in the units of a position.
    pub(super) fn width(&self, text: &str) -> u32 {
        text.chars().map(|c| self.encoding.width(c)).sum()
    }

    fn units(&self, offset: u32) -> u32 {
        let before = &self.wide[..self.wide.partition_point(|wide| wide.0 <= offset)];
        before.last().map_or(offset, |&(end, units)| units + (offset - end))
    }
}

impl Index<Span> for Text {
    type Output = str;

    fn index(&self, span: Span) -> &str {
        &self.source.text[span.range()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_count_in_the_agreed_encoding() {
        for (encoding, character) in [(Encoding::Utf8, 9), (Encoding::Utf16, 4), (Encoding::Utf32, 3)] {
            let text = Text::new("é\r\n∀\r\né𝑎ℓx\ry".to_owned(), encoding);
            let x = text.source.text.find('x').unwrap() as u32;
            assert_eq!(text.position(x), Position::new(2, character));
            assert_eq!(text.offset(Position::new(2, character)), x);
            assert_eq!(text.position(x + 2), Position::new(3, 0));
        }
    }

    #[test]
    fn a_position_that_is_nowhere_is_moved_to_the_nearest_one() {
        let text = Text::new("a𝑎\r\nb".to_owned(), Encoding::Utf16);
        let offsets = [(0, 2), (0, u32::MAX), (u32::MAX, 0)].map(|(line, at)| text.offset(Position::new(line, at)));
        assert_eq!(offsets, [1, 5, 8]);
    }
}
