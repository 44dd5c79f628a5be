//! The independent opinions that a verdict is compared with.

use std::io::Write;
use std::process::{Command, Stdio};

use fastrand::Rng;

use super::formulas::{Flavour, Generator};
use super::values::random_model;
use super::{Finding, PATIENCE, problem, text, verdict};
use crate::decide::{Doubt, Settings, reduce};
use crate::explain::{Conclusion, Failure, Method, Reserved, explain};
use crate::export::Script;
use crate::limits::Deadline;
use crate::model::Evaluator;

fn lazy(conjuncts: &[String]) -> Option<Result<bool, String>> {
    verdict(&mut problem(&text(conjuncts)), Settings::default())
}

fn agree(ours: Result<bool, String>, theirs: Result<bool, String>, who: &str) -> Result<(), String> {
    let (ours, theirs) = (ours?, theirs?);
    if ours == theirs { Ok(()) } else { Err(format!("satisfiable: {ours}, but {who} says {theirs}")) }
}

pub(super) fn textbook(conjuncts: &[String], seed: u64) -> Finding {
    let ours =
        verdict(&mut problem(&text(conjuncts)), Settings { shrink: seed.is_multiple_of(5), ..Settings::default() })?;
    let mut eager = problem(&text(conjuncts));
    eager.formulas = reduce(&mut eager.terms, &eager.formulas, &Deadline::after(PATIENCE)).ok()?;
    Some(agree(ours, verdict(&mut eager, Settings::default())?, "the textbook reduction"))
}

/// The textbook's steps, alone and with each ground procedure.
pub(super) fn explanations(conjuncts: &[String], _: u64) -> Finding {
    let (ours, problem) = (lazy(conjuncts)?, problem(&text(conjuncts)));
    let reserved = Reserved::of(&problem.terms);
    let mut finding = None;
    for method in [None, Some(Method::Lemmas), Some(Method::Cases), Some(Method::Reduction)] {
        let theirs = match explain(&problem, method, &reserved, &Deadline::after(PATIENCE)) {
            Ok(explanation) => Ok(matches!(explanation.conclusion, Conclusion::Sat(_))),
            Err(Failure::Unknown(Doubt::Stopped(_))) => continue,
            Err(failure) => Err(format!("no explanation by {method:?}: {failure:?}")),
        };
        if let complaint @ Err(_) = agree(ours.clone(), theirs, &format!("the explanation by {method:?}")) {
            return Some(complaint);
        }
        finding = Some(Ok(()));
    }
    finding
}

/// Negates each conjunct that a random model makes false. The result has that model, whatever the checker says.
pub(super) fn planted(conjuncts: &[String], seed: u64, settings: Settings) -> Finding {
    let mut whole = problem(&text(&[conjuncts, &["true".into()]].concat()));
    let model = random_model(&whole, &mut Rng::with_seed(seed));
    let (parts, never) = (whole.terms.arg_list(whole.formulas[0]), Deadline::never());
    let mut evaluator = Evaluator::new(&whole.terms, &model, &never);
    let truths: Vec<_> = parts.iter().map(|&part| evaluator.truth(part)).collect();
    let told =
        parts.iter().zip(truths).filter_map(|(&part, truth)| Some(if truth? { part } else { whole.terms.not(part) }));
    whole.formulas = told.collect();
    match verdict(&mut whole, settings) {
        None if settings.best_effort => Some(Ok(())),
        ours => Some(agree(ours?, Ok(true), "the planted model (with the false conjuncts negated)")),
    }
}

pub(super) fn small_models(conjuncts: &[String], seed: u64) -> Finding {
    let (ours, original) = (lazy(conjuncts)?, problem(&text(conjuncts)));
    let (mut rng, never) = (Rng::with_seed(seed), Deadline::never());
    let mut satisfies = || {
        let model = random_model(&original, &mut rng);
        Evaluator::new(&original.terms, &model, &never).truth(original.formulas[0]) == Some(true)
    };
    let expected = ours != Ok(false) || (0..200).any(|_| satisfies());
    Some(agree(ours, Ok(expected), "a search of small models"))
}

/// Swaps two names, shifts a constant by more than a word, and shuffles the conjuncts.
pub(super) fn metamorphic(conjuncts: &[String], seed: u64) -> Finding {
    let change = |word: &str| match word {
        "a" => "b".to_owned(),
        "b" => "a".to_owned(),
        "x" => "(y - 36893488147419103232)".to_owned(),
        "y" => "(x + 3)".to_owned(),
        other => other.to_owned(),
    };
    let words = |conjunct: &String| {
        let pieces =
            conjunct.as_bytes().chunk_by(|left, right| left.is_ascii_alphanumeric() == right.is_ascii_alphanumeric());
        pieces.map(|piece| change(std::str::from_utf8(piece).unwrap())).collect()
    };
    let mut changed: Vec<String> = conjuncts.iter().map(words).collect();
    Rng::with_seed(seed).shuffle(&mut changed);
    Some(agree(lazy(conjuncts)?, lazy(&changed)?, "the changed claim"))
}

/// A property that needs a rewrite, on a constant range, is equivalent to the conjunction of its instances.
pub(super) fn spelled_out(_: &[String], seed: u64) -> Finding {
    let mut generator = Generator::new(seed, Flavour::Rewrites);
    let (variables, body) = generator.rewritable();
    let mut instances = vec![body.clone()];
    for variable in &variables {
        let at = |instance: &String, value: i32| instance.replace(variable, &format!("({value})"));
        instances = instances.iter().flat_map(|instance| (-1..=2).map(|value| at(instance, value))).collect();
    }
    let range: Vec<String> = variables.iter().map(|variable| format!("-1 <= {variable} <= 2")).collect();
    let property = format!("forall {}. {} -> {body}", variables.join(", "), range.join(" && "));
    let claim = format!("!(({property}) <-> ({}))", instances.join(") && ("));
    Some(agree(lazy(std::slice::from_ref(&claim))?, Ok(false), &format!("the meaning of {claim}")))
}

pub(super) fn peer(conjuncts: &[String], command: &[&str], ground: bool) -> Finding {
    let (ours, mut problem, mut script) = (lazy(conjuncts)?, problem(&text(conjuncts)), Script::default());
    if ground {
        problem.formulas = reduce(&mut problem.terms, &problem.formulas, &Deadline::after(PATIENCE)).ok()?;
    }
    script.add(&problem.terms, "trial", &problem.formulas).ok()?;
    let script = script.finish();
    // z3's `default` is an uninterpreted function with a few axioms, and so has models that ours has not.
    let trusts_sat = !script.contains("(default ");
    let mut peer =
        Command::new(command[0]).args(&command[1..]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    peer.stdin.take().unwrap().write_all(script.as_bytes()).unwrap();
    let theirs = match String::from_utf8(peer.wait_with_output().unwrap().stdout).unwrap().trim() {
        "sat" if trusts_sat => Ok(true),
        "unsat" => Ok(false),
        "sat" | "unknown" | "timeout" => return None,
        other => Err(format!("{} answered {other}", command[0])),
    };
    Some(agree(ours, theirs, command[0]))
}
