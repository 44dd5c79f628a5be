//! The built-in functions: their names, their sorts, and the terms that they stand for.

use super::signature::Signature;
use super::translate::Translation;
use super::unify::{Forms, Unifier};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::logic::{Declaration, Op, Role, Sort, SortKind, TermId};
use crate::syntax::apf::Relation;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Builtin {
    True,
    False,
    Sorted,
    Partitioned,
    Beq,
    Contains,
    Min,
    Max,
    Abs,
    Distinct,
    Const,
    Map,
    Default,
    Bag,
    Keys,
    Complement,
    Multiset,
}

const BUILTINS: [(Builtin, &str, &str); 17] = [
    (Builtin::True, "true", "true"),
    (Builtin::False, "false", "false"),
    (Builtin::Sorted, "sorted", "sorted(array, low, high)"),
    (Builtin::Partitioned, "partitioned", "partitioned(array, low1, high1, low2, high2)"),
    (Builtin::Beq, "beq", "beq(array1, array2, low, high)"),
    (Builtin::Contains, "contains", "contains(array, low, high, element)"),
    (Builtin::Min, "min", "min(x, y)"),
    (Builtin::Max, "max", "max(x, y)"),
    (Builtin::Abs, "abs", "abs(x)"),
    (Builtin::Distinct, "distinct", "distinct(x, y, …)"),
    (Builtin::Const, "const", "const(value)"),
    (Builtin::Map, "map", "map(function, array, …)"),
    (Builtin::Default, "default", "default(array)"),
    (Builtin::Bag, "bag", "bag(x, …)"),
    (Builtin::Keys, "keys", "keys(map)"),
    (Builtin::Complement, "complement", "complement(set)"),
    (Builtin::Multiset, "multiset", "multiset(list)"),
];

impl Builtin {
    pub(super) fn named(name: &str) -> Option<Builtin> {
        BUILTINS.iter().find(|entry| entry.1 == name).map(|entry| entry.0)
    }

    pub(super) fn names<'a>() -> impl Iterator<Item = &'a str> {
        BUILTINS.iter().map(|entry| entry.1)
    }

    pub(super) fn usage(self) -> &'static str {
        BUILTINS[self as usize].2
    }

    pub(super) fn is_constant(self) -> bool {
        matches!(self, Builtin::True | Builtin::False)
    }

    /// A built-in that takes any number of arguments takes `arity`, if it can.
    pub(super) fn signature(self, unifier: &mut Unifier, arity: usize) -> Signature {
        let (int, bool, any) = (unifier.one_of(Forms::INT), unifier.one_of(Forms::BOOL), unifier.any());
        let (number, ordered, other) = (unifier.one_of(Forms::NUMBER), unifier.one_of(Forms::ORDERED), unifier.any());
        let mut array = |element| unifier.collection(Forms::WRITABLE, int, element);
        let (parameters, result) = match self {
            Builtin::True | Builtin::False => (vec![], bool),
            Builtin::Sorted => (vec![array(ordered), int, int], bool),
            Builtin::Partitioned => (vec![array(ordered), int, int, int, int], bool),
            Builtin::Beq => (vec![array(any), array(any), int, int], bool),
            Builtin::Contains => (vec![array(any), int, int, any], bool),
            Builtin::Min | Builtin::Max => (vec![number, number], number),
            Builtin::Abs => (vec![number], number),
            Builtin::Distinct => (vec![any; arity.max(2)], bool),
            Builtin::Const => (vec![any], unifier.collection(Forms::ARRAY, other, any)),
            Builtin::Default => (vec![unifier.collection(Forms::ARRAY, other, any)], any),
            Builtin::Bag => (vec![any; arity], unifier.collection(Forms::BAG, any, int)),
            Builtin::Keys => {
                (vec![unifier.collection(Forms::MAP, any, other)], unifier.collection(Forms::SET, any, bool))
            }
            Builtin::Complement => {
                let set = unifier.collection(Forms::SET, any, bool);
                (vec![set], set)
            }
            Builtin::Multiset => {
                (vec![unifier.collection(Forms::SEQUENCE, int, any)], unifier.collection(Forms::BAG, any, int))
            }
            // Its first argument is a function, so no list of sorts fits it.
            Builtin::Map => (vec![any; arity + 1], any),
        };
        Signature { parameters, result }
    }
}

impl Translation<'_, '_> {
    /// Every part of the term has the whole call, at `span`, as its origin.
    pub(super) fn builtin(&mut self, builtin: Builtin, args: &[TermId], sort: Sort, span: Span) -> Option<TermId> {
        Some(match (builtin, args) {
            (Builtin::True, []) => TermId::TRUE,
            (Builtin::False, []) => TermId::FALSE,
            (Builtin::Sorted, &[a, l, u]) => {
                let [i, j] = ["i", "j"].map(|name| self.hidden_variable(name, Sort::INT, span));
                self.ordered_pairs(a, [i, j], &[&[l, i, j, u]], span)
            }
            (Builtin::Partitioned, &[a, l1, u1, l2, u2]) => {
                let [i, j] = ["i", "j"].map(|name| self.hidden_variable(name, Sort::INT, span));
                self.ordered_pairs(a, [i, j], &[&[l1, i, u1], &[l2, j, u2]], span)
            }
            (Builtin::Beq, &[a, b, l, u]) => {
                let i = self.hidden_variable("i", Sort::INT, span);
                let (guard, reads) =
                    (self.ascending(&[&[l, i, u]], span), [a, b].map(|a| self.make(Op::Read, &[a, i], span)));
                let equal = self.make(Op::Equal, &reads, span);
                let body = self.make(Op::Implies, &[guard, equal], span);
                self.make(Op::Forall, &[i, body], span)
            }
            (Builtin::Contains, &[a, l, u, e]) => {
                let i = self.hidden_variable("i", Sort::INT, span);
                let (guard, read) = (self.ascending(&[&[l, i, u]], span), self.make(Op::Read, &[a, i], span));
                let found = self.make(Op::Equal, &[read, e], span);
                let body = self.make(Op::And, &[guard, found], span);
                self.make(Op::Exists, &[i, body], span)
            }
            (Builtin::Min | Builtin::Max, &[x, y]) => {
                let first = self.make(if builtin == Builtin::Min { Op::LessEq } else { Op::GreaterEq }, &[x, y], span);
                self.make(Op::Ite, &[first, x, y], span)
            }
            (Builtin::Abs, &[x]) => {
                let zero = self.terms().numeral(0.into(), sort);
                let (natural, negated) =
                    (self.make(Op::GreaterEq, &[x, zero], span), self.make(Op::Negate, &[x], span));
                self.make(Op::Ite, &[natural, x, negated], span)
            }
            (Builtin::Distinct, _) => self.make(Op::Distinct, args, span),
            (Builtin::Const, _) => self.make_sorted(Op::Const, args, sort, span),
            (Builtin::Default, &[array]) => self.default(array, span)?,
            (Builtin::Bag, _) => self.make_sorted(Op::Literal, args, sort, span),
            (Builtin::Multiset, _) => self.make(Op::Multiset, args, span),
            (Builtin::Keys, _) => self.make(Op::Keys, args, span),
            (Builtin::Complement, _) => self.make(Op::Complement, args, span),
            _ => unreachable!("inference has counted the arguments of {builtin:?}"),
        })
    }

    /// A variable that the user did not write, and that belongs to the call at `span`.
    pub(super) fn hidden_variable(&mut self, name: &str, sort: Sort, span: Span) -> TermId {
        let (name, parameters) = (name.into(), Box::default());
        let declaration = Declaration { name, parameters, sort, role: Role::Variable, used_at: Some(span) };
        let symbol = self.terms().add_symbol(declaration);
        self.make(Op::Variable(symbol), &[], span)
    }

    /// That each of `chains` ascends.
    fn ascending(&mut self, chains: &[&[TermId]], span: Span) -> TermId {
        let links = chains.iter().flat_map(|chain| chain.windows(2));
        let links: Vec<TermId> = links.map(|link| self.make(Op::LessEq, link, span)).collect();
        self.make(Op::And, &links, span)
    }

    /// `forall i, j. chains -> array[i] <= array[j]`.
    fn ordered_pairs(&mut self, array: TermId, [i, j]: [TermId; 2], chains: &[&[TermId]], span: Span) -> TermId {
        let guard = self.ascending(chains, span);
        let [lower, upper] = [i, j].map(|index| self.make(Op::Read, &[array, index], span));
        let ordered = self.relate(Relation::LessEq, lower, upper, span);
        let body = self.make(Op::Implies, &[guard, ordered], span);
        self.make(Op::Forall, &[i, j, body], span)
    }

    fn default(&mut self, array: TermId, span: Span) -> Option<TermId> {
        let terms = self.terms();
        let (index, _) = terms.cell_sorts(terms.sort(array))?;
        if matches!(terms.kind(index), SortKind::Int | SortKind::Declared { .. }) {
            return Some(self.make(Op::Default, &[array], span));
        }
        let message = format!("an array indexed by `{}` has no default", terms.show_sort(index));
        let note =
            "`default(a)` is the value at all large enough integers, or at all unnamed elements of a declared sort";
        self.fail(Diagnostic::error(Code::SortMismatch, span, message).note(note))
    }
}
