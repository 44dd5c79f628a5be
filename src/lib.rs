//! A validity checker for the array property fragment.
//!
//! [`check()`] takes a text in the `.apf` language and decides each claim in it.
//!
//! ```
//! use apf::{Options, Verdict};
//!
//! let text = "
//!     var a: array
//!     var l, u, v: int
//!     valid append:  sorted(a, l, u) && a[u] <= v -> sorted(a[u + 1 := v], l, u + 1)
//!     valid too_low: sorted(a, l, u) -> sorted(a[u + 1 := v], l, u + 1)
//! ";
//! let report = apf::check(text, &Options::default());
//! assert!(report.diagnostics.is_empty());
//! assert_eq!(report.results[0].verdict, Verdict::Valid);
//! assert_eq!(report.results[1].verdict, Verdict::Invalid);
//!
//! // In the counterexample, the new element is below the last one.
//! let model = report.results[1].model.as_ref().unwrap();
//! let last = model["a"].at(model["u"].as_i64().unwrap()).unwrap();
//! assert!(model["v"].as_i64() < last.as_i64());
//! ```

#![warn(missing_docs)]

mod api;
mod check;
mod cli;
mod course;
mod decide;
mod diagnostic;
mod elaborate;
mod explain;
mod export;
mod fragment;
mod limits;
mod logic;
mod lower;
mod lsp;
mod model;
mod program;
mod report;
mod smt;
mod solver;
mod source;
mod syntax;
#[cfg(test)]
mod trials;

pub use api::{Diagnostic, Outcome, Report, Value, check};
pub use check::Options;
#[doc(hidden)]
pub use cli::run;
pub use diagnostic::Severity;
pub use elaborate::Verdict;
pub use source::{Language, Position};
