//! Names and sorts: trees to terms.

pub(crate) mod apf;
pub(crate) mod names;
mod obligation;
pub(crate) mod pi;
pub(crate) mod procedure;
mod site;
pub(crate) mod smtlib;
pub(crate) mod trail;

pub use obligation::Verdict;
pub(crate) use obligation::{Kind, Module, Obligation, Written};
