//! Random runs through the paths of Horn clauses.

use std::rc::Rc;

use super::Derivation;
use super::paths::{Path, free_variables};
use crate::infer::{Relation, Sample, System, Target};
use crate::limits::Deadline;
use crate::logic::{Number, TermId, Terms};
use crate::model::{Evaluator, Model, Value};
use crate::runs::Random;

const RUNS: usize = 120;

/// The steps that a run may spend in one relation: with small numbers for the large constants, and with those themselves.
const SHORT_STAY: usize = 14;
const LONG_STAY: usize = 400;

/// How often the inputs of a path are drawn before it is taken to be closed.
const DRAWS: usize = 8;

struct Simulation<'a> {
    terms: &'a Terms,
    relations: &'a [Relation],
    paths: &'a [Path],
    /// The variables of each path that its relation does not have.
    inputs: Vec<Vec<TermId>>,
    random: Random,
    model: Rc<Model>,
    samples: Vec<Vec<Sample>>,
}

/// Gives the relations their samples. Returns whether some run has led to a derivation that `refutes` the clauses.
pub(super) fn finds(
    system: &mut System,
    paths: &[Path],
    constants: &[(TermId, TermId)],
    refutes: impl Fn(&Terms, &Derivation) -> bool,
    deadline: &Deadline,
) -> bool {
    let System { terms, relations, .. } = system;
    let inputs = |path: &Path| {
        let (mut variables, known) =
            (free_variables(terms, &path.terms()), path.transition.from.map(|it| &relations[it]));
        variables.retain(|it| {
            known.is_none_or(|known| !known.variables.contains(it)) && constants.iter().all(|c| c.0 != *it)
        });
        variables
    };
    let all: Vec<TermId> = paths.iter().flat_map(Path::terms).collect();
    let numerals = terms.subterms(&all, |_| true).into_iter().filter_map(|it| terms.constant(it).cloned());
    let (inputs, random) = (paths.iter().map(inputs).collect(), Random::new(numerals.collect()));
    let samples = vec![Vec::new(); relations.len()];
    let mut this = Simulation { terms, relations, paths, inputs, random, model: Rc::default(), samples };
    let mut is_refuted = false;
    for run in (0..RUNS).take_while(|_| deadline.check().is_ok()) {
        let (size, is_exact) = ([5, 3, 4, 6, 2, 4, 1, 7][run % 8], !constants.is_empty() && run >= RUNS - 2);
        let mut small = 0;
        let value = |&(variable, number): &(TermId, TermId)| {
            small += 1 + this.random.below(size as usize) as i64;
            (variable, terms.constant(number).filter(|_| is_exact).cloned().unwrap_or(Number::from(small)).into())
        };
        let constants: Vec<(TermId, Value)> = constants.iter().map(value).collect();
        let derivation = this.run(size, &constants, if is_exact { LONG_STAY } else { SHORT_STAY }, deadline);
        is_refuted = derivation.is_some_and(|derivation| refutes(terms, &derivation));
        if is_refuted {
            break;
        }
    }
    let samples = this.samples;
    relations.iter_mut().zip(samples).for_each(|(relation, samples)| relation.samples = samples);
    is_refuted
}

impl Simulation<'_> {
    /// The derivation, if the run gets to `false`.
    fn run(
        &mut self,
        size: i64,
        constants: &[(TermId, Value)],
        longest: usize,
        deadline: &Deadline,
    ) -> Option<Derivation> {
        let (model, mut derivation) = (self.model.clone(), Derivation::new());
        let (mut at, mut stay, mut evaluator) = (None, 0, Evaluator::new(self.terms, &model, deadline));
        constants.iter().for_each(|(variable, value)| evaluator.bind(*variable, value.clone()));
        while derivation.len() < longest * (8 + self.relations.len()) {
            deadline.check().ok()?;
            let mut open: Vec<usize> =
                (0..self.paths.len()).filter(|&it| self.paths[it].transition.from == at).collect();
            // A goal is tried first, and a way out of the relation last, until the run has stayed long enough.
            open.sort_by_cached_key(|&place| match self.paths[place].transition.to {
                Target::Goal(_) => 0,
                Target::Relation(to, _) => 1 + self.random.below(100) + if Some(to) == at { 0 } else { 70 },
            });
            open.retain(|&it| {
                stay < longest || !matches!(self.paths[it].transition.to, Target::Relation(to, _) if Some(to) == at)
            });
            let Path { transition, rule, values } =
                &self.paths[open.into_iter().find(|&it| self.enables(it, size, &mut evaluator))?];
            derivation.push((*rule, values.iter().map(|&value| evaluator.value(value)).collect::<Option<_>>()?));
            let Target::Relation(to, results) = &transition.to else { return Some(derivation) };
            let values: Vec<Value> = results.iter().map(|&result| evaluator.value(result)).collect::<Option<_>>()?;
            self.relations[*to]
                .variables
                .iter()
                .zip(&values)
                .for_each(|(&it, value)| evaluator.bind(it, value.clone()));
            self.samples[*to].extend((longest == SHORT_STAY).then(|| Sample { model: model.clone(), values }));
            (stay, at) = (if at == Some(*to) { stay + 1 } else { 0 }, Some(*to));
        }
        None
    }

    /// Whether inputs are found that the guards of a path allow. They stay bound in `evaluator`.
    fn enables(&mut self, place: usize, size: i64, evaluator: &mut Evaluator) -> bool {
        let (terms, inputs, guards) = (self.terms, &self.inputs[place], &self.paths[place].transition.guards);
        let has_input = |guard: TermId| terms.free_variables(guard).iter().any(|it| inputs.contains(it));
        if guards.iter().any(|&guard| !has_input(guard) && evaluator.truth(guard) != Some(true)) {
            return false;
        }
        let mut drawn = &inputs[..];
        for _ in 0..DRAWS * inputs.len().clamp(1, 4) {
            self.random.restyle(size);
            self.random.extent = 6 * size + 6;
            for &input in drawn.iter().filter(|it| inputs.contains(it)) {
                evaluator.bind(input, self.random.value(terms, terms.sort(input)));
            }
            let Some(&failed) = guards.iter().find(|&&guard| evaluator.truth(guard) != Some(true)) else { return true };
            drawn = terms.free_variables(failed);
        }
        false
    }
}
