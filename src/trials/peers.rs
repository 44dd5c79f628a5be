//! Other solvers' opinions.

use std::io::Write;
use std::process::{Command, Stdio};

use super::Finding;
use super::claims::{TIME_LIMIT, agree, problem};
use super::sessions::{Dialogue, answers};
use crate::eager::reduce;
use crate::export::Script;
use crate::limits::Deadline;

pub(super) const Z3: &[&str] = &["z3", "-in", "-t:200", "-T:2"];
pub(super) const YICES: &[&str] = &["yices-smt2", "--timeout=1"];

/// The peer's answer to each `check-sat` that it gets to.
fn ask(command: &[&str], script: &str) -> Vec<Option<Result<bool, String>>> {
    // z3's `default` is an uninterpreted function with a few axioms, and so has models that ours has not.
    // With `lambda` or `map`, z3 5.5 can answer `sat` with a model in which an equation between arrays is false.
    let trusts_sat = ["(default ", "(lambda ", "(_ map "].iter().all(|word| !script.contains(word));
    let mut peer =
        Command::new(command[0]).args(&command[1..]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    // A peer that runs out of time stops reading.
    let _ = peer.stdin.take().unwrap().write_all(script.as_bytes());
    let answer = |line| match line {
        "sat" if trusts_sat => Some(Ok(true)),
        "unsat" => Some(Ok(false)),
        "sat" | "unknown" | "timeout" => None,
        _ if line.contains("canceled") => None,
        other => Some(Err(format!("{} answered {other}", command[0]))),
    };
    String::from_utf8(peer.wait_with_output().unwrap().stdout).unwrap().lines().map(answer).collect()
}

/// The peer is given the claim as it is, or else its textbook reduction.
pub(super) fn claim(ours: Result<bool, String>, conjuncts: &[String], command: &[&str], reduced: bool) -> Finding {
    let (mut problem, mut script) = (problem(conjuncts), Script::default());
    if reduced {
        problem.formulas = reduce(&mut problem.terms, &problem.formulas, &Deadline::after(TIME_LIMIT)).ok()?;
    }
    script.add(&problem.terms, "trial", None, &problem.formulas).ok()?;
    Some(agree(ours, ask(command, &script.finish()).into_iter().next()??, command[0]))
}

/// Only proofs are put to z3, since the evaluator has confirmed each model.
pub(super) fn session(commands: &[String], _: u64) -> Finding {
    let dialogue = Dialogue::new(commands);
    let mut finding = None;
    for (query, answer) in dialogue.queries.iter().zip(answers(&dialogue.script, false)) {
        if answer.opinion == Some(Ok(false))
            && let Some(Some(theirs)) = ask(Z3, &query.script(|_| true)).into_iter().next()
        {
            finding = Some(finding.unwrap_or(Ok(())).and(agree(Ok(false), theirs, "z3")));
        }
    }
    finding
}
