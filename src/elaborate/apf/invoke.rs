//! Calls of procedures.

use super::statement::Body;
use crate::diagnostic::{Code, Diagnostic, Span, counted};
use crate::elaborate::every;
use crate::ir::procedure::{Call, Statement};
use crate::logic::{Sort, TermId};
use crate::syntax::apf::{Expr, ExprId};

impl Body<'_, '_> {
    /// The results of the call, one for each of `sorts`. Their targets mention the variables `used`.
    pub(super) fn call(
        &mut self,
        callee: usize,
        given: &[ExprId],
        sorts: &[Option<Sort>],
        used: &[TermId],
        span: Span,
    ) -> Option<Vec<TermId>> {
        let (header, procedure) = (&self.file.headers[callee], &self.file.module.program.procedures[callee]);
        let source = header.is_sound.then_some(header.source)?;
        let (parameters, results) = (procedure.parameters.clone(), procedure.results.clone());
        let counts = [
            ("takes", "argument", parameters.len(), given.len()),
            ("has", "result", source.results.len(), sorts.len()),
        ];
        if let Some((verb, noun, declared, found)) = counts.into_iter().find(|count| count.2 != count.3) {
            let message = format!("`{}` {verb} {}", procedure.name, counted(declared, noun));
            let error = Diagnostic::error(Code::SortMismatch, span, message).related(procedure.span, "declared here");
            return self.fail(error.label(format!("called with {}", counted(found, noun))));
        }
        let arguments = every(given.iter().zip(parameters).map(|(&argument, parameter)| {
            let value = self.evaluate(argument, Some(self.file.module.terms.sort(parameter)))?;
            self.check_range(parameter, value);
            Some(value.term)
        }))?;
        let mut changed = Vec::new();
        for (&argument, _) in given.iter().zip(&source.parameters).filter(|(_, parameter)| parameter.is_inout) {
            changed.push(self.inout_variable(argument, &changed, used)?);
        }
        let expected = sorts.iter().copied().chain(std::iter::repeat(None));
        let mut results = every(results.into_iter().zip(expected).map(|(result, sort)| {
            let terms = &mut self.file.module.terms;
            let temporary = terms.lowered_variable("result", terms.sort(result));
            self.conform(temporary, sort, span)
        }))?;
        self.emitted.push(Statement::Call(Call { callee, arguments, results: results.clone(), span }));
        let finals = results.split_off(sorts.len());
        if !finals.is_empty() {
            self.assign(changed.into_iter().zip(finals).collect(), span);
        }
        Some(results)
    }

    /// The variable that `argument` names. It may be none of those that the call has `changed` or that its targets have
    /// `used`, since the order of the changes would then matter.
    fn inout_variable(&mut self, argument: ExprId, changed: &[TermId], used: &[TermId]) -> Option<TermId> {
        let name = self.file.tree.span(argument);
        if !matches!(self.file.tree[argument], Expr::Name) {
            let error = Diagnostic::error(Code::ReadOnly, name, "an `inout` argument must be a variable");
            return self.fail(error.label("this cannot be assigned").help("put it into a `var` first"));
        }
        let (variable, text) = (self.assignable(name)?, self.file.tree.text(name));
        let message = match (changed.contains(&variable), used.contains(&variable)) {
            (true, _) => format!("`{text}` is passed as two `inout` parameters"),
            (_, true) => format!("`{text}` is passed as `inout`, so the call's targets cannot use it"),
            _ => return Some(variable),
        };
        self.fail(Diagnostic::error(Code::Duplicate, name, message).label("the call changes this"))
    }
}
