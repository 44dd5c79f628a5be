//! Finding invariants, for the loops of procedures and for Horn clauses.
//!
//! Both come down to a [`System`]: unknown relations, and clauses that say what they must satisfy. The invariants are
//! found in four steps.
//!
//! 1. [`vocabulary`] collects what the program speaks of: its bounds, and what it tests, writes and promises of a cell.
//! 2. [`candidates`] puts those together in every way that the states of real runs do not refute.
//! 3. [`houdini`] finds candidates that are inductive together and prove the goals.
//! 4. [`wording`] writes them as a person would.
//!
//! Nothing here is trusted: whoever uses the result checks it first.

mod arithmetic;
mod candidates;
mod cells;
pub(crate) mod horn;
mod houdini;
mod members;
mod procedure;
mod vocabulary;
mod wording;
mod writes;

use std::rc::Rc;

pub(crate) use self::procedure::{Addition, invariants};
use crate::logic::{Op, Symbol, TermId, Terms};
use crate::model::{Model, Value};

struct System {
    terms: Terms,
    relations: Vec<Relation>,
    clauses: Vec<Clause>,
    transitions: Vec<Transition>,
    /// Whether the invariants must be inside the fragment.
    is_restricted: bool,
}

/// An unknown invariant.
struct Relation {
    symbol: Symbol,
    /// One for each argument. Relations share a variable where they speak of the same thing.
    variables: Vec<TermId>,
    /// Those of them that change from one iteration to the next.
    changing: Vec<TermId>,
    /// Whether what is known of the other variables before the loop is still known in it.
    keeps_context: bool,
    samples: Vec<Sample>,
}

/// A state that satisfies a relation.
#[derive(Clone)]
struct Sample {
    /// The values of the constants.
    model: Rc<Model>,
    values: Vec<Value>,
}

/// Ground formulas, in which relations occur only positively. The conclusion is a relation's application, or a *goal*,
/// which has none.
struct Clause {
    premises: Vec<TermId>,
    conclusion: TermId,
}

/// A way from the entry or a relation, to a relation or a goal. It says what the clauses do, but over the relations'
/// variables, so that its parts can go into candidates. Any other variable in it is an *input*.
#[derive(Clone)]
struct Transition {
    from: Option<usize>,
    guards: Vec<TermId>,
    to: Target,
}

#[derive(Clone)]
enum Target {
    /// With the values that its variables get.
    Relation(usize, Vec<TermId>),
    Goal(TermId),
}

impl System {
    /// The relation that `term` is an application of.
    fn relation_of(&self, term: TermId) -> Option<usize> {
        let symbol = self.terms.symbol(term)?;
        self.relations.iter().position(|relation| relation.symbol == symbol)
    }
}

impl Relation {
    /// Whether `formula` can be written where the variables are in scope, which may hide a constant or a function.
    fn can_express(&self, terms: &Terms, formula: TermId) -> bool {
        let names: Vec<String> = self.variables.iter().map(|&variable| terms.show(variable, 100)).collect();
        terms.subterms(&[formula], |_| true).into_iter().all(|part| {
            let text = terms.show(part, 100);
            let head = text.split_once('(').map(|it| it.0).or(matches!(terms.op(part), Op::Apply(_)).then_some(&text));
            head.is_none_or(|head| !names.iter().any(|name| name == head))
        })
    }
}

impl Transition {
    /// The variables that it changes, with their new values.
    fn updates<'a>(&'a self, relations: &'a [Relation]) -> impl Iterator<Item = (TermId, TermId)> + 'a {
        let (variables, values): (&[TermId], &[TermId]) = match &self.to {
            Target::Relation(relation, values) => (&relations[*relation].variables, values),
            Target::Goal(_) => (&[], &[]),
        };
        variables.iter().copied().zip(values.iter().copied()).filter(|(variable, value)| variable != value)
    }
}
