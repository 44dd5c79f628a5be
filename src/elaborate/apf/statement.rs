//! Blocks and control flow. Each statement becomes the checks on its expressions, and then its effect.

use super::{File, infer, translate};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::elaborate::every;
use crate::ir::procedure::{Block, Statement};
use crate::ir::{Kind, Written};
use crate::limits::deep;
use crate::logic::{Sort, TermId};
use crate::syntax::apf::{self as tree, BlockId, ExprId};

pub(super) struct Body<'f, 's> {
    pub(super) file: &'f mut File<'s>,
    pub(super) parameters: &'f [TermId],
    /// Those that a `return` gives values to.
    pub(super) results: &'f [TermId],
    /// Of the `for` loops so far.
    pub(super) counters: Vec<TermId>,
    /// The statements of the current block so far.
    pub(super) emitted: Vec<Statement>,
    /// The scope's mark at the start of the current block.
    pub(super) mark: usize,
    pub(super) loops: usize,
}

impl<'f, 's> Body<'f, 's> {
    pub(super) fn new(file: &'f mut File<'s>, parameters: &'f [TermId], results: &'f [TermId]) -> Self {
        Body { file, parameters, results, counters: Vec::new(), emitted: Vec::new(), mark: 0, loops: 0 }
    }

    pub(super) fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.file.report(error);
        None
    }

    /// A block that the names from `mark` on belong to.
    pub(super) fn block_from(&mut self, id: BlockId, mark: usize) -> Option<Block> {
        let (tree, outer) = (self.file.tree, std::mem::replace(&mut self.mark, mark));
        let (done, block) = self
            .apart(|body| every(tree[id].iter().map(|(statement, span)| deep(|| body.statement(statement, *span)))));
        self.file.scope.leave(mark);
        self.mark = outer;
        done.map(|_| block)
    }

    pub(super) fn block(&mut self, id: BlockId) -> Option<Block> {
        self.block_from(id, self.file.scope.mark())
    }

    /// The result of `work`, and the statements that it emits.
    pub(super) fn apart<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, Block) {
        let outer = std::mem::take(&mut self.emitted);
        let result = work(self);
        (result, Block(std::mem::replace(&mut self.emitted, outer)))
    }

    fn statement(&mut self, statement: &tree::Statement, span: Span) -> Option<()> {
        let effect = match statement {
            tree::Statement::Var(bindings, values) => return self.declaration(bindings, values, span),
            tree::Statement::Assign(targets, values) => return self.assignment(targets, values, span),
            &tree::Statement::Assert(formula) => Statement::Check(Kind::Assertion, self.formula(formula, span)?),
            &tree::Statement::Assume(formula) => Statement::Assume(self.formula(formula, span)?),
            &tree::Statement::Block(block) => Statement::Block(self.block(block)?),
            &tree::Statement::If { condition, then, otherwise } => {
                let (condition, then) = (self.evaluate(condition, Some(Sort::BOOL)), self.block(then));
                let otherwise = otherwise.map_or(Some(Block::default()), |block| self.block(block));
                Statement::If { condition: condition?, then: then?, otherwise: otherwise? }
            }
            tree::Statement::While { keyword, condition, clauses, body } => {
                Statement::Loop(Box::new(self.while_loop(*keyword, *condition, clauses, *body)?))
            }
            tree::Statement::For(source) => Statement::Block(self.for_loop(source)?),
            tree::Statement::Break | tree::Statement::Continue if self.loops == 0 => {
                let what = if matches!(statement, tree::Statement::Break) { "break out of" } else { "continue" };
                let error = Diagnostic::error(Code::Syntax, span, format!("there is no loop to {what}"));
                return self.fail(error.label("outside every loop").help("`return` leaves the procedure"));
            }
            tree::Statement::Break => Statement::Break(span),
            tree::Statement::Continue => Statement::Continue(span),
            tree::Statement::Return(values) => {
                self.set_results(values, span)?;
                Statement::Return(span)
            }
        };
        self.emitted.push(effect);
        Some(())
    }

    /// A formula is not run, so it has no bounds to keep.
    fn formula(&mut self, formula: ExprId, span: Span) -> Option<Written> {
        Some(Written { span, ..self.file.body(&[], formula, Sort::BOOL)?.written })
    }

    /// The term for an expression that is run. The checks on its indices and divisors are emitted.
    pub(super) fn evaluate(&mut self, expr: ExprId, sort: Option<Sort>) -> Option<Written> {
        let typing = infer::infer(self.file, &[], expr, sort)?;
        let (written, bounds) = translate::with_bounds(self.file, &typing, expr)?;
        self.emitted.extend(bounds.into_iter().map(|(kind, bound)| Statement::Check(kind, bound)));
        Some(written)
    }
}
