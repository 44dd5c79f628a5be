//! Formulas as Horn clauses, and the replay of a derivation.

use rustc_hash::FxHashSet;

use super::Derivation;
use crate::infer::arithmetic::Literal;
use crate::limits::Deadline;
use crate::logic::{Features, Op, Sort, Symbol, TermId, Terms};
use crate::model::{Evaluator, Model, Value};

/// The most rules that formulas may come to.
const MAX_RULES: usize = 2_000;

/// The most literals that are taken apart. One that is shared counts each time.
const MAX_STEPS: usize = 500_000;

/// For all `variables`, if the relation `body` and the `constraint` hold, so does the relation `head`.
#[derive(Clone, Default)]
pub(super) struct Rule {
    pub(super) variables: Vec<TermId>,
    pub(super) body: Option<TermId>,
    pub(super) constraint: Vec<Literal>,
    /// `None` stands for `false`.
    pub(super) head: Option<TermId>,
}

/// The relations, and rules that say the same as `formulas`. `None` unless those are linear Horn clauses.
pub(super) fn of(terms: &Terms, formulas: &[TermId]) -> Option<(Vec<Symbol>, Vec<Rule>)> {
    let (mut symbols, mut has_relation) = (Vec::new(), FxHashSet::default());
    for term in terms.subterms(formulas, |_| true) {
        // A declared sort may have fewer elements than a derivation takes it to have.
        let (indices, element) = terms.curried(terms.sort(term));
        indices.iter().chain([&element]).all(|&sort| sort == Sort::BOOL || sort.is_numeric()).then_some(())?;
        let is_below = terms.args(term).iter().any(|arg| has_relation.contains(arg));
        if let Op::Apply(symbol) = terms.op(term) {
            (terms.sort(term) == Sort::BOOL && !is_below).then_some(())?;
            symbols.extend((!symbols.contains(&symbol)).then_some(symbol));
        }
        has_relation.extend((is_below || matches!(terms.op(term), Op::Apply(_))).then_some(term));
    }
    (!formulas.iter().any(|&formula| terms.has(formula, Features::CALL))).then_some(())?;
    // Each is a way for a formula to be false, with the literals that are still to be taken apart.
    let mut pending: Vec<_> = formulas.iter().rev().map(|&it| (Rule::default(), vec![(it, false)])).collect();
    let (mut rules, mut steps) = (Vec::new(), 0..MAX_STEPS);
    while let Some((mut rule, mut literals)) = pending.pop() {
        steps.next().filter(|_| rules.len() + pending.len() < MAX_RULES)?;
        let Some((formula, truth)) = literals.pop() else {
            rules.push(rule);
            continue;
        };
        let args = terms.args(formula);
        let cases: Vec<Vec<Literal>> = match (terms.op(formula), truth) {
            (Op::Apply(_), _) => {
                if truth { &mut rule.body } else { &mut rule.head }.replace(formula).is_none().then_some(())?;
                vec![Vec::new()]
            }
            (Op::Forall, false) | (Op::Exists, true) => {
                // A binder that is used twice would have to stand for two values.
                let (variables, body) = terms.binder(formula);
                variables.iter().all(|variable| !rule.variables.contains(variable)).then_some(())?;
                rule.variables.extend(variables);
                vec![vec![(body, truth)]]
            }
            _ if !has_relation.contains(&formula) && !terms.has(formula, Features::QUANTIFIER) => {
                rule.constraint.push((formula, truth));
                vec![Vec::new()]
            }
            (Op::Not, _) => vec![vec![(args[0], !truth)]],
            (Op::And, true) | (Op::Or, false) => vec![args.iter().map(|&arg| (arg, truth)).collect()],
            (Op::Implies, false) => vec![vec![(args[0], true), (args[1], false)]],
            _ if !has_relation.contains(&formula) => {
                rule.constraint.push((formula, truth));
                vec![Vec::new()]
            }
            (Op::And | Op::Or, _) => args.iter().map(|&arg| vec![(arg, truth)]).collect(),
            (Op::Implies, true) => vec![vec![(args[0], false)], vec![(args[1], true)]],
            (Op::Ite, _) => vec![vec![(args[0], true), (args[1], truth)], vec![(args[0], false), (args[2], truth)]],
            _ => return None,
        };
        let [others @ .., last] = &cases[..] else { continue };
        pending.extend(
            others.iter().map(|case| (rule.clone(), literals.iter().chain(case.iter().rev()).copied().collect())),
        );
        literals.extend(last.iter().rev());
        pending.push((rule, literals));
    }
    Some((symbols, rules))
}

/// Whether each step of `derivation` uses what the one before has derived, and the last derives `false`.
pub(super) fn replay(terms: &Terms, rules: &[Rule], derivation: &Derivation, deadline: &Deadline) -> bool {
    let (model, mut derived) = (Model::default(), None);
    for (place, values) in derivation {
        let (rule, mut evaluator) = (&rules[*place], Evaluator::new(terms, &model, deadline));
        rule.variables.iter().zip(values).for_each(|(&variable, value)| evaluator.bind(variable, value.clone()));
        let mut fact = |application: Option<TermId>| -> Option<Option<(Op, Vec<Value>)>> {
            let Some(application) = application else { return Some(None) };
            let values = terms.args(application).iter().map(|&arg| evaluator.value(arg)).collect::<Option<_>>()?;
            Some(Some((terms.op(application), values)))
        };
        let (Some(used), Some(head)) = (fact(rule.body), fact(rule.head)) else { return false };
        if used != derived || rule.constraint.iter().any(|&(formula, truth)| evaluator.truth(formula) != Some(truth)) {
            return false;
        }
        // The evaluator would give a division by zero one of the values that it may have.
        let roots: Vec<TermId> = rule.constraint.iter().map(|it| it.0).chain(rule.body).chain(rule.head).collect();
        let is_division = |it: &TermId| matches!(terms.op(*it), Op::Divide | Op::Quotient | Op::Modulo);
        let mut divisions = terms.subterms(&roots, |_| true).into_iter().filter(is_division);
        if divisions.any(|it| evaluator.number(terms.args(it)[1]).is_none_or(|divisor| divisor.is_zero())) {
            return false;
        }
        derived = head;
    }
    !derivation.is_empty() && derived.is_none()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::elaborate::smtlib::elaborate;
    use crate::ir::Query;
    use crate::logic::Number;

    #[test]
    fn a_derivation_with_any_flaw_is_refused() {
        let module = elaborate(
            "(declare-fun p (Int) Bool) (assert (p 0)) (assert (forall ((x Int)) (=> (and (p x) (< x 1)) (p (+ x 1)))))
             (assert (forall ((x Int)) (=> (p x) (< x 1)))) (check-sat)",
        );
        let Query { terms, formulas, .. } = Query::new(&module, &module.obligations[0]).unwrap();
        let (_, rules) = of(&terms, terms.args(formulas[0])).unwrap();
        let replays = |steps: &[(usize, i64)]| {
            let derivation = steps.iter().map(|&(rule, x)| (rule, vec![Number::from(x).into()])).collect();
            replay(&terms, &rules, &derivation, &Deadline::never())
        };
        assert!(replays(&[(0, 0), (1, 0), (2, 1)]));
        let flawed: [&[_]; 5] = [&[], &[(0, 0), (1, 0)], &[(0, 0), (2, 0)], &[(0, 0), (2, 1)], &[(1, 0), (2, 1)]];
        assert!(!flawed.into_iter().any(replays));
    }
}
