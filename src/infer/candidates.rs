//! The candidates for one relation: all that can be made of the vocabulary and that no sample refutes.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::affine::Basis;
use super::arithmetic::{comparisons, implication, instance, mentions, reads, shifted, size};
use super::mutation::mutations;
use super::regions::{self, Bits, Bound, Region, members};
use super::vocabulary::{MAX_SIZE, Origin, Parts, Set, Vocabulary};
use super::{Relation, Sample, System, Target};
use crate::limits::{Deadline, Stopped};
use crate::logic::{Features, Linear, Number, Op, Sort, SortKind, TermId, Terms};
use crate::model::{Evaluator, Value};

/// The most bounds that ranges are made of, and the most for regions of pairs, before each is moved up and down.
const MAX_BOUNDS: usize = 22;
const MAX_PAIR_BOUNDS: usize = 7;

/// The most samples that a relation may have.
pub(super) const MAX_SCREENED: usize = Bits::BITS as usize;

const MAX_COUNTERS: usize = 5;
const MAX_PREMISES: usize = 12;
const MAX_QUANTITIES: usize = 40;
const MAX_BODIES: usize = 1_200;

/// How many checks of a region against a sample are a tick.
const CHECKS_PER_TICK: usize = 4_000;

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
    let entries = transitions.iter().filter(|it| it.from != Some(place) && matches!(it.to, Target::Relation(to, _) if to == place));
    let starts = entries.flat_map(|entry| entry.updates(relations));
    let (copies, originals) = starts.filter(|&(copy, value)| relation.changing.contains(&copy) && terms.is_variable(value)).unzip();
    let mut maker = Maker { terms, relation, vocabulary, deadline, originals, copies, premises: Vec::new(), families: Vec::new() };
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
                premises.push(Premise { formula, samples, cost: PREMISE_COST * (1 + origin.min(Origin::Code) as usize), is_bound: origin > Origin::Code });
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
        for premise in self.excuses(failures).filter(|it| it.formula != formula && self.suits(it, formula)).collect::<Vec<_>>() {
            let cost = self.cost(formula, origin, premise);
            let formula = implication(self.terms, premise.formula, formula);
            if self.is_news(formula) {
                self.families.push(Family::Single { formula, cost });
            }
        }
    }

    fn suits(&self, premise: &Premise, formula: TermId) -> bool {
        let is_limited = |index: TermId| self.terms.args(premise.formula).first() == Some(&index);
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

    /// How each number that a variable holds compares with each other number.
    fn add_order(&mut self, bounds: &[Column]) -> Result<(), Stopped> {
        let quantities = self.vocabulary.quantities.iter().copied();
        let others = self
            .numbers(quantities.filter(|&it| !self.terms.has(it, Features::CALL | Features::FOLD)), MAX_QUANTITIES)?;
        let lengths = self.vocabulary.bounds.iter().copied().filter(|&it| self.terms.op(it) == Op::Field(0));
        let simple = self.columns(self.relation.variables.iter().copied().chain(lengths))?;
        let mut seen = FxHashSet::default();
        for (place, (term, values)) in simple.iter().enumerate() {
            self.deadline.spend((simple.len() + bounds.len() + others.len()) as u64 / 2)?;
            for (other, limits) in simple[..place].iter().chain(bounds).chain(&others) {
                let difference = Linear::difference(self.terms, *term, *other);
                let is_apt =
                    self.terms.sort(*term) == self.terms.sort(*other) && difference.coefficient(*term).is_some();
                if is_apt && seen.insert(difference.scaled(&Number::MINUS_ONE)) && seen.insert(difference) {
                    let gaps: Vec<Number> = values.iter().zip(limits).map(|(value, limit)| value - limit).collect();
                    self.add_comparisons([*other, *term], &gaps.iter().map(|gap| -gap).collect::<Vec<_>>());
                    self.add_comparisons([*term, *other], &gaps);
                    let failures = self.failures(|sample| !gaps[sample].is_zero());
                    if gaps.iter().any(Number::is_negative) && gaps.iter().any(Number::is_positive) {
                        let unequal = self.terms.unequal(*term, *other);
                        self.add_single(unequal, Origin::Template, failures);
                    }
                }
            }
        }
        Ok(())
    }

    /// `low < high`, `low <= high` and `low <= high + 1`, given `low - high` in each sample.
    fn add_comparisons(&mut self, [low, high]: [TermId; 2], gaps: &[Number]) {
        let is_integer = self.terms.sort(low) == Sort::INT;
        let mut origin = Origin::Specification;
        for slack in if is_integer { -1..2 } else { -1..1 } {
            let failures =
                self.failures(|it| if slack < 0 { gaps[it].is_negative() } else { gaps[it] <= slack.into() });
            if self.excuses(failures).next().is_some() {
                let sides = match (slack, self.terms.constant(low)) {
                    (1, Some(_)) => [shifted(self.terms, low, -1), high],
                    (1, None) => [low, shifted(self.terms, high, 1)],
                    _ => [low, high],
                };
                let comparison = self.terms.make(if slack < 0 { Op::Less } else { Op::LessEq }, &sides);
                self.add_single(comparison, origin, failures);
                // What follows from a comparison that holds without a premise is a second choice.
                origin = if failures == 0 { Origin::Template } else { origin };
            }
        }
    }

    fn counters(&self) -> Vec<TermId> {
        let mut counters: Vec<TermId> =
            self.relation.changing.iter().copied().filter(|&it| self.terms.sort(it) == Sort::INT).collect();
        counters.sort_by_key(|counter| !self.vocabulary.bounds.contains(counter));
        counters.truncate(MAX_COUNTERS);
        counters
    }

    /// The linear equations among the variables and lengths, and between those and any one other quantity.
    fn add_equations(&mut self) -> Result<(), Stopped> {
        let (Relation { variables, changing, .. }, counters) = (self.relation, self.counters());
        let is_computed = |terms: &Terms, it: TermId| {
            terms.is_nonlinear(it) || matches!(terms.op(it), Op::Read | Op::Sum | Op::Call(_) | Op::Apply(_))
        };
        let mut computed: Vec<TermId> = self.vocabulary.quantities.iter().copied().collect();
        computed.retain(|&it| {
            is_computed(self.terms, it) && self.is_in_scope(it, &[]) && self.terms.constant(it).is_none()
        });
        computed.truncate(MAX_QUANTITIES);
        let lengths = self.vocabulary.bounds.iter().copied().filter(|&it| self.terms.op(it) == Op::Field(0));
        let fixed = computed.iter().copied().filter(|&it| !self.changes(it) && self.terms.op(it) != Op::Read);
        let mut base: Vec<TermId> = variables.iter().copied().chain(lengths).chain(fixed).collect();
        base.sort_by_key(|&it| (self.changes(it), !counters.contains(&it)));
        let mut others = computed.clone();
        for &quantity in computed.iter().filter(|&&it| self.terms.op(it) != Op::Read).collect::<Vec<_>>() {
            others.extend(mutations(self.terms, quantity, &counters, changing));
            others.push(self.terms.substitute(quantity, &self.originals, &self.copies));
        }
        if computed.iter().any(|&it| self.terms.is_nonlinear(it)) {
            let calls: Vec<TermId> = others.iter().copied().filter(|&it| matches!(self.terms.op(it), Op::Call(_))).take(MAX_QUANTITIES).collect();
            others.extend(self.products(&counters, &[variables, &calls[..]].concat()));
        }
        let (base, others) = (self.columns(base.into_iter())?, self.columns(others.into_iter())?);
        let mut basis = Basis::new(self.relation.samples.len());
        for ((quantity, values), is_kept) in
            base.into_iter().map(|it| (it, true)).chain(others.into_iter().map(|it| (it, false)))
        {
            self.deadline.spend(4)?;
            basis
                .add(self.terms, quantity, values, is_kept)
                .into_iter()
                .for_each(|it| self.add_single(it, Origin::Specification, 0));
        }
        Ok(())
    }

    /// Each counter times each number among `factors`.
    fn products(&mut self, counters: &[TermId], factors: &[TermId]) -> Vec<TermId> {
        let (terms, mut products) = (&mut *self.terms, Vec::new());
        for (&counter, &factor) in
            counters.iter().flat_map(|it| factors.iter().map(move |other| (it, other)))
        {
            if terms.sort(factor).is_numeric() {
                let counter =
                    if terms.sort(factor) == Sort::REAL { terms.make(Op::ToReal, &[counter]) } else { counter };
                products.push(terms.make(Op::Multiply, &[counter, factor]));
            }
        }
        products
    }

    /// The vocabulary's formulas about a cell, and the comparisons of a cell with whatever else has its sort.
    fn cells(&mut self, bounds: &[Column]) -> Vec<(TermId, Origin)> {
        let (k, variables, mut cells) = (self.vocabulary.k, &self.relation.variables, Parts::default());
        self.own(&self.vocabulary.cells, &[k]).into_iter().for_each(|(body, origin)| cells.add(body, origin));
        let indices: Vec<TermId> =
            bounds.iter().map(|bound| bound.0).filter(|&it| self.terms.is_variable(it)).collect();
        let is_cell = |&it: &TermId| self.terms.op(it) == Op::Read && self.is_in_scope(it, &[]);
        let known: Vec<TermId> =
            self.vocabulary.quantities.iter().copied().filter(is_cell).take(MAX_COUNTERS * 2).collect();
        let terms = &mut *self.terms;
        let is_array = |it: &TermId| {
            let is_set = matches!(terms.kind(terms.sort(*it)), SortKind::Set(_) | SortKind::Bag(_));
            !is_set && terms.cell_sorts(terms.sort(*it)).is_some_and(|sorts| sorts.0 == Sort::INT)
        };
        let arrays: Vec<TermId> = variables.iter().copied().filter(is_array).collect();
        for (place, &array) in arrays.iter().enumerate() {
            let (cell, zero) = (terms.read(array, k), terms.integer(0));
            let mut others: Vec<TermId> = arrays[..place].iter().map(|&other| terms.read(other, k)).collect();
            others.extend(variables.iter().chain([&zero, &k]).chain(&known));
            others.extend(indices.iter().map(|&index| terms.read(array, index)));
            others.retain(|&other| terms.sort(other) == terms.sort(cell));
            for other in others {
                // Two arrays are often the same in the part that a loop has not got to.
                let is_frame = terms.op(other) == Op::Read && terms.args(other)[1] == k;
                for (place, comparison) in comparisons(terms, [cell, other]).into_iter().enumerate().take(5) {
                    cells.add(comparison, if is_frame && place == 0 { Origin::Code } else { Origin::Template });
                }
            }
        }
        self.own(&cells, &[k])
    }

    /// The vocabulary's formulas and their mutations, and what `cells` say at the index that a variable holds. An update
    /// that is `pending` when the loop ends may be what makes a formula true again.
    fn add_facts(&mut self, cells: &[(TermId, Origin)], pending: &[(TermId, TermId)]) -> Result<(), Stopped> {
        let (counters, mut facts) = (self.counters(), Parts::default());
        for (fact, origin) in self.own(&self.vocabulary.facts, &[]) {
            facts.add(fact, origin);
            let terms = &mut *self.terms;
            let is_nested = terms.is_binder(fact) && terms.has(terms.binder(fact).1, Features::QUANTIFIER);
            let is_atom = !matches!(terms.op(fact), Op::Not | Op::And) && !terms.has(fact, Features::QUANTIFIER);
            let is_opaque = terms.has(fact, Features::FOLD | Features::CALL | Features::SEQUENCE | Features::NONLINEAR)
                || terms.op(fact) == Op::Equal && terms.cell_sorts(terms.sort(terms.args(fact)[0])).is_some();
            if origin == Origin::Specification && (is_nested || is_opaque && (is_atom || terms.is_binder(fact))) {
                let mutations = mutations(terms, fact, &counters, &self.relation.changing);
                self.deadline.spend(mutations.len() as u64)?;
                mutations.into_iter().for_each(|mutation| facts.add(mutation, Origin::Code));
                for &(variable, value) in pending.iter().filter(|it| terms.op(it.1) == Op::Write).collect::<Vec<_>>() {
                    facts.add(terms.substitute(fact, &[variable], &[value]), Origin::Variation);
                }
            }
        }
        for &(body, origin) in cells.iter().filter(|cell| cell.1 <= Origin::Code) {
            for &counter in &counters {
                facts.add(instance(self.terms, body, &[self.vocabulary.k], &[counter]), origin.max(Origin::Variation));
            }
        }
        let mut passed = Vec::new();
        let mut evaluators = self.evaluators();
        for (fact, origin) in
            facts.list().into_iter().filter(|it| self.is_in_scope(it.0, &[]) && size(self.terms, it.0) <= MAX_SIZE)
        {
            self.deadline.check()?;
            passed.push((fact, origin, self.failures(|sample| evaluators[sample].truth(fact) == Some(true))));
        }
        passed.into_iter().for_each(|(fact, origin, failures)| self.add_single(fact, origin, failures));
        Ok(())
    }

    /// Each of `bounds`, and the integers on either side of it.
    fn neighbours(&mut self, bounds: &[Column]) -> Vec<Bound> {
        let mut found = Vec::new();
        for (offset, extra) in [(0, 0), (1, 1), (-1, 2)] {
            for (term, values) in bounds {
                let values = values.iter().map(|value| value.to_i64().unwrap_or(i64::MAX).saturating_add(offset));
                let cost = 2 * size(self.terms, *term) - 2 + extra;
                found.push(Bound::new(shifted(self.terms, *term, offset), values, cost));
            }
        }
        found
    }

    fn add_quantified(
        &mut self,
        bodies: &[(TermId, Origin)],
        variables: &[TermId],
        regions: &Rc<Vec<Region>>,
    ) -> Result<(), Stopped> {
        let checked: Vec<TermId> = bodies.iter().map(|body| self.within_bounds(body.0, variables)).collect();
        let (mut evaluators, mut families) = (self.evaluators(), Vec::new());
        for (&(body, origin), checked) in bodies.iter().zip(checked) {
            let seeks_witness = variables.len() == 1 && origin <= Origin::Code;
            for op in [Op::Forall, Op::Exists].into_iter().filter(|&op| op == Op::Forall || seeks_witness) {
                let survivors = self.screen(&mut evaluators, op, variables, checked, regions)?;
                for &premise in self.premises.iter().filter(|it| self.suits(it, body) && (op == Op::Forall || !it.is_bound)) {
                    let passes = |it: &&(usize, Bits)| {
                        it.1 & premise.samples == 0 && regions[it.0].occupied() & premise.samples != 0
                    };
                    let is_first = premise.formula == TermId::TRUE;
                    let mut passing: Vec<_> =
                        survivors.iter().filter(passes).map(|it| (it.0, is_first || it.1 != 0)).collect();
                    let strength = |place: usize| {
                        i64::from(regions[place].extent(premise.samples)) * if op == Op::Forall { -1 } else { 1 }
                    };
                    passing.sort_by_cached_key(|&(place, is_own)| (strength(place), is_own));
                    if passing.iter().any(|it| it.1) {
                        let cost = self.cost(body, origin, premise) + if op == Op::Forall { 0 } else { PREMISE_COST };
                        let (variables, regions) = (variables.to_vec(), regions.clone());
                        families.push(Family::Quantified(Quantified {
                            op,
                            variables,
                            body,
                            premise,
                            cost,
                            regions,
                            passing,
                        }));
                    }
                }
            }
        }
        self.families.extend(families);
        Ok(())
    }

    /// `body`, and that its reads at `variables` are within bounds. Otherwise two lists would be equal outside them.
    fn within_bounds(&mut self, body: TermId, variables: &[TermId]) -> TermId {
        let (terms, mut parts) = (&mut *self.terms, Vec::new());
        for read in reads(terms, body) {
            let [array, index] = terms.operands(read);
            let is_own = |it: &TermId| variables.contains(it) || self.relation.variables.contains(it);
            let moves =
                variables.iter().any(|&it| mentions(terms, index, it)) && terms.free_variables(read).iter().all(is_own);
            if moves && matches!(terms.kind(terms.sort(array)), SortKind::Bounded(..)) {
                parts.push(terms.make(Op::Member, &[index, array]));
            }
        }
        parts.push(body);
        terms.and(&parts)
    }

    /// The regions on which `body` holds under some premise, each with the samples in which it does not.
    fn screen(
        &self,
        evaluators: &mut [Evaluator],
        op: Op,
        variables: &[TermId],
        body: TermId,
        regions: &[Region],
    ) -> Result<Vec<(usize, Bits)>, Stopped> {
        let mut survivors: Vec<(usize, Bits)> = (0..regions.len()).map(|place| (place, 0)).collect();
        for (sample, evaluator) in evaluators.iter_mut().enumerate() {
            self.deadline.spend((survivors.len() / CHECKS_PER_TICK) as u64)?;
            let covers = survivors.iter().map(|it| regions[it.0].in_sample(sample));
            let [firsts, seconds] = covers.fold([0; 2], |all, cover| [all[0] | cover[0], all[1] | cover[1]]);
            let mut false_at = |points: Bits, outer: Option<usize>| -> Bits {
                outer.inspect(|&outer| evaluator.bind(variables[0], Value::from(regions::index(outer))));
                let is_false = |place: usize| {
                    evaluator.bind(variables[variables.len() - 1], regions::index(place).into());
                    Bits::from(evaluator.truth(body) != Some(true)) << place
                };
                members(points).map(is_false).sum()
            };
            let mut rows = [0; Bits::BITS as usize];
            match variables {
                [_] => rows[0] = false_at(firsts, None),
                _ => members(firsts).for_each(|it| rows[it] = false_at(seconds & (Bits::MAX << it << 1), Some(it))),
            }
            survivors.retain_mut(|(place, failures)| {
                let [firsts, seconds] = regions[*place].in_sample(sample);
                let fails = match (op, variables) {
                    (Op::Exists, _) => firsts & !rows[0] == 0,
                    (_, [_]) => firsts & rows[0] != 0,
                    _ => members(firsts).any(|first| rows[first] & seconds != 0),
                };
                *failures |= Bits::from(fails) << sample;
                !fails || self.excuses(*failures).next().is_some()
            });
            if survivors.is_empty() {
                break;
            }
        }
        Ok(survivors)
    }
}
