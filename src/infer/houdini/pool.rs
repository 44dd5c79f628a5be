//! The candidates that are on offer for a relation, and how counterexamples pick from them and refute them.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Candidate, Difficulty, Houdini, Prepared, Task, Use};
use crate::infer::candidates::{Family, MAX_SCREENED, families};
use crate::infer::{Relation, Sample, System};
use crate::limits::{Stopped, deep};
use crate::logic::{Features, Number, TermId};
use crate::model::{Evaluator, Model, Value};
use crate::prover::is_in_fragment;

/// How many candidates of each difficulty are assumed for one counterexample.
const BATCH: [usize; 3] = [10, 4, 2];

/// The most samples that a candidate is tested on before it is used.
const MAX_SAMPLES: usize = 400;

/// The evaluator's steps for one candidate in one counterexample.
const EVALUATION_STEPS: usize = 5_000;

#[derive(Default)]
pub(super) struct Pool {
    pub(super) families: Vec<Family>,
    /// The candidates that are on offer, by cost, each with its family.
    pub(super) offered: BTreeMap<(usize, TermId), usize>,
    /// States that the clauses can get to from ones that satisfy all candidates.
    pub(super) found: Vec<Sample>,
    /// How many of those the families were made with.
    pub(super) used: usize,
    /// More samples than the families could be made with.
    pub(super) spare: Vec<Sample>,
    /// The candidates that have been tested on those.
    pub(super) tested: FxHashSet<TermId>,
}

/// Different samples of `relation`. Each state of its counters and flags comes once before any comes again, so that the
/// first few have the rare cases.
pub(super) fn diverse(relation: &Relation) -> Vec<Sample> {
    let (mut seen, mut samples) = (FxHashSet::default(), relation.samples.clone());
    samples.retain(|sample| seen.insert(sample.values.clone()));
    let mut counts = FxHashMap::<Vec<Option<i64>>, usize>::default();
    let rank = |(place, sample): (usize, Sample)| {
        let changing = relation.variables.iter().zip(&sample.values).filter(|it| relation.changing.contains(it.0));
        let coarse = |(_, value): (_, &Value)| {
            value.truth().map(i64::from).or(value.number().and_then(Number::to_i64).map(|it| it.clamp(-1, 3)))
        };
        let count = counts.entry(changing.map(coarse).collect()).or_default();
        *count += 1;
        ((*count, place), sample)
    };
    fastrand::Rng::with_seed(0).shuffle(&mut samples);
    let mut ranked: Vec<_> = samples.into_iter().enumerate().map(rank).collect();
    ranked.sort_by_key(|entry| entry.0);
    ranked.into_iter().take(MAX_SAMPLES).map(|entry| entry.1).collect()
}

impl Houdini<'_> {
    /// Makes the candidates of a relation.
    pub(super) fn fill(&mut self, relation: usize) -> Result<(), Stopped> {
        let (pool, samples) = (&mut self.pools[relation], &mut self.system.relations[relation].samples);
        let found = &pool.found[pool.found.len().saturating_sub(MAX_SCREENED / 3)..];
        *samples = [&pool.spare[..pool.spare.len().min(MAX_SCREENED - found.len())], found].concat();
        pool.used = pool.found.len();
        pool.families = families(self.system, relation, &self.vocabulary, &self.deadline)?;
        pool.offered.clear();
        (0..pool.families.len()).for_each(|family| self.offer(relation, family));
        self.deadline.spend(self.pools[relation].offered.len() as u64)
    }

    fn offer(&mut self, relation: usize, family: usize) {
        let (pool, System { terms, relations, .. }) = (&mut self.pools[relation], &mut *self.system);
        let is_refuted = |formula| self.refuted.contains(&Candidate { relation, formula });
        for (formula, cost) in pool.families[family].strongest(terms, is_refuted) {
            let own = &relations[relation];
            if !own.keeps_context
                || formula == TermId::FALSE
                || terms.free_variables(formula).iter().any(|it| own.changing.contains(it))
            {
                pool.offered
                    .insert((*self.costs.entry(Candidate { relation, formula }).or_insert(cost), formula), family);
            }
        }
    }

    /// Drops a candidate, and the proofs that have used it. Weaker ones take its place.
    pub(super) fn refute(&mut self, candidate: Candidate) -> Result<(), Stopped> {
        self.refuted.insert(candidate);
        self.proofs.retain(|_, used| !used.contains(&candidate));
        let pool = &mut self.pools[candidate.relation];
        let family = pool.offered.remove(&(self.costs[&candidate], candidate.formula));
        // So far there was nothing to go by.
        if pool.found.len() > 2 * self.system.relations[candidate.relation].samples.len() {
            return self.fill(candidate.relation);
        }
        family.into_iter().for_each(|family| self.offer(candidate.relation, family));
        Ok(())
    }

    /// The best few candidates that are false where `model` assumes their relation. Those `in_use` come first.
    pub(super) fn violated(
        &mut self,
        task: Task,
        model: &Model,
        assumed: &[Candidate],
        in_use: &FxHashSet<Candidate>,
    ) -> Result<Vec<Candidate>, Stopped> {
        let (clause, mut instances) = (task.0, Vec::new());
        for place in 0..self.clauses[clause].uses.len() {
            let Use { relation, switch, .. } = self.clauses[clause].uses[place];
            if Evaluator::new(&self.system.terms, model, &self.deadline).truth(switch) != Some(false) {
                let offered = self.pools[relation].offered.keys().map(|&(_, formula)| Candidate { relation, formula });
                let offered = offered.chain(in_use.iter().copied().filter(|it| it.relation == relation));
                let offered: Vec<Candidate> =
                    offered.filter(|it| !assumed.contains(it) && self.is_allowed(it)).collect();
                let (substitution, terms) =
                    (&mut self.clauses[clause].uses[place].substitution, &mut self.system.terms);
                instances.extend(offered.into_iter().map(|it| (it, substitution.apply(terms, it.formula))));
            }
        }
        instances.sort_by_cached_key(|&(it, _)| (!in_use.contains(&it), self.costs[&it], it));
        self.deadline.spend(instances.len() as u64 / 32)?;
        let (mut evaluator, mut room, mut found) =
            (Evaluator::new(&self.system.terms, model, &self.deadline), BATCH, Vec::new());
        let (mut tested, mut refuted) = (Vec::new(), Vec::new());
        for (candidate, instance) in instances {
            let kind = self.kind(candidate.formula) as usize;
            evaluator.allow(EVALUATION_STEPS);
            if room[kind] > 0 && !found.contains(&candidate) && evaluator.truth(instance) != Some(true) {
                if self.is_tenable(candidate, instance) {
                    room[kind] -= 1;
                    found.push(candidate);
                    tested.push(candidate);
                } else {
                    refuted.push(candidate);
                }
            }
        }
        for Candidate { relation, formula } in tested {
            self.pools[relation].tested.insert(formula);
        }
        // A fold is dear, and seldom helps to prove what has none.
        if self.kind(self.goal(task)) != Difficulty::Fold
            && (self.ration.is_some() || found.iter().any(|&it| self.kind(it.formula) != Difficulty::Fold))
        {
            found.retain(|&it| self.kind(it.formula) != Difficulty::Fold);
        }
        let is_changed = !refuted.is_empty();
        refuted.into_iter().try_for_each(|candidate| self.refute(candidate))?;
        if is_changed && found.is_empty() {
            return deep(|| self.violated(task, model, assumed, in_use));
        }
        Ok(found)
    }

    /// Whether a candidate holds in the states that have been found, and may be written.
    fn is_tenable(&self, Candidate { relation, formula }: Candidate, instance: TermId) -> bool {
        let (System { terms, relations, is_restricted, .. }, pool) = (&*self.system, &self.pools[relation]);
        let holds = |sample: &Sample| {
            let mut evaluator = sample.evaluator(terms, &relations[relation].variables, &self.deadline);
            evaluator.allow(EVALUATION_STEPS);
            evaluator.truth(formula) != Some(false)
        };
        let is_accepted = || {
            !is_restricted
                || !terms.has(formula, Features::QUANTIFIER | Features::NONLINEAR)
                || is_in_fragment(terms, instance)
        };
        pool.found.iter().rev().all(holds)
            && (pool.tested.contains(&formula)
                || pool.spare.iter().all(holds) && is_accepted() && relations[relation].can_express(terms, formula))
    }

    /// Notes the state that a clause gets to in a counterexample that satisfies all candidates.
    pub(super) fn observe(&mut self, clause: usize, model: Model) {
        let (Prepared { conclusion, target, .. }, terms) = (&self.clauses[clause], &self.system.terms);
        let mut evaluator = Evaluator::new(terms, &model, &self.deadline);
        let values = terms.args(*conclusion).iter().map(|&argument| evaluator.value(argument)).collect::<Option<_>>();
        if let (Some(relation), Some(values)) = (*target, values) {
            self.pools[relation].found.push(Sample { model: Rc::new(model), values });
        }
    }
}
