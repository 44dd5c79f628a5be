//! Clause learning with congruence closure and the simplex, in which each learnt clause keeps its premises.

mod learn;
mod order;

use rustc_hash::FxHashMap;

use self::order::Order;
use super::closure::{Closure, Lemma};
use super::log::{Log, Proved, Reason};
use super::simplex::Simplex;
use crate::certificate::Literal;
use crate::limits::{Deadline, Stopped};
use crate::logic::{TermId, Terms};

/// The conflicts between restarts are this many times the terms of Luby's sequence.
const RESTART_UNIT: u64 = 64;

/// Learnt clauses are forgotten after this many conflicts, again and again.
const FORGETTING_PERIOD: u64 = 2_000;

/// For one in three stretches of this many conflicts, a decision takes the last value again. In the others it is false.
const PHASE_PERIOD: u64 = 1_000;

/// The most steps in the log, which keeps the forgotten clauses too.
const MAX_STEPS: usize = 3_000_000;

/// Twice a variable's place, and one more for its truth.
type Lit = usize;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Cause {
    #[default]
    Decision,
    Clause(usize),
    /// The congruence closure, which explains it when it is asked.
    Closure,
}

struct Stored {
    lits: Vec<Lit>,
    proved: Proved,
    /// If it may be forgotten, the last conflict that it had a part in.
    used: Option<u64>,
}

#[derive(Default)]
struct Variable {
    value: Option<bool>,
    phase: bool,
    level: usize,
    place: usize,
    cause: Cause,
    /// At level 0, the unit clause that says so.
    unit: Proved,
    is_seen: bool,
    is_implied: bool,
}

#[derive(Default)]
pub(super) struct Search {
    pub(super) log: Log,
    pub(super) closure: Closure,
    pub(super) simplex: Simplex,
    variables: Vec<Variable>,
    atoms: Vec<TermId>,
    places: FxHashMap<TermId, usize>,
    clauses: Vec<Stored>,
    /// For each literal the clauses that watch it, each with another of its literals.
    watches: Vec<Vec<(usize, Lit)>>,
    trail: Vec<Lit>,
    /// For each level, the lengths of the trail and of the theories' histories when it began.
    levels: Vec<[usize; 3]>,
    propagated: usize,
    /// How much of the trail the theories have taken in.
    assumed: usize,
    order: Order,
    conflicts: u64,
    /// `conflicts` when clauses were last forgotten.
    forgotten: u64,
    empty: Option<Proved>,
}

impl Search {
    pub(super) fn has(&self, atom: TermId) -> bool {
        self.places.contains_key(&atom)
    }

    pub(super) fn atoms(&self) -> &[TermId] {
        &self.atoms
    }

    pub(super) fn truth(&self, atom: TermId) -> Option<bool> {
        self.variables[*self.places.get(&atom)?].value
    }

    /// Gives `atom` a variable.
    pub(super) fn declare(&mut self, atom: TermId) {
        self.places.insert(atom, self.variables.len());
        self.order.add();
        self.variables.push(Variable::default());
        self.atoms.push(atom);
        self.watches.extend([Vec::new(), Vec::new()]);
    }

    /// Gives up every decision, so that clauses and terms can be added. The theories will take in the facts again.
    pub(super) fn restart(&mut self) {
        self.backtrack(0);
    }

    /// Has the theories take in what is known of `atom`, which is new to one of them.
    pub(super) fn revisit(&mut self, atom: TermId) {
        if let Some(&Variable { value: Some(_), place, .. }) = self.places.get(&atom).map(|&it| &self.variables[it]) {
            self.assumed = self.assumed.min(place);
        }
    }

    /// Called at level 0.
    pub(super) fn add(&mut self, clause: &[Literal], proved: Proved) {
        let mut lits = self.lits(clause);
        lits.sort_unstable();
        lits.dedup();
        if self.empty.is_some() || lits.iter().any(|&lit| self.value(lit) == Some(true)) {
            return;
        }
        lits.sort_by_key(|&lit| self.value(lit).is_some());
        match lits.iter().filter(|&&lit| self.value(lit).is_none()).count() {
            0 => self.empty = Some(self.at_level_0(None, &lits, proved)),
            open => {
                let (first, place) = (lits[0], self.attach(Stored { lits, proved, used: None }));
                (open == 1).then(|| self.assign(first, Cause::Clause(place)));
            }
        }
    }

    fn lits(&self, clause: &[Literal]) -> Vec<Lit> {
        clause.iter().map(|(atom, truth)| 2 * self.places[atom] + usize::from(*truth)).collect()
    }

    fn literal(&self, lit: Lit) -> Literal {
        (self.atoms[lit / 2], lit % 2 == 1)
    }

    fn value(&self, lit: Lit) -> Option<bool> {
        self.variables[lit / 2].value.map(|value| value == (lit % 2 == 1))
    }

    fn attach(&mut self, clause: Stored) -> usize {
        if let [first, second, ..] = clause.lits[..] {
            self.watches[first].push((self.clauses.len(), second));
            self.watches[second].push((self.clauses.len(), first));
        }
        self.clauses.push(clause);
        self.clauses.len() - 1
    }

    /// Proves `lit`, or the empty clause, from a clause whose other literals are false for good.
    fn at_level_0(&mut self, lit: Option<Lit>, lits: &[Lit], proved: Proved) -> Proved {
        let units = lits.iter().filter(|&&other| Some(other) != lit).map(|other| self.variables[other / 2].unit);
        let premises: Vec<Proved> = units.chain([proved]).collect();
        let clause = lit.map(|lit| self.literal(lit)).into_iter().collect();
        if premises.len() == 1 && lit.is_some() { proved } else { self.log.infer(clause, Reason::Resolution(premises)) }
    }

    fn assign(&mut self, lit: Lit, cause: Cause) {
        if let (Cause::Clause(reason), []) = (cause, &self.levels[..]) {
            let (lits, proved) = self.copy(reason);
            self.variables[lit / 2].unit = self.at_level_0(Some(lit), &lits, proved);
        }
        let variable = &mut self.variables[lit / 2];
        (variable.value, variable.phase, variable.cause) = (Some(lit % 2 == 1), lit % 2 == 1, cause);
        (variable.level, variable.place) = (self.levels.len(), self.trail.len());
        self.trail.push(lit);
    }

    fn backtrack(&mut self, level: usize) {
        let Some(&[length, merges, bounds]) = self.levels.get(level) else { return };
        for lit in self.trail.drain(length..) {
            self.variables[lit / 2].value = None;
            self.order.insert(lit / 2);
        }
        self.closure.backtrack(merges);
        self.simplex.backtrack(bounds);
        self.levels.truncate(level);
        (self.propagated, self.assumed) = (length, length);
    }

    /// The empty clause, or `None` if every variable has a value that the clauses and the theories allow.
    pub(super) fn solve(&mut self, terms: &Terms, deadline: &Deadline) -> Result<Option<Proved>, Stopped> {
        let (mut luby, mut left) = ((1i64, 1i64), RESTART_UNIT);
        while self.empty.is_none() {
            if let Some((lits, proved)) = self.propagate(terms, deadline)? {
                deadline.check()?;
                (self.log.steps.len() <= MAX_STEPS).then_some(()).ok_or(Stopped::TooLarge)?;
                self.learn(terms, &lits, proved);
                left = left.saturating_sub(1);
            } else if left == 0 {
                // Knuth's way to count through the sequence.
                luby = if luby.0 & -luby.0 == luby.1 { (luby.0 + 1, 1) } else { (luby.0, 2 * luby.1) };
                left = RESTART_UNIT * luby.1 as u64;
                self.backtrack(0);
                self.forget();
            } else if let Some(lit) = self.choose() {
                self.levels.push([self.trail.len(), self.closure.history(), self.simplex.history()]);
                self.assign(lit, Cause::Decision);
            } else {
                break;
            }
        }
        Ok(self.empty)
    }

    /// The most active variable, with the value that a theory or its last assignment suggests.
    fn choose(&mut self) -> Option<Lit> {
        let place = std::iter::from_fn(|| self.order.pop()).find(|&place| self.variables[place].value.is_none())?;
        let opinion = self.closure.opinion(self.atoms[place]).or_else(|| self.simplex.opinion(self.atoms[place]));
        let phase = self.variables[place].phase && (self.conflicts / PHASE_PERIOD).is_multiple_of(3);
        Some(2 * place + usize::from(opinion.unwrap_or(phase)))
    }

    /// Drops the learnt clauses that had no part in a conflict since the last time. Called at level 0.
    fn forget(&mut self) {
        if self.conflicts >= self.forgotten + FORGETTING_PERIOD {
            let since = std::mem::replace(&mut self.forgotten, self.conflicts);
            let idle = self.clauses.iter_mut().filter(|clause| clause.used.is_some_and(|used| used < since));
            idle.for_each(|clause| clause.lits = Vec::new());
            self.watches.iter_mut().for_each(|all| all.retain(|watch| !self.clauses[watch.0].lits.is_empty()));
        }
    }

    fn copy(&self, place: usize) -> (Vec<Lit>, Proved) {
        (self.clauses[place].lits.clone(), self.clauses[place].proved)
    }

    /// Stores the lemma by which the closure implies the variable at `place`. Nothing watches it.
    fn explain(&mut self, terms: &Terms, place: usize) -> usize {
        let (clause, reason) = self.closure.implication(terms, self.atoms[place]);
        let (lits, proved) = (self.lits(&clause), self.log.infer(clause, reason));
        self.clauses.push(Stored { lits, proved, used: Some(0) });
        self.clauses.len() - 1
    }

    /// A clause that is false, if there is one.
    fn propagate(&mut self, terms: &Terms, deadline: &Deadline) -> Result<Option<(Vec<Lit>, Proved)>, Stopped> {
        let lemma: Option<Lemma> = loop {
            if let Some(conflict) = self.propagate_clauses() {
                return Ok(Some(self.copy(conflict)));
            } else if let Err(lemma) = self.inform_theories(terms) {
                break Some(lemma);
            }
            while let Some(place) = self.closure.implied.pop().map(|equation| self.places[&equation]) {
                if self.variables[place].value.is_none() {
                    let cause =
                        if self.levels.is_empty() { Cause::Clause(self.explain(terms, place)) } else { Cause::Closure };
                    self.assign(2 * place + 1, cause);
                }
            }
            if self.propagated == self.trail.len() {
                break self.simplex.check(deadline)?;
            }
        };
        Ok(lemma.map(|(clause, reason)| (self.lits(&clause), self.log.infer(clause, reason))))
    }

    fn inform_theories(&mut self, terms: &Terms) -> Result<(), Lemma> {
        self.closure.settle(terms)?;
        while let Some(literal) = self.trail.get(self.assumed).map(|&lit| self.literal(lit)) {
            self.assumed += 1;
            self.closure.assume(terms, literal)?;
            self.simplex.assume(literal)?;
        }
        Ok(())
    }

    fn propagate_clauses(&mut self) -> Option<usize> {
        while let Some(falsified) = self.trail.get(self.propagated).map(|lit| lit ^ 1) {
            self.propagated += 1;
            let (mut watches, mut conflict) = (std::mem::take(&mut self.watches[falsified]), None);
            watches.retain_mut(|(place, blocker)| {
                if conflict.is_some() || self.value(*blocker) == Some(true) {
                    return true;
                }
                let lits = &mut self.clauses[*place].lits;
                if lits[0] == falsified {
                    lits.swap(0, 1);
                }
                let lits = &self.clauses[*place].lits;
                *blocker = lits[0];
                match (self.value(lits[0]), (2..lits.len()).find(|&it| self.value(lits[it]) != Some(false))) {
                    (Some(true), _) => {}
                    (_, Some(other)) => {
                        self.watches[lits[other]].push((*place, *blocker));
                        self.clauses[*place].lits.swap(1, other);
                        return false;
                    }
                    (Some(false), None) => conflict = Some(*place),
                    (None, None) => self.assign(*blocker, Cause::Clause(*place)),
                }
                true
            });
            self.watches[falsified] = watches;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }
}
