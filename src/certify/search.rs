//! Clause learning with congruence closure and the simplex, in which each learnt clause keeps its premises.

use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::closure::Closure;
use super::log::{Log, Proved, Reason};
use super::simplex::Simplex;
use crate::certificate::{Clause, Literal};
use crate::limits::{Deadline, Stopped};
use crate::logic::{TermId, Terms};

/// The conflicts between restarts are this many times the terms of Luby's sequence.
const RESTART_UNIT: u64 = 64;

/// How many reasons deep a literal of a learnt clause is followed, to see whether it can go.
const MAX_MINIMISING_DEPTH: usize = 8;

/// Twice a variable's place, and one more for its truth.
type Lit = usize;

#[derive(Default)]
struct Variable {
    value: Option<bool>,
    phase: bool,
    level: usize,
    place: usize,
    /// The clause that has made it so, or at level 0 the unit clause that says so.
    reason: Option<usize>,
    unit: Proved,
    activity: u64,
    is_queued: bool,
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
    clauses: Vec<(Vec<Lit>, Proved)>,
    /// For each literal the clauses that watch it, each with another of its literals.
    watches: Vec<Vec<(usize, Lit)>>,
    trail: Vec<Lit>,
    /// For each level, the lengths of the trail and of the theories' histories when it began.
    levels: Vec<[usize; 3]>,
    propagated: usize,
    /// How much of the trail the theories have taken in.
    assumed: usize,
    queue: BinaryHeap<(u64, usize)>,
    conflicts: u64,
    empty: Option<Proved>,
}

impl Search {
    pub(super) fn has(&self, atom: TermId) -> bool {
        self.places.contains_key(&atom)
    }

    pub(super) fn truth(&self, atom: TermId) -> Option<bool> {
        self.variables[*self.places.get(&atom)?].value
    }

    /// Gives `atom` a variable.
    pub(super) fn declare(&mut self, atom: TermId) {
        self.places.insert(atom, self.variables.len());
        self.queue.push((0, self.variables.len()));
        self.variables.push(Variable { is_queued: true, ..Variable::default() });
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
                let (first, place) = (lits[0], self.attach(lits, proved));
                (open == 1).then(|| self.assign(first, Some(place)));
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

    fn attach(&mut self, lits: Vec<Lit>, proved: Proved) -> usize {
        if let [first, second, ..] = lits[..] {
            self.watches[first].push((self.clauses.len(), second));
            self.watches[second].push((self.clauses.len(), first));
        }
        self.clauses.push((lits, proved));
        self.clauses.len() - 1
    }

    /// Proves `lit`, or the empty clause, from a clause whose other literals are false for good.
    fn at_level_0(&mut self, lit: Option<Lit>, lits: &[Lit], proved: Proved) -> Proved {
        let units = lits.iter().filter(|&&other| Some(other) != lit).map(|other| self.variables[other / 2].unit);
        let premises: Vec<Proved> = units.chain([proved]).collect();
        let clause = lit.map(|lit| self.literal(lit)).into_iter().collect();
        if premises.len() == 1 && lit.is_some() { proved } else { self.log.infer(clause, Reason::Resolution(premises)) }
    }

    fn assign(&mut self, lit: Lit, reason: Option<usize>) {
        if let (Some(reason), []) = (reason, &self.levels[..]) {
            let (lits, proved) = self.clauses[reason].clone();
            self.variables[lit / 2].unit = self.at_level_0(Some(lit), &lits, proved);
        }
        let variable = &mut self.variables[lit / 2];
        (variable.value, variable.phase, variable.reason) = (Some(lit % 2 == 1), lit % 2 == 1, reason);
        (variable.level, variable.place) = (self.levels.len(), self.trail.len());
        self.trail.push(lit);
    }

    fn backtrack(&mut self, level: usize) {
        let Some(&[length, merges, bounds]) = self.levels.get(level) else { return };
        for lit in self.trail.drain(length..) {
            let variable = &mut self.variables[lit / 2];
            variable.value = None;
            self.queue
                .extend((!std::mem::replace(&mut variable.is_queued, true)).then_some((variable.activity, lit / 2)));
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
                self.learn(&lits, proved);
                left = left.saturating_sub(1);
            } else if left == 0 {
                // Knuth's way to count through the sequence.
                luby = if luby.0 & -luby.0 == luby.1 { (luby.0 + 1, 1) } else { (luby.0, 2 * luby.1) };
                left = RESTART_UNIT * luby.1 as u64;
                self.backtrack(0);
            } else if let Some(lit) = self.choose() {
                self.levels.push([self.trail.len(), self.closure.history(), self.simplex.history()]);
                self.assign(lit, None);
            } else {
                break;
            }
        }
        Ok(self.empty)
    }

    /// The variable that was in the latest conflict, with the value that a theory or its last assignment suggests.
    fn choose(&mut self) -> Option<Lit> {
        while let Some((activity, place)) = self.queue.pop() {
            let variable = &mut self.variables[place];
            variable.is_queued &= variable.activity != activity;
            if variable.value.is_none() && variable.activity == activity {
                let opinion =
                    self.closure.opinion(self.atoms[place]).or_else(|| self.simplex.opinion(self.atoms[place]));
                return Some(2 * place + usize::from(opinion.unwrap_or(variable.phase)));
            }
        }
        None
    }

    /// A clause that is false, if there is one.
    fn propagate(&mut self, terms: &Terms, deadline: &Deadline) -> Result<Option<(Vec<Lit>, Proved)>, Stopped> {
        if let Some(conflict) = self.propagate_clauses() {
            return Ok(Some(self.clauses[conflict].clone()));
        }
        let mut lemma = self.closure.settle(terms).err();
        while let (Some(&lit), None) = (self.trail.get(self.assumed), &lemma) {
            self.assumed += 1;
            let literal = self.literal(lit);
            lemma = self.closure.assume(terms, literal).and_then(|()| self.simplex.assume(literal)).err();
        }
        let lemma: Option<(Clause, Reason)> = if lemma.is_none() { self.simplex.check(deadline)? } else { lemma };
        Ok(lemma.map(|(clause, reason)| (self.lits(&clause), self.log.infer(clause, reason))))
    }

    fn propagate_clauses(&mut self) -> Option<usize> {
        while let Some(falsified) = self.trail.get(self.propagated).map(|lit| lit ^ 1) {
            self.propagated += 1;
            let (mut watches, mut conflict) = (std::mem::take(&mut self.watches[falsified]), None);
            watches.retain_mut(|(place, blocker)| {
                if conflict.is_some() || self.value(*blocker) == Some(true) {
                    return true;
                }
                let lits = &mut self.clauses[*place].0;
                if lits[0] == falsified {
                    lits.swap(0, 1);
                }
                let lits = &self.clauses[*place].0;
                *blocker = lits[0];
                match (self.value(lits[0]), (2..lits.len()).find(|&it| self.value(lits[it]) != Some(false))) {
                    (Some(true), _) => {}
                    (_, Some(other)) => {
                        self.watches[lits[other]].push((*place, *blocker));
                        self.clauses[*place].0.swap(1, other);
                        return false;
                    }
                    (Some(false), None) => conflict = Some(*place),
                    (None, None) => self.assign(*blocker, Some(*place)),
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

    /// Learns the clause of the first unique implication point, and jumps back to where it is a unit.
    fn learn(&mut self, conflict: &[Lit], proved: Proved) {
        let level = conflict.iter().map(|lit| self.variables[lit / 2].level).max().unwrap_or(0);
        if level == 0 {
            self.empty = Some(self.at_level_0(None, conflict, proved));
            return;
        }
        self.conflicts += 1;
        let (mut learnt, mut units, mut reasons, mut seen) = (vec![0], Vec::new(), vec![proved], Vec::new());
        let (mut lits, mut open, mut place) = (conflict.to_vec(), 0, self.trail.len());
        learnt[0] = loop {
            for lit in lits {
                let variable = &mut self.variables[lit / 2];
                if !std::mem::replace(&mut variable.is_seen, true) {
                    seen.push(lit / 2);
                    match variable.level {
                        0 => units.push(variable.unit),
                        own if own == level => open += 1,
                        _ => learnt.push(lit),
                    }
                }
            }
            place = (0..place).rfind(|&it| self.variables[self.trail[it] / 2].is_seen).expect("a literal is open");
            open -= 1;
            let Some(reason) = self.variables[self.trail[place] / 2].reason.filter(|_| open > 0) else {
                break self.trail[place] ^ 1;
            };
            lits = self.clauses[reason].0.clone();
            reasons.push(self.clauses[reason].1);
        };
        // A literal goes if the rest of its reason is in the clause. Those reasons are the first to be units.
        learnt[1..].sort_by_key(|lit| std::cmp::Reverse(self.variables[lit / 2].place));
        let mut implied = Vec::new();
        let first = learnt[0];
        learnt.retain(|&lit| lit == first || !self.is_implied(lit / 2, MAX_MINIMISING_DEPTH, &mut implied));
        implied.sort_unstable_by_key(|&it| std::cmp::Reverse(self.variables[it].place));
        for &place in &implied {
            let (lits, proved) = &self.clauses[self.variables[place].reason.expect("an implied variable has a reason")];
            units.extend(lits.iter().map(|lit| &self.variables[lit / 2]).filter(|it| it.level == 0).map(|it| it.unit));
            reasons.push(*proved);
        }
        implied.into_iter().for_each(|place| self.variables[place].is_implied = false);
        units.sort_unstable();
        units.dedup();
        for place in seen {
            let variable = &mut self.variables[place];
            (variable.is_seen, variable.is_queued) = (false, false);
            variable.activity = (variable.activity + (self.conflicts << 8)) / 2 + 1;
        }
        units.extend(reasons.into_iter().rev());
        let proved = self.log.infer(learnt.iter().map(|&lit| self.literal(lit)).collect(), Reason::Resolution(units));
        self.backtrack(learnt.get(1).map_or(0, |lit| self.variables[lit / 2].level));
        let place = self.attach(learnt, proved);
        self.assign(first, Some(place));
    }

    /// Whether the variable at `place` follows from those that the conflict has seen. Notes all that do in `implied`.
    fn is_implied(&mut self, place: usize, depth: usize, implied: &mut Vec<usize>) -> bool {
        let Some(reason) = self.variables[place].reason.filter(|_| depth > 0) else { return false };
        let follows = (0..self.clauses[reason].0.len()).all(|it| {
            let other = self.clauses[reason].0[it] / 2;
            let Variable { level, is_seen, is_implied, .. } = self.variables[other];
            other == place || level == 0 || is_seen || is_implied || self.is_implied(other, depth - 1, implied)
        });
        self.variables[place].is_implied = follows;
        implied.extend(follows.then_some(place));
        follows
    }
}
