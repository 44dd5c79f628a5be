//! `check-sat`, and the commands that ask about its answer.

use std::collections::BTreeSet;
use std::time::Instant;

use super::model::Writer;
use super::{Lines, State};
use crate::decide::{Answer, Doubt, Stack};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::elaborate::smtlib::{Elaborated, fault, list, shaped};
use crate::export::symbol_text;
use crate::limits::{Deadline, Stopped};
use crate::logic::{Features, Op, Sort, SortKind, TermId, Terms};
use crate::model::{Evaluator, Model};
use crate::syntax::smtlib::Sexp;

pub(super) enum Checked {
    Sat(Model),
    Unsat {
        names: Vec<String>,
        assumptions: Vec<Span>,
    },
    Unknown(Doubt, Option<Box<Diagnostic>>),
    /// The assertions that were accepted have a model.
    Refused,
}

impl State {
    pub(super) fn query(&mut self, word: &str, command: Sexp, text: &str) -> Elaborated<String> {
        let written =
            |spans: &mut dyn Iterator<Item = Span>| spans.map(|span| &text[span.range()]).collect::<Vec<_>>().join(" ");
        match (word, &self.checked) {
            // z3 takes assumptions here too.
            ("check-sat", _) => self.check_sat(command.items().skip(1)),
            ("check-sat-assuming", _) => {
                self.check_sat(list(shaped::<2>(command, "(check-sat-assuming (term…))")?[1])?)
            }
            ("get-assertions", _) => Ok(format!("({})", written(&mut self.context.assertions.iter().map(|a| a.span)))),
            ("get-unsat-core", Some(Checked::Unsat { .. })) if !self.options.is_on(":produce-unsat-cores") => {
                fault(Code::Usage, command, "set the option :produce-unsat-cores to true before check-sat")
            }
            ("get-unsat-core", Some(Checked::Unsat { names, assumptions })) => {
                let assumed = assumptions.iter().map(|span| text[span.range()].to_owned());
                Ok(format!("({})", names.iter().cloned().chain(assumed).collect::<Vec<_>>().join(" ")))
            }
            ("get-unsat-assumptions", Some(Checked::Unsat { assumptions, .. })) => {
                Ok(format!("({})", written(&mut assumptions.iter().copied())))
            }
            ("get-unsat-core" | "get-unsat-assumptions", _) => {
                fault(Code::Usage, command, "the last check did not answer unsat")
            }
            ("get-model", Some(Checked::Sat(model))) => {
                Ok(Writer::new(&self.context.terms, model).model(self.context.declared()))
            }
            ("get-assignment", Some(Checked::Sat(_))) => {
                let labels = self.context.labels().filter(|label| self.context.terms.sort(label.1) == Sort::BOOL);
                self.values(command, labels.map(|(name, term)| (symbol_text(name), term)).collect())
            }
            ("get-value", Some(Checked::Sat(_))) => {
                let asked = list(shaped::<2>(command, "(get-value (term…))")?[1])?;
                let asked = asked
                    .map(|term| Ok((term.text().to_owned(), self.context.term(term)?)))
                    .collect::<Elaborated<_>>()?;
                self.values(command, asked)
            }
            ("get-model" | "get-assignment" | "get-value", _) => {
                fault(Code::Usage, command, "there is no model: the last check did not answer sat")
            }
            _ => Ok("unsupported".into()),
        }
    }

    fn deadline(&self) -> Deadline {
        let left = self.limits.end.map(|end| end.saturating_duration_since(Instant::now()));
        let limit = [self.limits.each_check, self.options.timeout(), left].into_iter().flatten().min();
        limit.map_or_else(Deadline::never, Deadline::after)
    }

    /// Assumptions are the tracked formulas of one more level, which lasts for this check.
    fn check_sat<'a>(&mut self, assumed: impl Iterator<Item = Sexp<'a>>) -> Elaborated<String> {
        self.checked = None;
        let assumed: Vec<(TermId, Span)> =
            assumed.map(|term| Ok((self.context.formula(term)?, term.span()))).collect::<Elaborated<_>>()?;
        let (deadline, tracks) = (self.deadline(), self.options.is_on(":produce-unsat-cores"));
        let (assertions, levels) = (&self.context.assertions, &self.context.levels);
        let mut ends: Vec<usize> = levels.iter().map(|level| level.assertions).chain([assertions.len()]).collect();
        ends.extend((!assumed.is_empty()).then_some(assertions.len() + assumed.len()));
        let formulas = &|place: usize| match assertions.get(place) {
            Some(assertion) => (assertion.formula, tracks && assertion.name.is_some()),
            None => (assumed[place - assertions.len()].0, true),
        };
        let decision = self.solver.check(&mut self.context.terms, &Stack { formulas, ends: &ends }, &deadline);
        self.solver.pop_to(&mut self.context.terms, levels.len());
        self.statistics = decision.statistics;
        let (response, checked) = match decision.answer {
            Answer::Sat(_) if self.context.incomplete => ("unknown", Checked::Refused),
            Answer::Sat(model) => ("sat", Checked::Sat(model)),
            Answer::Unsat => {
                // Reading `default` makes a sort infinite whether or not the formula is assumed, so no proof names it.
                let widens =
                    |&place: &usize| formulas(place).1 && makes_infinite(&self.context.terms, formulas(place).0);
                let widening = (0..assertions.len() + assumed.len()).filter(widens);
                let core: BTreeSet<usize> = self.solver.core().iter().copied().chain(widening).collect();
                let core = core.iter();
                let names = core
                    .clone()
                    .filter_map(|&place| Some(symbol_text(assertions.get(place)?.name.as_ref()?)))
                    .collect();
                let assumptions =
                    core.filter_map(|&place| Some(assumed[place.checked_sub(assertions.len())?].1)).collect();
                ("unsat", Checked::Unsat { names, assumptions })
            }
            Answer::Unknown(doubt) => {
                ("unknown", Checked::Unknown(doubt, decision.diagnostics.into_iter().next().map(Box::new)))
            }
            Answer::Rejected => ("unknown", Checked::Refused),
        };
        self.checked = Some(checked);
        Ok(response.into())
    }

    fn values(&self, command: Sexp, asked: Vec<(String, TermId)>) -> Elaborated<String> {
        let (terms, deadline, mut pairs) = (&self.context.terms, self.deadline(), Vec::new());
        if let Some(Checked::Sat(model)) = &self.checked {
            let (mut evaluator, mut writer) = (Evaluator::new(terms, model, &deadline), Writer::new(terms, model));
            for (written, term) in asked {
                let Some(value) = evaluator.value(term) else {
                    return fault(Code::Unsupported, command, format!("the value of {written} cannot be worked out"));
                };
                pairs.push(format!("({written} {})", writer.value(&value, terms.sort(term))));
            }
        }
        Ok(format!("({})", pairs.join(" ")))
    }

    pub(super) fn reason_unknown(&self, text: &str) -> String {
        let (doubt, fault) = match &self.checked {
            Some(Checked::Unknown(doubt, fault)) => (doubt, fault),
            Some(Checked::Refused) => return "incomplete: an assertion was refused".into(),
            _ => return String::new(),
        };
        let cause = match doubt {
            Doubt::Stopped(Stopped::Timeout) => "timeout",
            Doubt::Stopped(Stopped::TooLarge) => "memout",
            Doubt::Incomplete | Doubt::Unconfirmed => "incomplete",
        };
        let Some(fault) = fault else { return cause.into() };
        let (terms, place) = (&self.context.terms, |text, span| Lines::default().place(text, span));
        let roots: Vec<TermId> = self.context.assertions.iter().map(|assertion| assertion.formula).collect();
        let binders = terms.subterms(&roots, |_| true).into_iter().filter(|&term| terms.is_binder(term));
        let around = binders.flat_map(|term| terms.origins(term)).filter(|span| span.contains(fault.span)).min();
        let quantifier = around.map_or(String::new(), |&span| {
            format!("the quantifier at {} is outside the fragment; ", place(text, span))
        });
        format!("{cause}: {quantifier}{} at {}: {}", fault.code.name(), place(text, fault.span), fault.message)
    }
}

/// Whether `formula` reads a `default` over a declared sort.
fn makes_infinite(terms: &Terms, formula: TermId) -> bool {
    let combinators = terms.subterms(&[formula], |term| terms.has(term, Features::COMBINATOR));
    let defaults = combinators.into_iter().filter(|&term| terms.op(term) == Op::Default);
    let mut cells = defaults.filter_map(|term| terms.cell_sorts(terms.sort(terms.args(term)[0])));
    cells.any(|(index, _)| matches!(terms.kind(index), SortKind::Declared { .. }))
}
