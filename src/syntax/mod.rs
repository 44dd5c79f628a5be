//! Text to trees with spans.

pub(crate) mod apf;
mod context;
mod mistake;
pub(crate) mod pi;
mod primitive;
pub(crate) mod smtlib;
mod token;
mod tree;
pub(crate) mod value;

pub(crate) use token::{Kind, Token};
