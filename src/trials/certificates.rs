//! The oracles for certificates: the checker accepts what is written for a proof, and nothing for a claim that has a model.

use std::path::Path;

use super::Finding;
use super::claims::{BEST_EFFORT, TIME_LIMIT, is_well_formed, problem};
use super::grammar::Generator;
use crate::Options;
use crate::certificate::{self, HEADER, Refusal};
use crate::certify::refutation;
use crate::check::load;
use crate::decide::Answer;
use crate::ir::{Query, Verdict};
use crate::limits::Deadline;
use crate::prover::{self, decide_with_hints};
use crate::source::Source;

/// Whether the claim has a model, and the certificate that the search finds whatever the answer was.
fn attempt(mut query: Query) -> Option<(bool, Option<String>)> {
    let deadline = Deadline::after(TIME_LIMIT);
    let (decision, hints) = decide_with_hints(&mut query.terms, &query.formulas, BEST_EFFORT, &deadline);
    let has_model = matches!(decision.answer, Answer::Sat(_));
    let text = || refutation(&mut query.terms, &query.formulas, &hints, 1, &deadline).ok();
    (has_model || matches!(decision.answer, Answer::Unsat)).then(text).map(|text| (has_model, text))
}

fn check(parts: &[String], text: &str) -> Result<Vec<usize>, Refusal> {
    let problem = |_| Some(problem(parts)).map(|it| (it.terms, it.formulas));
    certificate::check(&format!("{HEADER}\n{text}"), problem, &Deadline::never())
}

/// On a claim with a model, this is what would follow a wrong proof: the search tries all the axioms that it knows.
pub(super) fn only_proofs_are_certified(parts: &[String], _: u64) -> Finding {
    match attempt(problem(parts))? {
        (true, None) => Some(Ok(())),
        (true, Some(text)) => Some(Err(format!("the axioms refute a claim that has a model:\n{text}"))),
        (false, text) => Some(check(parts, &text?).map(drop).map_err(|refusal| format!("{refusal:?}"))),
    }
}

fn has_model(parts: &[String]) -> bool {
    let mut query = problem(parts);
    prover::has_model(&mut query.terms, &query.formulas, &Deadline::after(TIME_LIMIT))
}

/// Conjuncts, up to the first with which no model is found.
pub(super) fn refuted_parts(generator: &mut Generator) -> Vec<String> {
    let mut parts: Vec<String> = (0..8).flat_map(|_| generator.parts()).collect();
    parts.truncate((1..parts.len()).find(|&count| !has_model(&parts[..count])).unwrap_or(parts.len()));
    parts
}

/// Changes one operator or digit of a refuted claim, so that it has a model and most terms keep their numbers. Then the
/// certificate must be refused, and so must each of some copies in which one word is changed.
pub(super) fn mutants_are_refused(parts: &[String], seed: u64) -> Finding {
    const CHANGES: [[&str; 2]; 10] = [
        [" == ", " != "],
        [" != ", " == "],
        [" -> ", " || "],
        [" < ", " <= "],
        [" <= ", " >= "],
        [" > ", " < "],
        [" && ", " || "],
        [" + ", " - "],
        [" 0", " 7"],
        [" 1", " 9"],
    ];
    let (false, Some(text)) = attempt(problem(parts))? else { return None };
    let changes = (0..parts.len()).rev().flat_map(|place| CHANGES.map(|change| (place, change)));
    let mutants = changes.flat_map(|(place, [old, new])| {
        parts[place].match_indices(old).map(move |(at, _)| {
            let changed = [&parts[place][..at], new, &parts[place][at + old.len()..]].concat();
            [&parts[..place], &[changed], &parts[place + 1..]].concat()
        })
    });
    let mutant = mutants.filter(|mutant| is_well_formed(mutant)).find(|mutant| has_model(mutant))?;
    let words: Vec<&str> = text.split(' ').collect();
    let copies = (1..20).map(|turn: usize| {
        let [place, source] = [7, 13].map(|stride| (seed as usize + turn * stride) % words.len());
        [&words[..place], &words[source..=source], &words[place + 1..]].concat().join(" ")
    });
    let accepted = copies.chain([text.clone()]).find(|copy| check(&mutant, copy).is_ok_and(|it| !it.is_empty()));
    Some(accepted.map_or(Ok(()), |copy| Err(format!("this refutes {mutant:?}, which has a model:\n{copy}"))))
}

/// Among them are the regression tests of wrong proofs. This is what the checker would make of such a proof.
#[test]
fn no_example_that_has_a_model_gets_a_certificate() {
    let (root, mut tried) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("tests"), 0);
    let entries =
        ["claims", "best_effort"].into_iter().flat_map(|folder| std::fs::read_dir(root.join(folder)).unwrap());
    for path in entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()) {
        let module = load(&Source::new("t.apf", &std::fs::read_to_string(&path).unwrap()), &Options::default());
        for obligation in module.obligations.iter().filter(|it| matches!(it.expected, Verdict::Sat | Verdict::Invalid))
        {
            if let Some((true, text)) = Query::new(&module, obligation).and_then(attempt) {
                assert_eq!(text, None, "{}", obligation.name);
                tried += 1;
            }
        }
    }
    assert!(tried > 50, "{tried}");
}
