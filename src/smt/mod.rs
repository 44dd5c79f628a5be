//! An SMT-LIB session: commands in, responses out. It does no I/O.

use std::time::Duration;

use crate::decide::{self, Answer, Settings, Statistics};
use crate::diagnostic::{Code, Diagnostic};
use crate::elaborate::smtlib::{Context, Elaborated, fault, name, shaped};
use crate::limits::Deadline;
use crate::logic::TermId;
use crate::syntax::smtlib::{Reading, Sexp, Tree};

#[derive(Default)]
pub(crate) struct Session {
    /// All input so far. Spans point into it.
    text: String,
    tree: Tree,
    state: State,
}

#[derive(Default)]
struct State {
    context: Context,
    assertions: Vec<TermId>,
    /// A command that would have changed the assertions was refused, so no answer but `unknown` is safe.
    unreliable: bool,
    /// An assertion was refused, so a model of the others proves nothing.
    incomplete: bool,
    timeout: Option<Duration>,
    statistics: Statistics,
    failed: bool,
    exited: bool,
}

impl Session {
    /// `timeout` limits each `check-sat`.
    pub(crate) fn new(timeout: Option<Duration>) -> Self {
        Self { state: State { timeout, ..State::default() }, ..Self::default() }
    }

    /// Adds whole lines of input.
    pub(crate) fn feed(&mut self, lines: &str) {
        self.text.push_str(lines);
    }

    /// Runs the complete commands up to the next one that has a response, and returns that.
    pub(crate) fn respond(&mut self) -> Option<String> {
        while !self.state.exited {
            let outcome = match self.tree.read(&self.text) {
                Reading::Command(command) => self.state.run(command).map_err(|fault| *fault),
                Reading::Fault(fault) => {
                    self.state.incomplete = true;
                    Err(fault)
                }
                Reading::Exhausted => return None,
            };
            if let Some(response) = outcome.unwrap_or_else(|fault| Some(self.error(&fault))) {
                return Some(response);
            }
        }
        None
    }

    /// At the end of the input: the error for a command that was left open.
    pub(crate) fn finish(&mut self) -> Option<String> {
        let fault = self.tree.unfinished(&self.text).filter(|_| !self.state.exited)?;
        Some(self.error(&fault))
    }

    pub(crate) fn has_exited(&self) -> bool {
        self.state.exited
    }

    /// Whether any response was an error.
    pub(crate) fn has_failed(&self) -> bool {
        self.state.failed
    }

    /// Of the last `check-sat`.
    pub(crate) fn statistics(&self) -> Statistics {
        self.state.statistics
    }

    fn error(&mut self, fault: &Diagnostic) -> String {
        self.state.failed = true;
        let before = &self.text[..fault.span.start as usize];
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        let message = fault.message.replace('"', "\"\"").replace(char::is_control, " ");
        format!("(error \"line {line} column {column}: {message}\")")
    }
}

impl State {
    fn run(&mut self, command: Sexp) -> Elaborated<Option<String>> {
        let Some(word) = command.item(0).and_then(Sexp::word) else {
            return fault(Code::Syntax, command, "expected a command in parentheses");
        };
        match word {
            "set-logic" => self.context.set_logic(name(shaped::<2>(command, "(set-logic name)")?[1])?),
            "set-info" | "set-option" => {}
            "assert" => {
                let formula = shaped(command, "(assert term)").and_then(|[_, term]| self.context.formula(term));
                self.incomplete |= formula.is_err();
                self.assertions.push(formula?);
            }
            "check-sat" => return Ok(Some(self.check_sat().into())),
            "exit" => self.exited = true,
            _ => match self.context.declaration(word, command) {
                Some(outcome) => outcome?,
                None => {
                    self.unreliable |= matches!(word, "pop" | "reset" | "reset-assertions");
                    return Ok(Some("unsupported".into()));
                }
            },
        }
        Ok(None)
    }

    fn check_sat(&mut self) -> &'static str {
        let deadline = self.timeout.map_or_else(Deadline::never, Deadline::after);
        let settings = Settings { best_effort: true, ..Settings::default() };
        let decision = decide::decide(&mut self.context.terms, &self.assertions, settings, &deadline);
        self.statistics = decision.statistics;
        match decision.answer {
            Answer::Sat(_) if !self.incomplete && !self.unreliable => "sat",
            Answer::Unsat if !self.unreliable => "unsat",
            _ => "unknown",
        }
    }
}
