//! Ranges of indices between two bounds, and the samples in which a formula holds on each.
//!
//! There are thousands of ranges and hundreds of formulas. So a range is a set of bits in each sample, and so is the
//! truth of a formula, and only the ranges that pass are ever made into terms.

use rustc_hash::FxHashSet;

use crate::infer::arithmetic::{implication, shifted};
use crate::logic::{Linear, Number, Op, TermId, Terms};

/// The index that the lowest bit stands for. Indices outside the 64 bits are not looked at.
const LOWEST: i64 = -6;

/// A set of samples, or of indices.
pub(super) type Bits = u64;

/// A term, with the indices from its value on in each sample.
pub(super) struct Bound {
    pub(super) term: TermId,
    onward: Vec<Bits>,
    /// How much it adds to the length of a formula.
    cost: usize,
}

/// Indices in one range, or pairs `p < q` of indices in two.
pub(super) struct Region {
    /// Each range includes its first bound and not its second.
    ranges: Vec<[TermId; 2]>,
    /// The ranges in each sample.
    cover: Vec<[Bits; 2]>,
    pub(super) cost: usize,
}

pub(super) fn members(mut bits: Bits) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(place)
    })
}

/// The index that a bit stands for.
pub(super) fn index(place: usize) -> Number {
    (place as i64 + LOWEST).into()
}

impl Bound {
    pub(super) fn new(term: TermId, values: impl Iterator<Item = i64>, cost: usize) -> Bound {
        let onward = |value: i64| Bits::MAX.checked_shl(value.saturating_sub(LOWEST).clamp(0, 64) as u32).unwrap_or(0);
        Bound { term, onward: values.map(onward).collect(), cost }
    }
}

impl Region {
    /// The ranges that have two indices in some sample. Of those that are the same in all, the cheapest stands for all.
    pub(super) fn ranges(bounds: &[Bound]) -> Vec<Region> {
        let pairs = bounds.iter().flat_map(|low| bounds.iter().map(move |high| [low, high]));
        distinct(pairs.map(|range| Region::new(&[range])).filter(|it| it.cover.iter().any(|it| it[0].count_ones() > 1)))
    }

    /// The pairs within one range, and those from two ranges that meet or have one index between them.
    pub(super) fn pairs(bounds: &[Bound]) -> Vec<Region> {
        let is_next =
            |one: &Bound, other: &Bound| one.onward.iter().zip(&other.onward).all(|(one, other)| one << 1 == *other);
        let mut regions = Vec::new();
        for (low, high) in bounds.iter().flat_map(|low| bounds.iter().map(move |high| (low, high))) {
            let whole = Region::new(&[[low, high], [low, high]]);
            if whole.cover.iter().all(|cover| cover[0].count_ones() < 3) {
                continue;
            }
            regions.push(whole);
            for middle in bounds {
                let starts = bounds.iter().filter(|start| start.term == middle.term || is_next(middle, start));
                regions.extend(starts.map(|start| Region::new(&[[low, middle], [start, high]])));
            }
        }
        distinct(
            regions
                .into_iter()
                .filter(|region| (0..2).all(|side| region.cover.iter().any(|cover| cover[side].count_ones() > 1))),
        )
    }

    fn new(ranges: &[[&Bound; 2]]) -> Region {
        let indices = |[low, high]: &[&Bound; 2], sample: usize| low.onward[sample] & !high.onward[sample];
        let cover = (0..ranges[0][0].onward.len()).map(|sample| match ranges {
            [first, second] => Some([indices(first, sample), indices(second, sample)])
                .filter(|it| !it.contains(&0))
                .unwrap_or_default(),
            _ => [indices(&ranges[0], sample), 0],
        });
        let (cover, mut ranges) = (cover.collect(), ranges.to_vec());
        let is_one = ranges.len() == 2 && ranges[0].map(|it| it.term) == ranges[1].map(|it| it.term);
        let cost = ranges.iter().take(if is_one { 1 } else { 2 }).flatten().map(|bound| bound.cost).sum();
        Region { ranges: ranges.drain(..).map(|range| range.map(|bound| bound.term)).collect(), cover, cost }
    }

    pub(super) fn in_sample(&self, sample: usize) -> [Bits; 2] {
        self.cover[sample]
    }

    /// The samples in which it is not empty.
    pub(super) fn occupied(&self) -> Bits {
        self.cover.iter().enumerate().map(|(sample, cover)| Bits::from(cover[0] != 0) << sample).sum()
    }

    /// How much it has in `samples`. It is greater than for any region that it strictly contains.
    pub(super) fn extent(&self, samples: Bits) -> u32 {
        members(samples).flat_map(|sample| self.cover[sample]).map(Bits::count_ones).sum()
    }

    pub(super) fn contains(&self, other: &Region, samples: Bits) -> bool {
        members(samples).all(|sample| (0..2).all(|side| other.cover[sample][side] & !self.cover[sample][side] == 0))
    }

    /// That `body` holds of all `variables` in the region, or of some.
    pub(super) fn quantify(&self, terms: &mut Terms, op: Op, variables: &[TermId], body: TermId) -> TermId {
        let guard = match (&self.ranges[..], variables) {
            (&[[low, high], second], &[p, q]) if second == [low, high] => {
                vec![from(terms, low, p), terms.make(Op::Less, &[p, q]), below(terms, q, high)]
            }
            (ranges, _) => {
                let links = ranges.iter().zip(variables);
                links.flat_map(|(&[low, high], &it)| [from(terms, low, it), below(terms, it, high)]).collect()
            }
        };
        let guard = terms.and(&guard);
        let body = if op == Op::Forall { implication(terms, guard, body) } else { terms.and(&[guard, body]) };
        terms.quantify(op, variables, body)
    }
}

/// `low <= index`, or `n < index` for `n + 1`.
fn from(terms: &mut Terms, low: TermId, index: TermId) -> TermId {
    let (op, low) = predecessor(terms, low).map_or((Op::LessEq, low), |before| (Op::Less, before));
    terms.make(op, &[low, index])
}

/// `index < high`, or `index <= n` for `n + 1`.
fn below(terms: &mut Terms, index: TermId, high: TermId) -> TermId {
    let (op, high) = predecessor(terms, high).map_or((Op::Less, high), |before| (Op::LessEq, before));
    terms.make(op, &[index, high])
}

/// `n`, if `bound` is `n + 1`.
fn predecessor(terms: &mut Terms, bound: TermId) -> Option<TermId> {
    let sum = Linear::of(terms, bound);
    (sum.constant.is_one() && !sum.parts.is_empty()).then(|| shifted(terms, bound, -1))
}

fn distinct(regions: impl Iterator<Item = Region>) -> Vec<Region> {
    let (mut regions, mut seen): (Vec<Region>, _) = (regions.collect(), FxHashSet::default());
    regions.sort_by_key(|region| region.cost);
    regions.retain(|region| seen.insert(region.cover.clone()));
    regions
}
