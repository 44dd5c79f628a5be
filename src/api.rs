//! The public types. They own their data and name nothing of the inside, which is then free to change.

use std::collections::BTreeMap;
use std::fmt;

use crate::check::{self, Options};
use crate::counterexample::{Indices, TypedValue};
use crate::diagnostic::{self, Severity};
use crate::ir::Verdict;
use crate::logic::Number;
use crate::source::{Position, Source};

/// Decides every claim and procedure in `text`, which is `.apf` unless [`Options::language`] says otherwise.
///
/// Mistakes in the text are [diagnostics](Report::diagnostics), and the claims that they do not touch are still decided.
pub fn check(text: &str, options: &Options) -> Report {
    let source = Source::new("", text);
    let checked = check::check(&source, options);
    Report {
        results: checked.outcomes.into_iter().map(|outcome| Outcome::new(&source, outcome)).collect(),
        diagnostics: checked.diagnostics.into_iter().map(|diagnostic| Diagnostic::new(&source, diagnostic)).collect(),
    }
}

/// What [`check()`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// One for each claim and each obligation of a procedure, in source order.
    pub results: Vec<Outcome>,
    /// In source order.
    pub diagnostics: Vec<Diagnostic>,
}

impl Report {
    /// Whether there is a claim, every claim holds, and there is no error.
    pub fn holds(&self) -> bool {
        let is_sound = self.diagnostics.iter().all(|diagnostic| diagnostic.severity != Severity::Error);
        is_sound && !self.results.is_empty() && self.results.iter().all(Outcome::holds)
    }
}

/// What became of one claim.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The claim's name, or `formula` for a formula that stands alone.
    pub name: String,
    /// `claim`, or the kind of a procedure's obligation, such as `invariant-step`. `name` is then the procedure's.
    pub kind: &'static str,
    /// Where the claim starts.
    pub position: Position,
    /// The verdict that the claim states.
    pub expected: Verdict,
    /// The verdict that was found.
    pub verdict: Verdict,
    /// For an `Invalid` or `Sat` verdict, the value of each constant and function that the claim rests on.
    pub model: Option<BTreeMap<String, Value>>,
    /// Whether the verdict is a proof that has been checked, under [`Options::certify`].
    pub certified: bool,
}

impl Outcome {
    fn new(source: &Source, outcome: check::Outcome) -> Outcome {
        let certified = outcome.is_certified();
        let check::Outcome { obligation, verdict, example, .. } = outcome;
        let named = |(name, value): (std::sync::Arc<str>, TypedValue)| (name.to_string(), Value(value));
        let model = example.map(|example| example.values.into_iter().map(named).collect());
        let (name, position) = (obligation.name.to_string(), source.position(obligation.span.start));
        Outcome {
            name,
            kind: obligation.kind.name(),
            position,
            expected: obligation.expected,
            verdict,
            model,
            certified,
        }
    }

    /// Whether the verdict is the one that the claim states.
    pub fn holds(&self) -> bool {
        self.verdict == self.expected
    }
}

/// A mistake in the text, or a formula outside the fragment.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether it is an error.
    pub severity: Severity,
    /// A name that does not change between releases, such as `strict-guard`.
    pub code: &'static str,
    /// What is wrong, in a sentence.
    pub message: String,
    /// The first character of what is wrong.
    pub start: Position,
    /// Just after its last character.
    pub end: Position,
    /// Text to put in its place.
    pub fix: Option<String>,
}

impl Diagnostic {
    fn new(source: &Source, diagnostic: diagnostic::Diagnostic) -> Diagnostic {
        let diagnostic::Diagnostic { severity, code, span, message, fix, .. } = diagnostic;
        let (start, end) = (source.position(span.start), source.position(span.end));
        Diagnostic { severity, code: code.name(), message, start, end, fix }
    }
}

/// A value in a model. It displays as the command line shows it, and numbers display exactly.
#[derive(Clone, PartialEq, Eq)]
pub struct Value(TypedValue);

impl Value {
    /// The value, if it is a `bool`.
    pub fn as_bool(&self) -> Option<bool> {
        if let TypedValue::Bool(truth) = self.0 { Some(truth) } else { None }
    }

    /// The value, if it is an integer that fits.
    pub fn as_i64(&self) -> Option<i64> {
        if let TypedValue::Number(number) = &self.0 { number.to_i64() } else { None }
    }

    /// What an integer-indexed collection holds at an admissible `index`, or a function gives for it. A set holds
    /// `bool`s, and a bag multiplicities.
    pub fn at(&self, index: i64) -> Option<Value> {
        let (TypedValue::Collection(collection), index) = (&self.0, Number::from(index)) else { return None };
        let reaches =
            |indices: &Indices| matches!(indices, Indices::Range(_, to) if to.as_ref().is_none_or(|to| index <= *to));
        let held = collection.cells.iter().find(|cell| reaches(&cell.indices))?.value.as_ref()?;
        Some(Value(collection.variable.as_ref().map_or_else(|| held.clone(), |name| held.at_index(name, &index))))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
