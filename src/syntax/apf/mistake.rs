//! The wording of syntax errors.

use super::context::Context;
use super::token::Kind;
use crate::diagnostic::{Code, Diagnostic, Span};

/// Operators of other languages and of prose, with ours.
const TRANSLATIONS: [(&[&str], &str); 10] = [
    (&["&", "and", "AND", "/\\"], "&&"),
    (&["|", "or", "OR", "\\/"], "||"),
    (&["=>", "implies"], "->"),
    (&["<=>", "iff"], "<->"),
    (&["=<"], "<="),
    (&["<>", "/=", "!=="], "!="),
    (&["==="], "=="),
    (&["~"], "!"),
    (&["mod"], "%"),
    (&["div"], "/"),
];

fn error(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Code::Syntax, span, message)
}

/// A token as a message quotes it. One that cannot be seen is given by its code point.
fn quoted(context: &Context, at: usize) -> String {
    let text = context.text(at);
    match text.chars().next() {
        None => "the end of the input".to_owned(),
        Some(c) if !c.is_ascii_graphic() && c.escape_debug().len() > 1 => format!("the character U+{:04X}", c as u32),
        _ if text.chars().nth(40).is_some() => format!("`{}…`", text.chars().take(40).collect::<String>()),
        _ => format!("`{text}`"),
    }
}

/// Whether the item stops short before `at`, so that the token there is not to blame.
fn is_cut_off(context: &Context, at: usize) -> bool {
    at > 0 && (context.kind(at) == Kind::End || context.interrupts(at))
}

/// A mistake that the token explains by itself, whatever was expected.
fn evident(context: &Context, at: usize) -> Option<Diagnostic> {
    let (token, text) = (context.token(at), context.text(at));
    if token.kind == Kind::UnclosedComment {
        let opener = Span { end: token.span.start + 2, ..token.span };
        return Some(error(opener, "this comment is never closed").help("comments nest: each `/*` needs its own `*/`"));
    }
    let (span, written, ours) = match TRANSLATIONS.iter().find(|(theirs, _)| theirs.contains(&text)) {
        Some(&(_, ours)) => (token.span, text, ours),
        None if at > 0 && context.text(at - 1) == "not" => (context.token(at - 1).span, "not", "!"),
        None if token.kind == Kind::Stray => {
            return Some(error(token.span, format!("{} is not part of the language", quoted(context, at))));
        }
        None => return None,
    };
    Some(error(span, format!("`{written}` is not an operator here")).label(format!("write `{ours}`")).fix(ours))
}

pub(super) fn expected(context: &Context, at: usize, what: &str) -> Diagnostic {
    if let Some(mistake) = evident(context, at) {
        return mistake;
    }
    if what == "`;`" && context.token(at).starts_line {
        let message = format!("expected `;` after {}", quoted(context, at - 1));
        return error(context.token(at - 1).span, message).label("the statement stops here");
    }
    if is_cut_off(context, at) {
        let message = format!("expected {what}, but nothing follows {}", quoted(context, at - 1));
        return error(context.token(at - 1).span, message).label("the item stops here");
    }
    let (span, found) = (context.token(at).span, quoted(context, at));
    let mistake = error(span, format!("expected {what}, but found {found}")).label(format!("expected {what}"));
    match context.kind(at) {
        Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace if context.brackets.is_empty() => {
            error(span, format!("this {found} closes nothing")).label("no bracket is open here")
        }
        Kind::Equal if what == "`:=`" => mistake.help("`:=` assigns, and `==` compares").fix(":="),
        _ if what == "`;`" && context.text(at - 1) == "return" => {
            mistake.help("`return` takes no value: assign the result first, as in `r := 0; return;`")
        }
        Kind::Becomes => mistake.help("`==` compares, `=` starts a definition, and `a[i := v]` is `a` after a write"),
        Kind::Name | Kind::OpenParen if at > 0 && context.kind(at - 1) == Kind::Number => {
            mistake.help("a product is written with `*`, as in `2 * x`")
        }
        _ if what.contains("claim") => mistake.help("a claim is written `valid NAME: FORMULA`"),
        _ => mistake,
    }
}

pub(super) fn unclosed(context: &Context, opener: usize, at: usize, closer: &str) -> Diagnostic {
    let (span, bracket) = (context.token(opener).span, quoted(context, opener));
    if is_cut_off(context, at) || context.kind(at) == Kind::Semicolon {
        let last = context.token(at - 1).span;
        return error(span, format!("this {bracket} is never closed"))
            .label("opened here")
            .related(last, format!("expected {closer} by the end of this"));
    }
    evident(context, at)
        .unwrap_or_else(|| expected(context, at, closer).related(span, format!("to go with this {bracket}")))
}

pub(super) fn keyword(context: &Context, at: usize, meant: &str) -> Diagnostic {
    error(context.token(at).span, format!("no item starts with {}", quoted(context, at)))
        .label(format!("did you mean `{meant}`?"))
        .fix(meant)
}

pub(super) fn not_an_item(context: &Context, start: usize, stop: usize) -> Diagnostic {
    evident(context, stop).unwrap_or_else(|| {
        error(context.token(start).span, format!("no item starts with {}", quoted(context, start))).help(
            "an item starts with `var`, `sort`, `function`, `predicate`, `domain`, `procedure`, `assume`, `valid`, \
             `invalid`, `sat` or `unsat`",
        )
    })
}

pub(super) fn not_last(context: &Context, start: usize, end: usize) -> Diagnostic {
    error(context.span((start..end).into()), "a formula may stand alone only at the end of the file")
        .label("more follows this")
        .help("put `valid NAME:` or `assume` before it, or join it to the line above with an operator")
}

pub(super) fn turning_chain(context: &Context, at: usize) -> Diagnostic {
    error(context.token(at).span, "a chain of comparisons must run in one direction")
        .label("this goes another way than the comparison before it")
        .help("split the chain with `&&`, as in `x < y && y > z`")
}

pub(super) fn unequal_chain(context: &Context, at: usize) -> Diagnostic {
    error(context.token(at).span, "`!=` cannot be chained")
        .label("the second `!=` of this chain")
        .note("`x != y != z` would not say that `x` differs from `z`")
        .help("write `distinct(x, y, z)`, or split the chain with `&&`")
}
