//! A model of the instances on the index sets, and the whole values that projection makes of it.

use std::collections::BTreeMap;

use super::{IndexSet, Instantiation, symbols};
use crate::counterexample::{Indices, Presenter, TypedValue};
use crate::limits::{Deadline, Stopped};
use crate::logic::{Number, Role, Sort, Symbol, TermId, Terms};
use crate::model::{Evaluator, Model, Value};

pub(crate) struct Interpretation {
    /// One for each index set.
    pub(crate) projections: Vec<Projection>,
    /// The user's constants and functions, and what collections read as out of bounds.
    pub(crate) values: Vec<(Symbol, TypedValue)>,
}

/// The values of an index set, ascending.
pub(crate) type Projection = Vec<Point>;

pub(crate) struct Point {
    /// The members that have this value.
    pub(crate) members: Vec<TermId>,
    pub(crate) value: TypedValue,
    /// The indices that are projected onto it.
    pub(crate) covers: Indices,
    /// What each array of the set has there.
    pub(crate) cells: Vec<TypedValue>,
}

impl Interpretation {
    pub(super) fn new(
        terms: &Terms,
        model: &Model,
        originals: &[TermId],
        instantiation: &Instantiation,
        deadline: &Deadline,
    ) -> Result<Interpretation, Stopped> {
        let mut shown = symbols(terms, originals);
        shown.retain(|&symbol| terms.declaration(symbol).role == Role::User);
        let mut presenter = Presenter::new(terms, &shown);
        let mut evaluator = Evaluator::new(terms, model, deadline);
        let projections = instantiation.sets.iter().map(|set| project(terms, set, &mut evaluator, &mut presenter));
        let projections = projections.collect::<Option<_>>().ok_or(Stopped::Timeout)?;

        let lowered = symbols(terms, &[instantiation.given(), instantiation.instances()].concat());
        shown.extend(lowered.into_iter().filter(|&symbol| terms.is_outside(symbol)));
        let values = shown.into_iter().map(|symbol| (symbol, presenter.symbol(model, symbol)));
        Ok(Interpretation { projections, values: values.collect() })
    }
}

/// `None` if the evaluator gives up, which on ground terms it does only for lack of time.
fn project(terms: &Terms, set: &IndexSet, evaluator: &mut Evaluator, presenter: &mut Presenter) -> Option<Projection> {
    let mut points = BTreeMap::<Value, Vec<TermId>>::new();
    for member in &set.members {
        points.entry(evaluator.value(member.term)?).or_default().push(member.term);
    }
    let beyond = set.members.iter().find(|member| member.is_beyond).map(|member| member.term);
    let mut nexts = points.keys().skip(1).cloned().collect::<Vec<_>>().into_iter();
    let mut projection = Vec::new();
    for (value, members) in points {
        let shown = presenter.value(&value, set.sort);
        let covers = match value.number() {
            Some(from) if set.sort == Sort::INT => {
                let to = nexts.next().and_then(|next| Some(next.number()? - &Number::ONE));
                Indices::Range((!projection.is_empty()).then(|| from.clone()), to)
            }
            _ if beyond.is_some_and(|beyond| members.contains(&beyond)) => Indices::Rest,
            _ => Indices::One(shown.clone()),
        };
        let cell = |&(array, offset): &(TermId, Option<TermId>)| {
            let index = match offset {
                Some(offset) => (value.number()? + &evaluator.number(offset)?).into(),
                None => value.clone(),
            };
            let (_, element) = terms.cell_sorts(terms.sort(array))?;
            Some(presenter.value(evaluator.value(array)?.array()?.at(&index), element))
        };
        let cells = set.arrays.iter().map(cell).collect::<Option<_>>()?;
        projection.push(Point { members, value: shown, covers, cells });
    }
    Some(projection)
}
