//! A text with a name, decoded from whatever an editor saved, and the lines and columns in it.

use std::ops::Range;
use std::path::Path;

/// What a text is written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// Claims and procedures, as in `.apf` files.
    #[default]
    Apf,
    /// The programs of *The Calculus of Computation* and piVC, as in `.pi` files.
    Pi,
    /// SMT-LIB scripts, as in `.smt2` files. Each `check-sat` is a claim.
    SmtLib,
}

impl Language {
    /// The one that the extension names, in any case.
    pub(crate) fn of(path: impl AsRef<Path>) -> Option<Language> {
        match path.as_ref().extension()?.to_ascii_lowercase().to_str()? {
            "apf" => Some(Language::Apf),
            "pi" => Some(Language::Pi),
            "smt2" => Some(Language::SmtLib),
            _ => None,
        }
    }
}

/// A text to check.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) text: String,
    line_starts: Vec<usize>,
}

/// A place in a source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Position {
    /// Counted from 1. A line ends at LF, CR LF or CR.
    pub line: usize,
    /// Counted from 1, in characters.
    pub column: usize,
}

impl Source {
    pub(crate) fn new(name: &str, text: &str) -> Source {
        Source::verbatim(name, text.strip_prefix('\u{feff}').unwrap_or(text).to_owned())
    }

    /// Keeps a byte order mark, which an editor counts if it sends one.
    pub(crate) fn verbatim(name: &str, text: String) -> Source {
        let bytes = text.as_bytes();
        let ends_line = |&at: &usize| bytes[at] == b'\n' || bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n');
        let line_starts = [0].into_iter().chain((0..bytes.len()).filter(ends_line).map(|at| at + 1)).collect();
        Source { name: name.to_owned(), text, line_starts }
    }

    pub(crate) fn line_count(&self) -> usize {
        self.line_starts.len()
    }

    /// The line of the byte at `offset`, counted from 1.
    pub(crate) fn line(&self, offset: u32) -> usize {
        self.line_starts.partition_point(|&start| start <= offset as usize)
    }

    pub(crate) fn position(&self, offset: u32) -> Position {
        let line = self.line(offset);
        Position { line, column: self.text[self.line_starts[line - 1]..offset as usize].chars().count() + 1 }
    }

    /// Without their ends. A text that ends in one has an empty line last.
    pub(crate) fn lines(&self) -> impl Iterator<Item = &str> {
        (1..=self.line_count()).map(|line| &self.text[self.line_range(line)])
    }

    /// The bytes of a line, without its end.
    pub(crate) fn line_range(&self, line: usize) -> Range<usize> {
        let (start, end) = (self.line_starts[line - 1], self.line_starts.get(line).copied());
        start..start + self.text[start..end.unwrap_or(self.text.len())].trim_end_matches(['\r', '\n']).len()
    }
}

/// Latin-1, and the punctuation that a word processor puts in place of `'` and `-`.
fn windows_1252(byte: u8) -> char {
    match byte {
        0x92 => '’',
        0x96 => '–',
        0x97 => '—',
        0x80..=0x9f => char::REPLACEMENT_CHARACTER,
        _ => byte.into(),
    }
}

/// How to read a unit, if a text that starts with these bytes is UTF-16.
fn utf16_unit(start: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    match start {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, _, 0, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, _, ..] => Some(u16::from_be_bytes),
        _ => None,
    }
}

pub(crate) fn is_utf16(start: &[u8]) -> bool {
    utf16_unit(start).is_some()
}

/// Reads UTF-8 or UTF-16. A byte that is not UTF-8 is taken for Windows-1252, so it stays one column wide.
pub(crate) fn decode(bytes: Vec<u8>) -> String {
    match utf16_unit(&bytes) {
        Some(unit) => {
            let units = bytes.chunks(2).map(|pair| pair.try_into().map_or(0xfffd, unit));
            char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
        }
        None => String::from_utf8(bytes).unwrap_or_else(|error| {
            error.as_bytes().utf8_chunks().fold(String::new(), |mut text, chunk| {
                text.push_str(chunk.valid());
                text.extend(chunk.invalid().iter().copied().map(windows_1252));
                text
            })
        }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_line_end_counts_once() {
        let source = Source::new("", "a\nb\r\nc\rℓ x");
        let x = source.text.find('x').unwrap() as u32;
        assert_eq!(source.position(x), Position { line: 4, column: 3 });
        assert_eq!(&source.text[source.line_range(2)], "b");
    }

    #[test]
    fn encodings_give_the_same_text() {
        let text = "// é\nx – 1";
        let marked = format!("\u{feff}{text}");
        let encodings: [Vec<u8>; 5] = [
            marked.clone().into_bytes(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            b"// \xe9\nx \x96 1".to_vec(),
        ];
        for bytes in encodings {
            assert_eq!(Source::new("", &decode(bytes.to_vec())).text, text);
        }
    }
}
