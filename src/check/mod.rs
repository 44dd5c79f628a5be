//! A source in, results and diagnostics out. Every front end calls this, and it does no I/O.

mod advice;
mod blame;
mod draft;
mod example;
mod grid;
mod memory;
mod precheck;
mod relevance;
pub(crate) mod schedule;
mod shown;
mod story;
mod vacuity;

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

pub(crate) use self::blame::Blame;
pub(crate) use self::draft::Draft;
pub(crate) use self::example::Example;
pub(crate) use self::grid::Grid;
pub(crate) use self::memory::Answers;
pub(crate) use self::precheck::Precheck;
pub(crate) use self::shown::{Cell, Collection, Form, Indices, Presenter, Shown};
pub(crate) use self::story::{Story, Turn};
use crate::decide::{Answer, Decision, Doubt, Settings, Statistics, decide, decide_on};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::elaborate::{self, Kind, Module, Obligation, Verdict};
use crate::fragment::check_domain;
use crate::limits::{Deadline, MAX_CELLS, MAX_SOURCE_BYTES};
use crate::logic::{Extraction, Op, TermId, Terms};
use crate::source::{Language, Source};
use crate::syntax;

/// How to check. Start from `Options::default()` and set what differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// How long each claim may take before its verdict is [`Verdict::Unknown`]. Ten seconds by default.
    pub timeout: Duration,
    /// How many claims to decide at once. By default, one for each processor.
    pub jobs: Option<NonZeroUsize>,
    /// Check only the claims with these names, each of which may end in `:LINE`. If empty, check them all.
    pub only: Vec<String>,
    /// Whether a `sat` or `invalid` claim that holds gets its model too. A claim that fails always does. On by default.
    pub all_models: bool,
    /// Go on past the fragment, with a warning. A verdict is as sure as ever, but may be [`Verdict::Unknown`].
    pub best_effort: bool,
    /// Accept only the textbook's grammar, with none of the rewrites. This overrides `best_effort`.
    pub strict: bool,
    /// The language of a text that has no file name to tell it by. For [`Language::Pi`], best effort is always on.
    pub language: Language,
    /// Whether the indices in the statements of a `.pi` program must be within bounds. On by default.
    pub pi_bounds: bool,
    pub(crate) progress: Arc<Progress>,
    /// Whether to lay the arrays of a model out by index.
    pub(crate) grids: bool,
    /// For all the claims together.
    pub(crate) deadline: Deadline,
    /// Whether to keep the table of names.
    pub(crate) names: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            timeout: Duration::from_secs(10),
            jobs: None,
            only: Vec::new(),
            all_models: true,
            best_effort: false,
            strict: false,
            language: Language::Apf,
            pi_bounds: true,
            progress: Arc::default(),
            grids: false,
            deadline: Deadline::never(),
            names: false,
        }
    }
}

impl Options {
    fn language_of(&self, source: &Source) -> Language {
        Language::of(&source.name).unwrap_or(self.language)
    }

    fn for_source(&self, source: &Source) -> Options {
        // piVC knows no fragment, so what is written for it is tried in any case.
        let best_effort = self.best_effort || self.language_of(source) == Language::Pi && !self.strict;
        Options { best_effort, ..self.clone() }
    }
}

/// How many of a source's obligations have been settled, for another thread to watch.
#[derive(Debug, Default)]
pub(crate) struct Progress {
    pub(crate) done: AtomicU64,
    pub(crate) total: AtomicU64,
}

#[derive(Debug)]
pub(crate) struct Checked {
    /// In source order, as are the diagnostics.
    pub(crate) outcomes: Vec<Outcome>,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

impl Checked {
    /// The outcome of each claim, and the outcomes of each procedure together.
    pub(crate) fn items(&self) -> impl Iterator<Item = &[Outcome]> {
        self.outcomes.chunk_by(|one, next| are_one_item(&one.obligation, &next.obligation))
    }
}

fn are_one_item(one: &Obligation, next: &Obligation) -> bool {
    one.scene.is_some() && next.scene.is_some() && one.name == next.name
}

#[derive(Debug)]
pub(crate) struct Outcome {
    pub(crate) obligation: Obligation,
    pub(crate) verdict: Verdict,
    /// Why the verdict is `Unknown`.
    pub(crate) doubt: Option<Doubt>,
    pub(crate) example: Option<Example>,
    pub(crate) statistics: Statistics,
    pub(crate) time: Duration,
}

impl Outcome {
    pub(crate) fn holds(&self) -> bool {
        self.verdict == self.obligation.expected
    }

    /// Whether the verdict is only that of the instances at the terms that the claim lists.
    pub(crate) fn is_of_instances(&self) -> bool {
        self.example.as_ref().is_some_and(|example| example.listed.is_some())
    }
}

/// One obligation in a store of its own, as formulas that have a model exactly if it is `sat` or `invalid`.
pub(crate) struct Problem {
    pub(crate) terms: Terms,
    pub(crate) formulas: Vec<TermId>,
    pub(crate) goal: TermId,
    using: Option<Vec<TermId>>,
}

impl Problem {
    pub(crate) fn new(module: &Module, obligation: &Obligation) -> Option<Problem> {
        let (written, mut extraction) = (obligation.goal?, Extraction::new(&module.terms, obligation.span));
        let hypotheses = module.hypotheses[obligation.hypotheses.clone()].iter();
        let mut formulas: Vec<TermId> = hypotheses.map(|&hypothesis| extraction.copy(hypothesis)).collect();
        let goal = obligation.scene.as_ref().map_or(written.term, |scene| scene.goal);
        let using = obligation.using.as_ref().map(|listed| listed.iter().map(|&term| extraction.copy(term)).collect());
        let (goal, mut terms) = (extraction.copy(goal), extraction.finish());
        formulas.push(if obligation.expected.is_about_validity() { terms.make(Op::Not, &[goal]) } else { goal });
        Some(Problem { terms, formulas, goal, using })
    }
}

pub(crate) fn check(source: &Source, options: &Options) -> Checked {
    let (module, options) = (load(source, options), &options.for_source(source));
    options.progress.done.store(0, Relaxed);
    options.progress.total.store(module.obligations.len() as u64, Relaxed);
    let work = |obligation: &Obligation, limit: &Deadline| {
        let mut settled = settle(&module, obligation, options, limit, decide);
        if obligation.expected == Verdict::Unknown {
            settled.0.obligation.expected =
                if settled.0.verdict == Verdict::Unsat { Verdict::Unsat } else { Verdict::Sat };
        }
        // A rewritten formula is in the notation of `.apf`, so elsewhere it can be shown but not put in place.
        if options.language_of(source) != Language::Apf {
            settled.1.iter_mut().for_each(|diagnostic| diagnostic.fix = None);
        }
        options.progress.done.fetch_add(limit.check().is_ok().into(), Relaxed);
        settled
    };
    let (outcomes, found): (Vec<_>, Vec<_>) =
        schedule::map(&module.obligations, options.jobs, work).into_iter().unzip();
    let vacuous = vacuity::warnings(&module, &outcomes, &Deadline::after(options.timeout));
    let found = found.into_iter().flatten().chain(vacuous);
    Checked { outcomes, diagnostics: tidy(module.diagnostics.into_iter().chain(found)) }
}

/// Parses and elaborates, and drops the obligations that [`Options::only`] leaves out, with their diagnostics.
pub(crate) fn load(source: &Source, options: &Options) -> Module {
    if source.text.len() > MAX_SOURCE_BYTES {
        let message = format!("this source is larger than {} MB", MAX_SOURCE_BYTES >> 20);
        return Module {
            diagnostics: vec![Diagnostic::error(Code::Limit, Span::default(), message)],
            ..Module::default()
        };
    }
    let (mut module, mistakes) = match options.language_of(source) {
        Language::Apf => {
            let (tree, mistakes) = syntax::apf::parse(&source.text);
            (elaborate::apf::elaborate(&tree, check_domain, options.names), mistakes)
        }
        Language::SmtLib => (elaborate::smtlib::elaborate(&source.text), Vec::new()),
        Language::Pi => {
            let (tree, mistakes) = syntax::pi::parse(&source.text);
            (elaborate::pi::elaborate(&tree, options.pi_bounds, options.names), mistakes)
        }
    };
    module.diagnostics.extend(mistakes);
    crate::program::add_obligations(&mut module);
    if module.obligations.is_empty() && module.diagnostics.is_empty() {
        let warn = |message| Diagnostic::warning(Code::NothingToCheck, Span::default(), message);
        module.diagnostics.push(match options.language_of(source) {
            Language::Apf => warn("this source has no claims").help("a claim is written `valid NAME: FORMULA`"),
            Language::SmtLib => warn("this script has no check-sat"),
            Language::Pi => warn("this source has no functions"),
        });
    }
    if let only @ [_, ..] = &options.only[..] {
        let unwanted = |obligation: &mut Obligation| !only.iter().any(|name| selects(name, source, obligation));
        let dropped: Vec<Span> = module.obligations.extract_if(.., unwanted).map(|dropped| dropped.span).collect();
        module.diagnostics.retain(|diagnostic| {
            let before = &dropped[..dropped.partition_point(|span| span.start <= diagnostic.span.start)];
            !before.last().is_some_and(|span| span.contains(diagnostic.span))
        });
    }
    module
}

/// Whether `selector`, which is `name` or `name:line`, stands for the obligation.
pub(crate) fn selects(selector: &str, source: &Source, obligation: &Obligation) -> bool {
    match selector.split_once(':') {
        Some((name, line)) => {
            // A procedure with an error has one result, which stands for all of its lines.
            let Span { start, end } = obligation.span;
            let lines = source.line(start)..=source.line(if obligation.kind == Kind::Procedure { end } else { start });
            *name == *obligation.name && line.parse().is_ok_and(|line| lines.contains(&line))
        }
        None => *selector == *obligation.name,
    }
}

/// In source order and without repeats: a fault in an assumption is found again by every claim below it.
pub(crate) fn tidy(diagnostics: impl IntoIterator<Item = Diagnostic>) -> Vec<Diagnostic> {
    let mut seen = FxHashSet::default();
    let is_new = |diagnostic: &Diagnostic| seen.insert((diagnostic.span, diagnostic.code, diagnostic.related.clone()));
    let mut diagnostics: Vec<Diagnostic> = diagnostics.into_iter().filter(is_new).collect();
    diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
    diagnostics
}

fn settle(
    module: &Module,
    obligation: &Obligation,
    options: &Options,
    limit: &Deadline,
    decide: impl FnOnce(&mut Terms, &[TermId], Settings, &Deadline) -> Decision,
) -> (Outcome, Vec<Diagnostic>) {
    let (started, expected) = (Instant::now(), obligation.expected);
    let mut outcome = Outcome {
        obligation: obligation.clone(),
        verdict: Verdict::Rejected,
        doubt: None,
        example: None,
        statistics: Statistics::default(),
        time: Duration::ZERO,
    };
    if let (Err(stopped), Some(_)) = (options.deadline.check(), obligation.goal) {
        return (Outcome { verdict: Verdict::Unknown, doubt: Some(Doubt::Stopped(stopped)), ..outcome }, Vec::new());
    }
    let deadline = limit.within(options.timeout.min(options.deadline.left()));
    let Some(mut problem) = Problem::new(module, obligation) else { return (outcome, Vec::new()) };
    let mut departures = if options.strict { advice::strictly(module, &mut problem) } else { Vec::new() };
    if !departures.is_empty() {
        advice::suggest(module, &problem, &mut departures);
        return (outcome, departures);
    }
    let shows_model = options.all_models || matches!(expected, Verdict::Valid | Verdict::Unsat);
    let settings = Settings { shrink: shows_model, best_effort: options.best_effort };
    let (mut decision, breach) = match &problem.using {
        Some(listed) => decide_on(&mut problem.terms, &problem.formulas, listed, &deadline),
        None => (decide(&mut problem.terms, &problem.formulas, settings, &deadline), None),
    };
    advice::suggest(module, &problem, &mut decision.diagnostics);
    match decision.answer {
        Answer::Sat(model) => {
            outcome.verdict = if expected.is_about_validity() { Verdict::Invalid } else { Verdict::Sat };
            // The verdict stands even if it came at the last moment, so explaining it has time of its own.
            let explain = || {
                Example::new(
                    module,
                    obligation,
                    &problem,
                    &model,
                    breach.as_ref(),
                    options,
                    &limit.within(options.timeout),
                )
            };
            if shows_model && model.cells() > MAX_CELLS {
                let message = format!("the model has more than {MAX_CELLS} cells, and is not shown");
                decision.diagnostics.push(Diagnostic::warning(Code::Limit, obligation.span, message));
            } else {
                outcome.example = shows_model.then(explain);
            }
        }
        Answer::Unsat => outcome.verdict = if expected.is_about_validity() { Verdict::Valid } else { Verdict::Unsat },
        Answer::Unknown(doubt) => (outcome.verdict, outcome.doubt) = (Verdict::Unknown, Some(doubt)),
        Answer::Rejected => {}
    }
    (Outcome { statistics: decision.statistics, time: started.elapsed(), ..outcome }, decision.diagnostics)
}
