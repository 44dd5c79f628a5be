//! SMT-LIB's declarations, sorts and terms: the theories Core, Ints, Reals and ArraysEx, with z3's array combinators.

mod declare;
mod foreign;
mod script;
mod sort;
mod stack;
mod term;
mod theory;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::diagnostic::{Code, Diagnostic};
use crate::logic::{Args, Sort, Symbol, TermId, Terms};
use crate::syntax::smtlib::Sexp;
pub(crate) use script::elaborate;
use sort::SortDefinition;
use stack::{Assertion, Entry, Level};

pub(crate) type Elaborated<T> = Result<T, Box<Diagnostic>>;

/// What a function's name stands for.
#[derive(Clone, Debug)]
enum Function {
    Declared(Symbol),
    Defined { parameters: Args, body: TermId },
}

/// The names in scope, and the store that their terms live in.
#[derive(Debug, Default)]
pub(crate) struct Context {
    pub(crate) terms: Terms,
    /// In a logic with reals and no integers, a numeral is a real.
    real_numerals: bool,
    sorts: FxHashMap<Arc<str>, SortDefinition>,
    functions: FxHashMap<Arc<str>, Function>,
    entries: Vec<Entry>,
    /// How many terms the uses of definitions have made.
    expanded: usize,
    pub(crate) assertions: Vec<Assertion>,
    /// One for each `push` in force.
    pub(crate) levels: Vec<Level>,
    /// An assertion in force was refused, so a model of the others proves nothing.
    pub(crate) incomplete: bool,
    /// Names outlive the level that they were introduced at.
    pub(crate) global_declarations: bool,
}

impl Context {
    pub(crate) fn set_logic(&mut self, logic: &str) {
        self.real_numerals = !logic.contains("IRA") && (logic.ends_with("RA") || logic.ends_with("RDL"));
    }

    /// The declared constants and functions, in order.
    pub(crate) fn declared(&self) -> impl Iterator<Item = Symbol> {
        self.entries.iter().filter_map(|entry| match entry {
            Entry::Function(name) => {
                if let Function::Declared(symbol) = self.functions[name] {
                    Some(symbol)
                } else {
                    None
                }
            }
            _ => None,
        })
    }

    /// The `:named` terms, in order.
    pub(crate) fn labels(&self) -> impl Iterator<Item = (&str, TermId)> {
        self.entries.iter().filter_map(|entry| match entry {
            Entry::Label(name) => {
                if let Function::Defined { body, .. } = self.functions[name] {
                    Some((&**name, body))
                } else {
                    None
                }
            }
            _ => None,
        })
    }

    pub(crate) fn term(&mut self, sexp: Sexp) -> Elaborated<TermId> {
        term::Scope::new(self).term(sexp)
    }

    pub(crate) fn formula(&mut self, sexp: Sexp) -> Elaborated<TermId> {
        term::Scope::new(self).term_of_sort(sexp, Sort::BOOL)
    }
}

pub(crate) fn fault<T>(code: Code, at: Sexp, message: impl Into<String>) -> Elaborated<T> {
    Err(Box::new(Diagnostic::error(code, at.span(), message)))
}

/// The items of a list of `N`, which should look like `form`.
pub(crate) fn shaped<'a, const N: usize>(sexp: Sexp<'a>, form: &str) -> Elaborated<[Sexp<'a>; N]> {
    sexp.tuple().map_or_else(|| fault(Code::Syntax, sexp, format!("expected {form}")), Ok)
}

pub(crate) fn name(sexp: Sexp<'_>) -> Elaborated<&str> {
    sexp.symbol().map_or_else(|| fault(Code::Syntax, sexp, "expected a name"), Ok)
}

pub(crate) fn list(sexp: Sexp<'_>) -> Elaborated<impl ExactSizeIterator<Item = Sexp<'_>> + Clone> {
    if sexp.is_list() { Ok(sexp.items()) } else { fault(Code::Syntax, sexp, "expected a list in parentheses") }
}
