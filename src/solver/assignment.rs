//! What a satisfiable check leaves behind: finitely many values, from which the caller builds whole arrays and
//! functions.
//!
//! Every total interpretation satisfies the formulas if it agrees with `applications`, gives each array class its
//! `cells`, makes the classes of a family equal wherever neither has a cell or fills such gaps from one function for
//! the family, keeps the `compared` classes of one sort apart, and then evaluates `definitions`.

use smallvec::SmallVec;

use crate::logic::{Number, TermId};

/// A place in [`Assignment::arrays`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ArrayId(pub(crate) u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Point {
    Bool(bool),
    Number(Number),
    /// Of a declared sort. Each sort numbers its elements from 0, without gaps.
    Element(u32),
    Array(ArrayId),
}

/// A constant, an uninterpreted application, an `Op::Witness` (which has no `args` here) or a nonlinear operation.
#[derive(Clone, Debug)]
pub(crate) struct Application {
    pub(crate) term: TermId,
    pub(crate) args: SmallVec<[Point; 2]>,
    pub(crate) value: Point,
}

/// A congruence class of arrays that some [`Point`] names.
#[derive(Clone, Debug)]
pub(crate) struct ArrayClass {
    /// A member.
    pub(crate) term: TermId,
    /// Shared by the classes that writes link.
    pub(crate) family: u32,
    /// An index and an element for each index at which this class, or one that reaches it without passing a write at
    /// that index, is read or written.
    pub(crate) cells: Vec<(Point, Point)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Assignment {
    /// A constant that is in neither this nor `definitions` may have any value.
    pub(crate) applications: Vec<Application>,
    pub(crate) arrays: Vec<ArrayClass>,
    /// The classes that are used as an argument or an index.
    pub(crate) compared: Vec<ArrayId>,
    /// Eliminated constants, each with a term over the others. A term mentions only eliminated constants that come
    /// earlier in the list.
    pub(crate) definitions: Vec<(TermId, TermId)>,
}
