//! Formulas in normal form: a ground part, properties, and the index sets that follow from both.

use rustc_hash::FxHashSet;

use super::index_set::{IndexSets, Sharing};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::fragment::{Fault, Properties};
use crate::limits::{Deadline, Stopped};
use crate::logic::{TermId, Terms};
use crate::lower::Lowering;
use crate::model::{Evaluator, Model};

#[derive(Default)]
pub(crate) struct Problem {
    pub(crate) lowering: Lowering,
    pub(crate) properties: Properties,
    /// Without instances, whose reads add nothing to the index sets.
    pub(crate) ground: Vec<TermId>,
    pub(crate) sets: IndexSets,
}

/// How much there was of everything.
pub(super) struct Mark {
    ground: usize,
    properties: [usize; 2],
    lowering: [usize; 2],
}

impl Problem {
    pub(crate) fn new(terms: &mut Terms, formulas: &[TermId], sharing: Sharing) -> Result<Problem, Stopped> {
        let mut problem = Problem::default();
        problem.add(terms, formulas)?;
        problem.regroup(terms, sharing)?;
        Ok(problem)
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { ground: self.ground.len(), properties: self.properties.mark(), lowering: self.lowering.mark() }
    }

    /// Takes back what has been added since `mark`. The caller then calls [`Problem::regroup`].
    pub(super) fn restore(&mut self, mark: &Mark) {
        self.ground.truncate(mark.ground);
        self.properties.restore(mark.properties);
        self.lowering.restore(mark.lowering);
        self.sets = IndexSets::default();
    }

    /// Adds formulas of any form, and returns their ground part. The caller then calls [`Problem::regroup`].
    pub(super) fn add(&mut self, terms: &mut Terms, formulas: &[TermId]) -> Result<Vec<TermId>, Stopped> {
        let lowered = self.lowering.run(terms, formulas)?;
        let ground = lowered.into_iter().map(|formula| self.properties.extract(terms, formula));
        let ground = ground.collect::<Result<Vec<_>, _>>()?;
        self.ground.extend(&ground);
        Ok(ground)
    }

    /// Works out the index sets.
    pub(crate) fn regroup(&mut self, terms: &mut Terms, sharing: Sharing) -> Result<(), Stopped> {
        self.sets.rebuild(terms, &self.ground, &self.properties.list, self.lowering.defaults(), sharing)
    }

    /// Lifts `model` to the user's sorts, and says whether the evaluator finds all of `originals` true in it.
    pub(crate) fn confirms(&self, terms: &Terms, model: &mut Model, originals: &[TermId], deadline: &Deadline) -> bool {
        self.lowering.lift(terms, model, deadline);
        let mut evaluator = Evaluator::new(terms, model, deadline);
        originals.iter().all(|&formula| evaluator.truth(formula) == Some(true))
    }

    /// Whether the projection theorem holds, so that the instances at the index sets decide the formulas.
    pub(crate) fn is_decidable(&self) -> bool {
        self.is_in_fragment() && self.sets.groups.tolerated.is_empty()
    }

    /// Why accepted formulas may have been left undecided.
    pub(crate) fn tolerated_faults(&self, terms: &Terms) -> Vec<Diagnostic> {
        let warning = |fault: &Fault| {
            Diagnostic { severity: Severity::Warning, ..fault.diagnostic(terms) }
                .note("out of their bounds, all collections of one sort are read from one array")
        };
        self.sets.groups.tolerated.iter().map(warning).collect()
    }

    pub(crate) fn is_in_fragment(&self) -> bool {
        self.properties.faults.is_empty() && self.sets.groups.faults.is_empty()
    }

    /// In source order, and one for each place: the first rule that it breaks.
    pub(crate) fn diagnostics(&self, terms: &Terms, best_effort: bool) -> Vec<Diagnostic> {
        let severity = if best_effort { Severity::Warning } else { Severity::Error };
        let faults = self.properties.faults.iter().chain(&self.sets.groups.faults);
        let unsupported = self.lowering.unsupported().iter().map(|&formula| {
            let span = terms.origins(formula).first().copied().unwrap_or_default();
            Diagnostic::error(
                Code::IndexSort,
                span,
                "a list, a vector, a map or a bag cannot be an index, a member or a universal variable",
            )
            .label("this uses one so")
            .note("equal values of these sorts can be stored differently, and an index must have one form")
            .help("index by a declared sort or an `int`, and give each its value with a function or an array")
        });
        let faults = faults.map(|fault| Diagnostic { severity, ..fault.diagnostic(terms) });
        let mut places = FxHashSet::default();
        let mut diagnostics: Vec<_> = unsupported.chain(faults).filter(|found| places.insert(found.span)).collect();
        diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        diagnostics
    }
}
