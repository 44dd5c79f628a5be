//! Hash-consed terms.
//!
//! Equal terms have equal ids, and a term's arguments have smaller ids than it has. [`Terms::make`] never simplifies,
//! so a term says what its source said.

use std::hash::BuildHasher;
use std::ops::BitOr;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::origin::Origins;
use super::symbol::Symbols;
use super::variables::{VariableSet, VariableSets};
use super::{Domain, Number, Recursion, Sort, SortKind, Symbol};
use crate::limits::{Deadline, MAX_PRODUCT_BITS, MAX_TERMS, Stopped};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TermId(u32);

impl TermId {
    pub(crate) const TRUE: TermId = TermId(0);
    pub(crate) const FALSE: TermId = TermId(1);

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<bool> for TermId {
    fn from(truth: bool) -> TermId {
        if truth { TermId::TRUE } else { TermId::FALSE }
    }
}

pub(crate) type Args = SmallVec<[TermId; 4]>;

/// Operands of one operator have one sort: an `int` among `real`s is wrapped in `ToReal`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    True,
    False,
    /// Its value is [`Terms::constant`].
    Numeral(u32),
    Variable(Symbol),
    /// An uninterpreted function, or with no arguments a constant.
    Apply(Symbol),
    /// A recursive function. It is uninterpreted too, unless it has a [`Recursion`].
    Call(Symbol),

    Not,
    /// Any number of arguments, as for `Or`, `Distinct` and `Add`.
    And,
    Or,
    Implies,
    /// At any sort, so also `<->`.
    Equal,
    Distinct,
    Ite,

    Less,
    LessEq,
    Greater,
    GreaterEq,
    Add,
    Subtract,
    Negate,
    Multiply,
    /// Of reals. As in SMT-LIB, this, `Quotient` and `Modulo` by zero are unspecified functions of the dividend.
    Divide,
    /// Euclidean.
    Quotient,
    Modulo,
    ToReal,
    Floor,

    /// `[a, i]`, of an array, a bag or a bounded value.
    Read,
    /// `[a, i, v]`, of an array or a bounded value.
    Write,
    /// `[a, b]`: an index at which two arrays differ, if they do. Only extensionality lemmas make these.
    Witness,
    /// `[v]`. The sort is given.
    Const,
    /// `[variable, body]`.
    Lambda,
    Default,
    /// `[variables…, body]`.
    Forall,
    Exists,

    /// Of a bounded value: a length is field 0.
    Field(u32),
    /// `[x, collection]`: membership, or admissibility.
    Member,
    Keys,
    /// The elements of a list, vector, set or bag, or none for the empty map. The sort is given.
    Literal,
    /// Of sets, or the sum of bags.
    Union,
    Intersection,
    Difference,
    Subset,
    Complement,
    /// The bag of a list's or a vector's elements.
    Multiset,
    /// Their set.
    Elements,
    /// Their sum.
    Sum,
    /// `[a, from, to]`: the elements at the admissible indices `from <= i < to`.
    Slice,
    /// One list after the other.
    Concat,
    /// `[a]`: the set of the indices at which an array is true.
    Members,
    /// `[n]`, which it equals. Lowering marks a length that depends on a variable so, since it may be a bound.
    Extent,
}

/// What occurs anywhere in a term, so that a pass can skip the terms that have nothing for it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Features(u8);

impl Features {
    pub(crate) const QUANTIFIER: Features = Features(1);
    pub(crate) const LAMBDA: Features = Features(2);
    /// `Const`, `Default` or `Extent`.
    pub(crate) const COMBINATOR: Features = Features(4);
    /// A subterm or a symbol whose sort mentions a set, a bag or a bounded sort.
    pub(crate) const COLLECTION: Features = Features(8);
    /// A product of unknowns, or a division by one or by zero.
    pub(crate) const NONLINEAR: Features = Features(16);
    /// `Multiset` or `Sum`.
    pub(crate) const FOLD: Features = Features(32);
    /// `Slice`, `Concat`, `Elements` or `Members`.
    pub(crate) const SEQUENCE: Features = Features(64);
    pub(crate) const CALL: Features = Features(128);
}

impl BitOr for Features {
    type Output = Features;

    fn bitor(self, other: Features) -> Features {
        Features(self.0 | other.0)
    }
}

#[derive(Clone, Copy, Debug)]
struct TermData {
    op: Op,
    sort: Sort,
    first_arg: u32,
    arity: u32,
    free: VariableSet,
    /// A place in `numbers`, if the term is arithmetic on numerals.
    constant: Option<u32>,
    features: Features,
}

/// A store of terms, with the sorts and symbols that they use.
#[derive(Clone, Debug)]
pub(crate) struct Terms {
    nodes: Vec<TermData>,
    args: Vec<TermId>,
    ids: HashTable<TermId>,
    numbers: Vec<Number>,
    number_ids: FxHashMap<Number, u32>,
    /// Of the work that is making terms now.
    deadline: Deadline,
    pub(super) variable_sets: VariableSets,
    pub(super) origins: Origins,
    pub(super) symbols: Symbols,
    pub(super) sorts: Vec<SortKind>,
    pub(super) sort_ids: FxHashMap<SortKind, Sort>,
    pub(super) domains: Vec<Domain>,
    pub(super) outside: FxHashMap<Sort, Symbol>,
    pub(super) recursions: FxHashMap<Symbol, Recursion>,
    pub(super) patterns: FxHashMap<TermId, Vec<Args>>,
    /// The variable that each copy was made from.
    pub(super) sources: FxHashMap<TermId, TermId>,
}

impl Default for Terms {
    fn default() -> Terms {
        let mut terms = Terms {
            nodes: Vec::new(),
            args: Vec::new(),
            ids: HashTable::new(),
            numbers: Vec::new(),
            number_ids: FxHashMap::default(),
            deadline: Deadline::never(),
            variable_sets: VariableSets::default(),
            origins: Origins::default(),
            symbols: Symbols::default(),
            sorts: Vec::new(),
            sort_ids: FxHashMap::default(),
            domains: Vec::new(),
            outside: FxHashMap::default(),
            recursions: FxHashMap::default(),
            patterns: FxHashMap::default(),
            sources: FxHashMap::default(),
        };
        for kind in [SortKind::Bool, SortKind::Int, SortKind::Real] {
            terms.intern_sort(kind);
        }
        terms.make(Op::True, &[]);
        terms.make(Op::False, &[]);
        terms
    }
}

impl Terms {
    pub(super) fn all(&self) -> impl Iterator<Item = TermId> + use<> {
        (0..self.nodes.len() as u32).map(TermId)
    }

    /// Makes room for `count` more terms at once, which is cheaper than growing into it.
    pub(crate) fn reserve(&mut self, count: usize) {
        self.nodes.reserve(count);
        self.args.reserve(2 * count);
        self.ids.reserve(count, |id| FxBuildHasher.hash_one(self.nodes[id.index()].key(&self.args)));
    }

    /// The number of terms, which is the index of the next.
    pub(crate) fn count(&self) -> usize {
        self.nodes.len()
    }

    /// The number of terms, with a wide one counted as several.
    pub(crate) fn size(&self) -> usize {
        self.nodes.len() + self.args.len() / 8
    }

    /// Fails once the store has outgrown its limit, or the time for filling it is up. Whatever can multiply terms asks
    /// as it goes.
    pub(crate) fn check_size(&self) -> Result<(), Stopped> {
        if self.size() > MAX_TERMS { Err(Stopped::TooLarge) } else { self.deadline.check() }
    }

    /// Runs `work`, during which [`Terms::check_size`] also watches `deadline`.
    pub(crate) fn until<T>(&mut self, deadline: &Deadline, work: impl FnOnce(&mut Terms) -> T) -> T {
        let outer = std::mem::replace(&mut self.deadline, deadline.clone());
        let result = work(self);
        self.deadline = outer;
        result
    }

    #[inline]
    pub(crate) fn op(&self, term: TermId) -> Op {
        self.nodes[term.index()].op
    }

    #[inline]
    pub(crate) fn sort(&self, term: TermId) -> Sort {
        self.nodes[term.index()].sort
    }

    #[inline]
    pub(crate) fn args(&self, term: TermId) -> &[TermId] {
        self.nodes[term.index()].args(&self.args)
    }

    /// The arguments of an operator of known arity.
    #[inline]
    pub(crate) fn operands<const N: usize>(&self, term: TermId) -> [TermId; N] {
        let args = self.args(term);
        debug_assert_eq!(args.len(), N);
        std::array::from_fn(|place| args[place])
    }

    /// A copy of the arguments, for use while terms are being made.
    #[inline]
    pub(crate) fn arg_list(&self, term: TermId) -> Args {
        Args::from_slice(self.args(term))
    }

    /// The variables and the body of a quantifier or a lambda.
    pub(crate) fn binder(&self, term: TermId) -> (&[TermId], TermId) {
        let args = self.args(term);
        (&args[..args.len() - 1], args[args.len() - 1])
    }

    /// The value of a numeral, or of arithmetic on numerals.
    #[inline]
    pub(crate) fn constant(&self, term: TermId) -> Option<&Number> {
        self.nodes[term.index()].constant.map(|place| &self.numbers[place as usize])
    }

    /// Whether any of `features` occurs in `term`.
    #[inline]
    pub(crate) fn has(&self, term: TermId, features: Features) -> bool {
        self.nodes[term.index()].features.0 & features.0 != 0
    }

    #[inline]
    pub(super) fn free_set(&self, term: TermId) -> VariableSet {
        self.nodes[term.index()].free
    }

    /// Whether `term` itself is a product of unknowns, or a division by an unknown or by zero.
    pub(crate) fn is_nonlinear(&self, term: TermId) -> bool {
        self.constant(term).is_none() && self.nonlinear(self.op(term), self.args(term))
    }

    /// Every subterm of `roots` that `enter` accepts and reaches, once each, arguments first.
    pub(crate) fn subterms(&self, roots: &[TermId], mut enter: impl FnMut(TermId) -> bool) -> Vec<TermId> {
        let mut seen = FxHashSet::default();
        let (mut pending, mut found) = (roots.to_vec(), Vec::new());
        while let Some(term) = pending.pop() {
            if seen.insert(term) && enter(term) {
                found.push(term);
                pending.extend(self.args(term));
            }
        }
        found.sort_unstable();
        found
    }

    pub(crate) fn numeral(&mut self, value: Number, sort: Sort) -> TermId {
        debug_assert!(sort == Sort::REAL || value.is_integer());
        let place = self.intern_number(value);
        self.make_sorted(Op::Numeral(place), &[], sort)
    }

    /// The term `op(args)`, for an operator whose sort follows from its arguments.
    pub(crate) fn make(&mut self, op: Op, args: &[TermId]) -> TermId {
        let sort = self.result_sort(op, args);
        self.make_sorted(op, args, sort)
    }

    pub(crate) fn existing(&self, op: Op, args: &[TermId], sort: Sort) -> Option<TermId> {
        let same = |id: &TermId| self.nodes[id.index()].key(&self.args) == (op, sort, args);
        self.ids.find(FxBuildHasher.hash_one((op, sort, args)), same).copied()
    }

    pub(crate) fn make_sorted(&mut self, op: Op, args: &[TermId], sort: Sort) -> TermId {
        if let Some(known) = self.existing(op, args, sort) {
            return known;
        }
        let hash = FxBuildHasher.hash_one((op, sort, args));
        let id = TermId(self.nodes.len() as u32);
        let constant = match op {
            Op::Numeral(place) => Some(place),
            _ if sort.is_numeric() => self.fold(op, args).map(|value| self.intern_number(value)),
            _ => None,
        };
        let features = if constant.is_some() { Features::default() } else { self.features(op, args, sort) };
        let free = self.free_in_new(id, op, args);
        let (first_arg, arity) = (self.args.len() as u32, args.len() as u32);
        self.args.extend_from_slice(args);
        self.nodes.push(TermData { op, sort, first_arg, arity, free, constant, features });
        self.ids.insert_unique(hash, id, |id| FxBuildHasher.hash_one(self.nodes[id.index()].key(&self.args)));
        id
    }

    fn intern_number(&mut self, value: Number) -> u32 {
        *self.number_ids.entry(value).or_insert_with_key(|value| {
            self.numbers.push(value.clone());
            self.numbers.len() as u32 - 1
        })
    }

    fn fold(&self, op: Op, args: &[TermId]) -> Option<Number> {
        let first = self.constant(*args.first()?)?;
        let divisor = || self.constant(args[1]).filter(|divisor| !divisor.is_zero());
        match op {
            Op::Add => args[1..].iter().try_fold(first.clone(), |sum, &arg| Some(&sum + self.constant(arg)?)),
            Op::Subtract => Some(first - self.constant(args[1])?),
            Op::Negate => Some(-first),
            Op::Multiply => {
                let second = self.constant(args[1])?;
                (first.bits() + second.bits() <= MAX_PRODUCT_BITS).then(|| first * second)
            }
            Op::Divide => divisor().filter(|d| first.bits() + d.bits() <= MAX_PRODUCT_BITS).map(|d| first / d),
            Op::Quotient => Some(first.quotient(divisor()?)),
            Op::Modulo => Some(first.modulo(divisor()?)),
            Op::ToReal => Some(first.clone()),
            Op::Floor => Some(first.floor()),
            _ => None,
        }
    }

    fn nonlinear(&self, op: Op, args: &[TermId]) -> bool {
        match op {
            Op::Multiply => args.iter().all(|&factor| self.constant(factor).is_none()),
            Op::Divide | Op::Quotient | Op::Modulo => self.constant(args[1]).is_none_or(Number::is_zero),
            _ => false,
        }
    }

    fn features(&self, op: Op, args: &[TermId], sort: Sort) -> Features {
        let own = match op {
            Op::Forall | Op::Exists => Features::QUANTIFIER,
            Op::Lambda => Features::LAMBDA,
            Op::Multiset | Op::Sum => Features::FOLD,
            Op::Slice | Op::Concat | Op::Elements | Op::Members => Features::SEQUENCE,
            Op::Call(_) => Features::CALL,
            Op::Const | Op::Default | Op::Extent => Features::COMBINATOR,
            _ if self.nonlinear(op, args) => Features::NONLINEAR,
            _ => Features::default(),
        };
        let own = if self.mentions_collection(sort) { own | Features::COLLECTION } else { own };
        args.iter().fold(own, |all, arg| all | self.nodes[arg.index()].features)
    }

    pub(crate) fn mentions_collection(&self, sort: Sort) -> bool {
        match self.kind(sort) {
            SortKind::Array(index, element) => self.mentions_collection(index) || self.mentions_collection(element),
            SortKind::Set(_) | SortKind::Bag(_) | SortKind::Bounded(..) => true,
            _ => false,
        }
    }
}

impl TermData {
    #[inline]
    fn args<'a>(&self, all: &'a [TermId]) -> &'a [TermId] {
        &all[self.first_arg as usize..][..self.arity as usize]
    }

    #[inline]
    fn key<'a>(&self, all: &'a [TermId]) -> (Op, Sort, &'a [TermId]) {
        (self.op, self.sort, self.args(all))
    }
}
