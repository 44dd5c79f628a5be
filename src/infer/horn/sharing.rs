//! Giving the relations the variables of one program: clauses know an argument only by its place.

use rustc_hash::FxHashMap;

use super::paths::Path;
use crate::infer::arithmetic::reads;
use crate::infer::{System, Target};
use crate::logic::{Args, Number, Op, Sort, Substitution, TermId, Terms};
use crate::model::is_comparison;

/// A constant from this size on may keep a run from ever leaving a loop.
const LARGE: i64 = 12;
const MAX_CONSTANTS: usize = 4;

/// Makes two arguments one variable where a path hands one on to the other, as it is or with writes into it.
pub(super) fn share_variables(system: &mut System, paths: &mut [Path]) {
    let System { terms, relations, .. } = system;
    for place in 0..paths.len() {
        let Some(from) = paths[place].transition.from else { continue };
        for position in 0.. {
            let Target::Relation(to, values) = &paths[place].transition.to else { break };
            let Some((&old, &value)) = relations[*to].variables.get(position).zip(values.get(position)) else { break };
            let new = origin(terms, value);
            let is_free = relations.iter().all(|it| !it.variables.contains(&old) || !it.variables.contains(&new));
            if is_free && relations[from].variables.contains(&new) {
                let variables = relations.iter_mut().flat_map(|relation| &mut relation.variables);
                variables.filter(|variable| **variable == old).for_each(|variable| *variable = new);
                let mut substitution = Substitution::new(&[old], &[new]);
                paths.iter_mut().for_each(|path| path.change(|term| substitution.apply(terms, term)));
            }
        }
    }
    for path in paths {
        // An input that a new variable starts as is called by that variable's name.
        let known = path.transition.from.map_or(&[][..], |from| &relations[from].variables);
        let is_new = |variable: &TermId| !known.contains(variable);
        let is_input =
            |it: &TermId| terms.is_variable(*it) && relations.iter().all(|other| !other.variables.contains(it));
        let names = path.transition.updates(relations).filter(|(variable, value)| is_new(variable) && is_input(value));
        let (names, inputs): (Vec<TermId>, Vec<TermId>) = names.unzip();
        let mut substitution = Substitution::new(&inputs, &names);
        path.change(|term| substitution.apply(terms, term));
        let changing: Vec<TermId> =
            path.transition.updates(relations).map(|it| it.0).filter(|it| known.contains(it)).collect();
        for relation in relations.iter_mut() {
            let own = changing.iter().filter(|it| relation.variables.contains(it) && !relation.changing.contains(it));
            relation.changing.extend(own.collect::<Vec<_>>());
        }
    }
}

/// What lies under the writes and the choices of an array.
fn origin(terms: &Terms, mut value: TermId) -> TermId {
    loop {
        value = match (terms.op(value), terms.args(value)) {
            (Op::Write, &[below, ..]) => below,
            (Op::Ite, &[_, _, otherwise]) if terms.is_array(terms.sort(value)) => otherwise,
            _ => return value,
        };
    }
}

/// Puts a variable for each large constant that a loop may count up to, so that runs can take a small number for it.
/// Every relation gets those variables. Returns them with their constants, in ascending order.
pub(super) fn abstract_constants(system: &mut System, paths: &mut [Path]) -> Vec<(TermId, TermId)> {
    let (System { terms, relations, .. }, mut numbers) = (system, Vec::new());
    for path in paths.iter() {
        numbers.extend(path.transition.updates(relations).map(|update| update.1));
        for part in terms.subterms(&path.terms(), |_| true) {
            if is_comparison(terms.op(part)) && reads(terms, part).is_empty() {
                numbers.extend(terms.args(part));
            }
        }
    }
    numbers
        .retain(|&it| terms.sort(it) == Sort::INT && terms.constant(it).is_some_and(|it| *it >= Number::from(LARGE)));
    numbers.sort_by_key(|&number| terms.constant(number).cloned());
    numbers.dedup();
    let large = &numbers[numbers.len().saturating_sub(MAX_CONSTANTS)..];
    let constants: Vec<(TermId, TermId)> = large.iter().map(|&it| (terms.fresh_variable("n", Sort::INT), it)).collect();
    let variables: FxHashMap<TermId, TermId> = constants.iter().map(|&(variable, number)| (number, variable)).collect();
    let abstracted = |terms: &mut Terms, part: TermId| match terms.op(part) {
        Op::Multiply | Op::Quotient | Op::Modulo => part,
        _ => {
            let args: Args = terms.args(part).iter().map(|arg| *variables.get(arg).unwrap_or(arg)).collect();
            terms.rebuild(part, &args)
        }
    };
    for path in paths {
        path.change(|term| {
            variables.get(&term).copied().unwrap_or_else(|| terms.map_up(term, |_, _| true, abstracted))
        });
        if let Target::Relation(_, values) = &mut path.transition.to {
            values.extend(constants.iter().map(|constant| constant.0));
        }
    }
    relations.iter_mut().for_each(|relation| relation.variables.extend(constants.iter().map(|constant| constant.0)));
    constants
}
