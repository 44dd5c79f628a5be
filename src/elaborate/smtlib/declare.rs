//! The commands that introduce a name.

use std::sync::Arc;

use super::term::Scope;
use super::{Context, Elaborated, Entry, Function, fault, foreign, list, name, shaped};
use crate::diagnostic::Code;
use crate::logic::{Role, Sort};
use crate::syntax::smtlib::Sexp;

impl Context {
    /// Carries out `command`, whose first word is `word`, if it is a declaration or a definition.
    pub(super) fn declaration(&mut self, word: &str, command: Sexp) -> Option<Elaborated<()>> {
        Some(match word {
            "declare-sort" => self.declare_sort(command),
            "define-sort" => self.define_sort(command),
            "declare-const" => shaped(command, "(declare-const name sort)")
                .and_then(|[_, label, sort]| self.declare_function(label, None, sort)),
            "declare-fun" => shaped(command, "(declare-fun name (sort…) sort)")
                .and_then(|[_, label, parameters, sort]| self.declare_function(label, Some(parameters), sort)),
            "define-const" => shaped(command, "(define-const name sort term)")
                .and_then(|[_, label, sort, body]| self.define_function(label, None, sort, body)),
            "define-fun" => shaped(command, "(define-fun name ((name sort)…) sort term)").and_then(
                |[_, label, parameters, sort, body]| self.define_function(label, Some(parameters), sort, body),
            ),
            "define-fun-rec" | "define-funs-rec" => foreign::unsupported(command, "recursive functions"),
            "declare-datatype" | "declare-datatypes" => foreign::unsupported(command, "datatypes"),
            _ => return None,
        })
    }

    fn declare_function(&mut self, label: Sexp, parameters: Option<Sexp>, sort: Sexp) -> Elaborated<()> {
        let parameters: Vec<Sort> = match parameters {
            Some(parameters) => list(parameters)?.map(|sort| self.sort(sort)).collect::<Elaborated<_>>()?,
            None => Vec::new(),
        };
        let sort = self.sort(sort)?;
        let symbol = self.terms.declare(name(label)?, &parameters, sort, Role::User);
        self.add_function(label, Function::Declared(symbol), Entry::Function)
    }

    fn define_function(&mut self, label: Sexp, parameters: Option<Sexp>, sort: Sexp, body: Sexp) -> Elaborated<()> {
        let sort = self.sort(sort)?;
        let mut scope = Scope::new(self);
        let parameters = parameters.map(|parameters| scope.bind_variables(parameters)).transpose()?.unwrap_or_default();
        let body = scope.term_of_sort(body, sort)?;
        self.add_function(label, Function::Defined { parameters, body }, Entry::Function)
    }

    pub(super) fn add_function(
        &mut self,
        label: Sexp,
        function: Function,
        entry: fn(Arc<str>) -> Entry,
    ) -> Elaborated<()> {
        let name: Arc<str> = name(label)?.into();
        if self.functions.contains_key(&name) {
            return fault(Code::Duplicate, label, format!("`{name}` is already declared"));
        }
        self.entries.push(entry(name.clone()));
        self.functions.insert(name, function);
        Ok(())
    }
}
