//! The middle representation: what every front end makes of a source. It knows no syntax.

pub(crate) mod names;
mod obligation;
pub(crate) mod paths;
pub(crate) mod procedure;
mod query;

pub use obligation::Verdict;
pub(crate) use obligation::{Abbreviation, Kind, Module, Obligation, RecursiveFunction, Written};
pub(crate) use query::Query;
