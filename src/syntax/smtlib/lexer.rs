//! The tokens of SMT-LIB 2.6, section 3.1.

use logos::{Lexer, Logos};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\x0c\u{feff}]+")]
pub(super) enum Token {
    #[regex(r";[^\r\n]*", allow_greedy = true)]
    Comment,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[regex("[0-9]+")]
    Numeral,
    #[regex(r"[0-9]+\.[0-9]*")]
    Decimal,
    #[regex("#x[0-9a-fA-F]+|#b[01]+")]
    Bits,
    #[regex(r"[a-zA-Z~!@$%^&*_+=<>.?/\-][a-zA-Z0-9~!@$%^&*_+=<>.?/\-'#]*")]
    Symbol,
    #[regex(r":[a-zA-Z0-9~!@$%^&*_+=<>.?/\-]+")]
    Keyword,
    /// Whether its closing bar was found.
    #[token("|", |lexer| close(lexer, '|'))]
    Quoted(bool),
    /// Whether its closing quote was found.
    #[token("\"", string)]
    String(bool),
}

/// Moves past the next `delimiter`, or else to the end.
fn close(lexer: &mut Lexer<Token>, delimiter: char) -> bool {
    let end = lexer.remainder().find(delimiter);
    lexer.bump(end.map_or(lexer.remainder().len(), |end| end + 1));
    end.is_some()
}

/// A quote inside a string is written twice.
fn string(lexer: &mut Lexer<Token>) -> bool {
    while close(lexer, '"') {
        if !lexer.remainder().starts_with('"') {
            return true;
        }
        lexer.bump(1);
    }
    false
}
