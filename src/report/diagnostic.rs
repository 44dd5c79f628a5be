//! A diagnostic for a person: its message, the lines that it is about, and its note and help.

use ariadne::Color;

use super::layout::{BAD, BOLD, UNSURE, wrapped};
use super::{excerpt, printable};
use crate::diagnostic::{Diagnostic, Severity};
use crate::source::Source;

/// One with an empty span is about the source as a whole.
pub(crate) fn diagnostic(source: &Source, diagnostic: &Diagnostic) -> String {
    let (style, color) = match diagnostic.severity {
        Severity::Error => (BAD, Color::Red),
        Severity::Warning => (UNSURE, Color::Yellow),
    };
    let (kind, message) = (format!("{}[{}]", diagnostic.severity.name(), diagnostic.code.name()), &diagnostic.message);
    let is_placed = !diagnostic.span.range().is_empty();
    let file = if is_placed || source.name.is_empty() { String::new() } else { printable(&source.name) + ": " };
    let mut text = format!("{style}{kind}{style:#}{BOLD}: {file}{}{BOLD:#}\n", printable(message));
    if is_placed {
        let related = diagnostic.related.iter().map(|(span, label)| (*span, label.as_str()));
        let main = (diagnostic.span, diagnostic.label.as_deref().unwrap_or("here"));
        text += &excerpt::draw(source, &[main].into_iter().chain(related).collect::<Vec<_>>(), color);
    }
    for (heading, paragraph) in [("note", &diagnostic.note), ("help", &diagnostic.help)] {
        text.extend(
            paragraph.iter().map(|text| format!("   {BOLD}{heading}:{BOLD:#} {}\n", wrapped(&printable(text), 9))),
        );
    }
    text
}
