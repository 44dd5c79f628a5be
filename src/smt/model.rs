//! Values and models as SMT-LIB terms that other tools read back.

use std::collections::BTreeSet;

use crate::elaborate::smtlib::Context;
use crate::export::{number_text, term_text};
use crate::infer::horn::Definition;
use crate::logic::{Sort, Symbol};
use crate::model::{Array, Meaning, Model, Piecewise, Value};
use crate::syntax::smtlib::symbol_text;

/// The most cells beyond its steps for which a step function is still written with `store`.
const MAX_EXTRA_STORES: usize = 32;

pub(super) struct Writer<'a> {
    context: &'a Context,
    model: &'a Model,
    /// The elements of declared sorts that have been written.
    elements: BTreeSet<(Sort, u32)>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(context: &'a Context, model: &'a Model) -> Self {
        Writer { context, model, elements: BTreeSet::new() }
    }

    /// As z3 does, it declares a constant for each element of a declared sort; they are all different.
    pub(super) fn model(mut self, symbols: impl Iterator<Item = Symbol>, invariants: &[Definition]) -> String {
        let definitions: String = symbols.map(|symbol| self.definition(symbol, invariants)).collect();
        self.elements.extend(self.model.sizes.iter().flat_map(|(&sort, &size)| (0..size).map(move |n| (sort, n))));
        let declare = |&(sort, n): &(Sort, u32)| {
            let extent = match (n, self.model.sizes.contains_key(&sort)) {
                (0, true) => format!("  ; {} has only these elements\n", self.context.sort_text(sort).escape_debug()),
                _ => String::new(),
            };
            format!("{extent}  (declare-fun {} () {})\n", element(self.context, sort, n), self.context.sort_text(sort))
        };
        format!("(\n{}{definitions})", self.elements.iter().map(declare).collect::<String>())
    }

    fn definition(&mut self, symbol: Symbol, invariants: &[Definition]) -> String {
        let (terms, declaration) = (&self.context.terms, self.context.terms.declaration(symbol));
        let parameters = declaration.parameters.iter().enumerate();
        let parameters: Vec<String> =
            parameters.map(|(place, &sort)| format!("(x!{place} {})", self.context.sort_text(sort))).collect();
        let body = match invariants.iter().find(|invariant| invariant.relation == symbol) {
            Some(invariant) => term_text(terms, invariant.body),
            None => self.meaning(&self.model.meaning(terms, symbol), &declaration.parameters, declaration.sort),
        };
        let (name, sort) = (symbol_text(&declaration.name), self.context.sort_text(declaration.sort));
        format!("  (define-fun {name} ({}) {sort} {body})\n", parameters.join(" "))
    }

    /// The body of a function of `parameters`, which are called `x!0` and so on.
    pub(super) fn meaning(&mut self, meaning: &Meaning, parameters: &[Sort], result: Sort) -> String {
        match meaning {
            Meaning::Value(value) => self.function(value, parameters, 0, result),
            Meaning::Piecewise(function) | Meaning::List(_, function) => self.piecewise(function, parameters, result),
        }
    }

    fn piecewise(&mut self, function: &Piecewise, parameters: &[Sort], result: Sort) -> String {
        let (indices, result) = self.context.terms.curried(result);
        let sorts = [parameters, &indices, &[result]].concat();
        let names: Vec<String> = (0..function.parameters.len()).map(|place| format!("x!{place}")).collect();
        let (terms, body) = function.spelt(&names, &mut |place, n| {
            self.elements.insert((sorts[place], n));
            element_name(self.context, sorts[place], n)
        });
        (parameters.len()..names.len()).rfold(term_text(&terms, body), |body, place| {
            format!("(lambda (({} {})) {body})", names[place], self.context.sort_text(sorts[place]))
        })
    }

    fn function(&mut self, value: &Value, parameters: &[Sort], place: usize, result: Sort) -> String {
        match (parameters.get(place), value.array()) {
            (Some(&sort), Some(rows)) => self.cases(rows, &format!("x!{place}"), sort, |this, row| {
                this.function(row, parameters, place + 1, result)
            }),
            _ => self.value(value, result),
        }
    }

    /// `array` at `variable`, as a chain of `ite`s.
    fn cases(
        &mut self,
        array: &Array,
        variable: &str,
        index: Sort,
        cell: impl Fn(&mut Self, &Value) -> String,
    ) -> String {
        let mut text = String::new();
        let count = match array {
            Array::Steps(steps) => {
                for ((end, _), value) in steps.steps.iter().zip(array.elements()) {
                    text += &format!("(ite (< {variable} {}) {} ", number_text(end, Sort::INT), cell(self, value));
                }
                steps.steps.len()
            }
            Array::Table(table) => {
                for (at, value) in table.entries.iter() {
                    text += &format!("(ite (= {variable} {}) {} ", self.value(at, index), cell(self, value));
                }
                table.entries.len()
            }
        };
        text + &cell(self, array.default()) + &")".repeat(count)
    }

    fn value(&mut self, value: &Value, sort: Sort) -> String {
        match (value, self.context.terms.cell_sorts(sort)) {
            (Value::Bool(truth), _) => truth.to_string(),
            (Value::Number(number), _) => number_text(number, sort),
            (&Value::Element(n), _) => {
                self.elements.insert((sort, n));
                element(self.context, sort, n)
            }
            (Value::Array(array), Some(sorts)) => self.array(array, sort, sorts),
            _ => unreachable!("SMT-LIB has no collections"),
        }
    }

    fn array(&mut self, array: &Array, sort: Sort, (index, element): (Sort, Sort)) -> String {
        let cells = match array {
            Array::Table(table) => Some(table.entries.iter().map(|(at, value)| (at.clone(), value.clone())).collect()),
            Array::Steps(steps) => steps.exceptions(MAX_EXTRA_STORES),
        };
        let Some(cells) = cells else {
            return format!(
                "(lambda ((i!0 Int)) {})",
                self.cases(array, "i!0", index, |this, cell| this.value(cell, element))
            );
        };
        let base = format!("((as const {}) {})", self.context.sort_text(sort), self.value(array.default(), element));
        let writes =
            cells.iter().map(|(at, value)| format!(" {} {})", self.value(at, index), self.value(value, element)));
        "(store ".repeat(cells.len()) + &base + &writes.collect::<String>()
    }
}

fn element(context: &Context, sort: Sort, n: u32) -> String {
    symbol_text(&element_name(context, sort, n))
}

fn element_name(context: &Context, sort: Sort, n: u32) -> String {
    format!("{}!val!{n}", context.sort_text(sort).replace('|', ""))
}
