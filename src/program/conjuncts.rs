//! The top-level conjuncts of a clause: those that the user joined with `&&`.
//!
//! A chain of comparisons and the use of a predicate are conjunctions too, but each stays whole. They are told apart by
//! their operands, which do not stand side by side in the text.

use crate::diagnostic::Span;
use crate::ir::{Module, Written};
use crate::logic::Op;

pub(crate) fn split(module: &Module, clause: Written) -> Vec<Written> {
    let mut origins = module.terms.origins(clause.term).iter();
    let span = origins.rfind(|&&span| clause.span.contains(span)).map_or(clause.span, |&span| span);
    let (mut pending, mut conjuncts) = (vec![Written { span, ..clause }], Vec::new());
    while let Some(formula) = pending.pop() {
        match operands(module, formula) {
            Some(operands) => pending.extend(operands.into_iter().rev()),
            None => conjuncts.push(formula),
        }
    }
    conjuncts
}

fn operands(module: &Module, whole: Written) -> Option<Vec<Written>> {
    let terms = &module.terms;
    if terms.op(whole.term) != Op::And || module.expansions.contains_key(&whole.span) {
        return None;
    }
    let mut rest = whole.span;
    let operand = |&term| {
        let span = *terms.origins(term).iter().find(|&&span| rest.contains(span) && span != whole.span)?;
        rest = Span { start: span.end, ..rest };
        Some(Written { term, span })
    };
    terms.args(whole.term).iter().map(operand).collect()
}
