//! A source with its missing invariants added, and nothing else changed.

use std::sync::Arc;

use super::cause::Inquiry;
use super::options::{Diagnosis, Options};
use super::{Checked, Outcome, check, decide_all, load};
use crate::diagnostic::Span;
use crate::infer::{Addition, invariants};
use crate::ir::Verdict;
use crate::limits::Deadline;
use crate::parallel;
use crate::source::Source;

/// The ticks for the invariants of one procedure.
const TICKS: u64 = 300_000;

/// How many times as many runs there are as in the search for a cause. Each rules out candidates.
const EFFORT: u64 = 3;

/// Text to put in the place of some, which is blank.
pub(crate) type Edit = (Span, String);

pub(crate) struct Completion {
    /// In source order. Each is one loop's.
    pub(crate) edits: Vec<Edit>,
    /// How many clauses they add.
    pub(crate) clauses: usize,
    pub(crate) source: Source,
    /// Of the new source.
    pub(crate) checked: Checked,
}

/// The work stops when `limit` passes. Whatever is added has been proved to be an invariant by an ordinary check.
pub(crate) fn complete(source: &Source, options: &Options, limit: &Deadline) -> Completion {
    let (module, options) = (load(source, options), &options.for_source(source));
    let quiet = Options { diagnosis: Diagnosis::Off, all_models: false, ..options.clone() };
    let before = decide_all(source, &module, &quiet);
    let infer = |outcomes: &&[Outcome], allowance: &Deadline| {
        // This is never too little work for a thread of its own.
        allowance.spend(TICKS).ok()?;
        let deadline = &limit.within(options.timeout).within_ticks(TICKS);
        let Inquiry { subject, failing, findings } =
            Inquiry::new(&module, outcomes, EFFORT, deadline).filter(Inquiry::is_weak)?;
        let inferred = invariants(&module, subject.place, &failing, &findings, !options.best_effort, deadline);
        Some((subject.procedure().name.clone(), inferred.additions))
    };
    let unproved: Vec<&[Outcome]> = before.items().filter(|outcomes| !outcomes.iter().all(Outcome::holds)).collect();
    let found = parallel::map(&unproved, options.jobs, infer);
    let mut found: Vec<(Arc<str>, Vec<Addition>)> = found.into_iter().flatten().collect();
    let options = &Options { diagnosis: Diagnosis::Runs, ..options.clone() };
    loop {
        let additions = || found.iter().flat_map(|procedure| &procedure.1);
        let edits: Vec<Edit> = additions().map(|addition| edit(&source.text, addition)).collect();
        let (text, added) = apply(&source.text, &edits);
        let (clauses, source) = (additions().map(|it| it.clauses.len()).sum(), Source::new(&source.name, &text));
        let checked = check(&source, options);
        let is_added = |span: Span| added.iter().any(|added| added.contains(span));
        let is_flawed =
            |it: &&Outcome| !it.holds() && (it.verdict == Verdict::Rejected || is_added(it.obligation.span));
        let (flawed, count): (Vec<_>, _) = (checked.outcomes.iter().filter(is_flawed).collect(), found.len());
        found.retain(|procedure| flawed.iter().all(|outcome| outcome.obligation.name != procedure.0));
        if found.len() == count {
            return Completion { edits, clauses, source, checked };
        }
    }
}

/// `text` after `edits`, and where their texts are in it.
fn apply(text: &str, edits: &[Edit]) -> (String, Vec<Span>) {
    let (mut result, mut added, mut copied) = (String::new(), Vec::new(), 0);
    for (span, new) in edits {
        result += &text[copied..span.start as usize];
        added.push((result.len()..result.len() + new.len()).into());
        result += new;
        copied = span.end as usize;
    }
    (result + &text[copied..], added)
}

/// The edit that puts each clause on a line of its own, indented like the loop's other clauses or its body.
fn edit(text: &str, Addition { head, place, clauses }: &Addition) -> Edit {
    let (before, place) = (&text[..head.start as usize], *place as usize);
    let margin = indentation(&text[before.rfind(['\n', '\r']).map_or(0, |end| end + 1)..]);
    let nearest =
        text[place..].find(['\n', '\r']).map_or(text.find(['\n', '\r']), |end| Some(place + end)).unwrap_or(0);
    let line_end = ["\r\n", "\r"].into_iter().find(|end| text[nearest..].starts_with(end)).unwrap_or("\n");
    let deeper = text[head.end as usize..]
        .split(['\n', '\r'])
        .skip(1)
        .filter(|line| !line.trim().is_empty())
        .take(2)
        .map(indentation);
    let usual = format!("{margin}{}", if margin.starts_with('\t') { "\t" } else { "  " });
    let indent = deeper.into_iter().find(|it| it.len() > margin.len() && it.starts_with(margin)).unwrap_or(&usual);
    let lines: String = clauses.iter().map(|clause| format!("{line_end}{indent}invariant {clause}")).collect();
    let rest = text[place..].split(['\n', '\r']).next().unwrap_or_default();
    match rest.trim_start_matches([' ', '\t', ';']) {
        tail if tail.is_empty() || tail.starts_with("//") => ((place + rest.len()..place + rest.len()).into(), lines),
        tail => {
            let (end, next) = (place + rest.len() - tail.len(), if tail.starts_with('{') { margin } else { indent });
            ((text[..end].trim_end().len()..end).into(), format!("{lines}{line_end}{next}"))
        }
    }
}

fn indentation(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}
