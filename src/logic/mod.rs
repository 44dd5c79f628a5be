//! Sorts, numbers and hash-consed terms: the vocabulary that every other part shares.

mod build;
mod extract;
mod fingerprint;
mod linear;
mod number;
mod origin;
mod pattern;
mod polynomial;
mod print;
mod recursion;
mod sort;
mod substitute;
mod symbol;
mod term;
mod termination;
mod variables;

pub(crate) use substitute::Substitution;

pub(crate) use extract::Extraction;
pub(crate) use fingerprint::{Fingerprint, Walk};
pub(crate) use linear::{Linear, gather};
pub(crate) use number::Number;
pub(crate) use polynomial::multiply_out;
pub(crate) use print::Lecture;
pub(crate) use recursion::Recursion;
pub(crate) use sort::{Domain, Shape, Sort, SortKind};
pub(crate) use symbol::{Declaration, Role, Symbol};
pub(crate) use term::{Args, Features, Op, TermId, Terms};
