//! A model, made ready to be read.

use std::sync::Arc;

use super::blame::{self, Blame};
use super::grid::{self, Grid};
use super::shown::{Presenter, Shown};
use super::{Options, Problem};
use crate::elaborate::{Module, Obligation};
use crate::limits::Deadline;
use crate::logic::{Op, Role, SortKind, Symbol, TermId, Terms};
use crate::model::{Evaluator, Model, Value};

/// The most characters of a term that is shown beside its value.
pub(super) const TERM_WIDTH: usize = 40;

const MOST_STRAYS: usize = 8;

#[derive(Debug)]
pub(crate) struct Example {
    /// Each of the user's constants and functions that the obligation mentions, in the order of declaration.
    pub(crate) values: Vec<(Arc<str>, Shown)>,
    /// For a counterexample, the part of the goal that is false.
    pub(crate) blame: Option<Blame>,
    pub(crate) grid: Option<Grid>,
    /// Reads out of bounds, whose values no collection shows.
    pub(crate) strays: Vec<(String, Shown)>,
}

impl Example {
    pub(super) fn new(
        module: &Module,
        obligation: &Obligation,
        problem: &Problem,
        model: &Model,
        options: &Options,
        deadline: &Deadline,
    ) -> Example {
        let terms = &problem.terms;
        let subterms = terms.subterms(&problem.formulas, |_| true);
        let mut symbols: Vec<Symbol> = subterms.iter().filter_map(|&term| terms.symbol(term)).collect();
        symbols.retain(|&symbol| terms.declaration(symbol).role == Role::User);
        symbols.sort_unstable();
        symbols.dedup();

        let mut presenter = Presenter::new(terms, &symbols);
        let values = symbols.iter().map(|&symbol| {
            let declaration = terms.declaration(symbol);
            let value = presenter.function(&model.value(terms, symbol), &declaration.parameters, declaration.sort);
            (declaration.name.clone(), value)
        });
        let values = values.collect();

        let mut evaluator = Evaluator::new(terms, model, deadline);
        let refuted = obligation.goal.filter(|_| obligation.expected.is_about_validity());
        let culprit = refuted.map(|written| blame::descend(module, written, terms, problem.goal, &mut evaluator));
        let blame = culprit.as_ref().map(|culprit| culprit.describe(terms, &mut evaluator, &mut presenter));
        if !options.grids {
            return Example { values, blame, grid: None, strays: Vec::new() };
        }
        let strays = strays(terms, &subterms, &mut evaluator, &mut presenter);
        let grid = grid::lay_out(problem, &subterms, culprit.as_ref(), &mut evaluator, &mut presenter);
        Example { values, blame, grid, strays }
    }
}

/// A read with a variable in it counts only if the variable has a witness.
fn strays(
    terms: &Terms,
    subterms: &[TermId],
    evaluator: &mut Evaluator,
    presenter: &mut Presenter,
) -> Vec<(String, Shown)> {
    let is_bounded = |term: TermId| matches!(terms.kind(terms.sort(term)), SortKind::Bounded(..));
    let reads = subterms.iter().filter(|&&term| terms.op(term) == Op::Read && is_bounded(terms.args(term)[0]));
    let stray = |&read: &TermId| {
        let [collection, index] = terms.operands(read);
        let (Value::Bounded(bounded), index) = (evaluator.value(collection)?, evaluator.value(index)?) else {
            return None;
        };
        let value = (bounded.admissible.at(&index).truth() == Some(false)).then(|| evaluator.value(read))??;
        Some((terms.show(read, TERM_WIDTH), presenter.value(&value, terms.sort(read))))
    };
    reads.filter_map(stray).take(MOST_STRAYS).collect()
}
