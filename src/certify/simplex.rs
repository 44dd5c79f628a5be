//! The simplex of Dutertre and de Moura, whose conflicts come with the coefficients of the rule `farkas`.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::closure::Lemma;
use super::log::Reason;
use crate::certificate::Literal;
use crate::certificate::inferences::inequality;
use crate::limits::{Deadline, Stopped};
use crate::logic::{Linear, Number, TermId, Terms};

/// The pivots of one check before Bland's rule takes over.
const FREE_PIVOTS: usize = 1_000;

/// A number, and a multiple of an infinitesimal.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Value(pub(super) Number, pub(super) Number);

impl Value {
    fn plus(&self, other: &Value, factor: &Number) -> Value {
        Value(&self.0 + &(&other.0 * factor), &self.1 + &(&other.1 * factor))
    }
}

/// What a literal says of an unknown.
#[derive(Clone)]
struct Bound {
    unknown: usize,
    is_upper: bool,
    limit: Value,
    literal: Literal,
    /// The literal's inequality is this many times the bound.
    scale: Number,
}

#[derive(Default)]
struct Unknown {
    /// The atoms that it stands for.
    sum: Vec<(TermId, Number)>,
    value: Value,
    /// The lower bound and the upper one.
    bounds: [Option<Bound>; 2],
    /// The lower bound and the upper one that each of its inequalities gives, in ascending order.
    splits: Vec<[Bound; 2]>,
    /// If it is basic, what it is in terms of those that are not.
    row: Option<Linear<usize>>,
    /// The basic unknowns whose rows have it, and maybe others.
    users: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Simplex {
    unknowns: Vec<Unknown>,
    /// The unknown of each sum of atoms whose first coefficient is 1.
    sums: FxHashMap<Vec<(TermId, Number)>, usize>,
    pub(super) atoms: Vec<TermId>,
    /// For each inequality that has unknowns, what it says if it is false and if it is true.
    inequalities: FxHashMap<TermId, [Bound; 2]>,
    /// Each unknown and side whose bound has changed, with the old one.
    changes: Vec<(usize, usize, Option<Bound>)>,
    /// The basic unknowns that may be out of their bounds.
    suspects: BTreeSet<usize>,
}

impl Simplex {
    /// Adds an inequality. Returns the lemmas that tie it to the nearest ones on the same sum, or that decide it.
    pub(super) fn add(&mut self, terms: &Terms, atom: TermId) -> Vec<Lemma> {
        let [no, yes] = [false, true].map(|truth| inequality(terms, (atom, truth)).expect("the atom is an inequality"));
        if yes.0.parts.is_empty() {
            let is_false = yes.0.constant.is_positive() || yes.0.constant.is_zero() && yes.1;
            return vec![(vec![(atom, !is_false)], Reason::Farkas(vec![Number::ONE]))];
        }
        let bounds = [(no, false), (yes, true)].map(|((sum, is_strict), truth)| {
            let first = sum.parts[0].1.clone();
            let Linear { parts, constant } = sum.scaled(&(&Number::ONE / &first));
            let margin = Number::from(i64::from(is_strict) * if first.is_positive() { -1 } else { 1 });
            let (unknown, limit) = (self.unknown(parts), Value(-&constant, margin));
            Bound { unknown, is_upper: first.is_positive(), limit, literal: (atom, truth), scale: first.abs() }
        });
        let [lower, upper] = if bounds[1].is_upper { bounds.clone() } else { [bounds[1].clone(), bounds[0].clone()] };
        let splits = &mut self.unknowns[upper.unknown].splits;
        let place = splits.partition_point(|split| split[1].limit < upper.limit);
        let below = splits[..place].last().map(|split| [&lower, &split[1]]);
        let above = splits.get(place).into_iter().flat_map(|split| [[&split[0], &upper], [&lower, &split[1]]]);
        let clashes = below.into_iter().chain(above).filter(|[lower, upper]| upper.excludes(&lower.limit));
        let lemmas = clashes.map(|pair| lemma(pair.into_iter().map(|bound| (bound, Number::ONE)))).collect();
        splits.insert(place, [lower, upper]);
        self.inequalities.insert(atom, bounds);
        lemmas
    }

    pub(super) fn unknown(&mut self, parts: Vec<(TermId, Number)>) -> usize {
        if let Some(&known) = self.sums.get(&parts) {
            return known;
        }
        let mut new = Unknown { sum: parts.clone(), ..Unknown::default() };
        if let [(atom, _)] = parts[..] {
            self.atoms.push(atom);
        } else {
            let mut row = Linear::default();
            for (atom, scale) in &parts {
                let part = self.unknown(vec![(*atom, Number::ONE)]);
                let own = Linear::new(vec![(part, Number::ONE)], Number::ZERO);
                row = row.plus(self.unknowns[part].row.as_ref().unwrap_or(&own), scale);
                new.value = new.value.plus(&self.unknowns[part].value, scale);
            }
            let place = self.unknowns.len();
            row.parts.iter().for_each(|part| self.unknowns[part.0].users.push(place));
            new.row = Some(row);
        }
        self.sums.insert(parts, self.unknowns.len());
        self.unknowns.push(new);
        self.unknowns.len() - 1
    }

    pub(super) fn has(&self, atom: TermId) -> bool {
        self.sums.contains_key(&[(atom, Number::ONE)][..])
    }

    /// An atom that no inequality has counts as 0.
    pub(super) fn value(&self, sum: &Linear) -> Value {
        sum.parts.iter().fold(Value(sum.constant.clone(), Number::ZERO), |total, (atom, scale)| {
            let unknown = self.sums.get(&[(*atom, Number::ONE)][..]);
            unknown.map_or(total.clone(), |&it| total.plus(&self.unknowns[it].value, scale))
        })
    }

    /// `atom`, less the whole multiples of other integers in its row. Splitting on that ends where splitting on `atom`
    /// alone would walk along an unbounded line.
    pub(super) fn reduced(&self, atom: TermId, is_integer: impl Fn(TermId) -> bool) -> Linear {
        let row = self.unknowns[self.sums[&[(atom, Number::ONE)][..]]].row.iter().flat_map(|row| &row.parts);
        row.fold(Linear::new(vec![(atom, Number::ONE)], Number::ZERO), |total, (part, scale)| {
            let sum = Linear::new(self.unknowns[*part].sum.clone(), Number::ZERO);
            let is_whole = sum.parts.iter().all(|(atom, scale)| is_integer(*atom) && scale.is_integer());
            if is_whole { total.plus(&sum, &-&scale.floor()) } else { total }
        })
    }

    /// The truth value that `atom` has at the present values.
    pub(super) fn opinion(&self, atom: TermId) -> Option<bool> {
        self.inequalities.get(&atom).map(|[_, bound]| !bound.excludes(&self.unknowns[bound.unknown].value))
    }

    pub(super) fn assume(&mut self, (atom, truth): Literal) -> Result<(), Lemma> {
        let Some(bound) = self.inequalities.get(&atom).map(|bounds| bounds[usize::from(truth)].clone()) else {
            return Ok(());
        };
        let (place, side) = (bound.unknown, usize::from(bound.is_upper));
        let unknown = &mut self.unknowns[place];
        if let Some(opposite) = unknown.bounds[1 - side].as_ref().filter(|it| bound.excludes(&it.limit)) {
            return Err(lemma([(&bound, Number::ONE), (opposite, Number::ONE)].into_iter()));
        } else if unknown.bounds[side].as_ref().is_some_and(|old| !bound.excludes(&old.limit)) {
            return Ok(());
        }
        let target = bound.excludes(&unknown.value).then(|| bound.limit.clone());
        self.changes.push((place, side, unknown.bounds[side].replace(bound)));
        match (target, unknown.row.is_some()) {
            (Some(_), true) => _ = self.suspects.insert(place),
            (Some(target), false) => {
                let step = target.plus(&unknown.value, &Number::MINUS_ONE);
                self.shift(place, &step);
            }
            (None, _) => {}
        }
        Ok(())
    }

    /// Moves an unknown that is not basic.
    fn shift(&mut self, place: usize, step: &Value) {
        self.unknowns[place].value = self.unknowns[place].value.plus(step, &Number::ONE);
        let mut users = std::mem::take(&mut self.unknowns[place].users);
        users.sort_unstable();
        users.dedup();
        users.retain(|&user| {
            let Unknown { value, row, bounds, .. } = &mut self.unknowns[user];
            let Some(scale) = row.as_ref().and_then(|row| row.coefficient(place)) else { return false };
            *value = value.plus(step, scale);
            self.suspects.extend(bounds.iter().any(Option::is_some).then_some(user));
            true
        });
        self.unknowns[place].users = users;
    }

    /// Pivots until all bounds hold, or some row shows that they cannot. It keeps the rows short at first, and then follows
    /// Bland's rule, which cannot cycle.
    pub(super) fn check(&mut self, deadline: &Deadline) -> Result<Option<Lemma>, Stopped> {
        let mut pivots = 0;
        while let Some(basic) = self.suspects.pop_first() {
            let Unknown { value, bounds, row, .. } = &self.unknowns[basic];
            let (Some(broken), Some(row)) = (bounds.iter().flatten().find(|it| it.excludes(value)), row) else {
                continue;
            };
            deadline.check()?;
            // The bound that keeps each unknown of the row from moving as it should.
            let obstacle = |(part, scale): &(usize, Number)| {
                let unknown = &self.unknowns[*part];
                unknown.bounds[usize::from(broken.is_upper != scale.is_positive())]
                    .as_ref()
                    .filter(|it| it.limit == unknown.value)
            };
            pivots += 1;
            let cost =
                |part: &&(usize, Number)| if pivots < FREE_PIVOTS { self.unknowns[part.0].users.len() } else { 0 };
            let Some((entering, scale)) =
                row.parts.iter().filter(|part| obstacle(part).is_none()).min_by_key(cost).cloned()
            else {
                self.suspects.insert(basic);
                let others = row.parts.iter().filter_map(|part| Some((obstacle(part)?, part.1.abs())));
                return Ok(Some(lemma(others.chain([(broken, Number::ONE)]))));
            };
            let step = Value::default().plus(&broken.limit.plus(value, &Number::MINUS_ONE), &(&Number::ONE / &scale));
            let own = Linear::new(vec![(basic, Number::ONE)], Number::ZERO);
            let solved = row.plus(&own, &Number::MINUS_ONE).solved_for(entering).expect("the row has the unknown");
            self.shift(entering, &step);
            self.unknowns[basic].row = None;
            self.suspects.insert(entering);
            for user in std::mem::take(&mut self.unknowns[entering].users)
                .into_iter()
                .filter(|&it| it != basic)
                .chain([entering])
            {
                let row = self.unknowns[user]
                    .row
                    .as_ref()
                    .map_or_else(|| solved.clone(), |row| row.substitute(entering, &solved));
                self.unknowns[user].row = Some(row);
                solved.parts.iter().for_each(|part| self.unknowns[part.0].users.push(user));
            }
        }
        Ok(None)
    }

    pub(super) fn history(&self) -> usize {
        self.changes.len()
    }

    pub(super) fn backtrack(&mut self, history: usize) {
        self.changes.drain(history..).rev().for_each(|(place, side, old)| self.unknowns[place].bounds[side] = old);
    }
}

impl Bound {
    fn excludes(&self, value: &Value) -> bool {
        if self.is_upper { *value > self.limit } else { *value < self.limit }
    }
}

/// That not all of the bounds hold, which add up to a contradiction with these factors.
fn lemma<'b>(bounds: impl Iterator<Item = (&'b Bound, Number)>) -> Lemma {
    let (clause, coefficients) =
        bounds.map(|(it, factor)| ((it.literal.0, !it.literal.1), &factor / &it.scale)).unzip();
    (clause, Reason::Farkas(coefficients))
}
