//! Replacing free variables by terms. No two binders share a variable, so a value is captured only if it mentions a
//! binder of the term itself; [`Terms::instantiate`] is for that case.

use rustc_hash::FxHashMap;

use super::{Args, Declaration, Features, Op, TermId, Terms};
use crate::diagnostic::Span;
use crate::limits::deep;

/// One replacement of variables, which remembers its results over any number of terms.
pub(crate) struct Substitution {
    done: FxHashMap<TermId, TermId>,
    /// Set when a definition is being expanded.
    used_at: Option<Span>,
    /// Whether a binder that changes gets variables of its own.
    copies_binders: bool,
}

impl Substitution {
    pub(crate) fn new(variables: &[TermId], values: &[TermId]) -> Self {
        Self {
            done: variables.iter().copied().zip(values.iter().copied()).collect(),
            used_at: None,
            copies_binders: false,
        }
    }

    /// One for terms of which several instances may meet in one formula.
    pub(crate) fn copying(variables: &[TermId], values: &[TermId]) -> Self {
        Self { copies_binders: true, ..Self::new(variables, values) }
    }

    pub(crate) fn apply(&mut self, terms: &mut Terms, term: TermId) -> TermId {
        if let Some(&known) = self.done.get(&term) {
            return known;
        }
        let renames = self.used_at.is_some() && terms.has(term, Features::QUANTIFIER | Features::LAMBDA);
        if !renames && !terms.free_variables(term).iter().any(|variable| self.done.contains_key(variable)) {
            return term;
        }
        if (renames || self.copies_binders) && terms.is_binder(term) {
            self.rename_bound(terms, term);
        }
        let args: Args = deep(|| terms.arg_list(term).into_iter().map(|arg| self.apply(terms, arg)).collect());
        let result = terms.rebuild(term, &args);
        self.done.insert(term, result);
        result
    }

    /// Each use of a definition has its own binders, so that a fault can be traced to the use.
    fn rename_bound(&mut self, terms: &mut Terms, binder: TermId) {
        for variable in Args::from_slice(terms.binder(binder).0) {
            let (Op::Variable(symbol), None) = (terms.op(variable), self.done.get(&variable)) else { continue };
            let declaration = terms.declaration(symbol).clone();
            let copy = terms.add_symbol(Declaration { used_at: self.used_at.or(declaration.used_at), ..declaration });
            let copy = terms.make(Op::Variable(copy), &[]);
            self.done.insert(variable, terms.inherit_origin(copy, variable));
        }
    }
}

impl Terms {
    pub(crate) fn substitute(&mut self, term: TermId, variables: &[TermId], values: &[TermId]) -> TermId {
        Substitution::new(variables, values).apply(self, term)
    }

    /// Like [`Terms::substitute`], for a term of which several instances may meet in one formula.
    pub(crate) fn instantiate(&mut self, term: TermId, variables: &[TermId], values: &[TermId]) -> TermId {
        Substitution::copying(variables, values).apply(self, term)
    }

    /// `term` with `values` for `parts`, which are operands of its subterms that have variables.
    pub(crate) fn replace(&mut self, term: TermId, parts: &[TermId], values: &[TermId]) -> TermId {
        let values: FxHashMap<TermId, TermId> = parts.iter().copied().zip(values.iter().copied()).collect();
        let is_entered = |terms: &Terms, term| !terms.is_ground(term);
        self.map_up(term, is_entered, |terms, term| {
            let args: Args = terms.args(term).iter().map(|arg| *values.get(arg).unwrap_or(arg)).collect();
            terms.rebuild(term, &args)
        })
    }

    /// Rebuilds the subterms that `enter` accepts, arguments first, and passes each through `change`.
    pub(crate) fn map_up(
        &mut self,
        root: TermId,
        enter: impl Fn(&Terms, TermId) -> bool,
        mut change: impl FnMut(&mut Terms, TermId) -> TermId,
    ) -> TermId {
        if !enter(self, root) {
            return root;
        }
        let mut changed = FxHashMap::default();
        for term in self.subterms(&[root], |term| enter(self, term)) {
            let args: Args = self.args(term).iter().map(|arg| *changed.get(arg).unwrap_or(arg)).collect();
            let rebuilt = self.rebuild(term, &args);
            changed.insert(term, change(self, rebuilt));
        }
        changed[&root]
    }

    /// About how much [`Terms::expand`] adds to the store for each use of `body`.
    pub(crate) fn expansion_size(&self, body: TermId) -> usize {
        let is_copied = |term| !self.is_ground(term) || self.has(term, Features::QUANTIFIER | Features::LAMBDA);
        self.subterms(&[body], is_copied).iter().map(|&term| 1 + self.args(term).len() / 4).sum()
    }

    /// The body of a definition for its use at `used_at`. Each use can double the size of a term, so the caller
    /// asks [`Terms::check_size`] afterwards.
    pub(crate) fn expand(&mut self, body: TermId, parameters: &[TermId], args: &[TermId], used_at: Span) -> TermId {
        Substitution { used_at: Some(used_at), ..Substitution::new(parameters, args) }.apply(self, body)
    }
}
