//! Invariants for the loops of a procedure.
//!
//! Each loop gets one more invariant, an unknown relation of the variables in scope. The procedure's obligations are
//! then the clauses, so an invariant is asked for exactly what `check` will ask of it.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::wording::Wording;
use super::{Clause, Relation, Sample, System, Target, Transition, houdini};
use crate::diagnostic::Span;
use crate::ir::procedure::{Dialect, Loop};
use crate::ir::{Kind, Module, Obligation, Written};
use crate::limits::Deadline;
use crate::logic::{Op, Role, Sort, TermId, Terms};
use crate::program::{Effects, add_obligations_of};
use crate::runs::Findings;

/// A loop with more variables in scope than this gets no invariants.
const MAX_VARIABLES: usize = 64;

const SIMPLIFYING_TICKS: u64 = 50_000;

#[derive(Debug, Default)]
pub(crate) struct Inferred {
    /// In source order.
    pub(crate) additions: Vec<Addition>,
    /// Whether they prove all that was asked for.
    pub(crate) proves_all: bool,
}

/// The invariants that one loop lacks.
#[derive(Clone, Debug)]
pub(crate) struct Addition {
    /// Of the loop's keyword.
    pub(crate) head: Span,
    /// Where its last invariant ends, or else its condition.
    pub(crate) place: u32,
    pub(crate) clauses: Vec<String>,
}

/// Invariants that prove the obligations `wanted` of the procedure at `place`, or as many of them as can be proved.
/// `findings` are those of its runs. If it `is_restricted`, the invariants are inside the fragment.
pub(crate) fn invariants(
    module: &Module,
    place: usize,
    wanted: &[&Obligation],
    findings: &Findings,
    is_restricted: bool,
    deadline: &Deadline,
) -> Inferred {
    let (hypotheses, assumptions) =
        (module.hypotheses[..module.assumptions.len()].to_vec(), module.assumptions.clone());
    let (terms, program, expansions) = (module.terms.clone(), module.program.clone(), module.expansions.clone());
    let mut copy = Module { terms, hypotheses, assumptions, program, expansions, ..Module::default() };
    let (relations, mut additions) = add_relations(&mut copy, module, place, findings);
    if relations.is_empty() {
        return Inferred::default();
    }
    add_obligations_of(&mut copy, place..place + 1, false);
    let key = |it: &Obligation| (it.kind.name(), it.span, it.goal.map(|goal| goal.span));
    let wanted: FxHashSet<_> = wanted.iter().map(|it| key(it)).collect();
    let is_relation = |it: TermId| relations.iter().any(|relation| copy.terms.symbol(it) == Some(relation.symbol));
    let needed =
        copy.obligations.iter().filter(|it| wanted.contains(&key(it)) || it.formula().is_some_and(is_relation));
    let clauses = needed.filter_map(|it| clause(&copy, it)).collect();
    let transitions = transitions(&mut copy, place, &relations);
    let mut system = System { terms: copy.terms, relations, clauses, transitions, is_restricted };
    let Ok(solution) = houdini::solve(&mut system, SIMPLIFYING_TICKS, deadline) else { return Inferred::default() };
    for ((addition, relation), formulas) in additions.iter_mut().zip(&system.relations).zip(&solution.invariants) {
        addition.clauses = Wording::new(&mut system.terms, module, &relation.variables).clauses(formulas);
    }
    additions.retain(|addition| !addition.clauses.is_empty());
    Inferred { additions, proves_all: solution.proves_all }
}

fn clause(module: &Module, obligation: &Obligation) -> Option<Clause> {
    Some(Clause {
        premises: module.hypotheses[obligation.hypotheses.clone()].to_vec(),
        conclusion: obligation.formula()?,
    })
}

/// Gives each loop of the procedure in `copy` an unknown invariant.
fn add_relations(
    copy: &mut Module,
    module: &Module,
    place: usize,
    findings: &Findings,
) -> (Vec<Relation>, Vec<Addition>) {
    let (Module { terms, program, .. }, mut found) = (copy, Vec::new());
    let (heads, keeps_context): (FxHashMap<_, _>, _) =
        (module.paths.heads().collect(), program.dialect == Dialect::Apf);
    let add = &mut |repetition: &mut Loop| {
        let Some(state) = heads.get(&repetition.span).filter(|state| state.len() <= MAX_VARIABLES) else { return };
        let variables = visible(terms, state.keys().copied());
        let assigned = Effects::of(terms, [&repetition.prelude, &repetition.body, &repetition.step]).assigned;
        let changing = variables.iter().copied().filter(|variable| assigned.contains(variable)).collect();
        let sorts: Vec<Sort> = variables.iter().map(|&variable| terms.sort(variable)).collect();
        let symbol = terms.declare("invariant", &sorts, Sort::BOOL, Role::Internal);
        let written = repetition.invariants.iter().chain([&repetition.condition]);
        let (head, place) = (repetition.span, written.map(|it| it.span.end).max().unwrap_or_default());
        repetition.invariants.push(Written { term: terms.make(Op::Apply(symbol), &variables), span: head });
        let samples = samples(findings, head, &variables);
        let relation = Relation { symbol, variables, changing, keeps_context, samples };
        found.push((relation, Addition { head, place, clauses: Vec::new() }));
    };
    program.procedures[place].body.iter_mut().for_each(|body| body.change_loops(add));
    found.into_iter().unzip()
}

/// Those of `variables` that a user can name: no temporaries, and of two with one name the later.
fn visible(terms: &Terms, variables: impl DoubleEndedIterator<Item = TermId>) -> Vec<TermId> {
    let mut names = FxHashSet::default();
    let is_visible =
        |&it: &TermId| !terms.is_lowered_variable(it) && names.insert(terms.symbol(it).map(|it| terms.name(it)));
    let mut visible: Vec<TermId> = variables.rev().filter(is_visible).collect();
    visible.reverse();
    visible
}

fn samples(findings: &Findings, head: Span, variables: &[TermId]) -> Vec<Sample> {
    let mut samples = Vec::new();
    for (model, visits) in &findings.samples {
        let model = Rc::new(model.clone());
        let states = visits.iter().filter(|visit| visit.0 == head);
        let values = states.filter_map(|(_, state)| variables.iter().map(|it| state.get(it).cloned()).collect());
        samples.extend(values.map(|values| Sample { model: model.clone(), values }));
    }
    samples
}

/// The obligations as they are if a loop's head forgets everything, with its variable for each constant. Those
/// have the code after the last loop in them, so the contract and the assertions come first as they are written.
fn transitions(copy: &mut Module, place: usize, relations: &[Relation]) -> Vec<Transition> {
    (copy.obligations, copy.paths) = Default::default();
    add_obligations_of(copy, place..place + 1, true);
    let states = copy.paths.states().flat_map(|(_, state)| state.iter());
    let mut variables: FxHashMap<TermId, TermId> = states.map(|(&variable, &constant)| (constant, variable)).collect();
    let clauses: Vec<Clause> = copy.obligations.iter().filter_map(|it| clause(copy, it)).collect();
    let (terms, constants, mut opened) = (&mut copy.terms, &copy.paths.constants, FxHashMap::default());
    let relation =
        |terms: &Terms, it: TermId| relations.iter().position(|relation| terms.symbol(it) == Some(relation.symbol));
    let mut open = |terms: &mut Terms, formula: TermId| {
        let variable = |terms: &mut Terms, part: TermId| match terms.symbol(part).filter(|it| constants.contains(it)) {
            Some(_) => *variables.entry(part).or_insert_with(|| terms.lowered_variable("input", terms.sort(part))),
            None => part,
        };
        *opened.entry(formula).or_insert_with(|| terms.map_up(formula, |_, _| true, variable))
    };
    let transition = |Clause { premises, conclusion }: Clause| {
        let parts = terms.subterms(&premises, |part| terms.sort(part) == Sort::BOOL);
        let from = parts.iter().rev().find_map(|&part| relation(terms, part));
        let mut guards: Vec<TermId> = premises.into_iter().map(|premise| open(terms, premise)).collect();
        guards.retain(|&guard| relation(terms, guard).is_none());
        let conclusion = open(terms, conclusion);
        let to = relation(terms, conclusion)
            .map_or(Target::Goal(conclusion), |to| Target::Relation(to, terms.args(conclusion).to_vec()));
        Transition { from, guards, to }
    };
    let written = copy
        .obligations
        .iter()
        .filter(|it| matches!(it.kind, Kind::Postcondition | Kind::Assertion))
        .filter_map(|it| it.goal);
    let written = written.chain(copy.program.procedures[place].requires.iter().copied());
    let goals = written.map(|goal| Transition { from: None, guards: Vec::new(), to: Target::Goal(goal.term) });
    goals.chain(clauses.into_iter().map(transition)).collect()
}
