//! The candidates for one relation: all that can be made of the vocabulary and that no sample refutes.

mod affine;
mod mutation;
mod quantified;
mod regions;
mod scalars;

use std::rc::Rc;

use self::regions::{Bits, Region};
use super::arithmetic::{implication, mentions, reads, size};
use super::vocabulary::{Origin, Parts, Set, Vocabulary};
use super::{Relation, Sample, System, Target};
use crate::limits::{Deadline, Stopped};
use crate::logic::{Number, Op, Sort, TermId, Terms};
use crate::model::Evaluator;

/// The most bounds that ranges are made of, and the most for regions of pairs, before each is moved up and down.
const MAX_BOUNDS: usize = 22;
const MAX_PAIR_BOUNDS: usize = 7;

/// The most samples that a relation may have.
pub(super) const MAX_SCREENED: usize = Bits::BITS as usize;

const MAX_COUNTERS: usize = 5;
const MAX_PREMISES: usize = 12;
const MAX_BODIES: usize = 1_200;

/// What each origin adds to the cost of a candidate, and what a premise does.
const ORIGIN_COST: usize = 5;
const PREMISE_COST: usize = 6;

/// What it adds if the samples have only one index in the region, and so say little.
const DOUBT_COST: usize = 200;

/// What a write or a conditional term adds.
const AWKWARD_COST: usize = 15;

/// Candidates that differ in their region alone. A cheap candidate is tried before a dear one.
pub(super) enum Family {
    Single { formula: TermId, cost: usize },
    Quantified(Quantified),
}

pub(super) struct Quantified {
    op: Op,
    variables: Vec<TermId>,
    body: TermId,
    premise: Premise,
    cost: usize,
    regions: Rc<Vec<Region>>,
    /// The regions that pass, the strongest first. One that passes without the premise is another family's.
    passing: Vec<(usize, bool)>,
}

#[derive(Clone, Copy)]
struct Premise {
    formula: TermId,
    samples: Bits,
    cost: usize,
    /// It is a mere bound, and so is only good for keeping a read within bounds.
    is_bound: bool,
}

impl Family {
    /// The strongest of its candidates that are not `refuted`, with their costs. The others follow from those.
    pub(super) fn strongest(&self, terms: &mut Terms, is_refuted: impl Fn(TermId) -> bool) -> Vec<(TermId, usize)> {
        let family = match self {
            &Family::Single { formula, cost } => {
                return Vec::from_iter((!is_refuted(formula)).then_some((formula, cost)));
            }
            Family::Quantified(family) => family,
        };
        let (mut kept, mut found) = (Vec::<&Region>::new(), Vec::new());
        for &(place, is_own) in &family.passing {
            let (region, samples) = (&family.regions[place], family.premise.samples);
            let implies = |stronger: &&Region| match family.op {
                Op::Forall => stronger.contains(region, samples),
                _ => region.contains(stronger, samples),
            };
            if !kept.iter().any(implies) {
                let plain = region.quantify(terms, family.op, &family.variables, family.body);
                let formula = if is_own { implication(terms, family.premise.formula, plain) } else { plain };
                if !is_refuted(formula) {
                    kept.push(region);
                    found.extend(is_own.then_some((
                        formula,
                        family.cost + region.cost + DOUBT_COST / region.extent(samples).max(1) as usize,
                    )));
                }
            }
        }
        found
    }
}

/// The families of the relation at `place`.
pub(super) fn families(
    system: &mut System,
    place: usize,
    vocabulary: &Vocabulary,
    deadline: &Deadline,
) -> Result<Vec<Family>, Stopped> {
    let System { terms, relations, transitions, .. } = system;
    let relation = &relations[place];
    if relation.samples.is_empty() {
        return Ok(vec![Family::Single { formula: TermId::FALSE, cost: 0 }]);
    }
    let exits = transitions
        .iter()
        .filter(|it| it.from == Some(place) && !matches!(it.to, Target::Relation(to, _) if to == place));
    let pending: Vec<(TermId, TermId)> = exits.flat_map(|exit| exit.updates(relations)).collect();
    let entries = transitions
        .iter()
        .filter(|it| it.from != Some(place) && matches!(it.to, Target::Relation(to, _) if to == place));
    let starts = entries.flat_map(|entry| entry.updates(relations));
    let (copies, originals) =
        starts.filter(|&(copy, value)| relation.changing.contains(&copy) && terms.is_variable(value)).unzip();
    let mut maker =
        Maker { terms, relation, vocabulary, deadline, originals, copies, premises: Vec::new(), families: Vec::new() };
    let bounds = maker.numbers(vocabulary.bounds.iter().copied(), MAX_BOUNDS)?;
    maker.choose_premises()?;
    let cells = maker.cells(&bounds);
    maker.add_order(&bounds)?;
    maker.add_equations()?;
    maker.add_facts(&cells, &pending)?;
    let ranges = Rc::new(Region::ranges(&maker.neighbours(&bounds)));
    deadline.spend(ranges.len() as u64 / 8)?;
    maker.add_quantified(&cells, &[vocabulary.k], &ranges)?;
    let pairs = maker.own(&vocabulary.pairs, &[vocabulary.p, vocabulary.q]);
    if !pairs.is_empty() {
        let regions = Rc::new(Region::pairs(&maker.neighbours(&bounds[..bounds.len().min(MAX_PAIR_BOUNDS)])));
        deadline.spend(regions.len() as u64 / 4)?;
        maker.add_quantified(&pairs, &[vocabulary.p, vocabulary.q], &regions)?;
    }
    Ok(maker.families)
}

struct Maker<'a> {
    terms: &'a mut Terms,
    relation: &'a Relation,
    vocabulary: &'a Vocabulary,
    deadline: &'a Deadline,
    /// The variables that a changing one starts as a copy of, and those copies.
    originals: Vec<TermId>,
    copies: Vec<TermId>,
    /// The first is `true`.
    premises: Vec<Premise>,
    families: Vec<Family>,
}

/// A term with its value in each sample.
type Column = (TermId, Vec<Number>);

impl Sample {
    pub(super) fn evaluator<'a>(
        &'a self,
        terms: &'a Terms,
        variables: &[TermId],
        deadline: &'a Deadline,
    ) -> Evaluator<'a> {
        let mut evaluator = Evaluator::new(terms, &self.model, deadline);
        variables.iter().zip(&self.values).for_each(|(&variable, value)| evaluator.bind(variable, value.clone()));
        evaluator
    }
}

impl Maker<'_> {
    fn evaluators(&self) -> Vec<Evaluator<'_>> {
        self.relation
            .samples
            .iter()
            .map(|it| it.evaluator(self.terms, &self.relation.variables, self.deadline))
            .collect()
    }

    fn is_in_scope(&self, term: TermId, bound: &[TermId]) -> bool {
        self.terms.free_variables(term).iter().all(|it| self.relation.variables.contains(it) || bound.contains(it))
    }

    /// Whether a formula with `term` in it can say something that is not known in any case.
    fn is_news(&self, term: TermId) -> bool {
        !self.relation.keeps_context || self.changes(term)
    }

    fn changes(&self, term: TermId) -> bool {
        self.relation.changing.iter().any(|&variable| mentions(self.terms, term, variable))
    }

    fn own(&self, parts: &Parts, bound: &[TermId]) -> Vec<(TermId, Origin)> {
        parts.list().into_iter().filter(|part| self.is_in_scope(part.0, bound)).take(MAX_BODIES).collect()
    }

    /// The smallest of `numbers` that are in scope, without those that equal an earlier one in every sample.
    fn numbers(&self, numbers: impl Iterator<Item = TermId>, most: usize) -> Result<Vec<Column>, Stopped> {
        let mut columns = self.columns(numbers)?;
        columns.sort_by_key(|column| (size(self.terms, column.0), !self.changes(column.0)));
        let mut distinct: Vec<Column> = Vec::new();
        for column in columns {
            distinct.extend(distinct.iter().all(|other| other.1 != column.1).then_some(column));
        }
        distinct.truncate(most);
        Ok(distinct)
    }

    fn columns(&self, numbers: impl Iterator<Item = TermId>) -> Result<Vec<Column>, Stopped> {
        let mut evaluators = self.evaluators();
        let own: Set = numbers.filter(|&it| self.terms.sort(it).is_numeric() && self.is_in_scope(it, &[])).collect();
        self.deadline.spend(own.len() as u64)?;
        let column = |term| Some((term, evaluators.iter_mut().map(|it| it.number(term)).collect::<Option<_>>()?));
        Ok(own.into_iter().filter_map(column).collect())
    }

    fn choose_premises(&mut self) -> Result<(), Stopped> {
        let all = Bits::MAX >> (Bits::BITS as usize - self.relation.samples.len());
        let (mut evaluators, mut premises) =
            (self.evaluators(), vec![Premise { formula: TermId::TRUE, samples: all, cost: 0, is_bound: false }]);
        for (formula, origin) in self.own(&self.vocabulary.premises, &[]) {
            let holds = |(place, it): (usize, &mut Evaluator)| Bits::from(it.truth(formula) == Some(true)) << place;
            let samples = evaluators.iter_mut().enumerate().map(holds).sum();
            if samples != 0 && premises.len() < MAX_PREMISES && premises.iter().all(|other| other.samples != samples) {
                premises.push(Premise {
                    formula,
                    samples,
                    cost: PREMISE_COST * (1 + origin.min(Origin::Code) as usize),
                    is_bound: origin > Origin::Code,
                });
            }
        }
        self.premises = premises;
        self.deadline.check()
    }

    /// The premises under which something holds that fails in the samples `failures`: `true`, or else any that do.
    fn excuses(&self, failures: Bits) -> impl Iterator<Item = Premise> + '_ {
        let tried = if failures == 0 { &self.premises[..1] } else { &self.premises[1..] };
        tried.iter().copied().filter(move |premise| premise.samples & failures == 0)
    }

    /// The samples in which `holds` fails. It stops as soon as no premise excuses those.
    fn failures(&self, mut holds: impl FnMut(usize) -> bool) -> Bits {
        let mut failures = 0;
        for sample in 0..self.relation.samples.len() {
            if !holds(sample) {
                failures |= 1 << sample;
                if self.excuses(failures).next().is_none() {
                    break;
                }
            }
        }
        failures
    }

    fn add_single(&mut self, formula: TermId, origin: Origin, failures: Bits) {
        for premise in
            self.excuses(failures).filter(|it| it.formula != formula && self.suits(it, formula)).collect::<Vec<_>>()
        {
            let cost = self.cost(formula, origin, premise);
            let formula = implication(self.terms, premise.formula, formula);
            if self.is_news(formula) {
                self.families.push(Family::Single { formula, cost });
            }
        }
    }

    fn suits(&self, premise: &Premise, formula: TermId) -> bool {
        let is_limited = |index: TermId| self.terms.args(premise.formula).first() == Some(&index);
        let is_flag_in_it = |&it: &TermId| self.terms.sort(it) == Sort::BOOL && mentions(self.terms, formula, it);
        if self.terms.free_variables(premise.formula).iter().any(is_flag_in_it) {
            return false;
        }
        !premise.is_bound || reads(self.terms, formula).iter().any(|&read| is_limited(self.terms.args(read)[1]))
    }

    fn cost(&self, formula: TermId, origin: Origin, premise: Premise) -> usize {
        let parts = self.terms.subterms(&[formula], |_| true);
        let is_awkward = |&&part: &&TermId| {
            self.terms.op(part) == Op::Write || self.terms.op(part) == Op::Ite && self.terms.sort(part) != Sort::BOOL
        };
        parts.len()
            + AWKWARD_COST * parts.iter().filter(is_awkward).count()
            + ORIGIN_COST * origin as usize
            + premise.cost
    }
}
