//! Weakening what must hold at the end to what holds of the part that is done (Furia and Meyer, "Inferring loop
//! invariants using postconditions").

use crate::infer::arithmetic::{collected, mentions, replaced, shifted};
use crate::logic::{Op, Shape, SortKind, TermId, Terms};

/// The most occurrences of one term that are replaced one at a time.
const MAX_OCCURRENCES: usize = 4;

/// `term` with a counter for one of its integers, or with the part before or after a counter for one of its lists.
/// Whatever has one of the `changing` variables stays.
pub(super) fn mutations(terms: &mut Terms, term: TermId, counters: &[TermId], changing: &[TermId]) -> Vec<TermId> {
    let (mut found, outer) = (Vec::new(), terms.free_variables(term).to_vec());
    for part in terms.subterms(&[term], |_| true).into_iter().filter(|&part| part != term) {
        let is_length = terms.op(part) == Op::Field(0);
        let is_open = terms.free_variables(part).iter().any(|variable| !outer.contains(variable));
        let changes = changing.iter().any(|&variable| mentions(terms, part, variable));
        let mut values = Vec::new();
        for &counter in counters.iter().filter(|_| !is_open) {
            let ends = [0, 1, -1].map(|offset| shifted(terms, counter, offset));
            match terms.kind(terms.sort(part)) {
                SortKind::Int if is_length || !changes => values.extend(ends),
                SortKind::Bounded(Shape::List | Shape::Vector, _) if terms.is_variable(part) => {
                    let (zero, length) = (terms.integer(0), terms.make(Op::Field(0), &[part]));
                    let ranges = ends[..2].iter().flat_map(|&end| [[zero, end], [end, length]]);
                    values.extend(ranges.map(|[from, to]| terms.make(Op::Slice, &[part, from, to])));
                }
                _ => {}
            }
        }
        for value in values {
            found.push(replaced(terms, term, part, value));
            found.extend(
                (0..MAX_OCCURRENCES).map_while(|mut skipped| one_replaced(terms, term, [part, value], &mut skipped)),
            );
        }
    }
    found.sort_unstable();
    found.dedup();
    found.retain(|&mutation| !has_read_of_slice(terms, mutation));
    found.into_iter().map(|mutation| collected(terms, mutation)).collect()
}

/// `term` with `new` for the occurrence of `old` that comes after `skipped` others. The term is small.
fn one_replaced(terms: &mut Terms, term: TermId, [old, new]: [TermId; 2], skipped: &mut usize) -> Option<TermId> {
    if term == old {
        return skipped.checked_sub(1).map(|left| *skipped = left).is_none().then_some(new);
    }
    let mut args = terms.arg_list(term);
    let places = (0..args.len()).filter(|&place| args[place] >= old);
    let (place, changed) =
        places.into_iter().find_map(|it| Some((it, one_replaced(terms, args[it], [old, new], skipped)?)))?;
    args[place] = changed;
    Some(terms.rebuild(term, &args))
}

/// No one would write the length or an element of a slice.
fn has_read_of_slice(terms: &Terms, term: TermId) -> bool {
    let is_odd = |part: TermId| {
        matches!(terms.op(part), Op::Read | Op::Field(_) | Op::Slice) && terms.op(terms.args(part)[0]) == Op::Slice
    };
    terms.subterms(&[term], |_| true).into_iter().any(is_odd)
}
