//! What a loop puts into a set or a map: each key that it has added is there, and each key that is there was added.

use super::arithmetic::{implication, instance};
use super::cells;
use super::vocabulary::{Origin, Vocabulary};
use super::{System, Transition};
use crate::logic::{Op, Shape, Sort, SortKind, TermId, Terms};

pub(super) fn add_all(vocabulary: &mut Vocabulary, system: &mut System, transition: &Transition) {
    let System { terms, relations, .. } = system;
    let counters = transition.from.map_or(&[][..], |from| &relations[from].changing);
    for (collection, new) in transition.updates(relations) {
        for (key, value) in insertions(terms, collection, new) {
            let is_member = terms.make(Op::Member, &[key, collection]);
            cells::add(vocabulary, terms, is_member, Origin::Code);
            let is_counter = |it: &TermId| counters.contains(it) && terms.sort(*it) == Sort::INT;
            for counter in terms.free_variables(key).iter().copied().filter(is_counter).collect::<Vec<_>>() {
                let fact = provenance(terms, collection, key, counter, value == Some(counter));
                vocabulary.facts.add(fact, Origin::Code);
            }
        }
    }
}

/// The keys that `new` has and `collection` may lack, with their values if it is a map.
fn insertions(terms: &Terms, collection: TermId, new: TermId) -> Vec<(TermId, Option<TermId>)> {
    let sort = terms.sort(collection);
    let insertion = |part: TermId| match (terms.kind(sort), terms.op(part), terms.args(part)) {
        (SortKind::Bounded(Shape::Map(_), _), Op::Write, &[_, key, value]) => Some((key, Some(value))),
        (SortKind::Set(_), Op::Literal, &[key]) => Some((key, None)),
        _ => None,
    };
    terms.subterms(&[new], |part| terms.sort(part) == sort).into_iter().filter_map(insertion).collect()
}

/// That each key of `collection` is `key` at an earlier value of `counter`. A map that `holds_counter` says at which.
fn provenance(terms: &mut Terms, collection: TermId, key: TermId, counter: TermId, holds_counter: bool) -> TermId {
    let (member, zero) = (terms.fresh_variable("x", terms.sort(key)), terms.integer(0));
    let earlier = if holds_counter { terms.read(collection, member) } else { terms.fresh_variable("k", Sort::INT) };
    let source = instance(terms, key, &[counter], &[earlier]);
    let parts = [
        terms.make(Op::LessEq, &[zero, earlier]),
        terms.make(Op::Less, &[earlier, counter]),
        terms.equal(source, member),
    ];
    let (is_member, was_added) = (terms.make(Op::Member, &[member, collection]), terms.and(&parts));
    let was_added = if holds_counter { was_added } else { terms.quantify(Op::Exists, &[earlier], was_added) };
    let body = implication(terms, is_member, was_added);
    terms.quantify(Op::Forall, &[member], body)
}
