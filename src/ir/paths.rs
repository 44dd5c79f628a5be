//! The ways through procedures, kept so that a counterexample can be told as a run.
//!
//! Steps form a tree towards the start of each procedure. Ways that meet again are one [`Event::Join`], which a model
//! resolves by its selector.

use std::collections::BTreeMap;
use std::ops::{Index, Range};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::diagnostic::Span;
use crate::logic::{Symbol, TermId};

/// The value of each program variable in scope, as a ground term, in the order of declaration.
pub(crate) type State = Arc<BTreeMap<TermId, TermId>>;

/// A step has a greater id than those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct StepId(u32);

#[derive(Debug, Default)]
pub(crate) struct Paths {
    steps: Vec<Step>,
    /// The constants that stand for arbitrary values of program variables.
    pub(crate) constants: FxHashSet<Symbol>,
    /// Those of them that a variable has before it is first assigned.
    pub(crate) unset: FxHashSet<TermId>,
    /// The program variables that take part in an index, or in a bound on one.
    pub(crate) indices: FxHashSet<TermId>,
    /// Each comes after those that it contains.
    pub(crate) regions: Vec<Region>,
}

/// A loop or a procedure, with the steps at which control leaves it.
#[derive(Debug)]
pub(crate) struct Region {
    /// Of the loop's keyword, or of the procedure's name.
    pub(crate) span: Span,
    /// How many of the module's first hypotheses hold in it.
    pub(crate) assumptions: usize,
    /// The step before a loop. A procedure has none.
    pub(crate) entry: Option<StepId>,
    pub(crate) exits: Vec<StepId>,
}

#[derive(Debug)]
pub(crate) struct Step {
    pub(crate) before: Option<StepId>,
    /// What is known from here on.
    pub(crate) fact: Option<TermId>,
    pub(crate) event: Option<Event>,
}

#[derive(Debug)]
pub(crate) enum Event {
    Entry(State),
    /// The head of the loop at this keyword, after any number of iterations.
    Head(Span, State),
    Branch {
        condition: Span,
        taken: bool,
    },
    /// With the values of its results.
    Call(Span, State),
    /// A `break` or a `return`.
    Jump(Span),
    /// The run came by the first of `ends` if `selector` is true, and else by the second.
    Join {
        selector: TermId,
        ends: [StepId; 2],
    },
}

/// The point in a procedure that an obligation is about.
#[derive(Clone, Debug)]
pub(crate) struct ProgramPoint {
    pub(crate) step: StepId,
    pub(crate) state: State,
    /// The obligation's goal, with values for the program variables.
    pub(crate) goal: TermId,
    /// For a rank that must decrease, its components before and after. One that is missing has none.
    pub(crate) ranks: Option<[Vec<TermId>; 2]>,
    /// The obligation is about the rank of something that has a part that may not end, so it proves no termination.
    pub(crate) is_partial: bool,
}

impl ProgramPoint {
    pub(crate) fn new(step: StepId, state: State, goal: TermId) -> ProgramPoint {
        ProgramPoint { step, state, goal, ranks: None, is_partial: false }
    }
}

/// Hypotheses that a user wrote, and that would prove anything if they contradicted what is known before them.
#[derive(Debug)]
pub(crate) struct Premises {
    pub(crate) kind: PremiseKind,
    /// In `Module::hypotheses`. The last of them are the premises themselves.
    pub(crate) hypotheses: Range<usize>,
    pub(crate) spans: Vec<Span>,
    /// Where the obligations are that say whether to look.
    pub(crate) extent: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PremiseKind {
    Assumption,
    Precondition,
    Invariant,
}

impl Paths {
    /// Each loop that can be reached, by its keyword, with the variables in scope there.
    pub(crate) fn heads(&self) -> impl Iterator<Item = (Span, &State)> {
        self.states().filter_map(|(head, state)| Some((head?, state)))
    }

    /// The same, and the entry of each procedure.
    pub(crate) fn states(&self) -> impl Iterator<Item = (Option<Span>, &State)> {
        self.steps.iter().filter_map(|step| match step.event.as_ref()? {
            Event::Entry(state) => Some((None, state)),
            Event::Head(span, state) => Some((Some(*span), state)),
            _ => None,
        })
    }

    pub(crate) fn add(&mut self, step: Step) -> StepId {
        self.steps.push(step);
        StepId(self.steps.len() as u32 - 1)
    }
}

impl Index<StepId> for Paths {
    type Output = Step;

    fn index(&self, id: StepId) -> &Step {
        &self.steps[id.0 as usize]
    }
}
