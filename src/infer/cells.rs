//! Formulas about one index or two: what the program says of the cell at its counter may hold of a range of cells.

use super::arithmetic::{
    comparisons, conjunction, implication, index_variables, instance, mentions, reads, replaced, size, solution,
};
use super::vocabulary::{MAX_SIZE, Origin, Vocabulary};
use super::writes::{self, Write};
use super::{System, Transition, members};
use crate::limits::{Deadline, Stopped};
use crate::logic::{Op, Sort, TermId, Terms};
use crate::model::{conjuncts, is_comparison};

/// The most formulas that come of taking the goals back through the writes.
const MAX_PRECONDITIONS: usize = 48;

/// Adds `formula` with `k` for each variable of its indices in turn, and with `p` and `q` for each two.
pub(super) fn add(vocabulary: &mut Vocabulary, terms: &mut Terms, formula: TermId, origin: Origin) {
    let Vocabulary { k, p, q, .. } = *vocabulary;
    let variables = index_variables(terms, formula);
    if variables.len() > 4 || size(terms, formula) > MAX_SIZE {
        return;
    }
    for &variable in &variables {
        if variable == k || !mentions(terms, formula, k) {
            let body = instance(terms, formula, &[variable], &[k]);
            add_aligned(vocabulary, terms, body, origin);
        }
        for &other in variables.iter().filter(|&&other| other != variable && origin == Origin::Specification) {
            let body = instance(terms, formula, &[variable, other], &[p, q]);
            let has_both = |&read: &TermId| mentions(terms, read, p) && mentions(terms, read, q);
            if !reads(terms, body).iter().any(has_both) {
                vocabulary.pairs.add(body, origin);
            }
        }
    }
    if let (Op::Implies, &[premise, conclusion]) = (terms.op(formula), terms.args(formula))
        && terms.op(conclusion) == Op::And
    {
        for part in terms.arg_list(conclusion) {
            let part = implication(terms, premise, part);
            add(vocabulary, terms, part, origin.max(Origin::Variation));
        }
    }
}

/// Adds `body`, and its shifts that read one of its arrays at `k` itself.
fn add_aligned(vocabulary: &mut Vocabulary, terms: &mut Terms, body: TermId, origin: Origin) {
    let Vocabulary { k, p, .. } = *vocabulary;
    let indices: Vec<TermId> = reads(terms, body).iter().rev().map(|&read| terms.args(read)[1]).collect();
    vocabulary.cells.add(body, origin);
    if let Some(shift) =
        indices.iter().find_map(|&index| solution(terms, [index, p], k)).filter(|_| !indices.contains(&k))
    {
        let aligned = instance(terms, body, &[k], &[shift]);
        vocabulary.cells.add(instance(terms, aligned, &[p], &[k]), origin);
    }
}

/// Adds all that does not stand in the text as it is.
pub(super) fn add_all(vocabulary: &mut Vocabulary, system: &mut System, deadline: &Deadline) -> Result<(), Stopped> {
    let mut loops = Vec::new();
    for transition in system.transitions.clone() {
        members::add_all(vocabulary, system, &transition);
        let mut writes = writes::of(&mut system.terms, &system.relations, &transition);
        deadline.spend(4 * writes.len() as u64)?;
        add_writes(vocabulary, system, &transition, &writes);
        for write in &mut writes {
            let is_input =
                |variable| transition.from.is_some_and(|it| !system.relations[it].variables.contains(&variable));
            write.value = writes::at_extremes(&mut system.terms, write.value, &transition.guards, is_input);
        }
        add_writes(vocabulary, system, &transition, &writes);
        loops.extend(transition.from.filter(|_| !writes.is_empty()).map(|from| (from, writes)));
    }
    add_preconditions(vocabulary, system, &loops, deadline)?;
    add_copies(vocabulary, system);
    add_variations(vocabulary, &mut system.terms);
    deadline.spend(vocabulary.cells.list().len() as u64)
}

/// What is written into a cell is in it afterwards, and what was tested of the value holds of the cell.
fn add_writes(vocabulary: &mut Vocabulary, system: &mut System, transition: &Transition, writes: &[Write]) {
    let System { terms, relations, .. } = system;
    let scope = transition.from.map_or(&[][..], |from| &relations[from].variables);
    for Write { conditions, array, index, value } in writes {
        // An appended element lands at the index that some counter has.
        let is_appended = terms.op(*index) == Op::Field(0);
        let indices = if is_appended { terms.free_variables(*value).to_vec() } else { vec![*index] };
        let mut formulas = Vec::new();
        for index in
            indices.into_iter().chain([vocabulary.k]).filter(|&it| terms.sort(it) == Sort::INT).collect::<Vec<_>>()
        {
            let (cell, condition) = (terms.read(*array, index), conjunction(terms, conditions));
            let tests = transition.guards.iter().chain([&condition]).flat_map(|&guard| conjuncts(terms, guard, true));
            for test in tests.filter(|_| terms.constant(*value).is_none()).collect::<Vec<_>>() {
                let test = conjunction(terms, &[test]);
                formulas.extend(Some(replaced(terms, test, *value, cell)).filter(|&changed| changed != test));
            }
            // The value may be made of an input that another array now has, or of a cell that only a copy still has.
            let mut values = vec![(condition, *value)];
            for other in writes
                .iter()
                .filter(|other| other.array != *array && terms.is_variable(other.value))
                .collect::<Vec<_>>()
            {
                let kept = terms.read(other.array, other.index);
                values.push((condition, terms.substitute(*value, &[other.value], &[kept])));
            }
            for &copy in
                scope.iter().filter(|&&it| it != *array && terms.sort(it) == terms.sort(*array)).collect::<Vec<_>>()
            {
                values.push([condition, *value].map(|term| terms.substitute(term, &[*array], &[copy])).into());
            }
            for (condition, value) in values {
                let equation = terms.equal(cell, value);
                formulas.extend([equation, implication(terms, condition, equation)]);
            }
        }
        formulas.into_iter().for_each(|formula| add(vocabulary, terms, formula, Origin::Code));
    }
}

/// Adds what must hold of a cell before a loop gets to it, if a goal is to hold of it afterwards.
fn add_preconditions(
    vocabulary: &mut Vocabulary,
    system: &mut System,
    loops: &[(usize, Vec<Write>)],
    deadline: &Deadline,
) -> Result<(), Stopped> {
    let goals = vocabulary.cells.list().into_iter().filter(|cell| cell.1 == Origin::Specification);
    let mut found: Vec<(TermId, Vec<usize>)> = goals.map(|goal| (goal.0, Vec::new())).collect();
    let (most, mut next) = (found.len() + MAX_PRECONDITIONS, 0);
    while let Some((body, passed)) = found.get(next).cloned().filter(|_| found.len() < most) {
        next += 1;
        for (place, (relation, writes)) in loops.iter().enumerate().rev().filter(|(place, _)| !passed.contains(place)) {
            deadline.check()?;
            let before = before(&mut system.terms, body, writes, &system.relations[*relation].changing);
            if found.iter().all(|other| other.0 != before) && size(&system.terms, before) <= MAX_SIZE {
                add_aligned(vocabulary, &mut system.terms, before, Origin::Variation);
                found.push((before, [&passed[..], &[place]].concat()));
            }
        }
    }
    Ok(())
}

/// `body` with each cell replaced by what the iteration that gets there writes.
fn before(terms: &mut Terms, body: TermId, writes: &[Write], counters: &[TermId]) -> TermId {
    let value = |terms: &mut Terms, cell: TermId| {
        let [array, at] = terms.operands(cell);
        let own = writes.iter().rev().filter(|write| write.array == array);
        own.fold(cell, |old, Write { conditions, index, value, .. }| {
            let counters = counters.iter().filter(|&&counter| mentions(terms, *index, counter)).collect::<Vec<_>>();
            let solved = counters.into_iter().find_map(|&it| Some((it, solution(terms, [*index, at], it)?)));
            let Some((counter, iteration)) = solved else { return old };
            let condition = conjunction(terms, conditions);
            let [condition, new] = [condition, *value].map(|term| instance(terms, term, &[counter], &[iteration]));
            terms.ite(condition, new, old)
        })
    };
    let is_cell =
        |terms: &Terms, part: TermId| terms.op(part) == Op::Read && terms.sort(terms.args(part)[1]) == Sort::INT;
    let before =
        terms.map_up(body, |_, _| true, |terms, part| if is_cell(terms, part) { value(terms, part) } else { part });
    writes::resolved(terms, before)
}

/// What is said of an array may hold of one that starts as its copy.
fn add_copies(vocabulary: &mut Vocabulary, system: &mut System) {
    let System { terms, relations, transitions, .. } = system;
    let mut copies: Vec<(TermId, TermId)> = transitions.iter().flat_map(|it| it.updates(relations)).collect();
    copies.retain(|&(copy, original)| terms.is_variable(original) && terms.cell_sorts(terms.sort(copy)).is_some());
    for (copy, original) in copies {
        for parts in [&mut vocabulary.cells, &mut vocabulary.pairs, &mut vocabulary.facts] {
            for (part, origin) in
                parts.list().into_iter().filter(|part| !mentions(terms, part.0, copy)).collect::<Vec<_>>()
            {
                parts.add(terms.substitute(part, &[original], &[copy]), origin.max(Origin::Code));
            }
        }
    }
}

/// Where two things are compared, any other comparison of them may be the one that holds.
fn add_variations(vocabulary: &mut Vocabulary, terms: &mut Terms) {
    for parts in [&mut vocabulary.cells, &mut vocabulary.pairs, &mut vocabulary.facts] {
        for (part, _) in parts.list().into_iter().filter(|part| part.1 <= Origin::Code) {
            if is_comparison(terms.op(part)) && terms.sort(terms.args(part)[0]).is_numeric() {
                comparisons(terms, terms.operands(part)).into_iter().for_each(|it| parts.add(it, Origin::Variation));
            }
        }
    }
}
