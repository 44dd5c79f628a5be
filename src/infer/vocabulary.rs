//! What a program speaks of, taken from its transitions: the parts that candidates are made from.
//!
//! There is one vocabulary for all relations, and each takes the parts whose variables it has.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::arithmetic::{
    collected, conjunction, denial, formula, instance, mentions, range_and_rest, reads, shifted, size,
};
use super::{System, Target, cells, writes};
use crate::limits::{Deadline, Stopped};
use crate::logic::{Features, Linear, Op, Sort, SortKind, TermId, Terms};
use crate::model::{conjuncts, is_comparison};

/// The largest term that is worth a place in an invariant.
pub(super) const MAX_SIZE: usize = 60;

const MAX_COUNTERS: usize = 12;

/// Where a part comes from. One from further up is more likely to be needed, and reads better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    /// A contract, an assertion or an invariant of the user's.
    Specification,
    /// What the code tests or writes.
    Code,
    /// A variation of those.
    Variation,
    /// What could be said of any program.
    Template,
}

/// Terms in the order in which they were found, each with its best origin.
#[derive(Default)]
pub(super) struct Parts(IndexMap<TermId, Origin, FxBuildHasher>);

pub(super) type Set = IndexSet<TermId, FxBuildHasher>;

pub(super) struct Vocabulary {
    /// The variables that `cells` and `pairs` are about.
    pub(super) k: TermId,
    pub(super) p: TermId,
    pub(super) q: TermId,
    /// The integer variables that some loop changes.
    counters: Vec<TermId>,
    /// Formulas about the state.
    pub(super) facts: Parts,
    /// Formulas about the index `k`.
    pub(super) cells: Parts,
    /// Formulas about two indices `p < q`.
    pub(super) pairs: Parts,
    /// Integers at which ranges of indices may start or end.
    pub(super) bounds: Set,
    /// Other numbers that the program computes or compares.
    pub(super) quantities: Set,
    /// Conditions under which a fact may hold: flags, tests for special values, and that an index is within a list.
    pub(super) premises: Parts,
}

impl Parts {
    pub(super) fn add(&mut self, term: TermId, origin: Origin) {
        self.0.entry(term).and_modify(|old| *old = origin.min(*old)).or_insert(origin);
    }

    /// Those of the best origin first.
    pub(super) fn list(&self) -> Vec<(TermId, Origin)> {
        let mut list: Vec<_> = self.0.iter().map(|(&term, &origin)| (term, origin)).collect();
        list.sort_by_key(|part| part.1);
        list
    }
}

impl Vocabulary {
    pub(super) fn of(system: &mut System, deadline: &Deadline) -> Result<Vocabulary, Stopped> {
        let [k, p, q] = ["k", "p", "q"].map(|name| system.terms.fresh_variable(name, Sort::INT));
        let (facts, cells, pairs, bounds, quantities, premises) = Default::default();
        let changing = system.relations.iter().flat_map(|relation| &relation.changing).copied();
        let counters = changing
            .filter(|&it| system.terms.sort(it) == Sort::INT)
            .collect::<Set>()
            .into_iter()
            .take(MAX_COUNTERS)
            .collect();
        let mut this = Vocabulary { k, p, q, counters, facts, cells, pairs, bounds, quantities, premises };
        let System { terms, relations, transitions, .. } = system;
        let mut seen = Set::default();
        for transition in transitions.iter() {
            deadline.spend(1 + transition.guards.len() as u64 / 4)?;
            if let Target::Goal(goal) = transition.to {
                this.add_goal(terms, &transition.guards, goal, &mut seen);
            }
        }
        for transition in transitions.iter() {
            deadline.spend(1 + transition.guards.len() as u64 / 4)?;
            transition.guards.iter().for_each(|&guard| this.add_parts(terms, guard, Origin::Code, &mut seen));
            for (variable, value) in transition.updates(relations) {
                this.add_parts(terms, value, Origin::Code, &mut seen);
                this.add_assignment(terms, variable, value);
            }
        }
        this.add_bounds(system);
        cells::add_all(&mut this, system, deadline)?;
        Ok(this)
    }

    /// What is tested of arrays on the way to a goal belongs to what it says.
    fn add_goal(&mut self, terms: &mut Terms, guards: &[TermId], goal: TermId, seen: &mut Set) {
        self.add_parts(terms, goal, Origin::Specification, seen);
        if goal != TermId::FALSE {
            return;
        }
        let mut literals: Vec<_> = guards.iter().flat_map(|&guard| conjuncts(terms, guard, true)).collect();
        guards.iter().for_each(|&guard| self.add_parts(terms, guard, Origin::Specification, seen));
        let whole = denial(terms, &literals);
        literals.retain(|literal| !reads(terms, literal.0).is_empty());
        let of_arrays = denial(terms, &literals);
        cells::add(self, terms, of_arrays, Origin::Specification);
        [whole, of_arrays].into_iter().for_each(|fact| self.facts.add(fact, Origin::Variation));
    }

    /// Adds what is of use among the subterms of `root`.
    fn add_parts(&mut self, terms: &mut Terms, root: TermId, origin: Origin, seen: &mut Set) {
        let root = if origin == Origin::Specification { root } else { writes::resolved(terms, root) };
        let parts = terms.subterms(&[root], |part| !seen.contains(&part));
        seen.extend(&parts);
        for part in parts.into_iter().rev() {
            if size(terms, part) > MAX_SIZE || terms.args(part).is_empty() && terms.sort(part) != Sort::BOOL {
                continue;
            }
            match terms.op(part) {
                Op::Forall | Op::Exists => self.add_quantifier(terms, part, origin),
                Op::Read | Op::Write | Op::Slice => self.add_numbers(terms, &terms.arg_list(part)[1..]),
                op if is_comparison(op) => self.add_comparison(terms, part),
                _ => {}
            }
            let is_computed = matches!(terms.op(part), Op::Read | Op::Sum | Op::Call(_) | Op::Apply(_) | Op::Field(_));
            if terms.sort(part) == Sort::BOOL {
                self.add_formula(terms, part, origin);
            } else if is_computed || terms.is_nonlinear(part) {
                self.quantities.insert(part);
            }
        }
    }

    fn add_formula(&mut self, terms: &mut Terms, part: TermId, origin: Origin) {
        let negation = formula(terms, (part, false));
        if terms.op(part) != Op::And {
            self.facts.add(part, origin);
        }
        self.facts.add(negation, origin.max(Origin::Code));
        if terms.is_variable(part) {
            self.add_premise(terms, part, Origin::Specification);
        } else if !terms.has(part, Features::QUANTIFIER) && !matches!(terms.op(part), Op::Not | Op::And | Op::Implies) {
            cells::add(self, terms, part, origin.max(Origin::Code));
            cells::add(self, terms, negation, origin.max(Origin::Code));
        }
    }

    fn add_quantifier(&mut self, terms: &mut Terms, quantifier: TermId, origin: Origin) {
        let (range, rest) = range_and_rest(terms, quantifier);
        for mut bound in range {
            let variables = terms.binder(quantifier).0;
            let is_upper = bound.parts.iter().any(|part| variables.contains(&part.0) && part.1.is_positive());
            bound.parts.retain(|part| !variables.contains(&part.0));
            let bound = if is_upper { bound.scaled(&(-1).into()) } else { bound }.to_readable(terms);
            self.add_numbers(terms, &[bound]);
        }
        let variables = terms.binder(quantifier).0.to_vec();
        for body in [denial(terms, &rest), conjunction(terms, &rest)] {
            cells::add(self, terms, body, origin);
            if let ([only], true) = (&variables[..], terms.sort(variables[0]) == Sort::INT) {
                self.cells.add(terms.substitute(body, &[*only], &[self.k]), origin);
            }
        }
        if (2..=3).contains(&variables.len()) {
            variables
                .iter()
                .filter(|&&it| terms.sort(it) == Sort::INT)
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|&it| self.add_peeled(terms, quantifier, it, origin));
        }
    }

    /// Nested loops go through one variable of a quantifier at a time. What the outer one has done for an index is the
    /// quantifier over the other variables, and the inner one works on that at the outer counter.
    fn add_peeled(&mut self, terms: &mut Terms, quantifier: TermId, outer: TermId, origin: Origin) {
        let (mut others, body) = (terms.binder(quantifier).0.to_vec(), terms.binder(quantifier).1);
        others.retain(|&other| other != outer);
        let (rest, mut literals) =
            (range_and_rest(terms, quantifier).1, conjuncts(terms, body, terms.op(quantifier) == Op::Exists));
        literals
            .retain(|literal| rest.contains(literal) || others.iter().any(|&other| mentions(terms, literal.0, other)));
        let (none, some) = (denial(terms, &literals), conjunction(terms, &literals));
        for peeled in [terms.quantify(Op::Forall, &others, none), terms.quantify(Op::Exists, &others, some)] {
            self.cells.add(terms.instantiate(peeled, &[outer], &[self.k]), origin);
        }
        for counter in self.counters.clone() {
            let row = denial(terms, &rest);
            let row = terms.substitute(row, &[outer], &[counter]);
            cells::add(self, terms, row, origin.max(Origin::Code));
        }
    }

    fn add_comparison(&mut self, terms: &mut Terms, comparison: TermId) {
        let [left, right] = terms.operands(comparison);
        self.add_numbers(terms, &[left, right]);
        let is_special = |variable, value| terms.is_variable(variable) && terms.constant(value).is_some();
        if terms.op(comparison) == Op::Equal && (is_special(left, right) || is_special(right, left)) {
            self.add_premise(terms, comparison, Origin::Code);
        } else if terms.op(comparison) == Op::Less && terms.op(right) == Op::Field(0) {
            self.premises.add(comparison, Origin::Variation);
        }
    }

    fn add_premise(&mut self, terms: &mut Terms, test: TermId, origin: Origin) {
        [test, terms.not(test)].into_iter().for_each(|premise| self.premises.add(premise, origin));
    }

    /// A variable that is set to a constant may mark a special case with it.
    fn add_assignment(&mut self, terms: &mut Terms, variable: TermId, value: TermId) {
        self.add_numbers(terms, &[value]);
        if terms.sort(variable) == Sort::BOOL {
            self.add_formula(terms, variable, Origin::Code);
        } else if terms.constant(value).is_some_and(|number| number.is_negative()) {
            let is_unset = terms.equal(variable, value);
            self.add_premise(terms, is_unset, Origin::Code);
        }
        if size(terms, value) <= MAX_SIZE / 4 && terms.sort(value) != Sort::BOOL {
            let equation = terms.equal(variable, value);
            self.facts.add(equation, Origin::Variation);
        }
    }

    fn add_numbers(&mut self, terms: &mut Terms, numbers: &[TermId]) {
        for &number in numbers.iter().filter(|&&number| terms.sort(number).is_numeric()).collect::<Vec<_>>() {
            if size(terms, number) <= MAX_SIZE / 5 && terms.op(number) != Op::Ite {
                self.quantities.insert(collected(terms, number));
            }
        }
    }

    /// The bounds are the quantities that are made of lengths and of the variables that have to do with indices, and
    /// what those are when a counter is at its first or its last value.
    fn add_bounds(&mut self, system: &mut System) {
        let indices = index_like(system);
        let System { terms, relations, transitions, .. } = system;
        self.bounds.insert(terms.integer(0));
        for &variable in relations.iter().flat_map(|relation| &relation.variables) {
            match terms.kind(terms.sort(variable)) {
                SortKind::Bounded(shape, _) if terms.field_sorts(shape).first() == Some(&Sort::INT) => {
                    self.bounds.insert(terms.make(Op::Field(0), &[variable]));
                }
                SortKind::Int if indices.contains(&variable) => drop(self.bounds.insert(variable)),
                _ => {}
            }
        }
        let is_bound = |terms: &Terms, term: TermId| {
            let is_index = |&variable: &TermId| terms.sort(variable) != Sort::INT || indices.contains(&variable);
            terms.sort(term) == Sort::INT
                && summands(terms, term).iter().all(|&summand| terms.op(summand) != Op::Read)
                && !terms.has(term, Features::CALL | Features::FOLD)
                && terms.free_variables(term).iter().all(is_index)
        };
        let own: Vec<TermId> = self.quantities.iter().copied().filter(|&term| is_bound(terms, term)).collect();
        self.bounds.extend(own.iter().filter(|&&term| !terms.is_ground(term) || terms.constant(term).is_none()));
        let mut ends: Vec<(TermId, TermId)> = transitions.iter().flat_map(|it| it.updates(relations)).collect();
        for literal in
            transitions.iter().flat_map(|it| &it.guards).flat_map(|&it| conjuncts(terms, it, true)).collect::<Vec<_>>()
        {
            if let (true, &[left, right]) = (is_comparison(terms.op(literal.0)), terms.args(literal.0)) {
                ends.extend([(left, right), (right, left)]);
            }
        }
        let is_counter = |variable: TermId| relations.iter().any(|relation| relation.changing.contains(&variable));
        ends.retain(|&(counter, end)| {
            indices.contains(&counter)
                && is_counter(counter)
                && is_bound(terms, end)
                && !terms.free_variables(end).contains(&counter)
        });
        for &bound in own.iter().chain(&ends.iter().map(|end| end.0).collect::<Vec<_>>()) {
            for &(counter, end) in &ends {
                if terms.free_variables(bound).contains(&counter) {
                    self.bounds.insert(instance(terms, bound, &[counter], &[end]));
                }
            }
        }
        // Each bound is tried one up and one down in any case.
        for bound in std::mem::take(&mut self.bounds) {
            let offset = Linear::of(terms, bound).constant.to_i64().filter(|offset| offset.abs() == 1);
            self.bounds.insert(offset.map_or(bound, |offset| shifted(terms, bound, -offset)));
        }
    }
}

/// The integer variables that are in an index, and those that these are compared with or get their values from.
fn index_like(system: &System) -> Set {
    let System { terms, relations, transitions, .. } = system;
    let (mut roots, mut links) = (Vec::new(), Vec::<Vec<TermId>>::new());
    for transition in transitions {
        roots.extend(&transition.guards);
        roots.extend(if let Target::Goal(goal) = transition.to { Some(goal) } else { None });
        for (variable, value) in transition.updates(relations) {
            roots.push(value);
            links.push(vec![variable, value]);
        }
    }
    let mut found = Set::default();
    for part in terms.subterms(&roots, |_| true) {
        match (terms.op(part), terms.args(part)) {
            (Op::Read | Op::Write, &[_, index, ..]) => found.extend(summands(terms, index)),
            (Op::Slice | Op::Call(_), args) => found.extend(args.iter().flat_map(|&arg| summands(terms, arg))),
            (Op::Forall | Op::Exists, [variables @ .., _]) => found.extend(variables),
            (Op::Field(0), _) => drop(found.insert(part)),
            (op, args) if is_comparison(op) => links.push(args.to_vec()),
            _ => {}
        }
    }
    let mut links: Vec<Vec<TermId>> =
        links.iter().map(|link| link.iter().flat_map(|&term| summands(terms, term)).collect()).collect();
    links.retain(|link| link.iter().all(|&atom| terms.op(atom) != Op::Read));
    while let Some(place) = links.iter().position(|link| link.iter().any(|atom| found.contains(atom))) {
        found.extend(links.swap_remove(place));
    }
    found
}

/// The variables, lengths and reads that the value of an integer is worked out from.
fn summands(terms: &Terms, term: TermId) -> Vec<TermId> {
    let is_leaf = |part: TermId| matches!(terms.op(part), Op::Variable(_) | Op::Field(_) | Op::Read);
    let inner = terms.subterms(&[term], |part| terms.sort(part) == Sort::INT && !is_leaf(part));
    let operands = inner.iter().flat_map(|&part| terms.args(part)).copied().chain([term]);
    operands.filter(|&part| terms.sort(part) == Sort::INT && is_leaf(part)).collect()
}
