//! Cutting a text at its claims, by its tokens alone.
//!
//! `valid NAME:` starts an item wherever it stands, even after a mistake. So what lies between two such heads is read
//! the same whatever surrounds it, and declares nothing unless it has a keyword in it.

use super::context::{Context, ITEM_KEYWORDS};
use super::item::misspelt_keyword;
use super::tokens;
use crate::diagnostic::Span;
use crate::syntax::token::Kind;

#[derive(Debug)]
pub(crate) enum Piece {
    /// It declares nothing, and another claim follows it.
    Claim { keyword: Span, formula: Span },
    /// Anything else, on which the pieces after it may rest.
    Other(Span),
}

/// Every token is in one piece, except for semicolons after a claim.
pub(crate) fn pieces(text: &str) -> Vec<Piece> {
    let tokens = tokens(text);
    let (context, end) = (Context::new(text, &tokens), tokens.len() - 1);
    let may_declare = |at: usize| {
        context.kind(at) == Kind::Name
            && (ITEM_KEYWORDS.contains(&context.text(at)) || misspelt_keyword(&context, at).is_some())
    };
    let heads = (0..end).filter(|&at| context.is_claim_head(at));
    let (mut pieces, mut start) = (Vec::new(), 0);
    for next in heads.chain([end]).filter(|&next| next > 0) {
        let last = (start..next).rfind(|&at| context.kind(at) != Kind::Semicolon).unwrap_or(start);
        let formula = start + 3..last + 1;
        let is_plain = next < end && context.is_claim_head(start) && !formula.is_empty();
        pieces.push(if is_plain && !formula.clone().any(may_declare) {
            Piece::Claim { keyword: context.token(start).span, formula: context.span(formula.into()) }
        } else {
            Piece::Other(context.span((start..next).into()))
        });
        start = next;
    }
    pieces
}
