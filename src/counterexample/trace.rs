//! A counterexample to an obligation, as a run in the program's own names.
//!
//! It starts at the latest point where values were arbitrary: the entry, or the head of a loop. Symbols keep their ids
//! in an obligation's store, so its model also gives the terms of the module their values.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::grid::{self, Grid, Row};
use super::value::{Presenter, TypedValue, below};
use crate::diagnostic::Span;
use crate::ir::Module;
use crate::ir::paths::{Event, ProgramPoint, State};
use crate::logic::{Number, Sort, Symbol, TermId};
use crate::model::{Array, Evaluator, Meaning, Value};

#[derive(Debug)]
pub(crate) struct ErrorTrace {
    /// The keyword of the loop at whose head it starts. `None` for the procedure's entry.
    pub(crate) head: Option<Span>,
    pub(crate) start: Valuation,
    pub(crate) steps: Vec<(Span, TraceStep)>,
    /// The variables that have changed by the point of failure.
    pub(crate) end: Valuation,
}

/// Some variables at one moment.
#[derive(Debug)]
pub(crate) struct Valuation {
    pub(crate) values: Vec<(Arc<str>, TypedValue)>,
    /// The same for a person: a `.pi` array is a list, with no array of its rows' lengths beside it.
    pub(crate) readable: Vec<(Arc<str>, TypedValue)>,
    pub(crate) grid: Option<Grid>,
}

#[derive(Debug)]
pub(crate) enum TraceStep {
    Branch(bool),
    /// With its results.
    Call(Vec<(Arc<str>, TypedValue)>),
    Jump,
}

pub(super) struct Tracer<'a, 'e> {
    pub(super) module: &'a Module,
    /// Over the module's terms.
    pub(super) evaluator: &'a mut Evaluator<'e>,
    pub(super) presenter: &'a mut Presenter<'e>,
    /// What the obligation mentions, in ascending order.
    pub(super) symbols: &'a [Symbol],
    /// The integers at which the goal is false, each with the name that the user gave its variable.
    pub(super) witnesses: Vec<(Number, Option<String>)>,
}

/// A program variable at one moment.
struct Held {
    variable: TermId,
    name: Arc<str>,
    meaning: Meaning,
}

impl Held {
    fn value(&self) -> Option<&Value> {
        if let Meaning::Value(value) = &self.meaning { Some(value) } else { None }
    }
}

/// `all` is in the order of the variables.
fn find(all: &[Held], variable: TermId) -> Option<&Held> {
    Some(&all[all.binary_search_by_key(&variable, |held| held.variable).ok()?])
}

impl Tracer<'_, '_> {
    pub(super) fn trace(&mut self, point: &ProgramPoint) -> Option<ErrorTrace> {
        let (paths, mut id, mut steps) = (&self.module.paths, point.step, Vec::new());
        let (head, first) = loop {
            match &paths[id].event {
                Some(Event::Entry(state)) => break (None, state),
                Some(Event::Head(span, state)) => break (Some(*span), state),
                Some(Event::Join { selector, ends }) => {
                    id = ends[usize::from(!self.evaluator.truth(*selector)?)];
                    continue;
                }
                &Some(Event::Branch { condition, taken }) => steps.push((condition, TraceStep::Branch(taken))),
                Some(Event::Call(span, results)) => {
                    let results = self.held(results);
                    steps.push((*span, TraceStep::Call(results.iter().map(|held| self.shown(held)).collect())));
                }
                &Some(Event::Jump(span)) => steps.push((span, TraceStep::Jump)),
                None => {}
            }
            id = paths[id].before?;
        };
        steps.reverse();
        let (first, last) = (self.held(first), self.held(&point.state));
        let is_new = |held: &&Held| find(&first, held.variable).is_none_or(|old| old.meaning != held.meaning);
        let start = self.valuation(&first.iter().collect::<Vec<_>>(), &first);
        Some(ErrorTrace {
            head,
            start,
            steps,
            end: self.valuation(&last.iter().filter(is_new).collect::<Vec<_>>(), &last),
        })
    }

    /// The variables that a user could name in `state`, but for those that have no value yet and need none.
    fn held(&mut self, state: &State) -> Vec<Held> {
        let (Module { terms, paths, .. }, mut names) = (self.module, FxHashSet::default());
        let is_idle = |value: TermId| {
            paths.unset.contains(&value) && terms.symbol(value).is_some_and(|s| self.symbols.binary_search(&s).is_err())
        };
        let visible = state.iter().rev().filter(|&(&variable, _)| !terms.is_lowered_variable(variable));
        let mut held: Vec<Held> = visible
            .filter_map(|(&variable, &value)| {
                let name = terms.declaration(terms.symbol(variable)?).name.clone();
                (names.insert(name.clone()) && !is_idle(value)).then_some(())?;
                Some(Held { variable, name, meaning: self.evaluator.meaning(&[], value)? })
            })
            .collect();
        held.reverse();
        held
    }

    fn shown(&mut self, held: &Held) -> (Arc<str>, TypedValue) {
        (held.name.clone(), self.presenter.meaning(&held.meaning, &[], self.module.terms.sort(held.variable)))
    }

    /// Shows `subjects`, with the index variables among `all` marked on their arrays.
    fn valuation(&mut self, subjects: &[&Held], all: &[Held]) -> Valuation {
        let values: Vec<_> = subjects.iter().map(|held| self.shown(held)).collect();
        let (mut readable, mut implied) = (values.clone(), FxHashSet::default());
        for (held, (_, shown)) in subjects.iter().zip(&mut readable) {
            if let Some((array, lengths)) = held.value().zip(self.lengths(held, all))
                && let Some(values) = lengths.iter().map(|length| length.value()).collect::<Option<Vec<_>>>()
            {
                implied.extend(lengths[1..].iter().map(|length| &length.name));
                *shown = self.presenter.list(array, self.module.terms.sort(held.variable), &values);
            }
        }
        readable.retain(|(name, _)| !implied.contains(name));
        let rows: Vec<&Held> = subjects.iter().copied().filter(|held| !implied.contains(&held.name)).collect();
        Valuation { values, readable, grid: self.grid(&rows, all) }
    }

    fn lengths<'h>(&self, array: &Held, all: &'h [Held]) -> Option<Vec<&'h Held>> {
        let lengths = self.module.program.dimensions(&self.module.terms, array.variable)?;
        lengths.into_iter().map(|length| find(all, length)).collect()
    }

    fn grid(&mut self, subjects: &[&Held], all: &[Held]) -> Option<Grid> {
        let (terms, lengths) = (&self.module.terms, &self.module.program.lengths);
        let extent = |array: &Held| Some(below(find(all, *lengths.get(&array.variable)?)?.value()?.number()?));
        let extents: Vec<Option<Array>> = subjects.iter().map(|held| extent(held)).collect();
        let rows = subjects.iter().zip(&extents).filter_map(|(&held, extent)| {
            let (index, element) = terms.cell_sorts(terms.sort(held.variable))?;
            let (cells, admissible) = match held.value()? {
                Value::Array(cells) if terms.is_array(terms.sort(held.variable)) => (&**cells, extent.as_ref()),
                Value::Bounded(bounded) => (&bounded.cells, Some(&bounded.admissible)),
                _ => return None,
            };
            let is_empty =
                extent.is_none() && admissible.is_some_and(|admissible| admissible.boundaries().next().is_none());
            (index == Sort::INT && terms.cell_sorts(element).is_none() && !is_empty)
                .then_some((held, element, cells, admissible))
        });
        let rows: Vec<_> = rows.collect();

        let mut named = BTreeMap::<Number, Vec<String>>::new();
        let is_length = |held: &Held| self.module.program.facts.contains_key(&held.variable);
        for held in all.iter().filter(|held| self.module.paths.indices.contains(&held.variable) && !is_length(held)) {
            named.entry(held.value()?.number()?.clone()).or_default().push(held.name.to_string());
        }
        for (index, name) in &self.witnesses {
            let is_free = |name: &String| all.iter().all(|held| *held.name != **name);
            named.entry(index.clone()).or_default().extend(name.clone().filter(is_free));
        }
        let wanted: Vec<Number> = named.keys().cloned().collect();
        let arrays: Vec<Array> = rows.iter().flat_map(|row| [row.2].into_iter().chain(row.3)).cloned().collect();
        let (columns, samples) = grid::cut(named, &arrays)?;

        let admits = |admissible: Option<&Array>, at: &Number| {
            admissible.is_none_or(|admissible| admissible.at(&at.clone().into()).truth() == Some(true))
        };
        let is_kept = |at: &Number| wanted.binary_search(at).is_ok() || rows.iter().any(|row| admits(row.3, at));
        let (columns, samples): (Vec<_>, Vec<_>) =
            columns.into_iter().zip(samples).filter(|(_, at)| is_kept(at)).unzip();
        let rows = rows.iter().map(|&(held, element, cells, admissible)| {
            // A total array has elements outside its length, and the goal may be false at one.
            let is_read = |at: &Number| {
                lengths.contains_key(&held.variable) && self.witnesses.iter().any(|(index, _)| index == at)
            };
            let cell = |at| {
                (admits(admissible, at) || is_read(at))
                    .then(|| self.presenter.value(cells.at(&at.clone().into()), element))
            };
            Row { label: held.name.to_string(), cells: samples.iter().map(cell).collect() }
        });
        Some(Grid { columns, rows: rows.collect() }).filter(|grid| !grid.rows.is_empty() && !grid.columns.is_empty())
    }
}
