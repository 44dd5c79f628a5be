//! Text to trees with spans.

pub(crate) mod apf;
pub(crate) mod smtlib;
