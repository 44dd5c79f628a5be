//! `multiset(a)`, which no decidable fragment holds, in terms of bags.
//!
//! A write in bounds takes one element out of the bag and puts one in, so only the lists that nothing was written to
//! are left. For a proof, their bags are an unknown function of them. For a counterexample, they are taken to be short,
//! and their bags are spelled out.

use rustc_hash::FxHashMap;

use crate::limits::deep;
use crate::logic::{Features, Op, Role, Shape, Sort, SortKind, Symbol, TermId, Terms};

#[derive(Debug, Default)]
pub(super) struct Multisets {
    /// If set, no list whose multiset is taken is longer. A model then counts, and a proof does not.
    pub(super) longest: Option<i64>,
    functions: FxHashMap<Sort, Symbol>,
    pub(super) bags: FxHashMap<TermId, TermId>,
    facts: Vec<TermId>,
}

impl Multisets {
    pub(super) fn run(&mut self, terms: &mut Terms, formulas: &[TermId]) -> Vec<TermId> {
        let has_multiset = |terms: &Terms, term| terms.has(term, Features::MULTISET);
        let replace = |&formula: &TermId| {
            terms.map_up(formula, has_multiset, |terms, term| match terms.op(term) {
                Op::Multiset => self.bag(terms, terms.args(term)[0]),
                _ => term,
            })
        };
        let mut results: Vec<TermId> = formulas.iter().map(replace).collect();
        if !self.bags.is_empty() {
            for read in terms.subterms(&results, |term| terms.has(term, Features::COLLECTION)) {
                if let (Op::Read, &[list, index]) = (terms.op(read), terms.args(read))
                    && let Some(&bag) = self.bags.get(&list)
                {
                    self.note_element(terms, list, index, bag);
                }
            }
        }
        results.extend(self.facts.drain(..).filter(|&fact| terms.is_ground(fact)));
        results
    }

    fn bag(&mut self, terms: &mut Terms, list: TermId) -> TermId {
        if let Some(&known) = self.bags.get(&list) {
            return known;
        }
        let (args, whole) = (terms.arg_list(list), terms.make(Op::Multiset, &[list]));
        let sort = terms.sort(whole);
        let bag = deep(|| match terms.op(list) {
            Op::Literal => terms.make_sorted(Op::Literal, &args, sort),
            Op::Ite => {
                let [then, otherwise] = [args[1], args[2]].map(|branch| self.bag(terms, branch));
                terms.ite(args[0], then, otherwise)
            }
            Op::Write => self.written(terms, list, sort),
            _ => self.opaque(terms, list, sort),
        });
        self.bags.insert(list, bag);
        bag
    }

    fn written(&mut self, terms: &mut Terms, list: TermId, sort: Sort) -> TermId {
        let [old, index, element] = terms.operands(list);
        let (before, replaced) = (self.bag(terms, old), terms.read(old, index));
        self.note_element(terms, old, index, before);
        let [added, removed] = [element, replaced].map(|member| terms.make_sorted(Op::Literal, &[member], sort));
        let larger = terms.make(Op::Union, &[before, added]);
        let (inside, exchanged) =
            (terms.make(Op::Member, &[index, old]), terms.make(Op::Difference, &[larger, removed]));
        let mut outside = before;
        if let SortKind::Bounded(Shape::Vector, _) = terms.kind(terms.sort(list)) {
            let (length, with_gap) = (terms.make(Op::Field(0), &[old]), self.opaque(terms, list, sort));
            let (pushes, skips) = (terms.equal(index, length), terms.make(Op::Less, &[length, index]));
            outside = terms.ite(skips, with_gap, outside);
            outside = terms.ite(pushes, larger, outside);
        }
        terms.ite(inside, exchanged, outside)
    }

    fn opaque(&mut self, terms: &mut Terms, list: TermId, sort: Sort) -> TermId {
        let (length, empty) = (terms.make(Op::Field(0), &[list]), terms.make_sorted(Op::Literal, &[], sort));
        let Some(longest) = self.longest else {
            let function = self.functions.entry(terms.sort(list));
            let function =
                *function.or_insert_with_key(|&list| terms.declare("multiset", &[list], sort, Role::Internal));
            let (bag, zero) = (terms.make(Op::Apply(function), &[list]), terms.integer(0));
            let is_empty = terms.equal(length, zero);
            return terms.ite(is_empty, empty, bag);
        };
        let limit = terms.integer(longest);
        self.facts.push(terms.make(Op::LessEq, &[length, limit]));
        (0..longest).fold(empty, |bag, place| {
            let place = terms.integer(place);
            let (inside, element) = (terms.make(Op::Less, &[place, length]), terms.read(list, place));
            let single = terms.make_sorted(Op::Literal, &[element], sort);
            let part = terms.ite(inside, single, empty);
            terms.make(Op::Union, &[bag, part])
        })
    }

    /// An element in bounds is in the bag. A bag that is spelled out says so itself.
    fn note_element(&mut self, terms: &mut Terms, list: TermId, index: TermId, bag: TermId) {
        if self.longest.is_none() {
            let element = terms.read(list, index);
            let (inside, counted) = (terms.make(Op::Member, &[index, list]), terms.make(Op::Member, &[element, bag]));
            self.facts.push(terms.implies(inside, counted));
        }
    }
}
