//! A validity checker for the array property fragment.

mod cli;
mod decide;
mod diagnostic;
mod elaborate;
mod export;
mod fragment;
mod limits;
mod logic;
mod lower;
mod model;
mod smt;
mod solver;
mod syntax;

pub use cli::run;
