//! SMT-LIB's declarations, sorts and terms: the theories Core, Ints, Reals and ArraysEx, with z3's array combinators.

mod declare;
mod foreign;
mod sort;
mod term;
mod theory;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::diagnostic::{Code, Diagnostic};
use crate::logic::{Args, Sort, Symbol, TermId, Terms};
use crate::syntax::smtlib::Sexp;
use sort::SortDefinition;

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
}

impl Context {
    pub(crate) fn set_logic(&mut self, logic: &str) {
        self.real_numerals = !logic.contains("IRA") && (logic.ends_with("RA") || logic.ends_with("RDL"));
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
