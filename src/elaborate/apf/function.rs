//! Functions and predicates: unknown ones, abbreviations and recursive ones.
//!
//! A recursive function gets a procedure of its own name, whose checks say that each call in the body has a smaller
//! rank. In those the function is an unknown one and the file's assumptions do not count, so nothing that is proved
//! there rests on the definition that it justifies.

use std::rc::Rc;

use super::scope::{Definition, Entity};
use super::sorts::natural;
use super::{Body, File};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::ir::procedure::{Block, Procedure, Statement};
use crate::ir::{Abbreviation, Kind, RecursiveFunction, Written};
use crate::logic::{Args, Op, Recursion, Role, Sort, Symbol, TermId, Terms};
use crate::syntax::apf::{ExprId, Function, Name};

impl File<'_> {
    pub(super) fn function(&mut self, source: &Function, extent: Span) -> Option<Entity> {
        let (parameters, naturals) = (self.parameters(&source.parameters), self.naturals(&source.parameters));
        let result = source.result.map_or(Some(Sort::BOOL), |id| self.sort_or_nat(id));
        let (parameters, result) = (parameters?, result?);
        let natural_result = source.result.filter(|&id| self.is_nat(id));
        let sorts: Vec<Sort> = parameters.iter().map(|parameter| parameter.1).collect();
        let Some(body) = source.body else {
            if let Some(id) = natural_result {
                let error = Diagnostic::error(
                    Code::SortMismatch,
                    self.tree.sort_span(id),
                    "an unknown function cannot give a `nat`",
                );
                self.report(error.help("give it the result `int`, and `assume` that it is at least 0"));
                return None;
            }
            return Some(self.uninterpreted(source.name, &sorts, result));
        };
        let signature =
            Signature { name: source.name, parameters, naturals, result, is_natural: natural_result.is_some() };
        let definition = match &source.rank {
            Some(rank) => self.recursive(&signature, &rank.exprs, body, extent)?,
            None => self.abbreviation(&signature, body, extent)?,
        };
        let (name, parameters) = (self.tree.text(source.name).into(), definition.parameters.clone());
        self.module.abbreviations.push(Abbreviation { name, parameters, body: definition.body.term });
        Some(Entity::Definition(definition))
    }

    fn abbreviation(&mut self, signature: &Signature, body: ExprId, extent: Span) -> Option<Rc<Definition>> {
        let Body { parameters, written, .. } = self.without_recursion(signature, body, signature.result)?;
        if signature.is_natural {
            let check = signature.range_check(&mut self.module.terms, &parameters, written);
            self.add_checks(signature, &parameters, vec![check], extent);
        }
        Some(signature.definition(&self.module.terms, parameters, written))
    }

    fn without_recursion(&mut self, signature: &Signature, expr: ExprId, sort: Sort) -> Option<Body> {
        self.scope.defining = Some(self.tree.text(signature.name));
        let body = self.shared_body(&signature.parameters, expr, sort);
        self.scope.defining = None;
        body
    }

    fn recursive(
        &mut self,
        signature: &Signature,
        rank: &[ExprId],
        body: ExprId,
        extent: Span,
    ) -> Option<Rc<Definition>> {
        let text = self.tree.text(signature.name);
        let ranks: Vec<_> = rank.iter().map(|&expr| self.without_recursion(signature, expr, Sort::INT)).collect();
        let (function, call) = signature.declare(&mut self.module.terms, text);
        let mark = self.scope.mark();
        self.scope.enter(text, signature.name, Entity::Definition(call.clone()));
        let body = self.shared_body(&signature.parameters, body, signature.result);
        self.scope.leave(mark);
        let (Body { parameters, written, .. }, terms) = (body?, &mut self.module.terms);
        let over_parameters =
            |rank: Option<Body>| rank.map(|it| terms.instantiate(it.written.term, &it.parameters, &parameters));
        let rank = ranks.into_iter().map(over_parameters).collect::<Option<Vec<TermId>>>()?;

        // Outside its domain, the function is an unknown one.
        let (domain, sorts) = (signature.domain(terms, &parameters), terms.declaration(function).parameters.clone());
        let elsewhere = terms.declare(text, &sorts, signature.result, Role::Internal);
        let elsewhere = terms.make(Op::Apply(elsewhere), &parameters);
        let body = terms.ite(domain, written.term, elsewhere);
        let recursion = Recursion { parameters: Args::from_slice(&parameters), body, is_total: true };

        let mut checks = Vec::new();
        for [call, term] in terms.descents(function, &recursion, &rank) {
            let span = terms.origins(call).iter().rfind(|&&span| written.span.contains(span));
            checks.push((Kind::Termination, Written { term, span: *span.unwrap_or(&written.span) }));
        }
        if signature.is_natural {
            let term = terms.uninterpret(written.term, |callee| callee == function);
            checks.push(signature.range_check(terms, &parameters, Written { term, ..written }));
        }
        self.module.recursions.push(RecursiveFunction { function, name: signature.name, extent, recursion });
        self.add_checks(signature, &parameters, checks, extent);
        Some(call)
    }

    fn add_checks(&mut self, signature: &Signature, parameters: &[TermId], checks: Vec<(Kind, Written)>, extent: Span) {
        let body = Block(checks.into_iter().map(|(kind, formula)| Statement::Check(kind, formula)).collect());
        let (name, span, parameters) = (self.tree.text(signature.name).into(), signature.name, parameters.to_vec());
        self.function_checks.push(Procedure {
            name,
            span,
            extent,
            parameters,
            assumptions: self.naturals.len(),
            body: Some(body),
            ..Procedure::default()
        });
    }
}

struct Signature {
    name: Name,
    parameters: Vec<(Name, Sort)>,
    /// For each parameter, whether it is a `nat`.
    naturals: Vec<bool>,
    result: Sort,
    is_natural: bool,
}

impl Signature {
    fn definition(&self, terms: &Terms, parameters: Vec<TermId>, body: Written) -> Rc<Definition> {
        Rc::new(Definition { parameters, naturals: self.naturals.clone(), body, size: terms.expansion_size(body.term) })
    }

    /// A recursive function, and an abbreviation for its calls. One with a `nat` for its result is cut off at 0, so that
    /// its calls are natural whether or not that is proved of its body.
    fn declare(&self, terms: &mut Terms, name: &str) -> (Symbol, Rc<Definition>) {
        let sorts: Vec<Sort> = self.parameters.iter().map(|parameter| parameter.1).collect();
        let function = terms.declare(name, &sorts, self.result, Role::User);
        let parameters: Vec<TermId> = sorts.iter().map(|&sort| terms.lowered_variable("x", sort)).collect();
        let mut term = terms.make(Op::Call(function), &parameters);
        if self.is_natural {
            let (is_natural, zero) = (natural(terms, term), terms.integer(0));
            term = terms.ite(is_natural, term, zero);
        }
        (function, self.definition(terms, parameters, Written { term, span: self.name }))
    }

    /// That each `nat` among `parameters` is one.
    fn domain(&self, terms: &mut Terms, parameters: &[TermId]) -> TermId {
        let naturals = parameters.iter().zip(&self.naturals).filter(|parameter| *parameter.1);
        let bounds: Vec<TermId> = naturals.map(|(&parameter, _)| natural(terms, parameter)).collect();
        terms.and(&bounds)
    }

    fn range_check(&self, terms: &mut Terms, parameters: &[TermId], body: Written) -> (Kind, Written) {
        let (domain, is_natural) = (self.domain(terms, parameters), natural(terms, body.term));
        (Kind::Range, Written { term: terms.make(Op::Implies, &[domain, is_natural]), ..body })
    }
}
