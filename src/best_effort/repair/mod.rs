//! Models that are no step functions.
//!
//! A candidate that is right at every ground term is often wrong only in between, where `a[i] == i` or
//! `f(x, y) == x + y` asks for infinitely many different values. Such a property is mended by giving one of its
//! functions a new meaning: the [`definitions`] that the property itself suggests, or else one of a few [`templates`].
//! The cells that ground terms read keep their values.
//!
//! Nothing rests on these choices, since the evaluator confirms the result on the formulas as they were written.

mod definitions;
mod templates;

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use self::definitions::Extent;
use crate::decide::{Engine, define_eliminated};
use crate::fragment::Property;
use crate::limits::Deadline;
use crate::logic::{Args, Op, Symbol, TermId, Terms};
use crate::model::{Evaluator, Model, Scalar, Value};
use crate::solver::Assignment;

/// For one candidate.
const MAX_TICKS: u64 = 400;

/// Mending one property can break another, so each is mended about this often at most.
const MAX_PASSES: usize = 2;

/// A scalar that a symbol has at some arguments, which include the indices at which its result is read.
#[derive(Clone)]
struct Cell {
    term: TermId,
    symbol: Symbol,
    arguments: Args,
}

/// `symbol(parameters) := body`, where the body may mention the symbol's present meaning.
struct Redefinition {
    symbol: Symbol,
    parameters: Args,
    body: TermId,
}

/// Whether a model makes a property true, and whether it makes others false.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mended {
    No,
    AtACost,
    Harmlessly,
}

struct Repair<'a> {
    terms: &'a mut Terms,
    model: Model,
    /// The cells that the ground terms read, with their values.
    fixed: Vec<(Cell, Value)>,
    /// The ground part, with the instances.
    asserted: &'a [TermId],
    deadline: &'a Deadline,
}

/// A model of `originals` that is like `candidate`, which comes from `assignment`.
pub(super) fn model(
    engine: &Engine,
    terms: &mut Terms,
    (assignment, candidate): (&Assignment, &Model),
    originals: &[TermId],
    deadline: &Deadline,
) -> Option<Model> {
    let (problem, limit) = (&engine.problem, &deadline.within_ticks(MAX_TICKS));
    let mut evaluator = Evaluator::new(terms, candidate, limit);
    let mut properties = problem.properties.list.clone();
    properties.retain(|property| evaluator.truth(property.switch) == Some(true));
    let mut ground = evaluator.deciding_terms(&problem.ground);
    ground.extend(terms.subterms(&properties.iter().map(|it| it.body).collect::<Vec<_>>(), |_| true));
    ground.retain(|&term| terms.is_ground(term));
    let cells = ground.iter().filter_map(|&term| Some((Cell::of(terms, term)?, evaluator.value(term)?)));
    let all: Vec<(Cell, Value)> = cells.collect();
    let is_of_arrays = |term: TermId| terms.op(term) == Op::Equal && terms.is_array(terms.sort(terms.args(term)[0]));
    ground.retain(|&term| is_of_arrays(term) && evaluator.truth(term) == Some(true));
    properties.extend(ground.into_iter().map(|equation| pointwise(terms, equation)));

    // A cell far from the others may have a value that no template reaches, and that the formulas do not insist on.
    let mut symbols = FxHashSet::default();
    let firsts: Vec<_> = all.iter().filter(|fixed| symbols.insert(fixed.0.symbol)).cloned().collect();
    let attempts = if firsts.len() < all.len() { vec![all, firsts] } else { vec![all] };
    attempts.into_iter().find_map(|fixed| {
        let repair = Repair { terms, model: candidate.clone(), fixed, asserted: engine.asserted(), deadline: limit };
        let mut model = repair.run(&properties)?;
        define_eliminated(terms, assignment, &mut model, limit);
        problem.confirms(terms, &mut model, originals, deadline).then_some(model)
    })
}

/// An equation of arrays as a property, with its reads pushed through the writes.
fn pointwise(terms: &mut Terms, equation: TermId) -> Property {
    let mut sides: [TermId; 2] = terms.operands(equation);
    let variables: Args =
        terms.curried(terms.sort(sides[0])).0.into_iter().map(|it| terms.fresh_variable("i", it)).collect();
    for &index in &variables {
        sides = sides.map(|side| read(terms, side, index));
    }
    let body = terms.equal(sides[0], sides[1]);
    Property { switch: equation, variables, body, uses: Default::default(), is_in_fragment: true }
}

fn read(terms: &mut Terms, mut array: TermId, index: TermId) -> TermId {
    let mut writes = Vec::new();
    while let (Op::Write, &[below, at, value]) = (terms.op(array), terms.args(array)) {
        writes.push((at, value));
        array = below;
    }
    writes.into_iter().rfold(terms.read(array, index), |below, (at, value)| {
        let is_written = terms.equal(index, at);
        terms.ite(is_written, value, below)
    })
}

impl Cell {
    fn of(terms: &Terms, term: TermId) -> Option<Cell> {
        let (mut array, mut arguments) = (term, Args::new());
        while let (Op::Read, &[rows, index]) = (terms.op(array), terms.args(array)) {
            arguments.insert(0, index);
            array = rows;
        }
        let Op::Apply(symbol) = terms.op(array) else { return None };
        arguments.insert_from_slice(0, terms.args(array));
        let is_scalar = |term: &TermId| Scalar::of(terms, terms.sort(*term)).is_some();
        (!arguments.is_empty() && arguments.iter().chain([&term]).all(is_scalar)).then_some(Cell {
            term,
            symbol,
            arguments,
        })
    }

    /// A new variable for each argument.
    fn parameters(&self, terms: &mut Terms) -> Args {
        self.arguments.iter().map(|&argument| terms.fresh_variable("x", terms.sort(argument))).collect()
    }

    /// The cell of the same symbol at other `arguments`.
    fn at(&self, terms: &mut Terms, arguments: &[TermId]) -> TermId {
        let (own, indices) = arguments.split_at(terms.declaration(self.symbol).parameters.len());
        indices.iter().fold(terms.make(Op::Apply(self.symbol), own), |array, &index| terms.read(array, index))
    }
}

impl Repair<'_> {
    /// A changed model in which all of `properties` hold.
    fn run(mut self, properties: &[Property]) -> Option<Model> {
        let formula = |it: &Property| self.terms.quantify(Op::Forall, &it.variables, it.body);
        let formulas: Vec<TermId> = properties.iter().map(formula).collect();
        let mut failing = self.failing(&self.model, &formulas).filter(|failing| !failing.is_empty())?;
        for _ in 0..MAX_PASSES * properties.len() {
            let (place, mut best) = (failing[0], None);
            self.mend(&properties[place], properties, &mut |this, model| {
                if !this.failing(model, &formulas[place..=place]).is_some_and(|failing| failing.is_empty()) {
                    return Mended::No;
                }
                let Some(left) = this.failing(model, &formulas) else { return Mended::No };
                let is_harmless = left.iter().all(|it| failing.contains(it));
                if is_harmless || best.as_ref().is_none_or(|(_, fewest): &(_, Vec<usize>)| left.len() < fewest.len()) {
                    best = Some((model.clone(), left));
                }
                if is_harmless { Mended::Harmlessly } else { Mended::AtACost }
            });
            (self.model, failing) = best?;
            if failing.is_empty() {
                return Some(self.model);
            }
            // The properties take turns.
            let earlier = failing.partition_point(|&it| it < place);
            failing.rotate_left(earlier);
        }
        None
    }

    /// The places of the `formulas` that are false in `model`. `None` if the evaluator cannot tell.
    fn failing(&self, model: &Model, formulas: &[TermId]) -> Option<Vec<usize>> {
        self.deadline.check().ok()?;
        let mut evaluator = Evaluator::new(self.terms, model, self.deadline);
        let truths = formulas.iter().map(|&formula| evaluator.truth(formula)).collect::<Option<Vec<bool>>>()?;
        Some((0..formulas.len()).filter(|&place| !truths[place]).collect())
    }

    /// Shows `judge` models that may mend `property`, until one does so harmlessly. A symbol that few of `all` the
    /// properties mention is the first to change.
    fn mend(&mut self, property: &Property, all: &[Property], judge: &mut dyn FnMut(&Self, &Model) -> Mended) {
        let cells_of = |terms: &Terms, property: &Property| -> Vec<Cell> {
            let open = terms.subterms(&[property.body], |term| !terms.is_ground(term));
            open.into_iter().filter_map(|term| Cell::of(terms, term)).collect()
        };
        let everywhere: Vec<Vec<Cell>> = all.iter().map(|it| cells_of(self.terms, it)).collect();
        let mut cells = cells_of(self.terms, property);
        cells.sort_by_cached_key(|cell| {
            let uses = everywhere.iter().filter(|cells| cells.iter().any(|other| other.symbol == cell.symbol));
            (uses.count(), Reverse(cell.symbol))
        });
        // The steps of a plan build on each other, since each may mend only a part of the property.
        let mut follow = |this: &Self, plan: &[Redefinition]| {
            let mut model = this.model.clone();
            let verdicts = plan.iter().filter_map(|step| {
                model = this.redefined(&model, step)?;
                Some(judge(this, &model))
            });
            verdicts.into_iter().find(|&verdict| verdict != Mended::No) == Some(Mended::Harmlessly)
        };
        for (cell, extent) in cells.iter().flat_map(|cell| [(cell, Extent::Constrained), (cell, Extent::Violated)]) {
            let plan = definitions::of(self.terms, property, cell, extent);
            if follow(self, &plan) {
                return;
            }
        }
        cells.dedup_by_key(|cell| cell.symbol);
        for cell in &cells {
            if self.templates(cell).chunks(1).any(|plan| follow(self, plan)) {
                return;
            }
        }
        let identities: Vec<Redefinition> = cells.iter().filter_map(|cell| self.identity(cell)).collect();
        follow(self, &identities);
    }

    /// `None` if that changes a fixed cell, or is no function that the evaluator can work with.
    fn redefined(&self, model: &Model, Redefinition { symbol, parameters, body }: &Redefinition) -> Option<Model> {
        self.deadline.check().ok()?;
        let mut changed = model.clone();
        changed.define(*symbol, Evaluator::new(self.terms, model, self.deadline).meaning(parameters, *body)?);
        let mut evaluator = Evaluator::new(self.terms, &changed, self.deadline);
        let mut cells = self.fixed.iter().filter(|fixed| fixed.0.symbol == *symbol);
        cells.all(|(cell, value)| evaluator.value(cell.term).as_ref() == Some(value)).then_some(changed)
    }
}
