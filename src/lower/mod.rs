use crate::logic::{TermId, Terms};
pub(crate) struct Lowered {
    pub(crate) formulas: Vec<TermId>,
}
pub(crate) fn lower(_: &mut Terms, formulas: &[TermId]) -> Lowered {
    Lowered { formulas: formulas.to_vec() }
}
