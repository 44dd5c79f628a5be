//! Small operations on terms that keep them as a person would write them.

use crate::logic::{Linear, Number, Op, Sort, TermId, Terms};
use crate::model::{conjuncts, is_comparison};

const MAX_WRITTEN_SIZE: usize = 400;

/// A formula with the truth value that it has.
pub(super) type Literal = (TermId, bool);

pub(super) fn mentions(terms: &Terms, term: TermId, variable: TermId) -> bool {
    terms.free_variables(term).contains(&variable)
}

/// The number of different subterms, unless `term` is so much longer written out that it is of no use.
pub(super) fn size(terms: &Terms, term: TermId) -> usize {
    let (mut pending, mut visits) = (vec![term], 0..MAX_WRITTEN_SIZE);
    while let Some(part) = pending.pop() {
        if visits.next().is_none() {
            return MAX_WRITTEN_SIZE;
        }
        pending.extend(terms.args(part));
    }
    terms.subterms(&[term], |_| true).len()
}

/// The reads in `term`, inner ones first.
pub(super) fn reads(terms: &Terms, term: TermId) -> Vec<TermId> {
    let mut found = terms.subterms(&[term], |_| true);
    found.retain(|&part| terms.op(part) == Op::Read && terms.sort(terms.args(part)[1]) == Sort::INT);
    found
}

/// The free integer variables that the indices in `term` are sums of.
pub(super) fn index_variables(terms: &Terms, term: TermId) -> Vec<TermId> {
    let atoms = reads(terms, term).into_iter().flat_map(|read| Linear::of(terms, terms.args(read)[1]).parts);
    let mut variables: Vec<TermId> = atoms.map(|part| part.0).filter(|&atom| mentions(terms, term, atom)).collect();
    variables.sort_unstable();
    variables.dedup();
    variables
}

/// The integer `term`, plus `offset`.
pub(super) fn shifted(terms: &mut Terms, term: TermId, offset: i64) -> TermId {
    Linear::of(terms, term).plus(&Number::from(offset).into(), &Number::ONE).to_readable(terms)
}

/// `term` with each integer sum collected, so that `n + 1 - 1` is `n`.
pub(super) fn collected(terms: &mut Terms, term: TermId) -> TermId {
    terms.map_up(
        term,
        |_, _| true,
        |terms, part| match terms.op(part) {
            Op::Add | Op::Subtract | Op::Negate | Op::Multiply if terms.sort(part) == Sort::INT => {
                let sum = Linear::of(terms, part);
                if is_collected(terms, part, &sum) { part } else { sum.to_readable(terms) }
            }
            _ => part,
        },
    )
}

/// Whether `term`, which comes to `sum`, has each of its summands once and no parentheses.
fn is_collected(terms: &Terms, mut term: TermId, sum: &Linear) -> bool {
    let is_plain = |it: TermId| !matches!(terms.op(it), Op::Add | Op::Subtract | Op::Negate | Op::Multiply);
    let mut count = 1;
    while let (Op::Add | Op::Subtract, &[left, right]) = (terms.op(term), terms.args(term)) {
        if !is_plain(right) || terms.constant(right).is_some_and(Number::is_negative) {
            return false;
        }
        (term, count) = (left, count + 1);
    }
    is_plain(term) && count == sum.parts.len() + usize::from(!sum.constant.is_zero())
}

/// `term` with `values` for `variables`, and its sums collected.
pub(super) fn instance(terms: &mut Terms, term: TermId, variables: &[TermId], values: &[TermId]) -> TermId {
    let instance = terms.substitute(term, variables, values);
    collected(terms, instance)
}

/// `term` with `new` for each occurrence of `old`.
pub(super) fn replaced(terms: &mut Terms, term: TermId, old: TermId, new: TermId) -> TermId {
    terms.map_up(term, |_, part| part >= old, |_, part| if part == old { new } else { part })
}

/// The value of `variable` at which the integers `left` and `right` are equal, if that is always an integer.
pub(super) fn solution(terms: &mut Terms, [left, right]: [TermId; 2], variable: TermId) -> Option<TermId> {
    let solved = Linear::difference(terms, left, right).solved_for(variable)?;
    let is_solved = solved.is_integral(terms) && solved.parts.iter().all(|part| !mentions(terms, part.0, variable));
    is_solved.then(|| solved.to_readable(terms))
}

/// A sum that is at most 0 exactly where `literal` holds, if that is an inequality of integers.
pub(super) fn at_most_zero(terms: &Terms, (atom, truth): Literal) -> Option<Linear> {
    let (&[left, right], op) = (terms.args(atom), terms.op(atom)) else { return None };
    (is_comparison(op) && op != Op::Equal && terms.sort(left) == Sort::INT).then_some(())?;
    let [low, high] = if matches!(op, Op::Less | Op::LessEq) == truth { [left, right] } else { [right, left] };
    let is_strict = matches!(op, Op::Less | Op::Greater) == truth;
    Some(Linear::difference(terms, low, high).plus(&Number::from(i64::from(is_strict)).into(), &Number::ONE))
}

/// The literal as a formula, with the opposite comparison for a negated one.
pub(super) fn formula(terms: &mut Terms, (atom, truth): Literal) -> TermId {
    let opposite = match terms.op(atom) {
        _ if truth => return atom,
        Op::Less => Op::GreaterEq,
        Op::LessEq => Op::Greater,
        Op::Greater => Op::LessEq,
        Op::GreaterEq => Op::Less,
        Op::Not => return terms.args(atom)[0],
        _ => return terms.not(atom),
    };
    terms.make(opposite, &terms.arg_list(atom))
}

pub(super) fn conjunction(terms: &mut Terms, literals: &[Literal]) -> TermId {
    let formulas: Vec<TermId> = literals.iter().map(|&literal| formula(terms, literal)).collect();
    terms.and(&formulas)
}

/// `premise -> conclusion`, as it is written and not as a disjunction.
pub(super) fn implication(terms: &mut Terms, premise: TermId, conclusion: TermId) -> TermId {
    match (premise, terms.op(conclusion)) {
        (TermId::TRUE, _) => conclusion,
        (_, Op::Implies) => {
            let [inner, conclusion] = terms.operands(conclusion);
            let both = terms.and(&[premise, inner]);
            terms.make(Op::Implies, &[both, conclusion])
        }
        _ => terms.make(Op::Implies, &[premise, conclusion]),
    }
}

/// That not all of `literals` hold: the others imply the opposite of the last.
pub(super) fn denial(terms: &mut Terms, literals: &[Literal]) -> TermId {
    let Some((&(last, truth), others)) = literals.split_last() else { return TermId::FALSE };
    let (premise, conclusion) = (conjunction(terms, others), formula(terms, (last, !truth)));
    implication(terms, premise, conclusion)
}

/// The comparisons of two terms, the strongest first.
pub(super) fn comparisons(terms: &mut Terms, sides: [TermId; 2]) -> Vec<TermId> {
    let orders: &[Op] =
        if terms.sort(sides[0]).is_numeric() { &[Op::Less, Op::Greater, Op::LessEq, Op::GreaterEq] } else { &[] };
    let mut all = vec![terms.make(Op::Equal, &sides)];
    all.extend(orders.iter().map(|&op| terms.make(op, &sides)));
    all.push(terms.not(all[0]));
    all
}

/// What a quantifier says of a witness or a counterexample: the inequalities that give its variables their range, as
/// sums that are at most 0, and the other literals.
pub(super) fn range_and_rest(terms: &Terms, quantifier: TermId) -> (Vec<Linear>, Vec<Literal>) {
    let (variables, body) = terms.binder(quantifier);
    let (mut range, mut rest) = (Vec::new(), Vec::new());
    for literal in conjuncts(terms, body, terms.op(quantifier) == Op::Exists) {
        let is_plain = |&(atom, _): &(TermId, Number)| {
            let is_fixed =
                terms.op(atom) != Op::Read && variables.iter().all(|&variable| !mentions(terms, atom, variable));
            variables.contains(&atom) || is_fixed || terms.op(atom) == Op::Field(0)
        };
        let is_range =
            |sum: &Linear| sum.parts.iter().all(is_plain) && sum.parts.iter().any(|it| variables.contains(&it.0));
        match at_most_zero(terms, literal).filter(is_range) {
            Some(sum) => range.push(sum),
            None => rest.push(literal),
        }
    }
    (range, rest)
}
