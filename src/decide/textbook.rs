//! The eager reduction: every property at every tuple of one index set for each sort.
//!
//! It takes n² instances for each `sorted` before any search. It serves `export --ground`, and as the oracle that the
//! lazy procedure is tested against.

use std::collections::BTreeMap;

use super::finite::closure;
use super::instances::Instance;
use super::problem::Problem;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::limits::{Deadline, Stopped};
use crate::logic::{Op, Sort, TermId, Terms};

/// Ground formulas that are satisfiable exactly if `formulas` are.
pub(crate) fn reduce(
    terms: &mut Terms,
    formulas: &[TermId],
    deadline: &Deadline,
) -> Result<Vec<TermId>, Vec<Diagnostic>> {
    let mut problem = Problem::default();
    let reduced = normalise(&mut problem, terms, formulas).and_then(|()| {
        let diagnostics = problem.diagnostics(terms, false);
        if diagnostics.is_empty() { instantiate(problem, terms, deadline).map(Ok) } else { Ok(Err(diagnostics)) }
    });
    reduced.unwrap_or_else(|_| {
        let span: Option<&Span> = formulas.iter().rev().find_map(|&formula| terms.origins(formula).first());
        let message = "the textbook reduction of this claim has too many instances";
        Err(vec![Diagnostic::error(Code::Limit, span.copied().unwrap_or_default(), message)])
    })
}

fn normalise(problem: &mut Problem, terms: &mut Terms, formulas: &[TermId]) -> Result<(), Stopped> {
    problem.add(terms, formulas)?;
    if !problem.properties.list.is_empty() || !problem.lowering.defaults().is_empty() {
        let mut lemmas = Vec::new();
        for (left, right) in compared_arrays(problem, terms) {
            terms.check_size()?;
            lemmas.push(extensionality(terms, left, right));
        }
        problem.ground.extend(lemmas);
    }
    problem.regroup(terms, true)
}

/// The pairs of ground arrays whose difference can matter: the sides of an equation, and arguments or indices.
fn compared_arrays(problem: &Problem, terms: &Terms) -> Vec<(TermId, TermId)> {
    let bodies = problem.properties.list.iter().map(|property| property.body);
    let roots: Vec<TermId> = problem.ground.iter().copied().chain(bodies).collect();
    let is_ground_array = |term: &&TermId| terms.is_array(terms.sort(**term)) && terms.is_ground(**term);
    let (mut cliques, mut looked_up) = (Vec::<Vec<TermId>>::new(), BTreeMap::<Sort, Vec<TermId>>::new());
    for term in terms.subterms(&roots, |_| true) {
        match (terms.op(term), terms.args(term)) {
            (Op::Equal | Op::Distinct, args) => cliques.push(args.iter().filter(is_ground_array).copied().collect()),
            (Op::Apply(_), args) | (Op::Read, [_, args @ ..]) | (Op::Write, [_, args @ .., _]) => {
                for &arg in args.iter().filter(is_ground_array) {
                    let others = looked_up.entry(terms.sort(arg)).or_default();
                    others.extend((!others.contains(&arg)).then_some(arg));
                }
            }
            _ => {}
        }
    }
    cliques.extend(looked_up.into_values());
    cliques.iter().flat_map(|all| (0..all.len()).flat_map(move |j| (0..j).map(move |i| (all[i], all[j])))).collect()
}

/// Arrays are equal, or differ at witnesses that go down through all their depths.
fn extensionality(terms: &mut Terms, left: TermId, right: TermId) -> TermId {
    let mut cells = [left, right];
    while let Some((index, _)) = terms.cell_sorts(terms.sort(cells[0])) {
        let witness = terms.fresh("differs", index);
        cells = cells.map(|array| terms.read(array, witness));
    }
    let cases = [terms.equal(left, right), terms.unequal(cells[0], cells[1])];
    terms.or(&cases)
}

fn instantiate(problem: Problem, terms: &mut Terms, deadline: &Deadline) -> Result<Vec<TermId>, Stopped> {
    let mut ground = [&problem.ground[..], &problem.sets.constraints].concat();
    for (place, property) in problem.properties.list.iter().enumerate() {
        for indices in problem.sets.tuples(terms, &property.variables) {
            terms.check_size().and(deadline.check())?;
            ground.push(problem.formula(terms, &Instance { property: place, indices }));
        }
    }
    for (set, closed) in problem.sets.sets.iter().filter_map(|set| Some((set, set.closed?))) {
        let mut elements = terms.subterms(&ground, |_| true);
        elements.retain(|&term| terms.sort(term) == set.sort);
        ground.extend(elements.into_iter().map(|term| closure(terms, closed, &set.members, term)));
    }
    Ok(ground)
}
