//! From universal quantifiers to array properties, each behind a Boolean switch.

use rustc_hash::FxHashMap;

use super::fault::{Fault, Rule};
use super::formula::{is_guard, literal, without_extents};
use super::polarity::Polarity;
use super::rewrite::{self, Rewrite, RewriteKind};
use super::rules::{self, Uses};
use crate::limits::{Stopped, deep};
use crate::logic::{Args, Features, Op, Sort, TermId, Terms};
use crate::model::conjuncts;

/// `switch -> forall variables. body`.
#[derive(Clone, Debug)]
pub(crate) struct Property {
    pub(crate) switch: TermId,
    /// No other property has these.
    pub(crate) variables: Args,
    pub(crate) body: TermId,
    pub(crate) uses: Uses,
    /// Whether it keeps the rules that concern it alone.
    pub(crate) is_in_fragment: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Properties {
    pub(crate) list: Vec<Property>,
    pub(crate) faults: Vec<Fault>,
    pub(crate) rewrites: Vec<Rewrite>,
    done: FxHashMap<(TermId, Polarity), TermId>,
}

impl Properties {
    pub(crate) fn mark(&self) -> [usize; 2] {
        [self.list.len(), self.faults.len()]
    }

    pub(crate) fn restore(&mut self, [properties, faults]: [usize; 2]) {
        self.list.truncate(properties);
        self.faults.truncate(faults);
        self.done = FxHashMap::default();
    }

    /// The ground part of a formula that has been skolemised and lowered. Its properties join the list.
    pub(crate) fn extract(&mut self, terms: &mut Terms, formula: TermId) -> Result<TermId, Stopped> {
        if terms.has(formula, Features::NONLINEAR) {
            let nonlinear = terms.subterms(&[formula], |term| terms.has(term, Features::NONLINEAR));
            // A division by the constant 0 is an unspecified function of the dividend, and is decided as one.
            let has_unknown_divisor = |term| terms.constant(terms.args(term)[1]).is_none();
            let nonlinear = nonlinear.into_iter().filter(|&term| terms.is_nonlinear(term) && has_unknown_divisor(term));
            self.faults.extend(nonlinear.map(|term| Fault::new(terms, Rule::Nonlinear, term, formula)));
        }
        self.term(terms, formula, Polarity::Positive)
    }

    /// Gives a ground universal its switch, and moves the variables of one inside it outwards by leaving them free.
    fn term(&mut self, terms: &mut Terms, term: TermId, polarity: Polarity) -> Result<TermId, Stopped> {
        let ground = terms.is_ground(term);
        if !terms.has(term, Features::QUANTIFIER) {
            return Ok(term);
        }
        if let Some(&known) = self.done.get(&(term, polarity)) {
            return Ok(known);
        }
        terms.check_size()?;
        let result = deep(|| match terms.op(term) {
            op @ (Op::Forall | Op::Exists) if polarity.as_forall(op) == Polarity::Positive => {
                let (variables, body) = terms.binder(term);
                let variables = Args::from_slice(variables);
                let body = if ground { body } else { rename(terms, &variables, body).1 };
                let body = self.term(terms, body, polarity)?;
                match (ground, op) {
                    (false, _) => Ok(body),
                    (_, Op::Forall) => Ok(self.switch(terms, body)),
                    _ => {
                        let negated = terms.not(body);
                        let switch = self.switch(terms, negated);
                        Ok(terms.not(switch))
                    }
                }
            }
            // Each half of an equivalence has one polarity, and in one of them the quantifier may be universal.
            Op::Equal if !ground && polarity != Polarity::Both && terms.sort(terms.args(term)[0]) == Sort::BOOL => {
                let [left, right] = terms.operands(term);
                let halves =
                    [terms.implies(left, right), terms.implies(right, left)].map(|it| terms.inherit_origin(it, term));
                let both = terms.and(&halves);
                let both = terms.inherit_origin(both, term);
                self.term(terms, both, polarity)
            }
            // The rules reject these, and their instances come here again.
            Op::Forall | Op::Exists | Op::Lambda => Ok(term),
            _ => {
                let mut args = terms.arg_list(term);
                for (place, arg) in args.iter_mut().enumerate() {
                    *arg = self.term(terms, *arg, polarity.of_argument(terms, term, place))?;
                }
                Ok(terms.rebuild(term, &args))
            }
        })?;
        self.done.insert((term, polarity), result);
        Ok(result)
    }

    /// A switch for `body` at all values of its free variables.
    fn switch(&mut self, terms: &mut Terms, body: TermId) -> TermId {
        let switch = terms.fresh("switch", Sort::BOOL);
        let (mut ground, open): (Vec<_>, Vec<_>) = clauses(terms, body).into_iter().partition(|&c| terms.is_ground(c));
        for clause in open {
            let clause = rewrite::one_point(terms, clause);
            let pairwise = rewrite::pairwise(terms, clause);
            self.rewrites.extend(pairwise.map(|after| Rewrite { kind: RewriteKind::Pairwise, before: clause, after }));
            let clause = pairwise.unwrap_or(clause);
            let (variables, body) = rename(terms, &Args::from_slice(terms.free_variables(clause)), clause);
            let faults = self.faults.len();
            let (body, uses) = self.check_relaxed(terms, &variables, body);
            self.list.push(Property {
                switch,
                variables,
                body: without_extents(terms, body),
                uses,
                is_in_fragment: self.faults.len() == faults,
            });
        }
        ground.push(switch);
        terms.and(&ground)
    }

    /// Checks the rules, relaxing strict guards for as long as that leaves fewer of them.
    fn check_relaxed(&mut self, terms: &mut Terms, variables: &[TermId], body: TermId) -> (TermId, Uses) {
        let check = |terms: &mut Terms, body| {
            let mut faults = Vec::new();
            (body, rules::check(terms, variables, body, &mut faults), faults)
        };
        let (mut body, mut uses, mut faults) = check(terms, body);
        while let Some(better) = uses.strict.iter().find_map(|&strict| {
            let relaxed = rewrite::relax(terms, body, strict)?;
            Some(check(terms, relaxed)).filter(|checked| checked.1.strict.len() < uses.strict.len())
        }) {
            self.rewrites.push(Rewrite { kind: RewriteKind::Relaxed, before: body, after: better.0 });
            (body, uses, faults) = better;
        }
        self.faults.append(&mut faults);
        (body, uses)
    }
}

/// Fresh copies of `variables`, and `body` in terms of them.
fn rename(terms: &mut Terms, variables: &[TermId], body: TermId) -> (Args, TermId) {
    let copies: Args = variables.iter().map(|&variable| terms.copy_variable(variable)).collect();
    terms.copy_patterns(variables, &copies);
    let body = terms.substitute(body, variables, &copies);
    (copies, body)
}

/// Splits `guard -> a && b` into two, since each part may have fewer variables, and fails on its own.
fn clauses(terms: &mut Terms, body: TermId) -> Vec<TermId> {
    /// Each split copies the guard, so their depth is bounded to keep the total size linear.
    const MAX_DEPTH: usize = 4;
    let (mut pending, mut clauses) = (vec![(body, 0)], Vec::new());
    while let Some((clause, depth)) = pending.pop() {
        let denied = conjuncts(terms, clause, false);
        let is_conjunction = |&(formula, wanted): &(TermId, bool)| {
            let is_constraint = || !is_guard(terms, formula) || terms.has(formula, Features::QUANTIFIER);
            !terms.is_ground(formula) && conjuncts(terms, formula, !wanted).len() > 1 && is_constraint()
        };
        let mut conjunctions = (0..denied.len()).filter(|&place| is_conjunction(&denied[place]));
        let (Some(place), None, true) = (conjunctions.next(), conjunctions.next(), depth < MAX_DEPTH) else {
            clauses.push(clause);
            continue;
        };
        let mut literals: Args = denied.iter().map(|&(formula, wanted)| literal(terms, formula, !wanted)).collect();
        for (part, wanted) in conjuncts(terms, denied[place].0, !denied[place].1).into_iter().rev() {
            literals[place] = literal(terms, part, wanted);
            let split = terms.or(&literals);
            pending.push((terms.inherit_origin(split, clause), depth + 1));
        }
    }
    clauses
}
