//! Candidates that are one formula each: comparisons of numbers, linear equations, and the vocabulary's own formulas.

use rustc_hash::FxHashSet;

use super::affine::Basis;
use super::mutation::mutations;
use super::{Column, MAX_COUNTERS, Maker};
use crate::infer::Relation;
use crate::infer::arithmetic::{instance, shifted, size};
use crate::infer::vocabulary::{MAX_SIZE, Origin, Parts};
use crate::limits::Stopped;
use crate::logic::{Features, Linear, Number, Op, Sort, TermId, Terms};

const MAX_QUANTITIES: usize = 40;

impl Maker<'_> {
    /// How each number that a variable holds compares with each other number.
    pub(super) fn add_order(&mut self, bounds: &[Column]) -> Result<(), Stopped> {
        let quantities = self.vocabulary.quantities.iter().copied();
        let others = self.numbers(
            quantities.filter(|&it| !self.terms.has(it, Features::CALL | Features::FOLD | Features::NONLINEAR)),
            MAX_QUANTITIES,
        )?;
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

    /// The linear equations among the variables and lengths, and between those and any one other quantity.
    pub(super) fn add_equations(&mut self) -> Result<(), Stopped> {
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
            let calls: Vec<TermId> = others
                .iter()
                .copied()
                .filter(|&it| matches!(self.terms.op(it), Op::Call(_)))
                .take(MAX_QUANTITIES)
                .collect();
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

    /// The vocabulary's formulas and their mutations, and what `cells` say at the index that a variable holds. An update
    /// that is `pending` when the loop ends may be what makes a formula true again.
    pub(super) fn add_facts(
        &mut self,
        cells: &[(TermId, Origin)],
        pending: &[(TermId, TermId)],
    ) -> Result<(), Stopped> {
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

    /// Each counter times each number among `factors`.
    fn products(&mut self, counters: &[TermId], factors: &[TermId]) -> Vec<TermId> {
        let (terms, mut products) = (&mut *self.terms, Vec::new());
        for (&counter, &factor) in counters.iter().flat_map(|it| factors.iter().map(move |other| (it, other))) {
            if terms.sort(factor).is_numeric() {
                let counter =
                    if terms.sort(factor) == Sort::REAL { terms.make(Op::ToReal, &[counter]) } else { counter };
                products.push(terms.make(Op::Multiply, &[counter, factor]));
            }
        }
        products
    }
}
