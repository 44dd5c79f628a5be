//! The decision procedure of Bradley, Manna and Sipma, with its instances taken lazily.
//!
//! The solver proposes values for the ground part. They are completed to a candidate model, each property is evaluated
//! on its index set, and a tuple at which it fails becomes an instance. The instances all come from the textbook's
//! finite set, so this ends; and a candidate that fails at no tuple is a model, by projection. [`Engine::check`] is
//! that loop.

mod answer;
mod assertions;
mod candidate;
mod completion;
mod engine;
mod finite;
mod hints;
mod index_set;
mod instances;
mod problem;
mod projection;

pub(crate) use answer::{Answer, Decision, Statistics, UnknownReason};
pub(crate) use candidate::define_eliminated;
pub(crate) use engine::{Attempt, Engine, Proposal};
pub(crate) use finite::closure;
pub(crate) use hints::Hints;
pub(crate) use index_set::{Range, Sharing, product};
pub(crate) use instances::{Instance, Scope};
pub(crate) use problem::Problem;
