//! The rules that the grammars of `.apf` and `.pi` are built from.
//!
//! A rule either declines without taking a token, or succeeds. The ones named `expect…` always succeed, and report
//! what they did not find.

use chumsky::input::{InputRef, MapExtra};
use chumsky::prelude::*;

use super::context::{Context, Grammar};
use super::mistake;
use super::token::{Kind, Token};
use super::tree::{Holds, Id};
use crate::diagnostic::Span;

pub(super) type Tokens<'t> = &'t [Token];
pub(super) type Extra<'t, G> = extra::Full<EmptyErr, Context<'t, G>, ()>;
pub(super) type Rule<'t, G, O> = Boxed<'t, 't, Tokens<'t>, O, Extra<'t, G>>;
pub(super) type Reader<'t, 'p, G> = InputRef<'t, 'p, Tokens<'t>, Extra<'t, G>>;
pub(super) type Matched<'t, 'p, G> = MapExtra<'t, 'p, Tokens<'t>, Extra<'t, G>>;

/// The bytes that a rule has taken.
pub(super) fn span_of<G: Grammar>(matched: &mut Matched<G>) -> Span {
    let tokens = matched.span();
    matched.state().span(tokens)
}

/// Puts `node` in the tree, with the bytes that its rule has taken.
pub(super) fn add<T, G: Grammar + Holds<T>>(node: T, matched: &mut Matched<G>) -> Id<T> {
    let span = span_of(matched);
    matched.state().tree.arena_mut().add(node, span)
}

/// Takes one token, if `accept` makes something of it.
pub(super) fn take<'t, G: Grammar, O: 't>(
    accept: impl Fn(&mut Context<'t, G>, usize) -> Option<O> + 't,
) -> Rule<'t, G, O> {
    custom(move |input: &mut Reader<'t, '_, G>| {
        let at = *input.cursor().inner();
        let context = input.state();
        let output = if context.broken { None } else { accept(context, at) };
        output.inspect(|_| input.skip()).ok_or_else(EmptyErr::default)
    })
    .boxed()
}

/// Takes no token, and succeeds if `look` does.
pub(super) fn peek<'t, G: Grammar, O: 't>(
    look: impl Fn(&mut Context<'t, G>, usize) -> Option<O> + 't,
) -> Rule<'t, G, O> {
    custom(move |input: &mut Reader<'t, '_, G>| {
        let at = *input.cursor().inner();
        look(input.state(), at).ok_or_else(EmptyErr::default)
    })
    .boxed()
}

pub(super) fn symbol<'t, G: Grammar>(kind: Kind) -> Rule<'t, G, ()> {
    take(move |context, at| (context.kind(at) == kind).then_some(()))
}

pub(super) fn word<'t, G: Grammar>(word: &'static str) -> Rule<'t, G, ()> {
    take(move |context, at| (context.text(at) == word).then_some(()))
}

pub(super) fn name<'t, G: Grammar>() -> Rule<'t, G, Span> {
    take(|context, at| context.is_name(at).then(|| context.token(at).span))
}

/// Reports that `what` should stand here.
pub(super) fn missing<'t, G: Grammar>(what: &'static str) -> Rule<'t, G, ()> {
    peek(move |context, at| {
        context.fail(|context| mistake::expected(context, at, what));
        Some(())
    })
}

pub(super) fn expect<'t, G: Grammar>(rule: Rule<'t, G, ()>, what: &'static str) -> Rule<'t, G, ()> {
    rule.or(missing(what)).boxed()
}

pub(super) fn expect_name<'t, G: Grammar>(what: &'static str) -> Rule<'t, G, Span> {
    name().or(missing(what).to(Span::default())).boxed()
}

/// `rule`, counted as one level of nesting.
pub(super) fn nested<'t, G: Grammar, O: 't>(rule: Rule<'t, G, O>) -> Rule<'t, G, O> {
    let descend = peek(|context, at| {
        context.descend(at);
        Some(())
    });
    let leave = |output, matched: &mut Matched<'t, '_, G>| {
        matched.state().depth -= 1;
        output
    };
    descend.ignore_then(rule).map_with(leave).boxed()
}

/// `inner` between brackets. `closer` is how a message spells what may come last.
pub(super) fn bracketed<'t, G: Grammar, O: 't>(
    open: Kind,
    inner: Rule<'t, G, O>,
    close: Kind,
    closer: &'static str,
) -> Rule<'t, G, O> {
    let open = take(move |context, at| (context.kind(at) == open).then(|| context.brackets.push(at)));
    let closed = take(move |context, at| (context.kind(at) == close).then(|| context.brackets.pop()));
    let unclosed = peek(move |context, at| {
        let opener = context.brackets.pop()?;
        context.fail(|context| mistake::unclosed(context, opener, at, closer));
        Some(None)
    });
    inner.delimited_by(open, closed.or(unclosed)).boxed()
}

/// One or more of `element`, with commas between them.
pub(super) fn commas<'t, G: Grammar, O: 't>(element: Rule<'t, G, O>) -> Rule<'t, G, Vec<O>> {
    let rest = symbol(Kind::Comma).ignore_then(element.clone()).repeated();
    let push = |mut elements: Vec<O>, element| {
        elements.push(element);
        elements
    };
    element.map(|first| vec![first]).foldl(rest, push).boxed()
}

/// Any number of `element` between brackets.
pub(super) fn list<'t, G: Grammar, O: 't>(
    open: Kind,
    element: Rule<'t, G, O>,
    close: Kind,
    closer: &'static str,
) -> Rule<'t, G, Vec<O>> {
    let none = peek(move |context, at| (context.kind(at) == close).then(Vec::new));
    bracketed(open, none.or(commas(element)).boxed(), close, closer)
}

/// Takes a token that is in `table`, and gives its entry.
pub(super) fn operator<'t, G: Grammar, O: Copy>(table: &'static [(Kind, O)]) -> Rule<'t, G, O> {
    take(move |context, at| table.iter().find(|entry| entry.0 == context.kind(at)).map(|entry| entry.1))
}

/// An operator whose operand is parsed by recursion, which is a level of nesting. [`ascend`] ends the level.
pub(super) fn descending<'t, G: Grammar>(kind: Kind) -> Rule<'t, G, ()> {
    take(move |context, at| (context.kind(at) == kind).then(|| context.descend(at)))
}

/// [`add`], for the node of a [`descending`] operator.
pub(super) fn ascend<T, G: Grammar + Holds<T>>(node: T, matched: &mut Matched<G>) -> Id<T> {
    matched.state().depth -= 1;
    add(node, matched)
}
