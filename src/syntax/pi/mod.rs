//! The `.pi` language of Bradley and Manna's *The Calculus of Computation*, from text to a tree.
//!
//! As for `.apf`, the grammar never backtracks. A mistake ends only the statement or the clause that it is in, so one
//! run reports them all.

mod expression;
mod item;
mod lookahead;
mod recovery;
mod statement;
mod tree;

use chumsky::Parser;

use self::tree::Nodes;
pub(crate) use self::tree::{
    Declaration, Expr, ExprId, Function, Item, Loop, Name, Operator, Predicate, Quantifier, Rank, Relation, Statement,
    StatementId, Struct, Tree, Type,
};
use super::context::{self, Grammar};
use super::primitive;
use super::token::{Token, tokenize};
use crate::diagnostic::Diagnostic;

type Context<'t> = context::Context<'t, Nodes>;
type Rule<'t, O> = primitive::Rule<'t, Nodes, O>;
type Reader<'t, 'p> = primitive::Reader<'t, 'p, Nodes>;
type Matched<'t, 'p> = primitive::Matched<'t, 'p, Nodes>;

pub(crate) fn tokens(text: &str) -> Vec<Token> {
    tokenize(text, Nodes::COMMENTS)
}

/// Always gives a tree, from which the parts with mistakes in them are left out.
pub(crate) fn parse(text: &str) -> (Tree<'_>, Vec<Diagnostic>) {
    let tokens = tokens(text);
    let mut context = Context::new(text, &tokens);
    let items = item::items().parse_with_state(&tokens, &mut context).into_output().expect("the grammar is total");
    let Context { tree: nodes, diagnostics, .. } = context;
    (Tree { text, items, nodes }, diagnostics)
}
