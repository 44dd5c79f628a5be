//! A model for a person: scalars, then collections and functions, then arrays laid out by index.

use std::sync::Arc;

use unicode_width::UnicodeWidthStr;

use super::layout::{WIDTH, fill};
use super::printable;
use crate::counterexample::{Example, Form, Grid, TypedValue, Valuation};

/// A function with more cases is cut short.
const MOST_CASES: usize = 40;

pub(super) fn model(example: &Example) -> Vec<String> {
    lines(&example.values, &example.out_of_bounds, example.grid.as_ref())
}

pub(super) fn valuation(valuation: &Valuation) -> Vec<String> {
    lines(&valuation.readable, &[], valuation.grid.as_ref())
}

pub(super) fn values(named: &[(Arc<str>, TypedValue)]) -> Vec<String> {
    lines(named, &[], None)
}

fn lines(
    values: &[(Arc<str>, TypedValue)],
    out_of_bounds: &[(String, TypedValue)],
    grid: Option<&Grid>,
) -> Vec<String> {
    let is_in_grid = |name: &str| grid.iter().flat_map(|grid| &grid.rows).any(|row| row.label == name);
    let (mut scalars, mut others) = (Vec::new(), Vec::new());
    for (name, value) in values.iter().filter(|(name, _)| !is_in_grid(name)) {
        match value {
            TypedValue::Collection(function) if function.form == Form::Function => {
                let cases = function.cases();
                let more = (cases.len() > MOST_CASES).then(|| format!("and {} more", cases.len() - MOST_CASES));
                let cases = cases.iter().take(MOST_CASES).map(|case| format!("{name}{case}"));
                others.extend(fill(cases.chain(more), ", ", WIDTH));
            }
            TypedValue::Collection(_) => others.push(format!("{name} = {value}")),
            _ => scalars.push(format!("{name} = {value}")),
        }
    }
    others.extend(out_of_bounds.iter().map(|(read, value)| format!("{read} = {value}, which is read out of bounds")));
    // An SMT-LIB symbol may have any character in it.
    let lines = [fill(scalars.into_iter(), ", ", WIDTH), others, grid.map_or(Vec::new(), table)].concat();
    lines.iter().map(|line| printable(line)).collect()
}

/// The index variables stand above their indices, and a table that is too wide goes on below itself.
fn table(grid: &Grid) -> Vec<String> {
    let is_marked = grid.columns.iter().any(|column| !column.marks.is_empty());
    let labels = is_marked.then_some("").into_iter().chain(["index"]).chain(grid.rows.iter().map(|row| &*row.label));
    let label_width = labels.clone().map(str::width).max().unwrap_or(0);
    let margin: Vec<String> = labels.map(|label| label.to_owned() + &" ".repeat(label_width - label.width())).collect();

    let (mut lines, mut band) = (Vec::new(), margin.clone());
    for (place, column) in grid.columns.iter().enumerate() {
        let values =
            grid.rows.iter().map(|row| row.cells[place].as_ref().map_or("·".to_owned(), TypedValue::to_string));
        let heading = is_marked.then(|| column.marks.join(",")).into_iter().chain([column.indices.to_string()]);
        let cells: Vec<String> = heading.chain(values).collect();
        let width = 2 + cells.iter().map(|cell| cell.width()).max().unwrap_or(0);
        if place > 0 && band[0].width() + width > WIDTH {
            lines.append(&mut band);
            band.clone_from(&margin);
        }
        for (line, cell) in band.iter_mut().zip(cells) {
            line.extend([" ".repeat(width - cell.width()), cell]);
        }
    }
    lines.into_iter().chain(band).map(|line| line.trim_end().to_owned()).filter(|line| !line.is_empty()).collect()
}
