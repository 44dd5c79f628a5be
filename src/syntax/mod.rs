//! Text to trees with spans.

pub(crate) mod smtlib;
