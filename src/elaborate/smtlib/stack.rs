//! The assertion stack: what `push` saves and `pop` takes back.

use std::sync::Arc;

use super::{Context, Elaborated, fault, shaped};
use crate::diagnostic::{Code, Span};
use crate::logic::TermId;
use crate::syntax::smtlib::{Atom, Sexp};

const MAX_LEVELS: usize = 1 << 20;

#[derive(Clone, Debug)]
pub(crate) struct Assertion {
    pub(crate) formula: TermId,
    pub(crate) span: Span,
    /// Its `:named` attribute, for an unsat core.
    pub(crate) name: Option<Arc<str>>,
}

/// A name that has been introduced, in the order of introduction.
#[derive(Clone, Debug)]
pub(super) enum Entry {
    Sort(Arc<str>),
    Function(Arc<str>),
    /// A `:named` term.
    Label(Arc<str>),
}

/// The state at a `push`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Level {
    pub(crate) assertions: usize,
    entries: usize,
    incomplete: bool,
}

impl Context {
    /// Carries out `command`, whose first word is `word`, if it changes the assertion stack.
    pub(crate) fn change(&mut self, word: &str, command: Sexp) -> Option<Elaborated<()>> {
        Some(match word {
            "assert" => self.assert(command).inspect_err(|_| self.incomplete = true),
            "push" => count(command).and_then(|count| self.push(command, count)),
            "pop" => count(command).and_then(|count| self.pop(command, count)),
            "reset-assertions" => {
                self.levels.clear();
                self.restore(Level { assertions: 0, entries: 0, incomplete: false });
                Ok(())
            }
            _ => return self.declaration(word, command),
        })
    }

    fn assert(&mut self, command: Sexp) -> Elaborated<()> {
        let [_, term] = shaped(command, "(assert term)")?;
        let formula = self.formula(term)?;
        let attributes =
            term.items().zip(term.items().skip(1)).filter(|_| term.item(0).and_then(Sexp::word) == Some("!"));
        let name =
            attributes.filter(|pair| pair.0.atom() == Some(Atom::Keyword(":named"))).find_map(|pair| pair.1.symbol());
        self.assertions.push(Assertion { formula, span: term.span(), name: name.map(Arc::from) });
        Ok(())
    }

    fn push(&mut self, command: Sexp, count: usize) -> Elaborated<()> {
        if count > MAX_LEVELS - self.levels.len() {
            return fault(Code::Limit, command, format!("there may be at most {MAX_LEVELS} levels"));
        }
        let level =
            Level { assertions: self.assertions.len(), entries: self.entries.len(), incomplete: self.incomplete };
        self.levels.extend(std::iter::repeat_n(level, count));
        Ok(())
    }

    fn pop(&mut self, command: Sexp, count: usize) -> Elaborated<()> {
        let Some(keep) = self.levels.len().checked_sub(count) else {
            return fault(Code::Usage, command, format!("cannot pop {count} of {} levels", self.levels.len()));
        };
        if let Some(&level) = self.levels.get(keep) {
            self.levels.truncate(keep);
            self.restore(level);
        }
        Ok(())
    }

    fn restore(&mut self, level: Level) {
        self.assertions.truncate(level.assertions);
        self.incomplete = level.incomplete;
        let kept = if self.global_declarations { self.entries.len() } else { level.entries.min(self.entries.len()) };
        for entry in self.entries.drain(kept..) {
            match entry {
                Entry::Sort(name) => drop(self.sorts.remove(&name)),
                Entry::Function(name) | Entry::Label(name) => drop(self.functions.remove(&name)),
            }
        }
    }
}

fn count(command: Sexp) -> Elaborated<usize> {
    match (command.items().len(), command.item(1).and_then(Sexp::atom)) {
        (1, _) => Ok(1),
        (2, Some(Atom::Numeral(digits))) => Ok(digits.parse().unwrap_or(usize::MAX)),
        _ => fault(Code::Syntax, command, "expected a number of levels"),
    }
}
