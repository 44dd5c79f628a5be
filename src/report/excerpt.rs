//! Lines of a source with labels under them, drawn by ariadne.
//!
//! ariadne is given only the text near the labels, made printable, so a line of a million characters is clipped.

use std::cmp::Reverse;
use std::ops::Range;

use ariadne::{Color, Label, Report, ReportKind};

use super::printable;
use crate::diagnostic::Span;
use crate::source::Source;

/// How many bytes of a line are shown on each side of a label's ends.
const MARGIN: usize = 120;

/// The first label is the main one, and has `color`.
pub(super) fn draw(source: &Source, labels: &[(Span, &str)], color: Color) -> String {
    let ends: Vec<u32> = labels.iter().flat_map(|(span, _)| [span.start, span.end]).collect();
    let excerpt = Excerpt::new(source, &ends);
    let range = |span: Span| excerpt.offset(span.start)..excerpt.offset(span.end);
    let drawn = labels.iter().enumerate().map(|(place, &(span, text))| {
        // Line by line, and from the right within one, so that no two arrows cross.
        let key = |span: Span| (source.line(span.start), Reverse(span.start + span.end));
        let order = labels.iter().filter(|other| key(other.0) < key(span)).count() as i32;
        let color = if place == 0 { color } else { Color::Blue };
        Label::new(range(span)).with_message(printable(text)).with_color(color).with_order(order)
    });
    let report = Report::build(ReportKind::Error, range(labels[0].0)).with_labels(drawn);
    let text = ariadne::Source::from(excerpt.text.as_str());
    let mut bytes = Vec::new();
    report.finish().write(text, &mut bytes).expect("writing to memory does not fail");

    // ariadne's heading is dropped, and its position, which is one in the excerpt, is replaced.
    let (drawn, at) = (String::from_utf8_lossy(&bytes), source.position(labels[0].0.start));
    let lines = drawn.lines().skip(1).enumerate().map(|(place, line)| match line.split_once("<unknown>") {
        Some((before, after)) if place == 0 => {
            let after = after.trim_start_matches(|c: char| c == ':' || c.is_ascii_digit());
            format!("{before}{}:{}:{}{after}\n", printable(&source.name), at.line, at.column)
        }
        _ => format!("{}\n", line.trim_end()),
    });
    lines.collect()
}

struct Excerpt<'a> {
    source: &'a Source,
    text: String,
    /// The ranges of the source that were copied, each with the number of characters before it in `text`.
    pieces: Vec<(Range<usize>, usize)>,
}

impl<'a> Excerpt<'a> {
    /// The text around `offsets`, with all other lines left empty.
    fn new(source: &'a Source, offsets: &[u32]) -> Self {
        let mut offsets = offsets.to_vec();
        offsets.sort_unstable();
        let mut windows: Vec<(usize, Range<usize>)> = Vec::new();
        for offset in offsets {
            let (line, offset) = (source.line(offset), offset as usize);
            let whole = source.line_range(line);
            let boundary = |&at: &usize| source.text.is_char_boundary(at);
            let start = (offset.saturating_sub(MARGIN).max(whole.start)..).find(boundary).unwrap_or(offset);
            let end = (0..=whole.end.min(offset + MARGIN)).rfind(boundary).unwrap_or(offset);
            match windows.last_mut() {
                Some((_, last)) if start <= last.end => last.end = end,
                _ => windows.push((line, start..end)),
            }
        }
        let mut excerpt = Excerpt { source, text: String::new(), pieces: Vec::new() };
        let mut current = 1;
        for (line, window) in windows {
            let whole = source.line_range(line);
            excerpt.text.extend((current..line).map(|_| '\n'));
            if window.start > whole.start && !excerpt.text.ends_with('…') {
                excerpt.text.push('…');
            }
            excerpt.pieces.push((window.clone(), excerpt.text.chars().count()));
            excerpt.text += &printable(&source.text[window.clone()]);
            if window.end < whole.end {
                excerpt.text.push('…');
            }
            current = line;
        }
        excerpt.text.push('\n');
        excerpt
    }

    /// Where a byte of the source is in the excerpt, in characters.
    fn offset(&self, offset: u32) -> usize {
        let offset = offset as usize;
        let (piece, before) = self.pieces.iter().rfind(|piece| piece.0.start <= offset).expect("it has a window");
        before + self.source.text[piece.start..offset.min(piece.end)].chars().count()
    }
}
