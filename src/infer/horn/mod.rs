//! Linear Horn clauses, in which each relation stands for the states at one place of a program.
//!
//! Random runs give samples, and find most counterexamples. Then invariants are sought, and last the clauses are
//! unrolled. Neither answer rests on those searches: invariants are checked against each formula as it was asserted,
//! and a derivation of `false` is replayed by the evaluator.

mod paths;
mod rules;
mod sharing;
mod simulate;
mod unroll;

use self::paths::Path;
use self::rules::Rule;
use super::{Clause, Relation, System, Target, houdini};
use crate::decide::Answer;
use crate::limits::{Deadline, Stopped};
use crate::logic::{Extraction, Op, Role, Sort, Symbol, TermId, Terms};
use crate::model::Value;
use crate::prover::{Settings, decide};

/// The ticks for each search.
const SIMULATION_TICKS: u64 = 6_000;
const INFERENCE_TICKS: u64 = 300_000;
const UNROLLING_TICKS: u64 = 200_000;

pub(crate) enum Outcome {
    /// These make every formula true.
    Sat(Vec<Definition>),
    Unsat,
    Open,
}

pub(crate) struct Definition {
    pub(crate) relation: Symbol,
    pub(crate) parameters: Vec<TermId>,
    pub(crate) body: TermId,
}

/// The rules that lead from a fact to `false`, each with the values of its variables.
type Derivation = Vec<(usize, Vec<Value>)>;

/// `None` if `formulas` are not linear Horn clauses.
pub(crate) fn solve(terms: &mut Terms, formulas: &[TermId], deadline: &Deadline) -> Option<Outcome> {
    let (symbols, rules) = rules::of(terms, formulas)?;
    let relation = |&symbol: &Symbol| {
        let sorts = terms.declaration(symbol).parameters.clone();
        let variables = sorts.iter().map(|&sort| terms.fresh_variable("x", sort)).collect();
        Relation { symbol, variables, changing: Vec::new(), keeps_context: false, samples: Vec::new() }
    };
    let relations = symbols.iter().map(relation).collect();
    let (clauses, transitions) = Default::default();
    let mut system = System { terms: std::mem::take(terms), relations, clauses, transitions, is_restricted: false };
    let outcome = search(&mut system, formulas, &rules, deadline);
    *terms = system.terms;
    Some(outcome.unwrap_or(Outcome::Open))
}

fn search(system: &mut System, formulas: &[TermId], rules: &[Rule], deadline: &Deadline) -> Result<Outcome, Stopped> {
    let mut paths = Vec::new();
    for (place, rule) in rules.iter().enumerate() {
        paths.extend(paths::of(system, place, rule, deadline)?);
    }
    sharing::share_variables(system, &mut paths);
    let symbols: Vec<Symbol> = system.relations.iter().map(|relation| relation.symbol).collect();
    let (exact, constants) = (paths.clone(), sharing::abstract_constants(system, &mut paths));
    let refutes = |terms: &Terms, derivation: &Derivation| rules::replay(terms, rules, derivation, deadline);
    if simulate::finds(system, &paths, &constants, refutes, &deadline.within_ticks(SIMULATION_TICKS)) {
        return Ok(Outcome::Unsat);
    }
    system.transitions = paths.into_iter().map(|path| path.transition).collect();
    add_clauses(system, &exact, &constants);
    if let Ok(solution) = houdini::solve(system, 0, &deadline.within_ticks(INFERENCE_TICKS))
        && solution.proves_all
    {
        let System { terms, relations, .. } = system;
        let define = |((relation, own), invariants): ((Symbol, &Relation), &Vec<TermId>)| {
            let sorts = terms.declaration(relation).parameters.clone();
            let parameters: Vec<TermId> = sorts
                .iter()
                .enumerate()
                .map(|(place, &sort)| terms.fresh_variable(&format!("x!{place}"), sort))
                .collect();
            let values: Vec<TermId> = parameters.iter().copied().chain(constants.iter().map(|it| it.1)).collect();
            let parts: Vec<TermId> =
                invariants.iter().map(|&it| terms.instantiate(it, &own.variables, &values)).collect();
            Definition { relation, parameters, body: terms.and(&parts) }
        };
        let definitions: Vec<_> = symbols.into_iter().zip(&*relations).zip(&solution.invariants).map(define).collect();
        if formulas.iter().all(|&formula| is_valid(terms, &definitions, formula, deadline)) {
            return Ok(Outcome::Sat(definitions));
        }
    }
    let derivation = unroll::derivation(system, &exact, &deadline.within_ticks(UNROLLING_TICKS));
    Ok(if derivation.is_some_and(|it| refutes(&system.terms, &it)) { Outcome::Unsat } else { Outcome::Open })
}

/// A clause for each path. Each relation gets a new symbol, which takes the `constants` as further arguments.
fn add_clauses(system: &mut System, paths: &[Path], constants: &[(TermId, TermId)]) {
    let System { terms, relations, clauses, .. } = system;
    for relation in relations.iter_mut() {
        let sorts: Vec<Sort> = relation.variables.iter().map(|&variable| terms.sort(variable)).collect();
        relation.symbol = terms.declare("invariant", &sorts, Sort::BOOL, Role::Internal);
    }
    let application = |terms: &mut Terms, relation: &Relation, values: &[TermId]| {
        let own = values[..relation.variables.len() - constants.len()].iter().copied();
        terms.make(Op::Apply(relation.symbol), &own.chain(constants.iter().map(|it| it.1)).collect::<Vec<_>>())
    };
    for Path { transition, .. } in paths {
        let mut formulas = transition.guards.clone();
        formulas.extend(transition.from.map(|from| application(terms, &relations[from], &relations[from].variables)));
        formulas.push(match &transition.to {
            Target::Relation(to, values) => application(terms, &relations[*to], values),
            Target::Goal(goal) => *goal,
        });
        let variables = paths::free_variables(terms, &formulas);
        let values: Vec<TermId> = variables.iter().map(|&variable| terms.constant_for(variable)).collect();
        let mut premises: Vec<TermId> = formulas.iter().map(|&it| terms.instantiate(it, &variables, &values)).collect();
        clauses.extend(premises.pop().map(|conclusion| Clause { premises, conclusion }));
    }
}

/// `term` with the body of its definition for each application of a relation.
pub(crate) fn defined(terms: &mut Terms, definitions: &[Definition], term: TermId) -> TermId {
    terms.map_up(
        term,
        |_, _| true,
        |terms, part| match definitions.iter().find(|it| terms.op(part) == Op::Apply(it.relation)) {
            // Each use gets binders of its own, even where it has no arguments.
            Some(Definition { parameters, body, .. }) => {
                terms.expand(*body, parameters, &terms.arg_list(part), Default::default())
            }
            None => part,
        },
    )
}

fn is_valid(terms: &mut Terms, definitions: &[Definition], formula: TermId, deadline: &Deadline) -> bool {
    let formula = defined(terms, definitions, formula);
    let mut extraction = Extraction::new(terms, Default::default());
    let (formula, mut terms) = (extraction.copy(formula), extraction.finish());
    let (negation, settings) = (terms.not(formula), Settings { best_effort: true, shrink: false });
    matches!(decide(&mut terms, &[negation], settings, deadline).answer, Answer::Unsat)
}
