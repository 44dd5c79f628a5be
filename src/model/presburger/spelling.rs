//! A piecewise function as a term, for whoever prints it.

use super::eliminate::period;
use super::formula::{Atom, Formula, Node, Relation, Sum, Unknown, common_denominator, has_reals};
use super::{Piecewise, Scalar};
use crate::limits::deep;
use crate::logic::{Args, Linear, Number, Op, Role, Sort, TermId, Terms};
use crate::model::Value;

/// The name of an element, given the place of a parameter of its sort. The result comes after the last.
pub(crate) type ElementNames<'n> = dyn FnMut(usize, u32) -> String + 'n;

struct Speller<'s, 'n> {
    function: &'s Piecewise,
    terms: Terms,
    parameters: Vec<TermId>,
    element: &'s mut ElementNames<'n>,
    /// Each element that has been written, by its name.
    elements: Vec<(String, TermId)>,
}

impl Piecewise {
    /// Its body in a store of its own, with constants of these `names` for its parameters.
    pub(crate) fn spelt(&self, names: &[String], element: &mut ElementNames) -> (Terms, TermId) {
        let mut terms = Terms::default();
        let parameters = names.iter().zip(&self.parameters).map(|(name, &it)| constant(&mut terms, name, it)).collect();
        let mut speller = Speller { function: self, terms, parameters, element, elements: Vec::new() };
        let body = speller.periodic().unwrap_or_else(|| speller.cases());
        (speller.terms, body)
    }
}

fn constant(terms: &mut Terms, name: &str, scalar: Scalar) -> TermId {
    let sort = match scalar {
        Scalar::Bool => Sort::BOOL,
        Scalar::Real => Sort::REAL,
        Scalar::Int | Scalar::Element => Sort::INT,
    };
    let symbol = terms.declare(name, &[], sort, Role::User);
    terms.make(Op::Apply(symbol), &[])
}

impl Speller<'_, '_> {
    /// The longest condition is the one that is left out.
    fn cases(&mut self) -> TermId {
        let function = self.function;
        let mut cases: Vec<&(Formula, Sum)> = function.cases.iter().collect();
        cases.sort_by_cached_key(|case| {
            (function.formulas.literals(case.0).len(), !case.0.is_positive(), !case.1.parts.is_empty())
        });
        let last = cases.pop().map_or(TermId::FALSE, |case| self.result(&case.1));
        cases.into_iter().rfold(last, |otherwise, (condition, sum)| {
            match (self.formula(*condition), self.result(sum)) {
                (condition, TermId::TRUE) => self.terms.or(&[condition, otherwise]),
                (condition, TermId::FALSE) => {
                    let fails = self.terms.not(condition);
                    self.terms.and(&[fails, otherwise])
                }
                (condition, then) => self.terms.ite(condition, then, otherwise),
            }
        })
    }

    /// A function of one integer as a sum of its quotient and its remainder, if it is one.
    fn periodic(&mut self) -> Option<TermId> {
        let (function, literals) = (self.function, self.function.literals());
        let is_plain = function.parameters == [Scalar::Int] && function.result == Scalar::Int;
        (is_plain && !literals.iter().any(|literal| literal.atom.is_comparison())).then_some(())?;
        let period = period(&literals, function.parameter(0)).filter(|&period| period > 1)?;
        // It is linear on each residue class, so two periods tell.
        let at = |index: i64| function.at(&[Value::from(Number::from(index))])?.number().cloned();
        let (start, within, across) = (at(0)?, &at(1)? - &at(0)?, &at(period)? - &at(0)?);
        let expected =
            |index: i64| &(&start + &(&within * &(index % period).into())) + &(&across * &(index / period).into());
        (0..2 * period).all(|index| at(index) == Some(expected(index))).then_some(())?;
        let operands = [self.parameters[0], self.terms.integer(period)];
        let parts =
            [(Op::Quotient, across), (Op::Modulo, within)].map(|(op, scale)| (self.terms.make(op, &operands), scale));
        Some(Linear::new(parts.into(), start).to_readable(&mut self.terms))
    }

    fn result(&mut self, sum: &Sum) -> TermId {
        match (self.function.result, &sum.parts[..]) {
            (Scalar::Real, _) => self.number(sum, true),
            (Scalar::Int, _) => {
                let denominator = common_denominator(sum.parts.iter().map(|part| &part.1).chain([&sum.constant]));
                let operands =
                    [self.number(&sum.scaled(&denominator), false), self.terms.numeral(denominator.clone(), Sort::INT)];
                if denominator.is_one() { operands[0] } else { self.terms.make(Op::Quotient, &operands) }
            }
            (_, [(unknown, _)]) => self.parameters[unknown.number as usize],
            (scalar, _) => self.named(scalar, self.parameters.len(), sum.constant.to_i64().unwrap_or(0)),
        }
    }

    /// The truth value or the element with this `number`.
    fn named(&mut self, scalar: Scalar, place: usize, number: i64) -> TermId {
        if scalar == Scalar::Bool {
            return (number > 0).into();
        }
        let name = (self.element)(place, number as u32);
        self.elements.iter().find(|known| known.0 == name).map(|known| known.1).unwrap_or_else(|| {
            let term = constant(&mut self.terms, &name, scalar);
            self.elements.push((name, term));
            term
        })
    }

    fn number(&mut self, sum: &Sum, is_real: bool) -> TermId {
        let parts = sum.parts.iter().map(|(unknown, scale)| (self.parameters[unknown.number as usize], scale.clone()));
        let sum = Linear::new(parts.collect(), sum.constant.clone());
        if is_real { sum.to_term(&mut self.terms, Sort::REAL) } else { sum.to_readable(&mut self.terms) }
    }

    fn formula(&mut self, formula: Formula) -> TermId {
        match self.function.formulas.node(formula) {
            Node::Atom(atom) => self.literal(atom, formula.is_positive()),
            Node::All(operands) => {
                let operands =
                    operands.iter().map(|operand| deep(|| self.formula(operand.being(formula.is_positive()))));
                let operands: Args = operands.collect();
                if formula.is_positive() { self.terms.and(&operands) } else { self.terms.or(&operands) }
            }
        }
    }

    fn literal(&mut self, atom: &Atom, is_positive: bool) -> TermId {
        let (Atom { relation, sum }, first) = (atom, atom.sum.parts[0].0);
        let (is_real, scalar) = (has_reals(sum), self.function.parameters[first.number as usize]);
        let sides = match (relation, &sum.parts[..], scalar) {
            (_, [_], Scalar::Bool | Scalar::Element) => {
                let holds = self.among(first, *relation, &sum.constant);
                return if is_positive { holds } else { self.terms.not(holds) };
            }
            (_, [_, second], Scalar::Bool | Scalar::Element) => {
                [first, second.0].map(|unknown| self.parameters[unknown.number as usize])
            }
            (Relation::Whole, parts, _) => {
                let divisor = common_denominator(parts.iter().map(|part| &part.1));
                let Sum { parts, constant } = sum.scaled(&divisor);
                let (dividend, remainder) = (Sum { parts, constant: Number::ZERO }, (-&constant).modulo(&divisor));
                let operands = [self.number(&dividend, false), self.terms.numeral(divisor, Sort::INT)];
                [self.terms.make(Op::Modulo, &operands), self.terms.numeral(remainder, Sort::INT)]
            }
            (_, parts, _) => {
                let left = Sum::new(parts.iter().filter(|part| part.1.is_positive()).cloned().collect(), Number::ZERO);
                [self.number(&left, is_real), self.number(&left.plus(sum, &Number::MINUS_ONE), is_real)]
            }
        };
        let op = match (relation, is_positive) {
            (Relation::AtMostZero, true) => Op::LessEq,
            (Relation::AtMostZero, false) => Op::Greater,
            (Relation::BelowZero, true) => Op::Less,
            (Relation::BelowZero, false) => Op::GreaterEq,
            _ => Op::Equal,
        };
        let comparison = self.terms.make(op, &sides);
        if op == Op::Equal && !is_positive { self.terms.not(comparison) } else { comparison }
    }

    /// That `parameter`, a truth value or an element, is one of those whose number plus `offset` is in `relation`.
    fn among(&mut self, parameter: Unknown, relation: Relation, offset: &Number) -> TermId {
        let (place, root) = (parameter.number as usize, (-offset).to_i64().unwrap_or(-1));
        let (scalar, term) = (self.function.parameters[place], self.parameters[place]);
        let numbers = if relation == Relation::Zero { root.max(0) } else { 0 }..=root;
        let each = numbers.filter(|&number| scalar != Scalar::Bool || number < 2).map(|number| {
            match self.named(scalar, place, number) {
                TermId::TRUE => term,
                TermId::FALSE => self.terms.not(term),
                element => self.terms.equal(term, element),
            }
        });
        let each: Args = each.collect();
        self.terms.or(&each)
    }
}
