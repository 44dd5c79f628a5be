//! A collection as a few plain values, its *components*, and the operations on those.
//!
//! A set is an array to `bool`, and a bag one to `int` in which a negative count reads as zero. A bounded value is its
//! fields (or its key set) followed by an array for each component of its elements. An array of collections is an
//! array for each component.
//!
//! What a component holds at an inadmissible index is never read. Every model can have zeros there, since each
//! operation keeps them; in such a model equal values have equal components.

use crate::logic::{Args, Op, Shape, Sort, SortKind, TermId, Terms};

/// The sorts of the components of `sort`.
pub(super) fn sorts(terms: &mut Terms, sort: Sort) -> Vec<Sort> {
    let Some((index, element)) = terms.cell_sorts(sort).filter(|_| terms.mentions_collection(sort)) else {
        return vec![sort];
    };
    let index = sorts(terms, index)[0];
    let header = match terms.kind(sort) {
        SortKind::Bounded(Shape::Map(_), _) => vec![terms.array_sort(index, Sort::BOOL)],
        SortKind::Bounded(shape, _) => terms.field_sorts(shape),
        _ => Vec::new(),
    };
    header.into_iter().chain(sorts(terms, element).into_iter().map(|part| terms.array_sort(index, part))).collect()
}

/// How many components come before those of the elements.
pub(super) fn header_size(terms: &Terms, sort: Sort) -> usize {
    match terms.kind(sort) {
        SortKind::Bounded(Shape::Map(_), _) => 1,
        SortKind::Bounded(shape, _) => terms.field_sorts(shape).len(),
        _ => 0,
    }
}

/// Whether equal values of `sort` have equal components in every model.
pub(super) fn is_rigid(terms: &Terms, sort: Sort) -> bool {
    match terms.kind(sort) {
        SortKind::Array(index, element) => is_rigid(terms, index) && is_rigid(terms, element),
        SortKind::Set(member) => is_rigid(terms, member),
        SortKind::Bag(_) | SortKind::Bounded(..) => false,
        _ => true,
    }
}

/// A value of a collection's sort, or of any other, as terms.
#[derive(Clone, Debug)]
pub(super) struct Parts {
    pub(super) sort: Sort,
    pub(super) terms: Args,
}

impl Parts {
    pub(super) fn plain(terms: &Terms, term: TermId) -> Parts {
        Parts { sort: terms.sort(term), terms: Args::from_slice(&[term]) }
    }

    /// Components that come from where nothing is known of them. A negative length counts as zero.
    pub(super) fn unchecked(terms: &mut Terms, sort: Sort, mut parts: Args) -> Parts {
        if has_length(terms, sort) {
            parts[0] = natural(terms, parts[0]);
        }
        Parts { sort, terms: parts }
    }

    pub(super) fn header(&self, terms: &Terms) -> &[TermId] {
        &self.terms[..header_size(terms, self.sort)]
    }

    pub(super) fn arrays(&self, terms: &Terms) -> &[TermId] {
        &self.terms[header_size(terms, self.sort)..]
    }

    /// The length, or a domain's field.
    pub(super) fn field(&self, terms: &mut Terms, place: usize) -> TermId {
        let field = self.terms[place];
        if terms.is_ground(field) || terms.sort(field) != Sort::INT { field } else { terms.make(Op::Extent, &[field]) }
    }

    pub(super) fn fields(&self, terms: &mut Terms) -> Args {
        match terms.kind(self.sort) {
            SortKind::Bounded(Shape::Map(_), _) => Args::new(),
            _ => (0..header_size(terms, self.sort)).map(|place| self.field(terms, place)).collect(),
        }
    }

    /// Whether `index` is admissible: always, unless this is a bounded value. `source` is the term being lowered.
    pub(super) fn admits(&self, terms: &mut Terms, index: TermId, source: TermId) -> TermId {
        match terms.kind(self.sort) {
            SortKind::Bounded(Shape::Map(_), _) => {
                let key = terms.read(self.terms[0], index);
                terms.inherit_origin(key, source)
            }
            SortKind::Bounded(Shape::Domain(place), _) => {
                let (mut variables, own, admits) = terms.domain_terms(place);
                variables.push(own);
                let values: Args = self.fields(terms).into_iter().chain([index]).collect();
                terms.substitute(admits, &variables, &values)
            }
            SortKind::Bounded(..) => {
                let (zero, length) = (terms.integer(0), self.field(terms, 0));
                let bounds = [terms.make(Op::LessEq, &[zero, index]), terms.make(Op::Less, &[index, length])];
                let bounds = bounds.map(|bound| terms.inherit_origin(bound, source));
                terms.and(&bounds)
            }
            _ => TermId::TRUE,
        }
    }

    /// The element that is stored at `index`, admissible or not.
    pub(super) fn stored(&self, terms: &mut Terms, index: TermId, source: TermId) -> Parts {
        let (_, element) = terms.cell_sorts(self.sort).expect("only what has cells is read");
        let mut parts = Args::from_slice(self.arrays(terms));
        for part in &mut parts {
            let read = terms.read(*part, index);
            *part = terms.inherit_origin(read, source);
        }
        if let SortKind::Bag(_) = terms.kind(self.sort) {
            parts[0] = natural(terms, parts[0]);
        }
        Parts::unchecked(terms, element, parts)
    }

    pub(super) fn choose(terms: &mut Terms, condition: TermId, then: &Parts, otherwise: &Parts) -> Parts {
        let parts =
            then.terms.iter().zip(&otherwise.terms).map(|(&then, &otherwise)| merge(terms, condition, then, otherwise));
        Parts { sort: then.sort, terms: parts.collect() }
    }

    /// Implies that the values are equal.
    pub(super) fn identical(&self, terms: &mut Terms, other: &Parts, source: TermId) -> TermId {
        let equations = self.terms.iter().zip(&other.terms).map(|(&left, &right)| {
            let equation = terms.equal(left, right);
            terms.inherit_origin(equation, source)
        });
        let equations: Args = equations.collect();
        terms.and(&equations)
    }

    /// The definition of equality: equal fields and keys, and equal elements at the admissible indices.
    pub(super) fn equal(&self, terms: &mut Terms, other: &Parts, source: TermId) -> TermId {
        let Some((index, _)) = terms.cell_sorts(self.sort).filter(|_| !is_rigid(terms, self.sort)) else {
            return self.identical(terms, other, source);
        };
        let [left, right] = [self, other].map(|side| match terms.kind(self.sort) {
            SortKind::Bounded(Shape::Map(_), _) => Args::from_slice(side.header(terms)),
            _ => side.fields(terms),
        });
        let mut conditions: Args = left.into_iter().zip(right).map(|(left, right)| terms.equal(left, right)).collect();
        let index = sorts(terms, index)[0];
        let index = terms.lowered_variable("i", index);
        let (left, right) = (self.stored(terms, index, source), other.stored(terms, index, source));
        let (admitted, same) = (self.admits(terms, index, source), left.equal(terms, &right, source));
        let body = terms.implies(admitted, same);
        conditions.push(terms.quantify(Op::Forall, &[index], body));
        terms.and(&conditions)
    }
}

pub(super) fn has_length(terms: &Terms, sort: Sort) -> bool {
    matches!(terms.kind(sort), SortKind::Bounded(Shape::List | Shape::Vector, _))
}

/// `max(number, 0)`.
pub(super) fn natural(terms: &mut Terms, number: TermId) -> TermId {
    let zero = terms.integer(0);
    let negative = terms.make(Op::Less, &[number, zero]);
    terms.ite(negative, zero, number)
}

/// An `if` between two writes at one index is one write, which keeps a run of them a plain chain.
fn merge(terms: &mut Terms, condition: TermId, then: TermId, otherwise: TermId) -> TermId {
    match [then, otherwise].map(|branch| (terms.op(branch), terms.args(branch))) {
        [(Op::Write, &[array, index, first]), (Op::Write, &[other, place, second])]
            if [array, index] == [other, place] =>
        {
            let element = terms.ite(condition, first, second);
            terms.make(Op::Write, &[array, index, element])
        }
        _ => terms.ite(condition, then, otherwise),
    }
}
