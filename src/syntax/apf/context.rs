//! The parser's state, and the look-ahead that tells a keyword from a name.
//!
//! No word is reserved. Two names never stand side by side in an expression, so a word is a keyword where reading it
//! as a name could not go on.

use chumsky::input::{Checkpoint, Cursor};
use chumsky::inspector::Inspector;
use chumsky::span::SimpleSpan;

use super::token::{Kind, Token};
use super::tree::{Binder, Nodes};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::limits::MAX_NESTING;

pub(super) const ITEM_KEYWORDS: [&str; 11] =
    ["valid", "invalid", "sat", "unsat", "assume", "var", "sort", "function", "predicate", "domain", "procedure"];

/// Places are indices of tokens.
pub(super) struct Context<'t> {
    text: &'t str,
    tokens: &'t [Token],
    pub(super) tree: Nodes,
    pub(super) diagnostics: Vec<Diagnostic>,
    /// The current item has a mistake. No token is taken until the item has been left.
    pub(super) broken: bool,
    /// The places of the brackets that are open.
    pub(super) brackets: Vec<usize>,
    pub(super) depth: usize,
}

impl<'t> Context<'t> {
    pub(super) fn new(text: &'t str, tokens: &'t [Token]) -> Self {
        let (tree, diagnostics, brackets) = Default::default();
        Self { text, tokens, tree, diagnostics, broken: false, brackets, depth: 0 }
    }

    pub(super) fn token(&self, at: usize) -> Token {
        self.tokens[at.min(self.tokens.len() - 1)]
    }

    pub(super) fn kind(&self, at: usize) -> Kind {
        self.token(at).kind
    }

    pub(super) fn text(&self, at: usize) -> &'t str {
        &self.text[self.token(at).span.range()]
    }

    /// The bytes of a range of tokens.
    pub(super) fn span(&self, tokens: SimpleSpan) -> Span {
        let start = self.token(tokens.start).span.start;
        Span { start, end: if tokens.end > tokens.start { self.token(tokens.end - 1).span.end } else { start } }
    }

    /// Only the first mistake in an item is reported: what follows it cannot be read with confidence.
    pub(super) fn fail(&mut self, mistake: impl FnOnce(&Self) -> Diagnostic) {
        if !self.broken {
            self.diagnostics.push(mistake(self));
            self.broken = true;
        }
    }

    pub(super) fn descend(&mut self, at: usize) {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            let message = format!("this is nested more than {MAX_NESTING} levels deep");
            self.fail(|context| Diagnostic::error(Code::Limit, context.token(at).span, message));
        }
    }

    /// Whether the token is a name that cannot follow an operand.
    pub(super) fn is_plain_name(&self, at: usize) -> bool {
        self.kind(at) == Kind::Name && !matches!(self.text(at), "in" | "then" | "else")
    }

    pub(super) fn starts_expression(&self, at: usize) -> bool {
        use Kind::*;
        self.is_plain_name(at)
            || matches!(self.kind(at), Number | Top | Bottom | Forall | Exists | Lambda | Not | Minus)
            || matches!(self.kind(at), OpenParen | OpenBracket | OpenBrace | Bar)
    }

    pub(super) fn binder(&self, at: usize) -> Option<Binder> {
        let binder = match self.text(at) {
            "forall" | "∀" => Binder::Forall,
            "exists" | "∃" => Binder::Exists,
            "lambda" | "λ" => Binder::Lambda,
            _ => return None,
        };
        let listed = matches!(self.kind(at + 2), Kind::Comma | Kind::Colon | Kind::Dot | Kind::DoubleColon);
        let beside = self.is_plain_name(at + 1) && !self.token(at + 1).starts_line && !self.interrupts(at + 1);
        (self.kind(at) != Kind::Name || self.kind(at + 1) == Kind::Name && listed || beside).then_some(binder)
    }

    pub(super) fn is_if(&self, at: usize) -> bool {
        self.text(at) == "if" && self.starts_expression(at + 1) && !self.interrupts(at + 1)
    }

    /// Where an item may start: whether this is its keyword, and not the first name of a formula that stands alone.
    pub(super) fn is_item_keyword(&self, at: usize) -> bool {
        let touches = self.token(at).span.end == self.token(at + 1).span.start;
        ITEM_KEYWORDS.contains(&self.text(at))
            && match self.kind(at + 1) {
                Kind::Colon => true,
                Kind::Name => self.text(at + 1) != "in" || matches!(self.kind(at + 2), Kind::Colon | Kind::Comma),
                _ if self.text(at) == "assume" => self.starts_expression(at + 1),
                Kind::Minus | Kind::OpenBracket => false,
                Kind::OpenParen => !touches,
                _ => self.starts_expression(at + 1) || self.kind(at + 1) == Kind::Stray,
            }
    }

    /// Inside an item: whether the next one plainly starts here, so that this one was left unfinished.
    pub(super) fn interrupts(&self, at: usize) -> bool {
        let word = self.text(at);
        let beside = self.token(at).starts_line && !self.token(at + 1).starts_line;
        match word {
            "valid" | "invalid" | "sat" | "unsat" if self.kind(at + 2) == Kind::Colon => {
                self.kind(at + 1) == Kind::Name
            }
            "assume" if self.kind(at + 1) == Kind::Not => beside,
            _ => beside && self.is_plain_name(at + 1) && ITEM_KEYWORDS.contains(&word),
        }
    }
}

/// Nothing is ever undone, because the grammar does not backtrack.
impl<'t> Inspector<'t, &'t [Token]> for Context<'t> {
    type Checkpoint = ();

    fn on_token(&mut self, _: &Token) {}

    fn on_save<'p>(&self, _: &Cursor<'t, 'p, &'t [Token]>) {}

    fn on_rewind<'p>(&mut self, _: &Checkpoint<'t, 'p, &'t [Token], ()>) {}
}
