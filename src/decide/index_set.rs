//! The index set of each group: the finitely many terms that stand for all indices.
//!
//! Members are kept relative to the group's root, and a variable takes a member plus its own offset. Two kinds of
//! member are made up. Over a sort without order, λ stands for every index that no term names. For `default`, δ lies
//! above all others. What they must satisfy is left in `constraints`, and holds only for as long as the grouping does.

use std::borrow::Cow;
use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::finite::closure;
use crate::fragment::{Groups, Member, Property, Vertex};
use crate::limits::Stopped;
use crate::logic::{Args, Linear, Number, Op, Sort, SortKind, TermId, Terms};

#[derive(Debug)]
pub(crate) struct IndexSet {
    pub(crate) sort: Sort,
    pub(crate) members: Vec<TermId>,
    known: FxHashSet<TermId>,
    /// λ or δ, which is a member too.
    pub(crate) beyond: Option<TermId>,
    /// For a sort that may be finite: the constant that says that no λ lies outside today's members.
    pub(crate) closed: Option<TermId>,
    /// How many members `beyond` has been set apart from.
    separated: usize,
    /// `default` is read, so the sort is infinite.
    has_default: bool,
}

/// Which variables share an index set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sharing {
    /// Only those that must, which keeps the sets small.
    ByGroup,
    /// All of one sort, as in the textbook.
    BySort,
}

/// The set that a variable ranges over, and what it adds to each member.
#[derive(Clone, Debug)]
pub(crate) struct Range {
    pub(crate) set: usize,
    pub(crate) offset: Linear,
}

#[derive(Default)]
pub(crate) struct IndexSets {
    pub(super) groups: Groups,
    pub(crate) sets: Vec<IndexSet>,
    by_root: FxHashMap<Vertex, usize>,
    pub(crate) ranges: FxHashMap<TermId, Range>,
    /// Members with variables in them: lengths of rows.
    dependent: Vec<Member>,
    pub(crate) lambdas: FxHashMap<Sort, TermId>,
    witnesses: FxHashSet<TermId>,
    /// For the solver, which has not seen them yet.
    pub(crate) constraints: Vec<TermId>,
    /// Each set and member with a term that asks for it. Only the textbook's global sets keep these.
    pub(crate) sources: Option<Vec<(usize, TermId, TermId)>>,
    /// Further members for sorts that may be finite, which let a closed sort be larger. They outlast a regrouping.
    spares: Vec<TermId>,
    /// Whether such a sort is to have no elements but its spares.
    pub(crate) is_confined: bool,
}

impl IndexSets {
    pub(super) fn rebuild(
        &mut self,
        terms: &mut Terms,
        ground: &[TermId],
        properties: &[Property],
        defaults: &[TermId],
        sharing: Sharing,
    ) -> Result<(), Stopped> {
        let global = sharing == Sharing::BySort;
        if properties.is_empty() && defaults.is_empty() {
            return Ok(());
        }
        let far: FxHashSet<TermId> = defaults.iter().map(|&read| terms.args(read)[1]).collect();
        let (groups, spares) = (Groups::new(terms, ground, properties, &far), std::mem::take(&mut self.spares));
        *self = IndexSets { groups, spares, is_confined: self.is_confined, ..IndexSets::default() };
        self.sources = global.then(Vec::new);
        let variables = properties.iter().flat_map(|property| &property.variables);
        let mut users: Vec<(TermId, Vertex)> =
            variables.map(|&variable| (variable, self.groups.variable(variable))).collect();
        users.extend(
            defaults.iter().map(|&read| (terms.args(read)[1], self.groups.position(terms, terms.args(read)[0]))),
        );
        users.extend(self.counted_sorts(terms, &users));
        self.merge_by_sort(terms, &users, global);
        for &(user, node) in &users {
            let (set, offset) = self.set_at(node, terms.sort(user));
            if global && terms.sort(user) != Sort::INT {
                // The textbook lists λ first.
                self.beyond(terms, set);
            }
            if terms.is_variable(user) {
                self.ranges.insert(user, Range { set, offset });
            } else {
                self.sets[set].has_default = true;
                let beyond = self.beyond(terms, set);
                let far = shifted(terms, beyond, &offset);
                self.constraints.push(terms.equal(user, far));
            }
        }
        let mut members = self.groups.members.clone();
        members.retain(|member| !far.contains(&member.term));
        // Of members with one value the first is used, and a term that the formula has is the better choice.
        members.sort_by_key(|member| member.step != 0);
        for member in members {
            if terms.is_ground(member.term) { self.insert(terms, member) } else { self.dependent.push(member) }
        }
        for set in 0..self.sets.len() {
            if self.sets[set].sort == Sort::BOOL {
                [TermId::FALSE, TermId::TRUE].into_iter().for_each(|truth| self.sets[set].add(truth));
            } else if self.sets[set].sort != Sort::INT {
                self.beyond(terms, set);
            } else if self.sets[set].members.is_empty() {
                self.sets[set].add(terms.integer(0));
            }
        }
        // δ must not be set apart from the terms that stand for it.
        if far.is_empty() {
            self.add_values(terms, ground, properties);
        }
        for &spare in &self.spares {
            self.sets.iter_mut().filter(|set| set.sort == terms.sort(spare)).for_each(|set| set.add(spare));
        }
        self.complete(terms)
    }

    /// Past the fragment, a variable of a declared sort may have to take any term of that sort, and an integer any that
    /// the properties of its group compute with.
    fn add_values(&mut self, terms: &Terms, ground: &[TermId], properties: &[Property]) {
        let variables = properties.iter().filter(|it| !it.is_in_fragment).flat_map(|property| &property.variables);
        let sets: BTreeSet<usize> = variables.map(|variable| self.ranges[variable].set).collect();
        if sets.is_empty() {
            return;
        }
        let roots: Vec<TermId> = ground.iter().copied().chain(properties.iter().map(|it| it.body)).collect();
        let all = terms.subterms(&roots, |_| true);
        for place in sets {
            let (set, mut values) = (&mut self.sets[place], Vec::new());
            if let SortKind::Declared { .. } = terms.kind(set.sort) {
                values.extend(&all);
            } else if set.sort == Sort::INT {
                let is_of_group =
                    |it: &&Property| it.variables.iter().any(|variable| self.ranges[variable].set == place);
                let bodies: Vec<TermId> = properties.iter().filter(is_of_group).map(|it| it.body).collect();
                let open = terms.subterms(&bodies, |term| !terms.is_ground(term));
                values.extend(
                    open.into_iter().flat_map(|term| terms.args(term)).filter(|&&it| terms.constant(it).is_none()),
                );
            }
            values.retain(|&term| terms.is_ground(term) && terms.sort(term) == set.sort);
            values.into_iter().for_each(|term| set.add(term));
        }
    }

    /// A variable for each sort that may be finite and that decides how many arrays one of `users` ranges over.
    fn counted_sorts(&mut self, terms: &mut Terms, users: &[(TermId, Vertex)]) -> Vec<(TermId, Vertex)> {
        let mut pending: Vec<Sort> = users.iter().map(|user| terms.sort(user.0)).collect();
        let (mut seen, mut variables): (FxHashSet<Sort>, _) = (pending.iter().copied().collect(), Vec::new());
        while let Some(sort) = pending.pop() {
            let parts = terms.cell_sorts(sort).filter(|_| !terms.is_certainly_infinite(sort));
            for part in parts.into_iter().flat_map(<[Sort; 2]>::from).filter(|&part| seen.insert(part)) {
                pending.push(part);
                variables.extend(may_be_finite(terms, part).then(|| terms.fresh_variable("element", part)));
            }
        }
        variables.into_iter().map(|variable| (variable, self.groups.variable(variable))).collect()
    }

    /// Confines each sort that may be finite to its spares, of which it gets one more.
    pub(crate) fn confine(&mut self, terms: &mut Terms) {
        for set in self.sets.iter_mut().filter(|set| set.closed.is_some()) {
            let spare = terms.fresh("element", set.sort);
            self.spares.push(spare);
            set.add(spare);
            set.separate(terms, &mut self.constraints);
            self.is_confined = true;
        }
    }

    /// The members of `set` that are enough to name the values of all.
    pub(crate) fn representatives<'s>(&self, terms: &Terms, set: &'s IndexSet) -> Cow<'s, [TermId]> {
        let spares = self.spares.iter().copied().filter(|&it| self.is_confined && terms.sort(it) == set.sort);
        Some(spares.collect::<Vec<_>>()).filter(|it| !it.is_empty()).map_or(Cow::Borrowed(&set.members), Cow::Owned)
    }

    /// Assumptions that give a confined sort no elements but its spares. The n-th member is among the first n of those,
    /// which breaks their symmetry.
    pub(crate) fn confinement(&self, terms: &mut Terms) -> Vec<TermId> {
        let mut assumptions = Vec::new();
        for (set, closed) in self.sets.iter().filter_map(|set| Some((set, set.closed.filter(|_| self.is_confined)?))) {
            let spares = self.representatives(terms, set);
            assumptions.push(closed);
            for (place, &member) in set.members.iter().filter(|member| !spares.contains(member)).enumerate() {
                assumptions.push(closure(terms, closed, &spares[..spares.len().min(place + 1)], member));
            }
        }
        assumptions
    }

    /// A sort that may be finite has one set, since all its groups must agree on its size.
    fn merge_by_sort(&mut self, terms: &Terms, users: &[(TermId, Vertex)], global: bool) {
        let merges = |sort| global || may_be_finite(terms, sort);
        // An argument of a function that no variable reaches is not an index, unless it counts towards the size.
        let is_index = |member: &&Member| {
            matches!(terms.op(member.source), Op::Read | Op::Write) || may_be_finite(terms, terms.sort(member.term))
        };
        let members = self.groups.members.iter().filter(is_index).map(|member| (terms.sort(member.term), member.node));
        let nodes: Vec<_> = users.iter().map(|&(user, node)| (terms.sort(user), node)).chain(members).collect();
        let mut first = FxHashMap::default();
        for (sort, node) in nodes.into_iter().filter(|user| merges(user.0)) {
            self.groups.merge(*first.entry(sort).or_insert(node), node);
        }
    }

    fn set_at(&mut self, node: Vertex, sort: Sort) -> (usize, Linear) {
        let (root, offset) = self.groups.find(node);
        let set = *self.by_root.entry(root).or_insert_with(|| {
            let (members, known) = Default::default();
            self.sets.push(IndexSet {
                sort,
                members,
                known,
                beyond: None,
                closed: None,
                separated: 0,
                has_default: false,
            });
            self.sets.len() - 1
        });
        (set, offset)
    }

    fn beyond(&mut self, terms: &mut Terms, set: usize) -> TermId {
        let set = &mut self.sets[set];
        let beyond = *set.beyond.get_or_insert_with(|| match set.sort {
            Sort::INT => terms.fresh("δ", Sort::INT),
            sort => *self.lambdas.entry(sort).or_insert_with(|| terms.fresh("λ", sort)),
        });
        set.add(beyond);
        beyond
    }

    fn insert(&mut self, terms: &mut Terms, Member { node, term, step, source }: Member) {
        let (root, offset) = self.groups.find(node);
        if let Some(&set) = self.by_root.get(&root) {
            let back = Linear { parts: Vec::new(), constant: step.into() }.plus(&offset, &Number::MINUS_ONE);
            let member = shifted(terms, term, &back);
            self.sets[set].add(member);
            if let Some(sources) = &mut self.sources {
                sources.push((set, member, source));
            }
        }
    }

    /// Adds the indices at which the solver has said that two arrays differ. λ can be kept apart from them only inside
    /// the fragment, since elsewhere a witness that is chosen after λ may have to be λ.
    pub(super) fn add_witnesses(
        &mut self,
        terms: &mut Terms,
        witnesses: &[TermId],
        in_fragment: bool,
    ) -> Result<(), Stopped> {
        let before = self.witnesses.len();
        for &term in witnesses {
            let sort = terms.sort(term);
            if self.sets.is_empty() || !self.witnesses.insert(term) || !(in_fragment || sort == Sort::INT) {
                continue;
            }
            match self.sets.iter_mut().find(|set| set.sort == sort && may_be_finite(terms, sort)) {
                Some(only) => only.add(term),
                None => {
                    let node = self.groups.position(terms, terms.args(term)[0]);
                    self.insert(terms, Member { node, term, step: 0, source: term });
                }
            }
        }
        if self.witnesses.len() > before { self.complete(terms) } else { Ok(()) }
    }

    pub(super) fn witnesses(&self) -> impl Iterator<Item = TermId> {
        self.witnesses.iter().copied()
    }

    pub(super) fn set_of(&self, root: Vertex) -> Option<&IndexSet> {
        Some(&self.sets[*self.by_root.get(&root)?])
    }

    /// By the root of each group, the ground arrays that are indices or arguments in it.
    pub(super) fn array_indices(&mut self, terms: &Terms) -> FxHashMap<Vertex, Vec<TermId>> {
        let is_array = |term| terms.is_array(terms.sort(term)) && terms.is_ground(term);
        let members = self.groups.members.iter().filter(|member| is_array(member.term));
        let mut indices: Vec<(Vertex, TermId)> = members.map(|member| (member.node, member.term)).collect();
        for &witness in self.witnesses.iter().filter(|&&witness| is_array(witness)) {
            indices.push((self.groups.position(terms, terms.args(witness)[0]), witness));
        }
        let mut by_root = FxHashMap::<Vertex, Vec<TermId>>::default();
        indices.into_iter().for_each(|(node, term)| by_root.entry(self.groups.find(node).0).or_default().push(term));
        by_root
    }

    /// Adds the lengths of rows at the present members, and sets λ and δ apart from all that is new.
    fn complete(&mut self, terms: &mut Terms) -> Result<(), Stopped> {
        let mut dependent = self.dependent.clone();
        // A row's length has more variables than the length of what holds it.
        dependent.sort_by_key(|member| terms.free_variables(member.term).len());
        for member in dependent {
            let variables = Args::from_slice(terms.free_variables(member.term));
            for tuple in self.tuples(terms, &variables) {
                terms.check_size()?;
                let term = terms.substitute(member.term, &variables, &tuple);
                self.insert(terms, Member { term, ..member });
            }
        }
        self.sets.iter_mut().for_each(|set| set.separate(terms, &mut self.constraints));
        Ok(())
    }

    /// The set that `array` is indexed by, if any, and what it adds to each member.
    pub(crate) fn range_of_array(&mut self, terms: &Terms, array: TermId) -> Option<Range> {
        let position = self.groups.position(terms, array);
        let (root, offset) = self.groups.find(position);
        Some(Range { set: *self.by_root.get(&root)?, offset })
    }

    /// What `variable` is at `member` of its set.
    pub(super) fn index(&self, terms: &mut Terms, variable: TermId, member: TermId) -> TermId {
        let offset = &self.ranges[&variable].offset;
        if offset.is_zero() { member } else { shifted(terms, member, offset) }
    }

    /// Every way of giving each of `variables` a member of its set.
    pub(crate) fn tuples(&self, terms: &mut Terms, variables: &[TermId]) -> impl Iterator<Item = Args> + use<> {
        let members = |&variable: &TermId| {
            let members = &self.sets[self.ranges[&variable].set].members;
            members.iter().map(|&member| self.index(terms, variable, member)).collect()
        };
        product(variables.iter().map(members).collect())
    }
}

impl IndexSet {
    /// λ or δ, if it is known to differ from the other members unless the sort is closed.
    pub(super) fn apart_from_members(&self) -> Option<TermId> {
        self.beyond.filter(|_| self.separated > 0)
    }

    fn add(&mut self, member: TermId) {
        if self.known.insert(member) {
            self.members.push(member);
        }
    }

    fn separate(&mut self, terms: &mut Terms, constraints: &mut Vec<TermId>) {
        let Some(beyond) = self.beyond.filter(|_| self.separated < self.members.len()) else { return };
        if may_be_finite(terms, self.sort) && !self.has_default {
            // What was said under the last constant concerns fewer members, so this one starts afresh.
            (self.closed, self.separated) = (Some(terms.fresh("closed", Sort::BOOL)), 0);
        } else if !self.has_default && !terms.is_certainly_infinite(self.sort) {
            return;
        }
        for &member in self.members[self.separated..].iter().filter(|&&member| member != beyond) {
            let apart = match self.sort {
                Sort::INT => terms.make(Op::Less, &[member, beyond]),
                _ => terms.unequal(member, beyond),
            };
            constraints.push(terms.or(&[self.closed.unwrap_or(TermId::FALSE), apart]));
        }
        self.separated = self.members.len();
    }
}

fn may_be_finite(terms: &Terms, sort: Sort) -> bool {
    matches!(terms.kind(sort), SortKind::Declared { infinite: false, .. })
}

/// `term + offset` in linear normal form, so that `u + 1 - 1` and `u` are one member.
fn shifted(terms: &mut Terms, term: TermId, offset: &Linear) -> TermId {
    if terms.sort(term) != Sort::INT {
        return term;
    }
    Linear::of(terms, term).plus(offset, &Number::ONE).to_term(terms, Sort::INT)
}

/// Every way of taking one from each list; the last changes fastest.
pub(crate) fn product(lists: Vec<Vec<TermId>>) -> impl Iterator<Item = Args> {
    let count = lists.iter().fold(1usize, |count, list| count.saturating_mul(list.len()));
    (0..count).map(move |mut code| {
        let mut pick = |list: &Vec<TermId>| {
            let place = code % list.len();
            code /= list.len();
            list[place]
        };
        let mut tuple: Args = lists.iter().rev().map(&mut pick).collect();
        tuple.reverse();
        tuple
    })
}
