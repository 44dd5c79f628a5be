//! Candidates that say that a formula holds of all indices in a region, or of some.

use std::rc::Rc;

use super::regions::{self, Bits, Bound, Region, members};
use super::{Column, Family, MAX_COUNTERS, Maker, PREMISE_COST, Quantified};
use crate::infer::arithmetic::{comparisons, mentions, reads, shifted, size};
use crate::infer::vocabulary::{Origin, Parts};
use crate::limits::Stopped;
use crate::logic::{Op, Sort, SortKind, TermId};
use crate::model::{Evaluator, Value};

/// How many checks of a region against a sample are a tick.
const CHECKS_PER_TICK: usize = 4_000;

impl Maker<'_> {
    /// The vocabulary's formulas about a cell, and the comparisons of a cell with whatever else has its sort.
    pub(super) fn cells(&mut self, bounds: &[Column]) -> Vec<(TermId, Origin)> {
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

    /// Each of `bounds`, and the integers on either side of it.
    pub(super) fn neighbours(&mut self, bounds: &[Column]) -> Vec<Bound> {
        let mut found = Vec::new();
        for (offset, extra) in [(0, 0), (1, 1), (-1, 2)] {
            for (term, values) in bounds {
                let values = values.iter().map(|value| value.to_i64().unwrap_or(i64::MAX).saturating_add(offset));
                // Where two bounds are the same in all samples, the one that stays is more often meant.
                let moves = self.terms.op(*term) != Op::Field(0) && self.changes(*term);
                let cost = size(self.terms, *term) - 1 + 2 * usize::from(moves) + extra;
                found.push(Bound::new(shifted(self.terms, *term, offset), values, cost));
            }
        }
        found
    }

    pub(super) fn add_quantified(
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
                for &premise in
                    self.premises.iter().filter(|it| self.suits(it, body) && (op == Op::Forall || !it.is_bound))
                {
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
