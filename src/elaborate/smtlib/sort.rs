//! Sorts, and `define-sort`'s templates.

use std::sync::Arc;

use super::{Context, Elaborated, Entry, fault, foreign, list, name, shaped};
use crate::diagnostic::Code;
use crate::limits::{MAX_SORT_DEPTH, deep};
use crate::logic::{Sort, SortKind};
use crate::syntax::smtlib::{Atom, Sexp};

/// A sort whose `parameters` are placeholders.
#[derive(Clone, Debug)]
pub(super) struct SortDefinition {
    parameters: Vec<Sort>,
    body: Sort,
}

impl Context {
    pub(super) fn sort(&mut self, sexp: Sexp) -> Elaborated<Sort> {
        self.sort_with(sexp, &[])
    }

    pub(super) fn declare_sort(&mut self, command: Sexp) -> Elaborated<()> {
        let label = match command.tuple() {
            Some([_, label]) => label,
            None => match shaped(command, "(declare-sort name 0)")? {
                [_, label, arity] if arity.atom() == Some(Atom::Numeral("0")) => label,
                [_, _, arity] => return fault(Code::Unsupported, arity, "a declared sort cannot have parameters"),
            },
        };
        let body = self.terms.declare_sort(name(label)?, false);
        self.add_sort(label, SortDefinition { parameters: Vec::new(), body })
    }

    pub(super) fn define_sort(&mut self, command: Sexp) -> Elaborated<()> {
        let [_, label, parameters, body] = shaped(command, "(define-sort name (parameter…) sort)")?;
        let mut placeholders = Vec::new();
        for parameter in list(parameters)? {
            placeholders.push((name(parameter)?, self.terms.declare_sort(name(parameter)?, false)));
        }
        let body = self.sort_with(body, &placeholders)?;
        self.add_sort(label, SortDefinition { parameters: placeholders.iter().map(|p| p.1).collect(), body })
    }

    fn add_sort(&mut self, label: Sexp, definition: SortDefinition) -> Elaborated<()> {
        let name: Arc<str> = name(label)?.into();
        if self.sorts.contains_key(&name) || matches!(&*name, "Bool" | "Int" | "Real" | "Array") {
            return fault(Code::Duplicate, label, format!("the sort `{name}` is already declared"));
        }
        self.entries.push(Entry::Sort(name.clone()));
        self.sorts.insert(name, definition);
        Ok(())
    }

    fn sort_with(&mut self, sexp: Sexp, placeholders: &[(&str, Sort)]) -> Elaborated<Sort> {
        let mut items = sexp.items();
        let head = items.next().unwrap_or(sexp);
        if let (Some("_"), Some(indexed)) = (head.word(), items.clone().next()) {
            return foreign::unknown(sexp, "sort", name(indexed)?);
        }
        let label = name(head)?;
        let args: Vec<Sort> = deep(|| items.map(|item| self.sort_with(item, placeholders)).collect::<Elaborated<_>>())?;
        let placeholder = placeholders.iter().find(|placeholder| placeholder.0 == label);
        let sort = match (placeholder, self.sorts.get(label).cloned(), label, &args[..]) {
            (Some(&(_, sort)), _, _, []) => Some(sort),
            (_, Some(definition), _, _) if definition.parameters.len() == args.len() => {
                self.instantiate(definition.body, &definition.parameters, &args)
            }
            (_, _, "Bool", []) => Some(Sort::BOOL),
            (_, _, "Int", []) => Some(Sort::INT),
            (_, _, "Real", []) => Some(Sort::REAL),
            (_, _, "Array", &[index, element]) => self.array(index, element),
            (_, Some(_), _, _) | (_, _, "Bool" | "Int" | "Real" | "Array", _) => {
                return fault(
                    Code::SortMismatch,
                    sexp,
                    format!("the sort `{label}` has the wrong number of arguments"),
                );
            }
            _ => return foreign::unknown(head, "sort", label),
        };
        sort.map_or_else(
            || fault(Code::Limit, sexp, format!("a sort may have at most {MAX_SORT_DEPTH} arrays in it")),
            Ok,
        )
    }

    /// `None` if the sort would be too large.
    pub(super) fn array(&mut self, index: Sort, element: Sort) -> Option<Sort> {
        let size = self.arrays_in(index) + self.arrays_in(element);
        (size < MAX_SORT_DEPTH).then(|| self.terms.array_sort(index, element))
    }

    fn arrays_in(&self, sort: Sort) -> usize {
        self.terms.cell_sorts(sort).map_or(0, |(index, element)| 1 + self.arrays_in(index) + self.arrays_in(element))
    }

    fn instantiate(&mut self, sort: Sort, parameters: &[Sort], args: &[Sort]) -> Option<Sort> {
        match (parameters.iter().position(|&parameter| parameter == sort), self.terms.kind(sort)) {
            (Some(place), _) => Some(args[place]),
            (_, SortKind::Array(index, element)) => {
                let index = self.instantiate(index, parameters, args)?;
                let element = self.instantiate(element, parameters, args)?;
                self.array(index, element)
            }
            _ => Some(sort),
        }
    }
}
