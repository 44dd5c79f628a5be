//! The terms that a claim lists after `using`.

use super::scope::Entity;
use super::{Body, File, infer, translate};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::logic::{Sort, SortKind, TermId};
use crate::syntax::apf::ExprId;

impl File<'_> {
    /// An undeclared name means in these terms what it means in the `formula` of their `claim`.
    pub(super) fn listed(&mut self, exprs: &[ExprId], formula: Option<&Body>, claim: Span) -> Option<Vec<TermId>> {
        let mark = self.scope.mark();
        for &(name, symbol) in formula.iter().flat_map(|formula| &formula.free) {
            self.scope.enter(self.tree.text(name), claim, Entity::Symbol(symbol));
        }
        let terms: Vec<Option<TermId>> = exprs.iter().map(|&expr| self.index_term(expr)).collect();
        self.scope.leave(mark);
        let (tree, free) = (self.tree, formula.map_or(&[][..], |formula| &formula.free));
        let first_use = |name| free.iter().map(|free| free.0).find(|&first| tree.text(first) == tree.text(name));
        self.note(|names, _| names.narrow(claim, first_use));
        terms.into_iter().collect()
    }

    fn index_term(&mut self, expr: ExprId) -> Option<TermId> {
        let typing = infer::infer(self, &[], expr, None)?;
        let (_, written) = translate::translate(self, &typing, &[], expr)?;
        let sort = self.module.terms.sort(written.term);
        if sort == Sort::INT || matches!(self.module.terms.kind(sort), SortKind::Declared { .. }) {
            return Some(written.term);
        }
        let error = Diagnostic::error(Code::SortMismatch, written.span, "`using` lists indices, and this is not one");
        self.report(error.label("neither an `int` nor of a declared sort").help("list terms such as `k` or `u + 1`"));
        None
    }
}
