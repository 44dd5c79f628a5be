//! Text to trees with spans.

pub(crate) mod apf;
mod context;
mod mistake;
mod primitive;
pub(crate) mod smtlib;
mod token;
