//! The grammar of expressions: atoms, and a table of operators from the loosest to the tightest.

use chumsky::pratt::{Operator as _, infix, left, postfix, prefix, right};
use chumsky::prelude::*;

use super::tree::{Expr, ExprId, Name, Operator, Quantifier, Relation, Type};
use super::{Context, Matched, Rule};
use crate::syntax::primitive::{
    add, ascend, bracketed, commas, descending, expect, expect_name, list, missing, name, nested, operator, peek,
    span_of, symbol, take, word,
};
use crate::syntax::token::Kind;

enum Suffix {
    Read(ExprId),
    Write((ExprId, ExprId)),
    Field(Name),
}

pub(super) fn expect_expression<'t>() -> Rule<'t, ExprId> {
    use Operator::*;
    recursive(|expression| {
        let expression = nested(expression.boxed());
        let products = operator(&[(Kind::Star, Multiply), (Kind::Slash, Divide), (Kind::Percent, Modulo)]);
        let operators = vec![
            infix(left(1), operator(&[(Kind::Iff, Iff)]), operation).boxed(),
            infix(right(2), descending(Kind::Implies), |premise, (), conclusion, matched| {
                ascend(Expr::Operation(Implies, vec![premise, conclusion]), matched)
            })
            .boxed(),
            infix(left(3), operator(&[(Kind::Or, Or)]), operation).boxed(),
            infix(left(4), operator(&[(Kind::And, And)]), operation).boxed(),
            prefix(5, descending(Kind::Not), |(), operand, matched| ascend(Expr::Not(operand), matched)).boxed(),
            infix(left(6), operator(&[(Kind::Equal, Equal), (Kind::Unequal, Unequal)]), operation).boxed(),
            infix(left(7), take(relation), comparison).boxed(),
            infix(left(8), operator(&[(Kind::Plus, Add), (Kind::Minus, Subtract)]), operation).boxed(),
            infix(left(9), products.or(word("div").to(Quotient)).boxed(), operation).boxed(),
            prefix(10, descending(Kind::Minus), |(), operand, matched| ascend(Expr::Negate(operand), matched)).boxed(),
            postfix(11, suffix(expression.clone()), selection).boxed(),
        ];
        atom(expression).pratt(operators).boxed()
    })
    .boxed()
}

pub(super) fn expect_type<'t>() -> Rule<'t, Type> {
    let base = take(|context: &mut Context, at| context.is_type(at).then(|| context.token(at).span));
    let dimension = take(|context: &mut Context, at| context.is_dimension(at).then_some(())).then(any());
    base.or(missing("a type, such as `int` or `int[]`").to(Name::default()))
        .then(dimension.repeated().count())
        .map(|(base, dimensions)| Type { base, dimensions })
        .boxed()
}

fn atom<'t>(expression: Rule<'t, ExprId>) -> Rule<'t, ExprId> {
    let literal = take(|context: &mut Context, at| match (context.kind(at), context.text(at)) {
        (Kind::Number, _) => Some(Expr::Number),
        (Kind::Top, _) | (_, "true") => Some(Expr::Bool(true)),
        (Kind::Bottom, _) | (_, "false") => Some(Expr::Bool(false)),
        _ => None,
    });
    let arguments = peek(|context: &mut Context, at| context.opens_arguments(at).then_some(())).ignore_then(list(
        Kind::OpenParen,
        expression.clone(),
        Kind::CloseParen,
        "`,` or `)`",
    ));
    let named = name().then(arguments.or_not()).map(|(name, args)| args.map_or(Expr::Name, |a| Expr::Call(name, a)));
    let size = bracketed(Kind::OpenBracket, expression.clone(), Kind::CloseBracket, "`]`");
    let new = word("new")
        .ignore_then(expect_type())
        .then(size.map(Some).or(missing("`[` and a length").to(None)))
        .map(|(element, size)| size.map_or(Expr::Missing, |size| Expr::New(element, size)));
    let parenthesised = bracketed(Kind::OpenParen, expression.clone(), Kind::CloseParen, "`)`");
    let parenthesised = parenthesised.map(Expr::Parenthesised).map_with(add).boxed();
    let others = choice([
        literal,
        named.boxed(),
        new.boxed(),
        bracketed(Kind::Bar, expression.clone(), Kind::Bar, "`|`").map(Expr::Length).boxed(),
        missing("an expression").map(|()| Expr::Missing).boxed(),
    ]);
    choice([parenthesised.clone(), quantified(parenthesised, expression), others.map_with(add).boxed()]).boxed()
}

/// The body is the parenthesised formula or the quantifier after the dot. Any other reaches as far right as it can.
fn quantified<'t>(parenthesised: Rule<'t, ExprId>, expression: Rule<'t, ExprId>) -> Rule<'t, ExprId> {
    let quantifier = take(|context: &mut Context, at| match context.text(at) {
        "forall" | "∀" => Some(Quantifier::Forall),
        "exists" | "∃" => Some(Quantifier::Exists),
        _ => None,
    });
    recursive(|quantified| {
        quantifier
            .then(commas(expect_name("the name of a variable")))
            .then_ignore(expect(symbol(Kind::Dot), "a `.` between the variables and the formula"))
            .then(nested(choice([parenthesised, quantified.boxed(), expression]).boxed()))
            .map_with(|((quantifier, names), body), matched| add(Expr::Quantified(quantifier, names, body), matched))
            .boxed()
    })
    .boxed()
}

fn suffix<'t>(expression: Rule<'t, ExprId>) -> Rule<'t, Suffix> {
    let arrow = take(|context: &mut Context, at| context.is_arrow(at).then_some(())).then_ignore(any()).boxed();
    let update = expression.clone().then_ignore(expect(arrow, "`<-`")).then(expression.clone()).boxed();
    choice([
        bracketed(Kind::OpenBracket, expression, Kind::CloseBracket, "`]`").map(Suffix::Read).boxed(),
        peek(|context: &mut Context, at| (!context.broken && context.opens_update(at)).then_some(()))
            .ignore_then(bracketed(Kind::OpenBrace, update, Kind::CloseBrace, "`}`"))
            .map(Suffix::Write)
            .boxed(),
        symbol(Kind::Dot).ignore_then(expect_name("the name of a field")).map(Suffix::Field).boxed(),
    ])
    .boxed()
}

fn relation(context: &mut Context, at: usize) -> Option<Relation> {
    let in_update = context.brackets.last().is_some_and(|&opener| context.kind(opener) == Kind::OpenBrace);
    match context.kind(at) {
        Kind::Less if !(in_update && context.is_arrow(at)) => Some(Relation::Less),
        Kind::LessEq => Some(Relation::LessEq),
        Kind::Greater => Some(Relation::Greater),
        Kind::GreaterEq => Some(Relation::GreaterEq),
        _ => None,
    }
}

fn operation(left: ExprId, operator: Operator, right: ExprId, matched: &mut Matched) -> ExprId {
    let whole = span_of(matched);
    match matched.state().tree.exprs.get_mut(left) {
        (Expr::Operation(run @ (Operator::And | Operator::Or | Operator::Add), operands), span) if *run == operator => {
            operands.push(right);
            *span = whole;
            left
        }
        _ => add(Expr::Operation(operator, vec![left, right]), matched),
    }
}

fn comparison(left: ExprId, relation: Relation, right: ExprId, matched: &mut Matched) -> ExprId {
    let whole = span_of(matched);
    let (Expr::Chain(_, links), span) = matched.state().tree.exprs.get_mut(left) else {
        return add(Expr::Chain(left, vec![(relation, right)]), matched);
    };
    links.push((relation, right));
    *span = whole;
    left
}

fn selection(whole: ExprId, suffix: Suffix, matched: &mut Matched) -> ExprId {
    let expr = match suffix {
        Suffix::Read(index) => Expr::Read([whole, index]),
        Suffix::Write((index, value)) => Expr::Write([whole, index, value]),
        Suffix::Field(name) => Expr::Field(whole, name),
    };
    add(expr, matched)
}
