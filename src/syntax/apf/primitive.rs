//! The rules that the grammar is built from.
//!
//! A rule either declines without taking a token, or succeeds. The ones named `expect…` always succeed, and report
//! what they did not find.

use chumsky::input::{InputRef, MapExtra};
use chumsky::prelude::*;

use super::context::Context;
use super::mistake;
use super::token::{Kind, Token};
use super::tree::{Binding, Name, SortExpr, SortId};
use crate::diagnostic::Span;

pub(super) type Tokens<'t> = &'t [Token];
pub(super) type Extra<'t> = extra::Full<EmptyErr, Context<'t>, ()>;
pub(super) type Rule<'t, O> = Boxed<'t, 't, Tokens<'t>, O, Extra<'t>>;
pub(super) type Reader<'t, 'p> = InputRef<'t, 'p, Tokens<'t>, Extra<'t>>;
pub(super) type Matched<'t, 'p> = MapExtra<'t, 'p, Tokens<'t>, Extra<'t>>;

/// The bytes that a rule has taken.
pub(super) fn span_of(matched: &mut Matched) -> Span {
    let tokens = matched.span();
    matched.state().span(tokens)
}

/// Takes one token, if `accept` makes something of it.
pub(super) fn take<'t, O: 't>(accept: impl Fn(&mut Context<'t>, usize) -> Option<O> + 't) -> Rule<'t, O> {
    custom(move |input: &mut Reader<'t, '_>| {
        let at = *input.cursor().inner();
        let context = input.state();
        let output = if context.broken { None } else { accept(context, at) };
        output.inspect(|_| input.skip()).ok_or_else(EmptyErr::default)
    })
    .boxed()
}

/// Takes no token, and succeeds if `look` does.
pub(super) fn peek<'t, O: 't>(look: impl Fn(&mut Context<'t>, usize) -> Option<O> + 't) -> Rule<'t, O> {
    custom(move |input: &mut Reader<'t, '_>| {
        let at = *input.cursor().inner();
        look(input.state(), at).ok_or_else(EmptyErr::default)
    })
    .boxed()
}

pub(super) fn symbol<'t>(kind: Kind) -> Rule<'t, ()> {
    take(move |context, at| (context.kind(at) == kind).then_some(()))
}

pub(super) fn word<'t>(word: &'static str) -> Rule<'t, ()> {
    take(move |context, at| (context.text(at) == word).then_some(()))
}

pub(super) fn name<'t>() -> Rule<'t, Name> {
    take(|context, at| (context.kind(at) == Kind::Name && !context.interrupts(at)).then(|| context.token(at).span))
}

/// Reports that `what` should stand here.
pub(super) fn missing<'t>(what: &'static str) -> Rule<'t, ()> {
    peek(move |context, at| {
        context.fail(|context| mistake::expected(context, at, what));
        Some(())
    })
}

pub(super) fn expect<'t>(rule: Rule<'t, ()>, what: &'static str) -> Rule<'t, ()> {
    rule.or(missing(what)).boxed()
}

pub(super) fn expect_name<'t>(what: &'static str) -> Rule<'t, Name> {
    name().or(missing(what).to(Name::default())).boxed()
}

/// `rule`, counted as one level of nesting.
pub(super) fn nested<'t, O: 't>(rule: Rule<'t, O>) -> Rule<'t, O> {
    let descend = peek(|context, at| {
        context.descend(at);
        Some(())
    });
    let ascend = |output, matched: &mut Matched<'t, '_>| {
        matched.state().depth -= 1;
        output
    };
    descend.ignore_then(rule).map_with(ascend).boxed()
}

/// `inner` between brackets. `closer` is how a message spells what may come last.
pub(super) fn bracketed<'t, O: 't>(open: Kind, inner: Rule<'t, O>, close: Kind, closer: &'static str) -> Rule<'t, O> {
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
pub(super) fn commas<'t, O: 't>(element: Rule<'t, O>) -> Rule<'t, Vec<O>> {
    let rest = symbol(Kind::Comma).ignore_then(element.clone()).repeated();
    let push = |mut elements: Vec<O>, element| {
        elements.push(element);
        elements
    };
    element.map(|first| vec![first]).foldl(rest, push).boxed()
}

/// Any number of `element` between brackets.
pub(super) fn list<'t, O: 't>(open: Kind, element: Rule<'t, O>, close: Kind, closer: &'static str) -> Rule<'t, Vec<O>> {
    let none = peek(move |context, at| (context.kind(at) == close).then(Vec::new));
    bracketed(open, none.or(commas(element)).boxed(), close, closer)
}

pub(super) fn expect_sort<'t>() -> Rule<'t, SortId> {
    sort(false)
}

/// The sort in `new T[n]`, which leaves the size in brackets alone.
pub(super) fn expect_element_sort<'t>() -> Rule<'t, SortId> {
    sort(true)
}

fn sort<'t>(before_size: bool) -> Rule<'t, SortId> {
    fn add(sort: SortExpr, matched: &mut Matched) -> SortId {
        let span = span_of(matched);
        matched.state().tree.add_sort(sort, span)
    }
    recursive(|sort| {
        let arguments = bracketed(Kind::Less, commas(nested(sort.boxed())), Kind::Greater, "`,` or `>`");
        let named = expect_name("a sort, such as `int` or `array`")
            .then(arguments.or_not())
            .map_with(|(name, arguments), matched| add(SortExpr::Named(name, arguments.unwrap_or_default()), matched));
        let beside = peek(move |context, at| {
            let is_size = before_size && context.kind(at + 1) != Kind::CloseBracket;
            (!context.token(at).starts_line && !is_size).then_some(())
        });
        let brackets = beside.then(bracketed(Kind::OpenBracket, empty().boxed(), Kind::CloseBracket, "`]`"));
        named.foldl_with(brackets.repeated(), |element, _, matched| add(SortExpr::List(element), matched)).boxed()
    })
    .boxed()
}

/// `x` or `x: T`. With `sorted`, the last of a list must have its sort.
pub(super) fn expect_binding<'t>(sort: Rule<'t, SortId>, sorted: bool) -> Rule<'t, Binding> {
    let may_omit = peek(move |context, at| (!sorted || context.kind(at) == Kind::Comma).then_some(()));
    let omitted = expect(may_omit, "`:` and a sort").to(None);
    let annotation = symbol(Kind::Colon).ignore_then(sort).map(Some).or(omitted);
    expect_name("a name").then(annotation).map(|(name, sort)| Binding { name, sort }).boxed()
}
