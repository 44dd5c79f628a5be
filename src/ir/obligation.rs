//! What elaboration hands on: terms, and the questions to ask about them.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::names::Names;
use super::paths::{Paths, Premises, ProgramPoint};
use super::procedure::Program;
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::{Recursion, Symbol, TermId, Terms};

/// One source, elaborated.
#[derive(Debug, Default)]
pub(crate) struct Module {
    pub(crate) terms: Terms,
    /// Obligations share runs of these.
    pub(crate) hypotheses: Vec<TermId>,
    /// Where the first of them are written, which are the file's `assume`s.
    pub(crate) assumptions: Vec<Span>,
    /// In source order.
    pub(crate) obligations: Vec<Obligation>,
    /// `program` turns these into further obligations.
    pub(crate) program: Program,
    /// In source order. Each gets its definition once its obligations are proved.
    pub(crate) recursions: Vec<RecursiveFunction>,
    pub(crate) paths: Paths,
    pub(crate) premises: Vec<Premises>,
    /// For each use of a definition, its body before any argument was put in.
    pub(crate) expansions: FxHashMap<Span, Written>,
    /// In source order.
    pub(crate) abbreviations: Vec<Abbreviation>,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// Only if it was asked for.
    pub(crate) names: Option<Names>,
}

/// A predicate or a function whose uses stand for its body.
#[derive(Clone, Debug)]
pub(crate) struct Abbreviation {
    pub(crate) name: Arc<str>,
    pub(crate) parameters: Vec<TermId>,
    pub(crate) body: TermId,
}

#[derive(Debug)]
pub(crate) struct RecursiveFunction {
    pub(crate) function: Symbol,
    pub(crate) name: Span,
    /// Of the whole declaration, in which its obligations lie.
    pub(crate) extent: Span,
    pub(crate) recursion: Recursion,
}

/// A term, and one place where it is written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Written {
    pub(crate) term: TermId,
    pub(crate) span: Span,
}

/// A question with an expected answer: the unit of work, and of results.
#[derive(Clone, Debug)]
pub(crate) struct Obligation {
    pub(crate) name: Arc<str>,
    pub(crate) kind: Kind,
    pub(crate) span: Span,
    /// `Valid` and `Invalid` ask whether the hypotheses imply the goal, `Sat` and `Unsat` whether they allow it.
    /// `Unknown` asks the latter, and takes either answer.
    pub(crate) expected: Verdict,
    /// In [`Module::hypotheses`].
    pub(crate) hypotheses: Range<usize>,
    /// `None` if it, or anything that it rests on, has an error.
    pub(crate) goal: Option<Written>,
    /// The only terms to instantiate on, if the claim lists them.
    pub(crate) using: Option<Vec<TermId>>,
    /// For an obligation of a procedure, whose `goal` is over the program's variables.
    pub(crate) point: Option<ProgramPoint>,
}

impl Obligation {
    /// The goal, with values for the program variables. `None` if there is an error.
    pub(crate) fn formula(&self) -> Option<TermId> {
        self.goal.map(|written| self.point.as_ref().map_or(written.term, |point| point.goal))
    }

    /// Whether both are obligations of one procedure.
    pub(crate) fn shares_item(&self, other: &Obligation) -> bool {
        self.point.is_some() && other.point.is_some() && self.name == other.name
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Claim,
    /// Stands for a procedure that has no obligations, or that has an error.
    Procedure,
    /// Stands for a procedure that has no body.
    Trusted,
    Postcondition,
    Precondition,
    InvariantEntry,
    InvariantStep,
    Assertion,
    Bounds,
    Division,
    /// A `nat` is at least 0.
    Range,
    Termination,
    /// A `Termination` that holds, of something with a part that may not end.
    Rank,
}

impl Kind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Kind::Claim => "claim",
            Kind::Procedure | Kind::Trusted => "procedure",
            Kind::Postcondition => "postcondition",
            Kind::Precondition => "precondition",
            Kind::InvariantEntry => "invariant-entry",
            Kind::InvariantStep => "invariant-step",
            Kind::Assertion => "assertion",
            Kind::Bounds => "bounds",
            Kind::Division => "division",
            Kind::Range => "range",
            Kind::Termination => "termination",
            Kind::Rank => "rank",
        }
    }
}

/// The answer to a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// The hypotheses imply the formula.
    Valid,
    /// The hypotheses can hold while the formula is false.
    Invalid,
    /// The hypotheses and the formula can hold together.
    Sat,
    /// They cannot.
    Unsat,
    /// The checker gave up, as it does when time runs out.
    Unknown,
    /// The claim was not tried, because it is ill-formed or outside the fragment.
    Rejected,
}

impl Verdict {
    pub(crate) fn is_about_validity(self) -> bool {
        matches!(self, Verdict::Valid | Verdict::Invalid)
    }
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Verdict::Valid => "valid",
            Verdict::Invalid => "invalid",
            Verdict::Sat => "sat",
            Verdict::Unsat => "unsat",
            Verdict::Unknown => "unknown",
            Verdict::Rejected => "rejected",
        })
    }
}
