//! Names: constants, functions and bound variables.

use std::sync::Arc;

use super::{Op, Sort, TermId, Terms};
use crate::diagnostic::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Symbol(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// A constant or function of the user's, which a counterexample shows.
    User,
    /// Bound by a quantifier or a lambda, or a parameter of a definition. No two binders share one.
    Variable,
    /// What a bounded sort reads as out of bounds.
    Outside,
    /// Made up along the way.
    Internal,
}

#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub(crate) name: Arc<str>,
    pub(crate) parameters: Box<[Sort]>,
    pub(crate) sort: Sort,
    pub(crate) role: Role,
    /// For a variable bound inside a definition, the use of the definition that this copy belongs to.
    pub(crate) used_at: Option<Span>,
}

/// All declarations. Those of a whole file are shared, not copied, by the stores of its claims.
#[derive(Clone, Debug, Default)]
pub(super) struct Symbols {
    shared: Arc<Vec<Declaration>>,
    own: Vec<Declaration>,
}

impl Terms {
    pub(crate) fn declare(&mut self, name: &str, parameters: &[Sort], sort: Sort, role: Role) -> Symbol {
        self.add_symbol(Declaration { name: name.into(), parameters: parameters.into(), sort, role, used_at: None })
    }

    pub(crate) fn add_symbol(&mut self, declaration: Declaration) -> Symbol {
        let Symbols { shared, own } = &mut self.symbols;
        let symbol = Symbol((shared.len() + own.len()) as u32);
        match Arc::get_mut(shared) {
            Some(shared) if own.is_empty() => shared.push(declaration),
            _ => own.push(declaration),
        }
        symbol
    }

    pub(crate) fn declaration(&self, symbol: Symbol) -> &Declaration {
        let Symbols { shared, own } = &self.symbols;
        shared.get(symbol.0 as usize).unwrap_or_else(|| &own[symbol.0 as usize - shared.len()])
    }

    /// Changes what reports call `variable`.
    pub(crate) fn rename(&mut self, variable: TermId, name: &str) {
        let place = self.symbol(variable).expect("a variable has a symbol").0 as usize;
        let Symbols { shared, own } = &mut self.symbols;
        match place.checked_sub(shared.len()) {
            Some(place) => own[place].name = name.into(),
            None => Arc::make_mut(shared)[place].name = name.into(),
        }
    }

    pub(crate) fn declarations(&self) -> impl Iterator<Item = &Declaration> {
        self.symbols.shared.iter().chain(&self.symbols.own)
    }

    pub(crate) fn name(&self, symbol: Symbol) -> &str {
        &self.declaration(symbol).name
    }

    /// A new internal constant.
    pub(crate) fn fresh(&mut self, name: &str, sort: Sort) -> TermId {
        let symbol = self.declare(name, &[], sort, Role::Internal);
        self.make(Op::Apply(symbol), &[])
    }

    /// A new variable, for one binder.
    pub(crate) fn fresh_variable(&mut self, name: &str, sort: Sort) -> TermId {
        let symbol = self.declare(name, &[], sort, Role::Variable);
        self.make(Op::Variable(symbol), &[])
    }

    /// A new variable that no user wrote.
    pub(crate) fn lowered_variable(&mut self, name: &str, sort: Sort) -> TermId {
        let symbol = self.declare(name, &[], sort, Role::Internal);
        self.make(Op::Variable(symbol), &[])
    }

    pub(crate) fn is_lowered_variable(&self, term: TermId) -> bool {
        matches!(self.op(term), Op::Variable(symbol) if self.declaration(symbol).role == Role::Internal)
    }

    /// A new variable that is like `variable` in all else.
    pub(crate) fn copy_variable(&mut self, variable: TermId) -> TermId {
        let declaration = self.declaration_of(variable).clone();
        let copy = self.add_symbol(declaration);
        let copy = self.make(Op::Variable(copy), &[]);
        self.sources.insert(copy, self.source(variable));
        self.inherit_origin(copy, variable)
    }

    /// The variable that `variable` is a copy of, at any remove, or else itself.
    pub(crate) fn source(&self, variable: TermId) -> TermId {
        *self.sources.get(&variable).unwrap_or(&variable)
    }

    /// A new internal constant with the name and the sort of `variable`.
    pub(crate) fn constant_for(&mut self, variable: TermId) -> TermId {
        let declaration = Declaration { role: Role::Internal, ..self.declaration_of(variable).clone() };
        let constant = self.add_symbol(declaration);
        self.make(Op::Apply(constant), &[])
    }

    fn declaration_of(&self, variable: TermId) -> &Declaration {
        self.declaration(self.symbol(variable).expect("a variable has a symbol"))
    }

    /// The symbol of a variable, a constant or an application.
    pub(crate) fn symbol(&self, term: TermId) -> Option<Symbol> {
        match self.op(term) {
            Op::Variable(symbol) | Op::Apply(symbol) | Op::Call(symbol) => Some(symbol),
            _ => None,
        }
    }
}
