//! The eager reduction: every property at every tuple of one index set for each sort.
//!
//! It takes n² instances for each `sorted` before any search. It serves `explain` and `export --ground`, and as the
//! oracle that the lazy procedure is tested against.

use std::collections::BTreeMap;

use super::Answer;
use super::engine::Engine;
use super::finite::closure;
use super::index_set::Range;
use super::instances::Instance;
use super::problem::Problem;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::fragment::Properties;
use crate::limits::{Deadline, Stopped};
use crate::logic::{Args, Op, Sort, TermId, Terms};
use crate::lower::Lowering;

/// Ground formulas that are satisfiable exactly if `formulas` are.
pub(crate) fn reduce(
    terms: &mut Terms,
    formulas: &[TermId],
    deadline: &Deadline,
) -> Result<Vec<TermId>, Vec<Diagnostic>> {
    let mut lowering = Lowering::default();
    let reduced = lowering.run(terms, formulas).and_then(|lowered| {
        let Textbook { problem, .. } = Textbook::new(terms, lowering, &lowered)?;
        let diagnostics = problem.diagnostics(terms, false);
        if diagnostics.is_empty() { instantiate(problem, terms, deadline).map(Ok) } else { Ok(Err(diagnostics)) }
    });
    reduced.unwrap_or_else(|_| {
        let span: Option<&Span> = formulas.iter().rev().find_map(|&formula| terms.origins(formula).first());
        let message = "the textbook reduction of this claim has too many instances";
        Err(vec![Diagnostic::error(Code::Limit, span.copied().unwrap_or_default(), message)])
    })
}

/// Where `formulas` leave the fragment.
pub(crate) fn faults(terms: &mut Terms, formulas: &[TermId]) -> Result<Vec<Diagnostic>, Stopped> {
    let mut problem = Problem::default();
    problem.add(terms, formulas)?;
    problem.regroup(terms, false)?;
    Ok(problem.diagnostics(terms, false))
}

/// Formulas as a ground part, properties and one index set for each sort, ready to be instantiated.
pub(crate) struct Textbook {
    problem: Problem,
    /// The pairs of arrays that have an extensionality lemma. The ground part ends with those, in this order.
    pub(crate) compared: Vec<(TermId, TermId)>,
}

impl Textbook {
    /// `formulas` have been through `lowering`.
    pub(crate) fn new(terms: &mut Terms, lowering: Lowering, formulas: &[TermId]) -> Result<Textbook, Stopped> {
        let (mut problem, mut compared) = (Problem { lowering, ..Problem::default() }, Vec::new());
        for &formula in formulas {
            problem.ground.push(problem.properties.extract(terms, formula)?);
        }
        if !problem.properties.list.is_empty() || !problem.lowering.defaults().is_empty() {
            let bodies = problem.properties.list.iter().map(|property| property.body);
            let roots: Vec<TermId> = problem.ground.iter().copied().chain(bodies).collect();
            for (left, right) in compared_arrays(terms, &roots) {
                terms.check_size()?;
                problem.ground.push(extensionality(terms, left, right));
                compared.push((left, right));
            }
        }
        problem.regroup(terms, true)?;
        Ok(Textbook { problem, compared })
    }

    pub(crate) fn ground(&self) -> &[TermId] {
        &self.problem.ground
    }

    pub(crate) fn properties(&self) -> &Properties {
        &self.problem.properties
    }

    /// Each index set's sort, its members, and the one among them that is λ or δ.
    pub(crate) fn sets(&self) -> impl Iterator<Item = (Sort, &[TermId], Option<TermId>)> {
        self.problem.sets.sets.iter().map(|set| (set.sort, &set.members[..], set.beyond))
    }

    /// Each set and member with a read, write, application or comparison that asks for it.
    pub(crate) fn sources(&self) -> &[(usize, TermId, TermId)] {
        self.problem.sets.sources.as_deref().unwrap_or_default()
    }

    /// What sets λ and δ apart from the other members.
    pub(crate) fn constraints(&self) -> &[TermId] {
        &self.problem.sets.constraints
    }

    pub(crate) fn range_of_variable(&self, variable: TermId) -> &Range {
        &self.problem.sets.ranges[&variable]
    }

    pub(crate) fn range_of_array(&mut self, terms: &Terms, array: TermId) -> Option<Range> {
        self.problem.sets.range_of_array(terms, array)
    }

    pub(crate) fn tuples(&self, terms: &mut Terms, variables: &[TermId]) -> impl Iterator<Item = Args> + use<> {
        self.problem.sets.tuples(terms, variables)
    }

    /// A small model that is its own projection onto the index sets, confirmed on `confirm`.
    pub(crate) fn model(self, terms: &mut Terms, confirm: &[TermId], deadline: &Deadline) -> Result<Answer, Stopped> {
        let mut engine = Engine::default();
        engine.asserted.clone_from(&self.problem.ground);
        engine.problem = self.problem;
        Ok(match engine.check(terms, &[], confirm, deadline)? {
            Answer::Sat(model) => Answer::Sat(engine.shrink(terms, confirm, model, deadline)),
            answer => answer,
        })
    }
}

/// The pairs of ground arrays whose difference can matter: the sides of an equation, and arguments or indices.
pub(crate) fn compared_arrays(terms: &Terms, roots: &[TermId]) -> impl Iterator<Item = (TermId, TermId)> + use<> {
    let is_ground_array = |term: &&TermId| terms.is_array(terms.sort(**term)) && terms.is_ground(**term);
    let (mut cliques, mut looked_up) = (Vec::<Vec<TermId>>::new(), BTreeMap::<Sort, Vec<TermId>>::new());
    for term in terms.subterms(roots, |_| true) {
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
    cliques
        .into_iter()
        .flat_map(|all| (0..all.len()).flat_map(|j| (0..j).map(move |i| (i, j))).map(move |(i, j)| (all[i], all[j])))
}

/// Arrays are equal, or differ at witnesses that go down through all their depths.
pub(crate) fn extensionality(terms: &mut Terms, left: TermId, right: TermId) -> TermId {
    let mut cells = [left, right];
    while let Some((index, _)) = terms.cell_sorts(terms.sort(cells[0])) {
        let witness = terms.fresh("w", index);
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
