//! Sorts, interned so that they compare by id.

use std::sync::Arc;

use super::{Args, Op, Role, Symbol, TermId, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Sort(u32);

impl Sort {
    pub(crate) const BOOL: Sort = Sort(0);
    pub(crate) const INT: Sort = Sort(1);
    pub(crate) const REAL: Sort = Sort(2);

    pub(crate) fn is_numeric(self) -> bool {
        self == Sort::INT || self == Sort::REAL
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SortKind {
    Bool,
    Int,
    Real,
    /// Uninterpreted. `.apf` makes these infinite; in SMT-LIB they may have any size from 1 up.
    Declared {
        name: Symbol,
        infinite: bool,
    },
    /// A total function from an index sort to an element sort.
    Array(Sort, Sort),
    Set(Sort),
    Bag(Sort),
    /// Elements of a sort at the indices that a shape admits, and nowhere else.
    Bounded(Shape, Sort),
}

/// What says which indices of a bounded value are admissible.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    /// `T[]`: a fixed length.
    List,
    /// `vec<T>`: a length that writes extend.
    Vector,
    /// `map<K, V>`: a set of keys of this sort.
    Map(Sort),
    /// A user's domain, by its place in [`Terms::domain`].
    Domain(u32),
}

/// `domain name(fields) admits index = admits`. The fields and the index are variables.
#[derive(Clone, Debug)]
pub(crate) struct Domain {
    pub(crate) name: Arc<str>,
    pub(crate) fields: Vec<Symbol>,
    pub(crate) index: Symbol,
    pub(crate) admits: TermId,
}

impl Terms {
    pub(crate) fn intern_sort(&mut self, kind: SortKind) -> Sort {
        if let Some(&sort) = self.sort_ids.get(&kind) {
            return sort;
        }
        let sort = Sort(self.sorts.len() as u32);
        self.sorts.push(kind);
        self.sort_ids.insert(kind, sort);
        if let SortKind::Bounded(shape, element) = kind {
            let mut parameters = if shape == Shape::Vector { Vec::new() } else { self.field_sorts(shape) };
            parameters.push(self.shape_index(shape));
            let outside = self.declare("outside", &parameters, element, Role::Outside);
            self.outside.insert(sort, outside);
        }
        sort
    }

    pub(crate) fn array_sort(&mut self, index: Sort, element: Sort) -> Sort {
        self.intern_sort(SortKind::Array(index, element))
    }

    pub(crate) fn declare_sort(&mut self, name: &str, infinite: bool) -> Sort {
        let name = self.declare(name, &[], Sort::BOOL, Role::Internal);
        self.intern_sort(SortKind::Declared { name, infinite })
    }

    pub(crate) fn declare_domain(&mut self, domain: Domain) -> Shape {
        for &variable in domain.fields.iter().chain([&domain.index]) {
            self.make(Op::Variable(variable), &[]);
        }
        self.domains.push(domain);
        Shape::Domain(self.domains.len() as u32 - 1)
    }

    pub(crate) fn domain(&self, place: u32) -> &Domain {
        &self.domains[place as usize]
    }

    /// A domain's fields, its index and its condition.
    pub(crate) fn domain_terms(&self, place: u32) -> (Args, TermId, TermId) {
        let Domain { fields, index, admits, .. } = self.domain(place);
        let variable = |&symbol: &Symbol| {
            self.existing(Op::Variable(symbol), &[], self.declaration(symbol).sort).expect("made with the domain")
        };
        (fields.iter().map(variable).collect(), variable(index), *admits)
    }

    #[inline]
    pub(crate) fn kind(&self, sort: Sort) -> SortKind {
        self.sorts[sort.0 as usize]
    }

    /// The index sorts of an array, of its rows and so on inwards, and the sort that is left.
    pub(crate) fn curried(&self, mut sort: Sort) -> (Vec<Sort>, Sort) {
        let mut indices = Vec::new();
        while let SortKind::Array(index, element) = self.kind(sort) {
            indices.push(index);
            sort = element;
        }
        (indices, sort)
    }

    pub(crate) fn is_array(&self, sort: Sort) -> bool {
        matches!(self.kind(sort), SortKind::Array(..))
    }

    /// The index and element sorts of anything that can be read. A set reads as `bool`, and a bag as `int`.
    pub(crate) fn cell_sorts(&self, sort: Sort) -> Option<(Sort, Sort)> {
        match self.kind(sort) {
            SortKind::Array(index, element) => Some((index, element)),
            SortKind::Set(member) => Some((member, Sort::BOOL)),
            SortKind::Bag(member) => Some((member, Sort::INT)),
            SortKind::Bounded(shape, element) => Some((self.shape_index(shape), element)),
            _ => None,
        }
    }

    fn shape_index(&self, shape: Shape) -> Sort {
        match shape {
            Shape::List | Shape::Vector => Sort::INT,
            Shape::Map(key) => key,
            Shape::Domain(place) => self.declaration(self.domain(place).index).sort,
        }
    }

    /// The sorts of what [`Op::Field`] selects: a length, or a domain's fields.
    pub(crate) fn field_sorts(&self, shape: Shape) -> Vec<Sort> {
        match shape {
            Shape::List | Shape::Vector => vec![Sort::INT],
            Shape::Map(_) => Vec::new(),
            Shape::Domain(place) => self.domain(place).fields.iter().map(|&f| self.declaration(f).sort).collect(),
        }
    }

    /// The function that a bounded sort reads as at an inadmissible index. It takes the fields (but not a vector's
    /// length) and then the index, and never the contents, so equal values read equally.
    pub(crate) fn outside(&self, sort: Sort) -> Symbol {
        self.outside[&sort]
    }

    /// Whether `symbol` is such a function, or a part of one.
    pub(crate) fn is_outside(&self, symbol: Symbol) -> bool {
        self.declaration(symbol).role == Role::Outside
    }

    /// Whether `sort` has infinitely many values in every model.
    pub(crate) fn is_certainly_infinite(&self, sort: Sort) -> bool {
        match (self.kind(sort), self.cell_sorts(sort)) {
            (SortKind::Declared { infinite, .. }, _) => infinite,
            (SortKind::Bounded(..), _) => false,
            (_, Some((index, Sort::BOOL))) => self.is_certainly_infinite(index),
            (_, Some((_, element))) => self.is_certainly_infinite(element),
            _ => sort.is_numeric(),
        }
    }
}
