//! The report of `apf run`: the table of the loop heads, what was false on the way, and how the run ended.

use std::sync::Arc;

use unicode_width::UnicodeWidthStr;

use super::cause::{caller, deed, section, start, state};
use super::human::underlined;
use super::layout::{BAD, BOLD, GOOD, UNSURE, quote};
use super::printable;
use crate::check::execution::{Ending, Execution};
use crate::counterexample::{Breach, Named};
use crate::diagnostic::Span;
use crate::ir::Kind;
use crate::source::Source;

/// The report, and the exit code.
pub(crate) fn execution(source: &Source, run: &Execution) -> (String, u8) {
    let (call, line) = (caller(&run.invocation), |span: Span| source.line(span.start));
    let indented = |lines: Vec<String>| lines.iter().map(|line| format!("   {line}\n")).collect::<String>();
    let failure = |words: String, breach: &Breach| {
        let place = underlined(
            source,
            &breach.blame,
            (breach.kind == Kind::Precondition).then_some(breach.span).filter(|it| !it.contains(breach.blame.span)),
        );
        format!("{BAD}✗{BAD:#} {call} {words}\n{place}{}", indented(state(source, breach)))
    };
    let unsure = |words: String| (format!("{UNSURE}?{UNSURE:#} {call} {words}\n"), 3);
    let (ending, code) = match &run.ending {
        Ending::Returned(results) => {
            let mut lines = section("returns", results);
            let first = if lines.is_empty() { "returns".to_owned() } else { lines.remove(0).replacen(": ", " ", 1) };
            let mark = if run.lapses.is_empty() { format!("{GOOD}✓{GOOD:#}") } else { " ".to_owned() };
            (format!("{mark} {call} {first}\n{}", indented(lines)), if run.unchecked.is_empty() { 0 } else { 3 })
        }
        Ending::Fault(breach) => (failure(deed(breach), breach), 1),
        &Ending::Diverges(span) => {
            unsure(format!("never ends: it is on line {} again with the same values", line(span)))
        }
        Ending::Excluded(breach) if breach.blame.span.range().is_empty() || breach.kind == Kind::Range => {
            (format!("{BAD}✗{BAD:#} {call} is not allowed: a `nat` or a length is negative\n"), 2)
        }
        Ending::Excluded(breach) => {
            let what = if breach.kind == Kind::Precondition { "the precondition" } else { "an assumption" };
            let help = format!(
                "   {BOLD}help:{BOLD:#} --with 'NAME = VALUE' sets a constant, or a variable that has no value\n"
            );
            let place = underlined(source, &breach.blame, None);
            (
                format!(
                    "{BAD}✗{BAD:#} {call} is not allowed: {what} is false\n{place}{}",
                    if breach.kind == Kind::Precondition { "" } else { &help }
                ),
                2,
            )
        }
        Ending::Stuck => unsure("is stuck: it needs a value that cannot be worked out".to_owned()),
        Ending::OutOfSteps => unsure(
            "has not ended within the limits on steps, time, open calls and size (see --steps and --timeout)"
                .to_owned(),
        ),
    };
    let lapses: String = run.lapses.iter().map(|lapse| failure(deed(lapse), lapse)).collect();
    let unchecked =
        run.unchecked.iter().map(|&it| format!("line {}: `{}` could not be evaluated", line(it), quote(source, it)));
    let guess = run.guess.map(|it| {
        format!("line {}: `{}` has no body, and got results that its contract allows", line(it), quote(source, it))
    });
    let notes: String = unchecked.chain(guess).map(|note| format!("   {BOLD}note:{BOLD:#} {note}\n")).collect();
    let code = if run.lapses.is_empty() || code == 2 { code } else { 1 };
    (format!("{}{lapses}{ending}{}{notes}", table(source, run), indented(start(&run.invocation))), code)
}

/// A row for each arrival at the head of a loop, and a column for each variable.
fn table(source: &Source, run: &Execution) -> String {
    let mut names: Vec<Arc<str>> = Vec::new();
    for (name, _) in run.visits.iter().flat_map(|visit| &visit.2) {
        names.extend((!names.contains(name)).then(|| name.clone()));
    }
    let heading: Vec<String> =
        ["line", "iteration"].into_iter().chain(names.iter().map(|name| &**name)).map(str::to_owned).collect();
    let row = |(head, iteration, values): &(Span, u64, Named)| -> Vec<String> {
        let cell =
            |name: &Arc<str>| values.iter().find(|it| it.0 == *name).map_or(String::new(), |it| it.1.to_string());
        [source.line(head.start).to_string(), iteration.to_string()].into_iter().chain(names.iter().map(cell)).collect()
    };
    let rows: Vec<Vec<String>> = [heading].into_iter().chain(run.visits.iter().map(row)).collect();
    let widths: Vec<usize> =
        (0..names.len() + 2).map(|it| rows.iter().map(|row| row[it].width()).max().unwrap_or(0)).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).map(|(cell, width)| " ".repeat(width - cell.width()) + cell);
        printable(cells.collect::<Vec<_>>().join("  ").trim_end()) + "\n"
    };
    if run.visits.is_empty() { String::new() } else { rows.iter().map(line).collect::<String>() + "\n" }
}
