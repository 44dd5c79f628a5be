//! Procedures to obligations, by running each one symbolically.
//!
//! A path has a ground term for each variable, and the facts that are known on it. An assignment substitutes, and adds
//! no fact. Paths that meet are joined into one, so the conditions grow with the program and not with its paths. A loop
//! is cut at its head by its invariant, and a call by the callee's contract.

mod calls;
mod conjuncts;
mod effects;
mod execute;
mod measure;
mod path;
mod rank;
mod values;

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use self::calls::CallGraph;
pub(crate) use self::conjuncts::split as split_conjuncts;
pub(crate) use self::effects::Effects;
use self::measure::Measure;
use self::path::Path;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::ir::paths::{Event, PremiseKind, Premises, ProgramPoint, Region, State, Step, StepId};
use crate::ir::procedure::{Block, Dialect, Duty, Procedure, Program};
use crate::ir::{Kind, Module, Obligation, Verdict, Written};
use crate::limits::{MAX_EXECUTION, Stopped};
use crate::logic::{Args, TermId};

/// Adds the obligations of `module.program` to those of the module, in source order. Each procedure gets at least one.
pub(crate) fn add_obligations(module: &mut Module) {
    add_obligations_of(module, 0..module.program.procedures.len(), false);
}

/// The same, for the procedures at `places`. If it `forgets_all`, only its invariant is known at a loop's head, as is
/// always so in `.pi`.
pub(crate) fn add_obligations_of(module: &mut Module, places: Range<usize>, forgets_all: bool) {
    let program = std::mem::take(&mut module.program);
    let (graph, mut work) = (CallGraph::new(&module.terms, &program), 0);
    for (place, procedure) in places.clone().zip(&program.procedures[places]) {
        let (obligations, premises) = (module.obligations.len(), module.premises.len());
        let mut is_sound = procedure.body.is_some();
        if let Some(body) = procedure.body.as_ref().filter(|_| procedure.duty != Duty::Trusted)
            && (Run { forgets_all, ..Run::new(module, &program, &graph, place, &mut work) }).procedure(body).is_err()
        {
            let message = format!("the conditions of `{}` are too large", procedure.name);
            module.diagnostics.push(Diagnostic::error(Code::Limit, procedure.span, message));
            module.obligations.truncate(obligations);
            module.premises.truncate(premises);
            is_sound = false;
        }
        if module.obligations.len() == obligations {
            let goal = is_sound.then_some(Written { term: TermId::TRUE, span: procedure.span });
            let kind = if is_sound && procedure.duty == Duty::Trusted { Kind::Trusted } else { Kind::Procedure };
            module.obligations.push(Obligation { goal, ..obligation(procedure, kind, procedure.extent) });
        }
    }
    module.obligations.sort_by_key(|obligation| obligation.span.start);
    module.program = program;
}

fn obligation(procedure: &Procedure, kind: Kind, span: Span) -> Obligation {
    let name = procedure.name.clone();
    Obligation { name, kind, span, expected: Verdict::Valid, hypotheses: 0..0, goal: None, using: None, point: None }
}

/// The symbolic run of one procedure.
struct Run<'a> {
    module: &'a mut Module,
    program: &'a Program,
    graph: &'a CallGraph,
    place: usize,
    procedure: &'a Procedure,
    forgets_all: bool,
    /// The step that all paths start from, at which nothing is known.
    root: StepId,
    /// The loops around the current statement, the innermost last.
    loops: Vec<Enclosing>,
    returns: Vec<Path>,
    /// Each term that has been instantiated, with the values of its variables.
    instances: FxHashMap<(TermId, Args), TermId>,
    /// The terms whose index variables have been noted.
    scanned: FxHashSet<TermId>,
    /// The hypotheses that were last written out, which the next obligation may share.
    latest: Option<(StepId, Range<usize>)>,
    /// Of all runs in the module.
    work: &'a mut usize,
}

struct Enclosing {
    breaks: Vec<Path>,
    continues: Vec<Path>,
    /// It has a rank, or something around it has.
    is_ranked: bool,
    /// It has a loop or a call in it that may not end.
    may_diverge: bool,
}

impl<'a> Run<'a> {
    fn new(
        module: &'a mut Module,
        program: &'a Program,
        graph: &'a CallGraph,
        place: usize,
        work: &'a mut usize,
    ) -> Self {
        let (procedure, root) =
            (&program.procedures[place], module.paths.add(Step { before: None, fact: None, event: None }));
        let (forgets_all, loops, returns, instances, scanned, latest) = Default::default();
        Run {
            module,
            program,
            graph,
            place,
            procedure,
            forgets_all,
            root,
            loops,
            returns,
            instances,
            scanned,
            latest,
            work,
        }
    }

    fn procedure(&mut self, body: &Block) -> Result<(), Stopped> {
        let procedure = self.procedure;
        let mut path = Path { step: self.root, state: State::default(), measure: Measure::default() };
        for &parameter in &procedure.parameters {
            self.forget(&mut path, parameter);
        }
        // In `.pi` the body cannot name the result, so only a path that ends without a `return` needs a value for it.
        let (at_entry, at_end): (&[TermId], &[TermId]) = match self.program.dialect {
            Dialect::Apf => (&procedure.results, &[]),
            Dialect::Pi => (&[], &procedure.results),
        };
        at_entry.iter().for_each(|&result| self.declare(&mut path, result));
        let entry = Event::Entry(path.state.clone());
        self.record(&mut path, entry);
        self.suppose(&mut path, &procedure.requires, PremiseKind::Precondition, procedure.extent);
        path.measure = self.start_measure(&mut path, procedure.rank.as_ref());

        let end = self.statements(path, body)?;
        let mut exits = std::mem::take(&mut self.returns);
        if let Some(mut end) = end {
            at_end.iter().for_each(|&result| self.declare(&mut end, result));
            exits.push(end);
        }
        self.note_region(procedure.span, None, exits.iter().map(|exit| exit.step).collect());
        if let Some(mut exit) = self.join_all(exits)? {
            self.prove_clauses(&mut exit, Kind::Postcondition, &procedure.ensures)?;
        }
        self.check_size()
    }

    fn note_region(&mut self, span: Span, entry: Option<StepId>, exits: Vec<StepId>) {
        *self.work += exits.len();
        self.module.paths.regions.push(Region { span, assumptions: self.procedure.assumptions, entry, exits });
    }

    fn check_size(&self) -> Result<(), Stopped> {
        if *self.work > MAX_EXECUTION { Err(Stopped::TooLarge) } else { self.module.terms.check_size() }
    }

    /// One obligation for each conjunct. None of them may lean on another.
    fn prove_clauses(&mut self, path: &mut Path, kind: Kind, clauses: &[Written]) -> Result<(), Stopped> {
        for &clause in clauses {
            for conjunct in conjuncts::split(self.module, clause) {
                let goal = self.value(path, conjunct.term);
                self.prove(path, kind, clause.span, conjunct, goal);
                self.check_size()?;
            }
        }
        Ok(())
    }

    /// Adds the obligation that `goal`, an instance of `written`, holds on `path`.
    fn prove(&mut self, path: &Path, kind: Kind, span: Span, written: Written, goal: TermId) {
        self.prove_in(ProgramPoint::new(path.step, path.state.clone(), goal), kind, span, written);
    }

    fn prove_in(&mut self, point: ProgramPoint, kind: Kind, span: Span, written: Written) {
        let (hypotheses, goal) = (self.hypotheses(point.step), Some(written));
        let obligation = obligation(self.procedure, kind, span);
        self.module.obligations.push(Obligation { hypotheses, goal, point: Some(point), ..obligation });
    }

    /// Assumes what a user wrote, and notes it for the search for contradictions.
    fn suppose(&mut self, path: &mut Path, clauses: &[Written], kind: PremiseKind, extent: Span) {
        let mut spans = Vec::new();
        let conjuncts: Vec<_> = clauses.iter().flat_map(|&clause| conjuncts::split(self.module, clause)).collect();
        let facts: Vec<_> = conjuncts.iter().map(|conjunct| self.value(path, conjunct.term)).collect();
        for (fact, conjunct) in facts.into_iter().zip(conjuncts).filter(|(fact, _)| *fact != TermId::TRUE) {
            self.assume(path, fact);
            spans.push(conjunct.span);
        }
        if !spans.is_empty() {
            let hypotheses = self.hypotheses(path.step);
            self.module.premises.push(Premises { kind, hypotheses, spans, extent });
        }
    }

    /// The file's assumptions and the facts up to `step`, as a run of the module's hypotheses.
    fn hypotheses(&mut self, step: StepId) -> Range<usize> {
        let Module { hypotheses, paths, .. } = &mut *self.module;
        let (mut facts, mut next) = (Vec::new(), Some(step));
        let latest = self.latest.take().filter(|latest| latest.1.end == hypotheses.len());
        while let Some(id) = next.filter(|&id| latest.as_ref().is_none_or(|latest| latest.0 != id)) {
            facts.extend(paths[id].fact);
            next = paths[id].before;
            *self.work += 1;
        }
        // Further along the same path, the latest run only has to grow.
        let start = latest.filter(|_| next.is_some()).map_or(hypotheses.len(), |latest| latest.1.start);
        if next.is_none() {
            hypotheses.extend_from_within(..self.procedure.assumptions);
            *self.work += self.procedure.assumptions;
        }
        hypotheses.extend(facts.into_iter().rev());
        self.latest = Some((step, start..hypotheses.len()));
        start..hypotheses.len()
    }
}
