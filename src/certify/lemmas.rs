//! The axioms that are added only when the search has found an assignment without them.

use rustc_hash::FxHashMap;

use super::Prover;
use super::simplex::Value;
use crate::certificate::axioms::Axiom;
use crate::limits::Stopped;
use crate::logic::{Linear, Number, Op, Sort, TermId};

const MAX_SPLITS: usize = 5_000;

/// For each class of collections, one index of each class at which it is read.
pub(super) type Reads = FxHashMap<usize, Vec<TermId>>;

impl Prover<'_> {
    /// Adds something that the assignment may break. Returns whether there is anything left to add.
    pub(super) fn refine(&mut self) -> Result<bool, Stopped> {
        self.deadline.check()?;
        let terms: Vec<TermId> = self.search.closure.terms().collect();
        let reads = self.carry_reads(&terms, false) | self.tell_collections_apart();
        Ok(self.combine(&terms) || reads || self.split() || self.carry_reads(&terms, true) || self.guess(&terms)?)
    }

    pub(super) fn class(&self, term: TermId) -> usize {
        self.search.closure.class(term).expect("the term is a node")
    }

    /// `root`, and its subterms that have a free variable.
    pub(super) fn open_parts(&self, root: TermId) -> Vec<TermId> {
        self.terms.subterms(&[root], |part| part == root || !self.terms.is_ground(part))
    }

    /// With `upwards`, an index that is written counts as read.
    pub(super) fn reads(&self, terms: &[TermId], upwards: bool) -> Reads {
        let mut indices = Reads::default();
        let written = terms
            .iter()
            .filter(|&&it| upwards && self.terms.op(it) == Op::Write)
            .map(|&it| [it, self.terms.args(it)[1]]);
        for [whole, index] in terms.iter().filter_map(|&term| self.access(term)).chain(written) {
            let known = indices.entry(self.class(whole)).or_default();
            known.extend(
                (!known.iter().any(|&it| self.search.closure.class(it) == self.search.closure.class(index)))
                    .then_some(index),
            );
        }
        indices
    }

    /// Says what each collection that an operator makes has at the indices at which its class is read. If it goes
    /// `upwards`, also at those at which its operands are.
    fn carry_reads(&mut self, terms: &[TermId], upwards: bool) -> bool {
        let (indices, mut is_new) = (self.reads(terms, upwards), false);
        for whole in terms.iter().copied().filter(|&it| self.is_made(it)).collect::<Vec<_>>() {
            let mut sources = vec![whole];
            if upwards && !matches!(self.terms.op(whole), Op::Slice | Op::Concat | Op::Multiset | Op::Elements) {
                let inside = self.open_parts(whole);
                sources.extend(inside.iter().flat_map(|&part| self.terms.args(part)));
            }
            let classes: Vec<usize> = sources.into_iter().filter_map(|it| self.search.closure.class(it)).collect();
            for &index in classes.iter().filter_map(|class| indices.get(class)).flatten() {
                is_new |= self.want(Axiom::Element, &[whole, index]);
            }
        }
        is_new
    }

    fn tell_collections_apart(&mut self) -> bool {
        let is_open = |&it: &TermId| {
            self.search.truth(it) == Some(false)
                && self.known.defined.contains(&(it, false))
                && self.terms.cell_sorts(self.terms.sort(self.terms.args(it)[0])).is_some()
        };
        let open: Vec<TermId> = self.known.equations.iter().copied().filter(is_open).collect();
        open.into_iter().fold(false, |is_new, equation| self.want(Axiom::Define, &[equation]) | is_new)
    }

    /// Where the classes and the simplex disagree on whether two numbers are equal, has the search decide it for both.
    fn combine(&mut self, terms: &[TermId]) -> bool {
        let (mut values, mut pairs) = (FxHashMap::<usize, (Value, TermId)>::default(), Vec::new());
        for &term in terms.iter().filter(|&&term| self.is_reckoned(term)) {
            let value = self.search.simplex.value(&Linear::of(self.terms, term));
            let first = values.entry(self.class(term)).or_insert((value.clone(), term));
            pairs.extend((first.0 != value).then_some([first.1, term]));
        }
        let coincide = |sides: [TermId; 2]| {
            let [one, other] = sides.map(|side| values.get(&self.class(side)));
            one.zip(other)
                .filter(|(one, other)| one.0 == other.0 && one.1 != other.1)
                .map(|(one, other)| [one.1, other.1])
        };
        let denied = self.known.equations.iter().filter(|&&it| self.search.truth(it) == Some(false));
        let mut unequal: Vec<[TermId; 2]> = denied.filter_map(|&it| coincide(self.terms.operands(it))).collect();
        let mut graph = FxHashMap::default();
        for &term in terms.iter().filter(|&&it| {
            matches!(self.terms.op(it), Op::Apply(_) | Op::Call(_) | Op::Read | Op::Member | Op::Write | Op::Slice)
                || self.terms.is_nonlinear(it)
        }) {
            let key = |&it: &TermId| values.get(&self.class(it)).map_or(Err(self.class(it)), |value| Ok(&value.0));
            let first = *graph
                .entry((self.terms.op(term), self.terms.args(term).iter().map(key).collect::<Vec<_>>()))
                .or_insert(term);
            if key(&first) != key(&term) {
                let operands = self.terms.args(first).iter().zip(self.terms.args(term));
                unequal.extend(operands.filter_map(|(&one, &other)| coincide([one, other])));
            }
        }
        pairs.into_iter().chain(unequal).fold(false, |is_new, [one, other]| {
            let equation = self.terms.make(Op::Equal, &[one.min(other), one.max(other)]);
            self.want(Axiom::Define, &[equation]) | is_new
        })
    }

    /// Has the search decide on which side of its value a sum of integers lies, where that value is not whole.
    fn split(&mut self) -> bool {
        let (simplex, is_integer) = (&self.search.simplex, |atom: TermId| self.terms.sort(atom) == Sort::INT);
        let is_broken = |sum: &Linear| {
            let Value(number, margin) = simplex.value(sum);
            !number.is_integer() || !margin.is_zero()
        };
        let mut broken = simplex.atoms.clone();
        broken.retain(|&atom| is_integer(atom) && is_broken(&Linear::of(self.terms, atom)));
        let turn = self.known.splits;
        let Some(&atom) = broken.get(turn / 2 % broken.len().max(1)).filter(|_| turn < MAX_SPLITS) else {
            return false;
        };
        self.known.splits += 1;
        let reduced = Some(simplex.reduced(atom, is_integer)).filter(|sum| turn % 2 == 1 && is_broken(sum));
        let sum = reduced.unwrap_or_else(|| Linear::of(self.terms, atom));
        let Value(number, margin) = simplex.value(&sum);
        let floor = if number.is_integer() && margin.is_negative() { &number - &Number::ONE } else { number.floor() };
        let zero = self.terms.integer(0);
        let sum = sum.parts.into_iter().fold(zero, |sum, (atom, scale)| {
            let scale = self.terms.numeral(scale, Sort::INT);
            let multiple = self.terms.make(Op::Multiply, &[scale, atom]);
            self.terms.make(Op::Add, &[sum, multiple])
        });
        let floor = self.terms.numeral(floor, Sort::INT);
        let bound = self.terms.make(Op::LessEq, &[sum, floor]);
        self.need((bound, true));
        true
    }
}
