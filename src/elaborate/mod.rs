//! Names and sorts: trees to terms.

pub(crate) mod smtlib;
