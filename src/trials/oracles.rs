//! The independent opinions that a verdict is compared with.

use fastrand::Rng;

use super::Finding;
use super::claims::{BEST_EFFORT, TIME_LIMIT, agree, conjunction, lazy, problem, variables, verdict};
use super::grammar::{Flavour, Generator};
use super::values::random_model;
use crate::decide::UnknownReason;
use crate::eager::reduce;
use crate::explain::{Conclusion, Failure, Method, Reserved, explain};
use crate::ir::Query;
use crate::limits::Deadline;
use crate::logic::{Op, Shape, Sort, SortKind, TermId};
use crate::model::{Evaluator, Model};
use crate::prover::Settings;

pub(super) fn textbook(conjuncts: &[String], seed: u64) -> Finding {
    let ours = verdict(&mut problem(conjuncts), Settings { shrink: seed.is_multiple_of(5), ..Settings::default() })?;
    let mut eager = problem(conjuncts);
    eager.formulas = reduce(&mut eager.terms, &eager.formulas, &Deadline::after(TIME_LIMIT)).ok()?;
    Some(agree(ours, verdict(&mut eager, Settings::default())?, "the textbook reduction"))
}

/// The textbook's steps, alone and with each ground procedure.
pub(super) fn explanations(conjuncts: &[String], _: u64) -> Finding {
    let (ours, problem) = (lazy(conjuncts)?, problem(conjuncts));
    let reserved = Reserved::of(&problem.terms);
    let mut finding = None;
    for method in [None, Some(Method::Lemmas), Some(Method::Cases), Some(Method::Reduction)] {
        let theirs = match explain(&problem, method, &reserved, &Deadline::after(TIME_LIMIT)) {
            Ok(explanation) => Ok(matches!(explanation.conclusion, Conclusion::Sat(_))),
            Err(Failure::Unknown(UnknownReason::Stopped(_))) => continue,
            Err(failure) => Err(format!("no explanation by {method:?}: {failure:?}")),
        };
        if let complaint @ Err(_) = agree(ours.clone(), theirs, &format!("the explanation by {method:?}")) {
            return Some(complaint);
        }
        finding = Some(Ok(()));
    }
    finding
}

/// What becomes of the conjuncts that a planted model makes false.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Misses {
    Negated,
    /// The negation of a clause would give the model away.
    Dropped,
}

/// Changes the claim so that a random model satisfies it, whatever the checker says.
pub(super) fn planted(whole: Query, seed: u64, settings: Settings, misses: Misses) -> Finding {
    let model = random_model(&whole, &mut Rng::with_seed(seed));
    planted_in(whole, &model, settings, misses)
}

pub(super) fn planted_in(mut whole: Query, model: &Model, settings: Settings, misses: Misses) -> Finding {
    let (root, never) = (whole.formulas[0], Deadline::never());
    let parts = if whole.terms.op(root) == Op::And { whole.terms.args(root).to_vec() } else { vec![root] };
    let mut evaluator = Evaluator::new(&whole.terms, model, &never);
    let truths: Vec<_> = parts.iter().map(|&part| evaluator.truth(part)).collect();
    let told = parts.iter().zip(truths).filter_map(|(&part, truth)| match truth? {
        true => Some(part),
        false => (misses == Misses::Negated).then(|| whole.terms.not(part)),
    });
    whole.formulas = told.collect();
    Some(agree(verdict(&mut whole, settings)?, Ok(true), "the planted model (with the false conjuncts changed)"))
}

/// Replaces the claim by the values that its ground terms have in a random model. A planted claim has many other models,
/// but this one has so few that a false fact about a term, or a wrong lowering of it, refutes it.
pub(super) fn pinned(conjuncts: &[String], seed: u64) -> Finding {
    let mut whole = problem(conjuncts);
    let (model, never) = (random_model(&whole, &mut Rng::with_seed(seed)), Deadline::never());
    let (terms, root) = (&mut whole.terms, whole.formulas[0]);
    let mut ground = terms.subterms(&[root], |_| true);
    ground.retain(|&term| terms.is_ground(term));
    let mut observed = ground.clone();
    for &term in &ground {
        let is_sequence = matches!(terms.kind(terms.sort(term)), SortKind::Bounded(Shape::List | Shape::Vector, _));
        if is_sequence && matches!(terms.op(term), Op::Apply(_)) {
            let length = terms.make(Op::Field(0), &[term]);
            let end = Evaluator::new(terms, &model, &never).number(length)?.to_i64()?;
            let places: Vec<TermId> = (0..end).map(|place| terms.integer(place)).collect();
            observed.extend(places.into_iter().map(|place| terms.read(term, place)).chain([length]));
        }
    }
    let mut evaluator = Evaluator::new(terms, &model, &never);
    observed.retain(|&term| matches!(terms.sort(term), Sort::BOOL | Sort::INT | Sort::REAL));
    let values: Vec<_> = observed.into_iter().filter_map(|term| Some((term, evaluator.value(term)?))).collect();
    let pins = values.into_iter().map(|(term, value)| match value.number() {
        Some(number) => {
            let numeral = terms.numeral(number.clone(), terms.sort(term));
            terms.equal(term, numeral)
        }
        None if value.truth() == Some(true) => term,
        None => terms.not(term),
    });
    whole.formulas = pins.collect();
    Some(agree(verdict(&mut whole, BEST_EFFORT)?, Ok(true), "the planted model (with each term fixed to its value)"))
}

/// Only a proof is judged. The conjuncts that it does not need are left out first, so that a small model could exist.
pub(super) fn small_models(conjuncts: &[String], seed: u64) -> Finding {
    let needed = match lazy(conjuncts)? {
        Ok(true) => return None,
        Ok(false) => (1..=conjuncts.len()).map(|end| &conjuncts[..end]).find(|some| lazy(some) == Some(Ok(false)))?,
        Err(complaint) => return Some(Err(complaint)),
    };
    let (original, mut rng, never) = (problem(needed), Rng::with_seed(seed), Deadline::never());
    let mut satisfies = || {
        let model = random_model(&original, &mut rng);
        Evaluator::new(&original.terms, &model, &never).truth(original.formulas[0]) == Some(true)
    };
    Some(agree(Ok(false), Ok((0..200).any(|_| satisfies())), "a search of small models"))
}

/// Makes a constant of any sort a bound variable, existential or universal, in ways whose verdict is known.
pub(super) fn bound(conjuncts: &[String], seed: u64) -> Finding {
    let conjuncts = &conjuncts[..conjuncts.len().min(3)];
    let (free, body, mut rng) = (lazy(conjuncts)?, conjunction(conjuncts), Rng::with_seed(seed));
    let (name, sort) = rng.choice(variables(&body))?;
    let form = rng.u8(..3);
    let (claim, expected) = match form {
        0 => (format!("exists {name}: {sort} :: {body}"), free),
        1 => (format!("!(forall {name}: {sort} :: !({body}))"), free),
        _ if free == Ok(false) => (format!("forall {name}: {sort} :: !({body})"), Ok(true)),
        _ => (format!("exists other: {sort} :: forall {name}: {sort} :: {name} == other -> {body}"), free),
    };
    // A universal variable may now stand anywhere, as in `{i}`, where the evaluator need not be able to tell.
    let ours = verdict(&mut problem(std::slice::from_ref(&claim)), BEST_EFFORT).filter(|ours| form < 2 || ours.is_ok());
    Some(agree(ours?, expected, &format!("the meaning of {claim}")))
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
    if let complaint @ Err(_) =
        agree(lazy(std::slice::from_ref(&claim))?, Ok(false), &format!("the meaning of {claim}"))
    {
        return Some(complaint);
    }
    // A rewrite that says too much passes that test, but forbids a failure just outside the range.
    let places = if seed.is_multiple_of(2) { ["(3)", "(4)"] } else { ["(-2)", "(0)"] };
    let outside =
        variables.iter().zip(places).fold(format!("!{body}"), |text, (name, place)| text.replace(name, place));
    let claim = [property, outside.clone()];
    instances.push(outside);
    Some(agree(lazy(&claim)?, lazy(&instances)?, &format!("the meaning of {}", conjunction(&claim))))
}
