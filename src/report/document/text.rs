//! A document for a terminal. Sentences are wrapped; a formula is not, so that it can be copied.

use unicode_width::UnicodeWidthStr;

use super::{Block, Item, Piece, Text};
use crate::report::layout::{BOLD, WIDTH};

/// A wider label does not push the other items to the right.
const WIDEST_LABEL: usize = 36;

pub(super) fn block(block: &Block) -> String {
    match block {
        Block::Title(text) => {
            let title = plain(text);
            format!("{BOLD}{title}{BOLD:#}\n{}\n", "═".repeat(title.width().min(WIDTH)))
        }
        Block::Heading(text) => format!("{BOLD}{}{BOLD:#}\n", plain(text)),
        Block::Paragraph(text) => wrapped(text),
        Block::List(items) => {
            let widths = items.iter().map(|item| plain(&item.label).width());
            let width = widths.filter(|&width| width <= WIDEST_LABEL).max().unwrap_or(0);
            items.iter().map(|each| item(each, width)).collect()
        }
        Block::Table(rows) => {
            let rows: Vec<Vec<String>> = rows.iter().map(|row| row.iter().map(plain).collect()).collect();
            let width = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
            let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
            let line = |row: &Vec<String>| {
                let cells: String = row.iter().zip(&widths).map(|(cell, &width)| padded(cell, width)).collect();
                format!("    {}\n", cells.trim_end())
            };
            rows.iter().map(line).collect()
        }
    }
}

fn plain(text: &Text) -> String {
    text.write(str::to_owned, str::to_owned)
}

fn padded(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width()) + 3))
}

fn item(Item { is_marked, depth, label, text }: &Item, width: usize) -> String {
    let label = if label.is_empty() { String::new() } else { padded(&plain(label), width) };
    format!("  {} {}{label}{}\n", if *is_marked { '★' } else { ' ' }, "  ".repeat(*depth), plain(text))
}

fn wrapped(text: &Text) -> String {
    let mut words = vec![String::new()];
    for piece in &text.0 {
        let parts: Vec<&str> = match piece {
            Piece::Prose(prose) => prose.split(' ').collect(),
            Piece::Formula(formula) => vec![formula],
        };
        words.last_mut().expect("there is a word").push_str(parts[0]);
        words.extend(parts[1..].iter().map(|&word| word.to_owned()));
    }
    let (mut lines, mut used) = (String::from(" "), 1);
    for word in words {
        if used > 1 && used + 1 + word.width() > WIDTH {
            (lines, used) = (lines + "\n ", 1);
        }
        (lines, used) = (lines + " " + &word, used + 1 + word.width());
    }
    lines + "\n"
}
