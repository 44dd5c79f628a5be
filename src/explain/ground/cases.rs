//! Read-over-write by cases: `a⟨i ◁ v⟩[j]` is `v` if `i = j`, and `a[j]` if not.
//!
//! Each split doubles the formula. Where that would give too many cases, each such read gets a fresh constant and the
//! two cases define it, which leaves the splitting to the back end.

use rustc_hash::FxHashMap;

use super::{Derivation, Lemma, Rule, formulas_of, refute};
use crate::explain::{Failure, map_all, subterms, within_limit};
use crate::limits::{Deadline, Stopped, deep};
use crate::logic::{Args, Op, TermId, Terms};

/// The most splits that are written out.
const MOST_SPLITS: usize = 31;

pub(crate) enum Cases {
    /// In order, up to the first that is satisfiable.
    Split(Vec<Case>),
    Named(Derivation),
}

pub(crate) struct Case {
    pub(crate) choices: Vec<Choice>,
    /// Conjuncts of the case that cannot hold together, or `None` if it is satisfiable.
    pub(crate) contradiction: Option<Vec<TermId>>,
}

/// Under `condition`, `read` is `value`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Choice {
    pub(crate) condition: TermId,
    pub(crate) read: TermId,
    pub(crate) value: TermId,
}

pub(super) fn run(terms: &mut Terms, formulas: &[TermId], deadline: &Deadline) -> Result<Cases, Failure> {
    let Some(leaves) = leaves(terms, formulas, deadline)? else {
        let mut namer = Namer { terms, done: FxHashMap::default(), named: Vec::new(), lemmas: Vec::new() };
        let flat = formulas.iter().map(|&formula| namer.term(formula)).collect::<Result<Vec<_>, _>>()?;
        let Namer { named, lemmas, .. } = namer;
        let needed = refute(terms, &flat, &formulas_of(&lemmas), deadline)?;
        return Ok(Cases::Named(Derivation { named, lemmas, needed }));
    };
    let mut cases = Vec::new();
    for (choices, mut conjuncts) in leaves {
        let Some(mut needed) = refute(terms, &[], &conjuncts, deadline)? else {
            cases.push(Case { choices, contradiction: None });
            break;
        };
        conjuncts.retain(|conjunct| needed.formulas.remove(conjunct));
        cases.push(Case { choices, contradiction: Some(conjuncts) });
    }
    Ok(Cases::Split(cases))
}

/// The choices that lead to a case, and its conjuncts.
type Leaf = (Vec<Choice>, Vec<TermId>);

/// The cases without reads over writes, or `None` if there are too many.
fn leaves(terms: &mut Terms, formulas: &[TermId], deadline: &Deadline) -> Result<Option<Vec<Leaf>>, Stopped> {
    let (mut pending, mut leaves, mut splits) = (vec![(Vec::new(), formulas.to_vec())], Vec::new(), 0);
    while let Some((choices, conjuncts)) = pending.pop() {
        deadline.check()?;
        let Some(both) = subterms(terms, &conjuncts).find_map(|term| split(terms, term)) else {
            leaves.push((choices, conjuncts));
            continue;
        };
        splits += 1;
        if splits > MOST_SPLITS {
            return Ok(None);
        }
        for choice in both.into_iter().rev().filter(|choice| choice.condition != TermId::FALSE) {
            let replace = |_: &mut Terms, term, original| if original == choice.read { choice.value } else { term };
            let case = [vec![choice.condition], map_all(terms, &conjuncts, replace)].concat();
            pending.push(([&choices[..], &[choice]].concat(), case));
        }
    }
    Ok(Some(leaves))
}

/// The two cases of an element that is read from a write or a conditional, perhaps through the rows of one.
fn split(terms: &mut Terms, read: TermId) -> Option<[Choice; 2]> {
    let (mut array, mut indices) = (read, Args::new());
    while terms.op(array) == Op::Read {
        indices.insert(0, terms.args(array)[1]);
        array = terms.args(array)[0];
    }
    let (condition, branches) = match (terms.op(array), terms.args(array)) {
        _ if indices.is_empty() || terms.is_array(terms.sort(read)) => return None,
        (Op::Write, &[below, index, value]) => {
            (terms.equal(index, indices[0]), [(value, &indices[1..]), (below, &indices[..])])
        }
        (Op::Ite, &[condition, then, otherwise]) => (condition, [(then, &indices[..]), (otherwise, &indices[..])]),
        _ => return None,
    };
    let [then, otherwise] = branches.map(|(array, at)| at.iter().fold(array, |row, &index| terms.read(row, index)));
    Some([Choice { condition, read, value: then }, Choice { condition: terms.not(condition), read, value: otherwise }])
}

struct Namer<'a> {
    terms: &'a mut Terms,
    done: FxHashMap<TermId, TermId>,
    named: Vec<(TermId, TermId)>,
    lemmas: Vec<Lemma>,
}

impl Namer<'_> {
    fn term(&mut self, term: TermId) -> Result<TermId, Stopped> {
        if let Some(&known) = self.done.get(&term) {
            return Ok(known);
        }
        let result = deep(|| match split(self.terms, term) {
            Some(both) => self.name(term, both),
            None => {
                let args = self.terms.arg_list(term).into_iter().map(|arg| self.term(arg));
                let args = args.collect::<Result<Args, _>>()?;
                Ok(self.terms.rebuild(term, &args))
            }
        })?;
        self.done.insert(term, result);
        Ok(result)
    }

    fn name(&mut self, read: TermId, both: [Choice; 2]) -> Result<TermId, Stopped> {
        let fresh = self.terms.fresh("x", self.terms.sort(read));
        self.named.push((fresh, read));
        within_limit(self.named.len())?;
        let mut cases = Args::new();
        for choice in both.into_iter().filter(|choice| choice.condition != TermId::FALSE) {
            let (condition, value) = (self.term(choice.condition)?, self.term(choice.value)?);
            let equal = self.terms.equal(fresh, value);
            cases.push(self.terms.and(&[condition, equal]));
        }
        self.lemmas.push(Lemma { rule: Rule::ReadOverWrite, formula: self.terms.or(&cases) });
        Ok(fresh)
    }
}
