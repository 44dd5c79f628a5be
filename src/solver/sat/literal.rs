//! Boolean variables and their literals. A literal is `2 * variable + sign`.

use std::ops::Not;

use crate::solver::table::{Id, id};

id! {
    /// A Boolean variable.
    Var
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in crate::solver) struct Lit(pub(super) u32);

impl Var {
    #[inline]
    pub(in crate::solver) fn lit(self) -> Lit {
        Lit(self.0 << 1)
    }
}

impl Lit {
    /// Every trail starts with this literal.
    pub(in crate::solver) const TRUE: Lit = Lit(0);
    pub(in crate::solver) const FALSE: Lit = Lit(1);

    #[inline]
    pub(in crate::solver) fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    #[inline]
    pub(in crate::solver) fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// The literal that says that this one has the value `truth`.
    #[inline]
    pub(in crate::solver) fn is(self, truth: bool) -> Lit {
        Lit(self.0 ^ u32::from(!truth))
    }
}

impl Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

impl Id for Lit {
    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }
}
