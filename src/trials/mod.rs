//! Seeded random claims, each decided in several ways that must agree.
//!
//! `APF_TRIALS` sets how many seeds each test takes, and `APF_SEED` the first. A disagreement is shrunk to the fewest
//! conjuncts that still show it, and printed as an `.apf` file.

mod formulas;
mod oracles;
mod procedures;
mod values;

use std::time::Duration;

use crate::check::{Problem, load};
use crate::decide::{Answer, Doubt, Settings, decide};
use crate::limits::Deadline;
use crate::source::Source;
use formulas::{DECLARATIONS, Flavour, Generator};

const FLAVOURS: [Flavour; 4] = [Flavour::Plain, Flavour::Rewrites, Flavour::Combinators, Flavour::Collections];

/// A trial that takes longer is passed over: speed is for the benchmark.
const PATIENCE: Duration = Duration::from_millis(500);

/// What an oracle makes of a claim: `None` if it has nothing to say, and else whether the checker is right.
type Finding = Option<Result<(), String>>;

fn text(conjuncts: &[String]) -> String {
    format!("{DECLARATIONS}sat trial:\n  ({})\n", conjuncts.join(")\n  && ("))
}

fn problem(text: &str) -> Problem {
    let module = load(&Source::new("trial.apf", text), &crate::Options::default());
    assert_eq!(module.diagnostics, [], "the generator wrote\n{text}");
    Problem::new(&module, &module.obligations[0]).unwrap()
}

/// Whether the problem is satisfiable; `None` if it is refused or slow. A model that is not confirmed is a bug.
fn verdict(problem: &mut Problem, settings: Settings) -> Option<Result<bool, String>> {
    match decide(&mut problem.terms, &problem.formulas, settings, &Deadline::after(PATIENCE)).answer {
        Answer::Sat(_) => Some(Ok(true)),
        Answer::Unsat => Some(Ok(false)),
        Answer::Unknown(Doubt::Unconfirmed) => Some(Err("the evaluator refused a model".into())),
        Answer::Unknown(_) | Answer::Rejected => None,
    }
}

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|value| value.parse().expect(name))
}

/// Runs `oracle` on `count` claims. A fair share must be judged, even on a busy machine, or it shows nothing.
fn run(count: u64, flavours: &[Flavour], oracle: impl Fn(&[String], u64) -> Finding) {
    let (first, count) = (setting("APF_SEED").unwrap_or(0), setting("APF_TRIALS").unwrap_or(count));
    let mut judged = 0;
    for seed in first..first + count {
        let mut conjuncts = Generator::new(seed, flavours[seed as usize % flavours.len()]).conjuncts();
        let Some(finding) = oracle(&conjuncts, seed) else { continue };
        judged += 1;
        let Err(mut complaint) = finding else { continue };
        for place in (0..conjuncts.len()).rev() {
            let fewer = [&conjuncts[..place], &conjuncts[place + 1..]].concat();
            if let Some(Err(still)) = (!fewer.is_empty()).then(|| oracle(&fewer, seed)).flatten() {
                (conjuncts, complaint) = (fewer, still);
            }
        }
        panic!("seed {seed}: {complaint}\n{}", text(&conjuncts));
    }
    println!("{judged} of {count} claims were judged");
    assert!(judged * 3 >= count, "only {judged} of {count} claims were judged");
}

#[test]
fn the_lazy_procedure_agrees_with_the_textbook() {
    run(400, &FLAVOURS, oracles::textbook);
}

#[test]
fn each_explanation_reaches_the_same_verdict() {
    run(120, &FLAVOURS, oracles::explanations);
}

#[test]
fn a_claim_built_around_a_model_is_satisfiable() {
    run(2000, &FLAVOURS, |conjuncts, seed| oracles::planted(conjuncts, seed, Settings::default()));
}

#[test]
fn best_effort_never_refutes_a_planted_model() {
    let settings = Settings { best_effort: true, ..Settings::default() };
    run(200, &[Flavour::Wild], |conjuncts, seed| oracles::planted(conjuncts, seed, settings));
}

#[test]
fn no_small_model_refutes_a_proof() {
    run(600, &FLAVOURS, oracles::small_models);
}

#[test]
fn renaming_reordering_and_shifting_keep_the_verdict() {
    run(800, &FLAVOURS, oracles::metamorphic);
}

#[test]
fn a_rewrite_means_what_its_instances_on_a_bounded_range_mean() {
    run(400, &[Flavour::Plain], oracles::spelled_out);
}

#[test]
#[ignore = "needs z3 on the path"]
fn z3_never_contradicts_a_verdict() {
    run(200, &FLAVOURS, |conjuncts, _| oracles::peer(conjuncts, &["z3", "-in", "-T:1"], false));
}

#[test]
#[ignore = "needs yices-smt2 on the path"]
fn yices_agrees_on_the_ground_reduction() {
    run(200, &FLAVOURS, |conjuncts, _| oracles::peer(conjuncts, &["yices-smt2", "--timeout=1"], true));
}
