//! From a rule to the paths through it. A front end writes a block of code as equations, under Boolean variables that say
//! which way is taken. Solving the former and splitting on the latter gives the assignments back.

use super::rules::Rule;
use crate::infer::arithmetic::{Literal, formula, mentions, solution};
use crate::infer::writes::resolved;
use crate::infer::{System, Target, Transition};
use crate::limits::{Deadline, Stopped};
use crate::logic::{Op, Sort, Substitution, TermId, Terms};
use crate::model::{compares, conjuncts};

/// How often one rule is split.
const MAX_SPLITS: usize = 48;

#[derive(Clone)]
pub(super) struct Path {
    pub(super) transition: Transition,
    pub(super) rule: usize,
    /// What each variable of the rule comes to.
    pub(super) values: Vec<TermId>,
}

/// A rule on the way to its paths.
#[derive(Clone)]
struct Partial {
    literals: Vec<Literal>,
    /// The values of the rule's variables, and then the arguments of its head.
    values: Vec<TermId>,
}

impl Path {
    pub(super) fn terms(&self) -> Vec<TermId> {
        let results = if let Target::Relation(_, values) = &self.transition.to { &values[..] } else { &[] };
        [&self.transition.guards, results, &self.values].concat()
    }

    pub(super) fn change(&mut self, mut change: impl FnMut(TermId) -> TermId) {
        let results = if let Target::Relation(_, values) = &mut self.transition.to { &mut values[..] } else { &mut [] };
        self.transition.guards.iter_mut().chain(results).chain(&mut self.values).for_each(|term| *term = change(*term));
    }
}

pub(super) fn free_variables(terms: &Terms, roots: &[TermId]) -> Vec<TermId> {
    let mut variables: Vec<TermId> = roots.iter().flat_map(|&root| terms.free_variables(root)).copied().collect();
    variables.sort_unstable();
    variables.dedup();
    variables
}

/// The paths of `rule`, which is at `place`.
pub(super) fn of(system: &mut System, place: usize, rule: &Rule, deadline: &Deadline) -> Result<Vec<Path>, Stopped> {
    let [from, to] = [rule.body, rule.head].map(|application| system.relation_of(application?));
    let (terms, state) = (&mut system.terms, from.map_or(&[][..], |from| &system.relations[from].variables));
    let [arguments, results] = [rule.body, rule.head].map(|it| it.map(|it| terms.arg_list(it)).unwrap_or_default());
    let mut literals: Vec<Literal> =
        arguments.iter().zip(state).map(|(&it, &variable)| (terms.equal(it, variable), true)).collect();
    literals.extend(&rule.constraint);
    let mut pending = vec![Partial { literals, values: [&rule.variables[..], &results].concat() }];
    let (mut paths, mut splits) = (Vec::new(), 0);
    while let Some(mut partial) = pending.pop() {
        while let Some((variable, value)) =
            partial.simplify(terms).then(|| partial.solved(terms, &rule.variables)).flatten()
        {
            deadline.spend(1 + partial.literals.len() as u64 / 16)?;
            terms.check_size()?;
            let mut substitution = Substitution::new(&[variable], &[value]);
            let all = partial.literals.iter_mut().map(|literal| &mut literal.0).chain(&mut partial.values);
            all.for_each(|term| *term = substitution.apply(terms, *term));
        }
        if !partial.simplify(terms) {
            continue;
        } else if let Some(cases) = partial.cases(terms, &rule.variables).filter(|_| splits < MAX_SPLITS) {
            splits += cases.len() - 1;
            pending.extend(cases.into_iter().rev());
            continue;
        }
        let results = partial.values.split_off(rule.variables.len());
        let guards = partial.literals.iter().map(|&literal| formula(terms, literal)).collect();
        let to = to.map_or(Target::Goal(TermId::FALSE), |to| Target::Relation(to, results));
        let mut path = Path { transition: Transition { from, guards, to }, rule: place, values: partial.values };
        path.change(|term| resolved(terms, term));
        paths.push(path);
    }
    Ok(paths)
}

impl Partial {
    /// Folds the constants in the literals. Returns whether they may all hold.
    fn simplify(&mut self, terms: &mut Terms) -> bool {
        let (mut simpler, is_formula) =
            (Vec::new(), |terms: &Terms, term| terms.sort(term) == Sort::BOOL || terms.op(term) == Op::Ite);
        for (formula, truth) in std::mem::take(&mut self.literals) {
            let folded = terms.map_up(formula, is_formula, folded);
            simpler.extend(conjuncts(terms, folded, truth));
        }
        for literal in simpler {
            if literal.0 == TermId::from(!literal.1) || self.literals.contains(&(literal.0, !literal.1)) {
                self.literals = vec![(TermId::FALSE, true)];
                return false;
            }
            self.literals
                .extend((literal.0 != TermId::from(literal.1) && !self.literals.contains(&literal)).then_some(literal));
        }
        true
    }

    /// One of `variables`, with the value that a literal gives it.
    fn solved(&self, terms: &mut Terms, variables: &[TermId]) -> Option<(TermId, TermId)> {
        let plain = self.literals.iter().find_map(|&literal| assignment(terms, literal, variables));
        plain.or_else(|| {
            self.literals.iter().find_map(|&(atom, truth)| {
                (truth && terms.op(atom) == Op::Equal && terms.sort(terms.args(atom)[0]) == Sort::INT).then_some(())?;
                let own: Vec<TermId> =
                    terms.free_variables(atom).iter().copied().filter(|it| variables.contains(it)).collect();
                // An index that is fixed by an element would hide what is said of the array.
                let is_plain = terms.subterms(&[atom], |_| true).iter().all(|&part| terms.op(part) != Op::Read);
                own.into_iter()
                    .filter(|_| is_plain)
                    .find_map(|it| Some((it, solution(terms, terms.operands(atom), it)?)))
            })
        })
    }

    /// The cases of a Boolean variable, or of a disjunction whose parts give a variable its value.
    fn cases(&self, terms: &Terms, variables: &[TermId]) -> Option<Vec<Partial>> {
        let with =
            |more: &[Literal]| Partial { literals: [&self.literals, more].concat(), values: self.values.clone() };
        let formulas: Vec<TermId> = self.literals.iter().map(|literal| literal.0).collect();
        let mut flags = formulas.iter().flat_map(|&formula| terms.free_variables(formula));
        if let Some(&flag) = flags.find(|it| terms.sort(**it) == Sort::BOOL && variables.contains(it)) {
            return Some(vec![with(&[(flag, true)]), with(&[(flag, false)])]);
        }
        self.literals.iter().enumerate().find_map(|(place, &(formula, truth))| {
            let cases: Vec<Vec<Literal>> = match (terms.op(formula), terms.args(formula), truth) {
                (Op::Or, args, true) | (Op::And, args, false) => args.iter().map(|&arg| vec![(arg, truth)]).collect(),
                (Op::Ite, &[condition, then, otherwise], _) => {
                    vec![vec![(condition, true), (then, truth)], vec![(condition, false), (otherwise, truth)]]
                }
                _ => return None,
            };
            let is_result = |variable| self.values[variables.len()..].iter().any(|&it| mentions(terms, it, variable));
            let mut parts = cases.iter().flatten().flat_map(|&(part, truth)| conjuncts(terms, part, truth));
            parts.any(|part| assignment(terms, part, variables).is_some_and(|it| is_result(it.0))).then_some(())?;
            let mut cases: Vec<Partial> = cases.iter().map(|case| with(case)).collect();
            for case in &mut cases {
                case.literals.remove(place);
            }
            Some(cases)
        })
    }
}

/// The variable and its value, if `literal` is one of `variables` or an equation with one on a side.
fn assignment(terms: &Terms, (atom, truth): Literal, variables: &[TermId]) -> Option<(TermId, TermId)> {
    match (terms.op(atom), terms.args(atom)) {
        (Op::Variable(_), _) if variables.contains(&atom) => Some((atom, truth.into())),
        (Op::Equal, &[left, right]) if truth => [(left, right), (right, left)]
            .into_iter()
            .find(|&(variable, value)| variables.contains(&variable) && !mentions(terms, value, variable)),
        _ => None,
    }
}

/// `term` without its operands that are `true` or `false`.
fn folded(terms: &mut Terms, term: TermId) -> TermId {
    match (terms.op(term), &terms.arg_list(term)[..]) {
        (Op::Not, &[inner]) => terms.not(inner),
        (Op::And, args) => terms.and(args),
        (Op::Or, args) => terms.or(args),
        (Op::Implies, &[premise, conclusion]) => terms.implies(premise, conclusion),
        (Op::Ite, &[condition, then, otherwise]) => terms.ite(condition, then, otherwise),
        (Op::Equal, &([TermId::TRUE, other] | [other, TermId::TRUE])) => other,
        (Op::Equal, &([TermId::FALSE, other] | [other, TermId::FALSE])) => terms.not(other),
        (op @ (Op::Equal | Op::Less | Op::LessEq | Op::Greater | Op::GreaterEq), &[left, right]) => {
            let known = terms.constant(left).zip(terms.constant(right)).map(|(left, right)| left.cmp(right));
            known.or((left == right).then_some(std::cmp::Ordering::Equal)).map_or(term, |it| compares(op, it).into())
        }
        _ => term,
    }
}
