//! A validity checker for the array property fragment.

mod decide;
mod diagnostic;
mod limits;
mod logic;
mod model;
mod solver;
