//! Seeded random claims, scripts and procedures, each decided in several ways that must agree.
//!
//! `APF_TRIALS` sets how many seeds each test takes, and `APF_SEED` the first. A disagreement or a panic is shrunk to the
//! fewest conjuncts or commands that still show it, and printed as a source.

mod causes;
mod certificates;
mod claims;
mod formulas;
mod grammar;
mod interpreter;
mod modes;
mod oracles;
mod peers;
mod pieces;
mod procedures;
mod scripts;
mod sequences;
mod sessions;
mod values;

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::prover::Settings;
use crate::source::Language;
use claims::{BEST_EFFORT, lazy, problem, verdict};
use grammar::Flavour::{self, *};
use grammar::Generator;
use oracles::Misses;

/// Those that the textbook reduction decides.
const DECIDABLE: [Flavour; 5] = [Plain, Rewrites, Combinators, Collections, Nested];
const ACCEPTED: [Flavour; 6] = [Plain, Rewrites, Combinators, Collections, Nested, Multisets];
/// Those in which a verdict may be `unknown`.
const INDUCTIVE: [Flavour; 4] = [Slices, Folds, Folds, Recursion];
const DIALOGUES: [Flavour; 3] = [Script, Regrouping, WildScript];

/// Each kind's templates, split at ` | `. The first two are safe to take when the nesting must end.
type Grammar = &'static [(&'static str, &'static str)];

/// A test stops after so many disagreements.
const MAX_COMPLAINTS: usize = 5;

/// What an oracle makes of a case: `None` if it has nothing to say, and else whether the checker is right.
type Finding = Option<Result<(), String>>;

fn seeds(count: u64) -> Range<u64> {
    let setting = |name| std::env::var(name).ok().map(|value| value.parse::<u64>().expect(name));
    let first = setting("APF_SEED").unwrap_or(0);
    first..first + setting("APF_TRIALS").unwrap_or(count)
}

/// Runs `oracle` on `count` cases.
fn run(count: u64, flavours: &[Flavour], oracle: impl Fn(&[String], u64) -> Finding) {
    run_on(Generator::parts, count, flavours, oracle);
}

/// The same for an oracle that judges only proofs. Three claims together are more often unsatisfiable than one.
fn run_on_proofs(count: u64, flavours: &[Flavour], oracle: impl Fn(&[String], u64) -> Finding) {
    run_on(|generator| (0..3).flat_map(|_| generator.parts()).collect(), count, flavours, oracle);
}

fn run_on(
    case: fn(&mut Generator) -> Vec<String>,
    count: u64,
    flavours: &[Flavour],
    oracle: impl Fn(&[String], u64) -> Finding,
) {
    let oracle = |parts: &[String], seed| {
        catch_unwind(AssertUnwindSafe(|| oracle(parts, seed))).unwrap_or_else(|_| Some(Err("a panic".into())))
    };
    let (mut generated, mut judged, mut complaints) = (0, 0, Vec::new());
    for seed in seeds(count) {
        let flavour = flavours[seed as usize % flavours.len()];
        let mut parts = case(&mut Generator::new(seed, flavour));
        generated += 1;
        let Some(finding) = oracle(&parts, seed) else { continue };
        judged += 1;
        let Err(mut complaint) = finding else { continue };
        for place in (0..parts.len()).rev() {
            let fewer = [&parts[..place], &parts[place + 1..]].concat();
            if let Some(Err(still)) = (!fewer.is_empty()).then(|| oracle(&fewer, seed)).flatten() {
                (parts, complaint) = (fewer, still);
            }
        }
        let source = if DIALOGUES.contains(&flavour) { parts.join("\n") } else { claims::text(&parts) };
        complaints.push(format!("seed {seed}: {complaint}\n{source}"));
        if complaints.len() == MAX_COMPLAINTS {
            break;
        }
    }
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
    require_share(judged, generated);
}

/// A fair share of the cases must be judged, even on a busy machine, or a test shows nothing.
fn require_share(judged: u64, generated: u64) {
    println!("{judged} of {generated} cases were judged");
    assert!(judged * 4 >= generated, "only {judged} of {generated} cases were judged");
}

#[test]
fn the_lazy_procedure_agrees_with_the_textbook() {
    run(120, &DECIDABLE, oracles::textbook);
}

#[test]
fn the_index_set_is_enough_where_each_member_matters() {
    run(1500, &[Edges], oracles::textbook);
}

#[test]
fn each_explanation_reaches_the_same_verdict() {
    run(20, &DECIDABLE, oracles::explanations);
}

#[test]
fn a_claim_built_around_a_model_is_satisfiable() {
    run(1800, &ACCEPTED, |parts, seed| oracles::planted(problem(parts), seed, Settings::default(), Misses::Negated));
}

#[test]
fn a_long_search_never_refutes_a_planted_model() {
    run(60, &[Ground], |parts, seed| oracles::planted(problem(parts), seed, Settings::default(), Misses::Dropped));
}

#[test]
fn best_effort_never_refutes_a_planted_model() {
    run(200, &[Wild], |parts, seed| oracles::planted(problem(parts), seed, BEST_EFFORT, Misses::Negated));
}

#[test]
fn best_effort_never_refutes_a_model_that_is_no_step_function() {
    run(150, &[Pieces], pieces::planted);
}

#[test]
fn a_certificate_is_found_only_for_a_proof_and_is_accepted() {
    run(120, &[&ACCEPTED[..], &INDUCTIVE].concat(), certificates::only_proofs_are_certified);
    run_on_proofs(120, &[&ACCEPTED[..], &INDUCTIVE].concat(), certificates::only_proofs_are_certified);
}

#[test]
fn no_mutant_of_a_certificate_refutes_a_mutant_claim_that_has_a_model() {
    run_on(certificates::refuted_parts, 100, &ACCEPTED, certificates::mutants_are_refused);
}

#[test]
fn an_eliminated_quantifier_means_what_its_instances_mean() {
    run(1000, &[Pieces], pieces::eliminated);
}

#[test]
fn no_small_model_refutes_a_proof() {
    run_on_proofs(200, &ACCEPTED, oracles::small_models);
}

#[test]
fn notation_never_refutes_a_planted_model() {
    run(150, &[Notation], |parts, seed| oracles::planted(problem(parts), seed, Settings::default(), Misses::Negated));
}

#[test]
fn no_small_model_refutes_a_proof_about_notation() {
    run_on_proofs(60, &[Notation], oracles::small_models);
}

#[test]
fn sequences_and_recursion_never_refute_a_planted_model() {
    run(60, &INDUCTIVE, |parts, seed| oracles::planted(problem(parts), seed, BEST_EFFORT, Misses::Negated));
}

#[test]
fn sequences_and_recursion_allow_the_values_that_the_evaluator_gives() {
    run(300, &INDUCTIVE, oracles::pinned);
}

#[test]
fn a_slice_of_a_compound_list_allows_the_values_that_the_evaluator_gives() {
    run(300, &[Segments], oracles::pinned);
}

#[test]
fn no_small_model_refutes_a_proof_about_sequences_or_recursion() {
    run_on_proofs(30, &INDUCTIVE, oracles::small_models);
}

#[test]
fn renaming_reordering_and_shifting_keep_the_verdict() {
    run(600, &ACCEPTED, oracles::metamorphic);
}

#[test]
fn a_rewrite_means_what_its_instances_on_a_bounded_range_mean() {
    run(400, &[Plain], oracles::spelled_out);
}

#[test]
fn binding_a_constant_of_any_sort_keeps_the_verdict() {
    run(300, &DECIDABLE, oracles::bound);
}

#[test]
fn a_proof_by_listed_instances_is_a_proof() {
    run_on_proofs(150, &DECIDABLE, modes::listed);
}

#[test]
fn strict_mode_and_its_fixes_keep_the_verdict() {
    run(150, &[Plain, Rewrites], modes::strict);
}

#[test]
fn a_dialogue_agrees_with_a_new_session_on_each_query() {
    run(150, &DIALOGUES, sessions::incremental);
}

#[test]
fn a_script_built_around_a_finite_model_is_satisfiable() {
    run(600, &DIALOGUES, sessions::planted);
}

#[test]
fn no_run_of_a_procedure_breaks_an_obligation_that_was_proved() {
    interpreter::compare(seeds(800), Language::Apf);
}

#[test]
fn no_run_of_a_pi_function_breaks_an_obligation_that_was_proved() {
    interpreter::compare(seeds(500), Language::Pi);
}

#[test]
fn no_run_that_is_given_as_a_cause_breaks_an_obligation_that_was_proved() {
    causes::compare(seeds(150), Language::Apf);
}

#[test]
fn no_run_of_a_pi_function_that_is_given_as_a_cause_breaks_an_obligation_that_was_proved() {
    causes::compare(seeds(100), Language::Pi);
}

#[test]
#[ignore = "needs z3 on the path"]
fn z3_never_contradicts_a_verdict() {
    run(200, &DECIDABLE, |parts, _| peers::claim(lazy(parts)?, parts, peers::Z3, false));
}

#[test]
#[ignore = "needs z3 on the path"]
fn z3_never_contradicts_best_effort() {
    run(200, &[Pieces], |parts, _| peers::claim(verdict(&mut problem(parts), BEST_EFFORT)?, parts, peers::Z3, false));
}

#[test]
#[ignore = "needs z3 on the path"]
fn z3_never_contradicts_a_dialogue() {
    run(200, &[Script], peers::session);
}

#[test]
#[ignore = "needs yices-smt2 on the path"]
fn yices_agrees_on_the_ground_reduction() {
    run(200, &DECIDABLE, |parts, _| peers::claim(lazy(parts)?, parts, peers::YICES, true));
}

#[test]
#[ignore = "needs yices-smt2 on the path"]
fn yices_agrees_after_a_long_search() {
    run(100, &[Ground], |parts, _| peers::claim(lazy(parts)?, parts, peers::YICES, false));
}
