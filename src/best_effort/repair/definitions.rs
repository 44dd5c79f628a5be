//! The meanings that a property suggests for one of its functions.
//!
//! Where the property needs it, and would hold if the cell were a term that it is compared with, the cell becomes that
//! term. For `f(x, y) == x + y` that is macro expansion (Ge and de Moura). It also serves under a guard, at a shifted or
//! mirrored index, for an inequality and for a predicate.

use super::{Cell, Redefinition};
use crate::fragment::{Property, floor};
use crate::logic::{Args, Linear, Number, Op, Sort, TermId, Terms};
use crate::model::is_comparison;

/// The most terms that are tried for one cell.
const MAX_VALUES: usize = 24;

/// The cells that a definition is for.
#[derive(Clone, Copy)]
pub(super) enum Extent {
    /// All whose value matters to the property. That gives the simpler function.
    Constrained,
    /// Only those at which it is false, which disturbs less.
    Violated,
}

pub(super) fn of(terms: &mut Terms, property: &Property, cell: &Cell, extent: Extent) -> Vec<Redefinition> {
    if !terms.free_variables(cell.term).iter().all(|variable| property.variables.contains(variable)) {
        return Vec::new();
    }
    let with = |terms: &mut Terms, value: TermId| match property.body == cell.term {
        true => value,
        false => terms.replace(property.body, &[cell.term], &[value]),
    };
    let parameters = cell.parameters(terms);
    let (solved, solutions) = solve(terms, cell, &parameters);
    let mut others: Args = property.variables.iter().copied().filter(|it| !solved.contains(it)).collect();
    let holds = match extent {
        Extent::Violated => property.body,
        Extent::Constrained => {
            let any = terms.fresh_variable("value", terms.sort(cell.term));
            others.push(any);
            with(terms, any)
        }
    };
    let mut values = values(terms, property.body, cell);
    values.retain(|&value| terms.free_variables(value).iter().all(|variable| solved.contains(variable)));
    let definition = |value: TermId| {
        let mut conditions: Args =
            cell.arguments.iter().zip(&parameters).map(|(&it, &at)| terms.equal(it, at)).collect();
        conditions.extend([terms.not(holds), with(terms, value)]);
        let (condition, present) = (terms.and(&conditions), cell.at(terms, &parameters));
        let condition = terms.quantify(Op::Exists, &others, condition);
        let body = terms.ite(condition, value, present);
        Redefinition {
            symbol: cell.symbol,
            parameters: parameters.clone(),
            body: terms.substitute(body, &solved, &solutions),
        }
    };
    values.into_iter().take(MAX_VALUES).map(definition).collect()
}

/// The variables that the arguments of `cell` determine, and what they are if those arguments are `parameters`.
fn solve(terms: &mut Terms, cell: &Cell, parameters: &[TermId]) -> (Args, Args) {
    let (mut solved, mut solutions) = (Args::new(), Args::new());
    for (&argument, &parameter) in cell.arguments.iter().zip(parameters) {
        let argument = terms.substitute(argument, &solved, &solutions);
        let mut unsolved = terms.free_variables(argument).iter().filter(|it| !parameters.contains(it));
        let (Some(&variable), None) = (unsolved.next(), unsolved.next()) else { continue };
        let solution = if argument == variable {
            parameter
        } else if terms.sort(argument).is_numeric()
            && let Some(sum) = Linear::difference(terms, argument, parameter).solved_for(variable)
            && sum.parts.iter().all(|part| !terms.free_variables(part.0).contains(&variable))
        {
            term_of(terms, &sum, terms.sort(variable))
        } else {
            continue;
        };
        solved.push(variable);
        solutions.push(solution);
    }
    (solved, solutions)
}

/// `sum`, rounded down if `sort` is `int`.
fn term_of(terms: &mut Terms, sum: &Linear, sort: Sort) -> TermId {
    if sort == Sort::INT { floor(terms, sum) } else { sum.clone() }.to_term(terms, sort)
}

/// The terms at which a comparison of `cell` in `body` changes its truth, and then their neighbours. None has the
/// cell's own symbol in it.
fn values(terms: &mut Terms, body: TermId, cell: &Cell) -> Vec<TermId> {
    let sort = terms.sort(cell.term);
    if sort == Sort::BOOL {
        return vec![TermId::TRUE, TermId::FALSE];
    }
    let may_be_cell = |terms: &Terms, term: TermId| {
        let branches =
            terms.subterms(&[term], |it| terms.sort(it) == sort && (it == cell.term || terms.op(it) == Op::Ite));
        branches.contains(&cell.term)
    };
    let is_comparison = |op: Op| is_comparison(op) || op == Op::Distinct;
    let (mut exact, mut near) = (Vec::new(), Vec::new());
    for atom in terms.subterms(&[body], |term| !terms.is_ground(term)) {
        let (true, &[left, right]) = (is_comparison(terms.op(atom)), terms.args(atom)) else { continue };
        if !terms.sort(left).is_numeric() {
            exact.extend(
                [(left, right), (right, left)].into_iter().filter(|it| may_be_cell(terms, it.0)).map(|it| it.1),
            );
            continue;
        }
        let difference = Linear::difference(terms, left, right);
        let part = difference.parts.iter().find(|part| may_be_cell(terms, part.0));
        if let Some(root) = part.and_then(|part| difference.solved_for(part.0)) {
            exact.push(term_of(terms, &root, sort));
            near.extend([1, -1].map(|step| term_of(terms, &root.plus(&Number::ONE.into(), &step.into()), sort)));
        }
    }
    exact.append(&mut near);
    let is_own = |term: &TermId| Cell::of(terms, *term).is_some_and(|other| other.symbol == cell.symbol);
    exact.retain(|&value| !terms.subterms(&[value], |term| !terms.is_ground(term)).iter().any(is_own));
    exact
}
