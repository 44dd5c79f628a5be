//! Terms that belong to one place in the source, among them the predicates that both languages predefine.

use crate::diagnostic::Span;
use crate::logic::{Declaration, Op, Role, Sort, TermId, Terms};

/// Every term that it makes has `span` as an origin.
pub(super) struct Site<'t> {
    pub(super) terms: &'t mut Terms,
    pub(super) span: Span,
}

impl Site<'_> {
    pub(super) fn written(&mut self, term: TermId) -> TermId {
        if self.terms.origins(term).last() != Some(&self.span) {
            self.terms.record_origin(term, self.span);
        }
        term
    }

    pub(super) fn make(&mut self, op: Op, args: &[TermId]) -> TermId {
        let term = self.terms.make(op, args);
        self.written(term)
    }

    /// A variable that the user did not write, and that belongs to the call here.
    pub(super) fn hidden_variable(&mut self, name: &str, sort: Sort) -> TermId {
        let (name, parameters) = (name.into(), Box::default());
        let declaration = Declaration { name, parameters, sort, role: Role::Variable, used_at: Some(self.span) };
        let symbol = self.terms.add_symbol(declaration);
        self.make(Op::Variable(symbol), &[])
    }

    pub(super) fn sorted(&mut self, a: TermId, [l, u]: [TermId; 2]) -> TermId {
        let [i, j] = ["i", "j"].map(|name| self.hidden_variable(name, Sort::INT));
        self.ordered_pairs(a, [i, j], &[&[l, i, j, u]])
    }

    pub(super) fn partitioned(&mut self, a: TermId, [l1, u1, l2, u2]: [TermId; 4]) -> TermId {
        let [i, j] = ["i", "j"].map(|name| self.hidden_variable(name, Sort::INT));
        self.ordered_pairs(a, [i, j], &[&[l1, i, u1], &[l2, j, u2]])
    }

    pub(super) fn beq(&mut self, arrays: [TermId; 2], [l, u]: [TermId; 2]) -> TermId {
        let i = self.hidden_variable("i", Sort::INT);
        let (guard, reads) = (self.ascending(&[&[l, i, u]]), arrays.map(|a| self.make(Op::Read, &[a, i])));
        let equal = self.make(Op::Equal, &reads);
        let body = self.make(Op::Implies, &[guard, equal]);
        self.make(Op::Forall, &[i, body])
    }

    pub(super) fn contains(&mut self, a: TermId, [l, u]: [TermId; 2], element: TermId) -> TermId {
        let i = self.hidden_variable("i", Sort::INT);
        let (guard, read) = (self.ascending(&[&[l, i, u]]), self.make(Op::Read, &[a, i]));
        let found = self.make(Op::Equal, &[read, element]);
        let body = self.make(Op::And, &[guard, found]);
        self.make(Op::Exists, &[i, body])
    }

    /// That each of `chains` ascends.
    fn ascending(&mut self, chains: &[&[TermId]]) -> TermId {
        let links = chains.iter().flat_map(|chain| chain.windows(2));
        let links: Vec<TermId> = links.map(|link| self.make(Op::LessEq, link)).collect();
        self.make(Op::And, &links)
    }

    /// `forall i, j. chains -> array[i] <= array[j]`.
    fn ordered_pairs(&mut self, array: TermId, [i, j]: [TermId; 2], chains: &[&[TermId]]) -> TermId {
        let guard = self.ascending(chains);
        let reads = [i, j].map(|index| self.make(Op::Read, &[array, index]));
        let order = if self.terms.sort(reads[0]).is_numeric() { Op::LessEq } else { Op::Subset };
        let ordered = self.make(order, &reads);
        let body = self.make(Op::Implies, &[guard, ordered]);
        self.make(Op::Forall, &[i, j, body])
    }
}
