//! Zarba's reduction of arrays to the theory of equality.
//!
//! Each write is named, and each pair of arrays that may differ gets a witness. `b = a⟨i ◁ v⟩` then needs to hold only
//! at the indices that the formula has, so it becomes one case distinction for each of them.

use std::collections::{BTreeMap, BTreeSet};

use super::{Derivation, Lemma, Rule, formulas_of, refute, witnesses};
use crate::explain::{Failure, subterms, within_limit, writes};
use crate::limits::Deadline;
use crate::logic::{Op, Sort, TermId, Terms};

pub(super) fn run(
    terms: &mut Terms,
    formulas: &[TermId],
    settled: &[(TermId, TermId)],
    deadline: &Deadline,
) -> Result<Derivation, Failure> {
    let (flat, named) = writes::name(terms, formulas, |_| true);
    let known: Vec<TermId> = flat.iter().copied().chain(named.iter().map(|named| named.1)).collect();
    let mut lemmas = witnesses(terms, &known, settled)?;
    let mut indices = BTreeMap::<Sort, BTreeSet<TermId>>::new();
    for term in subterms(terms, &[known, formulas_of(&lemmas)].concat()) {
        if let (Op::Read | Op::Write, &[_, index, ..]) = (terms.op(term), terms.args(term)) {
            indices.entry(terms.sort(index)).or_default().insert(index);
        }
    }
    for &(fresh, write) in &named {
        let [array, index, value] = terms.operands(write);
        for &at in &indices[&terms.sort(index)] {
            let [new, old] = [fresh, array].map(|array| terms.read(array, at));
            let [hit, written, kept] = [(index, at), (new, value), (new, old)].map(|(x, y)| terms.equal(x, y));
            lemmas.push(Lemma { rule: Rule::Write, formula: terms.ite(hit, written, kept) });
        }
        within_limit(lemmas.len())?;
    }
    let needed = refute(terms, &flat, &formulas_of(&lemmas), deadline)?;
    Ok(Derivation { named, lemmas, needed })
}
