//! Answers that are remembered from one version of a source to the next.
//!
//! An answer is kept under the fingerprint of the very formulas that were decided, so moving or renaming changes
//! nothing, and editing anything that a claim rests on does. A model that is recalled is confirmed afresh.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::decide::{Answer, Decision, Statistics, UnknownReason};
use crate::limits::Deadline;
use crate::logic::{Fingerprint, Symbol, TermId, Terms, Walk};
use crate::model::{Evaluator, Model, Piecewise, Value};
use crate::prover::{Settings, decide, diagnose};

/// How many entries beyond those in use outlive a generation, for an undo to find.
const SPARE: usize = 256;

/// A map that forgets what has not been asked for in two generations.
pub(crate) struct Recent<V> {
    young: FxHashMap<Fingerprint, V>,
    old: FxHashMap<Fingerprint, V>,
    room: usize,
}

impl<V> Default for Recent<V> {
    fn default() -> Self {
        Recent { young: FxHashMap::default(), old: FxHashMap::default(), room: SPARE }
    }
}

impl<V> Recent<V> {
    /// Makes sure that `count` entries can be in use at once.
    pub(super) fn reserve(&mut self, count: usize) {
        self.room = self.room.max(count + SPARE);
    }

    pub(super) fn get(&mut self, key: Fingerprint) -> Option<&V> {
        if let Some(value) = self.old.remove(&key) {
            self.insert(key, value);
        }
        self.young.get(&key)
    }

    pub(super) fn insert(&mut self, key: Fingerprint, value: V) {
        if self.young.len() >= self.room {
            self.old = std::mem::take(&mut self.young);
        }
        self.young.insert(key, value);
    }
}

/// For one set of options.
pub(crate) type Answers = Recent<Remembered>;

pub(crate) struct Remembered {
    answer: Portable,
    is_in_fragment: bool,
}

/// An answer, with the numbers of a [`Walk`] for its symbols and terms.
enum Portable {
    Unsat,
    Unknown(UnknownReason),
    Sat {
        values: FxHashMap<u32, Value>,
        pieces: FxHashMap<u32, Arc<Piecewise>>,
        witnesses: FxHashMap<u32, Vec<Value>>,
        rest: Box<Model>,
    },
}

impl Answers {
    /// As [`decide`]. What comes after `limit` has passed was cut short from outside, and is not kept.
    pub(super) fn decide(
        &mut self,
        terms: &mut Terms,
        formulas: &[TermId],
        settings: Settings,
        [deadline, limit]: [&Deadline; 2],
    ) -> Decision {
        let mut walk = Walk::new(terms);
        formulas.iter().for_each(|&formula| walk.root(formula, (settings.shrink, settings.best_effort)));
        let (key, numbers) = (walk.fingerprint(), Numbers { symbols: walk.symbols, terms: walk.terms });
        if let Some(Remembered { answer, is_in_fragment }) = self.get(key)
            && let Some(answer) = Some(numbers.import(answer)).filter(|it| is_confirmed(it, terms, formulas, deadline))
        {
            let diagnostics =
                if *is_in_fragment { Vec::new() } else { diagnose(terms, formulas, settings.best_effort) };
            return Decision { answer, diagnostics, statistics: Statistics::default() };
        }
        let decision = decide(terms, formulas, settings, deadline);
        if let Some(answer) = numbers.export(&decision.answer).filter(|_| limit.check().is_ok()) {
            self.insert(key, Remembered { answer, is_in_fragment: decision.diagnostics.is_empty() });
        }
        decision
    }
}

fn is_confirmed(answer: &Answer, terms: &Terms, formulas: &[TermId], deadline: &Deadline) -> bool {
    let Answer::Sat(model) = answer else { return true };
    let mut evaluator = Evaluator::new(terms, model, deadline);
    formulas.iter().all(|&formula| evaluator.truth(formula) == Some(true))
}

struct Numbers {
    symbols: FxHashMap<Symbol, u32>,
    terms: FxHashMap<TermId, u32>,
}

impl Numbers {
    fn export(&self, answer: &Answer) -> Option<Portable> {
        Some(match answer {
            Answer::Rejected => return None,
            Answer::Unsat => Portable::Unsat,
            Answer::Unknown(reason) => Portable::Unknown(*reason),
            Answer::Sat(model) => Portable::Sat {
                values: rekey(self.symbols.iter(), &model.values),
                pieces: rekey(self.symbols.iter(), &model.pieces),
                witnesses: rekey(self.terms.iter(), &model.witnesses),
                rest: Box::new(Model { by_zero: model.by_zero.clone(), ..Model::default() }),
            },
        })
    }

    fn import(&self, answer: &Portable) -> Answer {
        match answer {
            Portable::Unsat => Answer::Unsat,
            Portable::Unknown(reason) => Answer::Unknown(*reason),
            Portable::Sat { values, pieces, witnesses, rest } => Answer::Sat(Model {
                values: rekey(self.symbols.iter().map(|(symbol, number)| (number, symbol)), values),
                pieces: rekey(self.symbols.iter().map(|(symbol, number)| (number, symbol)), pieces),
                witnesses: rekey(self.terms.iter().map(|(term, number)| (number, term)), witnesses),
                ..Model::clone(rest)
            }),
        }
    }
}

/// The entries of `map` whose keys are renamed, under their new keys.
fn rekey<'a, Old, New, V: Clone>(
    renaming: impl Iterator<Item = (&'a Old, &'a New)>,
    map: &FxHashMap<Old, V>,
) -> FxHashMap<New, V>
where
    Old: std::hash::Hash + Eq + 'a,
    New: std::hash::Hash + Eq + Copy + 'a,
{
    renaming.filter_map(|(old, &new)| Some((new, map.get(old)?.clone()))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check::{Options, Outcome};
    use crate::ir::Verdict;
    use crate::lsp::cache::Draft;
    use crate::source::Source;

    fn settled(text: &str, answers: &mut Answers, limit: &Deadline) -> Outcome {
        let draft = Draft::new(&Source::new("", text), &Options::default());
        draft.settle(draft.module.obligations.len() - 1, answers, limit).0
    }

    /// The verdict on the last claim of `after` once that of `before` is known, and whether it took any solving.
    fn again(before: &str, after: &str) -> (Verdict, bool) {
        let mut answers = Answers::default();
        settled(before, &mut answers, &Deadline::never());
        let outcome = settled(after, &mut answers, &Deadline::never());
        (outcome.verdict, outcome.statistics != Statistics::default())
    }

    #[test]
    fn a_claim_that_is_moved_and_renamed_is_not_solved_again() {
        let moved = "sort K var z: set<K> var n: int var b: int[] valid other: n > 7 valid two:";
        for (goal, verdict) in [("a[0] <= a[u]", Verdict::Valid), ("forall k. a[k] < a[u]", Verdict::Invalid)] {
            let claim = format!("0 <= u && sorted(a, 0, u) -> {goal}");
            let renamed = claim.replace("a[", "b[").replace("(a", "(b").replace('u', "n");
            let before = format!("var a: int[] var u: int valid one: {claim}");
            assert_eq!(again(&before, &format!("{moved} {renamed}")), (verdict, false));
        }
    }

    #[test]
    fn a_change_to_anything_that_a_claim_rests_on_is_noticed() {
        let edits = [
            ("var x: int valid c: x > 0 -> x >= 1", "int", "real"),
            ("var x: int assume x > 1 valid c: x > 0", "> 1", "> -1"),
            ("var x, y: int valid c: x <= x", "<= x", "<= y"),
            ("predicate p(x: int) = x > 2 valid c: p(3)", "2", "3"),
            ("var a: int[] valid c: |a[5 := 0]| == |a|", "int[]", "vec<int>"),
            ("domain D(l: int) admits i: int = l <= i var w: array<D, int> valid c: w.l + 1 in w", "l <= i", "i <= l"),
        ];
        for (text, old, new) in edits {
            assert_eq!(again(text, text), (Verdict::Valid, false), "{text}");
            assert_eq!(again(text, &text.replace(old, new)).0, Verdict::Invalid, "{text}");
        }
    }

    #[test]
    fn work_that_was_cut_short_is_not_kept() {
        let (text, mut answers) = ("sorted(a, 0, 9) -> a[1] <= a[2]", Answers::default());
        settled(text, &mut answers, &Deadline::after(std::time::Duration::ZERO));
        assert_eq!(settled(text, &mut answers, &Deadline::never()).verdict, Verdict::Valid);
    }

    #[test]
    fn what_is_in_use_stays_and_the_rest_is_bounded() {
        let (terms, mut recent) = (Terms::default(), Recent::default());
        let key = |number: usize| {
            let mut walk = Walk::new(&terms);
            walk.root(TermId::TRUE, number);
            walk.fingerprint()
        };
        for number in 0..10 * SPARE {
            recent.insert(key(number), number);
            assert_eq!(recent.get(key(0)), Some(&0));
        }
        assert!(recent.young.len() + recent.old.len() <= 2 * SPARE);
    }
}
