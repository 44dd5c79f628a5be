//! A document as GitHub's Markdown. Each formula is a code span, inside which only a table's `|` means anything.

use super::{Block, Item, Text};

pub(super) fn block(block: &Block) -> String {
    match block {
        Block::Title(text) => format!("# {}\n", inline(text)),
        Block::Heading(text) => format!("## {}\n", inline(text)),
        Block::Paragraph(text) => format!("{}\n", inline(text)),
        Block::List(items) => items.iter().map(item).collect(),
        Block::Table(rows) => {
            let row = |row: &Vec<Text>| {
                let cells: Vec<String> = row.iter().map(|cell| inline(cell).replace('|', "\\|")).collect();
                format!("| {} |\n", cells.join(" | "))
            };
            let body: String = rows[1..].iter().map(row).collect();
            format!("{}|{}\n{body}", row(&rows[0]), "---|".repeat(rows[0].len()))
        }
    }
}

fn item(Item { is_marked, depth, label, text }: &Item) -> String {
    let label = if label.is_empty() { String::new() } else { inline(label) + ": " };
    format!("{}- {}{label}{}\n", "  ".repeat(*depth), if *is_marked { "★ " } else { "" }, inline(text))
}

fn inline(text: &Text) -> String {
    text.write(str::to_owned, code)
}

/// The fence is longer than any run of backticks inside it.
fn code(formula: &str) -> String {
    let longest = formula.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let (fence, space) = ("`".repeat(longest + 1), if longest > 0 { " " } else { "" });
    format!("{fence}{space}{formula}{space}{fence}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_formula_cannot_leave_its_code_span_or_its_cell() {
        let table = Block::Table(vec![vec![Text::formula("|a_b| * 2")], vec![Text::formula("`x``")]]);
        assert_eq!(block(&table), "| `\\|a_b\\| * 2` |\n|---|\n| ``` `x`` ``` |\n");
    }
}
