//! Step 2: a write `a⟨i ◁ v⟩` becomes a fresh array `a'`, with `a'[i] = v` and `∀j. j ≠ i → a[j] = a'[j]`.

use rustc_hash::FxHashSet;

use super::normal::{equal, is_quantifiable, split};
use super::{map_all, subterms};
use crate::logic::{Op, Sort, TermId, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Removal {
    All,
    /// Those inside an array that is an argument or an index. No read reaches them, so read-over-write cannot.
    Unread,
    None,
}

/// The formulas with their new conjuncts, and each fresh array with its write. Inner writes go first.
pub(super) fn remove(terms: &mut Terms, formulas: &[TermId], removal: Removal) -> (Vec<TermId>, Vec<(TermId, TermId)>) {
    let mut places: FxHashSet<TermId> = match removal {
        Removal::All => subterms(terms, formulas).collect(),
        Removal::Unread => subterms(terms, &arguments(terms, formulas)).collect(),
        Removal::None => FxHashSet::default(),
    };
    places.retain(|&term| is_quantifiable(terms, terms.sort(term)));
    let (mut formulas, named) = name(terms, formulas, |write| places.contains(&write));
    for &(fresh, write) in &named {
        formulas.extend(definition(terms, fresh, write));
    }
    (split(terms, &formulas), named)
}

/// `formulas` with a fresh array for each write that is `chosen`, and each of those arrays with its write.
pub(super) fn name(
    terms: &mut Terms,
    formulas: &[TermId],
    chosen: impl Fn(TermId) -> bool,
) -> (Vec<TermId>, Vec<(TermId, TermId)>) {
    let mut named = Vec::new();
    let formulas = map_all(terms, formulas, |terms, term, original| {
        if terms.op(term) != Op::Write || !terms.is_ground(term) || !chosen(original) {
            return term;
        }
        let below = terms.symbol(terms.args(term)[0]).map_or("a", |symbol| terms.name(symbol));
        let fresh = terms.fresh(&format!("{}'", below.trim_end_matches('\'')), terms.sort(term));
        named.push((fresh, term));
        fresh
    });
    (formulas, named)
}

/// The arrays that are arguments or indices.
fn arguments(terms: &Terms, formulas: &[TermId]) -> Vec<TermId> {
    let arguments = subterms(terms, formulas).flat_map(|term| match terms.op(term) {
        Op::Apply(_) => terms.args(term),
        Op::Read | Op::Write => &terms.args(term)[1..2],
        _ => &[],
    });
    arguments.copied().filter(|&argument| terms.is_array(terms.sort(argument))).collect()
}

fn definition(terms: &mut Terms, fresh: TermId, write: TermId) -> [TermId; 2] {
    let [array, index, value] = terms.operands(write);
    let j = terms.lowered_variable("j", terms.sort(index));
    // An integer guard has no `≠`.
    let guard = if terms.sort(index) == Sort::INT {
        let one = terms.integer(1);
        let [below, above] = [Op::Subtract, Op::Add].map(|op| terms.make(op, &[index, one]));
        let sides = [terms.make(Op::LessEq, &[j, below]), terms.make(Op::LessEq, &[above, j])];
        terms.or(&sides)
    } else {
        terms.unequal(j, index)
    };
    let [written, old, new] = [(fresh, index), (array, j), (fresh, j)].map(|(array, at)| terms.read(array, at));
    let (written, kept) = (equal(terms, written, value), equal(terms, old, new));
    let kept = terms.make(Op::Implies, &[guard, kept]);
    [written, terms.quantify(Op::Forall, &[j], kept)]
}
